//! What the codecs share to rank or select in many blocks at once.

use super::{Body, View, encoding};
use crate::kernel::lanes::{LaneKernel, Lanes};
use crate::storage::Clamped;

/// A block and a position in it, for each lane. `block_bytes` is a constant after inlining.
#[derive(Clone, Copy)]
pub struct Views<'a, K: LaneKernel> {
    pub data: &'a Clamped,
    pub block_bytes: usize,
    pub offset: Lanes<K>,
    pub bytes: Lanes<K>,
    pub encoding: Lanes<K>,
    pub within: Lanes<K>,
}

/// What lies between each lane's position and the nearer end of its block.
pub struct Side<K: LaneKernel> {
    /// The offset of the half block's worth of bytes that starts or ends with the stored bits.
    pub window: Lanes<K>,
    /// Where the position falls in those bytes.
    pub split: Lanes<K>,
    /// The ones that are not stored.
    pub left_out: Lanes<K>,
    /// Whether the position's own bit is stored, and else whether it is a one.
    pub is_stored: Lanes<K>,
    pub is_one: Lanes<K>,
    /// How many bits from the position on are like that.
    pub known: Lanes<K>,
}

/// The masks of a half of 32 pairs.
pub struct PairMasks<K: LaneKernel> {
    pub stored: Lanes<K>,
    pub values: Lanes<K>,
}

#[inline(always)]
pub fn to_end_of_pair<K: LaneKernel>(within: Lanes<K>) -> Lanes<K> {
    (!within & 15) + 1
}

/// The bytes before the stored pairs, if a mask has `mask_bytes`.
#[inline(always)]
pub fn header_bytes<K: LaneKernel>(encoding: Lanes<K>, mask_bytes: u32) -> Lanes<K> {
    let masks_by_encoding = Lanes::splat(encoding.kernel(), 0x1120 * mask_bytes / 4);
    ((masks_by_encoding >> (encoding << 2)) & 0xf) << 2
}

impl<K: LaneKernel> PairMasks<K> {
    /// The pairs that are stored, and the pairs of ones that are left out.
    #[inline(always)]
    pub fn decoded(self, encoding: Lanes<K>) -> [Lanes<K>; 2] {
        let is = |name: u8| encoding.equals(u32::from(name));
        let stored = self.stored | is(encoding::VERBATIM);
        [
            stored,
            ((self.values & is(encoding::WITHOUT_BOTH)) | is(encoding::WITHOUT_ONES)) & !stored,
        ]
    }
}

impl<'a, K: LaneKernel> Views<'a, K> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> View<'a, K> {
        let body = Body {
            offset: self.offset.lane(lane),
            ones: 0,
            bytes: self.bytes.lane(lane) as u16,
            encoding: self.encoding.lane(lane) as u8,
        };
        View { kernel: self.offset.kernel(), data: self.data, block_bytes: self.block_bytes, body }
    }

    #[inline(always)]
    pub fn half_bits(self) -> u32 {
        self.block_bytes as u32 * 4
    }

    #[inline(always)]
    pub fn in_second_half(self) -> Lanes<K> {
        self.within.has(self.half_bits())
    }

    #[inline(always)]
    pub fn in_half(self) -> Lanes<K> {
        self.within & (self.half_bits() - 1)
    }

    /// How many bytes of a half of 64 a count may read: 32 if the position is that near the end.
    #[inline(always)]
    pub fn reach(self) -> Lanes<K> {
        let is_far = (self.within ^ self.in_second_half()).has(256);
        (is_far & 32) + 32
    }

    /// The side in a half of 32 pairs, whose stored pairs start or end the bytes at `window`.
    #[inline(always)]
    pub fn pair_side(self, encoding: Lanes<K>, masks: PairMasks<K>, window: Lanes<K>) -> Side<K> {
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
        }
    }

    /// Each rank, less that at the nearer end.
    #[inline(always)]
    pub fn rank_from_end(self, side: &Side<K>) -> Lanes<K> {
        let second = self.in_second_half();
        let stored = self.data.count_sides(side.window, self.block_bytes / 2, side.split, second);
        (stored + side.left_out).negated_if(second)
    }

    /// The bits from the position on. The first `known` are right.
    #[inline(always)]
    pub fn bits(self, side: &Side<K>) -> Lanes<K> {
        let split = side.split & (self.half_bits() - 1);
        let [word, ..] = self.data.gather::<K, 4>(side.window + ((split >> 5) << 2));
        side.is_one | (side.is_stored & (word >> (split & 31)))
    }
}
