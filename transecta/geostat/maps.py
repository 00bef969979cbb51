"""One map: the kriging of one group's samples onto the cells."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from transecta.arrays import Floats, Ints
from transecta.estimates import Estimate
from transecta.geostat import transforms
from transecta.geostat.cells import Cells
from transecta.geostat.covariance import Covariance
from transecta.geostat.predictors import GlobalKriging, LocalKriging, Prediction, TrendBasis
from transecta.geostat.settings import KrigingSettings
from transecta.geostat.transforms import Transform
from transecta.progress import Progress, within

_ENTRIES_AT_ONCE = 8_000_000


@dataclass(frozen=True, kw_only=True)
class Spread:
    """A quantity over the cells that have a prediction."""

    mean: float
    """Its mean, weighted by the cells' areas."""
    min: float
    """Its least value."""
    max: float
    """Its greatest value."""

    @classmethod
    def of(cls, values: Floats, areas: Floats) -> Self | None:
        """Summarise a quantity over the cells, or return None if no cell has a value."""
        known = ~np.isnan(values)
        if not known.any():
            return None
        values = values[known]
        return cls(
            mean=float(np.average(values, weights=areas[known])), min=float(values.min()), max=float(values.max())
        )


@dataclass(frozen=True, eq=False)
class KrigedMap:
    """The columns of one map, and what else was learnt in making it."""

    group: str | None
    rows: Ints
    """The positions of its samples."""
    columns: dict[str, Floats]
    grid_mean: Estimate | None
    left_out: Prediction
    """Each of its samples, predicted from the others."""
    approximate: bool
    capped: bool


def krige_map(
    cells: Cells,
    rows: Ints,
    group: str | None,
    covariance: Covariance,
    settings: KrigingSettings,
    level: float,
    progress: Progress,
) -> KrigedMap:
    """Predict every cell from the samples at `rows`, with their own mean or trend."""
    samples, known_mean = cells.samples, settings.mean or 0.0
    width = samples.matrix.shape[1] if settings.mean is None else 0
    basis = TrendBasis(samples.matrix[rows, :width])
    data = samples.positions[rows], samples.values[rows] - known_mean, basis(samples.matrix[rows, :width])
    predictor: GlobalKriging | LocalKriging
    if settings.is_local(len(rows)):
        predictor = LocalKriging(*data, covariance, settings.neighbours, settings.radius)
    else:
        predictor = GlobalKriging(*data, covariance, progress)
    transform = samples.transform if settings.back_transform else "none"
    count, step = len(cells.grid), _ENTRIES_AT_ONCE // (width + 1)
    found, weights, summed = np.full((3, count), np.nan), np.zeros(count), np.zeros(data[2].shape[1])
    for start in range(0, count, step):
        design = basis(cells.design(slice(start, start + step), group)[:, :width])
        usable = ~np.isnan(design).any(axis=1)
        at, design = start + np.flatnonzero(usable), design[usable]
        if len(at):
            report = within(progress, 0.8 * start / count, 0.8 * min(1, (start + step) / count))
            found[:, at] = predictor.predict(cells.positions[at], design, report)
            found[0, at] += known_mean
            _, variance, slope = transforms.unbiased(transform, *found[:, at])
            weights[at] = np.where(np.isfinite(variance), slope * cells.grid.area[at], 0)
            summed += weights[at] @ design
    columns = _columns(Prediction(*found), transform, level)
    left_out = predictor.leave_one_out(within(progress, 0.8, 0.9))
    grid_mean = None
    if spread := Spread.of(columns["prediction"], cells.grid.area):
        grid_mean = Estimate(spread.mean)
        if isinstance(predictor, GlobalKriging):
            area = cells.grid.area[~np.isnan(columns["prediction"])].sum()
            error = predictor.sum_variance(cells.positions, weights / area, summed / area, within(progress, 0.9, 1))
            grid_mean = (Estimate.lognormal if transform == "log" else Estimate.normal)(spread.mean, error, level)
    return KrigedMap(
        group,
        rows,
        columns,
        grid_mean,
        left_out._replace(mean=left_out.mean + known_mean),
        approximate=isinstance(predictor, GlobalKriging) and predictor.system.method == "vecchia",
        capped=isinstance(predictor, LocalKriging) and predictor.capped,
    )


def _columns(found: Prediction, transform: Transform, level: float) -> dict[str, Floats]:
    """A cell whose back-transformation overflows, as far out on a trend, is left empty."""
    prediction, variance, _ = transforms.unbiased(transform, *found)
    reach = ndtri(0.5 + level / 2) * np.sqrt(found.variance)
    columns = {
        "prediction": prediction,
        "se": np.sqrt(variance),
        "variance": variance,
        "lower": transforms.inverse(transform, found.mean - reach),
        "upper": transforms.inverse(transform, found.mean + reach),
    }
    if transform != "none":
        columns |= {"transformed_prediction": found.mean, "transformed_variance": found.variance}
    return {name: np.where(np.isfinite(variance), values, np.nan) for name, values in columns.items()}
