"""The changes that a corpus may make to its documents, and so to each query."""

import functools
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator

from ._inputs.reading import Document

# In the order in which they are made.
STEPS = ("unicode", "case", "punctuation", "spaces")

# A single space needs no change.
_SPACES = re.compile(r"\s{2,}|[^\S ]")


@functools.cache
def _punctuation() -> re.Pattern[str]:
    characters = map(chr, range(sys.maxunicode + 1))
    marks = "".join(one for one in characters if unicodedata.category(one)[0] == "P")
    # The characters past 16 bits would each be tried in turn, for every character of the text.
    common, rare = (
        re.escape("".join(one for one in marks if (one > "\uffff") == is_rare))
        for is_rare in (False, True)
    )
    return re.compile(f"[{common}\U00010000-\U0010ffff](?<=[{common}{rare}])")


def normalized(text: str, steps: tuple[str, ...]) -> str:
    if "unicode" in steps:
        text = unicodedata.normalize("NFKC", text)
    if "case" in steps:
        # Folding may take a letter and its accent apart.
        text = (
            unicodedata.normalize("NFKC", text.casefold())
            if "unicode" in steps
            else text.casefold()
        )
    if "punctuation" in steps:
        text = _punctuation().sub("", text)
    return _SPACES.sub(" ", text) if "spaces" in steps else text


def documents(given: Iterable[Document], steps: tuple[str, ...]) -> Iterator[Document]:
    if not steps:
        return iter(given)
    return (one._replace(text=normalized(one.text.decode(), steps).encode()) for one in given)


class Origins:
    """Leads from places in a changed text back to the user's own.

    What was removed goes with the character before it.
    """

    def __init__(self, text: str, steps: tuple[str, ...]) -> None:
        self.text, self.steps = text, steps

    def _pieces(self) -> Iterator[tuple[int, str]]:
        """The start of each part that changes by itself, and what it becomes."""
        text, start = self.text, 0
        change = functools.cache(functools.partial(normalized, steps=self.steps))
        for end in range(1, len(text)):
            own, later = text[start:end], text[end]
            is_joined = (
                "unicode" in self.steps
                and not later.isascii()
                and (
                    unicodedata.combining(unicodedata.normalize("NFKD", later)[0])
                    or change(own + later) != change(own) + change(later)
                )
            )
            if not is_joined:
                yield start, change(own)
                start = end
        yield start, change(text[start:])

    @functools.cached_property
    def _starts(self) -> list[int]:
        """For each character of the changed text, where its part starts."""
        starts: list[int] = []
        last = ""
        for start, piece in self._pieces():
            piece = piece.removeprefix(" ") if last == " " and "spaces" in self.steps else piece
            starts += [start if starts else 0] * len(piece)
            last = piece[-1:] or last
        return starts

    def span(self, start: int, end: int) -> tuple[int, int]:
        if not self.steps:
            return start, end
        starts = self._starts
        while end < len(starts) and starts[end] == starts[end - 1]:
            end += 1
        return starts[min(start, len(starts) - 1)], starts[end] if end < len(starts) else len(
            self.text
        )
