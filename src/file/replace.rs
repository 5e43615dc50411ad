//! Writes a file all at once or not at all.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use super::path::naming;
use super::refusals;
use super::target::{Write, open_existing, write_all};
#[cfg(unix)]
use super::{access, descriptor};
use crate::Error;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes beside `path`, syncs and renames, so that a failure leaves the old file whole. A pipe, a
/// device or an open descriptor is written as it is, since renaming would put another file in its place.
pub fn replace(path: &Path, write: Write) -> Result<(), Error> {
    let mut target = path.to_path_buf();
    for _ in 0..=MOST_LINKS {
        #[cfg(unix)]
        if let Some(written) = descriptor::write_if_named(&target, write) {
            return written.map_err(naming(path));
        }
        let entry = fs::symlink_metadata(&target).ok();
        if let Some(entry) = &entry {
            refusals::check_protected(entry, folder_of(&target)).map_err(naming(path))?;
        }
        if !entry.as_ref().is_some_and(fs::Metadata::is_symlink) {
            return replace_target(&target, entry, write).map_err(naming(path));
        }
        // A symbolic link stays, and its target is written, whether that exists or not.
        let next = fs::read_link(&target).map_err(naming(path))?;
        target.pop();
        target.push(next);
    }
    Err(naming(path)(io::Error::other("its symbolic links form a loop")))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

fn replace_target(target: &Path, old: Option<fs::Metadata>, write: Write) -> io::Result<()> {
    match &old {
        Some(old) if !old.is_file() => return write_all(&mut open_existing(target, false)?, write),
        Some(old) => refusals::check_writable(target, old)?,
        None => {}
    }
    let (directory, is_replacing) = (folder_of(target), old.is_some());
    let with_cause = |error| if is_replacing { refusals::irreplaceable(error) } else { error };
    let (mut temporary, mut file) =
        Temporary::create(directory, is_replacing).map_err(with_cause)?;
    write_all(&mut file, write)?;
    if let Some(old) = old {
        #[cfg(unix)]
        access::inherit(&file, target, &old);
        #[cfg(not(unix))]
        let _ = file.set_permissions(old.permissions());
    }
    file.sync_all()?;
    drop(file);
    crate::cancel::check();
    // On Windows the standard library takes paths past 260 characters, as the system alone does not.
    fs::rename(&temporary.path, target).map_err(with_cause)?;
    temporary.is_renamed = true;
    // Not every system can sync a directory, and the new file is whole either way.
    let _ = File::open(directory).and_then(|directory| directory.sync_all());
    Ok(())
}

/// A file that is removed unless it has been renamed.
struct Temporary {
    path: PathBuf,
    is_renamed: bool,
}

impl Temporary {
    /// Until it is whole, a file that replaces another is its writer's alone.
    fn create(directory: &Path, is_private: bool) -> io::Result<(Self, File)> {
        let mut options = File::options();
        options.write(true).create_new(true);
        if is_private {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        // A forked process has its parent's random state, so the time goes into the name too.
        let random = RandomState::new();
        let mut attempts = (0..100).map(|_| {
            let name = random.hash_one(std::time::SystemTime::now());
            let path = directory.join(format!(".rank-select-{name:016x}.tmp"));
            options.open(&path).map(|file| (Self { path, is_renamed: false }, file))
        });
        let is_taken = |error: &io::Error| error.kind() == io::ErrorKind::AlreadyExists;
        let created = attempts.find(|attempt| !attempt.as_ref().is_err_and(is_taken));
        created.unwrap_or_else(|| Err(io::ErrorKind::AlreadyExists.into()))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = fs::remove_file(&self.path);
        }
    }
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
        let failed = replace(&path, &|_| {
            let mut others = fs::read_dir(&folder)?.flatten().filter(|entry| entry.path() != path);
            assert_eq!(others.next().unwrap().metadata()?.mode() & 0o077, 0);
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.is_err() && fs::read(&path).unwrap() == b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
