//! A directory turns a block's number into its rank, its address and its encoding, and
//! writes those down.
//!
//! | Directory | Bytes for each block | Bytes for each superblock |
//! |---|---|---|
//! | [`Middles`] | 2 | 16 |
//! | [`MiddleOffsets`] | 4 | 8 |
//! | [`Wide`] | 8 | |
//! | [`Masked`] | 2 | 8 and a bit for each block |
//! | [`Offsets`] | 4 | 8 |
//! | [`Slots`] | 4 or 8 | |
//! | [`Inline`] | 4, unless its superblock has one digit | 8 or 12 |
//!
//! Except in `Inline`, an entry starts with the low bits of the number of ones before its block. That
//! carries the same information as the paper's difference from the superblock's base, and adjacent
//! entries can be subtracted and searched across superblocks. The difference of two is the block's
//! count, which tells a mono-block.
//!
//! The `blocks` section starts with a block of zeros and ends with an unused window, so that a read
//! of a fixed width around any block stays inside it.

mod block_lanes;
mod inline;
mod masked;
mod middle_offsets;
mod middles;
mod offsets;
mod slots;
mod top;
mod wide;
mod writer;

pub use inline::Inline;
pub use masked::Masked;
pub use middle_offsets::MiddleOffsets;
pub use middles::Middles;
pub use offsets::Offsets;
pub use slots::Slots;
use top::Top;
pub use wide::Wide;
pub use writer::{Writer, Writing};

use super::codec::sides::EndLanes;
use super::codec::{Body, Form};
use super::constants::{BlockSizes, Constants};
use crate::Error;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{EntryTarget, Kernel};
use crate::storage::{Clamped, Reader, Section};
use block_lanes::BlockLanes;

/// How many entries past the last block a search may read.
pub const MAX_WINDOW: usize = 32;

/// Keeps every entry of a search within 2^15 occurrences of the target.
const MAX_WINDOW_BYTES_COVERED: usize = (1 << 14) / 8;

/// Such samples cost at most 0.008 of the plain vector, and are about half a window apart.
const CLOSE_BITS_PER_SAMPLE: usize = 4032;

/// The blocks between which an occurrence lies.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub first: u32,
    pub last: u32,
}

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

/// What every directory has.
#[derive(Clone)]
pub struct Common<G> {
    sizes: G,
    entries: Section,
    pub top: Top,
    pub data: Clamped,
}

impl<G> Common<G> {
    /// Opens the sections from `entries` on.
    fn open(
        reader: &mut Reader,
        sizes: G,
        last_block: usize,
        entry_bytes: usize,
    ) -> Result<Self, Error> {
        let entries = reader.at_least("entries", entry_count(last_block) * entry_bytes as u64)?;
        Self::open_after(reader, sizes, entries)
    }

    fn open_after(reader: &mut Reader, sizes: G, entries: Section) -> Result<Self, Error> {
        Ok(Self { sizes, entries, top: Top::open(reader)?, data: Clamped::open(reader, "blocks")? })
    }
}

/// The entries that must exist, padding included.
fn entry_count(last_block: usize) -> u64 {
    (last_block + MAX_WINDOW + 2) as u64
}

/// The bases of the superblocks that those entries lie in, and `more`.
fn open_bases(
    reader: &mut Reader,
    sizes: BlockSizes,
    last_block: usize,
    (more, base_bytes): (u64, usize),
) -> Result<Section, Error> {
    let superblocks = entry_count(last_block).div_ceil(sizes.blocks_per_superblock() as u64);
    reader.at_least("bases", (superblocks + more) * base_bytes as u64)
}

/// The value at most 2^`bits` - 1 above `base` whose low bits are those of `low`.
#[inline(always)]
fn widen(base: u32, low: u32, bits: u32) -> u32 {
    base.wrapping_add(low.wrapping_sub(base) & !(u32::MAX << bits))
}

/// The unsafe methods take an index of at most `last_block + MAX_WINDOW`, where `last_block` is
/// the one that `open` was given.
pub trait Directory: Clone + Send + Sync + 'static {
    type Constants: Constants<BlockSizes>;
    const FORM: Form;
    const WRITING: Writing;
    const ENTRY_BYTES: usize = Self::WRITING.entry_bytes;
    /// Whether samples are so close that a window from one nearly always reaches the next, and need
    /// not be placed by interpolation.
    const HAS_CLOSE_SAMPLES: bool = Self::WRITING.bits_per_sample <= CLOSE_BITS_PER_SAMPLE;
    /// The largest `h` for which the methods on lanes work, or 0.
    const LANE_SUPERBLOCK: usize = 0;

    fn open(reader: &mut Reader, sizes: Self::Constants, last_block: usize) -> Result<Self, Error>;

    fn common(&self) -> &Common<Self::Constants>;

    #[inline(always)]
    fn block_bytes(&self) -> usize {
        self.common().sizes.get().block_bytes()
    }

    #[inline(always)]
    fn block_bits(&self) -> usize {
        self.block_bytes() * 8
    }

    #[inline(always)]
    fn blocks_per_superblock(&self) -> usize {
        self.common().sizes.get().blocks_per_superblock()
    }

    /// The entries that select compares at once, from 2 to `MAX_WINDOW`. More of them miss less
    /// often, and touch more lines.
    #[inline(always)]
    fn window(&self) -> usize {
        (128 / Self::ENTRY_BYTES).min(MAX_WINDOW_BYTES_COVERED / self.block_bytes()).min(MAX_WINDOW)
    }

    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW`.
    unsafe fn block_unchecked(&self, kernel: impl Kernel, index: usize) -> Block;

    /// The block of a position, of which only the end nearer the position need be right: the rank
    /// and the offset there.
    ///
    /// # Safety
    /// `position` must lie in a block up to `last_block`.
    #[inline(always)]
    unsafe fn near_end_unchecked(&self, kernel: impl Kernel, position: usize) -> Block {
        // SAFETY: the caller's promise is stronger.
        unsafe { self.block_unchecked(kernel, position / self.block_bits()) }
    }

    /// The bit and the rank at a position, given its near end. They are exact if that `is_mono`.
    ///
    /// # Safety
    /// As for `near_end_unchecked`.
    #[inline(always)]
    unsafe fn estimate_unchecked(&self, near_end: Block, position: usize) -> (bool, usize) {
        let (ones, block_bits) = (near_end.body.ones as usize, self.block_bits());
        (
            ones != 0,
            near_end.rank.wrapping_add((position % block_bits).wrapping_mul(ones) / block_bits),
        )
    }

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

    /// Where to put the window for occurrence `index` of a digit, given a guess inside the span.
    #[inline(always)]
    fn place_window(&self, guess: usize, _span: Span, _digit: bool, _index: usize) -> usize {
        guess
    }

    /// How many of the window's entries from `first` on are at most the target.
    ///
    /// # Safety
    /// `first` must be at most `last_block`.
    #[inline(always)]
    unsafe fn search_unchecked(
        &self,
        kernel: impl Kernel,
        first: usize,
        search: EntryTarget,
    ) -> usize {
        let (offset, len) = (self.entry_offset(first), self.window() * Self::ENTRY_BYTES);
        // SAFETY: `open` checked that `MAX_WINDOW` entries follow the last block.
        kernel.count_at_most(unsafe { self.common().entries.slice_unchecked(offset, len) }, search)
    }

    /// Asks for what `prefetch_block` itself must read.
    #[inline(always)]
    fn prefetch_early(&self, _index: usize) {}

    /// Asks for the lines where a block probably is, before its entry has been read.
    #[inline(always)]
    fn prefetch_guess(&self, _index: usize) {}

    /// The same for a select, which will mostly end in this block or the next.
    ///
    /// # Safety
    /// `index` must be at most `last_block`.
    #[inline(always)]
    unsafe fn prefetch_likely_unchecked(&self, _kernel: impl Kernel, _index: usize) {}

    #[inline(always)]
    fn prefetch_base(&self, _index: usize) {}

    #[inline(always)]
    fn prefetch_block(&self, index: usize) {
        // The next entry is sometimes on another line, and one stall costs more than many prefetches.
        self.common().entries.prefetch_range(self.entry_offset(index), 2 * Self::ENTRY_BYTES);
        self.prefetch_base(index);
    }

    /// Asks for what `near_end_unchecked` will read.
    #[inline(always)]
    fn prefetch_rank(&self, position: usize) {
        self.prefetch_block(position / self.block_bits());
    }

    #[inline(always)]
    fn prefetch_window(&self, first: usize) {
        self.common()
            .entries
            .prefetch_range(self.entry_offset(first), self.window() * Self::ENTRY_BYTES);
        self.prefetch_base(first);
        self.prefetch_base(first + self.window() - 2);
    }

    /// `block_unchecked` for each lane.
    ///
    /// # Safety
    /// Each index must be at most `last_block`, which is below 2^28.
    #[inline(always)]
    unsafe fn blocks_unchecked<K: SimdKernel<u32>>(&self, _indexes: Simd<u32, K>) -> BlockLanes<K> {
        const { assert!(Self::LANE_SUPERBLOCK == 0) };
        unreachable!()
    }

    /// The end of each block that is nearer a position in it.
    ///
    /// # Safety
    /// As for `blocks_unchecked`; and `second` must be a condition.
    #[inline(always)]
    unsafe fn ends_unchecked<K: SimdKernel<u32>>(
        &self,
        indexes: Simd<u32, K>,
        second: Simd<u32, K>,
    ) -> EndLanes<K> {
        // SAFETY: the caller's promise is the same.
        unsafe { self.blocks_unchecked(indexes) }.end(second)
    }

    #[inline(always)]
    fn prefetch_bases<K: SimdKernel<u32>>(&self, _indexes: Simd<u32, K>) {
        const { assert!(Self::LANE_SUPERBLOCK == 0) };
    }

    /// Asks for what `ends_unchecked` will read.
    #[inline(always)]
    fn prefetch_ends<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>, _second: Simd<u32, K>) {
        let (entries, offsets) = (&self.common().entries, indexes * Self::ENTRY_BYTES as u32);
        offsets.prefetch_in(entries);
        offsets.prefetch_in(&entries[2 * Self::ENTRY_BYTES - 1..]);
        self.prefetch_bases(indexes);
    }
}
