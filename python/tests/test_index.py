"""FmIndex, against a scan."""

import gzip
import random

import naive
import pytest

import rank_select as rs


@pytest.mark.parametrize("variant", ["midpe", "entropy", "plain", "cf"])
def test_count_locate_and_extract(documents, variant):
    text = " ".join(documents)
    index, data = rs.FmIndex(text, variant), text.encode()
    patterns = ["to be", "é", "aa", "\0", "missing", ""]
    expected = [naive.occurrences(data, pattern.encode()) for pattern in patterns]
    assert (
        index.count(patterns).tolist()
        == [index.count(one) for one in patterns]
        == [len(found) for found in expected]
    )
    assert [index.locate(pattern.encode()).tolist() for pattern in patterns] == expected
    assert set(index.locate("aa", limit=3)) < set(expected[2]) and len(index.locate("aa", 3)) == 3
    assert index.extract(0, len(index)) == data and "to" in index and bytearray(b"zz") not in index
    assert index == rs.FmIndex(memoryview(data), variant)


def test_matches_of_a_str_are_whole_characters():
    rng = random.Random(2)
    # These share first bytes, last bytes and middle ones.
    letters = "aéè©日旦本😀😁"
    for _ in range(200):
        text, query = ("".join(rng.choices(letters, k=rng.randrange(30))) for _ in range(2))
        index, least = rs.FmIndex(text), rng.randrange(4)
        assert naive.as_tuples(index.longest_matches(query, least)) == naive.longest_matches(
            [text], query, least
        )
        found = index.longest_matches(query.encode(), least)
        assert naive.as_tuples(found) == naive.longest_matches(
            [text.encode()], query.encode(), least
        )


def test_fasta(tmp_path):
    path = tmp_path / "genome.fa.gz"
    path.write_bytes(gzip.compress(b">one notes\ngatt\nACA\n>two\nTTAC\n"))
    index = rs.FmIndex.from_fasta(path)
    assert (index.count("ttac"), index.count("CATT"), index.record_count) == (2, 0, 2)
    assert (index.record(1), index.record_at(9), index.records_with("ga").tolist()) == (
        ("two", 8, 12),
        (1, 1),
        [0],
    )
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="genome"):
        rs.FmIndex.from_fasta(path)
    with pytest.raises(FileNotFoundError, match="other"):
        rs.FmIndex.from_fasta(tmp_path / "other")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda index: index.count(5), TypeError, "str or bytes, not int"),
        (lambda index: index.count(["a", None]), TypeError, "NoneType"),
        (lambda index: index.count("\ud800"), UnicodeEncodeError, "surrogates"),
        (lambda index: index.extract(2, 9), ValueError, "not a range"),
        (lambda index: index.record(0), IndexError, "no record"),
        (lambda index: index.longest_matches("a", -1), ValueError, "negative"),
        (lambda index: rs.FmIndex(["a"]), TypeError, "list"),
        (lambda index: rs.FmIndex("a", "bch,l=8,thr=9,select_only"), ValueError, "needs rank"),
        (lambda index: rs.FmIndex("a", locate_step=0).locate("a"), ValueError, "without locate"),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(rs.FmIndex("banana"))
