"""Measures how a corpus is built, and kills builds at random moments.

    pip install './python[arrow,dask]'
    python python/benches/building.py CORPUS_DIR WORK_DIR [formats small_files large dask kills]

`harness.py` explains the folders. `large` needs 14 GB of memory.
"""

import csv
import json
import os
import random
import shutil
import signal
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from harness import build, documents_of, main, race

import rank_select as rs


def write_json_lines(path: Path, texts: Iterable[str]) -> Path:
    with path.open("w") as file:
        file.writelines(json.dumps({"text": text}) + "\n" for text in texts)
    return path


def built(make: Callable[..., rs.Corpus], data: object, folder: Path, **options: Any) -> int:
    """Builds anew, and gives a count to compare."""
    shutil.rmtree(folder, ignore_errors=True)
    return make(data, folder, **options).count("e")


def print_sources(title: str, folder: Path) -> None:
    size = sum(path.stat().st_size for path in folder.glob("sources-*"))
    print(f"sources over the index, {title}: {size / rs.Corpus(folder).nbytes:.3%}")


def formats(corpus: Path, work: Path) -> None:
    texts, folder = documents_of(corpus, "prose"), work / "formats"
    write_json_lines(work / "rows.jsonl", texts)
    pq.write_table(pa.table({"text": texts}), work / "rows.parquet")
    with (work / "rows.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("id", "text"), *enumerate(texts)])
    turns = {"from_texts": partial(built, rs.Corpus.from_texts, texts, folder)}
    for name in ("rows.jsonl", "rows.parquet", "rows.csv"):
        turns[name] = partial(built, rs.Corpus.from_files, work / name, folder)
    race("building", 3, 1, turns)
    print_sources("one file", folder)

    rebuilds, additions = [], []
    for _ in range(3):
        start = time.perf_counter()
        turns["from_texts"]()
        middle = time.perf_counter()
        rs.Corpus(folder).add_texts(texts[::100])
        rebuilds.append(middle - start)
        additions.append(time.perf_counter() - middle)
    ratio = statistics.median(additions) / statistics.median(rebuilds)
    print(f"adding 1% over a rebuild: {ratio:.1%}")


def small_files(corpus: Path, work: Path) -> None:
    for size in (500, 1000):
        texts, data = documents_of(corpus, "code", size)[:100_000], work / f"files-{size}"
        for number, text in enumerate(texts):
            (data / f"{number // 1000:02}").mkdir(parents=True, exist_ok=True)
            (data / f"{number // 1000:02}" / f"{number:05}.txt").write_bytes(text.encode())
        (work / "one.txt").write_bytes("".join(texts).encode())
        os.sync()
        turns = {
            name: partial(built, rs.Corpus.from_files, path, work / name)
            for name, path in (("folder", data), ("one", work / "one.txt"))
        }
        race(f"100,000 files of {size} bytes", 3, 1, turns)
        print_sources("those files", work / "folder")
        shutil.rmtree(data)


def large(corpus: Path, work: Path) -> None:
    """The source code and the prose eight times over, each time with its letters swapped anew."""
    texts, letters = documents_of(corpus, "code") + documents_of(corpus, "prose"), "etaoinshrdlu"
    tables = (str.maketrans(letters, letters[shift:] + letters[:shift]) for shift in range(8))
    swapped = (text.translate(table) for table in tables for text in texts)
    path, size = write_json_lines(work / "large.jsonl", swapped), 8 * len("".join(texts).encode())
    runs = {
        "one shard": {"shard_bytes": 2 * size, "memory": 3 * size},
        "the default": {},
    }
    for name, options in runs.items():
        seconds, peak = build(path, work / "large", **options)
        share = rs.Corpus(work / "large").nbytes / size
        print(f"{size} bytes, {name}: {seconds:.0f} s, peak {peak / size:.2f}, size {share:.3f}")
        shutil.rmtree(work / "large")


def dask(corpus: Path, work: Path) -> None:
    from distributed import Client, LocalCluster

    path = write_json_lines(work / "dask.jsonl", documents_of(corpus, "code"))
    for workers in (1, 2):
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            LocalCluster(n_workers=workers, threads_per_worker=1, **local) as cluster,
            Client(cluster) as client,
        ):
            start = time.perf_counter()
            options = {"shard_bytes": 20_100_000, "executor": client.get_executor()}
            built(rs.Corpus.from_files, path, work / "dask", **options)
            print(f"ten shards on {workers} Dask workers: {time.perf_counter() - start:.1f} s")


def _in_child(change: Callable[[], object], seconds: float | None) -> None:
    """Kill it after so many seconds, or let it end."""
    if not (child := os.fork()):
        try:
            change()
        finally:
            os._exit(0)
    if seconds is not None:
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)


def kills(corpus: Path, work: Path) -> None:
    warnings.simplefilter("ignore")
    texts, rng, folder = documents_of(corpus, "prose", 500), random.Random(1), work / "kills"
    outcomes: Counter[str] = Counter()
    earlier: list[str] | None = None
    start = time.perf_counter()
    _in_child(partial(rs.Corpus.from_texts, texts[:100], work / "timed", 10_000), None)
    usual = time.perf_counter() - start
    for _ in range(200):
        new, kind = rng.sample(texts, 100), rng.choice(["build", "rebuild", "addition"])
        if earlier is None or kind == "build":
            shutil.rmtree(folder, ignore_errors=True)
            earlier, kind = None, "build"
        later = [*(earlier or []), *new] if kind == "addition" else new
        change: Callable[[], object] = partial(rs.Corpus.from_texts, new, folder, 10_000)
        if kind == "addition":
            change = partial(rs.Corpus(folder).add_texts, new)
        _in_child(change, rng.uniform(0, 1.4 * usual))
        found = None
        if (folder / "corpus.json").exists():
            rs.Corpus(folder).verify()
            found = list(rs.Corpus(folder))
        assert found in (earlier, later), "a kill has left a broken corpus"
        if kind == "rebuild" and found == later:
            assert list(rs.Corpus(folder / "replaced")) == earlier
        outcomes[f"{kind}, {'later' if found == later else 'earlier'}"] += 1
        earlier = found
    print(f"200 kills left: {dict(sorted(outcomes.items()))}")


if __name__ == "__main__":
    main(__doc__, formats, small_files, large, dask, kills)
