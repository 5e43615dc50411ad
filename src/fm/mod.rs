//! A compressed full-text index (feature `fm`).

mod build;
mod packed;
mod parts;
mod retrieve;
mod sampling;
mod search;
#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod searcher;

use std::fmt;
use std::ops::Range;

pub(crate) use parts::Parts;
pub use sampling::Sampling;
use searcher::Searcher;

use crate::file::{Content, Stored};
use crate::storage::{Buffer, Reader, Sections};
use crate::wavelet::batch::IN_FLIGHT;
use crate::wavelet::{Shape, Tree, WaveletTree};
use crate::{Backend, Error, RankSelect};

/// The rows that have a locate sample. They are sparse, which suits `mix`.
type Marks = crate::presets::MixK128H16;

/// Counts, locates and extracts in a text of any bytes, without keeping the text.
///
/// It is a Huffman-shaped [`WaveletTree`] over the Burrows–Wheeler transform, with samples.
/// The empty pattern occurs at every position, the end included.
///
/// ```
/// use rank_select::fm::FmIndex;
/// use rank_select::presets::Mpe3K128H16;
///
/// let index = FmIndex::<Mpe3K128H16>::new(b"a needle in a haystack")?;
/// assert_eq!(index.count(b"a "), 2);
/// assert_eq!(index.locate(b"needle").collect::<Vec<_>>(), [2]);
/// assert_eq!(index.extract(14..17)?, b"hay");
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
pub struct FmIndex<V> {
    bwt: WaveletTree<V>,
    pub(crate) parts: Parts,
    sections: Sections,
}

/// The Burrows–Wheeler transform of `text`, with no end marker, as the index stores it.
///
/// ```
/// assert_eq!(rank_select::fm::bwt("banana")?, b"annbaa");
/// # Ok::<(), rank_select::Error>(())
/// ```
pub fn bwt(text: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    Ok(build::transform(text.as_ref(), Sampling::COUNT_ONLY)?.bwt)
}

impl<V: RankSelect> FmIndex<V> {
    /// Indexes `text` with the default [`Sampling`].
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::with_sampling(text, Sampling::default())
    }

    /// Indexes `text` with the given steps.
    pub fn with_sampling(text: impl AsRef<[u8]>, sampling: Sampling) -> Result<Self, Error> {
        Self::with_records(text.as_ref(), sampling, &[])
    }

    /// `records` is kept for the program, which lists a FASTA file's records there.
    pub(crate) fn with_records(
        text: &[u8],
        sampling: Sampling,
        records: &[u8],
    ) -> Result<Self, Error> {
        let transform = build::transform(text, sampling)?;
        let mut sections =
            WaveletTree::<V>::new(transform.bwt, Shape::Huffman)?.__sections().clone();
        sections.append(&transform.sections);
        let mut buffer = Buffer::default();
        buffer.push(records)?;
        sections.push("records", buffer)?;
        sections.open(Self::__open)
    }

    fn searcher(&self) -> Searcher<'_> {
        Searcher { walks: self.bwt.walks(), parts: &self.parts }
    }

    /// The text's length.
    pub fn len(&self) -> usize {
        self.bwt.len()
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The steps that it was built with.
    pub fn sampling(&self) -> Sampling {
        self.parts.sampling
    }

    /// The number of occurrences of `pattern`, overlapping ones included.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> usize {
        self.search(pattern.as_ref()).len()
    }

    /// `count` of each pattern, with the searches interleaved.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn count_batch(&self, patterns: &[impl AsRef<[u8]>], counts: &mut [usize]) {
        self.searcher().count_batch(patterns, counts);
    }

    /// Where `pattern` occurs, in no particular order.
    ///
    /// # Panics
    /// If the index has no locate samples. [`Self::sampling`] tells, and [`Self::locate_batch`]
    /// returns an error instead.
    #[track_caller]
    pub fn locate<P: AsRef<[u8]>>(
        &self,
        pattern: P,
    ) -> impl Iterator<Item = usize> + use<'_, V, P> {
        if let Err(error) = searcher::require(self.sampling().locate_step, "locate") {
            panic!("{error}");
        }
        let rows = self.search(pattern.as_ref());
        rows.clone().step_by(IN_FLIGHT).flat_map(move |first| {
            let mut positions: Vec<_> = (first..rows.end).take(IN_FLIGHT).collect();
            self.searcher().resolve(&mut positions);
            positions
        })
    }

    /// `locate` of each pattern, with all searches and all occurrences interleaved.
    pub fn locate_batch(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<usize>>, Error> {
        self.searcher().locate_batch(patterns)
    }

    /// The text in `range`. A range past the end, or an index without extract samples, is an error.
    pub fn extract(&self, range: Range<usize>) -> Result<Vec<u8>, Error> {
        self.searcher().extract(range)
    }

    crate::__stored_methods!(pub);
}

impl<V: RankSelect> Stored for FmIndex<V> {
    const __CONTENT: Content = Content::FmIndex;
    const __SPEC: &'static str = V::__SPEC;
    const __DERIVED_BYTES: usize = size_of::<Tree>() + size_of::<parts::FirstRows>();

    fn __sections(&self) -> &Sections {
        &self.sections
    }

    fn __open(reader: &mut Reader) -> Result<Self, Error> {
        let ((parts, bwt), sections) = reader.record(|reader| {
            let bwt = WaveletTree::<V>::__open(reader)?;
            Ok((Parts::open(reader, &bwt.tree)?, bwt))
        })?;
        Ok(Self { bwt, parts, sections })
    }

    fn __set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.parts.marks.__set_backend(backend)?;
        self.bwt.__set_backend(backend)
    }
}

impl<V> PartialEq for FmIndex<V> {
    fn eq(&self, other: &Self) -> bool {
        self.sections == other.sections
    }
}

impl<V> Eq for FmIndex<V> {}

impl<V: RankSelect> fmt::Debug for FmIndex<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FmIndex")
            .field("sampling", &self.sampling())
            .field("bwt", &self.bwt)
            .finish()
    }
}

crate::__serde!(FmIndex<V>);
