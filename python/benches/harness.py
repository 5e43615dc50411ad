"""What the benchmarks share. They need Linux.

CORPUS_DIR is what `make` and `make-texts` in `benches/peers/corpus` have filled. WORK_DIR is
created, and must be on a disk, since a cold search counts the bytes that are read from it.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

DOCUMENT_BYTES = 4000


def race(
    title: str,
    rounds: int,
    count: int,
    turns: Mapping[str, Callable[[], Any]],
    are_equal: bool = True,
) -> None:
    """Print each one's median time for one of `count` queries, and the first's ratio to it.

    Each first takes an untimed turn, which warms it and gives the answer that is compared.
    """
    answers = [turn() for turn in turns.values()]
    for answer in answers[1:] if are_equal else ():
        is_equal = answer == answers[0]
        assert np.all(is_equal), f"{title}: the answers differ"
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


def documents_of(corpus: Path, name: str, size: int = DOCUMENT_BYTES) -> list[str]:
    data = (corpus / f"{name}.txt").read_bytes()
    return [data[at : at + size].decode(errors="ignore") for at in range(0, len(data), size)]


def in_new_process(source: str) -> list[str]:
    command = [sys.executable, "-c", f"import rank_select as rs, time\n{source}"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def build(path: Path, folder: Path, **options: int) -> tuple[float, int]:
    """The seconds and the peak bytes of a build."""
    seconds, peak = in_new_process(
        "start = time.perf_counter()\n"
        f"rs.Corpus.from_files({str(path)!r}, {str(folder)!r}, **{options})\n"
        "print(time.perf_counter() - start)\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return float(seconds), int(peak) << 10


def main(usage: str | None, *parts: Callable[[Path, Path], None]) -> None:
    """Run the parts that the command line names, or all."""
    by_name = {part.__name__: part for part in parts}
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(by_name):
        sys.exit(usage)
    Path(sys.argv[2]).mkdir()
    for name in sys.argv[3:] or by_name:
        by_name[name](Path(sys.argv[1]), Path(sys.argv[2]))
