//! The directory of `mpe1`, `mpe2`, `mpe3` and `mix`, whose blocks vary in size.
//!
//! ```text
//! entries: [ rank: 16 bits | byte offset: 13 bits | encoding: 3 bits ] for each block
//! bases:   [ rank u32 | byte offset u32 ] for each superblock
//! blocks:  [ block of zeros | encoded block | encoded block | ... ]
//! ```

use super::{Block, Common, Directory, Writer, superblock_count, widen};
use crate::Error;
use crate::kernel::Kernel;
use crate::layout::codec::{Body, Plan};
use crate::storage::{Reader, Section};

pub const ENTRY_BYTES: usize = 4;
pub const BASE_BYTES: usize = 8;
const OFFSET_BITS: u32 = 13;
pub const OFFSET_MASK: u32 = (1 << OFFSET_BITS) - 1;

#[derive(Clone)]
pub struct Offsets<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> {
    common: Common,
    bases: Section,
}

impl<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> Directory
    for Offsets<BLOCK_BYTES, SUPERBLOCK>
{
    const BLOCK_BYTES: usize = BLOCK_BYTES;
    const ENTRY_BYTES: usize = ENTRY_BYTES;

    fn open(reader: &mut Reader, last_block: usize) -> Result<Self, Error> {
        let superblocks = superblock_count(last_block, SUPERBLOCK);
        let bases = reader.at_least("bases", superblocks * BASE_BYTES as u64)?;
        Ok(Self { bases, common: Common::open(reader, last_block, ENTRY_BYTES)? })
    }

    #[inline(always)]
    fn common(&self) -> &Common {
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
            self.bases.read_unchecked(index / SUPERBLOCK * BASE_BYTES + offset, 4) as u32
        };
        let (top, position) = (&self.common.top, index * Self::BLOCK_BITS);
        let body = body(top.offset(position, widen(base(4), entry(2), OFFSET_BITS)), entry);
        Block::new(top.rank(position, widen(base(0), entry(0), 16)), body, Self::BLOCK_BITS)
    }

    #[inline(always)]
    fn prefetch_base(&self, index: usize) {
        self.bases.prefetch(index / SUPERBLOCK * BASE_BYTES);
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
pub(super) fn write(writer: &mut Writer, plan: Plan, place: &mut [u8]) -> Result<(), Error> {
    if writer.in_superblock() == 0 {
        writer.push_base(writer.offset as u32)?;
    }
    place.copy_from_slice(&entry(writer.rank, writer.offset, plan.encoding));
    Ok(())
}
