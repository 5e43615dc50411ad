//! The layout of `sparse`.
//!
//! ```text
//! ones: [ the position of each one, as a sequence whose limit is the length ]
//! ```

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

pub(super) const SECTION: &str = "ones";

#[derive(Clone)]
pub struct OneList(Sequence);

impl Entries for OneList {
    #[inline(always)]
    fn starts(&self) -> &Sequence {
        &self.0
    }

    #[inline(always)]
    fn ones_before(&self, _: impl Kernel, entry: u64) -> u64 {
        entry
    }

    #[inline(always)]
    fn estimate_ones(&self, position: u64) -> u64 {
        self.0.estimate_less(position)
    }

    #[inline(always)]
    fn prefetch_entry(&self, entry: u64) {
        self.0.prefetch_get(entry);
    }
}

impl Layout for OneList {
    without_parameters!(Ones);

    #[inline]
    fn open(reader: &mut Reader, (): ()) -> Result<Self, Error> {
        let ones = Sequence::open(reader, SECTION)?;
        checked_counts(ones.limit(), ones.count()).map(|_| Self(ones))
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        Counts { len: self.0.limit() as usize, ones: self.0.count() as usize }
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        ((index as u64) < self.0.count()).then(
            #[inline(always)]
            || self.0.get(kernel, index as u64) as usize,
        )
    }

    #[inline]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        let single = |index| single::select1(self, cpu, index);
        if self.0.gets_singly(cpu) {
            return single::one_by_one(&single, indexes, answers);
        }
        in_pieces(
            (indexes, answers),
            single,
            |[indexes]| self.0.numbers(cpu, indexes, &mut []),
            |index, [one]| ((index as u64) < self.0.count()).then_some(one as usize),
        )
    }
}

impl RankLayout for OneList {
    type RankData = Self;

    #[inline(always)]
    fn rank_data(&self) -> &Self {
        self
    }

    #[inline(always)]
    fn successor1(&self, cpu: Cpu, position: usize) -> Option<usize> {
        self.0.successor(cpu, position as u64).map(|(_, one)| one as usize)
    }

    #[inline(always)]
    fn predecessor1(&self, cpu: Cpu, position: usize) -> Option<usize> {
        self.0.predecessor(cpu, position as u64).map(|(_, one)| one as usize)
    }
}

impl RankData for OneList {
    #[inline(always)]
    unsafe fn rank1_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A {
        let place = self.0.find(kernel, position as u64);
        A::new(A::HAS_BIT && self.0.is_at(kernel, place, position as u64), place.index as usize)
    }

    #[inline(always)]
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        zeros::select(self, kernel, index)
    }

    #[inline(never)]
    fn rank1_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]) {
        let search = if A::HAS_BIT { Lookup::Contains } else { Lookup::Rank };
        in_pieces(
            (positions, answers),
            |position| single::rank1(self, cpu, position),
            |[positions, bits]| self.0.search(cpu, search, positions, bits),
            |_, [rank, bit]| A::new(bit == 1, rank as usize),
        )
    }

    #[inline]
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        zeros::select_batch(self, cpu, indexes, answers)
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.0.prefetch_find(position as u64);
    }

    #[inline(always)]
    fn estimate_rank1(&self, position: usize) -> usize {
        let ones = self.0.estimate_less(position as u64);
        self.0.prefetch_around(ones, position as u64);
        ones as usize
    }

    #[inline(always)]
    fn footprint_bytes(&self) -> usize {
        self.0.footprint_bytes()
    }

    #[inline(always)]
    fn block_bits(&self) -> usize {
        BLOCK_BITS
    }

    #[inline]
    fn decode(&self, cpu: Cpu, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
        let [first, end]: [usize; 2] = [block, block + 1]
            .map(|block| single::rank1(self, cpu, block.saturating_mul(BLOCK_BITS)));
        out.fill(0);
        for first in (first..end).take(BLOCK_BITS).step_by(BUFFERED_NUMBERS) {
            let (count, mut ones) = (BUFFERED_NUMBERS.min(end - first), [0; _]);
            self.0.decode(cpu, first as u64..(first + count) as u64, &mut ones);
            ones[..count].iter().for_each(|&one| fill_run(block, one..one.saturating_add(1), out));
        }
    }

    #[inline]
    fn decode_positions(
        &self,
        vector: &dyn Decodes,
        digit: bool,
        indexes: Range<usize>,
        out: &mut NumberBuffer,
    ) {
        match digit {
            true => self.0.decode(vector.cpu(), indexes.start as u64..indexes.end as u64, out),
            false => scan::positions(vector, false, indexes, out),
        }
    }

    #[inline]
    fn decode_runs(&self, vector: &dyn Decodes, from: usize, out: &mut [Range<usize>]) -> usize {
        let cpu = vector.cpu();
        let (Counts { len, ones }, mut positions) = (self.counts(), [0; _]);
        let first = ones.min(single::rank1(self, cpu, from));
        let count = (ones - first).min(out.len()).min(BUFFERED_NUMBERS);
        self.0.decode(cpu, first as u64..(first + count) as u64, &mut positions);
        let runs = positions[..count].chunk_by(|a, b| a.wrapping_add(1) == *b);
        let runs = runs.map(|run| run[0] as usize..(run[0] as usize).wrapping_add(run.len()));
        let found = out.iter_mut().zip(runs).map(|(place, run)| *place = run).count();
        if let Some(last) = out[..found].last_mut() {
            // It may go on past the ones that were decoded.
            last.end =
                single::select0(self, cpu, last.end.wrapping_sub(first + count)).unwrap_or(len);
        }
        found
    }
}
