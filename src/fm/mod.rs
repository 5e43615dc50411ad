//! A compressed full-text index (feature `fm`).

#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod build;
mod cursor;
#[cfg(feature = "cli")]
#[allow(missing_docs, reason = "public only for the program")]
mod inexact;
mod options;
mod packed;
mod parts;
mod records;
mod retrieve;
mod sampling;
mod search;
#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod searcher;
mod starts;
mod steps;
#[cfg(feature = "matrix")]
pub(crate) mod upgrade;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use build::Text;
pub use cursor::Cursor;
pub use options::Options;
pub(crate) use parts::Parts;
pub use records::Record;
pub use sampling::Sampling;
use searcher::Searcher;

use crate::file::{Content, Stored};
use crate::storage::{Reader, Sections};
use crate::vector::{BitRanks, Core};
use crate::wavelet::{Walks, WaveletTree};
use crate::{Backend, Error, RankSelect};

/// The rows that have a locate sample. They are sparse, which suits `mix`.
type Marks = crate::presets::MixK128H16;

/// Counts, locates and extracts in a text of any bytes, without keeping the text.
///
/// It is a shallow [`WaveletTree`] over the Burrows–Wheeler transform, with samples and a table of
/// short patterns.
/// The empty pattern occurs at every position, the end included.
///
/// ```
/// use rank_select::fm::FmIndex;
/// use rank_select::presets::MidpeK128H16;
///
/// let index = FmIndex::<MidpeK128H16>::new(b"a needle in a haystack")?;
/// assert_eq!(index.count(b"a "), 2);
/// assert_eq!(index.locate(b"needle").collect::<Vec<_>>(), [2]);
/// assert_eq!(index.extract(14..17)?, b"hay");
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
pub struct FmIndex<V> {
    bwt: WaveletTree<V>,
    parts: Parts,
    sections: Sections,
}

/// The Burrows–Wheeler transform of `text`, with no end marker, as the index stores it.
///
/// ```
/// assert_eq!(rank_select::fm::bwt("banana")?, b"annbaa");
/// # Ok::<(), rank_select::Error>(())
/// ```
pub fn bwt(text: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    build::bwt(text.as_ref())
}

impl<V: RankSelect> FmIndex<V> {
    /// Indexes `text` with the default [`Sampling`].
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::with_sampling(text, Sampling::default())
    }

    /// Indexes `text` with the given steps.
    pub fn with_sampling(text: impl AsRef<[u8]>, sampling: Sampling) -> Result<Self, Error> {
        Self::with_options(text, Options::new().sampling(sampling))
    }

    /// Indexes `text` with the given options.
    pub fn with_options(text: impl AsRef<[u8]>, options: Options) -> Result<Self, Error> {
        Self::build(Text::borrowed(text.as_ref()), options)
    }

    /// Indexes named texts. No match spans two of them.
    ///
    /// They lie in a row, with one position between each two. That holds a byte that none of them
    /// has, a line feed if possible; if there is no such byte, this is an error.
    ///
    /// ```
    /// use rank_select::fm::{FmIndex, Options};
    /// use rank_select::presets::MidpeK128H16;
    ///
    /// let texts = [("chr1", "GATT"), ("chr2", "ACAT")];
    /// let index = FmIndex::<MidpeK128H16>::from_records(texts, Options::new())?;
    /// assert_eq!((index.records().len(), index.count("TTAC")), (2, 0));
    /// let (record, offset) = index.record_at(index.locate("CA").next().unwrap()).unwrap();
    /// assert_eq!((record.name, offset), (&b"chr2"[..], 1));
    /// assert_eq!(index.extract(record.range)?, b"ACAT");
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    pub fn from_records(
        records: impl IntoIterator<Item = (impl AsRef<[u8]>, impl AsRef<[u8]>)>,
        options: Options,
    ) -> Result<Self, Error> {
        let mut text = Text::new(options.memory, false);
        for (name, bytes) in records {
            text.start_record(name.as_ref())?;
            text.push(bytes.as_ref())?;
        }
        Self::build(text, options)
    }

    fn build(text: Text, options: Options) -> Result<Self, Error> {
        let open = &|reader: &mut Reader| -> Result<Arc<dyn BitRanks>, Error> {
            Ok(Arc::new(Core::<V::__Layout>::open(reader)?))
        };
        let vector = build::Vector { spec: V::__SPEC, builder: V::__section_builder(), open };
        build::build(text, options, vector, &|_| ())?.open(Self::__open)
    }

    fn searcher(&self) -> Searcher<'_> {
        let Walks { tree, bits } = self.bwt.walks();
        Searcher { walks: Walks { tree, bits }, parts: &self.parts }
    }

    /// The empty pattern, to extend a symbol at a time.
    pub fn cursor(&self) -> Cursor<'_> {
        self.searcher().cursor()
    }

    /// The named texts, in order. An index of one plain text has none.
    pub fn records(
        &self,
    ) -> impl ExactSizeIterator<Item = Record<'_>> + DoubleEndedIterator + Clone {
        self.searcher().records()
    }

    /// The record that a position lies in, or is the end of, and the offset in it.
    pub fn record_at(&self, position: usize) -> Option<(Record<'_>, usize)> {
        self.searcher().record_at(position)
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
        self.searcher().search(pattern.as_ref()).len()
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
        self.searcher().locate(self.searcher().search(pattern.as_ref()))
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

    fn __derived_bytes(&self) -> usize {
        self.bwt.__derived_bytes() + steps::Rows::HEAP_BYTES
    }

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
