//! Rows that hold a start and an end, with or without a sequence's name: BED, or a table like it.

use std::borrow::Cow;
use std::ops::Range;

use super::{Origin, Standard};
use crate::Error;
use crate::formats::tables::number;
use crate::formats::tables::table::Row;
use crate::formats::tables::titles::is_numeric;
use crate::formats::text::quoted;

/// BED's sixth column, after the name's.
const STRAND_AFTER_NAME: usize = 5;

pub fn has_name_and_ends(row: Row) -> bool {
    is_numeric(row.value(1)) && is_numeric(row.value(2))
}

/// Whether two neighbouring fields are numbers. Words and numbers that only spaces part may be a
/// title, unless the numbers come first or after one word.
pub fn has_ends(row: Row) -> bool {
    // BED's later columns are lists with commas, even where spaces part the columns.
    if row.delimiter == Some(b',') && has_ends(Row { bytes: row.value(0), delimiter: None, ..row })
    {
        return false;
    }
    let numbers = row.fields().map(|field| number::parse(field.value()).is_ok());
    let pairs = numbers.clone().zip(numbers.skip(1));
    pairs
        .take(if row.delimiter.is_some() { usize::MAX } else { 2 })
        .any(|pair| pair == (true, true))
}

/// Where a table keeps the parts of an interval.
#[derive(Clone, Copy)]
pub struct Columns {
    standard: Option<Standard>,
    name: Option<usize>,
    start: usize,
    end: usize,
    strand: Option<usize>,
    origin: Origin,
    /// Without a name, a row that is wider than this may have separators inside its numbers.
    width: usize,
    /// Whether a header has named them.
    pub are_named: bool,
}

pub struct Interval<'a> {
    pub name: Cow<'a, [u8]>,
    pub range: Range<u64>,
    pub strand: &'a [u8],
}

impl<'a> Interval<'a> {
    pub(super) fn new(
        row: Row,
        name: Cow<'a, [u8]>,
        [start, end]: [u64; 2],
        origin: Origin,
        strand: &'a [u8],
    ) -> Result<Self, Error> {
        match start.checked_sub((origin == Origin::One).into()) {
            Some(offset) if offset <= end => Ok(Self { name, range: offset..end, strand }),
            Some(_) => Err(row.error(format_args!("the start, {start}, is after the end, {end}"))),
            None => Err(row.error("the start is 0, but this table counts from 1")),
        }
    }
}

/// Whether a field may be the last digits of a number such as 1,005, and the one before it the first.
fn may_be_grouped(before: &[u8], field: &[u8]) -> bool {
    matches!(field, [b'0', b'0'..=b'9', b'0'..=b'9'])
        && matches!(before, [b'1'..=b'9', ..])
        && number::plain(before).is_some_and(|number| number < 1000)
}

impl Columns {
    pub const BED: Self = Self {
        standard: None,
        name: Some(0),
        start: 1,
        end: 2,
        strand: Some(STRAND_AFTER_NAME),
        origin: Origin::Zero,
        width: 0,
        are_named: false,
    };

    pub(super) fn of_standard(standard: Standard) -> Self {
        Self { standard: Some(standard), are_named: true, ..Self::BED }
    }

    pub(super) fn named(
        name: Option<usize>,
        [start, end]: [usize; 2],
        strand: Option<usize>,
        width: usize,
    ) -> Self {
        let as_in_bed = name.filter(|name| [start, end] == [name + 1, name + 2]);
        let strand = strand.or(as_in_bed.map(|name| name + STRAND_AFTER_NAME));
        Self { name, start, end, strand, width, are_named: true, ..Self::BED }
    }

    /// BED's columns, or a start and an end, after so many that number the rows.
    pub(super) fn in_order(first: Row, skipped: usize) -> Self {
        let is_number = |column| is_numeric(first.value(skipped + column));
        let has_name =
            first.width() > skipped + 2 && ((is_number(1) && is_number(2)) || !is_number(0));
        let start = skipped + usize::from(has_name);
        let columns =
            Self::named(has_name.then_some(skipped), [start, start + 1], None, first.width());
        Self { are_named: false, ..columns }
    }

    pub(super) fn counting_from(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    pub fn is_standard(self) -> bool {
        self.standard.is_some()
    }

    pub fn interval(self, row: Row) -> Result<Interval, Error> {
        if let Some(standard) = self.standard {
            return standard.interval(row);
        }
        let ([mut name, mut start, mut end, mut strand], mut width) = ([&[][..]; 4], 0);
        let last = self.strand.unwrap_or(0).max(self.start).max(self.end);
        let last = self.name.map_or(usize::MAX, |name| last.max(name));
        for (column, field) in row.filled().take_while(|&(column, _)| column <= last) {
            width = column + 1;
            match column {
                _ if column == self.start => start = field.value(),
                _ if column == self.end => end = field.value(),
                _ if Some(column) == self.name => name = field.name(),
                _ if Some(column) == self.strand => strand = field.value(),
                _ => {}
            }
        }
        let problem = match () {
            () if start.is_empty() || end.is_empty() => "a start and an end".into(),
            () if self.name.is_some() && name.is_empty() => "a sequence's name".into(),
            () if self.name.is_none() && width > self.width => format!("{} fields", self.width),
            () => {
                return Interval::new(
                    row,
                    name.into(),
                    self.numbers(row, [start, end])?,
                    self.origin,
                    strand,
                );
            }
        };
        Err(row.error(format_args!("expected {problem}, but found {}", quoted(row.bytes))))
    }

    fn numbers(self, row: Row, [start, end]: [&[u8]; 2]) -> Result<[u64; 2], Error> {
        // Zeros may pad a number. They may also be a group of its digits, if the row has numbers to spare.
        if matches!(row.delimiter, None | Some(b',')) && (start[0] == b'0' || end[0] == b'0') {
            let before = self.start.checked_sub(1).map_or(&[][..], |column| row.value(column));
            let has_more = is_numeric(row.value(self.end + 1));
            let group = match () {
                () if may_be_grouped(before, start) && has_more => Some(start),
                () => Some(end).filter(|end| {
                    may_be_grouped(start, end)
                        && (has_more || is_numeric(before) || self.name.is_none())
                }),
            };
            if let Some(group) = group {
                return Err(row.error(format_args!(
                    "{} may be the last digits of a number such as 1,000; write plain digits",
                    quoted(group)
                )));
            }
        }
        let number = |text| number::in_cell(text).map_err(|problem| row.error(problem));
        Ok([number(start)?, number(end)?])
    }
}
