//! A search that its user takes a step at a time, on either side.

use std::fmt;
use std::ops::Range;

use super::Searcher;
use super::parts::reverse::Reverse;
use super::steps::Steps;

/// A pattern's occurrences in a bidirectional index. It grows on either side, a symbol at a time.
///
/// ```
/// use rank_select::fm::{FmIndex, Options};
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::with_options("banana", Options::new().bidirectional(true))?;
/// let an = index.two_way_cursor().unwrap().extend_left(b'a').extend_right(b'n');
/// assert_eq!((an.count(), an.extend_left(b'b').locate().next()), (2, Some(0)));
/// assert!(an.right_extensions().map(|(symbol, next)| (symbol, next.count())).eq([(b'a', 2)]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct TwoWayCursor<'a> {
    searcher: Searcher<'a>,
    reverse: &'a Reverse,
    /// The first row of the pattern, and that of its reverse in the reversed text.
    starts: [usize; 2],
    len: usize,
}

const LEFT: usize = 0;
const RIGHT: usize = 1;

impl<'a> TwoWayCursor<'a> {
    pub(super) fn new(searcher: Searcher<'a>) -> Option<Self> {
        let reverse = searcher.parts.reverse.as_ref()?;
        Some(Self { searcher, reverse, starts: [0; 2], len: searcher.len() + 1 })
    }

    fn rows(self, side: usize) -> Range<usize> {
        let row = |row: usize| row.min(self.searcher.len() + 1);
        row(self.starts[side])..row(self.starts[side].saturating_add(self.len))
    }

    /// Visits each symbol on a side, the separator of records too, with its rows.
    fn for_each_symbol(self, side: usize, mut visit: impl FnMut(u8, Range<usize>)) {
        let steps: Steps = if side == LEFT { self.searcher.steps() } else { self.reverse.steps() };
        let positions = steps.positions(&self.rows(side));
        steps.walks.for_each_symbol(positions, |symbol, ranks| {
            visit(symbol, steps.rows_of(symbol, ranks))
        });
    }

    /// The other direction's rows are sorted by the new symbol, so those of greater ones follow its own.
    fn with_rows(self, side: usize, rows: Range<usize>, greater: usize) -> Self {
        let mut starts =
            [self.rows(1 - side).end.saturating_sub(greater).saturating_sub(rows.len()); 2];
        starts[side] = rows.start;
        Self { starts, len: rows.len(), ..self }
    }

    fn extend(self, side: usize, wanted: u8) -> Self {
        let (mut found, mut greater) = (0..0, 0usize);
        if self.searcher.steps().has(wanted) {
            self.for_each_symbol(side, |symbol, rows| match symbol == wanted {
                true => found = rows,
                false => {
                    greater = greater.wrapping_add(if symbol > wanted { rows.len() } else { 0 })
                }
            });
        }
        self.with_rows(side, found, greater)
    }

    fn extensions(self, side: usize) -> std::vec::IntoIter<(u8, Self)> {
        let (mut symbols, mut found) = (Vec::new(), Vec::new());
        self.for_each_symbol(side, |symbol, rows| symbols.push((symbol, rows)));
        symbols.sort_unstable_by_key(|(symbol, _)| *symbol);
        let mut greater =
            symbols.iter().fold(0usize, |sum, (_, rows)| sum.wrapping_add(rows.len()));
        for (symbol, rows) in symbols {
            greater = greater.wrapping_sub(rows.len());
            found.extend(
                self.searcher
                    .steps()
                    .has(symbol)
                    .then(|| (symbol, self.with_rows(side, rows, greater))),
            );
        }
        found.into_iter()
    }

    /// The cursor of the pattern with `symbol` before it.
    #[must_use]
    pub fn extend_left(self, symbol: u8) -> Self {
        self.extend(LEFT, symbol)
    }

    /// The cursor of the pattern with `symbol` after it.
    #[must_use]
    pub fn extend_right(self, symbol: u8) -> Self {
        self.extend(RIGHT, symbol)
    }

    /// The number of occurrences.
    #[must_use]
    pub fn count(self) -> usize {
        self.len
    }

    /// Where the pattern starts, in no particular order.
    ///
    /// # Panics
    /// If the index has no locate samples.
    #[track_caller]
    pub fn locate(self) -> impl Iterator<Item = usize> + use<'a> {
        self.searcher.locate(self.rows(LEFT))
    }

    /// Each symbol that occurs before the pattern, in rising order, with its cursor.
    pub fn left_extensions(self) -> impl ExactSizeIterator<Item = (u8, Self)> + use<'a> {
        self.extensions(LEFT)
    }

    /// Each symbol that occurs after the pattern, in rising order, with its cursor.
    pub fn right_extensions(self) -> impl ExactSizeIterator<Item = (u8, Self)> + use<'a> {
        self.extensions(RIGHT)
    }
}

impl fmt::Debug for TwoWayCursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TwoWayCursor").field("count", &self.count()).finish_non_exhaustive()
    }
}
