//! The `intervals` format. Its time and memory follow the rows, never the length.

use std::io::Read;
use std::ops::Range;

use super::{Columns, Interval, LINE_TESTS, Origin, Preamble, has_ends, has_name_and_ends};
use crate::formats::Warning;
use crate::formats::tables::fields::is_space;
use crate::formats::tables::table::{self, Head, Layout, Row, Table};
use crate::formats::tables::titles::{Body, is_browser_line};
use crate::formats::text::{MOST_LISTED, listed, quoted};
use crate::storage::try_push;
use crate::{Builder, Error, MAX_LEN};

struct Intervals<'a> {
    wanted: Option<&'a str>,
    len: Option<usize>,
    warn: &'a dyn Fn(Warning),
    preamble: Preamble,
    columns: Columns,
    /// The first few of the sequences' names.
    names: Vec<Vec<u8>>,
    has_wanted: bool,
    /// Each has a start and an end.
    runs: Vec<(usize, usize)>,
}

impl Intervals<'_> {
    fn push(&mut self, row: Row, Range { start, end }: Range<u64>) -> Result<(), Error> {
        if end > self.len.unwrap_or(MAX_LEN) as u64 {
            return Err(row.error(match self.len {
                Some(len) => format!("the end, {end}, is past the stated length, {len}"),
                None => format!("the end, {end}, is past the length limit of {MAX_LEN} bits"),
            }));
        }
        let (start, end) = (start as usize, end as usize);
        match self.runs.last_mut() {
            _ if start == end => {}
            // Sorted rows then take only the memory of their runs.
            Some(last) if (last.0..=last.1).contains(&start) => last.1 = last.1.max(end),
            _ => try_push(&mut self.runs, (start, end))?,
        }
        Ok(())
    }

    fn check_names(&self) -> Result<(), Error> {
        let names = listed(&self.names.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let Some(wanted) = self.wanted.map(|name| quoted(name.as_bytes())) else {
            return match self.names.len() {
                0 | 1 => Ok(()),
                _ => Err(Error::AmbiguousRecord(format!(
                    "the rows name several sequences: {names}; a vector holds one"
                ))),
            };
        };
        match self.names.len() {
            _ if self.has_wanted => Ok(()),
            0 => Err(Error::invalid(format_args!("no row names a sequence, so none is {wanted}"))),
            _ => Err(Error::invalid(format_args!(
                "no row is of {wanted}; the sequences are {names}"
            ))),
        }
    }
}

impl Table for Intervals<'_> {
    fn is_row(&self, row: Row) -> bool {
        self.columns.interval(row).is_ok()
    }

    fn is_metadata(&mut self, line: u64, bytes: &[u8]) -> Result<bool, Error> {
        self.preamble.is_metadata(line, bytes)
    }

    fn layout(&mut self, head: Head) -> Result<(usize, Layout), Error> {
        if let Some((skipped, delimiter, columns)) = self.preamble.standard_body(head)? {
            self.columns = columns;
            return Ok((skipped, Layout::Rows(delimiter)));
        }
        let Body { skipped, delimiter, .. } = LINE_TESTS.body(head);
        let mut rows = head.lines[skipped..].iter().map(|line| line.split(delimiter));
        if let Some(first) = rows.find(|&row| has_ends(row) || !is_browser_line(row.bytes)) {
            self.columns = self.preamble.columns(head, &head.lines[..skipped], first, self.warn)?;
        }
        Ok((skipped, Layout::Rows(delimiter)))
    }

    fn row(&mut self, row: Row) -> Result<(), Error> {
        let Interval { name, range, .. } = match self.columns.interval(row) {
            Err(_) if is_browser_line(row.bytes) && !has_name_and_ends(row) => return Ok(()),
            interval => interval?,
        };
        let name = &*name;
        if !self.columns.are_named && name.iter().any(|&byte| is_space(byte)) {
            check_spaces(row, name)?;
        }
        let is_new = || !name.is_empty() && !self.names.iter().any(|known| known == name);
        if self.names.len() <= MOST_LISTED && is_new() {
            self.names.push(name.into());
        }
        match self.wanted.map_or(self.names.len() <= 1, |wanted| wanted.as_bytes() == name) {
            true => {
                self.has_wanted = true;
                self.push(row, range)
            }
            false => Ok(()),
        }
    }
}

/// BED may mix spaces and tabs, so a name with a space may be several fields.
fn check_spaces(row: Row, name: &[u8]) -> Result<(), Error> {
    match has_ends(Row { delimiter: None, ..row }) && !row.bytes.starts_with(b"\"") {
        true => Err(row.error(format_args!(
            "{} may be a name, or several columns; part all columns alike, or add a header",
            quoted(name)
        ))),
        false => Ok(()),
    }
}

/// Without a length, the vector ends with its last one.
pub fn read<V>(
    reader: &mut dyn Read,
    record: Option<&str>,
    (len, origin): (Option<usize>, Option<Origin>),
    builder: &mut Builder<V>,
    warn: &dyn Fn(Warning),
) -> Result<(), Error> {
    let mut intervals = Intervals {
        wanted: record,
        len,
        warn,
        preamble: Preamble::new(origin),
        columns: Columns::BED,
        names: Vec::new(),
        has_wanted: false,
        runs: Vec::new(),
    };
    table::read(reader, &mut intervals)?;
    intervals.check_names()?;
    let mut runs = intervals.runs;
    crate::cancel::sort_unstable(&mut runs);
    let len = len.or(runs.iter().map(|run| run.1).max()).unwrap_or(0);
    builder.reserve(len)?;
    for (start, end) in runs {
        builder.push_run(false, start.saturating_sub(builder.len()))?;
        builder.push_run(true, end.saturating_sub(builder.len()))?;
    }
    builder.push_run(false, len - builder.len())
}
