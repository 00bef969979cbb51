"""A programme and an edition as the API gives them. An edition is one table, with what needs a look first."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import partial
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection

from transecta.estimates import Estimate
from transecta.notices import NoticeDocument
from transecta_models import editions, jobs, keys, programmes, versions
from transecta_models.database import Record
from transecta_models.editions import VERDICTS, Edition, EventKind
from transecta_service.programmes.plan import Analysis, LeftOut
from transecta_service.publishing.view import View, unplaced
from transecta_workers.documents import Document, Link, Status, failure
from transecta_workers.headlines import headline

Attention = Literal["no result", "grave warning", "verdict changed", "outside last interval", "declining", "new"]
_FIRST: tuple[Attention, ...] = ("no result", "verdict changed", "outside last interval", "declining", "grave warning")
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


class Event(Document):
    """Something that was done with an edition."""

    kind: EventKind
    author: str | None
    """The name of the key that did it. A service without keys does not know who it was."""
    created: datetime
    text: str | None
    """The reason, or the review's text."""
    details: dict[str, Any]


class Review(Document):
    """A comment, an approval or a rejection."""

    verdict: Literal["approve", "reject", "comment"]
    text: str
    author: str | None
    created: datetime
    current: bool
    """Whether it was given on the results as they are now. It is false once a run has been done again."""


class Ending(Document):
    """Why an edition no longer stands."""

    reason: str
    created: datetime
    edition: str | None = None
    """The edition that supersedes it."""


class Publication(Document):
    """What readers are told of a published edition."""

    title: str
    description: str
    licence: str | None
    contact: str | None
    creator: str | None
    citation: str | None
    species: list[str] | None
    period: str | None
    extent: list[float] | None
    """This and the four before it are as they were given. The edition's record in the catalogue has them filled in."""
    finest_cell: float | None
    finest_cells: dict[str, float]
    supersedes: str | None
    created: datetime
    withdrawn: Ending | None
    superseded: Ending | None


class EditionHead(Document):
    """An edition without its runs."""

    id: str
    number: int
    """Its place among the programme's editions."""
    status: editions.Status
    cancelled: bool
    """Whether it is a draft that lacks results because it was cancelled."""
    rejected: bool
    """Whether it is a draft whose results, as they are now, have been rejected."""
    progress: int
    """Percent done."""
    counts: dict[str, int]
    """How many of its runs have each status."""
    programme: str
    """The id of the version of the programme that it ran."""
    name: str
    """The programme's name."""
    survey: str
    """The id of the version of the survey that it ran on."""
    survey_version: int | None
    newest_survey_version: int | None
    """If this is greater than `survey_version`, the survey has been changed since."""
    previous: str | None
    """The edition that it is compared with: the last one that was neither cancelled nor withdrawn. Once it is
    published, that is the last one published before it."""
    created: datetime
    author: str | None
    reason: str | None
    publication: Publication | None
    links: list[Link]


class EditionDocument(EditionHead):
    """An edition. Outside its workspace it has no names, reviews or events, and once withdrawn no runs."""

    previous_number: int | None
    """The number of the edition that it is compared with."""
    runs: list[EditionRun]
    """Those that need a look come first."""
    left_out: list[LeftOut]
    reviews: list[Review]
    events: list[Event]
    independent_review: bool
    """Whether it must be approved by someone who did not run it."""


class ProgrammeDocument(Document):
    """One version of a programme."""

    id: str
    name: str
    survey: str
    analyses: list[Analysis]
    version: int
    previous: str | None
    newest: str
    """The id of its newest version, which is the one that an edition runs."""
    created: datetime
    author: str | None
    reason: str | None
    links: list[Link]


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


def programme_document(row: Record, newest: str, base: str) -> ProgrammeDocument:
    """`newest` is the id of the newest version."""
    address = f"{base}/programmes/{row.id}"
    links = [Link(href=address, rel="self"), Link(href=f"{address}/editions", rel="related", title="Its editions")]
    made = {name: getattr(row, name) for name in ("id", "previous", "created", "author", "reason")}
    return ProgrammeDocument(**row.definition, **made, version=row.number, newest=newest, links=links)


def edition_head(connection: Connection, edition: Edition, base: str, *, owner: bool = True) -> EditionHead:
    """Where an edition stands."""
    row, address = edition.row, f"{base}/editions/{edition.row.id}"
    standing, statuses = versions.standing(connection, row.survey), [run.status for run in edition.runs]
    links = [Link(href=address, rel="self")]
    for name, (title, media_type) in DOWNLOADS.items():
        if owner or (name != "archive" and edition.status == "published"):
            links.append(Link(href=f"{address}/{name}", rel="enclosure", title=title, type=media_type))
    return EditionHead(
        **{name: getattr(row, name) for name in ("id", "number", "programme", "survey", "previous", "created")},
        status=edition.status,
        cancelled=edition.status == "draft" and edition.is_cut_short,
        rejected=edition.status == "draft" and edition.is_rejected,
        progress=sum(run.progress if run.status in jobs.UNFINISHED else 100 for run in edition.runs) // len(statuses),
        counts={status: statuses.count(status) for status in dict.fromkeys(statuses)},
        name=programmes.get(connection, row.workspace, row.programme).definition["name"],
        survey_version=standing["version"],
        newest_survey_version=standing["newest_version"],
        author=row.author if owner else None,
        reason=row.reason if owner else None,
        publication=_publication(edition),
        links=links,
    )


def edition_document(
    connection: Connection, edition: Edition, findings: Findings, base: str, *, owner: bool = True
) -> EditionDocument:
    """An edition with its table. An outsider sees a comparison only with an edition that is published too."""
    row, is_shown = edition.row, owner or edition.status == "published"
    earlier = Edition.get(connection, row.workspace, row.previous) if row.previous else None
    if earlier and not owner and earlier.status != "published":
        earlier = None
    before = {(run.analysis, run.value): run for run in earlier.runs} if earlier else {}
    found = partial(findings.of, connection, row.workspace, owner=owner)
    shown = edition.runs if is_shown else ()
    table = [_run(run, found(run), found(before.get((run.analysis, run.value))), bool(earlier)) for run in shown]
    for run, shown_run in zip(shown, table, strict=True):
        if run.finest_cell and not owner and run.status == "failed":  # The reason may name a place.
            shown_run.message = "The analysis could not be done."
    events = edition.events if owner else ()
    return EditionDocument(
        **dict(edition_head(connection, edition, base, owner=owner)) | {"previous": earlier and earlier.row.id},
        previous_number=earlier.row.number if earlier else None,
        runs=sorted(table, key=lambda run: [reason not in run.attention for reason in _FIRST]),
        left_out=row.left_out if is_shown else [],
        reviews=[
            Review(
                verdict=one.kind,
                text=one.text,
                author=one.author,
                created=one.created,
                current=one.details["results"] == edition.results,
            )
            for one in events
            if one.kind in VERDICTS
        ],
        events=[Event(**{name: getattr(one, name) for name in Event.model_fields}) for one in events],
        independent_review=keys.needs_independent_review(connection, row.workspace),
    )


_OFFICE = "application/vnd.openxmlformats-officedocument"
DOWNLOADS = {
    "report": ("Report for Word", f"{_OFFICE}.wordprocessingml.document"),
    "tables": ("Workbook for Excel", f"{_OFFICE}.spreadsheetml.sheet"),
    "archive": ("Archive of data, requests and results", "application/zip"),
}


def _publication(edition: Edition) -> Publication | None:
    if (described := edition.last("publish")) is None:
        return None
    withdrawn, superseded = (
        event and Ending(reason=event.text, created=event.created, edition=event.details.get("edition"))
        for event in (edition.last("withdraw"), edition.last("supersede"))
    )
    first = next(event for event in edition.events if event.kind == "publish")
    return Publication(**described.details, created=first.created, withdrawn=withdrawn, superseded=superseded)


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


def _run(run: Record, now: _Found, before: _Found, has_previous: bool) -> EditionRun:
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
