//! `BpTree`.

use pyo3::prelude::*;
use rank_select::{bits::BitVec, tree};

use crate::arrays::{self, Numbers, Object, position};
use crate::bit_vector::BitVector;
use crate::stored::stored_class;
use crate::{interrupt, memory};

/// A tree, or several in a row, in under 3 bits for each node.
///
/// In `bits`, a 1 opens a node and a 0 closes it. A node is the position of its opening bit, and
/// `preorder` numbers the nodes without gaps. Every query takes an integer, or an array of integers
/// in any shape. An integer gives None where there is no answer or it is no node, and an array -1.
#[pyclass(frozen, eq, hash, module = "rank_select")]
#[derive(PartialEq, Hash)]
pub struct BpTree(pub tree::BpTree);

type Query = fn(&tree::BpTree, usize) -> Option<usize>;
type Batch = fn(&tree::BpTree, &[usize], &mut [Option<usize>]);

impl BpTree {
    fn ask<'py>(
        &self,
        argument: &Object<'py>,
        query: Query,
        batch: Option<Batch>,
    ) -> PyResult<Object<'py>> {
        let single = |number| query(&self.0, position(number));
        arrays::query(argument, "nodes", single, |numbers, places| {
            let mut found = vec![None; numbers.len()];
            match batch {
                Some(batch) => batch(
                    &self.0,
                    &Vec::from_iter(numbers.iter().map(|&at| position(at))),
                    &mut found,
                ),
                None => found.iter_mut().zip(numbers).for_each(|(own, &at)| *own = single(at)),
            }
            arrays::write(places, found.into_iter().map(|own| own.map(|own| own as u64)))
        })
    }

    fn ask_two<'py>(
        &self,
        arguments: [(&Object<'py>, &'static str); 2],
        query: fn(&tree::BpTree, usize, usize) -> Option<usize>,
    ) -> PyResult<Object<'py>> {
        arrays::query_of_two(arguments, |pairs| {
            pairs.iter().map(|&(first, second)| query(&self.0, position(first), second)).collect()
        })
    }
}

/// Adds a method for each of the library's queries that takes one number.
macro_rules! tree_class {
    ([$($(#[doc = $doc:literal])* $name:ident($argument:ident) $batch:expr;)*] $($own:tt)*) => {
        stored_class!(BpTree, "nodes", {
            $(
                $(#[doc = $doc])*
                fn $name<'py>(&self, $argument: &Object<'py>) -> PyResult<Object<'py>> {
                    self.ask($argument, tree::BpTree::$name, $batch)
                }
            )*
            $($own)*
        });
    };
}

tree_class! {
    [
        /// The position of the bit that closes a node.
        close(node) Some(tree::BpTree::close_batch);
        /// The node that the bit at a position closes.
        open(position) None;
        /// A node's parent.
        parent(node) Some(tree::BpTree::parent_batch);
        /// A node's first child.
        first_child(node) None;
        /// A node's last child.
        last_child(node) None;
        /// The next child of a node's parent, or the next root.
        next_sibling(node) None;
        /// The child of a node's parent before it, or the root before it.
        previous_sibling(node) None;
        /// How many nodes lie above a node.
        depth(node) None;
        /// How many nodes a node's subtree has, with the node itself.
        subtree_size(node) None;
        /// How many nodes open before a node.
        preorder(node) None;
        /// The node with this number in preorder.
        node(preorder) None;
        /// How many leaves open before a node.
        leaf_rank(node) None;
        /// The leaf that has so many others before it.
        leaf(rank) None;
    ]

    #[new]
    fn new(bits: &Object<'_>) -> PyResult<Self> {
        let (py, class) = (bits.py(), bits.py().get_type::<BitVector>());
        let vector = if bits.is_instance(&class)? { bits.clone() } else { class.call1((bits, "plain"))? };
        let vector = vector.cast::<BitVector>()?.get().0.clone();
        interrupt::run(py, vector.len(), move || {
            // The copy allocates without a check.
            memory::check_room(vector.len() / 8 + 8)?;
            let mut bits = BitVec::zeros(vector.len());
            match vector.has_rank() {
                true => bits.update_words(|all| all.iter_mut().zip(vector.iter_words()).for_each(|(own, word)| *own = word)),
                false => vector.select1_each(0..vector.count_ones()).flatten().filter(|&one| one < vector.len()).for_each(|one| bits.set(one, true)),
            }
            tree::BpTree::new(&bits)
        })
        .map(Self)
    }

    /// Makes the tree whose nodes have these depths, in preorder. A root has depth 0.
    #[staticmethod]
    fn from_depths(depths: &Object<'_>) -> PyResult<Self> {
        let copy = Numbers::new(depths, "depths")?.to_list()?;
        interrupt::run(depths.py(), copy.len(), || tree::BpTree::from_depths(copy.into_iter().map(position))).map(Self)
    }

    /// The first root, or None. Any others are its siblings.
    fn root(&self) -> Option<usize> {
        self.0.root()
    }

    /// The number of leaves.
    fn leaf_count(&self) -> usize {
        self.0.leaf_count()
    }

    /// The node so many levels above a node. Arrays broadcast together.
    fn ancestor<'py>(&self, node: &Object<'py>, levels: &Object<'py>) -> PyResult<Object<'py>> {
        self.ask_two([(node, "nodes"), (levels, "levels")], tree::BpTree::ancestor)
    }

    /// The lowest common ancestor of two nodes. Arrays broadcast together.
    fn lca<'py>(&self, a: &Object<'py>, b: &Object<'py>) -> PyResult<Object<'py>> {
        self.ask_two([(a, "nodes"), (b, "nodes")], tree::BpTree::lca)
    }

    /// An array of one node's children, in order.
    fn children<'py>(&self, node: &Object<'py>) -> PyResult<Object<'py>> {
        let (tree, own) = (self.0.clone(), position(arrays::number(node, "nodes")?));
        let children = interrupt::run(node.py(), tree.subtree_size(own).unwrap_or(0), move || {
            let mut children = Vec::new();
            for child in tree.children(own) {
                memory::grow(&mut children, 1)?;
                children.push(child);
            }
            Ok(children)
        })?;
        arrays::int64s(node.py(), children.into_iter())
    }

    /// An array of one node and all below it, in preorder.
    fn subtree<'py>(&self, node: &Object<'py>) -> PyResult<Object<'py>> {
        let nodes = self.0.subtree(position(arrays::number(node, "nodes")?));
        arrays::whole(node.py(), nodes.len(), nodes.map(|own| own as i64), (None, None))
    }
}
