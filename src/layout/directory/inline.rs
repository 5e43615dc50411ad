//! The directory of `cfc`, which keeps each superblock's entries beside its compressed blocks.
//!
//! ```text
//! bases:  [ rank u32 | byte offset u32 ] for each superblock, and one more
//! blocks: [ block of zeros ]
//!         [ h + 1 entries | encoded blocks ] for each superblock that has both digits
//! entry:  [ rank: 16 bits | byte offset: 13 bits | encoding: 3 bits ], counted from the first block
//! ```
//!
//! The bases are few enough to stay in cache, and they place a block within a line or two. So its
//! entry and its bytes are fetched together, and a query waits for memory once.

use super::offsets::{self, BASE_BYTES, ENTRY_BYTES};
use super::{Block, Common, Directory, Top, superblock_count, top};
use crate::Error;
use crate::kernel::{EntrySearch, Kernel, LINE_BYTES};
use crate::layout::codec::Body;
use crate::storage::{Buffer, Clamped, Reader};

/// Its `entries` are the bases.
#[derive(Clone)]
pub struct Inline<const BLOCK_BYTES: usize, const SUPERBLOCK: usize>(Common);

struct Superblock {
    rank: u32,
    ones: u32,
    offset: usize,
    /// Zero if it has only one digit.
    bytes: usize,
}

impl<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> Inline<BLOCK_BYTES, SUPERBLOCK> {
    const HEADER_BYTES: usize = (SUPERBLOCK + 1) * ENTRY_BYTES;

    /// The superblock of a block. An index past the padding gives the last one.
    #[inline(always)]
    fn superblock(&self, index: usize) -> Superblock {
        let bases = &self.0.entries;
        let start = (index / SUPERBLOCK * BASE_BYTES).min(bases.len() - 2 * BASE_BYTES);
        // SAFETY: `open` checked that there are two bases, and they follow `start`.
        let field = |offset| unsafe { bases.read_unchecked(start + offset, 4) as u32 };
        Superblock {
            rank: field(0),
            ones: field(8).wrapping_sub(field(0)),
            offset: self.0.top.offset(index * Self::BLOCK_BITS, field(4)),
            bytes: field(12).wrapping_sub(field(4)) as usize,
        }
    }

    /// The low half of a block's rank, and its body.
    #[inline(always)]
    fn locate(&self, index: usize) -> (u32, Body) {
        let (Superblock { rank, ones, offset, bytes }, within) =
            (self.superblock(index), index % SUPERBLOCK);
        if bytes == 0 {
            let ones = ones / SUPERBLOCK as u32;
            return (rank.wrapping_add(ones * within as u32), Body::verbatim(0, ones & 0xffff));
        }
        let entries = self.0.data.word(offset.wrapping_add(within * ENTRY_BYTES));
        let field = |offset: usize| u32::from((entries >> (offset * 8)) as u16);
        let start =
            offset.wrapping_add(Self::HEADER_BYTES + (field(2) & offsets::OFFSET_MASK) as usize);
        (rank.wrapping_add(field(0)), offsets::body(start, field))
    }

    #[inline(always)]
    fn prefetch_entry(&self, index: usize) {
        let offset = self.superblock(index).offset.wrapping_add(index % SUPERBLOCK * ENTRY_BYTES);
        self.0.data.prefetch_range(offset, 2 * ENTRY_BYTES);
    }
}

impl<const BLOCK_BYTES: usize, const SUPERBLOCK: usize> Directory
    for Inline<BLOCK_BYTES, SUPERBLOCK>
{
    const BLOCK_BYTES: usize = BLOCK_BYTES;
    const ENTRY_BYTES: usize = ENTRY_BYTES;

    fn open(reader: &mut Reader, last_block: usize) -> Result<Self, Error> {
        let bases = superblock_count(last_block, SUPERBLOCK) + 1;
        let entries = reader.at_least("bases", bases * BASE_BYTES as u64)?;
        Ok(Self(Common {
            entries,
            top: Top::open(reader)?,
            data: Clamped::open(reader, "blocks")?,
        }))
    }

    #[inline(always)]
    fn common(&self) -> &Common {
        &self.0
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        let (rank, body) = self.locate(index);
        Block::new(self.0.top.rank(index * Self::BLOCK_BITS, rank), body, Self::BLOCK_BITS)
    }

    #[inline(always)]
    unsafe fn low_rank_unchecked(&self, index: usize) -> u16 {
        self.locate(index).0 as u16
    }

    #[inline(always)]
    unsafe fn search_unchecked(&self, _: impl Kernel, first: usize, search: EntrySearch) -> usize {
        let (mut last, mut step) = (0, Self::WINDOW / 2);
        while step > 0 {
            last += usize::from(
                search.is_at_most(last + step, self.locate(first + last + step).0 as u16),
            ) * step;
            step /= 2;
        }
        if last > 0 { last + 1 } else { search.is_at_most(0, self.locate(first).0 as u16).into() }
    }

    #[inline(always)]
    fn prefetch_early(&self, index: usize) {
        self.0.entries.prefetch_range(index / SUPERBLOCK * BASE_BYTES, 2 * BASE_BYTES);
    }

    #[inline(always)]
    fn prefetch_block(&self, index: usize) {
        self.prefetch_entry(index);
    }

    #[inline(always)]
    fn prefetch_window(&self, first: usize) {
        for step in [0, Self::WINDOW / 2, Self::WINDOW - 1] {
            self.prefetch_entry(first + step);
        }
    }

    #[inline(always)]
    fn prefetch_guess(&self, index: usize) {
        let Superblock { offset, bytes, .. } = self.superblock(index);
        if let Some(bodies) = bytes.checked_sub(Self::HEADER_BYTES) {
            let guess = offset.wrapping_add(
                Self::HEADER_BYTES + bodies.wrapping_mul(index % SUPERBLOCK) / SUPERBLOCK,
            );
            self.0.data.prefetch_range(guess, BLOCK_BYTES.max(LINE_BYTES));
        }
    }
}

/// Rearranges the entries and blocks of an [`offsets`] directory, and corrects the top table's
/// offsets. Returns the bases and the new blocks.
pub(super) fn rearrange(
    entries: &[u8],
    blocks: &[u8],
    top: &mut [u8],
    block_bytes: usize,
    blocks_per_superblock: usize,
) -> Result<(Buffer, Buffer), Error> {
    let (count, block_bits) = (entries.len() / ENTRY_BYTES, block_bytes * 8);
    let body = |index: usize| match entries.get(index * ENTRY_BYTES..(index + 2) * ENTRY_BYTES) {
        Some(pair) => offsets::body(0, |at| u16::from_le_bytes([pair[at], pair[at + 1]]).into()),
        None => Body::default(),
    };
    let (mut bases, mut packed) = (Buffer::default(), Buffer::default());
    packed.push_zeros(block_bytes)?;
    let (mut rank, mut rest, mut header) = (0u32, &blocks[block_bytes..], alloc::vec::Vec::new());
    for first in (0..count + blocks_per_superblock).step_by(blocks_per_superblock) {
        bases.push([rank, packed.len() as u32].map(u32::to_le_bytes).as_flattened())?;
        top::set_offset(top, first as u64 * block_bits as u64, packed.len() as u64);
        let (mut ones, mut bytes) = (0, 0);
        header.clear();
        for body in (first..first + blocks_per_superblock).map(body) {
            header.push(offsets::entry(ones.into(), bytes, body.encoding));
            (ones, bytes) = (ones + body.ones, bytes + u64::from(body.bytes));
        }
        header.push(offsets::entry(ones.into(), bytes, 0));
        if !(ones as usize).is_multiple_of(blocks_per_superblock * block_bits) {
            packed.push(header.as_flattened())?;
            packed.push(&rest[..bytes as usize])?;
            rest = &rest[bytes as usize..];
        }
        rank = rank.wrapping_add(ones);
    }
    Ok((bases, packed))
}
