//! Runs the program as a user does.
#![cfg(feature = "cli")]

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::common::{Naive, patchwork};

/// A folder that holds `v.bits`, in which commands run.
pub struct Folder(pub tempfile::TempDir, pub Naive);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap(), Naive::new(patchwork(4, 1 << 19)));
        folder.write(
            "v.bits",
            folder.1.words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>(),
        );
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Arguments are split at spaces; `<NAME` feeds a file to stdin.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rank-select"));
        command.current_dir(self.0.path()).stdin(Stdio::null());
        for word in line.split(' ') {
            match word.strip_prefix('<') {
                Some(name) => command.stdin(fs::File::open(self.path(name)).unwrap()),
                None => command.arg(word),
            };
        }
        command
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Like `ok`, with no warning.
    #[track_caller]
    pub fn quiet(&self, line: &str) -> String {
        self.with_warnings(line, None)
    }

    /// Like `ok`, with one warning.
    #[track_caller]
    pub fn warns(&self, line: &str, cause: &str) -> String {
        self.with_warnings(line, Some(cause))
    }

    #[track_caller]
    fn with_warnings(&self, line: &str, cause: Option<&str>) -> String {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        let warnings: Vec<_> = message.lines().filter(|line| line.starts_with("warning")).collect();
        assert!(
            output.status.success()
                && warnings.len() == cause.iter().len()
                && cause.is_none_or(|cause| warnings[0].contains(cause)),
            "{message}"
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a script in which `$0` is the program.
    #[cfg(target_os = "linux")]
    pub fn shell(&self, script: &str) -> std::process::Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_rank-select")]);
        shell.current_dir(self.0.path()).output().unwrap()
    }

    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, cause: &str) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(cause),
            "{:?}: {message}",
            output.status
        );
        // A slow `tune` logs its progress first.
        let lines =
            message.lines().skip_while(|text| line.starts_with("tune") && !text.contains(cause));
        assert!(code == 2 || lines.count() == 1, "{message}");
    }
}
