//! A bit vector whose combination is chosen at run time.

use std::sync::Arc;

use rank_select_gen::Spec;

use super::erased::{ErasedRanks, ErasedSelects};
use super::registry;
use super::saved::any_structure;
use crate::backend::Cpu;
use crate::file::{Content, Image};
use crate::layout::Ranks;
use crate::storage::{Reader, Sections};
use crate::traits::{BitVector, Ones};
use crate::{Backend, Builder, Error};

/// Any combination, named by a SPEC in the macro's syntax.
///
/// Its files are those of the generated structs, and its methods mean what they do in
/// [`RankSelect`](crate::RankSelect). A call goes through a trait object, so a single one
/// is never inlined into your loop; a batch pays for that only once.
///
/// ```
/// use rank_select::any::AnyVector;
///
/// let vector = AnyVector::from_words("mpe3, k=64", &[0b1101], 4)?;
/// assert_eq!(vector.spec(), "mpe3,k=64,h=16");
/// assert_eq!((vector.rank1(3), vector.select0(0)), (2, Some(1)));
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// # Panics
/// On a `select_only` combination, all but the counts and `select1` panic; see [`Self::has_rank`].
pub struct AnyVector {
    pub(crate) spec: Spec,
    pub(crate) sections: Sections,
    pub(crate) ranks: Option<Arc<dyn ErasedRanks>>,
    /// The table if there is one, else the rank layout.
    pub(crate) ones: Arc<dyn ErasedSelects>,
}

impl AnyVector {
    pub(super) fn open(spec: Spec, reader: &mut Reader, cpu: Cpu) -> Result<Self, Error> {
        let ((ranks, table), sections) = reader.record(|reader| {
            Ok((registry::open_ranks(spec, reader, cpu)?, registry::open_table(spec, reader, cpu)?))
        })?;
        let ones = table
            .or(ranks.clone().map(|ranks| ranks as _))
            .expect("a combination has rank or a table");
        ranks.iter().try_for_each(|ranks| Ranks::counts(&**ranks).check_same(ones.counts()))?;
        Ok(Self { spec, sections, ranks, ones })
    }

    pub(crate) fn builder_for(spec: Spec) -> Builder<Self> {
        Builder::new(registry::recipe(spec), move |sections| {
            sections.open(|reader| Self::open(spec, reader, Cpu::best()))
        })
    }

    /// Starts a build.
    ///
    /// # Errors
    /// If `spec` is not valid.
    pub fn builder(spec: &str) -> Result<Builder<Self>, Error> {
        registry::parse(spec).map(Self::builder_for)
    }

    /// Compresses the first `len` bits of `words`.
    ///
    /// # Errors
    /// If `spec` is not valid, or as for
    /// [`RankSelect::from_words`](crate::RankSelect::from_words).
    pub fn from_words(spec: &str, words: &[u64], len: usize) -> Result<Self, Error> {
        let mut builder = Self::builder(spec)?;
        builder.push_words(words, len)?;
        builder.finish()
    }

    /// See [`RankSelect::from_positions`](crate::RankSelect::from_positions).
    ///
    /// # Errors
    /// If `spec` is not valid, or as for that function.
    pub fn from_positions(
        spec: &str,
        positions: impl IntoIterator<Item = usize>,
        len: usize,
    ) -> Result<Self, Error> {
        Self::builder(spec)?.with_positions(positions, len)
    }

    /// See [`RankSelect::from_runs`](crate::RankSelect::from_runs).
    ///
    /// # Errors
    /// If `spec` is not valid, or as for that function.
    pub fn from_runs(
        spec: &str,
        runs: impl IntoIterator<Item = std::ops::Range<usize>>,
        len: usize,
    ) -> Result<Self, Error> {
        Self::builder(spec)?.with_runs(runs, len)
    }

    /// The vector that an image starts with, and the sections after it.
    pub(super) fn split_image(image: &Image) -> Result<(Self, Sections), Error> {
        let spec = registry::spec_of(image)?;
        image.sections.open(|reader| Ok((Self::open(spec, reader, Cpu::best())?, reader.rest())))
    }

    /// Whether the combination is more than `select_only`.
    #[must_use]
    pub fn has_rank(&self) -> bool {
        self.ranks.is_some()
    }

    /// The memory held, or mapped.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        let table = self.spec.table.map(|_| size_of_val(&*self.ones));
        self.sections.size_in_bytes()
            + self.ranks.as_deref().map_or(0, size_of_val)
            + table.unwrap_or(0)
    }

    #[track_caller]
    pub(crate) fn ranks(&self) -> &dyn ErasedRanks {
        self.ranks.as_deref().expect("a select_only vector answers only select1")
    }

    any_vector_methods!();
}

any_structure!(AnyVector, Vector, [ranks, ones]);

impl BitVector for AnyVector {
    forward_queries!(self => self, AnyVector);

    fn iter_ones(&self) -> Ones<'_> {
        Ones::__of(self.ranks())
    }
}

/// Panics past the end; `get` does not.
impl std::ops::Index<usize> for AnyVector {
    type Output = bool;

    #[track_caller]
    fn index(&self, position: usize) -> &bool {
        crate::bits::indexed(self.get(position), position, self.len())
    }
}

impl<'a> IntoIterator for &'a AnyVector {
    type Item = bool;
    type IntoIter = crate::bits::Bits<'a>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

crate::mem_size!([] AnyVector, |vector| size_of_val(vector) + vector.size_in_bytes());
