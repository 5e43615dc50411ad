import pickle
from pathlib import Path

import numpy as np
import pytest

import rank_select as rs

GOLDEN = Path(__file__).parents[2] / "tests" / "golden"


def test_a_tree_answers_numbers_and_arrays_as_a_list_of_parents_does():
    rng, depths, parents, path = np.random.default_rng(1), [], [], []
    for number in range(5000):
        del path[max(0, len(path) - int(rng.integers(0, 3))) :]
        depths.append(len(path))
        parents.append(path[-1] if path else -1)
        path.append(number)
    tree, parents = rs.BpTree.from_depths(depths), np.array(parents)
    nodes = tree.node(np.arange(len(tree)))
    expected = np.where(parents < 0, -1, nodes[parents])
    assert tree.parent(nodes).tolist() == tree.ancestor(nodes, 1).tolist() == expected.tolist()
    assert tree.depth(nodes.reshape(50, 100)).ravel().tolist() == depths
    assert tree.open(tree.close(nodes)).tolist() == nodes.tolist()
    assert tree.preorder(nodes).tolist() == list(range(5000))
    for number in range(0, 5000, 50):
        node, children = nodes[number], nodes[parents == number].tolist()
        assert tree.children(node).tolist() == children
        assert [tree.first_child(node), tree.last_child(node)] == (
            [children[0], children[-1]] if children else [None, None]
        )
        if children:
            assert tree.next_sibling(children).tolist() == [*children[1:], -1]
            assert tree.previous_sibling(children).tolist() == [-1, *children[:-1]]
        below = tree.subtree(node)
        assert below.tolist() == nodes[number:][: tree.subtree_size(node)].tolist()
        assert set(tree.lca(node, below).tolist()) == {node}
    leaves = np.delete(nodes, parents[parents >= 0])
    assert tree.leaf(np.arange(tree.leaf_count())).tolist() == leaves.tolist()
    assert tree.leaf_rank(leaves).tolist() == list(range(len(leaves)))
    assert (tree.root(), tree.parent(tree.close(0)), tree.close(2**64 - 1)) == (0, None, None)


def test_a_tree_takes_any_bits():
    bits, tree = [1, 1, 0, 1, 0, 0], rs.BpTree.from_depths([0, 1, 1])
    table = rs.BitVector(bits, "bch,l=128,thr=4096,select_only")
    for given in (bits, np.array(bits, bool), rs.BitVector(bits), table):
        assert rs.BpTree(given) == tree
    assert (len(rs.BpTree([])), rs.BpTree([]).root()) == (0, None)


def test_codes_are_a_sequence():
    numbers = (1 / np.random.default_rng(1).random(9000) ** 2).astype(np.uint64)
    numbers[77] = 2**64 - 1
    codes = rs.Dacs(numbers)
    assert list(codes) == numbers.tolist() == list(reversed(codes))[::-1]
    assert (np.asarray(codes) == numbers).all() and (codes[::-3] == numbers[::-3]).all()
    assert (codes[77], codes.get(9000)) == (2**64 - 1, None)
    assert codes.get([1, 9000]).tolist() == [numbers[1], -1]
    assert len(codes.widths) > len(rs.Dacs(numbers, levels=2).widths) == 2
    assert codes.nbytes < numbers.nbytes / 7


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(1).integers(-5, 5, 300, np.int8),
        np.random.default_rng(1).integers(0, 2**64, 300, np.uint64),
        np.random.default_rng(1).normal(size=300).astype(np.float32),
        [0.0, -0.0, float("inf"), -1, 2.5, -float("inf"), -3],
        [-0.0, 0.0],
        [],
    ],
)
def test_range_minima_are_those_of_numpy(values):
    least, ends = rs.RangeMin(values), np.arange(0, len(values) + 2, 1 + len(values) // 40)
    expected = [
        [a + int(np.argmin(values[a:b])) if len(values[a:b]) else -1 for b in ends] for a in ends
    ]
    assert least.position(ends[:, None], ends).tolist() == expected
    assert (len(least), least.position(1, 1)) == (len(values), None)


def test_they_are_saved_mapped_and_pickled(tmp_path):
    for value in (rs.BpTree([1, 0]), rs.Dacs([3, 2**40]), rs.RangeMin([2, 1])):
        value.save(tmp_path / "file")
        copies = [rs.load(tmp_path / "file", mmap) for mmap in (False, True)]
        assert {*copies, pickle.loads(pickle.dumps(value))} == {value}
        assert repr(value).startswith(f"<{type(value).__name__} of {len(value)} ")
    text = (GOLDEN / "input.txt").read_bytes()
    assert list(rs.load(GOLDEN / "packed.v5")) == [byte * 37 for byte in text]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: rs.BpTree([1, 0, 0, 1]), ValueError, "position 2"),
        (lambda: rs.BpTree.from_depths([0, 2]), ValueError, "position 1"),
        (lambda: rs.BpTree([1, 0]).parent([-1]), ValueError, "negative"),
        (lambda: rs.Dacs([1], levels=0), ValueError, "at least one level"),
        (lambda: rs.Dacs([1, -1]), ValueError, "negative"),
        (lambda: rs.RangeMin([1.0, float("nan")]), ValueError, r"at \[1\]"),
        (lambda: rs.RangeMin([-1, 2**63 + 1]), ValueError, "must all fit"),
        (lambda: rs.RangeMin(["a"]), TypeError, "integers or floats"),
        (lambda: rs.RangeMin([[1, 2]]), ValueError, "one dimension"),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
