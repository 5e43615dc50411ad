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

use core::hint::select_unpredictable;

use super::offsets::{self, BASE_BYTES, ENTRY_BYTES};
use super::{
    Block, Common, Directory, MAX_WINDOW, MAX_WINDOW_BYTES_COVERED, Span, Writer, Writing,
    open_bases, top,
};
use crate::Error;
use crate::kernel::{EntryTarget, Kernel, LINE_BYTES};
use crate::layout::codec::{Body, Form};
use crate::layout::constants::{BlockSizes, Constants, require};
use crate::storage::{Buffer, Reader, Sections};

/// Its `entries` are the bases.
#[derive(Clone)]
pub struct Inline<G>(Common<G>);

struct Superblock {
    rank: u32,
    ones: u32,
    offset: usize,
    /// Zero if it has only one digit.
    bytes: usize,
}

impl<G: Constants<BlockSizes>> Inline<G> {
    #[inline(always)]
    fn header_bytes(&self) -> usize {
        (self.blocks_per_superblock() + 1) * ENTRY_BYTES
    }

    /// The superblock of a block. An index past the padding gives the last one.
    #[inline(always)]
    fn superblock(&self, index: usize) -> Superblock {
        let bases = &self.0.entries;
        let start = (index / self.blocks_per_superblock())
            .wrapping_mul(BASE_BYTES)
            .min(bases.len() - 2 * BASE_BYTES);
        // SAFETY: `open` checked that there are two bases, and they follow `start`.
        let field = |offset| unsafe { bases.read_unchecked(start + offset, 4) as u32 };
        Superblock {
            rank: field(0),
            ones: field(8).wrapping_sub(field(0)),
            offset: self.0.top.offset(index.wrapping_mul(self.block_bits()), field(4)),
            bytes: field(12).wrapping_sub(field(4)) as usize,
        }
    }

    /// The low half of a block's rank, and its body.
    #[inline(always)]
    fn locate(&self, index: usize) -> (u32, Body) {
        let (Superblock { rank, ones, offset, bytes }, within) =
            (self.superblock(index), index % self.blocks_per_superblock());
        if bytes == 0 {
            let ones = ones / self.blocks_per_superblock() as u32;
            return (rank.wrapping_add(ones * within as u32), Body::verbatim(0, ones & 0xffff));
        }
        let entries = self.0.data.word(offset.wrapping_add(within * ENTRY_BYTES));
        let field = |offset: usize| u32::from((entries >> (offset * 8)) as u16);
        let start =
            offset.wrapping_add(self.header_bytes() + (field(2) & offsets::OFFSET_MASK) as usize);
        (rank.wrapping_add(field(0)), offsets::body(start, field))
    }

    #[inline(always)]
    fn prefetch_entries(&self, index: usize, count: usize) {
        let offset = self
            .superblock(index)
            .offset
            .wrapping_add(index % self.blocks_per_superblock() * ENTRY_BYTES);
        self.0.data.prefetch_range(offset, count * ENTRY_BYTES);
    }
}

impl<G: Constants<BlockSizes>> Directory for Inline<G> {
    type Constants = G;
    const FORM: Form = Form::Encoded;
    const WRITING: Writing = Writing { finish, ..Writing::new(ENTRY_BYTES, offsets::extend) };

    fn open(reader: &mut Reader, sizes: G, last_block: usize) -> Result<Self, Error> {
        require!(G, sizes, |sizes| sizes.has_narrow_superblocks());
        let bases = open_bases(reader, sizes.get(), last_block, (1, BASE_BYTES))?;
        Common::open_after(reader, sizes, bases).map(Self)
    }

    #[inline(always)]
    fn common(&self) -> &Common<G> {
        &self.0
    }

    /// A superblock's entries, or as many of them as can be compared, and the one after them.
    #[inline(always)]
    fn window(&self) -> usize {
        const { assert!(LINE_BYTES / ENTRY_BYTES < MAX_WINDOW) };
        (LINE_BYTES / ENTRY_BYTES)
            .min(MAX_WINDOW_BYTES_COVERED / self.block_bytes())
            .min(self.blocks_per_superblock())
            + 1
    }

    #[inline(always)]
    unsafe fn block_unchecked(&self, _: impl Kernel, index: usize) -> Block {
        let (rank, body) = self.locate(index);
        Block::new(self.0.top.rank(index * self.block_bits(), rank), body, self.block_bits())
    }

    #[inline(always)]
    unsafe fn low_rank_unchecked(&self, index: usize) -> u16 {
        self.locate(index).0 as u16
    }

    /// Searches the bases, which are cached, so that the window lies in one superblock's entries.
    #[inline(always)]
    fn place_window(&self, guess: usize, span: Span, digit: bool, index: usize) -> usize {
        const AT_ONCE: usize = 4;
        let starts_in_time = |superblock: usize| {
            let block = superblock.wrapping_mul(self.blocks_per_superblock());
            let ones = self.superblock(block).rank;
            let zeros = (block.wrapping_mul(self.block_bits()) as u32).wrapping_sub(ones);
            (if digit { ones } else { zeros }).wrapping_sub(index as u32) as i32 <= 0
        };
        let mut low = span.first as usize / self.blocks_per_superblock();
        let mut count = (span.last as usize / self.blocks_per_superblock())
            .saturating_sub(low)
            .saturating_add(1);
        while count > AT_ONCE {
            let middle = low + count / 2;
            low = select_unpredictable(starts_in_time(middle), middle, low);
            count -= count / 2;
        }
        let mut found = low;
        for step in 1..AT_ONCE {
            let is_passed = (step < count) & starts_in_time(low.wrapping_add(step));
            found = found.wrapping_add(is_passed.into());
        }
        let first = found.wrapping_mul(self.blocks_per_superblock());
        first.wrapping_add(
            guess.saturating_sub(first).min(self.blocks_per_superblock() + 1 - self.window()),
        )
    }

    #[inline(always)]
    unsafe fn search_unchecked(
        &self,
        kernel: impl Kernel,
        first: usize,
        search: EntryTarget,
    ) -> usize {
        let (Superblock { rank, ones, offset, bytes }, within) =
            (self.superblock(first), first % self.blocks_per_superblock());
        let base = if search.digit { rank } else { rank.wrapping_neg() };
        let search = EntryTarget { target: search.target.wrapping_sub(base as u16), ..search };
        let last = self.window() - 1;
        let entries = self.0.data.window(offset.wrapping_add(within * ENTRY_BYTES));
        let last_rank = u16::from_le_bytes(entries[last * ENTRY_BYTES..].as_chunks().0[0]);
        let searched = kernel.count_at_most(&entries[..last * ENTRY_BYTES], search)
            + usize::from(search.is_at_most(last, last_rank));

        // A superblock of one digit has no entries, and each of its bits is an occurrence.
        let ones_before = (ones / self.blocks_per_superblock() as u32).wrapping_mul(within as u32);
        let before = if search.digit { ones_before } else { ones_before.wrapping_neg() };
        let distance = search.target.wrapping_sub(before as u16) as i16;
        let computed = ((i32::from(distance) >> self.block_bits().ilog2()) + 1).max(0) as usize;
        select_unpredictable(bytes == 0, computed, searched)
    }

    #[inline(always)]
    fn prefetch_early(&self, index: usize) {
        self.0
            .entries
            .prefetch_range(index / self.blocks_per_superblock() * BASE_BYTES, 2 * BASE_BYTES);
    }

    #[inline(always)]
    fn prefetch_block(&self, index: usize) {
        self.prefetch_entries(index, 2);
    }

    #[inline(always)]
    fn prefetch_window(&self, first: usize) {
        self.prefetch_entries(first, self.window());
    }

    #[inline(always)]
    fn prefetch_guess(&self, index: usize) {
        let Superblock { offset, bytes, .. } = self.superblock(index);
        if let Some(bodies) = bytes.checked_sub(self.header_bytes()) {
            let guess = offset.wrapping_add(
                self.header_bytes()
                    + bodies.wrapping_mul(index % self.blocks_per_superblock())
                        / self.blocks_per_superblock(),
            );
            self.0.data.prefetch_range_near(guess, self.block_bytes().max(LINE_BYTES));
        }
    }
}

/// Rearranges the entries and blocks of an [`offsets`] directory, and corrects the top table's
/// offsets.
#[inline]
fn finish(writer: &mut Writer, blocks: Buffer, sections: &mut Sections) -> Result<Buffer, Error> {
    let &mut Writer { ref entries, ref mut top, block_bytes, blocks_per_superblock, .. } = writer;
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
    sections.push("bases", bases)?;
    Ok(packed)
}
