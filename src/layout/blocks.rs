//! A rank layout: a directory, a codec, and samples that let select share them.

use core::marker::PhantomData;

use super::block_encoder::BlockRecipe;
use super::codec::plan::Writing;
use super::codec::{BlockView, Body, Codec, Rule};
use super::constants::{BlockSizes, Constants};
use super::directory::{Block, Directory};
use super::pipeline::Query;
use super::samples::{SHORT_RANK_SHIFT, Samples};
use super::{
    BatchAnswer, Counts, Layout, MAX_BLOCK_BYTES, RankAnswer, RankData, RankLayout, Recipe, Select,
    batches,
};
use crate::Error;
use crate::backend::{Cpu, dispatch};
use crate::kernel::{Kernel, Portable, fill};
use crate::storage::Reader;

#[derive(Clone)]
pub struct Blocks<D, C> {
    /// Opened with `last_block`.
    pub(super) directory: D,
    pub(super) samples: [Samples; 2],
    counts: Counts,
    codec: PhantomData<C>,
}

impl<D: Directory, C: Codec> Layout for Blocks<D, C> {
    type Sizes = BlockSizes;
    const FIXED: Option<BlockSizes> = D::Constants::FIXED;

    fn recipe(sizes: BlockSizes, rule: Rule) -> Recipe {
        let codec = if const { Self::FIXED.is_some() } {
            const {
                Writing::new::<C>(if let Some(sizes) = Self::FIXED {
                    sizes.block_bytes()
                } else {
                    32
                })
            }
        } else {
            Writing::new::<C>(sizes.block_bytes())
        };
        let blocks = BlockRecipe { sizes, rule, directory: D::WRITING, codec };
        Recipe { blocks: Some(blocks), ..Recipe::default() }
    }

    fn open(reader: &mut Reader, sizes: BlockSizes) -> Result<Self, Error> {
        const { assert!(D::FORM as u8 == C::FORM as u8, "the directory cannot hold the codec's blocks") };
        let sizes = D::Constants::new(sizes);
        let [len, ones] = reader.numbers("counts")?;
        let counts = Counts::checked(len, ones)?;
        let samples = Samples::open(reader, counts, SHORT_RANK_SHIFT)?;
        Ok(Self {
            directory: D::open(reader, sizes, len / 8 / sizes.get().block_bytes())?,
            samples,
            counts,
            codec: PhantomData,
        })
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        self.counts
    }

    #[inline(always)]
    fn select1(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        Select::new(self, kernel, true).answer(index)
    }

    #[inline(always)]
    fn select1_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        batches::select(self, cpu, true, indexes, answers)
    }
}

impl<D: Directory, C: Codec> RankLayout for Blocks<D, C> {
    type RankData = Self;

    #[inline(always)]
    fn rank_data(&self) -> &Self {
        self
    }
}

impl<D: Directory, C: Codec> RankData for Blocks<D, C> {
    const INLINES_RANK: bool =
        matches!(Self::FIXED, Some(sizes) if sizes.block_bytes() <= C::INLINED_BLOCK_BYTES);
    const HAS_CHEAP_WORDS: bool = true;

    #[inline(always)]
    unsafe fn rank1_unchecked<A: RankAnswer>(&self, kernel: impl Kernel, position: usize) -> A {
        self.directory.prefetch_guess(position / self.block_bits());
        // SAFETY: the length lies in the last block.
        let block = unsafe { self.directory.near_end_unchecked(kernel, position) };
        if block.is_mono {
            // SAFETY: as above.
            let (bit, rank) = unsafe { self.directory.estimate_unchecked(block, position) };
            return A::new(bit, rank);
        }
        let (bit, rank) =
            C::get_rank1(self.view(kernel, block.body), C::decoder(block.body), position);
        A::new(bit, block.rank.wrapping_add(rank))
    }

    #[inline(always)]
    fn select0(&self, kernel: impl Kernel, index: usize) -> Option<usize> {
        Select::new(self, kernel, false).answer(index)
    }

    #[inline(always)]
    fn rank1_batch<A: BatchAnswer>(&self, cpu: Cpu, positions: &[usize], answers: &mut [A]) {
        batches::rank1(self, cpu, positions, answers)
    }

    #[inline(always)]
    fn select0_batch(&self, cpu: Cpu, indexes: &[usize], answers: &mut [Option<usize>]) {
        batches::select(self, cpu, false, indexes, answers)
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.directory.prefetch_rank(position.min(self.counts.len));
    }

    #[inline(always)]
    fn estimate_rank1(&self, position: usize) -> usize {
        let (position, bits) = (position.min(self.counts.len), self.block_bits());
        let block = self.block(Portable, position / bits);
        C::prefetch_rank(self.view(Portable, block.body), position);
        block.rank.wrapping_add((position % bits).wrapping_mul(block.body.ones as usize) / bits)
    }

    #[inline(always)]
    fn footprint_bytes(&self) -> usize {
        self.last_block() * D::ENTRY_BYTES + self.directory.common().data.len()
    }

    #[inline(always)]
    fn block_bits(&self) -> usize {
        self.directory.block_bits()
    }

    #[inline(never)]
    fn decode(&self, cpu: Cpu, block: usize, out: &mut [u8; MAX_BLOCK_BYTES]) {
        dispatch!(cpu, [Avx2], |kernel| match self.block(kernel, block) {
            Block { is_mono: true, body, .. } => {
                out[..self.directory.block_bytes()].fill(fill(body.ones != 0) as u8)
            }
            Block { body, .. } => C::decode(self.view(kernel, body), out),
        })
    }
}

impl<D: Directory, C: Codec> Blocks<D, C> {
    /// The block that holds the position just past the end.
    #[inline(always)]
    pub fn last_block(&self) -> usize {
        self.counts.len / self.block_bits()
    }

    /// An index past the last block gives the last block.
    #[inline(always)]
    pub fn block(&self, kernel: impl Kernel, index: usize) -> Block {
        // SAFETY: the index is at most the last block.
        unsafe { self.directory.block_unchecked(kernel, index.min(self.last_block())) }
    }

    #[inline(always)]
    pub(super) fn view<K>(&self, kernel: K, body: Body) -> BlockView<'_, K> {
        BlockView {
            kernel,
            data: &self.directory.common().data,
            block_bytes: self.directory.block_bytes(),
            body,
        }
    }
}

#[cfg(feature = "matrix")]
impl<D: Directory, C: Codec> super::Census for Blocks<D, C> {
    fn block_encodings(&self) -> impl Iterator<Item = &'static str> {
        let blocks = (0..self.counts.len.div_ceil(self.block_bits()))
            .map(|index| self.block(Portable, index));
        let encodings = blocks.flat_map(|block| C::encodings(block.body, block.is_mono));
        encodings.map(super::codec::encoding::name)
    }
}
