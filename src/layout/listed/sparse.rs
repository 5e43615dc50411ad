//! The layout of `sparse`.
//!
//! ```text
//! ones: [ the position of each one, as a sequence whose limit is the length ]
//! ```

use core::ops::Range;

use super::{
    BLOCK_BITS, PIECE, checked_counts, estimate_select0, fill_run, partition_near,
    without_parameters,
};
use crate::Error;
use crate::backend::{Cpu, dispatch};
use crate::kernel::Kernel;
use crate::layout::elias_fano::{Find, Get, Sequence};
use crate::layout::pipeline::{self, Query};
use crate::layout::{
    BUFFERED_NUMBERS, BatchAnswer, Counts, Layout, MAX_BLOCK_BYTES, NumberBuffer, RankAnswer,
    RankData, RankLayout, scan, single,
};
use crate::storage::Reader;

pub(super) const SECTION: &str = "ones";

#[derive(Clone)]
pub struct OneList(Sequence);

impl OneList {
    #[inline(always)]
    fn select_query(
        &self,
        kernel: impl Kernel,
    ) -> impl Query<Argument = usize, Answer = Option<usize>> {
        let ones = &self.0;
        Get::new(
            ones,
            kernel,
            #[inline(always)]
            |index| index as u64,
            #[inline(always)]
            move |index, place| {
                ((index as u64) < ones.count()).then_some(ones.number_at(kernel, place) as usize)
            },
        )
    }

    #[inline(always)]
    fn rank_query<A: RankAnswer>(
        &self,
        kernel: impl Kernel,
    ) -> impl Query<Argument = usize, Answer = A> {
        let ones = &self.0;
        Find::<false, _, _, _, _>::new(
            ones,
            kernel,
            #[inline(always)]
            |position| position as u64,
            #[inline(always)]
            move |position, place| {
                A::new(
                    A::HAS_BIT && ones.is_at(kernel, place, position as u64),
                    place.index as usize,
                )
            },
        )
    }

    #[inline(always)]
    fn estimate_select0(&self, index: usize) -> usize {
        estimate_select0(
            self.counts(),
            index,
            #[inline(always)]
            |position| self.0.estimate_less(position),
        ) as usize
    }

    /// Zero number `index`, given about how many ones precede it.
    #[inline(always)]
    fn select0_near(&self, kernel: impl Kernel, index: usize, guess: usize) -> Option<usize> {
        let ones = partition_near(
            guess as u64,
            self.0.count(),
            #[inline(always)]
            |one| self.0.get(kernel, one).wrapping_sub(one) <= index as u64,
        );
        (index < self.counts().of(false)).then_some(index.wrapping_add(ones as usize))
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
        self.select_query(kernel).answer(index)
    }

    #[inline]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        dispatch!(cpu, [Avx512, Avx2], |kernel| pipeline::batch(
            self.select_query(kernel),
            indexes,
            answers
        ))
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
    unsafe fn rank_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A {
        self.rank_query(kernel).answer(position)
    }

    #[inline(always)]
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        let guess = self.rank_query(kernel).answer(self.estimate_select0(index));
        self.select0_near(kernel, index, guess)
    }

    #[inline(never)]
    fn rank_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]) {
        dispatch!(cpu, [Avx512, Avx2], |kernel| pipeline::batch(
            self.rank_query(kernel),
            positions,
            answers
        ))
    }

    #[inline]
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        let (mut positions, mut guesses) = ([0; PIECE], [0; PIECE]);
        for (indexes, answers) in indexes.chunks(PIECE).zip(answers.chunks_mut(PIECE)) {
            let guesses = &mut guesses[..indexes.len()];
            positions
                .iter_mut()
                .zip(indexes)
                .for_each(|(place, &index)| *place = self.estimate_select0(index));
            self.rank_batch(cpu, &positions[..indexes.len()], guesses);
            guesses.iter().for_each(|&guess| self.0.prefetch_get(guess as u64));
            dispatch!(cpu, [Avx2], |kernel| {
                for ((answer, &index), &guess) in answers.iter_mut().zip(indexes).zip(&*guesses) {
                    *answer = self.select0_near(kernel, index, guess);
                }
            })
        }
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
        let [first, end] = [block, block + 1]
            .map(|block| single::rank1(self, cpu, block.saturating_mul(BLOCK_BITS)));
        out.fill(0);
        for first in (first..end).take(BLOCK_BITS).step_by(BUFFERED_NUMBERS) {
            let (count, mut ones) = (BUFFERED_NUMBERS.min(end - first), [0; _]);
            self.decode_positions(cpu, true, first..first + count, &mut ones);
            ones[..count].iter().for_each(|&one| fill_run(block, one..one.saturating_add(1), out));
        }
    }

    #[inline]
    fn decode_positions(
        &self,
        cpu: Cpu,
        digit: bool,
        indexes: Range<usize>,
        out: &mut NumberBuffer,
    ) {
        match digit {
            true => self.0.decode(cpu, indexes.start as u64..indexes.end as u64, out),
            false => scan::positions(&(self, cpu), false, indexes, out),
        }
    }

    #[inline]
    fn decode_runs(&self, cpu: Cpu, from: usize, out: &mut [Range<usize>]) -> usize {
        let (Counts { len, ones }, mut positions) = (self.counts(), [0; _]);
        let first = single::rank1(self, cpu, from).min(ones);
        let count = (ones - first).min(out.len()).min(BUFFERED_NUMBERS);
        self.decode_positions(cpu, true, first..first + count, &mut positions);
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
