"""The bytes of one file or member, without their packing."""

import contextlib
import io
import shutil
import tempfile
from collections.abc import Iterator
from typing import IO, Any, Protocol

from .._native import Unpacked, is_packed
from .reading import Notes, Remark

HEAD_BYTES = 1 << 16


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def read_fully(stream: Readable, size: int) -> bytes:
    """Fewer bytes than `size` only at the end."""
    data = stream.read(size)
    if not data or len(data) == size or not (more := stream.read(size - len(data))):
        return data
    parts, size = [data, more], size - len(data) - len(more)
    while size and (more := stream.read(size)):
        parts.append(more)
        size -= len(more)
    return b"".join(parts)


class _Chain:
    def __init__(self, start: bytes, rest: Readable | None) -> None:
        self.start, self.rest = start, rest

    def read(self, size: int) -> bytes:
        if not self.start:
            return self.rest.read(size) if self.rest else b""
        data, self.start = self.start[:size], self.start[size:]
        return data


class Content:
    """Reads once from the start. Before that, `head` looks at the first bytes."""

    def __init__(self, path: str, raw: Readable, notes: Notes, *, is_on_disk: bool) -> None:
        self.path, self.notes, self.is_on_disk = path, notes, is_on_disk
        start = read_fully(raw, HEAD_BYTES)
        self._chain = _Chain(start, raw if len(start) == HEAD_BYTES else None)
        self._unpacked = None
        self.is_packed = is_packed(start)
        if self.is_packed:
            self._unpacked = Unpacked(path, self._chain)
            self._chain = _Chain(b"", self._unpacked)

    def head(self, size: int = HEAD_BYTES) -> bytes:
        """At least `size` bytes, or all."""
        chain = self._chain
        if chain.rest and len(chain.start) < size:
            chain.start += read_fully(chain.rest, size - len(chain.start))
            chain.rest = chain.rest if len(chain.start) == size else None
        return chain.start

    @property
    def is_all_in_head(self) -> bool:
        return self._chain.rest is None

    def read(self, size: int) -> bytes:
        return read_fully(self._chain, size)

    def close(self) -> None:
        if self._unpacked is not None:
            if warning := self._unpacked.close():
                self.notes.remark(Remark.MAYBE_CUT, f"{self.path}: {warning}")
            self._unpacked = None

    @contextlib.contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The bytes as a real file, which may have to be a temporary one."""
        if self.is_all_in_head:
            yield io.BytesIO(self.head())
        elif self.is_on_disk and not self.is_packed:
            with open(self.path, "rb") as file:
                yield file
        else:
            with temporary_copy(self.path, self) as copy:
                yield copy


@contextlib.contextmanager
def temporary_copy(path: str, stream: Readable) -> Iterator[IO[bytes]]:
    room = shutil.disk_usage(tempfile.gettempdir()).free // 2
    with tempfile.TemporaryFile() as copy:
        while data := stream.read(1 << 20):
            if copy.tell() > room:
                raise ValueError(
                    f"{path}: it must be unpacked to be read, but that takes over half of the room "
                    f"in {tempfile.gettempdir()}; unpack it yourself, or set TMPDIR"
                )
            copy.write(data)
        copy.seek(0)
        yield copy


class AsFile(io.RawIOBase):
    """For a library that wants a file object."""

    def __init__(self, stream: Readable) -> None:
        self.stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
