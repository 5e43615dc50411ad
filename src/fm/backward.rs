//! Backward search: from a pattern to the rows of the suffixes that start with it.

use std::ops::Range;

use super::Searcher;
use super::inner_samples::Suffixes;
use super::steps::Extensions;
use crate::kernel::prefetch_near;
use crate::wavelet::engine::IN_FLIGHT;

/// How many steps estimates run ahead. More of them share one wait for memory, and stray further.
const ESTIMATED_STEPS: usize = 8;

/// The two ends of a range this narrow are mostly in the same lines.
const NARROW: usize = 96;

/// How many patterns ahead a batch asks for its line of the start table.
const AHEAD: usize = 16;

/// A search under way: the rows so far, and the symbols that are still to go before them.
pub type Unfinished<'a> = (Range<usize>, &'a [u8]);

#[inline(always)]
fn prefetch_end(symbols: &[u8]) {
    prefetch_near(symbols.as_ptr_range().end.wrapping_sub(1));
}

impl Searcher<'_> {
    /// Takes the steps that need no rank.
    #[inline]
    fn begin<'a>(self, pattern: &'a [u8]) -> Unfinished<'a> {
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
            let next = |row| {
                steps.numbering().result(
                    symbol,
                    steps.walks.estimate_rank(symbol, steps.numbering().position(row)),
                )
            };
            let is_wide = end > start.saturating_add(NARROW);
            start = next(start);
            end = if is_wide { next(end) } else { start };
        }
    }

    /// Puts symbols before a string for as long as it still occurs.
    pub(super) fn extend_while_found<'a>(self, search: Unfinished<'a>) -> Unfinished<'a> {
        self.extend_keeping(search, &mut [])
    }

    /// Also keeps the rows of the longest suffixes.
    fn extend_keeping<'a>(
        self,
        (mut rows, mut rest): Unfinished<'a>,
        suffixes: &mut Suffixes,
    ) -> Unfinished<'a> {
        let (steps, len) = (self.steps(), rest.len());
        let estimates = steps.walks.bits.is_worth_estimating();
        while !rows.is_empty() {
            if let Some(kept) = suffixes.get_mut(rest.len()) {
                *kept = rows.clone();
            }
            let Some((&symbol, shorter)) = rest.split_last() else { break };
            crate::cancel::check();
            if estimates && (len - rest.len()).is_multiple_of(ESTIMATED_STEPS) {
                self.prefetch_steps(
                    &rest[rest.len().saturating_sub(ESTIMATED_STEPS)..],
                    rows.clone(),
                );
            }
            let longer = steps.extend(symbol, rows.clone());
            if longer.is_empty() {
                break;
            }
            (rows, rest) = (longer, shorter);
        }
        self.expect_steps(len - rest.len() + 1);
        (rows, rest)
    }

    pub fn rows_of(self, pattern: &[u8]) -> Range<usize> {
        match self.extend_while_found(self.begin(pattern)) {
            (rows, []) => rows,
            _ => 0..0,
        }
    }

    pub(super) fn suffixes_of(self, pattern: &[u8]) -> Vec<Range<usize>> {
        let mut suffixes = vec![0..0; self.kept_suffixes(pattern.len())];
        self.extend_keeping(self.begin(pattern), &mut suffixes);
        suffixes
    }

    /// Each pattern's suffixes, which are written to `rows`.
    pub(super) fn suffixes_of_each<'r>(
        self,
        patterns: &[&[u8]],
        rows: &'r mut Vec<Range<usize>>,
    ) -> Vec<&'r Suffixes> {
        let kept = self.kept_suffixes(patterns.iter().map(|one| one.len()).max().unwrap_or(0));
        rows.clear();
        rows.resize(kept * patterns.len(), 0..0);
        self.search_batch(patterns.len(), &|id| patterns[id], rows, &mut |_, _| ());
        rows.chunks(kept).collect()
    }

    /// Reports each pattern's number and rows, in any order. The searches advance a symbol at a
    /// time, and a finished one makes room for the next.
    pub(super) fn search_patterns<P: AsRef<[u8]>>(
        self,
        patterns: &[P],
        found: &mut dyn FnMut(usize, Range<usize>),
    ) {
        self.search_batch(patterns.len(), &|id| patterns[id].as_ref(), &mut [], found);
    }

    fn search_batch<'a>(
        self,
        count: usize,
        pattern: &dyn Fn(usize) -> &'a [u8],
        suffixes: &mut Suffixes,
        found: &mut dyn FnMut(usize, Range<usize>),
    ) {
        let (steps, mut waiting) = (self.steps(), 0..count);
        let (mut batch, mut queries) = (steps.batch(), Extensions::default());
        let (mut rests, mut ids) = (Vec::<&[u8]>::new(), Vec::new());
        let separator = steps.rows.separator.map_or(u16::MAX, u16::from);
        let kept = suffixes.len() / count.max(1);
        while !waiting.is_empty() || !rests.is_empty() {
            for id in waiting.by_ref().take(IN_FLIGHT - rests.len()) {
                if id + 2 * AHEAD < count {
                    prefetch_end(pattern(id + 2 * AHEAD));
                }
                if let Some(starts) = self.parts.starts.as_ref().filter(|_| id + AHEAD < count) {
                    starts.prefetch(pattern(id + AHEAD));
                }
                let (rows, rest) = self.begin(pattern(id));
                queries.push(0, rows);
                rests.push(rest);
                ids.push(id);
            }
            let (mut index, mut len) = (0, rests.len());
            let Extensions { symbols, starts, ends } = &mut queries;
            let (symbols, starts, ends, going) =
                (&mut symbols[..len], &mut starts[..len], &mut ends[..len], &mut rests[..]);
            if kept > 0 {
                for (at, rest) in going.iter().enumerate() {
                    if rest.len() < kept {
                        suffixes[ids[at] * kept + rest.len()] = starts[at]..ends[at];
                    }
                }
            }
            while index < len {
                // A round's ranks push the patterns out of the cache.
                if let Some(later) = going.get(index + 2 * AHEAD) {
                    prefetch_end(later);
                }
                match going[index].split_last() {
                    Some((&symbol, rest))
                        if starts[index] < ends[index] && u16::from(symbol) != separator =>
                    {
                        (symbols[index], going[index]) = (symbol, rest);
                        index += 1;
                    }
                    next => {
                        found(
                            ids[index],
                            if next.is_some() { 0..0 } else { starts[index]..ends[index] },
                        );
                        len -= 1;
                        (starts[index], ends[index]) = (starts[len], ends[len]);
                        (going[index], ids[index]) = (going[len], ids[len]);
                    }
                }
            }
            queries.truncate(len);
            rests.truncate(len);
            ids.truncate(len);
            self.expect_steps(len);
            queries.extend(&mut batch);
        }
    }
}
