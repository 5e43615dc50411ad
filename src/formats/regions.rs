//! Lists of regions in named sequences: BED, VCF, GFF, GTF, a Picard interval list, a table of
//! starts and ends, or one written region on each line.
//!
//! ```
//! use rank_select::formats::regions::{Region, read};
//!
//! let (list, mut found) = ("chr1:3-7\nchr1\t2\t7\tgene\t0\t-\n", Vec::new());
//! let is_region = |text: &[u8]| text.starts_with(b"chr1:");
//! read(list.as_bytes(), is_region, |_| (), |_line, region| {
//!     if let Region::Interval { range, strand, .. } = region {
//!         found.push((range, strand.to_vec()));
//!     }
//!     Ok(())
//! })?;
//! assert_eq!(found, [(2..7, b"-".to_vec())]);
//! # Ok::<(), rank_select::Error>(())
//! ```

use std::io::Read;
use std::ops::Range;

use super::intervals::{self, Columns, Interval, Preamble};
use super::tables::fields::{is_space, trim};
use super::tables::table::{self, Head, Layout, Row, Table};
use super::tables::titles::{Body, LineTests, find_column, is_browser_line, is_named};
use super::text::quoted;
use super::{Origin, Warning};
use crate::Error;

const REGION_NAMES: [&str; 7] =
    ["region", "regions", "locus", "loci", "location", "coordinates", "interval"];
const RECORD_NAMES: [&str; 7] = ["name", "names", "id", "record", "chrom", "chromosome", "contig"];

/// One row of a list.
///
/// ```
/// use rank_select::formats::regions::{Region, read};
///
/// let mut bases = 0;
/// read(&b"chr1\t2\t7\n"[..], |word| word == b"chr1", |_| (), |_, region| {
///     if let Region::Interval { range, .. } = region {
///         bases += range.end - range.start;
///     }
///     Ok(())
/// })?;
/// assert_eq!(bases, 5);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Region<'a> {
    /// A region in one word, such as `chr1` or `chr1:3-7`, for the caller to take apart. For a
    /// FASTA header it is the record's name.
    Written(&'a [u8]),
    /// A row of a table.
    #[non_exhaustive]
    Interval {
        /// The sequence's name.
        name: &'a [u8],
        /// The offsets in it, counted from 0, with the end excluded.
        range: Range<u64>,
        /// The strand's column as it is written. It is empty if the row has none.
        strand: &'a [u8],
    },
}

struct Regions<'a> {
    is_region: &'a dyn Fn(&[u8]) -> bool,
    warn: &'a dyn Fn(Warning),
    take: &'a mut dyn FnMut(u64, Region) -> Result<(), Error>,
    preamble: Preamble,
    columns: Option<Columns>,
    /// The column of written regions, if a header names one.
    written_column: Option<usize>,
}

fn has_range(text: &[u8]) -> bool {
    let range = text.rsplit(|&byte| byte == b':').next().filter(|range| range.len() < text.len());
    range.is_some_and(|range| range.first().is_some_and(u8::is_ascii_digit))
}

impl Regions<'_> {
    /// The region that a row has in one word, if it is one that the caller knows.
    fn known<'a>(&self, row: Row<'a>) -> Option<&'a [u8]> {
        let (line, mut filled) = (trim(row.bytes), row.filled().map(|(_, field)| field));
        let is_known = |text: &&[u8]| (self.is_region)(text);
        let alone = filled.clone().next().filter(|_| filled.clone().nth(1).is_none());
        let alone = alone.map(|field| [field.name(), field.value()]);
        let whole = alone.into_iter().flatten().chain([line]).find(is_known);
        whole.or_else(|| {
            let mut ranged =
                filled.by_ref().map(|field| field.value()).filter(|text| has_range(text));
            let only =
                ranged.next().filter(|_| ranged.next().is_none() && !intervals::has_ends(row));
            only.filter(is_known)
        })
    }

    fn take_interval(&mut self, row: Row) -> Result<(), Error> {
        let Interval { name, range, strand } =
            self.columns.unwrap_or(Columns::BED).interval(row)?;
        match name.is_empty() {
            true => Err(row.error(format_args!(
                "expected a sequence's name, a start and an end, but found {}",
                quoted(row.bytes)
            ))),
            false => (self.take)(row.line, Region::Interval { name: &name, range, strand }),
        }
    }

    /// The region that a row has in one word, unless it is an interval.
    fn written<'a>(&self, row: Row<'a>) -> Option<Region<'a>> {
        let first = row.filled().next().map_or(&[][..], |(_, field)| field.name());
        Some(match (self.known(row), self.written_column, first) {
            (_, Some(column), _) if row.width() > 1 => Region::Written(row.value(column)),
            (Some(known), ..) => Region::Written(known),
            (.., [b'>', ..]) => {
                let header =
                    trim(row.bytes).splitn(2, |&byte| byte == b'>').last().map_or(first, trim);
                let word = header.split(|&byte| is_space(byte)).next().unwrap_or_default();
                let names = [
                    word,
                    trim(&first[1..]).split(|&byte| is_space(byte)).next().unwrap_or_default(),
                ];
                Region::Written(
                    names.into_iter().find(|name| (self.is_region)(name)).unwrap_or(word),
                )
            }
            _ if row.filled().count() == 1 => Region::Written(first),
            _ if has_range(first) && !intervals::has_ends(row) => Region::Written(trim(row.bytes)),
            _ => return None,
        })
    }
}

impl Table for Regions<'_> {
    fn is_verbatim(&self, line: &[u8]) -> bool {
        (self.is_region)(line)
    }

    fn is_row(&self, row: Row) -> bool {
        self.known(row).is_some()
            || self.columns.is_some_and(|columns| columns.interval(row).is_ok())
    }

    fn is_metadata(&mut self, line: u64, bytes: &[u8]) -> Result<bool, Error> {
        Ok(self.preamble.is_metadata(line, bytes)? && !self.is_verbatim(trim(bytes)))
    }

    fn layout(&mut self, head: Head) -> Result<(usize, Layout), Error> {
        if let Some((skipped, delimiter, columns)) = self.preamble.standard_body(head)? {
            self.columns = Some(columns);
            return Ok((skipped, Layout::Rows(delimiter)));
        }
        let is_written = |row: Row| match row.delimiter {
            // A comma may group the digits of a region, and a name may have any delimiter in it.
            Some(_) if self.is_verbatim(trim(row.bytes)) && row.filled().count() > 1 => false,
            _ => self.known(row).is_some() || row.value(0).starts_with(b">"),
        };
        let is_row = |row: Row| {
            is_written(row) || (intervals::has_ends(row) && !self.is_verbatim(trim(row.bytes)))
        };
        let names_columns = |row: Row| {
            let has_name = row.filled().any(|(_, name)| {
                is_named(name.text, &REGION_NAMES) || is_named(name.text, &RECORD_NAMES)
            });
            let is_sentence = row.delimiter.is_none() && row.width() > 1;
            intervals::names_columns(row) || (has_name && !is_sentence && !is_row(row))
        };
        let tests = LineTests {
            is_row: &is_row,
            names_columns: &names_columns,
            warn_of_words: Some(self.warn),
        };
        let Body { skipped, header, delimiter } = tests.body(head);
        let header = header.map(|header| header.split(delimiter));
        let mut rows = head.lines[skipped..].iter().map(|line| line.split(delimiter));
        let has_ends =
            |row| intervals::has_ends(row) || header.is_some_and(intervals::names_columns);
        let first = rows.find(|&row| has_ends(row) && self.known(row).is_none());
        let columns = |first| self.preamble.columns(head, &head.lines[..skipped], first, self.warn);
        self.columns = first.map(columns).transpose()?;
        let header = header.filter(|header| first.is_none() && header.filled().count() > 1);
        self.written_column = header.and_then(|header| find_column(header, &REGION_NAMES));
        Ok((skipped, Layout::Rows(delimiter)))
    }

    fn row(&mut self, row: Row) -> Result<(), Error> {
        let is_setting = is_browser_line(row.bytes) && !intervals::has_name_and_ends(row);
        if is_setting && self.known(row).is_none() {
            return Ok(());
        }
        match self.written(row).filter(|_| !self.columns.is_some_and(Columns::is_standard)) {
            Some(region) => (self.take)(row.line, region),
            None => self.take_interval(row),
        }
    }
}

/// Hands `take` each region with the number of its line. The text must not be packed.
///
/// `is_region` tells whether a word names one of your sequences, or a part of one. Such a word is
/// never taken for a title, a comment or several fields.
///
/// # Errors
/// If the text cannot be read, if a row is malformed, or if `take` fails.
pub fn read(
    reader: impl Read,
    is_region: impl Fn(&[u8]) -> bool,
    warn: impl Fn(Warning),
    take: impl FnMut(u64, Region) -> Result<(), Error>,
) -> Result<(), Error> {
    read_with_origin(reader, None, is_region, warn, take).map_err(Error::generalized)
}

/// [`read`], which may be told how a table of starts and ends counts.
///
/// # Errors
/// As for `read`. Without an origin, a table that may count from 1 is [`Error::AmbiguousOrigin`].
pub fn read_with_origin(
    mut reader: impl Read,
    origin: Option<Origin>,
    is_region: impl Fn(&[u8]) -> bool,
    warn: impl Fn(Warning),
    mut take: impl FnMut(u64, Region) -> Result<(), Error>,
) -> Result<(), Error> {
    let (is_region, warn, take, preamble) = (&is_region, &warn, &mut take, Preamble::new(origin));
    table::read(
        &mut reader,
        &mut Regions { is_region, warn, take, preamble, columns: None, written_column: None },
    )
}
