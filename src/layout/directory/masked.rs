//! The directory of `bch`.
//!
//! ```text
//! entries: [ rank u16 ] for each block
//! bases:   [ rank u32 | place u32 | stored: h bits, at least 16 ] for each superblock
//! blocks:  [ block of zeros | stored block | stored block | ... ]
//! ```
//!
//! A block's place, in whole blocks, is its superblock's plus the stored blocks before it.

use super::block_lanes::{BlockLanes, widen_lanes};
use super::{Block, Common, Directory, MAX_WINDOW, Writer, Writing, open_bases, widen};
use crate::Error;
use crate::kernel::Kernel;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::codec::{Body, Form, Plan};
use crate::layout::constants::{BlockSizes, Constants, require};
use crate::storage::{Reader, Section};

const ENTRY_BYTES: usize = 2;

const fn mask_bytes(blocks_per_superblock: usize) -> usize {
    blocks_per_superblock.div_ceil(16) * 2
}

#[derive(Clone)]
pub struct Masked<G> {
    common: Common<G>,
    bases: Section,
}

impl<G: Constants<BlockSizes>> Masked<G> {
    #[inline(always)]
    fn base_bytes(&self) -> usize {
        8 + mask_bytes(self.blocks_per_superblock())
    }

    #[inline(always)]
    fn base_offsets<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) -> Simd<u32, K> {
        (indexes >> self.blocks_per_superblock().ilog2()) * self.base_bytes() as u32
    }
}

impl<G: Constants<BlockSizes>> Directory for Masked<G> {
    type Constants = G;
    const FORM: Form = Form::Whole;
    const WRITING: Writing = Writing::new(ENTRY_BYTES, extend);
    const LANE_SUPERBLOCK: usize = 32;

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        require!(G, sizes, |sizes| sizes.has_narrow_superblocks());
        let base_bytes = 8 + mask_bytes(sizes.get().blocks_per_superblock());
        let bases = open_bases(reader, sizes.get(), last_block, (0, base_bytes))?;
        Ok(Self { bases, common: Common::open(reader, sizes, last_block, ENTRY_BYTES)? })
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.common
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, kernel: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist.
        let entry =
            |index| unsafe { self.common.entries.read_unchecked(index * ENTRY_BYTES, 2) as u32 };
        // SAFETY: `open` checked that this superblock's base exists; each read stays inside it,
        // since `h` is a power of two and so a mask of more than 8 bytes is whole words.
        let base = |offset, len| unsafe {
            self.bases.read_unchecked(
                index / self.blocks_per_superblock() * self.base_bytes() + offset,
                len,
            )
        };

        let mut place = base(4, 4) as usize;
        let stored =
            |word: usize| base(8 + word * 8, mask_bytes(self.blocks_per_superblock()).min(8));
        for word in 0..self.blocks_per_superblock().div_ceil(64) {
            let before = kernel.low_bits(
                stored(word),
                (index % self.blocks_per_superblock()).saturating_sub(word * 64),
            );
            place = place.wrapping_add(kernel.count_word(before));
        }
        let ones = entry(index + 1).wrapping_sub(entry(index)) & 0xffff;
        let body = Body::verbatim(place.wrapping_mul(self.block_bytes()), ones);
        let rank = widen(base(0, 4) as u32, entry(index), 16);
        // The bases are fewer than the entries and more often cached, so a branch on this ends sooner.
        let is_mono = (stored(index % self.blocks_per_superblock() / 64)
            >> (index % self.blocks_per_superblock() % 64))
            & 1
            == 0;
        Block { rank: self.common.top.rank(index * self.block_bits(), rank), is_mono, body }
    }

    #[inline(always)]
    fn prefetch_base(&self, index: usize) {
        self.bases.prefetch_range(
            index / self.blocks_per_superblock() * self.base_bytes(),
            self.base_bytes(),
        );
    }

    #[inline(always)]
    unsafe fn blocks_unchecked<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) -> BlockLanes<K> {
        assert!(self.blocks_per_superblock() <= Self::LANE_SUPERBLOCK);
        const { assert!(Self::LANE_SUPERBLOCK <= MAX_WINDOW) };
        // SAFETY: `open` checked that this entry and the next exist, and the bases of `MAX_WINDOW`
        // more blocks, so another base follows this one.
        let ([entries], [rank, place, stored, _]) = unsafe {
            (
                (indexes << 1).gather_unchecked(&self.common.entries),
                self.base_offsets(indexes).gather_unchecked(&self.bases),
            )
        };
        let before = stored & (indexes & (self.blocks_per_superblock() as u32 - 1)).low_mask();
        let offset = (place + before.count_ones()) << self.block_bytes().ilog2();
        let ones = ((entries >> 16) - entries) & 0xffff;
        BlockLanes::verbatim(widen_lanes(rank, entries, 16), ones, offset, self.block_bits())
    }

    #[inline(always)]
    fn prefetch_bases<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) {
        self.base_offsets(indexes).prefetch_in(&self.bases);
        self.base_offsets(indexes).prefetch_in(self.bases.get(15..).unwrap_or_default());
    }
}

#[inline]
fn extend(writer: &mut Writer, plans: &[Plan]) -> Result<(), Error> {
    let mask_bytes = mask_bytes(writer.blocks_per_superblock);
    writer.extend_with::<ENTRY_BYTES>(plans, |writer, plan| {
        let in_superblock = writer.in_superblock();
        if in_superblock == 0 {
            writer.push_base(writer.rank as u32, writer.place(writer.offset))?;
            writer.bases.push_zeros(mask_bytes)?;
        }
        let mask = writer.bases.len() - mask_bytes;
        writer.bases[mask + in_superblock / 8] |= u8::from(plan.bytes != 0) << (in_superblock % 8);
        Ok((writer.rank as u16).to_le_bytes())
    })
}
