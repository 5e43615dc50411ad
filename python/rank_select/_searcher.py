"""The queries of a corpus, on one shard."""

import sys
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import _shard, _sources
from ._manifest import Shard
from ._native import record_hits, record_texts
from ._results import Hit, Match, Source


class Searcher:
    """It maps the shard's files, so it answers even after a rebuild has deleted them."""

    def __init__(self, folder: Path, shard: Shard, first: int) -> None:
        """`first` is the number of the shard's first document."""
        self.sources = _sources.Sources(folder, shard.sources) if shard.sources else None
        self.index, self.first = _shard.open_index(folder, shard, mmap=True), first
        self.index_bytes = (folder / shard.name).stat().st_size

    def source(self, document: int) -> Source:
        return (
            self.sources.source(document - self.first) if self.sources else Source(None, None, {})
        )

    def texts(self, documents: list[int]) -> list[str]:
        return record_texts(self.index, [document - self.first for document in documents])

    def count(self, patterns: list[bytes]) -> NDArray[np.int64]:
        if len(patterns) == 1:
            return np.array([self.index.count(patterns[0])], dtype=np.int64)
        return self.index.count(patterns)

    def documents(self, pattern: bytes) -> NDArray[np.int64]:
        return self.index.records_with(pattern) + self.first

    def longest_matches(self, text: str | bytes, min_length: int) -> list[Match]:
        return self.index.longest_matches(text, min_length)

    def find(self, pattern: bytes, limit: int | None, context: int) -> list[Hit]:
        limit = sys.maxsize if limit is None else min(limit, sys.maxsize)
        hits = record_hits(self.index, pattern, limit, min(context, sys.maxsize))
        return [Hit(self.first + number, offset, snippet) for number, offset, snippet in hits]


# Linux allows a process about 65,000 mappings, and a shard takes two.
MOST_KEPT = 16384


def _searcher(folder: Path, shard: Shard, first: int, _file: object) -> Searcher:
    return Searcher(folder, shard, first)


_kept: Callable[..., Searcher] = lru_cache(maxsize=MOST_KEPT)(_searcher)


def kept(folder: Path, shard: Shard, first: int) -> Searcher:
    """A searcher that stays open in this process, for as long as its file stays the same."""
    file = (folder / shard.name).stat()
    return _kept(folder, shard, first, (file.st_ino, file.st_size, file.st_mtime_ns))
