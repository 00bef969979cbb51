"""Starting a process quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading() -> Iterator[None]:
    """For the imports at a process's start, a third of whose time would go to searching them for garbage.

    What they made lasts as long as the process, so later collections skip it too.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
