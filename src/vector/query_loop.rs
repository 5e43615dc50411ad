//! A user's own loop of queries, under one dispatch.

use super::Core;
use crate::backend::dispatch;
use crate::kernel::{Kernel, rarely};
use crate::layout::{RankAnswer, RankData, RankLayout};

/// A loop of queries that is compiled once for each back end, with the queries inlined into it.
///
/// Mark `run` as `#[inline(always)]`, and keep the queries out of closures and of functions
/// without that mark. Queries elsewhere still work, as ordinary calls.
///
/// ```
/// use rank_select::{Queries, QueryLoop, presets::BchK64H32};
///
/// /// Replaces a position by its rank until it stops moving.
/// struct Descend(usize);
///
/// impl QueryLoop for Descend {
///     type Output = usize;
///
///     #[inline(always)]
///     fn run(mut self, vector: impl Queries) -> usize {
///         while vector.rank1(self.0) != self.0 {
///             self.0 = vector.rank1(self.0);
///         }
///         self.0
///     }
/// }
///
/// assert_eq!(BchK64H32::from_words(&[0b1011], 4)?.dispatch(Descend(4)), 2);
/// # Ok::<(), rank_select::Error>(())
/// ```
pub trait QueryLoop {
    /// What the loop returns.
    type Output;

    /// The loop.
    fn run(self, vector: impl Queries) -> Self::Output;
}

/// A vector on one back end, as a [`QueryLoop`] sees it. Each method means what it does in
/// [`RankSelect`](crate::RankSelect).
///
/// ```
/// use rank_select::{Queries, QueryLoop, presets::Midpe};
///
/// struct OnesBetween(usize, usize);
///
/// impl QueryLoop for OnesBetween {
///     type Output = usize;
///
///     #[inline(always)]
///     fn run(self, vector: impl Queries) -> usize {
///         vector.rank1(self.1) - vector.rank1(self.0)
///     }
/// }
///
/// assert_eq!(Midpe::from_words(&[0b1011], 4)?.dispatch(OnesBetween(1, 4)), 2);
/// # Ok::<(), rank_select::Error>(())
/// ```
pub trait Queries: Copy + Sealed {
    /// The position of one number `index`, counted from 0.
    fn select1(&self, index: usize) -> Option<usize>;

    /// The position of zero number `index`, counted from 0.
    fn select0(&self, index: usize) -> Option<usize>;

    /// The bit at `position`.
    #[inline(always)]
    fn get(&self, position: usize) -> Option<bool> {
        self.get_rank1(position).map(|(bit, _)| bit)
    }

    /// The bit at `position` and the ones before it, for the price of one query.
    fn get_rank1(&self, position: usize) -> Option<(bool, usize)>;

    /// The ones in `0..min(position, len)`.
    fn rank1(&self, position: usize) -> usize;

    /// The zeros in `0..min(position, len)`.
    fn rank0(&self, position: usize) -> usize;

    /// Starts loading the directory entry that a rank or `get` at `position` will read.
    fn prefetch(&self, position: usize);
}

pub trait Sealed {}

/// A layout with its kernel, so that no query dispatches again. Each query enables the kernel's
/// features for itself, in case it is not inlined into the loop.
struct Pinned<'a, L, K>(&'a L, K);

impl<L, K: Copy> Copy for Pinned<'_, L, K> {}

impl<L, K: Copy> Clone for Pinned<'_, L, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: RankLayout, K: Kernel> Pinned<'_, L, K> {
    /// A loop keeps the sections' addresses in registers only if every query reads them, so one
    /// past the end does not return early.
    #[inline(always)]
    fn clamped_rank1<A: RankAnswer>(self, mut position: usize) -> A {
        let Self(layout, kernel) = self;
        if position >= layout.counts().len {
            rarely();
            position = layout.counts().len;
        }
        // SAFETY: the position is at most the length.
        kernel.run(
            #[inline(always)]
            move || unsafe { layout.rank_data().rank1_unchecked(kernel, position) },
        )
    }
}

impl<L, K> Sealed for Pinned<'_, L, K> {}

impl<L: RankLayout, K: Kernel> Queries for Pinned<'_, L, K> {
    #[inline(always)]
    fn select1(&self, index: usize) -> Option<usize> {
        let Self(layout, kernel) = *self;
        kernel.run(
            #[inline(always)]
            move || layout.select1(kernel, index),
        )
    }

    #[inline(always)]
    fn select0(&self, index: usize) -> Option<usize> {
        let Self(layout, kernel) = *self;
        kernel.run(
            #[inline(always)]
            move || layout.rank_data().select0(kernel, index),
        )
    }

    #[inline(always)]
    fn get_rank1(&self, position: usize) -> Option<(bool, usize)> {
        if position < self.0.counts().len { Some(self.clamped_rank1(position)) } else { None }
    }

    #[inline(always)]
    fn rank1(&self, position: usize) -> usize {
        self.clamped_rank1(position)
    }

    #[inline(always)]
    fn rank0(&self, position: usize) -> usize {
        position.min(self.0.counts().len).wrapping_sub(self.rank1(position))
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.0.rank_data().prefetch(position)
    }
}

impl<L: RankLayout> Core<L> {
    #[inline]
    pub fn dispatch<T: QueryLoop>(&self, task: T) -> T::Output {
        dispatch!(self.cpu, [Avx512, Avx2, Popcnt], |kernel| task.run(Pinned(&self.layout, kernel)))
    }
}
