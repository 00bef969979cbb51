"""A covariance model fitted to the bins of an empirical variogram by weighted least squares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.optimize import least_squares, nnls

from transecta.arrays import Floats
from transecta.errors import AnalysisError
from transecta.geostat.covariance import Anisotropy, Covariance
from transecta.geostat.empirical import Bin
from transecta.geostat.parameters import CovarianceSettings, ParameterSpace
from transecta.notices import Notice

Weights = Literal["pairs", "pairs-over-distance-squared", "cressie"]

_REWEIGHTINGS = 50


@dataclass(frozen=True, eq=False)
class LeastSquaresFit:
    """A model, and how well it follows the bins."""

    covariance: Covariance
    r_squared: float | None
    converged: bool
    warnings: tuple[Notice, ...]


class BinnedValues:
    """The bins that hold pairs, as arrays."""

    def __init__(self, bins: Sequence[Bin]) -> None:
        rows = [(one.n_pairs, one.distance, one.semivariance, one.direction) for one in bins if one.n_pairs]
        self.pairs, self.distance, self.semivariance, self.direction = np.array(rows, float).reshape(-1, 4).T

    def model(self, covariance: Covariance) -> Floats:
        """The model's semivariance in each bin. Without sectors, it is the mean over all directions."""
        if covariance.anisotropy is None or not np.isnan(self.direction).any():
            return covariance.semivariance(self.distance, self.direction)
        return np.mean([covariance.semivariance(self.distance, angle) for angle in np.arange(5.0, 180, 10)], axis=0)

    def weights(self, kind: Weights, covariance: Covariance | None = None) -> Floats:
        """Weights that sum to one: N, N/h², or N/γ(h)², for which the pairs alone serve until there is a model."""
        weights = self.pairs
        if kind == "pairs-over-distance-squared":
            weights = weights / self.distance**2
        elif kind == "cressie" and covariance is not None:
            weights = (
                weights / np.maximum(self.model(covariance) / covariance.semivariance(np.array(np.inf)), 1e-9) ** 2
            )
        return weights / weights.sum()

    def r_squared(self, kind: Weights, covariance: Covariance) -> float | None:
        """1 − Σw(γ̂ − γ)²/Σw(γ̂ − mean)², the mean being weighted too; None where the bins do not vary."""
        if len(self.pairs) < 2 or not np.ptp(self.semivariance) > 0:
            return None
        weights = self.weights(kind, covariance)
        spread = weights @ np.square(self.semivariance - weights @ self.semivariance)
        return float(1 - weights @ np.square(self.semivariance - self.model(covariance)) / spread)


def fit_least_squares(
    bins: Sequence[Bin], settings: CovarianceSettings, *, weights: Weights = "pairs-over-distance-squared"
) -> LeastSquaresFit:
    """Minimise Σw(γ̂ − γ)² from several starts. Cressie's weights depend on the model, so they are iterated."""
    data = BinnedValues(bins)
    space = _space(data, settings)
    current = data.weights(weights)
    fits = [_descend(data, space, current, start) for start in _starts(data, space, current)]
    _, vector, converged = min(fits, key=lambda fit: fit[0])
    for done in range(_REWEIGHTINGS if weights == "cressie" else 0):
        wanted = data.weights(weights, space.covariance(vector))
        if np.allclose(wanted, current, rtol=1e-5, atol=0):
            break
        current = wanted if done < 10 else (wanted + current) / 2
        _, vector, converged = _descend(data, space, current, vector)
        converged &= done < _REWEIGHTINGS - 1
    covariance = space.covariance(vector)
    return LeastSquaresFit(covariance, data.r_squared(weights, covariance), converged, tuple(space.warnings(vector)))


def _space(data: BinnedValues, settings: CovarianceSettings) -> ParameterSpace:
    free = settings.estimated()
    needed = max(1, settings.n_estimated())
    if len(data.pairs) < needed:
        raise AnalysisError(
            f"Only {len(data.pairs)} of the variogram's bins hold pairs of samples, too few to fit {needed} "
            "parameters. Check that `max_distance` and `bin_width` are in metres, or hold some parameters.",
            code="setting-unsuited",
        )
    if not data.semivariance.max() > 0:
        raise AnalysisError(
            "The values do not vary about their mean or trend, so there is no variogram to fit.", code="not-estimable"
        )
    if "anisotropy" in free and len(set(data.direction[~np.isnan(data.direction)] % 180)) < 3:
        raise AnalysisError(
            "To estimate anisotropy by least squares, the variogram needs pairs in three directions.",
            code="settings-conflict",
        )
    variance = float(np.average(data.semivariance, weights=data.pairs))
    return ParameterSpace(settings, variance, float(data.distance.min()), float(data.distance.max()))


def _starts(data: BinnedValues, space: ParameterSpace, weights: Floats) -> list[Floats]:
    """The user's start, and the best valleys along a ladder of scales, with the best nugget and sill for each."""
    first = space.settings.guess(space.variance, space.longest / 3)
    shapes = [first.anisotropy]
    if "anisotropy" in space.free:
        shapes = [Anisotropy(angle=angle, ratio=0.6) for angle in (0, 45, 90, 135)]
    starts, root = [space.vector(first)], np.sqrt(weights)
    for shape in shapes:
        ladder = []
        for scale in np.geomspace(space.shortest / 3, space.longest * 3, 30):
            unit = replace(first, nugget=0.0, partial_sill=1.0, scale=float(scale), anisotropy=shape)
            columns = np.column_stack([root * bool(space.settings.nugget), root * data.model(unit)])
            nugget, partial_sill = nnls(columns, root * data.semivariance / space.variance)[0] * space.variance
            ladder.append(space.vector(replace(unit, nugget=nugget, partial_sill=partial_sill)))
        misfit = np.array([weights @ np.square(data.model(space.covariance(v)) - data.semivariance) for v in ladder])
        padded = np.concatenate([[np.inf], misfit, [np.inf]])
        valleys = np.flatnonzero((misfit < padded[:-2]) & (misfit <= padded[2:]))
        starts += [ladder[at] for at in valleys[np.argsort(misfit[valleys])][:2]]
    return starts


def _descend(data: BinnedValues, space: ParameterSpace, weights: Floats, start: Floats) -> tuple[float, Floats, bool]:
    root = np.sqrt(weights) / space.variance

    def residuals(vector: Floats) -> Floats:
        return root * (data.model(space.covariance(vector)) - data.semivariance)

    if not len(start):
        return 0.0, start, True
    found = least_squares(residuals, start, bounds=(space.lower, space.upper), ftol=1e-12, xtol=1e-10, gtol=1e-12)
    # The method stays strictly inside the box; a parameter that it pressed against a bound belongs on it.
    vector = np.where(found.x - space.lower < 1e-7, space.lower, found.x)
    return float(found.cost), np.where(space.upper - vector < 1e-7, space.upper, vector), bool(found.success)
