"""Peat depths probed on an invented bog, to be mapped within its boundary.

The logarithm of depth in centimetres rises by 0.0012 with each metre from the stream. About that trend it has a
spherical variogram with a nugget of 0.02, a partial sill of 0.14 and a range of 320 m.
"""

import numpy as np
import pandas as pd
import shapely

from transecta.examples._geojson import geojson
from transecta.geometry.frames import LONLAT, Frame
from transecta.geostat.covariance import Covariance

REQUEST = {
    "uploads": {
        "probes": {
            "route": "layers",
            "files": {"file": "probes.csv"},
            "options": {"name": "Peat probes", "crs": "EPSG:32630"},
        },
        "bog": {"route": "layers", "files": {"file": "bog.geojson"}, "options": {"name": "Bog"}},
        "stream": {"route": "layers", "files": {"file": "stream.geojson"}, "options": {"name": "Stream"}},
    },
    "process": "kriging",
    "inputs": {
        "layer": "$probes",
        "value": "depth_cm",
        "transform": "log",
        "covariates": [{"name": "stream", "layer": "$stream", "method": "distance"}],
        "trend": "stream",
        "variogram": {"model": "spherical", "method": "reml"},
        "grid": {"region": "$bog", "cell_size": 20},
    },
}

TRUTH = Covariance(model="spherical", nugget=0.02, partial_sill=0.14, scale=320)
_FRAME, _CENTRE = Frame("EPSG:32630"), np.array([442_000.0, 6_472_000.0])


def files() -> dict[str, bytes]:
    """The probes, the bog's boundary and the stream."""
    turn, east = np.linspace(0, 2 * np.pi, 90, endpoint=False), np.linspace(-1100, 1100, 45)
    radius = 1 + 0.16 * np.sin(3 * turn) + 0.08 * np.cos(5 * turn + 1)
    bog = shapely.Polygon(_CENTRE + np.column_stack([900 * radius * np.cos(turn), 600 * radius * np.sin(turn)]))
    stream = shapely.LineString(_CENTRE + np.column_stack([east, 0.25 * east - 180 + 90 * np.sin(east / 190)]))
    rng = np.random.default_rng(5)
    xy = rng.uniform(bog.bounds[:2], bog.bounds[2:], (340, 2)).round(1)
    xy = xy[shapely.contains_xy(bog, *xy.T)]
    logs = 4.4 + 0.0012 * shapely.distance(stream, shapely.points(xy))
    logs += np.linalg.cholesky(TRUTH.matrix(xy)) @ rng.normal(size=len(xy))
    probes = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "depth_cm": np.exp(logs).round().astype(int)})
    return {
        "probes.csv": probes.to_csv(index=False, lineterminator="\n").encode(),
        "bog.geojson": geojson([({}, _FRAME.move(np.array([bog]), LONLAT)[0])]),
        "stream.geojson": geojson([({}, _FRAME.move(np.array([stream]), LONLAT)[0])]),
    }
