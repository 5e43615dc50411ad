//! Builds the sections of the paper's select table.

use alloc::vec::Vec;

use super::POSITION_BYTES;
use super::steps::narrow;
use crate::Error;
use crate::kernel::scalar;
use crate::layout::Variant;
use crate::layout::codec::chunks::{self, PAIR};
use crate::layout::codec::{encoding, plan};
use crate::storage::{Buffer, Clamped, Sections};

#[derive(Clone, Copy)]
pub struct TableRecipe {
    pub ones_per_block: usize,
    pub sparse_threshold: usize,
    pub blocks_per_superblock: usize,
    pub encoding_bits: u32,
}

/// Where a block of the open superblock is.
enum Address {
    /// The number of sparse blocks before it.
    Sparse(usize),
    /// Its offset among the dense blocks, with its encoding.
    Dense(u16),
}

#[derive(Default)]
struct Output {
    entries: Buffer,
    bases: Buffer,
    blocks: Buffer,
    position_steps: Vec<u64>,
    offset_steps: Vec<u64>,
}

pub struct TableEncoder {
    variant: Variant,
    recipe: TableRecipe,
    out: Output,
    /// The position of the next input word.
    position: u64,
    closed_blocks: u64,
    /// The open block's words that hold ones, with their positions, and the number of those ones.
    words: Vec<(u64, u64)>,
    ones: usize,
    /// The open superblock: each block's first position and address, and its dense bytes.
    headers: Vec<([u8; POSITION_BYTES], Address)>,
    sparse_blocks: usize,
    dense: Vec<u8>,
    /// One dense block's bits.
    scratch: Vec<u8>,
}

impl TableEncoder {
    pub fn new(variant: Variant, mut recipe: TableRecipe) -> Self {
        if variant == Variant::Basic {
            recipe.blocks_per_superblock = 1;
        }
        let (out, words, headers, dense, scratch) = Default::default();
        Self {
            variant,
            recipe,
            out,
            position: 0,
            closed_blocks: 0,
            words,
            ones: 0,
            headers,
            sparse_blocks: 0,
            dense,
            scratch,
        }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        for word in bytes.as_chunks().0 {
            let mut word = u64::from_le_bytes(*word);
            let mut ones = word.count_ones() as usize;
            while self.ones + ones > self.recipe.ones_per_block {
                let taken = self.recipe.ones_per_block - self.ones;
                let next_first = scalar::select_in_word(word, taken);
                self.add(word & !(u64::MAX << next_first), taken);
                self.close_block(self.position + next_first as u64)?;
                word &= u64::MAX << next_first;
                ones -= taken;
            }
            self.add(word, ones);
            self.position += 64;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, word: u64, ones: usize) {
        if ones != 0 {
            self.words.push((self.position, word));
            self.ones += ones;
        }
    }

    fn first_index(&self) -> u64 {
        self.closed_blocks * self.recipe.ones_per_block as u64
    }

    /// `end` is the position of the next block's first one.
    fn close_block(&mut self, end: u64) -> Result<(), Error> {
        let (first_index, (position, word)) = (self.first_index(), self.words[0]);
        let first = position + u64::from(word.trailing_zeros());
        let low_first = narrow(&mut self.out.position_steps, first_index, first);
        self.words[0].1 &= word - 1;
        let address = match end - first {
            span if span == self.recipe.ones_per_block as u64 => Address::Dense(0),
            span if span > self.recipe.sparse_threshold as u64 => self.write_sparse()?,
            span => self.write_dense(first + 1, span as usize - 1),
        };
        self.headers.push((low_first, address));
        self.words.clear();
        self.ones = 0;
        self.closed_blocks += 1;
        if self.headers.len() == self.recipe.blocks_per_superblock {
            self.close_superblock()
        } else {
            Ok(())
        }
    }

    fn write_sparse(&mut self) -> Result<Address, Error> {
        let first_index = self.first_index();
        let places =
            self.out.blocks.push_zeros((self.recipe.ones_per_block - 1) * POSITION_BYTES)?;
        let mut written = 0;
        for &(position, mut word) in &self.words {
            while word != 0 {
                let (index, one) =
                    (first_index + 1 + written as u64, position + u64::from(word.trailing_zeros()));
                places.as_chunks_mut().0[written] =
                    narrow(&mut self.out.position_steps, index, one);
                written += 1;
                word &= word - 1;
            }
        }
        self.sparse_blocks += 1;
        Ok(Address::Sparse(self.sparse_blocks - 1))
    }

    fn write_dense(&mut self, start: u64, bits: usize) -> Address {
        // A spare word at each end takes what a shift pushes out.
        self.scratch.clear();
        self.scratch.resize(bits.div_ceil(64) * 8 + 24, 0);
        let shifted = self.scratch.as_chunks_mut::<8>().0;
        for &(position, word) in &self.words {
            let place = (position + 64 - start) as usize;
            let wide = u128::from(word) << (place % 64);
            for (target, part) in
                shifted[place / 64..].iter_mut().zip([wide as u64, (wide >> 64) as u64])
            {
                *target = (u64::from_le_bytes(*target) | part).to_le_bytes();
            }
        }
        let bytes = bits.div_ceil(8);
        let padded = &mut self.scratch[8..][..bytes.next_multiple_of(PAIR)];
        // No query reaches the padding, so it may complete a pair of ones.
        if let Some(last) = padded.last_chunk_mut()
            && u32::from(u16::from_le_bytes(*last)) + 1 == 1 << ((bits - 1) % 16 + 1)
        {
            *last = [0xff; PAIR];
        }
        let (encoding, size) = plan::choose_pairs(self.variant, padded, bytes);
        let offset = self.dense.len();
        if encoding == encoding::VERBATIM {
            self.dense.extend_from_slice(&padded[..bytes]);
        } else {
            self.dense.resize(offset + size, 0);
            chunks::write::<PAIR>(padded, encoding, &mut self.dense[offset..]);
        }
        Address::Dense(
            offset as u16 | (u32::from(encoding) << (16 - self.recipe.encoding_bits)) as u16,
        )
    }

    fn close_superblock(&mut self) -> Result<(), Error> {
        let out = &mut self.out;
        let superblock = (self.closed_blocks - 1) / self.recipe.blocks_per_superblock as u64;
        let base = narrow(&mut out.offset_steps, superblock, out.blocks.len() as u64);
        let wide = self.variant == Variant::Basic;
        if !wide {
            out.bases.push(&base)?;
        }
        for (first, address) in self.headers.drain(..) {
            let address = match address {
                Address::Sparse(before) => (self.sparse_blocks - 1 - before) as u16,
                Address::Dense(address) => address,
            };
            out.entries.push(&first)?;
            if wide { out.entries.push(&base) } else { out.entries.push(&address.to_le_bytes()) }?;
        }
        out.blocks.push(&self.dense)?;
        self.dense.clear();
        self.sparse_blocks = 0;
        Ok(())
    }

    pub fn finish(mut self, len: usize, sections: &mut Sections) -> Result<(), Error> {
        let ones = self.first_index() + self.ones as u64;
        let mut end = 0;
        if let Some(&(position, word)) = self.words.last() {
            end = position
                + u64::from(word.ilog2())
                + 1
                + (self.recipe.ones_per_block - self.ones) as u64;
            self.close_block(end)?;
        }
        if !self.headers.is_empty() {
            self.close_superblock()?;
        }
        let (end_index, mut out) = (self.first_index(), self.out);
        let last_entry =
            out.entries.push_zeros(super::entry_bytes(self.variant == Variant::Basic))?;
        last_entry[..POSITION_BYTES].copy_from_slice(&narrow(
            &mut out.position_steps,
            end_index,
            end,
        ));
        out.blocks.push_zeros(Clamped::WINDOW_BYTES)?;

        let steps = [out.position_steps, out.offset_steps];
        sections.push_numbers(
            "t-counts",
            &[len as u64, ones, steps[0].len() as u64, steps[1].len() as u64],
        )?;
        sections.push_numbers("t-steps", &steps.concat())?;
        sections.push("t-entries", out.entries)?;
        sections.push("t-bases", out.bases)?;
        sections.push("t-blocks", out.blocks)
    }
}
