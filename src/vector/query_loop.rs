//! A user's own loop of queries, under one dispatch.

use super::Core;
use crate::backend::dispatch;
use crate::kernel::Kernel;
use crate::layout::pipeline::Query;
use crate::layout::{Rank, RankLayout, Select};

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
pub trait Queries: Copy + Sealed {
    /// The bit at `position`.
    #[inline(always)]
    fn get(&self, position: usize) -> Option<bool> {
        Some(self.get_rank1(position)?.0)
    }

    /// The bit at `position` and the ones before it.
    fn get_rank1(&self, position: usize) -> Option<(bool, usize)>;

    /// The ones before `position`.
    fn rank1(&self, position: usize) -> usize;

    /// The zeros before `position`.
    fn rank0(&self, position: usize) -> usize;

    /// The position of one number `index`.
    fn select1(&self, index: usize) -> Option<usize>;

    /// The position of zero number `index`.
    fn select0(&self, index: usize) -> Option<usize>;

    /// Starts loading the directory entry for `position`.
    fn prefetch(&self, position: usize);
}

pub trait Sealed {}

impl<L, K> Sealed for (&L, K) {}

// Each query goes through `run`, so that it keeps its instructions where it is not inlined.
impl<L: RankLayout, K: Kernel> Queries for (&L, K) {
    #[inline(always)]
    fn get_rank1(&self, position: usize) -> Option<(bool, usize)> {
        let rank = Rank::new(self.0.blocks(), self.1);
        (position < self.0.counts().len).then_some(self.1.run(
            #[inline(always)]
            move || rank.answer(position),
        ))
    }

    #[inline(always)]
    fn rank1(&self, position: usize) -> usize {
        let rank = Rank::new(self.0.blocks(), self.1);
        self.1.run(
            #[inline(always)]
            move || rank.answer(position),
        )
    }

    #[inline(always)]
    fn rank0(&self, position: usize) -> usize {
        position.min(self.0.counts().len).wrapping_sub(self.rank1(position))
    }

    #[inline(always)]
    fn select1(&self, index: usize) -> Option<usize> {
        let (layout, kernel) = *self;
        kernel.run(
            #[inline(always)]
            move || layout.select1_query(kernel).answer(index),
        )
    }

    #[inline(always)]
    fn select0(&self, index: usize) -> Option<usize> {
        let (layout, kernel) = *self;
        kernel.run(
            #[inline(always)]
            move || Select::new(layout.blocks(), kernel, false).answer(index),
        )
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.0.blocks().prefetch(position);
    }
}

impl<L: RankLayout> Core<L> {
    #[inline]
    pub fn dispatch<T: QueryLoop>(&self, task: T) -> T::Output {
        dispatch!(self.cpu, |kernel| task.run((&self.layout, kernel)))
    }
}
