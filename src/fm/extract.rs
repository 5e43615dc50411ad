//! Reads the text back. A walk starts at a sampled position's row, and each step gives the symbol before.

use std::ops::Range;

use super::Searcher;
use super::searcher::require;
use crate::storage::{try_filled, try_with_capacity};
use crate::wavelet::engine::IN_FLIGHT;
use crate::{Error, RankSelect};

/// A walk covers up to so many samples, since finding its first row costs several steps. The number is
/// odd, so that the walks write to different sets of the cache.
const MOST_SAMPLES: usize = 31;

/// Replaces each row by that of the position before, and reports the symbol there.
pub type Step<'a> = &'a mut dyn FnMut(&mut [usize], &mut [u8]);

/// A walk fills its text from the end, and may first have to pass symbols beyond that.
struct Walk<'a> {
    text: &'a mut [u8],
    steps_left: usize,
}

impl Searcher<'_> {
    pub(super) fn check_range(self, range: &Range<usize>) -> Result<(), Error> {
        require(self.parts.sampling.extract_step, "extract")?;
        match range.start <= range.end && range.end <= self.len() {
            true => Ok(()),
            false => Err(Error::invalid(format_args!(
                "{range:?} is not a range in a text of {} bytes",
                self.len()
            ))),
        }
    }

    pub fn extract(self, range: Range<usize>) -> Result<Vec<u8>, Error> {
        Ok(self.extract_batch(&[range])?.swap_remove(0))
    }

    pub fn extract_batch(self, ranges: &[Range<usize>]) -> Result<Vec<Vec<u8>>, Error> {
        let mut texts = self.room_for(ranges)?;
        self.read_by_tree(ranges, &mut texts);
        Ok(texts)
    }

    pub(super) fn room_for(self, ranges: &[Range<usize>]) -> Result<Vec<Vec<u8>>, Error> {
        self.check_range(&(0..0))?;
        ranges.iter().try_for_each(|range| self.check_range(range))?;
        let mut texts = try_with_capacity(ranges.len())?;
        for range in ranges {
            texts.push(try_filled(0, range.len())?);
        }
        Ok(texts)
    }

    pub(super) fn read_by_tree(self, ranges: &[Range<usize>], texts: &mut [Vec<u8>]) {
        self.expect_steps(ranges.iter().fold(0, |sum, range| sum.saturating_add(range.len())));
        let mut batch = self.steps().batch();
        self.read(ranges, texts, IN_FLIGHT, &mut |rows, symbols| batch.read(rows, symbols));
    }

    /// Fills the texts of these ranges, which have been checked.
    pub(super) fn read(
        self,
        ranges: &[Range<usize>],
        texts: &mut [Vec<u8>],
        in_flight: usize,
        step: Step,
    ) {
        let (parts, len) = (self.parts, self.len());
        let distance = parts.inverse.step(parts.sampling);
        let total = texts.iter().map(Vec::len).sum::<usize>();
        let stretch = distance * ((total / distance / in_flight).min(MOST_SAMPLES) | 1);
        // Each walk, with the position at which it starts.
        let mut waiting = ranges.iter().zip(&mut *texts).flat_map(|(range, text)| {
            let (mut rest, mut end) = (&mut text[..], range.end.next_multiple_of(distance));
            std::iter::from_fn(move || {
                let (from, start) = (end.min(len), end.saturating_sub(stretch).max(range.start));
                let text =
                    rest.split_off_mut(start - range.start..).filter(|own| !own.is_empty())?;
                end = start;
                Some((from, Walk { text, steps_left: from - start }))
            })
        });
        let (mut walks, mut rows, mut symbols) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            // Rows are found many at a time.
            if walks.len() <= in_flight / 8 * 7 {
                let first = walks.len();
                for (from, walk) in waiting.by_ref().take(in_flight - first) {
                    rows.push(from);
                    walks.push(walk);
                }
                self.find_rows(&mut rows[first..], distance);
                symbols.resize(rows.len(), 0);
            }
            let Some(rounds) = walks.iter().map(|walk| walk.steps_left).min() else { break };
            for round in 1..=rounds {
                step(&mut rows, &mut symbols[..walks.len()]);
                for (walk, &symbol) in walks.iter_mut().zip(&symbols) {
                    if let Some(place) = walk.text.get_mut(walk.steps_left - round) {
                        *place = symbol;
                    }
                }
            }
            for index in (0..walks.len()).rev() {
                walks[index].steps_left -= rounds;
                if walks[index].steps_left == 0 {
                    walks.swap_remove(index);
                    rows.swap_remove(index);
                }
            }
        }
        drop(waiting);
        ranges.iter().zip(texts).for_each(|(range, text)| self.restore_case(range, text));
    }

    /// Replaces each position by its row. Each is a multiple of `distance`, or the text's end.
    fn find_rows(self, positions: &mut [usize], distance: usize) {
        if positions.is_empty() {
            return;
        }
        let mut samples: Vec<_> = positions.iter().map(|position| position / distance).collect();
        self.parts.inverse.find_rows(&self.parts.marks, &self.parts.positions, &mut samples);
        for (position, row) in positions.iter_mut().zip(samples) {
            *position = if *position == self.len() { 0 } else { row };
        }
    }

    fn restore_case(self, range: &Range<usize>, text: &mut [u8]) {
        if let Some(mask) = &self.parts.small_letters {
            let small = mask.iter_ones_from(range.start).take(range.len());
            for position in small.take_while(|position| range.contains(position)) {
                text[position - range.start].make_ascii_lowercase();
            }
        }
    }
}
