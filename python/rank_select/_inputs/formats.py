"""Tells a file's format from its name and its first bytes."""

import re

from . import csv_header, json_rows, names
from .columns import has_column
from .content import HEAD_BYTES, Content
from .decoding import encoding_of, preview
from .reading import Notes, Reading, Remark

# What a caller may say, and the reader for it.
GIVEN = {"jsonl": "json", "tsv": "csv"} | {
    name: name for name in ("json", "csv", "parquet", "arrow", "text")
}

_DESCRIBED = {
    "json": "JSON",
    "csv": "CSV",
    "parquet": "Parquet",
    "arrow": "Arrow",
    "archive": "an archive",
    "pointer": "a Git LFS pointer, and not its data; run `git lfs pull`",
    "page": "a web page, as a failed download leaves it",
    "empty": "empty",
    None: "plain text or other data",
}
_FAILED_DOWNLOADS = ("pointer", "page", "empty")

# A Parquet file's first page and its footer start with the same byte.
_STARTS = re.compile(
    rb"(?P<parquet>PAR1\x15)|(?P<arrow>ARROW1\0\0|\xff{4}...\0)|(?P<zip>PK\03\04|PK\05\06)"
    rb"|(?P<pointer>version https://(?:git-lfs|hawser)\.github\.com/spec/v1\r?\n(?:ext-|oid ))"
    rb"|(?P<page>(?:\xef\xbb\xbf)?\s*<(?i:!doctype html|html|head|\?xml))"
    rb'|(?P<json>(?:\xef\xbb\xbf)?[\s\x1e]*(?:\[\s*)?\{\s*["}])',
    re.DOTALL,
)
_FIRST_LINES = re.compile(rb"[\s,;]*(?:sep=.\s*)?[^\r\n]{0,4096}")

# Other packings and byte-order marks are not UTF-8, or have zeros.
_MAY_NOT_BE_TEXT = re.compile(rb"\Z|\xef\xbb\xbf|BZ|\x04|" + _STARTS.pattern, re.DOTALL)

MOST_PEEKED_BYTES = 64 << 20


def _is_tar(head: bytes) -> bool:
    """The oldest kind has no mark, but each has a checksum."""
    if len(head) < 512 or b"\0" not in head[:512]:
        return False
    digits = re.fullmatch(rb" *([0-7]+)[\0 ]*", head[148:156])
    is_whole = digits and int(digits[1], 8) == sum(head[:148]) + 8 * 32 + sum(head[156:512])
    return bool(is_whole) or head[257:263] in (b"ustar\0", b"ustar ")


def _by_start(head: bytes) -> str | None:
    if _is_tar(head):
        return "tar"
    if encoding_of(head)[0] != "utf-8":
        head = preview(head[:4096]).encode()
    return found.lastgroup if (found := _STARTS.match(head)) else None if head else "empty"


def _has_json_rows(content: Content, reading: Reading, notes: Notes) -> bool:
    size = HEAD_BYTES
    while True:
        rows, is_cut = json_rows.first_objects(preview(content.head(size)))
        if any(has_column(row, reading.columns[0]) for row in rows):
            return True
        if not is_cut or content.is_all_in_head or len(rows) > 1 or size >= MOST_PEEKED_BYTES:
            break
        size *= 4
    if len(rows) > 1:
        notes.remark(Remark.NO_TEXT_COLUMN, content.path)
    # A first row this long may have its text later, and the reader will tell if it has not.
    return is_cut and not rows and not content.is_all_in_head


def _may_name(head: bytes, column: str) -> bool:
    """Whether the first line may be a header with this column."""
    first = _FIRST_LINES.match(head)
    return first is None or not column.isascii() or column.lower().encode() in first[0].lower()


def _is_plainly_table(content: Content, reading: Reading) -> bool:
    head = content.head()
    if encoding_of(head) == ("utf-8", 0) and not _may_name(head, reading.columns[0]):
        return False
    return csv_header.is_plainly_table(preview(head), reading.columns, content.is_all_in_head)


def is_surely_text(path: str, data: bytes) -> bool:
    """A quick test of a whole small file, of which there may be millions. `of` has the rest."""
    return not (
        path[-12:].lower().endswith(names.TELLING_SUFFIXES)
        or _MAY_NOT_BE_TEXT.match(data)
        or 0 in data
        or (b"text" in data.lower() and _may_name(data, "text"))
    )


def _disagreement(content: Content, named: str, seen: str | None, reading: Reading) -> ValueError:
    if seen is None and _is_plainly_table(content, reading):
        seen = "csv"
    way_out = "; rename it, or give format=" if seen not in _FAILED_DOWNLOADS else ""
    return ValueError(
        f"{content.path}: its name says {named}, but it seems to be {_DESCRIBED[seen]}{way_out}"
    )


def _of_text(content: Content, name: names.Name, reading: Reading, notes: Notes) -> str:
    """For a file that is neither JSON nor binary."""
    if name.format == "csv" or reading.is_column_given:
        text = preview(content.head())
        header = csv_header.find(text, reading.columns, content.is_all_in_head)
        if header and (name.format == "csv" or header.named > 1 or not header.titles):
            return "csv"
        if not reading.is_column_given:
            notes.remark(Remark.NO_TEXT_COLUMN, content.path)
        elif name.suggests_rows:
            return "csv"
        else:
            notes.remark(Remark.NO_COLUMNS, content.path)
        return "text"
    return "csv" if _is_plainly_table(content, reading) else "text"


def of(content: Content, reading: Reading, notes: Notes) -> str:
    """One of the readers in `GIVEN`, or "tar" or "zip"."""
    name, seen = names.of(content.path), _by_start(content.head())
    if seen in ("tar", "zip"):
        return seen
    is_overruled = reading.format is not None and seen not in _FAILED_DOWNLOADS
    if name.is_packed and not content.is_packed and not is_overruled:
        raise _disagreement(content, "that it is packed", seen, reading)
    if seen == "pointer" and reading.format != "text":
        raise ValueError(f"{content.path}: it is {_DESCRIBED[seen]}")
    if reading.format is not None:
        return GIVEN[reading.format]

    if name.format == "parquet" and content.head().startswith(b"PAR1"):
        return "parquet"
    if name.format is not None and name.format != seen:
        is_text = name.format in ("json", "csv") and seen in (None, "empty")
        if not is_text or (name.format == "json" and _is_plainly_table(content, reading)):
            raise _disagreement(content, _DESCRIBED[name.format], seen, reading)
    if seen in ("parquet", "arrow"):
        return seen
    if name.format == "json" or (seen == "empty" and name.suggests_rows):
        return "json"
    if seen == "json":
        is_rows = reading.is_column_given or _has_json_rows(content, reading, notes)
        return "json" if is_rows else "text"
    return _of_text(content, name, reading, notes)
