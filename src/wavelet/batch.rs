//! Many walks at once, a level at a time, so that each level is one batch of ranks.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::Walks;
use super::code::{ABSENT, Child, LEAF};
use super::tree::Node;
use crate::vector::BitRanks;

/// How many walks a batch keeps in flight: enough to fill the pipeline on the deep levels, and
/// few enough for their state to stay in cache.
pub const IN_FLIGHT: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Walk {
    node: Node,
    /// A range of the node's bits.
    start: usize,
    end: usize,
    first_node: usize,
    /// Its place among the results.
    id: u32,
    number: Child,
    leaf: u16,
}

impl Walk {
    /// Whether the end needs a query of its own; the bit at the start settles a shorter range.
    #[inline(always)]
    fn is_wide(&self) -> bool {
        self.end.wrapping_sub(self.start) > 1
    }
}

/// Space that batches reuse.
#[derive(Default)]
pub struct Scratch {
    walks: Vec<Walk>,
    positions: Vec<usize>,
    answers: Vec<(bool, usize)>,
    /// For each walk, its range in its leaf, or else its start there and its symbol.
    results: Vec<[usize; 2]>,
    befores: Vec<usize>,
}

impl<R: BitRanks + ?Sized> Walks<'_, R> {
    /// Adds a walk for a range in one block, unless the root is a leaf.
    #[inline(always)]
    fn begin(self, positions: Range<usize>, leaf: u16, scratch: &mut Scratch) -> Child {
        let block = self.tree.block(positions.start);
        let (start, end) = (positions.start - block.start, positions.end - block.start);
        let (id, first_node, number) = (scratch.results.len() as u32, block.first_node, block.root);
        scratch.results.push(if leaf < ABSENT { [start, end] } else { [0, 0] });
        self.tree.prefetch_node(first_node, number);
        let count = scratch.walks.len() + usize::from((number < LEAF) & (leaf < ABSENT));
        scratch.walks.push(Walk {
            node: Node::default(),
            start,
            end,
            first_node,
            id,
            number,
            leaf,
        });
        scratch.walks.truncate(count);
        number
    }

    #[inline(always)]
    fn begin_towards(self, symbol: u8, positions: Range<usize>, scratch: &mut Scratch) {
        let (before, leaf) = self.tree.entry(positions.start, symbol);
        scratch.befores.push(before);
        self.begin(positions, leaf, scratch);
    }

    /// Takes every walk to its leaf: the one that it names, or if `READING` where its bits lead.
    fn finish<const READING: bool>(self, scratch: &mut Scratch) {
        let Scratch { walks, positions, answers, results, .. } = scratch;
        positions.resize(positions.len().max(2 * walks.len() + 1), 0);
        answers.resize(positions.len(), (false, 0));
        // As slices, their addresses and lengths stay in registers.
        let (mut walks, positions, answers, results) =
            (&mut walks[..], &mut positions[..], &mut answers[..], &mut results[..]);
        while !walks.is_empty() {
            let mut count = 0;
            for walk in walks.iter_mut() {
                walk.node = self.tree.node(walk.first_node, walk.number);
                positions[count..count + 2].copy_from_slice(&[
                    walk.node.position(walk.start),
                    walk.node.position(walk.end),
                ]);
                count += 1 + usize::from(!READING && walk.is_wide());
            }
            self.bits.get_rank1_batch(&positions[..count], &mut answers[..count]);

            let (mut next, mut kept) = (0, 0);
            for index in 0..walks.len() {
                let Walk { node, start, end, first_node, id, number, leaf } = walks[index];
                let (is_wide, (bit, at_start)) =
                    (!READING && walks[index].is_wide(), answers[next]);
                let side = if READING { bit } else { node.side(leaf) };
                let near = at_start.wrapping_add(end.wrapping_sub(start) & usize::from(bit));
                let at_end = select_unpredictable(is_wide, answers[next + 1].1, near);
                let (start, number) = (node.step(side, start, at_start), node.child(number, side));
                let end = if READING { number.into() } else { node.step(side, end, at_end) };
                results[id as usize] = [start, end];
                self.tree.prefetch_node(first_node, number);
                walks[kept] = Walk { node, start, end, first_node, id, number, leaf };
                kept += usize::from(number < LEAF);
                next += 1 + usize::from(is_wide);
            }
            walks = &mut walks[..kept];
        }
        scratch.walks.clear();
    }

    /// Replaces each range by its symbol's ranks at the two ends. Each symbol must occur.
    pub fn ranks_batch(self, queries: &mut [(u8, Range<usize>)], scratch: &mut Scratch) {
        let tree = self.tree;
        for queries in queries.chunks_mut(IN_FLIGHT) {
            scratch.results.clear();
            scratch.befores.clear();
            queries.iter().for_each(|(symbol, range)| tree.prefetch_entry(range.start, *symbol));
            for &(symbol, Range { start, end }) in queries.iter() {
                let is_split = !tree.is_in_one_block(start, end);
                self.begin_towards(symbol, start..if is_split { start } else { end }, scratch);
                if is_split {
                    self.begin_towards(symbol, end..end, scratch);
                }
            }
            self.finish::<false>(scratch);
            let mut first = 0;
            for (_, range) in queries {
                let last = first + usize::from(!tree.is_in_one_block(range.start, range.end));
                let rank = |walk: usize, end: usize| {
                    scratch.befores[walk].wrapping_add(scratch.results[walk][end])
                };
                (*range, first) = (rank(first, 0)..rank(last, 1), last + 1);
            }
        }
    }

    /// Replaces each position by the rank of its symbol there, and reports the symbol.
    #[cfg(feature = "fm")]
    pub fn read_batch(self, positions: &mut [usize], symbols: &mut [u8], scratch: &mut Scratch) {
        scratch.results.clear();
        for (id, &position) in positions.iter().enumerate() {
            let root = self.begin(position..position, 0, scratch);
            scratch.results[id][1] = root.into();
        }
        self.finish::<true>(scratch);
        for (&position, &[_, leaf]) in positions.iter().zip(&scratch.results) {
            self.tree.prefetch_entry(position, leaf as u8);
        }
        for ((position, symbol), &[rank, leaf]) in
            positions.iter_mut().zip(symbols).zip(&scratch.results)
        {
            *symbol = leaf as u8;
            *position = self.tree.entry(*position, *symbol).0.wrapping_add(rank);
        }
    }
}
