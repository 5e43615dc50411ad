"""Searches beyond exact strings, over several shards, against Python's own."""

import pickle
import random
import re
from collections import Counter
from pathlib import Path

import pytest

import rank_select as rs


@pytest.fixture
def corpus(documents, tmp_path):
    documents[::3] = [text.upper() for text in documents[::3]]
    return rs.Corpus.from_texts(documents, tmp_path, 2000)


@pytest.mark.parametrize(
    ("pattern", "options", "scan"),
    [
        ("Aa", {"ignore_case": True}, "(?i)(?=(aa))"),
        ("É", {"ignore_case": True, "whole_words": True}, r"(?i)\b(é)\b"),
        ("o", {"whole_words": True}, r"\b(o)\b"),
        (r"aa|^\w+ [^ ]", {"regex": True}, r"(aa|^\w+ [^ ])"),
        ("o.*?t", {"regex": True, "ignore_case": True}, "(?i)(o.*?t)"),
        *[
            (re.compile(source, flags), {}, re.compile(source, flags))
            for source, flags in [
                (r"(^ TO.{,3})", re.I | re.M | re.S),
                (r"(\b\w+ \W\Z|[\d\W]{2}n)", re.ASCII),
                ("(be [ &&] or # a comment\n)", re.VERBOSE),
                (r"(?i)(OR \<?{?[]é])", 0),
            ]
        ],
    ],
)
def test_options(corpus, documents, pattern, options, scan):
    places = [
        (at, *found.span(1))
        for at, text in enumerate(documents)
        for found in re.finditer(scan, text)
    ]
    assert places or pattern == "o"
    assert corpus.count([pattern] * 2, **options).tolist() == [len(places)] * 2
    assert corpus.documents(pattern, **options).tolist() == sorted({place[0] for place in places})
    [hits] = corpus.find([pattern], None, 0, **options)
    assert [
        (hit.document, hit.start, hit.end) for hit in pickle.loads(pickle.dumps(hits))
    ] == places
    assert [hit.snippet for hit in hits] == [documents[at][start:end] for at, start, end in places]


def test_all_any_and_none(corpus, documents):
    def where(fits):
        return [number for number, text in enumerate(documents) if fits(text.lower())]

    found = corpus.documents(
        "TO", all_of=["日本"], any_of=["é", "😀"], none_of="be be", ignore_case=True
    )
    assert found.tolist() == where(
        lambda t: "to" in t and "日本" in t and ("é" in t or "😀" in t) and "be be" not in t
    )
    assert corpus.documents(none_of=["日"]).tolist() == where(lambda text: "日" not in text)
    assert [own.tolist() for own in corpus.documents(["日", "x"])] == [
        where(lambda text: "日" in text),
        [],
    ]


@pytest.mark.parametrize("pattern", [" ", "to ", "日", "a", "missing"])
@pytest.mark.parametrize("limit", [0, 1, 3, 12, None])
def test_what_comes_next(corpus, documents, pattern, limit):
    for ask, scan in ((corpus.next_characters, "(?s:.)"), (corpus.next_words, r"\w+")):
        counts = Counter(
            one for text in documents for one in re.findall(f"(?={pattern}({scan}))", text)
        )
        assert (
            ask(pattern, limit)
            == sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:limit]
        )


def test_a_word_that_no_shard_has_most_often(tmp_path):
    texts = [f" {own}1" * 3 + f" {own}2" * 3 + " all" * 2 for own in "xyz"]
    assert rs.Corpus.from_texts(texts, tmp_path, 1).next_words(" ", 1) == [("all", 6)]


@pytest.mark.parametrize("options", [{}, {"regex": True}])
def test_a_seed_gives_a_uniform_sample(tmp_path, options):
    corpus = rs.Corpus.from_texts(["xa", "xa xb xc xd xe xf xg", "xa xb"], tmp_path, 1)
    samples = [corpus.find("x", 3, seed=seed, **options) for seed in range(600)]
    assert all(len(set(sample)) == 3 for sample in samples)
    assert corpus.find("x", 3, seed=5, **options) == samples[5]
    counts = Counter(hit for sample in samples for hit in sample).values()
    assert len(counts) == 10 and 135 < min(counts) <= max(counts) < 225


def test_overlap_adds_no_two_documents_up(tmp_path):
    texts = ["é" * 9 + "0123456789", "abcdefghijkl", "why?"]
    corpus = rs.Corpus.from_texts(texts, tmp_path, 1)
    assert corpus.overlap(["é0123456789abcdefghijkl!", "why", "why not?", ""], 8) == [
        rs.Overlap(0.5, 1, [(11, 23)], 23 / 24),
        rs.Overlap(1.0, 2, [(0, 3)], 1.0),
        *[rs.Overlap(0.0, None, [], 0.0)] * 2,
    ]
    assert corpus.longest_matches(["0123", "why"], 4) == [[rs.Match(0, 4, 1)], []]


def test_planted_copies_are_found_in_a_normalised_corpus(tmp_path):
    rng = random.Random(1)
    words = ["".join(rng.choices("abcdeéﬁß", k=rng.randint(2, 8))) for _ in range(500)]
    items = [", ".join(rng.choices(words, k=30)) + "?" for _ in range(30)]
    changes = [
        str.upper,
        lambda item: item.replace(" ", "\r\n  "),
        lambda item: item.replace(item.split()[9], "x"),
    ]
    planted = [f"Quiz: {changes[at % 3](item)} More." for at, item in enumerate(items)]
    steps = ["spaces", "case", "unicode", "punctuation"]
    corpus = rs.Corpus.from_texts(planted[:15], tmp_path, 2000, normalize=steps)
    rs.Corpus(tmp_path).add_texts([*planted[15:], "Ｅ\u0301 — Straße"])  # noqa: RUF001
    corpus = rs.Corpus(tmp_path)
    for at, overlap in enumerate(corpus.overlap(items)):
        assert overlap.document == at and (
            overlap.coverage == 1 or overlap.coverage > 0.7 < at % 3 == 2
        )
    assert (corpus.text(-1), corpus.count("É, STRASSE"), corpus.count("É STR", regex=True)) == (
        "é strasse",
        1,
        1,
    )
    text = "zz «E\u0301   STRAßE»zz"
    assert [text[start:end] for start, end in corpus.overlap([text], 9)[0].spans] == [
        "E\u0301   STRAßE»"
    ]
    assert corpus.longest_matches(text, 9) == [rs.Match(4, 16, 1)]
    with pytest.raises(ValueError, match="empty once it is normalised"):
        corpus.count("?!")


def test_version_1_takes_every_search():
    corpus = rs.Corpus(Path(__file__).parent / "golden" / "corpus.v1")
    assert corpus.documents("NAIVE", ignore_case=True, edits=1).tolist() == [2]
    assert corpus.count(r"(?m)^\w+", regex=True) == 5
    assert corpus.next_words("to ") == [("be", 2), ("do", 1)]
    assert corpus.overlap(["or not to do"], 5)[0].spans == [(0, 10)]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda corpus: corpus.count("a*", regex=True), "empty string"),
        (lambda corpus: corpus.count(re.compile(r"(a)\1")), "backreferences"),
        (lambda corpus: corpus.count("(" * 10**5, regex=True), "unclosed|nest"),
        (lambda corpus: corpus.documents("ab", edits=1), "too short"),
        (lambda corpus: corpus.find("abcdefghijk", edits=4), "from 0 to 3"),
        (lambda corpus: corpus.documents(), "give a pattern"),
        (lambda corpus: corpus.documents(["a"], none_of=["b"]), "one pattern"),
        (lambda corpus: corpus.overlap("one text"), "in a list"),
        (lambda corpus: corpus.overlap(["a", None]), "text 1"),
        (lambda corpus: corpus.from_texts([], corpus.folder, normalize="accents"), "accents"),
    ],
)
def test_refusals(tmp_path, call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call(rs.Corpus.from_texts([], tmp_path))
