//! An FM-index on whatever combination its file names, for the program.

use std::sync::Arc;

use super::inspect::Inspect;
use super::{AnyVector, registry};
use crate::Error;
use crate::file::{Content, Image, Stored};
use crate::fm::searcher::Searcher;
use crate::fm::{FmIndex, Parts, Sampling};
use crate::presets::Mpe2K128H16;
use crate::vector::BitRanks;
use crate::wavelet::batch::Walks;
use crate::wavelet::{Shape, Tree, open_tree};

pub struct AnyIndex {
    bits: Arc<dyn BitRanks>,
    tree: Box<Tree>,
    parts: Parts,
}

impl AnyIndex {
    /// The file of an index on mpe2, and the memory that it takes once loaded.
    pub fn build(text: &[u8], sampling: Sampling, records: &[u8]) -> Result<(Image, usize), Error> {
        let index = FmIndex::<Mpe2K128H16>::with_records(text, sampling, records)?;
        Ok((index.__image(), index.size_in_bytes()))
    }

    pub fn from_image(image: &Image) -> Result<Self, Error> {
        image.check_content(Content::FmIndex, &image.spec)?;
        let (vector, rest) = AnyVector::split_image(image)?;
        let bits = image.sections.open(|reader| {
            let bits = registry::open_bits(vector.spec, reader);
            reader.rest();
            bits
        })?;
        rest.open(|reader| {
            let tree = Box::new(open_tree(reader, vector.len())?.1);
            Ok(Self { bits, parts: Parts::open(reader, &tree)?, tree })
        })
    }

    pub fn searcher(&self) -> Searcher<'_> {
        Searcher { walks: Walks { tree: &self.tree, bits: &*self.bits }, parts: &self.parts }
    }
}

/// The shape and the number of symbols of the tree in a wavelet tree's or an index's file.
pub fn open_tree_of(image: &Image) -> Result<(Shape, usize), Error> {
    let (vector, rest) = AnyVector::split_image(image)?;
    rest.open(|reader| {
        let (shape, tree) = open_tree(reader, vector.len())?;
        if image.content == Content::FmIndex {
            reader.rest();
        }
        Ok((shape, tree.symbols))
    })
}
