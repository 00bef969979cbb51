"""An adaptive survey taken apart into its lines and its point counts."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from transecta.adaptive.layouts import SHAPES, Layout
from transecta.arrays import Bools, Floats, Ints
from transecta.detection.selection import prepare_detection
from transecta.detection.settings import Detection
from transecta.errors import InputError, require_one_of
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import labels, match_column

SEEN_TWICE = "seen_twice"
POINT_PLACES = {"detection": "point_detection", **{name: name for name in ("survey", "bootstrap", "group_size")}}
"""Which inputs a warning or a refusal of the point counts concerns."""
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "1"), 1.0) | dict.fromkeys(("no", "n", "false", "f", "0"), 0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class AdaptiveRecords:
    """The sightings within their own kind's truncation distances. Lengths are metres."""

    survey: Survey
    """The survey with only those sightings."""
    layout: Layout
    radius: float
    from_point: Bools
    """For each sighting, whether it was made from a point count."""
    points: Floats
    """For each transect: the point counts made on it."""
    line_survey: Survey
    """All sightings from the lines, before truncation."""
    point_survey: Survey
    """All sightings from the point counts, as a point survey whose transects are the lines."""
    trials: Ints
    """The sightings, made ahead of a point count, that show how often the line misses an animal."""
    trial_distance: Floats
    """Their distances from the line."""
    trial_seen: Floats
    """1 for those also seen from the line, and 0 for the others."""
    warnings: tuple[Notice, ...]

    @classmethod
    def of(
        cls, survey: Survey, layout: Layout, detection: Detection, point_detection: Detection, radius: float | None
    ) -> Self:
        """This makes every check of input. `radius` is in the survey's distance unit."""
        require_one_of(layout, tuple(SHAPES), "layout")
        if survey.transect_type != "line" or "point_counts" not in survey.transects.measures:
            raise InputError(
                "The survey is not one of lines with point counts along them.",
                "Upload it with `transect_type` 'line' and a column `point_count`, empty for sightings from the line.",
                field="survey",
                code="reference-unsuited",
            )
        from_point = np.isfinite(survey.sightings.measures["point_count"])
        lines, circles = _part(survey, ~from_point), replace(_part(survey, from_point), transect_type="point")
        kept = np.zeros(len(from_point), bool)
        _, kept[~from_point], prepared = prepare_detection(lines, detection)
        field_radius, notes = _radius(circles, layout, point_detection, radius)
        if from_point.any():
            kept[from_point] = _kept_at_points(circles, point_detection)
        points = np.nan_to_num(survey.transects.measures["point_counts"])
        _check_room(survey, layout, field_radius, points)
        within, from_point = survey.with_sightings(kept), from_point[kept]
        seen, angle = _seen_twice(within, from_point, layout), within.sightings.measures.get("angle", np.nan)
        distance = within.sightings.distance * np.abs(np.sin(np.radians(angle)))
        trials = (
            np.isfinite(seen) & (np.cos(np.radians(angle)) > 1e-9) & prepared[0].distances.window.contains(distance)
        )
        if undirected := int(np.sum(np.isfinite(seen) & np.isnan(distance))):
            notes.append(
                Notice(
                    "point-counts-few",
                    f"{undirected} sightings from point counts have no `angle`, so they say nothing of g(0).",
                )
            )
        return cls(
            survey=within,
            layout=layout,
            radius=field_radius,
            from_point=from_point,
            points=points,
            line_survey=lines,
            point_survey=circles,
            trials=np.flatnonzero(trials),
            trial_distance=distance[trials],
            trial_seen=seen[trials],
            warnings=tuple(notes),
        )

    def without_trials(self, reason: Notice) -> Self:
        """These records without the trials of g(0), and with a warning that says why."""
        none = np.empty(0)
        return replace(
            self, trials=self.trials[:0], trial_distance=none, trial_seen=none, warnings=(*self.warnings, reason)
        )


def _part(survey: Survey, rows: Bools) -> Survey:
    sightings = survey.sightings.select(rows)
    measures = {role: values for role, values in sightings.measures.items() if role != "point_count"}
    return replace(survey, sightings=replace(sightings, measures=measures))


def _radius(circles: Survey, layout: Layout, detection: Detection, radius: float | None) -> tuple[float, list[Notice]]:
    metres, replaces = circles.units.distance_metres, SHAPES[layout].replaces
    truncation = detection.truncation or (detection.cutpoints[-1] if detection.cutpoints else None)
    if radius is not None:
        if not radius >= (truncation or 0) or not radius > 0:
            raise InputError(
                "The point counts' truncation distance lies beyond their `radius`.",
                field="radius",
                code="settings-conflict",
            )
        return radius * metres, []
    if not replaces:
        return (truncation or 0.0) * metres, []
    if truncation is None:
        raise InputError(
            "The radius of a point count sets how much of the line it replaces, so it cannot be taken from the data.",
            "Give the one used in the field as `radius`, or as `point_detection.truncation`.",
            field="radius",
            code="setting-missing",
        )
    if beyond := int(np.sum(circles.sightings.distance > truncation * metres * (1 + 1e-9))):
        return truncation * metres, [
            Notice(
                "radius-assumed",
                f"Each point count was taken to replace {replaces * truncation:g} {circles.units.distance} of line, "
                f"as its truncation distance implies, but {beyond} sightings lie beyond that distance. If the field "
                "radius was larger, give it as `radius`, or the estimate is too low.",
            )
        ]
    return truncation * metres, []


def _kept_at_points(circles: Survey, detection: Detection) -> Bools:
    try:
        return prepare_detection(circles, detection)[1]
    except InputError as error:
        raise error.moved("", POINT_PLACES) from None


def _check_room(survey: Survey, layout: Layout, radius: float, points: Floats) -> None:
    replaced, effort = points * SHAPES[layout].replaces * radius, survey.transects.effort
    if (over := replaced > effort * (1 + 1e-6)).any():
        at, unit, metres = over.argmax(), survey.unit_names()["effort"], survey.units.effort_metres
        raise InputError(
            f"The {points[at]:g} point counts on transect '{survey.transects.label[at]}' replace "
            f"{replaced[at] / metres:g} {unit} of line, but it is only {effort[at] / metres:g} {unit} long.",
            "A transect's effort is its whole planned length, with the stretches replaced. Check it, and `radius`.",
            file=survey.file,
            code="values-conflict",
        )


def _seen_twice(survey: Survey, from_point: Bools, layout: Layout) -> Floats:
    """1 or 0 for each sighting from a point count, where the column is filled in at all; otherwise NaN."""
    attributes, unknown = survey.sightings.attributes, np.full(len(from_point), np.nan)
    header = match_column(attributes.columns, SEEN_TWICE)
    if header is None:
        return unknown
    text: pd.Series = labels(attributes[header]).str.strip().str.casefold()
    answer = text.map(_ANSWERS).to_numpy(float, na_value=np.nan)
    if (bad := from_point & np.isnan(answer) & text.notna().to_numpy()).any():
        message, remedy = f"'{attributes[header].iloc[bad.argmax()]}' is neither yes nor no.", "Correct the cell."
    elif layout != "overlapping" and (bad := from_point & (answer == 1)).any():
        message = f"An animal was seen twice, but in the layout '{layout}' lines and points share no ground."
        remedy = "Set `layout` to 'overlapping' if the line went on through the circles; or else remove the second row."
    elif layout == "overlapping" and np.isfinite(answer[from_point]).any():
        return np.where(from_point, np.nan_to_num(answer), np.nan)
    else:
        return unknown
    raise InputError(
        message, remedy, file=survey.file, row=attributes.index[bad.argmax()], column=header, code="value-unreadable"
    )
