//! Text as people save it: encodings, line ends, comments and a header. Also the `text` format.

use std::fmt::Display;
use std::io::Read;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::gzip::peek;
use crate::file::io::for_each_piece;
use crate::{Builder, Error};

/// A longer line is data, not a header.
const LONGEST_HEADER: usize = 1000;

/// After `#`, these stand for a lost value, and must not pass as comments.
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];

pub fn at_line(line: u64, problem: impl Display) -> Error {
    Error::invalid(format_args!("line {line}: {problem}"))
}

/// The text as UTF-8, without a byte-order mark. Bytes that are not UTF-16 pass unchanged.
pub fn decoded<R: Read>(reader: R) -> Result<impl Read + use<R>, Error> {
    let (start, reader) = peek(reader, 4)?;
    let unmarked = match start[..] {
        [1..=255, 0] | [1..=255, 0, 1..=255, 0] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255] | [0, 1..=255, 0, 1..=255] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(unmarked)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(reader))
}

pub fn is_separator(byte: u8) -> bool {
    // 0x1a ends a file that DOS tools wrote.
    byte.is_ascii_whitespace() || b",;\"'[]\x1a".contains(&byte)
}

/// Whether a line is words, rather than numbers with a slip among them.
fn is_header(line: &[u8]) -> bool {
    let count = |test: fn(&u8) -> bool| line.iter().filter(|byte| test(byte)).count();
    let is_number = |field: &[u8]| {
        field.first().is_some_and(|byte| byte.is_ascii_digit() || b"+-.".contains(byte))
    };
    let letters = count(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    letters > count(u8::is_ascii_digit) && !line.split(|&byte| is_separator(byte)).any(is_number)
}

enum State {
    /// Only separators so far on this line, and no data before it.
    Start,
    /// The first line that has anything on it, which may be a header.
    First(Vec<u8>),
    Data,
    Comment {
        after_data: bool,
        start: Vec<u8>,
    },
}

impl State {
    fn comment(after_data: bool) -> Self {
        Self::Comment { after_data, start: Vec::new() }
    }
}

/// Hands out each byte of the data with its line number. Every line ends with one `\n`.
/// A header line, and comments from `#` on, are left out.
pub fn for_each_byte(
    reader: &mut dyn Read,
    mut take: impl FnMut(u64, u8) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut line, mut state, mut after_return) = (1, State::Start, false);
    let mut step = |byte: u8| {
        if std::mem::replace(&mut after_return, byte == b'\r') && byte == b'\n' {
            return Ok(());
        }
        let byte = if byte == b'\r' { b'\n' } else { byte };
        match &mut state {
            State::Data if byte == b'#' => state = State::comment(true),
            State::Data => take(line, byte)?,
            State::Comment { start, .. } if byte != b'\n' => {
                start.extend((start.len() < 8).then_some(byte))
            }
            State::Comment { start, .. }
                if SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error.as_bytes())) =>
            {
                return Err(at_line(
                    line,
                    format_args!(
                        "`#{}` is a spreadsheet's error, not a value",
                        start.escape_ascii()
                    ),
                ));
            }
            State::Comment { after_data: true, .. } => {
                state = State::Data;
                take(line, byte)?;
            }
            State::Comment { after_data: false, .. } => state = State::Start,
            State::Start if byte == b'#' => state = State::comment(false),
            State::Start if !is_separator(byte) => state = State::First(vec![byte]),
            State::Start => {}
            State::First(first) if !b"\n#".contains(&byte) && first.len() < LONGEST_HEADER => {
                first.push(byte)
            }
            State::First(first) => {
                if first.len() == LONGEST_HEADER || !is_header(first) {
                    first.iter().try_for_each(|&byte| take(line, byte))?;
                    take(line, if byte == b'#' { b' ' } else { byte })?;
                } else if first
                    .split(|byte| b",;\t".contains(byte))
                    .filter(|name| !name.iter().all(|&byte| is_separator(byte)))
                    .count()
                    > 1
                {
                    return Err(at_line(
                        line,
                        "the header names several columns; keep only the one to read",
                    ));
                }
                state = if byte == b'#' { State::comment(true) } else { State::Data };
            }
        }
        line += u64::from(byte == b'\n');
        Ok(())
    };
    for_each_piece(&mut decoded(reader)?, |piece| piece.iter().try_for_each(|&byte| step(byte)))?;
    step(b'\r')
}

pub fn read_bits<V>(reader: &mut dyn Read, builder: &mut Builder<V>) -> Result<(), Error> {
    for_each_byte(reader, |line, byte| match byte {
        b'0' | b'1' => builder.push(byte == b'1'),
        _ if is_separator(byte) => Ok(()),
        _ => {
            Err(at_line(line, format_args!("expected 0 or 1, but found `{}`", byte.escape_ascii())))
        }
    })
}
