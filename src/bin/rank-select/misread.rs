//! Warns when bytes that are about to be taken as they are look like something else.

use std::io::{self, Read};
use std::path::Path;

use crate::files::{self, peek};
use crate::messages::warn;

const PEEKED_BYTES: usize = 4096;

fn archive(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [b'P', b'K', 3, 4, ..] => "a zip archive; unpack it first",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive; unpack it first",
        [4, 0x22, 0x4d, 0x18, ..] => "lz4 data; unpack it first",
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            "a .npy file, which has a header; save it with `tofile`"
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

/// The same bytes, after any warning about them as a text or as raw bits.
pub fn checked<'a>(
    path: &Path,
    reader: impl Read + 'a,
    is_text: bool,
) -> io::Result<Box<dyn Read + 'a>> {
    let (start, reader) = peek(reader, PEEKED_BYTES)?;
    let other = if is_text { other_text(&start) } else { written_numbers(&start) };
    if let Some(what) = archive(&start).or(other) {
        warn(files::at(path)(format!("its bytes are read as they are, but it looks like {what}")));
    }
    Ok(Box::new(reader))
}
