"""How often the variogram's test finds a trend that is not there, and one that is.

Run with `python -m benchmarks.studies.trend_test [REPLICATES]`.
"""

import sys
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from benchmarks.studies.kriging import TRUTH
from transecta.geostat import Covariance, Samples, VariogramSettings, fit_variogram

RISE = 2.0
"""Of the true trend, from the western edge to the eastern one."""
FIELDS = {
    "Exponential, scale 120 m": (TRUTH, 150),
    "Exponential, scale 40 m": (replace(TRUTH, scale=40), 150),
    "Exponential, scale 300 m": (replace(TRUTH, scale=300), 150),
    "Exponential, scale 120 m, 60 samples": (TRUTH, 60),
    "Spherical, range 300 m": (replace(TRUTH, model="spherical", scale=300), 150),
    "No correlation": (replace(TRUTH, nugget=0.6, partial_sill=0), 150),
}
AS_DEFAULT = VariogramSettings(model="exponential", method="reml")
"""It tests a trend exactly as the default settings do, without the time that they take to fit four curves."""


def p_values(truth: Covariance, count: int, settings: VariogramSettings, seed: int) -> list[float]:
    """For one field: without a trend, then the same on n − p degrees of freedom, then with a trend.

    Adding a trend changes neither the residuals nor the fitted variogram, so one fit serves for all three.
    """
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (count, 2))
    table = {"x": xy[:, 0], "y": xy[:, 1], "z": np.linalg.cholesky(truth.matrix(xy)) @ rng.normal(size=count)}
    trend = fit_variogram(Samples.from_table(table, "z", trend="x"), settings).trend
    assert trend is not None
    slope, df = trend.coefficients["x"], trend.coefficient_df["x"]
    with_trend = ((slope.estimate + RISE / 1000) / slope.se) ** 2
    return [trend.terms["x"].p_value, fdtrc(1, trend.df, trend.terms["x"].statistic), fdtrc(1, df, with_trend)]


def main(replicates: int = 500) -> None:
    """Print the share of tests at 5 % that find a trend."""
    print("| Field | Model | False trends | With n − p degrees of freedom | True trends found |\n" + "|---" * 5 + "|")
    cases = [(name, "default", *field, AS_DEFAULT) for name, field in FIELDS.items()]
    known = VariogramSettings(model="exponential", nugget=0.1, partial_sill=0.5, scale=120)
    others = {"known": known, "spherical": replace(AS_DEFAULT, model="spherical")}
    cases += [(cases[0][0], model, TRUTH, 150, settings) for model, settings in others.items()]
    for name, model, *case in cases:
        found = np.mean([np.less(p_values(*case, seed), 0.05) for seed in range(replicates)], axis=0)
        print(f"| {name} | {model} |", " | ".join(f"{100 * one:.1f} %" for one in found), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
