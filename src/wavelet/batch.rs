//! Many walks at once. They see the bit vector only as batches, so one copy serves every layout.

use alloc::vec::Vec;
use core::ops::Range;

use super::shape::{Child, LEAF, Tree};
use crate::vector::BitRanks;

/// How many walks a batch keeps in flight: enough to fill the pipeline on the deep levels, and
/// few enough for their state to stay in cache.
pub const IN_FLIGHT: usize = 2048;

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

#[derive(Clone, Copy)]
pub struct Walks<'a> {
    pub tree: &'a Tree,
    pub bits: &'a dyn BitRanks,
}

impl Walks<'_> {
    /// The slices have equal lengths.
    pub fn ranks(self, queries: &[(u8, usize)], answers: &mut [usize]) {
        answers.fill(0);
        let (mut walks, mut scratch) = (Vec::new(), Scratch::default());
        for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            for (id, &(symbol, position)) in queries.iter().enumerate() {
                if self.tree.counts[usize::from(symbol)] != 0 {
                    let position = position.min(self.tree.symbols);
                    walks.push(Walk::towards(self.tree, id, symbol, position..position));
                }
            }
            self.finish::<false>(&mut walks, &mut scratch);
            walks.drain(..).for_each(|walk| answers[walk.id] = walk.start);
        }
    }

    /// Takes every walk to its leaf, a level at a time, so that each level is one batch of ranks.
    pub fn finish<const READING: bool>(self, walks: &mut [Walk], scratch: &mut Scratch) {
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
            self.bits.get_rank1_batch(&positions[..count], &mut answers[..count]);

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
