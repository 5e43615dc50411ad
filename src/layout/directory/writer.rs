//! Writes any directory, block by block.

use core::mem;

use super::{MAX_WINDOW, inline, masked, offsets, slots, top, wide};
use crate::Error;
use crate::layout::Variant;
use crate::layout::codec::Plan;
use crate::storage::{Buffer, Clamped, Sections};

pub struct Writer {
    variant: Variant,
    pub block_bytes: usize,
    pub(super) blocks_per_superblock: usize,
    entries: Buffer,
    pub(super) bases: Buffer,
    top: Buffer,
    /// The number, the rank and the byte offset of the next block.
    index: usize,
    pub rank: u64,
    pub(super) offset: u64,
}

impl Writer {
    pub fn new(variant: Variant, block_bytes: usize, blocks_per_superblock: usize) -> Self {
        let [entries, bases, top] = Default::default();
        let offset = block_bytes as u64;
        Self {
            variant,
            block_bytes,
            blocks_per_superblock,
            entries,
            bases,
            top,
            index: 0,
            rank: 0,
            offset,
        }
    }

    fn entry_bytes(&self) -> usize {
        match self.variant {
            Variant::Basic | Variant::Cf => wide::ENTRY_BYTES,
            Variant::Bch => masked::ENTRY_BYTES,
            _ => offsets::ENTRY_BYTES,
        }
    }

    pub fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.entries
            .reserve(super::entry_count(len / 8 / self.block_bytes) * self.entry_bytes() as u64)
    }

    pub fn extend(&mut self, plans: &[Plan]) -> Result<(), Error> {
        match self.variant {
            Variant::Basic | Variant::Cf => {
                self.extend_with::<{ wide::ENTRY_BYTES }>(plans, wide::write)
            }
            Variant::Bch => self.extend_with::<{ masked::ENTRY_BYTES }>(plans, masked::write),
            _ => self.extend_with::<{ offsets::ENTRY_BYTES }>(plans, offsets::write),
        }
    }

    fn extend_with<const ENTRY_BYTES: usize>(
        &mut self,
        plans: &[Plan],
        write: impl Fn(&mut Self, Plan, &mut [u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let blocks_per_region = top::REGION_BITS / 8 / self.block_bytes;
        let mut entries = mem::take(&mut self.entries);
        let new_entries =
            entries.push_zeros(plans.len() * ENTRY_BYTES)?.as_chunks_mut::<ENTRY_BYTES>().0;
        for (&plan, entry) in plans.iter().zip(new_entries) {
            if self.index & (blocks_per_region - 1) == 0 {
                self.top.push([self.rank, self.offset].map(u64::to_le_bytes).as_flattened())?;
            }
            write(self, plan, entry)?;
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

    pub(super) fn push_base(&mut self, address: u32) -> Result<(), Error> {
        self.bases.push([self.rank as u32, address].map(u32::to_le_bytes).as_flattened())
    }

    /// Ends the directory with empty blocks, so that a search may run past the last one.
    pub fn pad(&mut self) -> Result<(), Error> {
        self.extend(&[Plan::default(); MAX_WINDOW + 1])
    }

    /// The ones in each block written so far, but the last.
    pub fn block_ones(&self) -> impl Iterator<Item = usize> {
        let low_ranks =
            self.entries.chunks_exact(self.entry_bytes()).map(|e| u16::from_le_bytes([e[0], e[1]]));
        low_ranks.clone().zip(low_ranks.skip(1)).map(|(rank, next)| next.wrapping_sub(rank).into())
    }

    pub fn finish(mut self, mut blocks: Buffer, sections: &mut Sections) -> Result<(), Error> {
        if self.variant == Variant::Cf {
            let split;
            (split, blocks) = slots::rearrange(&self.entries, &blocks, self.block_bytes)?;
            sections.push_numbers("split", &[split as u64])?;
        } else if self.variant == Variant::Cfc {
            let bases;
            (bases, blocks) = inline::rearrange(
                &self.entries,
                &blocks,
                &mut self.top,
                self.block_bytes,
                self.blocks_per_superblock,
            )?;
            sections.push("bases", bases)?;
        } else {
            if !self.bases.is_empty() {
                sections.push("bases", self.bases)?;
            }
            sections.push("entries", self.entries)?;
        }
        if self.top.len() <= 2 * top::RECORD_BYTES {
            self.top = Buffer::default();
        }
        sections.push("top", self.top)?;
        blocks.push_zeros(Clamped::WINDOW_BYTES)?;
        sections.push("blocks", blocks)
    }
}
