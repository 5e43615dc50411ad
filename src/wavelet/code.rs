//! The tree of one block of the text, derived from its symbol counts alone.
//!
//! A balanced or Huffman tree's file stores only the counts, so this is part of the file format.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Shape;
use crate::bits::BitVec;
use crate::{Error, MAX_LEN};

pub type Counts = [usize; 256];

/// A node's number, or `LEAF` plus a symbol.
pub type Child = u16;
pub const LEAF: Child = 256;

/// The leaf number of a symbol that has no leaf.
pub const ABSENT: u16 = 256;

#[derive(Clone, Copy)]
pub struct Node {
    /// Where its bits start among the block's, and the ones before that.
    pub start: usize,
    pub ones_before: usize,
    pub children: [Child; 2],
    /// The number of the first leaf on side 1.
    pub split: u8,
}

/// Nodes are numbered, and laid out, level by level. Leaves are numbered from side 0 to side 1.
pub struct Code {
    pub root: Child,
    pub nodes: Vec<Node>,
    pub leaves: [u16; 256],
    pub bits: usize,
    pub ones: usize,
}

/// A subtree that is not yet numbered: its weight, and its place in a list of pairs or its leaf.
type Subtree = (usize, Child);

#[inline]
fn merge(pairs: &mut Vec<[Subtree; 2]>, pair: [Subtree; 2]) -> Subtree {
    pairs.push(pair);
    (pair[0].0 + pair[1].0, pairs.len() as Child - 1)
}

/// Every inner node's children; the root is last.
#[inline]
fn pairs(shape: Shape, counts: &Counts) -> Vec<[Subtree; 2]> {
    let mut pairs = Vec::new();
    let mut level: Vec<Subtree> = counts.iter().copied().zip(LEAF..).collect();
    match shape {
        Shape::Balanced => {
            while level.len() > 1 {
                level = level.as_chunks().0.iter().map(|&pair| merge(&mut pairs, pair)).collect();
            }
        }
        Shape::Huffman | Shape::Shallow => {
            // In a Huffman tree unused symbols fill up to two leaves.
            let mut spare =
                2usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
            level.retain(|&(count, _)| {
                let is_filler = count == 0 && spare > 0 && shape == Shape::Huffman;
                spare -= usize::from(is_filler);
                count > 0 || is_filler
            });
            let mut lightest: BinaryHeap<_> = level.into_iter().map(Reverse).collect();
            while let (Some(Reverse(first)), Some(Reverse(second))) =
                (lightest.pop(), lightest.pop())
            {
                lightest.push(Reverse(merge(&mut pairs, [first, second])));
            }
        }
    }
    pairs
}

#[inline]
pub fn count(text: &[u8]) -> Counts {
    // A run would make one counter wait for itself.
    let mut parts = [[0; 256]; 4];
    for piece in text.chunks(1 << 24) {
        crate::cancel::check();
        let (groups, rest) = piece.as_chunks::<4>();
        for group in groups {
            (0..4).for_each(|part| parts[part][usize::from(group[part])] += 1);
        }
        rest.iter().for_each(|&symbol| parts[0][usize::from(symbol)] += 1);
    }
    core::array::from_fn(|symbol| parts.iter().map(|part| part[symbol]).sum())
}

#[inline]
pub fn checked_sum(sum: usize, more: usize) -> Result<usize, Error> {
    sum.checked_add(more).filter(|&sum| sum <= MAX_LEN).ok_or(Error::TooLong)
}

impl Code {
    /// The counts must add up to at most `MAX_LEN`.
    #[inline]
    pub fn new(shape: Shape, counts: &Counts) -> Result<Self, Error> {
        let pairs = pairs(shape, counts);
        let mut code = Self { root: 0, nodes: Vec::new(), leaves: [ABSENT; 256], bits: 0, ones: 0 };
        let Some(root) = pairs.len().checked_sub(1) else {
            let only = counts.iter().position(|&count| count > 0);
            only.inspect(|&symbol| code.leaves[symbol] = 0);
            return Ok(Self { root: LEAF + only.unwrap_or(0) as Child, ..code });
        };
        let mut leaves_under: Vec<u16> = Vec::new();
        let under = |known: &[u16], child: Child| known.get(usize::from(child)).map_or(1, |&n| n);
        for [(_, left), (_, right)] in &pairs {
            leaves_under.push(under(&leaves_under, *left) + under(&leaves_under, *right));
        }
        let mut queue = alloc::vec![(root, 0)];
        while let Some(&(pair, first_leaf)) = queue.get(code.nodes.len()) {
            let [(zeros, left), (ones, right)] = pairs[pair];
            let split = first_leaf + under(&leaves_under, left);
            let children = [(left, first_leaf), (right, split)].map(|(child, first_leaf)| {
                if child >= LEAF {
                    code.leaves[usize::from(child - LEAF)] = first_leaf;
                    return child;
                }
                queue.push((child.into(), first_leaf));
                queue.len() as Child - 1
            });
            let (start, ones_before) = (code.bits, code.ones);
            code.nodes.push(Node { start, ones_before, children, split: split as u8 });
            (code.bits, code.ones) = (checked_sum(start, zeros + ones)?, ones_before + ones);
        }
        Ok(code)
    }

    /// The nodes' bits for a text with this tree's counts.
    #[inline]
    pub fn plain_bits(&self, text: &[u8]) -> Result<BitVec, Error> {
        /// What is sorted down the tree at once stays in cache.
        const PIECE: usize = 1 << 14;
        let mut bits = BitVec::try_zeros(self.bits)?;
        let mut next: Vec<usize> = self.nodes.iter().map(|node| node.start).collect();
        let (mut leaves, mut spare) = (Vec::new(), alloc::vec![0; text.len().min(PIECE)]);
        for piece in text.chunks(PIECE).filter(|_| self.root < LEAF) {
            crate::cancel::check();
            leaves.clear();
            leaves.extend(piece.iter().map(|&symbol| self.leaves[usize::from(symbol)] as u8));
            let mut waiting = alloc::vec![(0, &mut leaves[..])];
            while let Some((number, leaves)) = waiting.pop() {
                let (Node { children, split, .. }, mut ones) = (self.nodes[number], 0);
                for group in leaves.chunks(64) {
                    let (sides, position) = (sides(group, split), next[number]);
                    bits.set_bits(position, group.len(), sides);
                    (next[number], ones) =
                        (position + group.len(), ones + sides.count_ones() as usize);
                }
                if ones % leaves.len() != 0 && children.iter().any(|&child| child < LEAF) {
                    partition(leaves, split, &mut spare);
                }
                let parts: [_; 2] = leaves.split_at_mut(leaves.len() - ones).into();
                let parts = children.into_iter().zip(parts);
                let inner = parts.filter(|(child, part)| *child < LEAF && !part.is_empty());
                waiting.extend(inner.map(|(child, part)| (child.into(), part)));
            }
        }
        Ok(bits)
    }
}

/// A bit for each of up to 64 leaves: whether it is on side 1.
#[inline]
fn sides(leaves: &[u8], split: u8) -> u64 {
    /// Multiplying by it gathers each byte's lowest bit in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; 64];
    flags.iter_mut().zip(leaves).for_each(|(flag, &leaf)| *flag = u8::from(leaf >= split));
    let bytes = flags
        .as_chunks()
        .0
        .iter()
        .map(|&flags| u64::from_le_bytes(flags).wrapping_mul(GATHER) >> 56);
    bytes.rev().fold(0, |word, byte| (word << 8) | byte)
}

/// Moves the leaves on side 0 to the front, and keeps the order on each side.
#[inline]
fn partition(leaves: &mut [u8], split: u8, spare: &mut [u8]) {
    let (mut zeros, spare) = (0, &mut spare[..leaves.len()]);
    for index in 0..leaves.len() {
        let leaf = leaves[index];
        (leaves[zeros], spare[index - zeros]) = (leaf, leaf);
        zeros += usize::from(leaf < split);
    }
    let ones = leaves.len() - zeros;
    leaves[zeros..].copy_from_slice(&spare[..ones]);
}
