//! Rank over a directory and a codec.

use core::marker::PhantomData;

use super::codec::{Body, Codec};
use super::directory::Directory;
use super::pipeline::{Query, Started};
use super::{Blocks, Layout, RankData};
use crate::kernel::simd::Word;
use crate::kernel::{Kernel, rarely};

/// A rank, with or without the bit at its position. The work for an unwanted bit is compiled away.
pub trait RankAnswer: Copy + Default {
    const HAS_BIT: bool;

    fn new(bit: bool, rank: usize) -> Self;

    /// Takes the bits from the position on, of which the first `known` are right: at least one.
    #[inline(always)]
    fn with_bits(bits: u64, _known: usize, rank: usize) -> Self {
        Self::new(bits & 1 == 1, rank)
    }
}

/// What a batch answers with: a word that the lanes add to.
pub trait BatchAnswer: RankAnswer + Word {}

impl BatchAnswer for usize {}
impl BatchAnswer for RankAndBits {}

/// A rank, and the bits from its position on: at least one, and at most 16.
/// They settle the other end of a narrow range, with no second query.
///
/// ```text
/// [ rank: 40 bits | the bits | a one that ends them | zeros ]
/// ```
#[derive(Clone, Copy, Default)]
pub struct RankAndBits(u64);

impl RankAndBits {
    pub const RANK_BITS: u64 = 40;
    pub const RANK_MASK: u64 = (1 << Self::RANK_BITS) - 1;

    #[inline(always)]
    pub fn rank(self) -> usize {
        (self.0 & Self::RANK_MASK) as usize
    }

    #[cfg(feature = "fm")]
    #[inline(always)]
    pub fn bit(self) -> bool {
        (self.0 >> Self::RANK_BITS) & 1 == 1
    }
}

const _: () = assert!((super::MAX_LEN as u64) < 1 << RankAndBits::RANK_BITS);

impl Word for RankAndBits {
    #[inline(always)]
    fn widen(self) -> u64 {
        self.0
    }

    #[inline(always)]
    fn narrow(word: u64) -> Self {
        Self(word)
    }
}

impl RankAnswer for RankAndBits {
    const HAS_BIT: bool = true;

    #[inline(always)]
    fn new(bit: bool, rank: usize) -> Self {
        Self(rank as u64 | ((2 | u64::from(bit)) << Self::RANK_BITS))
    }

    #[inline(always)]
    fn with_bits(bits: u64, known: usize, rank: usize) -> Self {
        let end = 1 << known.min(16);
        Self(rank as u64 | ((end | (bits & (end - 1))) << Self::RANK_BITS))
    }
}

impl RankAnswer for usize {
    const HAS_BIT: bool = false;

    #[inline(always)]
    fn new(_: bool, rank: usize) -> Self {
        rank
    }
}

impl RankAnswer for (bool, usize) {
    const HAS_BIT: bool = true;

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
    fn prefetch_finish(self, (_, body, position): Self::Job) {
        C::prefetch_rank(self.blocks.view(self.kernel, body), position);
    }

    #[inline(always)]
    fn finish(self, (before, body, position): Self::Job, decoder: usize) -> A {
        let (bit, rank) = C::get_rank1(self.blocks.view(self.kernel, body), decoder, position);
        A::new(bit, before.wrapping_add(rank))
    }
}
