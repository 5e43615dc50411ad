//! The paper's select table. A block is ℓ consecutive ones, and spans the bits from its first one
//! up to the next block's.
//!
//! ```text
//! t-counts:  [ length u64 | ones u64 | position steps u64 | offset steps u64 ]
//! t-steps:   see `Steps`: those of the positions, then those of the offsets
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

mod encoder;
mod query;
mod steps;

pub use encoder::{TableEncoder, TableRecipe};
use steps::Steps;

use super::pipeline::Query;
use super::{Counts, Layout};
use crate::Error;
use crate::kernel::Kernel;
use crate::storage::{Clamped, Reader, Section};

const POSITION_BYTES: usize = 4;
const BASE_BYTES: usize = 4;

const fn entry_bytes(wide: bool) -> usize {
    POSITION_BYTES + if wide { BASE_BYTES } else { 2 }
}

#[derive(Clone)]
pub struct Table<
    const ONES_PER_BLOCK: usize,
    const SPARSE_THRESHOLD: usize,
    const SUPERBLOCK: usize,
    const WIDE: bool,
    const ENCODING_BITS: u32,
>(Parts);

#[derive(Clone)]
struct Parts {
    counts: Counts,
    position_steps: Steps,
    offset_steps: Steps,
    /// Has an entry for each block and one more.
    entries: Section,
    /// Has a base for each superblock, unless the entries are wide.
    bases: Section,
    data: Clamped,
}

impl<
    const ONES_PER_BLOCK: usize,
    const SPARSE_THRESHOLD: usize,
    const SUPERBLOCK: usize,
    const WIDE: bool,
    const ENCODING_BITS: u32,
> Layout for Table<ONES_PER_BLOCK, SPARSE_THRESHOLD, SUPERBLOCK, WIDE, ENCODING_BITS>
{
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let [len, ones, position_steps, offset_steps] = reader.numbers("t-counts")?;
        let counts = Counts::checked(len, ones)?;
        let [position_steps, offset_steps] = Steps::open(reader, position_steps, offset_steps)?;
        let blocks = ones.div_ceil(ONES_PER_BLOCK) as u64;
        let entries = reader.at_least("t-entries", (blocks + 1) * entry_bytes(WIDE) as u64)?;
        let superblocks = if WIDE { 0 } else { blocks.div_ceil(SUPERBLOCK as u64) };
        let bases = reader.at_least("t-bases", superblocks * BASE_BYTES as u64)?;
        let data = Clamped::open(reader, "t-blocks")?;
        Ok(Self(Parts { counts, position_steps, offset_steps, entries, bases, data }))
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        self.0.counts
    }

    #[inline(always)]
    fn select1_query(&self, kernel: impl Kernel) -> impl Query<Answer = Option<usize>> {
        query::Select::<_, ONES_PER_BLOCK, SPARSE_THRESHOLD, SUPERBLOCK, WIDE, ENCODING_BITS> {
            table: &self.0,
            kernel,
        }
    }
}
