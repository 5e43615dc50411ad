//! Select on `plain`.
//!
//! ```text
//! samples: [ position u32 ] for evenly spaced occurrences, then the length
//! ```
//!
//! A select guesses its position between two samples, and compares the 16 entries around the guess
//! at once. If its block is not among them, it searches between the samples. Each digit has as many
//! samples as the length allows, whatever its density. So the mean span between two is the same for
//! any bits, and at most one span in `n` is `n` times as long.

use core::hint::select_unpredictable;

use super::{BLOCK_BITS, BLOCK_BYTES, LEADING_ENTRIES, PlainWords};
use crate::kernel::{EntryTarget, Kernel, Portable, fill, rarely, window};
use crate::layout::Counts;
use crate::layout::pipeline::{Query, Started};

/// More samples make better guesses, but leave the cache sooner. These take 1/64 for each digit.
const BITS_PER_SAMPLE: usize = 2048;
const _: () = assert!(BITS_PER_SAMPLE <= 1 << 14, "ranks in a span are compared by 16 bits");

const SAMPLE_BYTES: usize = 4;

/// The bits after the point in an occurrence's place among the samples.
const FRACTION_BITS: u32 = 24;
const _: () = assert!((crate::MAX_LEN as u64) < 1 << (64 - FRACTION_BITS));

/// The low bits that samples drop, so that the length fits 32 bits. Unit tests cross a lower limit.
pub fn dropped_bits(len: usize) -> u32 {
    let kept = if cfg!(test) { 14 } else { u32::BITS };
    (usize::BITS - len.leading_zeros()).saturating_sub(kept).min(8)
}

/// Turns a sample with a fraction into the number of a word.
pub fn guess_shift(len: usize) -> usize {
    (FRACTION_BITS + 6 - dropped_bits(len)) as usize
}

/// One digit's samples.
#[derive(Clone, Copy, Default)]
pub struct Samples {
    pub occurrences: usize,
    offset: usize,
    /// The samples for each occurrence, in fixed point. A shift would leave up to half of the
    /// space unused.
    rate: u64,
}

impl Samples {
    /// Those of zeros and of ones, from an offset on; and where they end.
    #[inline]
    pub fn place(counts: Counts, mut offset: usize) -> ([Self; 2], usize) {
        let allowed = (counts.len.div_ceil(BITS_PER_SAMPLE) as u64) << FRACTION_BITS;
        let mut next = |digit| {
            let occurrences = counts.of(digit);
            let rate = (allowed / occurrences.max(1) as u64).clamp(1, 1 << FRACTION_BITS);
            let samples = Self { occurrences, offset, rate };
            offset += samples.count() * SAMPLE_BYTES;
            samples
        };
        ([next(false), next(true)], offset)
    }

    /// Each occurrence has a sample at or before it, and one after.
    #[inline]
    pub fn count(self) -> usize {
        ((self.occurrences.saturating_sub(1) as u64 * self.rate) >> FRACTION_BITS) as usize + 2
    }

    /// The occurrence that a sample stands for.
    #[inline]
    pub fn occurrence(self, sample: usize) -> u64 {
        ((sample as u64) << FRACTION_BITS).div_ceil(self.rate)
    }
}

#[derive(Clone, Copy)]
pub struct Select<'a, K, const DIGIT: bool>(pub &'a PlainWords, pub K);

#[derive(Clone, Copy)]
pub struct Probe {
    index: usize,
    /// The word that the samples point to. In a forged file it may be any number.
    guess: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Job {
    /// At most the last block.
    block: usize,
    /// The occurrence's number in the block.
    index: usize,
}

/// How a select reads entries whose first belongs to `block`, which may be before the vector.
#[inline(always)]
fn target(digit: bool, block: usize, index: usize) -> EntryTarget {
    let start = block.wrapping_mul(BLOCK_BITS).wrapping_sub(64);
    let target = if digit { index } else { index.wrapping_sub(start) } as u16;
    EntryTarget { entry_bytes: 2, block_bits: BLOCK_BITS, digit, target }
}

impl<K: Kernel, const DIGIT: bool> Select<'_, K, DIGIT> {
    #[inline(always)]
    fn samples(&self) -> &Samples {
        &self.0.samples[DIGIT as usize]
    }

    /// The samples around an occurrence, and the fraction of the way between them that it has come.
    ///
    /// # Safety
    /// The occurrence must exist.
    #[inline(always)]
    unsafe fn span(self, index: usize) -> (u64, u64, u64) {
        let Samples { offset, rate, .. } = *self.samples();
        let place = (index as u64).wrapping_mul(rate);
        let sample = (place >> FRACTION_BITS) as usize;
        // SAFETY: `open` checked that each occurrence has a sample at or before it, and one after.
        let (first, last) = unsafe {
            (self.0.data.item(offset, sample), self.0.data.item(offset + SAMPLE_BYTES, sample))
        };
        (u32::from_le(first) as u64, u32::from_le(last) as u64, place % (1 << FRACTION_BITS))
    }

    /// # Safety
    /// The occurrence must exist.
    #[inline(always)]
    unsafe fn guess(self, index: usize) -> usize {
        // SAFETY: the caller's promise is the same.
        let (first, last, fraction) = unsafe { self.span(index) };
        let exact =
            (first << FRACTION_BITS).wrapping_add(last.wrapping_sub(first).wrapping_mul(fraction));
        self.1.shift_right(exact, self.0.guess_shift) as usize
    }

    /// # Safety
    /// The occurrence must exist.
    #[inline(always)]
    unsafe fn find_block(self, index: usize, guess: usize) -> Job {
        let (layout, first_entry) = (self.0, guess / 2);
        let (first, last_block) =
            (first_entry.wrapping_sub(LEADING_ENTRIES), layout.offsets.last_block);
        let block = 'found: {
            if first_entry <= last_block {
                // SAFETY: eight entries follow the last block's number, and then four samples.
                let entries =
                    unsafe { layout.data.item(layout.offsets.entries + 2 * first_entry, 0) };
                let passed =
                    window::first_past(&entries, target(DIGIT, first, index)).wrapping_sub(1);
                if passed >= window::ENTRIES - 1 {
                    rarely();
                } else if first.wrapping_add(passed) <= last_block {
                    break 'found first.wrapping_add(passed);
                }
            }
            // SAFETY: the caller's promise is the same.
            unsafe { search_span::<DIGIT>(layout, index) }
        };
        // SAFETY: the block is at most the last.
        let excess = target(DIGIT, block, index).excess(0, unsafe { layout.entry(block) });
        Job { block, index: excess.wrapping_neg() as u8 as usize }
    }
}

/// The block of an occurrence, by halving the span between its samples; at most the last block.
///
/// # Safety
/// The occurrence must exist.
#[cold]
#[inline(never)]
unsafe fn search_span<const DIGIT: bool>(layout: &PlainWords, index: usize) -> usize {
    // SAFETY: the caller's promise is the same.
    let (first, last, _) = unsafe { Select::<_, DIGIT>(layout, Portable).span(index) };
    let dropped = dropped_bits(layout.counts.len);
    let block_of = |position: u64| {
        ((position + 64) / BLOCK_BITS as u64).min(layout.offsets.last_block as u64) as usize
    };
    let high = block_of(((last + 1) << dropped) - 1);
    let mut low = block_of(first << dropped).min(high);
    let (search, mut count) = (target(DIGIT, 0, index), high - low + 1);
    while count > 1 {
        let middle = low + count / 2;
        // SAFETY: `middle` is at most `high`.
        low = select_unpredictable(
            search.is_at_most(middle, unsafe { layout.entry(middle) }),
            middle,
            low,
        );
        count -= count / 2;
    }
    low
}

impl<K: Kernel, const DIGIT: bool> Query for Select<'_, K, DIGIT> {
    type Answer = Option<usize>;
    type Probe = Probe;
    type Job = Job;
    const DECODERS: usize = 1;

    #[inline(always)]
    fn prefetch_probe(self, index: usize) {
        let Samples { offset, rate, .. } = *self.samples();
        let sample = ((index as u64).wrapping_mul(rate) >> FRACTION_BITS) as usize;
        self.0.data.prefetch_range(
            offset.wrapping_add(sample.wrapping_mul(SAMPLE_BYTES)),
            2 * SAMPLE_BYTES,
        );
    }

    #[inline(always)]
    fn probe(self, index: usize) -> Probe {
        if index >= self.samples().occurrences {
            rarely();
            return Probe { index, guess: 0 };
        }
        // SAFETY: the occurrence exists.
        Probe { index, guess: unsafe { self.guess(index) } }
    }

    #[inline(always)]
    fn prefetch_start(self, probe: Probe) {
        let offset = self.0.offsets.entries.wrapping_add(probe.guess & !1);
        self.0.data.prefetch_range(offset, 2 * window::ENTRIES);
    }

    #[inline(always)]
    unsafe fn start(self, Probe { index, guess }: Probe) -> Started<Self> {
        if index >= self.samples().occurrences {
            rarely();
            return Started::done(None);
        }
        // SAFETY: the occurrence exists.
        let job = unsafe { self.find_block(index, guess) };
        Started { is_done: false, answer: None, job, decoder: 0 }
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job) {
        self.0.data.prefetch(job.block * BLOCK_BYTES);
    }

    #[inline(always)]
    fn finish(self, Job { block, index }: Job, _: usize) -> Option<usize> {
        // SAFETY: only `find_block` makes a job with a block other than the first.
        let [first, second]: [u64; 2] = unsafe { self.0.data.item(0, block) };
        let (first, second) =
            (u64::from_le(first) ^ fill(!DIGIT), u64::from_le(second) ^ fill(DIGIT));
        let (in_first, middle) = (self.1.count_word(first), block.wrapping_mul(BLOCK_BITS));
        let (word, index, start) = select_unpredictable(
            index < in_first,
            (first, index, middle.wrapping_sub(64)),
            (second, index.wrapping_sub(in_first), middle),
        );
        Some(start.wrapping_add(self.1.select_in_word(word, index)))
    }

    #[inline(always)]
    fn answer(self, index: usize) -> Option<usize> {
        if index >= self.samples().occurrences {
            rarely();
            return None;
        }
        // SAFETY: the occurrence exists.
        let job = unsafe {
            let guess = self.guess(index);
            // The guess is mostly right, so the block arrives together with its entries.
            self.0.data.prefetch_near(guess.wrapping_mul(8).wrapping_add(8));
            self.find_block(index, guess)
        };
        self.finish(job, 0)
    }
}

#[cfg(test)]
mod tests {
    use crate::presets::Plain;

    #[test]
    fn samples_that_drop_bits_still_lead_to_every_occurrence() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for len in [1 << 14, 70_001, 3_000_000] {
            let bits: Vec<_> =
                (0..len).map(|at| rng.usize(..100) < [0, 1, 50, 100][at / 5000 % 4]).collect();
            let (vector, mut counts) = (Plain::from_iter(bits.clone()), [0; 2]);
            assert!(super::dropped_bits(len) > 0);
            for (position, bit) in bits.into_iter().enumerate() {
                let index = &mut counts[usize::from(bit)];
                assert_eq!(
                    if bit { vector.select1(*index) } else { vector.select0(*index) },
                    Some(position)
                );
                *index += 1;
            }
        }
    }
}
