//! The paper's select table. A block is ℓ consecutive ones, and spans the bits from its first one
//! up to the next block's.
//!
//! ```text
//! t-counts:  [ length u64 | ones u64 | position wraps u64 | offset wraps u64 ]
//! t-steps:   see `Wraps`: those of the positions, then those of the offsets
//! t-entries: [ first position u32 | address ] for each block, and one more to end the last
//! t-bases:   [ byte offset u32 ] for each superblock; empty for basic
//! t-blocks:  for each superblock [ sparse blocks | dense blocks ], with its base between them
//! ```
//!
//! | Span | Stored | Address (2 bytes, the encoding in its top bits) |
//! |---|---|---|
//! | ℓ: a run | nothing | |
//! | up to thr: dense | the bits after the first one, verbatim or without mono-pairs | bytes after the base |
//! | more: sparse | ℓ - 1 positions as u32 | sparse blocks between it and the base |
//!
//! In basic every block is its own superblock, and the address is the 4-byte base itself.
//! The last block is completed with imaginary ones.

mod cutter;
mod encoder;
mod query;
mod wraps;

pub use encoder::{TableEncoder, TableRecipe};
use wraps::Wraps;

use super::codec::Rule;
use super::constants::{Constants, TableSizes};
use super::pipeline::{self, Query};
use super::{CACHED_BYTES, Counts, Layout, Recipe, single};
use crate::Error;
use crate::backend::Cpu;
use crate::kernel::Kernel;
use crate::storage::{Clamped, Reader, Section};

pub const POSITION_BYTES: usize = 4;
const BASE_BYTES: usize = 4;

const fn entry_bytes(wide: bool) -> usize {
    POSITION_BYTES + if wide { BASE_BYTES } else { 2 }
}

#[derive(Clone)]
pub struct Table<G> {
    sizes: G,
    counts: Counts,
    position_wraps: Wraps,
    offset_wraps: Wraps,
    /// Has an entry for each block and one more.
    entries: Section,
    /// Has a base for each superblock, unless the entries are wide.
    bases: Section,
    data: Clamped,
}

impl<G: Constants<TableSizes>> Layout for Table<G> {
    type Sizes = TableSizes;
    const FIXED: Option<TableSizes> = G::FIXED;

    fn recipe(sizes: TableSizes, rule: Rule) -> Recipe {
        Recipe { table: Some(TableRecipe { sizes, rule }), ..Recipe::default() }
    }

    fn open(reader: &mut Reader, sizes: TableSizes) -> Result<Self, Error> {
        let sizes = G::new(sizes);
        let TableSizes { ones_per_block, blocks_per_superblock, wide, .. } = sizes.get();
        let [len, ones, position_wraps, offset_wraps] = reader.numbers("t-counts")?;
        let counts = Counts::checked(len, ones)?;
        let [position_wraps, offset_wraps] = Wraps::open(reader, position_wraps, offset_wraps)?;
        let blocks = ones.div_ceil(ones_per_block) as u64;
        let entries = reader.at_least("t-entries", (blocks + 1) * entry_bytes(wide) as u64)?;
        let superblocks = if wide { 0 } else { blocks.div_ceil(blocks_per_superblock as u64) };
        let bases = reader.at_least("t-bases", superblocks * BASE_BYTES as u64)?;
        let data = Clamped::open(reader, "t-blocks")?;
        Ok(Self { sizes, counts, position_wraps, offset_wraps, entries, bases, data })
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        self.counts
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        query::Select { table: self, kernel }.answer(index)
    }

    #[inline(never)]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        let select = &|index| single::select1(self, cpu, index);
        let is_cached = self.entries.len() + self.data.len() < CACHED_BYTES;
        pipeline::dispatch_rounds!(
            cpu,
            for Self,
            has_lanes: false,
            skip_if: is_cached,
            |kernel| pipeline::in_rounds(query::Select { table: self, kernel }, indexes, answers),
            else (select, indexes, answers)
        )
    }
}
