//! Backward search: from a pattern to the rows of the suffixes that start with it.

use std::ops::Range;

use super::{FmIndex, Searcher};
use crate::RankSelect;
use crate::backend::dispatch;
use crate::wavelet::batch::{IN_FLIGHT, Scratch, Walk};

impl Searcher<'_> {
    /// The rows of a pattern's last symbol, which need no query, and the rest of the pattern.
    #[inline(always)]
    fn first_step<'a>(&self, pattern: &'a [u8]) -> (Range<usize>, &'a [u8]) {
        match pattern.split_last() {
            Some((&last, rest)) => {
                (self.rows_of(last, 0..self.walks.tree.counts[usize::from(last)]), rest)
            }
            None => (0..self.len() + 1, pattern),
        }
    }

    /// The rows that some occurrences of a symbol in the BWT lead to. Always valid rows.
    #[inline(always)]
    fn rows_of(&self, symbol: u8, ranks: Range<usize>) -> Range<usize> {
        self.parts.row_of(symbol, ranks.start)..self.parts.row_of(symbol, ranks.end)
    }

    #[inline(always)]
    fn in_bwt(&self, rows: Range<usize>) -> Range<usize> {
        self.parts.in_bwt(rows.start)..self.parts.in_bwt(rows.end)
    }

    /// Advances many searches a symbol at a time. A finished one makes room for the next pattern.
    pub(super) fn search_batch(
        &self,
        patterns: &[impl AsRef<[u8]>],
        mut found: impl FnMut(usize, Range<usize>),
    ) {
        let tree = self.walks.tree;
        let (mut searches, mut walks, mut scratch) = (Vec::new(), Vec::new(), Scratch::default());
        let mut waiting =
            patterns.iter().map(|pattern| self.first_step(pattern.as_ref())).enumerate();
        loop {
            searches.extend(waiting.by_ref().take(IN_FLIGHT - searches.len()));
            if searches.is_empty() {
                return;
            }
            searches.retain_mut(|(id, (rows, rest))| {
                match rest.split_off_last() {
                    None => found(*id, rows.clone()),
                    Some(&symbol)
                        if rows.start >= rows.end || tree.counts[usize::from(symbol)] == 0 =>
                    {
                        found(*id, 0..0)
                    }
                    Some(&symbol) => {
                        walks.push(Walk::towards(tree, *id, symbol, self.in_bwt(rows.clone())));
                        return true;
                    }
                }
                false
            });
            self.walks.finish::<false>(&mut walks, &mut scratch);
            for ((_, (rows, _)), walk) in searches.iter_mut().zip(walks.drain(..)) {
                *rows = self.rows_of(walk.symbol(), walk.start..walk.end);
            }
        }
    }
}

impl<V: RankSelect> FmIndex<V> {
    pub(super) fn search(&self, pattern: &[u8]) -> Range<usize> {
        let searcher = self.searcher();
        dispatch!(self.bwt.cpu(), |kernel| {
            let (mut rows, rest) = searcher.first_step(pattern);
            for &symbol in rest.iter().rev() {
                if rows.is_empty() {
                    break;
                }
                rows = searcher
                    .rows_of(symbol, self.bwt.walker(kernel).rank(symbol, searcher.in_bwt(rows)));
            }
            rows
        })
    }
}
