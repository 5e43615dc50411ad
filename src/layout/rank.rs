//! Rank over a directory and a codec.

use core::hint::select_unpredictable;
use core::marker::PhantomData;

use super::codec::Codec;
use super::directory::{Block, Directory};
use super::pipeline::{DONE, Query, Started};
use super::{Blocks, Layout};
use crate::kernel::Kernel;

/// A rank, with or without the bit at its position. The work for an unwanted bit is compiled away.
pub trait RankAnswer: Copy {
    fn new(bit: bool, rank: usize) -> Self;
}

impl RankAnswer for usize {
    #[inline(always)]
    fn new(_: bool, rank: usize) -> Self {
        rank
    }
}

impl RankAnswer for (bool, usize) {
    #[inline(always)]
    fn new(bit: bool, rank: usize) -> Self {
        (bit, rank)
    }
}

/// The ones before a position. Past the end the bit is zero.
pub struct Rank<'a, D, C, K, A> {
    blocks: &'a Blocks<D, C>,
    kernel: K,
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
        // SAFETY: such a position is its own probe.
        let Started { answer, job, decoder } = unsafe { self.start(position) };
        if C::DECODERS == 1 {
            // Counting a shared mono-block is cheaper than a branch that is often mispredicted.
            return self.finish(job, 0);
        }
        if decoder == DONE { answer } else { self.finish(job, decoder) }
    }
}

impl<D: Directory, C: Codec, K: Kernel, A: RankAnswer> Query for Rank<'_, D, C, K, A> {
    type Answer = A;
    type Probe = usize;
    /// The block, and the position in it.
    type Job = (Block, usize);
    const DECODERS: usize = C::DECODERS;

    #[inline(always)]
    fn probe(self, position: usize) -> usize {
        position.min(self.blocks.counts().len)
    }

    #[inline(always)]
    fn prefetch_start(self, position: usize) {
        self.blocks.directory.prefetch_block(position / D::BLOCK_BITS);
    }

    #[inline(always)]
    unsafe fn start(self, position: usize) -> Started<Self> {
        // SAFETY: a probe is at most the length, which lies in the last block.
        let block =
            unsafe { self.blocks.directory.block_unchecked(self.kernel, position / D::BLOCK_BITS) };
        let (within, ones) = (position % D::BLOCK_BITS, block.body.ones as usize);
        Started {
            answer: A::new(ones != 0, block.rank.wrapping_add(within.min(ones))),
            job: (block, within),
            decoder: select_unpredictable(
                block.body.is_mono(D::BLOCK_BYTES),
                DONE,
                C::decoder(block.body),
            ),
        }
    }

    #[inline(always)]
    fn prefetch_finish(self, (mut block, within): Self::Job, decoder: usize) {
        if C::DECODERS > 1 {
            block.body.offset =
                select_unpredictable(decoder == DONE, D::BLOCK_BYTES, block.body.offset);
        }
        C::prefetch_rank(self.blocks.view(self.kernel, block.body), within);
    }

    #[inline(always)]
    fn finish(self, (block, within): Self::Job, decoder: usize) -> A {
        let (bit, rank) =
            C::get_rank(self.blocks.view(self.kernel, block.body), decoder, within % D::BLOCK_BITS);
        A::new(bit, block.rank.wrapping_add(rank))
    }

    #[inline(always)]
    fn answer(self, position: usize) -> A {
        // SAFETY: a probe is at most the length.
        unsafe { self.answer_unchecked(self.probe(position)) }
    }
}
