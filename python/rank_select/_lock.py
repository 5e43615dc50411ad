"""Keeps two builds out of one folder, whether they are threads or processes."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

# The lock of a killed process outlives it by a moment.
PATIENCE_SECONDS = 0.5

# The descriptor for each locked file. This also serves where a file system has no locks.
_held: dict[Path, int | None] = {}
_guard = threading.Lock()


def _forget() -> None:
    """A forked worker must not keep its parent's lock alive."""
    global _guard
    for descriptor in filter(None, _held.values()):
        os.close(descriptor)
    _held.clear()
    _guard = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some shared file systems have no locks.
    return True


def _acquire(path: Path) -> int | None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        # The last holder may have deleted the file after we opened it.
        with contextlib.suppress(FileNotFoundError):
            if _try_lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)
        if time.monotonic() > deadline:
            return None
        time.sleep(0.02)


@contextlib.contextmanager
def locked(path: Path, stays_unless: Path) -> Iterator[None]:
    """Hold the lock file `path`, and delete it afterwards if the other file exists."""
    key = path.parent.resolve()
    refusal = FileExistsError(f"{path.parent}: another build is writing this corpus")
    with _guard:
        if key in _held:
            raise refusal
        _held[key] = None
    try:
        if (descriptor := _acquire(path)) is None:
            raise refusal
        _held[key] = descriptor
        try:
            yield
        finally:
            # Windows deletes only a closed file. Elsewhere that could break a new lock.
            if sys.platform != "win32" and stays_unless.exists():
                path.unlink(missing_ok=True)
    finally:
        if (descriptor := _held.pop(key, None)) is not None:
            os.close(descriptor)
            if sys.platform == "win32" and stays_unless.exists():
                with contextlib.suppress(OSError):
                    path.unlink()
