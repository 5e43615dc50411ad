//! Doubts about an input that do not stop it from being read.

use std::fmt;

/// A sign that data may have been lost or misread. It displays as a sentence for the user.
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
        }
    }
}
