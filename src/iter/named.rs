//! Gives an iterator a public name that hides how it works.

/// Implements the iterators' traits for a struct by those of its one field, whose length is known.
macro_rules! named_iterator {
    ([$($generics:tt)*] $type:ty, $name:literal, $item:ty) => {
        impl<$($generics)*> Iterator for $type {
            type Item = $item;

            #[inline(always)]
            fn next(&mut self) -> Option<$item> {
                self.0.next()
            }

            #[inline]
            fn nth(&mut self, skipped: usize) -> Option<$item> {
                self.0.nth(skipped)
            }

            #[inline]
            fn fold<B, F: FnMut(B, $item) -> B>(self, first: B, step: F) -> B {
                self.0.fold(first, step)
            }

            #[inline]
            fn count(self) -> usize {
                self.len()
            }

            #[inline]
            fn last(mut self) -> Option<$item> {
                self.next_back()
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($generics)*> DoubleEndedIterator for $type {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back()
            }

            #[inline]
            fn nth_back(&mut self, skipped: usize) -> Option<$item> {
                self.0.nth_back(skipped)
            }
        }

        impl<$($generics)*> ExactSizeIterator for $type {}
        impl<$($generics)*> ::core::iter::FusedIterator for $type {}

        impl<$($generics)*> ::core::fmt::Debug for $type {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_struct($name).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use named_iterator;

/// What has an item at each index, and may keep the last ones decoded.
pub trait Items {
    type Item;

    /// The index is in the range that [`Indexed`] was given.
    fn item(&mut self, index: usize) -> Self::Item;
}

/// The items with a range of indexes. Unlike `map`, it skips in constant time.
#[derive(Clone)]
pub struct Indexed<S>(pub core::ops::Range<usize>, pub S);

impl<S: Items> Iterator for Indexed<S> {
    type Item = S::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<S::Item> {
        Some(self.1.item(self.0.next()?))
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<S::Item> {
        Some(self.1.item(self.0.nth(skipped)?))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<S: Items> DoubleEndedIterator for Indexed<S> {
    #[inline]
    fn next_back(&mut self) -> Option<S::Item> {
        Some(self.1.item(self.0.next_back()?))
    }

    #[inline]
    fn nth_back(&mut self, skipped: usize) -> Option<S::Item> {
        Some(self.1.item(self.0.nth_back(skipped)?))
    }
}

impl<S: Items> ExactSizeIterator for Indexed<S> {}
