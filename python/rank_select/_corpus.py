"""`Corpus`."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, SupportsIndex
from unicodedata import unidata_version

from . import _arguments, _options, _shard, _sources, _storage
from ._build import Build
from ._inputs.listing import AnyPath
from ._manifest import SHARD_BYTES, Settings
from ._options import TEXT, Names
from ._results import SkippedRow, Source
from ._searches import Searches
from ._snapshot import Snapshot
from ._workers import Workers

VARIANT = "midpe"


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


class Corpus(Searches):
    """Search in any number of documents, which are numbered from 0 in the input's order.

    A corpus is a folder of compressed indexes, called shards, and a small manifest. It replaces the
    text. Opening maps the shards, so it reads little, and a query reads only what it needs.

    With an `executor`, each shard is searched there; its workers must see the folder at the same
    path. Once the executor is shut down, queries run in this process. No match spans two documents.
    """

    def __init__(self, folder: AnyPath, executor: Executor | None = None) -> None:
        self.folder = Path(folder).absolute()
        self._workers = None if executor is None else Workers(executor)
        self._snapshot = Snapshot.open(self.folder)
        settings = self._snapshot.manifest.settings
        if settings and settings.unicode_version not in (None, unidata_version):
            warnings.warn(
                f"{self.folder}: it was normalised by Unicode {settings.unicode_version}, and this "
                f"Python has {unidata_version}; characters that only one of them has may not match",
                stacklevel=2,
            )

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
        normalize: Names = (),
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

        `normalize` changes each document, and each later query alike. It takes any of "unicode"
        (NFKC), "case", "punctuation" and "spaces". The corpus then holds only the changed text.

        `folder` must be new, empty or a corpus. An earlier corpus answers until this one is whole.
        It then moves to `folder/replaced`, or with `replace` it is deleted.
        """
        settings = _options.settings(variant, shard_bytes, memory, column, keep, normalize)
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
        normalize: Names = (),
    ) -> "Corpus":
        """Index strings, one for each document, as they come. The rest is as in `from_files`."""
        settings = _options.settings(variant, shard_bytes, memory, None, (), normalize)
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
        normalize: Names = (),
    ) -> "Corpus":
        """Index a table's rows as they come. The rest is as in `from_files`.

        The table may be pyarrow's, pandas', Polars' or anything else that speaks Arrow's stream
        protocol, a `datasets.Dataset`, or a dict of columns.
        """
        settings = _options.settings(variant, shard_bytes, memory, column, keep, normalize)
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

    def text(self, document: SupportsIndex) -> str:
        """A document's text, after any normalising. A negative number counts from the end."""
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

    def __reduce__(self) -> tuple[Callable[[Path, str], "Corpus"], tuple[Path, str]]:
        """A pickle holds the folder's path and a checksum of its contents, and no executor."""
        return _unpickled, (self.folder, self._snapshot.manifest.checksum)

    def __repr__(self) -> str:
        shards = self._snapshot.manifest.shards
        return (
            f"<Corpus of {len(self)} documents, {sum(shard.text_bytes for shard in shards)} bytes "
            f"of text, in {len(shards)} shards at {str(self.folder)!r}>"
        )
