//! A rank layout: a directory, a codec, and samples that let select share them.

use core::marker::PhantomData;

use super::codec::{Body, Codec, View};
use super::directory::{Block, Directory};
use super::pipeline::Query;
use super::samples::Samples;
use super::{Counts, Layout, MAX_BLOCK_BYTES, RankLayout, Select};
use crate::Error;
use crate::kernel::{Kernel, fill};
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
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let [len, ones] = reader.numbers("counts")?;
        let counts = Counts::checked(len, ones)?;
        let samples = Samples::open(reader, counts)?;
        Ok(Self {
            directory: D::open(reader, len / D::BLOCK_BITS)?,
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
}

impl<D: Directory, C: Codec> RankLayout for Blocks<D, C> {
    type Directory = D;
    type Codec = C;

    #[inline(always)]
    fn blocks(&self) -> &Self {
        self
    }
}

impl<D: Directory, C: Codec> Blocks<D, C> {
    /// The block that holds the position just past the end.
    #[inline(always)]
    pub fn last_block(&self) -> usize {
        self.counts.len / D::BLOCK_BITS
    }

    #[inline(always)]
    pub(super) fn footprint_bytes(&self) -> usize {
        self.last_block() * D::ENTRY_BYTES + self.directory.common().data.len()
    }

    /// An index past the last block gives the last block.
    #[inline(always)]
    pub fn block(&self, kernel: impl Kernel, index: usize) -> Block {
        // SAFETY: the index is at most the last block.
        unsafe { self.directory.block_unchecked(kernel, index.min(self.last_block())) }
    }

    #[inline(always)]
    pub(super) fn view<K>(&self, kernel: K, body: Body) -> View<'_, K> {
        View { kernel, data: &self.directory.common().data, block_bytes: D::BLOCK_BYTES, body }
    }

    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        self.directory.prefetch_block(position.min(self.counts.len) / D::BLOCK_BITS);
    }

    /// Writes a block's bits to the start of `out`.
    #[inline(always)]
    pub fn decode(&self, kernel: impl Kernel, block: Block, out: &mut [u8; MAX_BLOCK_BYTES]) {
        if block.is_mono {
            out[..D::BLOCK_BYTES].fill(fill(block.body.ones != 0) as u8);
        } else {
            C::decode(self.view(kernel, block.body), out);
        }
    }
}

#[cfg(feature = "matrix")]
impl<D: Directory, C: Codec> super::Census for Blocks<D, C> {
    fn block_encodings(&self) -> impl Iterator<Item = &'static str> {
        let blocks = (0..self.counts.len.div_ceil(D::BLOCK_BITS))
            .map(|index| self.block(crate::kernel::Portable, index));
        blocks.map(|block| match (block.is_mono, block.body.ones) {
            (true, 0) => "all zeros",
            (true, _) => "all ones",
            (false, _) => super::codec::encoding::name(block.body.encoding),
        })
    }
}
