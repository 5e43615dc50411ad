//! Cuts a stretch of the input into the select table's blocks, and encodes them.

use alloc::vec::Vec;

use super::wraps::narrow;
use super::{POSITION_BYTES, TableRecipe};
use crate::kernel::scalar;
use crate::layout::codec::chunks::{self, PAIR};
use crate::layout::codec::{Rule, encoding};
use crate::layout::constants::TableSizes;

/// Where a block of the open superblock is.
enum Address {
    /// The number of sparse blocks before it.
    Sparse(usize),
    /// Its offset among the dense blocks, with its encoding.
    Dense(u16),
}

/// What a cutter has written and the encoder has not yet taken.
#[derive(Default)]
pub struct Piece {
    /// Each block's first position and its address.
    pub entries: Vec<([u8; POSITION_BYTES], u16)>,
    /// Each superblock's base, as an offset into `blocks`.
    pub bases: Vec<usize>,
    pub blocks: Vec<u8>,
}

pub struct Cutter {
    sizes: TableSizes,
    rule: Rule,
    pub piece: Piece,
    /// Right only for the multiples of 2^32 that this cutter has passed itself.
    pub position_wraps: Vec<u64>,
    /// Those before the open one, other cutters' included.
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

impl Cutter {
    /// Starts at one number `first_index`, which is the first of a superblock.
    pub fn new(TableRecipe { sizes, rule }: TableRecipe, first_index: u64) -> Self {
        let (piece, position_wraps, words, headers, dense, scratch) = Default::default();
        let closed_blocks = first_index / sizes.ones_per_block as u64;
        Self {
            sizes,
            rule,
            piece,
            position_wraps,
            closed_blocks,
            words,
            ones: 0,
            headers,
            sparse_blocks: 0,
            dense,
            scratch,
        }
    }

    /// Takes the ones of `bytes`, which start at `position`, but for the first `skipped`. It stops
    /// at one number `end`, which is the first of a superblock.
    pub fn push(&mut self, bytes: &[u8], position: u64, mut skipped: usize, end: u64) {
        for (word, position) in bytes.as_chunks().0.iter().zip((position..).step_by(64)) {
            let mut word = u64::from_le_bytes(*word);
            let mut ones = word.count_ones() as usize;
            if skipped >= ones {
                skipped -= ones;
                continue;
            }
            if skipped > 0 {
                word &= u64::MAX << scalar::select_in_word(word, skipped);
                ones -= core::mem::take(&mut skipped);
            }
            while self.ones + ones > self.sizes.ones_per_block {
                let taken = self.sizes.ones_per_block - self.ones;
                let next_first = scalar::select_in_word(word, taken);
                self.add(position, word & !(u64::MAX << next_first), taken);
                self.close_block(position + next_first as u64);
                if self.first_index() == end {
                    return;
                }
                word &= u64::MAX << next_first;
                ones -= taken;
            }
            self.add(position, word, ones);
        }
    }

    #[inline]
    fn add(&mut self, position: u64, word: u64, ones: usize) {
        if ones != 0 {
            self.words.push((position, word));
            self.ones += ones;
        }
    }

    fn first_index(&self) -> u64 {
        self.closed_blocks * self.sizes.ones_per_block as u64
    }

    /// The ones up to where it has read.
    pub fn ones(&self) -> u64 {
        self.first_index() + self.ones as u64
    }

    /// `end` is the position of the next block's first one.
    fn close_block(&mut self, end: u64) {
        let (first_index, (position, word)) = (self.first_index(), self.words[0]);
        let first = position + u64::from(word.trailing_zeros());
        let low_first = narrow(&mut self.position_wraps, first_index, first);
        self.words[0].1 &= word - 1;
        let address = match end - first {
            span if span == self.sizes.ones_per_block as u64 => Address::Dense(0),
            span if span > self.sizes.sparse_threshold as u64 => self.write_sparse(),
            span => self.write_dense(first + 1, span as usize - 1),
        };
        self.headers.push((low_first, address));
        self.words.clear();
        self.ones = 0;
        self.closed_blocks += 1;
        if self.headers.len() == self.sizes.blocks_per_superblock {
            self.close_superblock();
        }
    }

    fn write_sparse(&mut self) -> Address {
        let (mut index, blocks) = (self.first_index(), &mut self.piece.blocks);
        let end = blocks.len() + (self.sizes.ones_per_block - 1) * POSITION_BYTES;
        for &(position, mut word) in &self.words {
            while word != 0 {
                index += 1;
                let one = position + u64::from(word.trailing_zeros());
                blocks.extend(narrow(&mut self.position_wraps, index, one));
                word &= word - 1;
            }
        }
        blocks.resize(end, 0);
        self.sparse_blocks += 1;
        Address::Sparse(self.sparse_blocks - 1)
    }

    fn write_dense(&mut self, start: u64, bits: usize) -> Address {
        // A spare word at each end takes what a shift pushes out.
        self.scratch.clear();
        self.scratch.resize(bits.div_ceil(64) * 8 + 24, 0);
        let shifted = self.scratch.as_chunks_mut::<8>().0;
        for &(position, word) in &self.words {
            crate::kernel::scalar::set_ones(shifted, position + 64 - start, word);
        }
        let bytes = bits.div_ceil(8);
        let padded = &mut self.scratch[8..][..bytes.next_multiple_of(PAIR)];
        // No query reaches the padding, so it may complete a pair of ones.
        if let Some(last) = padded.last_chunk_mut()
            && u32::from(u16::from_le_bytes(*last)) + 1 == 1 << ((bits - 1) % 16 + 1)
        {
            *last = [0xff; PAIR];
        }
        let (encoding, size) = match self.sizes.encoding_bits {
            0 => (encoding::VERBATIM, bytes),
            _ => self.rule.choose::<PAIR>(padded, bytes, None),
        };
        let offset = self.dense.len();
        if encoding == encoding::VERBATIM {
            self.dense.extend_from_slice(&padded[..bytes]);
        } else {
            self.dense.resize(offset + size, 0);
            chunks::write::<PAIR>(padded, encoding, &mut self.dense[offset..]);
        }
        Address::Dense(
            offset as u16 | (u32::from(encoding) << (16 - self.sizes.encoding_bits)) as u16,
        )
    }

    fn close_superblock(&mut self) {
        self.piece.bases.push(self.piece.blocks.len());
        self.piece.entries.extend(self.headers.drain(..).map(|(first, address)| match address {
            Address::Sparse(before) => (first, (self.sparse_blocks - 1 - before) as u16),
            Address::Dense(address) => (first, address),
        }));
        self.piece.blocks.append(&mut self.dense);
        self.sparse_blocks = 0;
    }

    /// Completes the last block with imaginary ones, and returns where it ends.
    pub fn finish(&mut self) -> [u8; POSITION_BYTES] {
        let mut end = 0;
        if let Some(&(position, word)) = self.words.last() {
            let missing = self.sizes.ones_per_block - self.ones;
            end = position + u64::from(word.ilog2()) + 1 + missing as u64;
            self.close_block(end);
        }
        if !self.headers.is_empty() {
            self.close_superblock();
        }
        let end_index = self.first_index();
        narrow(&mut self.position_wraps, end_index, end)
    }
}
