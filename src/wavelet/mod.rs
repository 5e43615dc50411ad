//! Sequences with rank and select for every symbol, on any generated bit vector.
//!
//! A wavelet structure splits the alphabet in two, and keeps a bit for each position that tells in which
//! half its symbol lies. It then splits each half in the same way. A query follows a symbol's bits, with
//! one rank for each.
//!
//! | Symbols | Take | Ranks for a query |
//! |---|---|---|
//! | bytes | [`WaveletTree`] | as few as a symbol's Huffman code has bits |
//! | integers, or bytes with many queries on ranges | [`WaveletMatrix`] | log₂ of the distinct symbols |

pub(crate) mod batch;
mod bit_ranks;
pub(crate) mod code;
#[cfg(feature = "fm")]
mod decode;
pub(crate) mod engine;
mod iter;
pub(crate) mod matrix;
mod ranges;
pub(crate) mod tree;
mod tree_queries;
mod walk;

use alloc::sync::Arc;
use core::fmt;

pub(crate) use bit_ranks::BitRanks;
pub use iter::{TreeIntoIter, TreeIter};
pub use matrix::{MatrixIntoIter, MatrixIter, WaveletMatrix};
pub(crate) use tree::Tree;
pub(crate) use tree_queries::tree_queries;
pub(crate) use walk::Walks;

use crate::file::{self, Content, Stored};
use crate::iter::buffered::Buffered;
use crate::storage::{Reader, Sections};
use crate::traits::BitVector;
use crate::vector::Core;
use crate::{Backend, Error, RankSelect};

/// How a wavelet tree splits the alphabet.
///
/// ```
/// use rank_select::presets::Midpe;
/// use rank_select::wavelet::{Shape, WaveletTree};
///
/// // The shape changes the size and the speed, and never an answer.
/// for shape in [Shape::Balanced, Shape::Huffman, Shape::Shallow] {
///     assert_eq!(WaveletTree::<Midpe>::new("banana", shape)?.rank(b'a', 4), 2);
/// }
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Eight levels, one for each bit of a byte, the most significant first.
    Balanced,
    /// Frequent symbols lie near the root: fewer bits, and fewer steps on average.
    Huffman,
    /// A Huffman tree for each block of 65,536 symbols or so: the fewest levels a query. On a BWT,
    /// whose blocks have few symbols each, that is often half as many.
    Shallow,
}

/// A sequence of bytes that answers access, rank and select for every byte value.
///
/// Its nodes are concatenated, level by level, in one `V`.
///
/// ```
/// use rank_select::presets::Mpe2K128H16;
/// use rank_select::wavelet::{Shape, WaveletTree};
///
/// let tree = WaveletTree::<Mpe2K128H16>::new(b"abracadabra", Shape::Huffman)?;
/// assert_eq!(tree.get(4), Some(b'c'));
/// assert_eq!(tree.rank(b'a', 6), 3);
/// assert_eq!(tree.select(b'r', 1), Some(9));
/// assert_eq!(tree.count_range(0..7, b'b'..=b'd'), 3);
/// assert_eq!(tree.quantile(0..7, 3), Some(b'b'));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct WaveletTree<V> {
    bits: V,
    pub(crate) tree: Arc<Tree>,
    sections: Sections,
    /// Kept here since `Clone` may not ask more of `V` than it does.
    copy_if_borrowed: fn(&Self) -> Option<Self>,
}

pub(crate) fn select_on(bits: &impl BitVector, digit: bool, index: usize) -> Option<usize> {
    if digit { bits.select1(index) } else { bits.select0(index) }
}

pub(crate) fn select_batch_on(
    bits: &impl BitVector,
) -> impl Fn(bool, &[usize], &mut [Option<usize>]) {
    |digit, indexes, answers| match digit {
        true => bits.select1_batch(indexes, answers),
        false => bits.select0_batch(indexes, answers),
    }
}

impl<V: RankSelect> WaveletTree<V> {
    /// Builds the tree of `text`.
    ///
    /// # Errors
    /// If its bits would pass [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn new(text: impl AsRef<[u8]>, shape: Shape) -> Result<Self, Error> {
        let mut bits = V::builder();
        let tables = tree::encode(text.as_ref(), shape, &mut bits)?;
        let mut sections = bits.finish()?.sections().clone();
        sections.append(&tables);
        sections.open(Self::open)
    }

    /// The concatenated nodes.
    #[must_use]
    pub fn bits(&self) -> &V {
        &self.bits
    }

    pub(crate) fn ranks(&self) -> &Core<V::__Layout> {
        self.bits.__core()
    }

    fn selects(&self) -> &impl BitVector {
        self.bits.as_bit_vector()
    }

    /// The kernels that answer queries.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.bits.backend()
    }

    /// The symbols, in order, at the speed of a batch.
    pub fn iter(&self) -> TreeIter<'_, V> {
        TreeIter(Buffered::new(0..self.len(), self))
    }

    stored_methods!();
}

tree_queries!([V: RankSelect] WaveletTree<V>);

impl<V: RankSelect> Stored for WaveletTree<V> {
    const CONTENT: Content = Content::WaveletTree;
    const SPEC: &'static str = V::__SPEC;

    fn derived_bytes(&self) -> usize {
        self.tree.derived_bytes
    }

    fn sections(&self) -> &Sections {
        &self.sections
    }

    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let ((tree, bits), sections) = reader.record(|reader| {
            let bits = V::open(reader)?;
            Ok((Tree::open(reader, bits.len())?, bits))
        })?;
        let copy_if_borrowed = |tree: &Self| file::copy_if_borrowed(tree, tree.bits.backend());
        Ok(Self { bits, tree: Arc::new(tree), sections, copy_if_borrowed })
    }

    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.bits.set_backend(backend)
    }
}

impl<V: Clone> Clone for WaveletTree<V> {
    fn clone(&self) -> Self {
        let Self { bits, tree, sections, copy_if_borrowed } = self;
        copy_if_borrowed(self).unwrap_or_else(|| Self {
            bits: bits.clone(),
            tree: tree.clone(),
            sections: sections.clone(),
            ..*self
        })
    }
}

/// A Huffman tree with no symbols.
impl<V: RankSelect> Default for WaveletTree<V> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<V: RankSelect> fmt::Debug for WaveletTree<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaveletTree")
            .field("len", &self.len())
            .field("shape", &self.shape())
            .field("bytes", &self.size_in_bytes())
            .field("bits", &self.bits)
            .finish()
    }
}

crate::stored_traits!(WaveletTree<V>);
