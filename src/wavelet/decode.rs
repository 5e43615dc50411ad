//! A tree's symbols in order, without a walk for each.
//!
//! A stretch of the text has one stretch of bits in each node. Those are read from the root down, and
//! then each node interleaves its children's symbols as its bits say.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::Walks;
use super::code::{Child, LEAF};
use crate::kernel::scalar;
use crate::layout::MAX_BLOCK_BYTES;
use crate::wavelet::BitRanks;

/// A shallow tree's largest block. Its work stays in the second-level cache.
const PIECE: usize = 1 << 17;

/// No tree has more nodes and leaves, unless it is forged.
const MOST_PARTS: usize = 2 * LEAF as usize;

/// A node's or a leaf's share of a piece.
struct Part {
    child: Child,
    /// Its first symbol's index in the node, and their number.
    index: usize,
    len: usize,
    /// Where its symbols go. A node's children lie together, after it.
    place: usize,
    /// For a node: where its words start, and the places of its two children.
    inner: Option<(usize, [usize; 2])>,
}

/// Reads a vector's words, and keeps the last block that it has decoded.
struct Words<'a> {
    bits: &'a dyn BitRanks,
    shift: u32,
    block: usize,
    bytes: [u8; MAX_BLOCK_BYTES],
}

impl Words<'_> {
    #[inline]
    fn word(&mut self, index: usize) -> u64 {
        if index >> self.shift != self.block {
            self.block = index >> self.shift;
            self.bits.decode(self.block, &mut self.bytes);
        }
        scalar::word(&self.bytes, index & ((1 << self.shift) - 1))
    }

    /// Appends `len` bits from a position on, and returns how many are ones.
    fn read(&mut self, position: usize, len: usize, out: &mut Vec<u64>) -> usize {
        let (first, offset, start) = (position / 64, position % 64, out.len());
        let (mut low, last) = (self.word(first), (offset + len - 1) / 64);
        for index in 1..=len.div_ceil(64) {
            let high = if index <= last { self.word(first + index) } else { 0 };
            out.push((((u128::from(high) << 64) | u128::from(low)) >> offset) as u64);
            low = high;
        }
        out.last_mut().into_iter().for_each(|word| *word &= u64::MAX >> (len.wrapping_neg() % 64));
        out[start..].iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// `from` holds the symbols of side 0 and of side 1, from these places on.
fn interleave(words: &[u64], from: &[u8], [mut zero, mut one]: [usize; 2], out: &mut [u8]) {
    for (out, &word) in out.chunks_mut(64).zip(words) {
        if word == 0 || word == u64::MAX {
            let side = if word == 0 { &mut zero } else { &mut one };
            out.copy_from_slice(&from[*side..][..out.len()]);
            *side += out.len();
            continue;
        }
        for (bit, symbol) in out.iter_mut().enumerate() {
            let side = (word >> bit) as usize & 1;
            *symbol = from[select_unpredictable(side == 1, one, zero)];
            (zero, one) = (zero + 1 - side, one + side);
        }
    }
}

impl Walks<'_> {
    /// Hands `take` the whole text, a piece at a time.
    pub fn decode(self, mut take: impl FnMut(&[u8])) {
        let (tree, shift) = (self.tree, (self.bits.block_bits() / 64).ilog2());
        let mut bits = Words { bits: self.bits, shift, block: usize::MAX, bytes: [0; _] };
        let (mut parts, mut words, mut symbols) = (Vec::new(), Vec::new(), Vec::new());
        let mut start = 0;
        while start < tree.symbols {
            crate::cancel::check();
            let (block, longest) = (tree.block(start), PIECE.min(tree.symbols - start));
            let len = match tree.is_in_one_block(start, start + longest - 1) {
                true => longest,
                false => tree.block_start(tree.block_number(start) + 1) - start,
            };
            parts.push(Part {
                child: block.root,
                index: start - block.start,
                len,
                place: 0,
                inner: None,
            });
            let (mut next, mut end) = (0, len);
            while let Some(&Part { child, index, len, .. }) = parts.get(next) {
                if child < LEAF && len > 0 && parts.len() < MOST_PARTS {
                    let node = tree.node(block.first_node, child);
                    let (position, first_word) = (node.position(index), words.len());
                    let rank =
                        if index == 0 { node.ones_before() } else { self.bits.rank1(position) };
                    let ones = bits.read(position, len, &mut words);
                    parts[next].inner = Some((first_word, [end, end + len - ones]));
                    for (side, len) in [(false, len - ones), (true, ones)] {
                        let (child, index) =
                            (node.child(child, side), node.step(side, index, rank));
                        parts.push(Part { child, index, len, place: end, inner: None });
                        end += len;
                    }
                }
                next += 1;
            }
            symbols.resize(symbols.len().max(end), 0);
            for Part { child, len, place, inner, .. } in parts.drain(..).rev() {
                let (out, later) = symbols[place..].split_at_mut(len);
                match inner {
                    Some((first_word, [zero, one])) => {
                        let places = [zero - place - len, one - place - len];
                        interleave(&words[first_word..], later, places, out);
                    }
                    None => out.fill(child as u8),
                }
            }
            words.clear();
            take(&symbols[..len]);
            start += len;
        }
    }
}
