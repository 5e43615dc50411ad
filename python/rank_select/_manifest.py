"""`corpus.json`, which lists a corpus's files and records how it was built.

It is stored data. Every later release must read each version that was ever written.
"""

import dataclasses
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _normalizing, _sources, _storage
from ._native import RecordsBuilder

NAME = "corpus.json"
FORMAT = "rank-select corpus"
VERSION = 2

# Building takes about six times a shard, so this fits a worker with 1 GB. Larger shards
# sort more slowly, and smaller ones make more work for each query.
SHARD_BYTES = 128 << 20


class DamagedManifestError(ValueError):
    """It is a corpus's manifest, but its lists cannot be trusted."""


@dataclass(frozen=True)
class Settings:
    """How a corpus reads, cuts and indexes its documents. Additions follow them."""

    variant: str
    shard_bytes: int = SHARD_BYTES
    memory: int | None = None
    locate_step: int = 32
    extract_step: int = 64
    column: tuple[str, ...] | None = None
    keep: tuple[str, ...] = ()
    normalize: tuple[str, ...] = ()
    unicode_version: str | None = None

    def builder(self) -> RecordsBuilder:
        return RecordsBuilder(self.variant, self.locate_step, self.extract_step, self.memory)


@dataclass(frozen=True)
class Shard:
    digest: str
    documents: int
    text_bytes: int
    # Version 1 has none.
    sources: str | None = None

    @property
    def name(self) -> str:
        return f"shard-{self.digest}.index"


@dataclass(frozen=True)
class Manifest:
    # Version 1 has none.
    settings: Settings | None
    shards: tuple[Shard, ...]
    skipped: tuple[str, ...] = ()
    # As they were read, so that an addition keeps the keys that this release does not know.
    fields: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def checksum(self) -> str:
        rows = [dataclasses.astuple(shard) for shard in self.shards]
        lines = [" ".join(str(part) for part in row if part is not None) for row in rows]
        text = "".join(
            f"{line}\n"
            for line in [*lines, *self.skipped, *(self.settings.normalize if self.settings else ())]
        )
        return hashlib.sha256(text.encode()).hexdigest()

    @property
    def documents(self) -> int:
        return sum(shard.documents for shard in self.shards)

    def file_names(self) -> set[str]:
        return {
            *(shard.name for shard in self.shards),
            *(_sources.sources_name(shard.sources) for shard in self.shards if shard.sources),
            *map(_sources.skipped_name, self.skipped),
        }

    def to_bytes(self) -> bytes:
        assert self.settings is not None
        earlier = self.fields.get("shards", [])
        fields = self.fields | {
            "format": FORMAT,
            "version": VERSION,
            "needs": ["normalize"] if self.settings.normalize else [],
            "settings": self.fields.get("settings", {}) | dataclasses.asdict(self.settings),
            "checksum": self.checksum,
            "skipped": self.skipped,
            "shards": [*earlier, *map(dataclasses.asdict, self.shards[len(earlier) :])],
        }
        return json.dumps(fields, indent=1).encode() + b"\n"


def _known(kind: Any, fields: dict[str, Any]) -> Any:
    names = {field.name for field in dataclasses.fields(kind)} & fields.keys()
    values = {name: fields[name] for name in names}
    return kind(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})


def _is_sane(manifest: Manifest) -> bool:
    shards, settings = manifest.shards, manifest.settings or Settings("")
    digests = [one for shard in shards for one in (shard.digest, shard.sources or shard.digest)]
    numbers = [number for shard in shards for number in (shard.documents, shard.text_bytes)]
    numbers += [settings.shard_bytes - 1, settings.memory or 0]
    numbers += [settings.locate_step - 1, settings.extract_step - 1]
    names = (settings.variant,) + (settings.column or ())
    return (
        all(map(_storage.DIGEST.fullmatch, [*digests, *manifest.skipped]))
        and all(isinstance(number, int) and number >= 0 for number in numbers)
        and all(isinstance(name, str) for name in names + settings.keep)
        and set(settings.normalize) <= set(_normalizing.STEPS)
    )


def read(folder: Path) -> Manifest:
    path = folder / NAME
    try:
        fields = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: the manifest is damaged: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(f"{path}: this is not the manifest of a rank-select corpus")
    if (version := fields.get("version")) not in range(1, VERSION + 1):
        raise ValueError(
            f"{path}: the corpus has version {version}, and this release reads up to version "
            f"{VERSION}; upgrade rank-select"
        )
    if (needs := fields.get("needs")) not in (None, [], ["normalize"]):
        raise ValueError(f"{path}: the corpus needs {needs}, which is new; upgrade rank-select")
    try:
        manifest = Manifest(
            None if version == 1 else _known(Settings, fields["settings"]),
            tuple(_known(Shard, shard) for shard in fields["shards"]),
            tuple(fields.get("skipped", ())),
            fields,
        )
        if _is_sane(manifest) and fields["checksum"] == manifest.checksum:
            return manifest
    except (AttributeError, KeyError, TypeError):
        pass
    raise DamagedManifestError(
        f"{path}: the manifest is damaged: its lists or settings have changed"
    )
