"""The `SurfaceModel` with a latent field."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from transecta import tables
from transecta.arrays import Floats
from transecta.citations import Methods
from transecta.counts import PLOT_AREA
from transecta.formula import Design
from transecta.gam.field.expected import count_unit
from transecta.gam.field.lattice import Shore
from transecta.gam.field.posterior import FieldFit, fit_field
from transecta.gam.field.resolution import FieldLayout, Limits, fit_resolved_field
from transecta.geometry.grid import Grid
from transecta.geostat.parameters import Search
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.surface.barrier import barrier_shape
from transecta.surface.count_model import CountModel
from transecta.surface.counts import SharedError, effective_half_width
from transecta.surface.interface import Prediction
from transecta.surface.latent.calibration import Calibration
from transecta.surface.latent.cells import CellPoints, outline_points
from transecta.surface.latent.notes import field_methods, field_warnings
from transecta.surface.latent.prediction import LatentPredictor
from transecta.surface.latent.sizes import SizeField
from transecta.surface.latent.timed import field_places, with_changing_field, with_counts_kept
from transecta.surface.segment_data import SegmentData
from transecta.surface.selection import regression_of

_MOST_PATCHINESS = 0.5
"""As a relative variance. Where next to nothing is expected it has no bound, and is no longer near to log-normal."""


@dataclass(frozen=True, eq=False)
class LatentModel:
    """log density = x'β + field."""

    data: SegmentData
    design: Design
    fitted: FieldFit
    layout: FieldLayout
    sizes: SizeField | None
    barrier: shapely.Geometry | None
    """Its polygons or lines, near the survey and in its frame."""

    @classmethod
    def of(cls, data: SegmentData, design: Design, progress: Progress) -> Self:
        """Fit the design with a field whose lattice covers the segments and the grid."""
        inputs, settings, barrier = data.inputs, data.inputs.settings, None
        assert settings.correlation is not None
        targets = outline_points(inputs.grid)
        if inputs.barrier is not None:
            places = np.vstack([targets, data.centres])
            barrier = barrier_shape(inputs.barrier, inputs.frame, (*places.min(axis=0), *places.max(axis=0)))
            shapely.prepare(barrier)
        layout = FieldLayout(
            xy=data.centres,
            lengths=data.lengths,
            targets=targets,
            shore=None if barrier is None or barrier.is_empty else Shore.of(barrier),
            range_limits=_limits(settings.correlation.scale, math.sqrt(8), 1),
            sd_limits=_limits(settings.correlation.partial_sill, 1, 0.5),
        )
        fit = fit_resolved_field(
            regression_of(design, data.variables, data.counts, settings),
            layout,
            settings.family,
            power=settings.tweedie_power,
            sightings=data.counts.groups,
            progress=within(progress, 0, share := 0.2 if inputs.times else 0.9),
        )
        fit = with_changing_field(fit, data, layout, within(progress, share, 0.9))
        return cls(data, design, fit, layout, SizeField.of(data, layout, within(progress, 0.9, 1)), barrier)

    def refit(self, data: SegmentData, progress: Progress = silent) -> Self:
        """Fit to other segments or other counts, on the same lattice and from this fit."""
        places = field_places(data.inputs, data.centres, data.variables)
        settings, block = data.inputs.settings, replace(self.fitted.block, xy=places)
        data.require_sightings()
        fit = fit_field(
            regression_of(self.design, data.variables, data.counts, settings),
            block,
            settings.family,
            power=settings.tweedie_power,
            sightings=data.counts.groups,
            start=self.fitted,
            progress=within(progress, 0, 0.9),
        )
        fit = with_counts_kept(fit, data)
        return replace(self, data=data, fitted=fit, sizes=SizeField.of(data, self.layout, within(progress, 0.9, 1)))

    @cached_property
    def count_model(self) -> CountModel:
        """The formula's part, with the intercept at which it alone would predict the sum of the counts."""
        fit, coefficients = self.fitted, self.fitted.coefficients.copy()
        coefficients[0] += math.log(fit.mean.sum() / fit.data.mean(coefficients).sum())
        errors = tuple(_as_offset(error, fit.data.y) for error in self.data.counts.errors)
        return _Trend(self.design, replace(fit, coefficients=coefficients), None, errors)

    @property
    def field(self) -> FieldFit:
        """The fit itself."""
        return self.fitted

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """About the field, the barrier and the sizes of groups."""
        return tuple(field_warnings(self.data, self.fitted, self.barrier))

    @property
    def methods(self) -> Methods:
        """How the field was fitted and used."""
        return field_methods(self.data, self.fitted, self.sizes is not None)

    def predict(
        self,
        variables: pd.DataFrame,
        centres: Floats,
        areas: sparse.csr_array,
        progress: Progress = silent,
        cells: Grid | None = None,
    ) -> tuple[Prediction, Prediction]:
        """The trend, and the posterior of the density with the field.

        Without `cells`, groups have the same size everywhere, so that density times a segment's area is its count.
        """
        spacing, variables = self.fitted.block.lattice.spacing, self._within_sample(variables)
        land = self.barrier if self.barrier is not None and self.barrier.area > 0 else None
        predictor = self._predictor(cells)
        points = CellPoints.of(centres, cells, spacing, land)
        points = replace(points, xy=field_places(self.data.inputs, points.xy, variables, points.cell))
        return predictor.predict(lambda rows: self.design.matrix(variables.iloc[rows]), points, areas, progress)

    def design_rows(self, variables: pd.DataFrame) -> Floats:
        """With the smooths held level beyond their sampled range."""
        return self.design.matrix(self._within_sample(variables))

    def log_change(
        self, rows: Floats, before: pd.DataFrame, after: pd.DataFrame, centres: Floats
    ) -> tuple[Floats, Floats]:
        """With the change in the field between the times of these variables."""
        first, second = (self.fitted.rows_at(field_places(self.data.inputs, centres, one)) for one in (before, after))
        nodes, weights = np.hstack([first.nodes, second.nodes]), np.hstack([-first.weights, second.weights])
        return self._predictor(None).contrasts(rows, replace(first, nodes=nodes, weights=weights))

    def _predictor(self, cells: Grid | None) -> LatentPredictor:
        spacing = self.fitted.block.lattice.spacing
        return LatentPredictor(
            fit=self.fitted,
            model=self.count_model,
            sizes=None if cells is None else self.sizes,
            patchiness=partial(self._patchiness, side=max(spacing, 0 if cells is None else cells.cell_size)),
            calibration=Calibration.of(self.fitted).log_factor,
            level=self.data.inputs.confidence_level,
        )

    def _patchiness(self, density: Floats, side: float) -> Floats:
        """Counts that vary more than Poisson counts show patches that are too small for the field.

        Their relative variance in a usual segment's effective strip falls in proportion to the area of a square.
        """
        data, fit, transects = self.data, self.fitted, self.data.inputs.survey.transects
        half_width, segments = effective_half_width(data.detection), data.inputs.segments
        lengths = (transects.length[segments.transect] * segments.share)[data.rows]
        is_line, shares = data.inputs.survey.transect_type == "line", data.counts.area / data.counts.area.sum()
        strip = 2 * half_width * float(shares @ lengths) if is_line else math.pi * half_width**2
        if data.inputs.plots:
            strip = float(shares @ (transects.measures[PLOT_AREA][segments.transect] * segments.share)[data.rows])
        mean, unit = density * (shares @ data.counts.area), count_unit(data.counts.y, data.counts.groups)
        excess = np.maximum(fit.dispersion * fit.family.variance(mean) - unit * mean, 0) / mean**2
        return np.log1p(np.minimum(excess * min(strip / side**2, 1), _MOST_PATCHINESS))

    def _within_sample(self, variables: pd.DataFrame) -> pd.DataFrame:
        """A smooth stays level beyond its sampled range, where its variance would inflate the mean density."""
        formula = self.design.formula
        cyclic = [part for part in formula.smooths if part.smooth and any(m.basis == "cc" for m in part.smooth.margins)]
        free = {*formula.parametric.variables, *self.design.factors, *(n for part in cyclic for n in part.variables)}
        ranges = {tables.match_column(variables, n): ends for n, ends in self.design.ranges.items() if n not in free}
        held = {
            name: pd.to_numeric(variables[name]).clip(*ends)
            for name, ends in ranges.items()
            if name is not None and name not in ("x", "y")
        }
        return variables.assign(**held)


class _Trend(CountModel):
    """The formula's part of a model with a field. Its intercept follows from the other coefficients and the counts."""

    @property
    def df(self) -> float:
        return math.inf

    @cached_property
    def covariance(self) -> Floats:
        fit, change = self.trend, np.eye(self.design.width)
        change[0] -= np.average(fit.data.matrix[:, : len(change)], axis=0, weights=fit.data.mean(fit.coefficients))
        found = change @ super().covariance @ change.T
        found[0, 0] += fit.dispersion * fit.family.variance(fit.mean).sum() / fit.mean.sum() ** 2
        return found


def _as_offset(error: SharedError, y: Floats) -> SharedError:
    """A change of all the counts in proportion is one of the offset, which moves the intercept by exactly as much."""
    common = error.response_gradient.sum(axis=0) / y.sum()
    return replace(
        error,
        response_gradient=error.response_gradient - y[:, None] * common,
        offset_gradient=error.offset_gradient - common,
    )


def _limits(given: float | Search | None, factor: float, power: float) -> Limits:
    lower, upper = (given.lower, given.upper) if isinstance(given, Search) else (given, given)
    return factor * lower**power if lower else None, factor * upper**power if upper else None
