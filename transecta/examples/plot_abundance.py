"""Moose on a frame of 400 blocks in two strata. A quarter were flown, and the crew missed groups under cover."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "groups.csv", "transects": "blocks.csv", "trials": "trials.csv"},
            "options": {"name": "Moose blocks", "transect_type": "plot", "units": {"area": "km2"}, "crs": "EPSG:32606"},
        }
    },
    "process": "plot-abundance",
    "inputs": {
        "survey": "$survey",
        "method": "latent",
        "sightability": {"formula": "cover"},
        "ratios": [{"name": "calves per cow", "numerator": "calves", "denominator": "cows"}],
    },
}

_SIDE, _METRES, _TRIALS = 20, 4000, 150


@cache
def population() -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The blocks, every group of moose with whether it was seen, and the trials."""
    random = np.random.default_rng(4)
    column, row = np.divmod(np.arange(_SIDE**2), _SIDE)
    valley = np.exp(-(((row - 9 - 4 * np.sin(column / 4)) / 4) ** 2))
    is_high = valley + random.normal(0, 0.2, len(row)) > 0.55
    blocks = pd.DataFrame(
        {"plot": np.arange(len(row)) + 1, "stratum": np.where(is_high, "high", "low"), "plot_area": 16}
    )
    blocks = blocks.assign(x=440_000 + _METRES * column, y=7_100_000 + _METRES * row)
    blocks["counted"] = (random.random(len(row)) < np.where(is_high, 0.4, 0.18)).astype(int)
    plot = np.repeat(blocks["plot"].to_numpy(), random.poisson((0.4 + 5 * valley) * random.gamma(6, 1 / 6, len(row))))
    cows = random.choice([0, 1, 2], len(plot), p=[0.25, 0.6, 0.15])
    classes = {
        "cows": cows,
        "calves": random.binomial(cows, 0.4),
        "bulls": (cows == 0) + random.poisson(0.2, len(plot)),
    }
    cover = 10 * random.integers(0, 10, len(plot) + _TRIALS)
    seen = random.random(len(cover)) < expit(2.2 - 0.03 * cover)
    groups = pd.DataFrame(
        {"plot": plot, "size": sum(classes.values()), **classes, "cover": cover[_TRIALS:], "seen": seen[_TRIALS:]}
    )
    return blocks, groups, pd.DataFrame({"seen": seen[:_TRIALS].astype(int), "cover": cover[:_TRIALS]})


def files() -> dict[str, bytes]:
    """The groups that were seen, the list of blocks, and the trials."""
    blocks, groups, trials = population()
    seen = groups[groups["seen"] & groups["plot"].isin(blocks["plot"][blocks["counted"] == 1])].drop(columns="seen")
    tables = {"groups.csv": seen, "blocks.csv": blocks, "trials.csv": trials}
    return {name: table.to_csv(index=False, lineterminator="\n").encode() for name, table in tables.items()}
