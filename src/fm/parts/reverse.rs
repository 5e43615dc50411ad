//! The second half of a bidirectional index: that of the reversed text, with no samples.
//!
//! ```text
//! reverse: [ the row of the whole reversed text u64 ]
//! then a vector of the index's combination, its tree's tables, and a start table
//! ```

use std::sync::Arc;

use super::starts::Starts;
use crate::Error;
use crate::RankSelect;
use crate::backend::Cpu;
use crate::fm::steps::{Rows, Steps};
use crate::storage::{Reader, Sections};
use crate::vector::Core;
use crate::wavelet::BitRanks;
use crate::wavelet::{Tree, Walks};

pub use crate::file::REVERSE_SECTION as SECTION;

/// Opens a vector of the index's combination.
pub type OpenBits<'a> = &'a dyn Fn(&mut Reader, Cpu) -> Result<Arc<dyn BitRanks>, Error>;

pub fn open_bits<V: RankSelect>(reader: &mut Reader, cpu: Cpu) -> Result<Arc<dyn BitRanks>, Error> {
    Ok(Arc::new(Core::<V::__Layout>::open_with(reader, Core::<V::__Layout>::SIZES, cpu)?))
}

#[derive(Clone)]
pub struct Reverse {
    bits: Arc<dyn BitRanks>,
    vector: Sections,
    tree: Arc<Tree>,
    rows: Rows,
    pub starts: Starts,
}

impl Reverse {
    pub fn open(
        reader: &mut Reader,
        forward: &Tree,
        separator: Option<u8>,
        open_bits: OpenBits,
        cpu: Cpu,
    ) -> Result<Self, Error> {
        let [text_row] = reader.numbers(SECTION)?;
        let (bits, vector) = reader.record(|reader| open_bits(reader, cpu))?;
        let tree = Arc::new(Tree::open(reader, bits.counts().len)?);
        if tree.counts != forward.counts || text_row > tree.symbols {
            return Err(Error::damaged("its two directions disagree on the text"));
        }
        let (rows, starts) =
            (Rows::new(&tree, text_row, separator), Starts::open(reader, tree.symbols)?);
        Ok(Self { bits, vector, tree, rows, starts })
    }

    pub fn set_backend(&mut self, open_bits: OpenBits, cpu: Cpu) -> Result<(), Error> {
        self.vector.open(|reader| open_bits(reader, cpu)).map(|bits| self.bits = bits)
    }

    pub fn steps(&self) -> Steps<'_> {
        Steps { walks: Walks { tree: &self.tree, bits: &*self.bits }, rows: &self.rows }
    }

    pub fn derived_bytes(&self) -> usize {
        self.tree.derived_bytes + Rows::HEAP_BYTES
    }
}
