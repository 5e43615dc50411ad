"""A corpus's answers, here and on executors."""

import bz2
import gzip
import json
import lzma
import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import naive
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster

import rank_select as rs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def check(corpus, documents):
    assert [corpus.text(number) for number in range(len(corpus))] == documents
    assert list(corpus) == documents
    some = [*range(len(corpus))[::-3], *[-1] * bool(documents)] * 2
    assert corpus.texts(some) == [documents[number] for number in some]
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


def test_all_cores_give_the_same_answers(documents, tmp_path, monkeypatch):
    monkeypatch.setattr(rs._snapshot, "STEPS_FOR_A_THREAD", 1)
    monkeypatch.setattr(rs._snapshot, "DECODED_SHARE", 1)
    monkeypatch.setattr(rs._snapshot, "ITERATED_BYTES", 500)
    check(rs.Corpus.from_texts(documents, tmp_path, shard_bytes=2000), documents)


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
    far, near = rs.Corpus(tmp_path / "c", executor), rs.Corpus(tmp_path / "c")
    for search in (
        lambda corpus: corpus.count(["TO", "É"], ignore_case=True).tolist(),
        lambda corpus: corpus.documents(all_of=["t.", "日"], none_of="😀", regex=True).tolist(),
        lambda corpus: [(*hit, hit.start) for hit in corpus.find("or nut", edits=1, seed=1)],
        lambda corpus: (corpus.next_characters("日"), corpus.next_words("to ", 2)),
        lambda corpus: corpus.overlap(documents[:9], 12),
    ):
        assert search(far) == search(near)
    with pytest.raises(ValueError, match=r"part\.jsonl: row 1: there is no column 'text'"):
        rs.Corpus.from_files(paths[:1], tmp_path / "d", executor=executor)


def test_executors_make_the_same_corpus(documents, tmp_path, executor):
    paths = write_files(documents, tmp_path)
    rows = [
        {"body": None if at % 37 == 36 else text, "id": at} for at, text in enumerate(documents)
    ]
    paths.append(tmp_path / "long.jsonl")
    paths[-1].write_text(
        "".join(json.dumps(row, indent=row["id"] % 2 or None) + "\n" for row in rows)
    )
    options = {"keep": "id", "skip_bad_rows": True}
    for shard_bytes in (300, 5000):
        rs.Corpus.from_files(paths, tmp_path / "a", "body", shard_bytes, **options)
        corpus = rs.Corpus.from_files(
            paths, tmp_path / "b", "body", shard_bytes, executor, **options
        )
        assert len({(tmp_path / name / "corpus.json").read_text() for name in "ab"}) == 1
    assert [bad.row for bad in corpus.skipped] == [36, 73, 110, 147]
    assert corpus.source(-1) == rs.Source(str(paths[-1]), 149, {"id": 149})
    with pytest.raises(ValueError, match=r"long\.jsonl: row 37 \(line 91\)"):
        rs.Corpus.from_files(paths[-1], tmp_path / "c", "body", 300, executor)


def test_executors_see_changes(tmp_path, executor):
    corpora = []
    for text in ("old", "new"):
        (tmp_path / "a.txt").write_text(text)
        corpora += [
            rs.Corpus.from_files(
                tmp_path / "a.txt", tmp_path / "c", executor=executor, replace=True
            )
        ]
    assert [corpus.count(["old", "new"]).tolist() for corpus in corpora] == [[1, 0], [0, 1]]
    assert corpora[1].add_texts(["newer"]) == range(1, 2)
    executor.shutdown()
    assert (corpora[1].add_texts(["newest"]), corpora[1].count("new")) == (range(2, 3), 3)


def test_a_query_outlives_its_dask_client(tmp_path):
    local = {"processes": False, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(**local, protocol="tcp") as client:
        corpus = rs.Corpus.from_texts(["a", "b"], tmp_path, 1, client)
    assert corpus.documents("b").tolist() == [1]


def test_every_worker_of_a_large_cluster_is_busy(tmp_path, monkeypatch):
    workers, write = 12, rs._shard.write
    barrier = threading.Barrier(workers, timeout=60)
    monkeypatch.setattr(rs._shard, "write", lambda *a, **k: (barrier.wait(), write(*a, **k))[1])
    local = {"processes": False, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    texts = list(map(str, range(workers)))
    (tmp_path / "a.jsonl.gz").write_bytes(gzip.compress(json_lines(texts)))
    with Client(**local, protocol="tcp", n_workers=1, threads_per_worker=workers) as client:
        executor = client.get_executor()
        assert list(rs.Corpus.from_texts(texts, tmp_path / "a", 1, executor)) == texts
        made = rs.Corpus.from_files(tmp_path / "a.jsonl.gz", tmp_path / "b", "body", 1, executor)
        assert list(made) == texts


def test_patterns_travel_once_to_each_worker(tmp_path):
    class Counting(Executor):
        _max_workers, copies = 3, 0

        def submit(self, function, *arguments):
            self.copies += pickle.dumps(arguments).count(b"needle")
            (future := Future()).set_result(function(*arguments))
            return future

    rs.Corpus.from_texts([f"needle {number}" for number in range(20)], tmp_path, 1)
    corpus = rs.Corpus(tmp_path, executor := Counting())
    assert (corpus.documents("needle").tolist(), executor.copies) == (list(range(20)), 3)


def test_pyarrow_is_needed_only_for_its_formats(documents, tmp_path, monkeypatch):
    paths = write_files(documents, tmp_path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert len(rs.Corpus.from_files(paths[:5], tmp_path / "c", "body")) == 100
    with pytest.raises(ImportError, match="pip install pyarrow"):
        rs.Corpus.from_files(paths[5], tmp_path / "c", "body")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda corpus: corpus.text(2), IndexError, "no document 2"),
        (lambda corpus: corpus.text(0.0), TypeError, "integer"),
        (lambda corpus: corpus.texts([True, False]), TypeError, "mask"),
        (lambda corpus: corpus.source(-3), IndexError, "no document -3"),
        (lambda corpus: corpus.add_texts({"a": ["b"]}), TypeError, "from_table"),
        (lambda corpus: corpus.add_texts([], memory=0), ValueError, "at least 1"),
        (lambda corpus: corpus.add_texts(["a"], memory=9), MemoryError, "raise memory"),
        (lambda corpus: corpus.add_files("a", format="xls"), ValueError, "unknown format"),
        (lambda corpus: corpus.add_files("a", column=[]), ValueError, "at least one"),
        (lambda corpus: corpus.add_files("a", column=0), TypeError, "a name"),
        (lambda corpus: corpus.add_files("none*"), FileNotFoundError, "No file matches"),
        (lambda corpus: corpus.add_table(["a"]), TypeError, "not a list"),
        (lambda corpus: rs.Corpus(corpus.folder, 2), TypeError, "Executor"),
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
