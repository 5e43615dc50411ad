//! One query at a time.

use core::hint::select_unpredictable;
use core::num::NonZero;

use super::{LOADED_BITS, LONGEST_SCAN, Place, STEP, Sequence};
use crate::kernel::{Kernel, fill, rarely};

/// For each width, the lowest bit of each low part that one load holds whole.
static FIELD_STARTS: [u64; 64] = {
    let (mut table, mut width) = ([0; 64], 1);
    while width <= LOADED_BITS {
        let mut start = 0;
        while start + width <= LOADED_BITS {
            table[width as usize] |= 1 << start;
            start += width;
        }
        width += 1;
    }
    table
};

impl Sequence {
    /// A position of the high parts from which occurrence `index` of a digit is within a line, and
    /// the occurrences to skip there.
    #[inline(always)]
    fn scan_start(&self, kernel: impl Kernel, digit: bool, index: u64) -> [u64; 2] {
        let [from, to] = self.samples_around(kernel, digit, index);
        let start = [from.wrapping_add(index / STEP * STEP), index % STEP];
        if to.wrapping_sub(from) <= LONGEST_SCAN {
            return start;
        }
        // Both digits' samples lie along the same bits. The last before the target has fewer than
        // `STEP` of each digit between them.
        let (mut number, mut count) = (from / STEP, (to / STEP).saturating_sub(from / STEP) + 1);
        while count > 1 {
            let middle = number + count / 2;
            number =
                select_unpredictable(self.sample(kernel, !digit, middle) <= index, middle, number);
            count -= count / 2;
        }
        // Sample `from / STEP` is no later than our own, and may be far before it.
        let passed = self.sample(kernel, !digit, number);
        let later = [passed.wrapping_add(number * STEP), index.wrapping_sub(passed)];
        select_unpredictable(number == from / STEP, start, later)
    }

    /// The position of the occurrence that `scan_start` was given.
    #[inline(always)]
    fn scan(&self, kernel: impl Kernel, digit: bool, [position, skipped]: [u64; 2]) -> u64 {
        let line = self.array(self.highs.wrapping_add((position / 8) as usize));
        let before = kernel.low_bits(u64::from(line[0]) ^ fill(!digit), position as usize % 8);
        let index = (skipped as usize).wrapping_add(kernel.count_word(before));
        (position / 8 * 8).wrapping_add(kernel.select_in_line(line, digit, index) as u64)
    }

    #[inline(always)]
    pub(super) fn select(&self, kernel: impl Kernel, digit: bool, index: u64) -> u64 {
        self.scan(kernel, digit, self.scan_start(kernel, digit, index))
    }

    /// The place before number `index`, whose one is at `position`.
    #[inline(always)]
    pub(super) fn place_of(index: u64, position: u64) -> Place {
        Place { index, bucket: position.wrapping_sub(index).wrapping_sub(1) }
    }

    /// The number after a place that is in that number's own bucket.
    #[inline(always)]
    pub fn number_at(&self, kernel: impl Kernel, Place { index, bucket }: Place) -> u64 {
        (bucket << self.width()) | self.low(kernel, index)
    }

    /// Number `index`; anything, if there is none.
    #[inline(always)]
    pub fn get(&self, kernel: impl Kernel, index: u64) -> u64 {
        self.number_at(kernel, Self::place_of(index, self.select(kernel, true, index)))
    }

    /// The place before number `index`, given that number or the one before it.
    #[inline(always)]
    pub fn place_near(&self, index: u64, number: u64) -> Place {
        Place { index, bucket: number >> self.width() }
    }

    /// Whether a few steps are likely to lead from one number to a value.
    #[inline(always)]
    pub fn is_near(&self, number: u64, value: u64) -> bool {
        number.abs_diff(value) >> self.width() < 4
    }

    /// The number after a place, if one load of the high parts shows it.
    #[inline(always)]
    pub fn near_after(&self, kernel: impl Kernel, Place { index, bucket }: Place) -> Option<u64> {
        let bits = NonZero::new(self.bits(self.highs, bucket.wrapping_add(index).wrapping_add(1)))?;
        Some(self.number_at(
            kernel,
            Place { index, bucket: bucket.wrapping_add(bits.trailing_zeros().into()) },
        ))
    }

    /// The number before a place, if one load of the high parts shows it.
    #[inline(always)]
    pub fn near_before(&self, kernel: impl Kernel, Place { index, bucket }: Place) -> Option<u64> {
        // The 56 bits before the place. Before the first of them lie samples, which a one hides.
        let bits = NonZero::new(
            self.bits(self.highs - 7, bucket.wrapping_add(index).wrapping_add(1)) << 8,
        )?;
        let (index, bucket) =
            (index.wrapping_sub(1), bucket.wrapping_sub(bits.leading_zeros().into()));
        Some(self.number_at(kernel, Place { index, bucket }))
    }

    /// The number after a place; anything, if there is none.
    #[inline(always)]
    pub fn number_after(&self, kernel: impl Kernel, place: Place) -> u64 {
        match self.near_after(kernel, place) {
            Some(number) => number,
            None => self.get(kernel, place.index),
        }
    }

    /// The number before a place; anything, if there is none.
    #[inline(always)]
    pub fn number_before(&self, kernel: impl Kernel, place: Place) -> u64 {
        match self.near_before(kernel, place) {
            Some(number) => number,
            None => self.get(kernel, place.index.wrapping_sub(1)),
        }
    }

    /// Number `index`, and the next.
    #[inline(always)]
    pub fn pair(&self, kernel: impl Kernel, index: u64) -> [u64; 2] {
        let place = Self::place_of(index, self.select(kernel, true, index));
        let next = Place { index: place.index.wrapping_add(1), ..place };
        [self.number_at(kernel, place), self.number_after(kernel, next)]
    }

    /// Whether the number after a place is `value`, given that the place is in that value's bucket.
    #[inline(always)]
    pub fn is_at(&self, kernel: impl Kernel, place: Place, value: u64) -> bool {
        let is_in_bucket =
            self.bits(self.highs, place.bucket.wrapping_add(place.index).wrapping_add(1)) & 1 == 1;
        is_in_bucket & (self.number_at(kernel, place) == value)
    }

    /// The numbers that are less than `value`, given the position of its bucket's zero.
    #[inline(always)]
    fn count_less(&self, kernel: impl Kernel, value: u64, zero: u64) -> u64 {
        let (width, loaded) = (self.width(), u64::from(self.loaded_lows));
        let first = zero.wrapping_sub(value >> width);
        let in_bucket = u64::from(self.bits(self.highs, zero.wrapping_add(1)).trailing_ones());
        // Compares all of the loaded low parts at once: each one's top bit stops its borrow.
        let starts = FIELD_STARTS[width as usize];
        let tops = starts << width >> 1;
        let lows = self.bits(self.lows, first.wrapping_mul(width));
        let wanted = kernel.low_bits(value, width as usize).wrapping_mul(starts);
        let is_rest_at_least = (lows | tops).wrapping_sub(wanted & !tops);
        let is_less = ((!lows & wanted) | !((lows ^ wanted) | is_rest_at_least)) & tops;
        let less = kernel
            .count_word(kernel.low_bits(is_less, (in_bucket.min(loaded) * width) as usize))
            as u64;
        if (less == loaded) & (in_bucket > loaded) {
            rarely();
            return self.search_bucket(kernel, value, first, in_bucket);
        }
        first.wrapping_add(less)
    }

    /// The same by binary search, in a bucket with at least `known` numbers from number `first` on.
    #[inline(always)]
    fn search_bucket(&self, kernel: impl Kernel, value: u64, first: u64, known: u64) -> u64 {
        let (next, wanted) = (
            (value >> self.width()).wrapping_add(1),
            kernel.low_bits(value, self.width() as usize),
        );
        let mut count = match known < LOADED_BITS {
            true => known,
            false => self.select(kernel, false, next).wrapping_sub(next).wrapping_sub(first),
        };
        // The first is known to be less.
        let mut last_less = first;
        while count > 1 {
            let middle = last_less.wrapping_add(count / 2);
            last_less = select_unpredictable(self.low(kernel, middle) < wanted, middle, last_less);
            count -= count / 2;
        }
        last_less.wrapping_add(1)
    }

    /// The place after the numbers that are less than `value`.
    #[inline(always)]
    pub fn find(&self, kernel: impl Kernel, value: u64) -> Place {
        if value > self.limit() {
            rarely();
            return self.end();
        }
        let bucket = value >> self.width();
        let start = self.scan_start(kernel, false, bucket);
        // The samples tell about where the low parts are, so those can load beside the high ones.
        self.data.prefetch_near(self.low_offset(self.interpolate(kernel, false, bucket)));
        Place { index: self.count_less(kernel, value, self.scan(kernel, false, start)), bucket }
    }

    #[inline(always)]
    fn end(&self) -> Place {
        Place { index: self.count(), bucket: self.limit() >> self.width() }
    }

    /// How many numbers are at most `value`, and the last of them.
    #[inline(always)]
    pub fn last_at_most(&self, kernel: impl Kernel, value: u64) -> (u64, u64) {
        let place = if value == u64::MAX { self.end() } else { self.find(kernel, value + 1) };
        (place.index, self.number_before(kernel, place))
    }
}
