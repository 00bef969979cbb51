"""The model's density over a grid, and its totals by stratum and zone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri

from transecta.arrays import Floats
from transecta.covariates.attachment import Places
from transecta.errors import InputError
from transecta.geometry.grid import Grid
from transecta.layers import Layer
from transecta.notices import Notice
from transecta.progress import silent
from transecta.sites.fit import SiteFit
from transecta.sites.quantities import Quantities, area_total
from transecta.sites.results import AreaTotal, Totals
from transecta.sites.selection import Candidates
from transecta.sites.variables import COORDINATES
from transecta.surface.areas import Areas, no_areas, strata_are_mapped, stratum_areas, zone_areas
from transecta.tables import Table, find_column, labels, match_column
from transecta.wording import counted, listed
from transecta.zones import Zones


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells:
    """The grid, with the values of the variables in each cell."""

    candidates: Candidates
    grid: Grid
    layer: Layer | None
    zones: Zones | None
    predict_at: Mapping[str, float | str]

    def check(self) -> None:
        """Refuse a grid that the model cannot predict for."""
        if self.candidates.data.ground is None:
            message = "The area of the sites is unknown, so their abundance cannot be spread over a map."
            remedy = "Upload the survey with `plot_area`, or leave `grid` out."
            raise InputError(message, remedy, field="grid", code="setting-unsuited")
        for name in self.predict_at:
            if match_column(self._names, name) is None:
                message, remedy = f"No formula of abundance uses '{name}'.", "Leave it out."
                raise InputError(message, remedy, field=f"predict_at.{name}", code="settings-conflict")
        for name in self._names:
            if not self.candidates.variables.covariate(name):
                self.column(name)

    @cached_property
    def time(self) -> int:
        """The position of the time that is mapped: the last, unless `predict_at` names another."""
        data, times = self.candidates.data, self.candidates.variables.times
        if not times or (name := match_column(self.predict_at, times.name)) is None:
            return int(data.time.max())
        if (label := labels(pd.Series([self.predict_at[name]])).iloc[0]) not in data.times:
            message, remedy = f"The survey has no time '{label}'.", f"The times are: {listed(data.times, 30)}."
            raise InputError(message, remedy, field=f"predict_at.{name}", code="label-unknown")
        return data.times.index(label)

    @cached_property
    def strata(self) -> Areas:
        """The share of each cell that lies in each stratum, where that is known."""
        survey = self.candidates.data.survey
        is_known = len(survey.strata) > 1 and strata_are_mapped(survey, self.layer)
        return stratum_areas(survey, self.grid, self.layer, silent) if is_known else no_areas(self.grid)

    def column(self, name: str) -> pd.Series:
        """A variable's value in each cell."""
        variables, data, table = self.candidates.variables, self.candidates.data, self.candidates.table
        if (given := match_column(self.predict_at, name)) is not None:
            return pd.Series([self.predict_at[given]]).repeat(len(self.grid))
        if covariate := variables.covariate(name):
            assert data.survey.frame is not None
            return covariate.values(Places(self.grid.centres, data.survey.frame, self.grid.polygons))
        if name in COORDINATES and data.survey.transects.geometry is not None:
            return pd.Series(self.grid.centres[:, COORDINATES.index(name)])
        if variables.follows_time(name, table):
            return table[name][data.time == self.time].iloc[:1].repeat(len(self.grid))
        if self.layer is not None and (own := find_column(self.layer.table().data, name)) is not None:
            return own if pd.api.types.is_numeric_dtype(table[name]) else labels(own)
        by_stratum = table[name].groupby(data.stratum[data.population])
        if self.strata.labels and by_stratum.nunique().max() == 1:
            return by_stratum.first().reindex(self.strata.largest)
        raise InputError(
            f"The formula uses '{name}', but the cells of the grid have no value of it.",
            "Give it as a column of `grid.layer`, read it from a layer in `covariates`, or fix it in `predict_at`.",
            field="grid",
            column=name,
            code="covariate-missing",
        )

    @property
    def _names(self) -> list[str]:
        return list(dict.fromkeys(name for one in self.candidates.abundance for name in one.table.columns))


@dataclass(frozen=True, eq=False)
class SiteMap:
    """The predictions. A cell that lacks a value has none, and is left out of the totals."""

    cells: Cells
    quantities: Quantities

    @cached_property
    def variables(self) -> pd.DataFrame:
        """Those of the chosen formula."""
        names = self.quantities.selection.chosen.model.abundance.table.columns
        return pd.DataFrame({name: self.cells.column(name).array for name in names}, range(len(self.cells.grid)))

    @cached_property
    def matrix(self) -> Floats:
        """The design of the cells."""
        matrix = self.quantities.selection.chosen.model.abundance.design.matrix(self.variables)
        if np.isnan(matrix[:, 0]).all():
            message = "No cell of the grid has values of the formula's variables that the model can use."
            remedy = "Check that the grid lies on the layers, and that its classes are those of the sites."
            raise InputError(message, remedy, field="grid", code="covariate-missing")
        return matrix

    @cached_property
    def area(self) -> Floats:
        """Of each cell, in the survey's unit."""
        return self.cells.grid.area / self.quantities.data.survey.units.area_square_metres

    @cached_property
    def totals(self) -> Totals:
        """Σ area·density, with the delta method's error."""
        cells, data = self.cells, self.quantities.data
        whole, zones = Areas(("",), sparse.csr_array(np.ones((1, len(self.area)))), np.empty(0)), no_areas(cells.grid)
        if cells.zones and data.survey.frame:
            zones = zone_areas(cells.zones, data.survey.frame, cells.grid, cells.grid.area, silent)[1]
        time = data.times[cells.time] if data.times else None
        return Totals(total=self._of(whole)[""], strata=self._of(cells.strata), zones=self._of(zones), time=time)

    @cached_property
    def table(self) -> Table:
        """Each cell's density with its error, and its abundance."""
        quantities, survey = self.quantities, self.quantities.data.survey

        def in_cells(fit: SiteFit) -> tuple[Floats, Floats]:
            density, slopes = fit.density(self.matrix)
            return density, density**2 * fit.variance(slopes)

        density, variance = quantities.individuals(*quantities.selection.estimate(in_cells))
        cv = np.sqrt(variance) / np.maximum(density, 1e-300)
        factor = np.exp(ndtri(0.5 + quantities.level / 2) * np.sqrt(np.log1p(cv**2)))
        columns = {"density": density, "se": np.sqrt(variance), "cv": cv, "lower": density / factor}
        columns |= {"upper": density * factor, "abundance": density * self.area, "area": self.area}
        names = survey.unit_names()
        units = dict.fromkeys(("density", "se", "lower", "upper"), names["density"]) | {"area": names["area"]}
        return Table(pd.DataFrame(columns), self.cells.grid, survey.frame, units)

    def warnings(self) -> Iterator[Notice]:
        """Where cells have no prediction, or lie beyond what the sites sampled."""
        cells, survey = self.cells, self.quantities.data.survey
        if lacking := int(np.isnan(self.matrix[:, 0]).sum()):
            yield Notice(
                "cells-unpredicted",
                f"{counted(lacking, 'cell')} of {len(self.area):,} lack a value of the formula, or have a class that "
                "no site had. They have no density, and the totals leave them out.",
            )
        animals = np.nan_to_num(self.table.data["abundance"].to_numpy())
        outside = self.quantities.selection.chosen.model.abundance.design.outside(self.variables)
        for name, beyond in outside.items():
            if (share := animals[beyond].sum() / animals.sum()) > 0.05:
                yield Notice(
                    "total-unreliable" if share > 0.5 else "extrapolated",
                    f"{share:.0%} of the total lies in cells whose '{name}' is beyond its range at the sites. Check "
                    "that the grid has it in the same unit, or leave those cells out.",
                    subject=name,
                )
        stated = survey.strata.area.sum()
        if stated > 0 and abs(cells.grid.area.sum() / stated - 1) > 0.1:
            share = cells.grid.area.sum() / stated
            yield Notice("grid-differs-from-survey", f"The grid covers {share:.0%} of the area of the survey's strata.")
        if cells.zones and survey.frame:
            yield from cells.zones.warnings(survey.frame)
            if missed := [name for name in cells.zones.shapes(survey.frame) if name not in self.totals.zones]:
                text = f"No cell with a density lies in {listed(missed)}, so there is no total there."
                yield Notice("cells-unpredicted", text, subject=missed, field="zones")

    def _of(self, areas: Areas) -> dict[str, AreaTotal]:
        if not areas.labels:
            return {}
        known = np.flatnonzero(~np.isnan(self.matrix[:, 0]))
        weights = sparse.csr_array(areas.shares[:, known] * self.area[known])
        found = zip(areas.labels, self.quantities.sums(weights, self.matrix[known]), weights.sum(axis=1), strict=True)
        return {label: area_total(abundance, area) for label, abundance, area in found if area > 0}
