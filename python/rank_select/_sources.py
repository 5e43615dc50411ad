"""The files that say where a shard's documents came from, and which rows were skipped.

They are stored data, and docs/corpus.md gives their form.
"""

import base64
import bisect
import contextlib
import copy
import datetime
import decimal
import gzip
import hashlib
import io
import itertools
import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from . import _storage
from ._inputs.reading import Document
from ._results import SkippedRow, Source

# A lookup unpacks one block.
RUNS_IN_A_BLOCK = 8192
KEPT_ROWS_IN_A_BLOCK = 1024

TYPE_KEY = "\0type"

# The values that JSON lacks. A datetime is a date too, so it comes first.
_TYPES: dict[str, tuple[type, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
    "timedelta": (
        datetime.timedelta,
        lambda span: [span.days, span.seconds, span.microseconds],
        lambda parts: datetime.timedelta(*parts),
    ),
    "decimal": (decimal.Decimal, str, decimal.Decimal),
    "uuid": (uuid.UUID, str, uuid.UUID),
    "bytes": (bytes, lambda data: base64.b64encode(data).decode(), base64.b64decode),
}


def _tagged(value: object) -> object:
    for name, (kind, encode, _) in _TYPES.items():
        if isinstance(value, kind):
            return {TYPE_KEY: name, "value": encode(value)}
    return str(value)


def _untagged(fields: dict[str, Any]) -> Any:
    is_tagged = fields.keys() == {TYPE_KEY, "value"} and fields[TYPE_KEY] in _TYPES
    return _TYPES[fields[TYPE_KEY]][2](fields["value"]) if is_tagged else fields


def sources_name(digest: str) -> str:
    return f"sources-{digest}.zip"


def skipped_name(digest: str) -> str:
    return f"skipped-{digest}.json.gz"


def _shared_start(one: str, other: str, guess: int) -> int:
    """Neighbours mostly share as much as the pair before them."""
    length = min(guess, len(one), len(other))
    if not other.startswith(one[:length]):
        length = max(one.rfind(os.sep, 0, length), 0)
        length = length if other.startswith(one[:length]) else 0
    while length < len(one) and one[length] == other[length : length + 1]:
        length += 1
    return length


class SourcesWriter:
    """Gathers the sources of one shard. A run is documents from consecutive rows of one file."""

    def __init__(self, keep: tuple[str, ...]) -> None:
        self.keep, self.documents, self.first = keep, 0, 0
        self.paths: list[str | None] = []
        self.rows: list[int | None] = []
        self.starts: list[int] = []
        self.fields: list[tuple[object, ...]] = []
        self.next_row: int | None = None
        self.digest, self.file = hashlib.sha256(), io.BytesIO()
        self.archive = zipfile.ZipFile(self.file, "w")

    def add(self, document: Document) -> None:
        _, path, row, fields = document
        if row is None or row != self.next_row or path != self.paths[-1]:
            self.paths.append(path)
            self.rows.append(row)
            self.starts.append(self.documents)
        self.documents += 1
        self.next_row = None if row is None else row + 1
        if fields:
            self.fields.append(fields)
        if len(self.fields) == KEPT_ROWS_IN_A_BLOCK or len(self.rows) == RUNS_IN_A_BLOCK:
            self._end_block()

    def _end_block(self) -> None:
        pairs = itertools.pairwise(["", *(path or "" for path in self.paths)])
        shared = [0]
        for before, path in pairs:
            shared.append(_shared_start(before, path, shared[-1]))
        del shared[0]
        block = {
            "shared": shared,
            "paths": [path and path[at:] for path, at in zip(self.paths, shared, strict=True)],
            "rows": self.rows,
            "counts": [b - a for a, b in itertools.pairwise([*self.starts, self.documents])],
            "fields": dict(zip(self.keep, zip(*self.fields, strict=True), strict=True)),
        }
        try:
            data = json.dumps(block, default=_tagged, separators=(",", ":")).encode()
        except RecursionError:
            raise ValueError(f"{self.paths[0]}: a kept value is nested too deeply") from None
        self.digest.update(data)
        self.archive.writestr(zipfile.ZipInfo(str(self.first)), data, zipfile.ZIP_DEFLATED)
        self.paths, self.rows, self.starts, self.fields = [], [], [], []
        self.first, self.next_row = self.documents, None

    def finish(self) -> tuple[str, bytes]:
        """The file's digest and its bytes."""
        if self.rows:
            self._end_block()
        digest = self.digest.hexdigest()[:32]
        self.archive.comment = digest.encode()
        self.archive.close()
        return digest, self.file.getvalue()


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
        *(ArithmeticError, LookupError, RuntimeError, TypeError, ValueError),
    ) as error:
        raise ValueError(f"{path}: this file of the corpus is damaged: {error}") from None


class _Block:
    def __init__(self, first: int, data: bytes) -> None:
        block = json.loads(data, object_hook=_untagged)
        self.first, self.rows, self.fields = first, block["rows"], block["fields"]
        self.starts = list(itertools.accumulate(block["counts"], initial=first))
        self.paths: list[str | None] = []
        before = ""
        for shared, rest in zip(block["shared"], block["paths"], strict=True):
            before = "" if rest is None else before[:shared] + rest
            self.paths.append(before or None)

    def source(self, number: int) -> Source:
        run = bisect.bisect_right(self.starts, number) - 1
        row = None if self.rows[run] is None else self.rows[run] + number - self.starts[run]
        fields = {name: values[number - self.first] for name, values in self.fields.items()}
        return Source(self.paths[run], row, copy.deepcopy(fields))


class Sources:
    """The sources of one shard, which are read when one is first asked for."""

    def __init__(self, folder: Path, digest: str) -> None:
        self.file, self.digest = _storage.HeldFile(folder / sources_name(digest)), digest
        self._opened: tuple[zipfile.ZipFile, list[int]] | None = None
        self._block: _Block | None = None

    def source(self, number: int) -> Source:
        with _naming(self.file.path):
            block = self._block
            if block is None or not block.first <= number < block.starts[-1]:
                archive, firsts = self._opened = self._opened or self._open()
                first = firsts[bisect.bisect_right(firsts, number) - 1]
                block = self._block = _Block(first, archive.read(str(first)))
            return block.source(number)

    def _open(self) -> tuple[zipfile.ZipFile, list[int]]:
        archive = zipfile.ZipFile(self.file.open())
        if archive.comment != self.digest.encode():
            raise ValueError("it belongs to another shard")
        return archive, list(map(int, archive.namelist()))

    def verify(self) -> None:
        with _naming(self.file.path):
            archive, firsts = self._open()
            if _storage.digest_of(archive.read(str(first)) for first in firsts) != self.digest:
                raise ValueError("its digest has changed")


def write_skipped(folder: Path, rows: list[SkippedRow]) -> str:
    data = json.dumps([(row.path, row.row, row.reason) for row in rows]).encode()
    digest = _storage.digest_of([data])
    _storage.write(folder / skipped_name(digest), gzip.compress(data, mtime=0))
    return digest


def read_skipped(file: _storage.HeldFile) -> list[SkippedRow]:
    with _naming(file.path):
        data = gzip.decompress(file.open().read())
        if file.path.name != skipped_name(_storage.digest_of([data])):
            raise ValueError("its digest has changed")
        return [SkippedRow(*row) for row in json.loads(data)]
