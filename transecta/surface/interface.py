"""All that the map, the report and the checks may ask of a fitted model of the segments, whatever its kind."""

from dataclasses import dataclass
from typing import Protocol

import pandas as pd
from scipy import sparse

from transecta.arrays import Floats
from transecta.gam import GlmFit
from transecta.geometry.grid import Grid
from transecta.progress import Progress, silent
from transecta.surface.model import CountModel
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
    lower: Floats | None = None
    upper: Floats | None = None
    """The limits of each cell's density, at the request's confidence level."""


class SurfaceModel(Protocol):
    """A formula's fit alone, with correlated residuals, or with a latent field."""

    @property
    def count_model(self) -> CountModel:
        """The formula's design and coefficients, which the tests and the plots of effects describe."""

    @property
    def fitted(self) -> GlmFit:
        """The family, and the segments' expected counts and residuals."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What should be known about the dependence between segments."""

    @property
    def methods(self) -> str:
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

    def refit(self, data: SegmentData, progress: Progress = silent) -> "SurfaceModel":
        """Fit to other segments or other counts, with the same formula, bases and settings."""
