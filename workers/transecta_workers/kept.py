"""What a process keeps in memory for a while, so that its next task need not load or fit it again."""

import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
UNUSED_SECONDS = 300


class Kept:
    """The `most` values that were used last, unless that was long ago. One thread uses them at a time."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._values: dict[Hashable, tuple[float, Any]] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """The value with this key, which is made if it is not there."""
        found, since = self._values.pop(key, None), time.monotonic() - UNUSED_SECONDS
        others = [(other, entry) for other, entry in self._values.items() if entry[0] > since]
        self._values = dict(others[max(len(others) + 1 - self._most, 0) :])
        del others  # Before a large value is made, those that it replaces must be freed.
        value: T = found[1] if found else make()
        self._values[key] = time.monotonic(), value
        return value

    def keep_only(self, wanted: Callable[[Hashable], bool]) -> None:
        """Forget the values whose keys are not wanted."""
        self._values = {key: entry for key, entry in self._values.items() if wanted(key)}
