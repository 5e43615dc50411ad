"""Where documents come from: folders, globs, archives and tables."""

import datetime
import decimal
import gzip
import io
import os
import random
import shutil
import tarfile
import zipfile

import datasets
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest

import rank_select as rs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Longer than what a reader looks at first.
LONG = random.Random(1).randbytes(50_000).hex()
DATA = {
    "B.jsonl": b'{"text": "1"}\n{"text": "2"}\n',
    "a/part-00000": b'{"text": "3"}\n',
    "a/part-00001": b"",
    "a.csv.gz": gzip.compress(f"text\n{LONG}\n".encode()),
    "é.jsonl": b'{"text": "5"}\n',
}
DOCUMENTS = ["1", "2", "3", LONG, "5"]
CLUTTER = ["._B.jsonl", "a/_SUCCESS", "a/.part-00000.crc", "README.md", ".git/config"]


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def as_tar(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            (entry := tarfile.TarInfo(f"./{name}")).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


def as_zip(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("pack", [None, as_tar, as_zip, lambda all: gzip.compress(as_tar(all))])
def test_folders_and_archives_give_the_same(tmp_path, pack, step):
    files = dict(list((DATA | dict.fromkeys(CLUTTER, b"\xff")).items())[::step])
    data = tmp_path / "data"
    write(data, files) if pack is None else data.write_bytes(pack(files))
    with pytest.warns(UserWarning, match="^5 files or folders were left out"):
        rs.Corpus.from_files(data, tmp_path / "c")
    shutil.rmtree(data) if pack is None else data.unlink()
    corpus = rs.Corpus((tmp_path / "c").rename(tmp_path / "moved"))
    assert list(corpus) == DOCUMENTS
    places = [("B.jsonl", 0), ("B.jsonl", 1), ("a/part-00000", 0), ("a.csv.gz", 0), ("é.jsonl", 0)]
    expected = [rs.Source(f"{data}/{name}", row, {}) for name, row in places]
    assert list(map(corpus.source, range(5))) == expected


def test_globs_and_named_files(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, DATA | {"a/_SUCCESS": b"", "[x].txt": b"6", ".own": b"7"}))
    paths = ["**/*.jsonl", "a/**", "[x].txt", ".own"]
    assert "".join(rs.Corpus.from_files(paths, "c")) == "125367"


def test_a_folder_of_texts_keeps_its_readme_and_leaves_its_corpus_out(tmp_path):
    write(tmp_path, {"README.md": b"read", "__init__.py": b"code"})
    (tmp_path / "loop").symlink_to(tmp_path)
    for name in ("c", "c", "d"):
        assert list(rs.Corpus.from_files(tmp_path, tmp_path / name)) == ["read", "code"]
    (tmp_path / "broken").symlink_to("nowhere")
    with pytest.raises(FileNotFoundError, match="broken"):
        rs.Corpus.from_files(tmp_path, tmp_path / "c")


TAR = as_tar({"a.txt": b"a", "b.txt": b"b"})


def test_joined_and_nested_archives(tmp_path):
    (tmp_path / "all").write_bytes(TAR + as_tar({"c.zip": as_zip({"d.txt": LONG.encode()})}))
    corpus = rs.Corpus.from_files(tmp_path / "all", tmp_path / "c")
    assert (list(corpus), corpus.source(2).path) == (
        ["a", "b", LONG],
        f"{tmp_path}/all/c.zip/d.txt",
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        *[(TAR[:end], "cut short") for end in (600, 1024, 1100, 2048)],
        (TAR[:1024] + b"?" + TAR[1025:], "damaged"),
        (as_zip({"a": b"text"}).replace(b"text", b"test"), "CRC"),
        (as_zip({"a": b"text"})[:-9], "cut short"),
        (as_zip({"a": b"1"}) + as_zip({"b": b"2"}), "in a row"),
        (as_zip({"[Content_Types].xml": b""}), "office document"),
        (as_zip({"a": as_zip({"a": as_zip({"a": as_zip({"a": TAR})})})}), "nested"),
    ],
    ids=range(10),
)
def test_a_bad_archive_is_refused(tmp_path, data, cause):
    (tmp_path / "archive").write_bytes(data)
    with pytest.raises(ValueError, match=cause):
        rs.Corpus.from_files(tmp_path / "archive", tmp_path / "c", skip_bad_rows=True)


def test_many_sources(tmp_path, monkeypatch):
    monkeypatch.setattr(rs._sources, "RUNS_IN_A_BLOCK", 7)
    rng = random.Random(1)
    names = {"/".join(rng.choices(["a", "ab", "a" * 20], k=3)) + f"{at}.txt" for at in range(60)}
    names |= {os.fsdecode(b"\xff")} if os.name == "posix" else set()
    data = write(tmp_path / "data", {name: os.fsencode(name).hex().encode() for name in names})
    corpus = rs.Corpus.from_files(data, tmp_path / "c")
    for number in rng.sample(range(len(names)), len(names)):
        name = os.fsdecode(bytes.fromhex(corpus.text(number)))
        assert corpus.source(number) == rs.Source(str(data / name), None, {})


COLUMNS = {
    "text": [None if at == 5 else f"row {at}" for at in range(2500)],
    "meta": [{"tags": ["a", str(at)]} for at in range(2500)],
}


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pa.table,
        pd.DataFrame,
        pl.DataFrame,
        datasets.Dataset.from_dict,
        lambda columns: datasets.Dataset.from_dict(columns).to_iterable_dataset(),
        lambda columns: pa.table(columns).to_reader(max_chunksize=99),
        lambda columns: pyarrow.dataset.dataset(pa.table(columns)),
        lambda columns: pa.table(columns).to_pandas(),
    ],
)
def test_tables(tmp_path, make):
    with pytest.raises(ValueError, match="row 6: column 'text' is null"):
        rs.Corpus.from_table(make(COLUMNS), tmp_path)
    with pytest.raises(ValueError, match="no column 'body'"):
        rs.Corpus.from_table(make(COLUMNS), tmp_path, "body")
    corpus = rs.Corpus.from_table(make(COLUMNS), tmp_path, keep="meta.tags", skip_bad_rows=True)
    assert list(corpus) == list(filter(None, COLUMNS["text"]))
    assert corpus.source(-1) == rs.Source(None, 2499, {"meta.tags": ["a", "2499"]})


def test_datasets_as_they_are_selected_and_saved(tmp_path):
    dataset = datasets.Dataset.from_dict({"text": list("abcd")}).select([3, 1])
    assert list(rs.Corpus.from_table(dataset, tmp_path / "a")) == ["d", "b"]
    splits = datasets.DatasetDict(train=dataset)
    splits.save_to_disk(tmp_path / "saved")
    datasets.load_from_disk(tmp_path / "saved").map(lambda row: row)
    assert list(rs.Corpus.from_files(tmp_path / "saved", tmp_path / "b")) == ["d", "b"]
    with pytest.raises(TypeError, match="splits"):
        rs.Corpus.from_table(splits, tmp_path / "c")
    for table in (dataset, dataset.to_pandas(), dataset.to_dict()):
        with pytest.raises(TypeError, match="from_table"):
            rs.Corpus.from_texts(table, tmp_path / "c")


def test_kept_values_keep_their_types(tmp_path):
    moment = datetime.datetime(2026, 1, 2, 3, 4, 5, 6, datetime.timezone.utc)
    values = [moment, moment.date(), moment.time(), datetime.timedelta(-1, 2, 3), b"\xff", 2**62]
    values += [decimal.Decimal("1.10"), float("inf"), True, [{"a": "é"}]]
    fields = {f"field {number}": value for number, value in enumerate(values)}
    table = pa.Table.from_pylist([fields | {"text": ""}])
    assert rs.Corpus.from_table(table, tmp_path, keep=fields).source(0).fields == fields
