"""Variograms and their parameters as tables."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from transecta.estimates import Estimate
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.empirical import Bin
from transecta.geostat.least_squares import BinnedValues
from transecta.geostat.selection import VariogramCandidate
from transecta.tables import Table

_LENGTHS = ("lower", "upper", "distance", "scale", "practical_range")


def bins_table(bins: Sequence[Bin], variogram: CovarianceSummary) -> Table:
    """A row for each bin; `fitted` is the model at its mean distance."""
    data = pd.DataFrame([asdict(one) for one in bins], dtype=float).astype({"n_pairs": int})
    fitted = np.full(len(data), np.nan)
    fitted[data["n_pairs"] > 0] = BinnedValues(bins).model(variogram)
    data["fitted"] = fitted
    return _with_units(data if bins[0].direction is not None else data.drop(columns="direction"))


def models_table(models: Sequence[VariogramCandidate]) -> Table:
    """A row for each model, without the columns that none of them has."""
    rows = []
    for one in models:
        shape, scores = one.variogram, one.cross_validation
        row = {name: getattr(shape, name, None) for name in ("nugget", "partial_sill", "scale", "smoothness")}
        row |= {"practical_range": getattr(shape, "practical_range", None), "r_squared": one.r_squared, "aic": one.aic}
        rows.append(
            row | {"validation_rmse": scores and scores.rmse, "mean_squared_z": scores and scores.mean_squared_z}
        )
    data = pd.DataFrame(rows, dtype=float).dropna(axis="columns", how="all")
    data.insert(0, "model", [one.model for one in models])
    return _with_units(data.assign(converged=[one.converged for one in models]))


def parameter_rows(variogram: CovarianceSummary, modelled: str) -> list[tuple[str, str, Estimate]]:
    """The name, unit and value of each figure of a variogram of `modelled`."""
    variance, shape = f"{modelled}, squared", variogram.anisotropy
    rows = [
        ("nugget", variance, variogram.nugget),
        ("partial sill", variance, variogram.partial_sill),
        ("scale", "m", variogram.scale),
        ("practical range", "m", variogram.practical_range),
        ("relative structure", "share of the sill", variogram.relative_structure),
        ("smoothness", "", variogram.smoothness),
        ("anisotropy angle", "degrees from north", shape.angle if shape else None),
        ("anisotropy ratio", "", shape.ratio if shape else None),
    ]
    return [(name, unit, Estimate(float(value))) for name, unit, value in rows if value is not None]


def _with_units(data: pd.DataFrame) -> Table:
    units = dict.fromkeys(_LENGTHS, "m") | {"direction": "degrees"}
    return Table(data, units={name: unit for name, unit in units.items() if name in data})
