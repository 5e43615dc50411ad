"""Turns a file's bytes into text, however a system has saved them."""

import codecs
import re

from .content import Readable
from .reading import Notes, Remark, UnreadableRowError

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_ANY_MARK = tuple(_MARKS)

# Which of each four bytes are zeros, in Latin text.
_ZEROS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}

# The decoder leaves each byte that is not UTF-8 as one of these.
_BAD_BYTE = re.compile("[\udc80-\udcff]")
_WIDE_CHARACTER = re.compile("[\x80-\ud7ff\ue000-\U0010ffff]")

# Other alphabets give runs of high bytes. The rest are marks, and UTF-8 that was cut.
_NOT_WESTERN = re.compile(rb"[\xc0-\xff]{3}|[\x80-\xff]{4}|[\xfe\xff]|[\xc2\xc3](?![A-Z])|\xe2\x80")


def encoding_of(head: bytes) -> tuple[str, int]:
    """The encoding, and the length of its byte-order mark."""
    if head.startswith(_ANY_MARK):
        return next((name, len(mark)) for mark, name in _MARKS.items() if head.startswith(mark))
    if len(head) >= 8 and len(head) % 2 == 0 and b"\0" in head[:4]:
        shares = [(part := head[at:4096:4]).count(0) / len(part) for at in range(4)]
        if all(share > 0.5 or share < 0.25 for share in shares):
            a, b, c, d = (share > 0.5 for share in shares)
            return _ZEROS.get((a, b, c, d), "utf-8"), 0
    return "utf-8", 0


def preview(head: bytes) -> str:
    encoding, mark = encoding_of(head)
    try:
        return codecs.getincrementaldecoder(encoding)().decode(head[mark:])
    except UnicodeDecodeError:
        text = head[mark:].decode(encoding, "ignore")
        return head[mark:].decode("cp1252", "replace") if text.isascii() and not mark else text


class Decoder:
    """Reads the text of a file of rows. Bytes that are not UTF-8 make only their own row bad."""

    def __init__(self, path: str, stream: Readable, head: bytes, notes: Notes) -> None:
        self.path, self.stream, self.notes = path, stream, notes
        self.encoding, self.mark_bytes = encoding_of(head)
        self.decoder = codecs.getincrementaldecoder(self.encoding)()
        self.has_bad_bytes = False
        # Only while nothing shows that the file is Unicode.
        self.head = None if self.mark_bytes else head
        if self.encoding != "utf-8":
            self.decoder.errors = "surrogatepass"

    def read(self, size: int) -> str:
        """The text of about `size` bytes, which is empty only at the end."""
        while True:
            data = self.stream.read(size)
            try:
                text = self.decoder.decode(data, final=not data)
            except UnicodeDecodeError as error:
                if self.encoding != "utf-8":
                    problem = f"it is cut short or damaged {self.encoding}: {error.reason}"
                    raise ValueError(f"{self.path}: {problem}") from None
                self.has_bad_bytes, self.decoder.errors = True, "surrogateescape"
                if self.head and _WIDE_CHARACTER.search(self.head.decode(errors="surrogateescape")):
                    self.head = None
                text = self.decoder.decode(data, final=not data)
            if text or not data:
                return text

    def mended(self, parts: list[str]) -> list[str]:
        """A row's parts, read as Windows-1252 if they are not UTF-8 and look Western."""
        row = "\n".join(parts)
        if not (bad := _BAD_BYTE.search(row)):
            return parts
        data = row.encode(errors="surrogateescape")
        if self.head and not _WIDE_CHARACTER.search(row) and not _NOT_WESTERN.search(data):
            try:
                parts = [part.encode(errors="surrogateescape").decode("cp1252") for part in parts]
            except UnicodeDecodeError:
                pass
            else:
                self.notes.remark(Remark.WINDOWS_1252, self.path)
                return parts
        raise UnreadableRowError(
            f"its byte {ord(bad[0]) - 0xDC00:#x} is not utf-8, and its encoding is unclear; "
            "save the file as UTF-8"
        )
