"""Compares the package with NumPy, Lance's FM-index and the `fm-index` package.

    pip install './python[arrow,dask]' pylance fm-index
    cargo install --path . --features cli
    python python/benches/compare.py CORPUS_DIR WORK_DIR [numbers search runs]

`harness.py` explains the folders.
"""

import bisect
import json
import os
import random
import shutil
import statistics
import subprocess
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from harness import build, documents_of, in_new_process, main, race

import rank_select as rs

SHARD_BYTES = 128 << 20

# Lance takes minutes for the most frequent patterns, so `documents` leaves them out.
MOST_OCCURRENCES = 10_000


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
    race("a single rank1", 7, len(singles), turns)


def cold_bytes(folder: Path, pattern: str) -> int:
    for path in folder.iterdir():
        with path.open() as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    read = "int(open('/proc/self/io').read().split('read_bytes:')[1].split()[0])"
    count = f"rs.Corpus({str(folder)!r}).count({pattern!r})"
    return int(in_new_process(f"before = {read}\n{count}\nprint({read} - before)")[0])


def search(corpus: Path, work: Path) -> None:
    for name in ("prose", "code"):
        print(f"== {name}")
        search_in(documents_of(corpus, name), work)


def search_in(texts: list[str], work: Path) -> None:
    import fm_index
    import lance

    rng, text_bytes = random.Random(1), sum(len(text.encode()) for text in texts)
    drawn = (rng.choice(texts)[rng.randrange(3000) :][:20] for _ in range(10_000))
    patterns = [pattern for pattern in drawn if pattern]
    rows = pa.table({"id": range(len(texts)), "text": texts})
    pq.write_table(rows, work / "texts.parquet", row_group_size=256)
    our_seconds, lance_seconds = [], []
    for _ in range(3):
        for folder in (work / "ours", work / "lance"):
            shutil.rmtree(folder, ignore_errors=True)
        seconds, peak = build(work / "texts.parquet", work / "ours")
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
    print(f"our peak over a shard: {peak / min(SHARD_BYTES, text_bytes):.2f}")
    print(f"size: ours {ours.nbytes / text_bytes:.3f}; Lance {lance_bytes / text_bytes:.3f}")

    def lance_documents(pattern: str) -> list[int]:
        quoted = pattern.replace("'", "''")
        return sorted(
            table.to_table(columns=["id"], filter=f"contains(text, '{quoted}')")["id"].to_pylist()
        )

    few = [pattern for pattern in patterns[:40] if ours.count(pattern) <= MOST_OCCURRENCES]
    race(
        f"documents, of the {len(few)} in 40 patterns with at most {MOST_OCCURRENCES} occurrences",
        5,
        len(few),
        {
            "ours": lambda: [ours.documents(pattern).tolist() for pattern in few],
            "Lance": lambda: [lance_documents(pattern) for pattern in few],
        },
    )

    other = fm_index.MultiFMIndex(texts)
    turns: dict[str, Callable[[], object]] = {
        "ours": lambda: ours.count(patterns).tolist(),
        "fm-index": lambda: [other.count_all(pattern) for pattern in patterns],
    }
    race("count of a list", 5, len(patterns), turns)

    known = texts[1000]
    words = " ".join(texts[:3000:50]).split()
    queries = {
        "known": known,
        "edited": "~".join(known[at : at + 499] for at in range(0, len(known), 500)),
        "unknown": " ".join(rng.choices(words, k=4000))[: len(known)],
    }
    for (name, query), least in ((item, least) for item in queries.items() for least in (50, 1)):
        race(
            f"longest_matches of 4 KB, {name}, at least {least}",
            7,
            1,
            {
                "matches": lambda query=query, least=least: ours.longest_matches(query, least),  # type: ignore[misc]
                "count": lambda: ours.count(known),
            },
            are_equal=False,
        )


def runs(_corpus: Path, _work: Path) -> None:
    """`longest_matches` of a run that is four times as long as the index's."""
    for unit in ("=", "─", "word "):
        turns = {
            f"a run of {length}": partial(
                rs.FmIndex(f"a{unit * length}b", "entropy").longest_matches, unit * 4 * length, 50
            )
            for length in (10_000, 1000)
        }
        race(f"longest_matches on {unit!r}", 9, 1, turns, are_equal=False)


if __name__ == "__main__":
    main(__doc__, numbers, search, runs)
