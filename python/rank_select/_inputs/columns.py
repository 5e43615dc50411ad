"""Takes a document's text and its kept values from a row."""

import functools
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from .reading import Document, Notes, Reading, Remark, UnreadableRowError

_MISSING = object()
_SURROGATE = re.compile("[\ud800-\udfff]")


def matching(names: Collection[Any], wanted: str) -> list[Any]:
    """The names that are the wanted one, or else differ only in case and outer spaces."""
    return [name for name in names if name == wanted] or [
        name for name in names if str(name).strip().casefold() == wanted.strip().casefold()
    ]


@functools.lru_cache(maxsize=256)
def _splits(name: str) -> list[tuple[str, str | None]]:
    """The ways to read a name as a key and a name below that, the longest key first."""
    dots = [at for at, character in enumerate(name) if character == "."]
    return [(name, None), *((name[:at], name[at + 1 :]) for at in reversed(dots))]


def no_column(name: str, names: Collection[Any]) -> str:
    shown = [str(other)[:60] for other in list(names)[:30]]
    return f"there is no column {name!r}; it has {shown}{' and more' * (len(names) > 30)}"


def needed(path: str | None, names: list[Any], reading: Reading) -> list[Any]:
    """Those of a table's own columns that hold the text or a kept value."""
    place, found = f"{path}: " if path else "", []
    for wanted in (*reading.columns, *reading.keep):
        matches = [matching(names, key) for key, _ in _splits(wanted)]
        if any(len(same) > 1 for same in matches):
            raise ValueError(f"{place}several columns are named {wanted!r}; rename all but one")
        if wanted in reading.columns and not any(matches):
            raise ValueError(place + no_column(wanted, names))
        found += [name for same in matches for name in same]
    return list(dict.fromkeys(found))


def _cell(value: Any, name: str) -> Any:
    if isinstance(value, list):
        # Arrow gives a map as a list of pairs.
        if value and isinstance(value[0], tuple):
            return _cell(dict(value), name)
        cells = [_cell(item, name) for item in value]
        if cells and all(cell is _MISSING for cell in cells):
            return _MISSING
        return [None if cell is _MISSING else cell for cell in cells]
    if not isinstance(value, dict):
        return None if value is None else _MISSING
    for is_exact in (True, False):
        for key, rest in _splits(name):
            keys = [key] * (key in value) if is_exact else matching(value, key)
            if len(keys) == 1:
                cell = value[keys[0]] if rest is None else _cell(value[keys[0]], rest)
                if cell is not _MISSING:
                    return cell
    return _MISSING


def has_column(row: object, name: str) -> bool:
    return isinstance(row, dict) and _cell(row, name) is not _MISSING


def _leaves(value: object) -> Iterator[object]:
    if isinstance(value, list):
        for item in value:
            yield from _leaves(item)
    else:
        yield value


def _string(value: object, name: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeDecodeError as error:
            raise UnreadableRowError(f"column {name!r} is not UTF-8: {error.reason}") from None
    inside = f"; it has {list(value)[:30]}" if isinstance(value, dict) else ""
    raise UnreadableRowError(f"column {name!r} is {type(value).__name__}, not text{inside}")


class Columns:
    """Makes documents of one file's or table's rows."""

    def __init__(self, path: str | None, reading: Reading, notes: Notes) -> None:
        self.path, self.names, self.keep, self.notes = path, reading.columns, reading.keep, notes
        self.only = self.names[0] if len(self.names) == 1 else None
        notes.has_rows = True

    def document(self, number: int, row: Mapping[Any, Any]) -> Document:
        try:
            text = row.get(self.only)
            if not isinstance(text, str):
                text = "\n".join(self._text(number, row, name) for name in self.names)
            fields = tuple(self._kept(row, name) for name in self.keep) if self.keep else ()
        except RecursionError:
            raise UnreadableRowError("it is nested too deeply") from None
        try:
            return Document(text.encode(), self.path, number, fields)
        except UnicodeEncodeError:
            text, count = _SURROGATE.subn("\ufffd", text)
            self.notes.remark(Remark.SURROGATES, self.place(number), count)
            return Document(text.encode(), self.path, number, fields)

    def place(self, number: int) -> str:
        return self.path or f"row {number + 1}"

    def _text(self, number: int, row: Mapping[Any, Any], name: str) -> str:
        if (cell := _cell(row, name)) is _MISSING:
            raise UnreadableRowError(no_column(name, row))
        leaves = list(_leaves(cell))
        strings = [_string(leaf, name) for leaf in leaves if leaf is not None]
        if leaves and not strings:
            raise UnreadableRowError(f"column {name!r} is null")
        if len(strings) < len(leaves):
            self.notes.remark(Remark.NULL_ITEMS, self.place(number), len(leaves) - len(strings))
        return "\n".join(strings)

    def _kept(self, row: Mapping[Any, Any], name: str) -> object:
        if (cell := _cell(row, name)) is _MISSING:
            return None
        self.notes.found_columns.add(name)
        return cell
