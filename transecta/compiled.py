"""Compiling loops with numba, and keeping the result on disk only for the code that it was made from.

numba compiles a function again when its own file changes. It does not when a function or a constant that it takes from
another file changes, so after an upgrade it would run the old code without a word.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

from transecta.version import __version__


@cache
def fingerprint() -> str:
    """Changes with the version, and with every file of the library that holds a kernel."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(__version__.encode() + b"".join(one for one in sources if b"@kernel(" in one)).hexdigest()[:8]


def kernel(**options: Any) -> Callable[[Any], Any]:
    """numba's `njit` with these further options, cached on disk and free of Python's global lock."""

    def compiled(function: Any) -> Any:
        function.__qualname__ += f"_{fingerprint()}"  # numba names the files in its cache by this.
        return njit(cache=True, nogil=True, **options)(function)

    return compiled
