//! A tree's batches: how walks enter the [`engine`](super::engine), and what their leaves give.

use alloc::vec::Vec;

use super::Walks;
use super::code::ABSENT;
use super::engine::{
    Engine, FORK, IN_FLIGHT, Mode, POINT, QUERY_BITS, QUERY_MASK, Queue, RANGE, READ,
};
use super::tree::{LeafKeys, Tree, is_leaf};
use crate::backend::dispatch;
use crate::kernel::simd::{Simd, SimdKernel};

/// Fewer queries than this are faster one by one.
const SHORTEST_BATCH: usize = 4;

/// A symbol in a range, and its ranks there.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "fm"), allow(dead_code, reason = "only an index forks"))]
pub struct Part {
    pub query: usize,
    pub symbol: u8,
    pub start: usize,
    pub len: usize,
}

/// How a caller numbers its arguments and its results: as plain positions and ranks, or as the rows
/// of an index.
#[derive(Clone, Copy)]
pub struct Numbering<'a> {
    /// What each symbol's ranks start from.
    pub firsts: &'a [usize; 256],
    /// Arguments above it are one too high: an index has a row that its tree lacks.
    pub skipped: usize,
    /// No result is higher, even in a forged file.
    pub limit: usize,
}

impl Numbering<'_> {
    #[inline(always)]
    pub fn position(self, argument: usize) -> usize {
        argument - usize::from(argument > self.skipped)
    }

    #[inline(always)]
    pub fn result(self, symbol: u8, rank: usize) -> usize {
        self.firsts[usize::from(symbol)].wrapping_add(rank).min(self.limit)
    }
}

/// Answers up to [`IN_FLIGHT`] queries at a time. Positions past the end stand for the end.
pub struct Batch<'a> {
    walks: Walks<'a>,
    numbering: Numbering<'a>,
    /// Made for the first batch that has symbols to go to.
    keys: Option<LeafKeys>,
    engine: Engine,
    /// The queries whose ends lie in two blocks, and those ends.
    split: Vec<(usize, usize)>,
}

impl<'a> Batch<'a> {
    /// For plain ranks.
    pub fn new(walks: Walks<'a>) -> Self {
        Self::numbered(
            walks,
            Numbering { firsts: &[0; 256], skipped: usize::MAX, limit: walks.tree.symbols },
        )
    }

    pub fn numbered(walks: Walks<'a>, numbering: Numbering<'a>) -> Self {
        Self { walks, numbering, keys: None, engine: Engine::default(), split: Vec::new() }
    }

    fn position(&self, argument: usize) -> usize {
        self.numbering.position(argument).min(self.walks.tree.symbols)
    }

    /// Replaces each position by its symbol's rank there.
    #[cfg_attr(not(precompiled), inline)]
    pub fn rank(&mut self, symbols: &[u8], positions: &mut [usize]) {
        self.run::<POINT>(symbols, positions, &[]);
        let (len, limit, [indexes, tags, _]) =
            (self.engine.arrived.len, self.numbering.limit, self.engine.arrived.fields());
        for (&index, &query) in indexes[..len].iter().zip(&*tags) {
            let rank = &mut positions[query as usize];
            *rank = rank.wrapping_add(index as usize).min(limit);
        }
    }

    /// Replaces each range by its symbol's ranks at the two ends.
    #[cfg_attr(not(feature = "fm"), allow(dead_code, reason = "only an index asks"))]
    pub fn rank_ranges(&mut self, symbols: &[u8], starts: &mut [usize], ends: &mut [usize]) {
        self.run::<RANGE>(symbols, starts, ends);
        ends.copy_from_slice(starts);
        let (len, limit, [indexes, tags, _]) =
            (self.engine.arrived.len, self.numbering.limit, self.engine.arrived.fields());
        for (&index, &tag) in indexes[..len].iter().zip(&*tags) {
            let query = (tag & QUERY_MASK) as usize;
            let start = starts[query].wrapping_add(index as usize).min(limit);
            (starts[query], ends[query]) =
                (start, start.wrapping_add((tag >> QUERY_BITS) as usize).min(limit));
        }
        if self.split.len() < SHORTEST_BATCH {
            for &(query, end) in &self.split {
                let (symbol, tree) = (symbols[query], self.walks.tree);
                ends[query] = self.numbering.result(
                    symbol,
                    if tree.has(symbol) { self.walks.rank(symbol, self.position(end)) } else { 0 },
                );
            }
        } else {
            let split = core::mem::take(&mut self.split);
            let (symbols, mut far): (Vec<_>, Vec<_>) =
                split.iter().map(|&(query, end)| (symbols[query], end)).unzip();
            self.rank(&symbols, &mut far);
            split.iter().zip(far).for_each(|(&(query, _), end)| ends[query] = end);
        }
    }

    /// Replaces each position by the rank of its symbol there, and reports the symbol.
    #[cfg_attr(not(precompiled), inline)]
    pub fn read(&mut self, positions: &mut [usize], symbols: &mut [u8]) {
        if positions.len() < SHORTEST_BATCH {
            for (position, symbol) in positions.iter_mut().zip(symbols) {
                let (found, rank) = self.walks.read_and_rank(self.position(*position));
                (*position, *symbol) = (self.numbering.result(found, rank), found);
            }
            return;
        }
        self.run::<READ>(&[], positions, &[]);
        finish_reads(self.walks.tree, self.numbering, &mut self.engine.arrived, positions, symbols);
    }

    /// Appends the symbols of each range, in no order. The starts are overwritten.
    #[cfg(feature = "fm")]
    pub fn fork(&mut self, starts: &mut [usize], ends: &[usize], parts: &mut Vec<Part>) {
        self.run::<FORK>(&[], starts, ends);
        let (tree, numbering) = (self.walks.tree, self.numbering);
        let (len, [indexes, tags, routes]) =
            (self.engine.arrived.len, self.engine.arrived.fields());
        parts.extend((0..len).map(|walk| {
            let (query, symbol) = ((tags[walk] & QUERY_MASK) as usize, routes[walk] as u8);
            let start = leaf_result(tree, numbering, starts[query], symbol, indexes[walk]);
            let len = ((tags[walk] >> QUERY_BITS) as usize).min(numbering.limit - start);
            Part { query, symbol, start, len }
        }));
        for &(query, end) in &self.split {
            self.walks.for_each_symbol(starts[query]..self.position(end), |symbol, ranks| {
                let rows = self.numbering.result(symbol, ranks.start)
                    ..self.numbering.result(symbol, ranks.end);
                parts.push(Part { query, symbol, start: rows.start, len: rows.len() });
            });
        }
    }

    /// Leaves the walks in `arrived`. With a symbol to go to, each start becomes what its walk's
    /// index adds to; else it becomes a position.
    #[inline(never)]
    fn run<const MODE: Mode>(&mut self, symbols: &[u8], starts: &mut [usize], ends: &[usize]) {
        assert!(starts.len() <= IN_FLIGHT);
        self.engine.arrived.len = 0;
        self.split.clear();
        dispatch!(self.walks.bits.cpu(), [Avx512, Avx2], |kernel| {
            self.begin::<MODE, _>(kernel, symbols, starts, ends);
            self.engine.descend::<MODE>(kernel, self.walks.tree.node_table(), self.walks.bits);
        })
    }

    #[inline(always)]
    fn begin<const MODE: Mode, K: SimdKernel<u64>>(
        &mut self,
        kernel: K,
        symbols: &[u8],
        starts: &mut [usize],
        ends: &[usize],
    ) {
        let (tree, len, skipped, limit) = (
            self.walks.tree,
            starts.len(),
            self.numbering.skipped as u64,
            self.numbering.limit as u64,
        );
        let keys = (MODE == POINT || MODE == RANGE)
            .then(|| &*self.keys.get_or_insert_with(|| tree.leaf_keys(self.numbering.firsts)));
        let (mut walks, mut arrived) = (self.engine.walks.fill(len), self.engine.arrived.fill(len));
        for first in (0..len).step_by(K::LANES) {
            let (start, mut occupied) = (
                in_tree(Simd::load_or_default(kernel, starts, first), skipped, tree),
                Simd::<u64, K>::occupied(first, len),
            );
            let ([index, mut route], mut tag) = (tree.roots(start), Simd::counting(kernel, first));
            if const { MODE == RANGE || MODE == FORK } {
                let end = in_tree(Simd::load_or_default(kernel, ends, first), skipped, tree);
                let (is_whole, is_filled) = (tree.are_in_one_block(start, end), start.simd_lt(end));
                tag = tag | (((end - start) & is_whole & is_filled) << QUERY_BITS);
                let mut split = (!is_whole & is_filled).to_bitmask() & occupied;
                while split != 0 {
                    let query = first + split.trailing_zeros() as usize;
                    self.split.push((query, ends[query]));
                    split &= split - 1;
                }
            }
            if let Some(keys) = keys {
                let [before, leaf] =
                    tree.entries(start, keys.of(Simd::load_or_default(kernel, symbols, first)));
                before.simd_min(limit).store_partial(starts, first);
                occupied &= leaf.simd_lt(u64::from(ABSENT)).to_bitmask();
                route = route | (leaf << 16);
            } else {
                start.store_partial(starts, first);
            }
            if const { MODE == FORK } {
                occupied &= tag.simd_gt(QUERY_MASK).to_bitmask();
            }
            let leaves = is_leaf(route).to_bitmask();
            walks.push(occupied & !leaves, [index, tag, route]);
            arrived.push(occupied & leaves, [index, tag, route]);
        }
    }
}

/// The result for an index in a symbol's leaf, in the block of `position`.
#[inline(always)]
fn leaf_result(
    tree: &Tree,
    numbering: Numbering,
    position: usize,
    symbol: u8,
    index: u64,
) -> usize {
    numbering.result(symbol, tree.entry(position, symbol).0.wrapping_add(index as usize))
}

/// As arguments, the tree's fields are known not to change, and stay in registers.
#[inline(never)]
fn finish_reads(
    tree: &Tree,
    numbering: Numbering,
    arrived: &mut Queue,
    positions: &mut [usize],
    symbols: &mut [u8],
) {
    let (len, [indexes, tags, routes]) = (arrived.len, arrived.fields());
    let (indexes, tags, routes) = (&indexes[..len], &tags[..len], &routes[..len]);
    let symbols = &mut symbols[..positions.len()];
    for walk in 0..len {
        let (query, symbol) = (tags[walk] as usize, routes[walk] as u8);
        positions[query] = leaf_result(tree, numbering, positions[query], symbol, indexes[walk]);
        symbols[query] = symbol;
    }
}

/// [`Batch::position`] of a group.
#[inline(always)]
fn in_tree<K: SimdKernel<u64>>(arguments: Simd<u64, K>, skipped: u64, tree: &Tree) -> Simd<u64, K> {
    // A condition that holds is -1.
    (arguments + arguments.simd_gt(skipped)).simd_min(tree.symbols as u64)
}
