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

use super::{Block, Common, Directory, Top, entry_count, wide};
use crate::Error;
use crate::kernel::{EntrySearch, Kernel};
use crate::layout::codec::Body;
use crate::storage::{Buffer, Clamped, Reader};

const RANK_BYTES: usize = 4;

#[derive(Clone)]
pub struct Slots<const BLOCK_BYTES: usize> {
    common: Common,
    split: usize,
}

impl<const BLOCK_BYTES: usize> Slots<BLOCK_BYTES> {
    const FIRST_SLOT: usize = BLOCK_BYTES;
    const SLOT_BYTES: usize = RANK_BYTES + BLOCK_BYTES;
}

impl<const BLOCK_BYTES: usize> Directory for Slots<BLOCK_BYTES> {
    const BLOCK_BYTES: usize = BLOCK_BYTES;
    const ENTRY_BYTES: usize = wide::ENTRY_BYTES;
    /// Each entry may be a cache miss of its own.
    const WINDOW: usize = 8;

    fn open(reader: &mut Reader, last_block: usize) -> Result<Self, Error> {
        let [split] = reader.numbers("split")?;
        let (top, data) = (Top::open(reader)?, Clamped::open(reader, "blocks")?);
        let left = split.min(last_block + 1) as u64;
        let right = entry_count(last_block) - left;
        let bytes = Self::FIRST_SLOT as u64
            + left * Self::SLOT_BYTES as u64
            + right * Self::ENTRY_BYTES as u64;
        if split as u64 != left || bytes > data.len() as u64 {
            return Err(Error::damaged("its split does not fit its blocks"));
        }
        Ok(Self { common: Common { entries: (*data).clone(), top, data }, split })
    }

    #[inline(always)]
    fn common(&self) -> &Common {
        &self.common
    }

    #[inline(always)]
    fn entry_offset(&self, index: usize) -> usize {
        Self::FIRST_SLOT
            + index * Self::ENTRY_BYTES
            + index.min(self.split) * (Self::SLOT_BYTES - Self::ENTRY_BYTES)
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        // SAFETY: `open` checked that this entry and the next exist, and each has 8 bytes or more.
        let field = |offset| unsafe { self.common.entries.read_unchecked(offset, 4) as u32 };
        let (entry, is_left) = (self.entry_offset(index), index < self.split);
        let next = entry + select_unpredictable(is_left, Self::SLOT_BYTES, Self::ENTRY_BYTES);
        let slot = select_unpredictable(is_left, index, field(entry + RANK_BYTES) as usize);
        let offset =
            slot.wrapping_mul(Self::SLOT_BYTES).wrapping_add(Self::FIRST_SLOT + RANK_BYTES);
        let body = Body::verbatim(offset, field(next).wrapping_sub(field(entry)));
        Block::new(
            self.common.top.rank(index * Self::BLOCK_BITS, field(entry)),
            body,
            Self::BLOCK_BITS,
        )
    }

    #[inline(always)]
    unsafe fn search_unchecked(&self, _: impl Kernel, first: usize, search: EntrySearch) -> usize {
        let mut count = 0;
        for index in 0..Self::WINDOW {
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

    #[inline(always)]
    fn prefetch_window(&self, first: usize) {
        for index in first..first + Self::WINDOW {
            self.common.entries.prefetch(self.entry_offset(index));
        }
    }
}

/// Rearranges the entries and blocks of a [`wide`] directory. Returns the split and the new blocks.
pub(super) fn rearrange(
    entries: &[u8],
    blocks: &[u8],
    block_bytes: usize,
) -> Result<(usize, Buffer), Error> {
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
    Ok((split, slots))
}
