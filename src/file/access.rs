//! Gives a file the access rights of the one that it replaces. Where the system does not allow the
//! same rights, it gets fewer: nobody gains any.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

const OWNER_BITS: u32 = 0o700;

/// `file` must be private so far. Failures leave it so: FAT and some shares have no owners or modes.
pub fn inherit(file: &File, old_path: &Path, old: &Metadata) {
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
    let Ok(new) = file.metadata() else { return };
    let has_group = new.gid() == old.gid();
    // Running it must not give the rights of a new owner or group.
    let mode = old.mode() & if has_group && new.uid() == old.uid() { 0o7777 } else { 0o777 };
    let mode = match list::inherit(file, old_path, has_group) {
        false => mode & OWNER_BITS,
        true if has_group => mode,
        // People move between the group and the others, so both get what both had.
        true => (mode & OWNER_BITS) | ((mode & (mode >> 3) & 0o7) * 0o11),
    };
    let _ = file.set_permissions(Permissions::from_mode(mode));
}

/// With an access list, a mode's group bits are the list's mask, and not the group's rights.
#[cfg(any(target_os = "linux", target_os = "android"))]
mod list {
    use std::ffi::{CStr, CString};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    const ATTRIBUTE: &CStr = c"system.posix_acl_access";
    /// The most that Linux stores in an attribute.
    const MOST_BYTES: usize = 1 << 16;

    fn is_absent() -> bool {
        matches!(io::Error::last_os_error().raw_os_error(), Some(libc::ENODATA | libc::ENOTSUP))
    }

    /// Returns whether the file now has the old one's list, or like it has none.
    pub fn inherit(file: &File, old_path: &Path, has_group: bool) -> bool {
        let Ok(old_path) = CString::new(old_path.as_os_str().as_bytes()) else { return false };
        let (mut list, name, file) = (vec![0u8; MOST_BYTES], ATTRIBUTE.as_ptr(), file.as_raw_fd());
        let list = list.as_mut_ptr().cast();
        // SAFETY: the strings end in a zero, the file is open, and `list` has `MOST_BYTES` bytes, of
        // which the system says how many it has filled.
        unsafe {
            match usize::try_from(libc::getxattr(old_path.as_ptr(), name, list, MOST_BYTES)) {
                Ok(len) => has_group && libc::fsetxattr(file, name, list, len, 0) == 0,
                // The new file may have a list from its folder.
                Err(_) => is_absent() && (libc::fremovexattr(file, name) == 0 || is_absent()),
            }
        }
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
mod list {
    pub fn inherit(_: &std::fs::File, _: &std::path::Path, _: bool) -> bool {
        true
    }
}
