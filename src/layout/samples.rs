//! Where select starts its search: the block of every 2^shift-th zero and one.
//!
//! ```text
//! shifts:   [ zeros u64 | ones u64 ]
//! samples0: [ block u32 ] for each sampled zero, then the last block
//! samples1: the same for ones
//! ```
//!
//! The two digits share a budget that follows the vector's length, so the rarer digit is sampled
//! more densely, and the search between two samples stays short whatever the density.

use super::directory::Span;
use super::{Counts, parallel};
use crate::Error;
use crate::kernel::rarely;
use crate::kernel::simd::{Simd, SimdKernel};
use crate::storage::{Buffer, Reader, Section, Sections};

const SAMPLE_BYTES: usize = 4;
const NAMES: [&str; 2] = ["samples0", "samples1"];

/// Keeps every rank between two samples comparable by its low 16 bits.
pub const SHORT_RANK_SHIFT: usize = 14;

/// How densely a layout samples.
#[derive(Clone, Copy)]
pub struct Spacing {
    pub block_bits: usize,
    pub bits_per_sample: usize,
    pub most_shift: usize,
}

#[derive(Clone)]
pub struct Samples {
    blocks: Section,
    shift: usize,
    occurrences: usize,
}

impl Samples {
    pub fn open(
        reader: &mut Reader,
        counts: Counts,
        most_shift: usize,
    ) -> Result<[Self; 2], Error> {
        let shifts: [usize; 2] = reader.numbers("shifts")?;
        let mut open = |digit: usize| {
            let (shift, occurrences) = (shifts[digit], counts.of(digit == 1));
            if shift > most_shift {
                return Err(Error::damaged("its select samples are too far apart"));
            }
            let samples = occurrences.div_ceil(1 << shift) as u64 + 1;
            Ok(Self {
                blocks: reader.at_least(NAMES[digit], samples * SAMPLE_BYTES as u64)?,
                shift,
                occurrences,
            })
        };
        Ok([open(0)?, open(1)?])
    }

    #[inline(always)]
    pub fn occurrences(&self) -> usize {
        self.occurrences
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        self.blocks
            .prefetch_range((index >> self.shift).wrapping_mul(SAMPLE_BYTES), 2 * SAMPLE_BYTES);
    }

    #[inline(always)]
    pub fn span(&self, index: usize) -> Option<Span> {
        if index >= self.occurrences {
            rarely();
            return None;
        }
        // SAFETY: `open` checked that each occurrence has a sample at or before it, and one after.
        let sample = |next| unsafe {
            self.blocks.read_unchecked(((index >> self.shift) + next) * SAMPLE_BYTES, 4)
        };
        Some(Span { first: sample(0) as u32, last: sample(1) as u32 })
    }

    /// The part of `distance` that `index` has come from one sample to the next.
    #[inline(always)]
    pub fn interpolate(&self, index: usize, distance: u32) -> u32 {
        let since_sample = u64::from(index as u32 & !(u32::MAX << self.shift));
        ((since_sample * u64::from(distance)) >> self.shift) as u32
    }

    /// Whether the methods on lanes reach every sample.
    #[inline(always)]
    pub fn fit_lanes(&self) -> bool {
        self.occurrences > 0 && self.occurrences >> self.shift < 1 << 28
    }

    /// The offsets of the samples before these occurrences, and how far past them they are.
    /// An index past the last occurrence counts as the last. The samples must fit lanes.
    #[inline(always)]
    fn offsets<K: SimdKernel<u32>>(&self, kernel: K, indexes: &[usize]) -> [Simd<u32, K>; 2] {
        let indexes = Simd::halves(kernel, indexes, self.occurrences.wrapping_sub(1));
        let samples = Simd::shifted(indexes, self.shift as u32);
        [samples * SAMPLE_BYTES as u32, indexes[0] & !(u32::MAX << self.shift)]
    }

    #[inline(always)]
    pub fn prefetch_lanes<K: SimdKernel<u32>>(
        &self,
        kernel: K,
        indexes: &[usize],
        interpolates: bool,
    ) {
        let [offsets, _] = self.offsets(kernel, indexes);
        offsets.prefetch_in(&self.blocks);
        if interpolates {
            (offsets + SAMPLE_BYTES as u32).prefetch_in(&self.blocks);
        }
    }

    /// For each lane, the first block of its span.
    ///
    /// # Safety
    /// The samples must fit lanes.
    #[inline(always)]
    pub unsafe fn first_lanes<K: SimdKernel<u32>>(
        &self,
        kernel: K,
        indexes: &[usize],
    ) -> Simd<u32, K> {
        // SAFETY: `open` checked that each occurrence has a sample at or before it.
        unsafe { self.offsets(kernel, indexes)[0].gather_unchecked::<1>(&self.blocks)[0] }
    }

    /// For each lane, a block as far through its span, less the last `spared` blocks, as its
    /// occurrence is through the step.
    ///
    /// # Safety
    /// The samples must fit lanes.
    #[inline(always)]
    pub unsafe fn interpolate_lanes<K: SimdKernel<u32>>(
        &self,
        kernel: K,
        indexes: &[usize],
        spared: u32,
    ) -> Simd<u32, K> {
        let [offsets, since_sample] = self.offsets(kernel, indexes);
        // SAFETY: `open` checked that each occurrence has a sample at or before it, and one after.
        let [first, last] = unsafe { offsets.gather_unchecked(&self.blocks) };
        let distance = last - first;
        // A product that wraps still gives a block in the span.
        first + (((distance - distance.simd_min(spared)) * since_sample) >> self.shift as u32)
    }
}

/// Halves the step of whichever digit has fewer samples, while the budget lasts.
fn choose_shifts(
    counts: Counts,
    Spacing { bits_per_sample, most_shift, .. }: Spacing,
) -> [usize; 2] {
    let mut shifts = [most_shift; 2];
    loop {
        let samples = |digit: usize| counts.of(digit == 1) >> shifts[digit];
        let spare = (counts.len / bits_per_sample).saturating_sub(samples(0) + samples(1));
        let affordable = (0..2).filter(|&digit| shifts[digit] > 0 && samples(digit) < spare);
        match affordable.min_by_key(|&digit| samples(digit)) {
            Some(digit) => shifts[digit] -= 1,
            None => return shifts,
        }
    }
}

/// `block_ones` gives the ones in each block.
pub fn write<I: Iterator<Item = usize>>(
    counts: Counts,
    spacing: Spacing,
    block_ones: impl Fn() -> I + Sync,
    sections: &mut Sections,
) -> Result<(), Error> {
    let (shifts, block_bits) = (choose_shifts(counts, spacing), spacing.block_bits);
    let sample = |digit: bool| -> Result<Buffer, Error> {
        let step = 1 << shifts[usize::from(digit)];
        let mut samples = Buffer::default();
        let (mut next, mut through_block) = (0, 0);
        for (block, ones) in block_ones().enumerate() {
            through_block += if digit { ones } else { block_bits - ones };
            while next < through_block && next < counts.of(digit) {
                samples.push(&(block as u32).to_le_bytes())?;
                next += step;
            }
        }
        samples.push(&((counts.len / block_bits) as u32).to_le_bytes())?;
        Ok(samples)
    };
    let (zeros, ones) = parallel::join(counts.len / 8, || sample(false), || sample(true));
    sections.push_numbers("shifts", &shifts.map(|shift| shift as u64))?;
    sections.push(NAMES[0], zeros?)?;
    sections.push(NAMES[1], ones?)
}
