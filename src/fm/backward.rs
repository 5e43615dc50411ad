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

/// How many patterns ahead a batch asks for a line.
const AHEAD: usize = 16;

/// A round's ranks push the patterns out of the cache, so a batch reads each for so many rounds at once.
const ROUNDS_READ: usize = size_of::<u64>();

/// A search under way: the rows so far, and the symbols that are still to go before them.
pub type Unfinished<'a> = (Range<usize>, &'a [u8]);

/// A search in a batch, apart from its rows.
#[derive(Clone, Copy)]
struct Pending<'a> {
    id: usize,
    rest: &'a [u8],
    /// The [`last_symbols`] of `rest`, as far as they have been read.
    next: u64,
}

/// The last symbols, with the very last in the lowest byte.
#[inline(always)]
fn last_symbols(symbols: &[u8]) -> u64 {
    match symbols.last_chunk() {
        Some(&last) => u64::from_be_bytes(last),
        None => symbols.iter().fold(0, |word, &symbol| (word << 8) | u64::from(symbol)),
    }
}

/// Stores the rows of each search that has fewer than `kept` symbols to go.
fn keep_suffixes(
    searches: &[Pending],
    [starts, ends]: [&[usize]; 2],
    suffixes: &mut Suffixes,
    kept: usize,
) {
    let place =
        |search: &Pending| (search.rest.len() < kept).then(|| search.id * kept + search.rest.len());
    for (at, search) in searches.iter().enumerate() {
        if let Some(later) = searches.get(at + AHEAD).and_then(place) {
            prefetch_near(suffixes.as_ptr().wrapping_add(later).cast());
        }
        if let Some(place) = place(search) {
            suffixes[place] = starts[at]..ends[at];
        }
    }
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
        let mut searches = Vec::<Pending>::with_capacity(count.min(IN_FLIGHT));
        let separator = steps.rows.separator.map_or(u16::MAX, u16::from);
        let kept = suffixes.len() / count.max(1);
        for round in 0usize.. {
            if round.is_multiple_of(ROUNDS_READ) {
                searches.iter_mut().for_each(|search| search.next = last_symbols(search.rest));
            }
            for id in waiting.by_ref().take(IN_FLIGHT - searches.len()) {
                if id + 2 * AHEAD < count {
                    prefetch_near(pattern(id + 2 * AHEAD).as_ptr_range().end.wrapping_sub(1));
                }
                if let Some(starts) = self.parts.starts.as_ref().filter(|_| id + AHEAD < count) {
                    starts.prefetch(pattern(id + AHEAD));
                }
                let (rows, rest) = self.begin(pattern(id));
                queries.push(0, rows);
                searches.push(Pending { id, rest, next: last_symbols(rest) });
            }
            let (mut index, mut len) = (0, searches.len());
            if len == 0 {
                return;
            }
            let Extensions { symbols, starts, ends } = &mut queries;
            let (symbols, starts, ends, going) =
                (&mut symbols[..len], &mut starts[..len], &mut ends[..len], &mut searches[..]);
            if kept > 0 {
                keep_suffixes(going, [starts, ends], suffixes, kept);
            }
            while index < len {
                let Pending { id, rest, next } = going[index];
                let symbol = next as u8;
                match rest.split_last() {
                    Some((_, rest))
                        if starts[index] < ends[index] && u16::from(symbol) != separator =>
                    {
                        symbols[index] = symbol;
                        going[index] = Pending { id, rest, next: next >> 8 };
                        index += 1;
                    }
                    _ => {
                        found(id, if rest.is_empty() { starts[index]..ends[index] } else { 0..0 });
                        len -= 1;
                        (starts[index], ends[index], going[index]) =
                            (starts[len], ends[len], going[len]);
                    }
                }
            }
            queries.truncate(len);
            searches.truncate(len);
            self.expect_steps(len);
            queries.extend(&mut batch);
        }
    }
}
