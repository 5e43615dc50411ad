//! Tables whose rows are intervals, for a vector's bits and for lists of regions.
//!
//! What a file says of itself comes first: the marks of a [`standard`], and else the [`names`] in its
//! header. Only a file that says nothing is taken for BED, or for bare starts and ends. [`columns`] then
//! reads each row.

mod columns;
mod names;
mod standard;
pub mod vector;

pub use columns::{Columns, Interval, has_ends, has_name_and_ends};
use names::Header;
pub use names::names_columns;
use standard::{Mark, Standard};

use super::Warning;
use super::tables::fields::DELIMITERS;
use super::tables::table::{Head, Line, Row};
use super::tables::titles::{LineTests, is_browser_line, is_numeric, starts_with_word};
use super::text::{at_line, quoted};
use crate::Error;

/// The number of a sequence's first position in a table.
///
/// ```
/// use rank_select::formats::{Format, Input, Origin};
/// use rank_select::{RankSelect, presets::Runs};
///
/// let table = "ID,chrom,loc.start,loc.end\ns1,7,3,5\n".as_bytes();
/// let input = Input::new(Format::Intervals).with_origin(Origin::One);
/// assert!(input.read(table, Runs::builder())?.iter_ones().eq([2, 3, 4]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Positions count from 0, and an interval excludes its end, as in BED.
    Zero,
    /// Positions count from 1, and an interval includes its end, as in GFF.
    One,
}

/// What is known of a file before its rows are read.
#[derive(Default)]
pub struct Preamble {
    /// What the caller has stated.
    origin: Option<Origin>,
    standard: Option<Standard>,
    has_rows: bool,
    /// GFF3 may end with the sequences themselves.
    is_in_fasta: bool,
}

/// Where the rows of a standard begin, what parts their fields, and their columns.
pub type StandardBody = (usize, Option<u8>, Columns);

fn delimiters() -> impl Iterator<Item = Option<u8>> + Clone {
    DELIMITERS.into_iter().map(Some).chain([None])
}

impl Preamble {
    pub fn new(origin: Option<Origin>) -> Self {
        Self { origin, ..Self::default() }
    }

    /// See [`Table::is_metadata`](crate::formats::tables::table::Table::is_metadata).
    pub fn is_metadata(&mut self, line: u64, bytes: &[u8]) -> Result<bool, Error> {
        let is_gff = self.standard == Some(Standard::Gff);
        self.is_in_fasta |= is_gff && (bytes.starts_with(b">") || bytes.starts_with(b"##FASTA"));
        if self.is_in_fasta {
            return Ok(true);
        }
        match Mark::of(bytes) {
            Some(Mark::Other(name)) => Err(at_line(
                line,
                format_args!("this is {name}, which is not read as intervals; convert it to BED"),
            )),
            Some(Mark::Of(standard)) if self.has_rows && self.standard != Some(standard) => {
                Err(at_line(
                    line,
                    format_args!(
                        "{standard} starts here, below rows of another kind; give each its own file"
                    ),
                ))
            }
            Some(Mark::Of(standard)) => {
                self.standard = Some(standard);
                Ok(true)
            }
            None if self.has_rows || bytes.trim_ascii_start().starts_with(b"#") => Ok(false),
            None => {
                let is_row = |row| has_ends(row) || self.standard.is_some_and(|own| own.fits(row));
                self.has_rows =
                    delimiters().any(|delimiter| is_row(Row { line, bytes, delimiter }));
                Ok(false)
            }
        }
    }

    /// The rows of a file that has the marks of a standard, or the very columns of GFF and no header.
    pub fn standard_body(&mut self, head: Head) -> Result<Option<StandardBody>, Error> {
        let standard = self.standard.unwrap_or(Standard::Gff);
        let delimiter = |line: &Line| delimiters().find(|&own| standard.fits(line.split(own)));
        let is_title = |line: &&Line| {
            let has_numbers =
                |own| line.split(own).filled().skip(1).any(|(_, field)| is_numeric(field.text));
            let has_values = delimiters().flatten().any(|own| has_numbers(Some(own)));
            let is_words = starts_with_word(line) && !has_values && !has_ends(line.split(None));
            delimiter(line).is_none() && (is_browser_line(&line.bytes) || is_words)
        };
        let skipped = head.lines.iter().take_while(is_title).count();
        let (titles, first) = (&head.lines[..skipped], head.lines.get(skipped));
        let has_header =
            titles.iter().any(|line| delimiters().any(|own| names_columns(line.split(own))));
        let delimiter = match first.map(|first| (first, delimiter(first))) {
            None | Some((_, None)) if self.standard.is_none() => return Ok(None),
            _ if self.standard.is_none() && has_header => return Ok(None),
            Some((first, None)) => return Err(standard.misfit(first.split(None))),
            found => found.and_then(|(_, delimiter)| delimiter).unwrap_or(Some(b'\t')),
        };
        if self.origin == Some(Origin::Zero) {
            return Err(Error::invalid(format_args!(
                "this is {standard}, which counts from 1, not 0"
            )));
        }
        self.standard = Some(standard);
        Ok(Some((skipped, delimiter, Columns::of_standard(standard))))
    }

    /// The columns of any other table. `above` are the lines before its first row.
    pub fn columns(
        &self,
        head: Head,
        above: &[Line],
        first: Row,
        warn: &dyn Fn(Warning),
    ) -> Result<Columns, Error> {
        let columns = match Header::find(head, above, first) {
            Some(header) => header.columns(first, self.origin)?,
            None => {
                standard::check_unmarked(first, self.origin, warn)?;
                if names::counts_columns(first) {
                    warn(Warning::NamesAsInterval { line: first.line, text: quoted(first.bytes) });
                }
                Columns::in_order(first, 0)
            }
        };
        Ok(columns.counting_from(self.origin.unwrap_or(Origin::Zero)))
    }
}

/// How to know the lines of a table that holds only intervals.
pub const LINE_TESTS: LineTests =
    LineTests { is_row: &has_ends, names_columns: &names_columns, warn_of_words: None };
