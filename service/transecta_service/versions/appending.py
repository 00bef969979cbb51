"""The checks that only an appended file needs: that its visits are new, and that its units are the old ones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats
from transecta.counts import Counts
from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.wording import counted, listed

_ENOUGH = 10
_UNLIKE = 2.5
"""A factor between medians that a year seldom brings. Feet for metres give 3.3."""


def refuse_overlap(old: Survey, new: Survey, file: str) -> None:
    """Refuse appended sightings that were made on visits which the survey has already: they would count twice."""
    appended = _appended(new, "observations", new.sightings.attributes)
    has_new, has_old = (
        np.bincount(new.sightings.transect[rows], minlength=len(new.transects)) > 0 for rows in (appended, ~appended)
    )
    known = set(_visits(old))
    overlap = has_new & (has_old | np.array([visit in known for visit in _visits(new)], dtype=bool))
    if overlap.any():
        rows = np.array(_visits(new), dtype=object)[overlap]
        names = [" on ".join(filter(None, (label, visit))) for _, label, visit in rows]
        remedy = "Leave those rows out. If the file holds the earlier rows too, replace the survey's file by it."
        if new.transects.visit is None:
            remedy = "If they are new visits, give all the files a column for the date or the year. " + remedy
        raise InputError(
            f"It has sightings on {counted(len(names), 'visit')} that the survey has already: {listed(names)}.",
            remedy,
            file=file,
            subject=names[:20],
            code="visits-overlap",
            fix=Fix("They are further sightings of those visits", {"add_to_visits": True}),
        )


def question_units(old: Survey, new: Survey, file: str) -> Iterator[Notice]:
    """Warn where the appended distances, lengths or areas are of another size altogether."""
    known = set(_visits(old))
    compared: dict[str, tuple[Floats, Bools, float]] = {
        "distance": (
            new.sightings.distance,
            _appended(new, "observations", new.sightings.attributes),
            new.units.distance_metres,
        )
    }
    is_new = np.array([visit not in known for visit in _visits(new)], dtype=bool)
    if isinstance(new, Counts):
        counted_anew = np.bincount(new.sightings.transect, compared["distance"][1], len(is_new)) > 0
        compared["area of a plot"] = new.areas, counted_anew, new.units.area_square_metres
    if new.transect_type == "line" and old.transects.visit is not None:
        compared["length"] = new.transects.length, is_new, new.units.effort_metres
    for what, (values, is_new, metres) in compared.items():
        later, earlier = (values[rows & (values > 0)] / metres for rows in (is_new, ~is_new))
        if min(len(later), len(earlier)) >= (_ENOUGH if what == "distance" else 1):
            now, before = np.median(later), np.median(earlier)
            if max(now / before, before / now) > _UNLIKE:
                yield Notice(
                    "units-may-have-changed",
                    f"The median {what} is {now:.3g} in what was appended with {file}, and {before:.3g} before it. "
                    "If that file is in other units, every comparison between its time and the others is wrong.",
                    subject=file,
                )


def _appended(survey: Survey, table: str, attributes: pd.DataFrame) -> Bools:
    parts = survey.parts.get(table, ())
    return np.asarray(attributes.index > parts[-1][1]) if len(parts) > 1 else np.zeros(len(attributes), dtype=bool)


def _visits(survey: Survey) -> list[tuple[str, str, str]]:
    transects = survey.transects
    visit = [""] * len(transects) if transects.visit is None else transects.visit
    return list(zip(survey.strata.label[transects.stratum], transects.label, visit, strict=True))
