"""Finds the header of a CSV file, and what parts its cells."""

import csv
import io
import re
from dataclasses import dataclass

from .columns import matching

DELIMITERS = "\t,;|"

# A spreadsheet quotes only its own delimiter, so in a single column each line is one cell.
NO_DELIMITER = "\uffff"

MOST_TITLE_LINES = 30

_STATED = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_PLAIN_NAME = re.compile(r"([\w#][\w .:/()-]{0,63})?")


@dataclass(frozen=True)
class Header:
    names: list[str]
    delimiter: str
    # The lines that it ends with, and how many of those above it have words.
    lines: int
    titles: int

    @property
    def named(self) -> int:
        return sum(1 for name in self.names if name.strip())

    @property
    def has_spaces(self) -> bool:
        """Whether a space follows each delimiter."""
        return len(self.names) > 1 and all(name.startswith(" ") for name in self.names[1:])


def split_lines(text: str) -> list[str]:
    """`str.splitlines` is faster, but also splits at form feeds and the like."""
    if any(other in text for other in "\v\f\x1c\x1d\x1e\x85\u2028\u2029"):
        return io.StringIO(text, newline="").readlines()
    return text.splitlines(keepends=True)


def _candidates(lines: list[str], most_titles: int = MOST_TITLE_LINES) -> list[Header]:
    """Each of the first lines, as each delimiter would part it."""
    delimiters, titles, found = DELIMITERS, 0, []
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        if stated := _STATED.fullmatch(line):
            delimiters = stated[1].replace('"', "") or DELIMITERS
        elif line.strip(f'{DELIMITERS}" \r\n'):
            readings = []
            for delimiter in delimiters:
                reader = csv.reader(lines[number:], delimiter=delimiter)
                try:
                    names = next(reader)
                except csv.Error:
                    continue
                own = delimiter if len(names) > 1 else NO_DELIMITER
                readings.append(Header(names, own, number + reader.line_num, titles))
            found += sorted(readings, key=lambda header: -len(header.names))
            if (titles := titles + 1) > most_titles:
                break
    return found


def _rows_fit(header: Header, lines: list[str], is_whole: bool) -> bool:
    """Whether most rows below a header have its width."""
    try:
        rows = [row for row in csv.reader(lines[header.lines :], delimiter=header.delimiter) if row]
    except csv.Error:
        return False
    rows = rows if is_whole else rows[:-1]
    fitting = sum(len(row) == len(header.names) for row in rows)
    return fitting > 0.8 * len(rows) or not (rows or is_whole)


def _has(header: Header, columns: tuple[str, ...]) -> bool:
    names = [name.strip().strip('"') for name in header.names]
    return all(matching(names, column) for column in columns)


def find(text: str, columns: tuple[str, ...], is_whole: bool) -> Header | None:
    """The first line that names these columns. A title may be one of their names too."""
    return _find_in(split_lines(text), columns, is_whole)


def _find_in(lines: list[str], columns: tuple[str, ...], is_whole: bool) -> Header | None:
    fitting = [header for header in _candidates(lines) if _has(header, columns)]
    wide = (header for header in fitting if header.named > 1)
    if fitting and fitting[0].named == 1:
        return next((header for header in wide if _rows_fit(header, lines, is_whole)), fitting[0])
    return next(wide, None)


def likeliest(text: str) -> list[str]:
    """The names to show when no line has the wanted ones."""
    widest = max(_candidates(split_lines(text))[:12], key=lambda one: one.named, default=None)
    return widest.names if widest else []


def is_plainly_table(text: str, columns: tuple[str, ...], is_whole: bool) -> bool:
    """Whether a file that may be prose starts with such a header, above rows that fit it."""
    lines = split_lines(text)
    # Most prose fails on its first line, which is cheaper to see than where a header is.
    if not any(_has(first, columns) for first in _candidates(lines, most_titles=0)):
        return False
    header = _find_in(lines, columns, is_whole)
    return (
        header is not None
        and header.named > 1
        and header.titles == 0
        and all(map(_PLAIN_NAME.fullmatch, header.names))
        and bool(header.names[0] or header.names[-1])
        and _rows_fit(header, lines, is_whole)
    )
