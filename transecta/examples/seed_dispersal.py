"""Forty ash trees and 150 seed traps in an invented stand with a westerly wind.

A tree of mean size sheds 30,000 seeds, and others in proportion to their basal area. The kernel is lognormal with
μ = 2.9 and σ = 0.7, with a drift of 0.35 towards 80°. Counts are negative binomial with θ = 12.
"""

import numpy as np
import pandas as pd
from scipy.special import i0

REQUEST = {
    "uploads": {
        "trees": {"route": "layers", "files": {"file": "trees.csv"}, "options": {"name": "Ash trees", "crs": "local"}},
        "traps": {"route": "layers", "files": {"file": "traps.csv"}, "options": {"name": "Seed traps", "crs": "local"}},
    },
    "process": "seed-dispersal",
    "inputs": {"trees": "$trees", "traps": "$traps", "family": "negative-binomial", "direction": True},
}


def files() -> dict[str, bytes]:
    """The trees and the traps."""
    rng = np.random.default_rng(5)
    stems = rng.uniform((20, 20), (200, 160), (40, 2)).round(1)
    dbh = rng.lognormal(3.5, 0.4, len(stems)).round(1)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(15) * 18.0, np.arange(10) * 20.0))
    east, north = x[:, None] - stems[:, 0], y[:, None] - stems[:, 1]
    r = np.hypot(east, north) * np.exp(-0.35 * np.cos(np.arctan2(east, north) - np.radians(80)))
    kernel = np.exp(-((np.log(r) - 2.9) ** 2) / (2 * 0.7**2)) / ((2 * np.pi) ** 1.5 * 0.7 * r**2 * i0(2 * 0.35))
    expected = 0.5 * 30_000 * kernel @ (dbh / dbh.mean()) ** 2
    counts = rng.negative_binomial(12, 12 / (12 + expected))
    trees = pd.DataFrame({"tree": np.arange(1, 41), "x": stems[:, 0], "y": stems[:, 1], "dbh": dbh})
    traps = pd.DataFrame({"trap": np.arange(1, 151), "x": x, "y": y, "area": 0.5, "count": counts})
    return {
        "trees.csv": trees.to_csv(index=False, lineterminator="\n").encode(),
        "traps.csv": traps.to_csv(index=False, lineterminator="\n").encode(),
    }
