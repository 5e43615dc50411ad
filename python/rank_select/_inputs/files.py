"""The documents of one file, whatever its format."""

from collections.abc import Iterator

from . import archives, arrow_rows, csv_rows, formats, json_rows, text_files
from .content import Content, Readable
from .reading import Document, Notes, Reading

MOST_NESTED_ARCHIVES = 4


def documents(path: str, reading: Reading, notes: Notes) -> Iterator[Document]:
    with open(path, "rb", buffering=0) as file:
        yield from _documents(path, file, reading, notes, 0)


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
