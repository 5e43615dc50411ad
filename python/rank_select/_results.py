"""What queries return."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

Span = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Match:
    """The part `text[start:end]` of a query, which occurs `count` times."""

    start: int
    end: int
    count: int


def matches(starts: list[int], ends: list[int], counts: list[int]) -> list[Match]:
    return list(map(Match, starts, ends, counts))


class _Hit(NamedTuple):
    document: int
    offset: int
    snippet: str


class Hit(_Hit):
    """One occurrence of a pattern: its document, its offset there in bytes, and the text around.

    The match is `corpus.text(hit.document)[hit.start : hit.end]`. The first use of those two reads
    the document up to its last hit.
    """

    # What turns an offset into characters, and the offset of the match's end.
    _place: tuple[Callable[[int], int], int]

    @cached_property
    def start(self) -> int:
        return self._place[0](self.offset)

    @cached_property
    def end(self) -> int:
        return self._place[0](self._place[1])

    def __getstate__(self) -> dict[str, int] | None:
        return {"start": self.start, "end": self.end} if self.__dict__ else None


@dataclass(frozen=True, slots=True)
class Overlap:
    """How much of a text is in a corpus.

    `document` covers the most of it, or is None. `coverage` is that one's share of the text's
    characters, and `spans` are their starts and ends. `coverage_anywhere` is the share if each
    stretch may come from any document.
    """

    coverage: float
    document: int | None
    spans: list[Span]
    coverage_anywhere: float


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
