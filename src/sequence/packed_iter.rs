//! The iterators over a [`PackedVec`].

use core::borrow::Borrow;
use core::ops::Range;

use super::packed::{LOADED_BITS, PackedVec};
use crate::iter::named::named_iterator;

/// Reads as many numbers at a time as one load gives.
#[derive(Clone)]
struct Unpacker<P> {
    vector: P,
    /// The next `ready` numbers, which come before `unread`.
    word: u64,
    ready: usize,
    unread: Range<usize>,
    per_word: usize,
}

impl<P: Borrow<PackedVec>> Unpacker<P> {
    #[inline]
    fn new(vector: P) -> Self {
        let (len, width) = (vector.borrow().len(), vector.borrow().width());
        Self { vector, word: 0, ready: 0, unread: 0..len, per_word: LOADED_BITS / width.max(1) }
    }

    /// The number at the index that `pick` takes from all that are left.
    #[inline(always)]
    fn pick(&mut self, pick: impl FnOnce(&mut Range<usize>) -> Option<usize>) -> Option<u64> {
        self.unread.start -= core::mem::take(&mut self.ready);
        self.vector.borrow().get(pick(&mut self.unread)?)
    }
}

impl<P: Borrow<PackedVec>> Iterator for Unpacker<P> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        let vector = self.vector.borrow();
        if self.per_word < 2 {
            return vector.get(self.unread.next()?);
        }
        if self.ready == 0 {
            if self.unread.end - self.unread.start <= vector.unloadable {
                return vector.get(self.unread.next()?);
            }
            // SAFETY: the range ends at or before the length.
            self.word = unsafe { vector.load(self.unread.start) };
            (self.ready, self.unread.start) = (self.per_word, self.unread.start + self.per_word);
        }
        let number = self.word & vector.most;
        (self.word, self.ready) = (self.word >> vector.width(), self.ready - 1);
        Some(number)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<u64> {
        self.pick(|left| left.nth(skipped))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.unread.start - self.ready..self.unread.end).size_hint()
    }
}

impl<P: Borrow<PackedVec>> DoubleEndedIterator for Unpacker<P> {
    #[inline]
    fn next_back(&mut self) -> Option<u64> {
        self.pick(Range::next_back)
    }

    #[inline]
    fn nth_back(&mut self, skipped: usize) -> Option<u64> {
        self.pick(|left| left.nth_back(skipped))
    }
}

impl<P: Borrow<PackedVec>> ExactSizeIterator for Unpacker<P> {}

/// The numbers of a [`PackedVec`], in order.
///
/// ```
/// let numbers = rank_select::sequence::PackedVec::from_iter([4, 1]);
/// assert!(numbers.iter().rev().eq([1, 4]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct PackedIter<'a>(Unpacker<&'a PackedVec>);
named_iterator!([] PackedIter<'_>, "PackedIter", u64);

/// The numbers of a [`PackedVec`] that `into_iter` has taken.
///
/// ```
/// assert_eq!(Vec::from_iter(rank_select::sequence::PackedVec::from_iter([4, 1])), [4, 1]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct PackedIntoIter(Unpacker<PackedVec>);
named_iterator!([] PackedIntoIter, "PackedIntoIter", u64);

impl<'a> IntoIterator for &'a PackedVec {
    type Item = u64;
    type IntoIter = PackedIter<'a>;

    #[inline]
    fn into_iter(self) -> PackedIter<'a> {
        PackedIter(Unpacker::new(self))
    }
}

impl IntoIterator for PackedVec {
    type Item = u64;
    type IntoIter = PackedIntoIter;

    #[inline]
    fn into_iter(self) -> PackedIntoIter {
        PackedIntoIter(Unpacker::new(self))
    }
}
