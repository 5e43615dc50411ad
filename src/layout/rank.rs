//! Rank over a directory and a codec.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::replace;

use super::codec::{Body, Codec, Form};
use super::directory::Directory;
use super::pipeline::{self, Query, Started};
use super::{Blocks, Layout};
use crate::kernel::{Kernel, rarely};

/// A rank, with or without the bit at its position. The work for an unwanted bit is compiled away.
pub trait RankAnswer: Copy {
    const HAS_BIT: bool;

    fn new(bit: bool, rank: usize) -> Self;
    fn rank(self) -> usize;
}

impl RankAnswer for usize {
    const HAS_BIT: bool = false;

    #[inline(always)]
    fn rank(self) -> usize {
        self
    }

    #[inline(always)]
    fn new(_: bool, rank: usize) -> Self {
        rank
    }
}

impl RankAnswer for (bool, usize) {
    const HAS_BIT: bool = true;

    #[inline(always)]
    fn rank(self) -> usize {
        self.1
    }

    #[inline(always)]
    fn new(bit: bool, rank: usize) -> Self {
        (bit, rank)
    }
}

/// The ones before a position. Past the end the bit is zero.
pub struct Rank<'a, D, C, K, A> {
    pub(super) blocks: &'a Blocks<D, C>,
    pub(super) kernel: K,
    answer: PhantomData<A>,
}

impl<D, C, K: Copy, A> Copy for Rank<'_, D, C, K, A> {}

impl<D, C, K: Copy, A> Clone for Rank<'_, D, C, K, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, D: Directory, C: Codec, K: Kernel, A: RankAnswer> Rank<'a, D, C, K, A> {
    #[inline(always)]
    pub fn new(blocks: &'a Blocks<D, C>, kernel: K) -> Self {
        Self { blocks, kernel, answer: PhantomData }
    }

    /// # Safety
    /// `position` must be at most the length.
    #[inline(always)]
    pub unsafe fn answer_unchecked(self, position: usize) -> A {
        let directory = &self.blocks.directory;
        self.prefetch_guess(position);
        // SAFETY: the length lies in the last block.
        let block = unsafe { directory.near_end_unchecked(self.kernel, position) };
        // Unlike `start`, this works out an estimate only where it is the answer.
        if block.is_mono {
            // SAFETY: as above.
            let (bit, rank) = unsafe { directory.estimate_unchecked(block, position) };
            return A::new(bit, rank);
        }
        self.finish((block.rank, block.body, position), C::decoder(block.body))
    }
}

impl<D: Directory, C: Codec, K: Kernel, A: RankAnswer> Query for Rank<'_, D, C, K, A> {
    type Answer = A;
    type Probe = usize;
    /// The block's rank and body, and the position.
    type Job = (usize, Body, usize);
    const DECODERS: usize = C::DECODERS;

    #[inline(always)]
    fn prefetch_probe(self, position: usize) {
        self.blocks.directory.prefetch_early(position / self.blocks.block_bits());
    }

    #[inline(always)]
    fn prefetch_guess(self, position: usize) {
        self.blocks.directory.prefetch_guess(position / self.blocks.block_bits());
    }

    #[inline(always)]
    fn probe(self, position: usize) -> usize {
        let len = self.blocks.counts().len;
        if position > len {
            rarely();
            return len;
        }
        position
    }

    #[inline(always)]
    fn prefetch_start(self, position: usize) {
        self.blocks.directory.prefetch_rank(position);
    }

    #[inline(always)]
    unsafe fn start(self, position: usize) -> Started<Self> {
        // SAFETY: a probe is at most the length, which lies in the last block.
        let (block, (bit, rank)) = unsafe {
            let block = self.blocks.directory.near_end_unchecked(self.kernel, position);
            (block, self.blocks.directory.estimate_unchecked(block, position))
        };
        Started {
            answer: A::new(bit, rank),
            is_done: block.is_mono,
            job: (block.rank, block.body, position),
            decoder: C::decoder(block.body),
        }
    }

    #[inline(always)]
    fn answer(self, position: usize) -> A {
        // SAFETY: a probe is at most the length.
        unsafe { self.answer_unchecked(self.probe(position)) }
    }

    #[inline(always)]
    fn prefetch_finish(self, (_, body, position): Self::Job) {
        C::prefetch_rank(self.blocks.view(self.kernel, body), position);
    }

    #[inline(always)]
    fn finish(self, (before, body, position): Self::Job, decoder: usize) -> A {
        let (bit, rank) = C::get_rank(self.blocks.view(self.kernel, body), decoder, position);
        A::new(bit, before.wrapping_add(rank))
    }
}

/// How many queries ahead a steady batch prefetches each step. It must cover one memory latency.
const AHEAD: usize = 32;

impl<D: Directory, C: Codec, K: Kernel, A: RankAnswer> Rank<'_, D, C, K, A> {
    /// Starts a query whose block is verbatim or mono, so that finishing it needs no branch: the
    /// rank at the block's nearer end, the block's offset, and the position. A mono-block is
    /// answered here, and then counts in the block of zeros at offset 0.
    #[inline(always)]
    fn start_steady(self, argument: usize) -> [usize; 3] {
        // SAFETY: the probe is this query's.
        let Started { is_done, answer, job: (before, body, position), .. } =
            unsafe { self.start(self.probe(argument)) };
        let passed = select_unpredictable(
            position % self.blocks.block_bits() >= self.blocks.block_bits() / 2,
            body.ones as usize,
            0,
        );
        let offset = select_unpredictable(is_done, 0, body.offset);
        self.prefetch_finish((0, Body::verbatim(offset, 0), position));
        [
            select_unpredictable(is_done, answer.rank(), before.wrapping_add(passed)),
            offset,
            position,
        ]
    }

    #[inline(always)]
    fn finish_steady(self, [rank, offset, position]: [usize; 3]) -> A {
        self.finish((rank, Body::verbatim(offset, 0), position), 0)
    }

    /// Counting a verbatim block is cheaper than sorting it into a round, so layouts with no other
    /// kind run one steady loop instead.
    #[inline(always)]
    pub fn batch(self, positions: &[usize], answers: &mut [A]) {
        if positions.len() < pipeline::SHORTEST_PIPELINED || self.blocks.is_cached() {
            pipeline::one_by_one(self, positions, answers)
        } else if const { matches!(C::FORM, Form::Whole) && !A::HAS_BIT } {
            self.steady_batch(positions, answers)
        } else {
            pipeline::in_rounds(self, positions, answers)
        }
    }

    #[inline(always)]
    fn steady_batch(self, positions: &[usize], answers: &mut [A]) {
        for &position in positions.iter().take(2 * AHEAD) {
            self.prefetch_start(self.probe(position));
        }
        let mut jobs = [[0; 3]; AHEAD];
        for (job, &position) in jobs.iter_mut().zip(positions) {
            *job = self.start_steady(position);
        }
        let from = |start: usize| positions.get(start..).unwrap_or_default();
        let mut done = 0;
        for ((answer, &near), &far) in answers.iter_mut().zip(from(AHEAD)).zip(from(2 * AHEAD)) {
            self.prefetch_start(self.probe(far));
            *answer = self.finish_steady(replace(&mut jobs[done % AHEAD], self.start_steady(near)));
            done += 1;
        }
        // The end has a loop of its own, which keeps its checks out of the one above.
        for (index, answer) in answers.iter_mut().enumerate().skip(done) {
            *answer = self.finish_steady(jobs[index % AHEAD]);
            if let Some(&near) = positions.get(index + AHEAD) {
                jobs[index % AHEAD] = self.start_steady(near);
            }
        }
    }
}
