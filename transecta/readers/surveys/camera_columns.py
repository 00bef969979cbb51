"""The columns of camera surveys, in plain tables and in Camtrap DP. Only a camera survey looks for these headers."""

import numpy as np

from transecta.arrays import Bools
from transecta.readers.cells import Column
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.clock import find_header
from transecta.readers.surveys.layouts import take_rows
from transecta.wording import listed, quoted

TIMES = ("time", "time of day", "clock time", "trigger time", "start time")
TIMESTAMPS = ("eventStart", "timestamp", "date time", "DateTimeOriginal", "date", *TIMES)
PLACES = ("locationID", "locationName", "location", "station", "station id", "site", "site id", "placename")
CAMERAS = ("camera", "camera id", "camera name", "cam", "trap", "trap id")
START_TIMES = ("start time", "setup time", "time start", "time set")
END_TIMES = ("end time", "retrieval time", "time end", "stop time")
_RADIUS = "individualPositionRadius"
_HEADERS = {
    "deployment": ("deploymentID", "deployment"),
    "deployment_start": (
        "deploymentStart",
        "start",
        "start date",
        "start date time",
        "setup date",
        "setup",
        "date set",
    ),
    "deployment_end": ("deploymentEnd", "end", "end date", "end date time", "retrieval date", "retrieval", "stop"),
    "field_of_view": ("field of view", "fov", "angle of view", "view angle", "camera angle"),
    "timestamp": TIMESTAMPS,
    "transect": (*PLACES, *CAMERAS),
    "distance": (_RADIUS, "radius"),
    "size": ("count",),
}
_OF_DEPLOYMENTS = ("deployment", "deployment_start", "deployment_end", "field_of_view", "transect")
_OF_SIGHTINGS = ("deployment", "field_of_view", "timestamp", "transect", "distance", "size")


def _named(sheet: Sheet, header: str) -> str | None:
    """The column with one of Camtrap DP's headers, in whatever letter case and spacing, even if it is empty."""
    return next((name for name in sheet.columns if plain(name) == plain(header)), None)


def _column(sheet: Sheet, header: str) -> Column:
    """That column, or else an empty one."""
    return sheet.columns[name] if (name := _named(sheet, header)) else Column.of(header, np.full(len(sheet), ""))


def is_camtrap(sheet: Sheet) -> bool:
    """Whether it is the table of observations of a Camtrap DP package."""
    return bool(_named(sheet, "deploymentID") and _named(sheet, "observationType"))


def lists_deployments(sheet: Sheet) -> bool:
    """Whether it has a start and an end, and names cameras or their places."""
    named = (*_HEADERS["deployment"], *PLACES, *CAMERAS)
    return all(find_header(sheet, some) for some in (_HEADERS["deployment_start"], _HEADERS["deployment_end"], named))


def find_camera_roles(sheet: Sheet, *, of_sightings: bool) -> None:
    """Give the roles that are still open to columns with the headers that are usual for cameras."""
    for role in _OF_SIGHTINGS if of_sightings else _OF_DEPLOYMENTS:
        name = find_header(sheet, _HEADERS[role])
        if role == "distance":
            name = name or _named(sheet, _RADIUS)
        if role == "transect" and name and sheet.columns[name].is_empty().any() and "deployment" in sheet:
            name = None  # Camtrap DP need not name every location.
        if name and role not in sheet and role not in sheet.stated and name not in sheet.roles.values():
            sheet.roles[role] = name


def keep_animals(sheet: Sheet) -> None:
    """Leave out a package's rows that are of people, vehicles or nothing."""
    animals = _column(sheet, "observationType").says("animal")
    if not animals.all():
        sheet.findings.warn(
            "rows-not-sightings",
            f"{np.sum(~animals):,} observation(s) in {sheet.file} are not of animals, and were left out.",
        )
        take_rows(sheet, np.flatnonzero(animals))


def snapshot_rows(sheet: Sheet, options: SurveyOptions) -> Bools:
    """Which of a package's rows are sightings. It may list an animal twice, for each image and for the whole event."""
    if options.units.distance != "m" and plain(sheet.roles.get("distance", "")) == plain(_RADIUS):
        remedy = "Set `units.distance` to m."
        sheet.findings.refuse("Camtrap DP gives distances in metres.", remedy, file=sheet.file, field="units.distance")
    measured, of_events = sheet.filled("distance"), _column(sheet, "observationLevel").says("event")
    chosen = of_events if of_events.all() or (measured.any() and of_events[measured].all()) else ~of_events
    if chosen is of_events and measured.any():
        sheet.findings.alert(
            "camera-events",
            f"The distances in {sheet.file} belong to whole events, not to single images. Distance sampling needs one "
            "for every snapshot moment at which an animal is in view; with one for each event, the estimates are far "
            "too low.",
        )
    if measured.any():
        species = _column(sheet, "scientificName").labels()
        if unmeasured := sorted(set(species[chosen]) - set(species[chosen & measured])):
            sheet.findings.warn(
                "sightings-dropped", f"No distance was measured to {listed(unmeasured)}, so those rows were left out."
            )
            chosen = chosen & ~np.isin(species, unmeasured)
    return chosen


def flagged(sheet: Sheet, header: str) -> Bools:
    """The rows in which one of Camtrap DP's true-or-false columns is true."""
    return _column(sheet, header).holds(["true", 1])


def question_deployments(lines: Sheet, interval: float) -> None:
    """Warn of what the table says of its cameras that distance sampling does not allow."""
    if (baited := flagged(lines, "baitUse")).any():
        lines.findings.alert(
            "cameras-baited",
            f"Some cameras were baited ({lines.where(baited)}). Bait draws animals in, so the estimates are too high. "
            f"Leave those deployments out with `skip_effort` on {quoted('baitUse')}.",
        )
    if "deployment_start" in lines and (broken := ~_column(lines, "Problem1_from").is_empty()).any():
        lines.findings.alert(
            "cameras-interrupted",
            f"Some cameras were out of order for a time ({lines.where(broken)}), and that time was counted as effort, "
            "so the estimates are too low. Give each stretch in which a camera ran a row of its own.",
        )
    if (wrong := flagged(lines, "timestampIssues")).any():
        lines.findings.warn(
            "triggers-incomplete",
            f"Some cameras' clocks are known to be wrong ({lines.where(wrong)}). Activity leaves out their times.",
        )
    if (slow := _column(lines, "cameraDelay").numbers() > interval).any():
        lines.findings.warn(
            "cameras-interrupted",
            f"Some cameras pause after each trigger for longer than the snapshot interval ({lines.where(slow)}). "
            "Animals are missed in those pauses, so the estimates are too low.",
        )
