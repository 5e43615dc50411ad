"""BitVector, EliasFano and the wavelet structures, against NumPy."""

import numpy as np
import pytest

import rank_select as rs

VARIANTS = ["plain", "mid", "midpe", "entropy", "sparse", "runs", "mpe3, k=64"]
TABLE = "bch,l=128,thr=4096,select_only"
BITS = np.random.default_rng(1).random(10_003) < np.linspace(0, 1, 10_003) ** 3


def picked(places, indexes):
    valid = (indexes >= 0) & (indexes < len(places))
    return np.where(valid, places[indexes.clip(0, len(places) - 1)], -1)


def check(query, arguments, expected):
    answers = query(arguments)
    assert answers.dtype == np.int64
    np.testing.assert_array_equal(answers, expected)
    for argument, answer in zip(arguments[::97], expected[::97], strict=True):
        assert query(argument) == query(int(argument)) == (None if answer == -1 else answer)


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_query_of_a_vector(variant):
    v, at = rs.BitVector(BITS, variant), np.arange(len(BITS) + 3)
    for digit in (0, 1):
        places = np.flatnonzero(digit == BITS)
        before = np.searchsorted(places, at)
        check(getattr(v, f"rank{digit}"), at, before)
        check(getattr(v, f"select{digit}"), at, picked(places, at))
        check(getattr(v, f"successor{digit}"), at, picked(places, before))
        check(
            getattr(v, f"predecessor{digit}"),
            at,
            picked(places, np.searchsorted(places, at, "right") - 1),
        )
        assert list([v.iter_zeros, v.iter_ones][digit]()) == places.tolist()
    check(v.get, at, picked(BITS.astype(int), at))
    assert (len(v), v.count_ones(), v[-1], list(v)) == (len(BITS), BITS.sum(), BITS[-1], list(BITS))
    for key in (
        slice(None),
        slice(90, -5, 7),
        slice(None, None, -3),
        np.array([[-1, 4], [9999, 0]]),
        [],
    ):
        np.testing.assert_array_equal(v[key], BITS[key])
    assert np.asarray(v).dtype == bool and np.array_equal(np.asarray(v, dtype=int), BITS)
    assert v == rs.BitVector.from_runs(list(v.iter_runs()), len(v)) == v.to_variant("plain")
    assert v != rs.BitVector(BITS[::-1], variant) and v != "text"
    assert str(len(BITS)) in repr(v) and variant[:3] in repr(v)


@pytest.mark.parametrize("dtype", ["i1", "u1", "<i2", ">u2", ">i4", "u4", "<i8", ">i8", "u8", "O"])
def test_arrays_of_any_shape_stride_and_type(dtype):
    v, ones = rs.BitVector(~BITS), np.flatnonzero(~BITS)
    base = np.arange(120).reshape(2, 6, 10).astype(dtype)
    for array in (
        base,
        base.T,
        base[:, ::-2, 3:],
        base[:0],
        np.broadcast_to(base[0, 1], (3, 10)),
        base[1:, 1, 1].reshape(()),
    ):
        answers = v.rank1(array)
        assert answers.shape == array.shape
        np.testing.assert_array_equal(answers, np.searchsorted(ones, array.astype(int)))


def test_unaligned_arrays_lists_and_huge_numbers():
    v = rs.BitVector([1, 0, 1, 1])
    unaligned = np.frombuffer(b"\0" + np.array([1, 3], "i8").tobytes(), "i8", offset=1)
    assert (
        v.rank1(unaligned).tolist()
        == v.rank1([1, 3]).tolist()
        == v.rank1(range(1, 4, 2)).tolist()
        == [1, 2]
    )
    assert v.rank1([1, 2**64 - 1]).tolist() == [1, 3]
    assert (v.rank1(2**64 - 1), v.select1(2**64 - 1), v.rank1([]).shape) == (3, None, (0,))


def test_positions_and_runs_in_any_order():
    v = rs.BitVector.from_positions([70, 3, 70, 10**11])
    assert (len(v), v.count_ones(), v.select1(2), v.variant) == (10**11 + 1, 3, 10**11, "sparse")
    v = rs.BitVector.from_runs([(7, 8), (2, 6), (3, 4), (5, 5)], length=20)
    assert (list(v.iter_runs()), len(v)) == ([(2, 6), (7, 8)], 20)
    assert rs.BitVector.from_positions(at for at in [2, 0]) == rs.BitVector([True, False, True])
    assert rs.BitVector.from_positions([]) == rs.BitVector.from_runs([]) == rs.BitVector([])


def test_a_table_answers_only_select1():
    v = rs.BitVector(BITS, TABLE)
    assert v.select1(5) == np.flatnonzero(BITS)[5] and np.array_equal(v, BITS)
    for query in (v.rank1, v.select0, v.get, v.successor1, v.__getitem__):
        with pytest.raises(ValueError, match="only select1"):
            query(0)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda v: v.rank1(-1), ValueError, "negative"),
        (lambda v: v.select1(np.array([3, -2], "i1")), ValueError, "negative, but one is -2"),
        (lambda v: v.rank1([2**63, -1]), ValueError, "negative"),
        (lambda v: v.rank1(2**64), OverflowError, "less than"),
        (lambda v: v.rank1(1.0), TypeError, "integers"),
        (lambda v: v.rank1(np.ones(2)), TypeError, "float64"),
        (lambda v: v.rank1([1, 2.5]), TypeError, "float"),
        (lambda v: v.rank1(BITS), TypeError, "bool"),
        (lambda v: v.rank1("7"), TypeError, "integers"),
        (lambda v: v.rank1(None), TypeError, "null"),
        (lambda v: v.rank1(np.ma.array([1, 2], mask=[0, 1])), ValueError, "masked"),
        (lambda v: v[3], IndexError, "out of range"),
        (lambda v: v[-4], IndexError, "out of range"),
        (lambda v: v[10**30], IndexError, "out of range"),
        (lambda v: v[[0, 3]], IndexError, "index 3"),
        (lambda v: v[0.5], TypeError, "integers"),
        (lambda v: rs.BitVector([0, 2]), ValueError, "number 1 is 2"),
        (lambda v: rs.BitVector([0.5]), TypeError, "float64"),
        (lambda v: rs.BitVector("0101"), TypeError, "booleans"),
        (lambda v: rs.BitVector([[1]]), ValueError, "one dimension"),
        (lambda v: rs.BitVector([1], "midpee"), ValueError, "midpe"),
        (lambda v: rs.BitVector.from_positions([5], 5), ValueError, "past the end"),
        (lambda v: rs.BitVector.from_positions([10**13]), ValueError, "limit"),
        (lambda v: rs.BitVector.from_positions([1], -5), ValueError, "negative"),
        (lambda v: rs.BitVector.from_runs([(1, 9), (5, 2)]), ValueError, "ends before"),
        (lambda v: rs.BitVector.from_runs([1, 2]), ValueError, "pairs"),
        (lambda v: rs.EliasFano([2, 1]), ValueError, "must not fall"),
        (lambda v: rs.EliasFano([2**64 - 1]).get([0]), OverflowError, "uint64"),
        (lambda v: rs.WaveletMatrix([1], "bch"), ValueError, "plain, mid"),
        (lambda v: rs.WaveletMatrix([1]).rank([1, 2], [1, 2, 3]), ValueError, "broadcast"),
        (lambda v: rs.WaveletMatrix([1]).rank([-1], 1), ValueError, "negative"),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(rs.BitVector([1, 0, 1]))


def test_sorted_numbers():
    numbers = np.sort(np.random.default_rng(2).integers(5, 9000, 5000))
    e, values = rs.EliasFano(numbers), np.arange(9100)
    check(e.rank, values, np.searchsorted(numbers, values))
    check(e.get, values, picked(numbers, values))
    for query, indexes in [
        (e.successor, np.searchsorted(numbers, values)),
        (e.predecessor, np.searchsorted(numbers, values, "right") - 1),
    ]:
        np.testing.assert_array_equal(
            query(values), [picked(np.arange(5000), indexes), picked(numbers, indexes)]
        )
        assert query(700) == (indexes[700], numbers[indexes[700]])
    assert (e[3], e[-1], list(e), numbers[9] in e, 0 in e) == (
        numbers[3],
        numbers[-1],
        list(numbers),
        True,
        False,
    )
    assert np.array_equal(e, numbers) and np.array_equal(e[::-9], numbers[::-9])
    assert rs.EliasFano([0, 2**64 - 1])[[1, 0]].tolist() == [2**64 - 1, 0]


@pytest.mark.parametrize("variant", VARIANTS[:4])
@pytest.mark.parametrize("is_tree", [False, True])
def test_symbols(variant, is_tree):
    symbols = np.random.default_rng(3).integers(0, 40, 6000) * (3 if is_tree else 10**15)
    w = (
        rs.WaveletTree(bytes(symbols.astype("u1")), variant)
        if is_tree
        else rs.WaveletMatrix(symbols, variant)
    )
    at, symbol = np.arange(6002), int(symbols[0])
    places = np.flatnonzero(symbols == symbol)
    check(w.get, at, picked(symbols, at))
    check(lambda at: w.rank(symbol, at), at, np.searchsorted(places, at))
    check(lambda at: w.select(symbol, at), at, picked(places, at))
    np.testing.assert_array_equal(w.select(symbols, w.rank(symbols, at[:-2])), at[:-2])
    assert w.rank([[symbol], [256 + symbol]], [0, 6000]).tolist() == [[0, len(places)], [0, 0]]
    part = np.sort(symbols[10:500])
    assert (w.quantile(10, 500, 77), w.next_symbol(10, 500, 1)) == (part[77], part[part > 0][0])
    assert w.count_range(10, 500, 1, 10**18) == (part > 0).sum()
    assert list(w) == list(symbols) and np.array_equal(w, symbols) and w[-1] == symbols[-1]
