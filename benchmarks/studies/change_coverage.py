"""How often the intervals of maps over time hold the truth, on simulated repeated surveys.

python -m benchmarks.studies.change_coverage [surveys] [scenario ...]
"""

import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.changing import FARM, LAND, Kind, Population
from benchmarks.landscapes import DETECTION
from transecta.estimates import Estimate
from transecta.geometry.frames import LOCAL
from transecta.layers import Layer
from transecta.surface import (
    CorrelationSettings,
    SegmentSettings,
    SurfaceSettings,
    TimeSettings,
    Zones,
    fit_density_surface,
)
from transecta.tables import Table

SEGMENTS = SegmentSettings(length=1000)
LATENT = SurfaceSettings(segments=SEGMENTS, correlation=CorrelationSettings(method="latent"))
BY_STRATUM = replace(LATENT, formula="stratum * time")
SMOOTHS = SurfaceSettings(segments=SEGMENTS, formula="s(warmth) + s(x, y, k=50)", family="negative-binomial")
RESIDUALS = SurfaceSettings(segments=SEGMENTS, formula="warmth", correlation=CorrelationSettings())
RINGS = Zones(Layer("farm", Table(pd.DataFrame(index=[0]), np.array([FARM]), LOCAL)), rings=(1000, 3000))
SCENARIOS: dict[str, tuple[Kind, int, float, SurfaceSettings]] = {
    "steady": ("steady", 2, 8, LATENT),
    "east": ("east", 2, 8, LATENT),
    "border": ("border", 2, 8, LATENT),
    "border-strata": ("border", 2, 8, BY_STRATUM),
    "east-strata": ("east", 2, 8, BY_STRATUM),
    "displaced": ("displaced", 2, 15, LATENT),
    "displaced-sparse": ("displaced", 2, 4, LATENT),
    "displaced-formula": ("displaced", 2, 15, SurfaceSettings(segments=SEGMENTS)),
    "patches": ("patches", 2, 8, LATENT),
    "sparse": ("east", 2, 1.5, LATENT),
    "front": ("front", 3, 5, LATENT),
    "front-smooths": ("front", 3, 5, SMOOTHS),
    "front-residuals": ("front", 3, 5, RESIDUALS),
}
"""The kind of change, the years, the animals per km² at first, and the model."""


def trial(scenario: str, seed: int) -> dict[str, float]:
    """One population and its surveys. Odd seeds have new transects each year."""
    (kind, years, mean, settings), rng = SCENARIOS[scenario], np.random.default_rng(seed)
    population = Population.of(rng, kind, years, mean)
    surveys = [LAND.halved(one) for one in population.surveys(rng, revisited=seed % 2 == 0)]
    started = time.process_time()
    covariates = [population.covariate()] if kind == "front" else []
    surface = fit_density_surface(
        surveys,
        DETECTION,
        settings,
        covariates=covariates,
        cell_size=1000,
        times=TimeSettings(time="year"),
        zones=RINGS,
    )
    found = surface.over_time
    assert found
    summary, cells, totals, truth = found.summary, found.change_grid.data, population.totals, population.cells(20)
    ratio, overall = truth[-1] / truth[0], totals[-1] / totals[0]
    called = cells.direction.to_numpy()
    halves = population.cells(2).reshape(years, 2, 2).sum(axis=1)
    west, east = (
        _holds(summary.strata[name].ratio, true)
        for name, true in zip(("West", "East"), halves[-1] / halves[0], strict=True)
    )
    assert summary.change.ratio and surface.zones
    true = dict(zip(surface.zones.data.zone, map(population.change_in, surface.zones.geometries()), strict=True))
    held = {name: _holds(summary.zones[name].ratio, one) for name, one in true.items()}
    unchanged = [not held[name] for name, one in true.items() if abs(one - 1) < 1e-3]
    near = summary.zones["within 1 km"].ratio
    assert near
    return {
        "totals": np.mean([_holds(one.total.abundance, true) for one, true in zip(summary.times, totals, strict=True)]),
        "change": _holds(summary.change.ratio, overall),
        "west": west,
        "east": east,
        "zones": np.mean(list(held.values())),
        "false changes of zones": np.mean(unchanged) if unchanged else np.nan,
        "near the farm": held["within 1 km"],
        "bias near the farm": np.log(near.estimate / true["within 1 km"]),
        "fall found near the farm": (near.upper or np.inf) < 1,
        "warned of a border": any(text.code == "change-across-border" for text in surface.warnings),
        "bias of change": np.log(summary.change.ratio.estimate / overall),
        "cells": np.mean((cells.ratio_lower <= ratio) & (ratio <= cells.ratio_upper)),
        "error": np.sqrt(np.mean(np.log(cells.ratio / ratio) ** 2)),
        "error of one change": np.sqrt(np.mean(np.log(summary.change.ratio.estimate / ratio) ** 2)),
        "falsely declining": np.mean((called == "declining") & (ratio >= 1)),
        "halved and found": np.mean(called[ratio < 0.5] == "declining") if (ratio < 0.5).any() else np.nan,
        "seconds": time.process_time() - started,
    }


def _holds(estimate: Estimate | None, truth: float) -> bool:
    return bool(estimate and (estimate.lower or 0) <= truth <= (estimate.upper or np.inf))


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    for name in sys.argv[2:] or SCENARIOS:
        means = pd.DataFrame([trial(name, seed) for seed in range(count)]).mean()
        print(f"{name} ({count} surveys):", ", ".join(f"{key} {value:.3f}" for key, value in means.items()), flush=True)
