"""`python -m rank_select` is the command `rank-select-corpus`."""

import sys

from ._command import main

if __name__ == "__main__":
    sys.exit(main())
