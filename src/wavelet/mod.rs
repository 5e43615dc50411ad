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
pub(crate) mod code;
#[cfg(feature = "fm")]
mod decode;
pub(crate) mod engine;
mod iter;
pub(crate) mod matrix;
mod ranges;
pub(crate) mod tree;
mod walk;

use alloc::borrow::ToOwned;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::{Bound, Range, RangeBounds};

use batch::Batch;
use engine::IN_FLIGHT;
pub use iter::{TreeIntoIter, TreeIter};
pub use matrix::{MatrixIntoIter, MatrixIter, WaveletMatrix};
pub(crate) use tree::Tree;
pub(crate) use walk::Walks;

use crate::file::{self, Content, Stored};
use crate::layout::pipeline;
use crate::storage::{Reader, Sections};
use crate::vector::buffered::Buffered;
use crate::vector::{BitRanks, Core, Decodes};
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

fn select_batch_on(bits: &impl RankSelect) -> impl Fn(bool, &[usize], &mut [Option<usize>]) {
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

    /// The number of symbols.
    #[must_use]
    pub fn len(&self) -> usize {
        self.tree.symbols
    }

    /// Whether there are no symbols.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The shape that it was built with.
    #[must_use]
    pub fn shape(&self) -> Shape {
        self.tree.shape
    }

    /// The concatenated nodes.
    #[must_use]
    pub fn bits(&self) -> &V {
        &self.bits
    }

    pub(crate) fn walks(&self) -> Walks<'_, Core<V::__Layout>> {
        Walks { tree: &self.tree, bits: self.bits.__core() }
    }

    fn batch(&self) -> Batch<'_> {
        Batch::new(Walks { tree: &self.tree, bits: self.bits.__core() })
    }

    fn clamped(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        start.min(self.len())..end.min(self.len())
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

    /// The symbol at `position`.
    #[must_use]
    pub fn get(&self, position: usize) -> Option<u8> {
        (position < self.len()).then(|| self.walks().read(position).0)
    }

    /// The occurrences of `symbol` in `0..min(position, len)`.
    #[must_use]
    pub fn rank(&self, symbol: u8, position: usize) -> usize {
        let position = position.min(self.len());
        if !self.tree.has(symbol) {
            return 0;
        }
        if self.bits.__core().is_worth_estimating() {
            self.walks().estimate_rank(symbol, position);
        }
        self.walks().rank(symbol, position)
    }

    /// `rank` of each symbol and position, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn rank_batch(&self, queries: &[(u8, usize)], answers: &mut [usize]) {
        pipeline::check_lengths(queries.len(), answers.len());
        let (mut batch, mut symbols) = (self.batch(), Vec::new());
        for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            symbols.resize(queries.len(), 0);
            for ((symbol, position), query) in symbols.iter_mut().zip(&mut *answers).zip(queries) {
                (*symbol, *position) = *query;
            }
            batch.rank(&symbols, answers);
        }
    }

    /// `get` of each position, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn get_batch(&self, positions: &[usize], answers: &mut [Option<u8>]) {
        pipeline::check_lengths(positions.len(), answers.len());
        let (mut batch, mut ranks, mut symbols) = (self.batch(), Vec::new(), [0; IN_FLIGHT]);
        for (positions, answers) in positions.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            positions.clone_into(&mut ranks);
            batch.read(&mut ranks, &mut symbols);
            for ((answer, &position), symbol) in answers.iter_mut().zip(positions).zip(symbols) {
                *answer = (position < self.len()).then_some(symbol);
            }
        }
    }

    /// The position of occurrence `index` of `symbol`, counted from 0.
    #[must_use]
    pub fn select(&self, symbol: u8, index: usize) -> Option<usize> {
        self.tree.select(symbol, index, |digit, index| self.bits.__core().select(digit, index))
    }

    /// `select` of each symbol and index, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn select_batch(&self, queries: &[(u8, usize)], answers: &mut [Option<usize>]) {
        pipeline::check_lengths(queries.len(), answers.len());
        for (queries, answers) in queries.chunks(IN_FLIGHT).zip(answers.chunks_mut(IN_FLIGHT)) {
            self.tree.select_batch(queries, answers, &select_batch_on(&self.bits));
        }
    }

    /// How many of these positions have one of these symbols. Positions past the end have none.
    ///
    /// A balanced tree takes 32 ranks. The others walk to each of the symbols, or if those are more
    /// than 8 to each symbol at the positions.
    #[must_use]
    pub fn count_range(&self, positions: Range<usize>, symbols: impl RangeBounds<u8>) -> usize {
        let limit = |bound: Bound<&u8>, is_end: bool| match bound {
            Bound::Included(&symbol) => usize::from(symbol) + usize::from(is_end),
            Bound::Excluded(&symbol) => usize::from(symbol) + usize::from(!is_end),
            Bound::Unbounded => usize::from(is_end) * 256,
        };
        let symbols = limit(symbols.start_bound(), false)..limit(symbols.end_bound(), true);
        self.walks().count_range(self.clamped(positions), symbols)
    }

    /// Symbol number `index`, counted from 0, if those at these positions were sorted.
    ///
    /// A balanced tree takes 16 ranks. The others walk to each symbol at the positions.
    #[must_use]
    pub fn quantile(&self, positions: Range<usize>, index: usize) -> Option<u8> {
        let positions = self.clamped(positions);
        (index < positions.len()).then(|| self.walks().quantile(positions, index))?
    }

    crate::__stored_methods!(pub);
}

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

impl<V> core::hash::Hash for WaveletTree<V> {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.sections.hash(state)
    }
}

/// A Huffman tree with no symbols.
impl<V: RankSelect> Default for WaveletTree<V> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<V> PartialEq for WaveletTree<V> {
    fn eq(&self, other: &Self) -> bool {
        self.sections == other.sections
    }
}

impl<V> Eq for WaveletTree<V> {}

impl<V: RankSelect> fmt::Debug for WaveletTree<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaveletTree")
            .field("len", &self.len())
            .field("shape", &self.shape())
            .field("bits", &self.bits)
            .finish()
    }
}

crate::__serde!(WaveletTree<V>);
crate::mem_size!([V: RankSelect] WaveletTree<V>, |tree| tree.size_in_bytes());
