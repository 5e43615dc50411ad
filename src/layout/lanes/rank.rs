//! Rank in each lane.

use super::{Job, LaneQuery, pack};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::codec::Codec;
use crate::layout::codec::sides::to_end_of_pair;
use crate::layout::directory::Directory;
use crate::layout::{BatchAnswer, Layout, Rank, RankAndBits, RankData};

impl<D: Directory, C: Codec, K: SimdKernel<u32>, A: BatchAnswer> Rank<'_, D, C, K, A> {
    /// Each position's block, its place in the block, and whether that is in the second half.
    #[inline(always)]
    fn split(self, positions: [Simd<u32, K>; 2]) -> [Simd<u32, K>; 3] {
        let block_bits = self.blocks.block_bits() as u32;
        let within = positions[0] & (block_bits - 1);
        [Simd::shifted(positions, block_bits.ilog2()), within, within.has(block_bits / 2)]
    }
}

impl<D: Directory, C: Codec, K: SimdKernel<u32>, A: BatchAnswer> LaneQuery<K>
    for Rank<'_, D, C, K, A>
{
    type Answer = A;
    /// The halves of positions that are at most the length.
    type Probe = [Simd<u32, K>; 2];

    #[inline(always)]
    fn fits(self) -> bool {
        self.blocks.fit_lanes()
    }

    #[inline(always)]
    unsafe fn probe(self, positions: &[usize]) -> Self::Probe {
        let positions = Simd::halves(self.kernel, positions, self.blocks.counts().len);
        let [indexes, _, second] = self.split(positions);
        if !self.blocks.is_cached() {
            self.blocks.directory.prefetch_ends(indexes, second);
        }
        positions
    }

    #[inline(always)]
    unsafe fn start(self, positions: Self::Probe, _: &[usize], answers: &mut [A]) -> (u32, Job<K>) {
        let (directory, [indexes, within, second]) =
            (&self.blocks.directory, self.split(positions));
        // SAFETY: the length lies in the last block, and a probe shows that the structure fits.
        let end = unsafe { directory.ends_unchecked(indexes, second) };
        let from_end = within - (second & directory.block_bits() as u32);
        let bit = end.is_mono & end.is_ones;
        let low = end.rank + (from_end & bit);
        let mut high = directory.common().top.high_ranks(positions, low);
        if const { A::HAS_BIT } {
            high = high
                | ((ended(bit, to_end_of_pair(within)) & end.is_mono)
                    << (RankAndBits::RANK_BITS as u32 - 32));
        }
        for (lane, answer) in answers[..K::LANES].iter_mut().enumerate() {
            *answer = A::narrow(
                (u64::from(high.as_slice()[lane]) << 32) | u64::from(low.as_slice()[lane]),
            );
        }
        ((!end.is_mono).to_bitmask(), [end.offset, pack(within, end.encoding, C::lane_size(&end))])
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job<K>) {
        if !self.blocks.is_cached() {
            C::prefetch_sides(self.blocks.views(job));
        }
    }

    #[inline(always)]
    fn finish(self, job: Job<K>, slots: Simd<u32, K>, answers: &mut [A]) {
        let views = self.blocks.views(job);
        let side = C::sides(views);
        let from_end = views.rank_from_end(&side);
        let bits =
            if const { A::HAS_BIT } { ended(views.bits(&side), side.known) } else { from_end };
        for lane in 0..K::LANES {
            if let Some(answer) = answers.get_mut(slots.lane(lane)) {
                let mut word =
                    answer.widen().wrapping_add_signed((from_end.lane(lane) as i32).into());
                if const { A::HAS_BIT } {
                    word = word.wrapping_add((bits.lane(lane) as u64) << RankAndBits::RANK_BITS);
                }
                *answer = A::narrow(word);
            }
        }
    }
}

/// The known bits, and a one after them.
#[inline(always)]
fn ended<K: SimdKernel<u32>>(bits: Simd<u32, K>, known: Simd<u32, K>) -> Simd<u32, K> {
    (bits & known.low_mask()) | (known.low_mask() + 1)
}
