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
from transecta.geostat.validation import CrossValidation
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


def scores_table(scores: CrossValidation, modelled: str, original: str, level: float) -> Table:
    """The figures of a cross-validation, each with what it would be for a good model."""
    rows = [
        ("mean error", scores.mean_error, modelled, "near 0"),
        ("root mean squared error (RMSE)", scores.rmse, modelled, "below that of the mean or trend alone"),
        ("RMSE of the mean or trend alone", scores.trend_rmse, modelled, ""),
        ("RMSE on the original scale", scores.back_transformed_rmse, original, ""),
        ("mean absolute error", scores.mae, modelled, ""),
        ("variance explained", scores.r_squared and 100 * scores.r_squared, "%", "well above 0"),
        ("squared error over kriging variance", scores.mean_squared_z, "", "near 1"),
        ("samples inside their interval", 100 * scores.coverage, "%", f"near {100 * level:g}"),
    ]
    return Table(
        pd.DataFrame([row for row in rows if row[1] is not None], columns=["figure", "value", "unit", "should_be"])
    )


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
