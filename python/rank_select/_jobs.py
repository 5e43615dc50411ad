"""Builds shards from files on an executor, whose workers read the files themselves.

The workers first measure each piece's documents. So the shards are filled by their real text, and
are the same as those that one process makes.
"""

import dataclasses
import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import _normalizing, _shard
from ._inputs import pieces
from ._inputs.listing import InputFile
from ._inputs.pieces import JsonRange, Piece
from ._inputs.reading import BadRowError, Document, Notes, Reading
from ._manifest import Settings, Shard
from ._native import check_stop
from ._workers import Workers

Sizes = NDArray[np.int64]


@dataclass
class Job:
    """Some documents of some pieces, and how many of them go into each shard."""

    parts: list[tuple[Piece, range]] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)

    def documents(self, reading: Reading) -> Iterator[Document]:
        for piece, part in self.parts:
            yield from itertools.islice(piece.documents(reading, Notes()), part.start, part.stop)


def _measure(piece: Piece, reading: Reading, steps: tuple[str, ...]) -> tuple[Sizes, Notes]:
    def size(document: Document) -> int:
        check_stop()
        return len(document.text) + _shard.BYTES_FOR_EACH_DOCUMENT

    notes = Notes()
    documents = _normalizing.documents(piece.documents(reading, notes), steps)
    return np.fromiter(map(size, documents), np.int64), notes


def _build(job: Job, reading: Reading, folder: Path, settings: Settings) -> list[Shard]:
    """An executor decides how many cores work, so its jobs take one each."""
    documents = _normalizing.documents(job.documents(reading), settings.normalize)
    groups = (itertools.islice(documents, count) for count in job.counts)
    return [_shard.write(group, folder, settings, is_parallel=False) for group in groups]


def _measured(
    inputs: list[InputFile],
    reading: Reading,
    notes: Notes,
    steps: tuple[str, ...],
    workers: Workers,
) -> Iterator[tuple[Piece, Sizes]]:
    """A range of a file counts its rows from 0, so its numbers are moved here."""
    waiting: deque[Piece] = deque()
    rows = 0

    def tasks() -> Iterator[tuple[object, ...]]:
        for piece in pieces.of(inputs, reading):
            waiting.append(piece)
            yield piece, reading, steps

    def first_row(piece: Piece) -> int:
        return rows if isinstance(piece, JsonRange) and piece.start else 0

    try:
        for sizes, found in workers.in_order(_measure, tasks()):
            piece = waiting.popleft()
            if isinstance(piece, JsonRange):
                piece = dataclasses.replace(piece, first_row=first_row(piece))
                rows = piece.first_row + len(sizes) + len(found.skipped)
                found.skipped = [
                    dataclasses.replace(bad, row=piece.first_row + (bad.row or 0))
                    for bad in found.skipped
                ]
            notes.extend(found)
            yield piece, sizes
    except BadRowError as error:
        row = None if error.row is None else first_row(waiting[0]) + error.row
        raise dataclasses.replace(error, row=row) from None


def _jobs(measured: Iterable[tuple[Piece, Sizes]], shard_bytes: int, workers: int) -> Iterator[Job]:
    """Cuts where `_shard.cut` does."""
    job, taken, count = Job(), 0, 0
    for piece, sizes in measured:
        if not len(sizes):
            continue
        # A job reads its piece from the start, so more jobs than keep the workers busy are a waste.
        ends, start, job_start = np.cumsum(sizes), 0, 0
        about = int(np.minimum(sizes, shard_bytes).sum()) // shard_bytes
        shards_in_a_job = about // max(8, 2 * workers) + 1
        while start < len(ends):
            before = int(ends[start - 1]) if start else 0
            end = int(np.searchsorted(ends, before + shard_bytes - taken, side="right"))
            end = max(end, start + (count == 0))
            taken += int(ends[end - 1]) - before if end > start else 0
            count, start = count + end - start, end
            if end < len(ends):
                job.counts.append(count)
                taken = count = 0
                if len(job.counts) >= shards_in_a_job:
                    job.parts += [(piece, range(job_start, end))] * (end > job_start)
                    yield job
                    job, job_start = Job(), end
        job.parts.append((piece, range(job_start, len(ends))))
    if count:
        job.counts.append(count)
        yield job


def shards(
    inputs: list[InputFile],
    reading: Reading,
    notes: Notes,
    place: tuple[Path, Settings],
    workers: Workers,
) -> Iterator[Shard]:
    measured = _measured(inputs, reading, notes, place[1].normalize, workers)
    jobs = _jobs(measured, reading.shard_bytes, workers.count())
    for made in workers.in_order(_build, ((job, reading, *place) for job in jobs)):
        yield from made
