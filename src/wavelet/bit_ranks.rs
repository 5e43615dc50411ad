//! What a tree or a matrix asks of its bits.

use crate::layout::{RankAndBits, RankData, RankLayout, Ranks, single};
use crate::vector::Core;

/// It stands apart from the other traits over [`Ranks`], so that only wavelet structures compile it.
pub trait BitRanks: Ranks {
    /// `get_rank1`, but past the end the bit is zero.
    fn read_rank1(&self, position: usize) -> (bool, usize);
    /// See [`RankData::estimate_rank1`].
    fn estimate_rank1(&self, position: usize) -> usize;
    /// See [`RankData::rough_rank1`].
    fn rough_rank1(&self, position: usize) -> usize;
    fn has_rough_ranks(&self) -> bool;
    /// Whether the blocks miss the cache often enough for estimates to pay.
    fn is_worth_estimating(&self) -> bool;
    /// The slices of both batches have equal lengths.
    fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]);
    fn read_rank1_batch(&self, positions: &[usize], answers: &mut [RankAndBits]);
}

impl<L: RankLayout> BitRanks for Core<L> {
    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    fn read_rank1(&self, position: usize) -> (bool, usize) {
        single::rank1(self.layout.rank_data(), self.cpu, position)
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    fn estimate_rank1(&self, position: usize) -> usize {
        self.layout.rank_data().estimate_rank1(position)
    }

    #[inline(always)]
    fn rough_rank1(&self, position: usize) -> usize {
        self.layout.rank_data().rough_rank1(position)
    }

    #[inline(always)]
    fn has_rough_ranks(&self) -> bool {
        L::RankData::HAS_ROUGH_RANKS
    }

    /// With debug assertions they always do, so that small tests reach that code. Unoptimised, they never do.
    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    fn is_worth_estimating(&self) -> bool {
        !cfg!(unoptimised)
            && (cfg!(debug_assertions) || self.layout.rank_data().footprint_bytes() > 8 << 20)
    }

    #[cfg_attr(precompiled, inline(never))]
    fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
        self.layout.rank_data().rank1_batch(self.cpu, positions, answers);
    }

    #[cfg_attr(precompiled, inline(never))]
    fn read_rank1_batch(&self, positions: &[usize], answers: &mut [RankAndBits]) {
        self.layout.rank_data().rank1_batch(self.cpu, positions, answers);
    }
}
