//! A rename needs only the folder's permission. These checks refuse what the system would refuse to a
//! program that opened the file and wrote to it.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::path::explained;

fn denied(cause: &str) -> io::Error {
    #[cfg(unix)]
    let error = io::Error::from_raw_os_error(libc::EACCES);
    #[cfg(not(unix))]
    let error = ErrorKind::PermissionDenied.into();
    explained(error, cause)
}

/// A file that nobody may write is refused to the superuser too, since somebody meant to keep it.
pub fn check_writable(path: &Path, file: &Metadata) -> io::Result<()> {
    match file.permissions().readonly() || is_denied_to_this_user(path) {
        true => Err(denied("the file is read-only; make it writable, or delete it first")),
        false => Ok(()),
    }
}

#[cfg(unix)]
fn is_denied_to_this_user(path: &Path) -> bool {
    let Ok(path) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) else {
        return false;
    };
    #[cfg(not(target_os = "android"))]
    let flags = libc::AT_EACCESS;
    #[cfg(target_os = "android")]
    let flags = 0;
    // SAFETY: the string ends in a zero.
    let status = unsafe { libc::faccessat(libc::AT_FDCWD, path.as_ptr(), libc::W_OK, flags) };
    status != 0 && io::Error::last_os_error().raw_os_error() == Some(libc::EACCES)
}

#[cfg(not(unix))]
fn is_denied_to_this_user(_: &Path) -> bool {
    false
}

/// Explains why a file that may be written cannot be replaced. Writing it in place would lose it in a
/// failure, and would change it under those who have mapped it.
pub fn irreplaceable(error: io::Error) -> io::Error {
    let cause = match error.kind() {
        ErrorKind::PermissionDenied if cfg!(windows) => {
            "it is open or mapped, or its folder does not allow that"
        }
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "its folder does not allow that"
        }
        ErrorKind::ResourceBusy => "it is mounted by itself",
        _ => return error,
    };
    let message = format!(
        "saving replaces the file by a new one, but {cause}; save it in another folder, and copy it here: {error}"
    );
    explained(error, message)
}

/// Linux's rule for an entry that another user may have planted in a folder such as `/tmp`. At level 2
/// it covers the folders that a group may write too.
#[cfg(target_os = "linux")]
fn is_planted(level: u8, [user, owner, folder_owner]: [u32; 3], folder_mode: u32) -> bool {
    let writers = [0, 0o002, 0o022][usize::from(level.min(2))];
    folder_mode & libc::S_ISVTX != 0
        && folder_mode & writers != 0
        && owner != user
        && owner != folder_owner
}

/// Obeys the settings `fs.protected_symlinks`, `fs.protected_regular` and `fs.protected_fifos`.
#[cfg(target_os = "linux")]
pub fn check_protected(entry: &Metadata, folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;
    let (setting, usual_level) = match entry.mode() & libc::S_IFMT {
        libc::S_IFLNK => ("symlinks", 1),
        libc::S_IFREG => ("regular", 0),
        libc::S_IFIFO => ("fifos", 0),
        _ => return Ok(()),
    };
    let folder = folder.metadata()?;
    // SAFETY: it only reads the process's user.
    let users = [unsafe { libc::geteuid() }, entry.uid(), folder.uid()];
    let level = || {
        let text = std::fs::read_to_string(format!("/proc/sys/fs/protected_{setting}")).ok();
        text.and_then(|text| text.trim().parse().ok()).unwrap_or(usual_level)
    };
    match is_planted(2, users, folder.mode()) && is_planted(level(), users, folder.mode()) {
        true => Err(denied(&format!(
            "it is another user's, in a shared folder, and the system's fs.protected_{setting} forbids writing there; choose another name"
        ))),
        false => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
pub fn check_protected(_: &Metadata, _: &Path) -> io::Result<()> {
    Ok(())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::is_planted;

    #[test]
    fn only_a_strangers_entry_in_a_shared_sticky_folder_is_planted() {
        assert!(is_planted(1, [0, 7, 0], 0o1777) && is_planted(2, [5, 7, 0], 0o1770));
        for (level, users, mode) in [
            (0, [0, 7, 0], 0o1777),
            (1, [7, 7, 0], 0o1777),
            (1, [5, 7, 7], 0o1777),
            (1, [5, 7, 0], 0o777),
            (1, [5, 7, 0], 0o1770),
        ] {
            assert!(!is_planted(level, users, mode), "{level} {users:?} {mode:o}");
        }
    }
}
