"""CSV and TSV, through the standard library's parser."""

import functools
import importlib.util
import itertools
from collections.abc import Generator, Iterator
from typing import Any

from . import csv_header
from .columns import Columns, needed, no_column
from .content import Content
from .csv_header import Header, split_lines
from .decoding import Decoder, preview
from .reading import BadRowError, Document, Notes, Reading, Remark, UnreadableRowError

CHUNK_BYTES = 1 << 20

# A record's line, and its cells or why it has none.
Record = tuple[int, list[str] | UnreadableRowError]


@functools.cache
def _parser() -> Any:
    """Our own instance of the module, since its limit on a cell's size holds for all its users."""
    spec = importlib.util.find_spec("_csv")
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.field_size_limit(2**31 - 1)
    return module


class _Records:
    """The records below the header."""

    def __init__(self, path: str, decoder: Decoder, header: Header, reading: Reading) -> None:
        self.path, self.decoder, self.header, self.reading = path, decoder, header, reading
        self.lines_before, self.rest = 0, ""

    def __iter__(self) -> Iterator[Record]:
        is_at_end = is_open = False
        while not is_at_end:
            marks = f"\r\n{self.header.delimiter}"
            self.reading.check_row(self.path, self.lines_before + 1, self.rest, marks)
            more = self.decoder.read(max(CHUNK_BYTES, len(self.rest) // 2))
            self.rest, is_at_end = self.rest + more, not more
            # Parsing a long row again is wasted until it may have ended.
            is_open = is_open and '"' not in more
            if is_at_end or (not is_open and ("\n" in more or "\r" in more)):
                lines = split_lines(self.rest)
                unfinished = "" if is_at_end else lines.pop()
                used = yield from self._parse(lines, is_at_end)
                is_open = used < len(lines) and '"' not in unfinished
                self.lines_before += used
                self.rest = "".join([*lines[used:], unfinished])

    def _parse(self, lines: list[str], is_at_end: bool) -> Generator[Record, None, int]:
        """Yield the whole records, and return how many lines they took."""
        parser, header = _parser(), self.header
        used = min(len(lines), max(0, header.lines - self.lines_before))
        while used < len(lines):
            first = used
            reader = parser.reader(
                itertools.islice(lines, first, None),
                delimiter=header.delimiter,
                skipinitialspace=header.has_spaces,
                strict=True,
            )
            try:
                for cells in reader:
                    end = first + reader.line_num
                    if header.delimiter == "\t" and end - used > 2:
                        self._look_for_rows(lines[used:end])
                    yield self.lines_before + used + 1, cells
                    used = end
            except parser.Error as error:
                if "end of data" in str(error) and not is_at_end:
                    break
                # The lines that a stray quote has swallowed are rows again.
                yield self.lines_before + used + 1, self._without_quotes(lines[used], error)
                used += 1
        return used

    def _without_quotes(self, line: str, error: Exception) -> list[str] | UnreadableRowError:
        """Many programs write TSV in which a quote means nothing."""
        cells = line.rstrip("\r\n").split(self.header.delimiter)
        if self.header.delimiter == "\t" and len(cells) == len(self.header.names):
            return cells
        problem = "a quote is never closed" if "end of data" in str(error) else str(error)
        if "expected after" in problem:
            problem = "text follows a closing quote"
        return UnreadableRowError(f"it is not valid CSV: {problem}")

    def _look_for_rows(self, lines: list[str]) -> None:
        if all(line.count("\t") == len(self.header.names) - 1 for line in lines):
            self.decoder.notes.remark(Remark.QUOTED_ROWS, self.path)


def documents(content: Content, reading: Reading, notes: Notes) -> Iterator[Document]:
    path, head, columns = content.path, content.head(), Columns(content.path, reading, notes)
    text = preview(head)
    if content.is_all_in_head and not text.strip():
        return
    decoder = Decoder(path, content, head, notes)
    if (header := csv_header.find(text, reading.columns, content.is_all_in_head)) is None:
        names = csv_header.likeliest(text)
        missing = next((name for name in reading.columns if name not in names), reading.columns[0])
        raise ValueError(f"{path}: {no_column(missing, names)}")
    names = [name.strip().strip('"') for name in header.names]
    places = {name: names.index(name) for name in needed(path, names, reading)}
    least = max(place for place, name in enumerate(names) if name) + 1
    if header.titles:
        notes.remark(Remark.TITLES, path, header.titles)
    content.read(decoder.mark_bytes)

    number = 0
    for line, cells in _Records(path, decoder, header, reading):
        try:
            if isinstance(cells, UnreadableRowError):
                raise cells
            # A single column's empty document is written as two quotes.
            if len(cells) != 1 or len(names) != 1:
                is_blank = len(cells) < least and not "".join(cells).strip(" \t\x1a")
                if is_blank or not any(cells):
                    continue
            if len(names) > 1 and [cells[0].lstrip("\ufeff"), *cells[1:]] == header.names:
                notes.remark(Remark.TITLES, path)
                continue
            if len(cells) < least or any(cells[len(names) :]):
                raise UnreadableRowError(f"it has {len(cells)} cells, and the header {len(names)}")
            if decoder.has_bad_bytes:
                cells = decoder.mended(cells)
            document = columns.document(number, {name: cells[at] for name, at in places.items()})
        except UnreadableRowError as reason:
            notes.bad_row(reading, BadRowError(path, number, str(reason), line))
        else:
            yield document
        number += 1
