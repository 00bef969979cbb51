"""Each sighting's slant distance and map distance from the nearest point of its transect, however it was recorded."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from transecta.arrays import Bools, Floats, Geometries
from transecta.errors import InputError
from transecta.geometry.frames import true_north
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.terrain.beams import edges_of
from transecta.terrain.ground import Ground
from transecta.terrain.sweep import look

RAY_STEPS = 64
END_MARGIN = 0.01
"""The fraction of the reach by which an animal may lie beyond the end of its line."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Located:
    """Where the sightings are, in metres; NaN where unknown."""

    slant: Floats
    distance: Floats
    """On the map."""
    surveyed: Bools
    """False for an animal on ground that does not count: hidden, or beyond the end of its line."""
    off_raster: int = 0
    """How many of those within reach need a height that the elevation model does not have."""
    warnings: tuple[Notice, ...] = ()


def locate_without_ground(survey: Survey) -> Located:
    """The distances from the records alone. For an animal not seen abeam, the line is taken to be level."""
    slant, inclination = _measure(survey, "slant_distance"), np.radians(_measure(survey, "inclination"))
    distance, abeam = survey.sightings.distance, _abeam(survey)
    rise = _first(slant * np.sin(inclination), _measure(survey, "radial_distance") * np.tan(inclination))
    direct = _first(slant, distance / np.cos(inclination))
    return Located(
        slant=np.where(abeam, direct, np.hypot(distance, rise)), distance=distance, surveyed=np.ones(len(slant), bool)
    )


def locate(survey: Survey, ground: Ground, reach: float, *, level: bool = False) -> Located:
    """A slant distance measured abeam is used as it is; any other comes from the animal's place on the ground.

    `reach` is about the truncation distance. On `level` ground a map distance is enough.
    """
    recorded, abeam, lines = locate_without_ground(survey), _abeam(survey), _lines(survey)
    animal = _positions(survey, ground, lines)
    placed = np.isfinite(animal).all(axis=1)
    foot = np.full(animal.shape, np.nan)
    shortest = shapely.shortest_line(lines[survey.sightings.transect[placed]], shapely.points(animal[placed]))
    foot[placed] = shapely.get_coordinates(shortest)[::2]
    apart = np.hypot(*(animal - foot).T)
    distance = np.where(abeam, _first(recorded.distance, apart), _first(apart, recorded.distance))
    rise, visible = look(ground, foot, animal, reach)
    if level:
        rise = _first(rise, np.full(len(rise), ground.viewing.eye_height - ground.viewing.animal_height))
    measured = abeam & np.isfinite(recorded.slant)
    _check_positions(survey, distance, apart, placed & (ground.viewing.line_of_sight | ~measured))
    slant = np.where(measured, recorded.slant, _first(np.hypot(distance, rise), recorded.slant))

    near = ~(slant > reach) & ~(distance > reach)
    beyond = _beyond_ends(survey, lines, animal, foot, END_MARGIN * reach)
    warnings = [
        *_counted("terrain-lines-doubtful", near & ~abeam & np.isnan(rise) & np.isfinite(slant), _NOT_PLACED),
        *_counted("sightings-on-unsurveyed-ground", near & ~visible & ~beyond, _HIDDEN),
        *_counted("sightings-on-unsurveyed-ground", near & beyond, _BEYOND),
        *_height_mismatch(survey, ground, animal, foot, near, reach),
    ]
    return Located(
        slant=slant,
        distance=distance,
        surveyed=visible & ~beyond,
        off_raster=int(np.sum(near & placed & np.isnan(slant) & ~beyond)),
        warnings=tuple(warnings),
    )


def require_slant(survey: Survey, located: Located, truncation: float) -> None:
    """Refuse a sighting that may be within `truncation` but has no slant distance: leaving it out would bias."""
    measured = _first(located.distance, _measure(survey, "slant_distance"), _measure(survey, "radial_distance"))
    unknown = np.isnan(located.slant) & np.isfinite(measured) & ~(located.distance > truncation) & located.surveyed
    if unknown.any():
        rows = survey.sightings.attributes.index
        raise InputError(
            f"The slant distance cannot be worked out for {unknown.sum()} of the sightings.",
            "Give each one `slant_distance`, or `inclination`, or a place that the elevation model covers: its "
            "coordinates, or `along` and `side`, or the observer's coordinates and a `bearing`.",
            file=survey.file,
            row=rows[unknown.argmax()] if len(rows) else None,
            code="value-missing",
        )


_NOT_PLACED = (
    "were not seen abeam and have no place on the map, so the line was taken to be level between the observer and the "
    "point nearest to the animal. Record the observer's coordinates or `along` to do without that."
)
_HIDDEN = (
    "lie on ground that the elevation model hides from the nearest point of the transect. That ground does not count "
    "as surveyed, so they were left out. If they are many, check `terrain.eye_height` and `terrain.animal_height`."
)
_BEYOND = "lie beyond the ends of their lines, outside the ground that counts as surveyed, and were left out."


def _counted(code: str, rows: Bools, text: str) -> list[Notice]:
    return [Notice(code, f"{rows.sum()} of the sightings {text}")] if rows.any() else []


def _measure(survey: Survey, role: str) -> Floats:
    return survey.sightings.measures.get(role, np.full(len(survey.sightings), np.nan))


def _first(*choices: Floats) -> Floats:
    """For each row, the first value that is known."""
    return choices[0] if len(choices) == 1 else np.where(np.isfinite(choices[0]), choices[0], _first(*choices[1:]))


def _abeam(survey: Survey) -> Bools:
    """Whether each sighting was measured from the nearest point of its transect."""
    angle = _measure(survey, "angle")
    undirected = np.isnan(angle) & np.isnan(_measure(survey, "bearing"))
    return undirected | (np.abs(angle % 180 - 90) < 1e-6) | (survey.transect_type == "point")


def _lines(survey: Survey) -> Geometries:
    assert survey.transects.geometry is not None
    return survey.transects.geometry


def _observers(survey: Survey, lines: Geometries) -> tuple[Floats, Floats]:
    """Where the observer stood for each sighting, and the direction of travel there in degrees."""
    own = lines[survey.sightings.transect]
    given = np.column_stack([_measure(survey, "observer_x"), _measure(survey, "observer_y")])
    if survey.transect_type == "point":
        heading = survey.transects.measures.get("heading", np.full(len(lines), np.nan))
        return shapely.get_coordinates(shapely.centroid(own)), heading[survey.sightings.transect]
    along, stood = _measure(survey, "along").copy(), np.isfinite(given).all(axis=1)
    along[stood] = shapely.line_locate_point(own[stood], shapely.points(given[stood]))
    known = np.isfinite(along)
    behind, here, ahead = np.full((3, len(own), 2), np.nan)
    for xy, shift in ((behind, -0.01), (here, 0.0), (ahead, 0.01)):
        distance = np.minimum(np.maximum(along[known], 0.01) + shift, shapely.length(own[known]) + min(shift, 0))
        xy[known] = shapely.get_coordinates(shapely.line_interpolate_point(own[known], distance))
    return _first(given, here), np.degrees(np.arctan2(*(ahead - behind).T))


def _positions(survey: Survey, ground: Ground, lines: Geometries) -> Floats:
    """The animals' coordinates as given, or else from the observer's place, a direction and a distance."""
    observer, heading = _observers(survey, lines)
    angle = _first(_measure(survey, "angle"), 90 * _measure(survey, "side"))
    north = _true_north(observer, ground)
    course = heading + north if survey.transect_type == "point" else heading  # A point's heading is by compass too.
    bearing = np.radians(_first(_measure(survey, "bearing") + north, course + angle))
    direction = np.column_stack([np.sin(bearing), np.cos(bearing)])
    slant = _measure(survey, "slant_distance")
    out = _first(
        _measure(survey, "radial_distance"),
        slant * np.cos(np.radians(_measure(survey, "inclination"))),
        np.where(_abeam(survey), survey.sightings.distance, np.nan),
    )
    solved = np.isnan(out) & np.isfinite(slant + observer.sum(axis=1) + bearing)
    out[solved] = _meet_ground(ground, observer[solved], direction[solved], slant[solved])
    found = observer + out[:, None] * direction
    return found if survey.sightings.position is None else _first(survey.sightings.position, found)


def _true_north(places: Floats, ground: Ground) -> Floats:
    known, north = np.isfinite(places).all(axis=1), np.zeros(len(places))
    if known.any():
        north[known] = true_north(shapely.points(places[known]), ground.frame)
    return north


def _meet_ground(ground: Ground, observer: Floats, direction: Floats, slant: Floats) -> Floats:
    """The map distance at which each ray's ground first is `slant` metres from the eye."""
    eye = ground.heights(observer) + ground.viewing.eye_height - ground.viewing.animal_height
    last = np.abs(eye - ground.heights(observer))
    found = np.where(last >= slant, 0.0, np.nan)
    for step in range(1, RAY_STEPS + 1):
        out = slant * step / RAY_STEPS
        now = np.hypot(out, ground.heights(observer + out[:, None] * direction) - eye)
        met = np.isnan(found) & (now >= slant)
        found[met] = out[met] - slant[met] / RAY_STEPS * (now - slant)[met] / (now - last)[met]
        last = now
    return found


def _beyond_ends(survey: Survey, lines: Geometries, animal: Floats, foot: Floats, margin: float) -> Bools:
    """Which animals lie past an end of their line, or in a gap of it."""
    beyond = np.zeros(len(animal), bool)
    if survey.transect_type == "point":
        return beyond
    start, end, owner = edges_of(lines)
    tips, inner, owner = np.vstack([start, end]), np.vstack([end, start]), np.tile(owner, 2)
    _, first, count = np.unique(np.column_stack([owner, tips]), axis=0, return_index=True, return_counts=True)
    loose, placed = first[count == 1], np.flatnonzero(np.isfinite(foot).all(axis=1))
    row, tip = shapely.STRtree(shapely.points(tips[loose])).query(shapely.points(foot[placed]), "dwithin", 1e-3)
    row, tip = placed[row], loose[tip]
    outward = (tips - inner)[tip] / np.hypot(*(tips - inner)[tip].T)[:, None]
    past = np.sum((animal[row] - tips[tip]) * outward, axis=1) > margin
    beyond[row[past & (owner[tip] == survey.sightings.transect[row])]] = True
    return beyond


def _check_positions(survey: Survey, distance: Floats, apart: Floats, used: Bools) -> None:
    if used.sum() >= 3 and np.median(apart[used]) < np.median(distance[used]) / 2:
        raise InputError(
            "The sightings' coordinates lie much nearer to the transects than their distances say, so they seem to be "
            "the observer's and not the animals'.",
            "Map them to `observer_x` and `observer_y` in `columns`, and give `side` or `bearing`.",
            file=survey.file,
            code="values-conflict",
        )


def _height_mismatch(
    survey: Survey, ground: Ground, animal: Floats, foot: Floats, near: Bools, reach: float
) -> Iterator[Notice]:
    """Compare the heights that the inclinations give with the elevation model's."""
    inclination = np.radians(_measure(survey, "inclination"))
    if not np.isfinite(inclination).any():
        return
    observer = _first(_observers(survey, _lines(survey))[0], np.where(_abeam(survey)[:, None], foot, np.nan))
    modelled = look(ground, observer, animal, reach)[0]
    measured = np.hypot(*(animal - observer).T) * np.tan(inclination)
    both = near & np.isfinite(modelled + measured)
    modelled, measured = np.abs(modelled[both]).sum(), np.abs(measured[both]).sum()
    telling = both.sum() >= 10 and max(modelled, measured) >= 0.05 * reach * both.sum()
    if telling and not 0.6 < modelled / (measured + 1e-9) < 1.6:
        yield Notice(
            "height-unit-doubtful",
            f"The elevation model puts the animals {modelled / both.sum():.3g} m above or below the observer on "
            f"average, but the recorded inclinations put them {measured / both.sum():.3g} m. Check the unit of its "
            "heights (a foot is 0.3048 m), its cell size, and that inclinations are degrees from the horizontal.",
        )
