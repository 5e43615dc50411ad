"""A file that is one document."""

from collections.abc import Iterator

from .content import Content
from .decoding import encoding_of
from .reading import PACKED_DOCUMENT_BYTES, BadRowError, Document, Notes, Reading


def _whole(content: Content, reading: Reading) -> bytes:
    if content.is_all_in_head:
        return content.head()
    if content.is_on_disk and not content.is_packed:
        with content.seekable() as file:
            return file.read()
    parts, size, most = [], 0, max(PACKED_DOCUMENT_BYTES, reading.shard_bytes)
    while part := content.read(1 << 20):
        parts.append(part)
        if (size := size + len(part)) > most:
            parts.clear()
            raise ValueError(
                f"{content.path}: it unpacks to one document that is longer than the limit of "
                f"{most} bytes; if it is meant to be so long, unpack it or raise shard_bytes"
            )
    return b"".join(parts)


def documents(content: Content, reading: Reading, notes: Notes) -> Iterator[Document]:
    encoding, mark = encoding_of(content.head())
    data = _whole(content, reading)[mark:]
    try:
        if encoding != "utf-8":
            data = data.decode(encoding).encode()
        elif not data.isascii():
            _check_utf_8(data)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        reason = f"line {line}: the text is not {encoding.upper()}: {error.reason}"
        notes.bad_row(reading, BadRowError(content.path, None, reason))
    else:
        yield Document(data, content.path, None, (None,) * len(reading.keep))


def _check_utf_8(data: bytes) -> None:
    """In parts, since a str may take four times the memory."""
    start = 0
    while start < len(data):
        end = start + (1 << 24)
        while end < min(len(data), start + (1 << 24) + 3) and data[end] & 0xC0 == 0x80:
            end += 1
        try:
            data[start:end].decode()
        except UnicodeDecodeError as error:
            at = start + error.start
            raise UnicodeDecodeError("utf-8", data, at, at + 1, error.reason) from None
        start = end
