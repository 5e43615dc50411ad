//! The parts of the text that a search reads back and checks.

use std::ops::Range;

use super::plan::{Anchor, Route};
use crate::Error;
use crate::fm::Searcher;
use crate::storage::{try_push, try_with_capacity};

/// An assertion looks at one character beyond a match.
pub const CONTEXT: usize = 4;

/// The most that a search takes for a decoder's table.
pub const TABLE_BYTES: u64 = 1 << 30;

/// What is read at once, unless one window is longer. It starts small, since a search may stop early.
const FIRST_BYTES: usize = 1 << 16;
const MOST_BYTES: usize = 1 << 24;

pub struct Window {
    pub record: usize,
    pub range: Range<usize>,
    /// With its context.
    read: Range<usize>,
}

impl Searcher<'_> {
    /// An index of one plain text is searched as one record.
    pub(super) fn record_range(self, number: usize) -> Range<usize> {
        match self.parts.records.count {
            0 => 0..self.len(),
            _ => self.parts.records.get(number).range,
        }
    }

    pub(super) fn whole_records(
        self,
        numbers: impl ExactSizeIterator<Item = usize>,
    ) -> Result<Vec<Window>, Error> {
        let mut windows = try_with_capacity(numbers.len())?;
        windows.extend(numbers.map(|record| Window {
            record,
            range: self.record_range(record),
            read: self.record_range(record),
        }));
        Ok(windows)
    }

    /// Where each occurrence's matches may lie, in the order of the rows.
    pub(super) fn reaches(self, anchors: &[Anchor]) -> Result<Vec<(usize, Range<usize>)>, Error> {
        let positions = self.locate_rows(anchors.iter().map(|anchor| anchor.rows.clone()))?;
        let mut reaches = try_with_capacity(positions.len())?;
        let each = anchors.iter().flat_map(|anchor| anchor.rows.clone().map(move |_| anchor));
        reaches.extend(each.zip(positions).map(|(anchor, position)| {
            let record = self.parts.records.number_at(position).unwrap_or(0);
            let Range { start, end } = self.record_range(record);
            let range =
                [position.saturating_sub(anchor.before), position.saturating_add(anchor.after)];
            (record, range[0].clamp(start, end)..range[1].clamp(start, end))
        }));
        Ok(reaches)
    }

    /// In order. Those that overlap are joined, so each match lies in exactly one.
    pub(super) fn windows(self, route: &Route) -> Result<Vec<Window>, Error> {
        let (Route::Exact(anchors) | Route::Around(anchors)) = route else {
            return self.whole_records(0..self.parts.records.count.max(1));
        };
        let (mut reaches, mut windows) = (self.reaches(anchors)?, Vec::<Window>::new());
        reaches.sort_unstable_by_key(|(_, range)| range.start);
        for (record, range) in reaches {
            let Range { start, end } = self.record_range(record);
            let read = range.start.saturating_sub(CONTEXT).max(start)..end.min(range.end + CONTEXT);
            match windows.last_mut() {
                Some(last) if last.record == record && range.start <= last.range.end => {
                    last.range.end = last.range.end.max(range.end);
                    last.read.end = last.read.end.max(read.end);
                }
                _ => try_push(&mut windows, Window { record, range, read })?,
            }
        }
        Ok(windows)
    }

    /// Hands `visit` each window, its text with the context, and its place in that, until it returns false.
    pub(super) fn read_windows(
        self,
        mut windows: &[Window],
        mut visit: impl FnMut(&Window, &[u8], Range<usize>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let total = windows.iter().fold(0, |sum: usize, one| sum.saturating_add(one.read.len()));
        let (mut decoder, mut most) = (self.decoder(0, 0), FIRST_BYTES);
        let mut has_chosen = false;
        while !windows.is_empty() {
            let mut bytes = 0;
            let fitting = windows.iter().take_while(|one| {
                bytes += one.read.len() + CONTEXT;
                bytes <= most
            });
            let (taken, rest) = windows.split_at(fitting.count().max(1));
            if !has_chosen && (most > FIRST_BYTES || taken[0].read.len() > most) {
                (decoder, has_chosen) = (self.decoder(total, TABLE_BYTES), true);
            }
            let ranges = Vec::from_iter(taken.iter().map(|one| one.read.clone()));
            for (window, text) in taken.iter().zip(decoder.extract_batch(&ranges)?) {
                crate::cancel::check();
                let offset = window.range.start - window.read.start;
                if !visit(window, &text, offset..offset + window.range.len())? {
                    return Ok(());
                }
            }
            (windows, most) = (rest, MOST_BYTES.min(4 * most));
        }
        Ok(())
    }
}
