"""The normal distribution of a model's coefficients β and of its field u, for given weights of the observations.

Its precision is [X A]'W[X A] plus the priors'. The field's part F = Q + A'WA is factored in its band. With
Z = F⁻¹A'WX, what is left for β is small and dense, and u = −Z·β + an independent part of precision F.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from transecta.arrays import Floats
from transecta.gam.field.banded import BandFactor
from transecta.gam.field.matern import FieldPrecision, FieldRows
from transecta.gam.reml import inverse_factor, weighted_square


@dataclass(frozen=True, eq=False)
class JointCovariance:
    """Of β and u. A vector of both has β first."""

    field: BandFactor
    regression: Floats
    """Z."""
    root: Floats
    """K, for which K'K is the covariance of β."""

    @classmethod
    def of(cls, matrix: Floats, rows: FieldRows, weights: Floats, precision: Floats, field: FieldPrecision) -> Self:
        """`precision` is the diagonal of the prior precision of β."""
        factor = field.factor(rows.square(weights))
        crossed = rows.matrix.T @ (matrix * weights[:, None])
        regression = factor.solve(crossed)
        return cls(
            factor, regression, inverse_factor(weighted_square(matrix, weights) - crossed.T @ regression, precision)
        )

    @cached_property
    def spread(self) -> Floats:
        """S, for which the covariance of u is F⁻¹ + S·S'."""
        return self.regression @ self.root.T

    def times(self, columns: Floats) -> Floats:
        """The covariance times a vector or columns."""
        dense, nodes = np.split(columns, [len(self.root)])
        coefficients = self.root.T @ (self.root @ (dense - self.regression.T @ nodes))
        return np.concatenate([coefficients, self.field.solve(nodes) - self.regression @ coefficients])

    def variances(self, matrix: Floats, rows: FieldRows) -> Floats:
        """Of x'β + a'u, for each row."""
        dense = matrix @ self.root.T - rows.matrix @ self.spread
        return rows.variances(self.field.inverse) + np.einsum("ij,ij->i", dense, dense)

    def draws(self, count: int, random: np.random.Generator) -> Floats:
        """Columns of mean zero with this covariance."""
        dense = random.standard_normal((len(self.root), count))
        nodes = self.field.correlate(random.standard_normal((len(self.regression), count)))
        return np.concatenate([self.root.T @ dense, nodes - self.spread @ dense])


def predictor(matrix: Floats, rows: FieldRows, both: Floats) -> Floats:
    """[X A] times a vector or columns of β and u."""
    return matrix @ both[: matrix.shape[1]] + rows.matrix @ both[matrix.shape[1] :]


def gathered(matrix: Floats, rows: FieldRows, columns: Floats) -> Floats:
    """[X A]' times a vector or columns that have an entry for each row."""
    return np.concatenate([matrix.T @ columns, rows.matrix.T @ columns])
