"""Writes a corpus's small files safely, and reads them even after they are deleted."""

import contextlib
import errno
import hashlib
import io
import os
import re
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ._native import MappedFile

DIGEST = re.compile("[0-9a-f]{32}")

# What a killed save leaves behind. The library's own are named alike.
TEMPORARY = re.compile(r"\.rank-select-.*\.tmp")


def digest_of(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:32]


def temporary_in(folder: Path) -> Path:
    return folder / f".rank-select-{secrets.token_hex(8)}.tmp"


def sync(path: Path) -> None:
    """Make a file or a folder's entries survive a power cut, where the system offers that."""
    with contextlib.suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write(path: Path, data: bytes) -> None:
    """All at once or not at all."""
    # Windows cannot replace a file that a reader has mapped.
    with contextlib.suppress(FileNotFoundError):
        if path.read_bytes() == data:
            return
    temporary = temporary_in(path.parent)
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


class HeldFile:
    """A file that is mapped now and read later. Unlike `mmap`, it keeps no descriptor open."""

    def __init__(self, path: Path) -> None:
        self.path, self._mapped = path, None
        with contextlib.suppress(FileNotFoundError):
            self._mapped = MappedFile(path)

    @property
    def is_missing(self) -> bool:
        return self._mapped is None

    def open(self) -> io.BufferedReader:
        if self._mapped is None:
            raise FileNotFoundError(errno.ENOENT, "A file of the corpus is missing", str(self.path))
        return io.BufferedReader(_Reader(self._mapped))


class _Reader(io.RawIOBase):
    def __init__(self, mapped: MappedFile) -> None:
        self.mapped, self.position = mapped, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if (position := offset + (0, self.position, len(self.mapped))[whence]) < 0:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        self.position = position
        return position

    def readinto(self, buffer: Any) -> int:
        data = self.mapped.read(self.position, len(buffer))
        buffer[: len(data)], self.position = data, self.position + len(data)
        return len(data)
