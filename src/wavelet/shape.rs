//! The tree's nodes and codes, derived from the symbol counts alone.
//!
//! A file stores only the counts, so this derivation is part of the file format.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use crate::{Error, MAX_LEN};

/// How a wavelet tree splits the alphabet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Eight levels, one for each bit of a byte, the most significant first.
    Balanced,
    /// Frequent symbols lie near the root: fewer bits, and fewer steps on average.
    Huffman,
}

/// A node's number, or `LEAF` plus a symbol.
pub type Child = u16;
pub const LEAF: Child = 256;

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// Where its bits start in the one vector, and the ones before that.
    pub start: usize,
    pub ones_before: usize,
    pub children: [Child; 2],
}

impl Node {
    /// Where position `index` of this node goes in the child on side `bit`, given the vector's
    /// rank at that position.
    #[inline(always)]
    pub fn step(&self, bit: bool, index: usize, rank: usize) -> usize {
        let ones = rank.wrapping_sub(self.ones_before);
        core::hint::select_unpredictable(bit, ones, index.wrapping_sub(ones))
    }
}

/// Node 0 is the root. Nodes are numbered, and laid out, level by level.
pub struct Tree {
    pub counts: [usize; 256],
    pub nodes: [Node; 256],
    /// Each symbol's sides from the root down, lowest bit first. Counts within `MAX_LEN` keep a
    /// Huffman code under 60 bits.
    pub codes: [u64; 256],
    pub symbols: usize,
    pub bits: usize,
}

/// A subtree that is not yet numbered: its weight, and its place in a list of pairs or its leaf.
type Subtree = (usize, Child);

fn merge(pairs: &mut Vec<[Subtree; 2]>, pair: [Subtree; 2]) -> Subtree {
    pairs.push(pair);
    (pair[0].0 + pair[1].0, pairs.len() as Child - 1)
}

/// Every inner node's children; the root is last.
fn pairs(shape: Shape, counts: &[usize; 256]) -> Vec<[Subtree; 2]> {
    let mut pairs = Vec::new();
    let mut level: Vec<Subtree> = counts.iter().copied().zip(LEAF..).collect();
    match shape {
        Shape::Balanced => {
            while level.len() > 1 {
                level = level.as_chunks().0.iter().map(|&pair| merge(&mut pairs, pair)).collect();
            }
        }
        Shape::Huffman => {
            // Unused symbols fill up to two leaves, so that every symbol costs at least a bit.
            level.sort_by_key(|&(count, leaf)| (Reverse(count), leaf));
            level.truncate(counts.iter().filter(|&&count| count > 0).count().max(2));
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

/// The concatenated nodes of a text's tree, and their length in bits.
#[cfg(feature = "cli")]
pub fn plain_bits(text: &[u8], shape: Shape) -> Result<(Vec<u64>, usize), Error> {
    let tree = Tree::of(text, shape)?;
    Ok((tree.plain_bits(text)?, tree.bits))
}

impl Tree {
    pub fn of(text: &[u8], shape: Shape) -> Result<Self, Error> {
        let mut counts = [0; 256];
        text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        Self::new(shape, counts)
    }

    pub fn new(shape: Shape, counts: [usize; 256]) -> Result<Self, Error> {
        let add = |sum: usize, count: usize| {
            sum.checked_add(count).filter(|&sum| sum <= MAX_LEN).ok_or(Error::TooLong)
        };
        let symbols = counts.iter().copied().try_fold(0, add)?;
        let mut tree =
            Self { counts, nodes: [Node::default(); 256], codes: [0; 256], symbols, bits: 0 };
        let pairs = pairs(shape, &counts);
        let mut queue = alloc::vec![(pairs.len() - 1, 0u64, 0)];
        let (mut number, mut ones) = (0, 0);
        while let Some(&(pair, code, depth)) = queue.get(number) {
            let mut children = [0; 2];
            for (side, (_, child)) in pairs[pair].into_iter().enumerate() {
                let code = code | ((side as u64) << depth);
                children[side] = if child >= LEAF {
                    tree.codes[usize::from(child - LEAF)] = code;
                    child
                } else {
                    queue.push((child.into(), code, depth + 1));
                    queue.len() as Child - 1
                };
            }
            tree.nodes[number] = Node { start: tree.bits, ones_before: ones, children };
            let [(left, _), (right, _)] = pairs[pair];
            tree.bits = add(tree.bits, left + right)?;
            ones += right;
            number += 1;
        }
        Ok(tree)
    }

    /// The node that a child names, unless it is a leaf.
    #[inline(always)]
    pub fn node(&self, child: Child) -> Option<&Node> {
        self.nodes.get(usize::from(child))
    }

    /// The nodes on the way to a symbol that occurs, with the side taken at each.
    #[inline(always)]
    pub fn path(&self, symbol: u8) -> impl Iterator<Item = (Child, &Node, bool)> {
        let (mut child, mut code) = (0, self.codes[usize::from(symbol)]);
        core::iter::from_fn(move || {
            let step = (child, self.node(child)?, code & 1 == 1);
            (child, code) = (step.1.children[usize::from(step.2)], code >> 1);
            Some(step)
        })
    }

    /// The nodes' bits for a text with this tree's counts.
    pub fn plain_bits(&self, text: &[u8]) -> Result<Vec<u64>, Error> {
        let mut words = crate::storage::try_filled(0, self.bits.div_ceil(64))?;
        let mut next = self.nodes.map(|node| node.start);
        // A BWT is full of runs, and a run takes one walk.
        for run in text.chunk_by(u8::eq).flat_map(|run| run.chunks(32)) {
            for (number, _, bit) in self.path(run[0]) {
                let position = next[usize::from(number)];
                next[usize::from(number)] += run.len();
                let ones =
                    u128::from((u64::from(bit) << run.len()) - u64::from(bit)) << (position % 64);
                words[position / 64] |= ones as u64;
                if let Some(word) = words.get_mut(position / 64 + 1) {
                    *word |= (ones >> 64) as u64;
                }
            }
        }
        Ok(words)
    }
}
