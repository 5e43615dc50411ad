//! A search with options, from its patterns to their hits.

use std::collections::VecDeque;
use std::iter::repeat_n;
use std::ops::Range;

use super::inexact::{Goal, Occurrences, Verdict};
use super::nucleotides::{self, Letters, reverse_complement};
use super::{Hit, Search, Strand};
use crate::Error;
use crate::fm::inner_samples::Suffixes;
use crate::fm::searcher::{Searcher, require};
use crate::wavelet::engine::IN_FLIGHT;

/// The matches that may wait to be located, and the hits that are located together, unless one
/// pattern has more. They bound the memory, and are far more than fill a batch.
const MOST_WAITING: usize = 1 << 17;

/// A longer pattern mostly ends its search early, for want of an occurrence.
const LIKELY_STEPS: usize = 100;

/// A string of the text that matches a pattern.
struct Found {
    pattern: usize,
    strand: Strand,
    mismatches: usize,
    suffixes: Box<Suffixes>,
}

impl Found {
    fn hits(&self) -> usize {
        self.suffixes[0].len()
    }
}

/// A search that has been checked against an index.
struct Prepared<'a> {
    index: Searcher<'a>,
    search: Search,
    letters: Letters,
    spellings: [Option<u8>; 256],
}

impl<'a> Prepared<'a> {
    fn new(index: Searcher<'a>, search: Search) -> Result<Self, Error> {
        let (letters, purpose) = match search {
            Search { degenerate: true, .. } => (Letters::Degenerate, "a degenerate search"),
            Search { both_strands: true, .. } => (Letters::Bases, "a search of both strands"),
            _ => (Letters::Literal, ""),
        };
        if letters != Letters::Literal {
            nucleotides::check(index.steps(), purpose)?;
        }
        Ok(Self { index, search, letters, spellings: letters.spellings(index.steps()) })
    }

    /// Reports the matches, up to `max_hits` rows for each pattern, until `take` returns false.
    fn find(
        &self,
        patterns: &[&[u8]],
        will_locate: bool,
        take: &mut dyn FnMut(Strand, Occurrences) -> bool,
    ) {
        let Search { mismatches, both_strands, max_hits, .. } = self.search;
        let strands = &[Strand::Forward, Strand::Reverse][..1 + usize::from(both_strands)];
        let mut keys = Vec::with_capacity(patterns.len() * strands.len());
        for pattern in patterns {
            let is_folded = self.index.has_sequences();
            let key = if is_folded { pattern.to_ascii_uppercase() } else { pattern.to_vec() };
            let reverse = both_strands.then(|| reverse_complement(&key));
            keys.extend([key].into_iter().chain(reverse));
        }
        self.index.expect_steps(keys.iter().map(|key| key.len().min(LIKELY_STEPS)).sum());
        let most = mismatches.min(keys.iter().map(Vec::len).max().unwrap_or(0));
        let mut room = vec![max_hits.unwrap_or(usize::MAX); patterns.len()];
        let mut is_stopped = false;
        // Under a limit, each number of mismatches has its own turn, from the fewest up.
        for turn in if max_hits.is_some() { 0..=most } else { most..=most } {
            let open: Vec<_> =
                (0..keys.len()).filter(|key| room[key / strands.len()] > 0).collect();
            let goal = Goal {
                patterns: &open.iter().map(|&key| &keys[key][..]).collect::<Vec<_>>(),
                mismatches: if max_hits.is_some() { turn } else { 0 }..=turn,
                letters: self.letters,
                spellings: &self.spellings,
                will_locate,
            };
            self.index.find(&goal, &mut |Occurrences { pattern: key, mismatches, suffixes }| {
                let (pattern, strand) =
                    (open[key] / strands.len(), strands[open[key] % strands.len()]);
                let Range { start, end } = suffixes[0];
                let taken = [Range { start, end: start + room[pattern].min(end - start) }];
                // The suffixes' rows would also locate the hits that the limit cuts off.
                let suffixes = if taken[0].end < end { &taken } else { suffixes };
                room[pattern] -= taken[0].len();
                is_stopped |= !taken[0].is_empty()
                    && !take(strand, Occurrences { pattern, mismatches, suffixes });
                match room[pattern] {
                    _ if is_stopped => Verdict::StopAll,
                    0 => Verdict::StopPattern,
                    _ => Verdict::GoOn,
                }
            });
            if is_stopped {
                return;
            }
        }
    }
}

/// Each pattern's hits, in turn.
struct Hits<'a> {
    prepared: Prepared<'a>,
    patterns: Vec<&'a [u8]>,
    /// The patterns that have been located, and those that have been searched for.
    located: usize,
    searched: usize,
    /// How many are searched for together. It shrinks while they have too many matches.
    together: usize,
    /// By pattern.
    waiting: VecDeque<Found>,
    ready: VecDeque<Vec<Hit>>,
}

impl Hits<'_> {
    fn search_more(&mut self) {
        loop {
            let (first, mut found) = (self.searched, Vec::new());
            let count = self.together.min(self.patterns.len() - first);
            let fits = |found: &Vec<_>| count == 1 || found.len() <= MOST_WAITING;
            self.prepared.find(&self.patterns[first..][..count], true, &mut |strand, one| {
                let Occurrences { pattern, mismatches, suffixes } = one;
                found.push(Found {
                    pattern: first + pattern,
                    strand,
                    mismatches,
                    suffixes: suffixes.into(),
                });
                fits(&found)
            });
            if fits(&found) {
                self.together =
                    if found.len() < MOST_WAITING / 4 { 2 * count } else { count }.min(IN_FLIGHT);
                found.sort_unstable_by_key(|found| found.pattern);
                (self.waiting, self.searched) = (found.into(), first + count);
                return;
            }
            self.together = count.div_ceil(4);
        }
    }

    fn locate_more(&mut self) -> Result<(), Error> {
        let (mut counts, mut taken, mut total) = (Vec::new(), 0, 0usize);
        for pattern in self.located..self.searched {
            let own = self.waiting.range(taken..).take_while(|found| found.pattern == pattern);
            let (matches, count) =
                own.fold((0, 0usize), |(n, sum), found| (n + 1, sum.saturating_add(found.hits())));
            total = total.saturating_add(count);
            if total > MOST_WAITING && !counts.is_empty() {
                break;
            }
            counts.push(count);
            taken += matches;
        }
        self.located += counts.len();
        let strings = Vec::from_iter(self.waiting.range(..taken).map(|found| &*found.suffixes));
        let positions = self.prepared.index.locate_strings(&strings)?;
        let kinds = self.waiting.drain(..taken);
        let kinds =
            kinds.flat_map(|found| repeat_n((found.strand, found.mismatches), found.hits()));
        let mut hits = kinds.zip(positions).map(|((strand, mismatches), position)| Hit {
            position,
            strand,
            mismatches,
        });
        for count in counts {
            let mut own = crate::storage::try_with_capacity(count)?;
            own.extend(hits.by_ref().take(count));
            crate::cancel::sort_unstable(&mut own);
            self.ready.push_back(own);
        }
        Ok(())
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<Vec<Hit>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() && self.located < self.patterns.len() {
            if self.located == self.searched {
                self.search_more();
            }
            if let Err(error) = self.locate_more() {
                self.located = self.patterns.len();
                self.ready.clear();
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

impl<'a> Searcher<'a> {
    pub fn hits(
        self,
        patterns: Vec<&'a [u8]>,
        search: Search,
    ) -> Result<impl Iterator<Item = Result<Vec<Hit>, Error>> + use<'a>, Error> {
        let (prepared, (waiting, ready)) = (Prepared::new(self, search)?, Default::default());
        require(self.sampling().locate_step, "locate")?;
        Ok(Hits {
            prepared,
            patterns,
            located: 0,
            searched: 0,
            together: IN_FLIGHT,
            waiting,
            ready,
        })
    }

    pub fn count_hits(self, patterns: &[&[u8]], search: Search) -> Result<Vec<usize>, Error> {
        let (prepared, mut counts) = (Prepared::new(self, search)?, vec![0; patterns.len()]);
        for (patterns, counts) in patterns.chunks(IN_FLIGHT).zip(counts.chunks_mut(IN_FLIGHT)) {
            prepared.find(patterns, false, &mut |_, found| {
                counts[found.pattern] += found.suffixes[0].len();
                true
            });
        }
        Ok(counts)
    }
}
