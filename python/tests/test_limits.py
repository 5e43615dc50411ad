"""Ctrl-C stops the work, and a lack of memory is an exception. Each case has its own process."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

IMPORTS = """
import os, pickle, resource, signal, threading, time
import numpy as np, rank_select as rs
rng = np.random.default_rng(1)
"""

INTERRUPT = """
def running():
    tasks = [task for task in os.listdir("/proc/self/task") if int(task) != os.getpid()]
    states = [open(f"/proc/self/task/{task}/stat").read().rsplit(") ")[1][0] for task in tasks]
    children = [open(f"/proc/self/task/{task}/children").read() for task in tasks]
    return "R" in states or any(children)

# A shell starts a background job with SIGINT ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
finished = []
try:
    # `extend` runs no Python code, so work that ignored the signal would leave its result.
    finished.extend(map(work, [argument]))
except KeyboardInterrupt:
    time.sleep(0.2)
    print("finished" if finished else "running" if running() else "stopped")
"""


def run(script, folder):
    command = [sys.executable, "-c", IMPORTS + script]
    # Another thread's arena would have address space to spare.
    options = {"cwd": folder, "env": os.environ | {"MALLOC_ARENA_MAX": "1"}, "timeout": 120}
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize(
    "case",
    [
        "rs.BitVector(rng.random(1 << 22) < 0.5, 'runs').select0, rng.integers(0, 9, 40_000_000)",
        "rs.FmIndex, rng.bytes(80_000_000)",
        "rs.FmIndex(b'a' * 10**6, locate_step=60_000).locate, 'a'",
        "rs.FmIndex(rng.bytes(10**6), 'entropy').longest_matches, rng.bytes(30_000_000)",
        "rs.WaveletMatrix, rng.integers(0, 2**60, 20_000_000)",
        "rs.BitVector.from_runs([(0, 4 * 10**9)]).to_variant, 'sparse'",
        "lambda one: rs.Corpus.from_texts([one], 'c', executor=threads), rng.bytes(4 << 23).hex()",
        "rs.EliasFano([]).save, os.mkfifo('pipe') or 'pipe'",
    ],
    ids=["batch", "index", "locate", "matches", "matrix", "convert", "threads", "pipe"],
)
def test_ctrl_c_stops_the_work(case, tmp_path):
    pool = "from concurrent.futures import *\nthreads = ThreadPoolExecutor()"
    assert run(f"{pool}\nwork, argument = {case}\n{INTERRUPT}", tmp_path) == ["stopped"]


SQUEEZE = """
for spare in [0, 1 << 16, *range(1 << 20, 24 << 20, 3 << 20), *range(24 << 20, 1 << 28, 40 << 20)]:
    size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (size + spare, -1))
    try:
        work()
        outcome = "done"
    except MemoryError:
        outcome = "refused"
    resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    print(outcome)
    if outcome == "done":
        break
"""


@pytest.mark.parametrize(
    ("setup", "work"),
    [
        ("v = rs.BitVector(rng.random(1 << 25) < 0.5).to_variant('sparse')", "pickle.dumps(v)"),
        ("v = rs.BitVector(rng.random(1 << 25) < 0.5)", "v.to_variant('entropy')"),
        ("v = rs.BitVector.from_runs([(0, 1 << 20)])", "list(v.iter_ones())"),
        ("i, many = rs.FmIndex('banana'), ['an' * 9] * 10**6", "i.count(many)"),
        ("i, long = rs.FmIndex('banana'), bytearray(9 << 20)", "i.locate(long)"),
        ("i, long = rs.FmIndex('a'), 'a' * 500_000", "i.longest_matches(long)"),
        ("i = rs.FmIndex('a' * 10**6)", "i.locate('a')"),
        ("text = rng.bytes(3 << 20)", "rs.FmIndex(text, 'entropy')"),
        ("numbers = rng.integers(0, 1 << 40, 500_000)", "rs.WaveletMatrix(numbers)"),
    ],
    ids=range(9),
)
def test_a_lack_of_memory_is_a_memory_error(setup, work, tmp_path):
    outcomes = run(f"{setup}\nwork = lambda: {work}\n{SQUEEZE}", tmp_path)
    assert (outcomes[0], outcomes[-1]) == ("refused", "done")


@pytest.mark.parametrize("variant", ["'(' * 10**6 + ')' * 10**6", "'mid,k=' + '-' * 10**6 + '1'"])
def test_no_variant_overflows_the_stack(variant, tmp_path):
    script = f"try: rs.BitVector([1], {variant})\nexcept ValueError: print('refused')"
    assert run(script, tmp_path) == ["refused"]
