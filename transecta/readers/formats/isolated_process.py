"""Run as a script by `isolation`: give the bytes on standard input to the `main` of another script, under a ceiling.

Arguments: bytes of memory, seconds, the other script's path, and the further arguments of its `main`.
"""

import contextlib
import faulthandler
import runpy
import sys
from pathlib import Path

SPARE_BYTES = 150 << 20
OUT_OF_MEMORY = 3


def _cap_memory(size: int) -> None:
    """Allow so much more than the interpreter and the parser's libraries have taken. `isolation` watches too."""
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, ValueError, OSError):
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            pages = int(Path("/proc/self/statm").read_bytes().split()[0])
            resource.setrlimit(resource.RLIMIT_AS, (size + pages * resource.getpagesize() + SPARE_BYTES,) * 2)


if __name__ == "__main__":
    memory, seconds, script, *arguments = sys.argv[1:]
    faulthandler.dump_traceback_later(float(seconds), exit=True)  # For when nobody is left to end it.
    main, content = runpy.run_path(script)["main"], sys.stdin.buffer.read()
    _cap_memory(int(memory) + len(content))
    try:
        main(content, *arguments)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
