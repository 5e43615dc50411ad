//! Builds the sections of `sparse` and `runs` from the ones, in order.

use alloc::boxed::Box;
use core::ops::Range;

use super::{runs, sparse};
use crate::Error;
use crate::layout::elias_fano::Writer;
use crate::storage::Sections;

/// What a layout lists.
#[derive(Clone, Copy)]
pub enum Listing {
    Ones,
    Runs,
}

pub struct ListEncoder {
    /// The ones, or the starts of the runs.
    positions: Box<Writer>,
    /// For runs, the ones before each.
    totals: Option<Box<Writer>>,
    ones: u64,
    /// Where the last run ends.
    end: Option<usize>,
}

impl ListEncoder {
    pub fn new(listing: Listing) -> Self {
        let totals = matches!(listing, Listing::Runs).then(Box::default);
        Self { positions: Box::default(), totals, ones: 0, end: None }
    }

    /// Takes ones that come after all the others. There is at least one.
    #[inline(always)]
    pub fn push(&mut self, Range { start, end }: Range<usize>) -> Result<(), Error> {
        let Some(totals) = &mut self.totals else {
            if end - start > 1 << 20 {
                self.positions.reserve((end - start) as u64)?;
            }
            return (start..end).try_for_each(|one| self.positions.push(one as u64));
        };
        if self.end.replace(end) != Some(start) {
            self.positions.push(start as u64)?;
            totals.push(self.ones)?;
        }
        self.ones += (end - start) as u64;
        Ok(())
    }

    /// The list of the ones, if that is what it keeps.
    #[inline]
    pub fn ones(&mut self) -> Option<&mut Writer> {
        self.totals.is_none().then_some(&mut self.positions)
    }

    pub fn finish(self, len: usize) -> Result<Sections, Error> {
        let (positions, mut sections) = (self.positions.finish(len as u64)?, Sections::default());
        match self.totals {
            None => sections.push(sparse::SECTION, positions)?,
            Some(mut totals) => {
                totals.push(self.ones)?;
                sections.push(runs::SECTIONS[0], positions)?;
                sections.push(runs::SECTIONS[1], totals.finish(self.ones)?)?;
            }
        }
        Ok(sections)
    }
}
