"""Parquet, Arrow's files and streams, and Arrow's batches in memory, through pyarrow."""

import contextlib
import importlib
import io
from collections.abc import Iterable, Iterator
from typing import Any

from .columns import Columns, needed
from .content import AsFile, Content
from .reading import BadRowError, Document, Notes, Reading, Remark, UnreadableRowError

# A few bytes of a dictionary column may stand for a large text in each row.
PARQUET_BATCH_ROWS = 128
SLICE_BYTES = 4 << 20

END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"


def pyarrow(module: str, what: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(f"{what}: reading it needs pyarrow; run `pip install pyarrow`") from None


@contextlib.contextmanager
def _naming(path: str, kind: str) -> Iterator[Any]:
    arrow = pyarrow("pyarrow", path)
    try:
        yield arrow
    except (arrow.ArrowException, OSError) as error:
        if getattr(error, "errno", None) or isinstance(error, MemoryError):
            raise
        raise ValueError(f"{path}: it cannot be read as {kind}: {error}") from None
    finally:
        arrow.default_memory_pool().release_unused()


def _rows(batch: Any) -> list[dict[str, Any] | UnreadableRowError]:
    names = batch.schema.names
    try:
        cells = [column.to_pylist() for column in batch.columns]
    except (ValueError, OverflowError) as error:
        if len(batch) == 1:
            return [UnreadableRowError(f"a value cannot be read: {error}")]
        return [row for at in range(len(batch)) for row in _rows(batch.slice(at, 1))]
    return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def batch_documents(
    path: str | None, batches: Iterable[Any], reading: Reading, notes: Notes, number: int = 0
) -> Iterator[Document]:
    """The batches have only the needed columns. Few of their rows are Python's at a time."""
    columns, step = Columns(path, reading, notes), 1
    for batch in batches:
        start = 0
        while start < len(batch):
            rows, size = _rows(batch.slice(start, step)), 1
            for row in rows:
                try:
                    if isinstance(row, UnreadableRowError):
                        raise row
                    document = columns.document(number, row)
                except UnreadableRowError as reason:
                    notes.bad_row(reading, BadRowError(path, number, str(reason)))
                else:
                    size += len(document.text)
                    yield document
                number += 1
            start += len(rows)
            step = max(1, min(2 * step, 256, len(rows) * SLICE_BYTES // size))


@contextlib.contextmanager
def parquet_file(path: str, source: Any) -> Iterator[Any]:
    with (
        _naming(path, "Parquet"),
        # With a buffer, a column is read as it is needed and not all at once.
        pyarrow("pyarrow.parquet", path).ParquetFile(
            source, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
        ) as file,
    ):
        yield file


def parquet_documents(
    path: str, source: Any, groups: range | None, reading: Reading, notes: Notes
) -> Iterator[Document]:
    with parquet_file(path, source) as file:
        names, metadata = needed(path, file.schema_arrow.names, reading), file.metadata
        groups = range(metadata.num_row_groups) if groups is None else groups
        counts = [metadata.row_group(group).num_rows for group in range(groups.stop)]

        def batches() -> Iterator[Any]:
            for group in groups:
                rows = 0
                for batch in file.iter_batches(PARQUET_BATCH_ROWS, [group], names, False):
                    rows += len(batch)
                    yield batch
                if rows != counts[group]:
                    problem = f"row group {group} gives {rows} of its {counts[group]} rows"
                    raise ValueError(f"{path}: it is damaged: {problem}")

        yield from batch_documents(path, batches(), reading, notes, sum(counts[: groups.start]))


def _checked(path: str, schema: Any, batches: Iterable[Any], reading: Reading) -> Iterator[Any]:
    """Arrow's reader trusts the offsets in a file."""
    names = needed(path, schema.names, reading)
    for batch in batches:
        (batch := batch.select(names)).validate(full=True)
        yield batch


class _Tail:
    """Remembers the last bytes of a stream."""

    def __init__(self, content: Content) -> None:
        self.content, self.last = content, b""

    def read(self, size: int) -> bytes:
        data = self.content.read(min(size, 1 << 20))
        self.last = (self.last + data[-8:])[-8:]
        return data


def _arrow_batches(content: Content, reading: Reading, notes: Notes) -> Iterator[Any]:
    path = content.path
    with _naming(path, "Arrow") as arrow:
        if content.head().startswith(b"ARROW1"):
            with content.seekable() as file:
                reader = arrow.ipc.open_file(file)
                batches = map(reader.get_batch, range(reader.num_record_batches))
                yield from _checked(path, reader.schema, batches, reading)
            return
        tail = _Tail(content)
        stream = io.BufferedReader(AsFile(tail))
        # Files that were joined have several streams.
        while True:
            reader = arrow.ipc.open_stream(stream)
            yield from _checked(path, reader.schema, reader, reading)
            if not stream.peek(1):
                break
        if tail.last != END_OF_STREAM:
            notes.remark(Remark.MAYBE_CUT, f"{path}: the Arrow stream lacks its end mark")


def arrow_documents(content: Content, reading: Reading, notes: Notes) -> Iterator[Document]:
    return batch_documents(content.path, _arrow_batches(content, reading, notes), reading, notes)
