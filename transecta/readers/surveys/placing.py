"""Bringing the shapes of a survey's files into one frame, and seeing that they lie together."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from transecta.arrays import Floats, Geometries
from transecta.geometry.frames import LONLAT, Frame
from transecta.readers.coordinates import Shapes, find_shapes
from transecta.readers.findings import Findings
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import has_distances

_APART_METRES = 20_000
_WIDE_METRES = 2_500_000


@dataclass(frozen=True, eq=False)
class Placed:
    """A shape for each row of each file, in `frame`; None for a file that has none."""

    frame: Frame | None
    refused: frozenset[str]
    """Those of the fields below in which something was refused."""
    transects: Geometries | None = None
    region: Geometries | None = None
    animals: Geometries | None = None
    observers: Geometries | None = None


def place(
    sightings: Sheet | None,
    transects: Sheet | None,
    region: Sheet | None,
    crs: Frame | None,
    findings: Findings,
    *,
    of_counts: bool = False,
) -> Placed:
    """The files' shapes in the working frame of the transects, or of the first file that has shapes."""
    finders: dict[str, Callable[[], Shapes | None]] = {}
    if transects is not None:
        finders["transects"] = lambda: _transect_shapes(transects, crs)
    if region is not None:
        finders["region"] = lambda: find_shapes(region, crs)
    if sightings is not None:
        needed = transects is not None and not ("transect" in sightings and (of_counts or has_distances(sightings)))
        finders["animals"] = lambda: _points(find_shapes(sightings, crs, needed=needed))
        finders["observers"] = lambda: _points(find_shapes(sightings, crs, prefix="observer_", needed=False))
    lead = frame = None
    moved: dict[str, Geometries] = {}
    refused = set()
    for name, find in finders.items():
        problems = len(findings.problems)
        with findings.collecting():
            if (shapes := find()) is None or not shapes.present.any():
                pass
            elif lead is None or frame is None:
                lead, frame = shapes, shapes.working_frame()
                moved[name] = shapes.in_frame(frame)
                _warn_if_wide(shapes, moved[name], frame)
            elif _lies_with(shapes, lead, frame):
                moved[name] = shapes.in_frame(frame)
        if len(findings.problems) > problems:
            refused.add(name)
    return Placed(frame, frozenset(refused), **moved)


def _points(shapes: Shapes | None) -> Shapes | None:
    if shapes is not None:
        wrong = shapely.get_type_id(shapes.geometry) > 0
        remedy = "Send the sightings as points, and the transects as `transects`."
        shapes.sheet.refuse(wrong, shapes.role, "The sighting is not a single point.", remedy, code="geometry-unsuited")
        shapes.geometry[wrong] = None
    return shapes


def _transect_shapes(sheet: Sheet, crs: Frame | None) -> Shapes | None:
    """The file's shapes, or straight lines from each row's start to its end."""
    needed = "effort" not in sheet
    own = find_shapes(sheet, crs, needed=needed)
    if own is not None and shapely.get_dimensions(own.geometry).max() > 0:
        for role in [role for role in sheet.roles if role.startswith(("start_", "end_"))]:
            del sheet.roles[role]
        return own
    start, end = (find_shapes(sheet, crs, prefix=prefix, needed=needed) for prefix in ("start_", "end_"))
    if end is None or (start := start or own) is None:
        return own
    lines = shapely.shortest_line(start.geometry, end.in_frame(start.frame))
    return Shapes(sheet, lines, start.frame, end.role)


def _centre(shapes: Shapes) -> tuple[Floats, float]:
    """A middling corner's longitude and latitude (x and y on a plot), and the metres within which most others lie."""
    xy = shapely.get_coordinates(shapes.geometry)
    xy = xy[:: max(1, len(xy) // 2000)]
    if not shapes.frame.is_local:
        xy = np.column_stack(shapes.frame.move_points(xy[:, 0], xy[:, 1], LONLAT))
    centre = xy[np.argsort(xy[:, 0], kind="stable")[len(xy) // 2]]
    return centre, float(np.quantile(np.nan_to_num(_metres(xy, centre, shapes.frame)), 0.95))


def _metres(xy: Floats, other: Floats, frame: Frame) -> Floats:
    if frame.is_local:
        return np.hypot(*(xy - other).T)
    return np.asarray(pyproj.Geod(ellps="WGS84").inv(*xy.T, *np.broadcast_to(other, xy.shape).T)[2])


def _lies_with(shapes: Shapes, lead: Shapes, frame: Frame) -> bool:
    """Refuse a file whose shapes are nowhere near those of the leading file, naming the likely cause."""
    if shapes.frame.is_local != frame.is_local:
        return True  # Moving them refuses this in its own words.

    def gap(one: Shapes, other: Shapes) -> tuple[float, bool]:
        (here, reach), (there, other_reach) = _centre(one), _centre(other)
        metres = float(_metres(here[None], there, frame)[0])
        return metres, metres <= 3 * (reach + other_reach) + _APART_METRES

    metres, near = gap(shapes, lead)
    if near:
        return True
    remedy = (
        "Check `crs`, each file's own coordinate system, and the sign of western longitudes and southern latitudes."
    )
    if gap(shapes.swapped(), lead)[1] or gap(shapes, lead.swapped())[1]:
        remedy = "Longitude and latitude (x and y) are swapped in one of the files: exchanged, they lie together."
    away = f"about {metres / 1000:,.0f} km" if np.isfinite(metres) else "far"
    message = f"The coordinates lie {away} from those of {lead.sheet.file}."
    shapes.sheet.refuse_whole(shapes.role, message, remedy, code="places-apart")
    return False


def _warn_if_wide(lead: Shapes, geometry: Geometries, frame: Frame) -> None:
    xy = shapely.get_coordinates(geometry)
    if frame != lead.frame and len(xy) and np.hypot(*xy.T).max() > _WIDE_METRES:
        lead.sheet.warn(
            "positions-doubtful",
            f"The shapes of {lead.sheet.file} reach {np.hypot(*xy.T).max() / 1000:,.0f} km from their centre, where "
            "lengths on a flat map are out by 2 % or more. Look for stray coordinates, or give the effort as a column.",
        )
