//! Select in many blocks of 64 pairs at once, with no branch on a block's encoding.

use super::chunks::PAIR;
use super::sides::BlockViews;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{LINE_BITS, LINE_BYTES};

/// The stored pairs of both halves follow each other from `pairs` on. Each half has the masks of
/// [`PairMasks::decoded`](super::sides::PairMasks::decoded).
#[inline(always)]
pub fn select<K: SimdKernel<u32>>(
    views: BlockViews<K>,
    digit: bool,
    pairs: Simd<u32, K>,
    [first, second]: [[Simd<u32, K>; 2]; 2],
) -> Simd<u32, K> {
    let (kernel, stored_pairs) = (pairs.kernel(), first[0].count_ones());
    let ones = views.data.count_sides(pairs, LINE_BYTES, stored_pairs << 4, pairs.splat_like(0))
        + (first[1].count_ones() << 4);
    let is_zero = Simd::splat(kernel, u32::from(!digit).wrapping_neg());
    let in_first = ones.negated_if(is_zero) + (is_zero & LINE_BITS as u32);
    let is_second = in_first.simd_le(views.within);
    let (pairs, index) =
        (pairs + (is_second & (stored_pairs << 1)), views.within - (is_second & in_first));
    let (stored, ones) =
        (is_second.select(second[0], first[0]), is_second.select(second[1], first[1]));
    let in_half = Simd::from_fn(
        kernel,
        #[inline(always)]
        |lane| {
            let line = kernel.expand::<PAIR>(
                views.data.array(pairs.lane(lane)),
                stored.lane(lane) as u64,
                ones.lane(lane) as u64,
            );
            kernel.select_in_line(&line, digit, index.lane(lane))
        },
    );
    in_half + (is_second & LINE_BITS as u32)
}

/// A whole line is loaded from the second half's first pair on, however few pairs follow.
#[inline(always)]
pub fn prefetch<K: SimdKernel<u32>>(views: BlockViews<K>) {
    const LINE: u32 = LINE_BYTES as u32;
    views.offset.prefetch_in(views.data);
    (views.offset + LINE).prefetch_in(views.data);
    (views.offset + views.bytes.simd_min(LINE) + (LINE - 1)).prefetch_in(views.data);
}
