"""The files that a corpus is read from, cut into pieces that a worker can read by itself."""

import bz2
import codecs
import contextlib
import gzip
import importlib
import io
import json
import lzma
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

PACKED_SUFFIXES = {".gz", ".bgz", ".bz2", ".xz", ".zst", ".zstd", ".lz4"}
JSON_SUFFIXES = {".jsonl", ".ndjson", ".json", ".jsonlines"}
PARQUET_SUFFIXES = {".parquet", ".pq"}

# About how much text grows when it is unpacked. A wrong guess only makes the pieces uneven.
GROWTH = 3

# Each piece of a packed file, or of a row group, unpacks all that comes before it. Parquet does
# that far faster.
MOST_PIECES_OF_A_STREAM = 8
MOST_PIECES_OF_A_GROUP = 64


class Piece(Protocol):
    @property
    def size(self) -> int:
        """About the bytes of its documents."""

    def documents(self) -> Iterator[bytes]: ...


def _pyarrow(module: str, path: Path) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(f"{path}: reading it needs pyarrow; run `pip install pyarrow`") from None


def _packing(path: Path) -> str | None:
    """How a file is packed, from its first bytes."""
    with path.open("rb") as file:
        start = file.read(10)
    magics = {
        b"\x1f\x8b": "gzip",
        b"\xfd7zXZ\0": "xz",
        b"\x28\xb5\x2f\xfd": "zstd",
        b"\x04\x22\x4d\x18": "lz4",
    }
    if start[:3] == b"BZh" and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bzip2"
    return next((name for magic, name in magics.items() if start.startswith(magic)), None)


@contextlib.contextmanager
def _open(path: Path) -> Iterator[io.BufferedIOBase]:
    """The unpacked bytes of a file. An error while they are read names the file."""
    file: io.BufferedIOBase
    match packing := _packing(path):
        case None:
            file = path.open("rb")
        case "gzip":
            file = gzip.GzipFile(path)
        case "bzip2":
            file = bz2.BZ2File(path)
        case "xz":
            file = lzma.LZMAFile(path)  # noqa: SIM115
        case _:
            file = io.BufferedReader(
                _pyarrow("pyarrow", path).input_stream(str(path), compression=packing)
            )
    with file:
        try:
            yield file
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            if getattr(error, "errno", None):
                raise
            raise ValueError(f"{path}: it is cut short or damaged: {error}") from None


def _size(path: Path) -> int:
    return path.stat().st_size * (GROWTH if _packing(path) else 1)


def _starts(total: int, count: int) -> list[int]:
    return sorted({total * number // count for number in range(count)})


@dataclass(frozen=True)
class TextFile:
    """A file that is one document."""

    path: Path
    size: int

    def documents(self) -> Iterator[bytes]:
        with _open(self.path) as file:
            text = file.read()
        try:
            if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                text = text.decode("utf-16").encode()
            text.decode()
        except UnicodeDecodeError as error:
            line = text.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"{self.path}: line {line}: the text is not UTF-8: {error.reason}"
            ) from None
        yield text


@dataclass(frozen=True)
class JsonLines:
    """The lines that start from one unpacked offset up to another, or to the end."""

    path: Path
    size: int
    column: str
    start: int
    end: int | None

    def documents(self) -> Iterator[bytes]:
        with _open(self.path) as file:
            offset = self._skip(file)
            while (self.end is None or offset < self.end) and (line := file.readline()):
                if content := line.removeprefix(codecs.BOM_UTF8).strip():
                    try:
                        text = self._text(content)
                    except (ValueError, RecursionError) as error:
                        raise ValueError(
                            f"{self.path}: row {self._line(offset)}: {error}"
                        ) from None
                    yield text
                offset += len(line)

    def _skip(self, file: io.BufferedIOBase) -> int:
        """Go to the first line of the piece, and return its offset."""
        if self.start == 0:
            return 0
        if _packing(self.path):
            for _ in _blocks(file, self.start - 1):
                pass
        else:
            file.seek(self.start - 1)
        return self.start - 1 + len(file.readline())

    def _line(self, offset: int) -> int:
        with _open(self.path) as file:
            return 1 + sum(block.count(b"\n") for block in _blocks(file, offset))

    def _text(self, line: bytes) -> bytes:
        try:
            row = json.loads(line.decode())
        except json.JSONDecodeError as error:
            raise ValueError(
                f"it is not one JSON object: {error.msg}, at character {error.pos + 1}"
            ) from None
        if not isinstance(row, dict):
            raise ValueError("it is not a JSON object")
        if self.column not in row:
            raise ValueError(f"there is no column {self.column!r}; it has {list(row)}")
        return _encoded(row[self.column], self.column)


def _blocks(file: io.BufferedIOBase, size: int) -> Iterator[bytes]:
    while size > 0 and (block := file.read(min(size, 1 << 20))):
        size -= len(block)
        yield block


def _encoded(value: object, column: str) -> bytes:
    if not isinstance(value, str):
        found = "null" if value is None else f"{type(value).__name__}, not text"
        raise ValueError(f"column {column!r} is {found}")
    return value.encode()


@contextlib.contextmanager
def _parquet(path: Path) -> Iterator[Any]:
    arrow, parquet = _pyarrow("pyarrow", path), _pyarrow("pyarrow.parquet", path)
    try:
        # With a buffer, a column is read as it is needed and not all at once.
        with parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            yield file
    except (arrow.ArrowException, OSError) as error:
        if getattr(error, "errno", None) or isinstance(error, MemoryError):
            raise
        raise ValueError(f"{path}: it cannot be read as Parquet: {error}") from None
    finally:
        arrow.default_memory_pool().release_unused()


@dataclass(frozen=True)
class ParquetRows:
    """Some rows of one row group, which has `rows_before` rows before it in the file."""

    path: Path
    size: int
    column: str
    group: int
    rows_before: int
    rows: range

    def documents(self) -> Iterator[bytes]:
        batch_size = max(1, min(4096, (len(self.rows) << 20) // max(self.size, 1)))
        with _parquet(self.path) as file:
            first = 0
            for batch in file.iter_batches(
                batch_size, [self.group], [self.column], use_threads=False
            ):
                for row in range(
                    max(first, self.rows.start), min(first + len(batch), self.rows.stop)
                ):
                    try:
                        text = _encoded(batch[0][row - first].as_py(), self.column)
                    except ValueError as error:
                        raise ValueError(
                            f"{self.path}: row {self.rows_before + row + 1}: {error}"
                        ) from None
                    yield text
                first += len(batch)
                if first >= self.rows.stop:
                    return


def _parquet_pieces(path: Path, column: str, piece_bytes: int) -> Iterator[Piece]:
    with _parquet(path) as file:
        metadata, names = file.metadata, file.schema_arrow.names
    if column not in names:
        raise ValueError(f"{path}: there is no column {column!r}; it has {names}")
    rows_before = 0
    for number in range(metadata.num_row_groups):
        group = metadata.row_group(number)
        columns = (group.column(place) for place in range(group.num_columns))
        size = sum(
            chunk.total_uncompressed_size for chunk in columns if chunk.path_in_schema == column
        )
        starts = _starts(group.num_rows, min(size // piece_bytes + 1, MOST_PIECES_OF_A_GROUP))
        for start, end in zip(starts, [*starts[1:], group.num_rows], strict=True):
            yield ParquetRows(
                path, size // len(starts), column, number, rows_before, range(start, end)
            )
        rows_before += group.num_rows


def pieces(path: Path, column: str, piece_bytes: int) -> Iterator[Piece]:
    """Cut a file into pieces of about `piece_bytes` at most, where its format allows."""
    if path.exists() and not path.is_file() and not path.is_dir():
        raise ValueError(f"{path}: it is not a regular file; for a stream, use from_texts")
    size, name = _size(path), Path(path.name.lower())
    suffix = (name.with_suffix("") if name.suffix in PACKED_SUFFIXES else name).suffix
    with path.open("rb") as file:
        start = file.read(5)
    # The first page of a Parquet file starts with the same byte.
    if suffix in PARQUET_SUFFIXES or start == b"PAR1\x15":
        yield from _parquet_pieces(path, column, piece_bytes)
    elif suffix in JSON_SUFFIXES:
        count = max(1, math.ceil(size / piece_bytes))
        starts = _starts(size, min(count, MOST_PIECES_OF_A_STREAM) if _packing(path) else count)
        for start_offset, end in zip(starts, [*starts[1:], None], strict=True):
            yield JsonLines(path, size // len(starts), column, start_offset, end)
    else:
        yield TextFile(path, size)
