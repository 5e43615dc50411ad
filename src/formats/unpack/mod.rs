//! Unpacks an input that is in gzip, zstd, xz, bzip2, lz4 or lzma.

mod recognition;
mod streams;

use std::io::{self, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;
use std::rc::Rc;

use recognition::PEEKED_BYTES;
use streams::{Packing, Streams, Warn};

use super::Warning;

/// Files get packed twice by accident. The limit stops one that unpacks to itself.
const MOST_LAYERS: usize = 4;

/// Decoders do not all resume after a signal, so it never reaches them.
struct Uninterrupted<R>(R);

impl<R: Read> Read for Uninterrupted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => return read,
            }
        }
    }
}

/// The first `count` bytes, and a reader of everything, those included.
pub(super) fn peek<R: Read>(
    mut reader: R,
    count: usize,
) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    reader.by_ref().take(count as u64).read_to_end(&mut start)?;
    // A terminal ends only once, so it is not asked again.
    let rest = reader.take(if start.len() < count { 0 } else { u64::MAX });
    Ok((start.clone(), Cursor::new(start).chain(rest)))
}

/// An input without its packing: gzip (BGZF too), zstd, xz, bzip2, lz4 or lzma, in up to four layers.
///
/// Data that does not unpack is an error of the kind [`ErrorKind::InvalidData`].
///
/// ```
/// use rank_select::formats::Unpacked;
///
/// let reader = Unpacked::new(&b"not packed"[..], None, |warning| eprintln!("{warning}"))?;
/// assert_eq!(std::io::read_to_string(reader)?, "not packed");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Unpacked<'a> {
    reader: Box<dyn Read + 'a>,
    is_packed: bool,
}

impl<'a> Unpacked<'a> {
    /// Unpacks `reader` if its start shows that it is packed, or as `is_packed` states. `warn`
    /// hears of signs that data is missing, as reading reaches them.
    ///
    /// # Errors
    /// If the start of the input cannot be read, or is not packed as `is_packed` states.
    pub fn new(
        reader: impl Read + 'a,
        is_packed: Option<bool>,
        warn: impl Fn(Warning) + 'a,
    ) -> io::Result<Self> {
        Self::open(Box::new(Uninterrupted(reader)), is_packed, Rc::new(warn))
    }

    fn open(
        mut reader: Box<dyn Read + 'a>,
        is_packed: Option<bool>,
        warn: Warn<'a>,
    ) -> io::Result<Self> {
        if is_packed == Some(false) {
            return Ok(Self { reader, is_packed: false });
        }
        for layer in 0..=MOST_LAYERS {
            let (start, whole) = peek(reader, PEEKED_BYTES)?;
            let packing = match (Packing::by_magic(&start), layer) {
                (found, 0) => found.or_else(|| Packing::by_damaged_magic(&start)),
                (found, _) => found.filter(|packing| packing.unpacks(&start)),
            };
            let Some(packing) = packing else {
                if layer == 0 && is_packed == Some(true) {
                    return Err(io::Error::new(
                        ErrorKind::InvalidData,
                        "it is not gzip, zstd, xz, bzip2, lz4 or lzma",
                    ));
                }
                return Ok(Self { reader: Box::new(whole), is_packed: layer > 0 });
            };
            let source = BufReader::with_capacity(PEEKED_BYTES, whole);
            reader = Box::new(Streams::new(packing, Box::new(source), warn.clone()));
        }
        Err(io::Error::other(format!("it is packed more than {MOST_LAYERS} times over")))
    }

    /// Whether a file's name ends as those of packed files do.
    pub fn is_named_packed(path: impl AsRef<Path>) -> bool {
        let extension = path.as_ref().extension().unwrap_or_default().to_ascii_lowercase();
        ["gz", "bgz", "zst", "xz", "bz2"].iter().any(|packed| extension == *packed)
    }

    /// Whether the input was packed.
    pub fn is_packed(&self) -> bool {
        self.is_packed
    }

    /// Reads what is left of packed data, whose checksum comes last. Plain input may have no end,
    /// and is left alone.
    ///
    /// # Errors
    /// If the rest is damaged or cut short.
    pub fn finish(&mut self) -> io::Result<()> {
        if self.is_packed { io::copy(self, &mut io::sink()).map(drop) } else { Ok(()) }
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        crate::cancel::check();
        self.reader.read(buffer)
    }
}

impl std::fmt::Debug for Unpacked<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Unpacked").field("is_packed", &self.is_packed).finish_non_exhaustive()
    }
}
