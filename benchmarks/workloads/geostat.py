"""Variograms and kriging, beside gstat and PyKrige (`pip install pykrige`)."""

import importlib.util
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.workload import Answer, Peer, Workload, r_has, run_r
from transecta.geometry.grid import Grid
from transecta.geostat import KrigingSettings, Samples, VariogramSettings, fit_variogram, krige
from transecta.geostat.empirical import empirical_variogram

SIDE = 100_000
"""Metres. In a small square a cell would lie within 2 mm of a sample, and only Transecta takes that for one place."""
GIVEN = VariogramSettings(model="exponential", nugget=0.1, partial_sill=1.0, scale=0.1 * SIDE)

GSTAT = 'suppressMessages({library(gstat); library(sp)}); d <- read.csv("samples.csv"); coordinates(d) <- ~x + y\n'
GSTAT_VARIOGRAM = f"""
seconds <- system.time(v <- variogram(z ~ 1, d, cutoff = {SIDE / 2}, width = {SIDE / 40}))[["elapsed"]]
report(seconds = seconds, pairs = sum(v$np), first = v$gamma[1], last = v$gamma[20])
"""
GSTAT_LOCAL = f"""
axis <- (1:500 - 0.5) * {SIDE / 500}; g <- expand.grid(x = axis, y = axis); coordinates(g) <- ~x + y
model <- vgm(1, "Exp", {GIVEN.scale}, 0.1)
seconds <- system.time(k <- krige(z ~ 1, d, g, model, nmax = 32, debug.level = 0))[["elapsed"]]
report(seconds = seconds, mean = mean(k$var1.pred), max = max(k$var1.pred), variance = mean(k$var1.var))
"""


def _table(count: int, folder: Path) -> pd.DataFrame:
    """Samples in a square of a sum of waves, whose covariance is about that of `GIVEN`."""
    rng = np.random.default_rng(0)
    xy, values = rng.random((count, 2)), rng.normal(10, 0.1**0.5, count)
    for _ in range(200):
        values += 0.1 * np.cos(xy @ (rng.normal(size=2) / (0.1 * abs(rng.normal()))) + rng.uniform(0, 2 * np.pi))
    table = pd.DataFrame({"x": xy[:, 0] * SIDE, "y": xy[:, 1] * SIDE, "z": values})
    table.to_csv(folder / "samples.csv", index=False)
    return table


def _bins(folder: Path) -> Callable[[], Answer]:
    table = _table(20_000, folder)

    def run() -> Answer:
        bins = empirical_variogram(
            table[["x", "y"]].to_numpy(), table["z"].to_numpy(), max_distance=SIDE / 2, bin_width=SIDE / 40
        )
        pairs = sum(one.n_pairs for one in bins)
        return {"pairs": pairs, "first": bins[0].semivariance or 0, "last": bins[-1].semivariance or 0}

    return run


def _whole_variogram(count: int, settings: VariogramSettings, folder: Path) -> Callable[[], Answer]:
    table = _table(count, folder)
    return lambda: {"scale": fit_variogram(Samples.from_table(table, "z", trend="x + y"), settings).variogram.scale}


def _kriging(count: int, side: int, neighbours: int | None, folder: Path) -> Callable[[], Answer]:
    table, settings = _table(count, folder), KrigingSettings(variogram=GIVEN, neighbours=neighbours)

    def run() -> Answer:
        result = krige(Samples.from_table(table, "z"), Grid.covering((0, 0, SIDE, SIDE), SIDE / side), settings)
        return {"mean": result.prediction.mean, "max": result.prediction.max, "variance": result.variance.mean}

    return run


def _pykrige(folder: Path) -> tuple[float, Answer]:
    table, axis = pd.read_csv(folder / "samples.csv"), (np.arange(200) + 0.5) * SIDE / 200
    ordinary = importlib.import_module("pykrige.ok").OrdinaryKriging
    started = time.perf_counter()
    # PyKrige's exponential range is three times the scale.
    model = ordinary(table.x, table.y, table.z, "exponential", {"psill": 1.0, "range": 0.3 * SIDE, "nugget": 0.1})
    mean, variance = model.execute("grid", axis, axis)
    return time.perf_counter() - started, {"mean": mean.mean(), "max": mean.max(), "variance": variance.mean()}


def _gstat(script: str, target: float) -> Peer:
    return Peer("gstat", lambda: r_has("gstat", "sp"), partial(run_r, GSTAT + script), target, 1e-6)


WORKLOADS = [
    Workload(
        name="variogram-bins",
        title="Variogram of 20,000 samples, 20 bins",
        prepare=_bins,
        peer=_gstat(GSTAT_VARIOGRAM, 8),
    ),
    Workload(
        name="variogram-reml",
        title="Variogram of 20,000 samples by REML, validated, with a trend test",
        prepare=partial(_whole_variogram, 20_000, VariogramSettings(model="exponential", method="reml")),
    ),
    Workload(
        name="variogram-tenfold",
        title="Variogram of 200,000 samples: four models, validated, with a trend test",
        prepare=partial(_whole_variogram, 200_000, VariogramSettings(max_distance=SIDE / 2, bin_width=SIDE / 40)),
    ),
    Workload(
        name="kriging-global",
        title="Global kriging with variances and validation, 2,000 samples to 200 × 200",
        prepare=partial(_kriging, 2_000, 200, None),
        peer=Peer("PyKrige", lambda: importlib.util.find_spec("pykrige") is not None, _pykrige, 4, 1e-6),
    ),
    Workload(
        name="kriging-local",
        title="Local kriging with validation, 50,000 samples to 500 × 500, 32 neighbours",
        prepare=partial(_kriging, 50_000, 500, 32),
        peer=_gstat(GSTAT_LOCAL, 5),
    ),
    Workload(
        name="kriging-tenfold-global",
        title="Global kriging, 20,000 samples to 632 × 632",
        prepare=partial(_kriging, 20_000, 632, None),
    ),
    Workload(
        name="kriging-tenfold-local",
        title="Local kriging, 500,000 samples to 1,400 × 1,400, 32 neighbours",
        prepare=partial(_kriging, 500_000, 1_400, 32),
    ),
]
