//! How an index is built.

use super::Sampling;
use crate::Error;

/// What an index holds, and the memory of its build.
///
/// ```
/// use rank_select::fm::{FmIndex, Options, Sampling};
/// use rank_select::presets::MidpeK128H16;
///
/// let options = Options::new().sampling(Sampling::COUNT_ONLY).table_share(0.2).memory(600 << 20);
/// assert_eq!(FmIndex::<MidpeK128H16>::with_options("banana", options)?.count("an"), 2);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(super) sampling: Sampling,
    pub(super) table_share: f64,
    pub(super) memory: Option<u64>,
    pub(super) bidirectional: bool,
    pub(super) keep_case: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sampling: Sampling::default(),
            table_share: 0.06,
            memory: None,
            bidirectional: false,
            keep_case: false,
        }
    }
}

impl Options {
    /// The default [`Sampling`], a start table of at most 0.06 of the tree, and no memory limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// The steps between samples.
    pub fn sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// The largest size of the table that spares a search its first steps, over that of the
    /// wavelet tree. 0 leaves the table out, and the most is 10.
    pub fn table_share(self, table_share: f64) -> Self {
        Self { table_share, ..self }
    }

    /// The most bytes that building may take, beyond the caller's own copy of the text. The index
    /// is the same whatever the limit. One that is too small is an error that gives the least.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Adds the tree of the reversed text, for [`TwoWayCursor`](super::TwoWayCursor) and for far
    /// faster searches with mismatches. Building takes twice the time.
    pub fn bidirectional(self, bidirectional: bool) -> Self {
        Self { bidirectional, ..self }
    }

    /// Keeps which letters of FASTA or FASTQ were small, for `extract` to restore. Searches still
    /// see capitals. Any other text keeps its case anyway.
    pub fn keep_case(self, keep_case: bool) -> Self {
        Self { keep_case, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        match (0.0..=10.0).contains(&self.table_share) {
            true => Ok(()),
            false => Err(Error::invalid("the start table's share must be from 0 to 10")),
        }
    }
}
