"""What the command writes. Documents are other people's text, and must not steer a terminal."""

import base64
import json
import math
import re
import sys
from typing import Any, BinaryIO

from .arguments import NAME

# With the marks that turn text around, and the bytes of a path that are not UTF-8.
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_IN_A_CELL = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})

# The package's messages name its arguments.
_FLAGS = {
    "skip_bad_rows=True": "--skip-bad-rows",
    "replace=True": "--replace",
    "add_files or add_texts": f"`{NAME} add`",
    "corpus.skipped": f"`{NAME} info --skipped`",
    "for a stream, use from_texts": "save it to a file first",
    "shard_bytes": "--shard-bytes",
    "raise memory": "raise --memory",
    **{f"{name}=": f"--{name}" for name in ("column", "format", "memory")},
}
_ARGUMENT = re.compile(rf"(?<= )(?:{'|'.join(map(re.escape, _FLAGS))})(?![\w/])")


def escaped(text: str) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def tell(message: str) -> None:
    message = _ARGUMENT.sub(lambda found: _FLAGS[found[0]], message)
    print(f"{NAME}: {escaped(message)}", file=sys.stderr, flush=True)


def _in_json(value: Any) -> Any:
    """A kept value as one that any reader of JSON takes."""
    if isinstance(value, dict):
        return {key: _in_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_in_json(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if value is None or isinstance(value, str | int):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


class Output:
    """Writes UTF-8, whatever the locale."""

    def __init__(self, is_json: bool, file: BinaryIO) -> None:
        self.is_json, self.file, self.is_terminal = is_json, file, file.isatty()

    def write(self, text: str) -> None:
        text = escaped(text) if self.is_terminal else text
        self.file.write(text.encode(errors="surrogateescape"))
        if self.is_terminal:
            self.file.flush()

    def as_json(self, value: object) -> str:
        line = json.dumps(_in_json(value), ensure_ascii=False)
        return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", line)

    def row(self, fields: dict[str, Any], *cells: object) -> None:
        """One line: the fields in JSON, or the cells with tabs between them."""
        if self.is_json:
            self.write(self.as_json(fields) + "\n")
        else:
            shown = ("-" if cell is None else str(cell).translate(_IN_A_CELL) for cell in cells)
            self.write("\t".join(shown) + "\n")
