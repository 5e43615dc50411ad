//! What the first rows of a file show of its columns.

use super::fields::{DELIMITERS, Field, fields, trim};
use super::number;
use super::table::Line;

/// The column of a table that holds the numbers.
#[derive(Clone, Copy, Default)]
pub struct Column {
    pub delimiter: Option<u8>,
    /// Counted from 0.
    pub number: usize,
    /// The fields in a row, up to the last that has a name or a value.
    pub width: usize,
    /// Whether each row starts with its number.
    pub is_numbered: bool,
}

pub fn without_comment(line: &Line) -> &[u8] {
    let end = line.bytes.windows(2).position(|pair| pair == b" #");
    &line.bytes[..end.unwrap_or(line.bytes.len())]
}

/// The delimiter that a line shows outside quotes.
pub fn delimiter_of(line: &[u8]) -> Option<u8> {
    DELIMITERS.into_iter().find(|&delimiter| fields(line, Some(delimiter)).count() > 1)
}

pub fn width(fields: &[Field]) -> usize {
    fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1)
}

/// The rows under a header, split as the header suggests.
pub struct Rows<'a> {
    pub delimiter: Option<u8>,
    pub rows: Vec<Vec<Field<'a>>>,
    pub width: usize,
    pub is_even: bool,
}

impl<'a> Rows<'a> {
    pub fn new(lines: &'a [Line], stated: Option<u8>) -> Self {
        let first = lines.first().map(|line| trim(without_comment(line)));
        let delimiter =
            stated.or_else(|| lines.first().and_then(|line| delimiter_of(without_comment(line))));
        let split = |line| fields(without_comment(line), delimiter).collect::<Vec<_>>();
        let rows: Vec<_> = lines.iter().map(split).collect();
        let most = rows.first().map_or(0, |row| width(row));
        let is_bracketed = first.is_some_and(|first| first.starts_with(b"["));
        let is_even = !is_bracketed && rows.iter().all(|row| width(row) == most);
        Self { delimiter, rows, width: if is_bracketed { 1 } else { most }, is_even }
    }

    fn numbers(&self, column: usize) -> Option<Vec<u64>> {
        self.rows.iter().map(|row| number::parse(row.get(column)?.text).ok()).collect()
    }

    /// Whether a column counts the rows from 0 or 1.
    pub fn counts_rows(&self, column: usize) -> bool {
        let counts = |numbers: Vec<u64>| {
            numbers
                .first()
                .is_some_and(|&first| first <= 1 && (first..).zip(&numbers).all(|(n, &m)| n == m))
        };
        self.width > 1 && self.numbers(column).is_some_and(counts)
    }

    pub fn is_numbered(&self) -> bool {
        self.counts_rows(0)
    }

    /// Whether the first column holds R's row names, which it quotes whatever they are.
    pub fn has_row_names(&self) -> bool {
        self.rows
            .iter()
            .all(|row| matches!(&row[..], [name, .., last] if name.is_quoted && !last.is_quoted))
    }

    /// Whether reading across gives rising numbers, as in a list that is wrapped.
    pub fn rises(&self) -> bool {
        let cells = self.rows.iter().flatten().filter(|cell| !cell.text.is_empty());
        let numbers: Option<Vec<_>> = cells.map(|cell| number::parse(cell.text).ok()).collect();
        numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
    }

    /// Whether each row is two rising numbers. One such row is an ordinary list, unless a tab parts it.
    pub fn are_intervals(&self) -> bool {
        let has_rows = self.rows.len() > 1 || self.delimiter == Some(b'\t');
        let columns = self.numbers(0).zip(self.numbers(1));
        has_rows
            && (self.is_even && self.width == 2)
            && columns.is_some_and(|(starts, ends)| {
                starts != ends && starts.iter().zip(ends).all(|(&start, end)| start <= end)
            })
    }

    /// Whether rows with no header are surely not a wrapped list.
    pub fn are_records(&self) -> bool {
        let is_constant =
            |column| self.numbers(column).is_some_and(|n| n.iter().all(|&m| m == n[0]));
        let has_constant = self.is_even && (0..self.width).any(is_constant);
        let is_counted =
            self.is_numbered() && self.rows.iter().filter(|row| width(row) > 1).count() > 1;
        self.width > 1
            && self.rows.len() > 1
            && (is_counted || has_constant || self.has_row_names())
    }

    pub fn column(&self, names: &[&[u8]], column: usize, width: usize) -> Option<Column> {
        let has_index = column > 0 && names.first().is_some_and(|name| name.is_empty());
        let mut starts = self.rows.iter().take(2).filter_map(|row| row.first());
        let is_numbered = has_index && starts.all(|start| matches!(start.text, b"0" | b"1" | b"2"));
        Some(Column { delimiter: self.delimiter, number: column, width, is_numbered })
    }
}
