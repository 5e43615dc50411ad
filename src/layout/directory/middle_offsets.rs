//! The directory of `midpe`.
//!
//! ```text
//! entries: [ rank: 16 bits | encoding after: 3 | encoding before: 3 | offset / 2: 10 ] at every 1024 bits
//! bases:   [ rank / 256 u32 | byte offset / 32 u32 ] for each 16 entries
//! blocks:  [ 128 zero bytes | half | half | ... ]
//! ```
//!
//! Each entry is the middle of the 1024 bits that it serves, and the halves on both sides
//! are written outwards from its offset. So a rank reads one entry and the near end of one half.
//! The two halves between two middles are what the rest of the code calls a block.

use super::block_lanes::{BlockLanes, widen_lanes};
use super::middles::{COARSE_BITS, refine};
use super::{Block, CLOSE_BITS_PER_SAMPLE, Common, Directory, Writer, Writing, open_bases};
use crate::Error;
use crate::kernel::Kernel;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::MAX_LEN;
use crate::layout::codec::halves::{self, BLOCK_BYTES, ENCODING_BITS, FIRST_HALF};
use crate::layout::codec::sides::EndLanes;
use crate::layout::codec::{Body, Form, Plan};
use crate::layout::constants::{BlockSizes, Constants, require};
use crate::storage::{Reader, Section};

const ENTRY_BYTES: usize = 4;
const BASE_BYTES: usize = 8;
const SUPERBLOCK: usize = 16;
const BLOCK_BITS: usize = BLOCK_BYTES * 8;

const SECOND_HALF: u8 = FIRST_HALF << ENCODING_BITS;
/// An entry shifted by this much holds an offset's low bits, under the mask.
const OFFSET_SHIFT: u32 = 16 + 2 * ENCODING_BITS - 1;
const OFFSET_MASK: u32 = 0x7fe;
/// The low bits of a base's offset, which the entries supply.
const COARSE_OFFSET_BITS: u32 = 5;
const _: () = assert!((MAX_LEN as u64 / 8) >> COARSE_OFFSET_BITS < 1 << 32);
const _: () =
    assert!((SUPERBLOCK - 1) * BLOCK_BYTES + (1 << COARSE_OFFSET_BITS) <= OFFSET_MASK as usize);

/// Entries are numbered in 32 bits, which keeps constants in the instructions.
const _: () = assert!(MAX_LEN as u64 / BLOCK_BITS as u64 * ENTRY_BYTES as u64 + 1024 < 1 << 32);

#[inline(always)]
fn near_encoding(middle: Body, position: usize) -> u8 {
    halves::half_encoding(middle.encoding, position & (BLOCK_BITS / 2) != 0)
}

#[derive(Clone)]
pub struct MiddleOffsets<G> {
    common: Common<G>,
    bases: Section,
}

impl<G> MiddleOffsets<G> {
    /// # Safety
    /// `index` must be at most `last_block + MAX_WINDOW + 1`.
    #[inline(always)]
    unsafe fn entry(&self, index: usize) -> u32 {
        // SAFETY: `open` checked that this entry exists.
        unsafe {
            self.common.entries.read_unchecked((index * ENTRY_BYTES) as u32 as usize, 4) as u32
        }
    }

    /// The rank and the offset at an entry, with its two encodings.
    ///
    /// # Safety
    /// As for `entry`.
    #[inline(always)]
    unsafe fn middle(&self, index: usize) -> (usize, Body) {
        // SAFETY: `open` checked that this entry and its superblock's base exist.
        let (entry, base) = unsafe {
            (self.entry(index), |at| {
                self.bases.read_unchecked((index / SUPERBLOCK * BASE_BYTES) as u32 as usize + at, 4)
            })
        };
        let coarse = (base(4) << COARSE_OFFSET_BITS) as usize;
        let past = (entry >> OFFSET_SHIFT).wrapping_sub(coarse as u32) & OFFSET_MASK;
        let body = Body::verbatim(coarse.wrapping_add(past as usize), 0);
        (refine(base(0), entry.into()), Body { encoding: (entry >> 16) as u8, ..body })
    }

    /// The rank and the offset at each of these entries, given the entries themselves.
    ///
    /// # Safety
    /// Each index must be at most `last_block + 1`, and below 2^29.
    #[inline(always)]
    unsafe fn middles<K: SimdKernel<u32>>(
        &self,
        indexes: Simd<u32, K>,
        entries: Simd<u32, K>,
    ) -> [Simd<u32, K>; 2] {
        // SAFETY: `open` checked that these superblocks' bases exist.
        let [rank, offset] = unsafe { (indexes >> 4 << 3).gather_unchecked(&self.bases) };
        let offset = offset << COARSE_OFFSET_BITS;
        let past = ((entries >> OFFSET_SHIFT) - offset) & OFFSET_MASK;
        [widen_lanes(rank << COARSE_BITS, entries, 16), offset + past]
    }
}

impl<G: Constants<BlockSizes>> Directory for MiddleOffsets<G> {
    type Constants = G;
    const FORM: Form = Form::Halved;
    const WRITING: Writing =
        Writing { bits_per_sample: CLOSE_BITS_PER_SAMPLE, ..Writing::new(ENTRY_BYTES, extend) };
    const LANE_SUPERBLOCK: usize = SUPERBLOCK;

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        require!(G, sizes, |sizes| sizes.is(BLOCK_BYTES, SUPERBLOCK));
        let bases = open_bases(reader, sizes.get(), last_block, (0, BASE_BYTES))?;
        Ok(Self { bases, common: Common::open(reader, sizes, last_block, ENTRY_BYTES)? })
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.common
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        // SAFETY: the caller's promise covers this entry and the next.
        let ((rank, start), entry, next) =
            unsafe { (self.middle(index), self.entry(index), self.entry(index + 1)) };
        let body = Body {
            ones: next.wrapping_sub(entry) & 0xffff,
            bytes: ((next >> OFFSET_SHIFT).wrapping_sub(start.offset as u32) & OFFSET_MASK) as u16,
            encoding: (start.encoding & FIRST_HALF) | ((next >> 16) as u8 & SECOND_HALF),
            ..start
        };
        Block::new(rank, body, BLOCK_BITS)
    }

    #[inline(always)]
    unsafe fn near_end_unchecked(&self, _: impl Kernel, position: usize) -> Block {
        // SAFETY: the middle is at one end of a block up to the last.
        let (rank, body) = unsafe { self.middle((position + BLOCK_BITS / 2) / BLOCK_BITS) };
        Block { rank, is_mono: halves::is_mono(near_encoding(body, position)), body }
    }

    #[inline(always)]
    unsafe fn estimate_unchecked(&self, middle: Block, position: usize) -> (bool, usize) {
        let digit = near_encoding(middle.body, position) & 1;
        let from_middle = ((position + BLOCK_BITS / 2) % BLOCK_BITS).wrapping_sub(BLOCK_BITS / 2);
        (digit == 1, middle.rank.wrapping_add(from_middle & usize::from(digit).wrapping_neg()))
    }

    #[inline(always)]
    unsafe fn prefetch_likely_unchecked(&self, _: impl Kernel, index: usize) {
        const { assert!(SUPERBLOCK <= super::MAX_WINDOW) };
        // SAFETY: `open` checked that the bases reach `MAX_WINDOW` entries past the last block.
        let read = |field| unsafe {
            self.bases.read_unchecked(index / SUPERBLOCK * BASE_BYTES + field, 4) as usize
        };
        let (start, end) = (read(4), read(4 + BASE_BYTES));
        let sixteenths = end.wrapping_sub(start).wrapping_mul(index % SUPERBLOCK);
        let offset = start.wrapping_mul(SUPERBLOCK).wrapping_add(sixteenths);
        let offset = offset.wrapping_mul((1 << COARSE_OFFSET_BITS) / SUPERBLOCK);
        self.common.data.prefetch_range_near(offset, BLOCK_BYTES);
    }

    #[inline(always)]
    fn prefetch_base(&self, index: usize) {
        self.bases.prefetch(index / SUPERBLOCK * BASE_BYTES);
    }

    #[inline(always)]
    fn prefetch_rank(&self, position: usize) {
        let middle = position.wrapping_add(BLOCK_BITS / 2) / BLOCK_BITS;
        self.common.entries.prefetch(middle * ENTRY_BYTES);
        self.prefetch_base(middle);
    }

    #[inline(always)]
    unsafe fn blocks_unchecked<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) -> BlockLanes<K> {
        // SAFETY: `open` checked that this entry and the next exist.
        let [entry, next] = unsafe { (indexes << 2).gather_unchecked(&self.common.entries) };
        // SAFETY: the caller's promise is stronger.
        let [rank, offset] = unsafe { self.middles(indexes, entry) };
        BlockLanes {
            bytes: ((next >> OFFSET_SHIFT) - offset) & OFFSET_MASK,
            encoding: ((entry >> 16) & u32::from(FIRST_HALF))
                | ((next >> 16) & u32::from(SECOND_HALF)),
            ..BlockLanes::verbatim(rank, (next - entry) & 0xffff, offset, BLOCK_BITS)
        }
    }

    #[inline(always)]
    unsafe fn ends_unchecked<K: SimdKernel<u32>>(
        &self,
        indexes: Simd<u32, K>,
        second: Simd<u32, K>,
    ) -> EndLanes<K> {
        // A condition that holds is -1.
        let middles = indexes - second;
        // SAFETY: `open` checked that the entry at each end of a block exists.
        let [entry] = unsafe { (middles << 2).gather_unchecked(&self.common.entries) };
        // SAFETY: each middle is at most one past the last block.
        let [rank, offset] = unsafe { self.middles(middles, entry) };
        let encoding = (entry >> ((second & ENCODING_BITS) + 16)) & u32::from(FIRST_HALF);
        let (is_mono, is_ones) = (encoding.has(4), encoding.has(1));
        EndLanes {
            ones: rank.splat_like(0),
            rank,
            is_mono,
            is_ones,
            offset,
            bytes: entry.splat_like(0),
            encoding,
        }
    }

    #[inline(always)]
    fn prefetch_bases<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) {
        (indexes >> 4 << 3).prefetch_in(&self.bases);
    }

    #[inline(always)]
    fn prefetch_ends<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>, second: Simd<u32, K>) {
        ((indexes - second) << 2).prefetch_in(&self.common.entries);
        self.prefetch_bases(indexes - second);
    }
}

#[inline]
fn extend(writer: &mut Writer, plans: &[Plan]) -> Result<(), Error> {
    writer.extend_with::<ENTRY_BYTES>(plans, |writer, plan| {
        let Writer { rank, offset, previous_encoding, .. } = *writer;
        if writer.in_superblock() == 0 {
            writer
                .push_base((rank >> COARSE_BITS) as u32, (offset >> COARSE_OFFSET_BITS) as u32)?;
        }
        let encodings = (plan.encoding & FIRST_HALF) | (previous_encoding & SECOND_HALF);
        let address = (offset as u32 & OFFSET_MASK) << OFFSET_SHIFT;
        Ok((u32::from(rank as u16) | (u32::from(encodings) << 16) | address).to_le_bytes())
    })
}
