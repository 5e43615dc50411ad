//! Rows that hold a start and an end, with or without a sequence's name: BED, or a table like it.

use std::ops::Range;

use super::number;
use super::table::Row;
use super::text::quoted;
use super::titles::{find_column, is_numeric};
use crate::Error;

const NAMES: [&str; 15] = [
    "chrom",
    "chr",
    "chromosome",
    "chromosomename",
    "contig",
    "scaffold",
    "record",
    "ref",
    "reference",
    "rname",
    "seq",
    "seqid",
    "seqname",
    "seqnames",
    "sequence",
];
const STARTS: [&str; 8] =
    ["start", "chromstart", "txstart", "startpos", "startposition", "starts", "begin", "from"];
const ENDS: [&str; 8] = ["end", "chromend", "txend", "endpos", "endposition", "ends", "stop", "to"];
const LENGTHS: [&str; 5] = ["length", "len", "width", "size", "span"];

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

/// pandas names its columns 0, 1 and so on, and its row index not at all.
fn has_default_names(header: Row) -> bool {
    let counts = |(column, name): (usize, super::fields::Field)| {
        number::plain(name.text).map(|number| number + 1) == Some(column as u64)
    };
    header.width() > 2 && header.filled().all(counts) && header.value(0).is_empty()
}

pub fn names_columns(header: Row) -> bool {
    let has_number = header.fields().any(|name| number::parse(name.text).is_ok());
    let has_names = find_column(header, &STARTS).and(find_column(header, &ENDS)).is_some();
    (has_names && !has_number) || has_default_names(header)
}

/// Where a table keeps the parts of an interval.
#[derive(Clone, Copy, Default)]
pub struct Columns {
    pub name: Option<usize>,
    start: usize,
    end: usize,
    strand: Option<usize>,
    /// Without a name, a row that is wider than this may have separators inside its numbers.
    width: usize,
}

pub struct Interval<'a> {
    pub name: &'a [u8],
    pub range: Range<u64>,
    pub strand: &'a [u8],
}

impl Columns {
    pub const BED: Self =
        Self { name: Some(0), start: 1, end: 2, strand: Some(STRAND_AFTER_NAME), width: 0 };

    pub fn new(header: Option<Row>, first: Row) -> Result<Self, Error> {
        let width = first.width().max(header.map_or(0, Row::width));
        let in_order = |start: usize, has_name: bool| {
            let name = has_name.then(|| start - 1);
            let strand = name.map(|name| name + STRAND_AFTER_NAME);
            Self { name, start, end: start + 1, strand, width }
        };
        let Some(header) = header else {
            let has_name =
                first.width() > 2 && (has_name_and_ends(first) || !is_numeric(first.value(0)));
            return Ok(in_order(has_name.into(), has_name));
        };
        // R leaves the row names out of the header, and pandas leaves their name empty.
        let is_quoted = first.fields().next().is_some_and(|field| field.is_quoted);
        let is_shifted = first.width() == header.width() + 1
            && (is_quoted || first.value(0) == b"1" || !is_numeric(first.value(0)));
        let named =
            |words| find_column(header, words).map(|column| column + usize::from(is_shifted));
        let first_named = header.filled().next().map_or(0, |(at, _)| at) + usize::from(is_shifted);
        let columns = match (named(&STARTS), named(&ENDS)) {
            (Some(start), Some(end)) => {
                let before = start.checked_sub(1).filter(|&at| at >= first_named && at != end);
                let name = named(&NAMES).or(before);
                let is_bed = name.is_some_and(|name| [start, end] == [name + 1, name + 2]);
                let strand = named(&["strand"]).or(in_order(start, is_bed).strand);
                Self { name, start, end, strand, width }
            }
            _ => {
                let is_number = |column| is_numeric(first.value(first_named + column));
                let has_name = is_number(2) || !is_number(0);
                in_order(first_named + usize::from(has_name), has_name)
            }
        };
        if let Some(length) = named(&LENGTHS) {
            columns.check_length(length, header, first)?;
        }
        Ok(columns)
    }

    /// A column of lengths shows a table that counts in another way.
    fn check_length(self, length: usize, header: Row, first: Row) -> Result<(), Error> {
        let Range { start, end } = match length == self.end {
            true => {
                return Err(header
                    .error("the rows have a length, not an end; add each start to its length"));
            }
            false => self.interval(first)?.range,
        };
        match number::parse(first.value(length)) == Ok((end - start).saturating_add(1)) {
            true => Err(first.error("the row's length shows that its end is included, but intervals count from 0 and exclude their ends; if the table counts from 1, subtract 1 from each start")),
            false => Ok(()),
        }
    }

    pub fn interval(self, row: Row) -> Result<Interval, Error> {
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
            () => return Self::checked(row, name, [start, end], strand),
        };
        Err(row.error(format_args!("expected {problem}, but found {}", quoted(row.bytes))))
    }

    fn checked<'a>(
        row: Row,
        name: &'a [u8],
        ends: [&[u8]; 2],
        strand: &'a [u8],
    ) -> Result<Interval<'a>, Error> {
        let may_group = matches!(row.delimiter, None | Some(b','));
        let [start, end] = ends.map(|text| match text {
            [b'0', b'0'..=b'9', b'0'..=b'9'] if may_group => Err(format!(
                "{} may be the last digits of a number such as 1,000; write plain digits",
                quoted(text)
            )),
            _ => number::in_cell(text),
        });
        let (start, end) =
            start.and_then(|start| Ok((start, end?))).map_err(|problem| row.error(problem))?;
        match start <= end {
            true => Ok(Interval { name, range: start..end, strand }),
            false => Err(row.error(format_args!("the start, {start}, is after the end, {end}"))),
        }
    }
}
