//! A matrix from and to iterators.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::WaveletMatrix;
use crate::RankSelect;
use crate::iter::buffered::Buffered;
use crate::iter::named::named_iterator;

/// The symbols of a [`WaveletMatrix`], in order. It reads many at a time, from either end.
///
/// ```
/// use rank_select::presets::Mid;
/// use rank_select::wavelet::{MatrixIter, WaveletMatrix};
///
/// let symbols: WaveletMatrix<Mid> = [7u32, 90, 2].into_iter().collect();
/// let all: MatrixIter<'_, Mid> = symbols.iter();
/// assert!(all.rev().eq([2, 90, 7]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct MatrixIter<'a, V>(pub(super) Buffered<u64, &'a WaveletMatrix<V>>);
named_iterator!([V: RankSelect] MatrixIter<'_, V>, "MatrixIter", u64);

/// The symbols of a [`WaveletMatrix`] that `into_iter` has taken.
///
/// ```
/// use rank_select::presets::Mid;
/// use rank_select::wavelet::WaveletMatrix;
///
/// assert_eq!(Vec::from_iter(WaveletMatrix::<Mid>::from_iter([7u32, 90, 2])), [7, 90, 2]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct MatrixIntoIter<V: RankSelect>(Buffered<u64, Box<WaveletMatrix<V>>>);
named_iterator!([V: RankSelect] MatrixIntoIter<V>, "MatrixIntoIter", u64);

impl<'a, V: RankSelect> IntoIterator for &'a WaveletMatrix<V> {
    type Item = u64;
    type IntoIter = MatrixIter<'a, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<V: RankSelect> IntoIterator for WaveletMatrix<V> {
    type Item = u64;
    type IntoIter = MatrixIntoIter<V>;

    fn into_iter(self) -> Self::IntoIter {
        MatrixIntoIter(Buffered::new(0..self.len(), Box::new(self)))
    }
}

/// Panics if memory runs out; `new` reports that as an error.
impl<V: RankSelect, T: Copy + Ord + Into<u64> + TryFrom<u64>> FromIterator<T> for WaveletMatrix<V> {
    fn from_iter<I: IntoIterator<Item = T>>(symbols: I) -> Self {
        Self::new(&Vec::from_iter(symbols))
            .unwrap_or_else(|error| panic!("cannot collect the symbols: {error}"))
    }
}
