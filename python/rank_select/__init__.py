"""Compressed bit vectors with fast rank and select, and search in text corpora.

`BitVector`, `EliasFano`, `Dacs`, `WaveletMatrix`, `RangeMin` and `BpTree` answer queries on numbers
and on NumPy arrays. `FmIndex` searches one text, and `Corpus` any number of documents.
"""

from ._corpus import Corpus
from ._native import (
    BitVector,
    BpTree,
    Dacs,
    EliasFano,
    FmIndex,
    RangeMin,
    WaveletMatrix,
    WaveletTree,
    __version__,
    load,
)
from ._results import Hit, Match, Overlap, SkippedRow, Source

__all__ = [
    "BitVector",
    "BpTree",
    "Corpus",
    "Dacs",
    "EliasFano",
    "FmIndex",
    "Hit",
    "Match",
    "Overlap",
    "RangeMin",
    "SkippedRow",
    "Source",
    "WaveletMatrix",
    "WaveletTree",
    "__version__",
    "load",
]
