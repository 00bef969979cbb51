"""The versions of a survey. Each is an upload of its own, and the first one's id names their series."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, func, select

from transecta.notices import Fix, Notice
from transecta_models.database import Record
from transecta_models.schema import survey_versions, uploads

_VERSION = survey_versions.c


def find(connection: Connection, id: str) -> Record | None:
    """The row of a survey that is a later version of another."""
    return connection.execute(select(survey_versions).where(_VERSION.id == id)).first()


def history(connection: Connection, id: str) -> Sequence[Record]:
    """Every version of the survey, oldest first: its upload, and for all but the first what made it."""
    series = connection.scalar(select(_VERSION.series).where(_VERSION.id == id)) or id
    number = func.coalesce(_VERSION.number, 1).label("number")
    made = (_VERSION.previous, _VERSION.reason, _VERSION.files, _VERSION.changes)
    query = select(uploads.c.id, uploads.c.created, uploads.c.author, uploads.c.description, number, *made)
    query = query.outerjoin(survey_versions).where((uploads.c.id == series) | (_VERSION.series == series))
    return connection.execute(query.order_by(number)).all()


def standing(connection: Connection, id: str) -> dict[str, Any]:
    """A survey's `version`, its `previous`, and the id and the number of the newest."""
    own = select(_VERSION.series, _VERSION.number, _VERSION.previous).where(_VERSION.id == id)
    series, number, previous = connection.execute(own).first() or (id, 1, None)
    query = select(_VERSION.id, _VERSION.number).where(_VERSION.series == series).order_by(_VERSION.number.desc())
    newest, last = connection.execute(query.limit(1)).first() or (id, 1)
    return {"version": number, "previous": previous, "newest": newest, "newest_version": last}


def newer_versions(connection: Connection, provenance: Mapping[str, Any]) -> Iterable[dict[str, Any]]:
    """A notice for each of a result's surveys that has a newer version."""
    for id, upload in provenance["uploads"].items():
        if upload["route"] == "surveys" and (found := standing(connection, id))["newest"] != id:
            number, last = found["version"], found["newest_version"]
            is_main = provenance["inputs"].get("survey") == id
            yield Notice(
                "survey-has-newer-version",
                f"This result rests on version {number} of its survey. The survey has been changed since, and its "
                f"newest version is {last}.",
                subject=upload["options"].get("name") or upload["files"]["observations"],
                fix=Fix(f"Use version {last}", {"survey": found["newest"]}) if is_main else None,
            ).document(provenance["inputs"])
