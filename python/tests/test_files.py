"""Files and pickles."""

import errno
import pickle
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
        rs.Dacs([1, 2**60]),
        rs.RangeMin([5, 2, 8]),
        rs.BpTree([1, 1, 0, 0]),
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
    (tmp_path / "kept").touch(0o444)
    for call, argument, kind, number in [
        (rs.load, path, FileNotFoundError, errno.ENOENT),
        (rs.FmIndex.from_fasta, path, FileNotFoundError, errno.ENOENT),
        (rs.EliasFano([]).save, path / "below", FileNotFoundError, errno.ENOENT),
        (rs.EliasFano([]).save, tmp_path / "kept", PermissionError, errno.EACCES),
        (rs.load, tmp_path, IsADirectoryError, errno.EISDIR),
    ]:
        with pytest.raises(kind) as raised:
            call(argument)
        assert (raised.value.errno, raised.value.filename) == (number, str(argument))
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
