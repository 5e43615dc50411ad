"""A program written against release ba338dd, which uses all of the package's interface.

It must pass unchanged in every later release: never edit it. A later release adds its own.
"""

import dataclasses
import gzip
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rank_select as rs

GOLDEN = Path(__file__).parent / "golden"
TEXTS = ["to be or not to be", "", "naïve 日本語", "line one\nline two", "to do"]


def test_bit_vectors():
    bits = rs.BitVector(bits=[1, 0, 1, 1, 0], variant="plain")
    assert (bits.rank1(3), bits.rank0(3), bits.select1(1), bits.select0(2)) == (2, 1, 2, None)
    assert (bits.successor1(1), bits.successor0(2)) == (2, 4)
    assert (bits.predecessor1(1), bits.predecessor0(3), bits.get(9)) == (0, 1, None)
    found = bits.select1(np.array([[0, 9]]))
    assert (found.tolist(), found.dtype) == ([[0, -1]], np.int64)
    assert (len(bits), bits.count_ones(), bits.count_zeros()) == (5, 3, 2)
    assert (list(bits.iter_ones()), list(bits.iter_zeros())) == ([0, 2, 3], [1, 4])
    assert (list(bits.iter_runs()), next(iter(bits))) == ([(0, 1), (2, 4)], True)
    assert (bits[-1], bits[1:3].tolist(), bits[[0]].tolist()) == (False, [False, True], [True])
    assert np.asarray(bits).dtype == bool and bits.nbytes > 0
    assert (bits.variant, bits.to_variant(variant="entropy").variant) == ("plain", "entropy")
    assert rs.BitVector([1]).variant == "midpe,k=128,h=16"
    assert {bits} == {
        rs.BitVector.from_positions(positions=[3, 0, 2], length=5, variant="sparse"),
        rs.BitVector.from_runs(runs=[(2, 4), (0, 1)], length=5, variant="runs"),
    }


def test_numbers_and_symbols():
    numbers = rs.EliasFano(numbers=[5, 5, 9])
    assert (numbers.get(2), numbers.rank(9), numbers[-1], list(numbers)) == (9, 2, 9, [5, 5, 9])
    assert (numbers.successor(6), numbers.predecessor(5), 9 in numbers) == ((2, 9), (1, 5), True)
    assert [part.tolist() for part in numbers.successor([6, 10])] == [[2, -1], [9, -1]]
    assert np.asarray(numbers).dtype == numbers[:1].dtype == np.uint64
    for symbols in (
        rs.WaveletMatrix(symbols=[7, 2, 7], variant="mid"),
        rs.WaveletTree(text=b"\7\2\7", variant="mid"),
    ):
        assert (symbols.get(1), symbols[0], list(symbols), len(symbols)) == (2, 7, [7, 2, 7], 3)
        assert (symbols.rank(symbol=7, position=3), symbols.select(symbol=7, index=1)) == (2, 2)
        assert symbols.rank([2, 7], 3).tolist() == [1, 2] and symbols.variant == "mid"
        assert symbols.count_range(start=0, end=3, low=2, high=7) == 1
        assert symbols.quantile(start=0, end=3, index=1) == 7
        assert symbols.next_symbol(start=0, end=3, symbol=3) == 7


def test_indexes(tmp_path):
    index = rs.FmIndex(text="banana", variant="entropy", locate_step=2, extract_step=4)
    assert (index.count("ana"), index.count([b"a", "x"]).tolist()) == (2, [3, 0])
    assert (index.locate("ana").tolist(), len(index.locate("a", limit=1))) == ([1, 3], 1)
    assert (index.extract(start=1, end=4), len(index), "nan" in index) == (b"ana", 6, True)
    assert index.longest_matches("bandana", min_length=3) == [rs.Match(0, 3, 1), rs.Match(4, 7, 2)]
    assert dataclasses.astuple(rs.Match(start=0, end=3, count=1)) == (0, 3, 1)
    (tmp_path / "g.fa").write_text(">one\nGATT\n>two\nacat\n")
    genome = rs.FmIndex.from_fasta(
        path=tmp_path / "g.fa", variant="mid", locate_step=1, extract_step=1
    )
    assert (genome.record_count, genome.record(number=1)) == (2, ("two", 5, 9))
    assert (genome.record_at(position=6), genome.records_with("at").tolist()) == ((1, 1), [0, 1])
    genome.save(path=tmp_path / "g")
    assert rs.load(path=tmp_path / "g", mmap=True) == genome and isinstance(rs.__version__, str)


def test_the_releases_pickles_load():
    assert pickle.loads((GOLDEN / "structures.v1.pickle").read_bytes()) == [
        rs.BitVector([1, 0, 1]),
        rs.EliasFano([3, 9]),
        rs.WaveletMatrix([7, 2]),
        rs.WaveletTree("banana"),
        rs.Match(1, 2, 3),
        rs.Hit(4, 5, "six"),
    ]
    path = str(GOLDEN / "corpus.v1").encode("raw-unicode-escape")
    corpus = b"crank_select._corpus\nCorpus\n(cpathlib\nPath\n(V" + path + b"\ntRtR."
    assert pickle.loads(corpus).text(4) == "to do"


def check(corpus):
    corpus.verify()
    assert [corpus.text(document=number) for number in range(len(corpus))] == TEXTS
    assert (corpus.count(pattern="to "), corpus.count([b"line", "x"]).tolist()) == (3, [2, 0])
    assert corpus.documents(pattern="to ").tolist() == [0, 4] and "日本" in corpus
    [hit] = corpus.find(pattern="日", limit=None, context=1)
    document, offset, snippet = hit
    assert (document, offset, snippet) == (hit.document, hit.offset, hit.snippet) == (2, 7, " 日")
    assert hit == (2, 7, " 日") == rs.Hit(document=2, offset=7, snippet=" 日") and hit[1] == 7
    assert hit._asdict() == {"document": 2, "offset": 7, "snippet": " 日"}
    assert len(corpus.find("o", 2, 0)) == 2
    assert corpus.longest_matches(text="or not!", min_length=4) == [rs.Match(0, 6, 1)]
    assert corpus.nbytes > 0 and corpus.folder.is_absolute()
    assert len(pickle.loads(pickle.dumps(corpus))) == 5


def test_the_releases_corpus_opens(tmp_path):
    check(rs.Corpus(folder=GOLDEN / "corpus.v1", executor=None))
    shutil.copytree(GOLDEN / "corpus.v1", tmp_path / "c")
    with ThreadPoolExecutor(2) as threads:
        check(rs.Corpus(str(tmp_path / "c"), threads))
    with pytest.raises(FileNotFoundError):
        rs.Corpus(tmp_path / "missing")


def test_building_a_corpus(tmp_path):
    paths = [tmp_path / name for name in ("z.jsonl.gz", "rows.parquet", "a.txt")]
    paths[0].write_bytes(gzip.compress(b'{"body": "to be or not to be"}\n{"body": ""}\n'))
    pq.write_table(pa.table({"body": TEXTS[2:4]}), paths[1])
    paths[2].write_text(TEXTS[4])
    with ThreadPoolExecutor(2) as threads:
        check(rs.Corpus.from_files(paths, tmp_path / "a", "body", 50, threads))
        check(rs.Corpus.from_texts(iter(TEXTS), tmp_path / "b", 50, threads))
    options = {"shard_bytes": 50, "executor": None, "variant": "midpe", "progress": False}
    check(rs.Corpus.from_files(paths=paths, folder=tmp_path / "c", column="body", **options))
    check(rs.Corpus.from_texts(strings=TEXTS, folder=tmp_path / "d", **options))
    assert rs.Corpus.from_files(str(paths[2]), tmp_path / "d").text(-1) == "to do"
