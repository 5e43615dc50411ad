//! A wavelet matrix (Claude, Navarro and Ordóñez, 2015) over integers, on any generated bit vector.

mod batches;
pub(crate) mod encode;
mod iter;
mod queries;
mod ranges;
mod tables;

use core::fmt;
use core::ops::Range;

pub use iter::{MatrixIntoIter, MatrixIter};
pub(crate) use queries::matrix_queries;
pub use tables::Tables;

use crate::file::{self, Content, Stored};
use crate::iter::buffered::Buffered;
use crate::storage::{Reader, Sections};
use crate::traits::BitVector;
use crate::vector::Core;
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

    fn ranks(&self) -> &Core<V::__Layout> {
        self.bits.__core()
    }

    fn selects(&self) -> &impl BitVector {
        self.bits.as_bit_vector()
    }

    /// The symbols at these positions, in order, at the speed of a batch.
    pub fn iter_range(&self, positions: Range<usize>) -> MatrixIter<'_, V> {
        MatrixIter(Buffered::new(self.clamped(positions), self))
    }

    /// All of the symbols, in order, at the speed of a batch.
    pub fn iter(&self) -> MatrixIter<'_, V> {
        self.iter_range(0..self.len())
    }

    stored_methods!();
}

matrix_queries!([V: RankSelect] WaveletMatrix<V>);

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

impl<V: RankSelect> fmt::Debug for WaveletMatrix<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaveletMatrix")
            .field("len", &self.len())
            .field("levels", &self.tables.levels.count)
            .field("bytes", &self.size_in_bytes())
            .field("bits", &self.bits)
            .finish()
    }
}

crate::stored_traits!(WaveletMatrix<V>);
