"""The code, severity and field of each warning.

Warnings are written, passed on and stored as plain sentences. The two catalogues beside this file recognise each by a
phrase of its own, and tests/core/test_notices.py holds them and the source to each other.
"""

import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal, get_args

Severity = Literal["grave", "caution", "note"]
GENERAL = "general"
_DATA_INPUTS = ("pilot", "scenarios", "survey", "layer", "trees")
"""What a warning concerns where the process lacks its own input, as when a design repeats its pilot's warnings."""


@dataclass(frozen=True, kw_only=True)
class Notice:
    """A warning, with what a program needs to act on it."""

    code: str
    """The kind of warning. It stays the same when the text is reworded."""
    severity: Severity
    """`grave` if the result may be far out, `caution` if it needs checking, and `note` if it says what was done."""
    field: str | None
    """What it concerns: `inputs.…` of the job, or `options.…` or the `files` of an upload."""
    title: str
    """The matter in a few words."""
    text: str
    """The sentence in `warnings`."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    """An entry of a catalogue."""

    code: str
    of_upload: bool
    severity: Severity
    fields: list[str]
    title: str
    phrases: list[str]

    def field(self, text: str, inputs: Collection[str]) -> str | None:
        """The field that a warning of this kind concerns, in a job with those `inputs`."""
        if self.of_upload:
            return f"options.{self.fields[0]}" if self.fields else "files"
        path = next((path for path in (*self.fields, *_DATA_INPUTS) if path.partition(".")[0] in inputs), None)
        if path and path.startswith("detection") and text.startswith("Point counts: "):
            path = f"point_{path}"
        return path and f"inputs.{path}"


@cache
def kinds() -> tuple[Kind, ...]:
    """Every kind of warning."""
    return tuple(
        Kind(code=code, of_upload=name == "uploads", **entry)
        for name in ("uploads", "analyses")
        for code, entry in tomllib.loads((files(__name__) / f"{name}.toml").read_text(encoding="utf-8")).items()
    )


def kind_of(text: str) -> Kind | None:
    """The kind whose phrase comes first in the text."""
    found = [(text.find(phrase), kind) for kind in kinds() for phrase in kind.phrases if phrase in text]
    return min(found, key=lambda pair: pair[0])[1] if found else None


def notice(text: str, inputs: Collection[str] = ()) -> Notice:
    """A warning of an upload, or of a job with those `inputs`. One in another release's words is `general`."""
    if (kind := kind_of(text)) is None:
        return Notice(code=GENERAL, severity="caution", field=None, title="Check this", text=text)
    return Notice(code=kind.code, severity=kind.severity, field=kind.field(text, inputs), title=kind.title, text=text)


def with_notices(document: Mapping[str, Any]) -> dict[str, Any]:
    """An upload's description or a job's summary, with a notice for each warning if it has none yet."""
    if "notices" in document:
        return dict(document)
    inputs = document.get("provenance", {}).get("inputs", ())
    return {**document, "notices": [vars(notice(text, inputs)) for text in document["warnings"]]}


def gravest_first(warnings: Iterable[str]) -> list[str]:
    """The warnings by their severity, and otherwise in their order."""
    return sorted(warnings, key=lambda text: get_args(Severity).index(notice(text).severity))
