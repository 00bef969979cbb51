"""Whether kriging's intervals hold their level when the variogram has to be estimated, and how near Vecchia's
approximation comes to exact algebra.

Run with `python -m benchmarks.studies.kriging [REPLICATES]`.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.geometry.grid import Grid
from transecta.geostat import Covariance, KrigingSettings, Samples, VariogramSettings, krige
from transecta.geostat.factorisation import factorise
from transecta.geostat.parameters import CovarianceSettings
from transecta.geostat.reml import fit_reml

TRUTH = Covariance(model="exponential", nugget=0.1, partial_sill=0.5, scale=120)
SAMPLES = 150
GRID = Grid.covering((0, 0, 1000, 1000), 40)
FITS = {
    "known": VariogramSettings(model="exponential", nugget=0.1, partial_sill=0.5, scale=120),
    "least squares, auto": VariogramSettings(),
    "REML, exponential": VariogramSettings(model="exponential", method="reml"),
}


def replicate(seed: int) -> list[dict[str, object]]:
    """One field with no trend, its logarithm's kriging and its own."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (SAMPLES, 2))
    places = np.vstack([xy, GRID.centres])
    smooth = np.linalg.cholesky(replace(TRUTH, nugget=0).matrix(places)) @ rng.normal(size=len(places))
    field = smooth + rng.normal(0, TRUTH.nugget**0.5, len(places))
    table = {"x": xy[:, 0], "y": xy[:, 1], "z": field[:SAMPLES], "v": np.exp(field[:SAMPLES])}
    mean, raw_mean = smooth[SAMPLES:].mean(), np.exp(smooth[SAMPLES:] + TRUTH.nugget / 2).mean()
    rows = []
    for name, settings in FITS.items():
        plain = krige(Samples.from_table(table, "z"), GRID, KrigingSettings(variogram=settings))
        held = {
            key: getattr(plain.variogram, key) for key in ("model", "nugget", "partial_sill", "scale", "smoothness")
        }
        logs = Samples.from_table(table, "v", transform="log")
        back = krige(logs, GRID, KrigingSettings(variogram=VariogramSettings(**held))).grid_mean
        assert plain.grid_mean and back
        cells = plain.cells.data
        rows.append(
            {
                "variogram": name,
                "cells covered": np.mean((cells["lower"] < field[SAMPLES:]) & (field[SAMPLES:] < cells["upper"])),
                "mean covered": plain.grid_mean.lower < mean < plain.grid_mean.upper,
                "back-transformed mean covered": back.lower < raw_mean < back.upper,
                "its bias": back.estimate / raw_mean - 1,
                "not converged": not plain.models[0].converged,
            }
        )
    return rows


def approximation(truth: Covariance, count: int = 2_500) -> dict[str, object]:
    """Vecchia's against exact algebra on one field: the largest relative differences."""
    rng = np.random.default_rng(0)
    xy, targets = rng.uniform(0, 1000, (count, 2)), GRID.centres
    values = np.linalg.cholesky(truth.matrix(xy)) @ rng.normal(size=count)
    found = []
    for method in ("exact", "vecchia"):
        fit = fit_reml(xy, values, np.ones((count, 1)), CovarianceSettings(model=truth.model), method=method)
        system = factorise(xy, truth, method=method)
        mean, variance = system.predict(targets, values)
        total = system.sum_covariance(targets, np.ones((1, len(targets))))[0, 0]
        found.append((fit.covariance, mean, np.sqrt(variance + truth.nugget), np.sqrt(total)))
    (exact, mean, se, total), (near, near_mean, near_se, near_total) = found
    return {
        "field": f"{truth.model}, nugget {truth.nugget}, partial sill {truth.partial_sill}, scale {truth.scale}",
        "scale": abs(near.scale / exact.scale - 1),
        "sill": abs((near.nugget + near.partial_sill) / (exact.nugget + exact.partial_sill) - 1),
        "prediction / se": np.abs((near_mean - mean) / se).max(),
        "se of a cell": np.abs(near_se / se - 1).max(),
        "se of the sum": abs(near_total / total - 1),
    }


def main(replicates: int = 500) -> None:
    """Print both tables, in per cent."""
    rows = pd.DataFrame([row for seed in range(replicates) for row in replicate(seed)])
    print((100 * rows.groupby("variogram", sort=False).mean()).round(1).to_string())
    fields = (TRUTH, replace(TRUTH, nugget=2.0), replace(TRUTH, model="spherical", scale=300))
    print((100 * pd.DataFrame([approximation(one) for one in fields]).set_index("field")).round(3).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
