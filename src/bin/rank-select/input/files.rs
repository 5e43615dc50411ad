//! The files that commands read, where `-` is stdin.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::anyhow;

use rank_select::Error;
use rank_select::any::{AnyIndex, AnyVector, Description};
use rank_select::formats::{Unpacked, Warning};

use crate::output::messages::warn;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

#[derive(clap::Args, Default)]
pub struct Unpacking {
    /// Never unpack the input, even if it looks like gzip, zstd, xz, bzip2, lz4 or lzma
    #[arg(long, visible_alias = "no-unpack")]
    no_gzip: bool,
}

/// An input whose errors of unpacking say how to turn it off.
pub struct Source(Unpacked<'static>);

fn with_hint(error: io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::InvalidData => {
            io::Error::new(error.kind(), format!("{error}; to read it as it is, give --no-gzip"))
        }
        _ => error,
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(with_hint)
    }
}

impl Source {
    /// See [`Unpacked::finish`].
    pub fn finish(&mut self) -> io::Result<()> {
        self.0.finish().map_err(with_hint)
    }
}

impl Unpacking {
    /// For a reader that would unpack what it is given.
    pub fn refuse_if_packed(&self, source: Source) -> Result<impl Read + use<>, Error> {
        let (start, source) = peek(source, 1 << 10)?;
        match self.no_gzip && Unpacked::new(&start[..], Some(true), |_| ()).is_ok() {
            true => Err(Error::Invalid("it is packed; leave out --no-gzip".into())),
            false => Ok(source),
        }
    }

    /// The one way in for every input.
    pub fn open(&self, path: &Path) -> Result<Source, Error> {
        let is_packed = (self.no_gzip || Unpacked::is_named_packed(path)).then_some(!self.no_gzip);
        Ok(Source(Unpacked::new(open(path)?, is_packed, warn_of(path)).map_err(with_hint)?))
    }
}

fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    match path {
        _ if is_standard(path) => Ok(Box::new(io::stdin())),
        _ if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        _ => Ok(Box::new(File::open(path)?)),
    }
}

/// The first `count` bytes, and a reader of everything, those included.
pub fn peek<R: Read>(mut reader: R, count: usize) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    reader.by_ref().take(count as u64).read_to_end(&mut start)?;
    // A terminal ends only once, so it is not asked again.
    let rest = reader.take(if start.len() < count { 0 } else { u64::MAX });
    Ok((start.clone(), io::Cursor::new(start).chain(rest)))
}

/// Shows the library's warnings about an input.
pub fn warn_of(path: &Path) -> impl Fn(Warning) + use<> {
    let path = path.to_owned();
    move |warning| {
        let hint = match warning {
            Warning::TableAsList { .. } => " with --column, or for BED give --format intervals",
            Warning::IntervalsAsPositions => ", with --format intervals",
            Warning::ListAsBed { .. } => ", with --count-from 1",
            Warning::MaskAsPositions => ", with --format text",
            _ => "",
        };
        warn(at(&path)(format!("{warning}{hint}")))
    }
}

/// Puts the path before an error that does not name it yet.
pub fn at<E: ToString>(path: &Path) -> impl Fn(E) -> anyhow::Error {
    move |error| {
        let name = if is_standard(path) { "stdin".into() } else { path.display().to_string() };
        let message = error.to_string();
        if message.starts_with(&format!("{name}: ")) {
            anyhow!(message)
        } else {
            anyhow!("{name}: {message}")
        }
    }
}

/// Puts a file's path and a line's number before an error.
pub fn at_line(path: &Path, line: u64) -> impl Fn(anyhow::Error) -> anyhow::Error {
    move |error| at(path)(format!("line {line}: {error}"))
}

/// What a saved file can be opened as.
pub trait Opens: Sized {
    fn load(path: &Path) -> Result<Self, Error>;
    fn read_from(reader: &mut dyn Read) -> Result<Self, Error>;

    /// # Safety
    /// The file must stay as it is.
    unsafe fn map(path: &Path) -> Result<Self, Error>;
}

macro_rules! opens {
    ($($type:ty),*) => {$(
        impl Opens for $type {
            fn load(path: &Path) -> Result<Self, Error> {
                Self::load(path)
            }

            fn read_from(reader: &mut dyn Read) -> Result<Self, Error> {
                Self::read_from(reader)
            }

            unsafe fn map(path: &Path) -> Result<Self, Error> {
                // SAFETY: the caller's promise is the same.
                unsafe { Self::map(path) }
            }
        }
    )*};
}
opens!(AnyVector, AnyIndex, Description);

/// Reads a saved structure, packed or not, and checks all of it.
pub fn load<T: Opens>(path: &Path) -> Result<T, Error> {
    let is_file = !is_standard(path) && path.is_file();
    let (start, reader) = peek(open(path)?, 1)?;
    if is_file && start == b"R" {
        return T::load(path);
    }
    let mut reader = Unpacked::new(reader, None, warn_of(path))?;
    let structure = T::read_from(&mut reader)?;
    match reader.read(&mut [0])? {
        0 => Ok(structure),
        _ => Err(Error::Damaged("it has extra bytes".into())),
    }
}

#[derive(clap::Args)]
pub struct Saved {
    /// A file that `build` or `index` wrote; `-` is stdin
    pub file: PathBuf,
    /// Map the file instead of reading it: starts at once, but checks only its header
    #[arg(long)]
    map: bool,
}

impl Saved {
    pub fn open<T: Opens>(&self) -> anyhow::Result<T> {
        let opened = if self.map && !is_standard(&self.file) {
            // SAFETY: by `--map` the user vouches that the file stays as it is.
            unsafe { T::map(&self.file) }
        } else {
            load(&self.file)
        };
        opened.map_err(at(&self.file))
    }
}
