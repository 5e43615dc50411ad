//! A wavelet tree and a wavelet matrix on whatever combination a SPEC or a file names.

use std::ops::Range;
use std::sync::Arc;

use rank_select_gen::Spec;

use super::saved::any_structure;
use super::{AnyVector, registry};
use crate::backend::Cpu;
use crate::file::Content;
use crate::iter::buffered::Buffered;
use crate::storage::{Reader, Sections};
use crate::wavelet::matrix::{self, Tables, matrix_queries};
use crate::wavelet::{BitRanks, Shape, Tree, tree, tree_queries};
use crate::{Backend, Builder, Error};

/// Defines a structure whose sections are those of a vector and then of its `$tables`.
macro_rules! any_wavelet {
    ($(#[$doc:meta])* $name:ident, $content:ident, $field:ident: $tables:ty = $open:expr) => {
        $(#[$doc])*
        pub struct $name {
            spec: Spec,
            sections: Sections,
            bits: AnyVector,
            /// The same bits, with the queries that only wavelet structures compile.
            ranks: Arc<dyn BitRanks>,
            $field: Arc<$tables>,
        }

        impl $name {
            fn open(spec: Spec, reader: &mut Reader, cpu: Cpu) -> Result<Self, Error> {
                let (($field, bits), sections) = reader.record(|reader| {
                    let bits = AnyVector::open(spec, reader, cpu)?;
                    Ok((Arc::new($open(reader, bits.len(), cpu)?), bits))
                })?;
                let ranks = bits.sections.open(|reader| registry::open_bits(spec, reader, cpu))?;
                Ok(Self { spec, sections, bits, ranks, $field })
            }

            fn ranks(&self) -> &dyn BitRanks {
                &*self.ranks
            }

            fn selects(&self) -> &AnyVector {
                &self.bits
            }

            /// The kernels that answer queries.
            #[must_use]
            pub fn backend(&self) -> Backend {
                self.bits.backend()
            }
        }

        any_structure!($name, $content, [bits, ranks, $field]);
        crate::mem_size!([] $name, |own| own.size_in_bytes());
    };
}

/// The sections of the bits that `encode` pushes, and then those that it returns.
fn build<T>(
    spec: &str,
    open: fn(Spec, &mut Reader, Cpu) -> Result<T, Error>,
    encode: impl FnOnce(&mut Builder<Sections>) -> Result<Sections, Error>,
) -> Result<T, Error> {
    let spec = registry::parse(spec)?;
    if spec.select_only {
        return Err(Error::invalid("a wavelet structure needs rank, which `select_only` lacks"));
    }
    let mut bits = Builder::new(registry::recipe(spec), Ok);
    let (tables, mut sections) = (encode(&mut bits)?, bits.finish()?);
    sections.append(&tables);
    sections.open(|reader| open(spec, reader, Cpu::best()))
}

any_wavelet! {
    /// A wavelet tree of any combination. Its files and its queries are those of
    /// [`WaveletTree`](crate::wavelet::WaveletTree).
    ///
    /// ```
    /// use rank_select::{any::AnyWaveletTree, wavelet::Shape};
    ///
    /// let tree = AnyWaveletTree::new("midpe", "banana", Shape::Huffman)?;
    /// assert_eq!((tree.rank(b'a', 4), tree.select(b'n', 1)), (2, Some(4)));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    AnyWaveletTree, WaveletTree, tree: Tree = |reader, bits, _| Tree::open(reader, bits)
}
tree_queries!([] AnyWaveletTree);

impl AnyWaveletTree {
    /// Builds the tree of `text`.
    ///
    /// # Errors
    /// If `spec` is not valid or is `select_only`, if the text is too long, or if memory runs out.
    pub fn new(spec: &str, text: impl AsRef<[u8]>, shape: Shape) -> Result<Self, Error> {
        build(spec, Self::open, |bits| tree::encode(text.as_ref(), shape, bits))
    }

    /// The symbols, in order, at the speed of a batch.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u8> + DoubleEndedIterator + Clone {
        Buffered::new(0..self.len(), self)
    }

    /// The memory held, or mapped, in all.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.tree.derived_bytes + self.sections.size_in_bytes()
    }
}

any_wavelet! {
    /// A wavelet matrix of any combination. Its files and its queries are those of
    /// [`WaveletMatrix`](crate::wavelet::WaveletMatrix).
    ///
    /// ```
    /// let matrix = rank_select::any::AnyWaveletMatrix::new("mid", &[7u32, 900, 7])?;
    /// assert_eq!((matrix.get(1), matrix.rank(7, 3)), (Some(900), 2));
    /// # Ok::<(), rank_select::Error>(())
    /// ```
    AnyWaveletMatrix, WaveletMatrix, tables: Tables = |reader, bits, cpu: Cpu| {
        let mut tables = Tables::open(reader, bits)?;
        tables.set_backend(cpu.backend()).map(|()| tables)
    }
}
matrix_queries!([] AnyWaveletMatrix);

impl AnyWaveletMatrix {
    /// Builds the matrix of a slice of `u8`, `u16`, `u32` or `u64`.
    ///
    /// # Errors
    /// If `spec` is not valid or is `select_only`, if the symbols are too many, or if memory runs out.
    pub fn new<T: Copy + Ord + Into<u64> + TryFrom<u64>>(
        spec: &str,
        symbols: &[T],
    ) -> Result<Self, Error> {
        build(spec, Self::open, |bits| {
            matrix::encode::encode(symbols, &mut |words, len| bits.push_words(words, len))
        })
    }

    /// The symbols at these positions, in order, at the speed of a batch.
    pub fn iter_range(
        &self,
        positions: Range<usize>,
    ) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + Clone {
        Buffered::new(self.clamped(positions), self)
    }

    /// All of the symbols, in order, at the speed of a batch.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + Clone {
        self.iter_range(0..self.len())
    }

    /// The memory held, or mapped, in all.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + size_of::<Tables>() + self.sections.size_in_bytes()
    }
}
