"""Builds the shards of a corpus, here or on an executor."""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from tqdm.auto import tqdm

from . import _folder, _shard, _sources
from ._shard import Settings, Shard

Task = TypeVar("Task")
Result = TypeVar("Result")

# The shards of strings that wait in memory for an executor that does not tell its size.
SHARDS_IN_FLIGHT = 4


def in_order(
    executor: Executor, run: Callable[[Task], Result], tasks: Iterable[Task], window: int | None
) -> Iterator[Result]:
    """`Executor.map`, but with at most `window` tasks made and not yet done."""
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(run, task))
            del task
            if window is not None and len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def checked_settings(folder: Path, shard_bytes: int, variant: str) -> Settings:
    settings = Settings(folder, operator.index(shard_bytes), variant)
    if settings.shard_bytes < 1:
        raise ValueError(f"shard_bytes must be at least 1, not {shard_bytes}")
    settings.builder()
    return settings


@dataclass(frozen=True)
class Strings:
    """A piece that travels with its text."""

    texts: list[bytes]
    size: int

    def documents(self) -> Iterator[bytes]:
        return iter(self.texts)


@dataclass(frozen=True)
class Job:
    """About a shard's worth of input. Whoever runs it makes as many shards as it really needs."""

    pieces: list[_sources.Piece]
    settings: Settings

    def shards(self, is_parallel: bool) -> Iterator[Shard]:
        documents = (text for piece in self.pieces for text in piece.documents())
        return _shards(documents, self.settings, is_parallel)


def _shards(documents: Iterable[bytes], settings: Settings, is_parallel: bool) -> Iterator[Shard]:
    groups = _shard.cut(documents, settings.shard_bytes)
    return (_shard.write(group, settings, is_parallel) for group in groups)


def _run(job: Job) -> list[Shard]:
    """An executor decides how many cores work, so its jobs take one each."""
    return list(job.shards(is_parallel=False))


def _finish(made: Iterable[Shard], settings: Settings, total: int | None, progress: bool) -> None:
    """`made` does its work as it is read. `total` is about the bytes of the text."""
    # None leaves the bar out where nobody watches.
    bar = tqdm(
        desc="indexing", total=total, unit="B", unit_scale=True, disable=None if progress else True
    )
    with bar, _folder.building(settings.folder) as shards:
        for shard in made:
            shards.append(shard)
            bar.total = total and max(bar.total or 0, bar.n + shard.text_bytes)
            bar.update(shard.text_bytes)
        bar.total = bar.n


def _send(executor: Executor, jobs: Iterable[Job], window: int | None) -> Iterator[Shard]:
    for shards in in_order(executor, _run, jobs, window):
        yield from shards


def from_files(
    paths: list[Path], column: str, settings: Settings, executor: Executor | None, progress: bool
) -> None:
    # Sizes are estimates, and a job that passes its shard leaves a small second one.
    piece_bytes = max(1, settings.shard_bytes * 15 // 16)
    jobs: list[Job] = []
    total = room = 0
    for piece in (piece for path in paths for piece in _sources.pieces(path, column, piece_bytes)):
        if piece.size > room or not jobs:
            jobs.append(Job([], settings))
            room = piece_bytes
        jobs[-1].pieces.append(piece)
        total, room = total + piece.size, room - piece.size
    here = (shard for job in jobs for shard in job.shards(is_parallel=True))
    _finish(here if executor is None else _send(executor, jobs, None), settings, total, progress)


def _encoded(texts: Iterable[str]) -> Iterator[bytes]:
    for number, text in enumerate(texts):
        if not isinstance(text, str):
            raise TypeError(f"document {number} must be a str, not {type(text).__name__}")
        try:
            encoded = text.encode()
        except UnicodeEncodeError as error:
            raise ValueError(f"document {number} is not valid Unicode: {error}") from None
        yield encoded


def from_texts(
    texts: Iterable[str], settings: Settings, executor: Executor | None, progress: bool
) -> None:
    documents = _encoded(iter(texts))
    if executor is None:
        made = _shards(documents, settings, is_parallel=True)
    else:
        groups = _shard.cut(documents, settings.shard_bytes)
        jobs = (Job([Strings(list(group), settings.shard_bytes)], settings) for group in groups)
        made = _send(executor, jobs, getattr(executor, "_max_workers", SHARDS_IN_FLIGHT) + 1)
    _finish(made, settings, None, progress)
