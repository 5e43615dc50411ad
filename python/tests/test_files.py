"""Files, pickles and Ctrl-C."""

import os
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

import rank_select as rs

GOLDEN = Path(__file__).parents[2] / "tests" / "golden"


def structures():
    return [
        rs.BitVector([1, 0, 1]),
        rs.BitVector([1, 0, 1], "bch,l=128,thr=4096,select_only"),
        rs.EliasFano([3, 9]),
        rs.WaveletMatrix([7, 2**60], "entropy"),
        rs.WaveletTree("banana"),
        rs.FmIndex("banana"),
    ]


@pytest.mark.parametrize("structure", structures(), ids=repr)
def test_everything_saves_and_pickles(structure, tmp_path):
    structure.save(tmp_path / "file")
    for copy in (
        rs.load(tmp_path / "file"),
        rs.load(str(tmp_path / "file"), mmap=True),
        pickle.loads(pickle.dumps(structure)),
    ):
        assert type(copy) is type(structure) and copy == structure and repr(copy) == repr(structure)


def test_the_files_are_the_librarys_own(tmp_path):
    bits = np.unpackbits(np.fromfile(GOLDEN / "input.bits", "u1"), bitorder="little")[:-3]
    text = (GOLDEN / "input.txt").read_bytes()
    for name in ["plain.v4", "entropy.v4", "midpe.v1", "runs.v3"]:
        rs.BitVector(bits, name[:-3]).save(tmp_path / name)
        assert (tmp_path / name).read_bytes() == (GOLDEN / name).read_bytes()
    kinds = {type(rs.load(path)) for path in GOLDEN.glob("*.v?")}
    assert kinds == {type(structure) for structure in structures()}
    assert bytes(list(rs.load(GOLDEN / "wavelet-huffman.v1"))) == text
    assert rs.load(GOLDEN / "fm.v1", mmap=True).extract(0, len(text)) == text


def test_bad_files(tmp_path):
    path = tmp_path / "file"
    with pytest.raises(FileNotFoundError, match="file"):
        rs.load(path)
    with pytest.raises(FileNotFoundError):
        rs.EliasFano([]).save(path / "below")
    with pytest.raises(IsADirectoryError):
        rs.load(tmp_path)
    whole = (GOLDEN / "midpe.v1").read_bytes()
    for data, cause in [
        (b"", "truncated"),
        (b"text" * 99, "not a rank-select"),
        (whole[:-64], "truncated"),
        (whole[:-500] + b"?" + whole[-499:], "checksum"),
    ]:
        path.write_bytes(data)
        with pytest.raises(ValueError, match=f"file: .*{cause}"):
            rs.load(path)


@pytest.fixture
def ctrl_c_raises():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.usefixtures("ctrl_c_raises")
@pytest.mark.parametrize("kind", ["batch", "build"])
def test_ctrl_c_stops_long_work(kind):
    rng, finished = np.random.default_rng(1), []
    if kind == "batch":
        v = rs.BitVector(rng.random(1 << 22) < 0.5, "runs")
        work, argument = v.select0, rng.integers(0, 1 << 20, 20_000_000)
    else:
        work, argument = rs.FmIndex, rng.bytes(40_000_000)
    # The timer's thread can run only if the work has released the GIL.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        # `extend` runs no Python code, so work that ignored the signal would leave its result.
        finished.extend(map(work, [argument]))
    assert not finished
