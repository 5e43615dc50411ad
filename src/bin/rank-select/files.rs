//! Paths on the command line, where `-` is stdin or stdout.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::usage;
use rank_select::__program::{Image, is_named_packed, peek, unpacked};
use rank_select::Error;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// An output path. A link to the program's own stdout is `-`, since replacing that file would
/// lose a log that `>>` appends to.
pub fn output_parser() -> impl TypedValueParser<Value = PathBuf> {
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
    let own =
        stream.as_fd().try_clone_to_owned().and_then(|own| std::fs::File::from(own).metadata());
    let [own, named] =
        [own, path.metadata()].map(|file| file.ok().map(|file| (file.dev(), file.ino())));
    path.is_symlink() && own.is_some() && own == named
}

#[derive(clap::Args, Default)]
pub struct Unpacking {
    /// Never unpack the input, even if it looks like gzip, zstd, xz or bzip2
    #[arg(long, visible_alias = "no-unpack")]
    no_gzip: bool,
}

impl Unpacking {
    /// The one way in for every input. It also tells whether the input was packed.
    pub fn open(&self, path: &Path) -> Result<(Box<dyn Read>, bool), Error> {
        let is_packed = (self.no_gzip || is_named_packed(path)).then_some(!self.no_gzip);
        Ok(unpacked(open(path)?, is_packed)?)
    }
}

fn open(path: &Path) -> Result<Box<dyn Read>, Error> {
    Ok(if is_standard(path) {
        Box::new(io::stdin())
    } else {
        Box::new(rank_select::__program::open(path)?.0)
    })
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

/// Fails before any work is done if the output would replace an input or has no folder.
pub fn check_output<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> anyhow::Result<()> {
    let real =
        |path: &Path| path.canonicalize().ok().filter(|real| !is_standard(path) && real.is_file());
    if real(output).is_some() && inputs.into_iter().any(|input| real(input) == real(output)) {
        return Err(usage(format_args!(
            "{} is an input, and would be overwritten",
            output.display()
        )));
    }
    match output.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => {
            Err(anyhow!("{}: there is no folder {}", output.display(), folder.display()))
        }
        None => Ok(()),
    }
}

pub fn save(image: &Image, path: &Path, out: &mut dyn Write) -> anyhow::Result<()> {
    if is_standard(path) { Ok(image.write_to(out)?) } else { Ok(image.save(path)?) }
}

/// Reads a saved structure and checks all of it.
pub fn load(path: &Path) -> Result<Image, Error> {
    let is_file = !is_standard(path) && path.is_file();
    let (start, reader) = peek(open(path)?, 1)?;
    if is_file && start == b"R" {
        return Image::load(path);
    }
    let mut reader = unpacked(reader, None)?.0;
    let image = Image::read(&mut reader, None)?;
    if reader.read(&mut [0])? == 0 {
        Ok(image)
    } else {
        Err(Error::Damaged("it has extra bytes".into()))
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
    pub fn open<T>(&self, open: impl FnOnce(Image) -> Result<T, Error>) -> anyhow::Result<T> {
        let image = if self.map && !is_standard(&self.file) {
            // SAFETY: by `--map` the user vouches that the file stays as it is.
            unsafe { Image::map(&self.file) }
        } else {
            load(&self.file)
        };
        image.and_then(open).map_err(at(&self.file))
    }
}
