//! One walk from a root to a leaf.

use core::ops::Range;

use super::code::{ABSENT, LEAF};
use super::tree::Tree;
use crate::vector::BitRanks;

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
    /// The symbol at `position`.
    pub fn read(self, position: usize) -> u8 {
        let block = self.tree.block(position);
        let (mut child, mut index) = (block.root, position - block.start);
        while child < LEAF {
            let node = self.tree.node(block.first_node, child);
            let (bit, rank) = self.bits.bit_and_rank(node.position(index));
            (child, index) = (node.child(child, bit), node.step(bit, index, rank));
        }
        child as u8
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
        self.descend(symbol, position..position, |at, _| [self.bits.ones_before(at); 2]).start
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
                let (bit, rank) = self.bits.bit_and_rank(start);
                [rank, rank.wrapping_add(width & usize::from(bit))]
            }
            _ => [self.bits.ones_before(start), self.bits.ones_before(end)],
        }
    }
}

impl Tree {
    /// The position of an occurrence, which must exist, given the vector's select for a digit.
    pub fn select(
        &self,
        symbol: u8,
        index: usize,
        select: impl Fn(bool, usize) -> Option<usize>,
    ) -> Option<usize> {
        let (mut low, mut count) = (0, self.block_number(self.symbols) + 1);
        while count > 1 {
            let middle = low + count / 2;
            low =
                if self.entry(self.block_start(middle), symbol).0 <= index { middle } else { low };
            count -= count / 2;
        }
        let block = self.block(self.block_start(low));
        let (before, leaf) = self.entry(block.start, symbol);
        let (mut path, mut depth, mut child) = ([0; LEAF as usize], 0, block.root);
        while child < LEAF {
            let node = self.node(block.first_node, child);
            (path[depth], depth, child) =
                (child as u8, depth + 1, node.child(child, node.side(leaf)));
        }
        let mut index = index.wrapping_sub(before);
        for &number in path[..depth].iter().rev() {
            let node = self.node(block.first_node, number.into());
            let (side, start, ones) = (node.side(leaf), node.position(0), node.ones_before());
            let before = if side { ones } else { start.wrapping_sub(ones) };
            index = select(side, before.wrapping_add(index))?.wrapping_sub(start);
        }
        Some(block.start.wrapping_add(index))
    }
}
