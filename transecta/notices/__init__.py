"""Warnings as data. Each is made where its fact is known, with a code from one of the catalogues beside this file.

Nothing reads meaning out of a warning's sentence, so it can be reworded without touching anything else.
"""

import tomllib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, reduce
from importlib.resources import files
from typing import Any, Literal, Self

Severity = Literal["grave", "caution", "note"]
SEVERITY_NAMES: dict[str, str] = {"grave": "Serious", "caution": "Check", "note": "Note"}
"""What people are shown for each severity, the gravest first."""
GENERAL = "general"
_DATA_INPUTS = ("pilot", "scenarios", "survey", "layer", "trees")
"""What a warning concerns where the process lacks its own input, as when a design repeats its pilot's warnings."""


@dataclass(frozen=True)
class Fix:
    """One change that would mend what a warning or a refusal reports."""

    title: str
    """The change in a few words, as on a button."""
    patch: dict[str, Any]
    """A JSON merge patch (RFC 7396) of the upload's options or of the job's inputs."""

    def moved(self, places: Mapping[str, str]) -> "Fix | None":
        """The fix of a part whose inputs have these paths in the whole. None if it changes one that has no path."""
        if not self.patch.keys() <= places.keys():
            return None
        patch: dict[str, Any] = {}
        for name, value in self.patch.items():
            *outer, last = places[name].split(".")
            reduce(lambda part, key: part.setdefault(key, {}), outer, patch)[last] = value
        return Fix(self.title, patch)


def moved_field(fields: Iterable[str | None], places: Mapping[str, str]) -> str:
    """The path in the whole of the first of a part's `fields` that has one there, or else the first of `places`."""
    parts = (field.partition(".") for field in fields if field)
    return next((places[name] + dot + rest for name, dot, rest in parts if name in places), next(iter(places.values())))


@dataclass(frozen=True)
class Origin:
    """The upload or the earlier job from which a result has taken over a warning."""

    kind: Literal["survey", "layer", "job"]
    id: str
    process: str | None = None
    """The process of an earlier job."""


@dataclass(frozen=True, kw_only=True)
class NoticeDocument:
    """A warning or a refusal, with what a program needs to act on it."""

    code: str
    """Its kind. This stays the same when the text is reworded."""
    severity: Severity
    """`grave` if the result may be far out, `caution` if it needs checking, and `note` if it says what was done."""
    field: str | None
    """What it concerns: `inputs.…` of the job, or `options.…` or the `files` of an upload."""
    title: str
    """The matter in a few words."""
    text: str
    """The sentence in `warnings`."""
    subject: str | None = None
    """The species, stratum, zone, time or file that it concerns. Null if it concerns the whole."""
    fix: Fix | None = None
    """A change that would mend it: of the options if it is an upload's warning, and otherwise of the inputs."""
    origin: Origin | None = None
    """Where it arose, if not in this job."""
    context: str = ""
    """The words with which the text begins, where they only say which part of the work it is about."""
    question: str | None = None
    """Where only the uploader can know what a column means. `fix` answers yes. To answer no, add the `subject` to
    the option `confirmed_values`."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    """An entry of a catalogue."""

    catalogue: str
    title: str
    severity: Severity = "grave"
    fields: Sequence[str] = ()
    question: str | None = None
    answered_by: str | None = None
    """The input with which a job settles what an upload left open."""


@cache
def kinds() -> dict[str, Kind]:
    """Every kind of warning and of refusal, by its code."""
    return {GENERAL: Kind(catalogue="", title="Check this", severity="caution")} | {
        code: Kind(catalogue=name, **entry)
        for name in ("uploads", "analyses", "refusals")
        for code, entry in tomllib.loads((files(__name__) / f"{name}.toml").read_text(encoding="utf-8")).items()
    }


class Notice(str):
    """A warning. It is its sentence, and it also has a `code`, a `severity`, a `subject` and a `fix`.

    Formatting or joining it gives a plain string. To say which part of a larger analysis it concerns, use `about`.

    >>> warning = Notice("few-sightings", "There are only 12 sightings.").about("For wren: ", "wren")
    >>> warning, warning.severity, warning.subject
    ('For wren: There are only 12 sightings.', 'caution', 'wren')
    """

    code: str
    subject: str | None
    fix: Fix | None
    field: str | None
    context: str

    def __new__(
        cls, code: str, text: str, *, subject: object = None, fix: Fix | None = None, field: str | None = None
    ) -> Self:
        """`subject` is a name or several. `field` is the setting that it concerns, if not the one in the catalogue."""
        notice = super().__new__(cls, text)
        notice.code, notice.subject, notice.fix, notice.field, notice.context = code, named(subject), fix, field, ""
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type, handler: Any) -> Any:
        return handler(str)

    @classmethod
    def of(cls, warning: str | Mapping[str, Any]) -> "Notice":
        """From a notice's document. A plain sentence, such as a program may add to a survey, has the general code."""
        if isinstance(warning, str):
            return warning if isinstance(warning, Notice) else cls(GENERAL, warning)
        fix = warning.get("fix") and Fix(**warning["fix"])
        field = (warning["field"] or "").partition(".")[2] or None
        return cls(warning["code"], warning["text"], subject=warning.get("subject"), fix=fix, field=field)

    @property
    def severity(self) -> Severity:
        """`grave` if the result may be far out, `caution` if it needs checking, `note` if it says what was done."""
        return kinds()[self.code].severity

    def about(self, context: str, subject: object = None, **changes: Any) -> "Notice":
        """The warning of one part as a warning of the whole: after the words `context`, and about `subject` too.

        Give `field` and `fix` anew, or as None, where the whole has other settings than the part.
        """
        subjects = " / ".join(dict.fromkeys(filter(None, (named(subject), self.subject)))) or None
        changes = {"subject": subjects, "fix": self.fix, "field": self.field, **changes}
        notice = Notice(self.code, context + self, **changes)
        notice.context = context + self.context
        return notice

    def moved(self, context: str, places: Mapping[str, str]) -> "Notice":
        """As `about`, for a part whose inputs have other paths in the whole, as in `{"filter": "pilot.filter"}`."""
        field = moved_field((self.field, *kinds()[self.code].fields), places)
        return self.about(context, field=field, fix=self.fix and self.fix.moved(places))

    def document(self, inputs: Collection[str] = ()) -> dict[str, Any]:
        """Its `NoticeDocument` as JSON has it, for an upload or for a job that has those `inputs`."""
        kind = kinds()[self.code]
        paths = [*filter(None, [self.field]), *kind.fields]
        field: str | None = f"options.{paths[0]}" if paths else "files"
        if kind.catalogue != "uploads":
            had = (path for path in (*paths, *_DATA_INPUTS) if kind.catalogue and path.partition(".")[0] in inputs)
            field = next((f"inputs.{path}" for path in had), None)
        own = {name: getattr(self, name) for name in ("code", "severity", "subject", "fix", "context")}
        return asdict(NoticeDocument(**own, title=kind.title, field=field, text=str(self), question=kind.question))


def named(subject: object) -> str | None:
    """A name, or several, as the `subject` of a notice."""
    if isinstance(subject, Iterable) and not isinstance(subject, str):
        return ", ".join(map(str, subject)) or None
    return None if subject is None else str(subject)


def merged(document: Any, patch: Any) -> Any:
    """A JSON document after a merge patch (RFC 7396), in which null removes a field.

    >>> merged({"units": {"area": "ha", "effort": "m"}, "crs": "local"}, {"units": {"effort": "km"}, "crs": None})
    {'units': {'area': 'ha', 'effort': 'km'}}
    """
    if not isinstance(patch, Mapping):
        return patch
    old = document if isinstance(document, Mapping) else {}
    new = {name: merged(old.get(name), value) for name, value in patch.items()}
    return {name: value for name, value in {**old, **new}.items() if patch.get(name, ...) is not None}


def gravest_first(notices: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """The documents of notices by their severity, and otherwise in their order."""
    return sorted(notices, key=lambda notice: list(SEVERITY_NAMES).index(notice["severity"]))
