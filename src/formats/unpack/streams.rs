//! Unpacks the streams of one packing, one after another.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use crate::formats::Warning;

/// What `zstd --long=31` needs. xz's presets need 64 MiB.
const LARGEST_WINDOW: u64 = 2 << 30;

pub type Warn<'a> = Rc<dyn Fn(Warning) + 'a>;

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lz4,
    Lzma,
}

pub const GZIP_MAGIC: [u8; 3] = [0x1f, 0x8b, 0x08];
pub const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
pub const LZ4_MAGIC: [u8; 4] = [0x04, 0x22, 0x4d, 0x18];

pub fn is_zstd_note(start: &[u8]) -> bool {
    matches!(start, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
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
}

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
pub struct Streams<'a> {
    packing: Packing,
    stream: Stream<'a>,
    has_started: bool,
    /// Whether the current stream has given any bytes.
    has_data: bool,
    warn: Warn<'a>,
}

impl<'a> Streams<'a> {
    pub fn new(packing: Packing, reader: Box<dyn BufRead + 'a>, warn: Warn<'a>) -> Self {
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
