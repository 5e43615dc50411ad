//! A compressed index that finds any string in a text (feature `fm`).
//!
//! An FM-index sorts all suffixes of the text. Those that start with a pattern are then neighbours, and
//! two ranks for each of the pattern's bytes find them. So counting takes time that follows the
//! pattern's length, whatever the text's. The index keeps only the byte before each suffix, which
//! compresses well, and it can give any part of the text back.
//!
//! Start with [`FmIndex`]. [`Options`] and [`Sampling`] trade its size against the speed of finding
//! positions, [`IndexBuilder`] takes a text in pieces, and [`Search`] allows mismatches. With feature
//! `regex`, a `Pattern` ignores case, keeps to whole words, is a regular expression or allows edits.

mod backward;
pub(crate) mod build;
mod cursor;
mod decoder;
mod extract;
mod index_builder;
mod inner_samples;
mod locate;
mod matches;
mod methods;
mod options;
mod overlap;
mod parts;
#[cfg(feature = "regex")]
pub(crate) mod pattern;
mod record_set;
mod sample_walks;
mod sampling;
mod search;
pub(crate) mod searcher;
mod steps;
mod two_way;
#[cfg(feature = "matrix")]
pub(crate) mod upgrade;

use std::fmt;

pub use build::Progress;
use build::Text;
pub use cursor::Cursor;
pub use decoder::Decoder;
pub use index_builder::IndexBuilder;
pub use matches::Match;
pub(crate) use methods::index_queries;
pub use options::Options;
pub use overlap::Overlap;
pub(crate) use parts::Parts;
pub use parts::records::Record;
use parts::reverse;
#[cfg(feature = "regex")]
pub use pattern::{Matches, Pattern, PatternOptions, Plan};
pub use sampling::Sampling;
pub use search::{Hit, Search, Strand, reverse_complement};
use searcher::Searcher;
pub use two_way::TwoWayCursor;

use crate::backend::Cpu;
use crate::file::{self, Content, Stored};
use crate::storage::{Reader, Sections};
use crate::wavelet::{Walks, WaveletTree};
use crate::{Backend, Error, RankSelect};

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
pub struct FmIndex<V> {
    bwt: WaveletTree<V>,
    parts: Parts,
    sections: Sections,
    /// Kept here since `Clone` may not ask more of `V` than it does.
    copy_if_borrowed: fn(&Self) -> Option<Self>,
}

/// The Burrows–Wheeler transform of `text`, with no end marker, as the index stores it.
///
/// ```
/// assert_eq!(rank_select::fm::bwt("banana")?, b"annbaa");
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// # Errors
/// If the text is too long, or if memory runs out.
pub fn bwt(text: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    build::bwt(text.as_ref())
}

impl<V: RankSelect> FmIndex<V> {
    /// Indexes `text` with the default [`Sampling`].
    ///
    /// # Errors
    /// If the text is too long, or if memory runs out.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::with_sampling(text, Sampling::default())
    }

    /// Indexes `text` with the given steps.
    ///
    /// # Errors
    /// As for [`Self::new`].
    pub fn with_sampling(text: impl AsRef<[u8]>, sampling: Sampling) -> Result<Self, Error> {
        Self::with_options(text, Options::new().sampling(sampling))
    }

    /// Indexes `text` with the given options.
    ///
    /// # Errors
    /// If an option is out of its range, if the limit on memory is too small, or as for
    /// [`Self::new`].
    pub fn with_options(text: impl AsRef<[u8]>, options: Options) -> Result<Self, Error> {
        Self::build(Text::borrowed(text.as_ref()), options, &|_| ()).map_err(Error::generalized)
    }

    /// Indexes named texts. No match spans two of them.
    ///
    /// They lie in a row, with one position between each two. That holds a byte that none of them
    /// has, a line feed if possible.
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
    ///
    /// # Errors
    /// If the records use all 256 byte values, or as for [`Self::with_options`].
    pub fn from_records(
        records: impl IntoIterator<Item = (impl AsRef<[u8]>, impl AsRef<[u8]>)>,
        options: Options,
    ) -> Result<Self, Error> {
        let mut builder = IndexBuilder::new(options);
        for (name, bytes) in records {
            builder.start_record(name)?;
            builder.push(bytes)?;
        }
        builder.finish(|_| ()).map_err(Error::generalized)
    }

    /// Indexes the records of a FASTA or FASTQ file, packed or not, in upper case and without line
    /// breaks (feature `formats`). [`IndexBuilder`] takes several files, and reports warnings.
    ///
    /// ```
    /// use rank_select::fm::{FmIndex, Options};
    /// use rank_select::presets::Midpe;
    ///
    /// let index = FmIndex::<Midpe>::from_fasta(&b">chr1 notes\ngatt\naca\n"[..], Options::new())?;
    /// assert_eq!((index.count("TTAC"), index.records().next().unwrap().name), (1, &b"chr1"[..]));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or has no record. Signs that data is lost, such as
    /// BGZF without its last block, are errors too; [`IndexBuilder::push_fasta`] only warns of them.
    #[cfg(feature = "formats")]
    pub fn from_fasta(reader: impl std::io::Read, options: Options) -> Result<Self, Error> {
        let mut builder = IndexBuilder::new(options);
        crate::formats::refusing_loss(|warn| builder.push_fasta(reader, warn))?;
        builder.finish(|_| ())
    }

    fn build(text: Text, options: Options, progress: &dyn Fn(Progress)) -> Result<Self, Error> {
        build::build(text, options, build::Vector::of::<V>(), progress)?.open(Self::open)
    }

    fn searcher(&self) -> Searcher<'_> {
        Searcher {
            walks: Walks { tree: &self.bwt.tree, bits: self.bwt.ranks() },
            parts: &self.parts,
        }
    }

    index_queries!(V);
    stored_methods!();
}

impl<V: RankSelect> Stored for FmIndex<V> {
    const CONTENT: Content = Content::FmIndex;
    const SPEC: &'static str = V::__SPEC;

    fn derived_bytes(&self) -> usize {
        self.bwt.derived_bytes() + self.parts.derived_bytes()
    }

    fn sections(&self) -> &Sections {
        &self.sections
    }

    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let ((parts, bwt), sections) = reader.record(|reader| {
            let bwt = WaveletTree::<V>::open(reader)?;
            Ok((Parts::open(reader, &bwt.tree, &reverse::open_bits::<V>, Cpu::best())?, bwt))
        })?;
        let copy_if_borrowed =
            |index: &Self| file::copy_if_borrowed(index, index.bwt.bits().backend());
        Ok(Self { bwt, parts, sections, copy_if_borrowed })
    }

    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.parts.set_backend(&reverse::open_bits::<V>, Cpu::new(backend)?)?;
        self.bwt.set_backend(backend)
    }
}

impl<V: Clone> Clone for FmIndex<V> {
    fn clone(&self) -> Self {
        let Self { bwt, parts, sections, copy_if_borrowed } = self;
        copy_if_borrowed(self).unwrap_or_else(|| Self {
            bwt: bwt.clone(),
            parts: parts.clone(),
            sections: sections.clone(),
            ..*self
        })
    }
}

impl<V: RankSelect> fmt::Debug for FmIndex<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FmIndex")
            .field("sampling", &self.sampling())
            .field("bytes", &self.size_in_bytes())
            .field("bwt", &self.bwt)
            .finish()
    }
}

crate::stored_traits!(FmIndex<V>);
