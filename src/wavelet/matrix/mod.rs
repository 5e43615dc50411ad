//! A wavelet matrix (Claude, Navarro and Ordóñez, 2015) over integers, on any generated bit vector.

mod batches;
mod encode;
mod iter;
mod ranges;
mod tables;

use core::fmt;
use core::ops::{Bound, Range, RangeBounds};

pub use iter::{MatrixIntoIter, MatrixIter};
pub use tables::Tables;

use super::select_batch_on;
use crate::file::{self, Content, Stored};
use crate::layout::{RankData, RankLayout, pipeline};
use crate::storage::{Reader, Sections};
use crate::vector::BitRanks;
use crate::vector::buffered::Buffered;
use crate::{Backend, Error, RankSelect};

/// A sequence of integers that answers access, rank, select and queries on ranges.
///
/// Any `u64` is a symbol. A query takes one rank for each bit of the number of distinct symbols,
/// each of which waits for the one before, so batches are many times faster than single calls.
///
/// ```
/// use rank_select::presets::Mid;
/// use rank_select::wavelet::WaveletMatrix;
///
/// let matrix = WaveletMatrix::<Mid>::new(&[7u32, 900_000, 7, 3, 7])?;
/// assert_eq!((matrix.get(1), matrix.rank(7, 3), matrix.select(7, 2)), (Some(900_000), 2, Some(4)));
/// assert_eq!((matrix.count_range(0..4, 3..=7), matrix.next_symbol(0..5, 8)), (3, Some(900_000)));
/// assert!(matrix.distinct(2..5).eq([(3, 1), (7, 2)]));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct WaveletMatrix<V> {
    bits: V,
    tables: Tables,
    sections: Sections,
}

impl<V: RankSelect> WaveletMatrix<V> {
    /// Builds the matrix of a slice of `u8`, `u16`, `u32` or `u64`.
    ///
    /// # Errors
    /// If its bits would pass [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn new<T: Copy + Ord + Into<u64> + TryFrom<u64>>(symbols: &[T]) -> Result<Self, Error> {
        let mut bits = V::builder();
        let tables = encode::encode(symbols, &mut |words, len| bits.push_words(words, len))?;
        let mut sections = bits.finish()?.sections().clone();
        sections.append(&tables);
        sections.open(Self::open)
    }

    /// The number of symbols.
    #[must_use]
    pub fn len(&self) -> usize {
        self.tables.levels.len
    }

    /// Whether there are no symbols.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The levels, one after another.
    #[must_use]
    pub fn bits(&self) -> &V {
        &self.bits
    }

    /// The kernels that answer queries.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.bits.backend()
    }

    /// The symbol at `position`.
    #[must_use]
    pub fn get(&self, position: usize) -> Option<u64> {
        let (levels, mut index, mut code) = (&self.tables.levels, position, 0);
        if position >= self.len() {
            return None;
        }
        for level in levels.iter() {
            let (bit, rank) = self.bits.__core().get_rank1(level.position(index));
            (index, code) = (level.step(bit, index, rank), (code << 1) | u64::from(bit));
        }
        Some(self.tables.symbol(code))
    }

    /// The occurrences of `symbol` in `0..min(position, len)`.
    #[must_use]
    pub fn rank(&self, symbol: u64, position: usize) -> usize {
        let (Some(code), bits, levels) =
            (self.tables.code(symbol), self.bits.__core(), &self.tables.levels)
        else {
            return 0;
        };
        let position = position.min(self.len());
        if bits.is_worth_estimating() {
            if const { <V::__Layout as RankLayout>::RankData::HAS_ROUGH_RANKS } {
                let rank_data = bits.layout.rank_data();
                levels.descend(
                    code,
                    position,
                    #[inline(always)]
                    |at| rank_data.rough_rank1(at),
                );
            }
            // See `Walks::estimate_rank`.
            levels.descend(
                code,
                position,
                #[inline(always)]
                |at| bits.estimate_rank1(at),
            );
        }
        let start = self.tables.leaf_start(levels.leaf(code));
        levels
            .descend(
                code,
                position,
                #[inline(always)]
                |at| bits.rank1(at),
            )
            .wrapping_sub(start)
    }

    /// The position of occurrence `index` of `symbol`, counted from 0.
    #[must_use]
    pub fn select(&self, symbol: u64, index: usize) -> Option<usize> {
        let (code, levels) = (self.tables.code(symbol)?, &self.tables.levels);
        let leaf = levels.leaf(code);
        let mut index =
            (self.tables.leaf_start(leaf)..self.tables.leaf_start(leaf + 1)).nth(index)?;
        for level in levels.iter().rev() {
            let rise = level.rise(code);
            index = crate::vector::Decodes::select(
                self.bits.__core(),
                rise.digit,
                index.wrapping_add(rise.skipped),
            )?
            .wrapping_sub(rise.start);
        }
        Some(index)
    }

    /// `get` of each position, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn get_batch(&self, positions: &[usize], answers: &mut [Option<u64>]) {
        pipeline::check_lengths(positions.len(), answers.len());
        self.tables.get_batch(self.bits.__core(), positions, answers);
    }

    /// `rank` of each symbol and position, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn rank_batch(&self, queries: &[(u64, usize)], answers: &mut [usize]) {
        pipeline::check_lengths(queries.len(), answers.len());
        self.tables.rank_batch(self.bits.__core(), queries, answers);
    }

    /// `select` of each symbol and index, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn select_batch(&self, queries: &[(u64, usize)], answers: &mut [Option<usize>]) {
        pipeline::check_lengths(queries.len(), answers.len());
        self.tables.select_batch(&select_batch_on(&self.bits), queries, answers);
    }

    fn clamped(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        start.min(end).min(self.len())..end.min(self.len())
    }

    /// The symbols at these positions, in order, at the speed of a batch.
    pub fn iter_range(&self, positions: Range<usize>) -> MatrixIter<'_, V> {
        MatrixIter(Buffered::new(self.clamped(positions), self))
    }

    /// All of the symbols, in order, at the speed of a batch.
    pub fn iter(&self) -> MatrixIter<'_, V> {
        self.iter_range(0..self.len())
    }

    /// How many of these positions have one of these symbols. Positions past the end have none.
    #[must_use]
    pub fn count_range(&self, positions: Range<usize>, symbols: impl RangeBounds<u64>) -> usize {
        let below = |bound: Bound<&u64>, is_end: bool| {
            let limit = match bound {
                Bound::Included(&symbol) => symbol.checked_add(is_end.into()),
                Bound::Excluded(&symbol) => symbol.checked_add((!is_end).into()),
                Bound::Unbounded => (!is_end).then_some(0),
            };
            let code = limit.map_or(u64::MAX, |limit| self.tables.codes_below(limit));
            self.tables.levels.count_below(
                self.bits.__core(),
                self.clamped(positions.clone()),
                code,
            )
        };
        below(symbols.end_bound(), true).saturating_sub(below(symbols.start_bound(), false))
    }

    /// Symbol number `index`, counted from 0, if those at these positions were sorted.
    #[must_use]
    pub fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u64> {
        let positions = self.clamped(positions);
        (index < positions.len()).then(|| {
            self.tables.symbol(self.tables.levels.quantile(self.bits.__core(), positions, index))
        })
    }

    /// The least symbol at these positions that is at least `symbol`.
    #[must_use]
    pub fn next_symbol(&self, positions: Range<usize>, symbol: u64) -> Option<u64> {
        self.quantile(positions.clone(), self.count_range(positions, ..symbol))
    }

    /// Each symbol at these positions, in rising order, with its count. It does the work for a
    /// symbol only when it is reached.
    pub fn distinct(&self, positions: Range<usize>) -> impl Iterator<Item = (u64, usize)> + Clone {
        let codes = self.tables.levels.distinct(self.bits.__core(), self.clamped(positions));
        codes.map(|(code, count)| (self.tables.symbol(code), count))
    }

    crate::__stored_methods!(pub);
}

impl<V: RankSelect> Stored for WaveletMatrix<V> {
    const CONTENT: Content = Content::WaveletMatrix;
    const SPEC: &'static str = V::__SPEC;

    fn sections(&self) -> &Sections {
        &self.sections
    }

    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let ((tables, bits), sections) = reader.record(|reader| {
            let bits = V::open(reader)?;
            Ok((Tables::open(reader, bits.len())?, bits))
        })?;
        Ok(Self { bits, tables, sections })
    }

    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.tables.set_backend(backend)?;
        self.bits.set_backend(backend)
    }
}

/// Clones share their bytes, unless those are borrowed.
impl<V: RankSelect> Clone for WaveletMatrix<V> {
    fn clone(&self) -> Self {
        file::copy_if_borrowed(self, self.bits.backend()).unwrap_or_else(|| Self {
            bits: self.bits.clone(),
            tables: self.tables.clone(),
            sections: self.sections.clone(),
        })
    }
}

impl<V> core::hash::Hash for WaveletMatrix<V> {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.sections.hash(state)
    }
}

/// No symbols.
impl<V: RankSelect> Default for WaveletMatrix<V> {
    fn default() -> Self {
        Self::from_iter([0u8; 0])
    }
}

/// It fails as `new` does.
impl<V: RankSelect> TryFrom<&[usize]> for WaveletMatrix<V> {
    type Error = Error;

    fn try_from(symbols: &[usize]) -> Result<Self, Error> {
        #[cfg(target_pointer_width = "32")]
        let symbols: &[u32] = bytemuck::cast_slice(symbols);
        #[cfg(target_pointer_width = "64")]
        let symbols: &[u64] = bytemuck::cast_slice(symbols);
        Self::new(symbols)
    }
}

impl<V> PartialEq for WaveletMatrix<V> {
    fn eq(&self, other: &Self) -> bool {
        self.sections == other.sections
    }
}

impl<V> Eq for WaveletMatrix<V> {}

impl<V: RankSelect> fmt::Debug for WaveletMatrix<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaveletMatrix")
            .field("len", &self.len())
            .field("levels", &self.tables.levels.count)
            .field("bits", &self.bits)
            .finish()
    }
}

crate::__serde!(WaveletMatrix<V>);
crate::mem_size!([V: RankSelect] WaveletMatrix<V>, |matrix| matrix.size_in_bytes());
