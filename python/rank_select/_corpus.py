"""`Corpus`."""

import dataclasses
import itertools
import operator
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _options, _shard, _sources, _storage
from ._build import Build
from ._inputs.listing import AnyPath
from ._manifest import SHARD_BYTES, Settings
from ._options import TEXT, Names
from ._results import Hit, Match, SkippedRow, Source
from ._searcher import Searcher
from ._snapshot import Snapshot
from ._workers import Workers

Answer = TypeVar("Answer")

VARIANT = "midpe"

# The average steps from a hit to a sampled position.
STEPS_FOR_A_HIT = 16


def _pattern(pattern: object, what: str = "a pattern") -> bytes:
    if not (text := _arguments.text(pattern, what)):
        raise ValueError(f"{what} cannot be empty")
    return text.encode() if isinstance(text, str) else text


def _natural(number: SupportsIndex, name: str) -> int:
    if (value := operator.index(number)) < 0:
        raise ValueError(f"{name} cannot be negative, but is {value}")
    return value


def _new_build(
    folder: AnyPath,
    settings: Settings,
    executor: Executor | None,
    progress: bool,
    skip_bad_rows: bool,
    format: str | None = None,
) -> Build:
    reading = _options.reading(settings, format, skip_bad_rows)
    workers = None if executor is None else Workers(executor)
    build = Build(Path(folder).absolute(), settings, reading, workers, progress)
    build.needs_rows, build.needed_fields = settings.column is not None, settings.keep
    return build


def _unpickled(folder: Path, checksum: str) -> "Corpus":
    """Pickles name this function."""
    corpus = Corpus(folder)
    if corpus._snapshot.manifest.checksum != checksum:
        warnings.warn(f"{folder}: the corpus has changed since it was pickled", stacklevel=2)
    return corpus


class Corpus:
    """Exact search in any number of documents, which are numbered from 0 in the input's order.

    A corpus is a folder of compressed indexes, called shards, and a small manifest. It replaces the
    text. Opening maps the shards, so it reads little, and a query reads only what it needs.

    With an `executor`, each shard is searched there; its workers must see the folder at the same
    path. Once the executor is shut down, queries run in this process. No match spans two documents.
    """

    def __init__(self, folder: AnyPath, executor: Executor | None = None) -> None:
        self.folder = Path(folder).absolute()
        self._workers = None if executor is None else Workers(executor)
        self._snapshot = Snapshot.open(self.folder)

    @classmethod
    def from_files(
        cls,
        paths: AnyPath | Iterable[AnyPath],
        folder: AnyPath,
        column: Names = TEXT,
        shard_bytes: int = SHARD_BYTES,
        executor: Executor | None = None,
        *,
        variant: str = VARIANT,
        progress: bool = True,
        format: str | None = None,
        keep: Names = (),
        skip_bad_rows: bool = False,
        memory: int | None = None,
        replace: bool = False,
    ) -> "Corpus":
        """Index files, folders and globs into `folder`, and open the result.

        A row of JSON, JSON Lines, CSV, TSV, Parquet or Arrow is a document, whose text is in
        `column`. That may be nested, as "meta.body", lead through a list, or be a list of names.
        Any other file is one document. Files may be packed, or lie in tar or zip archives. `format`
        overrules their names and contents: "jsonl", "json", "csv", "parquet", "arrow" or "text".

        `source` gives the columns in `keep`. A bad row stops the build, unless `skip_bad_rows`
        lists it in `skipped`.

        A shard holds at most `shard_bytes` of text, unless one document is longer. Building it
        takes about six times that, or at most `memory` bytes. With an `executor`, its workers read
        the files and write the shards. After a failure, the same call keeps the finished shards.

        `folder` must be new, empty or a corpus. An earlier corpus answers until this one is whole.
        It then moves to `folder/replaced`, or with `replace` it is deleted.
        """
        settings = _options.settings(variant, shard_bytes, memory, column, keep)
        build = _new_build(folder, settings, executor, progress, skip_bad_rows, format)
        return cls._created(build.from_files(paths), executor, replace)

    @classmethod
    def from_texts(
        cls,
        strings: Iterable[str],
        folder: AnyPath,
        shard_bytes: int = SHARD_BYTES,
        executor: Executor | None = None,
        *,
        variant: str = VARIANT,
        progress: bool = True,
        skip_bad_rows: bool = False,
        memory: int | None = None,
        replace: bool = False,
    ) -> "Corpus":
        """Index strings, one for each document, as they come. The rest is as in `from_files`."""
        settings = _options.settings(variant, shard_bytes, memory, None, ())
        build = _new_build(folder, settings, executor, progress, skip_bad_rows)
        return cls._created(build.from_strings(strings), executor, replace)

    @classmethod
    def from_table(
        cls,
        table: Any,
        folder: AnyPath,
        column: Names = TEXT,
        shard_bytes: int = SHARD_BYTES,
        executor: Executor | None = None,
        *,
        variant: str = VARIANT,
        progress: bool = True,
        keep: Names = (),
        skip_bad_rows: bool = False,
        memory: int | None = None,
        replace: bool = False,
    ) -> "Corpus":
        """Index a table's rows as they come. The rest is as in `from_files`.

        The table may be pyarrow's, pandas', Polars' or anything else that speaks Arrow's stream
        protocol, a `datasets.Dataset`, or a dict of columns.
        """
        settings = _options.settings(variant, shard_bytes, memory, column, keep)
        build = _new_build(folder, settings, executor, progress, skip_bad_rows)
        return cls._created(build.from_table(table), executor, replace)

    @classmethod
    def _created(cls, build: Build, executor: Executor | None, replace: bool) -> "Corpus":
        build.create(replace)
        build.warn(stacklevel=3)
        return cls(build.folder, executor)

    def add_files(
        self,
        paths: AnyPath | Iterable[AnyPath],
        column: Names | None = None,
        *,
        format: str | None = None,
        keep: Names = (),
        skip_bad_rows: bool = False,
        memory: int | None = None,
        progress: bool = True,
    ) -> range:
        """Append the documents of files, in new shards, and return their numbers.

        It follows the settings that the corpus was built with. `column` and `memory` overrule those
        for this call, and `keep` adds to the kept columns. The rest is as in `from_files`.
        """
        build = self._addition(column, keep, memory, progress, skip_bad_rows, format)
        return self._added(build.from_files(paths))

    def add_texts(
        self,
        strings: Iterable[str],
        *,
        skip_bad_rows: bool = False,
        memory: int | None = None,
        progress: bool = True,
    ) -> range:
        """Append strings, as `add_files` does files."""
        build = self._addition(None, (), memory, progress, skip_bad_rows)
        return self._added(build.from_strings(strings))

    def add_table(
        self,
        table: Any,
        column: Names | None = None,
        *,
        keep: Names = (),
        skip_bad_rows: bool = False,
        memory: int | None = None,
        progress: bool = True,
    ) -> range:
        """Append a table's rows, as `add_files` does files."""
        build = self._addition(column, keep, memory, progress, skip_bad_rows)
        return self._added(build.from_table(table))

    def _settings(self) -> Settings:
        """Version 1 records none, but its shards tell their variant."""
        snapshot = self._snapshot
        variant = snapshot.searcher(0).index.variant if snapshot.places else VARIANT
        return snapshot.manifest.settings or Settings(variant)

    def _addition(
        self,
        column: Names | None,
        keep: Names,
        memory: int | None,
        progress: bool,
        skip_bad_rows: bool,
        format: str | None = None,
    ) -> Build:
        recorded = self._settings()
        own = _options.settings(recorded.variant, recorded.shard_bytes, memory, column, keep)
        settings = dataclasses.replace(
            recorded,
            memory=own.memory or recorded.memory,
            column=own.column or recorded.column,
            keep=tuple(dict.fromkeys(recorded.keep + own.keep)),
        )
        build = _new_build(self.folder, settings, None, progress, skip_bad_rows, format)
        build.needs_rows, build.needed_fields = own.column is not None, own.keep
        build.workers = self._workers if self._workers and self._workers.are_open() else None
        return build

    def _added(self, build: Build) -> range:
        numbers = build.add(self._snapshot.manifest, self._settings())
        self._snapshot = Snapshot.open(self.folder, self._snapshot)
        build.warn(stacklevel=3)
        return numbers

    def _ask(
        self,
        query: Callable[..., Answer],
        *arguments: object,
        steps: Callable[[Searcher], int] = lambda _: 0,
    ) -> Iterator[Answer]:
        return self._snapshot.ask(self._workers, query, arguments, steps)

    def text(self, document: SupportsIndex) -> str:
        """The text of a document. A negative number counts from the end."""
        shard, number = self._snapshot.locate(document)
        return self._snapshot.searcher(shard).texts([number])[0]

    def texts(self, documents: Iterable[SupportsIndex]) -> list[str]:
        """The texts of these documents, in their order. It is several times faster than a loop."""
        return self._snapshot.texts(_arguments.numbers_of(documents, "documents"))

    def __iter__(self) -> Iterator[str]:
        """The text of each document."""
        return self._snapshot.iterate()

    def source(self, document: SupportsIndex) -> Source:
        """The file and the row that a document came from, and its kept columns."""
        shard, number = self._snapshot.locate(document)
        return self._snapshot.searcher(shard).source(number)

    @property
    def skipped(self) -> list[SkippedRow]:
        """The bad rows that its build and its additions have left out."""
        return [row for file in self._snapshot.skipped for row in _sources.read_skipped(file)]

    @overload
    def count(self, pattern: str | bytes) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def count(self, pattern: Iterable[str | bytes]) -> NDArray[np.int64]: ...
    def count(self, pattern: str | bytes | Iterable[str | bytes]) -> int | NDArray[np.int64]:
        """How often a pattern occurs, overlaps included.

        A list of patterns gives an array, and is several times faster than a loop.
        """
        if not _arguments.is_many(pattern):
            return sum(int(one[0]) for one in self._ask(Searcher.count, [_pattern(pattern)]))
        listed = enumerate(_arguments.items(pattern, "patterns"))
        patterns = [_pattern(one, f"pattern {number}") for number, one in listed]
        counts = self._ask(Searcher.count, patterns, steps=lambda _: sum(map(len, patterns)))
        return sum(counts, np.zeros(len(patterns), np.int64))

    def documents(self, pattern: str | bytes) -> NDArray[np.int64]:
        """The numbers of the documents in which a pattern occurs, rising."""
        key = _pattern(pattern)
        found = self._ask(
            Searcher.documents, key, steps=lambda shard: shard.index.count(key) * STEPS_FOR_A_HIT
        )
        return np.concatenate([np.zeros(0, np.int64), *found])

    def find(self, pattern: str | bytes, limit: int | None = 10, context: int = 80) -> list[Hit]:
        """Up to `limit` occurrences of a pattern, or with None all, by document and offset.

        If there are more, these are not the first ones. A snippet has up to `context` bytes on each
        side of the pattern, in whole characters and from its own document.
        """
        key, context = _pattern(pattern), _natural(context, "context")
        limit = None if limit is None else _natural(limit, "limit")

        def steps(shard: Searcher) -> int:
            # If the first shards reach the limit, the others need not be asked.
            hits = shard.index.count(key)
            return hits * (STEPS_FOR_A_HIT + 2 * context) if limit is None or hits < limit else 0

        found = self._ask(Searcher.find, key, limit, context, steps=steps)
        return list(itertools.islice(itertools.chain.from_iterable(found), limit))

    def longest_matches(self, text: str | bytes, min_length: int = 50) -> list[Match]:
        """The parts of `text` that occur in the corpus and lie inside no longer such part.

        They come by their starts, and may overlap. They and `min_length` count characters for a
        str, and else bytes.
        """
        text = _arguments.text(text, "a text")
        # A part that is longest in the corpus is so in each shard that has it.
        counts: Counter[tuple[int, int]] = Counter()
        least, steps = _natural(min_length, "min_length"), 4 * len(text)
        for found in self._ask(Searcher.longest_matches, text, least, steps=lambda _: steps):
            counts.update({(match.start, match.end): match.count for match in found})
        matches: list[Match] = []
        for start, end in sorted(counts, key=lambda ends: (ends[0], -ends[1])):
            if not matches or end > matches[-1].end:
                matches.append(Match(start, end, counts[start, end]))
        return matches

    def verify(self) -> None:
        """Read every byte of every file, and raise ValueError if one has changed.

        Opening checks only the shards' headers, so run this after a corpus has been copied.
        """
        manifest = self._snapshot.manifest
        for shard in manifest.shards:
            _shard.open_index(self.folder, shard, mmap=False)
            if shard.sources:
                _sources.Sources(self.folder, shard.sources).verify()
        for digest in manifest.skipped:
            _sources.read_skipped(_storage.HeldFile(self.folder / _sources.skipped_name(digest)))

    @property
    def nbytes(self) -> int:
        """The bytes that the shards take on disk."""
        return self._snapshot.index_bytes

    def __len__(self) -> int:
        return len(self._snapshot)

    def __contains__(self, pattern: str | bytes) -> bool:
        return any(counts[0] for counts in self._ask(Searcher.count, [_pattern(pattern)]))

    def __reduce__(self) -> tuple[Callable[[Path, str], "Corpus"], tuple[Path, str]]:
        """A pickle holds the folder's path and a checksum of its contents, and no executor."""
        return _unpickled, (self.folder, self._snapshot.manifest.checksum)

    def __repr__(self) -> str:
        shards = self._snapshot.manifest.shards
        return (
            f"<Corpus of {len(self)} documents, {sum(shard.text_bytes for shard in shards)} bytes "
            f"of text, in {len(shards)} shards at {str(self.folder)!r}>"
        )
