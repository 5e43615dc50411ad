//! Writes a file all at once or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;

use super::io::naming;
use crate::Error;

/// Writes beside `path`, syncs and renames, so that a failure leaves the old file whole.
pub fn replace(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // Renaming would put a plain file in the place of a pipe or a device.
        return File::create(path).and_then(|mut file| write(&mut file)).map_err(naming(path));
    }
    // A symbolic link stays, and its target is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let directory =
        target.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    let (temporary, mut file) = create_temporary(directory).map_err(naming(path))?;
    let written = (|| {
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        write(&mut file)?;
        file.sync_all()?;
        drop(file);
        fs::rename(&temporary, &target)
    })();
    if written.is_err() {
        let _ = fs::remove_file(&temporary);
    }
    // Not every system can sync a directory, and the new file is whole either way.
    let _ = File::open(directory).and_then(|directory| directory.sync_all());
    written.map_err(naming(path))
}

fn create_temporary(directory: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0;
    loop {
        let path = directory.join(format!(".rank-select-{}-{attempt}.tmp", process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((path, created?)),
        }
    }
}
