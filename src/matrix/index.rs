//! An FM-index on whatever combination a SPEC or a file names.

use std::sync::Arc;

use rank_select_gen::Spec;

use super::inspect::Inspect;
use super::{AnyVector, registry};
use crate::file::{Content, Image};
use crate::fm::build::{self, Progress, Text, Vector};
use crate::fm::searcher::Searcher;
use crate::fm::{Options, Parts, upgrade};
use crate::storage::{Reader, Sections, try_filled};
use crate::vector::BitRanks;
use crate::wavelet::{Shape, Tree, Walks};
use crate::{Builder, Error};

pub struct AnyIndex {
    bits: Arc<dyn BitRanks>,
    tree: Box<Tree>,
    parts: Parts,
}

/// The file of an index whose sections `build` makes on the vector that it is given.
fn image_on(
    spec: Spec,
    build: impl FnOnce(Vector) -> Result<Sections, Error>,
) -> Result<Image, Error> {
    if spec.select_only {
        return Err(Error::invalid("an FM-index needs rank, which `select_only` lacks"));
    }
    let (text, open) = (spec.to_string(), &|reader: &mut Reader| registry::open_bits(spec, reader));
    let sections =
        build(Vector { spec: &text, builder: Builder::new(registry::recipe(spec), Ok), open })?;
    Ok(Image { content: Content::FmIndex, spec: text, sections })
}

impl AnyIndex {
    pub fn build(
        text: Text,
        options: Options,
        spec: Spec,
        progress: &dyn Fn(Progress),
    ) -> Result<Image, Error> {
        image_on(spec, |vector| build::build(text, options, vector, progress))
    }

    pub fn from_image(image: &Image) -> Result<Self, Error> {
        image.check_content(Content::FmIndex, &image.spec)?;
        let (vector, rest) = AnyVector::split_image(image)?;
        let bits = image.sections.open(|reader| {
            registry::open_bits(vector.spec, reader).inspect(|_| drop(reader.rest()))
        })?;
        rest.open(|reader| {
            let tree = Box::new(Tree::open(reader, vector.len())?);
            Ok(Self { bits, parts: Parts::open(reader, &tree)?, tree })
        })
    }

    pub fn searcher(&self) -> Searcher<'_> {
        Searcher { walks: Walks { tree: &self.tree, bits: &*self.bits }, parts: &self.parts }
    }

    /// An index of format version 1 in the newest; `None` if it is in that already.
    pub(super) fn upgraded(
        image: &Image,
        vector: &AnyVector,
        spec: Spec,
    ) -> Result<Option<Image>, Error> {
        let Self { tree, parts, .. } = Self::from_image(image)?;
        if tree.shape == Shape::Shallow {
            return Ok(None);
        }
        let mut words = try_filled(0, vector.len().div_ceil(64))?;
        words.iter_mut().zip(vector.words()).for_each(|(place, word)| *place = word);
        image_on(spec, |vector| upgrade::upgrade(&tree, words, &parts, vector)).map(Some)
    }
}

/// The shape and the number of symbols of the tree in a wavelet tree's or an index's file.
pub fn open_tree_of(image: &Image) -> Result<(Shape, usize), Error> {
    let (vector, rest) = AnyVector::split_image(image)?;
    rest.open(|reader| {
        let tree = Tree::open(reader, vector.len())?;
        if image.content == Content::FmIndex {
            reader.rest();
        }
        Ok((tree.shape, tree.symbols))
    })
}
