"""`Corpus`."""

import bisect
import itertools
import operator
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _build, _folder
from ._results import Hit, Match
from ._shard import Searcher, Shard, kept_searcher

Answer = TypeVar("Answer")
AnyPath = str | os.PathLike[str]

# Building takes about six times a shard, so this fits a worker with 1 GB. Larger shards
# sort more slowly, and smaller ones make more work for each query.
SHARD_BYTES = 128 << 20


@dataclass(frozen=True)
class _Question(Generic[Answer]):
    """A query for one shard, as it is sent to an executor."""

    place: tuple[Path, Shard, int]
    query: Callable[..., Answer]
    arguments: tuple[object, ...]


def _answer(question: _Question[Answer]) -> Answer:
    return question.query(kept_searcher(*question.place), *question.arguments)


def _pattern(pattern: object, what: str = "a pattern") -> bytes:
    if not (text := _arguments.text(pattern, what)):
        raise ValueError(f"{what} cannot be empty")
    return text.encode() if isinstance(text, str) else text


def _natural(number: SupportsIndex, name: str) -> int:
    if (value := operator.index(number)) < 0:
        raise ValueError(f"{name} cannot be negative, but is {value}")
    return value


class Corpus:
    """Exact search in any number of documents, which are numbered from 0 in the input's order.

    A corpus is a folder of compressed indexes, called shards, and a small manifest. It replaces the
    text. Opening maps the shards, so it reads little, and a query reads only what it needs.

    With an `executor`, each shard is searched there; its workers must see the folder at the same
    path. No match spans two documents.
    """

    def __init__(self, folder: AnyPath, executor: Executor | None = None) -> None:
        self.folder = Path(folder).absolute()
        self._executor = executor
        shards = _folder.read(self.folder)
        self._firsts = [0, *itertools.accumulate(shard.documents for shard in shards)]
        self._places = list(zip(itertools.repeat(self.folder), shards, self._firsts))
        # Every shard is checked now, but one that is searched elsewhere need not stay open.
        opened = (Searcher(*place) for place in self._places)
        self._searchers = [searcher for searcher in opened if executor is None]

    @classmethod
    def from_files(
        cls,
        paths: AnyPath | Iterable[AnyPath],
        folder: AnyPath,
        column: str = "text",
        shard_bytes: int = SHARD_BYTES,
        executor: Executor | None = None,
        *,
        variant: str = "entropy",
        progress: bool = True,
    ) -> "Corpus":
        """Index files into `folder`, which must be new, empty or a corpus, and open the result.

        A row of Parquet or JSON Lines is a document, whose text is in `column`. Any other file is
        one document of UTF-8. Files may be packed with gzip, bzip2, xz, zstd or lz4.

        A shard holds at most `shard_bytes` of text, unless one document is longer, and building it
        takes about six times that in memory. With an `executor`, its workers read the files and
        write the shards. After a failure, the same call keeps the shards that were finished.
        """
        settings = _build.checked_settings(Path(folder).absolute(), shard_bytes, variant)
        listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        if not listed:
            raise ValueError("there are no files to index")
        _build.from_files(
            [Path(path).absolute() for path in listed], column, settings, executor, progress
        )
        return cls(folder, executor)

    @classmethod
    def from_texts(
        cls,
        strings: Iterable[str],
        folder: AnyPath,
        shard_bytes: int = SHARD_BYTES,
        executor: Executor | None = None,
        *,
        variant: str = "entropy",
        progress: bool = True,
    ) -> "Corpus":
        """Index strings, one for each document, as they come. The rest is as in `from_files`."""
        if isinstance(strings, str | bytes):
            raise TypeError("strings must be an iterable of documents; put a single one in a list")
        settings = _build.checked_settings(Path(folder).absolute(), shard_bytes, variant)
        _build.from_texts(strings, settings, executor, progress)
        return cls(folder, executor)

    def _ask(self, query: Callable[..., Answer], *arguments: object) -> Iterator[Answer]:
        """Each shard's answer, in order."""
        if self._executor is None:
            return (query(searcher, *arguments) for searcher in self._searchers)
        questions = (_Question(place, query, arguments) for place in self._places)
        return _build.in_order(self._executor, _answer, questions, None)

    def text(self, document: SupportsIndex) -> str:
        """The text of a document. A negative number counts from the end."""
        number = operator.index(document)
        if not -len(self) <= number < len(self):
            raise IndexError(f"there is no document {number}; the corpus has {len(self)}")
        number %= len(self)
        shard = bisect.bisect_right(self._firsts, number) - 1
        searcher = self._searchers[shard] if self._searchers else Searcher(*self._places[shard])
        return searcher.text(number)

    @overload
    def count(self, pattern: str | bytes) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def count(self, pattern: Iterable[str | bytes]) -> NDArray[np.int64]: ...
    def count(self, pattern: str | bytes | Iterable[str | bytes]) -> int | NDArray[np.int64]:
        """How often a pattern occurs, overlaps included.

        A list of patterns gives an array, and is several times faster than a loop.
        """
        if isinstance(pattern, str | bytes) or not isinstance(pattern, Iterable):
            return int(self.count([pattern])[0])
        listed = enumerate(_arguments.items(pattern, "patterns"))
        patterns = [_pattern(one, f"pattern {number}") for number, one in listed]
        return sum(self._ask(Searcher.count, patterns), np.zeros(len(patterns), np.int64))

    def documents(self, pattern: str | bytes) -> NDArray[np.int64]:
        """The numbers of the documents in which a pattern occurs, rising."""
        return np.concatenate(
            [np.zeros(0, np.int64), *self._ask(Searcher.documents, _pattern(pattern))]
        )

    def find(self, pattern: str | bytes, limit: int | None = 10, context: int = 80) -> list[Hit]:
        """Up to `limit` occurrences of a pattern, or with None all, by document and offset.

        If there are more, these are not the first ones. A snippet has up to `context` bytes on each
        side of the pattern, in whole characters and from its own document.
        """
        key, context = _pattern(pattern), _natural(context, "context")
        limit = None if limit is None else _natural(limit, "limit")
        found = itertools.chain.from_iterable(self._ask(Searcher.find, key, limit, context))
        return list(itertools.islice(found, limit))

    def longest_matches(self, text: str | bytes, min_length: int = 50) -> list[Match]:
        """The parts of `text` that occur in the corpus and lie inside no longer such part.

        They come by their starts, and may overlap. They and `min_length` count characters for a
        str, and else bytes.
        """
        text = _arguments.text(text, "a text")
        # A part that is longest in the corpus is so in each shard that has it.
        counts: Counter[tuple[int, int]] = Counter()
        for found in self._ask(Searcher.longest_matches, text, _natural(min_length, "min_length")):
            counts.update({(match.start, match.end): match.count for match in found})
        matches: list[Match] = []
        for start, end in sorted(counts, key=lambda ends: (ends[0], -ends[1])):
            if not matches or end > matches[-1].end:
                matches.append(Match(start, end, counts[start, end]))
        return matches

    def verify(self) -> None:
        """Read every byte of every shard, and raise ValueError if one has changed.

        Opening checks only their headers, so run this after a corpus has been copied.
        """
        for folder, shard, _ in self._places:
            shard.open(folder, mmap=False)

    @property
    def nbytes(self) -> int:
        """The bytes that the shards take on disk."""
        return sum(
            path.stat().st_size
            for path in {shard.path(folder) for folder, shard, _ in self._places}
        )

    def __len__(self) -> int:
        return self._firsts[-1]

    def __contains__(self, pattern: str | bytes) -> bool:
        return any(counts[0] for counts in self._ask(Searcher.count, [_pattern(pattern)]))

    def __reduce__(self) -> tuple[type["Corpus"], tuple[Path]]:
        """A pickle holds only the folder's path, and no executor."""
        return Corpus, (self.folder,)

    def __repr__(self) -> str:
        text_bytes = sum(shard.text_bytes for _, shard, _ in self._places)
        return (
            f"<Corpus of {len(self)} documents, {text_bytes} bytes of text, "
            f"in {len(self._places)} shards at {str(self.folder)!r}>"
        )
