//! A search that its user takes a step at a time.

use std::fmt;
use std::ops::Range;

use super::Searcher;

/// A pattern's occurrences in an index. It grows to the left, a symbol at a time.
///
/// ```
/// use rank_select::fm::FmIndex;
/// use rank_select::presets::MidpeK128H16;
///
/// let index = FmIndex::<MidpeK128H16>::new("banana")?;
/// let an = index.cursor().extend_left(b'n').extend_left(b'a');
/// assert_eq!(an.count(), 2);
/// let before = an.extensions().map(|(symbol, cursor)| (symbol, cursor.locate().collect()));
/// assert!(before.eq([(b'b', vec![0]), (b'n', vec![2])]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    searcher: Searcher<'a>,
    start: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(searcher: Searcher<'a>, Range { start, end }: Range<usize>) -> Self {
        Self { searcher, start, end }
    }

    pub(super) fn rows(self) -> Range<usize> {
        self.start..self.end
    }

    /// The cursor of the pattern with `symbol` before it.
    #[must_use]
    pub fn extend_left(self, symbol: u8) -> Self {
        Self::new(self.searcher, self.searcher.steps().extend(symbol, self.rows()))
    }

    /// The number of occurrences.
    #[must_use]
    pub fn count(self) -> usize {
        self.rows().len()
    }

    /// Where the pattern occurs, in no particular order.
    ///
    /// # Panics
    /// If the index has no locate samples.
    #[track_caller]
    pub fn locate(self) -> impl Iterator<Item = usize> + use<'a> {
        self.searcher.locate(self.rows())
    }

    /// Each symbol that occurs before the pattern, in rising order, with its cursor. One walk
    /// through the tree finds them all.
    pub fn extensions(self) -> impl ExactSizeIterator<Item = (u8, Self)> + use<'a> {
        let (steps, mut found) = (self.searcher.steps(), Vec::new());
        steps.walks.for_each_symbol(steps.positions(&self.rows()), |symbol, ranks| {
            if steps.has(symbol) {
                found.push((symbol, Self::new(self.searcher, steps.rows_of(symbol, ranks))));
            }
        });
        found.sort_unstable_by_key(|extension| extension.0);
        found.into_iter()
    }
}

impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor").field("count", &self.count()).finish_non_exhaustive()
    }
}
