//! Warns when bytes that are about to be taken as they are look like something else.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::files::{self, peek};
use crate::output::messages::warn;

const PEEKED_BYTES: usize = 4096;

fn roaring(start: &[u8]) -> Option<&'static str> {
    let is_cookie = |at: usize| {
        matches!(start.get(at..), Some([0x3a, 0x30, 0, 0, ..] | [0x3b, 0x30, _, _, _, ..]))
    };
    // A bitmap of 64 bits starts with a count of such parts, and the first one's key.
    (is_cookie(0) || (is_cookie(12) && start[4..8] == [0; 4]))
        .then_some("a Roaring bitmap; see --format roaring")
}

fn archive(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [b'P', b'K', 3, 4, ..] => "a zip archive; unpack it first",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive; unpack it first",
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            "a .npy file, which has a header; see --format npy"
        }
        _ if start.get(257..262) == Some(b"ustar") => "a tar archive; unpack it first",
        _ if start.starts_with(b"BAM\x01") => "BAM; convert it to FASTQ first",
        _ if start.starts_with(b"RANKSEL\0") => "a file that rank-select saved",
        _ => return None,
    })
}

fn other_text(start: &[u8]) -> Option<&'static str> {
    let is_wide = start.iter().filter(|&&byte| byte == 0).count() * 3 > start.len();
    let alternates = matches!(
        start,
        [1..=255, 0] | [0, 1..=255] | [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..]
    );
    if matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) || (is_wide && alternates) {
        return Some("UTF-16, in which patterns will not match; convert it to UTF-8");
    }
    let start = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start);
    let lines = start.split(|byte| b"\r\n".contains(byte));
    let mut lines = lines.filter(|line| !matches!(line, [] | [b';' | b'#', ..]));
    let (header, sequence) = (lines.next()?, lines.next()?.trim_ascii());
    let is_sequence =
        sequence.iter().all(|byte| byte.is_ascii_alphabetic() || b"*-.".contains(byte));
    match header[0] {
        b'>' if is_sequence => Some("FASTA; `index --fasta` reads its records"),
        b'@' if is_sequence => Some("FASTQ; `index --fasta` reads its records"),
        _ => None,
    }
}

fn written_numbers(start: &[u8]) -> Option<&'static str> {
    let is_written = |byte: &u8| byte.is_ascii_digit() || b", \t\r\n".contains(byte);
    (start.len() >= 16 && start.iter().all(is_written) && start.iter().any(u8::is_ascii_digit))
        .then_some("numbers in text; see --format text and --format positions")
}

#[derive(Clone, Copy, PartialEq)]
pub enum ReadAs {
    Text,
    RawBits,
    /// Another library's file.
    Fields,
}

fn warn_of(path: &Path, what: &str) {
    warn(files::at(path)(format!("its bytes are read as they are, but it looks like {what}")));
}

/// Warns, once reading is over, if every byte was 0 or 1.
struct Booleans<R> {
    reader: R,
    path: PathBuf,
    bytes: usize,
    /// `None` once a byte was more.
    ones: Option<usize>,
}

impl<R: Read> Read for Booleans<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.bytes = self.bytes.saturating_add(count);
        self.ones = self.ones.and_then(|ones| {
            let (all, sum) = buffer[..count]
                .iter()
                .fold((0, 0u8), |(all, sum), &byte| (all | byte, sum.wrapping_add(byte)));
            (all <= 1).then_some(ones.saturating_add(sum.max(all).into()))
        });
        Ok(count)
    }
}

impl<R> Drop for Booleans<R> {
    fn drop(&mut self) {
        if self.ones.is_some_and(|ones| ones > usize::from(self.bytes < 8)) {
            warn_of(
                &self.path,
                "booleans of a byte each, as numpy's `tofile` writes them; save them with `numpy.save`, or pack them with `numpy.packbits`",
            );
        }
    }
}

/// The same bytes, with any warning about them.
pub fn checked<'a>(
    path: &Path,
    reader: impl Read + 'a,
    taken: ReadAs,
) -> io::Result<Box<dyn Read + 'a>> {
    let (start, reader) = peek(reader, PEEKED_BYTES)?;
    let other = match taken {
        ReadAs::Text => other_text(&start),
        _ => written_numbers(&start).or(roaring(&start)),
    };
    if let Some(what) = archive(&start).or(other) {
        warn_of(path, what);
    }
    Ok(match taken {
        ReadAs::RawBits => {
            Box::new(Booleans { reader, path: path.into(), bytes: 0, ones: Some(0) })
        }
        _ => Box::new(reader),
    })
}
