//! Files that list paths, one on a line.

use std::path::{Path, PathBuf};

use rank_select::formats::text;

use super::files::{self, Unpacking};

fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// A line is a path as it stands. Only if no file has that very name do spaces and quotes around it
/// drop out, and does `#` start a comment.
fn listed_path(line: &[u8]) -> Option<PathBuf> {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    let trimmed = str::from_utf8(line)
        .map_or(line.trim_ascii(), |text| text.trim_matches(is_padding).as_bytes());
    let unquoted = match trimmed {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner,
        _ => trimmed,
    };
    let mut readings =
        [line, trimmed, unquoted].into_iter().filter(|_| !trimmed.is_empty()).map(path_of);
    let found = readings.find(|path| path.symlink_metadata().is_ok());
    found.or_else(|| (!matches!(unquoted, [] | [b'#', ..])).then(|| path_of(unquoted)))
}

/// The paths, each with the number of its line.
pub fn read(list: &Path) -> anyhow::Result<Vec<(u64, PathBuf)>> {
    let mut paths = Vec::new();
    let read = Unpacking::default().open(list).and_then(|reader| {
        text::for_each_line(text::decoded(reader)?, |number, line| {
            paths.extend(listed_path(line).map(|path| (number, path)));
            Ok(())
        })
    });
    read.map(|()| paths).map_err(files::at(list))
}
