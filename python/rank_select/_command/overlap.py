"""The command `overlap`: a contamination report for a benchmark's file."""

import contextlib
import csv
import dataclasses
import io
import itertools
import os
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from .. import Corpus, Overlap, _options
from .._inputs import files, listing
from .._inputs.reading import Document, Notes, Remark
from .._manifest import Settings
from .output import Output, tell

COLUMNS = (
    "item",
    "item_path",
    "item_row",
    "coverage",
    "coverage_anywhere",
    "document",
    "path",
    "row",
    "fields",
    "spans",
    "snippet",
)

ITEMS_AT_ONCE = 10_000
SNIPPET_CHARACTERS = 200


def _items(corpus: Corpus, options: Namespace) -> Iterator[Document]:
    settings = Settings("", column=_options.column(options.column))
    reading, notes = _options.reading(settings, options.format, False), Notes()
    for file in listing.files(options.paths, corpus.folder, reading, notes):
        for item in files.documents([file.path], reading, notes):
            if Remark.NO_COLUMNS in notes.counts or Remark.NO_TEXT_COLUMN in notes.counts:
                raise ValueError(
                    f"{item.path}: it has no column {reading.columns[0]!r}; see column="
                )
            yield item
    for message in notes.warnings():
        warnings.warn(message, stacklevel=1)


def _row(corpus: Corpus, number: int, item: Document, overlap: Overlap) -> dict[str, Any]:
    row = dict.fromkeys(COLUMNS) | {"item": number, "item_path": item.path, "item_row": item.row}
    row |= dataclasses.asdict(overlap)
    if overlap.document is not None:
        start, end = max(overlap.spans, key=lambda span: span[1] - span[0])
        row |= dataclasses.asdict(corpus.source(overlap.document))
        row["snippet"] = item.text.decode()[start : min(end, start + SNIPPET_CHARACTERS)]
    return row


def _csv_line(cells: Any, output: Output) -> str:
    def shown(cell: object) -> object:
        if isinstance(cell, dict | list):
            return output.as_json(cell)
        # A spreadsheet would run it as a formula.
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(
            tuple("=+-@\uff1d\uff0b\uff0d\uff20")
        )
        return f"'{cell}" if is_formula or str(cell).startswith(("\t", "\r")) else cell

    csv.writer(line := io.StringIO()).writerow(map(shown, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"


@contextlib.contextmanager
def _report(options: Namespace, output: Output) -> Iterator[Output]:
    """A file is written only once the whole report is there."""
    if options.report is None:
        yield output
        return
    if os.path.exists(options.report) and any(
        os.path.exists(path) and os.path.samefile(path, options.report) for path in options.paths
    ):
        raise ValueError(f"{options.report}: the report would replace the benchmark")
    is_json = options.json or options.report.lower().endswith((".json", ".jsonl", ".ndjson"))
    yield Output(is_json, whole := io.BytesIO())
    with open(options.report, "wb") as file:
        file.write(whole.getvalue())


def run(corpus: Corpus, options: Namespace, standard: Output) -> bool:
    items, count, flagged = _items(corpus, options), 0, 0
    with _report(options, standard) as output:
        output.write("" if output.is_json else _csv_line(COLUMNS, output))
        while some := list(itertools.islice(items, ITEMS_AT_ONCE)):
            found = corpus.overlap([item.text.decode() for item in some], options.min_length)
            for item, overlap in zip(some, found, strict=True):
                row = _row(corpus, count, item, overlap)
                output.row(row) if output.is_json else output.write(_csv_line(row.values(), output))
                count += 1
                flagged += overlap.document is not None and overlap.coverage >= options.threshold
    tell(f"{flagged} of {count} items have a coverage of at least {options.threshold}")
    return flagged > 0
