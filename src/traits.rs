//! A trait for any bit vector, ours or another crate's.
//!
//! Write an algorithm against [`BitVector`], and it runs on every variant, on a slice of one, on a
//! variant chosen at run time, and on a type of your own.

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::ops::Range;

use crate::iter::buffered::{Buffered, Decode};
use crate::iter::named::named_iterator;
use crate::layout::pipeline::{check_lengths, turn_to_zeros};
use crate::layout::{Decodes, NumberBuffer, Window, single};

/// A bit vector that answers rank and select. Anyone may implement it, and it works as `dyn`.
///
/// Four methods are required. Each method means what it does in [`RankSelect`](crate::RankSelect),
/// which also builds and saves, and which only the macro's structs have. Those implement this
/// trait with their own code, so generic callers lose no speed.
///
/// ```
/// use rank_select::presets::Mid;
/// use rank_select::traits::BitVector;
///
/// /// A one at every even position.
/// struct Even(usize);
///
/// impl BitVector for Even {
///     fn len(&self) -> usize {
///         self.0
///     }
///     fn rank1(&self, position: usize) -> usize {
///         position.min(self.0).div_ceil(2)
///     }
///     fn select1(&self, index: usize) -> Option<usize> {
///         (index < self.count_ones()).then(|| 2 * index)
///     }
///     fn select0(&self, index: usize) -> Option<usize> {
///         (index < self.count_zeros()).then(|| 2 * index + 1)
///     }
/// }
///
/// let vectors: [Box<dyn BitVector>; 2] = [Box::new(Even(5)), Box::new(Mid::from_words(&[0b10101], 5)?)];
/// assert!(vectors.iter().all(|vector| vector.iter_ones().eq([0, 2, 4])));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub trait BitVector {
    /// The number of bits.
    #[must_use]
    fn len(&self) -> usize;

    /// The ones in `0..min(position, len)`.
    #[must_use]
    fn rank1(&self, position: usize) -> usize;

    /// The position of the one that has `index` ones before it.
    #[must_use]
    fn select1(&self, index: usize) -> Option<usize>;

    /// The position of the zero that has `index` zeros before it.
    #[must_use]
    fn select0(&self, index: usize) -> Option<usize>;

    /// Whether there are no bits.
    #[must_use]
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of ones.
    #[must_use]
    fn count_ones(&self) -> usize {
        self.rank1(self.len())
    }

    /// The number of zeros.
    #[must_use]
    fn count_zeros(&self) -> usize {
        self.rank0(self.len())
    }

    /// The bit at `position`.
    #[must_use]
    fn get(&self, position: usize) -> Option<bool> {
        (position < self.len()).then(|| self.rank1(position + 1) != self.rank1(position))
    }

    /// The zeros in `0..min(position, len)`.
    #[must_use]
    fn rank0(&self, position: usize) -> usize {
        position.min(self.len()).saturating_sub(self.rank1(position))
    }

    /// The first one at or after `position`.
    #[must_use]
    fn successor1(&self, position: usize) -> Option<usize> {
        self.select1(self.rank1(position))
    }

    /// The first zero at or after `position`.
    #[must_use]
    fn successor0(&self, position: usize) -> Option<usize> {
        self.select0(self.rank0(position))
    }

    /// The last one at or before `position`.
    #[must_use]
    fn predecessor1(&self, position: usize) -> Option<usize> {
        self.select1(self.rank1(position.saturating_add(1)).checked_sub(1)?)
    }

    /// The last zero at or before `position`.
    #[must_use]
    fn predecessor0(&self, position: usize) -> Option<usize> {
        self.select0(self.rank0(position.saturating_add(1)).checked_sub(1)?)
    }

    /// `rank1` of each position.
    ///
    /// # Panics
    /// If the slices differ in length, as do the other batches.
    #[track_caller]
    fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
        one_by_one(positions, answers, |position| self.rank1(position))
    }

    /// `rank0` of each position, by way of `rank1_batch`.
    #[track_caller]
    fn rank0_batch(&self, positions: &[usize], answers: &mut [usize]) {
        self.rank1_batch(positions, answers);
        turn_to_zeros(self.len(), positions, answers);
    }

    /// `select1` of each index.
    #[track_caller]
    fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        one_by_one(indexes, answers, |index| self.select1(index))
    }

    /// `select0` of each index.
    #[track_caller]
    fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        one_by_one(indexes, answers, |index| self.select0(index))
    }

    /// The positions of the ones, in order. By default they come from `select1_batch`.
    fn iter_ones(&self) -> Ones<'_> {
        let select =
            move |indexes: &[usize], answers: &mut [_]| self.select1_batch(indexes, answers);
        Ones::new(0..self.count_ones(), Selects::Foreign(Box::new(select)), 0)
    }
}

#[track_caller]
fn one_by_one<A>(arguments: &[usize], answers: &mut [A], query: impl Fn(usize) -> A) {
    check_lengths(arguments.len(), answers.len());
    single::one_by_one(&query, arguments, answers);
}

type SelectBatch<'a> = dyn Fn(&[usize], &mut [Option<usize>]) + 'a;

/// Where ones come from: one of our layouts, or another vector's batch of selects.
enum Selects<'a> {
    Own(&'a dyn Decodes),
    Foreign(Box<SelectBatch<'a>>),
}

/// A vector's ones, each less an offset.
struct Shifted<'a>(Selects<'a>, u64);

fn select_range(select: &SelectBatch, indexes: Range<usize>, out: &mut [u64]) {
    for (first, out) in indexes.clone().step_by(64).zip(out.chunks_mut(64)) {
        let (len, mut wanted, mut found) = (64.min(indexes.end - first), [0; 64], [None; 64]);
        (0..len).for_each(|step| wanted[step] = first + step);
        select(&wanted[..len], &mut found[..len]);
        (0..len).for_each(|step| out[step] = found[step].unwrap_or(0) as u64);
    }
}

impl Decode for Shifted<'_> {
    const WINDOWS: usize = 6;

    #[inline(always)]
    fn window(&self, index: usize, last_end: u64) -> Window {
        match &self.0 {
            Selects::Own(vector) => vector.window(true, index, last_end),
            Selects::Foreign(select) => {
                let mut found = [None];
                select(&[index], &mut found);
                Window::single(found[0].unwrap_or(0) as u64)
            }
        }
    }

    #[inline(always)]
    fn number(&self, _: usize, position: u64) -> u64 {
        position.wrapping_sub(self.1)
    }

    #[inline(always)]
    fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
        match &self.0 {
            Selects::Own(vector) => vector.decode_positions(true, indexes.clone(), out),
            Selects::Foreign(select) => select_range(&**select, indexes.clone(), out),
        }
        if self.1 != 0 {
            out[..indexes.len()].iter_mut().for_each(|at| *at = at.wrapping_sub(self.1));
        }
    }
}

/// The positions of a [`BitVector`]'s ones. It decodes many at a time, from either end.
///
/// ```
/// use rank_select::traits::{BitVector, Ones};
///
/// let vector: &dyn BitVector = &rank_select::presets::Mid::from_words(&[0b110], 3)?;
/// let ones: Ones<'_> = vector.iter_ones();
/// assert!(ones.rev().eq([2, 1]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[must_use]
pub struct Ones<'a>(Buffered<usize, Shifted<'a>>);

impl<'a> Ones<'a> {
    #[inline]
    fn new(indexes: Range<usize>, selects: Selects<'a>, offset: u64) -> Self {
        Self(Buffered::new(indexes, Shifted(selects, offset)))
    }

    #[doc(hidden)]
    #[inline]
    pub fn __of(vector: &'a dyn Decodes) -> Self {
        Self::new(0..vector.counts().ones, Selects::Own(vector), 0)
    }

    /// Those with these numbers, each less `offset`.
    #[inline]
    pub(crate) fn part(self, indexes: Range<usize>, offset: usize) -> Self {
        let (all, Shifted(selects, earlier)) = self.0.into_parts();
        let index = |index: usize| all.start.saturating_add(index).min(all.end);
        Self::new(
            index(indexes.start)..index(indexes.end),
            selects,
            earlier.wrapping_add(offset as u64),
        )
    }
}

named_iterator!([] Ones<'_>, "Ones", usize);

macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        impl<T: BitVector + ?Sized> BitVector for $pointer {
            forward_queries!(self => &**self, T);

            fn iter_ones(&self) -> Ones<'_> {
                T::iter_ones(self)
            }
        }
    )*};
}
through_pointers!(&T, Box<T>, Arc<T>);
