//! What a directory tells of many blocks at once. Ranks and offsets are their low 32 bits.

use crate::kernel::simd::{Simd, SimdKernel};
use crate::layout::codec::sides::EndLanes;

#[derive(Clone, Copy)]
pub struct BlockLanes<K: SimdKernel<u32>> {
    pub rank: Simd<u32, K>,
    pub ones: Simd<u32, K>,
    pub is_mono: Simd<u32, K>,
    pub offset: Simd<u32, K>,
    pub bytes: Simd<u32, K>,
    pub encoding: Simd<u32, K>,
}

impl<K: SimdKernel<u32>> BlockLanes<K> {
    #[inline(always)]
    pub(super) fn verbatim(
        rank: Simd<u32, K>,
        ones: Simd<u32, K>,
        offset: Simd<u32, K>,
        block_bits: usize,
    ) -> Self {
        let is_mono = (ones & (block_bits as u32 - 1)).simd_eq(0);
        Self {
            rank,
            ones,
            is_mono,
            offset,
            bytes: ones.splat_like(0),
            encoding: ones.splat_like(0),
        }
    }

    #[inline(always)]
    pub(super) fn end(self, second: Simd<u32, K>) -> EndLanes<K> {
        let Self { rank, ones, is_mono, offset, bytes, encoding } = self;
        let is_ones = !ones.simd_eq(0);
        EndLanes { rank: rank + (ones & second), is_mono, is_ones, ones, offset, bytes, encoding }
    }
}

/// See [`super::widen`].
#[inline(always)]
pub(super) fn widen_lanes<K: SimdKernel<u32>>(
    base: Simd<u32, K>,
    low: Simd<u32, K>,
    bits: u32,
) -> Simd<u32, K> {
    base + ((low - base) & !(u32::MAX << bits))
}
