//! Doubts about an input that do not stop it from being read.

use std::cell::OnceCell;
use std::fmt;

use crate::Error;

/// A sign that data may have been lost or misread. It displays as a sentence for the user.
///
/// ```
/// use std::cell::RefCell;
///
/// use rank_select::formats::{Format, Input, Warning};
/// use rank_select::presets::Sparse;
///
/// let (rows, warnings) = ("10 20\n30 45\n50 60\n".as_bytes(), RefCell::new(Vec::new()));
/// let warn = |warning| warnings.borrow_mut().push(warning);
/// Input::new(Format::Positions).read_with_warnings(rows, Sparse::builder(), warn)?;
/// assert_eq!(warnings.into_inner(), [Warning::IntervalsAsPositions]);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// BGZF data lacks the empty block that ends it.
    MissingEndBlock,
    /// Zeros stand between two packed streams, where a stream may have been.
    #[non_exhaustive]
    ZerosBetweenStreams {
        /// Where they start in the packed bytes.
        offset: u64,
    },
    /// A line of words above the first FASTA record is left out.
    #[non_exhaustive]
    Title {
        /// Its number, from 1.
        line: u64,
        /// Its start, in quotes.
        text: String,
    },
    /// A line `--` was taken to end a record, and may be a part of its sequence.
    #[non_exhaustive]
    DroppedDashes {
        /// Its number, from 1.
        line: u64,
    },
    /// Rows that look like a table were read as one list of positions.
    #[non_exhaustive]
    TableAsList {
        /// The numbers in each row.
        columns: usize,
    },
    /// Rows of two rising numbers were read as positions, and may be starts and ends.
    IntervalsAsPositions,
    /// Numbers were read as positions, and may be a mask with a number for each bit.
    MaskAsPositions,
    /// Both columns of a table of patterns can be sequences. The first has small letters, and was
    /// taken for the names.
    #[non_exhaustive]
    NamesLikeSequences {
        /// The first such line's number, from 1.
        line: u64,
    },
    /// A FASTA file is empty, or has only comments.
    NoRecords,
    /// A first row of 0, 1 and so on was read as an interval, and may be the names that pandas gives
    /// to columns.
    #[non_exhaustive]
    NamesAsInterval {
        /// Its number, from 1.
        line: u64,
        /// Its start, in quotes.
        text: String,
    },
    /// Rows with no header were read as BED, and have the columns of a Picard interval list.
    #[non_exhaustive]
    ListAsBed {
        /// The first row's line, from 1.
        line: u64,
    },
}

/// Runs `read` for a caller who cannot hear warnings. One that data is probably lost is an error.
pub(crate) fn refusing_loss<T>(
    read: impl FnOnce(&dyn Fn(Warning)) -> Result<T, Error>,
) -> Result<T, Error> {
    use Warning::{DroppedDashes, MissingEndBlock, ZerosBetweenStreams};
    let loss = OnceCell::new();
    let result = read(&|warning| {
        if matches!(warning, MissingEndBlock | ZerosBetweenStreams { .. } | DroppedDashes { .. }) {
            let _ = loss.set(warning);
        }
    })?;
    loss.into_inner().map_or(Ok(result), |loss| Err(Error::invalid(loss)))
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingEndBlock => {
                f.write_str("the BGZF data lacks its last, empty block, so it may be cut short")
            }
            Self::ZerosBetweenStreams { offset } => write!(
                f,
                "zeros at offset {offset} stand between two packed streams, so data may be lost there"
            ),
            Self::Title { line, text } => write!(f, "line {line}: {text} is left out as a title"),
            Self::DroppedDashes { line } => write!(
                f,
                "line {line}: `--` is left out as a separator, but may be two gaps of the sequence; if so, join it to the line above"
            ),
            Self::TableAsList { columns } => write!(
                f,
                "each row has {columns} numbers, which do not rise across the rows, and all are read as positions; if it is a table, choose a column"
            ),
            Self::IntervalsAsPositions => f.write_str(
                "each row has two rising numbers, and both are read as positions; if they are a start and an end, read them as intervals",
            ),
            Self::MaskAsPositions => f.write_str(
                "the numbers are read as positions, but look like a mask with a digit or a number for each bit; if so, read them as text of 0 and 1",
            ),
            Self::NamesLikeSequences { line } => write!(
                f,
                "line {line}: both columns can be the sequence, and the first is taken for the name; a header that calls one `sequence` settles it"
            ),
            Self::NamesAsInterval { line, text } => write!(
                f,
                "line {line}: {text} is read as an interval, but may be the names that pandas gives to columns; if so, remove it, and else put a header above it"
            ),
            Self::ListAsBed { line } => write!(
                f,
                "line {line}: the rows are read as BED, from 0, but have a strand in the fourth column, as in Picard's lists; if they count from 1, say so"
            ),
            Self::NoRecords => f.write_str("there is no FASTA or FASTQ record"),
        }
    }
}
