//! Locates the hits that have a sampled position inside them.
//!
//! If a hit starts `j` symbols before a sample, the pattern's suffix from symbol `j` on occurs at that
//! sample, and so has a marked row. The search has passed that suffix's rows. From such a row, `j` steps
//! show whether the rest of the pattern stands before it, where the hit's own walk would take `step - j`.
//! A step is free where the longer suffix has as many rows.

use std::ops::Range;

use super::Searcher;
use crate::layout::RankAndBits;
use crate::vector::Generated;
use crate::wavelet::BitRanks;
use crate::wavelet::engine::IN_FLIGHT;

/// A search keeps the rows of at most so many suffixes. With 32, a batch would write to few cache sets.
const MOST_SUFFIXES: usize = 31;

/// What a rank and a select among the marks cost, in steps of a walk.
const RANK_COST: f64 = 0.2;
const SELECT_COST: f64 = 0.5;

/// A pattern's rows, then those of each suffix from the longest on. Rows that are not known are empty.
pub type Suffixes = [Range<usize>];

/// A marked row of a suffix, on its way back to the pattern's start.
struct Candidate {
    pattern: usize,
    /// The symbols that are still to be checked.
    rest: usize,
    row: usize,
    position: usize,
}

/// How many suffixes, with the whole pattern, spare more steps than they cost.
fn worthwhile(suffixes: &Suffixes, step: usize) -> usize {
    let (hits, step) = (suffixes[0].len() as f64, step as f64);
    // Both sides count in `step` times their unit. A check is charged to every marked row of a suffix.
    let mut checks = 0.0;
    let pays = |&cut: &usize| {
        let (rows, longer) = (suffixes[cut].len(), suffixes[cut - 1].len());
        checks += if rows > longer { rows as f64 } else { 0.0 };
        let listing = rows as f64 * SELECT_COST + step * RANK_COST * rows.min(2) as f64;
        rows >= longer && checks + listing < hits * (step - cut as f64)
    };
    1 + (1..suffixes.len()).take_while(pays).count()
}

impl Searcher<'_> {
    /// How many suffixes to keep of a pattern with this length.
    pub(super) fn kept_suffixes(self, pattern_len: usize) -> usize {
        pattern_len.min(self.sampling().locate_step).clamp(1, MOST_SUFFIXES)
    }

    /// Splits off the first `count` rows of a pattern that has more, with each suffix's rows that lead to those.
    pub(super) fn split_suffixes(
        self,
        suffixes: &mut Vec<Range<usize>>,
        count: usize,
    ) -> Vec<Range<usize>> {
        suffixes.truncate(worthwhile(suffixes, self.sampling().locate_step));
        let (steps, mut front) = (self.steps(), suffixes.clone());
        front[0].end = front[0].start + count;
        for cut in 1..suffixes.len() {
            let (rows, longer) = (&suffixes[cut], &front[cut - 1]);
            let symbol = steps.rows.first_symbol(longer.start);
            let mut low = rows.start + longer.len();
            let mut high = low + (rows.len() - suffixes[cut - 1].len());
            while low < high {
                let middle = low.midpoint(high);
                match steps.extend(symbol, rows.start..middle).len() < longer.len() {
                    true => low = middle + 1,
                    false => high = middle,
                }
            }
            front[cut].end = low;
        }
        (0..front.len()).for_each(|cut| suffixes[cut].start = front[cut].end);
        front
    }

    /// Reports some hits of these patterns: the pattern's number, the hit's among its rows, and its position.
    pub(super) fn find_inner_samples(
        self,
        patterns: &[&Suffixes],
        found: &mut dyn FnMut(usize, usize, usize),
    ) {
        let (step, marks, samples) =
            (self.sampling().locate_step, &self.parts.marks, &self.parts.positions);
        let listed = self.marked_rows(patterns);
        let mut waiting = listed
            .into_iter()
            .flat_map(|(pattern, cut, ranks)| ranks.map(move |rank| (pattern, cut, rank)));
        let (mut batch, mut candidates) = (self.steps().batch(), Vec::new());
        let (mut ranks, mut selected, mut rows, mut symbols) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        loop {
            let first = candidates.len();
            ranks.clear();
            for (pattern, rest, rank) in waiting.by_ref().take(IN_FLIGHT - first) {
                samples.prefetch(rank);
                candidates.push(Candidate { pattern, rest, row: 0, position: 0 });
                ranks.push(rank);
            }
            if candidates.is_empty() {
                return;
            }
            crate::cancel::check();
            self.expect_steps(candidates.len());
            selected.resize(ranks.len(), None);
            marks.select1_batch(&ranks, &mut selected);
            for (at, new) in candidates[first..].iter_mut().enumerate() {
                // No hit starts before the text, and no step can be taken from the text's start.
                let position = samples.get(ranks[at]).wrapping_mul(step).checked_sub(new.rest);
                (new.row, new.position) = selected[at].zip(position).unwrap_or((usize::MAX, 0));
            }

            rows.clear();
            candidates.retain_mut(|Candidate { pattern, rest, row, position }| {
                let (suffixes, own) = (patterns[*pattern], &patterns[*pattern][*rest]);
                if !own.contains(row) {
                    return false;
                }
                let number = *row - own.start;
                let rarer = suffixes[..*rest].iter().rposition(|longer| longer.len() != own.len());
                match rarer {
                    Some(cut) => {
                        rows.push(suffixes[cut + 1].start + number);
                        *rest = cut;
                    }
                    None => found(*pattern, number, *position),
                }
                rarer.is_some()
            });
            symbols.resize(rows.len(), 0);
            batch.read(&mut rows, &mut symbols);
            (0..rows.len()).for_each(|at| candidates[at].row = rows[at]);
        }
    }

    /// Each worthwhile suffix that has marked rows: its pattern, its start in that, and their ranks.
    fn marked_rows(self, patterns: &[&Suffixes]) -> Vec<(usize, usize, Range<usize>)> {
        let step = self.sampling().locate_step;
        let counts = Vec::from_iter(patterns.iter().map(|suffixes| worthwhile(suffixes, step)));
        let mut ends = Vec::with_capacity(2 * counts.iter().sum::<usize>());
        for (number, &count) in counts.iter().enumerate() {
            for rows in &patterns[number][1..count] {
                ends.push(rows.start);
                if rows.len() > 1 {
                    ends.push(rows.end - 1);
                }
            }
        }
        let (mut marks, mut next, mut listed) =
            (vec![RankAndBits::default(); ends.len()], 0, Vec::new());
        self.parts.marks.__core().read_rank1_batch(&ends, &mut marks);
        for (number, &count) in counts.iter().enumerate() {
            for (cut, rows) in patterns[number][..count].iter().enumerate().skip(1) {
                let last = next + usize::from(rows.len() > 1);
                let ranks =
                    marks[next].rank()..marks[last].rank().wrapping_add(marks[last].bit().into());
                // Only a forged file has more marks than rows.
                if (1..=rows.len()).contains(&ranks.len()) {
                    listed.push((number, cut, ranks));
                }
                next = last + 1;
            }
        }
        listed
    }
}

#[cfg(test)]
mod tests {
    use crate::fm::FmIndex;
    use crate::presets::Mid;

    /// Walks would give the same answers, so only here does it show that none is needed.
    #[test]
    fn a_long_pattern_that_occurs_once_mostly_needs_no_walk() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let text = Vec::from_iter((0..2000).map(|_| rng.u8(..4)));
        let index = FmIndex::<Mid>::new(&text).unwrap();
        for distance in 1..=24 {
            let (start, mut found) = (1024 - distance, Vec::new());
            let suffixes = index.searcher().suffixes_of(&text[start..start + 60]);
            index.searcher().find_inner_samples(&[&suffixes], &mut |_, _, at| found.push(at));
            assert_eq!(found, [start]);
        }
    }
}
