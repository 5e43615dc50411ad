//! A user's own loop of queries, under one dispatch.

use super::Core;
use super::queries::{HasRanks, HasSelects, OnBackend, Ranks, Selects};
use crate::backend::{Cpu, dispatch};
use crate::layout::RankLayout;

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
pub trait Queries: Copy + HasSelects + HasRanks + Sealed {
    crate::__queries!(single_select1);
    crate::__queries!(single_ranks);
}

pub trait Sealed {}

/// A layout whose back end is a constant once the loop is inlined, so no query dispatches again.
struct Pinned<'a, L>(&'a L, Cpu);

impl<L> Copy for Pinned<'_, L> {}

impl<L> Clone for Pinned<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: RankLayout> OnBackend for Pinned<'_, L> {
    type Layout = L;
    const IS_DISPATCHED: bool = true;

    #[inline(always)]
    fn parts(&self) -> (&L, Cpu) {
        (self.0, self.1)
    }
}

impl<L: RankLayout> HasSelects for Pinned<'_, L> {
    #[inline(always)]
    fn __selects(&self) -> &(impl Selects + ?Sized) {
        self
    }
}

impl<L: RankLayout> HasRanks for Pinned<'_, L> {
    #[inline(always)]
    fn __ranks(&self) -> &(impl Ranks + ?Sized) {
        self
    }
}

impl<L> Sealed for Pinned<'_, L> {}

impl<L: RankLayout> Queries for Pinned<'_, L> {}

impl<L: RankLayout> Core<L> {
    #[inline]
    pub fn dispatch<T: QueryLoop>(&self, task: T) -> T::Output {
        dispatch!(self.cpu, [Avx512, Avx2, Popcnt], |kernel| task
            .run(Pinned(&self.layout, Cpu::of(kernel))))
    }
}
