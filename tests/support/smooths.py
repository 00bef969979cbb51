"""Counts for the tests of penalised smooths, and a way to fit them."""

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, pdtrik

from transecta.formula import Design, parse_formula
from transecta.gam import Regression, fit_counts
from transecta.surface.count_model import CountModel


def smooth_table(rows=400):
    """Overdispersed counts made without a random generator; mgcv's figures in the tests are for these rows."""
    i = np.arange(1, rows + 1)
    u = [(i * np.sqrt(prime)) % 1 for prime in (2, 3, 5, 7, 11, 13, 17, 19)]
    table = pd.DataFrame({"x": 5e5 + 2e4 * u[0], "y": 4e6 + 1e4 * u[1], "depth": 300 * u[2] ** 2, "day": 365 * u[3]})
    table["noise"], table["area"] = u[4], 1 + 0.5 * np.sin(i)
    table["season"] = np.array(["dry", "wet"])[i % 2]
    table["boat"] = [f"b{number:02}" for number in i * 7 % 13]
    logs = np.sin(6 * u[0]) * np.cos(3 * u[1]) + np.sin(table.depth / 60) * (0.6 + 0.5 * (i % 2))
    logs += 0.5 * np.cos(2 * np.pi * u[3]) + 0.4 * np.sin(i * 7 % 13 * 2.0)
    mean = table.area * np.exp(logs) * gammaincinv(3, u[5]) / 3
    table["count"] = np.ceil(pdtrik(u[6], mean) - 1e-9).clip(0) + 0.0
    table["weight"] = table["count"] * gammaincinv(2, u[7])
    return table


def fit_smooths(text, family, table):
    """The Tweedie family is fitted to `weight`, and the others to `count`."""
    design = Design.fit(parse_formula(text, smooths=True), table)
    y = table["weight" if family == "tweedie" else "count"].to_numpy()
    data = Regression.of(design, design.matrix(table), y, np.log(table["area"].to_numpy()))
    return CountModel(design, fit_counts(data, family), None, ())
