//! Builds the sections of the paper's select table.
//!
//! A superblock does not depend on those before it. So a large input is split where superblocks
//! start, each stretch goes to a [`Cutter`] of its own, and their pieces are joined in order.

use alloc::vec::Vec;

use super::cutter::Cutter;
use super::wraps::narrow;
use super::{POSITION_BYTES, entry_bytes};
use crate::Error;
use crate::kernel::scalar;
use crate::layout::codec::Rule;
use crate::layout::constants::TableSizes;
use crate::layout::parallel::{self, PIECE_BYTES, ROUND_BYTES};
use crate::storage::{Buffer, Clamped, Sections};

#[derive(Clone, Copy)]
pub struct TableRecipe {
    pub sizes: TableSizes,
    pub rule: Rule,
}

#[derive(Default)]
struct Output {
    entries: Buffer,
    bases: Buffer,
    blocks: Buffer,
    superblocks: u64,
    position_wraps: Vec<u64>,
    offset_wraps: Vec<u64>,
}

impl Output {
    fn take_from(&mut self, cutter: &mut Cutter, wide: bool) -> Result<(), Error> {
        let (piece, start) = (&mut cutter.piece, self.blocks.len() as u64);
        let entries = self.entries.push_zeros(piece.entries.len() * entry_bytes(wide))?;
        for (place, (first, address)) in
            entries.chunks_mut(entry_bytes(wide)).zip(piece.entries.drain(..))
        {
            place[..POSITION_BYTES].copy_from_slice(&first);
            place[POSITION_BYTES..][..2].copy_from_slice(&address.to_le_bytes());
        }
        // A wide entry is its own superblock, and holds the base in the place of an address.
        let (places, stride, at) = match wide {
            true => (entries, entry_bytes(wide), POSITION_BYTES),
            false => (self.bases.push_zeros(piece.bases.len() * 4)?, 4, 0),
        };
        for (place, base) in places.chunks_mut(stride).zip(piece.bases.drain(..)) {
            let base = narrow(&mut self.offset_wraps, self.superblocks, start + base as u64);
            place[at..].copy_from_slice(&base);
            self.superblocks += 1;
        }
        self.blocks.push(&piece.blocks)?;
        piece.blocks.clear();
        self.position_wraps.extend(cutter.position_wraps.iter().skip(self.position_wraps.len()));
        Ok(())
    }
}

/// Where in a round a cutter starts: the byte, the ones to skip after it, and its first one.
struct Start {
    offset: usize,
    skipped: usize,
    first_index: u64,
}

pub struct TableEncoder {
    recipe: TableRecipe,
    out: Output,
    /// The cutter that reached the end of the input so far, and the position of that end.
    open: Cutter,
    position: u64,
}

#[cfg_attr(x86_kernels, multiversion::multiversion(targets("x86_64+popcnt")))]
fn count_ones(bytes: &[u8]) -> usize {
    scalar::count(bytes)
}

impl TableEncoder {
    pub fn new(recipe: TableRecipe) -> Self {
        Self { recipe, out: Output::default(), open: Cutter::new(recipe, 0), position: 0 }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        bytes.chunks(ROUND_BYTES).try_for_each(|round| self.push_round(round))
    }

    pub fn skip_zeros(&mut self, bytes: usize) {
        self.position += bytes as u64 * 8;
    }

    /// The first superblock that starts in each piece of the round but the first.
    fn starts(&self, bytes: &[u8]) -> Vec<Start> {
        if bytes.len() <= PIECE_BYTES {
            return Vec::new();
        }
        let TableSizes { ones_per_block, blocks_per_superblock, .. } = self.recipe.sizes;
        let mut counts = alloc::vec![0; bytes.len().div_ceil(PIECE_BYTES)];
        let pieces = bytes.chunks(PIECE_BYTES).zip(&mut counts).collect();
        parallel::for_each(pieces, |(piece, count)| *count = count_ones(piece));
        let (mut starts, mut before) = (Vec::new(), self.open.ones());
        for (piece, count) in counts.into_iter().enumerate() {
            let first_index = before
                .max(1)
                .next_multiple_of(ones_per_block as u64 * blocks_per_superblock as u64);
            if piece > 0 && first_index - before < count as u64 {
                let skipped = (first_index - before) as usize;
                starts.push(Start { offset: piece * PIECE_BYTES, skipped, first_index });
            }
            before += count as u64;
        }
        starts
    }

    fn push_round(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let (starts, position) = (self.starts(bytes), self.position);
        let mut later: Vec<_> =
            starts.iter().map(|start| Cutter::new(self.recipe, start.first_index)).collect();
        let cutters = [&mut self.open].into_iter().chain(&mut later);
        let from =
            [(0, 0)].into_iter().chain(starts.iter().map(|start| (start.offset, start.skipped)));
        let ends = starts.iter().map(|start| start.first_index).chain([u64::MAX]);
        parallel::for_each(
            cutters.zip(from).zip(ends).collect(),
            |((cutter, (offset, skipped)), end)| {
                cutter.push(&bytes[offset..], position + offset as u64 * 8, skipped, end)
            },
        );
        self.position += bytes.len() as u64 * 8;
        self.out.take_from(&mut self.open, self.recipe.sizes.wide)?;
        for cutter in later {
            self.open = cutter;
            self.out.take_from(&mut self.open, self.recipe.sizes.wide)?;
        }
        Ok(())
    }

    pub fn finish(mut self, len: usize, sections: &mut Sections) -> Result<(), Error> {
        let (ones, end, wide) = (self.open.ones(), self.open.finish(), self.recipe.sizes.wide);
        let mut out = self.out;
        out.take_from(&mut self.open, wide)?;
        out.entries.push_zeros(entry_bytes(wide))?[..POSITION_BYTES].copy_from_slice(&end);
        out.blocks.push_zeros(Clamped::WINDOW_BYTES)?;

        let wraps = [out.position_wraps, out.offset_wraps];
        sections.push_numbers(
            "t-counts",
            &[len as u64, ones, wraps[0].len() as u64, wraps[1].len() as u64],
        )?;
        sections.push_numbers("t-steps", &wraps.concat())?;
        sections.push("t-entries", out.entries)?;
        sections.push("t-bases", out.bases)?;
        sections.push("t-blocks", out.blocks)
    }
}
