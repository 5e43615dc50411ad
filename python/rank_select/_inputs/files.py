"""The documents of files, whatever their formats."""

import io
from collections.abc import Iterator, Sequence

from .._native import read_small_files
from . import archives, arrow_rows, csv_rows, formats, json_rows, text_files
from .content import HEAD_BYTES, Content, Readable
from .reading import Document, Notes, Reading

MOST_NESTED_ARCHIVES = 4
FILES_AT_ONCE = 256


def _small_text(path: str, data: bytes, reading: Reading) -> Document | None:
    if not formats.is_surely_text(path, data, reading):
        return None
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        return None
    return Document(data, path, None, (None,) * len(reading.keep))


def documents(paths: Sequence[str], reading: Reading, notes: Notes) -> Iterator[Document]:
    for first in range(0, len(paths), FILES_AT_ONCE):
        some = paths[first : first + FILES_AT_ONCE]
        for path, data in zip(some, read_small_files(some, HEAD_BYTES), strict=True):
            if data is None:
                with open(path, "rb", buffering=0) as file:
                    yield from _documents(path, file, reading, notes, 0)
            elif document := _small_text(path, data, reading):
                yield document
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
