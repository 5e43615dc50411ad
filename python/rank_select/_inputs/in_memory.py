"""Documents from the caller's own strings and tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .. import _arguments
from .arrow_rows import batch_documents, pyarrow
from .columns import Columns, needed
from .reading import BadRowError, Document, Notes, Reading, UnreadableRowError

BATCH_ROWS = 1000


def check_strings(strings: object) -> None:
    if isinstance(strings, str | bytes):
        raise TypeError("strings must be an iterable of documents; put a single one in a list")
    if _arguments.is_table(strings):
        raise TypeError(
            f"a {type(strings).__name__} is not an iterable of documents; give one of its columns, "
            "or use from_table or add_table"
        )
    if not isinstance(strings, Iterable) and not hasattr(strings, "__getitem__"):
        raise TypeError(f"strings must be an iterable of documents, not {type(strings).__name__}")


def _encoded(text: Any) -> bytes:
    text = text if isinstance(text, str) else _arguments.unwrapped(text)
    if not isinstance(text, str):
        raise TypeError(f"must be a str, not {type(text).__name__}")
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        raise ValueError(f"is not valid Unicode: {error}") from None


def of_strings(strings: Iterable[str], reading: Reading, notes: Notes) -> Iterator[Document]:
    fields = (None,) * len(reading.keep)
    for number, text in enumerate(strings):
        try:
            encoded = _encoded(text)
        except (TypeError, ValueError) as error:
            if not reading.skip_bad_rows:
                raise type(error)(f"document {number} {error}") from None
            notes.bad_row(reading, BadRowError(None, number, f"it {error}"))
        else:
            yield Document(encoded, None, number, fields)


def _plain(value: Any) -> Any:
    """A cell of pandas or NumPy as Python's own types."""
    if isinstance(value, str):
        return value
    if _arguments.is_null(value):
        return None
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return _arguments.unwrapped(value)


def _of_columns(table: Any, names: list[Any], reading: Reading, notes: Notes) -> Iterator[Document]:
    """Such columns may mix types, which Arrow would refuse without naming the row."""
    columns = Columns(None, reading, notes)
    if any(isinstance(table[name], str | bytes) for name in names):
        raise TypeError("each column of a table must be a list, with a value for each row")
    for number, row in enumerate(zip(*(table[name] for name in names), strict=True)):
        try:
            document = columns.document(number, dict(zip(names, map(_plain, row), strict=True)))
        except UnreadableRowError as reason:
            notes.bad_row(reading, BadRowError(None, number, str(reason)))
        else:
            yield document


def _selected(tables: Iterable[Any], reading: Reading) -> Iterator[Any]:
    return (table.select(needed(None, table.schema.names, reading)) for table in tables)


def of_table(table: Any, reading: Reading, notes: Notes) -> Iterator[Document]:
    """Refuses a wrong table at once, and reads a right one as its documents are taken."""
    if isinstance(table, Mapping) and hasattr(table, "with_format"):
        raise TypeError(f"the dataset has the splits {list(table)}; give one of them")
    if isinstance(table, Mapping) or (hasattr(table, "iloc") and hasattr(table, "columns")):
        return _of_columns(table, needed(None, list(table), reading), reading, notes)
    if hasattr(table, "with_format"):
        # This follows a dataset's filters and its order, as its own Arrow table does not.
        if table.column_names is not None:
            table = table.select_columns(needed(None, table.column_names, reading))
        batches = table.with_format("arrow").iter(BATCH_ROWS)
    elif hasattr(table, "__arrow_c_stream__"):
        batches = pyarrow("pyarrow", "the table").RecordBatchReader.from_stream(table)
        needed(None, batches.schema.names, reading)
    elif hasattr(table, "scanner"):
        batches = table.scanner(columns=needed(None, table.schema.names, reading)).to_reader()
    else:
        raise TypeError(
            "a table must speak Arrow's stream protocol, or be a DataFrame, a Dataset or a dict of "
            f"columns, not a {type(table).__name__}"
        )
    return batch_documents(None, _selected(batches, reading), reading, notes)
