"""Camtrap DP, the standard for exchanging camera traps' data. Its tables are known by their headers."""

import numpy as np

from transecta.arrays import Bools
from transecta.errors import InputError
from transecta.notices import Fix
from transecta.readers.cells import Column
from transecta.readers.formats.camtrap_classifications import keep_one_classification
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.wording import listed, quoted

HEADERS = {
    "deployment": "deploymentID",
    "deployment_start": "deploymentStart",
    "deployment_end": "deploymentEnd",
    "timestamp": "eventStart",
    "transect": "locationID",
    "distance": "individualPositionRadius",
}
"""The standard's header for each role. In a camera survey it goes before all others."""
_TRUE = ("true", 1)
_NO_BAIT = ("false", 0, "none", "no")


def _column(sheet: Sheet, header: str) -> Column:
    """The column with one of the standard's headers, or else an empty one."""
    return sheet.columns[name] if (name := sheet.named(header)) else Column.of(header, np.full(len(sheet), ""))


def is_camtrap(sheet: Sheet) -> bool:
    """Whether it is the table of observations of a Camtrap DP package."""
    return bool(sheet.named("deploymentID") and sheet.named("observationType"))


def require_cameras(sheet: Sheet) -> None:
    """Refuse a package that is sent as a survey by observers."""
    if is_camtrap(sheet) and "distance" not in sheet:
        raise InputError(
            "This is a Camtrap DP package, which does not say how often distances were taken or how wide cameras see.",
            "Set `transect_type` to point, and give `cameras.snapshot_interval` and `cameras.field_of_view`.",
            file=sheet.file,
            field="cameras",
            code="setting-missing",
        )


def _of_events(sheet: Sheet) -> Bools:
    """The rows that describe a whole event. Version 0.1 calls that a sequence, and shows it by naming no image."""
    if sheet.named("sequenceID") and not sheet.named("observationLevel"):
        return _column(sheet, "mediaID").is_empty()
    return _column(sheet, "observationLevel").says("event")


def keep_animals(sheet: Sheet) -> None:
    """Leave out a package's rows that are of people, vehicles or nothing, and those that repeat a classification."""
    if is_camtrap(sheet):
        keep_one_classification(sheet, _of_events(sheet))
    animals = _column(sheet, "observationType").says("animal")
    if is_camtrap(sheet) and not animals.all():
        sheet.warn(
            "rows-not-sightings",
            f"{np.sum(~animals):,} observation(s) in {sheet.file} are not of animals, and were left out.",
        )
        sheet.take(np.flatnonzero(animals))


def snapshot_rows(sheet: Sheet, options: SurveyOptions) -> Bools:
    """Which of a package's rows are sightings. It may list an animal twice, for each image and for the whole event."""
    if options.units.distance != "m" and plain(sheet.roles.get("distance", "")) == plain(HEADERS["distance"]):
        remedy = "Set `units.distance` to m."
        sheet.findings.refuse(
            "Camtrap DP gives distances in metres.",
            remedy,
            file=sheet.file,
            field="units.distance",
            code="unit-contradicted",
            fix=Fix("Read the distances in m", {"units": {"distance": "m"}}),
        )
    measured, of_events = sheet.filled("distance"), _of_events(sheet)
    chosen = of_events if of_events.all() or (measured.any() and of_events[measured].all()) else ~of_events
    if chosen is of_events and measured.any():
        sheet.warn(
            "camera-events",
            f"The distances in {sheet.file} belong to whole events, not to single images. Distance sampling needs one "
            "for every snapshot moment at which an animal is in view; with one for each event, the estimates are far "
            "too low.",
        )
    if measured.any():
        species = _column(sheet, "scientificName").labels()
        if unmeasured := sorted(set(species[chosen]) - set(species[chosen & measured])):
            sheet.warn(
                "sightings-dropped", f"No distance was measured to {listed(unmeasured)}, so those rows were left out."
            )
            chosen = chosen & ~np.isin(species, unmeasured)
    return chosen


def wrong_clocks(lines: Sheet) -> Bools:
    """The deployments whose times are known to be wrong."""
    return _column(lines, "timestampIssues").holds(_TRUE)


def question_deployments(lines: Sheet, interval: float) -> None:
    """Warn of what the table says of its cameras that distance sampling does not allow."""
    bait = _column(lines, "baitUse")  # Version 0.1 names the kind of bait.
    if (baited := ~bait.holds(_NO_BAIT) & ~bait.is_empty()).any():
        skip = {"skip_effort": {bait.header: sorted(set(bait.labels()[baited]))}}
        lines.warn(
            "cameras-baited",
            f"Some cameras were baited ({lines.where(baited)}). Bait draws animals in, so the estimates are too high. "
            f"Leave those deployments out with `skip_effort` on {quoted(bait.header)}.",
            fix=Fix("Leave out the baited cameras", skip),
        )
    if "deployment_start" in lines and (broken := ~_column(lines, "Problem1_from").is_empty()).any():
        lines.warn(
            "cameras-interrupted",
            f"Some cameras were out of order for a time ({lines.where(broken)}), and that time was counted as effort, "
            "so the estimates are too low. Give each stretch in which a camera ran a row of its own.",
        )
    if (wrong := wrong_clocks(lines)).any():
        lines.warn(
            "triggers-incomplete",
            f"Some cameras' clocks are known to be wrong ({lines.where(wrong)}). Activity leaves out their times.",
        )
    delay = np.fmax(_column(lines, "cameraDelay").numbers(), _column(lines, "cameraInterval").numbers())
    if (slow := delay > interval).any():
        lines.warn(
            "cameras-interrupted",
            f"Some cameras pause after each trigger for longer than the snapshot interval ({lines.where(slow)}). "
            "Animals are missed in those pauses, so the estimates are too low.",
        )
