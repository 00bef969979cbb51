"""A programme and an edition as the API gives them. An edition is one table, with what needs a look first."""

from datetime import datetime
from functools import partial
from typing import Any, Literal

from sqlalchemy import Connection

from transecta_models import editions, jobs, keys, programmes, versions
from transecta_models.database import Record
from transecta_models.editions import VERDICTS, Edition, EventKind
from transecta_service.programmes.plan import Analysis, LeftOut
from transecta_service.programmes.results import FIRST, EditionRun, Findings, edition_run
from transecta_workers.documents import Document, Link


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
    table = [edition_run(run, found(run), found(before.get((run.analysis, run.value))), bool(earlier)) for run in shown]
    for run, shown_run in zip(shown, table, strict=True):
        if run.finest_cell and not owner and run.status == "failed":  # The reason may name a place.
            shown_run.message = "The analysis could not be done."
    events = edition.events if owner else ()
    return EditionDocument(
        **dict(edition_head(connection, edition, base, owner=owner)) | {"previous": earlier and earlier.row.id},
        previous_number=earlier.row.number if earlier else None,
        runs=sorted(table, key=lambda run: [reason not in run.attention for reason in FIRST]),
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
