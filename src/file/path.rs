//! Opening a file, with its path in any error.

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::Error;

/// A message of ours, with the system's error as its source, so that a caller can still get its number.
#[derive(Debug)]
struct Explained(String, io::Error);

impl fmt::Display for Explained {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Explained {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.1)
    }
}

/// Gives an error another message.
pub fn explained(error: io::Error, message: impl ToString) -> io::Error {
    io::Error::new(error.kind(), Explained(message.to_string(), error))
}

/// Puts the path into an I/O error's message.
pub fn naming(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| {
        let message = format!("{}: {error}", path.display());
        explained(error, message).into()
    }
}

/// Opens a file, and gives its size unless it is a pipe or a device.
pub fn open(path: &Path) -> Result<(File, Option<u64>), Error> {
    let file = File::open(path).map_err(naming(path))?;
    let metadata = file.metadata().map_err(naming(path))?;
    if metadata.is_dir() {
        return Err(naming(path)(ErrorKind::IsADirectory.into()));
    }
    Ok((file, metadata.is_file().then_some(metadata.len())))
}
