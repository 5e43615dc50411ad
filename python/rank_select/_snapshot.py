"""A corpus as one manifest has it, with its shards open. A later commit does not change it."""

import bisect
import itertools
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import SupportsIndex, TypeVar

from . import _folder, _searcher, _sources, _storage
from ._manifest import Manifest, Shard
from ._searcher import Searcher
from ._workers import ClosedError, Opaque, Workers, cores, on_all_cores

Answer = TypeVar("Answer")

# The steps in an index that are worth a thread. They take about a millisecond.
STEPS_FOR_A_THREAD = 10_000

# To give more than this share of a shard, the library decodes it as a whole.
DECODED_SHARE = 8

# The most text that iterating holds.
ITERATED_BYTES = 256 << 20


def _answer(folder: Path, places: Opaque, question: Opaque) -> list[object]:
    query, arguments = question.value
    return [query(_searcher.kept(folder, *place), *arguments) for place in places.value]


class Snapshot:
    def __init__(self, folder: Path, manifest: Manifest, earlier: "Snapshot | None") -> None:
        self.folder, self.manifest = folder, manifest
        self.firsts = [0, *itertools.accumulate(shard.documents for shard in manifest.shards)]
        self.places: list[tuple[Shard, int]] = list(zip(manifest.shards, self.firsts, strict=False))
        self.skipped = [
            _storage.HeldFile(folder / _sources.skipped_name(digest)) for digest in manifest.skipped
        ]
        # Every shard is checked now, but only so many can stay mapped.
        self.searchers: list[Searcher] = []
        known: dict[tuple[Shard, int], Searcher] = {}
        if earlier is not None:
            known.update(zip(earlier.places, earlier.searchers, strict=False))
        sizes = {}
        for place in self.places:
            searcher = known.get(place) or Searcher(folder, *place)
            sizes[place[0].digest] = searcher.index_bytes
            if len(self.searchers) < _searcher.MOST_KEPT:
                self.searchers.append(searcher)
        self.index_bytes = sum(sizes.values())

    @classmethod
    def open(cls, folder: Path, earlier: "Snapshot | None" = None) -> "Snapshot":
        """A commit may delete a manifest's files before they are mapped."""
        manifest = _folder.read(folder)
        while True:
            try:
                snapshot = cls(folder, manifest, earlier)
                if snapshot._has_all_files() or (later := _folder.read(folder)) == manifest:
                    return snapshot
            except FileNotFoundError:
                if (later := _folder.read(folder)) == manifest:
                    raise
            manifest = later

    def _has_all_files(self) -> bool:
        sources = (searcher.sources.file for searcher in self.searchers if searcher.sources)
        return not any(file.is_missing for file in [*sources, *self.skipped])

    def __len__(self) -> int:
        return self.firsts[-1]

    def searcher(self, shard: int) -> Searcher:
        if shard < len(self.searchers):
            return self.searchers[shard]
        return Searcher(self.folder, *self.places[shard])

    def locate(self, document: SupportsIndex) -> tuple[int, int]:
        """A document's shard and its number. A negative one counts from the end."""
        number, count = operator.index(document), self.firsts[-1]
        if not -count <= number < count:
            raise IndexError(f"there is no document {number}; the corpus has {count}")
        return bisect.bisect_right(self.firsts, number % count) - 1, number % count

    def texts(self, documents: Iterable[SupportsIndex]) -> list[str]:
        places, wanted = list(map(self.locate, documents)), defaultdict(list)
        for at, number in places:
            wanted[at].append(number)
        tasks: list[tuple[int, list[int]]] = []
        steps = 0
        for at, numbers in wanted.items():
            shard = self.manifest.shards[at]
            steps += (own := len(numbers) * shard.text_bytes // shard.documents)
            is_whole = len(numbers) > shard.documents // DECODED_SHARE
            parts = 1 if is_whole else min(cores(), own // STEPS_FOR_A_THREAD + 1)
            size = -(-len(numbers) // parts)
            tasks += [(at, numbers[first : first + size]) for first in range(0, len(numbers), size)]

        def read(shard: int, numbers: list[int]) -> list[str]:
            return self.searcher(shard).texts(numbers)

        is_long = steps > STEPS_FOR_A_THREAD * len(tasks) // 2
        found = on_all_cores(read, tasks) if is_long else itertools.starmap(read, tasks)
        numbers_read = (number for _, numbers in tasks for number in numbers)
        texts = dict(zip(numbers_read, itertools.chain.from_iterable(found), strict=True))
        return [texts[number] for _, number in places]

    def start_of(self, document: int, size: int) -> bytes:
        return self.searcher(self.locate(document)[0]).start_of(document, size)

    def iterate(self) -> Iterator[str]:
        """It starts with few documents, since its caller may stop early."""
        count = 16
        for shard, first in self.places:
            start, end = first, first + shard.documents
            most = max(1, ITERATED_BYTES * shard.documents // max(shard.text_bytes, 1))
            while start < end:
                stop = min(end, start + min(count, most))
                yield from self.texts(range(start, stop))
                start = stop
                count = most if count > shard.documents // 256 else 4 * count

    def ask(
        self,
        workers: Workers | None,
        query: Callable[..., Answer],
        arguments: tuple[object, ...],
        steps: Callable[[Searcher], int],
    ) -> Iterator[Answer]:
        """Each shard's answer, in order. `steps` is about what the query takes in one of them."""
        if workers is not None:
            try:
                return iter(self._ask_workers(workers, query, arguments))
            except ClosedError:
                pass
            except FileNotFoundError:
                # After a rebuild, only this process still has the files.
                if _folder.read(self.folder) == self.manifest:
                    raise

        def answer(shard: int) -> Answer:
            return query(self.searcher(shard), *arguments)

        shards = range(len(self.places))
        # Two samples tell the work, at the cost of two counts at most.
        sampled = (self.searcher(shard) for shard in (0, len(shards) // 2))
        if len(shards) > 1 and max(map(steps, sampled)) > STEPS_FOR_A_THREAD:
            return iter(on_all_cores(answer, [(shard,) for shard in shards]))
        return map(answer, shards)

    def _ask_workers(
        self, workers: Workers, query: Callable[..., Answer], arguments: tuple[object, ...]
    ) -> list[Answer]:
        shards = len(self.places)
        if workers.are_threads:
            numbers = ((shard,) for shard in range(shards))
            return list(workers.in_order(lambda at: query(self.searcher(at), *arguments), numbers))
        # One task for each worker, so that the question travels to it once.
        count, question = min(workers.count(), shards), workers.shared(Opaque((query, arguments)))
        tasks = ((self.folder, Opaque(self.places[at::count]), question) for at in range(count))
        answers: list[list[Answer]] = list(workers.in_order(_answer, tasks))  # type: ignore[arg-type]
        return [answers[shard % count][shard // count] for shard in range(shards)]
