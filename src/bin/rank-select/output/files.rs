//! The files that commands write, where `-` is stdout.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use rank_select::formats::Unpacked;

use super::messages::usage;
use crate::input::files::is_standard;

/// An output path. A link to the program's own stdout is `-`, since replacing that file would
/// lose a log that `>>` appends to.
pub fn parser() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match () {
        #[cfg(unix)]
        () if is_link_to(&path, io::stdout()) => Ok("-".into()),
        #[cfg(unix)]
        () if is_link_to(&path, io::stderr()) && path.is_file() => {
            Err("it is the program's own stderr")
        }
        () => Ok::<_, &str>(path),
    })
}

#[cfg(unix)]
fn is_link_to(path: &Path, stream: impl std::os::fd::AsFd) -> bool {
    use std::os::unix::fs::MetadataExt;
    let own = stream.as_fd().try_clone_to_owned().and_then(|own| File::from(own).metadata());
    let [own, named] =
        [own, path.metadata()].map(|file| file.ok().map(|file| (file.dev(), file.ino())));
    path.is_symlink() && own.is_some() && own == named
}

#[derive(clap::Args)]
pub struct Overwriting {
    /// Replace the output even if it looks like one of the inputs
    #[arg(long)]
    force: bool,
}

/// The last extension, and for a packed file the one before it too.
fn extensions(path: &Path) -> impl Iterator<Item = std::ffi::OsString> {
    let inner = path.file_stem().filter(|_| Unpacked::is_named_packed(path)).map(Path::new);
    [path]
        .into_iter()
        .chain(inner)
        .filter_map(Path::extension)
        .map(|extension| extension.to_ascii_lowercase())
}

/// Whether a file is empty, or holds a saved structure.
fn is_replaceable(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path)
        .and_then(|file| Unpacked::new(file, None, |_| ())?.take(8).read_to_end(&mut start));
    read.is_ok() && matches!(&start[..], b"" | b"RANKSEL\0")
}

impl Overwriting {
    /// Refuses an output that the shell may have taken from the inputs, as it does in `-o a?.fa`.
    pub fn check_unlike<'a>(
        &self,
        output: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> anyhow::Result<()> {
        let own: Vec<_> = extensions(output).collect();
        let is_alike = inputs
            .into_iter()
            .flat_map(|input| extensions(input))
            .any(|extension| own.contains(&extension));
        ensure!(
            self.force || !is_alike || !output.is_file() || is_replaceable(output),
            "{} has an input's extension, and holds something that rank-select did not save; name another output, or give --force to replace it",
            output.display()
        );
        Ok(())
    }

    /// Also fails, before any work is done, if the output is an input or has no folder.
    pub fn check<'a>(
        &self,
        output: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf> + Clone,
    ) -> anyhow::Result<()> {
        let real = |path: &Path| {
            path.canonicalize().ok().filter(|real| !is_standard(path) && real.is_file())
        };
        let (shown, target) = (output.display(), real(output));
        if target.is_some() && inputs.clone().into_iter().any(|input| real(input) == target) {
            return Err(usage(format_args!("{shown} is an input, and would be overwritten")));
        }
        match output.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
            Some(folder) => bail!("{shown}: there is no folder {}", folder.display()),
            None => self.check_unlike(output, inputs),
        }
    }
}

/// Writes a structure to a file or to `out`, and gives its number of bytes.
macro_rules! save {
    ($structure:expr, $path:expr, $out:expr) => {{
        let mut counter = $crate::output::Counter(0);
        match $crate::input::files::is_standard($path) {
            true => $structure.write_to($out).map_err(|error| match error {
                rank_select::Error::Io(error) => anyhow::Error::from(error),
                other => other.into(),
            }),
            false => $crate::output::interrupt::removing_unfinished(|| $structure.save($path))
                .map_err(anyhow::Error::from),
        }
        .and_then(|()| Ok($structure.write_to(&mut counter).map(|()| counter.0)?))
    }};
}
pub(crate) use save;

pub struct Counter(pub usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits while a pipe is full, even if whoever made the pipe has asked it not to block.
pub struct Waiting<W>(pub W);

fn until_ready<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            result => return result,
        }
    }
}

impl<W: Write> Write for Waiting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        until_ready(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        until_ready(|| self.0.flush())
    }
}
