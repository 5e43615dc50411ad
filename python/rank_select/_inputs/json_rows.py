"""JSON Lines, objects that are spread over lines, and arrays of objects."""

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

from .columns import Columns
from .content import Readable
from .decoding import Decoder
from .reading import BadRowError, Document, Notes, Reading, UnreadableRowError

CHUNK_BYTES = 1 << 18

# Files that were joined have a byte-order mark between rows. RFC 7464 puts 0x1E there, and DOS
# ends a file with 0x1A.
_GAP = re.compile("[ \t\r\n\ufeff\x1e\x1a]*")
_ROW_END = re.compile("[ \t]*(?:[\r\n{\ufeff\x1e\x1a]|\\Z)")
_ARRAY_START = re.compile(r"\[\s*[{\]]")
_LINE_END = re.compile("[\r\n]")
# The later lines of an object are indented, or close it.
_SPREAD_END = re.compile(r"[\r\n](?=[^\s}\]])")

# More than the longest literal or escape, so that one which is cut is not taken for an error.
_LOOKAHEAD = 64

_decode = json.JSONDecoder().raw_decode


def first_objects(text: str) -> tuple[list[Any], bool]:
    """Some rows from the start of a file, and whether the text ends inside the next."""
    rows: list[Any] = []
    at = _gap_end(text, 0)
    at += bool(_ARRAY_START.match(text, at))
    while len(rows) < 10 and text.startswith("{", at := _gap_end(text, at)):
        try:
            row, at = _decode(text, at)
        except (ValueError, RecursionError) as error:
            if _is_cut(error):
                return rows, True
            at = text.find("\n{", at) % (len(text) + 1)
        else:
            rows.append(row)
            at = _gap_end(text, at)
            at += text.startswith(",", at)
    return rows, False


def _gap_end(text: str, at: int) -> int:
    return gap.end() if (gap := _GAP.match(text, at)) else at


def _is_cut(error: Exception) -> bool:
    return isinstance(error, json.JSONDecodeError) and (
        error.msg.startswith("Unterminated") or error.pos + _LOOKAHEAD > len(error.doc)
    )


class _Scanner:
    """A window on the text, which always holds the whole of the row that is being read."""

    def __init__(self, path: str, decoder: Decoder, reading: Reading) -> None:
        self.path, self.decoder, self.reading = path, decoder, reading
        self.text, self.at, self.lines_before, self.is_at_end = "", 0, 0, False

    def line(self, at: int) -> int:
        return self.lines_before + self.text.count("\n", 0, at) + 1

    def read_more(self) -> bool:
        if self.is_at_end:
            return False
        self.lines_before += self.text.count("\n", 0, self.at)
        self.text, self.at = self.text[self.at :], 0
        self.reading.check_row(self.path, self.line(0), self.text, ",[{")
        more = self.decoder.read(max(CHUNK_BYTES, len(self.text) // 2))
        self.text, self.is_at_end = self.text + more, not more
        return True

    def peek(self) -> str:
        """The next character that is no space, or nothing at the end."""
        self.at = _gap_end(self.text, self.at)
        while self.at + _LOOKAHEAD > len(self.text) and self.read_more():
            self.at = _gap_end(self.text, self.at)
        return self.text[self.at : self.at + 1]

    def starts_array(self) -> bool:
        while _gap_end(self.text, self.at + 1) == len(self.text) and self.read_more():
            pass
        return bool(_ARRAY_START.match(self.text, self.at))

    def value(self) -> tuple[Any, int]:
        """The value that starts here, and its end."""
        while True:
            try:
                value, end = _decode(self.text, self.at)
            except RecursionError:
                raise UnreadableRowError("it is nested too deeply") from None
            except ValueError as error:
                if not isinstance(error, json.JSONDecodeError):
                    raise UnreadableRowError(f"it cannot be read: {error}") from None
                if self.is_at_end or not _is_cut(error):
                    problem, place = error.msg.removesuffix(" at"), error.pos - self.at + 1
                    raise UnreadableRowError(
                        f"it is not one JSON object: {problem}, at character {place}"
                    ) from None
            else:
                if end + _LOOKAHEAD <= len(self.text) or self.is_at_end:
                    return value, end
            self.read_more()

    def skip_row(self) -> None:
        """Go past a row that is not JSON."""
        while not (end := _LINE_END.search(self.text, self.at)) and self.read_more():
            pass
        if end and self.text[self.at : end.start()].rstrip().endswith(("{", "[", ",")):
            while not (end := _SPREAD_END.search(self.text, self.at)) and self.read_more():
                pass
        self.at = end.end() if end else len(self.text)


def documents(
    path: str, stream: Readable, head: bytes, reading: Reading, notes: Notes, first_row: int = 0
) -> Iterator[Document]:
    decoder, columns = Decoder(path, stream, head, notes), Columns(path, reading, notes)
    scanner, number, is_in_array = _Scanner(path, decoder, reading), first_row, False

    def broken_array(problem: object) -> ValueError:
        line = scanner.line(scanner.at)
        return ValueError(f"{path}: row {number + 1} (line {line}): the array is broken: {problem}")

    def bad_row(reason: UnreadableRowError) -> None:
        line = None if reading.skip_bad_rows else scanner.line(scanner.at)
        notes.bad_row(reading, BadRowError(path, number, str(reason), line))

    while first := scanner.peek():
        if first == "[" and not is_in_array and scanner.starts_array():
            scanner.at, is_in_array = scanner.at + 1, True
            continue
        if first == "]" and is_in_array:
            scanner.at, is_in_array = scanner.at + 1, False
            continue
        try:
            row, end = scanner.value()
            if not is_in_array and not _ROW_END.match(scanner.text, end):
                raise UnreadableRowError("it is not one JSON object: other text follows")
        except UnreadableRowError as reason:
            if is_in_array:
                raise broken_array(reason) from None
            bad_row(reason)
            scanner.skip_row()
            number += 1
            continue
        try:
            if not isinstance(row, dict):
                raise UnreadableRowError("it is not a JSON object")
            if decoder.has_bad_bytes:
                row = _mended(row, scanner.text[scanner.at : end], decoder)
            document = columns.document(number, row)
        except UnreadableRowError as reason:
            bad_row(reason)
        else:
            yield document
        scanner.at, number = end, number + 1
        if is_in_array and (after := scanner.peek()) not in ("", "]"):
            if after != ",":
                raise broken_array("a comma is missing")
            scanner.at += 1
    if is_in_array:
        raise broken_array("it is cut short")


def _mended(row: Any, source: str, decoder: Decoder) -> Any:
    [mended] = decoder.mended([source])
    with contextlib.suppress(RecursionError):
        return row if mended is source else _decode(mended)[0]
    raise UnreadableRowError("it is nested too deeply")
