"""Makes one answer of the shards' own."""

import bisect
import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from ._normalizing import Origins
from ._results import Hit, Match, Overlap, Span

# A hit's document, its offset and its length in bytes, and its snippet.
RawHit = tuple[int, int, int, str]
RawOverlap = tuple[int, int, list[Span], list[Span]]


def sampled(found: Iterable[tuple[int, list[RawHit]]], limit: int, seed: int) -> list[RawHit]:
    """Each shard gives its count and a sample of its own, in a random order."""
    shards = list(found)
    ends = list(itertools.accumulate(count for count, _ in shards))
    total = ends[-1] if ends else 0
    drawn = random.Random(seed).sample(range(total), min(limit, total))
    shares = Counter(bisect.bisect_right(ends, number) for number in drawn)
    return [hit for shard, share in shares.items() for hit in shards[shard][1][:share]]


class _Characters:
    """Counts the characters before the hits in one document, which means reading it, once asked."""

    def __init__(self, document: int, read: Callable[[int, int], bytes]) -> None:
        self.document, self.read = document, read
        self.offsets: set[int] = set()
        self.counts: dict[int, int] = {}

    def __call__(self, offset: int) -> int:
        if not self.counts:
            data, offsets = self.read(self.document, max(self.offsets)), sorted(self.offsets)
            parts = (data[start:end] for start, end in itertools.pairwise([0, *offsets]))
            lens = (len(part.translate(None, bytes(range(0x80, 0xC0)))) for part in parts)
            self.counts = dict(zip(offsets, itertools.accumulate(lens), strict=True))
        return self.counts[offset]


def hits(found: Iterable[RawHit], read: Callable[[int, int], bytes]) -> list[Hit]:
    """`read` gives so many bytes from the start of a document."""
    made = []
    for document, group in itertools.groupby(sorted(found), lambda hit: hit[0]):
        characters = _Characters(document, read)
        for _, offset, length, snippet in group:
            characters.offsets.update((offset, offset + length))
            made.append(hit := Hit(document, offset, snippet))
            hit._place = (characters, offset + length)
    return made


def longest_matches(found: Iterable[list[Match]]) -> list[Match]:
    """A part that is longest in the corpus is so in each shard that has it."""
    counts: Counter[tuple[int, int]] = Counter()
    for own in found:
        counts.update({(match.start, match.end): match.count for match in own})
    matches: list[Match] = []
    for start, end in sorted(counts, key=lambda ends: (ends[0], -ends[1])):
        if not matches or end > matches[-1].end:
            matches.append(Match(start, end, counts[start, end]))
    return matches


def commonest(found: Iterable[Iterable[tuple[str, int]]], limit: int) -> list[tuple[str, int]]:
    counts: Counter[str] = Counter()
    for own in found:
        counts.update(dict(own))
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:limit]


def commonest_words(
    lists: Callable[[int], Iterable[list[tuple[str, int]]]],
    counts: Callable[[list[str]], Iterable[list[int]]],
    limit: int,
) -> list[tuple[str, int]]:
    """The shards list their own commonest words, until no other can be among the first of all."""
    asked = limit + limit // 2
    while True:
        found = list(lists(asked))
        cut = [own for own in found if len(own) == asked > 0]
        if not cut or sum(map(bool, found)) == 1:
            return commonest(found, limit)
        words = sorted({word for own in found for word, _ in own})
        best = commonest((zip(words, own, strict=True) for own in counts(words)), limit)
        # A word that no shard lists reaches this sum only if it comes after each one's last.
        most, after = sum(own[-1][1] for own in cut), max(own[-1][0] for own in cut)
        if best[-1][1] > most or (best[-1][1] == most and best[-1][0] <= after):
            return best
        asked *= 4


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def _total(spans: list[Span]) -> int:
    return sum(end - start for start, end in spans)


def overlaps(
    texts: Sequence[str], steps: tuple[str, ...], found: Iterable[list[RawOverlap]]
) -> list[Overlap]:
    by_text = defaultdict(list)
    for own in itertools.chain.from_iterable(found):
        by_text[own[0]].append(own)

    def overlap(number: int, text: str) -> Overlap:
        if number not in by_text:
            return Overlap(0.0, None, [], 0.0)
        _, document, spans, _ = max(by_text[number], key=lambda own: _total(own[2]))
        origins = Origins(text, steps)
        spans = _joined(itertools.starmap(origins.span, spans))
        anywhere = _joined(origins.span(*span) for own in by_text[number] for span in own[3])
        return Overlap(_total(spans) / len(text), document, spans, _total(anywhere) / len(text))

    return list(itertools.starmap(overlap, enumerate(texts)))
