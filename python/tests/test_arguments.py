"""Arguments from other libraries' containers, and the protocols of a list."""

from decimal import Decimal
from fractions import Fraction

import naive
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import rank_select as rs


@pytest.mark.parametrize(
    "mask",
    [np.array([True, False], object), pd.Series([True, False], dtype=object), [np.True_, False]],
)
def test_a_mask_is_bits_and_never_positions(mask):
    assert list(rs.BitVector(mask)) == [True, False]
    for call in (rs.BitVector.from_positions, rs.EliasFano, rs.BitVector([1, 1]).rank1):
        with pytest.raises(TypeError, match="not bool"):
            call(mask)


@pytest.mark.parametrize("kind", [rs.BitVector, rs.EliasFano, rs.WaveletMatrix, rs.WaveletTree])
def test_in_and_reversed_are_as_for_a_list(kind):
    for items in ([], [1], [0] * 5000 + [1] * 4000):
        structure = kind(bytes(items) if kind is rs.WaveletTree else items)
        assert list(reversed(structure)) == items[::-1]
        for value in [
            *(0, 1, 2, -1, 2**70, True, np.True_, 1.0, 0.5, np.float32(1), 1 + 0j, 1j),
            *(Decimal(1), Fraction(1), Fraction(1, 2), float("nan"), float("inf"), "1", None),
        ]:
            assert (value in structure) == (value in items), value


@pytest.mark.parametrize(
    "make",
    [pa.array, lambda texts: pa.chunked_array([texts]), pd.Series, np.array, iter],
)
def test_patterns_come_in_any_column(make, tmp_path):
    for index in (rs.FmIndex("banana"), rs.Corpus.from_texts(["banana"], tmp_path)):
        assert index.count(make(["an", "x"])).tolist() == [2, 0]
        assert index.count(pa.array(["an"])[0]) == 2
        for table in (pd.DataFrame({"a": ["an"]}), pa.table({"a": ["an"]})):
            with pytest.raises(TypeError, match="give one column"):
                index.count(table)


@pytest.mark.parametrize(
    "patterns",
    [
        ["a", None],
        pa.array(["a", None]),
        pd.Series(["a", None]),
        pd.Series(["a", None], dtype="string"),
        np.ma.array(["a", "n"], mask=[0, 1]),
    ],
)
def test_a_null_among_patterns_is_named(patterns, tmp_path):
    for index in (rs.FmIndex("banana"), rs.Corpus.from_texts(["banana"], tmp_path)):
        with pytest.raises(TypeError, match=r"pattern 1 .* a null"):
            index.count(patterns)


@pytest.mark.parametrize(
    "numbers",
    [
        [0, None],
        [0, np.ma.masked],
        pa.array([0, None]),
        pa.array([False, None]),
        pd.Series([0, None], dtype="Int64"),
        pd.Series([False, None], dtype="boolean"),
        np.ma.array([0, 1], mask=[0, 1]),
        [np.ma.array([0, 1], mask=[0, 1])],
    ],
)
def test_a_null_among_numbers_is_named(numbers):
    bits = rs.BitVector([1, 1])
    for call in (rs.BitVector, rs.EliasFano, rs.BitVector.from_runs, bits.rank1, bits.__getitem__):
        with pytest.raises(ValueError, match=r"null or masked, but the one at \[(0, )?1\]"):
            call(numbers)


@pytest.mark.parametrize("period", ["=", "─", "word "])
def test_longest_matches_in_a_run(period):
    text, query = f"x{period * 30}┐", period * 70
    found = rs.FmIndex(text).longest_matches(query, 5)
    assert naive.as_tuples(found) == naive.longest_matches([text], query, 5)
