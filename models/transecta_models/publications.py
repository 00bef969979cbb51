"""The catalogue: one entry for each published job, and one for each published edition."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, and_, delete, func, insert, or_, select, update

from transecta_models.collections import Box
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.schema import edition_events, edition_runs, editions, jobs, now, publications

_ENTRY = publications.c


@dataclass(frozen=True, kw_only=True)
class Search:
    """What is asked of the catalogue. What is left empty does not narrow it."""

    phrases: Sequence[str] = ()
    """An entry must have all the words of one of them."""
    boxes: Sequence[Box] = ()
    days: tuple[str | None, str | None] = (None, None)
    ids: Sequence[str] = ()
    kinds: Sequence[str] = ()
    edition: str | None = None


def put(connection: Connection, id: str, details: dict[str, Any], words: str, days: Sequence[str], **own: Any) -> None:
    """Add an entry, or describe it anew. `days` are its first and last, or none. Lock the workspace first."""
    west, south, east, north = details["extent"] or (None,) * 4
    east = east + 360 if west is not None and east is not None and west > east else east
    values = {"details": details, "words": folded(words), "updated": now(), **own}
    values |= {"west": west, "south": south, "east": east, "north": north}
    values |= dict(zip(("first_day", "last_day"), days or (None, None), strict=True))
    if not connection.execute(update(publications).filter_by(id=id).values(values)).rowcount:
        connection.execute(insert(publications).values({"id": id, "created": now(), "given": {}} | values))


def find(connection: Connection, id: str) -> Record | None:
    """An entry, even that of a job which has been withdrawn."""
    return connection.execute(select(publications).filter_by(id=id)).first()


def remove(connection: Connection, id: str) -> None:
    """Take an edition's own entry out. Those of jobs are hidden for as long as the job is not published."""
    connection.execute(delete(publications).filter_by(id=id))


def lacking(connection: Connection) -> Sequence[Record]:
    """The published jobs that have no entry, because a release without a catalogue published them."""
    return connection.execute(select(jobs).where(jobs.c.published, jobs.c.id.not_in(select(_ENTRY.id)))).all()


def any_titled(connection: Connection) -> bool:
    """Whether anything that is published was given a title by a person."""
    titled = or_(_ENTRY.edition.is_not(None), _ENTRY.given["title"].as_string().is_not(None))
    return connection.execute(_listed().where(titled).limit(1)).first() is not None


def search(connection: Connection, asked: Search, offset: int, limit: int) -> tuple[Sequence[Record], int]:
    """A page of the entries that match, and the number of them all. The newest lead, an edition before its runs."""
    query = _listed().where(*_conditions(asked))
    count = connection.scalar(select(func.count()).select_from(query.subquery())) or 0
    order = _ENTRY.created.desc(), _ENTRY.job.is_not(None), _ENTRY.words, _ENTRY.id
    return connection.execute(query.order_by(*order).offset(offset).limit(limit)).all(), count


def latest(connection: Connection, series: str, value: str, analysis: str | None) -> Sequence[Record]:
    """A value's entries in the newest published edition that has any, in the order of the programme's analyses."""
    query = _listed().join(edition_runs, edition_runs.c.job == _ENTRY.job)
    query = query.where(editions.c.series == series, edition_runs.c.value == value)
    query = query.where(edition_runs.c.analysis == analysis) if analysis else query
    rows = connection.execute(query.order_by(editions.c.number.desc(), edition_runs.c.position)).all()
    if not rows:
        raise NotFound("published result for", value)
    return [row for row in rows if row.edition == rows[0].edition]


def folded(text: str) -> str:
    """Text as it is searched, without capitals or accents.

    >>> folded("Mésange  BLEUE")
    'mesange bleue'
    """
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(one for one in letters if not unicodedata.combining(one)).split())


def _listed() -> Select[Any]:
    events = edition_events.c
    successor = select(events.details).where(events.edition == _ENTRY.edition, events.kind == "supersede")
    more = jobs.c.process, jobs.c.finest_cell, editions.c.series, successor.scalar_subquery().label("superseded")
    joined = publications.outerjoin(jobs, jobs.c.id == _ENTRY.job).outerjoin(editions, editions.c.id == _ENTRY.edition)
    return select(publications, *more).select_from(joined).where(or_(_ENTRY.job.is_(None), jobs.c.published))


def _conditions(asked: Search) -> list[ColumnElement[bool]]:
    found = []
    if phrases := [words for phrase in asked.phrases if (words := folded(phrase).split())]:
        found.append(or_(*(and_(*(_ENTRY.words.contains(one, autoescape=True) for one in some)) for some in phrases)))
    if asked.boxes:
        meets = (
            and_(_ENTRY.west <= east + turn, _ENTRY.east >= west + turn, _ENTRY.south <= north, _ENTRY.north >= south)
            for west, south, east, north in asked.boxes
            for turn in (0, 360)
        )
        found.append(or_(*meets))
    first, last = asked.days
    found += [_ENTRY.last_day >= first] if first else []
    found += [_ENTRY.first_day <= last] if last else []
    found += [_ENTRY.id.in_(asked.ids)] if asked.ids else []
    found += [_ENTRY.edition == asked.edition] if asked.edition else []
    if asked.kinds:
        is_kind = {"dataset": _ENTRY.job.is_not(None), "series": _ENTRY.job.is_(None)}
        found.append(or_(_ENTRY.id.is_(None), *(is_kind[kind] for kind in asked.kinds if kind in is_kind)))
    return found
