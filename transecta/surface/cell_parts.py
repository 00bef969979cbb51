"""Cells that have several densities: one in each stratum that they touch, and one for each class or season."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri

from transecta.arrays import Bools, Floats, Ints
from transecta.formula import Design
from transecta.surface.areas import Areas
from transecta.surface.combinations import Combination
from transecta.surface.interface import Prediction, SurfaceModel

_PARTS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Parts:
    """What is predicted: each cell in its largest stratum, and then the parts of cells that lie in others.

    All of these are repeated for each combination of class and season.
    """

    cell: Ints
    variables: pd.DataFrame
    of_cells: sparse.csr_array
    """The share of each cell (row) that each part is."""
    of_strata: sparse.csr_array
    """The share of its cell that each part gives to each stratum (row)."""
    kind: Ints
    """The position of each part's class."""
    copies: int
    """The number of combinations."""

    @classmethod
    def of(
        cls,
        design: Design,
        cells: pd.DataFrame,
        strata: Areas,
        by_stratum: Mapping[str, pd.Series],
        combinations: Sequence[Combination],
    ) -> Self:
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
        of_cells = sparse.csr_array((sizes, (cell, np.arange(len(cell)))), shape=(count, len(cell)))
        of_strata = sparse.csr_array((shares.data, (shares.row, part)), shape=(shares.shape[0], len(cell)))
        return cls(
            np.tile(cell, len(combinations)),
            pd.concat([variables.assign(**one.values) for one in combinations], ignore_index=True),
            sparse.hstack([of_cells * one.weight for one in combinations], "csr"),
            sparse.hstack([of_strata * one.weight for one in combinations], "csr"),
            np.repeat([one.kind for one in combinations], len(cell)),
            len(combinations),
        )

    @property
    def class_count(self) -> int:
        """It is 1 without classes."""
        return int(self.kind[-1]) + 1

    def joined(self, surface: Prediction) -> Prediction:
        """A surface of the cells from that of the parts. Their errors are added as if they all went one way."""
        return surface if len(self.cell) == self.of_cells.shape[0] else surface.averaged(self.of_cells)

    def mapped(self, surface: Prediction, model: SurfaceModel, level: float, kind: int | None = None) -> Prediction:
        """`joined`, for all the classes or for one, with the covariances between a cell's classes and seasons.

        The parts of a cell differ only by the formula. So the variance of their mean log density is the mean of their
        variances, less that of the differences in x'β.
        """
        shares = self.of_cells if kind is None else self._only(self.of_cells, kind)
        found = self.joined(surface) if kind is None else surface.averaged(shares)
        if self.copies == (1 if kind is None else self.class_count) or surface.rescaling is not None:
            return found
        density, has_limits = np.maximum(surface.density, 1e-300), surface.lower is not None
        own = np.square(surface.se / density)
        own = np.log1p(own) if has_limits else own
        weights = sparse.csr_array(sparse.diags_array(1 / found.density) @ shares @ sparse.diags_array(density))
        variance = np.maximum(weights @ own - self._between(weights, model), weights.power(2) @ own)
        if not has_limits:
            return replace(found, se=found.density * np.sqrt(variance))
        median, reach = found.density * np.exp(-variance / 2), np.exp(ndtri(0.5 + level / 2) * np.sqrt(variance))
        return replace(
            found, se=found.density * np.sqrt(np.expm1(variance)), lower=median / reach, upper=median * reach
        )

    def sums(self, zones: Areas, cell_area: Floats) -> sparse.csr_array:
        """The area that each part (column) gives to the total, to each stratum and to each zone.

        With classes, these rows are followed by the same for each class.
        """
        everywhere = sparse.csr_array(np.ones((1, len(cell_area))))
        shares = sparse.vstack([everywhere @ self.of_cells, self.of_strata, zones.shares @ self.of_cells], "csr")
        areas = sparse.csr_array(shares @ sparse.diags_array(cell_area[self.cell]))
        if self.class_count == 1:
            return areas
        return sparse.vstack([areas, *(self._only(areas, kind) for kind in range(self.class_count))], "csr")

    def covered(self, sums: sparse.csr_array, known: Bools) -> Floats:
        """The ground that the `known` parts cover in each of the sums. Classes share their ground."""
        area = np.asarray(sums @ known.astype(float))
        area[: len(area) // (1 + self.class_count)] /= self.class_count
        return area

    def _only(self, columns: sparse.csr_array, kind: int) -> sparse.csr_array:
        own = sparse.csr_array(columns @ sparse.diags_array(1.0 * (self.kind == kind)))
        own.eliminate_zeros()
        return own

    def _between(self, weights: sparse.csr_array, model: SurfaceModel) -> Floats:
        """For each cell, the mean variance of the gap between a part's x'β and the mean of all its parts'."""
        covariance = model.count_model.covariance + model.count_model.shared_covariance
        step, found = max(1, _PARTS_AT_ONCE // self.copies), []
        for start in range(0, weights.shape[0], step):
            own = weights[start : start + step].tocoo()
            cell, count = own.row, own.shape[0]
            rows = model.design_rows(self.variables.iloc[own.col])
            gaps = rows - (sparse.csr_array((own.data, (cell, np.arange(len(cell)))), (count, len(cell))) @ rows)[cell]
            found.append(np.bincount(cell, own.data * np.einsum("ij,ij->i", gaps @ covariance, gaps), count))
        return np.concatenate(found)
