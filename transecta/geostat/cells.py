"""The cells to predict, with the values that the trend takes there."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from transecta import tables
from transecta.arrays import Bools, Floats
from transecta.errors import InputError
from transecta.geometry.grid import Grid
from transecta.geostat import sphere
from transecta.geostat.covariance import Covariance
from transecta.geostat.samples import Samples
from transecta.notices import Fix, Notice
from transecta.wording import quantity


def cell_sources(samples: Samples, available: Iterable[str]) -> dict[str, str]:
    """For each variable of the trend that is neither a position nor the group, the header that gives it for cells."""
    headers, sources = list(available), {}
    for name in samples.design.formula.variables:
        if name in samples.coordinates.roles or name == samples.group_variable:
            continue
        if (header := tables.match_column(headers, name)) is None:
            raise InputError(
                f"The trend needs '{name}' at every cell, but the grid does not have it.",
                "Give a `grid.layer` with a column of that name, or read it from a map with `covariates`.",
                field="trend",
                code="column-missing",
            )
        sources[name] = header
    return sources


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid in the samples' frame, and the trend's variables for each cell."""

    samples: Samples
    grid: Grid
    variables: pd.DataFrame
    extrapolated: Bools
    """Where a variable lies beyond what was sampled."""
    unseen_level: Bools
    """Where a factor has a level that was never sampled."""
    n_dropped: int
    warnings: tuple[Notice, ...]

    @classmethod
    def of(cls, samples: Samples, grid: Grid, covariates: pd.DataFrame | Mapping[str, Any] | None) -> Self:
        """Gather and check the variables."""
        if not np.isfinite(grid.centres).all():
            raise InputError(
                "Some cells have no place in the samples' frame.",
                "Check the grid's `crs`.",
                field="grid",
                code="crs-unsuited",
            )
        if samples.coordinates.on_sphere and not sphere.on_map(grid.centres, samples.frame).all():
            remedy = "Give a cell size in place of the grid, or make the grid with `Grid.on_points`."
            raise InputError(
                "Some cells lie beyond the rim of the map of the globe.", remedy, field="grid", code="setting-unsuited"
            )
        variables = _gather(samples, grid, pd.DataFrame(covariates).reset_index(drop=True))
        kept = np.flatnonzero(variables.notna().all(axis="columns"))
        if dropped := len(grid) - len(kept):
            if not len(kept):
                raise InputError(
                    "Every cell lacks a variable of the trend.",
                    "Check its layer's `crs`.",
                    field="grid",
                    code="value-missing",
                )
            grid, variables = grid.select(kept), variables.iloc[kept]
        first = _with_group(samples, variables, next(iter(samples.group_labels), None))
        outside, unseen = samples.design.outside(first), samples.design.unseen(first)
        warnings = [
            Notice(
                "extrapolated",
                f"In {flags.sum():,} of the {len(grid):,} cells '{name}' lies outside its sampled range, so the trend "
                "is extrapolated there. They are marked `extrapolated`.",
            )
            for name, flags in outside.items()
            if flags.any()
        ] + [
            Notice(
                "cells-unpredicted",
                f"In {flags.sum():,} of the {len(grid):,} cells '{name}' has a level that was never sampled, so they "
                "have no prediction. They are marked `unseen_level`.",
            )
            for name, flags in unseen.items()
            if flags.any()
        ]
        if dropped:
            warnings.append(
                Notice(
                    "cells-unpredicted",
                    f"{dropped:,} cells lack a variable of the trend, and were left out of the grid.",
                )
            )
        none = np.zeros(len(grid), bool)
        flagged = (np.any([none, *flags.values()], axis=0) for flags in (outside, unseen))
        return cls(samples, grid, variables, next(flagged), next(flagged), dropped, tuple(warnings))

    @cached_property
    def positions(self) -> Floats:
        """The cells' centres, in the form of the samples' `positions`."""
        return self.samples.coordinates.positions(self.grid.centres)

    def design(self, rows: slice, group: str | None) -> Floats:
        """The trend's working columns for some cells, on the date (or whatever it is) of one group."""
        return self.samples.design.matrix(_with_group(self.samples, self.variables.iloc[rows], group))

    def distance_warnings(self, covariance: Covariance) -> Iterator[Notice]:
        """Say so if the samples tell little about most of the grid, and name the likely cause."""
        xy, centres = self.samples.positions, self.positions[:: max(1, len(self.grid) // 2_000)]
        nearest = KDTree(xy, balanced_tree=False).query(centres)[0]
        beyond = float(np.mean(nearest > covariance.reach()))
        if nearest.min() > max(np.hypot.reduce(np.ptp(xy, axis=0)), self.grid.cell_size):
            yield Notice(
                "grid-misplaced",
                f"The grid lies about {quantity(nearest.min(), 'm')} from the nearest sample, outside the sampled area "
                "altogether. Check the `crs` of both, and that x and y or latitude and longitude are not swapped.",
            )
        elif beyond > 0.5 and covariance.partial_sill > 0:
            yield Notice(
                "extrapolated",
                f"About {beyond:.0%} of the cells are farther from every sample than the variogram's practical "
                f"range ({quantity(covariance.reach(), 'm')}), so their prediction is little more than the mean or "
                "trend. If you gave the `scale`, check that it is in metres, not degrees or kilometres.",
            )


def _gather(samples: Samples, grid: Grid, given: pd.DataFrame) -> pd.DataFrame:
    variables = pd.DataFrame(samples.coordinates.at(grid.centres), index=pd.RangeIndex(len(grid)))
    for name, header in cell_sources(samples, given.columns).items():
        if len(given) != len(grid):
            raise InputError(
                f"There are {len(grid):,} cells, but covariates for {len(given):,}.",
                field="grid",
                code="values-conflict",
            )
        variables[name] = given[header]
        if (missing := given[header].isna().sum()) and samples.missing_covariates != "drop":
            raise InputError(
                f"'{name}' is missing for {missing:,} of the {len(grid):,} cells.",
                "Make its layer cover the grid, or set `missing_covariates` to 'drop' to leave those cells out.",
                field="grid",
                code="covariate-missing",
                fix=Fix("Leave those cells out", {"missing_covariates": "drop"}),
            )
    return variables


def _with_group(samples: Samples, variables: pd.DataFrame, group: str | None) -> pd.DataFrame:
    if samples.group_variable is None:
        return variables
    return variables.assign(**{samples.group_variable: group})
