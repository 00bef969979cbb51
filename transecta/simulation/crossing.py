"""Crossing a scenario with lists of values."""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from transecta.errors import InputError

Vary = Mapping[str, Sequence[Any] | Mapping[str, Any]]
"""For each field, as a path such as `design.count`: its values, or its values by name."""

_LONGEST_LABEL = 300
_MOST_CHARACTERS = 10_000_000


def combinations(vary: Vary) -> int:
    """How many scenarios each one becomes."""
    return math.prod(len(values) for values in vary.values())


def cross(scenario: Mapping[str, Any], vary: Vary) -> Iterator[dict[str, Any]]:
    """A copy of a scenario, as JSON, for each combination; the last field changes fastest.

    A value replaces the whole of its field, and `design` is set before `design.count`.

    >>> [one["name"] for one in cross({"design": {}}, {"design.count": [5, 10], "analysis": {"true g": "known"}})]
    ['count 5', 'count 10']
    """
    each = len(repr(scenario)) + sum(len(repr(values)) / len(values) for values in vary.values())
    if each * combinations(vary) > _MOST_CHARACTERS:
        raise InputError(
            f"Multiplied out, this scenario would take {each * combinations(vary) / 1e6:,.0f} MB to write down.",
            "Vary fewer values, or upload a long profile or list of hotspots as a raster.",
            field="vary",
            code="past-limit",
        )
    for chosen in itertools.product(*(_labelled(path, values) for path, values in vary.items())):
        settings, crossed = dict(zip(vary, chosen, strict=True)), copy.deepcopy(dict(scenario))
        for path in sorted(settings, key=lambda path: path.count(".")):
            _assign(crossed, path, copy.deepcopy(settings[path][2]))
        varied = {path: setting for path, setting in settings.items() if len(vary[path]) > 1}
        name, labels = crossed.get("name"), crossed.get("labels", {})
        if varied and isinstance(name, str | None) and isinstance(labels, dict):
            words = [name] * bool(name) + [words for _, words, _ in varied.values()]
            crossed["name"] = ", ".join(map(str, words))[:_LONGEST_LABEL]
            crossed["labels"] = labels | {path: label[:_LONGEST_LABEL] for path, (label, _, _) in varied.items()}
        yield crossed


def _labelled(path: str, values: Sequence[Any] | Mapping[str, Any]) -> list[tuple[str, str, Any]]:
    """Each value after its label in a column of its own, and its words in a scenario's name."""
    if isinstance(values, Mapping):
        return [(label, label, value) for label, value in values.items()]
    shared: dict[str, Any] = {}
    if all(isinstance(value, dict) for value in values):
        shared = {key: first for key, first in values[0].items() if all(one.get(key) == first for one in values)}
    labelled = []
    for value in values:
        own = {key: part for key, part in value.items() if key not in shared} if isinstance(value, dict) else value
        labelled.append((_label(own) or "default", _words(path.rpartition(".")[2], own) or "default", value))
    return labelled


def _label(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(_words(key, part) for key, part in value.items())
    if isinstance(value, list):
        return " + ".join(map(_label, value))
    return value if isinstance(value, str) else str(value).lower()


def _words(key: str, value: Any) -> str:
    """Text speaks for itself; a number needs its field's name."""
    return _label(value) if isinstance(value, str | dict) else f"{key} {_label(value)}"


def _assign(scenario: dict[str, Any], path: str, value: Any) -> None:
    place: Any = scenario
    *parents, last = path.split(".")
    for key in parents:
        place = place.setdefault(key, {}) if isinstance(place, dict) else place[_position(place, key, path)]
    place[last if isinstance(place, dict) else _position(place, last, path)] = value


def _position(place: Any, key: str, path: str) -> int:
    if not (isinstance(place, list) and key in map(str, range(len(place)))):
        raise InputError(
            f"The scenario has no field '{path}' to vary.",
            "Give a path such as 'design.count' or 'analysis.candidates.0.key'.",
            field="vary",
            code="setting-unknown",
        )
    return int(key)
