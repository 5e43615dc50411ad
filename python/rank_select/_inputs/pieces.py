"""Cuts files into pieces that a worker can read by itself."""

import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from . import arrow_rows, files, formats, json_rows
from .content import HEAD_BYTES, Content
from .decoding import encoding_of
from .listing import InputFile
from .reading import BadRowError, Document, Notes, Reading

MOST_FILES_IN_A_PIECE = 2000

# In valid JSON this occurs only between two rows.
_BETWEEN_ROWS = re.compile(rb"\}[ \t\r\n]*\n(?=\{)")


@dataclass(frozen=True)
class WholeFiles:
    paths: tuple[str, ...]

    def documents(self, reading: Reading, notes: Notes) -> Iterator[Document]:
        return files.documents(self.paths, reading, notes)


@dataclass(frozen=True)
class RowGroups:
    path: str
    groups: range

    def documents(self, reading: Reading, notes: Notes) -> Iterator[Document]:
        with open(self.path, "rb") as file:
            yield from arrow_rows.parquet_documents(self.path, file, self.groups, reading, notes)


@dataclass
class _Limited:
    file: IO[bytes]
    left: int

    def read(self, size: int) -> bytes:
        data = self.file.read(min(size, self.left))
        self.left -= len(data)
        return data


@dataclass(frozen=True)
class JsonRange:
    """Whole rows between two offsets. `first_row` is known once the earlier ones are read."""

    path: str
    start: int
    end: int
    first_row: int = 0

    def documents(self, reading: Reading, notes: Notes) -> Iterator[Document]:
        with open(self.path, "rb") as file:
            head = file.read(HEAD_BYTES)
            file.seek(self.start)
            rows = _Limited(file, self.end - self.start)
            try:
                yield from json_rows.documents(
                    self.path, rows, head, reading, notes, self.first_row
                )
            except BadRowError as error:
                file.seek(0)
                earlier = _Limited(file, self.start)
                lines = sum(part.count(b"\n") for part in iter(lambda: earlier.read(1 << 20), b""))
                raise dataclasses.replace(error, line=lines + (error.line or 1)) from None


Piece = WholeFiles | RowGroups | JsonRange


def _json_ranges(file: InputFile, piece_bytes: int) -> Iterator[Piece]:
    start = 0
    with open(file.path, "rb") as data:
        for offset in range(piece_bytes, file.size, piece_bytes):
            data.seek(offset)
            between = _BETWEEN_ROWS.search(data.read(min(piece_bytes, HEAD_BYTES)))
            if not between:
                data.seek(offset)
                between = _BETWEEN_ROWS.search(data.read(min(piece_bytes, 4 << 20)))
            if between:
                yield JsonRange(file.path, start, start := offset + between.end())
    yield JsonRange(file.path, start, file.size)


def _row_groups(path: str, piece_bytes: int) -> Iterator[Piece]:
    with open(path, "rb") as data, arrow_rows.parquet_file(path, data) as file:
        metadata = file.metadata
    first = size = 0
    for group in range(metadata.num_row_groups - 1):
        if (size := size + metadata.row_group(group).total_byte_size) >= piece_bytes:
            yield RowGroups(path, range(first, group + 1))
            first, size = group + 1, 0
    yield RowGroups(path, range(first, metadata.num_row_groups))


def _of_large_file(file: InputFile, reading: Reading, piece_bytes: int) -> Iterator[Piece]:
    with open(file.path, "rb") as data:
        content = Content(file.path, data, Notes(), is_on_disk=True)
        try:
            format = None if content.is_packed else formats.of(content, reading, Notes())
        finally:
            content.close()
    if format == "parquet":
        return _row_groups(file.path, piece_bytes)
    if format == "json" and encoding_of(content.head())[0] == "utf-8":
        return _json_ranges(file, piece_bytes)
    return iter([WholeFiles((file.path,))])


def of(inputs: list[InputFile], reading: Reading) -> Iterator[Piece]:
    # A piece in which a shard ends is read twice, so pieces are smaller than shards.
    piece_bytes = min(max(reading.shard_bytes // 4, 256), 64 << 20)
    small: list[str] = []
    size = 0
    for file in inputs:
        if small and (size + file.size > piece_bytes or len(small) == MOST_FILES_IN_A_PIECE):
            yield WholeFiles(tuple(small))
            small, size = [], 0
        if file.size > piece_bytes:
            yield from _of_large_file(file, reading, piece_bytes)
        else:
            small.append(file.path)
            size += file.size
    if small:
        yield WholeFiles(tuple(small))
