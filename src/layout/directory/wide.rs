//! The directory of `basic`.
//!
//! ```text
//! entries: [ rank u32 | place u32 ] for each block
//! blocks:  [ block of zeros | stored block | stored block | ... ]
//! ```
//!
//! A place counts whole blocks. A mono-block's is 0.

use super::{Block, Common, Directory, Writer};
use crate::Error;
use crate::kernel::Kernel;
use crate::layout::codec::{Body, Plan};
use crate::storage::Reader;

pub const ENTRY_BYTES: usize = 8;

#[derive(Clone)]
pub struct Wide<const BLOCK_BYTES: usize>(Common);

impl<const BLOCK_BYTES: usize> Directory for Wide<BLOCK_BYTES> {
    const BLOCK_BYTES: usize = BLOCK_BYTES;
    const ENTRY_BYTES: usize = ENTRY_BYTES;

    fn open(reader: &mut Reader, last_block: usize) -> Result<Self, Error> {
        Common::open(reader, last_block, ENTRY_BYTES).map(Self)
    }

    #[inline(always)]
    fn common(&self) -> &Common {
        &self.0
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist.
        let field = |offset| unsafe {
            self.0.entries.read_unchecked(index * ENTRY_BYTES + offset, 4) as u32
        };
        let offset = (field(4) as usize).wrapping_mul(BLOCK_BYTES);
        let body = Body::verbatim(offset, field(ENTRY_BYTES).wrapping_sub(field(0)));
        Block::new(self.0.top.rank(index * Self::BLOCK_BITS, field(0)), body, Self::BLOCK_BITS)
    }
}

#[inline]
pub(super) fn write(writer: &mut Writer, plan: Plan, entry: &mut [u8]) -> Result<(), Error> {
    let offset = if plan.bytes == 0 { 0 } else { writer.offset };
    entry[..4].copy_from_slice(&(writer.rank as u32).to_le_bytes());
    entry[4..].copy_from_slice(&writer.place(offset).to_le_bytes());
    Ok(())
}
