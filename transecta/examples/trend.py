"""Deer counted on the same lines for ten years. They fall by 8 % a year in the forest, and are steady on the heath."""

from functools import cache

import numpy as np
import pandas as pd

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "deer.csv"},
            "options": {
                "name": "Deer monitoring",
                "transect_type": "line",
                "units": {"distance": "m", "effort": "km", "area": "km2"},
                "columns": {"visit": "year"},
            },
        }
    },
    "process": "trend",
    "inputs": {
        "survey": "$survey",
        "time": "year",
        "detection": {"truncation": 150},
        "threshold": {"percent": 30, "years": 10},
    },
}

RATES = {"Forest": 0.92, "Heath": 1.0}
YEARS = range(2021, 2031)

_AREAS, _DENSITIES = {"Forest": 120.0, "Heath": 45.0}, {"Forest": 16.0, "Heath": 9.0}
_SCALE, _REACH, _LINES = 60.0, 200.0, 14


@cache
def sheet() -> pd.DataFrame:
    """A row for each sighting, and one without a distance for a line on which nothing was seen in a year."""
    random, rows = np.random.default_rng(2), []
    weather = random.normal(0, 0.06, len(YEARS))
    for stratum, rate in RATES.items():
        for line in range(1, _LINES + 1):
            length, richness = round(random.uniform(2.5, 4.5), 1), random.gamma(5, 1 / 5)
            for passed, year in enumerate(YEARS):
                density = _DENSITIES[stratum] * richness * rate**passed * np.exp(weather[passed])
                distance = random.uniform(0, _REACH, random.poisson(density * length * 2 * _REACH / 1000))
                seen = distance[random.random(len(distance)) < np.exp(-0.5 * (distance / _SCALE) ** 2)]
                labels = (stratum, _AREAS[stratum], f"{stratum[0]}{line}", year, length)
                rows += [(*labels, one) for one in seen.round(1).tolist() or [None]]
    return pd.DataFrame(rows, columns=["stratum", "area", "transect", "year", "effort", "distance"])


def files() -> dict[str, bytes]:
    """The field sheet of all the years."""
    return {"deer.csv": sheet().to_csv(index=False, lineterminator="\n").encode()}
