//! The longest parts of a query that occur in the text, by backward search alone.
//!
//! Matches are found from the query's end to its start. A match that cannot take the symbol before
//! it shows where the next one must begin, and a search by halves tells how far that one reaches.

use std::collections::HashMap;
use std::ops::Range;

use super::Searcher;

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

/// Searches this long are remembered. A periodic query would repeat them at each position.
const REMEMBERED_BYTES: usize = 64;

/// The pieces that are counted together.
const PIECES: usize = 4096;

struct Finder<'a> {
    index: Searcher<'a>,
    known: HashMap<&'a [u8], Range<usize>>,
}

impl<'a> Finder<'a> {
    fn rows_of(&mut self, part: &'a [u8]) -> Range<usize> {
        match part.len() {
            ..REMEMBERED_BYTES => self.index.rows_of(part),
            _ => self.known.entry(part).or_insert_with(|| self.index.rows_of(part)).clone(),
        }
    }

    /// The length and the rows of the longest start of `text` that occurs. All of it does not.
    fn longest_start(&mut self, text: &'a [u8]) -> (usize, Range<usize>) {
        let (mut found, mut rows, mut missing) = (0, 0..0, text.len());
        while missing - found > 1 {
            let len = ((found + missing) / 2).min(FIRST_GUESS.max(2 * found));
            match self.rows_of(&text[..len]) {
                longer if longer.is_empty() => missing = len,
                longer => (found, rows) = (len, longer),
            }
        }
        (found, rows)
    }

    /// Appends the matches that lie in a stretch of the query, as if that were all of it.
    fn search(
        &mut self,
        query: &'a [u8],
        stretch: Range<usize>,
        min_length: usize,
        matches: &mut Vec<Match>,
    ) {
        let (text, first, every_row) =
            (&query[stretch.clone()], matches.len(), 0..self.index.len() + 1);
        // What lies from `start` to `end` occurs, and cannot grow to the right.
        let (mut start, mut end, mut rows) = (text.len(), text.len(), every_row.clone());
        loop {
            let (longest, rest) = self.index.extend_while_found((rows, &text[..start]));
            if end - rest.len() >= min_length {
                matches.push(Match {
                    range: stretch.start + rest.len()..stretch.start + end,
                    count: longest.len(),
                });
            }
            let Some(blocked) = rest.len().checked_sub(1) else { break };
            let (len, found) = self.longest_start(&text[blocked..end]);
            (start, end, rows) =
                (blocked, blocked + len, if len == 0 { every_row.clone() } else { found });
        }
        matches[first..].reverse();
    }
}

impl Searcher<'_> {
    /// A long enough match holds one of the pieces of half that length into which the query is cut,
    /// and no piece that does not occur. So a batch of counts rules out most of an unknown text.
    pub fn longest_matches(self, query: &[u8], min_length: usize) -> Vec<Match> {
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
                    _ => stretches.push(start..start + piece),
                }
            }
        }
        let (mut finder, mut matches) = (Finder { index: self, known: HashMap::new() }, Vec::new());
        for Range { start, end } in stretches {
            let stretch = start.saturating_sub(piece - 1)..query.len().min(end + piece - 1);
            finder.search(query, stretch, min_length, &mut matches);
        }
        matches
    }
}
