"""One index of a corpus: how it is named, written, opened and searched.

Each document is a record. One more record, which is empty, has the digest of them all as its name,
and so does the file. So a build knows a shard that it has made before, and a reader knows one that
has been swapped.
"""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._native import FmIndex, RecordsBuilder, load
from ._results import Hit, Match

FILE_NAME = re.compile(r"shard-[0-9a-f]{32}\.index")

# Each document also takes a separator and two offsets, so very many short ones fill a shard too.
BYTES_FOR_EACH_DOCUMENT = 4


@dataclass(frozen=True)
class Shard:
    """What the manifest says of a shard."""

    digest: str
    documents: int
    text_bytes: int

    def path(self, folder: Path) -> Path:
        return folder / f"shard-{self.digest}.index"

    def open(self, folder: Path, *, mmap: bool) -> FmIndex:
        path = self.path(folder)
        if not path.exists():
            raise FileNotFoundError(f"{path}: this shard of the corpus is missing")
        index = load(path, mmap=mmap)
        if (
            not isinstance(index, FmIndex)
            or index.record_count != self.documents + 1
            or index.record(self.documents)[0] != self.digest
            or len(index) != self.text_bytes + self.documents
        ):
            raise ValueError(f"{path}: this is not the shard that the corpus was built with")
        return index


@dataclass(frozen=True)
class Settings:
    """How a build cuts and indexes its documents."""

    folder: Path
    shard_bytes: int
    variant: str
    locate_step: int = 32
    extract_step: int = 64

    def builder(self) -> RecordsBuilder:
        return RecordsBuilder(self.variant, self.locate_step, self.extract_step)


def cut(documents: Iterable[bytes], shard_bytes: int) -> Iterator[Iterator[bytes]]:
    """Group documents into shards, without holding any. Each group must be read before the next."""
    rest = iter(documents)
    waiting = next(rest, None)

    def group() -> Iterator[bytes]:
        nonlocal waiting
        taken = 0
        while waiting is not None:
            size = len(waiting) + BYTES_FOR_EACH_DOCUMENT
            if taken > 0 and taken + size > shard_bytes:
                return
            taken += size
            yield waiting
            waiting = next(rest, None)

    while waiting is not None:
        yield group()


def write(documents: Iterable[bytes], settings: Settings, is_parallel: bool) -> Shard:
    """Index one shard, unless the folder has it already."""
    builder = settings.builder()
    options = (settings.variant, settings.locate_step, settings.extract_step)
    digest, count, text_bytes = hashlib.sha256(repr(options).encode()), 0, 0
    for text in documents:
        digest.update(len(text).to_bytes(8, "little"))
        digest.update(text)
        builder.add("", text)
        count, text_bytes = count + 1, text_bytes + len(text)
    shard = Shard(digest.hexdigest()[:32], count, text_bytes)
    try:
        shard.open(settings.folder, mmap=False)
        return shard
    except (FileNotFoundError, ValueError):
        pass
    builder.add(shard.digest, b"")
    builder.finish(is_parallel).save(shard.path(settings.folder))
    return shard


class Searcher:
    """The queries of a corpus, on one shard whose first document has the number `first`."""

    def __init__(self, folder: Path, shard: Shard, first: int) -> None:
        self.index, self.first = shard.open(folder, mmap=True), first

    def text(self, document: int) -> str:
        _, start, end = self.index.record(document - self.first)
        return self.index.extract(start, end).decode()

    def count(self, patterns: list[bytes]) -> NDArray[np.int64]:
        if len(patterns) == 1:
            return np.array([self.index.count(patterns[0])], dtype=np.int64)
        return self.index.count(patterns)

    def documents(self, pattern: bytes) -> NDArray[np.int64]:
        return self.index.records_with(pattern) + self.first

    def longest_matches(self, text: str | bytes, min_length: int) -> list[Match]:
        return self.index.longest_matches(text, min_length)

    def find(self, pattern: bytes, limit: int | None, context: int) -> list[Hit]:
        hits = []
        for position in self.index.locate(pattern, limit).tolist():
            number, offset = self.index.record_at(position) or (0, 0)
            _, start, end = self.index.record(number)
            around = max(start, position - context), min(end, position + len(pattern) + context)
            # The text is valid, so only a character that the context cuts is dropped.
            snippet = self.index.extract(*around).decode(errors="ignore")
            hits.append(Hit(self.first + number, offset, snippet))
        return hits


def _searcher(folder: Path, shard: Shard, first: int, _file: object) -> Searcher:
    return Searcher(folder, shard, first)


# Linux allows a process about 65,000 mappings.
_kept_searcher: Callable[..., Searcher] = lru_cache(maxsize=16384)(_searcher)


def kept_searcher(folder: Path, shard: Shard, first: int) -> Searcher:
    """A searcher that stays open in this process, for as long as its file stays the same."""
    file = shard.path(folder).stat()
    return _kept_searcher(folder, shard, first, (file.st_ino, file.st_size, file.st_mtime_ns))
