//! Rank over a directory and a codec.

use core::marker::PhantomData;

use super::codec::{Body, Codec};
use super::directory::Directory;
use super::pipeline::{Query, Started};
use super::{Blocks, Layout};
use crate::kernel::{Kernel, rarely};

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
        unsafe { self.answer_from(position) }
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
        self.blocks.directory.prefetch_early(position / D::BLOCK_BITS);
    }

    #[inline(always)]
    fn prefetch_guess(self, position: usize) {
        self.blocks.directory.prefetch_guess(position / D::BLOCK_BITS);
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
        self.blocks.directory.prefetch_block(position / D::BLOCK_BITS);
    }

    #[inline(always)]
    unsafe fn start(self, position: usize) -> Started<Self> {
        // SAFETY: a probe is at most the length, which lies in the last block.
        let block =
            unsafe { self.blocks.directory.block_unchecked(self.kernel, position / D::BLOCK_BITS) };
        let (within, ones) = (position % D::BLOCK_BITS, block.body.ones as usize);
        Started {
            answer: A::new(
                ones != 0,
                block.rank.wrapping_add(within.wrapping_mul(ones) / D::BLOCK_BITS),
            ),
            is_done: block.is_mono,
            job: (block.rank, block.body, position),
            decoder: C::decoder(block.body),
        }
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
