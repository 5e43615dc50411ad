//! A [`BitVec`] from and to iterators.

use core::borrow::Borrow;
use core::fmt;
use core::iter::FusedIterator;

use super::BitVec;
use crate::iter::named::{Indexed, Items, named_iterator};

#[derive(Clone)]
struct Stored<B>(B);

impl<B: Borrow<BitVec>> Items for Stored<B> {
    type Item = bool;

    #[inline(always)]
    fn item(&mut self, position: usize) -> bool {
        // SAFETY: each iterator's range ends at the length, which cannot change while it lives.
        unsafe { self.0.borrow().bit(position) }
    }
}

/// The bits of a [`BitVec`], in order.
///
/// ```
/// let bits = rank_select::bits::BitVec::from_iter([true, false]);
/// assert!(bits.iter().rev().eq([false, true]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Iter<'a>(Indexed<Stored<&'a BitVec>>);
named_iterator!([] Iter<'_>, "Iter", bool);

/// The bits of a [`BitVec`] that `into_iter` has taken.
///
/// ```
/// assert_eq!(Vec::from_iter(rank_select::bits::BitVec::ones(2)), [true, true]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct IntoIter(Indexed<Stored<BitVec>>);
named_iterator!([] IntoIter, "IntoIter", bool);

/// The positions of a [`BitVec`]'s ones, in order.
///
/// ```
/// let bits = rank_select::bits::BitVec::from_iter([true, false, true]);
/// assert!(bits.iter_ones().eq([0, 2]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct IterOnes<'a> {
    /// What is left of the word at each end, and the position of its first bit.
    front: (u64, usize),
    back: (u64, usize),
    between: core::iter::Enumerate<core::slice::Iter<'a, u64>>,
}

impl Iterator for IterOnes<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.front.0 == 0 {
            self.front = match self.between.next() {
                Some((index, &word)) => (word, index * 64),
                None if self.back.0 == 0 => return None,
                None => core::mem::take(&mut self.back),
            };
        }
        let (word, start) = self.front;
        self.front.0 &= word - 1;
        Some(start + word.trailing_zeros() as usize)
    }
}

impl DoubleEndedIterator for IterOnes<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<usize> {
        while self.back.0 == 0 {
            self.back = match self.between.next_back() {
                Some((index, &word)) => (word, index * 64),
                None if self.front.0 == 0 => return None,
                None => core::mem::take(&mut self.front),
            };
        }
        let last = self.back.0.ilog2();
        self.back.0 ^= 1 << last;
        Some(self.back.1 + last as usize)
    }
}

impl FusedIterator for IterOnes<'_> {}

impl fmt::Debug for IterOnes<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IterOnes").finish_non_exhaustive()
    }
}

impl BitVec {
    /// Every bit, in order.
    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        Iter(Indexed(0..self.len, Stored(self)))
    }

    /// The positions of the ones, in order.
    #[inline]
    pub fn iter_ones(&self) -> IterOnes<'_> {
        IterOnes { front: (0, 0), back: (0, 0), between: self.words.iter().enumerate() }
    }
}

impl<'a> IntoIterator for &'a BitVec {
    type Item = bool;
    type IntoIter = Iter<'a>;

    #[inline]
    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl IntoIterator for BitVec {
    type Item = bool;
    type IntoIter = IntoIter;

    #[inline]
    fn into_iter(self) -> IntoIter {
        IntoIter(Indexed(0..self.len, Stored(self)))
    }
}

impl Extend<bool> for BitVec {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        let bits = bits.into_iter();
        self.reserve(bits.size_hint().0);
        bits.for_each(|bit| self.push(bit));
    }
}

impl<'a> Extend<&'a bool> for BitVec {
    fn extend<I: IntoIterator<Item = &'a bool>>(&mut self, bits: I) {
        self.extend(bits.into_iter().copied());
    }
}

impl FromIterator<bool> for BitVec {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut vector = Self::new();
        vector.extend(bits);
        vector
    }
}

impl From<&[bool]> for BitVec {
    #[inline]
    fn from(bits: &[bool]) -> Self {
        bits.iter().copied().collect()
    }
}
