//! An FM-index on whatever combination a SPEC or a file names.

use std::sync::Arc;

use rank_select_gen::Spec;

use super::registry;
use super::saved::any_structure;
use crate::backend::Cpu;
use crate::file::{Content, Image, Sealed};
use crate::fm::build::{self, Vector};
use crate::fm::searcher::Searcher;
use crate::fm::{IndexBuilder, Parts, Progress, index_queries, upgrade};
use crate::storage::{Reader, Sections};
use crate::wavelet::BitRanks;
use crate::wavelet::{Shape, Tree, Walks};
use crate::{Backend, Error};

/// An FM-index of any combination (with feature `fm` too). Its files and its queries are those of
/// [`FmIndex`](crate::fm::FmIndex).
///
/// On `plain`, `mid`, `midpe`, `entropy`, `sparse`, `runs`, and on the mpe variants at their defaults,
/// it runs the same code as `FmIndex`. Any other combination runs a slower copy, which takes its
/// constants at run time.
///
/// ```
/// use rank_select::fm::FmIndex;
/// use rank_select::any::AnyIndex;
///
/// let bytes = FmIndex::<rank_select::presets::Midpe>::new("banana")?.to_bytes();
/// let index = AnyIndex::from_bytes(&bytes)?;
/// assert_eq!((index.spec().as_str(), index.count("ana")), ("midpe,k=128,h=16", 2));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct AnyIndex {
    spec: Spec,
    sections: Sections,
    bits: Arc<dyn BitRanks>,
    tree: Arc<Tree>,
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
    let open = &|reader: &mut Reader, cpu| registry::open_bits(spec, reader, cpu);
    let sections = build(Vector {
        recipe: registry::recipe(spec),
        build_percent: spec.build_percent(),
        open,
    })?;
    Ok(Image { content: Content::FmIndex, spec: spec.to_string(), sections })
}

impl AnyIndex {
    /// [`IndexBuilder::finish`] on the combination `spec`.
    ///
    /// # Errors
    /// If `spec` is not valid or is `select_only`, or as for [`IndexBuilder::finish`].
    pub fn build(
        spec: &str,
        builder: IndexBuilder,
        progress: impl Fn(Progress),
    ) -> Result<Self, Error> {
        Self::build_on(registry::parse(spec)?, builder, &progress)
    }

    fn build_on(
        spec: Spec,
        IndexBuilder { text, options }: IndexBuilder,
        progress: &dyn Fn(Progress),
    ) -> Result<Self, Error> {
        Self::__from_image(image_on(spec, |vector| build::build(text, options, vector, progress))?)
    }

    fn open(spec: Spec, reader: &mut Reader, cpu: Cpu) -> Result<Self, Error> {
        let ((bits, tree, parts), sections) = reader.record(|reader| {
            let open_bits = |reader: &mut Reader, cpu| registry::open_bits(spec, reader, cpu);
            let bits = open_bits(reader, cpu)?;
            let tree = Arc::new(Tree::open(reader, bits.counts().len)?);
            Ok((bits, tree.clone(), Parts::open(reader, &tree, &open_bits, cpu)?))
        })?;
        Ok(Self { spec, sections, bits, tree, parts })
    }

    pub(super) fn searcher(&self) -> Searcher<'_> {
        Searcher { walks: Walks { tree: &self.tree, bits: &*self.bits }, parts: &self.parts }
    }

    /// The memory held, or mapped, in all.
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>()
            + self.tree.derived_bytes
            + self.parts.derived_bytes()
            + self.sections.size_in_bytes()
    }

    index_queries!();

    /// An index of format version 1 in the newest; `None` for any other.
    pub(super) fn upgraded(image: &Image, spec: Spec) -> Result<Option<Image>, Error> {
        let index: Self = image.share().open()?;
        if index.tree.shape == Shape::Shallow {
            return Ok(None);
        }
        let Searcher { walks, parts } = index.searcher();
        image_on(spec, |vector| upgrade::upgrade(walks, parts, vector)).map(Some)
    }
}

any_structure!(AnyIndex, FmIndex, [bits, tree, parts]);
crate::mem_size!([] AnyIndex, |index| index.size_in_bytes());
