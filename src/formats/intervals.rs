//! The `intervals` format. Its time and memory follow the rows, never the length.

use std::io::Read;
use std::ops::Range;

use super::bed::{self, Columns, Interval};
use super::table::{self, Head, Layout, Row, Table};
use super::text::{MOST_LISTED, listed, quoted};
use super::titles::{Body, LineTests, is_browser_line};
use crate::{Builder, Error, MAX_LEN};

#[derive(Default)]
struct Intervals<'a> {
    wanted: Option<&'a str>,
    len: Option<usize>,
    columns: Columns,
    /// The first few of the sequences' names.
    names: Vec<Vec<u8>>,
    has_wanted: bool,
    runs: Vec<Range<usize>>,
}

impl Intervals<'_> {
    fn push(&mut self, row: Row, Range { start, end }: Range<u64>) -> Result<(), Error> {
        if end > self.len.unwrap_or(MAX_LEN) as u64 {
            return Err(row.error(match self.len {
                Some(len) => format!("the end, {end}, is past the stated length, {len}"),
                None => format!("the end, {end}, is past the length limit of {MAX_LEN} bits"),
            }));
        }
        let run = start as usize..end as usize;
        match self.runs.last_mut() {
            _ if run.is_empty() => {}
            // Sorted rows then take only the memory of their runs.
            Some(last) if (last.start..=last.end).contains(&run.start) => {
                last.end = last.end.max(run.end)
            }
            _ => {
                let bytes = 2 * size_of_val(&self.runs[..]) as u64;
                self.runs.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
                self.runs.push(run);
            }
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

    fn layout(&mut self, head: Head) -> Result<(usize, Layout), Error> {
        let tests = LineTests {
            is_row: &bed::has_ends,
            names_columns: &bed::names_columns,
            warn_of_words: None,
        };
        let Body { skipped, header, delimiter } = tests.body(head);
        let mut rows = head.lines[skipped..].iter().map(|line| line.split(delimiter));
        self.columns = match rows.find(|&row| bed::has_ends(row) || !is_browser_line(row.bytes)) {
            Some(first) => Columns::new(header.map(|header| header.split(delimiter)), first)?,
            None => Columns::BED,
        };
        Ok((skipped, Layout::Rows(delimiter)))
    }

    fn row(&mut self, row: Row) -> Result<(), Error> {
        let Interval { name, range, .. } = match self.columns.interval(row) {
            Err(_) if is_browser_line(row.bytes) && !bed::has_name_and_ends(row) => return Ok(()),
            interval => interval?,
        };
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

/// Without a length, the vector ends with its last one.
pub fn read<V>(
    reader: &mut dyn Read,
    record: Option<&str>,
    len: Option<usize>,
    builder: &mut Builder<V>,
) -> Result<(), Error> {
    let mut intervals = Intervals { wanted: record, len, ..Intervals::default() };
    table::read(reader, &mut intervals)?;
    intervals.check_names()?;
    let mut runs = intervals.runs;
    runs.sort_unstable_by_key(|run| run.start);
    let len = len.or(runs.iter().map(|run| run.end).max()).unwrap_or(0);
    builder.reserve(len)?;
    for run in runs {
        builder.push_run(false, run.start.saturating_sub(builder.len()))?;
        builder.push_run(true, run.end.saturating_sub(builder.len()))?;
    }
    builder.push_run(false, len - builder.len())
}
