"""A caller's patterns and options, as every shard gets them."""

import functools
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from . import _arguments, _normalizing
from ._native import Patterns

Pattern = str | bytes | re.Pattern[str] | re.Pattern[bytes]

_FLAGS = {re.IGNORECASE: "i", re.MULTILINE: "m", re.DOTALL: "s", re.VERBOSE: "x"}
_CLASS = r"\[\^?\]?(?:\\.|[^\]\\])*\]"
_TOKEN = re.compile(
    rf"\\.|{_CLASS}|\{{,(?=\d*\}})|\{{(?!\d+(?:,\d*)?\}})|\(\?[aiLmsux]+\)", re.DOTALL
)
_ESCAPES = {r"\Z": r"\z", r"\<": "<", r"\>": ">", "{,": "{0,", "{": r"\{"}
_ASCII = {r"\b": r"(?-u:\b)", r"\B": r"(?-u:\B)"} | {
    f"\\{letter}": f"[[:{'^' * letter.isupper()}{name}:]]"
    for letters, name in (("dD", "digit"), ("sS", "space"), ("wW", "word"))
    for letter in letters
}


def _in_rust_syntax(pattern: re.Pattern[Any]) -> str:
    """Respell what the two syntaxes read differently."""
    is_bytes = isinstance(pattern.pattern, bytes)
    escapes = _ESCAPES | (_ASCII if is_bytes or pattern.flags & re.ASCII else {})

    def in_class(found: re.Match[str]) -> str:
        if len(found[0]) == 1:
            return f"\\x{ord(found[0]):02x}"
        return r"\x08" if found[0] == r"\b" else escapes.get(found[0], found[0])

    def respelled(found: re.Match[str]) -> str:
        if found[0].startswith("["):
            return f"[{re.sub(_IN_CLASS, in_class, found[0][1:-1])}]"
        # Its flags have these already.
        return "" if found[0].startswith("(") else escapes.get(found[0], found[0])

    letters = "".join(letter for flag, letter in _FLAGS.items() if pattern.flags & flag)
    source = pattern.pattern.decode() if is_bytes else pattern.pattern
    return f"(?{letters})" * bool(letters) + _TOKEN.sub(respelled, source)


_IN_CLASS = re.compile(r"\\.|[][&~# \t\n]", re.DOTALL)


def exact(pattern: object, steps: tuple[str, ...], what: str = "a pattern") -> bytes:
    """A string as the corpus spells it."""
    if not (text := _arguments.text(pattern, what)):
        raise ValueError(f"{what} cannot be empty")
    if steps and not (text := _normalizing.normalized(as_str(text, what), steps)):
        raise ValueError(f"{what} is empty once it is normalised as the corpus is")
    return text.encode() if isinstance(text, str) else text


def as_str(text: str | bytes, what: str) -> str:
    try:
        return text if isinstance(text, str) else text.decode()
    except UnicodeDecodeError as error:
        raise ValueError(f"{what} must be UTF-8 here: {error.reason}") from None


def listed(patterns: Any, what: str = "patterns") -> list[Any]:
    return list(_arguments.items(patterns, what)) if _arguments.is_many(patterns) else [patterns]


@dataclass(frozen=True)
class Query:
    """It is compiled once in each process."""

    # Each with whether it is a regular expression.
    patterns: list[tuple[bytes, bool]]
    ignore_case: bool
    whole_words: bool
    edits: int

    @classmethod
    def of(
        cls,
        patterns: Iterable[object],
        steps: tuple[str, ...],
        ignore_case: bool,
        whole_words: bool,
        regex: bool,
        edits: int = 0,
    ) -> "Query":
        def spelled(number: int, pattern: object) -> tuple[bytes, bool]:
            if isinstance(pattern, re.Pattern):
                pattern = _in_rust_syntax(pattern)
            elif not regex:
                return exact(pattern, steps, f"pattern {number}"), False
            # An expression cannot be changed as a text is, but it can ignore case.
            return b"(?i)" * ("case" in steps) + exact(pattern, (), f"pattern {number}"), True

        if not 0 <= operator.index(edits) <= 3:
            raise ValueError(f"edits must be from 0 to 3, not {edits}")
        checked = [spelled(number, pattern) for number, pattern in enumerate(patterns)]
        query = cls(checked, bool(ignore_case), bool(whole_words), int(edits))
        if not query.is_exact:
            _ = query.compiled
        return query

    @functools.cached_property
    def is_exact(self) -> bool:
        has_options = self.ignore_case or self.whole_words or self.edits
        return not has_options and not any(is_regex for _, is_regex in self.patterns)

    @functools.cached_property
    def compiled(self) -> Patterns:
        return Patterns(self.patterns, self.ignore_case, self.whole_words, self.edits)

    def __reduce__(self) -> tuple[Any, ...]:
        return Query, (self.patterns, self.ignore_case, self.whole_words, self.edits)
