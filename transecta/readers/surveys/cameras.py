"""A camera survey's files, brought into the layout of a point survey whose effort is in snapshot moments."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.auxiliary import FIELD_OF_VIEW, Cameras, Triggers
from transecta.dates import DateOrder
from transecta.notices import Fix, Notice
from transecta.readers.formats import camtrap
from transecta.readers.options import CameraOptions, SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.camera_columns import TIMES
from transecta.readers.surveys.clock import Moments, find_header, read_moments, shown_order
from transecta.readers.surveys.deployments import Deployments, derive_effort, link_deployments, name_visits
from transecta.readers.surveys.layouts import add_column
from transecta.readers.surveys.skipping import skipped_effort
from transecta.readers.surveys.strays import question_strays
from transecta.readers.surveys.working_time import question_working_time
from transecta.species import names_a_species
from transecta.survey import Survey
from transecta.wording import quantity, quoted

_SAME_PASSAGE = 60.0
"""The seconds within which a further sighting at a camera belongs to the same triggering."""
_FEW_SNAPSHOTS, _MANY_VISITS = 1000, 20_000
_LARGEST_AREA = 1e12
_OF_A_SIGHTING = {"distance", "band", "band_lower", "band_upper", "radial_distance", "size", "object"}


def arrange_cameras(sheet: Sheet, lines: Sheet | None, options: SurveyOptions) -> tuple[Cameras, SurveyOptions]:
    """Derive the effort, link the sightings and keep those that count. The options are those to read on with."""
    given = options.cameras
    assert given
    sheet.findings.stop_if_refused()
    _give_field_of_view(sheet, lines, given)
    camtrap.keep_animals(sheet)
    dated = [(sheet, "timestamp"), (lines, "deployment_start"), (lines, "deployment_end"), (lines, "failure_date")]
    order = options.date_order or shown_order(
        one.column(role) for one, role in dated if one is not None and role in one
    )
    moments = read_moments(sheet, "timestamp", order, TIMES) if "timestamp" in sheet else None
    running = _running(sheet, lines, options, order)
    rows = None if lines is None else link_deployments(sheet, lines, running, moments)
    sheet.findings.stop_if_refused()
    first, hours = given.period
    cameras, kept = Cameras(hours_per_day=hours or 24.0, first_hour=first), np.ones(len(sheet), bool)
    if lines is not None and rows is not None and moments and running:
        kept = (rows >= 0) & running.hold(moments, rows)
        question_strays(sheet, lines, kept, options)
        moments = moments.on_clock(running.offset[rows])
    if lines is not None and running:
        days = np.full(len(sheet), np.nan) if moments is None or rows is None else np.where(kept, moments.day, np.nan)
        of_row, is_dated = np.zeros(len(sheet), int) if rows is None else rows, np.isfinite(days)
        question_working_time(lines, running, of_row[is_dated], days[is_dated], order, options)
    if lines is not None:
        if rows is not None:
            name_visits(sheet, lines, rows)
        is_listed = "visit" in lines
        options = replace(
            options,
            cameras=replace(given, hours_per_day=cameras.hours_per_day) if running else given,
            repeat_visits=options.repeat_visits or (rows is None and running is not None),
            effort_per=options.effort_per or ("visit" if is_listed else None),
        )
    sightings = camtrap.snapshot_rows(sheet, options) if camtrap.is_camtrap(sheet) else kept
    if moments and np.isfinite(moments.time).any():
        sound = kept
        if lines is not None and rows is not None:
            sound = kept & ~(camtrap.wrong_clocks(lines) | skipped_effort(lines, options))[rows]
        cameras = replace(cameras, triggers=_triggers(sheet, moments, sound))
        kept = kept & _within_period(sheet, cameras, moments.time / 3600, sightings)
        if running and given.snapshot_interval:
            _check_interval(
                sheet, moments.seconds(), kept & sightings & sheet.filled("distance"), given.snapshot_interval
            )
    if not (kept & sightings).all():
        _leave_out(sheet, ~(kept & sightings), is_flat=lines is None)
    sheet.findings.stop_if_refused()
    return cameras, options


def species_header(sheet: Sheet) -> str | None:
    """The column that names the species."""
    return next(
        (name for name in sheet.columns if names_a_species(name) and not sheet.columns[name].is_empty().all()), None
    )


def question_survey(survey: Survey) -> Iterator[Notice]:
    """Warn where the size of the effort or of the area shows that it is not what it was read as."""
    effort = np.median(np.bincount(survey.transects.unit, survey.transects.effort))
    if survey.transect_type == "point" and not survey.cameras and effort > _MANY_VISITS:
        yield Notice(
            "cameras-undeclared",
            "The points have so much effort that they seem to be camera traps. If they are, set `cameras`. "
            "Otherwise each is taken to see all round, unless the analysis has a `sampled_fraction`, and the "
            "estimates are far too low.",
        )
    if survey.cameras and effort < _FEW_SNAPSHOTS:
        yield Notice(
            "camera-effort-doubtful",
            f"A camera's effort is typically only {effort:g} snapshot moments. If that is days or hours, the "
            "estimates are far too high: send the deployments' starts and ends instead.",
        )
    if survey.cameras and (area := float(np.nansum(survey.strata.area))) > _LARGEST_AREA:
        yield Notice(
            "units-doubtful",
            f"The area is {quantity(area, 'm2')}, which is vast for a camera survey. If it is in another unit, "
            "density is right but abundance is not: correct `units.area`, or the column.",
        )


def _running(sheet: Sheet, lines: Sheet | None, options: SurveyOptions, order: DateOrder | None) -> Deployments | None:
    """When the cameras ran, where the effort is to come from that."""
    assert options.cameras
    is_timed = lines is not None and "deployment_start" in lines and options.cameras.snapshot_interval
    for one in (sheet, lines):
        if is_timed and one is not None and "effort" in one and "effort" not in one.stated:
            one.warn(
                "camera-effort-read",
                f"The effort was worked out from the deployments, and {quoted(one.roles.pop('effort'))} was not used. "
                f"If that is the number of snapshot moments, name it in `{one.option}.effort`.",
            )
    if "effort" in sheet or (lines is not None and "effort" in lines):
        sheet.warn("camera-effort-read", "The effort was taken as the number of snapshot moments at each camera.")
        return None
    if lines is None:
        sheet.lacks("effort", "Nothing says how long the cameras ran.", ", or send their deployments as `transects`")
        return None
    for role in ("deployment_start", "deployment_end"):
        if role not in lines:
            lines.lacks(role, f"No column holds the {role.removeprefix('deployment_')} of each deployment.")
    lines.findings.stop_if_refused()
    running = Deployments.of(lines, order)
    derive_effort(lines, running, options.cameras, may_skip=bool(options.skip_effort))
    if options.cameras.daily_period and (running.offset == 0).all():
        lines.warn(
            "daily-period-applied",
            "The deployments' times are in UTC, so `cameras.daily_period` was taken to be in UTC too.",
        )
    return running


def _give_field_of_view(sheet: Sheet, lines: Sheet | None, given: CameraOptions) -> None:
    """From a column, with the option for its empty cells; or from the option; or from a column of shares of 360°."""
    table = sheet if lines is None or (FIELD_OF_VIEW in sheet and FIELD_OF_VIEW not in lines) else lines
    angle = table.numbers(FIELD_OF_VIEW)
    remedy = "Give the horizontal angle in degrees, such as 42."
    table.refuse(
        (angle < 2 * np.pi) | (angle > 360),
        FIELD_OF_VIEW,
        "A field of view cannot be {} degrees.",
        remedy,
        code="value-impossible",
    )
    if FIELD_OF_VIEW in table and not np.isnan(angle).any():
        return
    if given.field_of_view is not None:
        add_column(table, FIELD_OF_VIEW, "field of view", np.where(np.isnan(angle), given.field_of_view, angle))
    elif FIELD_OF_VIEW in table:
        remedy = "Fill it in, or set `cameras.field_of_view` for the cameras that have none."
        table.refuse(np.isnan(angle), FIELD_OF_VIEW, "The camera has no field of view.", remedy, code="value-missing")
    elif (name := find_header(table, ("sampled fraction", "sampling fraction", "multiplier"))) and (
        np.abs((share := table.columns[name].numbers()) - 0.26) < 0.24
    ).all():
        add_column(table, FIELD_OF_VIEW, "field of view", 360 * share)
        table.warn(
            "field-of-view-assumed",
            f"{quoted(name)} was taken as the share of the circle that each camera sees, which is a field of view of "
            f"{360 * share.mean():.3g}°. If that is wrong, set `cameras.field_of_view`.",
        )
    else:
        table.findings.refuse(
            "Nothing gives the cameras' field of view.",
            f"Set `cameras.field_of_view` to the horizontal angle in degrees, or name a column in "
            f"`{table.option}.field_of_view`.",
            field="cameras.field_of_view",
            code="setting-missing",
        )


def _within_period(sheet: Sheet, cameras: Cameras, hour: Floats, sightings: Bools) -> Bools:
    outside = ~cameras.covers(hour) & np.isfinite(hour)
    if count := np.sum(outside & sightings):
        sheet.warn(
            "daily-period-applied", f"{count:,} sighting(s) lie outside `cameras.daily_period`, and were left out."
        )
    return ~outside


def _leave_out(sheet: Sheet, rows: Bools, *, is_flat: bool) -> None:
    """In a flat file the rows stay, as empty ones, since they may be all that gives a camera's effort."""
    if not is_flat:
        sheet.take(np.flatnonzero(~rows))
        return
    for role in sheet.roles.keys() & _OF_A_SIGHTING:
        sheet.columns[sheet.roles[role]] = sheet.column(role).without(rows)


def _gaps(series: Ints, seconds: Floats) -> Floats:
    """For each row, the seconds since the one before it in its series; infinite for the first."""
    order, gaps = np.lexsort((seconds, series)), np.full(len(seconds), np.inf)
    gaps[order[1:]] = np.where(np.diff(series[order]) == 0, np.diff(seconds[order]), np.inf)
    return gaps


def _series(sheet: Sheet, *more: np.ndarray) -> Ints:
    keys = [sheet.labels(role) for role in ("stratum", "transect", "visit")]
    return np.asarray(pd.factorize(pd.MultiIndex.from_arrays([*keys, *more]))[0])


def _triggers(sheet: Sheet, moments: Moments, usable: Bools) -> Triggers | None:
    """The first sighting of each passage of a species before a camera. Without dates, passages cannot be told apart."""
    header = species_header(sheet)
    species = sheet.columns[header].labels() if header else sheet.labels("species")
    seconds = moments.seconds()
    first = usable & np.isfinite(seconds) & ~(_gaps(_series(sheet, species), seconds) <= _SAME_PASSAGE)
    if not first.any():
        return None
    camera = sheet.labels("transect")[first]
    hour = moments.time[first] / 3600
    return Triggers(hour=hour, camera=camera, species=species[first] if header else None, species_column=header)


def _check_interval(sheet: Sheet, seconds: Floats, rows: Bools, interval: float) -> None:
    """Compare the stated interval with the times, unless those are only to the minute or stand for whole videos."""
    gaps = _gaps(_series(sheet)[rows], seconds[rows])
    near = gaps[(gaps > 0) & (gaps < max(_SAME_PASSAGE, 3 * interval))]
    if len(near) < 20 or (interval < 60 and len(near) < np.sum(gaps == 0) / 2):
        return
    usual = float(np.median(near))
    fix = Fix(f"Take the snapshots to be {usual:g} s apart", {"cameras": {"snapshot_interval": usual}})
    if usual < 0.7 * interval and not sheet.is_confirmed(sheet.roles["timestamp"]):
        sheet.findings.refuse(
            f"The sightings at a camera are usually {usual:g} s apart, but `cameras.snapshot_interval` is "
            f"{interval:g} s, so density would be about {interval / usual:.2g} times too high.",
            f"Set it to {usual:g}, or keep only the rows at snapshot moments. If both are right, add "
            f"{quoted(sheet.roles['timestamp'])} to `confirmed_values`.",
            file=sheet.file,
            field="cameras.snapshot_interval",
            code="snapshot-interval-doubtful",
            fix=fix,
        )
    elif np.quantile(near, 0.1) > 1.5 * max(interval, 1.0):
        sheet.warn(
            "snapshot-interval-doubtful",
            f"The sightings at a camera are usually {usual:g} s apart, but `cameras.snapshot_interval` is "
            f"{interval:g} s. If distances were not measured that often, the estimates are far too low.",
            fix=fix,
        )
