"""What searches return."""

from dataclasses import dataclass
from typing import NamedTuple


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
