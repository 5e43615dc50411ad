//! Opening a file, with its path in any error.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::Error;
pub use crate::error::explained;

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
