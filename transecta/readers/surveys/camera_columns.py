"""The columns of camera surveys. Only a camera survey looks for these headers."""

from transecta.readers.formats import camtrap
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.clock import find_header

TIMES = ("time", "time of day", "clock time", "trigger time", "start time")
_PLACES = ("locationName", "location", "station", "station id", "site", "site id", "placename")
_CAMERAS = ("camera", "camera id", "camera name", "cam", "trap", "trap id")
START_TIMES = ("start time", "setup time", "time start", "time set")
END_TIMES = ("end time", "retrieval time", "time end", "stop time")
_USUAL = {
    "deployment": ("deployment",),
    "deployment_start": ("start", "start date", "start date time", "setup date", "setup", "date set"),
    "deployment_end": ("end", "end date", "end date time", "retrieval date", "retrieval", "stop"),
    "field_of_view": ("field of view", "fov", "angle of view", "view angle", "camera angle"),
    "timestamp": ("timestamp", "date time", "DateTimeOriginal", "date", *TIMES),
    "transect": (*_PLACES, *_CAMERAS),
    "distance": ("radius",),
    "size": ("count",),
}
_HEADERS = _USUAL | {role: (header, *_USUAL[role]) for role, header in camtrap.HEADERS.items()}
_OF_DEPLOYMENTS = ("deployment", "deployment_start", "deployment_end", "field_of_view", "transect")
_OF_SIGHTINGS = ("deployment", "field_of_view", "timestamp", "transect", "distance", "size")


def lists_deployments(sheet: Sheet) -> bool:
    """Whether it has a start and an end, and names cameras or their places."""
    named = (*_HEADERS["deployment"], *_HEADERS["transect"])
    return all(find_header(sheet, some) for some in (_HEADERS["deployment_start"], _HEADERS["deployment_end"], named))


def find_camera_roles(sheet: Sheet, *, of_sightings: bool) -> None:
    """Give the roles that are still open to columns with the headers that are usual for cameras."""
    for role in _OF_SIGHTINGS if of_sightings else _OF_DEPLOYMENTS:
        name = find_header(sheet, _HEADERS[role])
        if role == "distance":
            name = name or sheet.named(camtrap.HEADERS[role])
        if role == "transect" and name and sheet.columns[name].is_empty().any() and "deployment" in sheet:
            name = None  # The deployments then tell the places apart.
        if name and role not in sheet and role not in sheet.stated and name not in sheet.roles.values():
            sheet.roles[role] = name
