//! The layout of `runs`.
//!
//! ```text
//! run-starts: [ where each run of ones starts, as a sequence whose limit is the length ]
//! run-totals: [ the ones before each run, and then all of them, as a sequence with that limit ]
//! ```
//!
//! A query finds its run in one sequence, and reads that run's number in the other.

use core::ops::Range;

use super::zeros::{self, Entries};
use super::{BLOCK_BITS, checked_counts, fill_run, without_parameters};
use crate::Error;
use crate::backend::Cpu;
use crate::kernel::Kernel;
use crate::layout::elias_fano::{Lookup, Sequence, in_pieces};
use crate::layout::{
    BUFFERED_NUMBERS, BatchAnswer, Counts, Decodes, Layout, MAX_BLOCK_BYTES, NumberBuffer,
    RankAnswer, RankData, RankLayout, scan, single,
};
use crate::storage::Reader;

pub(super) const SECTIONS: [&str; 2] = ["run-starts", "run-totals"];

#[derive(Clone)]
pub struct RunList {
    starts: Sequence,
    totals: Sequence,
}

/// The rank at a position, given how many runs start at or before it, how far into the last of
/// them it is, and the ones before and through that run.
#[inline(always)]
fn rank_in_run<A: RankAnswer>(runs: u64, offset: u64, [before, through]: [u64; 2]) -> A {
    let len = if runs == 0 { 0 } else { through.wrapping_sub(before) };
    A::new(offset < len, before.wrapping_add(offset.min(len)) as usize)
}

impl Entries for RunList {
    #[inline(always)]
    fn starts(&self) -> &Sequence {
        &self.starts
    }

    #[inline(always)]
    fn ones_before(&self, kernel: impl Kernel, entry: u64) -> u64 {
        self.totals.get(kernel, entry)
    }

    #[inline(always)]
    fn estimate_ones(&self, position: u64) -> u64 {
        self.totals.estimate_get(self.starts.estimate_less(position))
    }

    #[inline(always)]
    fn prefetch_entry(&self, entry: u64) {
        self.starts.prefetch_get(entry);
        self.totals.prefetch_around(entry, self.totals.estimate_get(entry));
    }
}

impl RunList {
    /// Hands out the runs from number `first` on, with the ones before each, while `take` wants more.
    #[inline]
    fn for_each_run(
        &self,
        cpu: Cpu,
        mut first: u64,
        most: usize,
        take: &mut dyn FnMut(u64, Range<u64>) -> bool,
    ) {
        let (mut starts, mut totals, mut at_once) = ([0; _], [0; _], 4);
        let end = self.starts.count().min(first.saturating_add(most as u64));
        while first < end {
            at_once = (4 * at_once).min(BUFFERED_NUMBERS as u64 - 1).min(end - first);
            self.starts.decode(cpu, first..first + at_once, &mut starts);
            self.totals.decode(cpu, first..first + at_once + 1, &mut totals);
            for (&start, totals) in starts[..at_once as usize].iter().zip(totals.windows(2)) {
                if !take(totals[0], start..start.wrapping_add(totals[1].wrapping_sub(totals[0]))) {
                    return;
                }
            }
            first += at_once;
        }
    }
}

impl Layout for RunList {
    without_parameters!(Runs);

    #[inline]
    fn open(reader: &mut Reader, (): ()) -> Result<Self, Error> {
        let (starts, totals) =
            (Sequence::open(reader, SECTIONS[0])?, Sequence::open(reader, SECTIONS[1])?);
        if totals.count() != starts.count() + 1 {
            return Err(Error::damaged("its parts disagree on the number of runs"));
        }
        checked_counts(starts.limit(), totals.limit()).map(|_| Self { starts, totals })
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        Counts { len: self.starts.limit() as usize, ones: self.totals.limit() as usize }
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        if index >= self.counts().ones {
            return None;
        }
        let (runs, before) = self.totals.last_at_most(kernel, index as u64);
        Some(
            (self.starts.get(kernel, runs.wrapping_sub(1)).wrapping_sub(before) as usize)
                .wrapping_add(index),
        )
    }

    #[inline]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        in_pieces(
            (indexes, answers),
            |index| single::select1(self, cpu, index),
            |[numbers, befores]| {
                self.totals.search(cpu, Lookup::Predecessor, numbers, befores);
                numbers.iter_mut().for_each(|runs| *runs = runs.wrapping_sub(1));
                self.starts.numbers(cpu, numbers, &mut []);
            },
            |index, [start, before]| {
                (index < self.counts().ones)
                    .then_some((start.wrapping_sub(before) as usize).wrapping_add(index))
            },
        )
    }
}

impl RankLayout for RunList {
    type RankData = Self;

    #[inline(always)]
    fn rank_data(&self) -> &Self {
        self
    }
}

impl RankData for RunList {
    #[inline(always)]
    unsafe fn rank1_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A {
        let (runs, start) = self.starts.last_at_most(kernel, position as u64);
        rank_in_run(
            runs,
            (position as u64).wrapping_sub(start),
            self.totals.pair(kernel, runs.saturating_sub(1)),
        )
    }

    #[inline(always)]
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        zeros::select(self, kernel, index)
    }

    #[inline(never)]
    fn rank1_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]) {
        in_pieces(
            (positions, answers),
            |position| single::rank1(self, cpu, position),
            |[runs, starts, befores, throughs]| {
                self.starts.search(cpu, Lookup::Predecessor, runs, starts);
                befores
                    .iter_mut()
                    .zip(&*runs)
                    .for_each(|(last, runs)| *last = runs.saturating_sub(1));
                self.totals.numbers(cpu, befores, throughs);
            },
            |position, [runs, start, before, through]| {
                rank_in_run(runs, (position as u64).wrapping_sub(start), [before, through])
            },
        )
    }

    #[inline]
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        zeros::select_batch(self, cpu, indexes, answers)
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.starts.prefetch_find(position as u64);
    }

    #[inline(always)]
    fn estimate_rank1(&self, position: usize) -> usize {
        let runs = self.starts.estimate_less(position as u64);
        let ones = self.totals.estimate_get(runs);
        self.starts.prefetch_around(runs, position as u64);
        self.totals.prefetch_around(runs, ones);
        ones as usize
    }

    #[inline(always)]
    fn footprint_bytes(&self) -> usize {
        self.starts.footprint_bytes() + self.totals.footprint_bytes()
    }

    #[inline(always)]
    fn block_bits(&self) -> usize {
        BLOCK_BITS
    }

    #[inline]
    fn decode(&self, cpu: Cpu, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
        let [first, end] =
            [block, block + 1].map(|block| self.starts.rank(cpu, block as u64 * BLOCK_BITS as u64));
        out.fill(0);
        let most = end.wrapping_sub(first).min(BLOCK_BITS) + usize::from(first > 0);
        self.for_each_run(cpu, first.saturating_sub(1) as u64, most, &mut |_, run| {
            fill_run(block, run, out);
            true
        });
    }

    #[inline]
    fn decode_positions(
        &self,
        vector: &dyn Decodes,
        digit: bool,
        indexes: Range<usize>,
        out: &mut NumberBuffer,
    ) {
        if !digit {
            return scan::positions(vector, false, indexes, out);
        }
        let cpu = vector.cpu();
        let first = self.totals.predecessor(cpu, indexes.start as u64).map_or(0, |(run, _)| run);
        let mut places = out[..indexes.len()].iter_mut();
        self.for_each_run(cpu, first as u64, indexes.len(), &mut |before, run| {
            let start = run.start.wrapping_add((indexes.start as u64).saturating_sub(before));
            (start..run.end).zip(&mut places).for_each(|(one, place)| *place = one);
            places.len() > 0
        });
    }

    #[inline]
    fn later_run(&self, cpu: Cpu, from: usize, skipped: usize) -> Option<usize> {
        let run = self.starts.rank(cpu, from as u64).saturating_add(skipped);
        Some(self.starts.number(cpu, run).map_or(self.counts().len, |start| start as usize))
    }

    #[inline]
    fn decode_runs(&self, vector: &dyn Decodes, from: usize, out: &mut [Range<usize>]) -> usize {
        let cpu = vector.cpu();
        let mut count = 0;
        self.for_each_run(
            cpu,
            self.starts.rank(cpu, from as u64) as u64,
            out.len(),
            &mut |_, run| {
                out[count] = run.start as usize..run.end as usize;
                count += 1;
                true
            },
        );
        count
    }
}
