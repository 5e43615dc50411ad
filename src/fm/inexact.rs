//! Searches that allow substitutions, for the program.

use std::ops::Range;

use super::Searcher;
use super::search::Search;
use crate::wavelet::batch::IN_FLIGHT;

impl Searcher<'_> {
    /// Reports the rows of each string that differs from a pattern in at most `mismatches` places,
    /// with the pattern's number. The strings differ, so no row is reported twice for a pattern.
    ///
    /// A cursor branches while it may; once it has no mismatch left, it joins a batch.
    pub fn find(
        self,
        patterns: &[&[u8]],
        mismatches: u8,
        found: &mut dyn FnMut(usize, Range<usize>),
    ) {
        if mismatches == 0 {
            return self.search_patterns(patterns, found);
        }
        let mut exact: Vec<(usize, Search)> = Vec::new();
        let mut finish = |exact: &mut Vec<(usize, Search)>| {
            let mut searches = exact.iter().map(|(_, search)| search.clone());
            self.search_batch(&mut searches, &mut |place, rows| found(exact[place].0, rows));
            exact.clear();
        };
        for (id, pattern) in patterns.iter().enumerate() {
            let mut branches = vec![(self.cursor(), *pattern, mismatches)];
            while let Some((cursor, rest, spare)) = branches.pop() {
                match rest.split_last().filter(|_| spare > 0) {
                    Some((&wanted, rest)) => branches
                        .extend((cursor.extensions()).map(|(symbol, next)| {
                            (next, rest, spare - u8::from(symbol != wanted))
                        })),
                    None => exact.push((id, (cursor.rows(), rest))),
                }
                if exact.len() == 8 * IN_FLIGHT {
                    finish(&mut exact);
                }
            }
        }
        finish(&mut exact);
    }
}
