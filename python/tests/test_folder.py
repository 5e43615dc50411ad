"""A corpus's folder: rebuilds, additions, failures, foreign files, and the golden corpora."""

import datetime
import json
import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import rank_select as rs

GOLDEN = Path(__file__).parent / "golden"
GOLDEN_TEXTS = ["to be or not to be", "", "naïve 日本語", "line one\nline two", "to do"]
TEXTS = [f"document {number}" for number in range(6)]


def shards(folder):
    return {path.name: path.stat().st_ino for path in folder.glob("shard-*")}


def run(script, folder):
    imports = "import os, resource, signal, rank_select as rs"
    source = f"{imports}\nTEXTS = {TEXTS}\nFOLDER = {str(folder)!r}\n{script}"
    return subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)


def test_version_1_opens_and_can_be_added_to(tmp_path):
    """Never rewrite a golden corpus: for a new version, add another."""
    corpus = rs.Corpus(shutil.copytree(GOLDEN / "corpus.v1", tmp_path / "c"))
    assert (list(corpus), corpus.skipped) == (GOLDEN_TEXTS, [])
    assert corpus.add_table({"text": ["to add"], "id": [7]}, keep="id") == range(5, 6)
    corpus = rs.Corpus(corpus.folder)
    corpus.verify()
    assert corpus.documents("to ").tolist() == [0, 4, 5]
    assert (corpus.source(4), corpus.source(5)) == (
        rs.Source(None, None, {}),
        rs.Source(None, 0, {"id": 7}),
    )


def test_version_2_opens():
    corpus = rs.Corpus(GOLDEN / "corpus.v2")
    corpus.verify()
    assert list(corpus) == [*GOLDEN_TEXTS, "added"]
    assert [corpus.source(number) for number in (2, 3, 4, 5)] == [
        rs.Source("/data/rows.parquet", 3, {"day": datetime.date(2026, 1, 4), "tags": [b"\xff"]}),
        rs.Source("/data/texts.zip/a.txt", None, {"day": None, "tags": None}),
        rs.Source("/data/texts.zip/b.txt", None, {"day": None, "tags": None}),
        rs.Source(None, 0, {"day": None, "tags": None}),
    ]
    assert corpus.skipped == [rs.SkippedRow("/data/rows.parquet", 2, "column 'text' is null")]


def test_unknown_keys_are_kept(tmp_path):
    corpus, path = rs.Corpus.from_texts(TEXTS, tmp_path), tmp_path / "corpus.json"
    fields = json.loads(path.read_text())
    for part in (fields, fields["settings"], fields["shards"][0]):
        part["later"] = [1]
    path.write_text(json.dumps(fields))
    corpus.add_texts(["more"])
    assert path.read_text().count('"later"') == 3 and len(rs.Corpus(tmp_path)) == 7


def test_additions_follow_the_settings_and_write_only_new_shards(tmp_path):
    options = {"variant": "mid", "keep": ["id"], "memory": 1 << 28}
    corpus = rs.Corpus.from_table({"body": ["a"], "id": [1]}, tmp_path / "c", "body", 12, **options)
    other, before = rs.Corpus(corpus.folder), shards(corpus.folder)
    (tmp_path / "b.csv").write_text("id,body\n2,b\n3,c\n4,d\n")
    assert corpus.add_files(tmp_path / "b.csv") == range(1, 4)
    assert (other.add_texts(["e"]), other.add_texts([])) == (range(4, 5), range(5, 5))
    assert (list(other), len(corpus)) == (list("abcde"), 4)
    assert [other.source(at).fields["id"] for at in range(5)] == [1, "2", "3", "4", None]
    assert before.items() < shards(corpus.folder).items() and len(shards(corpus.folder)) == 4
    assert {rs.load(path).variant[:4] for path in corpus.folder.glob("shard-*")} == {"mid,"}
    with pytest.raises(TypeError):
        other.add_texts(["f" * 12, "g" * 12, None])
    assert len(rs.Corpus(corpus.folder)) == 5
    rs.Corpus.from_texts(["new"], corpus.folder, replace=True)
    with pytest.raises(ValueError, match="rebuilt"):
        corpus.add_texts(["h"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("has_links", [True, False])
def test_a_rebuild_loses_no_earlier_corpus(tmp_path, monkeypatch, has_links):
    if not has_links:
        monkeypatch.setattr(os, "link", lambda *_: os.mkdir(tmp_path))
    rs.Corpus.from_texts(["a"], tmp_path, 1)
    rs.Corpus.from_texts(["a", "b"], tmp_path, 1)
    for texts in (["c"], iter([])):
        with pytest.warns(UserWarning, match="replaced.*add_files.*replace=True") as caught:
            rs.Corpus.from_texts(texts, tmp_path)
    assert caught[0].filename == __file__
    found = [list(rs.Corpus(tmp_path / name)) for name in ("replaced-1", "replaced", "")]
    assert found == [["a", "b"], ["c"], []]


@pytest.mark.filterwarnings("ignore:1 bad rows")
def test_readers_go_on_through_a_rebuild(tmp_path):
    reader = rs.Corpus.from_texts(["earlier", None], tmp_path, skip_bad_rows=True)
    pickled = pickle.dumps(reader)

    def texts():
        yield from TEXTS
        assert list(rs.Corpus(tmp_path)) == ["earlier"]

    later = rs.Corpus.from_texts(texts(), tmp_path, 1, replace=True)
    assert len(shards(tmp_path)) == 6 and not (tmp_path / "replaced").exists()
    assert (list(reader), reader.source(0).row, reader.skipped[0].row) == (["earlier"], 0, 1)
    assert pickle.dumps(later) != pickled and reader.nbytes > 0
    with pytest.warns(UserWarning, match="changed since it was pickled"):
        assert list(pickle.loads(pickled)) == TEXTS


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_a_killed_rebuild_leaves_the_earlier_corpus_and_keeps_its_shards(tmp_path):
    rs.Corpus.from_texts(["earlier"], tmp_path)
    earlier = shards(tmp_path)
    killed = run(
        "def texts():\n yield from TEXTS[:4]\n os.kill(os.getpid(), signal.SIGKILL)\n"
        "rs.Corpus.from_texts(texts(), FOLDER, shard_bytes=1)",
        tmp_path,
    )
    assert (killed.returncode, list(rs.Corpus(tmp_path))) == (-9, ["earlier"])
    finished = shards(tmp_path).items() - earlier.items()
    assert len(finished) == 3
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / ".rank-select-1.tmp").write_text("half a shard")
    corpus = rs.Corpus.from_texts(["changed", *TEXTS[1:]], tmp_path, shard_bytes=1, replace=True)
    assert (corpus.text(0), len(finished & shards(tmp_path).items())) == ("changed", 2)
    others = {path.name for path in tmp_path.iterdir() if not path.name.startswith("s")}
    assert (others, len(shards(tmp_path))) == ({"corpus.json", "notes.txt"}, 6)


@pytest.mark.skipif(os.name != "posix", reason="it forks")
@pytest.mark.parametrize("change", ["from_texts(['x', 'y'], FOLDER, 1)", "add_texts(['x', 'y'])"])
def test_a_kill_before_any_change_to_the_folder_leaves_a_whole_corpus(tmp_path, change):
    script = f"""
import itertools, shutil, sys, warnings
warnings.simplefilter("ignore")
for step in itertools.count():
    shutil.rmtree(FOLDER)
    corpus, steps = rs.Corpus.from_texts(["a", "b"], FOLDER, 1), itertools.count()
    if not os.fork():
        changes = ("os.rename", "os.link", "os.remove", "os.mkdir")
        sys.addaudithook(lambda name, _: name in changes and next(steps) == step and os._exit(9))
        corpus.{change}
        os._exit(0)
    is_killed = os.wait()[1]
    (corpus := rs.Corpus(FOLDER)).verify()
    found = "".join(corpus)
    print(found + "".join(rs.Corpus(FOLDER + "/replaced")) if found == "xy" else found)
    corpus.{change}
    if not is_killed:
        break
"""
    done = run(script, tmp_path)
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.split()) == {"ab", "xyab" if "from" in change else "abxy"}


def test_an_input_that_changes_is_refused(tmp_path, monkeypatch):
    path, write = tmp_path / "a.jsonl", rs._shard.write
    path.write_text('{"text": "old"}\n' * 3)
    times = path.stat()

    def changing(*arguments, **options):
        shard = write(*arguments, **options)
        path.write_text('{"text": "new"}\n' * 3)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
        return shard

    monkeypatch.setattr(rs._shard, "write", changing)
    with pytest.raises(ValueError, match=r"a\.jsonl: it changed during the build"):
        rs.Corpus.from_files(path, tmp_path / "c", shard_bytes=1)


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
        with ThreadPoolExecutor() as threads:
            yield str(threads.submit(rs.Corpus.from_texts, TEXTS, tmp_path).exception())
        yield run("rs.Corpus.from_texts(TEXTS, FOLDER)", tmp_path).stderr

    assert all("another build" in text for text in rs.Corpus.from_texts(texts(), tmp_path))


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


def test_sources_are_read_only_when_asked_for(tmp_path):
    rs.Corpus.from_texts(TEXTS[:2], tmp_path, shard_bytes=1)
    first, second = tmp_path.glob("sources-*")
    whole = first.read_bytes()
    for damaged in (b"", whole[:-30], whole[:40] + b"?" + whole[41:], second.read_bytes()):
        first.write_bytes(damaged)
        corpus = rs.Corpus(tmp_path)
        assert corpus.count("document") == 2
        for ask in (corpus.verify, lambda corpus=corpus: [corpus.source(0), corpus.source(1)]):
            with pytest.raises(ValueError, match=f"{first.name}.*damaged"):
                ask()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fields: fields.update(version=3), "upgrade"),
        (lambda fields: fields.update(needs=["later"]), "upgrade"),
        (lambda fields: fields["settings"].update(keep="url"), "damaged"),
        (lambda fields: fields["shards"][0].update(sources="../x"), "damaged"),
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
