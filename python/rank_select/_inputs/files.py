"""The documents of files, whatever their formats."""

import io
from collections.abc import Iterator, Sequence

from .._native import SmallFiles
from . import archives, arrow_rows, csv_rows, formats, json_rows, text_files
from .content import HEAD_BYTES, Content, Readable
from .reading import Document, Notes, Reading

MOST_NESTED_ARCHIVES = 4
FILES_AT_ONCE = 256


def _is_small_text(path: str, data: bytes) -> bool:
    if not formats.is_surely_text(path, data):
        return False
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _small_contents(paths: Sequence[str]) -> Iterator[bytes | None]:
    """The system reads each group of files while the one before is looked at."""
    group = SmallFiles(paths[:FILES_AT_ONCE], HEAD_BYTES)
    for end in range(FILES_AT_ONCE, len(paths), FILES_AT_ONCE):
        earlier, group = group, SmallFiles(paths[end : end + FILES_AT_ONCE], HEAD_BYTES)
        yield from earlier.contents()
    yield from group.contents()


def documents(paths: Sequence[str], reading: Reading, notes: Notes) -> Iterator[Document]:
    may_be_text = not reading.is_column_given and reading.format in (None, "text")
    fields = (None,) * len(reading.keep)
    for path, data in zip(paths, _small_contents(paths), strict=True):
        if data is None:
            with open(path, "rb", buffering=0) as file:
                yield from _documents(path, file, reading, notes, 0)
        elif may_be_text and _is_small_text(path, data):
            yield Document(data, path, None, fields)
        else:
            yield from _documents(path, io.BytesIO(data), reading, notes, 0)


def _documents(
    path: str, raw: Readable, reading: Reading, notes: Notes, depth: int
) -> Iterator[Document]:
    content = Content(path, raw, notes, is_on_disk=depth == 0)
    try:
        match format := formats.of(content, reading, notes):
            case "text":
                yield from text_files.documents(content, reading, notes)
            case "json":
                yield from json_rows.documents(path, content, content.head(), reading, notes)
            case "csv":
                yield from csv_rows.documents(content, reading, notes)
            case "arrow":
                yield from arrow_rows.arrow_documents(content, reading, notes)
            case "parquet":
                with content.seekable() as file:
                    yield from arrow_rows.parquet_documents(path, file, None, reading, notes)
            case _ if depth == MOST_NESTED_ARCHIVES:
                raise ValueError(f"{path}: archives are nested past the limit of {depth}")
            case _:
                members = archives.tar_members if format == "tar" else archives.zip_members
                for inner, member in members(content, reading, notes):
                    yield from _documents(inner, member, reading, notes, depth + 1)
    finally:
        content.close()
