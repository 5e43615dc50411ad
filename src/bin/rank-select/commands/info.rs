//! `info` and `verify`.

use std::io::Write;
use std::path::PathBuf;

use rank_select::any::Description;

use crate::input::files::{self, Saved};

pub fn show(saved: &Saved, out: &mut dyn Write) -> anyhow::Result<()> {
    Ok(write!(out, "{}", saved.open::<Description>()?)?)
}

#[derive(clap::Args)]
pub struct Verify {
    /// A saved structure; `-` is stdin
    file: PathBuf,
}

impl Verify {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let file: Description = files::load(&self.file).map_err(files::at(&self.file))?;
        Ok(writeln!(out, "ok: {} ({})", file.content(), file.spec())?)
    }
}
