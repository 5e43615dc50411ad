"""A build or an addition, from its inputs to its commit."""

import contextlib
import dataclasses
import logging
import warnings
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tqdm.auto import tqdm

from . import _folder, _jobs, _manifest, _normalizing, _shard, _sources
from ._inputs import files, in_memory, listing
from ._inputs.listing import AnyPath, InputFile
from ._inputs.reading import Document, Notes, Reading, Remark
from ._manifest import Manifest, Settings, Shard
from ._workers import Opaque, Workers

log = logging.getLogger("rank_select")


def _write_sent(documents: Opaque, folder: Path, settings: Settings) -> Shard:
    return _shard.write(map(Document._make, documents.value), folder, settings, is_parallel=False)


@dataclass
class Build:
    """A `from_` method says what it reads. `create` or `add` then does the work."""

    folder: Path
    settings: Settings
    reading: Reading
    workers: Workers | None
    progress: bool
    notes: Notes = field(default_factory=Notes)
    inputs: list[InputFile] = field(default_factory=list)
    documents: Iterable[Document] = ()
    messages: list[str] = field(default_factory=list)
    # Whether the caller has named columns that some input must have.
    needs_rows: bool = False
    needed_fields: tuple[str, ...] = ()

    def from_files(self, paths: AnyPath | Iterable[AnyPath]) -> "Build":
        if self.needs_rows and self.reading.format == "text":
            raise ValueError("files of the format 'text' have no columns; leave column= out")
        self.inputs = listing.files(paths, self.folder, self.reading, self.notes)
        self.documents = files.documents(
            [file.path for file in self.inputs], self.reading, self.notes
        )
        return self

    def from_strings(self, strings: Iterable[str]) -> "Build":
        in_memory.check_strings(strings)
        self.documents = in_memory.of_strings(strings, self.reading, self.notes)
        return self

    def from_table(self, table: object) -> "Build":
        self.documents = in_memory.of_table(table, self.reading, self.notes)
        return self

    def _check_columns(self, has_documents: bool) -> None:
        if self.needs_rows and not self.notes.has_rows and Remark.NO_COLUMNS in self.notes.counts:
            raise ValueError(
                f"{self.notes.examples[Remark.NO_COLUMNS]}: it has no columns, or none named "
                f"{self.reading.columns[0]!r}; leave column= out to take each file as one document"
            )
        missing = [name for name in self.needed_fields if name not in self.notes.found_columns]
        if missing and has_documents:
            raise ValueError(f"there is no column {missing[0]!r} to keep, in any row of the input")

    def _checked_documents(self) -> Iterator[Document]:
        """A wrong name is refused before the last shard is sorted."""
        has_documents = False
        for document in _normalizing.documents(self.documents, self.settings.normalize):
            has_documents = True
            yield document
        self._check_columns(has_documents)

    def _shards(self) -> Generator[Shard, None, None]:
        place = (self.folder, self.settings)
        groups = _shard.cut(self._checked_documents(), self.settings.shard_bytes)
        if self.workers is None:
            yield from (_shard.write(group, *place, is_parallel=True) for group in groups)
        elif self.inputs:
            yield from _jobs.shards(self.inputs, self.reading, self.notes, place, self.workers)
        else:
            tasks = ((Opaque(list(map(tuple, group))), *place) for group in groups)
            yield from self.workers.in_order(_write_sent, tasks, are_large=True)

    def _extended(self, earlier: Manifest) -> Manifest:
        made: list[Shard] = []
        # None leaves the bar out where nobody watches.
        bar = tqdm(
            desc="indexing", unit="B", unit_scale=True, disable=None if self.progress else True
        )
        try:
            with bar, contextlib.closing(self._shards()) as shards:
                for shard in shards:
                    made.append(shard)
                    bar.update(shard.text_bytes)
                    log.info("shard %d has %d documents", len(made), shard.documents)
        except (ValueError, FileNotFoundError):
            # A file that is being written looks damaged.
            listing.check_unchanged(self.inputs)
            raise
        listing.check_unchanged(self.inputs)
        self._check_columns(bool(made))
        bad = self.notes.skipped
        skipped = [_sources.write_skipped(self.folder, bad)] if bad else []
        return dataclasses.replace(
            earlier, shards=(*earlier.shards, *made), skipped=(*earlier.skipped, *skipped)
        )

    def create(self, replace: bool) -> None:
        with _folder.writing(self.folder) as earlier:
            manifest = self._extended(Manifest(self.settings, ()))
            kept = {shard.digest for shard in manifest.shards}
            is_kept = earlier is not None and all(shard.digest in kept for shard in earlier.shards)
            if not replace and not is_kept and (self.folder / _manifest.NAME).exists():
                self.messages.append(
                    f"the folder's earlier corpus was replaced, and now opens as "
                    f"{_folder.set_aside(self.folder, earlier)}. To extend a corpus, use add_files "
                    "or add_texts. To delete the earlier one as you rebuild, give replace=True"
                )
            _folder.commit(self.folder, manifest)

    def add(self, opened: Manifest, recorded: Settings) -> range:
        """Returns the new documents' numbers."""
        _folder.read(self.folder)
        with _folder.writing(self.folder):
            earlier = _folder.read(self.folder)
            if earlier.shards[: len(opened.shards)] != opened.shards:
                raise ValueError(f"{self.folder}: the corpus has been rebuilt; open it again")
            manifest = self._extended(dataclasses.replace(earlier, settings=recorded))
            _folder.commit(self.folder, manifest)
        return range(earlier.documents, manifest.documents)

    def warn(self, stacklevel: int) -> None:
        """After the commit, so that a warning which is made an error costs no work."""
        for message in [*self.notes.warnings(), *self.messages]:
            warnings.warn(message, stacklevel=stacklevel + 1)
