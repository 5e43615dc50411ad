//! A bit vector whose combination is chosen at run time (feature `matrix`).
//!
//! It takes every SPEC that the macro does. The presets and the tuner's candidates run on the same
//! code as the macro's structs; the others share a copy of their layout that is a little slower.
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, reason = "the tuner and the program use the rest")
)]

mod convert;
mod erased;
#[cfg(feature = "fm")]
#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod index;
#[allow(missing_docs, reason = "public only for the program")]
pub(crate) mod inspect;
mod registry;
pub(crate) mod timed;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use convert::convert;
use erased::{ErasedRanks, ErasedSelects};
use inspect::Inspect;
use rank_select_gen::Spec;

use crate::backend::Cpu;
use crate::file::Image;
use crate::storage::{Reader, Sections};
use crate::vector::{HasRanks, HasSelects, Ranks, Selects};
use crate::{Backend, Builder, Error};

/// Any combination, named by a SPEC in the macro's syntax.
///
/// Its files are those of the generated structs, and its methods mean what they do in
/// [`RankSelect`](crate::RankSelect). Each call costs one indirect jump more.
///
/// ```
/// use rank_select::matrix::AnyVector;
///
/// let vector = AnyVector::from_words("mpe3, k=64", &[0b1101], 4)?;
/// assert_eq!(vector.spec(), "mpe3,k=64,h=16");
/// assert_eq!((vector.rank1(3), vector.select0(0)), (2, Some(1)));
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// # Panics
/// `get`, the ranks and `select0` panic on a `select_only` combination; see [`Self::has_rank`].
#[derive(Clone)]
pub struct AnyVector {
    spec: Spec,
    sections: Sections,
    ranks: Option<Arc<dyn ErasedRanks>>,
    /// The table if there is one, else the rank layout.
    ones: Arc<dyn ErasedSelects>,
}

impl AnyVector {
    fn open(spec: Spec, reader: &mut Reader) -> Result<Self, Error> {
        Self::open_on(spec, reader, Cpu::best())
    }

    fn open_on(spec: Spec, reader: &mut Reader, cpu: Cpu) -> Result<Self, Error> {
        let ((ranks, table), sections) = reader.record(|reader| {
            Ok((registry::open_ranks(spec, reader, cpu)?, registry::open_table(spec, reader, cpu)?))
        })?;
        let ones = table
            .or(ranks.clone().map(|ranks| ranks as _))
            .expect("a combination has rank or a table");
        ranks.iter().try_for_each(|ranks| ranks.counts().check_same(ones.counts()))?;
        Ok(Self { spec, sections, ranks, ones })
    }

    pub(crate) fn builder_for(spec: Spec) -> Builder<Self> {
        Builder::new(registry::recipe(spec), move |sections| {
            sections.open(|reader| Self::open(spec, reader))
        })
    }

    /// Starts a build.
    pub fn builder(spec: &str) -> Result<Builder<Self>, Error> {
        registry::parse(spec).map(Self::builder_for)
    }

    /// Compresses the first `len` bits of `words`.
    pub fn from_words(spec: &str, words: &[u64], len: usize) -> Result<Self, Error> {
        let mut builder = Self::builder(spec)?;
        builder.push_words(words, len)?;
        builder.finish()
    }

    /// Reads a vector's file, of whatever combination.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_image(&Image::load(path.as_ref())?)
    }

    /// Opens a vector's file without copying it.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while this value or a clone of it lives.
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self, Error> {
        // SAFETY: the caller's promise is the same.
        Self::from_image(&unsafe { Image::map(path.as_ref()) }?)
    }

    /// Writes the file that the generated struct would.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.image().save(path.as_ref())
    }

    /// Forces a back end. One that this CPU lacks is an error.
    pub fn with_backend(self, backend: Backend) -> Result<Self, Error> {
        self.sections.open(|reader| Self::open_on(self.spec, reader, Cpu::new(backend)?))
    }

    /// The combination, with every default written out.
    pub fn spec(&self) -> String {
        self.spec.to_string()
    }

    /// Whether the combination is more than `select_only`.
    pub fn has_rank(&self) -> bool {
        self.ranks.is_some()
    }

    /// The memory held, or mapped.
    pub fn size_in_bytes(&self) -> usize {
        let table = self.spec.table.map(|_| size_of_val(&*self.ones));
        self.sections.size_in_bytes()
            + self.ranks.as_deref().map_or(0, size_of_val)
            + table.unwrap_or(0)
    }

    #[track_caller]
    fn ranks(&self) -> &dyn ErasedRanks {
        self.ranks.as_deref().expect("a select_only vector answers only select1")
    }

    crate::__queries!(counts, pub);
    crate::__queries!(single_select1, pub);
    crate::__queries!(select1_batches, pub);
    crate::__queries!(single_ranks, pub);
    crate::__queries!(rank_batches, pub);
}

impl HasSelects for AnyVector {
    fn __selects(&self) -> &(impl Selects + ?Sized) {
        &*self.ones
    }
}

impl HasRanks for AnyVector {
    #[track_caller]
    fn __ranks(&self) -> &(impl Ranks + ?Sized) {
        self.ranks()
    }
}

impl fmt::Debug for AnyVector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyVector")
            .field("spec", &self.spec())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
