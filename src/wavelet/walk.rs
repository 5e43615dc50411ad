//! A walk from the root to a leaf, on one kernel.

use core::ops::Range;

use super::shape::{Node, Tree};
use crate::kernel::Kernel;
use crate::layout::pipeline::Query;
use crate::layout::{Rank, RankLayout};

pub struct Walker<'a, L, K> {
    pub tree: &'a Tree,
    pub layout: &'a L,
    pub kernel: K,
}

impl<L: RankLayout, K: Kernel> Walker<'_, L, K> {
    #[inline(always)]
    fn get_rank(&self) -> impl Query<Answer = (bool, usize)> {
        Rank::new(self.layout.blocks(), self.kernel)
    }

    /// The symbol at `index`, and its occurrences before that.
    #[inline(always)]
    pub fn read(&self, mut index: usize) -> (u8, usize) {
        let mut child = 0;
        while let Some(node) = self.tree.node(child) {
            let (bit, rank) = self.get_rank().answer(node.start.wrapping_add(index));
            (child, index) = (node.children[usize::from(bit)], node.step(bit, index, rank));
        }
        (child as u8, index)
    }

    /// The bit and the rank at `index` of a node. The directory alone tells the rank closely, so
    /// the next level's entry is on its way while this level's block is.
    #[inline(always)]
    fn rank_ahead(&self, node: &Node, side: bool, index: usize) -> (bool, usize) {
        self.get_rank().answer_after(
            node.start.wrapping_add(index),
            #[inline(always)]
            |(_, estimate)| {
                if let Some(child) = self.tree.node(node.children[usize::from(side)]) {
                    self.layout
                        .blocks()
                        .prefetch(child.start.wrapping_add(node.step(side, index, estimate)));
                }
            },
        )
    }

    /// The occurrences of `symbol` before each end of a range.
    #[inline(always)]
    pub fn rank(&self, symbol: u8, Range { mut start, mut end }: Range<usize>) -> Range<usize> {
        if self.tree.counts[usize::from(symbol)] == 0 {
            return 0..0;
        }
        for (_, node, side) in self.tree.path(symbol) {
            let width = end.wrapping_sub(start);
            self.layout.blocks().prefetch(node.start.wrapping_add(end));
            let (bit, start_rank) = self.rank_ahead(node, side, start);
            let end_rank = match width {
                0 | 1 => start_rank.wrapping_add(width & usize::from(bit)),
                _ => self.rank_ahead(node, side, end).1,
            };
            (start, end) = (node.step(side, start, start_rank), node.step(side, end, end_rank));
        }
        start..end
    }
}
