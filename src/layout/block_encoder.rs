//! Builds the sections of a rank layout.

use alloc::vec::Vec;

use super::codec::{Plan, Rule, plan};
use super::constants::BlockSizes;
use super::parallel::{self, PIECE_BYTES, ROUND_BYTES};
use super::{Counts, directory, samples};
use crate::Error;
use crate::storage::{Buffer, Sections};

#[derive(Clone, Copy)]
pub struct BlockRecipe {
    pub sizes: BlockSizes,
    pub rule: Rule,
    pub directory: directory::Writing,
    pub codec: plan::Writing,
}

pub struct BlockEncoder {
    rule: Rule,
    codec: plan::Writing,
    directory: directory::Writer,
    blocks: Buffer,
    plans: Vec<Plan>,
}

impl BlockEncoder {
    pub fn new(BlockRecipe { sizes, rule, directory, codec }: BlockRecipe) -> Self {
        let directory = directory::Writer::new(directory, sizes);
        Self { rule, codec, directory, blocks: Buffer::default(), plans: Vec::new() }
    }

    pub fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.directory.reserve(len)
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.blocks.is_empty() {
            self.blocks.push_zeros(self.directory.block_bytes)?;
        }
        bytes.chunks(ROUND_BYTES).try_for_each(|round| self.push_round(round))
    }

    /// Planning first fixes where each piece goes, so that pieces can be written in any order.
    fn push_round(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let (rule, codec, block_bytes) = (self.rule, self.codec, self.directory.block_bytes);
        let blocks_per_piece = PIECE_BYTES / block_bytes;
        self.plans.resize(bytes.len() / block_bytes, Plan::default());
        let mut sizes = alloc::vec![0; bytes.len().div_ceil(PIECE_BYTES)];
        let pieces =
            bytes.chunks(PIECE_BYTES).zip(self.plans.chunks_mut(blocks_per_piece)).zip(&mut sizes);
        parallel::for_each(pieces.collect(), |((piece, plans), size)| {
            (codec.plan)(rule, piece, plans);
            *size = plans.iter().map(|plan| usize::from(plan.bytes)).sum();
        });

        let mut out = self.blocks.push_zeros(sizes.iter().sum())?;
        let places = sizes.iter().filter_map(|&size| out.split_off_mut(..size));
        let pieces = bytes
            .chunks(PIECE_BYTES)
            .zip(self.plans.chunks(blocks_per_piece))
            .zip(places)
            .collect();
        let write = |((piece, plans), place)| codec.write_all(block_bytes, piece, plans, place);
        parallel::join(
            bytes.len(),
            || self.directory.extend(&self.plans),
            || parallel::for_each(pieces, write),
        )
        .0
    }

    pub fn finish(mut self, len: usize, sections: &mut Sections) -> Result<(), Error> {
        self.directory.pad()?;
        let counts = Counts { len, ones: self.directory.rank as usize };
        sections.push_numbers("counts", &[len as u64, self.directory.rank])?;
        let spacing = samples::Spacing {
            block_bits: self.directory.block_bytes * 8,
            bits_per_sample: self.directory.writing.bits_per_sample,
            most_shift: samples::SHORT_RANK_SHIFT,
        };
        samples::write(counts, spacing, || self.directory.block_ones(), sections)?;
        self.directory.finish(self.blocks, sections)
    }
}
