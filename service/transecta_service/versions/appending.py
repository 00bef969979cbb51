"""The checks that only an appended file needs: that its visits are new, and its units and labels the old ones."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats
from transecta.counts import Counts
from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.tables import labels
from transecta.wording import counted, listed, quoted

_ENOUGH = 10
_UNLIKE = 2.5
"""A factor between medians that a year seldom brings. Feet for metres give 3.3."""
_MIXED = 1.2
"""The mean number of labels on a visit from which a column is taken to describe the animals."""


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
        yield from _question_size(what, values[is_new] / metres, values[~is_new] / metres, file)


def question_corrected(survey: Survey, corrected: Collection[str]) -> Iterator[Notice]:
    """Look again at the distances of the appended files that were corrected. One cell does not mend their units."""
    distances = survey.sightings.distance / survey.units.distance_metres
    for file, own, earlier in _later_parts(survey):
        if file in corrected:
            yield from _question_size("distance", distances[own], distances[earlier], file)


def question_labels(survey: Survey, confirmed: Sequence[Any]) -> Iterator[Notice]:
    """Warn where a common label ends with an appended file that has a new one, as when a species is renamed.

    Labels that belong to whole visits, such as dates and observers, are expected to change.
    """
    seen, parts = survey.sightings, list(_later_parts(survey))
    for column in (name for name in seen.attributes if parts and name not in survey.columns.values()):
        values = labels(seen.attributes[column]).fillna("").reset_index(drop=True)[~(seen.size == 0)]
        if column in confirmed or values.groupby(seen.transect[values.index]).nunique().mean() < _MIXED:
            continue
        for file, own, earlier in parts:
            now, before = (values[rows[values.index]].value_counts() for rows in (own, earlier))
            expected = before * now.sum() / max(before.sum(), 1)
            gone = expected[(expected >= _ENOUGH) & ~expected.index.isin([*now.index, "", *map(str, confirmed)])]
            surplus = now.sub(expected, fill_value=0)
            unknown = surplus[~surplus.index.isin(before.index) | (surplus.index == "")]
            if len(gone) and len(new := unknown[unknown >= gone.min() / 3]):
                instead = listed(new.index.drop("", errors="ignore")) if any(new.index) else "empty cells"
                yield Notice(
                    "labels-may-have-changed",
                    f"Under {quoted(column)}, {file} never has {listed(gone.index)}, which the earlier files often "
                    f"have. It has {instead} instead. If these stand for the same animals, a trend will show a false "
                    "collapse: give the file the earlier labels. If not, add the missing labels to `confirmed_values`.",
                    subject=file,
                    fix=Fix("They really were not seen", {"confirmed_values": [*confirmed, *gone.index]}),
                )


def _question_size(what: str, later: Floats, earlier: Floats, file: str) -> Iterator[Notice]:
    later, earlier = later[later > 0], earlier[earlier > 0]
    if min(len(later), len(earlier)) >= (_ENOUGH if what == "distance" else 1):
        now, before = np.median(later), np.median(earlier)
        if max(now / before, before / now) > _UNLIKE:
            yield Notice(
                "units-may-have-changed",
                f"The median {what} is {now:.3g} in what was appended with {file}, and {before:.3g} before it. "
                "If that file is in other units, every comparison between its time and the others is wrong.",
                subject=file,
            )


def _later_parts(survey: Survey) -> Iterator[tuple[str, Bools, Bools]]:
    """Each appended file of sightings, with its own rows and those of the files before it."""
    parts = survey.parts.get("observations", ())
    of_row = np.searchsorted([start for _, start in parts], survey.sightings.attributes.index) - 1
    return ((file, of_row == at, of_row < at) for at, (file, _) in enumerate(parts) if at)


def _appended(survey: Survey, table: str, attributes: pd.DataFrame) -> Bools:
    parts = survey.parts.get(table, ())
    return np.asarray(attributes.index > parts[-1][1]) if len(parts) > 1 else np.zeros(len(attributes), dtype=bool)


def _visits(survey: Survey) -> list[tuple[str, str, str]]:
    transects = survey.transects
    visit = [""] * len(transects) if transects.visit is None else transects.visit
    return list(zip(survey.strata.label[transects.stratum], transects.label, visit, strict=True))
