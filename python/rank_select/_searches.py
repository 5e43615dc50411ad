"""The searches of a `Corpus`. Each asks every shard, and combines their answers."""

import itertools
import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _combining, _normalizing, _query
from ._query import Pattern, Query
from ._results import Hit, Match, Overlap
from ._searcher import Searcher
from ._snapshot import Snapshot
from ._workers import Workers

Answer = TypeVar("Answer")
Patterns = Pattern | Iterable[Pattern]
Numbers = NDArray[np.int64]

# The average steps from a hit to a sampled position.
STEPS_FOR_A_HIT = 16

# For work that cannot be foretold.
MANY_STEPS = sys.maxsize


def _natural(number: SupportsIndex, name: str) -> int:
    if (value := operator.index(number)) < 0:
        raise ValueError(f"{name} cannot be negative, but is {value}")
    return min(value, sys.maxsize // 4)


def _limit(limit: SupportsIndex | None) -> int:
    return _natural(sys.maxsize if limit is None else limit, "limit")


def _joined(parts: Iterable[Numbers]) -> Numbers:
    return np.concatenate([np.zeros(0, np.int64), *parts])


class Searches:
    _snapshot: Snapshot
    _workers: Workers | None

    @property
    def _steps(self) -> tuple[str, ...]:
        """How the corpus is normalised."""
        settings = self._snapshot.manifest.settings
        return settings.normalize if settings else ()

    def _ask(
        self,
        query: Callable[..., Answer],
        *arguments: object,
        steps: int | Callable[[Searcher], int] = 0,
    ) -> Iterator[Answer]:
        estimate = steps if callable(steps) else lambda _: steps
        return self._snapshot.ask(self._workers, query, arguments, estimate)

    def __contains__(self, pattern: Pattern) -> bool:
        query = Query.of([pattern], self._steps, False, False, False)
        return any(counts[0] for counts in self._ask(Searcher.count, query))

    @overload
    def count(  # type: ignore[overload-overlap]
        self,
        pattern: Pattern,
        *,
        ignore_case: bool = ...,
        whole_words: bool = ...,
        regex: bool = ...,
    ) -> int: ...
    @overload
    def count(
        self,
        pattern: Iterable[Pattern],
        *,
        ignore_case: bool = ...,
        whole_words: bool = ...,
        regex: bool = ...,
    ) -> Numbers: ...
    def count(
        self,
        pattern: Patterns,
        *,
        ignore_case: bool = False,
        whole_words: bool = False,
        regex: bool = False,
    ) -> int | Numbers:
        """How often a pattern occurs. A list gives an array, and is far faster than a loop.

        `ignore_case` uses Unicode's simple case folding. `whole_words` allows no letter, digit or
        underscore just before or after a match. With `regex`, or for a compiled `re.Pattern`, the
        pattern is a regular expression, whose matches do not overlap. Other matches may.
        """
        query = Query.of(_query.listed(pattern), self._steps, ignore_case, whole_words, regex)
        steps = 20 * len(query.patterns) if query.is_exact else MANY_STEPS
        counts = self._ask(Searcher.count, query, steps=steps)
        if not _arguments.is_many(pattern):
            return sum(int(own[0]) for own in counts)
        return sum(counts, np.zeros(len(query.patterns), np.int64))

    def documents(
        self,
        pattern: Patterns | None = None,
        *,
        all_of: Patterns = (),
        any_of: Patterns = (),
        none_of: Patterns = (),
        ignore_case: bool = False,
        whole_words: bool = False,
        regex: bool = False,
        edits: int = 0,
    ) -> Any:
        """The numbers of the documents that have a pattern, rising. A list gives a list of arrays.

        A document must also have every pattern of `all_of`, one of `any_of`, and none of `none_of`.
        `edits` allows up to 3 characters to be inserted, deleted or replaced. The other options are
        as in `count`, and all hold for every pattern.
        """
        options = (self._steps, ignore_case, whole_words, regex, edits)
        is_many = _arguments.is_many(pattern)
        every, some, none = map(_query.listed, (all_of, any_of, none_of))
        if every or some or none:
            if is_many:
                raise TypeError("with all_of, any_of or none_of, give one pattern or none")
            every += [] if pattern is None else [pattern]
            query, ends = Query.of(every + some + none, *options), (len(every), len(every + some))
            return _joined(self._ask(Searcher.documents_where, query, *ends, steps=MANY_STEPS))
        if pattern is None:
            raise TypeError("give a pattern, or all_of, any_of or none_of; the pattern is NoneType")
        query = Query.of(_query.listed(pattern), *options)

        def steps(shard: Searcher) -> int:
            return int(shard.count(query).sum()) * STEPS_FOR_A_HIT if query.is_exact else MANY_STEPS

        found = list(self._ask(Searcher.documents, query, steps=steps))
        lists = [_joined(own[number] for own in found) for number in range(len(query.patterns))]
        return lists if is_many else lists[0]

    def find(
        self,
        pattern: Patterns,
        limit: int | None = 10,
        context: int = 80,
        *,
        ignore_case: bool = False,
        whole_words: bool = False,
        regex: bool = False,
        edits: int = 0,
        seed: int | None = None,
    ) -> Any:
        """Up to `limit` hits of a pattern, or with None all, by document and offset.

        If there are more, these are not the first ones; with a `seed` they are a uniform sample. A
        snippet has up to `context` bytes on each side of the match, in whole characters and from
        its own document. A list gives a list of lists. The other options are as in `documents`.
        """
        query = Query.of(
            _query.listed(pattern), self._steps, ignore_case, whole_words, regex, edits
        )
        sizes = most, context = _limit(limit), _natural(context, "context")
        seed = None if seed is None else operator.index(seed)
        is_many, read = _arguments.is_many(pattern), self._snapshot.start_of

        def steps(shard: Searcher) -> int:
            # If the first shards reach the limit, the others need not be asked.
            hits = int(shard.count(query).sum()) if query.is_exact else MANY_STEPS
            is_enough = query.is_exact and not is_many and seed is None and hits >= most
            return 0 if is_enough else hits * (STEPS_FOR_A_HIT + 2 * context)

        found: Iterable[Any] = self._ask(Searcher.find, query, sizes, seed, steps=steps)
        found = list(found) if is_many else found

        def hits(number: int) -> list[Hit]:
            own = (shard[number] for shard in found)
            if seed is not None:
                return _combining.hits(_combining.sampled(own, most, seed), read)
            return _combining.hits(
                itertools.islice((hit for _, some in own for hit in some), most), read
            )

        return list(map(hits, range(len(query.patterns)))) if is_many else hits(0)

    @overload
    def longest_matches(self, text: str | bytes, min_length: int = 50) -> list[Match]: ...  # type: ignore[overload-overlap]
    @overload
    def longest_matches(
        self, text: Iterable[str | bytes], min_length: int = 50
    ) -> list[list[Match]]: ...
    def longest_matches(self, text: Any, min_length: int = 50) -> list[Match] | list[list[Match]]:
        """The parts of `text` that occur in the corpus and lie inside no longer such part.

        They come by their starts, and may overlap. They and `min_length` count characters for a
        str, and else bytes. A list of texts gives a list of lists.
        """
        texts = changed = [_arguments.text(one, "a text") for one in _query.listed(text, "texts")]
        if self._steps:
            if not all(isinstance(one, str) for one in texts):
                raise TypeError("a normalised corpus takes a text as str, not bytes")
            changed = [_normalizing.normalized(str(one), self._steps) for one in texts]
        least, steps = _natural(min_length, "min_length"), 4 * sum(map(len, texts))
        found = list(self._ask(Searcher.longest_matches, changed, least, steps=steps))

        def matches(number: int) -> list[Match]:
            own = _combining.longest_matches(shard[number] for shard in found)
            if not self._steps:
                return own
            origins = _normalizing.Origins(str(texts[number]), self._steps)
            return [Match(*origins.span(match.start, match.end), match.count) for match in own]

        return list(map(matches, range(len(texts)))) if _arguments.is_many(text) else matches(0)

    def next_characters(
        self, pattern: str | bytes, limit: int | None = 10
    ) -> list[tuple[str, int]]:
        """The characters that follow a string, and how often, by falling count and then by text."""
        found = self._ask(Searcher.next_characters, _query.exact(pattern, self._steps))
        return _combining.commonest(found, _limit(limit))

    def next_words(self, pattern: str | bytes, limit: int | None = 10) -> list[tuple[str, int]]:
        """`next_characters` for the words that follow at once, and so mostly after a space."""
        key = _query.exact(pattern, self._steps)
        return _combining.commonest_words(
            lambda asked: self._ask(Searcher.next_words, key, asked, steps=MANY_STEPS),
            lambda words: self._ask(Searcher.count_next_words, key, words, steps=1000 * len(words)),
            _limit(limit),
        )

    def overlap(self, texts: Iterable[str], min_length: int = 30) -> list[Overlap]:
        """For each text, such as a benchmark's question, how much of it one document holds.

        A document covers a character that lies in a stretch of `min_length` characters which the
        document has too. A shorter text is covered only as a whole.
        """
        if not _arguments.is_many(texts):
            raise TypeError("texts must be a list; put a single one in a list")
        if (least := _natural(min_length, "min_length")) < 1:
            raise ValueError("min_length must be at least 1")
        numbered = ((one, f"text {at}") for at, one in enumerate(_arguments.items(texts, "texts")))
        given = [_query.as_str(_arguments.text(one, what), what) for one, what in numbered]
        changed = [_normalizing.normalized(one, self._steps).encode() for one in given]
        found = self._ask(Searcher.overlaps, changed, least, steps=4 * sum(map(len, changed)))
        return _combining.overlaps(given, self._steps, found)
