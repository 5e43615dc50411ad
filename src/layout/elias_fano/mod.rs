//! Numbers that never fall, in the code of Elias and Fano. One section holds it all:
//!
//! ```text
//! [ count u64 | limit u64 | samples of ones | samples of zeros | high parts | low parts | padding ]
//!
//! high parts: for each bucket, a 0 and then a 1 for each number in it; then one more 0
//! low parts:  `width` bits for each number
//! samples:    for every 128th one or zero of the high parts, how many of the other digit precede it
//! ```
//!
//! A number's bucket is its bits above the low part, and none is more than `limit`. The sizes of
//! all parts follow from `count` and `limit`; see [`Shape`]. Where 128 of one digit span more than
//! a cache line, the other digit's samples are searched, so no table is needed for long gaps.
//!
//! Indexes and positions are `u64` here, since bit positions outgrow a 32-bit `usize`.

mod calls;
mod query;
mod writer;

use core::hint::select_unpredictable;
use core::ops::Range;

pub use query::{Find, Get};
pub use writer::Writer;

use super::{BUFFERED_NUMBERS, NumberBuffer};
use crate::Error;
use crate::backend::{Cpu, dispatch};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, Portable, fill, rarely};
use crate::storage::{ALIGNMENT, Reader, Section};

const HEADER_BYTES: u64 = 16;

/// The occurrences of a digit between two samples. Half as many would be larger than sux; with
/// twice as many, the stretch between two would seldom fit one line.
const STEP: u64 = 128;

/// The bits that one load gives from any position, and so the widest low part.
const LOADED_BITS: u64 = 57;

/// Far more than any memory holds, and few enough that no size overflows.
const MOST_NUMBERS: u64 = 1 << 48;

/// Where the parts of a section start, in bytes.
struct Shape {
    width: u64,
    sample_bytes: u64,
    zero_samples: u64,
    highs: u64,
    lows: u64,
    end: u64,
}

impl Shape {
    /// `count` is at most `MOST_NUMBERS`.
    #[inline]
    fn new(count: u64, limit: u64) -> Self {
        // With its share of a sample a zero costs 1.25 bits, so 0.8 to 1.6 for each number is least.
        let per_number = u128::from(limit) * 5 / (4 * u128::from(count.max(1)));
        let width = u64::from(per_number.max(1).ilog2()).min(LOADED_BITS);
        let zeros = (limit >> width) + 2;
        let sample_bytes = u64::from(count.max(zeros).ilog2() / 8 + 1);
        let zero_samples = HEADER_BYTES + (count / STEP + 2) * sample_bytes;
        let highs = zero_samples + (zeros / STEP + 2) * sample_bytes;
        let lows = highs + (count + zeros).div_ceil(8);
        // A word is read at any low part, and a line at any high part.
        let end = lows + ((count * width).div_ceil(8) + 8).max(LINE_BYTES as u64);
        Self {
            width,
            sample_bytes,
            zero_samples,
            highs,
            lows,
            end: end.next_multiple_of(ALIGNMENT as u64),
        }
    }
}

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

/// It keeps no more than this, so that a small set is small.
#[derive(Clone)]
pub struct Sequence {
    /// At least as long as its `Shape` says.
    data: Section,
    zero_samples: usize,
    highs: usize,
    lows: usize,
    width: u8,
    sample_bytes: u8,
    /// The low parts that one load holds.
    loaded_lows: u8,
}

/// A point between two numbers: how many lie before it, and a bucket that it lies in.
#[derive(Clone, Copy)]
pub struct Place {
    pub index: u64,
    bucket: u64,
}

impl Sequence {
    /// The bytes of the section for so many numbers.
    #[cfg(feature = "matrix")]
    pub fn bytes(count: u64, limit: u64) -> u64 {
        Shape::new(count.min(MOST_NUMBERS), limit).end
    }

    #[inline]
    pub fn open(reader: &mut Reader, name: &str) -> Result<Self, Error> {
        let data = reader.at_least(name, HEADER_BYTES)?;
        let [count, limit] = [0, 1].map(|word| crate::kernel::scalar::word(&data, word));
        let shape = (count <= MOST_NUMBERS).then(|| Shape::new(count, limit));
        let shape = shape.filter(|shape| shape.end <= data.len() as u64);
        let Shape { width, sample_bytes, zero_samples, highs, lows, .. } =
            shape.ok_or_else(|| Error::damaged(format_args!("section `{name}` is too short")))?;
        usize::try_from(count).map_err(|_| Error::TooLong)?;
        Ok(Self {
            data,
            zero_samples: zero_samples as usize,
            highs: highs as usize,
            lows: lows as usize,
            width: width as u8,
            sample_bytes: sample_bytes as u8,
            loaded_lows: (LOADED_BITS / width.max(1)) as u8,
        })
    }

    #[inline(always)]
    pub fn count(&self) -> u64 {
        // SAFETY: `open` checked that the header is there.
        unsafe { self.data.read_unchecked(0, 8) }
    }

    /// No number is more than this.
    #[inline(always)]
    pub fn limit(&self) -> u64 {
        // SAFETY: as for `count`.
        unsafe { self.data.read_unchecked(8, 8) }
    }

    #[inline(always)]
    pub fn footprint_bytes(&self) -> usize {
        self.data.len()
    }

    #[inline(always)]
    fn width(&self) -> u64 {
        u64::from(self.width % 64)
    }

    /// The bytes at any offset, moved back inside the section. An honest offset is never moved.
    #[inline(always)]
    fn array<const BYTES: usize>(&self, offset: usize) -> &[u8; BYTES] {
        const { assert!(BYTES <= LINE_BYTES) };
        // SAFETY: every shape is longer than a line.
        let bytes =
            unsafe { self.data.slice_unchecked(offset.min(self.data.len() - BYTES), BYTES) };
        &bytes.as_chunks().0[0]
    }

    /// At least `LOADED_BITS` bits, from `position` bits after byte `start` on.
    #[inline(always)]
    fn bits(&self, start: usize, position: u64) -> u64 {
        u64::from_le_bytes(*self.array(start.wrapping_add((position / 8) as usize)))
            >> (position % 8)
    }

    #[inline(always)]
    fn low_offset(&self, index: u64) -> usize {
        self.lows.wrapping_add((index.wrapping_mul(self.width()) / 8) as usize)
    }

    #[inline(always)]
    fn low(&self, kernel: impl Kernel, index: u64) -> u64 {
        kernel
            .low_bits(self.bits(self.lows, index.wrapping_mul(self.width())), self.width() as usize)
    }

    #[inline(always)]
    fn sample_offset(&self, digit: bool, number: u64) -> usize {
        let start = if digit { HEADER_BYTES as usize } else { self.zero_samples };
        start.wrapping_add((number as usize).wrapping_mul(self.sample_bytes.into()))
    }

    #[inline(always)]
    fn sample(&self, kernel: impl Kernel, digit: bool, number: u64) -> u64 {
        let word = u64::from_le_bytes(*self.array(self.sample_offset(digit, number)));
        kernel.low_bits(word, usize::from(self.sample_bytes % 8) * 8)
    }

    #[inline(always)]
    fn prefetch_sample(&self, digit: bool, index: u64) {
        self.data.prefetch_range(self.sample_offset(digit, index / STEP), 12);
    }

    /// A position of the high parts from which occurrence `index` of a digit is within a line, and
    /// the occurrences to skip there.
    #[inline(always)]
    fn scan_start(&self, kernel: impl Kernel, digit: bool, index: u64) -> [u64; 2] {
        let (from, to) = (
            self.sample(kernel, digit, index / STEP),
            self.sample(kernel, digit, index / STEP + 1),
        );
        let start = [from.wrapping_add(index / STEP * STEP), index % STEP];
        if to.wrapping_sub(from) <= LINE_BITS as u64 - STEP - 8 {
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

    #[inline(always)]
    fn prefetch_scan(&self, [position, _]: [u64; 2]) {
        self.data.prefetch_range(self.highs.wrapping_add((position / 8) as usize), LINE_BYTES);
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
    fn select(&self, kernel: impl Kernel, digit: bool, index: u64) -> u64 {
        self.scan(kernel, digit, self.scan_start(kernel, digit, index))
    }

    /// The place before number `index`, whose one is at `position`.
    #[inline(always)]
    fn place_of(index: u64, position: u64) -> Place {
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

    /// The number after a place; anything, if there is none.
    #[inline(always)]
    pub fn number_after(&self, kernel: impl Kernel, Place { index, bucket }: Place) -> u64 {
        match self.bits(self.highs, bucket.wrapping_add(index).wrapping_add(1)) {
            0 => self.get(kernel, index),
            bits => self.number_at(
                kernel,
                Place { index, bucket: bucket.wrapping_add(bits.trailing_zeros().into()) },
            ),
        }
    }

    /// The number before a place; anything, if there is none.
    #[inline(always)]
    pub fn number_before(&self, kernel: impl Kernel, Place { index, bucket }: Place) -> u64 {
        // The 56 bits before the place. Before the first of them lie samples, which a one hides.
        let bits = self.bits(self.highs - 7, bucket.wrapping_add(index).wrapping_add(1)) << 8;
        let index = index.wrapping_sub(1);
        match bits {
            0 => self.get(kernel, index),
            _ => self.number_at(
                kernel,
                Place { index, bucket: bucket.wrapping_sub(bits.leading_zeros().into()) },
            ),
        }
    }

    /// The number at a place that is in its bucket, and the next.
    #[inline(always)]
    pub fn pair_at(&self, kernel: impl Kernel, place: Place) -> [u64; 2] {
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

    /// Asks for what finding a value will read first.
    #[inline(always)]
    pub fn prefetch_find(&self, value: u64) {
        self.prefetch_sample(false, value.min(self.limit()) >> self.width());
    }

    /// Asks for what `get` will read first.
    #[inline(always)]
    pub fn prefetch_get(&self, index: u64) {
        self.prefetch_sample(true, index);
        self.data.prefetch(self.low_offset(index));
    }

    /// About how many of the other digit precede occurrence `index`, from two samples.
    #[inline(always)]
    fn interpolate(&self, digit: bool, index: u64) -> u64 {
        let (from, to) = (
            self.sample(Portable, digit, index / STEP),
            self.sample(Portable, digit, index / STEP + 1),
        );
        from.wrapping_add(to.wrapping_sub(from).wrapping_mul(index % STEP) / STEP)
    }

    /// About how many numbers are less than `value`.
    #[inline(always)]
    pub fn estimate_less(&self, value: u64) -> u64 {
        self.interpolate(false, value.min(self.limit()) >> self.width())
    }

    /// About number `index`.
    #[inline(always)]
    pub fn estimate_get(&self, index: u64) -> u64 {
        self.interpolate(true, index).saturating_sub(1) << self.width()
    }

    /// Asks for the parts at about the place of number `index`, which is about `value`.
    #[inline(always)]
    pub fn prefetch_around(&self, index: u64, value: u64) {
        let position = (value >> self.width()).wrapping_add(index);
        self.data.prefetch_near(self.highs.wrapping_add((position / 8) as usize));
        self.data.prefetch_near(self.low_offset(index));
    }

    /// Writes these numbers, which exist and fit, to the start of `out`.
    #[inline]
    pub fn decode(&self, cpu: Cpu, indexes: Range<u64>, out: &mut NumberBuffer) {
        dispatch!(cpu, [Avx512, Avx2], |kernel| self.decode_with(kernel, indexes, out))
    }

    #[inline(always)]
    fn decode_with(
        &self,
        kernel: impl Kernel,
        Range { start, end }: Range<u64>,
        out: &mut NumberBuffer,
    ) {
        /// After this many words with no one, a select is the cheaper way on.
        const EMPTY_WORDS: usize = 16;
        let (wanted, mut filled) =
            (end.saturating_sub(start).min(BUFFERED_NUMBERS as u64) as usize, 0);
        while filled < wanted {
            let first = self.select(kernel, true, start + filled as u64);
            out[filled] = first;
            filled += 1;
            let (mut byte, mut kept, mut empty_words) = (first / 8, u64::MAX << (first % 8 + 1), 0);
            while filled < wanted && empty_words < EMPTY_WORDS {
                let word =
                    u64::from_le_bytes(*self.array(self.highs.wrapping_add(byte as usize))) & kept;
                let places = &mut out[filled..].as_chunks_mut().0[0];
                filled += kernel.write_positions(word, byte.wrapping_mul(8), places);
                empty_words = if word == 0 { empty_words + 1 } else { 0 };
                (byte, kept) = (byte + 8, u64::MAX);
            }
        }
        for (index, number) in (start..).zip(&mut out[..wanted]) {
            *number = self.number_at(kernel, Self::place_of(index, *number));
        }
    }
}
