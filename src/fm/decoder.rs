//! Reads much of the text back through a table, in which a step is one load.

use std::fmt;
use std::ops::Range;

use super::Searcher;
use crate::Error;
use crate::storage::Buffer;

/// Filling the table takes about as long as walking the tree for this share of the text.
const LEAST_SHARE: usize = 8;

/// Enough walks to overlap their misses, and few enough for the first-level cache.
const IN_FLIGHT: usize = 256;

/// The entries of the table that tells a row's first symbol.
const GUESSES: usize = 4096;

/// For each row, that of the position before.
struct Table {
    previous_rows: Buffer,
    /// For each symbol, the row after its last.
    ends: [u32; 256],
    /// The first symbol of every 2^`shift`-th row.
    guesses: [u8; GUESSES],
    shift: u32,
}

impl Table {
    fn new(searcher: Searcher) -> Result<Self, Error> {
        let (len, numbering) = (searcher.len(), searcher.steps().numbering());
        searcher.parts.positions.section().expect_reads(usize::MAX);
        let mut previous_rows = Buffer::default();
        let rows: &mut [u32] = bytemuck::cast_slice_mut(previous_rows.push_zeros(4 * (len + 1))?);
        let (mut next, mut position) = (numbering.firsts.map(|first| first as u32), 0);
        searcher.walks.decode(|symbols| {
            // The transform leaves out the row of the whole text.
            let (before, after) =
                symbols.split_at(numbering.skipped.saturating_sub(position).min(symbols.len()));
            for (first, symbols) in [(position, before), (position + before.len() + 1, after)] {
                for (row, &symbol) in rows[first..].iter_mut().zip(symbols) {
                    *row = next[usize::from(symbol)];
                    next[usize::from(symbol)] = row.wrapping_add(1);
                }
            }
            position += symbols.len();
        });

        let mut ends = [u32::MAX; 256];
        ends.iter_mut().zip(&numbering.firsts[1..]).for_each(|(end, &first)| *end = first as u32);
        let shift = (len / GUESSES + 1).next_power_of_two().ilog2();
        let guesses = std::array::from_fn(|at| searcher.parts.rows.first_symbol(at << shift));
        Ok(Self { previous_rows, ends, guesses, shift })
    }

    fn step(&self, rows: &mut [usize], symbols: &mut [u8]) {
        crate::cancel::check();
        let previous_rows: &[u32] = bytemuck::cast_slice(&self.previous_rows);
        for (row, symbol) in rows.iter_mut().zip(symbols) {
            *row = previous_rows.get(*row).map_or(0, |&previous| previous as usize);
            crate::kernel::prefetch(previous_rows.as_ptr().wrapping_add(*row).cast());
            // The symbol before a suffix is the first of the longer one.
            let mut found = self.guesses[(*row >> self.shift) % GUESSES];
            while self.ends[usize::from(found)] as usize <= *row && found < u8::MAX {
                found += 1;
            }
            *symbol = found;
        }
    }
}

/// Reads large parts of an index's text, from [`FmIndex::decoder`](super::FmIndex::decoder).
///
/// ```
/// use rank_select::fm::FmIndex;
/// use rank_select::presets::Midpe;
///
/// let index = FmIndex::<Midpe>::new("to be or not to be")?;
/// let (decoder, mut copy) = (index.decoder(index.len(), 1 << 30), Vec::new());
/// for start in (0..index.len()).step_by(5) {
///     copy.extend(decoder.extract(start..index.len().min(start + 5))?);
/// }
/// assert_eq!(copy, b"to be or not to be");
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct Decoder<'a> {
    searcher: Searcher<'a>,
    table: Option<Box<Table>>,
}

impl Decoder<'_> {
    /// What the index's `extract` gives.
    ///
    /// # Errors
    /// As for [`FmIndex::extract`](super::FmIndex::extract).
    pub fn extract(&self, range: Range<usize>) -> Result<Vec<u8>, Error> {
        Ok(self.extract_batch(&[range])?.swap_remove(0))
    }

    /// What the index's `extract_batch` gives.
    ///
    /// # Errors
    /// As for [`FmIndex::extract`](super::FmIndex::extract).
    pub fn extract_batch(&self, ranges: &[Range<usize>]) -> Result<Vec<Vec<u8>>, Error> {
        let mut texts = self.searcher.room_for(ranges)?;
        self.read(ranges, &mut texts);
        Ok(texts)
    }

    fn read(&self, ranges: &[Range<usize>], texts: &mut [Vec<u8>]) {
        match &self.table {
            Some(table) => self
                .searcher
                .read(ranges, texts, IN_FLIGHT, &mut |rows, symbols| table.step(rows, symbols)),
            None => self.searcher.read_by_tree(ranges, texts),
        }
    }
}

impl fmt::Debug for Decoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("has_table", &self.table.is_some()).finish_non_exhaustive()
    }
}

impl<'a> Searcher<'a> {
    pub fn decoder(self, bytes: usize, memory: u64) -> Decoder<'a> {
        let (len, can_extract) = (self.len(), self.sampling().extract_step > 0);
        let room = memory.min(isize::MAX as u64).min(4 * u64::from(u32::MAX));
        let pays = can_extract && bytes > len / LEAST_SHARE && 4 * (len as u64 + 1) <= room;
        Decoder {
            searcher: self,
            table: pays.then(|| Table::new(self).ok()).flatten().map(Box::new),
        }
    }

    pub fn decode(self) -> Result<Vec<u8>, Error> {
        // The text gets its memory first, since it can do without the table.
        let whole = &[Range { start: 0, end: self.len() }];
        let mut texts = self.room_for(whole)?;
        self.decoder(self.len(), u64::MAX).read(whole, &mut texts);
        Ok(texts.swap_remove(0))
    }
}
