//! One walk from a root to a leaf, and the way back up.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::code::{ABSENT, Child, LEAF};
use super::engine::{Rise, SelectBatch, climb};
use super::tree::Tree;
use crate::wavelet::BitRanks;

/// A tree with its bits. As a trait object they make one copy of each walk serve every layout.
pub struct Walks<'a, R: ?Sized = dyn BitRanks + 'a> {
    pub tree: &'a Tree,
    pub bits: &'a R,
}

impl<R: ?Sized> Copy for Walks<'_, R> {}

impl<R: ?Sized> Clone for Walks<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: BitRanks + ?Sized> Walks<'_, R> {
    /// The symbol at `position`, and its rank in that block.
    #[inline(always)]
    pub fn read(self, position: usize) -> (u8, usize) {
        let block = self.tree.block(position);
        let (mut child, mut index) = (block.root, position - block.start);
        while child < LEAF {
            let node = self.tree.node(block.first_node, child);
            let (bit, rank) = self.bits.read_rank1(node.position(index));
            (child, index) = (node.child(child, bit), node.step(bit, index, rank));
        }
        (child as u8, index)
    }

    /// The symbol at `position`, and its rank there.
    pub fn read_and_rank(self, position: usize) -> (u8, usize) {
        let (symbol, index) = self.read(position);
        (symbol, self.tree.entry(position, symbol).0.wrapping_add(index))
    }

    /// Takes a range in one block to the symbol's leaf. `ranks` gives the ranks at two positions.
    #[inline(always)]
    fn descend(
        self,
        symbol: u8,
        positions: Range<usize>,
        ranks: impl Fn(usize, usize) -> [usize; 2],
    ) -> Range<usize> {
        let (block, (before, leaf)) =
            (self.tree.block(positions.start), self.tree.entry(positions.start, symbol));
        if leaf >= ABSENT {
            return before..before;
        }
        let (mut start, mut end) = (positions.start - block.start, positions.end - block.start);
        let mut child = block.root;
        while child < LEAF {
            let node = self.tree.node(block.first_node, child);
            let (side, [at_start, at_end]) =
                (node.side(leaf), ranks(node.position(start), node.position(end)));
            (start, end) = (node.step(side, start, at_start), node.step(side, end, at_end));
            child = node.child(child, side);
        }
        before.wrapping_add(start)..before.wrapping_add(end)
    }

    /// The occurrences of `symbol`, which must occur, before `position`.
    #[inline(always)]
    pub fn rank(self, symbol: u8, position: usize) -> usize {
        self.descend(symbol, position..position, |at, _| [self.bits.rank1(at); 2]).start
    }

    /// About `rank`, from the directory alone, while the blocks that it needs are prefetched.
    ///
    /// The directory mostly stays in cache, and an error shrinks on the way down. So estimates can
    /// run many levels ahead, and the exact ranks then wait for memory once, not at each level.
    #[inline(always)]
    pub fn estimate_rank(self, symbol: u8, position: usize) -> usize {
        self.descend(symbol, position..position, |at, _| [self.bits.estimate_rank1(at); 2]).start
    }

    /// `rank` at each end of a range.
    #[inline(always)]
    pub fn ranks(self, symbol: u8, Range { start, end }: Range<usize>) -> Range<usize> {
        if !self.tree.is_in_one_block(start, end) {
            return self.rank(symbol, start)..self.rank(symbol, end);
        }
        self.descend(
            symbol,
            start..end,
            #[inline(always)]
            |start, end| self.ones_at_ends(start, end),
        )
    }

    /// The bit at the start settles a range of one position.
    #[inline(always)]
    pub(super) fn ones_at_ends(self, start: usize, end: usize) -> [usize; 2] {
        match end.wrapping_sub(start) {
            width @ (0 | 1) => {
                let (bit, rank) = self.bits.read_rank1(start);
                [rank, rank.wrapping_add(width & usize::from(bit))]
            }
            _ => [self.bits.rank1(start), self.bits.rank1(end)],
        }
    }
}

impl Tree {
    /// For each symbol and occurrence, the last block that has no more of the symbol before it.
    /// The searches advance together, so that their cache misses overlap.
    fn find_blocks(&self, queries: &[(u8, usize)], blocks: &mut [usize]) {
        let mut count = self.block_number(self.symbols) + 1;
        while count > 1 {
            for (low, &(symbol, index)) in blocks.iter_mut().zip(queries) {
                let middle = *low + count / 2;
                *low = select_unpredictable(
                    self.entry(self.block_start(middle), symbol).0 <= index,
                    middle,
                    *low,
                );
            }
            count -= count / 2;
        }
    }

    /// An occurrence's index in its leaf. `pass` gets each node on the way there, and the side taken.
    #[inline(always)]
    fn find_leaf(
        &self,
        block: usize,
        (symbol, index): (u8, usize),
        mut pass: impl FnMut(Child, bool),
    ) -> usize {
        let block = self.block(self.block_start(block));
        let ((before, leaf), mut child) = (self.entry(block.start, symbol), block.root);
        while child < LEAF {
            let node = self.node(block.first_node, child);
            pass(child, node.side(leaf));
            child = node.child(child, node.side(leaf));
        }
        index.wrapping_sub(before)
    }

    #[inline(always)]
    fn rise(&self, block: usize, number: Child, digit: bool) -> Rise {
        let node = self.node(self.block(self.block_start(block)).first_node, number);
        let (start, ones) = (node.position(0), node.ones_before());
        Rise { digit, skipped: select_unpredictable(digit, ones, start.wrapping_sub(ones)), start }
    }

    /// The position of an occurrence, given the vector's select for a digit.
    pub fn select(
        &self,
        symbol: u8,
        index: usize,
        select: impl Fn(bool, usize) -> Option<usize>,
    ) -> Option<usize> {
        if index >= self.counts[usize::from(symbol)] {
            return None;
        }
        let (mut block, mut path, mut depth) = ([0], [(0, false); LEAF as usize], 0);
        self.find_blocks(&[(symbol, index)], &mut block);
        let mut index = self.find_leaf(block[0], (symbol, index), |number, side| {
            (path[depth], depth) = ((number as u8, side), depth + 1);
        });
        for &(number, side) in path[..depth].iter().rev() {
            let Rise { digit, skipped, start } = self.rise(block[0], number.into(), side);
            index = select(digit, skipped.wrapping_add(index))?.wrapping_sub(start);
        }
        Some(self.block_start(block[0]).wrapping_add(index))
    }

    /// `select` of up to [`IN_FLIGHT`](super::engine::IN_FLIGHT) queries.
    pub fn select_batch(
        &self,
        queries: &[(u8, usize)],
        answers: &mut [Option<usize>],
        select: SelectBatch,
    ) {
        let (mut blocks, mut rises, mut paths) =
            (alloc::vec![0; queries.len()], Vec::new(), Vec::new());
        self.find_blocks(queries, &mut blocks);
        for ((answer, &query), &block) in answers.iter_mut().zip(queries).zip(&blocks) {
            let first = rises.len();
            *answer = (query.1 < self.counts[usize::from(query.0)]).then(|| {
                self.find_leaf(block, query, |number, side| {
                    rises.push(self.rise(block, number, side))
                })
            });
            paths.push(first..rises.len());
        }
        let (paths, rises) = (&paths, &rises);
        climb(
            answers,
            |height| {
                move |query: usize| paths[query].clone().nth_back(height).map(|step| rises[step])
            },
            select,
        );
        for (answer, block) in answers.iter_mut().zip(blocks) {
            *answer = answer.map(|index| self.block_start(block).wrapping_add(index));
        }
    }
}
