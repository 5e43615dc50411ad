//! The directory of `basic`.
//!
//! ```text
//! entries: [ rank u32 | place u32 ] for each block
//! blocks:  [ block of zeros | stored block | stored block | ... ]
//! ```
//!
//! A place counts whole blocks. A mono-block's is 0.

use super::{Block, Common, Directory, Writer, Writing};
use crate::Error;
use crate::kernel::Kernel;
use crate::layout::codec::{Body, Form, Plan};
use crate::layout::constants::{BlockSizes, Constants};
use crate::storage::Reader;

pub const ENTRY_BYTES: usize = 8;

#[derive(Clone)]
pub struct Wide<G>(Common<G>);

impl<G: Constants<BlockSizes>> Directory for Wide<G> {
    type Constants = G;
    const FORM: Form = Form::Whole;
    const WRITING: Writing = Writing::new(ENTRY_BYTES, extend);

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        Common::open(reader, sizes, last_block, ENTRY_BYTES).map(Self)
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.0
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist.
        let field = |offset| unsafe {
            self.0.entries.read_unchecked(index * ENTRY_BYTES + offset, 4) as u32
        };
        let offset = (field(4) as usize).wrapping_mul(self.block_bytes());
        let body = Body::verbatim(offset, field(ENTRY_BYTES).wrapping_sub(field(0)));
        Block::new(self.0.top.rank(index * self.block_bits(), field(0)), body, self.block_bits())
    }
}

#[inline]
pub(super) fn extend(writer: &mut Writer, plans: &[Plan]) -> Result<(), Error> {
    writer.extend_with::<ENTRY_BYTES>(plans, |writer, plan| {
        let place = if plan.bytes == 0 { 0 } else { writer.place(writer.offset) };
        Ok(bytemuck::cast([writer.rank as u32, place].map(u32::to_le_bytes)))
    })
}
