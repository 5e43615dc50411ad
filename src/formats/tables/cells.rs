//! The numbers in a text, which is a list or one column of a table.

use std::io::Read;

use super::fields::{before_comment, trim};
use super::header::Start;
use super::rows::Column;
use super::table::{self, Head, Layout, Row, Table};
use crate::Error;
use crate::formats::Warning;
use crate::formats::text::quoted;

const SUMMARIES: [&str; 5] = ["total", "grand total", "sum", "mean", "average"];

/// Takes the data of a text.
pub trait Cells {
    const ARE_BITS: bool;

    /// See [`Table::list`].
    fn list(&mut self, line: u64, bytes: &[u8]) -> Result<(), Error>;

    /// A table's value, which is not empty.
    fn cell(&mut self, line: u64, text: &[u8]) -> Result<(), Error>;
}

struct Numbers<'a, C> {
    cells: &'a mut C,
    wanted: Option<&'a str>,
    warn: &'a dyn Fn(Warning),
    column: Column,
}

impl<C: Cells> Table for Numbers<'_, C> {
    const HAS_LONE_NUMBERS: bool = true;

    fn layout(&mut self, head: Head) -> Result<(usize, Layout), Error> {
        let start = Start { head, wanted: self.wanted, are_bits: C::ARE_BITS, warn: self.warn };
        let (skipped, column) = start.layout()?;
        self.column = column.unwrap_or_default();
        Ok((skipped, column.map_or(Layout::List, |column| Layout::Rows(column.delimiter))))
    }

    #[inline]
    fn list(&mut self, line: u64, bytes: &[u8]) -> Result<(), Error> {
        self.cells.list(line, bytes)
    }

    fn row(&mut self, row: Row) -> Result<(), Error> {
        let column = self.column;
        let (mut value, mut first, mut count, mut width) = (&[][..], &[][..], 0, 0);
        for field in row.fields() {
            first = if count == 0 { field.text } else { first };
            value = if count == column.number { field.text } else { value };
            count += 1;
            width = if field.text.is_empty() { width } else { count };
        }
        Err(row.error(match trim(before_comment(row.line, value)?) {
            _ if width > column.width || count < column.width => {
                let found = quoted(row.bytes);
                format!("expected {} fields, but found {count} in {found}", column.width)
            }
            _ if column.is_numbered && !first.first().is_some_and(u8::is_ascii_digit) => {
                format!("expected a row's number, but found {}", quoted(first))
            }
            _ if SUMMARIES.iter().any(|word| first.eq_ignore_ascii_case(word.as_bytes())) => {
                format!("{} may be a summary, not a row; remove it", quoted(first))
            }
            [] => "the row has no value in the column".into(),
            value => return self.cells.cell(row.line, value),
        }))
    }
}

/// Reads a text's data into `cells`. `wanted` names a table's column.
pub fn read(
    reader: &mut dyn Read,
    wanted: Option<&str>,
    cells: &mut impl Cells,
    warn: &dyn Fn(Warning),
) -> Result<(), Error> {
    table::read(reader, &mut Numbers { cells, wanted, warn, column: Column::default() })
}
