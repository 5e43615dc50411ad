//! The directory of `mpe1`, `mpe2`, `mpe3` and `mix`, whose blocks vary in size.
//!
//! ```text
//! entries: [ rank: 16 bits | byte offset: 13 bits | encoding: 3 bits ] for each block
//! bases:   [ rank u32 | byte offset u32 ] for each superblock
//! blocks:  [ block of zeros | encoded block | encoded block | ... ]
//! ```

use super::block_lanes::{BlockLanes, widen_lanes};
use super::{Block, Common, Directory, Writer, Writing, open_bases, widen};
use crate::Error;
use crate::kernel::Kernel;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::codec::{Body, Form, Plan};
use crate::layout::constants::{BlockSizes, Constants, require};
use crate::storage::{Reader, Section};

pub const ENTRY_BYTES: usize = 4;
pub const BASE_BYTES: usize = 8;
const OFFSET_BITS: u32 = 13;
pub const OFFSET_MASK: u32 = (1 << OFFSET_BITS) - 1;

#[derive(Clone)]
pub struct Offsets<G> {
    common: Common<G>,
    bases: Section,
}

impl<G: Constants<BlockSizes>> Directory for Offsets<G> {
    type Constants = G;
    const FORM: Form = Form::Encoded;
    const WRITING: Writing = Writing::new(ENTRY_BYTES, extend);
    const LANE_SUPERBLOCK: usize = usize::MAX;

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        require!(G, sizes, |sizes| sizes.has_narrow_superblocks());
        let bases = open_bases(reader, sizes.get(), last_block, (0, BASE_BYTES))?;
        Ok(Self { bases, common: Common::open(reader, sizes, last_block, ENTRY_BYTES)? })
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.common
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist.
        let entry = |offset| unsafe {
            self.common.entries.read_unchecked(index * ENTRY_BYTES + offset, 2) as u32
        };
        // SAFETY: `open` checked that this superblock's base exists.
        let base = |offset| unsafe {
            self.bases.read_unchecked(index / self.blocks_per_superblock() * BASE_BYTES + offset, 4)
                as u32
        };
        let (top, position) = (&self.common.top, index * self.block_bits());
        let body = body(top.offset(position, widen(base(4), entry(2), OFFSET_BITS)), entry);
        Block::new(top.rank(position, widen(base(0), entry(0), 16)), body, self.block_bits())
    }

    #[inline(always)]
    fn prefetch_base(&self, index: usize) {
        self.bases.prefetch(index / self.blocks_per_superblock() * BASE_BYTES);
    }

    #[inline(always)]
    unsafe fn blocks_unchecked<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) -> BlockLanes<K> {
        // SAFETY: `open` checked that this entry, the next and this superblock's base exist.
        let ([entry, next], [rank, offset]) = unsafe {
            (
                (indexes << 2).gather_unchecked(&self.common.entries),
                (indexes >> self.blocks_per_superblock().ilog2() << 3)
                    .gather_unchecked(&self.bases),
            )
        };
        let offset = widen_lanes(offset, entry >> 16, OFFSET_BITS);
        let ones = (next - entry) & 0xffff;
        BlockLanes {
            bytes: ((next >> 16) - (entry >> 16)) & OFFSET_MASK,
            encoding: entry >> (16 + OFFSET_BITS),
            ..BlockLanes::verbatim(widen_lanes(rank, entry, 16), ones, offset, self.block_bits())
        }
    }

    #[inline(always)]
    fn prefetch_bases<K: SimdKernel<u32>>(&self, indexes: Simd<u32, K>) {
        (indexes >> self.blocks_per_superblock().ilog2() << 3).prefetch_in(&self.bases);
    }
}

/// A block's body. `field` reads the 16 bits at a byte offset into its entry and the next.
#[inline(always)]
pub(super) fn body(offset: usize, field: impl Fn(usize) -> u32) -> Body {
    Body {
        offset,
        ones: field(4).wrapping_sub(field(0)) & 0xffff,
        bytes: (field(6).wrapping_sub(field(2)) & OFFSET_MASK) as u16,
        encoding: (field(2) >> OFFSET_BITS) as u8,
    }
}

#[inline]
pub(super) fn entry(rank: u64, offset: u64, encoding: u8) -> [u8; ENTRY_BYTES] {
    let address = (offset as u32 & OFFSET_MASK) | (u32::from(encoding) << OFFSET_BITS);
    (u32::from(rank as u16) | (address << 16)).to_le_bytes()
}

#[inline]
pub(super) fn extend(writer: &mut Writer, plans: &[Plan]) -> Result<(), Error> {
    writer.extend_with::<ENTRY_BYTES>(plans, |writer, plan| {
        if writer.in_superblock() == 0 {
            writer.push_base(writer.rank as u32, writer.offset as u32)?;
        }
        Ok(entry(writer.rank, writer.offset, plan.encoding))
    })
}
