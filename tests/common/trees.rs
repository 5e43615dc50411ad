//! Compares trees, directly addressable codes and range minima with plain arrays. The tests and the fuzzer share it.

use fastrand::Rng;
use rank_select::Backend;
use rank_select::bits::BitVec;
use rank_select::sequence::{Dacs, RangeMin};
use rank_select::tree::BpTree;

/// What a walk with a stack finds of each node, in preorder.
#[derive(Clone, Default)]
struct Node {
    open: usize,
    close: usize,
    parent: Option<usize>,
    children: Vec<usize>,
    /// Its place among its parent's children, or among the roots.
    place: usize,
    leaves_before: usize,
}

/// The nodes, the roots, and the bits.
fn walk(depths: &[usize]) -> (Vec<Node>, Vec<usize>, BitVec) {
    let (mut nodes, mut roots, mut bits) = (Vec::<Node>::new(), Vec::new(), BitVec::new());
    let (mut path, mut leaves) = (Vec::<usize>::new(), 0);
    for (number, &depth) in depths.iter().chain([&0]).enumerate() {
        leaves += usize::from(path.len() > depth);
        for closed in path.drain(depth..).rev() {
            nodes[closed].close = bits.len();
            bits.push(false);
        }
        if number < depths.len() {
            let parent = path.last().copied();
            let siblings = parent.map_or(&mut roots, |parent| &mut nodes[parent].children);
            let place = siblings.len();
            siblings.push(number);
            nodes.push(Node {
                open: bits.len(),
                parent,
                place,
                leaves_before: leaves,
                ..Node::default()
            });
            path.push(number);
            bits.push(true);
        }
    }
    (nodes, roots, bits)
}

/// Up to about `most` nodes are asked, and every position for the batches.
pub fn tree(depths: &[usize], most: usize, backends: &[Backend]) {
    let ((nodes, roots, bits), rng) = (walk(depths), &mut Rng::with_seed(1));
    let built = BpTree::new(&bits).unwrap();
    assert!(built == BpTree::from_depths(depths.iter().copied()).unwrap());
    let open = |number: Option<&usize>| number.map(|&number| nodes[number].open);
    let above = |number: usize| std::iter::successors(Some(number), |&number| nodes[number].parent);
    let positions = Vec::from_iter((0..bits.len() + 2).chain([usize::MAX]));
    let (mut closes, mut parents) = (vec![None; positions.len()], vec![None; positions.len()]);
    for node in &nodes {
        (closes[node.open], parents[node.open]) = (Some(node.close), open(node.parent.as_ref()));
    }
    let leaves = nodes.iter().filter(|node| node.children.is_empty()).count();
    for &backend in backends {
        let t = built.clone().with_backend(backend).unwrap();
        assert_eq!((t.len(), t.root(), t.leaf_count()), (nodes.len(), open(roots.first()), leaves));
        assert_eq!((t.node(nodes.len()), t.leaf(leaves), t.leaf(usize::MAX)), (None, None, None));
        assert!(t.close_each(positions.iter().copied()).eq(closes.iter().copied()), "{backend}");
        assert!(t.parent_each(positions.iter().copied()).eq(parents.iter().copied()), "{backend}");
        for (number, node) in nodes.iter().enumerate().step_by(nodes.len() / most + 1) {
            let (at, depth, size) =
                (node.open, depths[number], (node.close - node.open).div_ceil(2));
            let siblings = node.parent.map_or(&roots, |parent| &nodes[parent].children);
            assert_eq!(
                [
                    t.close(at),
                    t.open(node.close),
                    t.parent(at),
                    t.first_child(at),
                    t.last_child(at)
                ],
                [
                    closes[at],
                    Some(at),
                    parents[at],
                    open(node.children.first()),
                    open(node.children.last())
                ],
                "{at} {backend}"
            );
            assert_eq!(
                [t.next_sibling(at), t.previous_sibling(at)],
                [node.place + 1, node.place.wrapping_sub(1)].map(|place| open(siblings.get(place)))
            );
            assert_eq!(
                [t.depth(at), t.subtree_size(at), t.preorder(at), t.node(number), t.leaf_rank(at)],
                [depth, size, number, at, node.leaves_before].map(Some)
            );
            assert_eq!(t.leaf(node.leaves_before) == Some(at), node.children.is_empty());
            assert!(
                t.children(at).take(20).eq(node
                    .children
                    .iter()
                    .take(20)
                    .map(|&child| nodes[child].open))
            );
            assert!(
                t.subtree(at)
                    .take(20)
                    .eq(nodes[number..][..size.min(20)].iter().map(|node| node.open))
            );
            assert_eq!(t.subtree(at).next_back(), Some(nodes[number + size - 1].open));
            for levels in [0, 2, rng.usize(..=depth), depth, depth + 1, usize::MAX] {
                assert_eq!(
                    t.ancestor(at, levels),
                    open(above(number).nth(levels).as_ref()),
                    "{at} {levels}"
                );
            }
            for reach in [4, 300, nodes.len()] {
                let other = nodes[(number + rng.usize(..reach)) % nodes.len()].open;
                let common =
                    above(number).find(|&up| (nodes[up].open..nodes[up].close).contains(&other));
                assert_eq!(
                    [t.lca(at, other), t.lca(other, at)],
                    [open(common.as_ref()); 2],
                    "{at} {other}"
                );
            }
            assert_eq!(t.open(at), None);
            for no_node in [node.close, bits.len(), usize::MAX] {
                let queries = [
                    BpTree::close,
                    BpTree::parent,
                    BpTree::first_child,
                    BpTree::last_child,
                    BpTree::next_sibling,
                    BpTree::previous_sibling,
                    BpTree::depth,
                    BpTree::subtree_size,
                    BpTree::preorder,
                    BpTree::leaf_rank,
                ];
                assert!(queries.iter().all(|query| query(&t, no_node).is_none()));
                assert_eq!((t.ancestor(no_node, 0), t.lca(at, no_node)), (None, None));
                assert_eq!((t.children(no_node).next(), t.subtree(no_node).len()), (None, 0));
            }
        }
    }
}

pub fn dacs(numbers: &[u64], most_levels: usize, backends: &[Backend]) {
    let (built, len) = (Dacs::with_levels(numbers, most_levels).unwrap(), numbers.len());
    assert!((1..=most_levels).contains(&built.widths().len()));
    let indexes = || (0..len + 2).rev().chain([usize::MAX]);
    for &backend in backends {
        let d = built.clone().with_backend(backend).unwrap();
        let expected = || indexes().map(|index| numbers.get(index).copied());
        assert!(indexes().map(|index| d.get(index)).eq(expected()), "{d:?} {backend}");
        assert!(d.get_each(indexes()).eq(expected()), "{d:?} {backend}");
        super::iterators::check(|| d.iter_from(len / 5), &numbers[len / 5..], 1);
        assert!(d.len() == len && d.into_iter().eq(numbers.iter().copied()));
    }
}

pub fn range_min<T: Ord>(values: &[T], queries: usize, backends: &[Backend]) {
    let (built, len, rng) = (RangeMin::new(values).unwrap(), values.len(), &mut Rng::with_seed(1));
    let all: Vec<_> =
        backends.iter().map(|&backend| built.clone().with_backend(backend).unwrap()).collect();
    assert_eq!(built.len(), len);
    for _ in 0..queries {
        let (start, scale) = (rng.usize(..len + 2), rng.u32(..=(len + 2).ilog2() + 1));
        let end = (start + rng.usize(..=1 << scale)).saturating_sub(rng.usize(..2));
        let expected = (start..end.min(len)).min_by_key(|&at| &values[at]);
        for least in &all {
            assert_eq!(least.position(start..end), expected, "{start}..{end} {}", least.backend());
        }
    }
    let first = (0..len).min_by_key(|&at| &values[at]);
    assert_eq!(
        (built.position(..), built.position(0..=usize::MAX), built.position(..0)),
        (first, first, None)
    );
}
