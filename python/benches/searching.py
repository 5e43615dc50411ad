"""Races a corpus's searches with ripgrep, infini-gram and its own simpler ways.

    pip install ./python infini-gram transformers
    python python/benches/searching.py CORPUS_DIR WORK_DIR [expressions others continuations]

`harness.py` explains the folders. It needs ripgrep. infini-gram downloads GPT-2's tokenizer.
"""

import json
import os
import random
import resource
import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from harness import documents_of, main, race

import rank_select as rs

SELECTIVE = {
    "prose": [
        r"(?i)quick brown",
        r"colou?r(less|ful)",
        r"(?i)united\s+states\s+of\s+america",
        r"[A-Z][a-z]+ of Alexandria",
        r"Newton.{0,40}gravit",
        r"[a-z.]+@kernel\.org",
        r"\bgarbage collect(ion|or|ed)\b",
        r"Turing (machine|test)s?",
        r"RFC ?\d{3,4}\b",
        r"(?i)undefined behaviou?r",
    ],
    "code": [
        r"(?i)quick brown",
        r"colou?r_?(key|space)",
        r"(?i)free\s+software\s+foundation",
        r"[a-z_]+_trylock\(",
        r"kmalloc.{0,40}GFP_DMA",
        r"[a-z.]+@kernel\.org",
        r"\bspin_lock_(nested|bh)\(&\w+\)",
        r"EXPORT_SYMBOL(_GPL)?\(crypto_\w+",
        r"0x[0-9a-f]{4}dead",
        r"(?i)undefined behaviou?r",
    ],
}
UNSELECTIVE = [r"[a-z]{23}", r"\w{5}\s\w{5}\s\w{5}\d", r"\d{3}-\d{4}", r"\be\w*", r"[ -~]{200}"]


def corpora(corpus: Path, work: Path) -> Iterator[tuple[str, list[str], Path]]:
    for name in SELECTIVE:
        texts = documents_of(corpus, name)
        if not (work / name).exists():
            rs.Corpus.from_texts(texts, work / name)
        print(f"== {name}")
        yield name, texts, work / name


def seconds(work: Callable[[], object], rounds: int) -> float:
    return statistics.median(timeit.repeat(work, number=1, repeat=rounds))


def expressions(corpus: Path, work: Path) -> None:
    """Both get one thread. ripgrep takes each document for a line, and counts those that match."""
    for name, texts, folder in corpora(corpus, work):
        (work / "plain").write_text("\0".join(texts) + "\0")
        with ThreadPoolExecutor(1) as thread:
            ours, ratios = rs.Corpus(folder, thread), []
            for pattern in SELECTIVE[name]:
                command = ["rg", "-j1", "--null-data", "-c", "-e", pattern, str(work / "plain")]
                scan = partial(subprocess.run, command, stdout=subprocess.PIPE, text=True)
                search = partial(ours.documents, pattern, regex=True)
                assert len(search()) == int(scan().stdout.strip("\0\n") or 0), pattern
                turns = [(seconds(search, 1), seconds(scan, 1)) for _ in range(5)]
                ratios.append(statistics.median(own / other for own, other in turns))
                print(f"{pattern}: {min(turns)[0] * 1e3:.2f} ms, {ratios[-1]:.3f} of ripgrep")
            print(f"geometric mean over ripgrep: {statistics.geometric_mean(ratios):.3f}")
            decoding = seconds(partial(list, ours), 1)
            for pattern in UNSELECTIVE:
                command = ["rg", "-j1", "--null-data", "-c", "-e", pattern, str(work / "plain")]
                whole = decoding + seconds(partial(subprocess.run, command, capture_output=True), 1)
                own = seconds(partial(ours.documents, pattern, regex=True), 1)
                print(f"{pattern}: {own:.1f} s, {own / whole:.2f} of decoding and ripgrep")


def others(corpus: Path, work: Path) -> None:
    for _, texts, folder in corpora(corpus, work):
        others_in(rs.Corpus(folder), texts)


def others_in(ours: rs.Corpus, texts: list[str]) -> None:
    rng = random.Random(1)

    def drawn(length: int, count: int) -> list[str]:
        return [rng.choice(texts[:-1])[rng.randrange(500) :][:length] for _ in range(count)]

    def versus(title: str, count: int, /, **turns: Callable[[], object]) -> None:
        race(title, 3, count, turns, are_equal=False)

    short, long = drawn(20, 5000), drawn(40, 50)
    versus(
        "count of a list",
        len(short),
        ignore_case=lambda: ours.count(short, ignore_case=True),
        exact=lambda: ours.count(short),
    )
    ratios = [
        seconds(partial(ours.documents, one, edits=2), 1) / seconds(partial(ours.documents, one), 3)
        for one in long
    ]
    print(f"2 edits over exact: median {statistics.median(ratios):.0f}, most {max(ratios):.0f}")

    for common, rare in ((" the ", "Jupiter"), ("return", "semaphore")):
        turns: dict[str, Callable[[], object]] = {
            "all_of": partial(ours.documents, all_of=[common, rare]),
            "listing": partial(both_listed, ours, common, rare),
            "reading": partial(rare_read, ours, common, rare),
        }
        race(f"all_of {common!r} and {rare!r}", 3, 1, turns)

    starts = drawn(8, 200)
    versus(
        "after 8 characters",
        len(starts),
        next_characters=lambda: list(map(ours.next_characters, starts)),
        count=lambda: list(map(ours.count, starts)),
    )
    words = " ".join(drawn(400, 200)).split()
    questions = [" ".join(rng.choices(words, k=30)) for _ in range(900)] + drawn(200, 100)
    versus(
        "1,000 questions, of which 100 are copies",
        len(questions),
        overlap=lambda: ours.overlap(questions),
        longest_matches=lambda: [ours.longest_matches(one, 30) for one in questions],
    )


def both_listed(ours: rs.Corpus, common: str, rare: str) -> object:
    return np.intersect1d(ours.documents(common), ours.documents(rare))


def rare_read(ours: rs.Corpus, common: str, rare: str) -> object:
    numbers = ours.documents(rare)
    return numbers[np.array([common in text for text in ours.texts(numbers)], bool)]


def continuations(corpus: Path, work: Path) -> None:
    """infini-gram's answer is exact only if `max_support` covers every occurrence."""
    from infini_gram.engine import InfiniGramEngine
    from transformers import AutoTokenizer

    name, texts, folder = next(corpora(corpus, work))
    (work / "rows").mkdir()
    (work / "rows" / f"{name}.jsonl").write_text(
        "\n".join(json.dumps({"text": one}) for one in texts)
    )
    options = {"data_dir": work / "rows", "save_dir": work / "theirs", "tokenizer": "gpt2"}
    options |= {
        "cpus": os.cpu_count(),
        "mem": 8,
        "ulimit": resource.getrlimit(resource.RLIMIT_NOFILE)[1],
    }
    flags = [f"--{key}={value}" for key, value in options.items()]
    subprocess.run(
        [sys.executable, "-m", "infini_gram.indexing", *flags], check=True, capture_output=True
    )
    ours, tokenizer = rs.Corpus(folder), AutoTokenizer.from_pretrained("gpt2")
    theirs = InfiniGramEngine(str(work / "theirs"), eos_token_id=tokenizer.eos_token_id)
    for word in (" the", " of", " is", " kernel"):
        tokens = tokenizer.encode(word)
        turns = {
            "next_words": partial(ours.next_words, f"{word} "),
            "infini-gram, sampled": partial(theirs.ntd, tokens),
            "infini-gram, exact": partial(theirs.ntd, tokens, max_support=10**9),
        }
        race(f"after {word!r}", 5, 1, turns, are_equal=False)


if __name__ == "__main__":
    main(__doc__, expressions, others, continuations)
