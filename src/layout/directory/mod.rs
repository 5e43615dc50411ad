//! A directory turns a block's number into its rank, its address and its encoding.
//!
//! | Directory | Variants | Bytes for each block | Bytes for each superblock |
//! |---|---|---|---|
//! | [`Wide`] | basic | 8 | |
//! | [`Masked`] | bch | 2 | 8 and a bit for each block |
//! | [`Offsets`] | mpe1, mpe2, mpe3, mix | 4 | 8 |
//! | [`Slots`] | cf | 4 or 8 | |
//! | [`Inline`] | cfc | 4, unless its superblock has one digit | 8 or 12 |
//!
//! Except in cfc, an entry starts with the low bits of the number of ones before its block. That
//! carries the same information as the paper's difference from the superblock's base, and adjacent
//! entries can be subtracted and searched across superblocks. The difference of two is the block's
//! count, which tells a mono-block.
//!
//! The `blocks` section starts with a block of zeros and ends with an unused window, so that a read
//! of a fixed width around any block stays inside it.

mod inline;
pub mod masked;
pub mod offsets;
pub mod slots;
mod top;
pub mod wide;
mod writer;

pub use inline::Inline;
pub use masked::Masked;
pub use offsets::Offsets;
pub use slots::Slots;
use top::Top;
pub use wide::Wide;
pub use writer::Writer;

use super::codec::Body;
use crate::Error;
use crate::kernel::{EntrySearch, Kernel};
use crate::storage::{Clamped, Reader, Section};

/// How many entries past the last block a search may read.
pub const MAX_WINDOW: usize = 32;

/// Keeps every entry of a search within 2^15 occurrences of the target.
const MAX_WINDOW_BYTES_COVERED: usize = (1 << 14) / 8;

#[derive(Clone, Copy, Default)]
pub struct Block {
    /// The ones before the block.
    pub rank: usize,
    pub is_mono: bool,
    pub body: Body,
}

impl Block {
    #[inline(always)]
    fn new(rank: usize, body: Body, block_bits: usize) -> Self {
        Self { rank, is_mono: (body.ones as usize).is_multiple_of(block_bits), body }
    }
}

/// The sections that every directory has.
#[derive(Clone)]
pub struct Common {
    entries: Section,
    top: Top,
    pub data: Clamped,
}

impl Common {
    fn open(reader: &mut Reader, last_block: usize, entry_bytes: usize) -> Result<Self, Error> {
        let entries = reader.at_least("entries", entry_count(last_block) * entry_bytes as u64)?;
        Ok(Self { entries, top: Top::open(reader)?, data: Clamped::open(reader, "blocks")? })
    }
}

/// The entries that must exist, padding included.
fn entry_count(last_block: usize) -> u64 {
    (last_block + MAX_WINDOW + 2) as u64
}

/// The superblocks that those entries lie in.
fn superblock_count(last_block: usize, blocks_per_superblock: usize) -> u64 {
    entry_count(last_block).div_ceil(blocks_per_superblock as u64)
}

/// The value at most 2^`bits` - 1 above `base` whose low bits are those of `low`.
#[inline(always)]
fn widen(base: u32, low: u32, bits: u32) -> u32 {
    base.wrapping_add(low.wrapping_sub(base) & !(u32::MAX << bits))
}

/// The unsafe methods take an index of at most `last_block + MAX_WINDOW`, where `last_block` is
/// the one that `open` was given.
pub trait Directory: Clone + Send + Sync + 'static {
    const BLOCK_BYTES: usize;
    const BLOCK_BITS: usize = Self::BLOCK_BYTES * 8;
    const ENTRY_BYTES: usize;
    /// The entries that select compares at once. More of them miss less often, and touch more lines.
    const WINDOW: usize = {
        let (widest, covered) =
            (128 / Self::ENTRY_BYTES, MAX_WINDOW_BYTES_COVERED / Self::BLOCK_BYTES);
        let window = if widest < covered { widest } else { covered };
        if window < MAX_WINDOW { window } else { MAX_WINDOW }
    };

    fn open(reader: &mut Reader, last_block: usize) -> Result<Self, Error>;

    fn common(&self) -> &Common;

    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW`.
    unsafe fn block_unchecked(&self, kernel: impl Kernel, index: usize) -> Block;

    #[inline(always)]
    fn entry_offset(&self, index: usize) -> usize {
        index * Self::ENTRY_BYTES
    }

    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW`.
    #[inline(always)]
    unsafe fn low_rank_unchecked(&self, index: usize) -> u16 {
        // SAFETY: `open` checked that the entry exists.
        unsafe { self.common().entries.read_unchecked(self.entry_offset(index), 2) as u16 }
    }

    /// How many of the `WINDOW` entries from `first` on are at most the target.
    ///
    /// # Safety
    /// `first` must be at most `last_block`.
    #[inline(always)]
    unsafe fn search_unchecked(
        &self,
        kernel: impl Kernel,
        first: usize,
        search: EntrySearch,
    ) -> usize {
        let (offset, len) = (self.entry_offset(first), Self::WINDOW * Self::ENTRY_BYTES);
        // SAFETY: `open` checked that `MAX_WINDOW` entries follow the last block.
        kernel.count_at_most(unsafe { self.common().entries.slice_unchecked(offset, len) }, search)
    }

    /// Asks for what `prefetch_block` itself must read.
    #[inline(always)]
    fn prefetch_early(&self, _index: usize) {}

    /// Asks for the lines where a block probably is, before its entry has been read.
    #[inline(always)]
    fn prefetch_guess(&self, _index: usize) {}

    #[inline(always)]
    fn prefetch_base(&self, _index: usize) {}

    #[inline(always)]
    fn prefetch_block(&self, index: usize) {
        // The next entry is sometimes on another line, and one stall costs more than many prefetches.
        self.common().entries.prefetch_range(self.entry_offset(index), 2 * Self::ENTRY_BYTES);
        self.prefetch_base(index);
    }

    #[inline(always)]
    fn prefetch_window(&self, first: usize) {
        self.common()
            .entries
            .prefetch_range(self.entry_offset(first), Self::WINDOW * Self::ENTRY_BYTES);
        self.prefetch_base(first);
        self.prefetch_base(first + Self::WINDOW - 2);
    }
}
