//! The rows of the sampled positions, in the order of the rows.

use crate::file::Stored;
use crate::fm::Sampling;
use crate::fm::parts::Marks;
use crate::fm::parts::inverse;
use crate::fm::parts::packed::PackedWriter;
use crate::storage::{Buffer, Sections};
use crate::{Error, RankSelect};

/// Each of the two numbers has 5 bytes.
type Entry = [u8; Samples::BYTES];

/// The list fills from its end, as the text's pieces are merged in.
pub struct Samples {
    sampling: Sampling,
    /// For each step, the factor that tests for its multiples without a division.
    inverses: [u64; 2],
    len: usize,
    entries: Buffer,
    /// The next entry to write, and the next of those from before this merge.
    written: usize,
    unread: usize,
}

fn entry(row: usize, position: usize) -> Entry {
    ((u128::from(position as u64) << 40) | row as u128).to_le_bytes().as_chunks().0[0]
}

fn row_and_position(entry: &Entry) -> (usize, usize) {
    let number =
        |bytes: &[u8]| bytes.iter().rev().fold(0, |n, &byte| (n << 8) | u64::from(byte)) as usize;
    (number(&entry[..5]), number(&entry[5..]))
}

impl Samples {
    pub const BYTES: usize = 10;

    /// The sampled positions up to and including `last`.
    pub fn count(last: usize, Sampling { locate_step: a, extract_step: b }: Sampling) -> usize {
        let multiples =
            |step: u64| (last as u64).checked_div(step).map_or(0, |count| count as usize + 1);
        let common = (1..=b as u64)
            .map(|factor| a as u64 * factor)
            .find(|multiple| multiple % b as u64 == 0);
        multiples(a as u64) + multiples(b as u64) - multiples(common.unwrap_or(0))
    }

    /// Holds the empty suffix of a text of `len` symbols, if that is sampled.
    pub fn new(len: usize, sampling: Sampling) -> Result<Self, Error> {
        let (count, mut entries) = (Self::count(len, sampling), Buffer::default());
        entries.push_zeros(count.checked_mul(Self::BYTES).ok_or(Error::TooLong)?)?;
        let steps = [sampling.locate_step, sampling.extract_step];
        let steps = steps.map(|step| if step == 0 { steps[0].max(steps[1]) } else { step });
        let inverses = steps.map(|step| (u64::MAX / step.max(1) as u64).wrapping_add(1));
        let mut samples = Self { sampling, inverses, len, entries, written: count, unread: count };
        samples.begin_merge(len);
        samples.add(0, len);
        samples.end_merge(len);
        Ok(samples)
    }

    fn first_from(&self, position: usize) -> usize {
        position.checked_sub(1).map_or(0, |last| Self::count(last, self.sampling))
    }

    /// Makes room for the samples from position `start` on.
    pub fn begin_merge(&mut self, start: usize) {
        self.written = self.first_from(start);
    }

    pub fn end_merge(&mut self, start: usize) {
        self.unread = self.first_from(start);
    }

    /// The next earlier sample's row, or `usize::MAX`.
    #[inline]
    pub fn next_row(&self) -> usize {
        self.entries
            .as_chunks()
            .0
            .get(self.unread)
            .map_or(usize::MAX, |entry| row_and_position(entry).0)
    }

    /// Keeps the next earlier sample, which is now this many rows further on.
    pub fn keep(&mut self, shift: usize) {
        let entries = self.entries.as_chunks_mut().0;
        let (row, position) = row_and_position(&entries[self.unread]);
        entries[self.written] = entry(row + shift, position);
        (self.unread, self.written) = (self.unread + 1, self.written + 1);
    }

    /// Takes a new row if its position is sampled.
    #[inline]
    pub fn add(&mut self, row: usize, position: usize) {
        // Lemire's test is exact while the bits of the position and the step add up to at most 64.
        let divides =
            |inverse: u64| (position as u64).wrapping_mul(inverse) <= inverse.wrapping_sub(1);
        if (divides(self.inverses[0]) | divides(self.inverses[1])) && !self.entries.is_empty() {
            self.entries.as_chunks_mut().0[self.written] = entry(row, position);
            self.written += 1;
        }
    }

    /// The index's sections from `fm` to the inverse's.
    pub fn finish(self, text_row: usize) -> Result<Sections, Error> {
        let (Sampling { locate_step, extract_step }, len) = (self.sampling, self.len);
        let count = |step: usize| len.checked_div(step).map_or(0, |last| last + 1);
        let mut locate =
            PackedWriter::zeros(count(locate_step), self.sampling.max_locate_sample(len))?;
        let is_derived = inverse::is_derived(len, self.sampling);
        let stored_step = if is_derived { 0 } else { extract_step };
        let mut extract = PackedWriter::zeros(count(stored_step), len)?;
        let sample = |position: usize, step| {
            position.checked_div(step).filter(|sample| sample * step == position)
        };
        let (entries, mut marked) = (self.entries.as_chunks().0.iter().map(row_and_position), 0);
        for (row, position) in entries.clone() {
            crate::cancel::check();
            if let Some(sample) = sample(position, locate_step) {
                locate.set(marked, sample);
                marked += 1;
            }
            if let Some(sample) = sample(position, stored_step) {
                extract.set(sample, row);
            }
        }

        let mut sections = Sections::default();
        sections.push_numbers(
            "fm",
            &[text_row, locate_step, extract_step].map(|number| number as u64),
        )?;
        let marked =
            entries.filter_map(|(row, position)| sample(position, locate_step).map(|_| row));
        sections.append(
            Marks::from_positions(marked, if locate_step > 0 { len + 1 } else { 0 })?.sections(),
        );
        drop(self.entries);
        let positions = locate.finish("positions", &mut sections)?;
        match is_derived {
            true => inverse::write(&positions, count(locate_step), &mut sections)?,
            false => sections.push("rows", extract.buffer)?,
        }
        Ok(sections)
    }
}
