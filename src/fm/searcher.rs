//! The index's batched queries, which are the same code whatever the layout of its bits.

use std::ops::Range;

use super::Parts;
use crate::Error;
use crate::layout::pipeline;
use crate::storage::try_filled;
use crate::wavelet::batch::Walks;

/// Its public methods are those of [`FmIndex`](super::FmIndex).
#[derive(Clone, Copy)]
pub struct Searcher<'a> {
    pub(crate) walks: Walks<'a>,
    pub parts: &'a Parts,
}

pub(super) fn require(step: usize, operation: &str) -> Result<(), Error> {
    match step {
        0 => Err(Error::invalid(format_args!(
            "this index cannot {operation}: it was built without {operation} samples"
        ))),
        _ => Ok(()),
    }
}

#[allow(clippy::len_without_is_empty, reason = "the index has it")]
impl Searcher<'_> {
    pub fn len(&self) -> usize {
        self.walks.tree.symbols
    }

    pub fn has_symbol(&self, symbol: u8) -> bool {
        self.walks.tree.counts[usize::from(symbol)] > 0
    }

    #[track_caller]
    pub fn count_batch(&self, patterns: &[impl AsRef<[u8]>], counts: &mut [usize]) {
        pipeline::check_lengths(patterns.len(), counts.len());
        self.search_batch(patterns, |id, rows| counts[id] = rows.len());
    }

    pub fn locate_batch(&self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<usize>>, Error> {
        require(self.parts.sampling.locate_step, "locate")?;
        let mut ranges = vec![0..0; patterns.len()];
        self.search_batch(patterns, |id, rows| ranges[id] = rows);
        let mut positions = try_filled(
            0,
            ranges.iter().fold(0, |sum: usize, rows| sum.saturating_add(rows.len())),
        )?;
        positions
            .iter_mut()
            .zip(ranges.iter().cloned().flatten())
            .for_each(|(place, row)| *place = row);
        self.resolve(&mut positions);
        let mut positions = positions.into_iter();
        Ok(ranges.iter().map(|rows| positions.by_ref().take(rows.len()).collect()).collect())
    }

    pub fn extract(&self, range: Range<usize>) -> Result<Vec<u8>, Error> {
        require(self.parts.sampling.extract_step, "extract")?;
        if range.start > range.end || range.end > self.len() {
            return Err(Error::invalid(format_args!(
                "{range:?} is not a range in a text of {} bytes",
                self.len()
            )));
        }
        let mut text = try_filled(0, range.len())?;
        self.decode(range, &mut text);
        Ok(text)
    }
}
