"""How to apply the fix of a warning or a refusal in a shell: by changing a request file, or by adding flags."""

import json
import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal

from transecta.errors import Refusal

Place = Literal["inputs", "main file", "other file"]
"""What a fix changes: the job's inputs, the options of the survey or of the samples, or those of a further layer."""
Advice = Callable[[Mapping[str, Any], Place | None], list[str]]
"""Gives a sentence on applying a fix, and then any lines that are to be copied whole."""


def in_request(fix: Mapping[str, Any], place: Place | None) -> list[str]:
    """The advice for someone who has a request file."""
    changes = [
        f"leave out `{'.'.join(path)}`"
        if value is None
        else f"set `{'.'.join(path)}` to {json.dumps(value, ensure_ascii=False)}"
        for path, value in _changes(fix["patch"])
    ]
    where = {None: "the request", "inputs": "the request's `inputs`"}.get(place, "the upload's `options`")
    return [f"Fix: {fix['title']}. In {where}, {', and '.join(changes)}."]


def with_flags(fix: Mapping[str, Any], place: Place | None) -> list[str]:
    """The advice for someone who has typed a command of one line."""
    if place == "other file":  # No flag reaches its options.
        return in_request(fix, place)
    changes = [(".".join(step.replace(".", r"\.") for step in path), value) for path, value in _changes(fix["patch"])]
    flag = "--set" if place == "inputs" else "--read"
    added = [f"{flag} {shlex.quote(f'{name}={_as_typed(value)}')}" for name, value in changes if value is not None]
    steps = [f"leave out the flag that sets `{name}`" for name, value in changes if value is None]
    if not added:
        return [f"Fix: {fix['title']}. To do so, {', and '.join(steps)}."]
    return [f"Fix: {fix['title']}. To do so, {', and '.join([*steps, 'add this to the command'])}:", " ".join(added)]


def place_of(notice: Mapping[str, Any], summary: Mapping[str, Any]) -> Place:
    """What the fix of one of a summary's notices changes."""
    if not (origin := notice["origin"]):
        return "inputs"
    first = next(iter(summary["provenance"]["uploads"]), None)
    return "main file" if origin["kind"] == "survey" or origin["id"] == first else "other file"


@contextmanager
def advising(advice: Advice, place: Place) -> Iterator[None]:
    """Add the advice on each fix of a refusal to the error, as a note."""
    try:
        yield
    except Refusal as error:
        fixes = (vars(problem.fix) for problem in error.problems if problem.fix)
        for note in dict.fromkeys("\n".join(advice(fix, place)) for fix in fixes):
            error.add_note(note)
        raise


def _changes(patch: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in patch.items():
        if isinstance(value, Mapping) and value:
            yield from _changes(value, (*path, name))
        else:
            yield (*path, name), value


def _as_typed(value: Any) -> str:
    """Text stands bare, unless the flag would then read it as JSON."""
    if isinstance(value, str):
        try:
            json.loads(value)
        except ValueError:
            return value
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
