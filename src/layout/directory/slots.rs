//! The directory of `cf`, which keeps ranks beside their blocks.
//!
//! ```text
//! split:  [ the number of stored blocks u64 ]
//! blocks: [ block of zeros ]
//!         [ rank u32 | slot of one block ]  for each block before the split
//!         [ rank u32 | slot number u32 ]    for each block from the split on
//! ```
//!
//! The left part has as many mono-blocks as the right part has stored blocks, which move into the
//! slots that those leave free.

use core::hint::select_unpredictable;

use super::{Block, Common, Directory, MAX_WINDOW, Top, Writer, Writing, entry_count, wide};
use crate::Error;
use crate::kernel::{EntryTarget, Kernel};
use crate::layout::codec::{Body, Form};
use crate::layout::constants::{BlockSizes, Constants};
use crate::storage::{Buffer, Clamped, Reader, Sections};

const RANK_BYTES: usize = 4;

/// Small, since each entry may be a cache miss of its own.
const WINDOW: usize = 8;

#[derive(Clone)]
pub struct Slots<G> {
    common: Common<G>,
    split: usize,
}

impl<G: Constants<BlockSizes>> Slots<G> {
    #[inline(always)]
    fn slot_bytes(&self) -> usize {
        RANK_BYTES + self.block_bytes()
    }
}

impl<G: Constants<BlockSizes>> Directory for Slots<G> {
    type Constants = G;
    const FORM: Form = Form::Whole;
    const WRITING: Writing = Writing { finish, ..Writing::new(wide::ENTRY_BYTES, wide::extend) };

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        let [split] = reader.numbers("split")?;
        let (top, data) = (Top::open(reader)?, Clamped::open(reader, "blocks")?);
        let block_bytes = sizes.get().block_bytes() as u64;
        let left = split.min(last_block + 1) as u64;
        let right = entry_count(last_block) - left;
        let bytes = block_bytes
            + left * (RANK_BYTES as u64 + block_bytes)
            + right * Self::ENTRY_BYTES as u64;
        if split as u64 != left || bytes > data.len() as u64 {
            return Err(Error::damaged("its split does not fit its blocks"));
        }
        Ok(Self { common: Common { sizes, entries: (*data).clone(), top, data }, split })
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.common
    }

    #[inline(always)]
    fn window(&self) -> usize {
        const { assert!(WINDOW <= MAX_WINDOW) };
        WINDOW
    }

    #[inline(always)]
    fn entry_offset(&self, index: usize) -> usize {
        self.block_bytes()
            + index * Self::ENTRY_BYTES
            + index.min(self.split) * (self.slot_bytes() - Self::ENTRY_BYTES)
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist, and each has 8 bytes or more.
        let field = |offset| unsafe { self.common.entries.read_unchecked(offset, 4) as u32 };
        let (entry, is_left) = (self.entry_offset(index), index < self.split);
        let next = entry + select_unpredictable(is_left, self.slot_bytes(), Self::ENTRY_BYTES);
        let slot = select_unpredictable(is_left, index, field(entry + RANK_BYTES) as usize);
        let offset =
            slot.wrapping_mul(self.slot_bytes()).wrapping_add(self.block_bytes() + RANK_BYTES);
        let body = Body::verbatim(offset, field(next).wrapping_sub(field(entry)));
        Block::new(
            self.common.top.rank(index * self.block_bits(), field(entry)),
            body,
            self.block_bits(),
        )
    }

    #[inline(always)]
    unsafe fn search_unchecked(&self, _: impl Kernel, first: usize, search: EntryTarget) -> usize {
        let mut count = 0;
        for index in 0..self.window() {
            // SAFETY: `first` is at most the last block, and the window is within `MAX_WINDOW`.
            count += usize::from(
                search.is_at_most(index, unsafe { self.low_rank_unchecked(first + index) }),
            );
        }
        count
    }

    #[inline(always)]
    fn prefetch_block(&self, index: usize) {
        self.common.entries.prefetch(self.entry_offset(index));
        self.common.entries.prefetch(self.entry_offset(index + 1) + RANK_BYTES - 1);
    }
}

/// Rearranges the entries and blocks of a [`wide`] directory.
#[inline]
fn finish(writer: &mut Writer, blocks: Buffer, sections: &mut Sections) -> Result<Buffer, Error> {
    let (entries, block_bytes) = (&writer.entries, writer.block_bytes);
    let entries = entries.as_chunks::<{ wide::ENTRY_BYTES }>().0;
    let stored = |entry: &[u8; wide::ENTRY_BYTES]| {
        let place = (u64::from_le_bytes(*entry) >> 32) as usize;
        (place != 0).then(|| &blocks[place * block_bytes..][..block_bytes])
    };
    let split = blocks.len() / block_bytes - 1;
    let (left, right) = entries.split_at(split);

    let mut slots = Buffer::default();
    slots.reserve(
        (blocks.len() + split * RANK_BYTES + size_of_val(right) + Clamped::WINDOW_BYTES) as u64,
    )?;
    slots.push(&blocks[..block_bytes])?;
    let mut movers = right.iter().filter_map(stored);
    for entry in left {
        slots.push(&entry[..RANK_BYTES])?;
        slots.push(stored(entry).or_else(|| movers.next()).expect("a mover for each free slot"))?;
    }
    let mut free_slots = (0..split).filter(|&slot| stored(&left[slot]).is_none());
    for entry in right {
        let slot = stored(entry).and_then(|_| free_slots.next()).unwrap_or(0);
        slots.push(&entry[..RANK_BYTES])?;
        slots.push(&(slot as u32).to_le_bytes())?;
    }
    sections.push_numbers("split", &[split as u64])?;
    Ok(slots)
}
