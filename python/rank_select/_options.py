"""Checks the arguments of a build or an addition."""

import operator
import unicodedata
from collections.abc import Iterable
from typing import SupportsIndex

from . import _normalizing
from ._inputs import formats
from ._inputs.reading import Reading
from ._manifest import Settings

Names = str | Iterable[str]


class _Default(str):
    """A name that the caller has not given."""


TEXT: str = _Default("text")


def names(given: Names, what: str) -> tuple[str, ...]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if wrong := [name for name in listed if not isinstance(name, str)]:
        raise TypeError(f"{what} must be a name or a list of names, not {type(wrong[0]).__name__}")
    return tuple(dict.fromkeys(map(str, listed)))


def column(given: Names | None) -> tuple[str, ...] | None:
    if given is None or given is TEXT:
        return None
    if not (found := names(given, "column")):
        raise ValueError("column must name at least one column")
    return found


def _bytes(number: SupportsIndex, name: str) -> int:
    if (value := operator.index(number)) < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return min(value, 2**62)


def settings(
    variant: str,
    shard_bytes: int,
    memory: int | None,
    given_column: Names | None,
    keep: Names,
    normalize: Names = (),
) -> Settings:
    steps = names(normalize, "normalize")
    if unknown := [step for step in steps if step not in _normalizing.STEPS]:
        raise ValueError(f"normalize takes any of {list(_normalizing.STEPS)}, not {unknown[0]!r}")
    checked = Settings(
        variant,
        _bytes(shard_bytes, "shard_bytes"),
        None if memory is None else _bytes(memory, "memory"),
        column=column(given_column),
        keep=names(keep, "keep"),
        normalize=tuple(step for step in _normalizing.STEPS if step in steps),
        unicode_version=unicodedata.unidata_version if steps else None,
    )
    checked.builder()
    return checked


def reading(settings: Settings, format: str | None, skip_bad_rows: bool) -> Reading:
    if format is not None and format not in formats.GIVEN:
        raise ValueError(f"unknown format {format!r}; the formats are {sorted(formats.GIVEN)}")
    return Reading(
        settings.column or (str(TEXT),),
        settings.column is not None,
        format,
        settings.keep,
        bool(skip_bad_rows),
        settings.shard_bytes,
    )
