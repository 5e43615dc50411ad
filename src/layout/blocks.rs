//! A rank layout: a directory, a codec, and samples that let select share them.

use core::marker::PhantomData;

use super::block_encoder::BlockRecipe;
use super::codec::plan::Writing;
use super::codec::{Body, Codec, Rule, View};
use super::constants::{BlockSizes, Constants};
use super::directory::{Block, Directory};
use super::pipeline::Query;
use super::samples::Samples;
use super::{Counts, Layout, MAX_BLOCK_BYTES, RankLayout, Recipe, Select, SelectBatcher};
use crate::Error;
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
        Recipe { blocks: Some(blocks), table: None }
    }

    fn open(reader: &mut Reader, sizes: BlockSizes) -> Result<Self, Error> {
        const { assert!(D::FORM as u8 == C::FORM as u8, "the directory cannot hold the codec's blocks") };
        let sizes = D::Constants::new(sizes);
        let [len, ones] = reader.numbers("counts")?;
        let counts = Counts::checked(len, ones)?;
        let samples = Samples::open(reader, counts)?;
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
    fn select1_query(&self, kernel: impl Kernel) -> impl Query<Answer = Option<usize>> {
        Select::new(self, kernel, true)
    }

    #[inline(always)]
    fn select1_batch(&self, batcher: impl SelectBatcher) {
        batcher.on_blocks(self)
    }
}

impl<D: Directory, C: Codec> RankLayout for Blocks<D, C> {
    type Directory = D;
    type Codec = C;
    const INLINES_RANK: bool =
        matches!(Self::FIXED, Some(sizes) if sizes.block_bytes() <= C::INLINED_BLOCK_BYTES);

    #[inline(always)]
    fn blocks(&self) -> &Self {
        self
    }
}

impl<D: Directory, C: Codec> Blocks<D, C> {
    #[inline(always)]
    pub fn block_bits(&self) -> usize {
        self.directory.block_bits()
    }

    /// The block that holds the position just past the end.
    #[inline(always)]
    pub fn last_block(&self) -> usize {
        self.counts.len / self.block_bits()
    }

    #[inline(always)]
    pub fn footprint_bytes(&self) -> usize {
        self.last_block() * D::ENTRY_BYTES + self.directory.common().data.len()
    }

    /// An index past the last block gives the last block.
    #[inline(always)]
    pub fn block(&self, kernel: impl Kernel, index: usize) -> Block {
        // SAFETY: the index is at most the last block.
        unsafe { self.directory.block_unchecked(kernel, index.min(self.last_block())) }
    }

    /// Whether there are so few misses to hide that prefetches cost more than they save. With debug
    /// assertions the limit is low, so that small tests reach both sides of it.
    #[inline(always)]
    pub(super) fn is_cached(&self) -> bool {
        self.footprint_bytes() < if cfg!(debug_assertions) { 1 << 11 } else { 1 << 20 }
    }

    #[inline(always)]
    pub(super) fn view<K>(&self, kernel: K, body: Body) -> View<'_, K> {
        View {
            kernel,
            data: &self.directory.common().data,
            block_bytes: self.directory.block_bytes(),
            body,
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        self.directory.prefetch_rank(position.min(self.counts.len));
    }

    /// About the ones before a position, from the directory alone. Asks for what the rank will read.
    #[inline(always)]
    pub fn estimate_rank1(&self, position: usize) -> usize {
        let (position, bits) = (position.min(self.counts.len), self.block_bits());
        let block = self.block(Portable, position / bits);
        C::prefetch_rank(self.view(Portable, block.body), position);
        block.rank.wrapping_add((position % bits).wrapping_mul(block.body.ones as usize) / bits)
    }

    /// Writes a block's bits to the start of `out`.
    #[inline(always)]
    pub fn decode(&self, kernel: impl Kernel, block: Block, out: &mut [u8; MAX_BLOCK_BYTES]) {
        if block.is_mono {
            out[..self.directory.block_bytes()].fill(fill(block.body.ones != 0) as u8);
        } else {
            C::decode(self.view(kernel, block.body), out);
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
