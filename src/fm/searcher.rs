//! The index's queries, which are the same code whatever the layout of its bits.

use super::record_set::RecordSet;
use super::steps::Steps;
use super::{Cursor, Parts, Record, Sampling, TwoWayCursor};
use crate::Error;
use crate::iter::named::Indexed;
use crate::layout::pipeline;
use crate::storage::try_with_capacity;
use crate::wavelet::Walks;

/// Its public methods are those of [`FmIndex`](super::FmIndex).
#[derive(Clone, Copy)]
pub struct Searcher<'a> {
    pub(crate) walks: Walks<'a>,
    pub(crate) parts: &'a Parts,
}

pub(super) fn require(step: usize, operation: &str) -> Result<(), Error> {
    match step {
        0 => Err(Error::invalid(format_args!(
            "this index cannot {operation}: it was built without {operation} samples"
        ))),
        _ => Ok(()),
    }
}

impl<'a> Searcher<'a> {
    #[inline]
    pub(super) fn steps(self) -> Steps<'a> {
        Steps { walks: self.walks, rows: &self.parts.rows }
    }

    /// Tells a mapped index of about so many steps. Each reads a few pages on each of a few levels.
    pub(super) fn expect_steps(self, steps: usize) {
        const READS_PER_STEP: usize = 4;
        self.parts
            .positions
            .section()
            .expect_reads(steps.saturating_mul(READS_PER_STEP).min(usize::MAX - 1));
    }

    pub fn len(self) -> usize {
        self.walks.tree.symbols
    }

    pub fn sampling(self) -> Sampling {
        self.parts.sampling
    }

    pub fn cursor(self) -> Cursor<'a> {
        Cursor::new(self, 0..self.len() + 1)
    }

    pub fn two_way_cursor(self) -> Option<TwoWayCursor<'a>> {
        TwoWayCursor::new(self)
    }

    pub fn records(
        self,
    ) -> impl ExactSizeIterator<Item = Record<'a>> + DoubleEndedIterator + Clone + use<'a> {
        Indexed(0..self.parts.records.count, &self.parts.records)
    }

    pub fn record_at(self, position: usize) -> Option<(Record<'a>, usize)> {
        self.parts.records.at(position)
    }

    #[track_caller]
    pub fn count_batch(self, patterns: &[impl AsRef<[u8]>], counts: &mut [usize]) {
        pipeline::check_lengths(patterns.len(), counts.len());
        self.search_patterns(patterns, &mut |id, rows| counts[id] = rows.len());
    }

    pub fn records_with(self, pattern: &[u8]) -> Result<Vec<usize>, Error> {
        require(self.sampling().locate_step, "locate")?;
        let records = &self.parts.records;
        if pattern.is_empty() {
            return self.all_records();
        }
        let suffixes = self.suffixes_of(pattern);
        let mut found = RecordSet::new(records.count, suffixes[0].len())?;
        let positions = self.locate_in_waves(std::iter::once(suffixes));
        found.insert_all(positions.filter_map(|position| records.number_at(position)))?;
        Ok(found.into_sorted())
    }

    pub(super) fn all_records(self) -> Result<Vec<usize>, Error> {
        let mut all = try_with_capacity(self.parts.records.count)?;
        all.extend(0..self.parts.records.count);
        Ok(all)
    }
}

impl Searcher<'_> {
    /// Whether the records came from FASTA or FASTQ.
    pub fn has_sequences(self) -> bool {
        self.parts.records.are_sequences
    }

    /// Whether `extract` restores small letters.
    #[cfg(feature = "matrix")]
    pub fn keeps_case(self) -> bool {
        self.parts.small_letters.is_some()
    }

    /// The longest string in the start table.
    #[cfg(feature = "matrix")]
    pub fn table_depth(self) -> usize {
        self.parts.starts.as_ref().map_or(0, |starts| starts.depth)
    }
}
