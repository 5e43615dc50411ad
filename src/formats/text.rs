//! Text as people save it: encodings and line ends.

use std::fmt::Display;
use std::io::{ErrorKind, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::unpack::peek;
use crate::Error;

pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// DOS tools end a file with it.
pub(super) const END_MARK: u8 = 0x1a;

/// Stands for every space outside ASCII, such as the no-break one.
pub(super) const ODD_SPACE: u8 = 0x0b;

/// The limit for a row of a table, and for a FASTA header. Other lines come in pieces.
pub(super) const LONGEST_LINE: usize = 1 << 20;

/// The limit for a line that holds a pattern.
pub(super) const LONGEST_PATTERN: usize = 256 << 20;

/// The names that a message gives before it ends with an ellipsis.
pub(super) const MOST_LISTED: usize = 12;

pub(super) fn at_line(line: u64, problem: impl Display) -> Error {
    Error::invalid(format_args!("line {line}: {problem}"))
}

/// A short, printable piece of the input, for a message.
pub(super) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 32;
    let start = &bytes[..bytes.len().min(4 * SHOWN)];
    let characters = start.utf8_chunks().flat_map(|chunk| {
        let printable = |character: char| match character {
            '"' | '\'' | '\\' => character.to_string(),
            _ if character == char::from(ODD_SPACE) => " ".into(),
            _ => character.escape_debug().to_string(),
        };
        let invalid = chunk.invalid().iter().map(|byte| byte.escape_ascii().to_string());
        chunk.valid().chars().map(printable).chain(invalid)
    });
    let shown: String = characters.clone().take(SHOWN).collect();
    format!("`{shown}{}`", if characters.count() > SHOWN { "…" } else { "" })
}

/// The first few of some names, for a message.
pub(super) fn listed(names: &[&[u8]]) -> String {
    let named = names.iter().filter(|name| !name.is_empty());
    let shown: Vec<_> = named.clone().take(MOST_LISTED).map(|name| quoted(name)).collect();
    shown.join(", ") + if named.count() > MOST_LISTED { ", …" } else { "" }
}

/// The kind of UTF-16 that text with no byte-order mark is in, if it starts as that does.
fn unmarked_utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match start {
        [1..=255, 0] | [1..=255, 0, 1..=255, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255] | [0, 1..=255, 0, 1..=255, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// The text as UTF-8, without a byte-order mark. It may be UTF-16, with that mark or without;
/// any other bytes pass unchanged.
///
/// # Errors
/// If the start of the text cannot be read, or shows UTF-32.
pub fn decoded<R: Read>(reader: R) -> Result<impl Read + use<R>, Error> {
    let (start, reader) = peek(reader, 4)?;
    if let [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] = start[..] {
        return Err(at_line(1, "the text is in UTF-32; save it as UTF-8"));
    }
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(unmarked_utf16(&start))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(reader))
}

/// Hands out each line with its number from 1, and without its end: LF, CR LF or CR.
///
/// ```
/// use rank_select::formats::text::{decoded, for_each_line};
///
/// let mut lines = Vec::new();
/// for_each_line(decoded(&b"\xef\xbb\xbfa\r\nb"[..])?, |number, line| Ok(lines.push((number, line.to_vec()))))?;
/// assert_eq!(lines, [(1, b"a".to_vec()), (2, b"b".to_vec())]);
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// # Errors
/// If reading or `take` fails, or if a line has 256 MiB or more.
pub fn for_each_line(
    mut reader: impl Read,
    mut take: impl FnMut(u64, &[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    for_each_piece(&mut reader, LONGEST_PATTERN, |piece| {
        take(piece.line, piece.whole(LONGEST_PATTERN)?)
    })
}

/// A line without its end, or a part of a long one.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub line: u64,
    pub bytes: &'a [u8],
    pub starts: bool,
    pub ends: bool,
}

impl<'a> Piece<'a> {
    /// Refuses a line that came in pieces of `limit` bytes.
    pub fn whole(self, limit: usize) -> Result<&'a [u8], Error> {
        match self.starts && self.ends {
            true => Ok(self.bytes),
            false => Err(at_line(self.line, format_args!("it is past {} MiB", limit >> 20))),
        }
    }
}

/// Hands out each line, whether LF, CR LF or CR ends it. One of `limit` bytes or more comes in
/// pieces, which do not part the bytes of a UTF-8 character.
pub(super) fn for_each_piece(
    reader: &mut dyn Read,
    limit: usize,
    mut take: impl FnMut(Piece) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut buffer = vec![0; limit.min(1 << 16)];
    let (mut kept, mut line, mut starts, mut after_return) = (0, 1, true, false);
    loop {
        let filled = match reader.read(&mut buffer[kept..]) {
            Ok(0) if kept == 0 && starts => return Ok(()),
            Ok(0) => return take(Piece { line, bytes: &buffer[..kept], starts, ends: true }),
            Ok(count) => kept + count,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error.into()),
        };
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', &buffer[kept..filled]).map(|at| kept + at) {
            if !(after_return && end == start && buffer[end] == b'\n') {
                take(Piece { line, bytes: &buffer[start..end], starts, ends: true })?;
                (line, starts) = (line + 1, true);
            }
            (start, after_return) = (end + 1, buffer[end] == b'\r');
        }
        after_return &= start == filled;
        if filled - start == limit {
            start = (limit - 4..limit).rfind(|&at| buffer[at] & 0xc0 != 0x80).unwrap_or(limit);
            take(Piece { line, bytes: &buffer[..start], starts, ends: false })?;
            starts = false;
        }
        if start > 0 {
            buffer.copy_within(start..filled, 0);
        }
        kept = filled - start;
        if kept == buffer.len() {
            let len = limit.min(2 * kept);
            let bytes = len as u64;
            buffer.try_reserve_exact(len - kept).map_err(|_| Error::OutOfMemory { bytes })?;
            buffer.resize(len, 0);
        }
    }
}
