//! The `positions` format.

use std::cell::Cell;
use std::io::Read;

use super::unsorted;
use crate::formats::Warning;
use crate::formats::tables::cells::{self, Cells};
use crate::formats::tables::fields::is_separator;
use crate::formats::tables::number::{self, LONGEST_NUMBER};
use crate::formats::text::{ODD_SPACE, at_line, quoted};
use crate::{Builder, Error};

/// Watches for one separator that may group digits instead, as in `1,234`.
struct Grouping {
    separator: u8,
    /// The first line with digits that look grouped.
    suspect: Option<u64>,
    /// Whether a group such as `007`, quotes or a no-break space make a list unlikely.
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
    #[inline]
    fn see(&mut self, line: u64, field: &[u8], end: u8) {
        if self.joined == 0 && end != self.separator {
            return;
        }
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
                self.is_padded |= self.has_padding || end == b'"' || self.separator == ODD_SPACE;
            } else {
                self.surely_separates |= self.joined > 1;
            }
            self.joined = 0;
        }
    }

    fn check(&self, is_one_line: bool) -> Result<(), Error> {
        let is_list = self.surely_separates || (self.separator == b' ' && is_one_line);
        let Some(line) = self.suspect.filter(|_| self.is_padded || !is_list) else { return Ok(()) };
        let example = format!("1{}234", char::from(self.separator.max(b' ')));
        Err(at_line(
            line,
            format_args!(
                "digits like `{example}` may be one position or two; write one position a line, in plain digits"
            ),
        ))
    }
}

struct Positions<F> {
    len: Option<usize>,
    take: F,
    groupings: [Grouping; 4],
    field: Vec<u8>,
    /// The first and the last line that have a position.
    lines: Option<(u64, u64)>,
    /// Whether every number has only the digits 0 and 1, and whether one of them is unlike a position.
    has_binary_digits: bool,
    has_bit_string: bool,
}

impl<F: FnMut(usize) -> Result<(), Error>> Positions<F> {
    #[inline]
    fn push(&mut self, line: u64, text: &[u8]) -> Result<(), Error> {
        if self.has_binary_digits {
            self.has_binary_digits = text.iter().all(|digit| digit | 1 == b'1');
            let ones = text.iter().filter(|&&digit| digit == b'1').count();
            self.has_bit_string |= matches!(text, [b'0', _, ..]) || (text.len() >= 6 && ones >= 3);
        }
        let named = |problem| format!("position {} {problem}", String::from_utf8_lossy(text));
        let position = number::in_cell(text)
            .and_then(|position| unsorted::checked(position, self.len).map_err(named));
        (self.take)(position.map_err(|problem| at_line(line, problem))?)
    }
}

impl<F: FnMut(usize) -> Result<(), Error>> Cells for Positions<F> {
    const ARE_BITS: bool = false;

    #[inline]
    fn list(&mut self, line: u64, bytes: &[u8]) -> Result<(), Error> {
        for &byte in bytes {
            if !is_separator(byte) {
                self.field.push(byte);
                if self.field.len() > LONGEST_NUMBER {
                    let problem =
                        format_args!("expected a position, but found {}", quoted(&self.field));
                    return Err(at_line(line, problem));
                }
                continue;
            }
            self.groupings.iter_mut().for_each(|grouping| grouping.see(line, &self.field, byte));
            if !self.field.is_empty() {
                let field = std::mem::take(&mut self.field);
                self.push(line, &field)?;
                self.field = field;
                self.lines.get_or_insert((line, line)).1 = line;
                self.field.clear();
            }
        }
        Ok(())
    }

    fn cell(&mut self, line: u64, text: &[u8]) -> Result<(), Error> {
        self.push(line, text)
    }
}

pub fn read<V>(
    reader: &mut dyn Read,
    column: Option<&str>,
    len: Option<usize>,
    builder: &mut Builder<V>,
    warn: &dyn Fn(Warning),
) -> Result<(), Error> {
    let mut taken = unsorted::Positions::new();
    let mut positions = Positions {
        len,
        take: |position| taken.push(position),
        groupings: [b',', b' ', b'\'', ODD_SPACE].map(Grouping::new),
        field: Vec::new(),
        lines: None,
        has_binary_digits: true,
        has_bit_string: false,
    };
    // The rows of a mask look like a table too, and one warning is enough.
    let doubt = Cell::new(None);
    cells::read(reader, column, &mut positions, &|warning| doubt.set(Some(warning)))?;
    let is_one_line = positions.lines.is_none_or(|(first, last)| first == last);
    positions.groupings.iter().try_for_each(|grouping| grouping.check(is_one_line))?;
    let is_mask =
        (positions.has_binary_digits && positions.has_bit_string) || taken.mask_value().is_some();
    is_mask.then_some(Warning::MaskAsPositions).or(doubt.take()).into_iter().for_each(warn);
    taken.build(len, builder)
}
