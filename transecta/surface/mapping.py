"""From a fitted model to the grid's table and the totals of strata and zones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely

from transecta.abundance.results import VarianceShares
from transecta.arrays import Bools, Floats
from transecta.covariates.attachment import Places
from transecta.estimates import Estimate, satterthwaite
from transecta.geometry.grid import Grid
from transecta.progress import Progress, silent, within
from transecta.surface.areas import Areas, no_areas, stratum_areas, zone_areas
from transecta.surface.cell_parts import Parts
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.interface import Prediction, SurfaceModel
from transecta.surface.results import GridSummary, MappedAmount, MappedAmounts


@dataclass(frozen=True, eq=False, kw_only=True)
class Mapped:
    """A model predicted over a grid. Its sums are the total, then the strata, then the zones.

    With classes, the same sums follow for each class.
    """

    inputs: SurfaceInputs
    model: SurfaceModel
    grid: Grid
    """Without the cells that were dropped."""
    cell_area: Floats
    """In the survey's unit."""
    variables: pd.DataFrame
    strata: Areas
    zones: Areas
    zone_shapes: dict[str, shapely.Geometry]
    predicted_area: Floats
    """The area of each sum that was predicted, in the survey's unit."""
    trend: Prediction
    kriged: Prediction | None
    class_maps: dict[str, Prediction]
    """The cells of the best surface, for each class."""
    predicted_by: Callable[[SurfaceModel], Prediction]
    """The best surface of a refitted model, on the same cells and with the same sums."""

    @classmethod
    def of(cls, inputs: SurfaceInputs, model: SurfaceModel, progress: Progress) -> Self:
        """Attach the variables to the cells, and predict."""
        grid, variables, formula = inputs.grid, inputs.variables, model.count_model.design.formula
        strata = zones = no_areas(grid)
        if variables.strata_are_mapped:
            strata = stratum_areas(inputs.survey, grid, inputs.cell_layer, within(progress, 0, 0.1))
        shapes: dict[str, shapely.Geometry] = {}
        if inputs.zones:
            shapes, zones = zone_areas(inputs.zones, inputs.frame, grid, inputs.cell_areas, within(progress, 0.1, 0.2))
        places = Places(grid.centres, inputs.frame, grid.polygons)
        table = variables.of_cells(formula, places, strata.largest, within(progress, 0.2, 0.4))
        usable = np.flatnonzero(variables.complete(table, variables.of_map(formula), "cells"))
        cell_area = inputs.cell_areas[usable] / inputs.survey.units.area_square_metres
        if len(usable) < len(grid):
            grid, table = grid.select(usable), table.iloc[usable].reset_index(drop=True)
            strata, zones = strata.select(usable), zones.select(usable)
        parts = Parts.of(model.count_model.design, table, strata, variables.by_stratum(formula), variables.combinations)
        sums = parts.sums(zones, cell_area)
        cells = grid.select(parts.cell) if len(parts.cell) > len(grid) else grid
        trend, kriged = model.predict(parts.variables, grid.centres[parts.cell], sums, within(progress, 0.4, 1), cells)

        def predicted_by(refitted: SurfaceModel) -> Prediction:
            trend, kriged = refitted.predict(parts.variables, grid.centres[parts.cell], sums, silent, cells)
            return parts.joined(kriged or trend)

        level, labels = inputs.confidence_level, inputs.classes.labels if inputs.classes else ()
        return cls(
            inputs=inputs,
            model=model,
            grid=grid,
            cell_area=cell_area,
            variables=table,
            strata=strata,
            zones=zones,
            zone_shapes=shapes,
            predicted_area=parts.covered(sums, np.isfinite(trend.density)),
            trend=parts.mapped(trend, model, level),
            kriged=parts.mapped(kriged, model, level) if kriged else None,
            class_maps={label: parts.mapped(kriged or trend, model, level, at) for at, label in enumerate(labels)},
            predicted_by=predicted_by,
        )

    @property
    def best(self) -> Prediction:
        """The kriged surface if there is one."""
        return self.kriged or self.trend

    @cached_property
    def outside(self) -> dict[str, Bools]:
        """For each variable, the cells beyond its sampled range."""
        return self.model.count_model.design.outside(self.variables)

    @cached_property
    def unseen(self) -> dict[str, Bools]:
        """For each factor, the cells with a level that was never sampled."""
        return self.model.count_model.design.unseen(self.variables)

    def any_of(self, flags: dict[str, Bools]) -> Bools:
        """The cells that one of these flags marks."""
        return np.logical_or.reduce([np.zeros(len(self.grid), bool), *flags.values()])

    @cached_property
    def summary(self) -> GridSummary:
        """The counts of cells."""
        return GridSummary(
            n_cells=len(self.grid),
            cell_size=self.grid.cell_size,
            area=float(self.cell_area.sum()),
            n_dropped=len(self.inputs.grid) - len(self.grid),
            n_extrapolated=int(self.any_of(self.outside).sum()),
            n_unseen_level=int(self.any_of(self.unseen).sum()),
            n_unpredicted=int(np.isnan(self.trend.density).sum()),
            n_negative=None if self.best.rescaling is None else int(np.sum(self.best.uncut < 0)),
            rescaling=self.best.rescaling,
        )

    @property
    def zone_rows(self) -> dict[str, int]:
        """The sum that each zone is."""
        return {label: 1 + len(self.strata.labels) + at for at, label in enumerate(self.zones.labels)}

    @property
    def stratum_rows(self) -> dict[str, int]:
        """The sum that each stratum is."""
        return {label: 1 + at for at, label in enumerate(self.strata.labels)}

    @property
    def class_rows(self) -> dict[str, int]:
        """The sum that each class's total is. Its strata and zones follow it as they follow the first."""
        width = 1 + len(self.strata.labels) + len(self.zones.labels)
        return {label: (1 + at) * width for at, label in enumerate(self.class_maps)}

    def amounts(self, surface: Prediction, first: int = 0) -> MappedAmounts:
        """One surface's totals, or those of the class whose total is the sum `first`."""
        strata, zones = (
            {label: self._amount(surface, first + row) for label, row in rows.items() if self.predicted_area[row] > 0}
            for rows in (self.stratum_rows, self.zone_rows)
        )
        return MappedAmounts(total=self._amount(surface, first), strata=strata, zones=zones)

    def _amount(self, surface: Prediction, row: int) -> MappedAmount:
        """One total with a log-normal interval, on Satterthwaite's degrees of freedom for the parts of the variance."""
        parts, area = (
            [max(error.covariance[row, row], 0.0) for error in surface.sum_errors],
            float(self.predicted_area[row]),
        )
        variance, df = float(sum(parts)), float(satterthwaite(parts, [error.df for error in surface.sum_errors]))
        shares = dict.fromkeys((error.source for error in surface.sum_errors), 0.0)
        for error, part in zip(surface.sum_errors, parts, strict=True):
            shares[error.source] += float(part / (variance or 1))
        abundance = Estimate.lognormal(float(surface.sums[row]), variance, self.inputs.confidence_level, df)
        return MappedAmount(
            density=abundance.scaled(1 / area),
            abundance=abundance,
            df=df if df < 1e9 else None,
            variance_shares=VarianceShares(**shares) if variance > 0 else None,
            area=area,
        )
