"""A warbler at 150 points in a forest. Each had one count of ten minutes, with distances and times of first song."""

from functools import cache

import numpy as np
import pandas as pd

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "warblers.csv", "transects": "points.csv"},
            "options": {
                "name": "Warbler point counts",
                "transect_type": "point",
                "crs": "EPSG:32633",
                "units": {"distance": "m", "area": "ha"},
            },
        },
        "cells": {
            "route": "layers",
            "files": {"file": "canopy.csv"},
            "options": {"name": "Canopy", "crs": "EPSG:32633"},
        },
    },
    "process": "site-abundance",
    "inputs": {
        "survey": "$survey",
        "formula": "canopy",
        "removal": {"formula": "hour"},
        "detection": {"truncation": 100, "candidates": [{"key": "half-normal"}]},
        "grid": {"layer": "$cells"},
        "fit_check": {"replicates": 99},
    },
}

_CELL, _REACH, _SCALE, _PERIODS = 250.0, 100.0, 50.0, np.array([0, 2, 4, 6, 8, 10])


@cache
def cells() -> pd.DataFrame:
    """The forest, with its cover of canopy in per cent."""
    east, north = (one.ravel() for one in np.meshgrid(np.arange(30), np.arange(20)))
    canopy = 55 + 25 * np.sin(east / 5) * np.cos(north / 4) + east / 2
    return pd.DataFrame({"x": 500_000 + _CELL * east, "y": 5_500_000 + _CELL * north, "canopy": canopy.round()})


def true_density(canopy: pd.Series) -> pd.Series:
    """Birds in a hectare."""
    return 1.5 * np.e ** (0.03 * (canopy - 60))


def files() -> dict[str, bytes]:
    """The birds, the points and the cells."""
    random = np.random.default_rng(3)
    points = cells().iloc[np.sort(random.permutation(len(cells()))[:150])].reset_index(drop=True)
    points = points.assign(
        point=[f"P{at + 1}" for at in points.index], hour=random.uniform(5, 10, len(points)).round(1)
    )
    at = np.repeat(points.index, random.poisson(true_density(points["canopy"]) * np.pi * _REACH**2 / 10_000))
    distance = _REACH * np.sqrt(random.random(len(at)))
    first_song = random.exponential(1 / np.log1p(np.exp(-1.1 - 0.25 * (points["hour"].to_numpy()[at] - 7))))
    heard = (first_song < _PERIODS[-1]) & (random.random(len(at)) < np.exp(-0.5 * (distance / _SCALE) ** 2))
    period = np.searchsorted(_PERIODS, first_song[heard])
    birds = pd.DataFrame({"point": points["point"].to_numpy()[at[heard]], "distance": distance[heard].round(1)})
    birds = birds.assign(minute_from=_PERIODS[period - 1], minute_to=_PERIODS[period])
    tables = {"warblers.csv": birds, "points.csv": points[["point", "x", "y", "canopy", "hour"]], "canopy.csv": cells()}
    return {name: table.to_csv(index=False, lineterminator="\n").encode() for name, table in tables.items()}
