//! Turns bits into the runs of ones that a layout without blocks takes. Zeros cost nothing.

use core::ops::Range;

use super::limits::{checked_len, failed_earlier};
use crate::Error;
use crate::layout::listed::{ListEncoder, Listing};
use crate::storage::Sections;

pub struct ListStream {
    /// `None` after a failure, which may have left it half updated.
    encoder: Option<ListEncoder>,
    pub len: usize,
}

impl ListStream {
    pub fn new(listing: Listing) -> Self {
        Self { encoder: Some(ListEncoder::new(listing)), len: 0 }
    }

    #[inline]
    pub fn checked_len(&self, additional: usize) -> Result<usize, Error> {
        checked_len(self.len, additional, self.encoder.is_some())
    }

    pub fn reserve(&mut self, additional: usize) -> Result<(), Error> {
        self.checked_len(additional).map(drop)
    }

    #[inline(always)]
    fn push_ones(&mut self, ones: Range<usize>) -> Result<(), Error> {
        let pushed = self.encoder.as_mut().ok_or_else(failed_earlier)?.push(ones);
        pushed.inspect_err(|_| self.encoder = None)
    }

    pub fn push_bit(&mut self, bit: bool) -> Result<(), Error> {
        self.push_run(bit, 1)
    }

    pub fn push_run(&mut self, bit: bool, count: usize) -> Result<(), Error> {
        let end = self.checked_len(count)?;
        if bit && count > 0 {
            self.push_ones(self.len..end)?;
        }
        self.len = end;
        Ok(())
    }

    /// A faster way for the positions of `sparse`, while they rise and are below `end`. Returns the
    /// first that it has drawn and not taken.
    #[inline(always)]
    pub fn push_valid_positions(
        &mut self,
        positions: &mut impl Iterator<Item = usize>,
        end: usize,
    ) -> Result<Option<usize>, Error> {
        let (Some(ones), Some(most)) =
            (self.encoder.as_mut().and_then(ListEncoder::ones), end.checked_sub(1))
        else {
            return Ok(positions.next());
        };
        let before = ones.count();
        let rejected = ones.push_while(
            &mut positions.map(|position| position as u64),
            1,
            self.len as u64..=most as u64,
        );
        if ones.count() > before {
            self.len = ones.last() as usize + 1;
        }
        Ok(rejected.inspect_err(|_| self.encoder = None)?.map(|position| position as usize))
    }

    /// Appends `gap` zeros and a one. The length is already checked.
    #[inline(always)]
    pub fn push_one_after(&mut self, gap: usize) -> Result<(), Error> {
        let position = self.len + gap;
        self.len = position + 1;
        self.push_ones(position..position + 1)
    }

    pub fn push_bits(&mut self, bytes: &[u8], count: usize) -> Result<(), Error> {
        let end = self.checked_len(count)?;
        let (whole, rest) = bytes[..count.div_ceil(8)].as_chunks();
        let last = rest.iter().rev().fold(0, |word, &byte| (word << 8) | u64::from(byte));
        let words = whole.iter().map(|word| u64::from_le_bytes(*word)).chain([last]);
        for (start, word) in (self.len..end).step_by(64).zip(words) {
            let mut word = word & !u64::MAX.unbounded_shl((end - start).min(64) as u32);
            while word != 0 {
                // Adding a run's lowest one carries to just past the run.
                let carried = word.wrapping_add(word & word.wrapping_neg());
                self.push_ones(
                    start + word.trailing_zeros() as usize
                        ..start + carried.trailing_zeros() as usize,
                )?;
                word &= carried;
            }
        }
        self.len = end;
        Ok(())
    }

    pub fn finish(self) -> Result<Sections, Error> {
        self.encoder.ok_or_else(failed_earlier)?.finish(self.len)
    }
}
