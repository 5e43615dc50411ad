//! Ordered trees of any shape, in under 3 bits a node.
//!
//! Walk a tree from its root, and write a 1 as you enter each node and a 0 as you leave it. Those *balanced
//! parentheses* hold the whole shape. A [`BpTree`] adds a small index, with which it finds a node's parent, its
//! children and much more without unpacking anything. Keep the nodes' own data in arrays, by their
//! [`preorder`](BpTree::preorder).
//!
//! The index follows Gonzalo Navarro and Kunihiko Sadakane, "Fully functional static and dynamic succinct trees".

// `parentheses` has the searches, which read `minima`. `leaves` and `batches` stand on those.
mod batches;
mod leaves;
mod minima;
pub(crate) mod parentheses;

use core::fmt;
use core::iter::FusedIterator;

use leaves::Leaves;
use parentheses::{Parentheses, with_kernel};

use crate::bits::BitVec;
use crate::file::{self, Content, Stored};
use crate::iter::each;
use crate::layout::pipeline::check_lengths;
use crate::presets::Plain;
use crate::storage::{Reader, Sections};
use crate::{Backend, Error, RankSelect};

/// A tree, or several in a row, as balanced parentheses.
///
/// A *node* is the position of its opening bit. A query that takes a node gives `None` for any other number. Each
/// takes logarithmic time at worst, and is fastest where its answer lies near its node.
///
/// ```
/// use rank_select::tree::BpTree;
///
/// // A root with two children, of which the first has one of its own: 1 1 1 0 0 1 0 0.
/// let tree = BpTree::from_depths([0, 1, 2, 1])?;
/// assert!(tree.children(0).eq([1, 5]));
/// assert_eq!((tree.parent(2), tree.lca(2, 5), tree.subtree_size(1)), (Some(1), Some(0), Some(2)));
/// assert_eq!((tree.preorder(5), tree.node(3), tree.depth(3)), (Some(3), Some(5), None));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct BpTree {
    parentheses: Parentheses,
    leaves: Leaves,
    sections: Sections,
}

impl BpTree {
    /// Takes bits in which a 1 opens a node and a 0 closes it. There may be several roots, or none.
    ///
    /// # Errors
    /// If a 0 closes no node or a node is never closed; the message names its position. If the bits are more
    /// than [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    #[inline]
    pub fn new(bits: &BitVec) -> Result<Self, Error> {
        Self::of(&bits.build()?)
    }

    /// Takes each node's depth, in preorder. A root has depth 0.
    ///
    /// # Errors
    /// If a depth is more than one above the one before, or the first is not 0; the message names its position.
    /// If the nodes are more than half of [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn from_depths(depths: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let (mut bits, mut open) = (Plain::builder(), 0);
        for (position, depth) in depths.into_iter().enumerate() {
            if depth > open {
                return Err(Error::invalid(format_args!(
                    "the node at position {position} has depth {depth}, but no parent: it can have at most {open}"
                )));
            }
            // The nodes so far have opened, and all but `depth` of them close before this one.
            bits.push_positions([2 * position - depth])?;
            open = depth + 1;
        }
        bits.push_run(false, open)?;
        Self::of(&bits.finish()?)
    }

    #[inline]
    fn of(bits: &Plain) -> Result<Self, Error> {
        let mut sections = Parentheses::encode(bits)?;
        Leaves::write(&sections.open(Parentheses::open)?, &mut sections)?;
        sections.open(<Self as Stored>::open)
    }

    /// The number of nodes.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.bits().count_ones()
    }

    /// Whether there are no nodes.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of leaves.
    #[inline]
    #[must_use]
    pub fn leaf_count(&self) -> usize {
        self.leaves.count()
    }

    /// The parentheses.
    #[inline]
    #[must_use]
    pub fn bits(&self) -> &Plain {
        &self.parentheses.bits
    }

    /// The kernels that answer queries.
    #[inline]
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.bits().backend()
    }

    /// The position, if a node opens there.
    #[inline(always)]
    fn checked(&self, position: usize) -> Option<usize> {
        self.parentheses.get(position)?.then_some(position)
    }

    /// The first root. Any others are its siblings.
    #[inline]
    #[must_use]
    pub fn root(&self) -> Option<usize> {
        self.checked(0)
    }

    /// The position of the bit that closes a node.
    #[inline]
    #[must_use]
    pub fn close(&self, node: usize) -> Option<usize> {
        Some(self.parentheses.end(node)?.0 - 1)
    }

    /// The node that the bit at `position` closes. It gives `None` if that bit is not a 0.
    #[inline]
    #[must_use]
    pub fn open(&self, position: usize) -> Option<usize> {
        if self.parentheses.get(position)? { None } else { self.parentheses.enclosing(position) }
    }

    /// A node's parent. A root has none.
    #[inline]
    #[must_use]
    pub fn parent(&self, node: usize) -> Option<usize> {
        self.parentheses.enclosing(self.checked(node)?)
    }

    /// A node's first child. A leaf has none.
    #[inline]
    #[must_use]
    pub fn first_child(&self, node: usize) -> Option<usize> {
        self.checked(self.checked(node)? + 1)
    }

    /// A node's last child.
    #[inline]
    #[must_use]
    pub fn last_child(&self, node: usize) -> Option<usize> {
        self.open(self.close(node)? - 1)
    }

    /// The next child of a node's parent, or the next root.
    #[inline]
    #[must_use]
    pub fn next_sibling(&self, node: usize) -> Option<usize> {
        let (end, is_node) = self.parentheses.end(node)?;
        core::hint::select_unpredictable(is_node, Some(end), None)
    }

    /// The child of a node's parent before it, or the root before it.
    #[inline]
    #[must_use]
    pub fn previous_sibling(&self, node: usize) -> Option<usize> {
        self.open(self.checked(node)?.checked_sub(1)?)
    }

    /// How many nodes lie above a node.
    #[inline]
    #[must_use]
    pub fn depth(&self, node: usize) -> Option<usize> {
        Some(self.preorder(node)?.wrapping_mul(2).wrapping_sub(node))
    }

    /// How many nodes a node's subtree has, with the node itself.
    #[inline]
    #[must_use]
    pub fn subtree_size(&self, node: usize) -> Option<usize> {
        Some((self.close(node)? - node).div_ceil(2))
    }

    /// How many nodes open before a node. These numbers have no gaps, so they can index an array.
    #[inline]
    #[must_use]
    pub fn preorder(&self, node: usize) -> Option<usize> {
        self.bits().get_rank1(node).and_then(|(is_node, before)| is_node.then_some(before))
    }

    /// The node with this number in preorder.
    #[inline]
    #[must_use]
    pub fn node(&self, preorder: usize) -> Option<usize> {
        self.bits().select1(preorder)
    }

    /// The node so many levels above a node. Level 0 is the node itself.
    #[inline]
    #[must_use]
    pub fn ancestor(&self, node: usize, levels: usize) -> Option<usize> {
        let (tree, node) = (&self.parentheses, self.checked(node)?);
        match levels {
            0 => Some(node),
            _ if levels > node => None,
            _ => with_kernel!(tree, |kernel| tree.search::<true>(kernel, node, levels as i64)),
        }
    }

    /// The lowest common ancestor of two nodes, which may be one of them. Nodes under different roots have none.
    #[inline]
    #[must_use]
    pub fn lca(&self, a: usize, b: usize) -> Option<usize> {
        let (tree, [first, last]) =
            (&self.parentheses, [self.checked(a.min(b))?, self.checked(a.max(b))?]);
        if first == last {
            return Some(first);
        }
        // The excess between the two stays above their ancestor's depth, and falls to just above it.
        let levels = with_kernel!(tree, |kernel| {
            let ends = [tree.excess(kernel, first + 1), tree.excess(kernel, last)];
            ends[0].wrapping_sub(tree.least(kernel, [first + 1, last], ends))
        });
        self.ancestor(first, levels as usize)
    }

    /// How many leaves open before a node. For a leaf, that is its number among them.
    #[inline]
    #[must_use]
    pub fn leaf_rank(&self, node: usize) -> Option<usize> {
        Some(self.leaves.rank(&self.parentheses, self.checked(node)?))
    }

    /// The leaf that has `rank` others before it.
    #[inline]
    #[must_use]
    pub fn leaf(&self, rank: usize) -> Option<usize> {
        self.leaves.select(&self.parentheses, rank)
    }

    /// A node's children, in order. Any other number has none.
    #[inline]
    pub fn children(&self, node: usize) -> impl FusedIterator<Item = usize> + Clone {
        core::iter::successors(self.first_child(node), |&child| self.next_sibling(child))
    }

    /// A node and all below it, in preorder. For any other number it is empty.
    #[inline]
    pub fn subtree(
        &self,
        node: usize,
    ) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator + Clone {
        self.bits().iter_ones_from(node).take(self.subtree_size(node).unwrap_or(0))
    }

    /// `close` of each node, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[inline]
    #[track_caller]
    pub fn close_batch(&self, nodes: &[usize], answers: &mut [Option<usize>]) {
        check_lengths(nodes.len(), answers.len());
        batches::batch::<false>(&self.parentheses, nodes, answers)
    }

    /// `parent` of each node, with the cache misses overlapped.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[inline]
    #[track_caller]
    pub fn parent_batch(&self, nodes: &[usize], answers: &mut [Option<usize>]) {
        check_lengths(nodes.len(), answers.len());
        batches::batch::<true>(&self.parentheses, nodes, answers)
    }

    /// `close` of each node, in order, at the speed of a batch. It reads at most 1024 nodes ahead.
    pub fn close_each(
        &self,
        nodes: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = Option<usize>> {
        each(nodes, |nodes, answers| self.close_batch(nodes, answers))
    }

    /// `parent` of each node, in order, at the speed of a batch. It reads at most 1024 nodes ahead.
    pub fn parent_each(
        &self,
        nodes: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = Option<usize>> {
        each(nodes, |nodes, answers| self.parent_batch(nodes, answers))
    }

    stored_methods!();
}

impl Stored for BpTree {
    const CONTENT: Content = Content::BpTree;
    const SPEC: &'static str = "bp-tree";

    #[inline]
    fn sections(&self) -> &Sections {
        &self.sections
    }

    #[inline]
    fn open(reader: &mut Reader) -> Result<Self, Error> {
        let ((leaves, parentheses), sections) = reader.record(|reader| {
            let parentheses = Parentheses::open(reader)?;
            Ok((Leaves::open(reader, &parentheses)?, parentheses))
        })?;
        Ok(Self { parentheses, leaves, sections })
    }

    #[inline]
    fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.parentheses.set_backend(backend)
    }
}

/// Clones share their bytes, unless those are borrowed.
impl Clone for BpTree {
    #[inline]
    fn clone(&self) -> Self {
        file::copy_if_borrowed(self, self.backend()).unwrap_or_else(|| Self {
            parentheses: self.parentheses.clone(),
            leaves: self.leaves.clone(),
            sections: self.sections.clone(),
        })
    }
}

/// No nodes.
impl Default for BpTree {
    #[inline]
    fn default() -> Self {
        Self::new(&BitVec::new())
            .unwrap_or_else(|error| panic!("cannot make an empty tree: {error}"))
    }
}

impl fmt::Debug for BpTree {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BpTree")
            .field("len", &self.len())
            .field("bytes", &self.size_in_bytes())
            .finish()
    }
}

crate::stored_traits!(BpTree);
