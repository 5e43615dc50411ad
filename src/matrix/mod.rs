//! A bit vector whose combination is chosen at run time (feature `matrix`).
//!
//! The matrix holds every variant with each `k` and with `h` = 16 or 32, and the select tables
//! (`l`, `thr`) = (128, 4096), (256, 8192) and (512, 8192), alone or beside rank.
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, reason = "the tuner and the program use the rest")
)]

mod convert;
mod erased;
mod registry;
pub(crate) mod timed;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use convert::convert;
use erased::{ErasedRank, ErasedSelect};
pub(crate) use registry::Combination;
use timed::{Mode, Operation};

use crate::file::{Content, Image};
use crate::storage::{Reader, Sections};
use crate::{Backend, Builder, Error};

/// Any combination in the matrix, named by a SPEC in the macro's syntax.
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
    combination: Combination,
    sections: Sections,
    rank: Option<Arc<dyn ErasedRank>>,
    /// The table if there is one, else the rank layout.
    ones: Arc<dyn ErasedSelect>,
}

impl AnyVector {
    pub(crate) fn open(
        combination: Combination,
        reader: &mut Reader,
        backend: Option<Backend>,
    ) -> Result<Self, Error> {
        let ((rank, table), sections) = reader.record(|reader| {
            let rank = combination.open_rank.map(|open| open(reader, backend)).transpose()?;
            Ok((rank, combination.open_table.map(|open| open(reader, backend)).transpose()?))
        })?;
        let ones = table
            .or(rank.clone().map(|rank| rank as _))
            .expect("a combination has rank or a table");
        rank.iter().try_for_each(|rank| rank.counts().check_same(ones.counts()))?;
        Ok(Self { combination, sections, rank, ones })
    }

    /// The vector that an image starts with, and the sections after it.
    pub(crate) fn split_image(image: &Image) -> Result<(Self, Sections), Error> {
        let combination = Combination::parse(&image.spec)?;
        image.sections.open(|reader| Ok((Self::open(combination, reader, None)?, reader.rest())))
    }

    pub(crate) fn from_image(image: &Image) -> Result<Self, Error> {
        image.check_content(Content::Vector, &image.spec)?;
        let combination = Combination::parse(&image.spec)?;
        image.sections.open(|reader| Self::open(combination, reader, None))
    }

    pub(crate) fn builder_for(combination: Combination) -> Builder<Self> {
        Builder::new(combination.recipe, move |sections| {
            sections.open(|reader| Self::open(combination, reader, None))
        })
    }

    pub(crate) fn build(
        combination: Combination,
        words: &[u64],
        len: usize,
    ) -> Result<Self, Error> {
        let mut builder = Self::builder_for(combination);
        builder.push_words(words, len)?;
        builder.finish()
    }

    /// Starts a build. A SPEC outside the matrix is an error that lists what is there.
    pub fn builder(spec: &str) -> Result<Builder<Self>, Error> {
        Combination::parse(spec).map(Self::builder_for)
    }

    /// Compresses the first `len` bits of `words`.
    pub fn from_words(spec: &str, words: &[u64], len: usize) -> Result<Self, Error> {
        Self::build(Combination::parse(spec)?, words, len)
    }

    /// Reads a vector's file, of whatever combination in the matrix.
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

    pub(crate) fn image(&self) -> Image {
        Image { content: Content::Vector, spec: self.spec(), sections: self.sections.clone() }
    }

    /// Writes the file that the generated struct would.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.image().save(path.as_ref())
    }

    /// Forces a back end. One that this CPU lacks is an error.
    pub fn with_backend(self, backend: Backend) -> Result<Self, Error> {
        self.sections.open(|reader| Self::open(self.combination, reader, Some(backend)))
    }

    /// The kernels that answer queries.
    pub fn backend(&self) -> Backend {
        self.ones.backend()
    }

    /// The combination, with every default written out.
    pub fn spec(&self) -> String {
        self.combination.spec.to_string()
    }

    /// Whether the combination is more than `select_only`.
    pub fn has_rank(&self) -> bool {
        self.rank.is_some()
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.ones.counts().len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of ones.
    pub fn count_ones(&self) -> usize {
        self.ones.counts().ones
    }

    /// The number of zeros.
    pub fn count_zeros(&self) -> usize {
        self.ones.counts().of(false)
    }

    /// The memory held, or mapped.
    pub fn size_in_bytes(&self) -> usize {
        let table = self.combination.open_table.map(|_| size_of_val(&*self.ones));
        self.sections.size_in_bytes()
            + self.rank.as_deref().map_or(0, size_of_val)
            + table.unwrap_or(0)
    }

    #[track_caller]
    fn rank(&self) -> &dyn ErasedRank {
        self.rank.as_deref().expect("a select_only vector answers only select1")
    }

    /// The bit at `position`.
    pub fn get(&self, position: usize) -> Option<bool> {
        self.rank().get(position)
    }

    /// The ones before `position`.
    pub fn rank1(&self, position: usize) -> usize {
        self.rank().rank1(position)
    }

    /// The zeros before `position`.
    pub fn rank0(&self, position: usize) -> usize {
        position.min(self.len()).wrapping_sub(self.rank1(position))
    }

    /// The position of one number `index`.
    pub fn select1(&self, index: usize) -> Option<usize> {
        self.ones.select1(index)
    }

    /// The position of zero number `index`.
    pub fn select0(&self, index: usize) -> Option<usize> {
        self.rank().select0(index)
    }

    /// `rank1` of each position.
    pub fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
        self.rank().rank_batch(true, positions, answers);
    }

    /// `rank0` of each position.
    pub fn rank0_batch(&self, positions: &[usize], answers: &mut [usize]) {
        self.rank().rank_batch(false, positions, answers);
    }

    /// `select1` of each index.
    pub fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.ones.select1_batch(indexes, answers);
    }

    /// `select0` of each index.
    pub fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        self.rank().select0_batch(indexes, answers);
    }

    /// The size over the plain vector's.
    pub(crate) fn size_ratio(&self) -> f64 {
        self.size_in_bytes() as f64 * 8.0 / self.len() as f64
    }

    /// How many valid arguments an operation has here.
    pub(crate) fn argument_count(&self, operation: Operation) -> usize {
        match operation {
            Operation::Select1 => self.count_ones(),
            _ if !self.has_rank() => 0,
            Operation::Select0 => self.count_zeros(),
            Operation::Rank1 | Operation::Get => self.len(),
        }
    }

    /// See [`timed::run`].
    pub(crate) fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        match operation {
            Operation::Select1 => self.ones.run_select1(mode, arguments),
            _ => self.rank().run(operation, mode, arguments),
        }
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = u64> {
        self.rank().words()
    }

    /// For the rank data and for the table, a title and the number of blocks with each encoding.
    pub(crate) fn blocks_by_encoding(
        &self,
    ) -> impl Iterator<Item = (&str, std::collections::BTreeMap<&'static str, usize>)> {
        let rank = self.rank.as_ref().map(|rank| ("blocks", rank.blocks_by_encoding()));
        rank.into_iter().chain(
            self.combination.open_table.map(|_| ("table blocks", self.ones.blocks_by_encoding())),
        )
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
