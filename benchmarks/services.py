"""Real services to measure, started as the tests start them: embedded, and on PostGIS and Redis."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

import psutil

from tests.support.servers import Postgres
from tests.support.service import Service

MODES = {"embedded": "Embedded", "postgis": "PostGIS and Redis"}
Row = tuple[str, str, str, bool]
"""The measure, its target, what was found, and whether that meets the target."""


def timed(action: Callable[[], Any]) -> float:
    """The seconds that it takes."""
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def print_table(measured: Mapping[str, Sequence[Row]]) -> None:
    """A Markdown table, with a column for each mode."""
    print("| Measure | Target |", " | ".join(MODES[mode] for mode in measured), "|")
    print("|---" * (2 + len(measured)) + "|")
    for rows in zip(*measured.values(), strict=True):
        print("|", " | ".join([*rows[0][:2], *(found + " (missed)" * (not met) for _, _, found, met in rows)]), "|")


@contextmanager
def running(mode: str, workers: int, **settings: Any) -> Iterator[Service]:
    """A service on an empty store, which writes to disk as it would in earnest."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        postgres = stack.enter_context(closing(Postgres(durable=True))) if mode == "postgis" else None
        yield stack.enter_context(Service(folder, postgres=postgres, workers=workers, **settings))


@contextmanager
def memory_of(processes: list[psutil.Process]) -> Iterator[list[float]]:
    """The megabytes of the largest of these processes, sampled fifty times a second during the enclosed block."""
    samples: list[float] = []
    done = threading.Event()

    def sample() -> None:
        while not samples or not done.wait(0.02):
            with suppress(psutil.NoSuchProcess):
                samples.append(max(process.memory_info().rss for process in processes) / 2**20)

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()
