//! The step of backward search: from the rows of a string to those of the string with one more
//! symbol before it. A row is a suffix's place in sorted order, and row 0 is the empty suffix.

use std::ops::Range;

use crate::wavelet::batch::{Batch, Numbering};
use crate::wavelet::{Tree, Walks};

/// How the rows lie.
#[derive(Clone)]
pub struct Rows {
    /// The row of the whole text.
    pub text_row: usize,
    /// For each symbol, the first row that starts with it; then the number of rows.
    first: Box<[usize; 257]>,
    /// The symbol between records, which no search passes.
    pub separator: Option<u8>,
}

impl Rows {
    pub const HEAP_BYTES: usize = size_of::<[usize; 257]>();

    pub fn new(tree: &Tree, text_row: usize, separator: Option<u8>) -> Self {
        let mut first = Box::new([1; 257]);
        (0..256).for_each(|symbol| first[symbol + 1] = first[symbol] + tree.counts[symbol]);
        Self { text_row, first, separator }
    }

    /// The symbol that a row starts with. It is 0 for row 0, and past the last row.
    pub fn first_symbol(&self, row: usize) -> u8 {
        self.first[1..].partition_point(|&next| next <= row) as u8
    }
}

#[derive(Clone, Copy)]
pub struct Steps<'a> {
    pub walks: Walks<'a>,
    pub rows: &'a Rows,
}

impl<'a> Steps<'a> {
    #[inline]
    pub fn len(self) -> usize {
        self.walks.tree.symbols
    }

    /// Whether a pattern with this symbol can occur.
    #[inline]
    pub fn has(self, symbol: u8) -> bool {
        self.walks.tree.has(symbol) && Some(symbol) != self.rows.separator
    }

    /// The BWT leaves out the row of the whole text, so that no byte is reserved as an end marker.
    /// An occurrence of a symbol there leads to a row among those that start with the symbol.
    #[inline(always)]
    pub fn numbering(self) -> Numbering<'a> {
        let [firsts @ .., limit] = &*self.rows.first;
        Numbering { firsts, skipped: self.rows.text_row, limit: *limit }
    }

    #[inline(always)]
    pub fn positions(self, rows: &Range<usize>) -> Range<usize> {
        self.numbering().position(rows.start)..self.numbering().position(rows.end)
    }

    #[inline(always)]
    pub fn rows_of(self, symbol: u8, ranks: Range<usize>) -> Range<usize> {
        self.numbering().result(symbol, ranks.start)..self.numbering().result(symbol, ranks.end)
    }

    #[inline]
    pub fn extend(self, symbol: u8, rows: Range<usize>) -> Range<usize> {
        if rows.is_empty() || !self.has(symbol) {
            return 0..0;
        }
        self.rows_of(symbol, self.walks.ranks(symbol, self.positions(&rows)))
    }

    /// Takes many steps at once. An empty range becomes the place where its string would be.
    pub fn batch(self) -> Batch<'a> {
        Batch::numbered(self.walks, self.numbering())
    }
}

/// The arguments of [`Batch::rank_ranges`], which become its results.
#[derive(Default)]
pub struct Extensions {
    pub symbols: Vec<u8>,
    pub starts: Vec<usize>,
    pub ends: Vec<usize>,
}

impl Extensions {
    #[inline]
    pub fn push(&mut self, symbol: u8, rows: Range<usize>) {
        self.symbols.push(symbol);
        self.starts.push(rows.start);
        self.ends.push(rows.end);
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.symbols.truncate(len);
        self.starts.truncate(len);
        self.ends.truncate(len);
    }

    #[inline]
    pub fn extend(&mut self, batch: &mut Batch) {
        batch.rank_ranges(&self.symbols, &mut self.starts, &mut self.ends);
    }

    /// Takes the steps, and hands out the rows in order.
    pub fn finish(&mut self, batch: &mut Batch) -> impl Iterator<Item = Range<usize>> {
        self.extend(batch);
        self.symbols.clear();
        self.starts.drain(..).zip(self.ends.drain(..)).map(|(start, end)| start..end)
    }
}
