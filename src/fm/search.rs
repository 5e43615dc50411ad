//! Backward search: from a pattern to the rows of the suffixes that start with it.

use std::ops::Range;

use super::Searcher;
use crate::wavelet::batch::{IN_FLIGHT, Scratch};

/// How many steps estimates run ahead. More of them share one wait for memory, and stray further.
const ESTIMATED_STEPS: usize = 8;

/// The two ends of a range this narrow are mostly in the same lines.
const NARROW: usize = 96;

/// How many patterns ahead a batch asks for its line of the start table.
const AHEAD: usize = 16;

/// A search under way: the rows so far, and the symbols that are still to go before them.
pub type Search<'a> = (Range<usize>, &'a [u8]);

impl Searcher<'_> {
    /// Takes the steps that need no rank.
    #[inline]
    fn begin<'a>(self, pattern: &'a [u8]) -> Search<'a> {
        let steps = self.steps();
        let found = self.parts.starts.as_ref().and_then(|starts| starts.find(pattern));
        found.unwrap_or_else(|| match pattern.split_last() {
            Some((&last, rest)) if steps.has(last) => {
                (steps.rows_of(last, 0..steps.walks.tree.counts[usize::from(last)]), rest)
            }
            Some((_, rest)) => (0..0, rest),
            None => (0..steps.len() + 1, pattern),
        })
    }

    /// Prefetches what the steps for these symbols will read.
    #[inline]
    fn prefetch_steps(self, symbols: &[u8], Range { mut start, mut end }: Range<usize>) {
        let steps = self.steps();
        for &symbol in symbols.iter().rev().take_while(|&&symbol| steps.has(symbol)) {
            let next =
                |row| steps.row_of(symbol, steps.walks.estimate_rank(symbol, steps.in_bwt(row)));
            let is_wide = end > start.saturating_add(NARROW);
            start = next(start);
            end = if is_wide { next(end) } else { start };
        }
    }

    pub fn rows_of(self, pattern: &[u8]) -> Range<usize> {
        let (steps, (mut rows, rest)) = (self.steps(), self.begin(pattern));
        let estimates = steps.walks.bits.is_worth_estimating();
        for symbols in rest.rchunks(ESTIMATED_STEPS) {
            if rows.is_empty() {
                break;
            }
            if estimates {
                self.prefetch_steps(symbols, rows.clone());
            }
            rows = symbols.iter().rev().fold(rows, |rows, &symbol| steps.extend(symbol, rows));
        }
        rows
    }

    /// Reports each pattern's number and rows, in any order.
    pub(super) fn search_patterns(
        self,
        patterns: &[impl AsRef<[u8]>],
        found: &mut dyn FnMut(usize, Range<usize>),
    ) {
        let mut searches = patterns.iter().enumerate().map(|(index, pattern)| {
            if let (Some(starts), Some(later)) = (&self.parts.starts, patterns.get(index + AHEAD)) {
                starts.prefetch(later.as_ref());
            }
            self.begin(pattern.as_ref())
        });
        self.search_batch(&mut searches, found);
    }

    /// Advances many searches a symbol at a time. A finished one makes room for the next.
    pub(super) fn search_batch<'a>(
        self,
        waiting: &mut dyn Iterator<Item = Search<'a>>,
        found: &mut dyn FnMut(usize, Range<usize>),
    ) {
        let (steps, mut waiting, mut scratch) =
            (self.steps(), waiting.enumerate(), Scratch::default());
        let (mut queries, mut rests) = (Vec::new(), Vec::<(usize, &[u8])>::new());
        loop {
            let mut is_drained = true;
            for (id, (rows, rest)) in waiting.by_ref().take(IN_FLIGHT - rests.len()) {
                queries.push((0, rows));
                rests.push((id, rest));
                is_drained = false;
            }
            if is_drained && rests.is_empty() {
                return;
            }
            let mut kept = 0;
            for index in 0..rests.len() {
                let (rows, (id, rest)) = (queries[index].1.clone(), rests[index]);
                match rest.split_last() {
                    Some((&symbol, rest)) if !rows.is_empty() && steps.has(symbol) => {
                        (queries[kept], rests[kept]) = ((symbol, rows), (id, rest));
                        kept += 1;
                    }
                    Some(_) => found(id, 0..0),
                    None => found(id, rows),
                }
            }
            queries.truncate(kept);
            rests.truncate(kept);
            steps.extend_batch(&mut queries, &mut scratch);
        }
    }
}
