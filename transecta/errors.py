"""What Transecta raises. Every message is written for the person who sent the data."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from transecta.notices import Fix, NoticeDocument, kinds, moved_field, named


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, and where it is."""

    message: str
    """What is wrong, as a sentence."""
    remedy: str | None = None
    """What to do about it, as a sentence."""
    file: str | None = None
    """The file's name."""
    row: int | None = None
    """The row as a spreadsheet numbers it, or the feature's position counted from 1."""
    column: str | None = None
    """The column's header."""
    field: str | None = None
    """The request's field, such as `detection.truncation`."""
    code: str = "invalid-input"
    """Its kind, which stays the same when the message is reworded."""
    subject: str | None = None
    """The species, stratum, zone or time that it concerns."""
    fix: Fix | None = dataclasses.field(default=None, hash=False)
    """A change of the options or the inputs that would mend it."""

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f"column '{self.column}'"
        place = ", ".join(part for part in (self.field, self.file, row, column) if part)
        text = f"{self.message} {self.remedy}" if self.remedy else self.message
        return f"{place}: {text}" if place else text

    def document(self) -> dict[str, Any]:
        """Its `NoticeDocument` as JSON has it. The field is the problem's own."""
        text, title = " ".join(filter(None, (self.message, self.remedy))), kinds()[self.code].title
        about = {"field": self.field, "subject": self.subject or self.file, "fix": self.fix}
        return asdict(NoticeDocument(code=self.code, severity="grave", title=title, text=text, **about))  # type: ignore[arg-type]


class TransectaError(Exception):
    """The base of every error whose message can be shown to a user as it is."""


class Refusal(TransectaError):
    """No answer is given. `problems` lists each cause."""

    usual_code = "invalid-input"

    def __init__(
        self,
        message: str,
        remedy: str | None = None,
        *,
        file: str | None = None,
        row: int | None = None,
        column: str | None = None,
        field: str | None = None,
        code: str | None = None,
        subject: object = None,
        fix: Fix | None = None,
    ) -> None:
        super().__init__(message)
        row, code = None if row is None else int(row), code or self.usual_code
        self.problems: tuple[Problem, ...] = (
            Problem(message, remedy, file, row, column, field, code, named(subject), fix),
        )

    @property
    def code(self) -> str:
        """The kind of its first cause."""
        return self.problems[0].code

    def about(self, context: str = "", **changes: Any) -> Self:
        """The error of one part as one of the whole: after the words `context`, and with a new `field` or the like."""
        return self.of(replace(one, message=context + one.message, **changes) for one in self.problems)

    def moved(self, context: str, places: Mapping[str, str]) -> Self:
        """As `about`, for a part whose inputs have other paths in the whole, as in `{"filter": "pilot.filter"}`."""
        return self.of(
            replace(one, field=moved_field([one.field], places), fix=one.fix and one.fix.moved(places))
            for one in self.about(context).problems
        )

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        """One error for several problems found together."""
        found = tuple(problems)
        error = cls(found[0].message)
        error.problems = found
        return error

    def __str__(self) -> str:
        shown = " ".join(str(problem) for problem in self.problems[:5])
        more = len(self.problems) - 5
        return f"{shown} ({more} more.)" if more > 0 else shown


class InputError(Refusal, ValueError):
    """A file or a setting cannot be used. `problems` lists each cause."""


class LimitError(InputError):
    """An input is larger than a limit in `transecta.limits` allows."""

    usual_code = "past-limit"


class AnalysisError(Refusal):
    """The inputs are well formed, but no trustworthy answer can be computed from them."""

    usual_code = "analysis-failed"


def require_one_of(value: str, allowed: Sequence[str], field: str) -> None:
    """Refuse a setting that is none of its choices."""
    if value not in allowed:
        raise InputError(f"'{value}' is not one of {', '.join(allowed)}.", field=field, code="setting-invalid")
