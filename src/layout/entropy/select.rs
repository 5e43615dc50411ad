//! Select on `entropy`. The samples and the bases give a superblock, and its entries the two middles
//! around the occurrence. Nothing stores which of the two sides between them holds it, so the more
//! likely one is read first.

use core::hint::select_unpredictable;

use super::dictionary::MONO;
use super::keys::SIDE_BITS;
use super::side::Side;
use super::{Base, ENTRIES, ENTRY_BYTES, Entry, GROUP_BYTES, Phrases, SUPERBLOCK_BITS};
use crate::kernel::{Kernel, rarely};
use crate::layout::directory::Span;
use crate::layout::pipeline::{Query, Started};
use crate::layout::samples::Samples;

#[derive(Clone, Copy)]
pub struct Select<'a, K> {
    pub layout: &'a Phrases,
    pub kernel: K,
    pub digit: bool,
}

#[derive(Clone, Copy)]
pub struct Probe {
    base: Base,
    superblock: usize,
    /// The occurrence's number in the superblock, if it exists.
    index: Option<u16>,
}

/// A side, and the occurrence's number from that side's middle.
type Candidate = (Side, u32);

#[derive(Clone, Copy, Default)]
pub struct Job {
    candidates: [Candidate; 2],
    /// The position at which the two sides meet.
    border: usize,
}

impl Job {
    #[inline(always)]
    fn position(self, side: Side, within: u32) -> usize {
        self.border
            .wrapping_sub(usize::from(!side.is_before) * SIDE_BITS)
            .wrapping_add(within as usize)
    }
}

impl<'a, K: Kernel> Select<'a, K> {
    #[inline(always)]
    fn samples(self) -> &'a Samples {
        &self.layout.samples[usize::from(self.digit)]
    }

    /// The occurrences among `bits` bits with this many ones.
    #[inline(always)]
    fn count(self, bits: usize, ones: usize) -> usize {
        if self.digit { ones } else { bits.wrapping_sub(ones) }
    }

    /// # Safety
    /// `superblock` must be at most the last.
    #[inline(always)]
    unsafe fn count_before(self, superblock: usize) -> usize {
        // SAFETY: the caller's promise is the same.
        self.count(superblock * SUPERBLOCK_BITS, unsafe { self.layout.base(superblock) }.rank)
    }
}

impl<K: Kernel> Query for Select<'_, K> {
    type Answer = Option<usize>;
    type Probe = Probe;
    type Job = Job;
    const DECODERS: usize = 1;

    #[inline(always)]
    fn prefetch_probe(self, index: usize) {
        self.samples().prefetch(index);
    }

    #[inline(always)]
    fn probe(self, index: usize) -> Probe {
        let span = self.samples().span(index);
        let Span { first, last } = span.unwrap_or_default();
        let high = (last as usize).min(self.layout.last_superblock());
        let mut low = (first as usize).min(high);
        let mut count = high - low + 1;
        // SAFETY: no superblock here is past `high`.
        unsafe {
            // Two steps are mostly enough, and one too many changes nothing.
            loop {
                for _ in 0..2 {
                    let middle = low + count / 2;
                    low = select_unpredictable(self.count_before(middle) <= index, middle, low);
                    count -= count / 2;
                }
                if count == 1 {
                    break;
                }
            }
            let index = span.map(|_| index.wrapping_sub(self.count_before(low)) as u16);
            Probe { base: self.layout.base(low), superblock: low, index }
        }
    }

    #[inline(always)]
    fn prefetch_start(self, probe: Probe) {
        self.layout.groups.prefetch_range(probe.base.group, GROUP_BYTES + 3);
    }

    #[inline(always)]
    fn prefetch_guess(self, probe: Probe) {
        self.layout.groups.prefetch_range_near(probe.base.group, GROUP_BYTES + 3);
    }

    #[inline(always)]
    unsafe fn start(self, Probe { base, superblock, index }: Probe) -> Started<Self> {
        let Some(index) = index.map(u32::from) else {
            rarely();
            return Started::done(None);
        };
        let group: &[u8; GROUP_BYTES + 3] = self.layout.groups.array(base.group);
        let entry = |number: usize| {
            Entry(u64::from_le_bytes(group[number % ENTRIES * ENTRY_BYTES..].as_chunks().0[0]))
        };
        let before = |number: usize| {
            self.count((2 * number + 1) * SIDE_BITS, entry(number).rank() as usize) as u32
        };
        let mut last = 0;
        for step in [8, 4, 2, 1] {
            last = select_unpredictable(before(last + step) <= index, last + step, last);
        }
        let passed = last + usize::from(before(last) <= index);
        let (left, right) = (entry(last).side(base, false), entry(passed).side(base, true));
        let from_left = index.wrapping_sub(before(last));
        let from_right = before(passed).wrapping_sub(index).wrapping_sub(1);
        // Each distance counts as a share of what its side probably has.
        let share =
            |distance: u32, other: Side| (distance % 4096 + 1) * other.typical_count(self.digit);
        let is_left = (passed == ENTRIES)
            | ((passed > 0) & (share(from_left, right) <= share(from_right, left)));
        let (left, right) = ((left, from_left), (right, from_right));
        let job = Job {
            candidates: [
                select_unpredictable(is_left, left, right),
                select_unpredictable(is_left, right, left),
            ],
            border: superblock * SUPERBLOCK_BITS + passed * 2 * SIDE_BITS,
        };
        let (side, index) = job.candidates[0];
        Started {
            is_done: (side.encoding() == MONO) & (index < side.typical_count(self.digit)),
            answer: Some(job.position(side, side.mirror(index))),
            job,
            decoder: 0,
        }
    }

    #[inline(always)]
    fn prefetch_finish(self, job: Job) {
        job.candidates[0].0.prefetch(&self.layout.data, SIDE_BITS as u32);
    }

    #[inline(always)]
    fn finish(self, job: Job, _: usize) -> Option<usize> {
        let [(mut side, mut index), other] = job.candidates;
        loop {
            match side.select(self.kernel, &self.layout.data, self.digit, index) {
                Some(within) => return Some(job.position(side, within)),
                // Only a forged file has it in neither.
                None if side.is_before == other.0.is_before => return Some(job.border),
                None => (side, index) = other,
            }
        }
    }

    #[inline(always)]
    fn answer(self, index: usize) -> Option<usize> {
        let probe = self.probe(index);
        self.prefetch_guess(probe);
        // SAFETY: the probe is this query's.
        let Started { is_done, answer, job, .. } = unsafe { self.start(probe) };
        if is_done {
            return answer;
        }
        self.prefetch_finish(job);
        self.finish(job, 0)
    }
}
