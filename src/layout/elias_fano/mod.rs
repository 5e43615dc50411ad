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
//! all parts follow from `count` and `limit`; see [`Extents`]. Where 128 of one digit span more than
//! a cache line, the other digit's samples are searched, so no table is needed for long gaps.
//!
//! Indexes and positions are `u64` here, since bit positions outgrow a 32-bit `usize`.

mod batches;
mod calls;
mod decode;
mod grouped;
mod packing;
mod single;
mod writer;

pub use batches::{Lookup, in_pieces};
pub use writer::Writer;

use crate::Error;
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, Portable};
use crate::storage::{ALIGNMENT, Reader, Section};

const HEADER_BYTES: u64 = 16;

/// The occurrences of a digit between two samples. Half as many would be larger than sux; with
/// twice as many, the stretch between two would seldom fit one line.
const STEP: u64 = 128;

/// With more of the other digit between two samples, the stretch may not fit a line.
const LONGEST_SCAN: u64 = LINE_BITS as u64 - STEP - 8;

/// The bits that one load gives from any position, and so the widest low part.
const LOADED_BITS: u64 = 57;

/// Far more than any memory holds, and few enough that no size overflows.
const MOST_NUMBERS: u64 = 1 << 48;

/// Where the parts of a section start, in bytes.
struct Extents {
    width: u64,
    sample_bytes: u64,
    zero_samples: u64,
    highs: u64,
    lows: u64,
    end: u64,
}

impl Extents {
    /// `count` is at most `MOST_NUMBERS`.
    #[inline]
    fn new(count: u64, limit: u64) -> Self {
        // With its share of a sample a zero costs 1.25 bits, so 0.8 to 1.6 for each number is least.
        let per_number = match limit.checked_mul(5) {
            Some(product) => u128::from(product / (4 * count.max(1))),
            None => u128::from(limit) * 5 / (4 * u128::from(count.max(1))),
        };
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

/// It keeps no more than this, so that a small set is small.
#[derive(Clone)]
pub struct Sequence {
    /// At least as long as its `Extents` says.
    data: Section,
    zero_samples: usize,
    highs: usize,
    lows: usize,
    width: u8,
    sample_bytes: u8,
    /// The low parts that one load holds; and fewer than a load of high parts shows, so that a
    /// bucket with more is seen to have them.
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
        Extents::new(count.min(MOST_NUMBERS), limit).end
    }

    #[inline]
    pub fn open(reader: &mut Reader, name: &str) -> Result<Self, Error> {
        let data = reader.at_least(name, HEADER_BYTES)?;
        let [count, limit] = [0, 1].map(|word| crate::kernel::scalar::word(&data, word));
        let shape = (count <= MOST_NUMBERS).then(|| Extents::new(count, limit));
        let shape = shape.filter(|shape| shape.end <= data.len() as u64);
        let Extents { width, sample_bytes, zero_samples, highs, lows, .. } =
            shape.ok_or_else(|| Error::damaged(format_args!("section `{name}` is too short")))?;
        usize::try_from(count).map_err(|_| Error::TooLong)?;
        Ok(Self {
            data,
            zero_samples: zero_samples as usize,
            highs: highs as usize,
            lows: lows as usize,
            width: width as u8,
            sample_bytes: sample_bytes as u8,
            loaded_lows: (LOADED_BITS / width.max(1)).min(LOADED_BITS - 1) as u8,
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

    /// The samples before and after occurrence `index`.
    #[inline(always)]
    fn samples_around(&self, kernel: impl Kernel, digit: bool, index: u64) -> [u64; 2] {
        [self.sample(kernel, digit, index / STEP), self.sample(kernel, digit, index / STEP + 1)]
    }

    #[inline(always)]
    fn prefetch_sample(&self, digit: bool, index: u64) {
        self.data.prefetch_range(self.sample_offset(digit, index / STEP), 12);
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
    fn interpolate(&self, kernel: impl Kernel, digit: bool, index: u64) -> u64 {
        let [from, to] = self.samples_around(kernel, digit, index);
        from.wrapping_add(to.wrapping_sub(from).wrapping_mul(index % STEP) / STEP)
    }

    /// About how many numbers are less than `value`.
    #[inline(always)]
    pub fn estimate_less(&self, value: u64) -> u64 {
        self.interpolate(Portable, false, value.min(self.limit()) >> self.width())
    }

    /// About number `index`.
    #[inline(always)]
    pub fn estimate_get(&self, index: u64) -> u64 {
        self.interpolate(Portable, true, index).saturating_sub(1) << self.width()
    }

    /// Asks for the parts at about the place of number `index`, which is about `value`.
    #[inline(always)]
    pub fn prefetch_around(&self, index: u64, value: u64) {
        let position = (value >> self.width()).wrapping_add(index);
        self.data.prefetch_near(self.highs.wrapping_add((position / 8) as usize));
        self.data.prefetch_near(self.low_offset(index));
    }
}
