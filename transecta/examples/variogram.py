"""Nematodes in soil cores from an invented wetland plot, sampled at new places in each of three seasons.

Their logarithm falls by 0.008 a metre eastwards. About that trend it has an exponential variogram with a nugget of
0.08, a partial sill of 0.32 and a scale of 7 m, drawn afresh for each season.
"""

import numpy as np
import pandas as pd

from transecta.geostat.covariance import Covariance

REQUEST = {
    "uploads": {
        "cores": {"route": "layers", "files": {"file": "cores.csv"}, "options": {"name": "Soil cores", "crs": "local"}}
    },
    "process": "variogram",
    "inputs": {
        "layer": "$cores",
        "value": "nematodes",
        "transform": "log",
        "trend": "x + y",
        "group": "season",
        "max_distance": 45,
        "bin_width": 3,
    },
}

TRUTH = Covariance(model="exponential", nugget=0.08, partial_sill=0.32, scale=7)


def files() -> dict[str, bytes]:
    """The table of cores."""
    rng, seasons = np.random.default_rng(11), []
    for season in ("spring", "summer", "autumn"):
        xy = rng.uniform((0, 0), (110, 70), (140, 2)).round(2)
        logs = 7.5 - 0.008 * xy[:, 0] + np.linalg.cholesky(TRUTH.matrix(xy)) @ rng.normal(size=len(xy))
        counts = np.exp(logs).round().astype(int)
        seasons.append(pd.DataFrame({"season": season, "x": xy[:, 0], "y": xy[:, 1], "nematodes": counts}))
    return {"cores.csv": pd.concat(seasons).to_csv(index=False, lineterminator="\n").encode()}
