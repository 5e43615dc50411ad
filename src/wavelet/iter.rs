//! A tree from and to iterators.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Shape, WaveletTree};
use crate::RankSelect;
use crate::iter::buffered::Buffered;
use crate::iter::named::named_iterator;

/// The symbols of a [`WaveletTree`], in order. It reads many at a time, from either end.
///
/// ```
/// use rank_select::presets::Mid;
/// use rank_select::wavelet::{TreeIter, WaveletTree};
///
/// let symbols: WaveletTree<Mid> = [7, 90, 2].into_iter().collect();
/// let all: TreeIter<'_, Mid> = symbols.iter();
/// assert!(all.rev().eq([2, 90, 7]));
/// ```
#[derive(Clone)]
#[must_use]
pub struct TreeIter<'a, V>(pub(super) Buffered<u8, &'a WaveletTree<V>>);
named_iterator!([V: RankSelect] TreeIter<'_, V>, "TreeIter", u8);

/// The symbols of a [`WaveletTree`] that `into_iter` has taken.
///
/// ```
/// use rank_select::presets::Mid;
/// use rank_select::wavelet::WaveletTree;
///
/// assert_eq!(Vec::from_iter(WaveletTree::<Mid>::from_iter([7, 90, 2])), [7, 90, 2]);
/// ```
#[derive(Clone)]
#[must_use]
pub struct TreeIntoIter<V: RankSelect>(Buffered<u8, Box<WaveletTree<V>>>);
named_iterator!([V: RankSelect] TreeIntoIter<V>, "TreeIntoIter", u8);

impl<'a, V: RankSelect> IntoIterator for &'a WaveletTree<V> {
    type Item = u8;
    type IntoIter = TreeIter<'a, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<V: RankSelect> IntoIterator for WaveletTree<V> {
    type Item = u8;
    type IntoIter = TreeIntoIter<V>;

    fn into_iter(self) -> Self::IntoIter {
        TreeIntoIter(Buffered::new(0..self.len(), Box::new(self)))
    }
}

/// Makes a Huffman tree. Panics if memory runs out; `new` reports that as an error.
impl<V: RankSelect> FromIterator<u8> for WaveletTree<V> {
    fn from_iter<I: IntoIterator<Item = u8>>(symbols: I) -> Self {
        Self::new(Vec::from_iter(symbols), Shape::Huffman)
            .unwrap_or_else(|error| panic!("cannot collect the symbols: {error}"))
    }
}
