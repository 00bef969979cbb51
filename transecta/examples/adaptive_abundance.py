"""Partridges in coveys on 16 km², where 2,000 are known to live, counted from lines and at stops on them."""

from functools import cache

import numpy as np
import pandas as pd
import shapely

from transecta.adaptive.walk import Trigger, walk
from transecta.detection.known import known_curve

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "partridges.csv", "transects": "lines.csv"},
            "options": {
                "name": "Partridges",
                "transect_type": "line",
                "units": {"distance": "m", "effort": "m", "area": "km2"},
                "crs": "EPSG:32630",
            },
        }
    },
    "process": "adaptive-abundance",
    "inputs": {
        "survey": "$survey",
        "layout": "interrupted",
        "detection": {"truncation": 60, "candidates": [{"key": "half-normal"}, {"key": "hazard-rate"}]},
        "point_detection": {"truncation": 80, "candidates": [{"key": "half-normal"}]},
        "bootstrap": {"replicates": 499, "seed": 1},
    },
}

BIRDS = 2000

_ORIGIN = np.array([470_000.0, 4_100_000.0])
_SIDE, _LINES, _RADIUS = 4000.0, 16, 80.0


@cache
def files() -> dict[str, bytes]:
    """The sightings with the point counts, and the lines."""
    random = np.random.default_rng(5)
    x, y = (
        (random.uniform(0, _SIDE, (60, 2))[random.integers(60, size=BIRDS)] + random.normal(0, 130, (BIRDS, 2))) % _SIDE
    ).T
    line = (x * _LINES // _SIDE).astype(int)
    east = (np.arange(_LINES) + 0.5) * _SIDE / _LINES
    offset, names = x - east[line], np.array([f"L{number + 1}" for number in range(_LINES)])
    seen = walk(
        line,
        y,
        offset,
        np.full(_LINES, _SIDE),
        line_detection=lambda distance: known_curve("half-normal", distance, 30) * (distance <= 60),
        point_detection=lambda distance: known_curve("half-normal", distance, 50) * (distance <= _RADIUS),
        radius=_RADIUS,
        layout="interrupted",
        trigger=Trigger(detections=2, within=50),
        rng=random,
    )
    birds = pd.DataFrame({"transect": names[line], "along": y, "x": _ORIGIN[0] + x, "y": _ORIGIN[1] + y})
    stops = pd.DataFrame({"transect": names[seen.point_line], "along": seen.point_along})
    stops["point_count"] = [f"C{number + 1}" for number in range(len(stops))]
    at_stops = birds.iloc[seen.from_point][["x", "y"]].set_axis(seen.point)
    at_stops["distance"] = np.hypot(seen.ahead, offset[seen.from_point])
    rows = pd.concat([birds.assign(distance=np.abs(offset)).iloc[seen.from_line], stops.join(at_stops)])
    rows = rows.sort_values(["transect", "along"])[["transect", "point_count", "along", "distance", "x", "y"]]
    shapes = shapely.linestrings(_ORIGIN + np.array([[(at, 0), (at, _SIDE)] for at in east]))
    lines = pd.DataFrame({"transect": names, "area": _SIDE**2 / 1e6, "geometry": shapely.to_wkt(shapes)})
    return {
        "partridges.csv": rows.round(1).to_csv(index=False, lineterminator="\n").encode(),
        "lines.csv": lines.to_csv(index=False, lineterminator="\n").encode(),
    }
