//! The directory of `mid`.
//!
//! ```text
//! entries: [ rank u16 ] at every 512 bits
//! bases:   [ stored: 64 bits | rank / 256 u32 | end u32 ] for each 64 lines
//! blocks:  [ line of zeros | stored line | stored line | ... ]
//! ```
//!
//! Each entry is the middle of the 512 bits that it serves, so a rank reads one entry and counts
//! half a line. What lies between two middles is stored as one line, so a select reads one too;
//! that line is what the rest of the code calls a block.
//!
//! `end` is the place after the superblock's last line. One shift of `stored` then tells both
//! whether a line is stored and how far before `end`. The bases alone give the address, so a query
//! waits for its entry and its line together.

use core::hint::select_unpredictable;

use super::block_lanes::{BlockLanes, widen_lanes};
use super::{Block, CLOSE_BITS_PER_SAMPLE, Common, Directory, Writer, Writing, open_bases};
use crate::Error;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES};
use crate::layout::MAX_LEN;
use crate::layout::codec::{Body, Form, Plan};
use crate::layout::constants::{BlockSizes, Constants, require};
use crate::storage::{Reader, Section};

const ENTRY_BYTES: usize = 2;
const BASE_BYTES: usize = 16;
const SUPERBLOCK: usize = 64;

/// The low bits of a base's rank, which the entries supply.
pub(super) const COARSE_BITS: u32 = 8;
const _: () = assert!((MAX_LEN as u64) >> COARSE_BITS < 1 << 32);

/// A whole rank from its low 16 bits and a base's coarse one, which is less than 2^16 below it.
#[inline(always)]
pub(super) fn refine(coarse: u64, low: u64) -> usize {
    let base = (coarse << COARSE_BITS) as usize;
    base.wrapping_add((low as u16).wrapping_sub(base as u16).into())
}

#[derive(Clone)]
pub struct Middles<G> {
    common: Common<G>,
    bases: Section,
}

/// Entries and bases are numbered in 32 bits, which keeps constants in the instructions.
const _: () = assert!(MAX_LEN as u64 / LINE_BITS as u64 * ENTRY_BYTES as u64 + 1024 < 1 << 32);

impl<G> Middles<G> {
    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW + 1`.
    #[inline(always)]
    unsafe fn entry(&self, index: usize) -> u64 {
        // SAFETY: `open` checked that this entry exists.
        unsafe { self.common.entries.read_unchecked((index * ENTRY_BYTES) as u32 as usize, 2) }
    }

    /// A field of a block's base.
    ///
    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW`, and the field inside a base.
    #[inline(always)]
    unsafe fn base(&self, index: usize, offset: usize, len: usize) -> u64 {
        let start = (index / SUPERBLOCK * BASE_BYTES) as u32 as usize;
        // SAFETY: `open` checked that this superblock's base exists.
        unsafe { self.bases.read_unchecked(start + offset, len) }
    }

    /// Block `index`, with the rank of entry `entry` and no count of ones.
    ///
    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW`, and `entry` it or the next.
    #[inline(always)]
    unsafe fn read(&self, kernel: impl Kernel, index: usize, entry: usize) -> Block {
        // SAFETY: the caller's promises are the same.
        let (stored, coarse, end, low_rank) = unsafe {
            (
                self.base(index, 0, 8),
                self.base(index, 8, 4),
                self.base(index, 12, 4),
                self.entry(entry),
            )
        };
        let from_here = kernel.shift_right(stored, index);
        let place = (end as usize).wrapping_sub(kernel.count_word(from_here));
        let body = Body::verbatim(place.wrapping_mul(LINE_BYTES), 0);
        Block { rank: refine(coarse, low_rank), is_mono: from_here & 1 == 0, body }
    }
}

impl<G: Constants<BlockSizes>> Directory for Middles<G> {
    type Constants = G;
    const FORM: Form = Form::Whole;
    const WRITING: Writing =
        Writing { bits_per_sample: CLOSE_BITS_PER_SAMPLE, ..Writing::new(ENTRY_BYTES, extend) };
    const LANE_SUPERBLOCK: usize = SUPERBLOCK;

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        require!(G, sizes, |sizes| sizes.is(LINE_BYTES, SUPERBLOCK));
        let bases = open_bases(reader, sizes.get(), last_block, (0, BASE_BYTES))?;
        Ok(Self { bases, common: Common::open(reader, sizes, last_block, ENTRY_BYTES)? })
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.common
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, kernel: impl Kernel, index: usize) -> Block {
        // SAFETY: the caller's promise covers this entry and the next.
        let (block, ones) = unsafe {
            (self.read(kernel, index, index), self.entry(index + 1).wrapping_sub(self.entry(index)))
        };
        Block { body: Body { ones: ones as u32 & 0xffff, ..block.body }, ..block }
    }

    #[inline(always)]
    unsafe fn near_end_unchecked(&self, kernel: impl Kernel, position: usize) -> Block {
        // SAFETY: the caller's promise is stronger, and the middle is at one end of the block.
        unsafe { self.read(kernel, position / LINE_BITS, (position + LINE_BITS / 2) / LINE_BITS) }
    }

    #[inline(always)]
    unsafe fn estimate_unchecked(&self, _: Block, position: usize) -> (bool, usize) {
        let index = position / LINE_BITS;
        // SAFETY: the caller's promise covers the block's base and both of its entries.
        let (coarse, start, end) =
            unsafe { (self.base(index, 8, 4), self.entry(index), self.entry(index + 1)) };
        let passed = select_unpredictable(start != end, position % LINE_BITS, 0);
        (start != end, refine(coarse, start).wrapping_add(passed))
    }

    #[inline(always)]
    unsafe fn prefetch_likely_unchecked(&self, kernel: impl Kernel, index: usize) {
        // SAFETY: the caller's promise is stronger.
        let offset = unsafe { self.read(kernel, index, index) }.body.offset;
        self.common.data.prefetch_near(offset);
        self.common.data.prefetch_near(offset.wrapping_add(LINE_BYTES));
    }

    #[inline(always)]
    fn prefetch_base(&self, index: usize) {
        self.bases.prefetch(index / SUPERBLOCK * BASE_BYTES);
    }

    #[inline(always)]
    unsafe fn blocks_unchecked<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) -> BlockLanes<K> {
        // SAFETY: `open` checked that this entry, the next and this superblock's base exist.
        let ([entries], [stored_low, stored_high, coarse, end]) = unsafe {
            (
                (indexes << 1).gather_unchecked(&self.common.entries),
                (indexes >> 6 << 4).gather_unchecked(&self.bases),
            )
        };
        let within = indexes & 63;
        let from_here = (stored_low >> within).count_ones()
            + (stored_high >> (within - within.simd_min(32))).count_ones();
        let rank = widen_lanes(coarse << COARSE_BITS, entries, 16);
        let ones = ((entries >> 16) - entries) & 0xffff;
        BlockLanes::verbatim(rank, ones, (end - from_here) << 6, LINE_BITS)
    }

    #[inline(always)]
    fn prefetch_bases<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) {
        (indexes >> 6 << 4).prefetch_in(&self.bases);
    }
}

#[inline]
fn extend(writer: &mut Writer, plans: &[Plan]) -> Result<(), Error> {
    writer.extend_with::<ENTRY_BYTES>(plans, |writer, plan| {
        let within = writer.in_superblock();
        if within == 0 {
            writer.bases.push_zeros(8)?;
            writer.push_base((writer.rank >> COARSE_BITS) as u32, 0)?;
        }
        let end = writer.place(writer.offset + u64::from(plan.bytes));
        if let Some(base) = writer.bases.last_chunk_mut::<BASE_BYTES>() {
            base[within / 8 % 8] |= u8::from(plan.bytes != 0) << (within % 8);
            base[12..].copy_from_slice(&end.to_le_bytes());
        }
        Ok((writer.rank as u16).to_le_bytes())
    })
}
