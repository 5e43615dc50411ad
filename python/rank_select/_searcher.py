"""The queries of a corpus, on one shard."""

import random
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import _native, _shard, _sources
from ._combining import RawHit, RawOverlap
from ._manifest import Shard
from ._query import Query
from ._results import Match, Source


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
        return _native.record_texts(self.index, [document - self.first for document in documents])

    def start_of(self, document: int, size: int) -> bytes:
        start = self.index.record(document - self.first)[1]
        return self.index.extract(start, start + size)

    def count(self, query: Query) -> NDArray[np.int64]:
        if not query.is_exact:
            return query.compiled.count(self.index)
        if len(query.patterns) == 1:
            return np.array([self.index.count(query.patterns[0][0])], dtype=np.int64)
        return self.index.count([pattern for pattern, _ in query.patterns])

    def documents(self, query: Query) -> list[NDArray[np.int64]]:
        return [records + self.first for records in query.compiled.records(self.index)]

    def documents_where(self, query: Query, any_of: int, none_of: int) -> NDArray[np.int64]:
        records = query.compiled.records_where(self.index, any_of, none_of)
        # The last record is the digest.
        return records[records < self.index.record_count - 1] + self.first

    def find(
        self, query: Query, sizes: tuple[int, int], seed: int | None
    ) -> list[tuple[int, list[RawHit]]]:
        """`sizes` are the limit and the context."""
        own = None if seed is None else random.Random(f"{seed} {self.first}").getrandbits(64)
        found = (
            query.compiled.hits(self.index, at, *sizes, own) for at in range(len(query.patterns))
        )
        return [(count, [(self.first + hit[0], *hit[1:]) for hit in hits]) for count, hits in found]

    def longest_matches(self, texts: list[str | bytes], min_length: int) -> list[list[Match]]:
        return [self.index.longest_matches(text, min_length) for text in texts]

    def next_characters(self, pattern: bytes) -> list[tuple[str, int]]:
        return _native.next_characters(self.index, pattern)

    def next_words(self, pattern: bytes, limit: int) -> list[tuple[str, int]]:
        return _native.next_words(self.index, pattern, limit)

    def count_next_words(self, pattern: bytes, words: list[str]) -> list[int]:
        return _native.count_next_words(self.index, pattern, words)

    def overlaps(self, texts: list[bytes], min_length: int) -> list[RawOverlap]:
        found = _native.overlaps(self.index, texts, min_length)
        return [
            (text, self.first + record, spans, anywhere) for text, record, spans, anywhere in found
        ]


# Linux allows a process about 65,000 mappings, and a shard takes two.
MOST_KEPT = 16384


def _searcher(folder: Path, shard: Shard, first: int, _file: object) -> Searcher:
    return Searcher(folder, shard, first)


_kept: Callable[..., Searcher] = lru_cache(maxsize=MOST_KEPT)(_searcher)


def kept(folder: Path, shard: Shard, first: int) -> Searcher:
    """A searcher that stays open in this process, for as long as its file stays the same."""
    file = (folder / shard.name).stat()
    return _kept(folder, shard, first, (file.st_ino, file.st_size, file.st_mtime_ns))
