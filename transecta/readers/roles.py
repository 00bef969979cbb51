"""What a column can mean, and the headers that usually mean it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

Kind = Literal["label", "number", "distance", "effort", "area", "degrees", "coordinate", "text"]


@dataclass(frozen=True)
class Role:
    """A meaning that a column can be given in `columns`, `transect_columns` or `region_columns`."""

    name: str
    kind: Kind
    """What the cells hold; `distance`, `effort` and `area` are numbers in the survey's unit of that name."""
    description: str
    headers: tuple[str, ...] = ()
    """The usual headers, the surest first. Letter case, spaces, punctuation and a unit in brackets do not count."""


def _role(name: str, kind: Kind, description: str, *headers: str) -> Role:
    return Role(name, kind, description, headers if plain(name) in map(plain, headers) else (name, *headers))


_UNIT_NAMES = {
    "cm": "cm centimetres centimeters",
    "m": "m metres meters metre meter",
    "km": "km kilometres kilometers kilometre kilometer",
    "ft": "ft feet",
    "mi": "mi miles mile",
    "nmi": "nmi nm nautmi",
    "m2": "m2 sqm",
    "ha": "ha hectares hectare",
    "km2": "km2 sqkm",
    "acre": "acre acres",
    "mi2": "mi2 sqmi",
    "nmi2": "nmi2 nm2 nautmi2",
    "degrees": "deg degrees dd °",
    "radians": "rad radians",
    "clock": "clock o'clock",
}
_UNITS = {spelling: unit for unit, spellings in _UNIT_NAMES.items() for spelling in spellings.split()}
_SUFFIX = re.compile(r"[\s_.(\[]+([^\s_.()\[\]]+)[\s.)\]]*$")


def split_unit(header: str) -> tuple[str, str | None]:
    """A header such as "Distance (m)" or "area_km2" as its name and its unit."""
    suffix = _SUFFIX.search(header[:200])
    unit = suffix and _UNITS.get(suffix[1].casefold().replace("²", "2").replace("^", ""))
    return (header[: suffix.start()], unit) if suffix and unit else (header, None)


def unit_in(cell: str) -> str | None:
    """The unit that a cell such as "km" or "[ha]" names."""
    return split_unit(f"column {cell}")[1] if len(cell.split()) == 1 else None


def plain(header: str) -> str:
    """A header without its unit, letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", split_unit(header)[0].casefold())


_STRATUM = _role(
    "stratum", "label", "The stratum's label.",
    "Region.Label", "stratum", "stratum label", "strata", "stratum name", "stratum id", "region",
)  # fmt: skip
_AREA = _role("area", "area", "The stratum's area; 0 or empty gives density only.", "region area", "stratum area")
_TRANSECT = _role(
    "transect", "label", "The label of the line or point.",
    "Sample.Label", "transect", "Line transect*Label", "Point transect*Label", "transect label", "Transect.ID",
    "transect name", "transect no", "transect number", "line", "line id", "point", "point id", "station", "sample",
)  # fmt: skip
_EFFORT = _role(
    "effort", "effort", "The length of a line, or the number of visits to a point.",
    "Line transect*Line length", "Point transect*Survey effort", "line length", "transect length", "survey effort",
)  # fmt: skip
_OF_TRANSECTS = (
    _STRATUM,
    _AREA,
    _TRANSECT,
    _EFFORT,
    _role("visits", "number", "How often the transect was surveyed; it multiplies the effort.", "n visits"),
    Role("visit", "label", "The date, round, flight or year that tells one visit to a transect from another."),
    _role("heading", "degrees", "The direction of travel, clockwise from north."),
    _role("left_width", "distance", "The width of the strip on the map, left of the direction of travel."),
    _role("right_width", "distance", "The width of the strip on the map, right of the direction of travel."),
    Role("deployment", "label", "For cameras: the label of one camera's time at one place."),
    Role("field_of_view", "number", "For cameras: the horizontal angle of view, in degrees."),
)
_PLACE = (
    _role("x", "coordinate", "Easting, in the coordinate system `crs`.", "easting", "x coord", "point x", "utm x"),
    _role("y", "coordinate", "Northing, in the coordinate system `crs`.", "northing", "y coord", "point y", "utm y"),
    _role("longitude", "coordinate", "Degrees east.", "lon", "long", "lng", "decimal longitude"),
    _role("latitude", "coordinate", "Degrees north.", "lat", "decimal latitude"),
)
_WKT = _role("geometry", "text", "The shape as well-known text, in the coordinate system `crs`.", "wkt", "geom")


def _places(prefix: str, whose: str) -> tuple[Role, ...]:
    """The coordinate roles of a second place in the row, such as `end_x`."""
    return tuple(
        _role(
            f"{prefix}_{role.name}",
            "coordinate",
            f"The {role.name} of {whose}.",
            *(form for name in role.headers[:3] for form in (f"{prefix} {name}", f"{name} {prefix}")),
        )
        for role in _PLACE
    )


_MINUTES = (
    _role("minute_from", "number", "The minute at which the period of first detection began.", "minute start"),
    _role("minute_to", "number", "The minute at which that period ended.", "minute end"),
)

SIGHTING_ROLES: tuple[Role, ...] = (
    *_OF_TRANSECTS,
    _role("object", "label", "The sighting's identifier, unique within its transect.", "Observation*ID"),
    _role(
        "distance", "distance", "The distance on the map from the line (at right angles) or from the point.",
        "perpendicular distance", "perp distance", "Observation*Perp distance", "perp dist", "distance",
        "Observation*Distance", "dist", "perp",
    ),
    _role(
        "size", "number", "The number of animals in the group. Several columns are added up: males + females.",
        "cluster size", "group size", "Observation*Cluster size", "school size", "flock size", "herd size",
    ),
    _role(
        "band", "label", "The label of a distance band: a key of `bands`, or limits such as 0-10.",
        "distance band", "distance bin", "distance class", "distance interval", "band", "bin",
    ),
    _role("band_lower", "distance", "Where the distance band begins.", "distbegin", "distance from", "dist from"),
    _role("band_upper", "distance", "Where the distance band ends.", "distend", "distance to", "dist to"),
    _role(
        "radial_distance", "distance", "The distance on the map from the observer.",
        "Observation*Radial distance", "radial", "radial dist", "sighting distance",
    ),
    _role(
        "angle", "degrees", "The sighting's direction, clockwise from the direction of travel.",
        "Observation*Angle", "sighting angle",
    ),
    _role("bearing", "degrees", "The sighting's direction, clockwise from north.", "azimuth"),
    _role("slant_distance", "distance", "The straight distance from the observer, up or down a slope.", "slant"),
    _role("inclination", "degrees", "The angle of sight above (positive) or below (negative) the horizontal."),
    _role("side", "label", "Left (L, left, port, -1) or right (R, right, starboard, 1) of the direction of travel."),
    _role("along", "effort", "How far along the line the sighting was made.", "distance along"),
    _role("point_count", "label", "In an adaptive survey, the label of the point count; empty for the line itself."),
    Role("timestamp", "text", "For cameras: the date and time of the sighting."),
    Role("observer", "label", "Where two observers searched at once: which of them the row is for, such as 1 or 2."),
    Role("detected", "label", "With `observer`: 1 if that observer saw the object, and 0 if not."),
    Role("detected_1", "label", "With one row for each group: 1 if the first of two observers saw it, and 0 if not."),
    Role("detected_2", "label", "The same for the second observer."),
    Role("count", "number", "With bands, instead of a row for each sighting: how many animals the row stands for."),
    *_MINUTES,
    *_PLACE,
    *_places("observer", "the observer"),
)  # fmt: skip
"""The roles in the file of sightings."""

TRANSECT_ROLES: tuple[Role, ...] = (
    *(replace(role, headers=(*role.headers, "length")) if role is _EFFORT else role for role in _OF_TRANSECTS),
    *_PLACE,
    Role("deployment_start", "text", "For cameras: the date and time at which the camera began to run."),
    Role("deployment_end", "text", "For cameras: the date and time at which it stopped."),
    Role("active_days", "number", "For cameras: the days on which it worked, of those from its start to its end."),
    Role("failure_date", "text", "For cameras: when it stopped working, if that was before the deployment's end."),
    *_places("start", "the line's start"),
    *_places("end", "the line's end"),
    _WKT,
)
"""The roles in the file of transects."""

REGION_ROLES: tuple[Role, ...] = (
    _STRATUM,
    _AREA,
    Role("cell_area", "area", "In a grid of cells: the area of one cell. Those of each stratum are added up."),
    _WKT,
)
"""The roles in the file of the region."""

LAYER_ROLES: tuple[Role, ...] = (*_PLACE, _WKT)
"""The roles in a table that is uploaded as a layer."""

TRIGGER_ROLES: tuple[Role, ...] = (
    _role(
        "timestamp", "text", "The time of day of the trigger, with or without its date.",
        "eventStart", "timestamp", "date time", "DateTimeOriginal", "time", "time of day", "trigger time", "start time",
    ),
    _role("hour", "number", "Instead of a time: the hour, from 0 to 24.", "hours", "hr"),
    _role("minute", "number", "With `hour`: the minute.", "minutes", "min"),
    _role(
        "camera", "label", "The camera's place.",
        "locationID", "location", "station", "site", "Sample.Label", "point", "camera", "camera id", "deploymentID",
    ),
    _role("species", "label", "The species, spelt as in the sightings.", "scientificName", "taxon"),
)  # fmt: skip
"""The roles in the file of times of triggering."""

SIGN_ROLES: tuple[Role, ...] = (
    _role("age", "number", "The days from marking the fresh sign to looking for it again.", "days", "age days"),
    _role(
        "present", "label", "1 if the sign was still there, and 0 if it was gone.",
        "state", "status", "still there", "survived", "persisted",
    ),
    _role("marked", "text", "Instead of an age: the date of marking.", "date marked", "marking date"),
    _role("revisited", "text", "With `marked`: the date of the revisit.", "date revisited", "revisit date", "revisit"),
    _role("sign", "label", "The sign's label, where it has several rows.", "sign id", "pile", "pile id", "nest id"),
)  # fmt: skip
"""The roles in the file of marked signs."""

_OF_PLOTS = (
    _STRATUM,
    replace(_AREA, headers=_AREA.headers[1:]),
    _role(
        "plot", "label", "The label of the plot, strip, site, point or line.",
        "plot id", "plot no", "plot number", "plot name", "quadrat", "quadrat id", "strip", "strip id",
        "sample unit", "survey unit", "unit id", "subunit", *_TRANSECT.headers, "site", "site id", "block", "block id",
    ),
    _role("plot_area", "area", "The area that was searched.", "strip area", "block area", "unit area", "area"),
    _role("effort", "effort", "The length of a strip or a line.", *_EFFORT.headers, "strip length", "length"),
    _role("width", "distance", "The whole width of a strip, on both sides together.", "strip width"),
    *(role for role in _OF_TRANSECTS if role.name in ("left_width", "right_width")),
    _role("visit", "label", "The date, round or year that tells one count of a plot from another."),
    _role("counted", "label", "1 if the plot was counted, and 0 if not.", "surveyed", "sampled", "flown"),
    *_PLACE,
    *_places("start", "the strip's start"),
    *_places("end", "the strip's end"),
    _WKT,
)  # fmt: skip

COUNT_ROLES: tuple[Role, ...] = (
    *_OF_PLOTS,
    _role(
        "count", "number", "The animals that were counted. An empty cell was not counted, and 0 is a count.",
        "counts", "total count", "individualCount", "number counted", "number seen",
    ),
    *(role for role in SIGHTING_ROLES if role.name == "size"),
    *_MINUTES,
)  # fmt: skip
"""The roles in a file of counts without distances."""

PLOT_ROLES: tuple[Role, ...] = _OF_PLOTS
"""The roles in the file that lists the plots of such a survey."""

PLOT_REGION_ROLES: tuple[Role, ...] = (
    *REGION_ROLES,
    _role("plots", "number", "How many plots the stratum holds.", "n plots", "total plots", "number of plots"),
    _role("plots_counted", "number", "How many were counted, the empty ones too.", "plots sampled", "plots surveyed"),
    Role("visit", "label", "The year or round that the row is for, where those numbers change."),
)
"""The roles in the file of its region."""

TRIAL_ROLES: tuple[Role, ...] = (
    _role("seen", "label", "1 if the crew saw the group, and 0 if it missed it.", "observed", "detected", "sighted"),
)
"""The roles in the file of sightability trials."""

PLOT_HEADERS = frozenset(plain(name) for role in PLOT_ROLES if role.kind == "label" for name in role.headers)
USUAL_HEADERS = frozenset(plain(name) for role in (*SIGHTING_ROLES, *TRANSECT_ROLES) for name in role.headers)


@cache
def _ranks(role: Role) -> dict[str, int]:
    return {plain(name): rank for rank, name in reversed(list(enumerate(role.headers)))}


def candidates(headers: Mapping[str, str], role: Role) -> list[tuple[int, str]]:
    """The columns with one of the role's usual headers, surest first, each after its rank.

    `headers` maps each column's unique name to its header as written.
    """
    ranks = _ranks(role)
    found = [(ranks[key], name) for name, written in headers.items() if (key := plain(written)) in ranks]
    return sorted(found, key=lambda pair: pair[0])
