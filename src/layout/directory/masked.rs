//! The directory of `bch`.
//!
//! ```text
//! entries: [ rank u16 ] for each block
//! bases:   [ rank u32 | place u32 | stored: h bits, at least 16 ] for each superblock
//! blocks:  [ block of zeros | stored block | stored block | ... ]
//! ```
//!
//! A block's place, in whole blocks, is its superblock's plus the stored blocks before it.

use super::{Block, Common, Directory, Writer, superblock_count, widen};
use crate::Error;
use crate::kernel::Kernel;
use crate::layout::codec::{Body, Plan};
use crate::storage::{Reader, Section};

pub const ENTRY_BYTES: usize = 2;

const fn mask_bytes(blocks_per_superblock: usize) -> usize {
    blocks_per_superblock.div_ceil(16) * 2
}

#[derive(Clone)]
pub struct Masked<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> {
    common: Common,
    bases: Section,
}

impl<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> Masked<BLOCK_BYTES, SUPERBLOCK> {
    const BASE_BYTES: usize = 8 + mask_bytes(SUPERBLOCK);
}

impl<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> Directory
    for Masked<BLOCK_BYTES, SUPERBLOCK>
{
    const BLOCK_BYTES: usize = BLOCK_BYTES;
    const ENTRY_BYTES: usize = ENTRY_BYTES;

    fn open(reader: &mut Reader, last_block: usize) -> Result<Self, Error> {
        let superblocks = superblock_count(last_block, SUPERBLOCK);
        let bases = reader.at_least("bases", superblocks * Self::BASE_BYTES as u64)?;
        Ok(Self { bases, common: Common::open(reader, last_block, ENTRY_BYTES)? })
    }

    #[inline(always)]
    fn common(&self) -> &Common {
        &self.common
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, kernel: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist.
        let entry =
            |index| unsafe { self.common.entries.read_unchecked(index * ENTRY_BYTES, 2) as u32 };
        // SAFETY: `open` checked that this superblock's base exists; each read stays inside it.
        let base = |offset, len| unsafe {
            self.bases.read_unchecked(index / SUPERBLOCK * Self::BASE_BYTES + offset, len)
        };

        let mut place = base(4, 4) as usize;
        let stored = |word: usize| base(8 + word * 8, mask_bytes(SUPERBLOCK).min(8));
        for word in 0..SUPERBLOCK.div_ceil(64) {
            let before =
                kernel.low_bits(stored(word), (index % SUPERBLOCK).saturating_sub(word * 64));
            place = place.wrapping_add(before.count_ones() as usize);
        }
        let ones = entry(index + 1).wrapping_sub(entry(index)) & 0xffff;
        let body = Body::verbatim(place.wrapping_mul(BLOCK_BYTES), ones);
        let rank = widen(base(0, 4) as u32, entry(index), 16);
        // The bases are fewer than the entries and more often cached, so a branch on this ends sooner.
        let is_mono = (stored(index % SUPERBLOCK / 64) >> (index % SUPERBLOCK % 64)) & 1 == 0;
        Block { rank: self.common.top.rank(index * Self::BLOCK_BITS, rank), is_mono, body }
    }

    #[inline(always)]
    fn prefetch_base(&self, index: usize) {
        self.bases.prefetch_range(index / SUPERBLOCK * Self::BASE_BYTES, Self::BASE_BYTES);
    }
}

#[inline]
pub(super) fn write(writer: &mut Writer, plan: Plan, entry: &mut [u8]) -> Result<(), Error> {
    let (in_superblock, mask_bytes) =
        (writer.in_superblock(), mask_bytes(writer.blocks_per_superblock));
    if in_superblock == 0 {
        writer.push_base(writer.place(writer.offset))?;
        writer.bases.push_zeros(mask_bytes)?;
    }
    let mask = writer.bases.len() - mask_bytes;
    writer.bases[mask + in_superblock / 8] |= u8::from(plan.bytes != 0) << (in_superblock % 8);
    entry.copy_from_slice(&(writer.rank as u16).to_le_bytes());
    Ok(())
}
