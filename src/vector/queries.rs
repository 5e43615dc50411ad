//! The few queries that every public one is made of. Each dispatches once.

use core::ops::Range;

use crate::Backend;
use crate::backend::Cpu;
use crate::kernel::rarely;
use crate::layout::pipeline;
use crate::layout::{
    Counts, Layout, MAX_BLOCK_BYTES, NumberBuffer, RankAndBits, RankAnswer, RankData, RankLayout,
    single,
};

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
            single::select1(layout, cpu, index)
        }

        #[track_caller]
        fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
            pipeline::check_lengths(indexes.len(), answers.len());
            let (layout, cpu) = self.parts();
            layout.select1_batch(cpu, indexes, answers);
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
            layout.rank_data().rank_batch(cpu, positions, answers);
            if !digit {
                turn_to_zeros(layout.counts().len, positions, answers);
            }
        }

        #[inline(always)]
        fn select0(&self, index: usize) -> Option<usize> {
            let (layout, cpu) = self.parts();
            single::select0(layout.rank_data(), cpu, index)
        }

        #[track_caller]
        fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
            pipeline::check_lengths(indexes.len(), answers.len());
            let (layout, cpu) = self.parts();
            layout.rank_data().select0_batch(cpu, indexes, answers);
        }

        #[inline(always)]
        fn prefetch(&self, position: usize) {
            self.parts().0.rank_data().prefetch(position);
        }
    }
}

queries! {
    #[cfg_attr(not(all(feature = "fm", feature = "matrix")), allow(dead_code, reason = "an index asks the rest"))]
    /// What a wavelet tree asks. It stands apart so that only they compile it.
    BitRanks: [Send, Sync] on RankLayout {
        fn bit_count(&self) -> usize {
            self.counts().len
        }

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
            self.parts().0.rank_data().estimate_rank1(position)
        }

        /// Whether the blocks miss the cache often enough for estimates to pay. With debug
        /// assertions they always do, so that small tests reach that code.
        #[inline(always)]
        fn is_worth_estimating(&self) -> bool {
            cfg!(debug_assertions) || self.parts().0.rank_data().footprint_bytes() > 8 << 20
        }

        fn cpu(&self) -> Cpu {
            self.parts().1
        }

        /// The slices of both batches have equal lengths.
        fn ones_before_each(&self, positions: &[usize], answers: &mut [usize]) {
            let (layout, cpu) = self.parts();
            layout.rank_data().rank_batch(cpu, positions, answers);
        }

        fn ranks_and_bits(&self, positions: &[usize], answers: &mut [RankAndBits]) {
            let (layout, cpu) = self.parts();
            layout.rank_data().rank_batch(cpu, positions, answers);
        }
    }
}

queries! {
    /// What iterators ask. They see it as a trait object, so they are compiled once.
    Decodes: [Send, Sync] on RankLayout {
        fn totals(&self) -> Counts {
            self.counts()
        }

        fn rank(&self, position: usize) -> usize {
            self.rank1(position)
        }

        fn select(&self, digit: bool, index: usize) -> Option<usize> {
            if digit { self.select1(index) } else { self.select0(index) }
        }

        fn block_bits(&self) -> usize {
            self.parts().0.rank_data().block_bits()
        }

        fn decode(&self, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
            let (layout, cpu) = self.parts();
            layout.rank_data().decode(cpu, block, out)
        }

        fn decode_positions(&self, digit: bool, indexes: Range<usize>, out: &mut NumberBuffer) {
            let (layout, cpu) = self.parts();
            layout.rank_data().decode_positions(cpu, digit, indexes, out)
        }

        fn decode_runs(&self, from: usize, out: &mut [Range<usize>]) -> usize {
            let (layout, cpu) = self.parts();
            layout.rank_data().decode_runs(cpu, from, out)
        }
    }
}

/// Turns the ones before each position into the zeros.
pub fn turn_to_zeros(len: usize, positions: &[usize], ranks: &mut [usize]) {
    for (rank, &position) in ranks.iter_mut().zip(positions) {
        *rank = position.min(len).wrapping_sub(*rank);
    }
}

/// How the public methods find the queries. The names are odd because a bound on `Queries` brings
/// them into the user's scope.
#[doc(hidden)]
pub trait HasSelects {
    fn __selects(&self) -> &(impl Selects + ?Sized);
}

#[doc(hidden)]
pub trait HasDecodes {
    fn __decodes(&self) -> &dyn Decodes;
}

#[doc(hidden)]
pub trait HasRanks {
    fn __ranks(&self) -> &(impl Ranks + ?Sized);
}

/// # Safety
/// `position` must be at most the length.
#[inline(always)]
pub(super) unsafe fn rank1_unchecked<T: OnBackend<Layout: RankLayout>, A: RankAnswer>(
    vector: &T,
    position: usize,
) -> A {
    let (layout, cpu) = vector.parts();
    if const { T::IS_DISPATCHED } {
        // SAFETY: the caller's promise is the same.
        unsafe { single::rank1_called(layout.rank_data(), cpu, position) }
    } else {
        // SAFETY: the caller's promise is the same.
        unsafe { single::rank1_unchecked(layout.rank_data(), cpu, position) }
    }
}
