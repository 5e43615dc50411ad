//! What a directory tells of many blocks at once. Ranks and offsets are their low 32 bits.

use crate::kernel::lanes::{LaneKernel, Lanes};

#[derive(Clone, Copy)]
pub struct BlockLanes<K: LaneKernel> {
    pub rank: Lanes<K>,
    pub ones: Lanes<K>,
    pub is_mono: Lanes<K>,
    pub offset: Lanes<K>,
    pub bytes: Lanes<K>,
    pub encoding: Lanes<K>,
}

/// The end of each block from which a rank counts.
pub struct EndLanes<K: LaneKernel> {
    pub rank: Lanes<K>,
    /// Whether the bits between the end and the position have one digit, and if so whether it is 1.
    pub is_mono: Lanes<K>,
    pub is_ones: Lanes<K>,
    /// What the codec needs of the block.
    pub ones: Lanes<K>,
    pub offset: Lanes<K>,
    pub bytes: Lanes<K>,
    pub encoding: Lanes<K>,
}

impl<K: LaneKernel> BlockLanes<K> {
    #[inline(always)]
    pub(super) fn verbatim(
        rank: Lanes<K>,
        ones: Lanes<K>,
        offset: Lanes<K>,
        block_bits: usize,
    ) -> Self {
        let is_mono = (ones & (block_bits as u32 - 1)).equals(0);
        Self { rank, ones, is_mono, offset, bytes: ones.zeroed(), encoding: ones.zeroed() }
    }

    #[inline(always)]
    pub(super) fn end(self, second: Lanes<K>) -> EndLanes<K> {
        let Self { rank, ones, is_mono, offset, bytes, encoding } = self;
        let is_ones = !ones.equals(0);
        EndLanes { rank: rank + (ones & second), is_mono, is_ones, ones, offset, bytes, encoding }
    }
}

/// See [`super::widen`].
#[inline(always)]
pub(super) fn widen_lanes<K: LaneKernel>(base: Lanes<K>, low: Lanes<K>, bits: u32) -> Lanes<K> {
    base + ((low - base) & !(u32::MAX << bits))
}
