"""An aerial count of oryx on an invented reserve in the Kalahari.

Herds favour green ground and keep near water, and they also gather in patches that no covariate explains.
"""

import io
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries
from transecta.examples._geojson import geojson
from transecta.geometry.frames import LONLAT, Frame

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "sightings.csv", "transects": "transects.geojson", "region": "reserve.geojson"},
            "options": {
                "name": "Oryx aerial count",
                "transect_type": "line",
                "crs": "EPSG:4326",
                "units": {"distance": "m", "effort": "km", "area": "km2"},
            },
        },
        "greenness": {"route": "layers", "files": {"file": "greenness.tif"}, "options": {"name": "Greenness"}},
        "waterholes": {"route": "layers", "files": {"file": "waterholes.geojson"}, "options": {"name": "Waterholes"}},
    },
    "process": "density-surface",
    "inputs": {
        "survey": "$survey",
        "detection": {
            "truncation": 500,
            "candidates": [{"key": "half-normal", "adjustment": "none"}, {"key": "hazard-rate", "adjustment": "none"}],
        },
        "segments": {"length": 2000, "equal": True},
        "covariates": [
            {"name": "greenness", "layer": "$greenness", "method": "point"},
            {"name": "water", "layer": "$waterholes", "method": "distance"},
        ],
        "correlation": {"method": "latent"},
        "grid": {"cell_size": 600},
    },
}

_PLACE = Frame("+proj=laea +lat_0=-23.2 +lon_0=20.6 +datum=WGS84 +units=m")
_WATERHOLES = np.array([[-21, 6], [-9, -11], [3, 12], [14, -3], [25, 9]]) * 1000.0
_HERDS = 1800
_DETECTION_SCALE = 230.0


@dataclass(frozen=True)
class _World:
    strata: dict[str, shapely.Polygon]
    herds: Floats
    sizes: Floats


def files() -> dict[str, bytes]:
    """What the field team hands in: everything in longitude and latitude."""
    strata, transects = _world().strata, _transects()
    lines = transects.pop("line").to_numpy()
    return {
        "sightings.csv": _sightings(transects, lines).to_csv(index=False, lineterminator="\n").encode(),
        "transects.geojson": _geojson(lines, transects),
        "reserve.geojson": _geojson(np.array(list(strata.values())), pd.DataFrame({"stratum": list(strata)})),
        "waterholes.geojson": _geojson(shapely.points(_WATERHOLES), pd.DataFrame({"name": list("ABCDE")})),
        "greenness.tif": _greenness_raster(),
    }


def truth() -> dict[str, float]:
    """The true number of oryx in each stratum."""
    world = _world()
    inside = {label: shapely.contains_xy(shape, *world.herds.T) for label, shape in world.strata.items()}
    return {label: float(world.sizes[herds].sum()) for label, herds in inside.items()}


@cache
def _world() -> _World:
    turn = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    waves = ((0.09, 2, 0.9), (0.10, 3, 2.2), (0.05, 5, 0.4), (0.025, 8, 1.7), (0.012, 13, 4.0))
    radius = 1 + sum(height * np.sin(count * turn + phase) for height, count, phase in waves)
    reserve = shapely.Polygon(np.column_stack([33_000 * radius * np.cos(turn), 21_000 * radius * np.sin(turn)]))
    north = np.linspace(-40_000, 40_000, 81)
    riverbed = np.column_stack([1500 + 0.12 * north + 1300 * np.sin(north / 5000), north])
    west = shapely.Polygon([*riverbed, (-60_000, 40_000), (-60_000, -40_000)])
    rng = np.random.default_rng(1)
    places = rng.uniform(reserve.bounds[:2], reserve.bounds[2:], (60_000, 2))
    places = places[shapely.contains_xy(reserve, *places.T)]
    patches = rng.uniform(reserve.bounds[:2], reserve.bounds[2:], (45, 2))
    crowding = 0.35 + sum(np.exp(-np.square(places - centre).sum(axis=1) / (2 * 2200**2)) for centre in patches)
    water = np.linalg.norm(places[:, None] - _WATERHOLES, axis=2).min(axis=1)
    weight = crowding * np.exp(5 * _greenness(*places.T) - water / 12_000)
    herds = places[rng.choice(len(places), _HERDS, p=weight / weight.sum())] + rng.normal(0, 100, (_HERDS, 2))
    strata = {"Dunes": reserve.intersection(west), "Plains": reserve.difference(west)}
    return _World(strata, herds, 1.0 + rng.poisson(3, _HERDS))


def _greenness(x: Floats, y: Floats) -> Floats:
    """A vegetation index that rises eastwards, with a green valley and some undulation."""
    valley = np.exp(-np.square((y - 7000 * np.sin(x / 11_000) + 1000) / 5500))
    ripple = np.sin(x / 3100 + 1.5 * np.sin(y / 4700)) * np.cos(y / 3600 - x / 9000)
    return 0.3 + 0.07 * np.tanh(x / 15_000) + 0.17 * valley + 0.045 * ripple


def _transects() -> pd.DataFrame:
    """Lines flown roughly north and south, 3.2 km apart, bent a little by the wind."""
    north, rows = np.linspace(-30_000, 30_000, 121), []
    for number, east in enumerate(np.arange(-38_700, 40_000, 3200)):
        line = shapely.LineString(np.column_stack([east + 0.12 * north + 400 * np.sin(north / 4500 + number), north]))
        for stratum, shape in _world().strata.items():
            rows += [(stratum, part) for part in shapely.get_parts(line.intersection(shape)) if part.length > 1500]
    table = pd.DataFrame(rows, columns=["stratum", "line"])
    return table.assign(transect=[f"T{number + 1:02}" for number in range(len(table))])


def _sightings(transects: pd.DataFrame, lines: Geometries) -> pd.DataFrame:
    world, rng = _world(), np.random.default_rng(2)
    points = shapely.points(world.herds)
    line, herd = shapely.STRtree(points).query(shapely.buffer(lines, 700, cap_style="flat"), predicate="contains")
    line, herd = np.array(sorted(zip(line, herd, strict=True))).T
    distance = shapely.distance(lines[line], points[herd])
    longitude, latitude = _PLACE.move_points(world.herds[herd, 0], world.herds[herd, 1], LONLAT)
    table = transects.iloc[line].assign(
        distance=distance.round().astype(int),
        size=world.sizes[herd].astype(int),
        longitude=longitude.round(5),
        latitude=latitude.round(5),
    )
    return table[rng.random(len(table)) < np.exp(-0.5 * np.square(distance / _DETECTION_SCALE))]


def _geojson(shapes: Geometries, table: pd.DataFrame) -> bytes:
    rounded = shapely.transform(_PLACE.move(shapely.orient_polygons(shapes), LONLAT), lambda xy: xy.round(6))
    return geojson(zip(table.to_dict("records"), rounded, strict=True))


def _greenness_raster() -> bytes:
    import rasterio

    west, north, step, shape = 20.15, -22.9, 0.003, (200, 300)
    rows, columns = np.indices(shape) + 0.5
    values = _greenness(*LONLAT.move_points(west + columns * step, north - rows * step, _PLACE))
    transform, content = rasterio.Affine(step, 0, west, 0, -step, north), io.BytesIO()
    with rasterio.open(content, "w", "GTiff", shape[1], shape[0], 1, "EPSG:4326", transform, "float32") as file:
        file.write(values.round(4).astype("float32"), 1)
    return content.getvalue()
