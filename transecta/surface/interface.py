"""All that the map, the report and the checks may ask of a fitted model of the segments, whatever its kind."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtr

from transecta.arrays import Floats
from transecta.citations import Methods
from transecta.gam import GlmFit
from transecta.gam.field.posterior import FieldFit
from transecta.geometry.grid import Grid
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.surface.count_model import CountModel
from transecta.surface.segment_data import SegmentData


@dataclass(frozen=True, eq=False)
class SumError:
    """One independent source of error in the sums of cells."""

    source: str
    """A field of `VarianceShares`. The count model's own error is `encounter_rate`."""
    covariance: Floats
    """Between the sums."""
    df: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """One predictor's densities and sums. A cell that cannot be predicted is NaN, and is in no sum."""

    density: Floats
    se: Floats
    """The standard error of the density, from all sources."""
    sums: Floats
    sum_errors: tuple[SumError, ...]
    rescaling: float | None = None
    """For densities that were cut at zero, what they were then multiplied by to keep their total."""
    lower: Floats | None = None
    upper: Floats | None = None
    """The limits of each cell's density, at the request's confidence level."""

    @property
    def uncut(self) -> Floats:
        """The densities before any was cut at zero."""
        return self.density

    @property
    def columns(self) -> dict[str, Floats]:
        """What the grid's table holds beside the density and its error."""
        return {} if self.lower is None or self.upper is None else {"lower": self.lower, "upper": self.upper}

    def averaged(self, shares: sparse.csr_array) -> Self:
        """With a row of `shares` for each new cell. Its error is the mean of its parts', which errs upwards."""
        values: dict[str, Any] = {"density": self.density, "se": self.se, **self.columns}
        return replace(self, **{name: shares @ own for name, own in values.items()})

    def chance_above(self, threshold: float) -> Floats:
        """Density is log-normal, and `density` is its median, or its mean where it has limits of its own."""
        density = np.maximum(self.density, 1e-300)
        centre, spread = np.log(density), self.se / density
        if self.lower is not None:
            spread = np.sqrt(np.log1p(spread**2))
            centre -= spread**2 / 2
        # Where nothing was seen in a level, log density has no lower end, and its error says nothing of the upper one.
        empty = (spread > 100) & (density < 1e-4 * threshold)
        return np.where(empty, np.nan, ndtr((centre - np.log(threshold)) / np.maximum(spread, 1e-12)))


class SurfaceModel(Protocol):
    """A formula's fit alone, with correlated residuals, or with a latent field."""

    @property
    def count_model(self) -> CountModel:
        """The formula's design and coefficients, which the tests and the plots of effects describe."""

    @property
    def fitted(self) -> GlmFit:
        """The family, and the segments' expected counts and residuals."""

    @property
    def field(self) -> FieldFit | None:
        """The posterior of its latent field, if it has one."""

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What should be known about the dependence between segments."""

    @property
    def methods(self) -> Methods:
        """A few sentences on that dependence."""

    def predict(
        self,
        variables: pd.DataFrame,
        centres: Floats,
        areas: sparse.csr_array,
        progress: Progress = silent,
        cells: Grid | None = None,
    ) -> tuple[Prediction, Prediction | None]:
        """The trend at these places and, for a spatial model, the surface that also uses the counts nearby.

        `areas` has a row for each sum, holding the area of each place that belongs to it. The first is the total.
        `cells` has the cell of each place, for a model that averages over it.
        """

    def design_rows(self, variables: pd.DataFrame) -> Floats:
        """The design's matrix as `predict` uses it."""

    def log_change(
        self, rows: Floats, before: pd.DataFrame, after: pd.DataFrame, centres: Floats
    ) -> tuple[Floats, Floats]:
        """The mean and variance of the change in log density at some places, given the change in `design_rows`."""

    def refit(self, data: SegmentData, progress: Progress = silent) -> "SurfaceModel":
        """Fit to other segments or other counts, with the same formula, bases and settings."""
