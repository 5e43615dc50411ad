"""Takes arguments from NumPy, pandas, Arrow and Polars, and refuses their nulls."""

import contextlib
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_NUMBERS = {int, bool}


class NullError(TypeError, ValueError):
    """A null is a wrong type as None, and a wrong value as NaN or under a mask."""


def unwrapped(value: Any) -> Any:
    """An Arrow scalar as its value."""
    return value.as_py() if hasattr(value, "as_py") else value


def is_null(value: object) -> bool:
    return (
        value is None
        or (isinstance(value, float | np.floating) and bool(np.isnan(value)))
        or type(value).__name__ in ("NAType", "NaTType")
        or (isinstance(value, np.ndarray) and value.ndim == 0 and bool(np.ma.is_masked(value)))
    )


def is_table(value: object) -> bool:
    """Whether iterating gives a table's names, columns or rows, and not its cells."""
    return isinstance(value, Mapping) or hasattr(value, "columns") or hasattr(value, "column_names")


def text(value: object, what: str) -> str | bytes:
    if isinstance(value, str | bytes):
        return value
    if isinstance(value := unwrapped(value), str | bytes):
        return value
    null = "a null, " if is_null(value) else ""
    raise TypeError(f"{what} must be str or bytes, not {null}{type(value).__name__}")


def is_many(value: object) -> bool:
    """Whether an argument is a list of texts and not one. A table counts, so that it is refused."""
    return not isinstance(value, str | bytes) and (isinstance(value, Iterable) or is_table(value))


def items(values: Iterable[object], what: str) -> Iterable[object]:
    if is_table(values) and not isinstance(values, Mapping):
        raise TypeError(f"{what} must be a list, not a {type(values).__name__}; give one column")
    return values.to_pylist() if hasattr(values, "to_pylist") else values


def numbers_of(values: Iterable[Any], what: str) -> list[Any]:
    """A mask would be taken for the numbers 0 and 1."""
    listed = list(items(values, what))
    if isinstance(values, str | bytes) or any(isinstance(one, bool | np.bool_) for one in listed):
        raise TypeError(f"{what} must be a list of numbers; for a mask, use np.flatnonzero")
    return listed


def equal_integer(value: Any) -> int | None:
    """The integer that equals a value, if there is one."""
    value = unwrapped(value)
    if isinstance(value, numbers.Number | np.bool_) or hasattr(value, "__index__"):
        with contextlib.suppress(ArithmeticError, TypeError, ValueError):
            real: Any = getattr(value, "real", None)
            whole = int(value if real is None else real)
            if whole == value or not isinstance(value, numbers.Number):
                return whole
    return None


def _missing(what: str, place: Sequence[int]) -> NullError:
    index = ", ".join(map(str, place))
    where = f"the one at [{index}]" if index else "this one"
    return NullError(f"{what} cannot be null or masked, but {where} is; drop or fill it first")


def _refuse_nulls(values: Any, what: str, place: tuple[int, ...] = ()) -> None:
    """Look at the original, since an array made of it has lost its masks."""
    if is_null(unwrapped(values)):
        raise _missing(what, place)
    if isinstance(values, np.ndarray) and values.dtype != object:
        if np.ma.is_masked(values):
            raise _missing(what, (*place, *np.argwhere(np.ma.getmaskarray(values))[0]))
    elif isinstance(values, list | tuple | np.ndarray) and getattr(values, "ndim", None) != 0:
        if len(place) >= 32:
            raise ValueError(f"{what} are nested too deeply")
        if not set(map(type, values)) <= _PLAIN_NUMBERS:
            for index, value in enumerate(values):
                _refuse_nulls(value, what, (*place, index))


def array(values: Any, what: str) -> NDArray[Any]:
    """Any sequence or iterable as an array, with no number rounded and no null hidden."""
    is_array = any(hasattr(values, name) for name in ("__array__", "__array_interface__"))
    if not is_array and isinstance(values, Iterable) and not isinstance(values, Sequence):
        values = list(values)
    _refuse_nulls(values, what)
    found = np.asarray(values)
    if found.dtype.kind not in "fO" or found.size == 0:
        return found
    # Other libraries turn a column with nulls into floats or objects.
    if found.dtype.kind == "f" and np.isnan(found).any():
        raise _missing(what, np.argwhere(np.isnan(found))[0].tolist())
    if found.dtype.kind == "f" and is_array:
        return found
    objects = found if is_array else np.asarray(values, object)
    _refuse_nulls(objects, what)
    # NumPy also makes floats or objects of a list with numbers past 2**63.
    inferred = np.asarray(objects.tolist())
    if inferred.dtype.kind in "biu":
        return inferred
    return found if all(isinstance(value, float) for value in objects.flat) else objects


def ordered(values: Any, what: str) -> NDArray[Any]:
    """Integers or floats as an array of 64 bits each, in which they keep their order."""
    found = array(values, what)
    if found.dtype.kind == "O" and all(isinstance(one, int | float) for one in found.flat):
        floats = found.astype(np.float64)
        if (floats != found).any():
            raise ValueError(f"{what} must all fit int64, uint64 or float64")
        return floats
    wide = {"b": np.uint64, "u": np.uint64, "i": np.int64, "f": np.float64}.get(found.dtype.kind)
    if wide is None or found.dtype.itemsize > 8:
        raise TypeError(f"{what} must be integers or floats of up to 64 bits, not {found.dtype}")
    return np.require(found, wide, ["C", "A"])
