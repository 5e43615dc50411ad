//! The few queries that every public one is made of. Each dispatches once.

use crate::Backend;
use crate::backend::Cpu;
use crate::layout::{
    Counts, Decodes, Layout, MAX_BLOCK_BYTES, OnBackend, RankAndBits, RankData, RankLayout,
    pipeline, single,
};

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
            $($(#[$attribute])* #[cfg_attr(precompiled, inline(never))] fn $method(&$self $(, $argument: $type)*) $(-> $answer)? $body)*
        }
    };
}

queries! {
    /// What every layout answers.
    Selects: [Send, Sync] on Layout {
        #[cfg_attr(not(precompiled), inline(always))]
        fn counts(&self) -> Counts {
            self.parts().0.counts()
        }

        #[cfg_attr(not(precompiled), inline)]
        fn backend(&self) -> Backend {
            self.parts().1.backend()
        }

        #[cfg_attr(not(precompiled), inline(always))]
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
        #[cfg_attr(not(precompiled), inline(always))]
        fn rank1(&self, position: usize) -> usize {
            let (layout, cpu) = self.parts();
            single::rank1(layout.rank_data(), cpu, position)
        }

        #[cfg_attr(not(precompiled), inline(always))]
        fn get_rank1(&self, position: usize) -> Option<(bool, usize)> {
            let (layout, cpu) = self.parts();
            if position >= layout.counts().len {
                return None;
            }
            // SAFETY: the position is less than the length.
            Some(unsafe { single::rank1_unchecked(layout.rank_data(), cpu, position) })
        }

        #[track_caller]
        fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
            pipeline::check_lengths(positions.len(), answers.len());
            let (layout, cpu) = self.parts();
            layout.rank_data().rank1_batch(cpu, positions, answers);
        }

        #[cfg_attr(not(precompiled), inline(always))]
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

        #[cfg_attr(not(precompiled), inline(always))]
        fn prefetch(&self, position: usize) {
            self.parts().0.rank_data().prefetch(position);
        }
    }
}

queries! {
    #[cfg_attr(not(all(feature = "fm", feature = "matrix")), allow(dead_code, reason = "an index asks the rest"))]
    /// What a wavelet tree asks. It stands apart so that only they compile it.
    BitRanks: [Send, Sync] on RankLayout {
        fn len(&self) -> usize {
            self.parts().0.counts().len
        }

        #[cfg_attr(not(precompiled), inline(always))]
        fn rank1(&self, position: usize) -> usize {
            single::rank1(self.parts().0.rank_data(), self.parts().1, position)
        }

        /// Past the end the bit is zero.
        #[cfg_attr(not(precompiled), inline(always))]
        fn get_rank1(&self, position: usize) -> (bool, usize) {
            single::rank1(self.parts().0.rank_data(), self.parts().1, position)
        }

        #[cfg_attr(not(precompiled), inline(always))]
        fn estimate_rank1(&self, position: usize) -> usize {
            self.parts().0.rank_data().estimate_rank1(position)
        }

        /// Whether the blocks miss the cache often enough for estimates to pay. With debug
        /// assertions they always do, so that small tests reach that code.
        #[cfg_attr(not(precompiled), inline(always))]
        fn is_worth_estimating(&self) -> bool {
            cfg!(debug_assertions) || self.parts().0.rank_data().footprint_bytes() > 8 << 20
        }

        fn cpu(&self) -> Cpu {
            self.parts().1
        }

        fn block_bits(&self) -> usize {
            self.parts().0.rank_data().block_bits()
        }

        /// Past the end the bits are zero.
        fn decode(&self, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
            match block < BitRanks::len(self).div_ceil(BitRanks::block_bits(self)) {
                true => Decodes::decode(self, block, out),
                false => out.fill(0),
            }
        }

        /// The slices of both batches have equal lengths.
        fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
            let (layout, cpu) = self.parts();
            layout.rank_data().rank1_batch(cpu, positions, answers);
        }

        fn get_rank1_batch(&self, positions: &[usize], answers: &mut [RankAndBits]) {
            let (layout, cpu) = self.parts();
            layout.rank_data().rank1_batch(cpu, positions, answers);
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
