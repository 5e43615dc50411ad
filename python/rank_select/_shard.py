"""One index of a corpus: how it is filled, written and opened.

Each document is a record. One more record, which is empty, has the digest of them all as its name,
and so does the file. So a build knows a shard that it has made before, and a reader knows one that
has been swapped.
"""

import errno
import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import _sources, _storage
from ._inputs.reading import Document
from ._manifest import Settings, Shard
from ._native import FmIndex, load

# Each document also takes a separator and two offsets, so very many short ones fill a shard too.
BYTES_FOR_EACH_DOCUMENT = 4


def open_index(folder: Path, shard: Shard, *, mmap: bool) -> FmIndex:
    path = folder / shard.name
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, "This shard of the corpus is missing", str(path))
    index = load(path, mmap=mmap)
    if (
        not isinstance(index, FmIndex)
        or index.record_count != shard.documents + 1
        or index.record(shard.documents)[0] != shard.digest
        or len(index) != shard.text_bytes + shard.documents
    ):
        raise ValueError(f"{path}: this is not the shard that the corpus was built with")
    return index


def cut(documents: Iterable[Document], shard_bytes: int) -> Iterator[Iterator[Document]]:
    """Group documents into shards, without holding any. Each group must be read before the next."""
    rest = iter(documents)
    waiting = next(rest, None)

    def group() -> Iterator[Document]:
        nonlocal waiting
        taken = 0
        while waiting is not None:
            size = len(waiting.text) + BYTES_FOR_EACH_DOCUMENT
            if taken > 0 and taken + size > shard_bytes:
                return
            taken += size
            yield waiting
            waiting = next(rest, None)

    while waiting is not None:
        yield group()


def write(
    documents: Iterable[Document], folder: Path, settings: Settings, is_parallel: bool
) -> Shard:
    """Index one shard, unless the folder has it already."""
    builder, sources = settings.builder(), _sources.SourcesWriter(settings.keep)
    options = (settings.variant, settings.locate_step, settings.extract_step)
    digest, text_bytes = hashlib.sha256(repr(options).encode()), 0
    with sources.archive:
        for document in documents:
            digest.update(len(document.text).to_bytes(8, "little"))
            digest.update(document.text)
            builder.add("", document.text)
            sources.add(document)
            text_bytes += len(document.text)
            del document
        sources_digest, data = sources.finish()
    shard = Shard(digest.hexdigest()[:32], sources.documents, text_bytes, sources_digest)
    try:
        open_index(folder, shard, mmap=False)
    except (FileNotFoundError, ValueError):
        builder.add(shard.digest, b"")
        try:
            builder.finish(is_parallel).save(folder / shard.name)
        except MemoryError as error:
            way_out = "raise memory" if settings.memory else "give memory="
            raise MemoryError(f"{error}; {way_out}, or lower shard_bytes") from None
    _storage.write(folder / _sources.sources_name(sources_digest), data)
    return shard
