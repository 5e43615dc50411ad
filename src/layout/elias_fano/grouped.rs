//! The steps of [`single`](super::single), for a group of queries at once. A second select,
//! which few queries need, is left to single calls.

use super::{LOADED_BITS, LONGEST_SCAN, STEP, Sequence};
use crate::backend::{Cpu, dispatch};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::kernel::{LINE_BYTES, fill};

const STEP_BITS: u64 = STEP.ilog2() as u64;

/// A [`Place`](super::Place) in each lane.
#[derive(Clone, Copy)]
pub struct Places<K: SimdKernel<u64>> {
    pub index: Simd<u64, K>,
    pub bucket: Simd<u64, K>,
}

impl<K: SimdKernel<u64>> Places<K> {
    /// Those before these numbers, whose ones are at these positions.
    #[inline(always)]
    pub fn of(index: Simd<u64, K>, position: Simd<u64, K>) -> Self {
        Self { index, bucket: position - index - 1 }
    }

    #[inline(always)]
    fn position(self) -> Simd<u64, K> {
        self.bucket + self.index + 1
    }
}

/// A sequence's fields by value, so that they stay in registers.
#[derive(Clone, Copy)]
pub struct OnLanes<'a> {
    sequence: &'a Sequence,
    cpu: Cpu,
    pub data: &'a [u8],
    pub count: u64,
    pub limit: u64,
    pub width: u64,
    samples: [u64; 2],
    sample_bytes: u64,
    highs: u64,
    lows: u64,
}

#[inline(always)]
fn product<K: SimdKernel<u64>>(numbers: Simd<u64, K>, factor: u64) -> Simd<u64, K> {
    numbers.mul_low_halves(factor) + ((numbers >> 32).mul_low_halves(factor) << 32)
}

#[inline(always)]
fn trailing_zeros<K: SimdKernel<u64>>(words: Simd<u64, K>) -> Simd<u64, K> {
    (!words & (words - 1)).count_ones()
}

#[inline(always)]
fn select_in_words<K: SimdKernel<u64>>(
    words: Simd<u64, K>,
    mut rest: Simd<u64, K>,
) -> Simd<u64, K> {
    let mut position = words.splat_like(0);
    for half in [32, 16, 8, 4, 2, 1] {
        let count = ((words >> position) & !(u64::MAX << half)).count_ones();
        let is_before = rest.simd_lt(count);
        (position, rest) =
            (is_before.select(position, position + half), is_before.select(rest, rest - count));
    }
    position
}

#[inline]
fn select_one(sequence: &Sequence, cpu: Cpu, digit: bool, index: u64) -> u64 {
    dispatch!(cpu, [Avx2], |kernel| sequence.select(kernel, digit, index))
}

impl<'a> OnLanes<'a> {
    #[inline(always)]
    pub fn new(sequence: &'a Sequence, cpu: Cpu) -> Self {
        Self {
            sequence,
            cpu,
            data: &sequence.data,
            count: sequence.count(),
            limit: sequence.limit(),
            width: sequence.width(),
            samples: [
                sequence.sample_offset(false, 0) as u64,
                sequence.sample_offset(true, 0) as u64,
            ],
            sample_bytes: u64::from(sequence.sample_bytes % 8),
            highs: sequence.highs as u64,
            lows: sequence.lows as u64,
        }
    }

    #[inline(always)]
    fn bits<K: SimdKernel<u64>>(self, start: u64, positions: Simd<u64, K>) -> Simd<u64, K> {
        ((positions >> 3) + start).gather_word(self.data) >> (positions & 7)
    }

    #[inline(always)]
    fn low<K: SimdKernel<u64>>(self, indexes: Simd<u64, K>) -> Simd<u64, K> {
        self.bits(self.lows, product(indexes, self.width)) & !(u64::MAX << self.width)
    }

    #[inline(always)]
    pub fn prefetch_low<K: SimdKernel<u64>>(self, indexes: Simd<u64, K>) {
        let offsets = (product(indexes, self.width) >> 3) + self.lows;
        offsets.prefetch_in(self.data);
        (offsets + 8).prefetch_in(self.data);
    }

    #[inline(always)]
    fn sample_offsets<K: SimdKernel<u64>>(
        self,
        digit: bool,
        numbers: Simd<u64, K>,
    ) -> Simd<u64, K> {
        product(numbers, self.sample_bytes) + self.samples[usize::from(digit)]
    }

    /// Each sample, and the next.
    #[inline(always)]
    fn samples<K: SimdKernel<u64>>(self, digit: bool, numbers: Simd<u64, K>) -> [Simd<u64, K>; 2] {
        let ([low, high], bits) = (
            self.sample_offsets(digit, numbers).gather_clamped::<2>(self.data),
            self.sample_bytes * 8,
        );
        [low & !(u64::MAX << bits), ((low >> bits) | (high << (64 - bits))) & !(u64::MAX << bits)]
    }

    #[inline(always)]
    pub fn prefetch_samples<K: SimdKernel<u64>>(self, digit: bool, indexes: Simd<u64, K>) {
        self.sample_offsets(digit, indexes >> STEP_BITS).prefetch_in(self.data);
    }

    #[inline(always)]
    pub fn scan_start<K: SimdKernel<u64>>(
        self,
        digit: bool,
        indexes: Simd<u64, K>,
    ) -> [Simd<u64, K>; 2] {
        let [from, to] = self.samples(digit, indexes >> STEP_BITS);
        let (start, is_long) = (
            [from + (indexes & !(STEP - 1)), indexes & (STEP - 1)],
            (to - from).simd_gt(LONGEST_SCAN),
        );
        if is_long.to_bitmask() == 0 {
            return start;
        }
        let (first, mut passed) = (from >> STEP_BITS, from);
        let (mut number, mut count) = (first, (is_long & ((to >> STEP_BITS) - first)) + 1);
        while count.simd_gt(1).to_bitmask() != 0 {
            let (half, middle) = (count >> 1, number + (count >> 1));
            let [sample, _] = self.samples(!digit, middle & is_long);
            let is_before = !sample.simd_gt(indexes) & half.simd_gt(0);
            (number, passed, count) =
                (is_before.select(middle, number), is_before.select(sample, passed), count - half);
        }
        let stays = number.simd_eq(first);
        [
            stays.select(start[0], passed + (number << STEP_BITS)),
            stays.select(start[1], indexes - passed),
        ]
    }

    /// Asks for as far as the scan goes where a quarter of the bits are of its digit.
    #[inline(always)]
    pub fn prefetch_scan<K: SimdKernel<u64>>(self, [positions, skipped]: [Simd<u64, K>; 2]) {
        let offsets = (positions >> 3) + self.highs;
        offsets.prefetch_in(self.data);
        (offsets + ((skipped >> 1) + 16).simd_min(LINE_BYTES as u64 - 1)).prefetch_in(self.data);
    }

    #[inline(always)]
    pub fn scan<K: SimdKernel<u64>>(
        self,
        digit: bool,
        [positions, mut rest]: [Simd<u64, K>; 2],
    ) -> Simd<u64, K> {
        let (mut bytes, mut kept) = (positions >> 3, !(positions & 7).low_mask());
        let (mut word, mut is_open) = (rest, rest.splat_like(u64::MAX));
        for _ in 0..LINE_BYTES / 16 {
            for loaded in (bytes + self.highs).gather_clamped::<2>(self.data) {
                word = is_open.select((loaded ^ fill(!digit)) & kept, word);
                is_open = !rest.simd_lt(word.count_ones());
                (rest, bytes) = (
                    is_open.select(rest - word.count_ones(), rest),
                    is_open.select(bytes + 8, bytes),
                );
                kept = kept.splat_like(u64::MAX);
            }
            if is_open.to_bitmask() == 0 {
                break;
            }
        }
        (bytes << 3) + select_in_words(word, rest)
    }

    /// The positions of these occurrences, in the lanes where the condition holds.
    #[inline(always)]
    fn select_where<K: SimdKernel<u64>>(
        self,
        condition: Simd<u64, K>,
        digit: bool,
        indexes: Simd<u64, K>,
    ) -> Simd<u64, K> {
        let (sequence, cpu) = (self.sequence, self.cpu);
        indexes
            .map_chosen(condition.to_bitmask(), |_, index| select_one(sequence, cpu, digit, index))
    }

    #[inline(always)]
    pub fn number_at<K: SimdKernel<u64>>(self, places: Places<K>) -> Simd<u64, K> {
        (places.bucket << self.width) | self.low(places.index)
    }

    /// The numbers after places, or if not `is_after` before them; anything where there is none.
    #[inline(always)]
    pub fn neighbour<K: SimdKernel<u64>>(self, places: Places<K>, is_after: bool) -> Simd<u64, K> {
        let (index, near, bucket);
        if is_after {
            near = self.bits(self.highs, places.position());
            (index, bucket) = (places.index, places.bucket + trailing_zeros(near));
        } else {
            let mut smeared = self.bits(self.highs - 7, places.position()) << 8;
            for shift in [1, 2, 4, 8, 16, 32] {
                smeared = smeared | (smeared >> shift);
            }
            (near, index, bucket) =
                (smeared, places.index - 1, places.bucket - (!smeared).count_ones());
        }
        let (mut found, is_far) =
            (Places { index, bucket }, near.simd_eq(0) & index.simd_lt(self.count));
        if is_far.to_bitmask() != 0 {
            found.bucket = is_far
                .select(Places::of(index, self.select_where(is_far, true, index)).bucket, bucket);
        }
        self.number_at(found)
    }

    /// The condition that the number after a place, which is in that value's bucket, is the value.
    #[inline(always)]
    pub fn is_at<K: SimdKernel<u64>>(
        self,
        places: Places<K>,
        values: Simd<u64, K>,
    ) -> Simd<u64, K> {
        self.bits(self.highs, places.position()).has(1) & self.number_at(places).simd_eq(values)
    }

    /// The numbers that are less than each value, given the position of its bucket's zero.
    #[inline(always)]
    pub fn count_less<K: SimdKernel<u64>>(
        self,
        values: Simd<u64, K>,
        zeros: Simd<u64, K>,
    ) -> Simd<u64, K> {
        let (bucket, wanted) = (values >> self.width, values & !(u64::MAX << self.width));
        let (mut less, mut count) =
            (zeros - bucket, trailing_zeros(!self.bits(self.highs, zeros + 1)));
        let is_large = count.simd_gt(LOADED_BITS - 1);
        if is_large.to_bitmask() != 0 {
            count =
                is_large.select(self.select_where(is_large, false, bucket + 1) - zeros - 1, count);
        }
        while count.simd_gt(0).to_bitmask() != 0 {
            let half = count >> 1;
            let is_less = self.low(less + half).simd_lt(wanted) & count.simd_gt(0);
            (less, count) =
                (is_less.select(less + half + 1, less), is_less.select(count - half - 1, half));
        }
        less
    }
}
