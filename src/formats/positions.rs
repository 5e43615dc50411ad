//! The `positions` format.
//!
//! The whole input is checked before anything is built, so a bad line is refused quickly. The
//! positions wait in a temporary file, and come into memory only if they need sorting.

use std::io::{BufReader, BufWriter, Read, Seek, Write};

use super::text::{at_line, for_each_byte, is_separator};
use crate::storage::try_filled;
use crate::{Builder, Error, MAX_LEN};

const SPOOL_BYTES_IN_MEMORY: usize = 4 << 20;
const LONGEST_NUMBER: usize = 40;

fn parse(field: &[u8], len: Option<usize>) -> Result<usize, String> {
    let text = String::from_utf8_lossy(field);
    // Spreadsheets write 12.0 for 12, but 1.000 may be a thousand.
    let digits = text.strip_suffix(".0").or(text.strip_suffix(".00")).unwrap_or(&text);
    let digits = digits.strip_prefix('+').unwrap_or(digits);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(format!(
            "expected a position in plain digits, but found `{}`",
            text.escape_debug()
        ));
    }
    match (digits.parse().ok().filter(|&position| position < len.unwrap_or(MAX_LEN)), len) {
        (Some(position), _) => Ok(position),
        (None, Some(len)) => Err(format!("position {text} is not below the stated length, {len}")),
        (None, None) => Err(format!("position {text} is past the length limit of {MAX_LEN} bits")),
    }
}

/// Watches for one separator that may group digits instead, as in `1,234`.
struct Grouping {
    separator: u8,
    /// The first line with digits that look grouped.
    suspect: Option<u64>,
    /// Whether a group such as `007` makes a list unlikely.
    is_padded: bool,
    /// Whether the separator also stands where it cannot be grouping.
    surely_separates: bool,
    /// The numbers joined by the separator so far, and whether they all look like groups.
    joined: usize,
    looks_grouped: bool,
    has_padding: bool,
}

impl Grouping {
    fn new(separator: u8) -> Self {
        Self {
            separator,
            suspect: None,
            is_padded: false,
            surely_separates: false,
            joined: 0,
            looks_grouped: false,
            has_padding: false,
        }
    }

    /// Takes each field, even an empty one, with the byte that ends it.
    fn see(&mut self, line: u64, field: &[u8], end: u8) {
        if !field.is_empty() {
            let is_first = self.joined == 0;
            self.looks_grouped = if is_first {
                field.len() <= 3 && field[0] != b'0'
            } else {
                self.looks_grouped && field.len() == 3
            };
            self.has_padding = !is_first && (self.has_padding || field[0] == b'0');
            self.joined += 1;
        }
        if field.is_empty() || end != self.separator {
            // Five groups would be past any length.
            if self.looks_grouped && (2..5).contains(&self.joined) {
                self.suspect.get_or_insert(line);
                self.is_padded |= self.has_padding || end == b'"';
            } else {
                self.surely_separates |= self.joined > 1;
            }
            self.joined = 0;
        }
    }

    fn check(&self, is_one_line: bool) -> Result<(), Error> {
        let is_list = self.surely_separates || (self.separator == b' ' && is_one_line);
        let Some(line) = self.suspect.filter(|_| self.is_padded || !is_list) else { return Ok(()) };
        let example = format!("1{}234", char::from(self.separator));
        Err(at_line(
            line,
            format_args!(
                "digits like `{example}` may be one position or two; write one position a line, in plain digits"
            ),
        ))
    }
}

fn for_each_position(
    reader: &mut dyn Read,
    len: Option<usize>,
    mut take: impl FnMut(usize) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut groupings = [b',', b' ', b'\''].map(Grouping::new);
    let (mut field, mut lines) = (Vec::new(), None);
    for_each_byte(reader, |line, byte| {
        if !is_separator(byte) {
            field.push(byte);
            return match field.len() {
                ..LONGEST_NUMBER => Ok(()),
                _ => Err(at_line(
                    line,
                    parse(&field, len).err().unwrap_or("a position has too many digits".into()),
                )),
            };
        }
        groupings.iter_mut().for_each(|grouping| grouping.see(line, &field, byte));
        if !field.is_empty() {
            take(parse(&field, len).map_err(|problem| at_line(line, problem))?)?;
            lines.get_or_insert((line, line)).1 = line;
            field.clear();
        }
        Ok(())
    })?;
    groupings
        .iter()
        .try_for_each(|grouping| grouping.check(lines.is_none_or(|(first, last)| first == last)))
}

pub fn read<V>(
    reader: &mut dyn Read,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    let mut spool = BufWriter::new(tempfile::spooled_tempfile(SPOOL_BYTES_IN_MEMORY));
    let (mut count, mut end, mut is_sorted) = (0, 0, true);
    for_each_position(reader, len, |position| {
        is_sorted &= position + 1 >= end;
        end = end.max(position + 1);
        count += 1;
        Ok(spool.write_all(&position.to_ne_bytes())?)
    })?;
    let len = len.unwrap_or(end);
    builder.reserve(len)?;

    let mut spool = BufReader::new(spool.into_inner().map_err(|error| error.into_error())?);
    spool.rewind()?;
    let mut piece = try_filled(0usize, if is_sorted { count.min(1 << 16) } else { count })?;
    while count > 0 {
        piece.truncate(count);
        spool.read_exact(bytemuck::cast_slice_mut(&mut piece))?;
        piece.sort_unstable();
        for &position in &piece {
            if position >= builder.len() {
                builder.push_positions([position])?;
            }
        }
        count -= piece.len();
    }
    builder.push_run(false, len - builder.len())
}
