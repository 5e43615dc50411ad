//! Queries on all of the symbols in a range of positions.

use core::ops::Range;

use super::code::{Child, LEAF};
use super::{Shape, Walks};
use crate::wavelet::BitRanks;

impl<R: BitRanks + ?Sized> Walks<'_, R> {
    /// A range of a node's bits in each of its children.
    #[inline]
    fn split(
        self,
        first_node: usize,
        number: Child,
        Range { start, end }: Range<usize>,
    ) -> [(Child, Range<usize>); 2] {
        let node = self.tree.node(first_node, number);
        let [at_start, at_end] = self.ones_at_ends(node.position(start), node.position(end));
        [false, true].map(|side| {
            (
                node.child(number, side),
                node.step(side, start, at_start)..node.step(side, end, at_end),
            )
        })
    }

    /// Visits each symbol in a range of one block, with its ranks in that block.
    fn visit_leaves(self, positions: Range<usize>, visit: &mut dyn FnMut(u8, Range<usize>)) {
        let block = self.tree.block(positions.start);
        let mut next =
            Some((block.root, positions.start - block.start..positions.end - block.start));
        let mut waiting = alloc::vec::Vec::new();
        // A tree has no more nodes and leaves than this, unless it is forged.
        for _ in 0..2 * LEAF {
            let Some((child, range)) = next.take().or_else(|| waiting.pop()) else { return };
            if child >= LEAF {
                visit(child as u8, range);
                continue;
            }
            let parts = self.split(block.first_node, child, range);
            let mut parts = parts.into_iter().filter(|(_, range)| !range.is_empty());
            next = parts.next();
            waiting.extend(parts);
        }
    }

    /// Visits each symbol in a range, in any order, with its ranks at the two ends.
    pub fn for_each_symbol(self, positions: Range<usize>, mut visit: impl FnMut(u8, Range<usize>)) {
        let (tree, Range { start, end }) = (self.tree, positions.clone());
        if positions.is_empty() {
            return;
        }
        if tree.is_in_one_block(start, end) {
            return self.visit_leaves(positions, &mut |symbol, ranks| {
                let before = tree.entry(start, symbol).0;
                visit(symbol, before.wrapping_add(ranks.start)..before.wrapping_add(ranks.end));
            });
        }
        let [at_start, at_end] = [start, end].map(|position| {
            let mut ranks = [0; 256];
            let prefix = tree.block(position).start..position;
            self.visit_leaves(prefix, &mut |symbol, found| ranks[usize::from(symbol)] = found.end);
            ranks
        });
        for symbol in (0..=255).filter(|&symbol| tree.has(symbol)) {
            let rank = |position, ranks: &[usize; 256]| {
                tree.entry(position, symbol).0.wrapping_add(ranks[usize::from(symbol)])
            };
            let ranks = rank(start, &at_start)..rank(end, &at_end);
            if !ranks.is_empty() {
                visit(symbol, ranks);
            }
        }
    }

    /// In a balanced tree, the positions whose symbol is below `limit`, which is at most 256.
    fn count_below(self, mut positions: Range<usize>, limit: usize) -> usize {
        let (mut child, mut count) = (0, 0usize);
        if limit == 256 {
            return positions.len();
        }
        for bit in (0..8).rev().map(|level| (limit >> level) & 1) {
            let parts = self.split(0, child, positions);
            count = count.wrapping_add(parts[0].1.len() * bit);
            (child, positions) = parts[bit].clone();
        }
        count
    }

    /// `symbols` ends at 256 or before.
    pub fn count_range(self, positions: Range<usize>, symbols: Range<usize>) -> usize {
        /// Up to this many, walking to each is cheaper than visiting every leaf.
        const FEW: usize = 8;
        if positions.is_empty() || symbols.is_empty() {
            return 0;
        }
        if self.tree.shape == Shape::Balanced {
            let below = |limit| self.count_below(positions.clone(), limit);
            return below(symbols.end).wrapping_sub(below(symbols.start));
        }
        let occurring =
            symbols.clone().map(|symbol| symbol as u8).filter(|&symbol| self.tree.has(symbol));
        let mut count = 0usize;
        let mut add = |ranks: Range<usize>| count = count.wrapping_add(ranks.len());
        if occurring.clone().count() <= FEW {
            occurring.for_each(|symbol| add(self.ranks(symbol, positions.clone())));
        } else {
            self.for_each_symbol(positions, |symbol, ranks| {
                add(if symbols.contains(&symbol.into()) { ranks } else { 0..0 })
            });
        }
        count
    }

    /// `index` is less than the range's length.
    pub fn quantile(self, mut positions: Range<usize>, mut index: usize) -> Option<u8> {
        if self.tree.shape == Shape::Balanced {
            let mut child = 0;
            while child < LEAF {
                let [low, high] = self.split(0, child, positions);
                let rest = index.checked_sub(low.1.len());
                (child, positions) = if rest.is_some() { high } else { low };
                index = rest.unwrap_or(index);
            }
            return Some(child as u8);
        }
        let mut counts = [0; 256];
        self.for_each_symbol(positions, |symbol, ranks| counts[usize::from(symbol)] = ranks.len());
        (0..=255).find(|&symbol| {
            index.checked_sub(counts[usize::from(symbol)]).map(|rest| index = rest).is_none()
        })
    }
}
