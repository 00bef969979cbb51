"""Herds of ibex seen from paths that wind over a massif of 36 km², where 700 herds are known to live."""

from functools import cache

import numpy as np
import pandas as pd
import shapely
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from transecta.arrays import Floats
from transecta.detection.known import known_curve

_CRS = "EPSG:32632"
REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "ibex.csv", "transects": "paths.csv", "region": "massif.csv"},
            "options": {
                "name": "Ibex herds",
                "transect_type": "line",
                "units": {"distance": "m", "effort": "km", "area": "km2"},
                "crs": _CRS,
            },
        },
        "elevation": {"route": "layers", "files": {"file": "elevation.tif"}, "options": {"name": "Elevation"}},
    },
    "process": "terrain-abundance",
    "inputs": {
        "survey": "$survey",
        "terrain": {"layer": "$elevation", "height_unit": "m", "eye_height": 1.6, "line_of_sight": True},
        "detection": {"truncation": 200, "candidates": [{"key": "half-normal"}, {"key": "hazard-rate"}]},
        "bootstrap": {"replicates": 499, "seed": 1},
    },
}

HERDS = 700
MEAN_HERD_SIZE = 3.0

_ORIGIN = np.array([360_000.0, 5_040_000.0])
_SIDE, _MARGIN, _CELL = 6000.0, 400.0, 25.0


@cache
def files() -> dict[str, bytes]:
    """The sightings, the paths, the outline of the massif and its heights."""
    random = np.random.default_rng(3)
    herds, size = random.uniform(0, _SIDE, (HERDS, 2)), 1 + random.poisson(MEAN_HERD_SIZE - 1, HERDS)
    north, paths, sightings = np.linspace(0, _SIDE, 121), [], []
    for number, east in enumerate(np.arange(300, _SIDE, 600), 1):
        path = shapely.LineString(np.column_stack([east + 90 * np.sin(north / 190 + number), north]))
        nearest = shapely.get_coordinates(shapely.shortest_line(path, shapely.points(herds)))[::2]
        across, rise = np.hypot(*(herds - nearest).T), _height(*herds.T) - _height(*nearest.T) - 1.6
        slant = np.hypot(across, rise)
        seen = (random.random(HERDS) < known_curve("half-normal", slant, 100)) & (nearest[:, 1] % _SIDE > 0)
        for part in np.linspace(0.02, 0.98, 49):
            seen &= _height(*(nearest + part * (herds - nearest)).T) - _height(*nearest.T) - 1.6 <= part * rise
        x, y = (_ORIGIN + herds).round().T
        columns = {"slant_distance": slant.round(1), "inclination": np.degrees(np.arctan2(rise, across)).round(1)}
        sightings.append(pd.DataFrame({"transect": f"P{number}", **columns, "size": size, "x": x, "y": y})[seen])
        paths.append({"transect": f"P{number}", "geometry": _text(path)})
    return {
        "ibex.csv": pd.concat(sightings).to_csv(index=False, lineterminator="\n").encode(),
        "paths.csv": pd.DataFrame(paths).to_csv(index=False, lineterminator="\n").encode(),
        "massif.csv": f'stratum,geometry\nMassif,"{_text(shapely.box(0, 0, _SIDE, _SIDE))}"\n'.encode(),
        "elevation.tif": _geotiff(),
    }


def _height(x: Floats, y: Floats) -> Floats:
    """A broad summit cut by ridges and gullies, which fade towards the east."""
    summit = 900 * np.exp(-((x - 2200) ** 2 + (y - 3200) ** 2) / 2e6 / 2.5)
    ridges = 260 * np.sin(x / 270 + np.sin(y / 600)) * np.cos(y / 800) + 45 * np.sin((x + 2 * y) / 260)
    return 1800 + summit + ridges / (1 + np.exp((x - 4200) / 400))


def _text(shape: shapely.Geometry) -> str:
    return str(shapely.to_wkt(shapely.transform(shape, lambda xy: xy + _ORIGIN), 1))


def _geotiff() -> bytes:
    centres = np.arange(-_MARGIN, _SIDE + _MARGIN, _CELL) + _CELL / 2
    heights = _height(*np.meshgrid(centres, centres[::-1])).round(1).astype(np.float32)
    corner = Affine(_CELL, 0, _ORIGIN[0] - _MARGIN, 0, -_CELL, _ORIGIN[1] + _SIDE + _MARGIN)
    shape = {"width": len(centres), "height": len(centres), "count": 1, "dtype": "float32"}
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=_CRS, transform=corner, compress="deflate", **shape) as raster:
            raster.write(heights, 1)
        return bytes(memory.read())
