"""Editions: the jobs of one run of a programme, and the record of what was done with them.

Events are only ever added, and an edition's status follows from them and from its jobs. Every change first locks the
workspace, as the deletion of a job or an upload does.
"""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal, Self

from sqlalchemy import Connection, delete, exists, insert, or_, select, update

from transecta_models import audit, jobs, keys, versions
from transecta_models.database import Record
from transecta_models.errors import Conflict, NotFound
from transecta_models.idempotency import Attempt
from transecta_models.people import Person
from transecta_models.schema import edition_events, edition_runs, editions, job_inputs, locks, new_id, now, uploads
from transecta_models.schema import jobs as jobs_table

Status = Literal["running", "draft", "approved", "published", "withdrawn"]
EventKind = Literal["start", "cancel", "rerun", "comment", "approve", "reject", "publish", "withdraw", "supersede"]
VERDICTS = ("comment", "approve", "reject")


@dataclass(frozen=True)
class Edition:
    """An edition as it stands."""

    row: Record
    runs: Sequence[Record]
    """Each with its job's process, status, progress, message and finest cell."""
    events: Sequence[Record]

    @classmethod
    def get(cls, connection: Connection, workspace: str | None, id: str, *, or_published: bool = False) -> Self:
        """An edition of this workspace, or one that was ever published."""
        owned = editions.c.workspace == workspace
        published = exists().where(edition_events.c.edition == id, edition_events.c.kind == "publish")
        query = select(editions).where(editions.c.id == id, or_(owned, published) if or_published else owned)
        if (row := connection.execute(query).first()) is None:
            raise NotFound("edition", id)
        job = (jobs_table.c[name] for name in ("process", "status", "progress", "message", "finest_cell"))
        runs = select(edition_runs, *job).join(jobs_table).where(edition_runs.c.edition == id)
        events = select(edition_events).filter_by(edition=id).order_by(edition_events.c.number)
        return cls(row, connection.execute(runs.order_by("position")).all(), connection.execute(events).all())

    @classmethod
    def locked(cls, connection: Connection, workspace: str, id: str) -> Self:
        """The edition, which nobody else can change until the transaction ends."""
        keys.lock_workspace(connection, workspace)
        return cls.get(connection, workspace, id)

    def last(self, *kinds: EventKind) -> Record | None:
        """The latest event of any of these kinds."""
        return next((event for event in reversed(self.events) if event.kind in kinds), None)

    @cached_property
    def results(self) -> str:
        """A digest of its jobs and how they ended. A verdict holds only for the results that it was given on."""
        return hashlib.sha256(" ".join(f"{run.job}:{run.status}" for run in self.runs).encode()).hexdigest()

    @property
    def status(self) -> Status:
        """Where it stands."""
        if public := self.last("publish", "withdraw"):
            return "published" if public.kind == "publish" else "withdrawn"
        if any(run.status in jobs.UNFINISHED for run in self.runs):
            return "running"
        verdict = self.last("approve", "reject")
        holds = verdict and verdict.kind == "approve" and verdict.details["results"] == self.results
        return "approved" if holds else "draft"

    @property
    def is_cut_short(self) -> bool:
        """Whether it was cancelled, and still lacks results for that reason."""
        return self.last("cancel") is not None and any(run.status == "dismissed" for run in self.runs)

    @property
    def is_rejected(self) -> bool:
        """Whether the latest verdict is a rejection of the results as they are now."""
        verdict = self.last("approve", "reject")
        return verdict is not None and verdict.kind == "reject" and verdict.details["results"] == self.results

    def has_author(self, person: Person) -> bool:
        """Whether this person started it or reran a part of it, under any name and with any key that is theirs."""
        made = (event for event in self.events if event.kind in ("start", "rerun"))
        return any(person.may_be(Person(event.author, event.author_identity)) for event in made)

    def require(self, *statuses: Status, otherwise: str) -> None:
        """Refuse what cannot be done with the edition where it stands."""
        if self.status not in statuses:
            state = "a draft" if self.status == "draft" else self.status
            raise Conflict(f"Edition {self.row.number} is {state}. {otherwise}")

    def record(
        self,
        connection: Connection,
        kind: EventKind,
        by: Person,
        text: str | None,
        key: str | None = None,
        **details: Any,
    ) -> None:
        """Add an event, also to the audit log. `key` is the request's idempotency key."""
        who = {"author": by.name, "author_identity": by.identity, "created": now(), "idempotency_key": key}
        number = len(self.events) + 1
        connection.execute(
            insert(edition_events).values(
                edition=self.row.id, number=number, kind=kind, text=text, details=details, **who
            )
        )
        action: audit.Action = "run" if kind == "start" or kind == "rerun" else kind
        noted = {name: value for name, value in details.items() if name != "results"}
        audit.record(connection, self.row.workspace, by, action, "edition", self.row.id, **noted, text=text or None)

    def has_recorded(self, key: str | None) -> bool:
        """Whether the request with this idempotency key was carried out before."""
        return key is not None and any(event.idempotency_key == key for event in self.events)


def add(
    connection: Connection,
    programme: Record,
    survey: str,
    runs: Sequence[dict[str, Any]],
    left_out: list[dict[str, Any]],
    attempt: Attempt,
    by: Person,
    reason: str | None,
) -> str:
    """Store an edition whose jobs have been added. It is compared with the last one that still stands."""
    id, earlier = new_id(), of_programme(connection, attempt.workspace, programme.series)
    previous = next((one.row.id for one in earlier if one.status != "withdrawn" and not one.is_cut_short), None)
    place = {"series": programme.series, "number": earlier[0].row.number + 1 if earlier else 1, "previous": previous}
    made = {"programme": programme.id, "survey": survey, "created": now(), "author": by.name, "reason": reason}
    connection.execute(insert(editions).values(id=id, left_out=left_out, **place, **made, **asdict(attempt)))
    connection.execute(insert(edition_runs), [run | {"edition": id, "position": at} for at, run in enumerate(runs)])
    Edition.get(connection, attempt.workspace, id).record(connection, "start", by, reason)
    return id


def of_programme(connection: Connection, workspace: str, series: str) -> list[Edition]:
    """The editions of every version of a programme, newest first."""
    ids = connection.scalars(select(editions.c.id).filter_by(series=series).order_by(editions.c.number.desc())).all()
    return [Edition.get(connection, workspace, id) for id in ids]


def replace_job(connection: Connection, run: Record, job: str) -> None:
    """Give a run a new job. The old one stays, as a job outside the edition."""
    connection.execute(update(edition_runs).filter_by(edition=run.edition, position=run.position).values(job=job))


def lock_contents(connection: Connection, edition: Edition) -> None:
    """Keep an edition's jobs for good, with the uploads and jobs that they rest on, and the earlier versions."""
    kept = new = {run.job for run in edition.runs}
    while new:
        new = set(connection.scalars(select(job_inputs.c.needs).where(job_inputs.c.job.in_(new)))) - kept
        kept = kept | new
    for id in kept - {run.job for run in edition.runs}:
        if version := versions.find(connection, id):
            kept = kept | {row.id for row in versions.history(connection, id) if row.number < version.number}
    needed = kept - {run.job for run in edition.runs}
    there = select(uploads.c.id).where(uploads.c.id.in_(needed))
    finished = select(jobs_table.c.id).where(jobs_table.c.id.in_(needed), jobs_table.c.status == "successful")
    if lost := needed - set(connection.scalars(there.union(finished))):
        raise Conflict(f"The edition rests on the upload or job {min(lost)}, which was deleted. Run a new edition.")
    held = set(connection.scalars(select(locks.c.id).filter_by(edition=edition.row.id)))
    if rows := [{"id": id, "edition": edition.row.id} for id in sorted(kept - held)]:
        connection.execute(insert(locks), rows)


def compare_with_published(connection: Connection, edition: Edition) -> None:
    """Compare it with the last published edition from now on. A draft may still be run again or deleted."""
    every = of_programme(connection, edition.row.workspace, edition.row.series)
    earlier = (one.row.id for one in every if one.row.number < edition.row.number and one.status == "published")
    connection.execute(update(editions).filter_by(id=edition.row.id).values(previous=next(earlier, None)))


def set_published(connection: Connection, edition: Edition, published: bool) -> None:
    """Open its results to anonymous reading, or close them again."""
    ids = [run.job for run in edition.runs if run.status == "successful"]
    connection.execute(update(jobs_table).where(jobs_table.c.id.in_(ids)).values(published=published))


def remove(connection: Connection, some: Iterable[Edition], by: Person) -> None:
    """Delete editions with their results, unless one of them is on the record."""
    for edition in some:
        if edition.last("publish", "approve", "reject", "comment"):
            raise Conflict(
                f"Edition {edition.row.number} has been reviewed or published, so it stays on the record. A published "
                "edition can be withdrawn or superseded."
            )
        audit.record(connection, edition.row.workspace, by, "delete", "edition", edition.row.id)
        for run in edition.runs:
            jobs.dismiss(connection, edition.row.workspace, run.job, "Its edition was deleted.")
        before = connection.scalar(select(editions.c.previous).filter_by(id=edition.row.id))
        connection.execute(update(editions).filter_by(previous=edition.row.id).values(previous=before))
        connection.execute(delete(editions).filter_by(id=edition.row.id))
