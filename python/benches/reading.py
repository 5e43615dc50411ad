"""Measures a corpus's size, and how fast it gives its text back, on each of two variants.

    pip install ./python
    python python/benches/reading.py CORPUS_DIR WORK_DIR

`harness.py` explains the folders.
"""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import documents_of, main, race

import rank_select as rs


def reading(corpus: Path, work: Path) -> None:
    for name in ("prose", "code"):
        texts = documents_of(corpus, name)
        size, some = len("".join(texts).encode()), random.Random(1).sample(range(len(texts)), 1000)
        corpora = {
            variant: rs.Corpus.from_texts(texts, work / f"{name}-{variant}", variant=variant)
            for variant in ("midpe", "entropy")
        }
        sizes = (f"{variant} {own.nbytes / size:.3f}" for variant, own in corpora.items())
        print(f"== {name}; size: {', '.join(sizes)}")
        jobs: dict[str, Callable[[rs.Corpus], object]] = {
            "texts of 1,000 documents": partial(rs.Corpus.texts, documents=some),
            "documents(' the ')": partial(rs.Corpus.documents, pattern=" the "),
            "1,000 hits with snippets": partial(rs.Corpus.find, pattern="return", limit=1000),
            "every document": list,
        }
        for title, job in jobs.items():
            race(title, 3, 1, {variant: partial(job, own) for variant, own in corpora.items()})


if __name__ == "__main__":
    main(__doc__, reading)
