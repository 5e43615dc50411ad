//! The few queries that every public one is made of. Each dispatches once.

use core::ops::Range;

use super::{Core, batches};
use crate::Backend;
use crate::backend::{Cpu, dispatch};
use crate::kernel::rarely;
use crate::layout::pipeline::{self, Query};
use crate::layout::{Counts, Layout, Rank, RankAnswer, RankLayout, Select};

/// A layout and the back end to run it on.
pub trait OnBackend: Send + Sync {
    type Layout: Layout;
    /// Whether its callers are already compiled for the back end.
    const IS_DISPATCHED: bool = false;

    fn parts(&self) -> (&Self::Layout, Cpu);
}

/// Declares a trait, and implements it for whatever is [`OnBackend`] with such a layout.
macro_rules! queries {
    ($(#[$doc:meta])* $name:ident: [$($base:ident),+] on $layout:ident {$(
        $(#[$attribute:meta])*
        fn $method:ident(&$self:ident $(, $argument:ident: $type:ty)*) $(-> $answer:ty)? $body:block
    )*}) => {
        $(#[$doc])*
        pub trait $name: $($base +)+ {
            $(fn $method(&self $(, $argument: $type)*) $(-> $answer)?;)*
        }

        impl<T: OnBackend<Layout: $layout>> $name for T {
            $($(#[$attribute])* fn $method(&$self $(, $argument: $type)*) $(-> $answer)? $body)*
        }
    };
}

queries! {
    /// What every layout answers.
    Selects: [Send, Sync] on Layout {
        #[inline(always)]
        fn counts(&self) -> Counts {
            self.parts().0.counts()
        }

        #[inline]
        fn backend(&self) -> Backend {
            self.parts().1.backend()
        }

        #[inline(always)]
        fn select1(&self, index: usize) -> Option<usize> {
            let (layout, cpu) = self.parts();
            select1(layout, cpu, index)
        }

        #[track_caller]
        fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
            pipeline::check_lengths(indexes.len(), answers.len());
            let (layout, cpu) = self.parts();
            layout.select1_batch(batches::Selecting { cpu, digit: true, indexes, answers });
        }
    }
}

queries! {
    /// What needs the rank data.
    Ranks: [Selects] on RankLayout {
        #[inline(always)]
        fn rank1(&self, position: usize) -> usize {
            let (counts, mut position) = (self.counts(), position);
            if position >= counts.len {
                rarely();
                // A dispatched loop keeps the sections' addresses in registers only if every
                // query reads them.
                if const { !T::IS_DISPATCHED } {
                    return counts.ones;
                }
                position = counts.len;
            }
            // SAFETY: the position is at most the length.
            unsafe { rank1_unchecked(self, position) }
        }

        #[inline(always)]
        fn get_rank1(&self, position: usize) -> Option<(bool, usize)> {
            let layout = self.parts().0;
            if position >= layout.counts().len {
                return None;
            }
            // SAFETY: the position is less than the length.
            Some(unsafe { rank1_unchecked(self, position) })
        }

        #[track_caller]
        fn rank_batch(&self, digit: bool, positions: &[usize], answers: &mut [usize]) {
            pipeline::check_lengths(positions.len(), answers.len());
            let (layout, cpu) = self.parts();
            batches::rank(layout.blocks(), cpu, positions, answers);
            if !digit {
                batches::turn_to_zeros(layout.counts().len, positions, answers);
            }
        }

        #[inline(always)]
        fn select0(&self, index: usize) -> Option<usize> {
            let (layout, cpu) = self.parts();
            select0(layout.blocks(), cpu, index)
        }

        #[track_caller]
        fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
            pipeline::check_lengths(indexes.len(), answers.len());
            let (layout, cpu) = self.parts();
            layout.blocks().select1_batch(batches::Selecting { cpu, digit: false, indexes, answers });
        }

        #[inline(always)]
        fn prefetch(&self, position: usize) {
            self.parts().0.blocks().prefetch(position);
        }
    }
}

queries! {
    /// What a wavelet tree asks. It stands apart so that only they compile it.
    BitRanks: [Send, Sync] on RankLayout {
        #[inline(always)]
        fn ones_before(&self, position: usize) -> usize {
            self.rank1(position)
        }

        /// Past the end the bit is zero.
        #[inline(always)]
        fn bit_and_rank(&self, position: usize) -> (bool, usize) {
            self.get_rank1(position).unwrap_or((false, self.counts().ones))
        }

        #[inline(always)]
        fn estimate_rank1(&self, position: usize) -> usize {
            self.parts().0.blocks().estimate_rank1(position)
        }

        /// Whether the blocks miss the cache often enough for estimates to pay. With debug
        /// assertions they always do, so that small tests reach that code.
        #[inline(always)]
        fn is_worth_scouting(&self) -> bool {
            cfg!(debug_assertions) || self.parts().0.blocks().footprint_bytes() > 8 << 20
        }

        fn get_rank1_batch(&self, positions: &[usize], answers: &mut [(bool, usize)]) {
            let (layout, cpu) = self.parts();
            batches::rank(layout.blocks(), cpu, positions, answers);
        }
    }
}

/// How the public methods find the queries. The names are odd because a bound on `Queries` brings
/// them into the user's scope.
#[doc(hidden)]
pub trait HasSelects {
    fn __selects(&self) -> &(impl Selects + ?Sized);
}

#[doc(hidden)]
pub trait HasRanks {
    fn __ranks(&self) -> &(impl Ranks + ?Sized);
}

// These are generic over the layout alone, so all their callers share one copy for each kernel.

#[inline(always)]
pub(super) fn select1<L: Layout>(layout: &L, cpu: Cpu, index: usize) -> Option<usize> {
    dispatch!(cpu, for L, [Avx512, Avx2, Popcnt], |kernel| {
        layout.select1_query(kernel).answer(index)
    })
}

#[inline(always)]
pub(super) fn select0<L: RankLayout>(layout: &L, cpu: Cpu, index: usize) -> Option<usize> {
    dispatch!(cpu, for L, [Avx512, Avx2, Popcnt], |kernel| {
        Select::new(layout.blocks(), kernel, false).answer(index)
    })
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
unsafe fn rank1_unchecked<T: OnBackend<Layout: RankLayout>, A: RankAnswer>(
    vector: &T,
    position: usize,
) -> A {
    let (layout, cpu) = vector.parts();
    if const { T::Layout::INLINES_RANK && !T::IS_DISPATCHED } {
        // SAFETY: the caller's promise is the same.
        unsafe { rank1_inlined(layout, cpu, position) }
    } else {
        // SAFETY: the caller's promise is the same.
        unsafe { rank1_called(layout, cpu, position) }
    }
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
unsafe fn rank1_inlined<A: RankAnswer>(layout: &impl RankLayout, cpu: Cpu, position: usize) -> A {
    dispatch!(
        cpu,
        [InlineAvx2],
        // SAFETY: the caller's promise is the same.
        |kernel| unsafe { Rank::new(layout.blocks(), kernel).answer_unchecked(position) },
        // SAFETY: the caller's promise is the same.
        else unsafe { rank1_without_avx2(layout, cpu, position) }
    )
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
unsafe fn rank1_called<L: RankLayout, A: RankAnswer>(layout: &L, cpu: Cpu, position: usize) -> A {
    // SAFETY: the caller's promise is the same.
    dispatch!(cpu, for L, [Avx512, Avx2, Popcnt], |kernel| unsafe {
        Rank::new(layout.blocks(), kernel).answer_unchecked(position)
    })
}

/// On x86-64 this is rare, and kept out of the caller's loop.
///
/// # Safety
/// `position` must be at most the length.
#[cfg_attr(x86_kernels, cold, inline(never))]
#[cfg_attr(not(x86_kernels), inline(always))]
unsafe fn rank1_without_avx2<A: RankAnswer>(
    layout: &impl RankLayout,
    cpu: Cpu,
    position: usize,
) -> A {
    // SAFETY: the caller's promise is the same.
    dispatch!(cpu, [Popcnt], |kernel| unsafe {
        Rank::new(layout.blocks(), kernel).answer_unchecked(position)
    })
}

impl<L: RankLayout> Core<L> {
    /// # Safety
    /// `position` must be at most the length.
    #[inline(always)]
    pub unsafe fn rank1_unchecked<A: RankAnswer>(&self, position: usize) -> A {
        // SAFETY: the caller's promise is the same.
        unsafe { rank1_unchecked(self, position) }
    }

    #[inline]
    pub fn rank_range(&self, digit: bool, Range { start, end }: Range<usize>) -> Range<usize> {
        let (start, end) = (start.min(self.counts().len), end.min(self.counts().len));
        let ones = self.rank1(start)..self.rank1(end);
        if digit { ones } else { start.wrapping_sub(ones.start)..end.wrapping_sub(ones.end) }
    }

    #[inline]
    pub fn select(&self, digit: bool, index: usize) -> Option<usize> {
        if digit { self.select1(index) } else { self.select0(index) }
    }
}
