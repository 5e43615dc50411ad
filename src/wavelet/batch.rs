//! A tree's batches: how walks enter the [`engine`](super::engine), and what their leaves give.

use alloc::vec::Vec;

use super::Walks;
use super::code::ABSENT;
use super::engine::{
    Engine, FORK, IN_FLIGHT, Mode, POINT, QUERY_BITS, QUERY_MASK, RANGE, READ, group,
};
use super::tree::{LeafKeys, Tree, is_leaf};
use crate::backend::dispatch_words;
use crate::kernel::words::{CompressKernel, WordKernel, Words};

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

/// Answers up to [`IN_FLIGHT`] queries at a time. Positions past the end stand for the end.
pub struct Batch<'a> {
    walks: Walks<'a>,
    /// What each symbol's ranks start from.
    firsts: &'a [usize],
    /// Arguments above it are one too high: an index has a row that its tree lacks.
    skipped: usize,
    /// No result is higher, even in a forged file.
    limit: usize,
    /// Made for the first batch that is long enough.
    keys: Option<LeafKeys>,
    engine: Engine,
    /// The queries whose ends lie in two blocks, and those ends.
    split: Vec<(usize, usize)>,
}

impl<'a> Batch<'a> {
    /// For plain ranks.
    pub fn new(walks: Walks<'a>) -> Self {
        Self { limit: walks.tree.symbols, ..Self::on_rows(walks, &[0; 256], usize::MAX) }
    }

    /// For steps from an index's rows to its rows.
    pub fn on_rows(walks: Walks<'a>, firsts: &'a [usize], skipped: usize) -> Self {
        let limit = walks.tree.symbols + 1;
        Self {
            walks,
            firsts,
            skipped,
            limit,
            keys: None,
            engine: Engine::default(),
            split: Vec::new(),
        }
    }

    fn position(&self, argument: usize) -> usize {
        (argument - usize::from(argument > self.skipped)).min(self.walks.tree.symbols)
    }

    fn result(&self, symbol: u8, rank: usize) -> usize {
        self.firsts[usize::from(symbol)].wrapping_add(rank).min(self.limit)
    }

    /// Replaces each position by its symbol's rank there.
    pub fn rank(&mut self, symbols: &[u8], positions: &mut [usize]) {
        self.run::<POINT>(symbols, positions, &[]);
        let (len, limit, [indexes, tags, _]) =
            (self.engine.arrived.len, self.limit, self.engine.arrived.fields());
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
            (self.engine.arrived.len, self.limit, self.engine.arrived.fields());
        for (&index, &tag) in indexes[..len].iter().zip(&*tags) {
            let query = (tag & QUERY_MASK) as usize;
            let start = starts[query].wrapping_add(index as usize).min(limit);
            (starts[query], ends[query]) =
                (start, start.wrapping_add((tag >> QUERY_BITS) as usize).min(limit));
        }
        if self.split.len() < SHORTEST_BATCH {
            for &(query, end) in &self.split {
                let (symbol, tree) = (symbols[query], self.walks.tree);
                ends[query] = self.result(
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
    pub fn read(&mut self, positions: &mut [usize], symbols: &mut [u8]) {
        if positions.len() < SHORTEST_BATCH {
            for (position, symbol) in positions.iter_mut().zip(symbols) {
                let (found, rank) = self.walks.read_and_rank(self.position(*position));
                (*position, *symbol) = (self.result(found, rank), found);
            }
            return;
        }
        self.run::<READ>(&[], positions, &[]);
        let (len, [ranks, tags, routes]) = (self.engine.arrived.len, self.engine.arrived.fields());
        for ((&rank, &query), &route) in ranks[..len].iter().zip(&*tags).zip(&*routes) {
            (positions[query as usize], symbols[query as usize]) = (rank as usize, route as u8);
        }
    }

    /// Appends the symbols of each range, in no order. The starts are overwritten.
    #[cfg(feature = "fm")]
    pub fn fork(&mut self, starts: &mut [usize], ends: &[usize], parts: &mut Vec<Part>) {
        self.run::<FORK>(&[], starts, ends);
        let (len, limit, [ranks, tags, routes]) =
            (self.engine.arrived.len, self.limit, self.engine.arrived.fields());
        parts.extend(ranks[..len].iter().zip(&*tags).zip(&*routes).map(
            |((&start, &tag), &route)| Part {
                query: (tag & QUERY_MASK) as usize,
                symbol: route as u8,
                start: start as usize,
                len: ((tag >> QUERY_BITS) as usize).min(limit - start as usize),
            },
        ));
        for &(query, end) in &self.split {
            self.walks.for_each_symbol(starts[query]..self.position(end), |symbol, ranks| {
                let rows = self.result(symbol, ranks.start)..self.result(symbol, ranks.end);
                parts.push(Part { query, symbol, start: rows.start, len: rows.len() });
            });
        }
    }

    /// Leaves the walks in `arrived`. With a symbol to go to, each start becomes what its walk's
    /// index adds to; else it becomes a position, and the indexes are the results.
    #[inline(never)]
    fn run<const MODE: Mode>(&mut self, symbols: &[u8], starts: &mut [usize], ends: &[usize]) {
        assert!(starts.len() <= IN_FLIGHT);
        self.engine.arrived.len = 0;
        self.split.clear();
        dispatch_words!(self.walks.bits.cpu(), |kernel| {
            self.begin::<MODE, _>(kernel, symbols, starts, ends);
            self.engine.descend::<MODE>(kernel, self.walks.tree, self.walks.bits);
            if const { MODE == READ || MODE == FORK } {
                self.add_ranks_before_blocks(kernel, starts);
            }
        })
    }

    #[inline(always)]
    fn begin<const MODE: Mode, K: CompressKernel>(
        &mut self,
        kernel: K,
        symbols: &[u8],
        starts: &mut [usize],
        ends: &[usize],
    ) {
        let (tree, len, skipped, limit) =
            (self.walks.tree, starts.len(), self.skipped as u64, self.limit as u64);
        let keys = self.keys.get_or_insert_with(|| tree.leaf_keys(self.firsts));
        let (mut walks, mut arrived) = (self.engine.walks.fill(len), self.engine.arrived.fill(len));
        for first in (0..len).step_by(K::WORDS) {
            let (start, mut occupied) = (
                in_tree(Words::load(kernel, starts, first), skipped, tree),
                Words::<K>::occupied(first, len),
            );
            let ([index, mut route], mut tag) = (tree.roots(start), Words::counting(kernel, first));
            if const { MODE == RANGE || MODE == FORK } {
                let end = in_tree(Words::load(kernel, ends, first), skipped, tree);
                let (is_whole, is_filled) = (tree.are_in_one_block(start, end), start.below(end));
                tag = tag | (((end - start) & is_whole & is_filled) << QUERY_BITS);
                let mut split = (!is_whole & is_filled).bits() & occupied;
                while split != 0 {
                    let query = first + split.trailing_zeros() as usize;
                    self.split.push((query, ends[query]));
                    split &= split - 1;
                }
            }
            if const { MODE == POINT || MODE == RANGE } {
                let [before, leaf] =
                    tree.entries(start, keys.of(Words::load(kernel, symbols, first)));
                before.min(limit).store(starts, first);
                occupied &= leaf.below(u64::from(ABSENT)).bits();
                route = route | (leaf << 16);
            } else {
                start.store(starts, first);
            }
            if const { MODE == FORK } {
                occupied &= tag.above(QUERY_MASK).bits();
            }
            let leaves = is_leaf(route).bits();
            walks.push(occupied & !leaves, [index, tag, route]);
            arrived.push(occupied & leaves, [index, tag, route]);
        }
    }

    #[inline(always)]
    fn add_ranks_before_blocks<K: WordKernel>(&mut self, kernel: K, positions: &[usize]) {
        let (tree, limit, Some(keys)) = (self.walks.tree, self.limit as u64, &self.keys) else {
            return;
        };
        let (len, [indexes, tags, routes]) =
            (self.engine.arrived.len, self.engine.arrived.fields());
        for first in (0..len).step_by(K::WORDS) {
            let tags = &tags[first..][..K::WORDS];
            let position = Words::from_fn(
                kernel,
                #[inline(always)]
                |lane| {
                    positions[((tags[lane] & QUERY_MASK) as usize).min(positions.len() - 1)] as u64
                },
            );
            let [before, _] = tree.entries(position, keys.of(group(kernel, routes, first) & 0xff));
            (before + group(kernel, indexes, first))
                .min(limit)
                .store(&mut indexes[first..][..K::WORDS], 0);
        }
    }
}

/// [`Batch::position`] of a group.
#[inline(always)]
fn in_tree<K: WordKernel>(arguments: Words<K>, skipped: u64, tree: &Tree) -> Words<K> {
    // A condition that holds is -1.
    (arguments + arguments.above(skipped)).min(tree.symbols as u64)
}
