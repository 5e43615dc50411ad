//! Walks from the root to a leaf, alone or many at once, on one kernel.

use alloc::vec::Vec;
use core::ops::Range;

use super::shape::{Child, LEAF, Node, Tree};
use crate::kernel::Kernel;
use crate::layout::pipeline::{self, Query};
use crate::layout::{Rank, RankLayout};

/// How many walks a batch keeps in flight: enough to fill the pipeline on the deep levels, and
/// few enough for their state to stay in cache.
pub const IN_FLIGHT: usize = 2048;

pub struct Walker<'a, L, K> {
    pub tree: &'a Tree,
    pub layout: &'a L,
    pub kernel: K,
}

/// One walk of a batch.
#[derive(Clone, Copy)]
pub struct Walk {
    /// The caller's number for it.
    pub id: usize,
    /// The ends of a range of positions, which become ranks at the leaf.
    pub start: usize,
    pub end: usize,
    child: Child,
    code: u64,
}

#[cfg_attr(not(feature = "fm"), allow(dead_code, reason = "the FM-index uses the rest"))]
impl Walk {
    /// A walk that follows the bits at `position`.
    #[inline(always)]
    pub fn reading(id: usize, position: usize) -> Self {
        Self { id, start: position, end: position, child: 0, code: 0 }
    }

    /// A walk towards `symbol`, which must occur.
    #[inline(always)]
    pub fn towards(tree: &Tree, id: usize, symbol: u8, range: Range<usize>) -> Self {
        Self {
            id,
            start: range.start,
            end: range.end,
            child: 0,
            code: tree.codes[usize::from(symbol)],
        }
    }

    /// The leaf that the walk ended in.
    #[inline(always)]
    pub fn symbol(&self) -> u8 {
        self.child as u8
    }

    /// Whether the end needs a query of its own; the bit at the start settles a shorter range.
    #[inline(always)]
    fn is_wide(&self) -> bool {
        self.end.wrapping_sub(self.start) > 1
    }
}

/// Space that batches reuse.
#[derive(Default)]
pub struct Scratch {
    active: Vec<usize>,
    positions: Vec<usize>,
    answers: Vec<(bool, usize)>,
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

    /// Takes every walk to its leaf, a level at a time, so that each level is one batch of ranks.
    #[inline(always)]
    pub fn finish<const READING: bool>(&self, walks: &mut [Walk], scratch: &mut Scratch) {
        let Scratch { active, positions, answers } = scratch;
        active.clear();
        active.extend(0..walks.len());
        positions.resize(positions.len().max(2 * walks.len()), 0);
        answers.resize(positions.len(), (false, 0));
        while !active.is_empty() {
            let mut count = 0;
            for &walk in active.iter() {
                let walk = &walks[walk];
                let node = &self.tree.nodes[usize::from(walk.child % LEAF)];
                positions[count..count + 2].copy_from_slice(
                    &[walk.start, walk.end].map(|index| node.start.wrapping_add(index)),
                );
                count += 1 + usize::from(!READING && walk.is_wide());
            }
            pipeline::batch(self.get_rank(), &positions[..count], &mut answers[..count]);

            let (mut next, mut kept) = (0, 0);
            for index in 0..active.len() {
                let walk = &mut walks[active[index]];
                let node = &self.tree.nodes[usize::from(walk.child % LEAF)];
                let (is_wide, (bit, start_rank)) = (!READING && walk.is_wide(), answers[next]);
                let side = if READING { bit } else { walk.code & 1 == 1 };
                if !READING {
                    let near = start_rank
                        .wrapping_add(walk.end.wrapping_sub(walk.start) & usize::from(bit));
                    let end_rank =
                        core::hint::select_unpredictable(is_wide, answers[next + 1].1, near);
                    (walk.end, walk.code) = (node.step(side, walk.end, end_rank), walk.code >> 1);
                }
                (walk.start, walk.child) =
                    (node.step(side, walk.start, start_rank), node.children[usize::from(side)]);
                next += 1 + usize::from(is_wide);
                active[kept] = active[index];
                kept += usize::from(walk.child < LEAF);
            }
            active.truncate(kept);
        }
    }
}
