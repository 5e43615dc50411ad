"""The folder of a corpus, which changes from one whole corpus to the next by one rename.

A file's name has the digest of its contents. So a build writes beside the earlier corpus's files,
and nothing changes for a reader until the new manifest takes the old one's place.
"""

import contextlib
import itertools
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from . import _lock, _manifest, _storage
from ._manifest import Manifest

MARKER = "rank-select-unfinished"
REPLACED = "replaced"

_OWN_FILE = re.compile(r"(?:shard|sources|skipped)-[0-9a-f]{32}\.(?:index|zip|json\.gz)")


def read(folder: Path) -> Manifest:
    if not (folder / _manifest.NAME).is_file():
        if (folder / MARKER).exists():
            raise ValueError(f"{folder}: the corpus is unfinished; run its build again")
        if not (folder / _manifest.NAME).is_file():
            problem = f"there is no corpus here, since {_manifest.NAME} is missing"
            raise FileNotFoundError(f"{folder}: {problem}")
    return _manifest.read(folder)


def _earlier(folder: Path) -> Manifest | None:
    """The corpus that is there, if its manifest can be trusted. Another's files are refused."""
    names = os.listdir(folder)
    if _manifest.NAME in names:
        try:
            return _manifest.read(folder)
        except _manifest.DamagedManifestError:
            return None
        except ValueError as error:
            raise FileExistsError(f"{error}; choose an empty folder") from None
    if names and MARKER not in names:
        raise FileExistsError(f"{folder}: it has files and is not a corpus; choose an empty folder")
    return None


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[Manifest | None]:
    """Lock the folder, and give the corpus that it has."""
    folder.mkdir(parents=True, exist_ok=True)
    _earlier(folder)
    with _lock.locked(folder / MARKER, stays_unless=folder / _manifest.NAME):
        _storage.sync(folder)
        yield _earlier(folder)


def _is_same_corpus(one: Path, other: Path) -> bool:
    with contextlib.suppress(OSError):
        return (one / _manifest.NAME).read_bytes() == (other / _manifest.NAME).read_bytes()
    return False


def set_aside(folder: Path, earlier: Manifest | None) -> Path:
    """Make the folder's corpus open from a folder inside it too, and return that."""
    temporary, target = _storage.temporary_in(folder), folder / REPLACED
    temporary.mkdir()
    names = earlier.file_names() if earlier else filter(_OWN_FILE.fullmatch, os.listdir(folder))
    for name in [*names, _manifest.NAME]:
        try:
            os.link(folder / name, temporary / name)
        except FileNotFoundError:
            pass
        except OSError:
            shutil.copyfile(folder / name, temporary / name)
            _storage.sync(temporary / name)
    _storage.sync(temporary)

    if os.path.lexists(target):
        numbered = (folder / f"{REPLACED}-{number}" for number in itertools.count(1))
        free = next(path for path in numbered if not os.path.lexists(path))
        if target.is_symlink() or not (target / _manifest.NAME).exists():
            target = free
        elif _is_same_corpus(target, folder):
            # A build was killed just before its commit.
            return target
        else:
            target.rename(free)
    return temporary.rename(target)


def commit(folder: Path, manifest: Manifest) -> None:
    """Make this the folder's corpus, and delete the files that it does not need."""
    _storage.sync(folder)
    _storage.write(folder / _manifest.NAME, manifest.to_bytes())
    _storage.sync(folder)
    needed = manifest.file_names()
    for name in os.listdir(folder):
        if name not in needed and (_OWN_FILE.fullmatch(name) or _storage.TEMPORARY.fullmatch(name)):
            # Windows keeps a file that a reader has mapped, and a later commit deletes it.
            with contextlib.suppress(OSError):
                path = folder / name
                shutil.rmtree(path) if path.is_dir() else path.unlink()
