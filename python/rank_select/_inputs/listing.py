"""Turns files, folders and globs into files, in an order that is the same on every machine."""

import errno
import glob
import os
import stat
from collections.abc import Iterable, Iterator, Set
from pathlib import Path
from typing import NamedTuple

from .._native import file_statuses
from . import names
from .reading import Notes, Reading, Remark

AnyPath = str | os.PathLike[str]

FILES_AT_ONCE = 4096


class InputFile(NamedTuple):
    path: str
    size: int
    # A program can set the first time back, but not the second.
    modified: int
    changed: int


def _regular(path: str) -> InputFile:
    [status] = file_statuses([path])
    if status is None:
        os.stat(path)
        raise ValueError(f"{path}: it is not a regular file; for a stream, use from_texts")
    return InputFile(path, *status)


def check_unchanged(files: list[InputFile]) -> None:
    for first in range(0, len(files), FILES_AT_ONCE):
        some = files[first : first + FILES_AT_ONCE]
        for file, status in zip(some, file_statuses([file.path for file in some]), strict=True):
            if status != file[1:]:
                problem = "it changed during the build; build again when it is final"
                raise ValueError(f"{file.path}: {problem}")


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def _walk(path: str, avoided: Set[tuple[int, int]], notes: Notes) -> list[InputFile]:
    """`avoided` are the folders above, to which a link may lead back, and the corpus's own."""
    status = os.stat(path)
    if not stat.S_ISDIR(status.st_mode):
        return [_regular(path)]
    if _identity(status) in avoided:
        return []
    inside, found = os.listdir(path), []
    inside.sort(key=None if all(map(str.isascii, inside)) else os.fsencode)
    if "corpus.json" in inside and any(name.startswith("shard-") for name in inside):
        notes.remark(Remark.LEFT_OUT, path)
        return []
    avoided, prefix = avoided | {_identity(status)}, os.path.join(path, "")
    paths = [prefix + name for name in inside]
    for name, own, known in zip(inside, paths, file_statuses(paths), strict=True):
        if names.is_clutter(name):
            notes.remark(Remark.LEFT_OUT, own)
        elif known is not None:
            found.append(InputFile._make((own, *known)))
        else:
            found += _walk(own, avoided, notes)
    return found


def _matches(pattern: str, notes: Notes) -> Iterator[str]:
    found = {str(Path(path).absolute()) for path in glob.iglob(pattern, recursive=True)}
    if not found:
        problem = "No file matches" if glob.has_magic(pattern) else os.strerror(errno.ENOENT)
        raise FileNotFoundError(errno.ENOENT, problem, pattern)
    # What the pattern spells out is wanted, even if it is hidden.
    spelled = set(Path(pattern).absolute().parts)
    for path in sorted(map(Path, found), key=lambda path: list(map(os.fsencode, path.parts))):
        if any(str(parent) in found for parent in path.parents):
            continue
        if any(names.is_clutter(part) and part not in spelled for part in path.parts):
            notes.remark(Remark.LEFT_OUT, str(path))
        else:
            yield str(path)


def _without_descriptions(
    files: list[InputFile], reading: Reading, notes: Notes
) -> list[InputFile]:
    parts = [(file.path.rpartition(os.sep), file.size) for file in files]
    described = names.descriptions(parts, reading)
    if not described:
        return files
    for number in sorted(described):
        notes.remark(Remark.LEFT_OUT, files[number].path)
    return [file for number, file in enumerate(files) if number not in described]


def files(
    paths: AnyPath | Iterable[AnyPath], corpus: Path, reading: Reading, notes: Notes
) -> list[InputFile]:
    """A file that is named is always read, and in its place."""
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    avoided = {_identity(corpus.stat())} if corpus.exists() else set()
    found: list[InputFile] = []
    for given in sorted(listed, key=Path) if isinstance(paths, Set) else listed:
        if not os.fspath(given):
            raise ValueError("a path cannot be empty")
        path = str(Path(given).absolute())
        if os.path.lexists(path) and not os.path.isdir(path):
            found.append(_regular(path))
            continue
        roots = [path] if os.path.isdir(path) else _matches(os.fspath(given), notes)
        inside = [file for root in roots for file in _walk(root, avoided, notes)]
        if not inside:
            raise ValueError(f"{given}: there are no files to index in it")
        found += _without_descriptions(inside, reading, notes)
    if not found:
        raise ValueError("there are no files to index")
    return found
