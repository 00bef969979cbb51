"""Antelope herds counted from parallel lines across a plain and a woodland, where 1,500 herds are known to live."""

from functools import cache

import numpy as np
import pandas as pd
import shapely

from transecta.detection.known import known_curve
from transecta.examples._geojson import geojson

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "herds.csv", "transects": "lines.geojson", "region": "reserve.geojson"},
            "options": {
                "name": "Antelope herds",
                "transect_type": "line",
                "units": {"distance": "m", "effort": "km", "area": "km2"},
                "crs": "EPSG:32736",
            },
        }
    },
    "process": "abundance",
    "inputs": {
        "survey": "$survey",
        "detection": {
            "truncation": 250,
            "candidates": [
                {"key": "half-normal", "adjustment": "cosine"},
                {"key": "hazard-rate"},
                {"key": "half-normal", "covariates": ["log(size)"]},
            ],
        },
        "bootstrap": {"replicates": 999, "seed": 1},
    },
}

HERDS = {"Plain": 1100, "Woodland": 400}
MEAN_HERD_SIZE = 4.0

_CRS = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32736"}}
_ORIGIN = np.array([640_000.0, 9_720_000.0])
_OUTLINES_KM = {
    "Plain": [(0, 3), (4, 0), (18, 1), (18, 19), (9, 21), (1, 15)],
    "Woodland": [(18, 1), (27, 3), (33, 9), (31, 17), (18, 19)],
}
_SPACING = 1500.0


@cache
def files() -> dict[str, bytes]:
    """The sightings, the lines and the two strata."""
    random = np.random.default_rng(12)
    strata = {name: shapely.Polygon(_ORIGIN + 1000 * np.array(outline)) for name, outline in _OUTLINES_KM.items()}
    lines, sightings = [], []
    for name, outline in strata.items():
        west, south, east, north = outline.bounds
        x, y = random.uniform((west, south), (east, north), (4 * HERDS[name], 2)).T
        x, y = (values[shapely.contains_xy(outline, x, y)][: HERDS[name]] for values in (x, y))
        size = 1 + random.negative_binomial(2, 2 / (1 + MEAN_HERD_SIZE), len(x))
        for number, at in enumerate(np.arange(west + random.uniform(0, _SPACING), east, _SPACING), 1):
            labels = {"stratum": name, "transect": f"{name[0]}{number}"}
            lines.append((labels, outline.intersection(shapely.LineString([(at, south), (at, north)]))))
            distance = np.abs(x - at)
            seen = random.random(len(x)) < known_curve("half-normal", distance, 80 * size**0.3)
            columns = {"distance": distance.round(1), "size": size, "x": x.round(), "y": y.round()}
            sightings.append(pd.DataFrame(labels | columns)[seen])
    return {
        "herds.csv": pd.concat(sightings).to_csv(index=False, lineterminator="\n").encode(),
        "lines.geojson": geojson(lines, crs=_CRS),
        "reserve.geojson": geojson([({"stratum": name}, outline) for name, outline in strata.items()], crs=_CRS),
    }
