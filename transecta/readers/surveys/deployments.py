"""A table of camera deployments: each is a visit to a point, whose effort is its number of snapshot moments."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.dates import DateOrder
from transecta.readers.options import CameraOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.camera_columns import END_TIMES, START_TIMES
from transecta.readers.surveys.clock import DAY, Moments, read_moments
from transecta.readers.surveys.groups import group, respell
from transecta.readers.surveys.layouts import add_column
from transecta.wording import quoted

_LONGEST = 3 * 365 * DAY


@dataclass(frozen=True, eq=False)
class Deployments:
    """When each row's camera ran, in seconds on the clock of its start."""

    start: Floats
    end: Floats
    offset: Floats
    slack: Floats
    """How far outside those a sighting may lie: half a day where only dates are known."""

    @classmethod
    def of(cls, lines: Sheet, order: DateOrder | None) -> "Deployments":
        """A date without a time is taken at noon."""
        first = read_moments(lines, "deployment_start", order, START_TIMES)
        last = read_moments(lines, "deployment_end", order, END_TIMES).on_clock(first.offset)
        lines.findings.stop_if_refused()
        start, end = first.seconds(DAY / 2), last.seconds(DAY / 2)
        if "failure_date" in lines:
            failed = read_moments(lines, "failure_date", order).on_clock(first.offset)
            lines.findings.stop_if_refused()
            is_early = failed.seconds(DAY / 2) < end
            end = np.where(is_early, failed.seconds(DAY / 2), end)
            last = replace(last, time=np.where(is_early, failed.time, last.time))
        if (bare := np.isnan(first.time + last.time) & np.isfinite(end - start)).any():
            lines.warn(
                "camera-effort-read",
                f"Deployments that start or end without a time do so at noon ({lines.where(bare)}).",
            )
        if (long := end - start > _LONGEST).any():
            lines.warn(
                "dates-doubtful", f"Some deployments last over three years ({lines.where(long)}). Check their dates."
            )
        return cls(start, end, first.offset, np.where(bare, DAY / 2, 60.0))

    def seconds_watched(self, cameras: CameraOptions) -> Floats:
        """The time from start to end that falls in the surveyed hours."""
        first, hours = cameras.period
        length = 3600 * (hours or 24)
        if first is None:
            return (self.end - self.start) * length / DAY
        days, rest = np.divmod(np.array([self.start, self.end]) - 3600 * first, DAY)
        return np.asarray(np.diff(days * length + np.minimum(rest, length), axis=0)[0])

    def hold(self, moments: Moments, rows: Ints) -> Bools:
        """Whether each moment lies within the deployment in its row. One without a date is taken to."""
        local = moments.on_clock(self.offset[rows])
        early = local.seconds(DAY) < (self.start - self.slack)[rows]
        return ~(early | (local.seconds(0.0) > (self.end + self.slack)[rows]))


def derive_effort(lines: Sheet, running: Deployments, cameras: CameraOptions, *, may_skip: bool) -> None:
    """Give the table its column of effort. Where `skip_effort` is set, a row without one may yet be left out."""
    if cameras.snapshot_interval is None:
        lines.findings.refuse(
            "The effort is the time that the cameras ran over the seconds between snapshots, which are not given.",
            "Set `cameras.snapshot_interval` to the seconds between the moments at which distances were measured.",
            field="cameras.snapshot_interval",
            code="setting-missing",
        )
        return
    seconds = running.seconds_watched(cameras)
    if not may_skip:
        remedy = "Give the moment of its first or last image; or leave it out with `skip_effort`."
        lines.refuse(
            np.isnan(running.start),
            "deployment_start",
            "The deployment has no date of start.",
            remedy,
            code="value-missing",
        )
        lines.refuse(
            np.isnan(running.end), "deployment_end", "The deployment has no date of end.", remedy, code="value-missing"
        )
        lines.refuse(
            running.end <= running.start,
            "deployment_end",
            "The end, {}, is not after the start.",
            remedy,
            code="value-impossible",
        )
        idle = (running.end > running.start) & (seconds <= 0)
        lines.refuse(
            idle,
            "deployment_end",
            "The deployment lies wholly outside `cameras.daily_period`.",
            remedy,
            code="value-impossible",
        )
    seconds = seconds * _share_active(lines, running, may_skip=may_skip)
    add_column(lines, "effort", "snapshots", np.where(seconds > 0, seconds / cameras.snapshot_interval, np.nan))
    place = group(lines.labels("stratum"), lines.labels("transect"))[0]
    order = np.lexsort((running.start, place))
    overlap = (np.diff(place[order]) == 0) & ((running.end - running.slack)[order][:-1] > running.start[order][1:])
    if overlap.any():
        lines.warn(
            "dates-doubtful",
            f"Some deployments start before the one before them at the same place has ended "
            f"({lines.where(order[1:][overlap])}). Both were counted in full, which is right only for two cameras.",
        )


def _share_active(lines: Sheet, running: Deployments, *, may_skip: bool) -> Floats:
    """An empty cell stands for the whole deployment. Both its first and its last date may have been counted."""
    days, span = lines.numbers("active_days"), (running.end - running.start) / DAY
    message, remedy = "The camera cannot have worked for {} days between its start and its end.", "Correct it."
    lines.refuse((days < 0) | (days > span + 2), "active_days", message, remedy, code="value-impossible")
    if not may_skip:
        remedy = "Leave it out with `skip_effort`."
        lines.refuse(days == 0, "active_days", "The camera never worked.", remedy, code="value-impossible")
    return np.asarray(np.fmin(days / np.where(span > 0, span, np.nan), 1))


def link_deployments(sheet: Sheet, lines: Sheet, running: Deployments | None, moments: Moments | None) -> Ints | None:
    """The row of each sighting's deployment, by its label or else by its place and time; -1 where none fits.

    None if a place has several deployments and nothing tells their sightings apart.
    """
    if "deployment" in sheet and "deployment" in lines:
        known = lines.labels("deployment")
        remedy = "Give each deployment its own label, or set `columns.deployment` to null."
        lines.refuse(
            pd.Series(known).duplicated().to_numpy(),
            "deployment",
            "{} is the label of an earlier row.",
            remedy,
            code="label-repeated",
        )
        position = {label: at for at, label in enumerate(known) if label}
        rows = np.array([position.get(label, -1) for label in respell(sheet.labels("deployment"), known)], int)
        sheet.refuse(
            rows < 0,
            "deployment",
            f"{lines.file} has no deployment {{}}.",
            "Add it, or correct the label.",
            code="label-unknown",
        )
        return rows
    if "transect" not in sheet or "transect" not in lines:
        lacking = sheet if "transect" not in sheet else lines
        lacking.lacks("transect", "No column names the cameras' places.", ", or give both files a `deployment`")
        return None
    places, strata = lines.labels("transect"), lines.labels("stratum")
    own, own_strata = respell(sheet.labels("transect"), places), respell(sheet.labels("stratum"), strata)
    is_dated = running is not None and moments is not None and np.isfinite(moments.day).any()
    remedy = "Add it, or correct the label."
    sheet.refuse(
        ~np.isin(own, places), "transect", f"{lines.file} has no camera at {{}}.", remedy, code="label-unknown"
    )
    rows, fitting = np.full(len(sheet), -1), np.zeros(len(sheet), int)
    for label, at in pd.Series(own).groupby(own).indices.items():
        for row in np.flatnonzero(places == label):
            fits = (own_strata[at] == strata[row]) | (own_strata[at] == "") | (strata[row] == "")
            if is_dated and running and moments:
                part = Moments(moments.day[at], moments.time[at], moments.offset[at])
                fits &= running.hold(part, np.full(len(at), row))
                is_later = (rows[at] < 0) | (
                    part.on_clock(running.offset[[row]]).seconds(DAY / 2) >= running.start[row]
                )
                fits &= is_later
            rows[at[fits]], fitting[at[fits]] = row, fitting[at[fits]] + 1
    return None if not is_dated and (fitting > 1).any() else rows


def name_visits(sheet: Sheet, lines: Sheet, rows: Ints) -> None:
    """Give each sighting the place of its deployment and, where a place has several, make each of them a visit."""
    if "transect" not in lines:
        lines.roles["transect"] = lines.roles["deployment"]
        lines.warn(
            "deployments-unplaced",
            f"No column of {lines.file} names every deployment's place, so each is a point of its own. If several were "
            "at one place, the intervals are too narrow: name the places in `transect_columns.transect`.",
        )
    places = lines.labels("transect")
    if "transect" not in sheet:
        add_column(sheet, "transect", lines.roles["transect"], places[rows])
    elif (differs := (respell(sheet.labels("transect"), places) != places[rows]) & (rows >= 0)).any():
        message = f"The deployment of this row was not at {{}}, according to {quoted(lines.file)}."
        sheet.refuse(
            differs,
            "transect",
            message,
            "Correct one of them, or set `columns.transect` to null.",
            code="values-conflict",
        )
    if len(set(places)) < len(places):
        if "stratum" in lines and "stratum" not in sheet:
            add_column(sheet, "stratum", lines.roles["stratum"], lines.labels("stratum")[rows])
        labels = lines.labels("deployment")
        if "" in labels or len(set(labels)) < len(labels):
            labels = np.array([f"row {row}" for row in lines.rows], object)
        add_column(lines, "visit", "visit", labels)
        add_column(sheet, "visit", "visit", labels[rows])
