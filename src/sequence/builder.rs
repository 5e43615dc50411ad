//! Builds an [`EliasFano`] a number at a time.

use core::fmt;

use super::EliasFano;
use crate::Error;
use crate::layout::elias_fano::Writer;

/// Takes numbers that never fall, with no need to know their count or the largest. Meanwhile it holds about
/// as much memory as the result will.
///
/// ```
/// let mut builder = rank_select::sequence::EliasFanoBuilder::new();
/// builder.push(7)?;
/// assert!(builder.push(6).is_err());
/// builder.push(9)?;
/// assert!(builder.finish()?.iter().eq([7, 9]));
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Default)]
pub struct EliasFanoBuilder(Writer);

#[cold]
fn falls(number: u64, writer: &Writer) -> Error {
    let (index, last) = (writer.count(), writer.last());
    Error::invalid(format_args!(
        "numbers must not fall, but {number} at index {index} follows {last}"
    ))
}

impl EliasFanoBuilder {
    /// Starts with no numbers.
    #[inline]
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// How many numbers there are so far.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.0.count() as usize
    }

    /// Whether there are none so far.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends a number.
    ///
    /// # Errors
    /// If it is less than the one before, or if memory runs out. Nothing changes then.
    #[inline]
    pub fn push(&mut self, number: u64) -> Result<(), Error> {
        self.push_all([number])
    }

    #[inline(always)]
    pub(super) fn push_all(&mut self, numbers: impl IntoIterator<Item = u64>) -> Result<(), Error> {
        match self.0.push_while(&mut numbers.into_iter(), 0, self.0.last()..=u64::MAX)? {
            Some(number) => Err(falls(number, &self.0)),
            None => Ok(()),
        }
    }

    /// Completes the sequence.
    ///
    /// # Errors
    /// If memory runs out.
    #[inline]
    pub fn finish(self) -> Result<EliasFano, Error> {
        let last = self.0.last();
        EliasFano::of(self.0.finish(last)?)
    }
}

impl fmt::Debug for EliasFanoBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EliasFanoBuilder").field("len", &self.len()).finish_non_exhaustive()
    }
}
