"""A stored survey's distances, for a histogram whose bins the caller chooses."""

from typing import Annotated

import numpy as np
import pandas as pd
from fastapi import APIRouter, Query, Request

from transecta.arrays import Bools, Floats
from transecta.columns import holds_distances
from transecta.detection.cameras import camera_defaults
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.filters import Filter, filter_sightings
from transecta.survey import Survey
from transecta.tables import labels
from transecta_models import uploads
from transecta_service import bodies
from transecta_service.access import Reader, backend_of
from transecta_service.concurrency import run_limited
from transecta_service.parameters import STRICT
from transecta_service.problems import BadRequest
from transecta_workers.contract import Model
from transecta_workers.documents import Document

router = APIRouter(tags=["Surveys"], dependencies=[STRICT])
_MAX_GROUPS, _MAX_LEVELS, _FEW_NUMBERS = 12, 50, 8


class DistanceGroup(Document):
    """The sightings of one class, or of one range of a number."""

    label: str
    distances: list[float]
    """The different distances, in rising order. A band is given as its middle."""
    counts: list[int]
    """The sightings at each."""
    default_cutpoints: list[float] | None = None
    """As for all the distances, but for a detection function of this group alone."""


class Distances(Document):
    """The recorded distances, in the survey's unit."""

    unit: str
    bands: list[float] | None
    """The limits of the bands, where all distances were recorded in bands."""
    default_cutpoints: list[float] | None = None
    """For cameras: the limits of the bins that a job uses unless it sets its own, from left truncation to right."""
    default_left_truncation: float = 0
    """For cameras: the left truncation that a job still uses when it sets only `truncation`."""
    groups: list[DistanceGroup]
    columns: dict[str, list[str]]
    """The columns that the distances can be split by, each with its values unless it has more than 50."""


class _Chosen(Model):
    filter: Filter | None


@router.get("/surveys/{id}/distances")
async def survey_distances(
    request: Request,
    workspace: Reader,
    id: str,
    by: Annotated[str | None, Query(description="A column to split them by. Numbers are cut into thirds.")] = None,
    filter: Annotated[str, Query(description="Which sightings to keep: a job's `filter`, as JSON.")] = "null",
) -> Distances:
    """The distances of the sightings, whole or split by a column of the sightings, transects or strata."""
    backend = backend_of(request)
    try:
        chosen = bodies.validated(_Chosen, {"filter": bodies.parse_json(filter.encode(), backend.settings, "filter")})
    except InputError as error:
        raise BadRequest.of(error.problems) from None

    def read() -> Distances:
        survey = uploads.load(backend.database, workspace, "survey", id)
        return _distances(filter_sightings(survey, chosen.filter), by, _columns(survey))

    return await run_limited(request, "outputs", read)


def _distances(survey: Survey, by: str | None, columns: dict[str, list[str]]) -> Distances:
    survey = survey.with_sightings(np.isfinite(survey.sightings.distance))
    distance, bands = _in_unit(survey, survey.sightings.distance), survey.sightings.bands
    classes = _classes(survey.sighting_column(by)) if by else {"All": np.ones(len(distance), bool)}
    groups = []
    for label, rows in classes.items():
        values, counts = np.unique(distance[rows], return_counts=True)
        own = _default_cutpoints(survey.with_sightings(rows)) if survey.cameras else None
        groups.append(
            DistanceGroup(label=label, distances=values.tolist(), counts=counts.tolist(), default_cutpoints=own)
        )
    limits = np.unique(_in_unit(survey, bands)).tolist() if bands is not None and np.isfinite(bands).all() else None
    truncated = Detection(truncation=float(distance.max(initial=1)))
    return Distances(
        unit=survey.units.distance,
        bands=limits or None,
        default_cutpoints=_default_cutpoints(survey),
        default_left_truncation=camera_defaults(survey, truncated)[0].left_truncation,
        groups=groups,
        columns=columns,
    )


def _default_cutpoints(survey: Survey) -> list[float] | None:
    return list(camera_defaults(survey, Detection())[0].cutpoints or ()) or None


def _in_unit(survey: Survey, metres: Floats) -> Floats:
    """Rounded, so that a distance that was recorded as 1.5 is 1.5 again."""
    return np.round(metres / survey.units.distance_metres, 10)


def _columns(survey: Survey) -> dict[str, list[str]]:
    tables = (survey.sightings.attributes, survey.transects.attributes, survey.strata.attributes)
    names = [name for table in tables for name in table.columns if not holds_distances(survey, name)]
    if len(survey.strata) > 1 and "stratum" not in {*survey.columns, *survey.transect_columns}:
        names.append("stratum")
    values = {name: survey.sighting_column(name).dropna().drop_duplicates() for name in dict.fromkeys(names)}
    return {name: list(labels(one.sort_values())) if len(one) <= _MAX_LEVELS else [] for name, one in values.items()}


def _classes(values: pd.Series) -> dict[str, Bools]:
    """Every sighting is in one class: those of rare values together, and so those without a value."""
    known = values.notna().to_numpy()
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > _FEW_NUMBERS:
        numbers = values.to_numpy(float, na_value=np.nan)
        third = np.searchsorted(np.nanquantile(numbers, [1 / 3, 2 / 3]), numbers)
        parts = [known & (third == at) for at in np.unique(third[known])]
        classes = {f"{numbers[rows].min():.10g} to {numbers[rows].max():.10g}": rows for rows in parts}
    else:
        codes, levels = pd.factorize(values, sort=True)
        commonest = np.sort(np.argsort(-np.bincount(codes[known]), kind="stable")[:_MAX_GROUPS])
        names = list(labels(pd.Series(levels)))
        classes = {names[code]: codes == code for code in commonest}
        classes["(all others)"] = known & ~np.isin(codes, commonest)
    return {label: rows for label, rows in (classes | {"(no value)": ~known}).items() if rows.any()}
