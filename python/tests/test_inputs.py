"""What a corpus reads: formats, packings, encodings, columns and bad rows."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rank_select as rs
from rank_select._inputs import csv_rows, json_rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TEXTS = ["one, two; three", 'a "café"\nand\tmore', "", "  last|"]
ROWS = [{"id": number, "text": text} for number, text in enumerate(TEXTS)]
LINES = "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in ROWS).encode()
GOOD = b'{"text": "fine"}\n' * 40
POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"


@pytest.fixture
def read(tmp_path):
    def read(name, data, **options):
        (tmp_path / name).write_bytes(data)
        return rs.Corpus.from_files(tmp_path / name, tmp_path / "c", replace=True, **options)

    return read


def as_csv(rows=ROWS, header=("id", "text"), **dialect):
    csv.writer(file := io.StringIO(), **dialect).writerows([header, *map(dict.values, rows)])
    return file.getvalue()


def as_parquet(table, **options):
    pq.write_table(pa.table(table), file := io.BytesIO(), **options)
    return file.getvalue()


def as_arrow(table, new_writer):
    with new_writer(file := io.BytesIO(), table.schema) as writer:
        writer.write_table(table, max_chunksize=2)
    return file.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 0x10]) + data[at:][1:]


TABLE = pa.Table.from_pylist(ROWS)
CUT = LINES.index(b"\n") + 1
# One raw block, in a frame whose window is 2 GiB.
LONG_ZSTD = b"\x28\xb5\x2f\xfd\x00\xa8" + (len(LINES) << 3 | 1).to_bytes(3, "little") + LINES

SAME = {
    **dict.fromkeys(["a.jsonl", "part-00000", "a.jsonl.1", "a.ldjson", "a.txt", "A.JSON"], LINES),
    "x.gz": gzip.compress(LINES),
    "padded.xz": lzma.compress(LINES[:CUT]) + bytes(4) + lzma.compress(LINES[CUT:]),
    "two.bz2": bz2.compress(LINES[:CUT]) + bz2.compress(LINES[CUT:]),
    "a.jsonl.lzma": lzma.compress(LINES, lzma.FORMAT_ALONE),
    "a.jsonl.lz4": pa.compress(LINES, "lz4", asbytes=True),
    "pzstd.zst": b"\x50\x2a\x4d\x18\4\0\0\0abcd" + zstd(LINES),
    "long.zst": LONG_ZSTD,
    "array.json": json.dumps(ROWS).encode(),
    "array": json.dumps(ROWS, indent=2).encode(),
    "spread.json": "".join(json.dumps(row, indent=1) for row in ROWS).encode(),
    "windows.jsonl": b"\xef\xbb\xbf" + LINES.replace(b"\n", b"\r\n \r\n"),
    "capitals.jsonl": LINES.replace(b'"text"', b'"TEXT"'),
    **{
        f"{encoding}{suffix}": text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252")
        for suffix, text in ((".jsonl", LINES.decode()), (".csv", as_csv()), ("", as_csv()))
    },
    **{f"{ord(mark)}.csv": as_csv(delimiter=mark).encode() for mark in ",;\t|"},
    "mac.tsv": as_csv(delimiter="\t", lineterminator="\r", quoting=csv.QUOTE_ALL).encode(),
    "titled.csv": ("Text,\r\n\r\n,\r\n" + as_csv(header=("ID", "Text ")) + ",\r\n\r\n").encode(),
    "stated.csv": ("sep=:\n" + as_csv(delimiter=":")).encode(),
    "single.csv": (
        "Our texts\n" + as_csv([{0: t} for t in TEXTS], ["TEXT"], delimiter=";")
    ).encode(),
    "joined.csv": (as_csv(ROWS[:2]) + as_csv(ROWS[2:])).encode(),
    "a.parquet": as_parquet(TABLE, row_group_size=3),
    "rows": as_parquet(TABLE),
    "a.parquet.gz": gzip.compress(as_parquet(TABLE)),
    "binary.parquet": as_parquet({"text": [text.encode() for text in TEXTS]}),
    "dictionary.parquet": as_parquet({"text": pa.array(TEXTS).dictionary_encode()}),
    "file.arrow": as_arrow(TABLE, pa.ipc.new_file),
    "stream.arrow": as_arrow(TABLE, pa.ipc.new_stream),
    "streams": as_arrow(TABLE[:1], pa.ipc.new_stream) + as_arrow(TABLE[1:], pa.ipc.new_stream),
}


@pytest.mark.parametrize("options", [{}, {"column": "text"}])
@pytest.mark.parametrize("name", SAME)
def test_the_same_rows_however_they_are_saved(read, name, options):
    corpus = read(name, SAME[name], **options)
    assert list(corpus) == TEXTS
    assert [corpus.source(number).row for number in range(4)] == [0, 1, 2, 3]


@pytest.mark.parametrize("chunk_bytes", [1, 7, 100, 5000])
def test_rows_cross_any_chunks(read, monkeypatch, chunk_bytes):
    rng = random.Random(chunk_bytes)
    letters = [
        "a",
        "é",
        "😀",
        "\n",
        "\r\n",
        "\r",
        '"',
        ",",
        "\t",
        "\\",
        "{",
        "}\n{",
        "\x0c",
        "\u2028",
    ]
    texts = ["".join(rng.choices(letters, k=rng.choice([0, 1, 9, 200]))) for _ in range(150)]
    rows = [{"id": number * 1.5e9, "text": text} for number, text in enumerate(texts)]
    for module in (csv_rows, json_rows):
        monkeypatch.setattr(module, "CHUNK_BYTES", chunk_bytes)
    for name, text in {
        "a.csv": as_csv(rows),
        "a.tsv": as_csv(rows, delimiter="\t"),
        "a.json": json.dumps(rows),
        "a.jsonl": "\n".join(json.dumps(row, ensure_ascii=False) for row in rows),
    }.items():
        assert list(read(name, text.encode())) == texts, name
        assert list(read(name, text.encode("utf-16"))) == texts, name


def test_long_rows(read):
    texts = ["a\n" * 700_000, "b"]
    rows = [{"other": text, "text": text} for text in texts]
    limit = csv.field_size_limit()
    for data in ("\n".join(map(json.dumps, rows)), as_csv(rows, ("other", "text"))):
        assert read("rows", data.encode()).count(["a", "b", "other"]).tolist() == [700_000, 1, 0]
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "text, as we said\nis prose, mostly\n"),
        ("a.md", "|id|text|\n|-|-|\n|1|a|\n"),
        ("a.csv", "id,body\n1,a\n"),
        ("settings", '{"a": 1}\n{"a": 2}\n'),
        ("a.c", "{ int text; }"),
        ("a.html", "<!DOCTYPE html><p>a"),
        ("a", "PAR1 and BZh"),
        ("a", ""),
    ],
)
def test_a_file_stays_one_document(read, name, text):
    corpus = read(name, text.encode())
    assert (list(corpus), corpus.source(0).row) == ([text], None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "utf-32-be", "utf-16-le"])
def test_a_text_is_decoded(read, encoding):
    assert list(read("a.txt", "naïve words 😀".encode(encoding))) == ["naïve words 😀"]


def test_format_overrules(read):
    assert list(read("a.jsonl", LINES, format="text")) == [LINES.decode()]
    for name in ("a.csv", "a.parquet", "a.gz"):
        assert list(read(name, LINES, format="jsonl")) == TEXTS


CHECKED = as_parquet({"text": ["a" * 99]}, compression=None, write_page_checksum=True)
REFUSED = [
    ("a.xz", lzma.compress(GOOD) + flipped(lzma.compress(GOOD), 0), "cut short or damaged"),
    ("a.bz2", bz2.compress(GOOD) + flipped(bz2.compress(GOOD), 20), "cut short or damaged"),
    ("a.jsonl.gz", gzip.compress(GOOD)[:-5], "it is cut short"),
    ("a.jsonl.zst", zstd(GOOD)[:-5], "it is cut short"),
    ("a.jsonl.lz4", pa.compress(GOOD, "lz4", asbytes=True)[:-4], "it is cut short"),
    ("a.jsonl.gz", b"", "packed, but it seems to be empty"),
    ("a.jsonl.gz", GOOD, "packed, but it seems to be JSON"),
    *[(name, POINTER, "Git LFS") for name in ("a.parquet", "a.jsonl.zst", "a.txt", "a.csv")],
    *[(name, b"\n<!doctype HTML>", "web page") for name in ("a.parquet", "a.gz", "a.zip", "a.csv")],
    ("a.parquet", GOOD, "says Parquet, but it seems to be JSON"),
    ("a.csv", GOOD, "says CSV, but it seems to be JSON"),
    ("a.jsonl", as_csv().encode(), "says JSON, but it seems to be CSV"),
    ("a.jsonl", SAME["rows"], "says JSON, but it seems to be Parquet"),
    ("a.parquet", b"PAR1 cut", "it cannot be read as Parquet"),
    ("a.parquet", flipped(CHECKED, CHECKED.index(b"aaaa")), "checksum"),
    ("a.parquet", as_parquet({"body": [""]}), r"no column 'text'; it has \['body'\]"),
    ("a.arrow", SAME["stream.arrow"][:-20], "it cannot be read as Arrow"),
    ("a.json", json.dumps(ROWS).encode()[:-1], "the array is broken: it is cut short"),
    ("a.json", b'[{"text": ""} {"text": ""}]', "a comma is missing"),
    ("a.csv", b"text,text\na,b\n", "several columns"),
    ("a.jsonl", LINES.decode().encode("utf-16")[:-1], "cut short or damaged utf-16"),
]


@pytest.mark.parametrize(("name", "data", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_a_bad_file_is_refused_even_when_rows_are_skipped(read, name, data, cause):
    with pytest.raises(ValueError, match=f"{name}: .*{cause}"):
        read(name, data, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.txt", {"column": "text"}, "a.txt: it has no columns"),
        ("a.txt", {"column": "id", "format": "text"}, "no columns"),
        ("a.csv", {"column": "text"}, r"no column 'text'; it has \['id', 'body'\]"),
        ("a.csv", {"column": "body", "keep": "ulr"}, "no column 'ulr' to keep"),
    ],
)
def test_a_wrong_column_is_refused(read, name, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(name, b"id,body\n1,a\n", **options)


GOOD_CSV = b"id,text\n" + b"1,fine\n" * 40
BAD_ROWS = [
    *[
        ("a.jsonl", GOOD + row + b"\n" + GOOD, cause)
        for row, cause in [
            (b'{"text": null}', "row 41: column 'text' is null"),
            (b'\n{"text": 5}', r"row 41 \(line 42\): column 'text' is int"),
            (b'{"body": ""}', r"row 41: there is no column 'text'; it has \['body'\]"),
            (b'{"text": "cut', "row 41: it is not one JSON object"),
            (b'{"text": "a", "more":', "row 41: it is not one JSON object"),
            (b'{\n "a": {"text": "inner"}\n "text": "b"\n}', "row 41: it is not one JSON object"),
            (b'{"text": "a"} b', "row 41: it is not one JSON object"),
            (b'["text"]', "row 41: it is not a JSON object"),
            (b'{"text": "\xff"}', "row 41: .*utf-8"),
            ('{"text": "привет"}'.encode("cp1251"), "row 41: .*encoding is unclear"),
            (b'{"text": ' + b"[" * 100_000, "row 41: it is nested too deeply"),
        ]
    ],
    *[
        ("a.csv", GOOD_CSV + row + b"\n" + b"1,fine\n" * 40, rf"row 41 \(line 42\): .*{cause}")
        for row, cause in [
            (b"1,a,b", "3 cells"),
            (b"1", "1 cells"),
            (b'1,"open', "never closed"),
            (b'1,"a"b', "follows a closing quote"),
        ]
    ],
    *[
        ("a.parquet", as_parquet({"text": [*good, bad, *good]}, row_group_size=16), cause)
        for good, bad, cause in [
            (["fine"] * 40, None, "row 41: column 'text' is null"),
            ([b"fine"] * 40, b"\xff", "row 41: column 'text' is not UTF-8"),
        ]
    ],
]


@pytest.mark.parametrize(("name", "data", "cause"), BAD_ROWS, ids=range(len(BAD_ROWS)))
def test_a_bad_row_stops_the_build_or_is_listed(read, tmp_path, name, data, cause):
    with pytest.raises(ValueError, match=f"{name}: {cause}"):
        read(name, data)
    with pytest.warns(UserWarning, match="^1 bad rows") as caught:
        corpus = read(name, data, skip_bad_rows=True)
    assert (list(corpus), corpus.source(40).row, len(caught)) == (["fine"] * 80, 41, 1)
    [skipped] = rs.Corpus(corpus.folder).skipped
    assert (skipped.path, skipped.row) == (str(tmp_path / name), 40)


def test_a_text_that_is_not_unicode(read):
    with pytest.raises(ValueError, match="line 2: the text is not UTF-8"):
        read("a.txt", b"fine\ncaf\xe9")
    assert read("a.txt", b"caf\xe9", skip_bad_rows=True).skipped[0].row is None


@pytest.mark.parametrize(
    ("name", "data", "texts", "warning"),
    [
        ("a.jsonl", b'{"text": "\\ud83d \\ud83d\\ude00\\udc80"}', ["\ufffd 😀\ufffd"], "^2 halves"),
        ("a.csv", b"text\ncaf\xe9", ["café"], "^1 rows .* Windows-1252"),
        ("a.csv", b"a,b\n1,2", ["a,b\n1,2"], "no column 'text'"),
        ("a.jsonl", b'{"text": ["a", null, "b"]}', ["a\nb"], "^1 items of lists are null"),
        ("a.arrow", SAME["stream.arrow"][:-8], TEXTS, "lacks its end mark"),
    ],
    ids=range(5),
)
def test_a_change_is_told(read, name, data, texts, warning):
    with pytest.warns(UserWarning, match=warning):
        assert list(read(name, data)) == texts


def test_quotes_that_mean_nothing_in_tsv(read):
    data = b'id\ttext\n1\t"Hi," she said\n2\t"open\n3\t5" nail\n'
    assert list(read("a.tsv", data)) == ['"Hi," she said', '"open', '5" nail']


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("meta.body", "inner"),
        ("meta.own", "dotted"),
        ("messages.content", "hello\nthere"),
        (["answer", "meta.body", "messages.role"], "yes\ninner\nuser\nbot"),
    ],
)
def test_columns(read, column, text):
    messages = [{"role": "user", "content": "hello"}, {"role": "bot", "content": "there"}]
    meta = {"body": "inner", "own": "nested", "year": 1999}
    row = {"meta": meta, "meta.own": "dotted", "messages": messages, "answer": "yes"}
    for data in (json.dumps(row).encode(), as_parquet(pa.Table.from_pylist([row]))):
        corpus = read("rows", data, column=column, keep=["meta.year", "messages.role"])
        assert list(corpus) == [text]
        assert corpus.source(0).fields == {"meta.year": 1999, "messages.role": ["user", "bot"]}


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
@pytest.mark.parametrize(
    ("name", "start", "unit"),
    [
        ("a.jsonl.gz", b'{"text": "', b"a"),
        ("a.jsonl.gz", b'{"text": [', b"{},"),
        ("a.csv.gz", b"id,text\n1,", b"a"),
        ("a.csv.gz", b'id,text\n1,"', b"a\n"),
        ("a.txt.gz", b"", b"a"),
    ],
)
def test_an_endless_row_is_refused_within_little_memory(tmp_path, name, start, unit):
    member = gzip.compress(unit * (1 << 22))
    (tmp_path / name).write_bytes(gzip.compress(start) + member * 1000)
    script = (
        "import resource, sys, rank_select as rs\n"
        "resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))\n"
        "rs.Corpus.from_files(*sys.argv[1:], skip_bad_rows=True)"
    )
    command = [sys.executable, "-c", script, tmp_path / name, tmp_path / "c"]
    assert "than the limit" in subprocess.run(command, capture_output=True, text=True).stderr
