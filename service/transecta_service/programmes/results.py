"""What each run of an edition found, beside the same run of the previous edition, and why it needs a look."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection

from transecta.estimates import Estimate
from transecta.notices import NoticeDocument
from transecta_models import jobs
from transecta_models.database import Record
from transecta_service.publishing.view import View, unplaced
from transecta_workers.documents import Document, Status, failure
from transecta_workers.headlines import headline

Attention = Literal["no result", "grave warning", "verdict changed", "outside last interval", "declining", "new"]
FIRST: tuple[Attention, ...] = ("no result", "verdict changed", "outside last interval", "declining", "grave warning")
_REMEMBERED = 5000


class RunFigure(Document):
    """The estimate that a job's result leads with."""

    estimate: float | None
    se: float | None
    cv: float | None
    lower: float | None
    upper: float | None
    quantity: str
    of: str
    """Its other labels, such as its stratum or its time."""
    unit: str
    confidence_level: float | None


class RunTrend(Document):
    """What a trend shows."""

    direction: Literal["declining", "increasing", "uncertain"]
    rate: Estimate | None
    """The factor by which the density or the index changes in one unit of time."""
    latest: RunFigure | None
    """The density or the index at the last time."""
    conclusion: str


class EditionRun(Document):
    """One job of an edition, beside the same run of the previous edition."""

    analysis: str
    value: str | None
    """The species or other value, where the analysis has a run for each."""
    jobID: str
    processID: str
    status: Status
    message: str
    """The job's current step, or the reason for its failure."""
    sightings: int | None
    """The value's sightings, before any truncation; in a survey of counts, its animals."""
    shared_detection: bool
    """Whether it is a rare value that shares its detection function."""
    estimate: RunFigure | None = None
    trend: RunTrend | None = None
    previous: RunFigure | None = None
    """The estimate of the previous edition."""
    previous_trend: RunTrend | None = None
    change: float | None = None
    """The estimate over the previous one, where they are of the same quantity. 1 is no change."""
    changed: bool | None = None
    """Whether any of its estimates or intervals differs from the previous edition's. Null if either is lacking."""
    settings_changed: list[str] = []  # noqa: RUF012
    """The inputs that differ from the previous edition's. A change may then come from them, and not from the data."""
    notices: list[NoticeDocument] = []  # noqa: RUF012 (pydantic copies it)
    """Its grave notices, or the reasons why it was refused."""
    attention: list[Attention] = []  # noqa: RUF012
    """Why it needs a look."""


@dataclass(frozen=True)
class _Found:
    estimate: RunFigure | None = None
    trend: RunTrend | None = None
    notices: tuple[dict[str, Any], ...] = ()
    numbers: tuple[float, ...] = ()
    """All of its estimates with their intervals. A trend's rate can stay the same while its densities change."""
    inputs: dict[str, Any] = field(default_factory=dict)


class Findings:
    """What the finished jobs found. A result never changes, and an edition is asked for again and again as it runs."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, float | None], _Found] = OrderedDict()
        self._lock = threading.Lock()

    def of(self, connection: Connection, workspace: str, run: Record | None, *, owner: bool) -> _Found:
        """Nothing, unless the run has succeeded or failed."""
        if run is None or run.status not in ("successful", "failed"):
            return _Found()
        key = run.job, None if owner else run.finest_cell
        with self._lock:
            found = self._kept.pop(key, None)
        if found is None:
            view = View(connection, jobs.get(connection, workspace, run.job), owner)
            key, found = (run.job, view.finest_cell), _read(view)
        with self._lock:
            self._kept[key] = found
            if len(self._kept) > _REMEMBERED:
                self._kept.popitem(last=False)
        return found


def _read(view: View) -> _Found:
    if (job := view.job).status == "failed":
        causes = failure(view.connection, job, "")["notices"]
        return _Found(notices=tuple(unplaced(causes) if view.finest_cell else causes))
    if job.status != "successful":
        return _Found()
    summary = view.summary()
    lead = headline(summary, view.load("estimates"))
    estimate = RunFigure(**asdict(lead.value), **lead.model_dump(include=set(RunFigure.model_fields))) if lead else None
    trend = _trend(summary, lead.confidence_level if lead else None)
    table = view.load("estimates").data.filter(["estimate", "lower", "upper"])
    numbers = (
        *table.to_numpy(float, na_value=np.nan).ravel(),
        *([trend.latest.estimate or 0] if trend and trend.latest else []),
    )
    grave = tuple(one for one in summary["notices"] if one["severity"] == "grave")
    return _Found(estimate, trend, grave, numbers, jobs.document(view.connection, job.id, "inputs"))


def _trend(summary: dict[str, Any], level: float | None) -> RunTrend | None:
    """That of a series of densities or of totals; or of an index, with the wider of its two kinds of interval."""
    if "direction" not in summary or "times" not in summary:
        return None
    last = summary["times"][-1]
    name = next(name for name in ("wide_index", "density", "abundance") if last.get(name))
    quantity = name.removeprefix("wide_")
    about = {"quantity": quantity, "of": last["time"], "unit": summary["units"].get(quantity, "individuals")}
    return RunTrend(
        direction=summary["direction"],
        rate=summary.get("wide_rate", summary["rate"]),
        conclusion=summary["conclusion"],
        latest=RunFigure(**last[name], **about, confidence_level=level),
    )


def edition_run(run: Record, now: _Found, before: _Found, has_previous: bool) -> EditionRun:
    """One row of the edition's table."""
    change = changed = None
    if now.estimate and before.estimate:
        new, old = now.estimate, before.estimate
        is_alike = len(now.numbers) == len(before.numbers)
        changed = not (is_alike and np.allclose(now.numbers, before.numbers, rtol=1e-9, atol=0, equal_nan=True))
        if (new.quantity, new.unit) == (old.quantity, old.unit) and new.estimate is not None and old.estimate:
            change = new.estimate / old.estimate
    return EditionRun(
        **{name: getattr(run, name) for name in ("analysis", "value", "status", "message", "sightings")},
        jobID=run.job,
        processID=run.process,
        shared_detection=run.shared,
        estimate=now.estimate,
        trend=now.trend,
        previous=before.estimate,
        previous_trend=before.trend,
        change=change,
        changed=changed,
        settings_changed=_settings_changed(now.inputs, before.inputs) if changed else [],
        notices=list(now.notices),  # type: ignore[arg-type]
        attention=list(_attention(run, now, before, change is not None, has_previous)),
    )


def _settings_changed(now: dict[str, Any], before: dict[str, Any]) -> list[str]:
    """An input that only one release of Transecta has is no change, and nor is the survey's version."""

    def differ(new: Any, old: Any) -> bool:
        if isinstance(new, dict) and isinstance(old, dict):
            return any(differ(new[name], old[name]) for name in new.keys() & old.keys())
        if isinstance(new, list) and isinstance(old, list):
            return len(new) != len(old) or any(map(differ, new, old))
        return bool(new != old)

    return [
        name
        for name, new in now.items()
        if name != "survey"
        and name in before
        and (new != before[name] if name in ("filter", "target") else differ(new, before[name]))
    ]


def _attention(run: Record, now: _Found, before: _Found, alike: bool, has_previous: bool) -> Iterator[Attention]:
    if run.status in ("failed", "dismissed"):
        yield "no result"
    elif now.notices:
        yield "grave warning"
    if now.trend and before.trend and now.trend.direction != before.trend.direction:
        yield "verdict changed"
    value, old = (now.estimate and now.estimate.estimate) or 0, before.estimate
    if alike and old and old.lower is not None and old.upper is not None and not old.lower <= value <= old.upper:
        yield "outside last interval"
    if now.trend and now.trend.direction == "declining":
        yield "declining"
    if has_previous and now.estimate and not before.estimate:
        yield "new"
