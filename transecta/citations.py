"""A paragraph on methods, which knows the works that it rests on."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Self


class Methods(str):
    """Sentences on what was done. `cites` holds the keys in citations.toml of the works that describe it.

    Formatting or adding these gives a plain string, which cites nothing: join them with `paragraph`.
    """

    cites: frozenset[str]

    def __new__(cls, text: str, *cites: str) -> Self:
        methods = super().__new__(cls, text)
        methods.cites = frozenset(cites)
        return methods


def paragraph(*parts: str, cites: Iterable[str] = ()) -> Methods:
    """The parts that are not empty, as one paragraph that cites what they cite, and `cites` too.

    >>> sorted(paragraph(Methods("It was resampled.", "efron-1993"), "", "That was all.").cites)
    ['efron-1993']
    """
    return Methods(
        " ".join(filter(None, parts)), *cites, *(key for part in parts for key in getattr(part, "cites", ()))
    )


@cache
def works() -> dict[str, str]:
    """Every work that can be cited, by its key."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def references(methods: str) -> list[str]:
    """The works that a paragraph cites, in alphabetical order."""
    return sorted(works()[key] for key in getattr(methods, "cites", ()))
