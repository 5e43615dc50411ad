"""What a file's name says of it."""

import functools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .reading import Reading

_PACKED = {"gz", "bgz", "bz2", "xz", "zst", "zstd", "lz4", "lzma"}
_PACKED_TARS = {"tgz", "tbz2", "txz", "tzst"}
_FORMATS = {
    **dict.fromkeys(["jsonl", "ndjson", "json", "jsonlines"], "json"),
    **dict.fromkeys(["csv", "tsv"], "csv"),
    **dict.fromkeys(["parquet", "pq"], "parquet"),
    **dict.fromkeys(["arrow", "arrows", "feather"], "arrow"),
    **dict.fromkeys(["tar", "zip", *_PACKED_TARS], "archive"),
}
TELLING_SUFFIXES = tuple(f".{suffix}" for suffix in [*_PACKED, *_FORMATS])
_PART = re.compile(r"part-(?:[mr]-)?\d{5}[^.]*|.*\.(?:ldjson|jl|jsonl?\.\d+|[ct]sv\.\d+)")

# What systems and tools put beside any files.
_CLUTTER = re.compile(
    r"\..*|.*\.crc|__MACOSX|Thumbs\.db|desktop\.ini|_SUCCESS|_temporary|_delta_log|_spark_metadata"
    r"|_(?:common_)?metadata|_(?:started|committed)_.*"
)
# What describes data, but would be a document among texts.
_DESCRIPTION = re.compile(
    r"(?:README|LICEN[CS]E|NOTICE|CITATION)(?:\.(?:md|txt|rst|cff))?"
    r"|(?:MD5|SHA\d+)SUMS?(?:\.txt)?|dataset_(?:infos?|dict)\.json",
    re.IGNORECASE,
)
# What `datasets` keeps beside a saved table. A cache has the same rows again.
_DATASET_STATE = re.compile(r"state\.json|cache-[0-9a-f_of]+\.arrow")


class Name(NamedTuple):
    format: str | None
    is_packed: bool
    # Whether it suggests rows, though it may not settle their format.
    suggests_rows: bool


@functools.lru_cache(maxsize=1)
def of(path: str) -> Name:
    name, is_packed = path[max(path.rfind("/"), path.rfind("\\")) + 1 :].lower(), False
    stem, dot, suffix = name.rpartition(".")
    while dot and suffix in _PACKED:
        name, is_packed = stem, True
        stem, dot, suffix = name.rpartition(".")
    format = _FORMATS.get(suffix) if dot else None
    is_packed |= bool(dot) and suffix in _PACKED_TARS
    return Name(format, is_packed, bool(format or _PART.fullmatch(name)))


def is_clutter(name: str) -> bool:
    may_be = name[:1] in "._Td" or name.endswith(".crc")
    return may_be and name not in (".", "..") and bool(_CLUTTER.fullmatch(name))


def descriptions(files: Sequence[tuple[Sequence[str], int]], reading: Reading) -> Collection[int]:
    """Which of a folder's files only describe its data. Each has its path's parts and its size."""
    saved = {tuple(parts[:-1]) for parts, _ in files if parts[-1] == "dataset_info.json"}
    found = {
        number
        for number, (parts, _) in enumerate(files)
        if _DESCRIPTION.fullmatch(parts[-1])
        or parts[-1].endswith((".md5", ".sha1", ".sha256"))
        or (saved and _DATASET_STATE.fullmatch(parts[-1]) and tuple(parts[:-1]) in saved)
    }
    if not found or len(found) == len(files) or reading.format == "text":
        return ()
    if reading.format or reading.is_column_given or saved:
        return found
    # Each file's bytes count for rows or against them.
    others = (file for number, file in enumerate(files) if number not in found)
    balance = sum(size if _may_have_rows(parts[-1]) else -size for parts, size in others)
    return found if balance > 0 else ()


def _may_have_rows(name: str) -> bool:
    return of(name).suggests_rows or (of(name).is_packed and name.count(".") == 1)
