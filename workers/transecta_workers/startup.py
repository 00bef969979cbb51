"""Starting a process so that it runs quickly."""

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


def keep_freed_memory() -> None:
    """Make the allocator keep the memory of freed arrays for the next ones, up to about 60 MB.

    In a new process, glibc returns that memory to the system at once, and the next array faults it in again page by
    page. It raises its thresholds to the size of the largest block that was freed, up to 32 MB: see `M_MMAP_THRESHOLD`
    in mallopt(3). With any other allocator this does nothing.
    """
    bytes(31 << 20)
