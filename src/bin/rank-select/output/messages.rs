//! What the program tells the person who runs it.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::ProgressBar;

use crate::threads;

/// A mistake in the arguments that clap cannot see.
#[derive(Debug)]
pub struct Usage(String);

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

pub fn usage(problem: impl ToString) -> anyhow::Error {
    Usage(problem.to_string()).into()
}

/// A message for the person, not for a pipe. A closed stderr is no reason to stop.
pub fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warn(message: impl std::fmt::Display) {
    note(format_args!("warning: {message}"));
}

/// Shows only on a terminal, and clears itself when dropped.
pub fn spinner(message: &'static str) -> ProgressBar {
    let style = indicatif::ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
        .expect("the template is valid");
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(message);
    if !spinner.is_hidden() && threads::can_start_one() {
        spinner.enable_steady_tick(Duration::from_millis(250));
    }
    spinner
}

/// A short, printable piece of the input.
pub fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 32;
    let escaped = |character: char| match character {
        '"' | '\'' | '\\' => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    let mut characters = bytes.utf8_chunks().flat_map(|chunk| {
        let invalid = chunk.invalid().iter().map(|byte| byte.escape_ascii().to_string());
        chunk.valid().chars().map(escaped).chain(invalid)
    });
    let shown: String = characters.by_ref().take(SHOWN).collect();
    format!("`{shown}{}`", if characters.next().is_some() { "…" } else { "" })
}
