"""Lines across a reserve of two blocks, one with a lake, with enough effort for a CV of 12% given a small pilot."""

import numpy as np
import shapely

from transecta.examples._geojson import geojson

REQUEST = {
    "uploads": {
        "reserve": {"route": "layers", "files": {"file": "reserve.geojson"}, "options": {}},
        "pilot": {
            "route": "surveys",
            "files": {"observations": "pilot.csv"},
            "options": {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}},
        },
    },
    "process": "survey-design",
    "inputs": {
        "region": {"layer": "$reserve", "stratum": "block"},
        "design": {"type": "line", "angle": 10, "strata": {"Hills": {"angle": 80}}},
        "truncation": 150,
        "pilot": {"survey": "$pilot"},
        "target_cv": 0.12,
        "seed": 1,
    },
}

_CENTRE = (31.5, -19.2)
_KM_PER_DEGREE = (105.1, 110.7)


def files() -> dict[str, bytes]:
    """The reserve's outline, and the pilot survey."""
    return {"reserve.geojson": _reserve(), "pilot.csv": _pilot()}


def _reserve() -> bytes:
    turn = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    radius = 1 + 0.12 * np.sin(3 * turn) + 0.07 * np.cos(5 * turn + 1)
    outline = shapely.Polygon(np.column_stack([15 * radius * np.cos(turn), 9 * radius * np.sin(turn)]))
    land = outline.difference(shapely.LineString([(-7, -1), (-3, 1.5)]).buffer(1.6, quad_segs=6))
    east = shapely.Polygon([(2, -20), (30, -20), (30, 20), (6, 20)])
    blocks = [land.difference(east), land.intersection(east)]
    degrees = shapely.transform(blocks, lambda km: np.round(km / _KM_PER_DEGREE + _CENTRE, 6))
    return geojson(zip([{"block": "Plain"}, {"block": "Hills"}], degrees, strict=True))


def _pilot() -> bytes:
    """Six lines of 5 km, with 5 animals to the square kilometre and a half-normal σ of 70 m."""
    rng, rows = np.random.default_rng(1), ["transect,effort,distance"]
    for line in range(1, 7):
        distances = rng.uniform(0, 150, rng.poisson(5 * 5 * 0.3))
        seen = distances[rng.random(len(distances)) < np.exp(-0.5 * (distances / 70) ** 2)]
        rows += [f"{line},5,{distance:.0f}" for distance in seen] or [f"{line},5,"]
    return "\n".join(rows).encode()
