//! What the codecs share to rank or select in many blocks at once.

use super::{BlockView, Body, encoding};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::storage::Clamped;

/// A block and a position in it, for each lane. `block_bytes` is a constant after inlining.
#[derive(Clone, Copy)]
pub struct BlockViews<'a, K: SimdKernel<u32>> {
    pub data: &'a Clamped,
    pub block_bytes: usize,
    pub offset: Simd<u32, K>,
    pub bytes: Simd<u32, K>,
    pub encoding: Simd<u32, K>,
    pub within: Simd<u32, K>,
}

/// The end of each block from which a rank counts.
pub struct EndLanes<K: SimdKernel<u32>> {
    pub rank: Simd<u32, K>,
    /// Whether the bits between the end and the position have one digit, and if so whether it is 1.
    pub is_mono: Simd<u32, K>,
    pub is_ones: Simd<u32, K>,
    /// What the codec needs of the block.
    pub ones: Simd<u32, K>,
    pub offset: Simd<u32, K>,
    pub bytes: Simd<u32, K>,
    pub encoding: Simd<u32, K>,
}

/// What lies between each lane's position and the nearer end of its block.
pub struct Side<K: SimdKernel<u32>> {
    /// The offset of the half block's worth of bytes that starts or ends with the stored bits.
    pub window: Simd<u32, K>,
    /// Where the position falls in those bytes.
    pub split: Simd<u32, K>,
    /// The ones that are not stored.
    pub left_out: Simd<u32, K>,
    /// Whether the position's own bit is stored, and else whether it is a one.
    pub is_stored: Simd<u32, K>,
    pub is_one: Simd<u32, K>,
    /// How many bits from the position on are like that.
    pub known: Simd<u32, K>,
    /// Whether any lane may have stored bits to read.
    pub has_stored_bits: bool,
}

/// The masks of a half of 32 pairs.
pub struct PairMasks<K: SimdKernel<u32>> {
    pub stored: Simd<u32, K>,
    pub values: Simd<u32, K>,
}

#[inline(always)]
pub fn to_end_of_pair<K: SimdKernel<u32>>(within: Simd<u32, K>) -> Simd<u32, K> {
    (!within & 15) + 1
}

/// The bytes before the stored pairs, if a mask has `mask_bytes`.
#[inline(always)]
pub fn header_bytes<K: SimdKernel<u32>>(encoding: Simd<u32, K>, mask_bytes: u32) -> Simd<u32, K> {
    let masks_by_encoding = Simd::splat(encoding.kernel(), 0x1120 * mask_bytes / 4);
    ((masks_by_encoding >> (encoding << 2)) & 0xf) << 2
}

impl<K: SimdKernel<u32>> PairMasks<K> {
    /// The pairs that are stored, and the pairs of ones that are left out.
    #[inline(always)]
    pub fn decoded(self, encoding: Simd<u32, K>) -> [Simd<u32, K>; 2] {
        let is = |name: u8| encoding.simd_eq(u32::from(name));
        let stored = self.stored | is(encoding::VERBATIM);
        [
            stored,
            ((self.values & is(encoding::WITHOUT_BOTH)) | is(encoding::WITHOUT_ONES)) & !stored,
        ]
    }
}

impl<'a, K: SimdKernel<u32>> BlockViews<'a, K> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> BlockView<'a, K> {
        let body = Body {
            offset: self.offset.lane(lane),
            ones: 0,
            bytes: self.bytes.lane(lane) as u16,
            encoding: self.encoding.lane(lane) as u8,
        };
        BlockView {
            kernel: self.offset.kernel(),
            data: self.data,
            block_bytes: self.block_bytes,
            body,
        }
    }

    #[inline(always)]
    pub fn half_bits(self) -> u32 {
        self.block_bytes as u32 * 4
    }

    #[inline(always)]
    pub fn in_second_half(self) -> Simd<u32, K> {
        self.within.has(self.half_bits())
    }

    #[inline(always)]
    pub fn in_half(self) -> Simd<u32, K> {
        self.within & (self.half_bits() - 1)
    }

    /// How many bytes of a half of 64 a count may read: 32 if the position is that near the end.
    #[inline(always)]
    pub fn reach(self) -> Simd<u32, K> {
        let is_far = (self.within ^ self.in_second_half()).has(256);
        (is_far & 32) + 32
    }

    /// The side in a half of 32 pairs, whose stored pairs start or end the bytes at `window`.
    #[inline(always)]
    pub fn pair_side(
        self,
        encoding: Simd<u32, K>,
        masks: PairMasks<K>,
        window: Simd<u32, K>,
    ) -> Side<K> {
        let [stored, ones] = masks.decoded(encoding);
        let (second, pair) = (self.in_second_half(), self.in_half() >> 4);
        let (side, in_pair) = (pair.low_mask() ^ second, (self.within & 15).negated_if(second));
        let (is_stored, is_one) = ((stored >> pair).has(1), (ones >> pair).has(1));
        let stored_bits = ((stored & side).count_ones() << 4) + (in_pair & is_stored);
        Side {
            window,
            split: stored_bits.negated_if(second) + (second & 512),
            left_out: ((ones & side).count_ones() << 4) + (in_pair & is_one),
            is_stored,
            is_one,
            known: to_end_of_pair(self.within),
            has_stored_bits: true,
        }
    }

    /// Each rank, less that at the nearer end.
    #[inline(always)]
    pub fn rank_from_end(self, side: &Side<K>) -> Simd<u32, K> {
        let second = self.in_second_half();
        if !side.has_stored_bits {
            return side.left_out.negated_if(second);
        }
        let stored = self.data.count_sides(side.window, self.block_bytes / 2, side.split, second);
        (stored + side.left_out).negated_if(second)
    }

    /// The bits from the position on. The first `known` are right.
    #[inline(always)]
    pub fn bits(self, side: &Side<K>) -> Simd<u32, K> {
        if !side.has_stored_bits {
            return side.is_one;
        }
        let split = side.split & (self.half_bits() - 1);
        let [word] = self.data.gather(side.window + ((split >> 5) << 2));
        side.is_one | (side.is_stored & (word >> (split & 31)))
    }
}
