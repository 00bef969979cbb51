"""Several uploads as one survey, and strata that are times as visits to one place."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.auxiliary import Cameras, MarkedSigns, Triggers
from transecta.counts import Counts, require_counts
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.survey import Sightings, Strata, Survey, Transects
from transecta.tables import match_column
from transecta.trend.joining_plots import with_joined_plots, with_plots_of_strata

_FIELD = "more_surveys"
_OPTIONAL = ("bands", "seen", "first_attributes", "second_attributes")


def join_surveys(surveys: Sequence[Survey]) -> tuple[Survey, list[Notice]]:
    """One survey in the units of the first, without geometry, and warnings. Equal labels mean the same place."""
    first = surveys[0]
    if len(surveys) == 1:
        return first, []
    _check_alike(surveys)
    lone = all(len(one.strata) == 1 for one in surveys)
    names = np.concatenate([first.strata.label if lone else one.strata.label for one in surveys])
    code, label = pd.factorize(names)
    areas = pd.Series(np.concatenate([one.strata.area for one in surveys])).groupby(code)
    strata_before = np.cumsum([0, *(len(one.strata) for one in surveys)])
    rows_before = np.cumsum([0, *(len(one.transects) for one in surveys)])
    effort, seen = [one.transects for one in surveys], [one.sightings for one in surveys]
    visits = [
        f"{number}: {visit}"
        for number, one in enumerate(effort, 1)
        for visit in (["1"] * len(one) if one.visit is None else one.visit)
    ]
    transects = Transects(
        label=np.concatenate([one.label for one in effort]),
        stratum=code[np.concatenate([one.stratum + strata_before[at] for at, one in enumerate(effort)])],
        length=np.concatenate([one.length for one in effort]),
        visits=np.concatenate([one.visits for one in effort]),
        visit=np.array(visits, object),
        attributes=_stacked([_with_strata(one) for one in surveys]),
        measures=_measures([(one.measures, len(one)) for one in effort]),
    )
    optional = {name: _joined([getattr(one, name) for one in seen if len(one)]) for name in _OPTIONAL}
    sightings = Sightings(
        transect=np.concatenate([one.transect + rows_before[at] for at, one in enumerate(seen)]),
        distance=np.concatenate([one.distance for one in seen]),
        size=np.concatenate([one.size for one in seen]),
        attributes=_stacked([one.attributes for one in seen if len(one)] or [first.sightings.attributes]),
        measures=_measures([(one.measures, len(one)) for one in seen]),
        **optional,
    )
    strata = Strata(label=np.asarray(label, object), area=areas.first().to_numpy(float))
    notes = []
    if (differs := (areas.max() > 1.001 * areas.min()).to_numpy()).any():
        notes.append(
            Notice(
                "surveys-differ",
                f"The surveys give different areas for '{label[differs][0]}'. The first was used at all times.",
                subject=label[differs],
            )
        )
    if len({one.units for one in surveys}) > 1:
        notes.append(
            Notice(
                "surveys-differ", "The surveys have different units. Settings and results are in those of the first."
            )
        )
    if len({"size" in one.columns for one in surveys if len(one.sightings)}) > 1:
        notes.append(
            Notice(
                "surveys-differ",
                "Only some of the surveys have group sizes. The others count each group as one animal.",
            )
        )
    joined = replace(first, strata=strata, transects=transects, sightings=sightings, frame=None, file=None)
    if isinstance(joined, Counts):
        joined = with_joined_plots(joined, [require_counts(one, _FIELD) for one in surveys])
    return replace(joined, cameras=_cameras(surveys), signs=_signs(surveys)), notes


def as_one_place(survey: Survey) -> tuple[Survey, list[Notice]]:
    """The survey with its strata as visits to one area, and warnings."""
    transects, strata = survey.transects, survey.strata
    visit = strata.label[transects.stratum]
    rows = replace(
        transects,
        stratum=np.zeros(len(transects), np.int64),
        visit=visit if transects.visit is None else visit + ": " + transects.visit,
        attributes=_with_strata(survey),
    )
    known = strata.area[np.isfinite(strata.area)]
    same = len(known) > 0 and np.allclose(known, known[0], rtol=1e-3, atol=0)
    notes = [Notice("times-read", "Each stratum is one time, so the strata were taken as surveys of one area.")]
    if len(known) and not same:
        notes.append(
            Notice(
                "surveys-differ",
                "The times have different areas, so only densities are given. Check that they are comparable.",
            )
        )
    one = Strata(label=np.array(["all"], object), area=np.array([known[0] if same else np.nan]))
    merged = replace(survey, strata=one, transects=rows)
    return with_plots_of_strata(merged, survey) if isinstance(merged, Counts) else merged, notes


def _require_alike(values: Iterable[object], message: str, remedy: str) -> None:
    if len(set(values)) > 1:
        raise InputError(message, remedy, field=_FIELD, code="reference-unsuited")


def _check_alike(surveys: Sequence[Survey]) -> None:
    if any(one.multiplier_columns != surveys[0].multiplier_columns for one in surveys):
        message = "The surveys are not all divided by the same columns."
        remedy = "Upload them all with the same `multiplier_columns`."
        raise InputError(message, remedy, field=_FIELD, code="reference-unsuited")
    message = "Some surveys have distances, and others hold counts without them."
    _require_alike((isinstance(one, Counts) for one in surveys), message, "Use surveys of one kind.")
    kinds, seen = (one.transect_type for one in surveys), [one.sightings for one in surveys if len(one.sightings)]
    _require_alike(kinds, "Some surveys have lines and others points.", "Use surveys of one kind.")
    message = "Some surveys have exact distances and others bands."
    _require_alike((one.bands is None for one in seen), message, "Upload them all with the same bands.")
    message = "The surveys' counts do not all have minutes of first detection, or end at different minutes."
    lengths = (float(one.periods[-1]) if one.periods is not None else None for one in surveys if len(one.sightings))
    _require_alike(lengths, message, "Upload them with the same minutes, or all without `minute_from` and `minute_to`.")
    message = "Some surveys have two observers and others one."
    _require_alike((one.seen is None for one in seen), message, "Upload them all in the same way.")


def _cameras(surveys: Sequence[Survey]) -> Cameras | None:
    """The hours that the surveys share, with the times of triggering of all that have them."""
    hours = (one.cameras and (one.cameras.hours_per_day, one.cameras.first_hour) for one in surveys)
    message = "The surveys are not all of cameras that cover the same hours of the day."
    _require_alike(hours, message, "Upload them all with the same `cameras.daily_period`.")
    first, timed = surveys[0].cameras, [one.cameras.triggers for one in surveys if one.cameras and one.cameras.triggers]
    if first is None or not timed:
        return first
    message = "The surveys' times of triggering do not all name the species in the same column."
    _require_alike((one.species_column for one in timed), message, "Give the column one header in all of them.")
    parts = {name: _joined([getattr(one, name) for one in timed]) for name in ("hour", "camera", "species")}
    return replace(first, triggers=Triggers(**parts, species_column=timed[0].species_column))


def _signs(surveys: Sequence[Survey]) -> MarkedSigns | None:
    """The marked signs of the one survey that has them. Pooling those of several would hide a change in decay."""
    marked = [one.signs for one in surveys if one.signs]
    _require_alike(
        ((one.age.tobytes(), one.present.tobytes()) for one in marked),
        "The surveys have different marked signs, but a trend takes one decay.",
        "Upload them without `signs`, and give each time's mean life as a multiplier with a `where`.",
    )
    return marked[0] if marked else None


def _joined(parts: Sequence[Any]) -> Any:
    """The rows of arrays or tables that the surveys all have, or else None."""
    if not parts or any(part is None for part in parts):
        return None
    return _stacked(parts) if isinstance(parts[0], pd.DataFrame) else np.concatenate(parts)


def _with_strata(survey: Survey) -> pd.DataFrame:
    """The columns of the transects, with those of their strata."""
    own, strata = survey.transects.attributes, survey.strata.attributes
    own = own if len(own) else pd.DataFrame(index=range(len(survey.transects)))
    extra = [name for name in strata.columns if match_column(own.columns, name) is None]
    return own.assign(**{name: strata[name].array[survey.transects.stratum] for name in extra})


def _stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Headers that differ only in letter case are one column. Numbers in one file and text in another give text."""
    headers: dict[str, str] = {}
    for table in tables:
        headers = {name.strip().casefold(): name for name in table.columns} | headers
    renamed = [one.rename(columns=lambda name: headers[name.strip().casefold()]) for one in tables]
    stacked = pd.concat([one.loc[:, ~one.columns.duplicated()] for one in renamed])
    for name in stacked.columns[stacked.dtypes == "object"]:
        text = stacked[name].map(lambda v: f"{v:.15g}" if isinstance(v, float) else str(v), na_action="ignore")
        stacked[name] = pd.array(text, "str")
    return stacked


def _measures(parts: Sequence[tuple[Mapping[str, Floats], int]]) -> dict[str, Floats]:
    roles = dict.fromkeys(role for measures, _ in parts for role in measures)
    return {role: np.concatenate([own.get(role, np.full(rows, np.nan)) for own, rows in parts]) for role in roles}
