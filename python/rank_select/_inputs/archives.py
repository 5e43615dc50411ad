"""The members of tar and zip archives, in the order of a folder's files."""

import contextlib
import lzma
import os
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any

from . import names
from .content import Content, Readable, temporary_copy
from .reading import Notes, Reading, Remark

# The most that is read at once. A tar's header may claim any size.
MOST_READ_BYTES = 128 << 20

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class _Member:
    name: str
    size: int
    offset: int
    open: Callable[[], IO[bytes] | None]

    @property
    def parts(self) -> list[str]:
        return [part for part in self.name.split("/") if part not in ("", ".")] or [""]


def _chosen(path: str, members: list[_Member], reading: Reading, notes: Notes) -> list[_Member]:
    wanted = [member for member in members if not any(map(names.is_clutter, member.parts))]
    described = names.descriptions([(member.parts, member.size) for member in wanted], reading)
    wanted = [member for number, member in enumerate(wanted) if number not in described]
    if len(wanted) < len(members):
        kept = set(map(id, wanted))
        first = next(member for member in members if id(member) not in kept)
        notes.remark(Remark.LEFT_OUT, f"{path}/{first.name}", len(members) - len(wanted))
    return sorted(wanted, key=lambda member: member.parts)


@contextlib.contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        if getattr(error, "errno", None):
            raise
        raise ValueError(f"{path}: the archive is cut short or damaged: {error}") from None


@dataclass(frozen=True)
class _Named:
    """A member whose errors name it."""

    path: str
    file: IO[bytes]

    def read(self, size: int) -> bytes:
        with _naming(self.path):
            return self.file.read(size)


def _opened(path: str, members: list[_Member], notes: Notes) -> Iterator[tuple[str, Readable]]:
    for member in members:
        inner = "/".join([path, *member.parts])
        try:
            with _naming(inner):
                file = member.open()
        except (KeyError, RecursionError):
            raise ValueError(f"{inner}: it is a link to a file that the archive lacks") from None
        except RuntimeError as error:
            raise ValueError(f"{inner}: it cannot be unpacked here: {error}") from None
        if file is None:
            notes.remark(Remark.LEFT_OUT, inner)
        else:
            with file:
                yield inner, _Named(inner, file)


def zip_members(content: Content, reading: Reading, notes: Notes) -> Iterator[tuple[str, Readable]]:
    with content.seekable() as file:
        with _naming(content.path):
            archive = zipfile.ZipFile(file)
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            raise ValueError(f"{content.path}: it is an office document; save it as CSV or text")
        if min((entry.header_offset for entry in archive.infolist()), default=0) > 0:
            raise ValueError(f"{content.path}: it is several zip archives in a row, or damaged")

        def member(entry: zipfile.ZipInfo) -> _Member:
            # A link's content is only the path of its target.
            is_link = stat.S_ISLNK(entry.external_attr >> 16)
            opener = (lambda: None) if is_link else (lambda: archive.open(entry))
            return _Member(entry.filename.replace("\\", "/"), entry.file_size, 0, opener)

        members = [member(entry) for entry in archive.infolist() if not entry.is_dir()]
        yield from _opened(content.path, _chosen(content.path, members, reading, notes), notes)


class _Rereading:
    """A packed file that goes back by starting again, and so needs no temporary copy."""

    def __init__(self, path: str, notes: Notes) -> None:
        self.path, self.position, self.file = path, 0, open(path, "rb")  # noqa: SIM115
        self.content = Content(path, self.file, notes, is_on_disk=True)

    def tell(self) -> int:
        return self.position

    def seekable(self) -> bool:
        return True

    def read(self, size: int) -> bytes:
        if size > MOST_READ_BYTES:
            raise ValueError(f"{self.path}: the archive is damaged: a header claims {size} bytes")
        data = self.content.read(size)
        self.position += len(data)
        return data

    def seek(self, position: int, whence: int = os.SEEK_SET) -> int:
        if position < self.position:
            self.content.close()
            self.position = self.file.seek(0)
            self.content = Content(self.path, self.file, Notes(), is_on_disk=True)
        while self.position < position and self.read(min(position - self.position, 1 << 20)):
            pass
        return self.position

    def close(self) -> None:
        self.content.close()
        self.file.close()


def _strict_header() -> type[tarfile.TarInfo]:
    """`tarfile` would take a damaged header, or a missing one, for the archive's end."""
    zeros_end = None

    class Header(tarfile.TarInfo):
        @classmethod
        def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
            nonlocal zeros_end
            try:
                return super().fromtarfile(archive)
            except tarfile.HeaderError as error:
                # A block of zeros is passed over, since another archive may follow.
                if (kind := type(error).__name__) == "EOFHeaderError":
                    zeros_end = archive.offset + tarfile.BLOCKSIZE
                elif kind != "EmptyHeaderError":
                    raise tarfile.ReadError(f"at byte {archive.offset}: {error}") from None
                elif zeros_end != archive.offset:
                    raise tarfile.ReadError("its end mark is missing") from None
                raise

    return Header


def _tar_listing(path: str, file: Any) -> list[_Member]:
    def member(entry: tarfile.TarInfo) -> _Member:
        # A link's target may lie anywhere.
        offset = entry.offset if entry.isfile() else -1
        return _Member(entry.name, entry.size, offset, lambda: archive.extractfile(entry))

    with _naming(path):
        archive = tarfile.TarFile(
            fileobj=file, tarinfo=_strict_header(), ignore_zeros=True, encoding="utf-8"
        )
        return [member(entry) for entry in archive.getmembers() if not entry.isdir()]


def tar_members(content: Content, reading: Reading, notes: Notes) -> Iterator[tuple[str, Readable]]:
    path = content.path
    if content.is_on_disk and content.is_packed and not content.is_all_in_head:
        with contextlib.closing(_Rereading(path, notes)) as stream:
            members = _chosen(path, _tar_listing(path, stream), reading, notes)
            offsets = [0, *(member.offset for member in members)]
            if offsets == sorted(offsets):
                yield from _opened(path, members, notes)
                return
        with temporary_copy(path, content) as copy:
            members = _chosen(path, _tar_listing(path, copy), reading, Notes())
            yield from _opened(path, members, notes)
    else:
        with content.seekable() as file:
            yield from _opened(path, _chosen(path, _tar_listing(path, file), reading, notes), notes)
