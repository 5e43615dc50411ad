//! What every directory's writer shares: the running rank and offset, and the sections.

use core::mem;

use super::{MAX_WINDOW, top};
use crate::Error;
use crate::layout::codec::Plan;
use crate::layout::constants::BlockSizes;
use crate::storage::{Buffer, Clamped, Sections};

type Extend = fn(&mut Writer, &[Plan]) -> Result<(), Error>;

/// A directory's writer. It takes `k` and `h` at run time, so it is compiled once.
#[derive(Clone, Copy)]
pub struct Writing {
    /// An entry starts with the low 16 bits of its rank.
    pub entry_bytes: usize,
    pub(super) extend: Extend,
    /// Pushes the directory's sections, and returns the blocks as they are to be stored.
    pub(super) finish: fn(&mut Writer, Buffer, &mut Sections) -> Result<Buffer, Error>,
    /// The bits of the vector for each select sample. More samples shorten the search, and miss
    /// the cache more.
    pub bits_per_sample: usize,
}

impl Writing {
    /// For a directory of bases, if it has any, and entries, with samples that cost 0.0045 of the
    /// plain vector.
    pub(super) const fn new(entry_bytes: usize, extend: Extend) -> Self {
        Self { entry_bytes, extend, finish: push_bases_and_entries, bits_per_sample: 7168 }
    }
}

fn push_bases_and_entries(
    writer: &mut Writer,
    blocks: Buffer,
    sections: &mut Sections,
) -> Result<Buffer, Error> {
    if !writer.bases.is_empty() {
        sections.push("bases", mem::take(&mut writer.bases))?;
    }
    sections.push("entries", mem::take(&mut writer.entries))?;
    Ok(blocks)
}

pub struct Writer {
    pub writing: Writing,
    pub block_bytes: usize,
    pub(super) blocks_per_superblock: usize,
    pub(super) entries: Buffer,
    pub(super) bases: Buffer,
    pub(super) top: Buffer,
    /// The number, the rank and the byte offset of the next block.
    index: usize,
    pub rank: u64,
    pub(super) offset: u64,
    pub(super) previous_encoding: u8,
}

impl Writer {
    pub fn new(writing: Writing, sizes: BlockSizes) -> Self {
        let [entries, bases, top] = Default::default();
        Self {
            writing,
            block_bytes: sizes.block_bytes(),
            blocks_per_superblock: sizes.blocks_per_superblock(),
            entries,
            bases,
            top,
            index: 0,
            rank: 0,
            offset: sizes.block_bytes() as u64,
            previous_encoding: 0,
        }
    }

    pub fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.entries.reserve(
            super::entry_count(len / 8 / self.block_bytes) * self.writing.entry_bytes as u64,
        )
    }

    pub fn extend(&mut self, plans: &[Plan]) -> Result<(), Error> {
        (self.writing.extend)(self, plans)
    }

    /// `entry` gives each block's entry, and writes the bases.
    #[inline]
    pub(super) fn extend_with<const ENTRY_BYTES: usize>(
        &mut self,
        plans: &[Plan],
        entry: impl Fn(&mut Self, Plan) -> Result<[u8; ENTRY_BYTES], Error>,
    ) -> Result<(), Error> {
        let blocks_per_region = top::REGION_BITS / 8 / self.block_bytes;
        let mut entries = mem::take(&mut self.entries);
        let new_entries =
            entries.push_zeros(plans.len() * ENTRY_BYTES)?.as_chunks_mut::<ENTRY_BYTES>().0;
        for (&plan, place) in plans.iter().zip(new_entries) {
            if self.index & (blocks_per_region - 1) == 0 {
                self.top.push([self.rank, self.offset].map(u64::to_le_bytes).as_flattened())?;
            }
            *place = entry(self, plan)?;
            self.previous_encoding = plan.encoding;
            self.index += 1;
            self.rank += u64::from(plan.ones);
            self.offset += u64::from(plan.bytes);
        }
        self.entries = entries;
        Ok(())
    }

    pub(super) fn in_superblock(&self) -> usize {
        self.index & (self.blocks_per_superblock - 1)
    }

    /// A byte offset in whole blocks.
    pub(super) fn place(&self, offset: u64) -> u32 {
        (offset >> self.block_bytes.trailing_zeros()) as u32
    }

    pub(super) fn push_base(&mut self, rank: u32, address: u32) -> Result<(), Error> {
        self.bases.push([rank, address].map(u32::to_le_bytes).as_flattened())
    }

    /// Ends the directory with empty blocks, so that a search may run past the last one.
    pub fn pad(&mut self) -> Result<(), Error> {
        self.extend(&[Plan::default(); MAX_WINDOW + 1])
    }

    /// The ones in each block written so far, but the last.
    pub fn block_ones(&self) -> impl Iterator<Item = usize> {
        let low_ranks = self
            .entries
            .chunks_exact(self.writing.entry_bytes)
            .map(|e| u16::from_le_bytes([e[0], e[1]]));
        low_ranks.clone().zip(low_ranks.skip(1)).map(|(rank, next)| next.wrapping_sub(rank).into())
    }

    pub fn finish(mut self, blocks: Buffer, sections: &mut Sections) -> Result<(), Error> {
        let mut blocks = (self.writing.finish)(&mut self, blocks, sections)?;
        if self.top.len() <= 2 * top::RECORD_BYTES {
            self.top = Buffer::default();
        }
        sections.push("top", self.top)?;
        blocks.push_zeros(Clamped::WINDOW_BYTES)?;
        sections.push("blocks", blocks)
    }
}
