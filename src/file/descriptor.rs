//! Paths such as `/dev/fd/7`, which name an open descriptor. Its file may have no name, and
//! whoever holds the descriptor would not see a new file of the same name.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::fd::{BorrowedFd, RawFd};
use std::path::Path;

use super::path::explained;
use super::target::{Write, open_existing, write_all};

/// `None` unless `path` itself, with no link followed at its end, names a descriptor.
pub fn write_if_named(path: &Path, write: Write) -> Option<io::Result<()>> {
    let number: RawFd = path.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
    let folder = fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok()?;
    // Only Linux makes `/dev/fd` a link into `/proc`.
    let is_own = match folder.to_str()?.split('/').collect::<Vec<_>>()[1..] {
        ["dev", "fd"] => true,
        ["proc", process, "fd"] | ["proc", process, "task", _, "fd"] => {
            fs::read_link("/proc/self").is_ok_and(|own| own == Path::new(process))
        }
        _ => return None,
    };
    let opened = path.symlink_metadata().and_then(|_| match is_own {
        // SAFETY: the system has just listed it as open, and it is only duplicated.
        true => unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned().map(File::from),
        false => reopen(path, &folder.with_file_name("fdinfo").join(number.to_string())),
    });
    Some(opened.and_then(|file| write_from_position(file, write)).map_err(with_cause))
}

/// Opens the file of another process's descriptor, at the place where that would write next.
fn reopen(path: &Path, description: &Path) -> io::Result<File> {
    let description = fs::read_to_string(description)?;
    let field = |name: &str, radix| {
        let value = description.lines().find_map(|line| line.strip_prefix(name))?;
        u64::from_str_radix(value.trim(), radix).ok()
    };
    let flags = field("flags:", 8).unwrap_or(0) as libc::c_int;
    if flags & libc::O_ACCMODE == libc::O_RDONLY {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    let mut file = open_existing(path, flags & libc::O_APPEND != 0)?;
    if let Some(position @ 1..) = field("pos:", 10) {
        file.seek(io::SeekFrom::Start(position))?;
    }
    Ok(file)
}

/// What a longer file had after the new bytes would make it fail to load.
fn write_from_position(mut file: File, write: Write) -> io::Result<()> {
    let old = file.metadata()?;
    write_all(&mut file, write)?;
    match old.is_file().then(|| file.stream_position()).transpose()? {
        Some(end) if end < old.len() => file.set_len(end),
        _ => Ok(()),
    }
}

fn with_cause(error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(libc::EBADF | libc::ENOENT) => {
            explained(error, "the descriptor is not open for writing")
        }
        _ => error,
    }
}
