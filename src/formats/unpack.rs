//! Unpacks an input that is in gzip, zstd, xz, bzip2, lz4 or lzma.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::rc::Rc;

use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use super::Warning;

/// What `zstd --long=31` needs. xz's presets need 64 MiB.
const LARGEST_WINDOW: u64 = 2 << 30;

/// Files get packed twice by accident. The limit stops one that unpacks to itself.
const MOST_LAYERS: usize = 4;

const PEEKED_BYTES: usize = 1 << 16;

type Warn<'a> = Rc<dyn Fn(Warning) + 'a>;

/// The packed bytes, and how many of them have been read.
struct Source<'a> {
    reader: Box<dyn BufRead + 'a>,
    offset: u64,
    /// Whether a read has found no more bytes.
    is_exhausted: bool,
}

impl<'a> Source<'a> {
    fn new(reader: Box<dyn BufRead + 'a>) -> Self {
        Self { reader, offset: 0, is_exhausted: false }
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.offset += count as u64;
        self.is_exhausted |= count == 0 && !buffer.is_empty();
        Ok(count)
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reader.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.reader.consume(count);
        self.offset += count as u64;
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lz4,
    Lzma,
}

const GZIP_MAGIC: [u8; 3] = [0x1f, 0x8b, 0x08];
const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
const LZ4_MAGIC: [u8; 4] = [0x04, 0x22, 0x4d, 0x18];

/// The format has no magic number, only a settings byte, a dictionary's size, a length and a zero.
/// A length that is stated is less convincing than one that is left open.
fn is_lzma(start: &[u8]) -> bool {
    let &[..225, a, b, c, d, ref length @ .., 0] = start.get(..14).unwrap_or_default() else {
        return false;
    };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    let is_usual = dictionary >= 4096 && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3);
    let is_stated = || length[5..] == [0; 3] && length != [0; 8] && Packing::Lzma.unpacks(start);
    is_usual && (length == [0xff; 8] || is_stated())
}

fn is_zstd_note(start: &[u8]) -> bool {
    matches!(start, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// Whether `start` has `magic`, but for at most one byte.
fn resembles(start: &[u8], magic: &[u8]) -> bool {
    start.len() >= magic.len() && start.iter().zip(magic).filter(|(a, b)| a != b).count() <= 1
}

impl Packing {
    fn name(self) -> &'static str {
        ["gzip", "zstd", "xz", "bzip2", "lz4", "lzma"][self as usize]
    }

    /// Whether a stream may start so. The bytes may be fewer than its magic number's.
    fn may_start(self, bytes: &[u8]) -> bool {
        let magic: &[u8] = match self {
            Self::Gzip => &GZIP_MAGIC[..2],
            Self::Zstd if matches!(bytes, [0x50..=0x5f] | [0x50..=0x5f, 0x2a, ..]) => &[],
            Self::Zstd => &ZSTD_MAGIC,
            Self::Xz => b"\xfd7z",
            Self::Bzip2 => b"BZh",
            Self::Lz4 => &LZ4_MAGIC,
            Self::Lzma => b"\x5d",
        };
        bytes.iter().zip(magic).all(|(found, expected)| found == expected)
    }

    /// A long magic number is convincing with a damaged byte too.
    fn by_magic(start: &[u8]) -> Option<Self> {
        let is_bzip2 = |block: &[u8]| {
            let level = start.get(3).map_or(b'9', |level| *level.clamp(&b'1', &b'9'));
            resembles(start, &[b"BZh", &[level][..], block].concat())
        };
        [
            (Self::Gzip, start.starts_with(&GZIP_MAGIC)),
            (Self::Zstd, start.starts_with(&ZSTD_MAGIC) || is_zstd_note(start)),
            (Self::Xz, resembles(start, b"\xfd7zXZ\0")),
            (Self::Bzip2, is_bzip2(b"1AY&SY") || is_bzip2(b"\x17\x72\x45\x38\x50\x90")),
            (Self::Lz4, start.starts_with(&LZ4_MAGIC)),
            (Self::Lzma, is_lzma(start)),
        ]
        .into_iter()
        .find_map(|(packing, matches)| matches.then_some(packing))
    }

    /// A short magic number with a damaged byte counts if mending it makes the start unpack.
    fn by_damaged_magic(start: &[u8]) -> Option<Self> {
        let mends = |&(packing, magic): &(Self, &[u8])| {
            resembles(start, magic) && packing.unpacks(&[magic, &start[magic.len()..]].concat())
        };
        let magics =
            [(Self::Gzip, &GZIP_MAGIC[..]), (Self::Zstd, &ZSTD_MAGIC), (Self::Lz4, &LZ4_MAGIC)];
        magics.into_iter().find(mends).map(|found| found.0)
    }

    /// Whether the start of an input unpacks for as long as it lasts.
    fn unpacks(self, start: &[u8]) -> bool {
        let mut rest = start;
        let streams = Streams::new(self, Box::new(&mut rest), Rc::new(|_| ()));
        let read = io::copy(&mut streams.take(PEEKED_BYTES as u64), &mut io::sink());
        read.is_ok() || (rest.is_empty() && start.len() == PEEKED_BYTES)
    }
}

/// One member or frame, which reads no further than its own end.
enum Stream<'a> {
    Between(Source<'a>),
    Gzip(flate2::bufread::GzDecoder<Source<'a>>),
    Zstd(Box<StreamingDecoder<Source<'a>, FrameDecoder>>, u64),
    Xz(Box<lzma_rust2::XzReader<Source<'a>>>),
    Bzip2(bzip2::bufread::BzDecoder<Source<'a>>),
    Lz4(Box<lz4_flex::frame::FrameDecoder<Source<'a>>>),
    Lzma(Box<lzma_rust2::LzmaReader<Source<'a>>>),
    Ended,
}

fn zstd_problem(error: FrameDecoderError) -> io::Error {
    io::Error::other(match error {
        FrameDecoderError::DictNotProvided { dict_id } => {
            format!("it needs dictionary {dict_id}; unpack it first, with that dictionary")
        }
        FrameDecoderError::WindowSizeTooBig { .. } => "its window is past 2 GiB".into(),
        _ => "a frame's header is damaged or cut short".into(),
    })
}

impl<'a> Stream<'a> {
    /// Whether this is a gzip member with BGZF's field, `BC`, among its extra ones.
    fn is_bgzf_block(&self) -> bool {
        let Self::Gzip(stream) = self else { return false };
        let mut fields = stream.header().and_then(|header| header.extra()).unwrap_or_default();
        while let [first, second, low, high, rest @ ..] = fields {
            if [*first, *second] == *b"BC" {
                return true;
            }
            fields = rest.get(u16::from_le_bytes([*low, *high]).into()..).unwrap_or_default();
        }
        false
    }

    fn open(packing: Packing, mut source: Source<'a>) -> io::Result<Self> {
        let kib = (LARGEST_WINDOW >> 10) as u32;
        Ok(match packing {
            Packing::Gzip => Self::Gzip(flate2::bufread::GzDecoder::new(source)),
            Packing::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(source)),
            Packing::Xz => {
                Self::Xz(Box::new(lzma_rust2::XzReader::new_mem_limit(source, false, kib)))
            }
            Packing::Lzma => {
                Self::Lzma(Box::new(lzma_rust2::LzmaReader::new_mem_limit(source, kib, None)?))
            }
            Packing::Lz4 => Self::Lz4(Box::new(lz4_flex::frame::FrameDecoder::new(source))),
            // Only a frame that holds a note starts with such a byte.
            Packing::Zstd if matches!(source.fill_buf()?, [0x50..=0x5f, ..]) => {
                let mut header = [0; 8];
                source.read_exact(&mut header)?;
                let len = u64::from_le_bytes(header) >> 32;
                let skipped = io::copy(&mut source.by_ref().take(len), &mut io::sink())?;
                if !is_zstd_note(&header) || skipped != len {
                    return Err(io::Error::other("a frame is damaged"));
                }
                Self::Between(source)
            }
            Packing::Zstd => {
                let decoder = StreamingDecoder::new_with_max_window_size(source, LARGEST_WINDOW);
                Self::Zstd(Box::new(decoder.map_err(zstd_problem)?), 0)
            }
        })
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(stream) => stream.read(buffer),
            Self::Xz(stream) => stream.read(buffer),
            Self::Bzip2(stream) => stream.read(buffer),
            Self::Lz4(stream) => stream.read(buffer),
            Self::Lzma(stream) => stream.read(buffer),
            // This decoder panics when its window finds no memory.
            Self::Zstd(stream, total) => catch_unwind(AssertUnwindSafe(|| stream.read(buffer)))
                .inspect_err(|_| crate::cancel::check())
                .unwrap_or(Err(ErrorKind::OutOfMemory.into()))
                .inspect(|&count| *total += count as u64),
            Self::Between(_) | Self::Ended => Ok(0),
        }
    }

    /// What follows a stream that has been read.
    fn close(self) -> io::Result<Source<'a>> {
        Ok(match self {
            Self::Between(source) => source,
            Self::Gzip(stream) => stream.into_inner(),
            Self::Xz(stream) => stream.into_inner(),
            Self::Bzip2(stream) => stream.into_inner(),
            // This decoder takes an end between two blocks for the frame's.
            Self::Lz4(stream) if stream.get_ref().is_exhausted => {
                return Err(io::Error::other("a frame is cut short"));
            }
            Self::Lz4(stream) => stream.into_inner(),
            // This one reads ahead.
            Self::Lzma(stream) => {
                let (source, unused) = stream.into_parts();
                let offset = source.offset - unused.len() as u64;
                Source { offset, ..Source::new(Box::new(Cursor::new(unused).chain(source.reader))) }
            }
            Self::Zstd(stream, total) => {
                let (source, frame) = stream.into_parts();
                let stated = frame.get_checksum_from_data();
                let is_whole = stated.is_none() || stated == frame.get_calculated_checksum();
                if !is_whole || ![0, total].contains(&frame.content_size()) {
                    return Err(io::Error::other("a frame fails its checksum or its length"));
                }
                source
            }
            Self::Ended => Source::new(Box::new(io::empty())),
        })
    }
}

/// Returns whether anything follows them.
fn skip_zeros(source: &mut Source) -> io::Result<bool> {
    loop {
        crate::cancel::check();
        let bytes = source.fill_buf()?;
        let (len, zeros) = (bytes.len(), bytes.iter().take_while(|&&byte| byte == 0).count());
        source.consume(zeros);
        if zeros < len || len == 0 {
            return Ok(len > 0);
        }
    }
}

/// Streams in a row. Zeros may follow each, as tapes and `dd` leave them.
struct Streams<'a> {
    packing: Packing,
    stream: Stream<'a>,
    has_started: bool,
    /// Whether the current stream has given any bytes.
    has_data: bool,
    warn: Warn<'a>,
}

impl<'a> Streams<'a> {
    fn new(packing: Packing, reader: Box<dyn BufRead + 'a>, warn: Warn<'a>) -> Self {
        let stream = Stream::Between(Source::new(reader));
        Self { packing, stream, has_started: false, has_data: false, warn }
    }

    /// Returns whether there is another stream.
    fn advance(&mut self) -> io::Result<bool> {
        let needs_more = std::mem::take(&mut self.has_data) && self.stream.is_bgzf_block();
        let mut source = std::mem::replace(&mut self.stream, Stream::Ended).close()?;
        let offset = source.offset;
        if std::mem::replace(&mut self.has_started, true) {
            if !skip_zeros(&mut source)? {
                needs_more.then(|| (self.warn)(Warning::MissingEndBlock));
                return Ok(false);
            }
            if !self.packing.may_start(source.fill_buf()?) {
                let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
                let is_text = source.fill_buf()?.iter().take(64).all(is_text);
                let kind = if is_text { "plain text" } else { "other data" };
                let problem =
                    format!("{kind} follows the end of a stream, at offset {}", source.offset);
                return Err(io::Error::other(problem));
            }
            // Only xz's format allows padding.
            if source.offset > offset && self.packing != Packing::Xz {
                (self.warn)(Warning::ZerosBetweenStreams { offset });
            }
        }
        self.stream = Stream::open(self.packing, source)?;
        Ok(true)
    }

    fn read_some(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.stream.read(buffer)?;
            self.has_data |= count > 0;
            if count > 0 || buffer.is_empty() || !self.advance()? {
                return Ok(count);
            }
        }
    }
}

impl Read for Streams<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_some(buffer).map_err(|error| {
            let name = self.packing.name();
            let message = match error.kind() {
                ErrorKind::OutOfMemory => format!(
                    "cannot unpack the {name} data: out of memory, or its window is past 2 GiB"
                ),
                _ => format!("cannot unpack the {name} data: {error}"),
            };
            io::Error::new(ErrorKind::InvalidData, message)
        })
    }
}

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
