"""A corpus's folder: failed builds, foreign files, damage, and the golden corpus."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import rank_select as rs

GOLDEN = Path(__file__).parent / "golden" / "corpus.v1"
GOLDEN_TEXTS = ["to be or not to be", "", "naïve 日本語", "line one\nline two", "to do"]
TEXTS = [f"document {number}" for number in range(6)]


def shards(folder):
    return {path.name: path.stat().st_ino for path in folder.glob("shard-*")}


def run(script, folder):
    imports = "import os, resource, signal, rank_select as rs"
    source = f"{imports}\nTEXTS = {TEXTS}\nFOLDER = {str(folder)!r}\n{script}"
    return subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)


def test_the_golden_corpus_opens_and_is_written_again(tmp_path):
    """Never rewrite it: for a new version, add another."""
    corpus = rs.Corpus(GOLDEN)
    corpus.verify()
    assert [corpus.text(number) for number in range(len(corpus))] == GOLDEN_TEXTS
    assert corpus.documents("to ").tolist() == [0, 4]
    rs.Corpus.from_texts(GOLDEN_TEXTS, tmp_path, shard_bytes=50)
    [old, new] = (
        {path.name: path.read_bytes() for path in folder.iterdir()} for folder in (GOLDEN, tmp_path)
    )
    assert old == new


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_a_killed_build_does_not_open_and_keeps_its_shards(tmp_path):
    rs.Corpus.from_texts(["earlier"], tmp_path)
    earlier = shards(tmp_path)
    killed = run(
        "def texts():\n yield from TEXTS[:4]\n os.kill(os.getpid(), signal.SIGKILL)\n"
        "rs.Corpus.from_texts(texts(), FOLDER, shard_bytes=1)",
        tmp_path,
    )
    assert killed.returncode == -9
    with pytest.raises(ValueError, match="unfinished"):
        rs.Corpus(tmp_path)
    finished = shards(tmp_path).items() - earlier.items()
    assert len(finished) == 3
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / ".rank-select-1.tmp").write_text("half a shard")
    corpus = rs.Corpus.from_texts(["changed", *TEXTS[1:]], tmp_path, shard_bytes=1)
    assert (corpus.text(0), len(finished & shards(tmp_path).items())) == ("changed", 2)
    assert {path.name for path in tmp_path.iterdir()} - set(shards(tmp_path)) == {
        "corpus.json",
        "notes.txt",
    }
    assert len(shards(tmp_path)) == 6


@pytest.mark.skipif(os.name != "posix", reason="it limits the size of files")
def test_a_write_that_fails_leaves_no_corpus(tmp_path):
    failed = run(
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
        "rs.Corpus.from_texts(TEXTS, FOLDER)",
        tmp_path,
    )
    assert "OSError" in failed.stderr and not shards(tmp_path)
    with pytest.raises(ValueError, match="unfinished"):
        rs.Corpus(tmp_path)
    assert len(rs.Corpus.from_texts(TEXTS, tmp_path)) == 6


@pytest.mark.skipif(os.name != "posix", reason="it needs locks")
def test_two_builds_do_not_share_a_folder(tmp_path):
    def texts():
        yield run("rs.Corpus.from_texts(TEXTS, FOLDER)", tmp_path).stderr

    assert "another build" in rs.Corpus.from_texts(texts(), tmp_path).text(0)


@pytest.mark.parametrize(
    ("name", "text"), [("thesis.tex", ""), ("corpus.json", "{}"), ("corpus.json", "x")]
)
def test_a_foreign_folder_is_left_alone(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(FileExistsError, match="choose an empty folder"):
        rs.Corpus.from_texts(TEXTS, tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, text)]


def test_missing_swapped_and_damaged_shards(tmp_path):
    def rebuilt():
        rs.Corpus.from_texts(TEXTS, tmp_path, shard_bytes=1).verify()
        return sorted(tmp_path.glob("shard-*"))[:2]

    first, second = rebuilt()
    first.unlink()
    with pytest.raises(FileNotFoundError, match=first.name):
        rs.Corpus(tmp_path)
    first.write_bytes(second.read_bytes())
    with pytest.raises(ValueError, match="not the shard"):
        rs.Corpus(tmp_path)
    rebuilt()
    first.write_bytes(first.read_bytes()[:-1] + b"?")
    with pytest.raises(ValueError, match="checksum"):
        rs.Corpus(tmp_path).verify()
    rebuilt()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fields: fields.update(version=2), "upgrade"),
        (lambda fields: fields["shards"].reverse(), "damaged"),
        (lambda fields: fields["shards"].pop(), "damaged"),
        (lambda fields: fields["shards"][0].clear(), "damaged"),
        (lambda fields: fields.update(shards=7), "damaged"),
    ],
)
def test_a_changed_manifest_is_refused(tmp_path, change, cause):
    rs.Corpus.from_texts(TEXTS, tmp_path, shard_bytes=1)
    fields = json.loads((tmp_path / "corpus.json").read_text())
    change(fields)
    (tmp_path / "corpus.json").write_text(json.dumps(fields))
    with pytest.raises(ValueError, match=cause):
        rs.Corpus(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="it forks")
def test_a_forked_process_builds_after_its_parent_has(tmp_path):
    script = "rs.FmIndex(bytes(10**6))\nif os.fork(): os.wait()\n"
    script += "else: signal.alarm(60); print(rs.FmIndex(bytes(10**6)).count(b'\\0'))"
    assert run(script, tmp_path).stdout == "1000000\n"
