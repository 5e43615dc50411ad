//! The `text` format.

use std::io::Read;

use crate::formats::tables::cells::{self, Cells};
use crate::formats::tables::fields::is_separator;
use crate::formats::tables::number::{self, LONGEST_NUMBER};
use crate::formats::text::{at_line, quoted};
use crate::{Builder, Error};

struct Bits<'a, V> {
    builder: &'a mut Builder<V>,
    /// The start of a field that the last part of a line ended in.
    field: Vec<u8>,
}

fn are_digits(field: &[u8]) -> bool {
    field.iter().all(|byte| byte | 1 == b'1')
}

/// A bit as programs write a number or a truth value.
fn spelled_bit(field: &[u8]) -> Option<bool> {
    let is =
        |words: [&str; 2]| words.iter().any(|word| field.eq_ignore_ascii_case(word.as_bytes()));
    match number::parse(field) {
        Ok(value @ (0 | 1)) if matches!(field, [_, b'.' | b'e' | b'E', ..]) => Some(value == 1),
        _ => (is(["true", "t"]) || is(["false", "f"])).then(|| is(["true", "t"])),
    }
}

impl<V> Bits<'_, V> {
    #[inline]
    fn push(&mut self, line: u64, field: &[u8]) -> Result<(), Error> {
        if are_digits(field) {
            return field.iter().try_for_each(|&digit| self.builder.push(digit == b'1'));
        }
        let Some(bit) = spelled_bit(field) else {
            let wrong = field.iter().position(|byte| byte | 1 != b'1').unwrap_or(0);
            let shown = quoted(&field[if field.len() > 16 { wrong } else { 0 }..]);
            return Err(at_line(line, format_args!("expected 0 or 1, but found {shown}")));
        };
        self.builder.push(bit)
    }
}

impl<V> Cells for Bits<'_, V> {
    const ARE_BITS: bool = true;

    #[inline]
    fn list(&mut self, line: u64, bytes: &[u8]) -> Result<(), Error> {
        let mut start = 0;
        for (end, _) in bytes.iter().enumerate().filter(|(_, byte)| is_separator(**byte)) {
            if self.field.is_empty() {
                self.push(line, &bytes[start..end])?;
            } else {
                let mut field = std::mem::take(&mut self.field);
                field.extend_from_slice(&bytes[start..end]);
                self.push(line, &field)?;
                field.clear();
                self.field = field;
            }
            start = end + 1;
        }
        self.field.extend_from_slice(&bytes[start..]);
        // Two digits stay, so that what follows cannot pass as a field of its own.
        if self.field.len() > LONGEST_NUMBER {
            let mut field = std::mem::take(&mut self.field);
            self.field = field.split_off(field.len() - 2);
            self.push(line, &field)?;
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
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    cells::read(reader, column, &mut Bits { builder, field: Vec::new() }, &|_| ())
}
