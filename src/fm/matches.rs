//! The longest parts of a query that occur in the text, by backward search alone.
//!
//! Matches are found from the query's end to its start. A match that cannot take the symbol before
//! it shows where the next one must begin, and a search by halves tells how far that one reaches.
//! That depends only on the match and the symbol, so it is remembered: a periodic query asks the same
//! again at each period.

use std::collections::HashMap;
use std::ops::Range;

use super::Searcher;
use crate::Error;
use crate::storage::try_push;

/// A part of a query that occurs in an index's text, and that lies inside no longer such part.
///
/// ```
/// use rank_select::fm::FmIndex;
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::new("to be or not to be")?;
/// let found = index.longest_matches("not to see, to be", 4);
/// let parts: Vec<_> = found.into_iter().map(|found| (found.range, found.count)).collect();
/// assert_eq!(parts, [(0..7, 1), (11..17, 1)]);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Match {
    /// Where it lies in the query.
    pub range: Range<usize>,
    /// How often it occurs in the text.
    pub count: usize,
}

/// Two matches mostly overlap by less than this, so it is the first length tried.
const FIRST_GUESS: usize = 16;

/// The most steps that are remembered, which bounds their memory to about 1 MB.
const MOST_REMEMBERED: usize = 14_000;

/// The pieces that are counted together.
const PIECES: usize = 4096;

/// A string that occurs in the text. Its length and its rows tell it from every other.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Found {
    len: usize,
    rows: Range<usize>,
}

struct Finder<'a> {
    index: Searcher<'a>,
    query: &'a [u8],
    /// Whether the query is UTF-8, whose characters count as its symbols.
    is_str: bool,
    min_length: usize,
    /// For a symbol and a string that it cannot precede, the longest start of the two that occurs.
    steps: HashMap<(&'a [u8], Found), Found>,
    matches: Vec<Match>,
}

impl Finder<'_> {
    fn is_inside_symbol(&self, position: usize) -> bool {
        self.is_str && self.query.get(position).is_some_and(|byte| byte >> 6 == 0b10)
    }

    /// The nearest place between two symbols, at or before a position.
    fn floor(&self, position: usize) -> usize {
        (0..=position).rfind(|&at| !self.is_inside_symbol(at)).unwrap_or(0)
    }

    fn ceiling(&self, position: usize) -> usize {
        (position..).find(|&at| !self.is_inside_symbol(at)).unwrap_or(position)
    }

    fn empty_string(&self) -> Found {
        Found { len: 0, rows: 0..self.index.len() + 1 }
    }

    /// The longest start of a part of the query that occurs. All of the part does not.
    fn longest_start(&self, Range { start, end: mut missing }: Range<usize>) -> Found {
        let mut found = self.empty_string();
        while let least = self.ceiling(start + found.len + 1)
            && least < missing
        {
            let guess = ((found.len + missing - start) / 2).min(FIRST_GUESS.max(2 * found.len));
            let end = self.floor(start + guess).max(least);
            match self.index.rows_of(&self.query[start..end]) {
                rows if rows.is_empty() => missing = end,
                rows => found = Found { len: end - start, rows },
            }
        }
        found
    }

    /// Puts as many whole symbols from the end of `before` in front of a string as still occur with it.
    fn extend(&self, found: Found, before: Range<usize>) -> Found {
        let extend = |from: usize| {
            self.index.extend_while_found((found.rows.clone(), &self.query[from..before.end]))
        };
        let (mut rows, rest) = extend(before.start);
        let start = self.ceiling(before.start + rest.len());
        if start > before.start + rest.len() {
            rows = extend(start).0;
        }
        Found { len: found.len + before.end - start, rows }
    }

    /// Appends the matches that lie in a stretch of the query, as if that were all of it.
    fn search(&mut self, stretch: Range<usize>) -> Result<(), Error> {
        let (least, first) = (self.ceiling(stretch.start), self.matches.len());
        // What lies at `start` occurs, and cannot grow to the right.
        let (mut start, mut found) = (self.floor(stretch.end).max(least), self.empty_string());
        loop {
            let end = start + found.len;
            found = self.extend(found, least..start);
            start = end - found.len;
            if found.len >= self.min_length {
                try_push(&mut self.matches, Match { range: start..end, count: found.rows.len() })?;
            }
            if start == least {
                self.matches[first..].reverse();
                return Ok(());
            }
            let blocked = self.floor(start - 1);
            let step = (&self.query[blocked..start], found);
            found = self.steps.get(&step).cloned().unwrap_or_else(|| {
                let next = self.longest_start(blocked..end);
                if self.steps.len() == MOST_REMEMBERED {
                    self.steps.clear();
                }
                self.steps.insert(step, next.clone());
                next
            });
            start = blocked;
        }
    }
}

impl Searcher<'_> {
    /// A long enough match holds one of the pieces of half that length into which the query is cut,
    /// and no piece that does not occur. So a batch of counts rules out most of an unknown text.
    pub fn longest_matches(
        self,
        query: &[u8],
        min_length: usize,
        is_str: bool,
    ) -> Result<Vec<Match>, Error> {
        let (min_length, mut stretches) = (min_length.max(1), Vec::<Range<usize>>::new());
        let piece = min_length.div_ceil(2);
        for (number, part) in query.chunks(piece.saturating_mul(PIECES)).enumerate() {
            let pieces: Vec<_> = part.chunks_exact(piece).collect();
            let mut counts = vec![0; pieces.len()];
            self.count_batch(&pieces, &mut counts);
            for place in (0..counts.len()).filter(|&place| counts[place] > 0) {
                let start = (number * PIECES + place) * piece;
                match stretches.last_mut() {
                    Some(last) if last.end == start => last.end += piece,
                    _ => try_push(&mut stretches, start..start + piece)?,
                }
            }
        }
        let (steps, matches) = Default::default();
        let mut finder = Finder { index: self, query, is_str, min_length, steps, matches };
        for Range { start, end } in stretches {
            finder.search(start.saturating_sub(piece - 1)..query.len().min(end + piece - 1))?;
        }
        Ok(finder.matches)
    }
}
