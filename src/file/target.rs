//! Writes to an open file, pipe or device. It waits for a pipe's reader, and can be cancelled meanwhile.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::cancel;

pub type Write<'a> = &'a dyn Fn(&mut dyn io::Write) -> io::Result<()>;

/// What a regular file takes between two looks at the token.
const FILE_PIECE: usize = 16 << 20;

/// How long a wait lasts before it looks at the token.
#[cfg(unix)]
const WAIT_MILLISECONDS: u8 = 20;

struct Target<'a> {
    file: &'a mut File,
    is_regular: bool,
}

pub fn write_all(file: &mut File, write: Write) -> io::Result<()> {
    write(&mut Target { is_regular: file.metadata()?.is_file(), file })
}

impl io::Write for Target<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            cancel::check();
            let room = if self.is_regular { Some(FILE_PIECE) } else { wait_for_room(self.file) };
            match room.map(|room| self.file.write(&bytes[..bytes.len().min(room)])) {
                Some(Err(error)) if error.kind() == ErrorKind::WouldBlock && !self.is_regular => {}
                Some(written) => return written,
                None => {}
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// The bytes that can be written without blocking, if there is room within a moment.
#[cfg(unix)]
fn wait_for_room(file: &File) -> Option<usize> {
    use std::os::fd::AsRawFd;
    /// A pipe that is ready takes at least this much.
    const PIPE_PIECE: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };
    let mut asked = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLOUT, revents: 0 };
    // SAFETY: it is one valid entry. A closed pipe counts as ready, and the write then tells why.
    match unsafe { libc::poll(&mut asked, 1, WAIT_MILLISECONDS.into()) } {
        0 => None,
        _ => Some(PIPE_PIECE),
    }
}

#[cfg(not(unix))]
fn wait_for_room(_: &File) -> Option<usize> {
    Some(FILE_PIECE)
}

/// Opens a path for writing. The system would wait for a named pipe's reader where nothing can stop it.
pub fn open_existing(path: &Path, is_appending: bool) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).append(is_appending);
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_fifo(&path.metadata()?.file_type()) {
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
        loop {
            match options.open(path) {
                Err(error) if error.raw_os_error() == Some(libc::ENXIO) => cancel::check(),
                opened => return opened,
            }
            std::thread::sleep(std::time::Duration::from_millis(WAIT_MILLISECONDS.into()));
        }
    }
    options.open(path)
}
