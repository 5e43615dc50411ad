//! The fields of one line: spaces of all kinds, delimiters, quotes and comments.

use crate::Error;
use crate::formats::text::{BYTE_ORDER_MARK, END_MARK, ODD_SPACE, at_line, quoted};

/// What may part a table's fields, besides spaces. The first that a line has counts.
pub const DELIMITERS: [u8; 4] = *b"\t;,|";

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | END_MARK)
}

/// What parts the numbers of a list.
#[inline]
pub fn is_separator(byte: u8) -> bool {
    is_space(byte) || matches!(byte, b',' | b';' | b'"' | b'\'' | b'[' | b']')
}

pub fn tokens(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|&byte| is_separator(byte) || byte == b'|').filter(|token| !token.is_empty())
}

fn trimmed(bytes: &[u8], is_dropped: impl Fn(u8) -> bool) -> &[u8] {
    let start = bytes.iter().position(|&byte| !is_dropped(byte)).unwrap_or(bytes.len());
    &bytes[start..bytes.iter().rposition(|&byte| !is_dropped(byte)).map_or(start, |last| last + 1)]
}

pub fn trim(bytes: &[u8]) -> &[u8] {
    trimmed(bytes, is_space)
}

/// A line outside ASCII as UTF-8 with [`ODD_SPACE`]s. What is not UTF-8 counts as Windows-1252.
pub fn normalized(line: &[u8]) -> Vec<u8> {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    let text = str::from_utf8(line)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0, Into::into);
    let is_odd = |c: char| {
        !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}'))
    };
    text.replace(is_odd, char::from(ODD_SPACE).encode_utf8(&mut [0])).into_bytes()
}

/// Whether a comment is only `#` signs, as a spreadsheet shows a value that is too wide.
pub fn is_hashes(comment: &[u8]) -> bool {
    let comment = trimmed(comment, is_separator);
    comment.len() >= 3 && comment.iter().all(|&byte| byte == b'#')
}

pub fn lost_value(line: u64, text: &[u8]) -> Error {
    at_line(line, format_args!("{} is a spreadsheet's error, not a value", quoted(text)))
}

/// Refuses a comment such as `#N/A` or `#SPILL!`, in any language.
pub fn check_comment(line: u64, comment: &[u8]) -> Result<(), Error> {
    const WITHOUT_A_MARK: [&str; 9] =
        ["N/A", "N/D", "N/B", "NV", "I/T", "Н/Д", "SAKNAS", "GETTING_DATA", "NA"];
    let Some(cell) = comment.split(|byte| b",;\t\"".contains(byte)).next().map(trim) else {
        return Ok(());
    };
    let word = String::from_utf8_lossy(cell.get(1..).unwrap_or_default());
    let first = word.split(' ').next().unwrap_or_default();
    let is_shouted =
        first.ends_with(['!', '?']) && first.len() > 2 && first == first.to_uppercase();
    match is_shouted || WITHOUT_A_MARK.contains(&first) {
        true => Err(lost_value(line, cell)),
        false => Ok(()),
    }
}

/// The bytes before any comment.
pub fn before_comment(line: u64, bytes: &[u8]) -> Result<&[u8], Error> {
    let Some(start) = bytes.iter().position(|&byte| byte == b'#') else { return Ok(bytes) };
    let (data, comment) = bytes.split_at(start);
    check_comment(line, comment)?;
    if is_hashes(comment.split(|&byte| is_separator(byte)).next().unwrap_or_default())
        && tokens(comment).all(|token| token[0] == b'#' || token[0].is_ascii_digit())
    {
        return Err(lost_value(line, comment));
    }
    Ok(data)
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    /// Without its quotes and spaces.
    pub text: &'a [u8],
    /// Without its spaces alone.
    written: &'a [u8],
    pub is_quoted: bool,
    /// Whether the line ended inside its quotes.
    pub is_open: bool,
}

impl<'a> Field<'a> {
    /// The text before any comment. A `#` inside a word starts none, since names may have one.
    #[inline]
    pub fn value(self) -> &'a [u8] {
        let starts_comment = |pair: &[u8]| is_space(pair[0]) && pair[1] == b'#';
        let comment = self.text.windows(2).position(starts_comment);
        comment.map_or(self.text, |end| trim(&self.text[..end]))
    }

    /// The text with its apostrophes, which a name may end with.
    pub fn name(self) -> &'a [u8] {
        match self.written {
            [b'"', inner @ .., b'"'] => trim(inner),
            written => written,
        }
    }
}

/// A line's fields. With no delimiter, runs of spaces part them.
pub fn fields(line: &[u8], delimiter: Option<u8>) -> impl Iterator<Item = Field<'_>> + Clone {
    let is_end = move |byte: u8| delimiter.map_or(is_space(byte), |delimiter| byte == delimiter);
    let is_padding = move |byte: u8| is_space(byte) && Some(byte) != delimiter;
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let bytes = rest?;
        let bytes = &bytes[bytes.iter().take_while(|&&byte| is_padding(byte)).count()..];
        if delimiter.is_none() && bytes.first().is_none_or(|&byte| byte == b'#') {
            return None;
        }
        let (is_quoted, mut is_open) = (bytes.first() == Some(&b'"'), false);
        let end = bytes.iter().position(|&byte| {
            is_open ^= is_quoted & (byte == b'"');
            !is_open && is_end(byte)
        });
        rest = end.map(|end| &bytes[end + 1..]);
        let is_wrapping = |byte| is_space(byte) || matches!(byte, b'"' | b'\'');
        let written = trim(&bytes[..end.unwrap_or(bytes.len())]);
        Some(Field { text: trimmed(written, is_wrapping), written, is_quoted, is_open })
    })
}
