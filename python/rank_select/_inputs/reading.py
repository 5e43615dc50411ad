"""What every reader is given, and what it gives back."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from .._results import SkippedRow

ROW_CHARACTERS = 256 << 20
ROW_ITEMS = 10_000_000
PACKED_DOCUMENT_BYTES = 1 << 30


class Document(NamedTuple):
    text: bytes
    path: str | None
    row: int | None
    fields: tuple[object, ...] = ()


@dataclass(frozen=True)
class Reading:
    """How a build reads its inputs."""

    columns: tuple[str, ...] = ("text",)
    is_column_given: bool = False
    format: str | None = None
    keep: tuple[str, ...] = ()
    skip_bad_rows: bool = False
    # A document that fits a shard passes every limit.
    shard_bytes: int = 0

    def check_row(self, path: str, line: int, start: str, marks: str) -> None:
        """Refuse the start of a row that is too large. Each of `marks` may start an item."""
        most = max(ROW_CHARACTERS, self.shard_bytes)
        items = most * ROW_ITEMS // ROW_CHARACTERS
        if len(start) > most:
            limit = f"{most} characters"
        elif len(start) > items and sum(map(start.count, marks)) > items:
            limit = f"{items} values and lines"
        else:
            return
        raise ValueError(
            f"{path}: line {line}: the row is longer than the limit of {limit}; if it is meant to "
            "be so long, raise shard_bytes"
        )


class UnreadableRowError(Exception):
    """Why a row gives no document. Its reader knows where it is."""


@dataclass(eq=False)
class BadRowError(ValueError):
    """A bad row that stops the build."""

    path: str | None
    row: int | None
    reason: str
    line: int | None = None

    def __reduce__(self) -> tuple[type["BadRowError"], tuple[object, ...]]:
        return BadRowError, (self.path, self.row, self.reason, self.line)

    def __str__(self) -> str:
        place = [] if self.path is None else [self.path]
        if self.row is not None:
            line = "" if self.line in (None, self.row + 1) else f" (line {self.line})"
            place.append(f"row {self.row + 1}{line}")
        kind = "files" if self.row is None else "rows"
        return ": ".join([*place, f"{self.reason}; skip_bad_rows=True lists such {kind} instead"])


class Remark(Enum):
    """What a warning counts."""

    LEFT_OUT = "files or folders were left out, since they are hidden or only describe the data"
    SURROGATES = "halves of a character (lone surrogates) were replaced by U+FFFD"
    WINDOWS_1252 = "rows are not UTF-8, and were read as Windows-1252"
    NULL_ITEMS = "items of lists are null, and were left out of their documents"
    TITLES = "titles or repeated headers were left out"
    QUOTED_ROWS = "quoted cells have lines that look like rows, and were read as one cell"
    NO_COLUMNS = "files have no columns, and are one document each"
    NO_TEXT_COLUMN = "files have rows but no column 'text', and are one document each; see column="
    MAYBE_CUT = "files may have lost data"


@dataclass
class Notes:
    """What reading has skipped, changed or seen."""

    skipped: list[SkippedRow] = field(default_factory=list)
    counts: Counter[Remark] = field(default_factory=Counter)
    examples: dict[Remark, str] = field(default_factory=dict)
    has_rows: bool = False
    found_columns: set[str] = field(default_factory=set)

    def remark(self, remark: Remark, example: str, count: int = 1) -> None:
        self.counts[remark] += count
        self.examples.setdefault(remark, example)

    def bad_row(self, reading: Reading, error: BadRowError) -> None:
        if not reading.skip_bad_rows:
            raise error from None
        self.skipped.append(SkippedRow(error.path, error.row, error.reason))

    def extend(self, later: "Notes") -> None:
        self.skipped += later.skipped
        self.counts += later.counts
        self.examples = later.examples | self.examples
        self.has_rows |= later.has_rows
        self.found_columns |= later.found_columns

    def warnings(self) -> list[str]:
        found = [
            f"{count} {remark.value} (the first: {self.examples[remark]})"
            for remark, count in self.counts.items()
        ]
        if self.skipped:
            first = self.skipped[0]
            found.append(
                f"{len(self.skipped)} bad rows or files were skipped, and corpus.skipped lists "
                f"them (the first: {first.path or 'the input'}: {first.reason})"
            )
        return found
