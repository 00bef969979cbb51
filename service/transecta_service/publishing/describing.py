"""The title, species, period and extent of a result, where its publisher gives none."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection

from transecta.errors import InputError
from transecta.species import names_a_species
from transecta.survey import Survey
from transecta.tables import labels
from transecta_models import collections, jobs
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_workers.processes import all_processes

_TIME_COLUMNS = ("year", "year(date)", "visit")
_METRES_IN_A_DEGREE = 111_000
_MOST_NAMED = 3


def described(connection: Connection, job: Record, survey_of: Callable[[str], Survey] | None) -> dict[str, Any]:
    """What a job's result says of itself. With `survey_of`, its survey fills the gaps in whole years and rough degrees.

    Nothing is taken from a filter but a species or a year, and under a finest cell nothing from a name.
    """
    summary = jobs.summary(connection, job.id)
    inputs, uploads = summary["provenance"]["inputs"], summary["provenance"]["uploads"]
    chosen = {name: _values(one) for name, one in ((inputs.get("filter") or {}) | (inputs.get("target") or {})).items()}
    species = [value for name, values in chosen.items() if names_a_species(name) for value in values]
    times = summary.get("times") or (summary.get("over_time") or {}).get("times") or ()
    years = _years(one["time"] for one in times) or _years(chosen.get("year", ()))
    box = union(row.description["extent"] for row in collections.of_published_job(connection, job.id) if _placed(row))
    if survey_of and isinstance(survey := inputs.get("survey"), str):
        with suppress(NotFound):
            years = years or _survey_years(survey_of(survey))
            box = box or _rounded(_survey_box(connection, job.workspace, survey), job.finest_cell or 0)
    period = span(years)
    name = next((one["options"].get("name") or next(iter(one["files"].values())) for one in uploads.values()), None)
    subject = ", ".join(species) if 0 < len(species) <= _MOST_NAMED else ""
    title = all_processes()[job.process].title + (f" of {subject}" if subject else "")
    about = ", ".join(filter(None, [None if job.finest_cell else name, period and period.replace("/", " to ")]))
    return {"title": f"{title}: {about}" if about else title, "species": species, "period": period, "extent": box}


def span(times: Iterable[str]) -> str | None:
    """The period from the first of these years or days to the last."""
    ordered = sorted(set(times))
    return "/".join(ordered[:1] + ordered[1:][-1:]) or None


def union(boxes: Iterable[Sequence[float] | None]) -> list[float] | None:
    """The box round some boxes."""
    known = [box for box in boxes if box]
    return [end(box[at] for box in known) for at, end in enumerate((min, min, max, max))] if known else None


def _values(condition: Any) -> list[str]:
    values = condition if isinstance(condition, list) else [condition]
    return [str(value) for value in values if isinstance(value, str | int | float)]


def _years(texts: Iterable[Any]) -> list[str]:
    found = (re.fullmatch(r"((?:19|20)\d\d)(?:[-/. ].*)?", str(text)) for text in texts)
    return [one[1] for one in found if one]


def _survey_years(survey: Survey) -> list[str]:
    for name in _TIME_COLUMNS:
        for column in (survey.transect_column, survey.sighting_column):
            with suppress(InputError):
                if years := _years(labels(column(name)).unique()):
                    return years
    return []


def _placed(collection: Record) -> bool:
    return not collection.description["local"]


def _survey_box(connection: Connection, workspace: str, survey: str) -> list[float] | None:
    """Where the survey looked, and never where it found something."""
    for part in ("region", "transects", "plots"):
        with suppress(NotFound):
            row = collections.get(connection, workspace, collections.collection_id(survey, part))
            return union([row.description["extent"]]) if _placed(row) else None
    return None


def _rounded(box: list[float] | None, finest_cell: float) -> list[float] | None:
    """Outwards, to a tenth of a degree or to as many tenths as make the finest cell."""
    if box is None:
        return None
    degree = _METRES_IN_A_DEGREE * math.cos(math.radians(min(round(max(abs(box[1]), abs(box[3]))), 89)))
    step = max(math.ceil(10 * finest_cell / degree), 1) / 10
    ends = [(math.floor(side / step) + (at > 1)) * step for at, side in enumerate(box)]
    return [round(max(-most, min(most, end)), 1) for end, most in zip(ends, (180, 90, 180, 90), strict=True)]
