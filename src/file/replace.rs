//! Writes a file all at once or not at all.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::path::naming;
use crate::Error;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes beside `path`, syncs and renames, so that a failure leaves the old file whole.
pub fn replace(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // Renaming would put a plain file in the place of a pipe or a device.
        return File::create(path).and_then(|mut file| write(&mut file)).map_err(naming(path));
    }
    let target = link_target(path).map_err(naming(path))?;
    let directory =
        target.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    let written = create_temporary(directory, old.as_ref()).and_then(|temporary| {
        let (mut file, temporary) = temporary.into_parts();
        write(&mut file)?;
        old.inspect(|old| inherit_access(&file, old));
        file.sync_all()?;
        drop(file);
        Ok(temporary.persist(&target)?)
    });
    // Not every system can sync a directory, and the new file is whole either way.
    let _ = File::open(directory).and_then(|directory| directory.sync_all());
    written.map_err(naming(path))
}

/// A symbolic link stays, and its target is written, whether that exists or not.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_path_buf();
    for _ in 0..=MOST_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target.pop();
        target.push(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Until it is whole, a file that replaces another is its writer's alone.
fn create_temporary(directory: &Path, old: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if let Some(old) = old {
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
        options.mode(old.mode() & 0o600);
    }
    let _ = old;
    let mut names = tempfile::Builder::new();
    names.prefix(".rank-select-").suffix(".tmp").make_in(directory, |path| options.open(path))
}

/// Gives the file the old one's owner and permissions, as far as the system allows: FAT and some
/// shares have neither.
fn inherit_access(file: &File, old: &Metadata) {
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut permissions = old.permissions();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
        if !file.metadata().is_ok_and(|new| new.gid() == old.gid()) {
            // Another group gets only what everyone had.
            permissions.set_mode(old.mode() & (0o707 | ((old.mode() & 0o7) << 3)));
        }
    }
    let _ = file.set_permissions(permissions);
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    use super::*;

    #[test]
    fn a_replacement_is_private_until_it_is_whole_and_a_failure_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
        let failed = replace(&path, |temporary| {
            assert_eq!(temporary.metadata()?.mode() & 0o077, 0);
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.is_err() && fs::read(&path).unwrap() == b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
