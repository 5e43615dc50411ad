//! The start table: the rows of every string of up to `depth` frequent symbols.
//!
//! ```text
//! start:      [ depth u64 | the number of symbols u64 ]
//! start-keys: [ symbol u8 ] for each of them
//! start-rows: [ first row | end row ], packed, for each string
//! ```
//!
//! The empty string is number 0. With `s` symbols, putting symbol `c` before string `n` gives
//! string `n * s + c + 1`. A search leaves the table at the first symbol that is not among them.

use std::cmp::Reverse;
use std::ops::Range;

use super::packed::{self, Packed, PackedWriter};
use crate::Error;
use crate::fm::steps::{Extensions, Steps};
use crate::storage::{Buffer, Reader, Sections};
use crate::wavelet::engine::IN_FLIGHT;

pub const DEEPEST: usize = 32;

#[derive(Clone)]
pub struct Starts {
    pub depth: usize,
    symbols: usize,
    /// One more than each symbol's number, or 0.
    digits: Box<[u16; 256]>,
    rows: Packed,
    row_count: usize,
}

impl Starts {
    pub fn open(reader: &mut Reader, len: usize) -> Result<Self, Error> {
        let [depth, symbols] = reader.numbers("start")?;
        if depth > DEEPEST || symbols > 256 {
            return Err(Error::damaged("its start table's parameters are out of range"));
        }
        let (keys, mut digits) =
            (reader.at_least("start-keys", symbols as u64)?, Box::new([0; 256]));
        (1..).zip(&keys[..symbols]).for_each(|(digit, &key)| digits[usize::from(key)] = digit);
        let rows = Packed::open(reader, "start-rows", len + 1)?;
        Ok(Self { depth, symbols, digits, rows, row_count: len + 1 })
    }

    /// The number and the length of the longest end of a pattern that the table has.
    #[inline]
    fn longest_end(&self, pattern: &[u8]) -> (usize, usize) {
        let digits =
            pattern.iter().rev().take(self.depth).map(|&symbol| self.digits[usize::from(symbol)]);
        let (mut string, mut taken) = (0usize, 0);
        for digit in digits.take_while(|&digit| digit != 0) {
            string = string.wrapping_mul(self.symbols).wrapping_add(digit.into());
            taken += 1;
        }
        (string, taken)
    }

    #[inline]
    pub fn prefetch(&self, pattern: &[u8]) {
        self.rows.prefetch(self.longest_end(pattern).0.wrapping_mul(2));
    }

    /// The rows of a pattern's end, and the rest of the pattern, if the table has two symbols of it.
    #[inline]
    pub fn find<'a>(&self, pattern: &'a [u8]) -> Option<(Range<usize>, &'a [u8])> {
        let (string, taken) = self.longest_end(pattern);
        let row = |end: usize| self.rows.get(string.wrapping_mul(2) | end).min(self.row_count);
        (taken >= 2).then(|| (row(0)..row(1), &pattern[..pattern.len() - taken]))
    }
}

/// The strings of up to `depth` of this many symbols.
fn strings(symbols: usize, depth: usize) -> usize {
    (0..depth).fold(1, |count: usize, _| count.saturating_mul(symbols).saturating_add(1))
}

/// The most frequent symbols, and the depth, that spare the most steps within a number of strings.
fn choose(steps: Steps, most_strings: usize) -> (Vec<u8>, usize) {
    let count = |symbol: u8| steps.walks.tree.counts[usize::from(symbol)];
    let mut keys: Vec<u8> = (0..=255).filter(|&symbol| steps.has(symbol)).collect();
    keys.sort_by_key(|&symbol| Reverse(count(symbol)));
    let (mut best, mut covered) = ((0.0, 0, 0), 0);
    for (symbols, &key) in (1..).zip(&keys) {
        covered += count(key);
        let share = covered as f64 / steps.len() as f64;
        let depth =
            (1..=DEEPEST).take_while(|&depth| strings(symbols, depth) <= most_strings).count();
        // The first step is free anyway. Products, unlike powers, round alike everywhere.
        let spared = (1..depth).fold(0.0, |sum, _| (sum + share) * share);
        if spared > best.0 && symbols > 1 {
            best = (spared, symbols, depth);
        }
    }
    keys.truncate(best.1);
    (keys, best.2)
}

/// Writes a table of at most `bytes` bytes.
pub fn write(steps: Steps, bytes: f64, sections: &mut Sections) -> Result<(), Error> {
    let row_count = steps.len() + 1;
    let most_strings = (bytes * 4.0 / packed::width(row_count) as f64) as usize;
    let (keys, depth) = choose(steps, most_strings.min(row_count));
    let mut rows = PackedWriter::zeros(2 * strings(keys.len(), depth), row_count)?;
    rows.set(1, row_count);
    let (mut queries, mut batch, mut next) = (Extensions::default(), steps.batch(), 1);
    for level in 1..=depth {
        let end = strings(keys.len(), level);
        while next < end {
            for string in (next..end).take(IN_FLIGHT) {
                let (shorter, key) = ((string - 1) / keys.len(), keys[(string - 1) % keys.len()]);
                queries.push(key, rows.get(2 * shorter)..rows.get(2 * shorter + 1));
            }
            for found in queries.finish(&mut batch) {
                rows.set(2 * next, found.start);
                rows.set(2 * next + 1, found.end);
                next += 1;
            }
        }
    }
    let mut key_bytes = Buffer::default();
    key_bytes.push(&keys)?;
    sections.push_numbers("start", &[depth as u64, keys.len() as u64])?;
    sections.push("start-keys", key_bytes)?;
    sections.push("start-rows", rows.buffer)
}
