"""Corpus: its answers, its inputs and its executors."""

import bz2
import gzip
import json
import lzma
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import naive
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster

import rank_select as rs


def check(corpus, documents):
    assert [corpus.text(number) for number in range(len(corpus))] == documents
    data = [text.encode() for text in documents]
    patterns = ["to be", "é", "aa", "\n", "\0 \n", "日本 日曜", "missing"]
    places = [
        [
            (number, at)
            for number, text in enumerate(data)
            for at in naive.occurrences(text, pattern.encode())
        ]
        for pattern in patterns
    ]
    assert corpus.count(patterns).tolist() == [len(found) for found in places]
    for pattern, found in zip(patterns, places, strict=True):
        assert (corpus.count(pattern), pattern in corpus) == (len(found), bool(found))
        assert corpus.documents(pattern).tolist() == sorted({number for number, _ in found})
        hits = corpus.find(pattern, limit=None, context=5)
        assert [(hit.document, hit.offset) for hit in hits] == found
        for hit in hits:
            around = data[hit.document][
                max(0, hit.offset - 5) : hit.offset + len(pattern.encode()) + 5
            ]
            assert hit.snippet == around.decode(errors="ignore")
        some = corpus.find(pattern, context=5)
        assert len(some) == min(10, len(found)) and set(some) <= set(hits) and some == sorted(some)
    query = " ".join(documents[::31]) + "è日旦" + "".join(documents[40:44])
    for least in (1, 12):
        assert naive.as_tuples(corpus.longest_matches(query, least)) == naive.longest_matches(
            documents, query, least
        )


@pytest.mark.parametrize("shard_bytes", [1, 700, 10**6])
def test_any_shards_give_the_same_answers(documents, tmp_path, shard_bytes):
    corpus = rs.Corpus.from_texts(iter(documents), tmp_path / "c", shard_bytes=shard_bytes)
    check(corpus, documents)
    assert pickle.loads(pickle.dumps(corpus)).text(-1) == documents[-1]
    assert "150 documents" in repr(corpus)


@pytest.mark.parametrize("documents", [[], [""], ["", "", "a", ""]])
def test_empty_documents_keep_their_numbers(documents, tmp_path):
    check(rs.Corpus.from_texts(documents, tmp_path), documents)


def json_lines(documents):
    lines = (
        json.dumps({"id": 1, "body": text}, ensure_ascii=len(text) % 2 == 0) for text in documents
    )
    return "\r\n".join(lines).encode()


def write_files(documents, folder):
    packers = {"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}
    packers[".zst"] = lambda data: pa.compress(data, "zstd", asbytes=True)
    paths = [folder / f"part.jsonl{suffix}" for suffix in packers]
    for number, (path, pack) in enumerate(zip(paths, packers.values(), strict=True)):
        path.write_bytes(
            pack(
                b"\xef\xbb\xbf" + json_lines(documents[number * 20 :][:20]) + b"\n\n" * (number % 2)
            )
        )
    paths += [
        folder / "rows.parquet",
        folder / "empty.jsonl",
        folder / "a.txt",
        folder / "b.txt.gz",
    ]
    pq.write_table(
        pa.table({"id": range(48), "body": documents[100:148]}), paths[5], row_group_size=30
    )
    for path, data in zip(
        paths[6:],
        [b"", documents[148].encode(), gzip.compress(documents[149].encode())],
        strict=True,
    ):
        path.write_bytes(data)
    return paths


@pytest.mark.parametrize("shard_bytes", [40, 333, 10**6])
def test_every_format(documents, tmp_path, shard_bytes):
    check(
        rs.Corpus.from_files(write_files(documents, tmp_path), tmp_path / "c", "body", shard_bytes),
        documents,
    )


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
        with (
            LocalCluster(
                dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0", **options
            ) as cluster,
            Client(cluster) as client,
        ):
            yield client.get_executor()
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(2) as pool:
            yield pool


def test_executors_build_and_search(documents, tmp_path, executor):
    paths = write_files(documents, tmp_path)
    check(rs.Corpus.from_files(paths, tmp_path / "c", "body", 3000, executor), documents)
    # The workers must not answer from the shards that they have kept open.
    check(rs.Corpus.from_texts(documents[::-1], tmp_path / "c", 3000, executor), documents[::-1])
    with pytest.raises(ValueError, match=r"part\.jsonl: row 1: there is no column 'text'"):
        rs.Corpus.from_files(paths[:1], tmp_path / "d", executor=executor)


GOOD = b'{"text": "fine"}\n' * 40


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.jsonl", GOOD + b'{"text": null}', "row 41: column 'text' is null"),
        ("a.jsonl", GOOD + b'\n{"text": 5}\n' + GOOD, "row 42: column 'text' is int"),
        (
            "a.jsonl",
            GOOD + b'{"body": ""}',
            r"row 41: there is no column 'text'; it has \['body'\]",
        ),
        ("a.jsonl", GOOD + b'{"text": "cut', "row 41: it is not one JSON object"),
        ("a.jsonl", GOOD + b'["text"]', "row 41: it is not a JSON object"),
        ("a.jsonl", GOOD + b'{"text": "\xff"}', "row 41: .*utf-8"),
        ("a.jsonl", GOOD + b'{"text": "\\ud800"}', "row 41: .*surrogates"),
        ("a.jsonl.gz", gzip.compress(GOOD + b"{"), "row 41"),
        ("a.jsonl.gz", gzip.compress(GOOD)[:-5], "it is cut short"),
        ("a.jsonl.zst", pa.compress(GOOD, "zstd", asbytes=True)[:-5], "it is cut short"),
        ("a.txt", b"fine\ncaf\xe9", "line 2: the text is not UTF-8"),
        ("a.parquet", b"PAR1 cut", "it cannot be read as Parquet"),
        ("a.parquet", {"text": ["fine"] * 40 + [None]}, "row 41: column 'text' is null"),
        ("a.parquet", {"text": [5]}, "row 1: column 'text' is int"),
        ("a.parquet", {"body": [""]}, "there is no column 'text'"),
    ],
    ids=range(15),
)
def test_a_bad_row_is_named(tmp_path, name, data, cause):
    if isinstance(data, dict):
        pq.write_table(pa.table(data), tmp_path / name, row_group_size=16)
    else:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(ValueError, match=f"{name}: {cause}"):
        rs.Corpus.from_files(tmp_path / name, tmp_path / "c", shard_bytes=100)
    with pytest.raises((ValueError, FileNotFoundError)):
        rs.Corpus(tmp_path / "c")


def test_pyarrow_is_needed_only_for_its_formats(documents, tmp_path, monkeypatch):
    paths = write_files(documents, tmp_path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert len(rs.Corpus.from_files(paths[:4], tmp_path / "c", "body")) == 80
    with pytest.raises(ImportError, match="pip install pyarrow"):
        rs.Corpus.from_files(paths[5], tmp_path / "c", "body")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda corpus: corpus.text(2), IndexError, "no document 2"),
        (lambda corpus: corpus.text(0.0), TypeError, "integer"),
        (lambda corpus: corpus.count(""), ValueError, "empty"),
        (lambda corpus: corpus.count(7), TypeError, "not int"),
        (lambda corpus: corpus.find("a", limit=-1), ValueError, "negative"),
        (lambda corpus: corpus.longest_matches(None), TypeError, "NoneType"),
        (lambda corpus: corpus.from_texts("one", corpus.folder), TypeError, "in a list"),
        (lambda corpus: corpus.from_texts(["a", None], corpus.folder), TypeError, "document 1"),
        (lambda corpus: corpus.from_texts([], corpus.folder, 0), ValueError, "at least 1"),
        (
            lambda corpus: corpus.from_texts([], corpus.folder, variant="x"),
            ValueError,
            "unknown variant",
        ),
        (lambda corpus: corpus.from_files([], corpus.folder), ValueError, "no files"),
        (
            lambda corpus: corpus.from_files("missing.txt", corpus.folder),
            FileNotFoundError,
            "missing",
        ),
    ],
)
def test_bad_arguments(tmp_path, call, error, cause):
    with pytest.raises(error, match=cause):
        call(rs.Corpus.from_texts(["a", "b"], tmp_path))
