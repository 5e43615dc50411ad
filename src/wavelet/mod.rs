//! A wavelet tree over bytes, on any generated bit vector.

pub(crate) mod batch;
pub(crate) mod shape;
mod walk;

use alloc::sync::Arc;
use core::fmt;

use batch::Walks;
pub use shape::Shape;
pub(crate) use shape::Tree;
use walk::Walker;

use crate::backend::{Cpu, dispatch};
use crate::file::{Content, Stored};
use crate::layout::pipeline;
use crate::storage::{Reader, Sections};
use crate::{Backend, Error, RankSelect};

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
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone)]
pub struct WaveletTree<V> {
    bits: V,
    shape: Shape,
    pub(crate) tree: Arc<Tree>,
    sections: Sections,
}

/// In the order of their numbers in a file.
const SHAPES: [Shape; 2] = [Shape::Balanced, Shape::Huffman];

/// Reads what follows the bit vector's sections.
pub(crate) fn open_tree(reader: &mut Reader, bits: usize) -> Result<(Shape, Tree), Error> {
    let [shape] = reader.numbers("shape")?;
    let shape =
        *SHAPES.get(shape).ok_or_else(|| Error::damaged("its tree has an unknown shape"))?;
    match Tree::new(shape, reader.numbers("symbols")?) {
        Ok(tree) if tree.bits == bits => Ok((shape, tree)),
        _ => Err(Error::damaged("its symbol counts do not fit its bits")),
    }
}

impl<V: RankSelect> WaveletTree<V> {
    /// Builds the tree of `text`.
    pub fn new(text: impl AsRef<[u8]>, shape: Shape) -> Result<Self, Error> {
        let tree = Tree::of(text.as_ref(), shape)?;
        let mut sections =
            V::from_words(&tree.plain_bits(text.as_ref())?, tree.bits)?.__sections().clone();
        sections.push_numbers(
            "shape",
            &[SHAPES.iter().take_while(|&&other| other != shape).count() as u64],
        )?;
        sections.push_numbers("symbols", &tree.counts.map(|count| count as u64))?;
        sections.open(Self::__open)
    }

    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.tree.symbols
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The shape that it was built with.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The concatenated nodes.
    pub fn bits(&self) -> &V {
        &self.bits
    }

    pub(crate) fn cpu(&self) -> Cpu {
        self.bits.__core().cpu
    }

    #[inline(always)]
    pub(crate) fn walker<K>(&self, kernel: K) -> Walker<'_, V::__Layout, K> {
        Walker { tree: &self.tree, layout: &self.bits.__core().layout, kernel }
    }

    pub(crate) fn walks(&self) -> Walks<'_> {
        Walks { tree: &self.tree, bits: self.bits.__core() }
    }

    /// The symbol at `position`.
    pub fn get(&self, position: usize) -> Option<u8> {
        (position < self.len())
            .then(|| dispatch!(self.cpu(), |kernel| self.walker(kernel).read(position).0))
    }

    /// The occurrences of `symbol` in `0..min(position, len)`.
    pub fn rank(&self, symbol: u8, position: usize) -> usize {
        let position = position.min(self.len());
        dispatch!(self.cpu(), |kernel| self.walker(kernel).rank(symbol, position..position).start)
    }

    /// `rank` of each symbol and position, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn rank_batch(&self, queries: &[(u8, usize)], answers: &mut [usize]) {
        pipeline::check_lengths(queries.len(), answers.len());
        self.walks().ranks(queries, answers);
    }

    /// The position of occurrence `index` of `symbol`, counted from 0.
    pub fn select(&self, symbol: u8, mut index: usize) -> Option<usize> {
        if index >= self.tree.counts[usize::from(symbol)] {
            return None;
        }
        let mut path = [None; 64];
        let depth =
            self.tree.path(symbol).zip(&mut path).map(|(step, place)| *place = Some(step)).count();
        for &(_, node, side) in path[..depth].iter().rev().flatten() {
            let before = if side { node.ones_before } else { node.start - node.ones_before };
            index = self
                .bits
                .__core()
                .select(side, before.wrapping_add(index))?
                .wrapping_sub(node.start);
        }
        Some(index)
    }

    crate::__stored_methods!(pub);
}

impl<V: RankSelect> Stored for WaveletTree<V> {
    const __CONTENT: Content = Content::WaveletTree;
    const __SPEC: &'static str = V::__SPEC;
    const __DERIVED_BYTES: usize = size_of::<Tree>();

    fn __sections(&self) -> &Sections {
        &self.sections
    }

    fn __open(reader: &mut Reader) -> Result<Self, Error> {
        let (((shape, tree), bits), sections) = reader.record(|reader| {
            let bits = V::__open(reader)?;
            Ok((open_tree(reader, bits.len())?, bits))
        })?;
        Ok(Self { bits, shape, tree: Arc::new(tree), sections })
    }

    fn __set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.bits.__set_backend(backend)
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
            .field("shape", &self.shape)
            .field("bits", &self.bits)
            .finish()
    }
}

crate::__serde!(WaveletTree<V>);
