"""The folder in which numba keeps compiled code. This module loads nothing heavy, since every command uses it."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import transecta

LIBRARY = Path(transecta.__file__).parent


@cache
def folder() -> Path:
    """The first that can be written of those that numba tries. Call this before loading the library.

    If there is none, numba would refuse to load. It is then given a private one, which lasts as long as this process.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for candidate in (*([Path(chosen)] if chosen else []), LIBRARY / "__pycache__"):
        if _writable(candidate):
            return candidate

    from numba import config
    from numba.misc.appdirs import AppDirs

    if _writable(of_user := Path(AppDirs(appname="numba", appauthor=False).user_cache_dir)):
        return of_user
    os.environ["NUMBA_CACHE_DIR"] = config.CACHE_DIR = private = tempfile.mkdtemp(prefix="transecta-compiled-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)


def _writable(path: Path) -> bool:
    """Found by trying. Not with `tempfile`, which on Windows retries for hours in a folder that it may not write to."""
    probe = path / f"probe-{os.urandom(8).hex()}"
    try:
        path.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True
