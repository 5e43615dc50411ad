//! Merges a piece's sorted suffixes into the transform, in place.
//!
//! Writing starts where the piece did, and never overtakes the reading of the earlier BWT.

use super::transform::Transform;
use crate::layout::parallel;

/// What is looked up for the suffixes at once, and for each thread's turn.
const ROUND: usize = 1 << 17;
const TURN: usize = 1 << 13;

#[derive(Clone, Copy, Default)]
pub struct Sorted {
    /// How many of the earlier rows come before it.
    pub place: usize,
    /// The symbol before it, unless it starts the piece.
    pub symbol: u8,
}

struct Merger<'a> {
    transform: &'a mut Transform,
    /// The piece's last symbol, which the earlier text's own row gains.
    last_symbol: u8,
    written: usize,
    unread: usize,
    /// The earlier rows that have been copied, and the new ones that have been added.
    copied: usize,
    added: usize,
    next_sampled_row: usize,
}

impl Merger<'_> {
    #[inline]
    fn copy_symbols(&mut self, count: usize) {
        const SHORT: usize = 16;
        let bytes = &mut self.transform.bytes[..];
        // A copy of one size needs no call and no branch on the size.
        if count <= SHORT
            && self.unread - self.written >= SHORT
            && self.unread + SHORT <= bytes.len()
        {
            bytes.copy_within(self.unread..self.unread + SHORT, self.written);
        } else {
            bytes.copy_within(self.unread..self.unread + count, self.written);
        }
        (self.written, self.unread) = (self.written + count, self.unread + count);
    }

    #[inline]
    fn push(&mut self, symbol: u8) {
        self.transform.bytes[self.written] = symbol;
        self.written += 1;
    }

    /// Copies the earlier rows before row `end`.
    #[inline]
    fn copy_rows(&mut self, end: usize) {
        while self.next_sampled_row < end {
            self.transform.samples.keep(self.added);
            self.next_sampled_row = self.transform.samples.next_row();
        }
        let text_row = self.transform.text_row;
        if (self.copied..end).contains(&text_row) {
            self.copy_symbols(text_row - self.copied);
            self.push(self.last_symbol);
            self.copied = text_row + 1;
        }
        self.copy_symbols(end - self.copied);
        self.copied = end;
    }
}

impl Transform {
    /// `suffixes` has the offsets in the piece that ends at `self.start`.
    pub fn merge<P: Copy + Into<i64> + Sync>(
        &mut self,
        suffixes: &[P],
        last_symbol: u8,
        look_up: impl Fn(usize) -> Sorted + Sync,
    ) {
        let (start, unread) = (self.start - suffixes.len(), self.start);
        let (earlier_rows, mut text_row) = (self.bytes.len() - unread + 1, 0);
        self.samples.begin_merge(start);
        let next_sampled_row = self.samples.next_row();
        let mut merger = Merger {
            transform: self,
            last_symbol,
            written: start,
            unread,
            copied: 0,
            added: 0,
            next_sampled_row,
        };
        let mut add = |suffixes: &[P], found: &[Sorted]| {
            for (&offset, &Sorted { place, symbol }) in suffixes.iter().zip(found) {
                let offset = offset.into() as usize;
                if earlier_rows > 1 || merger.copied == 0 {
                    merger.copy_rows(place);
                }
                merger.transform.samples.add(place + merger.added, start + offset);
                match offset {
                    0 => text_row = place + merger.added,
                    _ => merger.push(symbol),
                }
                merger.added += 1;
            }
        };
        // A loop of its own is short enough for its cache misses to overlap.
        let find = |suffixes: &[P], found: &mut [Sorted]| {
            parallel::for_each(
                suffixes.chunks(TURN).zip(found.chunks_mut(TURN)).collect(),
                |(suffixes, found)| {
                    found
                        .iter_mut()
                        .zip(suffixes)
                        .for_each(|(place, &offset)| *place = look_up(offset.into() as usize));
                },
            );
        };
        let [mut found, mut next_found] =
            [(); 2].map(|()| vec![Sorted::default(); suffixes.len().min(ROUND)]);
        let mut previous: &[P] = &[];
        for round in suffixes.chunks(ROUND).chain([&[][..]]) {
            parallel::join(
                size_of_val(round),
                || add(previous, &found),
                || find(round, &mut next_found),
            );
            std::mem::swap(&mut found, &mut next_found);
            previous = round;
        }
        merger.copy_rows(earlier_rows);
        self.samples.end_merge(start);
        (self.start, self.text_row) = (start, text_row);
    }
}
