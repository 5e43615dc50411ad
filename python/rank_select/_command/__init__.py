"""The command `rank-select-corpus`. `arguments` parses, `actions` works, and `output` writes."""

import os
import sys
import warnings
from collections.abc import Sequence

from . import actions, arguments, output

# As grep's, and as a shell reports the two signals.
FOUND, NOT_FOUND, FAILED, INTERRUPTED, PIPE_CLOSED = 0, 1, 2, 130, 141


def main(words: Sequence[str] | None = None) -> int:
    options = arguments.parse(words)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: output.tell(f"warning: {message}")
            is_found = actions.run(options, output.Output(options.json, sys.stdout.buffer))
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        # Python's own status for an exception would say that nothing was found.
        is_system = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}" if is_system else str(error)  # type: ignore[attr-defined]
        output.tell(f"error: {message or type(error).__name__}")
        return FAILED
    return FOUND if is_found else NOT_FOUND
