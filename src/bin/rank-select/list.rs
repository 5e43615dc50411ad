//! Files that list paths or regions, one on a line.

use std::path::{Path, PathBuf};

use rank_select::formats::text;

use crate::files::{self, Unpacking};

/// The lines that are not blank, with their numbers.
pub struct List<'a> {
    path: &'a Path,
    pub lines: Vec<(u64, Vec<u8>)>,
}

impl<'a> List<'a> {
    pub fn read(path: &'a Path) -> anyhow::Result<Self> {
        let mut lines = Vec::new();
        let read = Unpacking::default().open(path).and_then(|reader| {
            text::for_each_line(text::decoded(reader)?, |number, line| {
                lines.extend((!line.trim_ascii().is_empty()).then(|| (number, line.to_vec())));
                Ok(())
            })
        });
        read.map_err(files::at(path))?;
        Ok(Self { path, lines })
    }

    /// Puts the list's path and a line's number before an error.
    pub fn at(&self, number: u64) -> impl Fn(anyhow::Error) -> anyhow::Error {
        move |error| files::at(self.path)(format!("line {number}: {error}"))
    }
}

pub fn path_of(line: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(line).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(line).into_owned().into();
}
