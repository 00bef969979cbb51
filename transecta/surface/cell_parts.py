"""Cells on the borders of strata. Where the formula tells strata apart, such a cell has a density in each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from transecta.arrays import Floats, Ints
from transecta.formula import Design
from transecta.surface.areas import Areas
from transecta.surface.interface import Prediction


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

    def joined(self, surface: Prediction) -> Prediction:
        """A surface of the cells from that of the parts."""
        return surface if len(self.cell) == self.of_cells.shape[0] else surface.averaged(self.of_cells)

    def sums(self, zones: Areas, cell_area: Floats) -> sparse.csr_array:
        """The area that each part (column) gives to the total, to each stratum and to each zone."""
        everywhere = sparse.csr_array(np.ones((1, len(cell_area))))
        shares = sparse.vstack([everywhere @ self.of_cells, self.of_strata, zones.shares @ self.of_cells], "csr")
        return sparse.csr_array(shares @ sparse.diags_array(cell_area[self.cell]))
