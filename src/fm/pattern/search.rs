//! Counts and finds a pattern's matches.

use std::fmt;
use std::ops::Range;

use super::plan::{Anchor, Goal, Plan, Route, occurrences};
use super::{Kind, Pattern};
use crate::Error;
use crate::fm::Searcher;
use crate::storage::{try_filled, try_push, try_with_capacity};

enum Found {
    /// Each anchor, with the matches before it.
    Rows(Vec<(usize, Anchor)>),
    Ranges(Vec<Range<usize>>),
}

/// A pattern's matches, numbered from 0 in no particular order. Asking only for some of them, such as a
/// random sample, can spare locating the rest. [`Pattern`] has an example.
pub struct Matches<'a> {
    index: Searcher<'a>,
    found: Found,
    len: usize,
}

impl Matches<'_> {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Where the matches with these numbers lie in the text.
    ///
    /// # Errors
    /// If there is no such match, if the index has no locate samples, or if memory runs out.
    pub fn ranges(
        &self,
        numbers: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<Range<usize>>, Error> {
        let (mut anchors, mut ranges) = (Vec::new(), Vec::new());
        for number in numbers {
            match &self.found {
                _ if number >= self.len => {
                    return Err(Error::invalid(format_args!("there is no match {number}")));
                }
                Found::Ranges(all) => try_push(&mut ranges, all[number].clone())?,
                Found::Rows(all) => {
                    let (before, anchor) =
                        &all[all.partition_point(|(first, _)| *first <= number) - 1];
                    let row = anchor.rows.start + (number - before);
                    try_push(&mut anchors, Anchor { rows: row..row + 1, ..*anchor })?;
                }
            }
        }
        if !anchors.is_empty() {
            ranges = try_with_capacity(anchors.len())?;
            ranges.extend(self.index.reaches(&anchors)?.into_iter().map(|(_, range)| range));
        }
        Ok(ranges)
    }
}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("len", &self.len).finish_non_exhaustive()
    }
}

impl<'a> Searcher<'a> {
    /// Hands `take` the matches in order, until it returns false.
    fn check_route(
        self,
        route: &Route,
        pattern: &Pattern,
        mut take: impl FnMut(Range<usize>) -> bool,
    ) -> Result<(), Error> {
        self.read_windows(&self.windows(route)?, |window, text, part| {
            let (shift, mut goes_on) = (window.range.start - part.start, true);
            pattern.check(text, part, &mut |found| {
                goes_on = take(found.start + shift..found.end + shift);
                goes_on
            })?;
            Ok(goes_on)
        })
    }

    pub fn count_matches(self, patterns: &[Pattern]) -> Result<Vec<usize>, Error> {
        let (mut counts, mut numbers, mut strings) =
            (try_filled(0, patterns.len())?, vec![], vec![]);
        for (number, pattern) in patterns.iter().enumerate() {
            let options = pattern.options;
            match &pattern.kind {
                Kind::Letters(letters)
                    if options.edits == 0 && !options.whole_words && options.plan != Plan::Scan =>
                {
                    try_push(&mut numbers, number)?;
                    try_push(&mut strings, &letters[..])?;
                }
                _ => match self.route(pattern, Goal::Matches)? {
                    Route::Exact(anchors) => counts[number] = occurrences(&anchors),
                    route => self.check_route(&route, pattern, |_| {
                        counts[number] += 1;
                        true
                    })?,
                },
            }
        }
        self.for_each_spelling(&strings, |string, anchor| {
            counts[numbers[string]] += anchor.rows.len();
            Ok(())
        })?;
        Ok(counts)
    }

    pub fn find_matches(self, pattern: &Pattern, enough: usize) -> Result<Matches<'a>, Error> {
        let (mut len, mut ranges, mut pushed) = (0usize, Vec::new(), Ok(()));
        let found = match self.route(pattern, Goal::Matches)? {
            Route::Exact(mut anchors) => {
                anchors.sort_unstable_by_key(|anchor| anchor.rows.start);
                let numbered =
                    anchors.into_iter().filter(|anchor| !anchor.rows.is_empty()).map(|anchor| {
                        len += anchor.rows.len();
                        (len - anchor.rows.len(), anchor)
                    });
                Found::Rows(numbered.collect())
            }
            route => {
                self.check_route(&route, pattern, |range| {
                    pushed = try_push(&mut ranges, range);
                    pushed.is_ok() && ranges.len() < enough
                })?;
                len = pushed.map(|()| ranges.len())?;
                Found::Ranges(ranges)
            }
        };
        Ok(Matches { index: self, found, len })
    }
}
