"""What queries return."""

from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True, slots=True)
class Match:
    """The part `text[start:end]` of a query, which occurs `count` times."""

    start: int
    end: int
    count: int


def matches(starts: list[int], ends: list[int], counts: list[int]) -> list[Match]:
    return list(map(Match, starts, ends, counts))


class Hit(NamedTuple):
    """One occurrence of a pattern: its document, its offset there in bytes, and the text around."""

    document: int
    offset: int
    snippet: str


@dataclass(frozen=True, slots=True)
class Source:
    """Where a document came from.

    `path` is its file, or None for strings and tables. `row` counts from 0, and is None for a whole
    file. `fields` has the values of the kept columns.
    """

    path: str | None
    row: int | None
    fields: dict[str, Any]


@dataclass(frozen=True, slots=True)
class SkippedRow:
    """A bad row, which is no document. `path` and `row` are as in a `Source`."""

    path: str | None
    row: int | None
    reason: str
