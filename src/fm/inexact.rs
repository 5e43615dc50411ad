//! Searches that allow substitutions, or letters that match several symbols.

use std::ops::{Range, RangeInclusive};

use super::Searcher;
use super::nucleotides::Letters;
use crate::wavelet::batch::IN_FLIGHT;

pub struct Goal<'a> {
    pub patterns: &'a [&'a [u8]],
    pub mismatches: RangeInclusive<usize>,
    pub letters: Letters,
    /// See [`Letters::spellings`].
    pub spellings: &'a [Option<u8>; 256],
}

/// A string of the text that meets a goal.
pub struct Match {
    pub pattern: usize,
    pub mismatches: usize,
    pub rows: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    GoOn,
    StopPattern,
    StopAll,
}

impl Searcher<'_> {
    /// Reports each matching string once. A cursor branches while it may, and then joins a batch.
    pub(super) fn find(self, goal: &Goal, found: &mut dyn FnMut(Match) -> Verdict) {
        let mut exact: Vec<(usize, usize, Range<usize>, Vec<u8>)> = Vec::new();
        let mut finish = |exact: &mut Vec<(usize, usize, Range<usize>, Vec<u8>)>| {
            let mut searches = exact.iter().map(|(_, _, rows, rest)| (rows.clone(), &rest[..]));
            self.search_batch(&mut searches, &mut |place, rows| {
                found(Match { pattern: exact[place].0, mismatches: exact[place].1, rows });
            });
            exact.clear();
        };
        for (id, pattern) in goal.patterns.iter().enumerate() {
            let mut branches = vec![(self.cursor(), *pattern, 0)];
            while let Some((cursor, rest, spent)) = branches.pop() {
                let spell = |&letter: &u8| goal.spellings[usize::from(letter)];
                let is_exact = spent == *goal.mismatches.end() || rest.is_empty();
                if let Some(rest) = is_exact.then(|| rest.iter().map(spell).collect()).flatten() {
                    exact.extend(
                        goal.mismatches.contains(&spent).then(|| (id, spent, cursor.rows(), rest)),
                    );
                } else if let Some((&letter, rest)) = rest.split_last() {
                    let next = cursor.extensions().map(|(symbol, next)| {
                        (next, rest, spent + usize::from(!goal.letters.matches(letter, symbol)))
                    });
                    branches.extend(next.filter(|branch| branch.2 <= *goal.mismatches.end()));
                }
                if exact.len() == 8 * IN_FLIGHT {
                    finish(&mut exact);
                }
            }
        }
        finish(&mut exact);
    }
}
