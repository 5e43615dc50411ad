"""The folder of a corpus: its manifest, and the marker of a build that has not ended.

The manifest is stored data. Every later release must read each version that was ever written.
"""

import contextlib
import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from ._shard import FILE_NAME, Shard

MANIFEST = "corpus.json"
MARKER = "rank-select-unfinished"
FORMAT = "rank-select corpus"
VERSION = 1

# What the library's own saving leaves behind when it is killed. The manifest's is named alike.
TEMPORARY = re.compile(r"\.rank-select-.*\.tmp")


def _checksum(shards: list[Shard]) -> str:
    lines = (f"{shard.digest} {shard.documents} {shard.text_bytes}\n" for shard in shards)
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _read_fields(path: Path) -> dict[str, object]:
    try:
        fields = json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path}: the manifest is damaged: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(f"{path}: this is not the manifest of a rank-select corpus")
    if fields.get("version") != VERSION:
        raise ValueError(
            f"{path}: the corpus has version {fields.get('version')}, and this release reads "
            f"version {VERSION}; upgrade rank-select"
        )
    return fields


def read(folder: Path) -> list[Shard]:
    """The shards of a whole corpus, in the order of their documents."""
    path = folder / MANIFEST
    if (folder / MARKER).exists():
        earlier = f", or delete {MARKER} to go back to the earlier corpus" if path.exists() else ""
        raise ValueError(f"{folder}: the corpus is unfinished; run its build again{earlier}")
    if not path.is_file():
        raise FileNotFoundError(f"{folder}: there is no corpus here, since {MANIFEST} is missing")
    fields = _read_fields(path)
    listed = fields.get("shards")
    with contextlib.suppress(TypeError):
        if isinstance(listed, list):
            shards = [Shard(**shard) for shard in listed]
            are_sane = all(
                FILE_NAME.fullmatch(f"shard-{shard.digest}.index")
                and isinstance(shard.documents, int)
                and isinstance(shard.text_bytes, int)
                for shard in shards
            )
            if are_sane and fields.get("checksum") == _checksum(shards):
                return shards
    raise ValueError(f"{path}: the manifest is damaged: its list of shards has changed")


def _sync(folder: Path) -> None:
    """Make a folder's entries survive a power cut, where the system offers that."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _write(folder: Path, shards: list[Shard]) -> None:
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "checksum": _checksum(shards),
        "shards": [asdict(shard) for shard in shards],
    }
    temporary = folder / ".rank-select-manifest.tmp"
    with temporary.open("w", encoding="ascii") as file:
        file.write(json.dumps(fields, indent=1) + "\n")
        file.flush()
        os.fsync(file.fileno())
    temporary.replace(folder / MANIFEST)


def _check_own(folder: Path) -> None:
    if (folder / MANIFEST).exists():
        try:
            _read_fields(folder / MANIFEST)
        except ValueError as error:
            raise FileExistsError(f"{error}; choose an empty folder") from None
    elif not (folder / MARKER).exists() and any(folder.iterdir()):
        raise FileExistsError(f"{folder}: it has files and is not a corpus; choose an empty folder")


def _lock(descriptor: int, folder: Path) -> None:
    """Keep other processes' builds out. This kind of lock ends with its process."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise FileExistsError(f"{folder}: another build is writing this corpus") from None
        except OSError:
            pass  # Some shared file systems have no locks.


@contextlib.contextmanager
def building(folder: Path) -> Iterator[list[Shard]]:
    """Mark the folder as unfinished until the caller has listed every shard without an error."""
    folder.mkdir(parents=True, exist_ok=True)
    _check_own(folder)
    with (folder / MARKER).open("a") as marker:
        _lock(marker.fileno(), folder)
        _sync(folder)
        shards: list[Shard] = []
        yield shards
        _write(folder, shards)
        _sync(folder)
        kept = {shard.path(folder) for shard in shards}
        for path in folder.iterdir():
            if path not in kept and (
                FILE_NAME.fullmatch(path.name) or TEMPORARY.fullmatch(path.name)
            ):
                path.unlink()
    (folder / MARKER).unlink()
    _sync(folder)
