"""Run as a script by `isolation`: give the bytes on standard input to the `main` of another script, under a ceiling.

Arguments: bytes of memory, the other script's path, and the further arguments of its `main`.
"""

import contextlib
import runpy
import sys
from pathlib import Path

_SPARE_BYTES = 150 << 20
OUT_OF_MEMORY = 3


def _cap_memory(size: int) -> None:
    """Allow so much more than the interpreter and the parser's libraries have taken."""
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        usage = Path("/proc/self/statm")
        taken = int(usage.read_text().split()[0]) * resource.getpagesize() if usage.exists() else _SPARE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (size + taken + _SPARE_BYTES,) * 2)


if __name__ == "__main__":
    memory, script, *arguments = sys.argv[1:]
    main, content = runpy.run_path(script)["main"], sys.stdin.buffer.read()
    _cap_memory(int(memory) + len(content))
    try:
        main(content, *arguments)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
