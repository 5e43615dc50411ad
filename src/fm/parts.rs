//! What an index holds besides its wavelet tree. A row is a suffix's place in sorted order.
//!
//! ```text
//! fm:        [ the row of the whole text u64 | locate step u64 | extract step u64 ]
//! a vector:  marks the rows whose position is a multiple of the locate step
//! positions: for each marked row, its position over the locate step
//! rows:      for each multiple of the extract step, its row
//! records:   the program's list of FASTA records, or empty
//! ```

use super::packed::Packed;
use super::{Marks, Sampling};
use crate::Error;
use crate::file::Stored;
use crate::storage::Reader;
use crate::wavelet::Tree;

/// For each symbol, the first row that starts with it; then the number of rows.
pub type FirstRows = [usize; 257];

#[derive(Clone)]
pub struct Parts {
    pub sampling: Sampling,
    text_row: usize,
    first_rows: Box<FirstRows>,
    pub(super) marks: Marks,
    pub(super) positions: Packed,
    pub(super) rows: Packed,
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub records: crate::storage::Section,
}

impl Parts {
    pub fn open(reader: &mut Reader, tree: &Tree) -> Result<Self, Error> {
        let [text_row, locate_step, extract_step] = reader.numbers("fm")?;
        let (sampling, len) = (Sampling::new(locate_step, extract_step), tree.symbols);
        if sampling != (Sampling { locate_step, extract_step }) || text_row > len {
            return Err(Error::damaged("its index parameters are out of range"));
        }
        let mut first_rows = Box::new([1; 257]);
        (0..256)
            .for_each(|symbol| first_rows[symbol + 1] = first_rows[symbol] + tree.counts[symbol]);
        Ok(Self {
            sampling,
            text_row,
            first_rows,
            marks: Marks::__open(reader)?,
            positions: Packed::open(reader, "positions", sampling.max_locate_sample(len))?,
            rows: Packed::open(reader, "rows", len)?,
            records: reader.at_least("records", 0)?,
        })
    }

    /// The BWT leaves out the row of the whole text, so that no byte is reserved as an end marker.
    #[inline(always)]
    pub(super) fn in_bwt(&self, row: usize) -> usize {
        row - usize::from(row > self.text_row)
    }

    /// The row that occurrence `rank` of `symbol` in the BWT leads to; at most the number of rows.
    #[inline(always)]
    pub(super) fn row_of(&self, symbol: u8, rank: usize) -> usize {
        self.first_rows[usize::from(symbol)].wrapping_add(rank).min(self.first_rows[256])
    }
}
