//! Rank and select on a tree's leaves, each of which is a one before a zero.
//!
//! ```text
//! leaves: [ the leaves before it u64 ] for each 16 words, and then all of them
//! ```

use super::parentheses::{Parentheses, with_kernel};
use crate::Error;
use crate::kernel::Kernel;
use crate::kernel::scalar::word;
use crate::storage::{Buffer, Reader, Section, Sections};

const SECTION: &str = "leaves";

/// A query counts in up to so many words. Half as many would add 0.13 bits to each node.
const BLOCK_WORDS: usize = 16;

#[derive(Clone)]
pub struct Leaves {
    /// `open` checks that it has a count for each block, and one more.
    counts: Section,
    blocks: usize,
}

#[inline]
fn blocks(tree: &Parentheses) -> usize {
    tree.len().div_ceil(64 * BLOCK_WORDS)
}

/// The opening bits of the leaves in a word.
#[inline(always)]
fn leaves_in(tree: &Parentheses, index: usize) -> u64 {
    let own = tree.word(index);
    own & !((own >> 1) | (tree.word(index + 1) << 63))
}

impl Leaves {
    #[inline]
    pub fn write(tree: &Parentheses, sections: &mut Sections) -> Result<(), Error> {
        let (mut counts, words) = (Buffer::default(), tree.len().div_ceil(64));
        let places = &mut counts.push_zeros(8 * (blocks(tree) + 1))?.as_chunks_mut().0[1..];
        with_kernel!(tree, |kernel| {
            let mut leaves = 0;
            for index in 0..words {
                leaves += kernel.count_word(leaves_in(tree, index)) as u64;
                places[index / BLOCK_WORDS] = u64::to_le_bytes(leaves);
            }
        });
        sections.push(SECTION, counts)
    }

    #[inline]
    pub fn open(reader: &mut Reader, tree: &Parentheses) -> Result<Self, Error> {
        Ok(Self {
            counts: reader.at_least(SECTION, 8 * (blocks(tree) as u64 + 1))?,
            blocks: blocks(tree),
        })
    }

    #[inline]
    pub fn count(&self) -> usize {
        word(&self.counts, self.blocks) as usize
    }

    /// The leaves before a position, which is less than the length.
    #[inline]
    pub fn rank(&self, tree: &Parentheses, position: usize) -> usize {
        let (last, block) = (position / 64, position / 64 / BLOCK_WORDS);
        with_kernel!(tree, |kernel| {
            let mut leaves =
                kernel.count_word(kernel.low_bits(leaves_in(tree, last), position % 64));
            for index in block * BLOCK_WORDS..last {
                leaves += kernel.count_word(leaves_in(tree, index));
            }
            leaves.wrapping_add(word(&self.counts, block) as usize)
        })
    }

    #[inline]
    pub fn select(&self, tree: &Parentheses, rank: usize) -> Option<usize> {
        let counts = &self.counts.as_chunks().0[..=self.blocks];
        let block = counts
            .partition_point(|&count| u64::from_le_bytes(count) <= rank as u64)
            .checked_sub(1)?;
        let (first, mut left) =
            (block * BLOCK_WORDS, rank.wrapping_sub(word(&self.counts, block) as usize));
        with_kernel!(tree, |kernel| {
            for index in first..(first + BLOCK_WORDS).min(tree.len().div_ceil(64)) {
                let leaves = leaves_in(tree, index);
                match left.checked_sub(kernel.count_word(leaves)) {
                    Some(rest) => left = rest,
                    None => return Some(64 * index + kernel.select_in_word(leaves, left)),
                }
            }
            None
        })
    }
}
