"""Compares the package with NumPy, Lance's FM-index and the `fm-index` package.

    pip install './python[arrow,dask]' pylance fm-index
    cargo install --path . --features cli
    python python/benches/compare.py CORPUS_DIR WORK_DIR [numbers search scale dask]

CORPUS_DIR is what `benches/peers/corpus/make` filled. WORK_DIR is created, and must be on a disk,
since a cold search counts the bytes that are read from it. It needs Linux.
"""

import bisect
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import rank_select as rs

TEXT_BYTES = 200_000_000
DOCUMENT_BYTES = 19_000
SHARD_BYTES = 128 << 20

# Lance takes minutes for the most frequent patterns, so `documents` leaves them out.
MOST_OCCURRENCES = 10_000


def race(title: str, rounds: int, count: int, turns: dict[str, Callable[[], object]]) -> None:
    """Print each one's median time for one of `count` queries, and the first's ratio to it."""
    seconds: dict[str, list[float]] = {name: [] for name in turns}
    for _ in range(rounds):
        for name, turn in turns.items():
            start = time.perf_counter()
            turn()
            seconds[name].append(time.perf_counter() - start)
    medians = {name: statistics.median(times) / count for name, times in seconds.items()}
    first = next(iter(medians.values()))
    cells = (
        f"{name} {median * 1e6:.4g} us ({first / median:.3f})" for name, median in medians.items()
    )
    print(f"{title}: {'; '.join(cells)}", flush=True)


def rust_batch_seconds(bits: Path) -> float:
    """The time of one rank in the library's own batch, on its fastest back end."""
    filters = ["--variant", "midpe", "--operation", "rank1", "--mode", "batch"]
    report = subprocess.check_output(["rank-select", "bench", bits, "--json", *filters])
    return min(float(row["nanoseconds"]) for row in json.loads(report)["rows"]) / 1e9


def numbers(corpus: Path, _work: Path) -> None:
    bits = np.unpackbits(np.fromfile(corpus / "english-huff.bits", "u1"), bitorder="little")
    vector, ones, rng = (
        rs.BitVector(bits.view(bool)),
        np.flatnonzero(bits),
        np.random.default_rng(1),
    )
    at = rng.integers(0, len(bits), 1_000_000)
    assert np.array_equal(vector.rank1(at), np.searchsorted(ones, at))
    race(
        "rank1 of an array",
        7,
        len(at),
        {"ours": lambda: vector.rank1(at), "searchsorted": lambda: np.searchsorted(ones, at)},
    )
    ratios = []
    for _ in range(5):
        seconds = statistics.median(timeit.repeat(lambda: vector.rank1(at), number=1, repeat=9))
        ratios.append(seconds / len(at) / rust_batch_seconds(corpus / "english-huff.bits"))
    print(f"rank1 of an array, over the Rust batch: {statistics.median(ratios):.2f}")

    listed = np.sort(rng.choice(100_000_000, 1_000_000, replace=False)).tolist()
    few, singles = (
        rs.BitVector.from_positions(listed),
        rng.integers(0, 100_000_000, 200_000).tolist(),
    )
    turns: dict[str, Callable[[], object]] = {
        "ours": lambda: [few.rank1(position) for position in singles],
        "bisect": lambda: [bisect.bisect_left(listed, position) for position in singles],
    }
    assert turns["ours"]() == turns["bisect"]()
    race("a single rank1", 7, len(singles), turns)


def write_documents(corpus: Path, work: Path) -> tuple[list[str], Path]:
    """The English text, and then XML, cut into documents."""
    data = b"".join((corpus / name).read_bytes() for name in ["english.txt", "xml.txt"])[
        :TEXT_BYTES
    ]
    texts = [
        data[at : at + DOCUMENT_BYTES].decode(errors="ignore")
        for at in range(0, len(data), DOCUMENT_BYTES)
    ]
    pq.write_table(pa.table({"text": texts}), work / "texts.parquet", row_group_size=64)
    return texts, work / "texts.parquet"


def in_new_process(source: str) -> list[str]:
    command = [sys.executable, "-c", f"import rank_select as rs, time\n{source}"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def build(paths: Sequence[Path], folder: Path, shard_bytes: int) -> tuple[float, int]:
    """The seconds and the peak bytes of a build."""
    arguments = f"{list(map(str, paths))}, {str(folder)!r}, shard_bytes={shard_bytes}"
    seconds, peak = in_new_process(
        "start = time.perf_counter()\n"
        f"rs.Corpus.from_files({arguments})\n"
        "print(time.perf_counter() - start)\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return float(seconds), int(peak) << 10


def cold_bytes(folder: Path, pattern: str) -> int:
    for path in folder.iterdir():
        with path.open() as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    read = "int(open('/proc/self/io').read().split('read_bytes:')[1].split()[0])"
    count = f"rs.Corpus({str(folder)!r}).count({pattern!r})"
    return int(in_new_process(f"before = {read}\n{count}\nprint({read} - before)")[0])


def search(corpus: Path, work: Path) -> None:
    import fm_index
    import lance

    (texts, parquet), rng = write_documents(corpus, work), random.Random(1)
    drawn = (rng.choice(texts)[rng.randrange(5000) :][:20] for _ in range(10_000))
    patterns = [pattern for pattern in drawn if pattern]
    rows = pa.table({"id": range(len(texts)), "text": texts})
    our_seconds, lance_seconds = [], []
    for _ in range(3):
        for folder in (work / "ours", work / "lance"):
            shutil.rmtree(folder, ignore_errors=True)
        seconds, peak = build([parquet], work / "ours", SHARD_BYTES)
        our_seconds.append(seconds)
        table = lance.write_dataset(rows, work / "lance")
        start = time.perf_counter()
        table.create_scalar_index("text", "FM")
        lance_seconds.append(time.perf_counter() - start)
    cold = [cold_bytes(work / "ours", pattern) / 1e6 for pattern in patterns[:9]]
    print(
        f"a cold count reads {statistics.mean(cold):.2f} MB on average, and at most {max(cold):.2f}"
    )

    lance_bytes = sum(
        path.stat().st_size for path in (work / "lance" / "_indices").rglob("*") if path.is_file()
    )
    ours = rs.Corpus(work / "ours")
    medians = map(statistics.median, (our_seconds, lance_seconds))
    print("build: ours {:.1f} s; Lance {:.1f} s".format(*medians))
    print(f"our peak over a shard: {peak / SHARD_BYTES:.2f}")
    print(f"size: ours {ours.nbytes / TEXT_BYTES:.3f}; Lance {lance_bytes / TEXT_BYTES:.3f}")

    def lance_documents(pattern: str) -> list[int]:
        quoted = pattern.replace("'", "''")
        return sorted(
            table.to_table(columns=["id"], filter=f"contains(text, '{quoted}')")["id"].to_pylist()
        )

    few = [pattern for pattern in patterns[:60] if ours.count(pattern) <= MOST_OCCURRENCES]
    answers: list[object] = []
    race(
        "documents",
        1,
        len(few),
        {
            "ours": lambda: answers.append([ours.documents(pattern).tolist() for pattern in few]),
            "Lance": lambda: answers.append([lance_documents(pattern) for pattern in few]),
        },
    )
    assert answers[0] == answers[1]

    other = fm_index.MultiFMIndex(texts)
    turns: dict[str, Callable[[], object]] = {
        "ours": lambda: ours.count(patterns).tolist(),
        "fm-index": lambda: [other.count_all(pattern) for pattern in patterns],
    }
    assert turns["ours"]() == turns["fm-index"]()
    race("count of a list", 5, len(patterns), turns)

    known = texts[1000][:10_000]
    words = " ".join(texts[:3000:50]).split()
    queries = {
        "known": known,
        "edited": "~".join(known[at : at + 499] for at in range(0, len(known), 500)),
        "unknown": " ".join(rng.choices(words, k=4000))[:10_000],
    }
    for (name, query), least in ((item, least) for item in queries.items() for least in (50, 1)):
        race(
            f"longest_matches of 10 KB, {name}, at least {least}",
            7,
            1,
            {
                "matches": lambda query=query, least=least: ours.longest_matches(query, least),  # type: ignore[misc]
                "count": lambda: ours.count(known),
            },
        )


def tenths(corpus: Path, work: Path) -> list[Path]:
    """Ten files, each with every tenth document."""
    texts, _ = write_documents(corpus, work)
    paths = [work / f"tenth-{number}.parquet" for number in range(10)]
    for number, path in enumerate(paths):
        pq.write_table(pa.table({"text": texts[number::10]}), path)
    return paths


def scale(corpus: Path, work: Path) -> None:
    paths = tenths(corpus, work)
    for count in (1, 10):
        seconds, peak = build(paths[:count], work / f"scale-{count}", TEXT_BYTES // 9)
        print(f"{count} shards: {seconds:.2f} s, peak {peak / 1e6:.0f} MB")


def dask(corpus: Path, work: Path) -> None:
    from distributed import Client, LocalCluster

    paths = tenths(corpus, work)
    for workers in (1, 2):
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            LocalCluster(n_workers=workers, threads_per_worker=1, **local) as cluster,
            Client(cluster) as client,
        ):
            start = time.perf_counter()
            rs.Corpus.from_files(
                paths,
                work / f"dask-{workers}",
                shard_bytes=TEXT_BYTES // 9,
                executor=client.get_executor(),
            )
            print(f"{workers} Dask workers: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    parts = {part.__name__: part for part in (numbers, search, scale, dask)}
    Path(sys.argv[2]).mkdir()
    for part in sys.argv[3:] or parts:
        parts[part](Path(sys.argv[1]), Path(sys.argv[2]))
