//! Files, readers and writers.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

use super::mapped::Mapped;
use super::path::{naming, open};
use super::replace::replace;
use super::{Check, Content, Image, LentImage, header};
use crate::Error;
use crate::storage::{Buffer, Section};

/// A stream's declared size is not trusted, so its buffer grows by this much as bytes arrive.
const PIECE_BYTES: u64 = 1 << 20;

/// Hands out a stream's bytes as they arrive.
pub fn for_each_piece(
    reader: &mut dyn Read,
    mut take: impl FnMut(&mut [u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut piece = vec![0; 1 << 16];
    loop {
        crate::cancel::check();
        match reader.read(&mut piece) {
            Ok(0) => return Ok(()),
            Ok(count) => take(&mut piece[..count])?,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
}

impl Image {
    /// Reads one structure and nothing after it. `size` is the stream's, if known.
    pub fn read(reader: &mut dyn Read, size: Option<u64>) -> Result<Self, Error> {
        let mut start = Vec::new();
        reader.take(header::FIXED_BYTES as u64).read_to_end(&mut start)?;
        reader.take((header::size(&start)? - start.len()) as u64).read_to_end(&mut start)?;
        let header = header::parse(&start)?;

        let mut file = Buffer::default();
        if let Some(size) = size {
            header.check_file_bytes(size)?;
            file.reserve(size)?;
        }
        file.push(&start)?;
        while (file.len() as u64) < header.file_bytes {
            crate::cancel::check();
            let piece = (header.file_bytes - file.len() as u64).min(PIECE_BYTES);
            reader.read_exact(file.push_zeros(piece as usize)?).map_err(|error| {
                match error.kind() {
                    ErrorKind::UnexpectedEof => Error::damaged(format_args!(
                        "it is truncated: it declares {} bytes",
                        header.file_bytes
                    )),
                    _ => error.into(),
                }
            })?;
        }
        Self::parse(&file.finish()?, Check::Everything)
    }

    pub fn load(path: &Path) -> Result<Self, Error> {
        let (mut file, size) = open(path)?;
        Self::read(&mut file, size).map_err(|error| match error {
            Error::Io(error) => naming(path)(error),
            other => other,
        })
    }

    /// # Safety
    /// Nothing may change or truncate the file while the sections live.
    pub unsafe fn map(path: &Path) -> Result<Self, Error> {
        // Opening a named pipe would wait for its writer.
        if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            let problem = "mapping needs a regular file, not a pipe or a device; load it instead";
            return Err(naming(path)(io::Error::new(ErrorKind::InvalidInput, problem)));
        }
        // SAFETY: the caller keeps the file as it is.
        let pages = Arc::new(unsafe { Mapped::new(&open(path)?.0) }.map_err(naming(path))?);
        let image = Self::parse(&Section::owned_by(pages.clone()), Check::HeaderOnly)?;
        if image.content != Content::FmIndex {
            pages.read_ahead();
        }
        Ok(image)
    }

    fn write_to(&self, writer: &mut dyn Write) -> io::Result<()> {
        writer.write_all(&header::encode(self))?;
        self.sections.0.iter().try_for_each(|(_, section)| writer.write_all(section))?;
        writer.flush()
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), Error> {
        replace(path, &|file| self.write_to(file))
    }
}

impl LentImage<'_> {
    pub fn write_to(&self, writer: &mut dyn Write) -> io::Result<()> {
        self.0.write_to(writer)
    }

    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.0.save(path)
    }
}
