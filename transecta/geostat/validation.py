"""How well each sample is predicted from the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from transecta.arrays import Ints
from transecta.geostat import transforms
from transecta.geostat.predictors import Prediction
from transecta.geostat.samples import Samples
from transecta.notices import Notice


@dataclass(frozen=True, kw_only=True)
class CrossValidation:
    """Leave-one-out scores on the modelled (transformed) scale, with the variogram held as it was fitted."""

    n_samples: int
    """How many samples could be predicted from the others."""
    mean_error: float
    """The mean of observed − predicted; near zero without bias."""
    rmse: float
    """The root of the mean squared error."""
    trend_rmse: float | None
    """The root mean squared error of the mean or trend alone. Kriging gains the difference from `rmse`."""
    mae: float
    """The mean absolute error."""
    r_squared: float | None
    """The share of the values' variance that the predictions account for; zero or less if they are no use."""
    mean_squared_z: float
    """The mean of error²/kriging variance. It is near 1 where the variances are right, above where too small."""
    coverage: float
    """The share of samples inside their prediction interval, to compare with the confidence level."""
    log_score: float
    """The mean of −log(the predicted normal density at the observed value); lower is better."""
    back_transformed_rmse: float | None
    """The root of the mean squared error on the original scale; null without a transform."""

    @classmethod
    def of(cls, samples: Samples, rows: Ints, predicted: Prediction, level: float) -> Self | None:
        """The scores of the samples at `rows`; None if no sample could be predicted."""
        known = predicted.variance > 0
        if not known.any():
            return None
        observed, (mean, variance, smoothing) = samples.values[rows[known]], (part[known] for part in predicted)
        transform, trend_errors = samples.transform, samples.trend_errors[rows[known]]
        trend_errors = trend_errors[~np.isnan(trend_errors)]
        error, spread = observed - mean, float(np.var(observed))
        squared_z = error**2 / variance
        original = (
            transforms.inverse(transform, observed) - transforms.unbiased(transform, mean, variance, smoothing)[0]
        )
        with np.errstate(over="ignore"):
            original_rmse = float(np.sqrt(np.mean(original**2)))
        return cls(
            n_samples=len(observed),
            mean_error=float(error.mean()),
            rmse=float(np.sqrt(np.mean(error**2))),
            trend_rmse=float(np.sqrt(np.mean(trend_errors**2))) if len(trend_errors) else None,
            mae=float(np.abs(error).mean()),
            r_squared=float(1 - np.mean(error**2) / spread) if spread > 0 else None,
            mean_squared_z=float(squared_z.mean()),
            coverage=float(np.mean(squared_z <= ndtri(0.5 + level / 2) ** 2)),
            log_score=float(np.mean(np.log(2 * np.pi * variance) + squared_z) / 2),
            back_transformed_rmse=original_rmse if transform != "none" and np.isfinite(original_rmse) else None,
        )

    def warnings(self, by_reml: bool = False) -> Iterator[Notice]:
        """What the scores say against the model, beyond what chance would give with so many samples."""
        if self.trend_rmse and (self.rmse / self.trend_rmse) ** 2 > 1 - np.clip(8 / self.n_samples, 0.02, 0.2):
            yield Notice(
                "no-spatial-correlation",
                f"In validation, kriging (RMSE {self.rmse:.3g}) is little or no better than the mean or trend "
                f"alone ({self.trend_rmse:.3g}). The variogram is pure nugget for all practical purposes, or it "
                "is wrong; do not rely on a map's local pattern.",
            )
        ratio = self.mean_squared_z
        if ratio > 0 and abs(np.log(ratio)) > max(np.log(1.5), 3 * np.sqrt(2 / self.n_samples)):
            otherwise = "" if by_reml else ", or fit by REML"
            yield Notice(
                "variogram-unsettled",
                f"In validation the squared errors are {ratio:.3g} times the kriging variances, so the standard "
                f"errors are too {'small' if ratio > 1 else 'large'}. Try another variogram or a "
                f"transform{otherwise}.",
            )


def validation_table(samples: Samples, rows: Ints, predicted: Prediction) -> pd.DataFrame:
    """For the samples at `rows`: where each came from, its value, and its prediction from the others."""
    observed, se = samples.values[rows], np.sqrt(np.where(predicted.variance > 0, predicted.variance, np.nan))
    columns: dict[str, Any] = {"row": samples.rows[rows]}
    if samples.group_labels:
        columns["group"] = np.array(samples.group_labels, object)[samples.groups[rows]]
    columns |= {"n_averaged": samples.counts[rows], "observed": observed, "predicted": predicted.mean, "se": se}
    return pd.DataFrame(columns | {"error": observed - predicted.mean, "z": (observed - predicted.mean) / se})
