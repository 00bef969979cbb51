"""Cells on the borders of strata. Where the formula tells strata apart, such a cell has a density in each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from transecta.arrays import Ints
from transecta.formula import Design
from transecta.surface.areas import Areas
from transecta.surface.interface import Prediction
from transecta.surface.prediction import KrigedSurface

_Surface = TypeVar("_Surface", bound=Prediction)


@dataclass(frozen=True, eq=False)
class Parts:
    """What is predicted: each cell in its largest stratum, and then the parts of cells that lie in others."""

    cell: Ints
    variables: pd.DataFrame
    of_cells: sparse.csr_array
    """The share of each cell (row) that each part is."""
    of_strata: sparse.csr_array
    """The share of its cell that each part gives to each stratum (row)."""

    @classmethod
    def of(cls, design: Design, cells: pd.DataFrame, strata: Areas, by_stratum: Mapping[str, pd.Series]) -> Self:
        """`by_stratum` has the variables that cells take from their stratum. Only what can be predicted is parted."""
        shares, count = strata.shares.tocoo(), len(cells)
        apart = np.flatnonzero((shares.row != strata.largest[shares.col]) & bool(by_stratum))
        variables = cells
        if len(apart):
            whole = cells.iloc[shares.col[apart]]
            parted = whole.assign(**{name: values.array[shares.row[apart]] for name, values in by_stratum.items()})
            known = ~np.isnan(design.matrix(whole)[:, 0] + design.matrix(parted)[:, 0])
            apart, variables = apart[known], pd.concat([cells, parted[known]], ignore_index=True)

        cell, part = np.concatenate([np.arange(count), shares.col[apart]]), shares.col.copy()
        part[apart] = count + np.arange(len(apart))
        sizes = shares.data[apart] / np.maximum(shares.sum(axis=0), 1)[cell[count:]]  # Strata may overlap a little.
        sizes = np.concatenate([1 - np.bincount(cell[count:], sizes, count), sizes])
        return cls(
            cell,
            variables,
            sparse.csr_array((sizes, (cell, np.arange(len(cell)))), shape=(count, len(cell))),
            sparse.csr_array((shares.data, (shares.row, part)), shape=(shares.shape[0], len(cell))),
        )

    def joined(self, surface: _Surface) -> _Surface:
        """A surface of the cells from that of the parts. A cell's error is the mean of theirs, which errs upwards."""
        mean = self.of_cells
        if mean.shape[0] == mean.shape[1]:
            return surface
        values: dict = {"density": mean @ surface.density, "se": mean @ surface.se}
        if surface.lower is not None and surface.upper is not None:
            values |= {"lower": mean @ surface.lower, "upper": mean @ surface.upper}
        if isinstance(surface, KrigedSurface):
            values |= {"density_linear": mean @ surface.density_linear, "mspe": np.square(mean @ np.sqrt(surface.mspe))}
        return replace(surface, **values)
