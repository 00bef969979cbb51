"""Generalised least squares and the restricted likelihood, for groups of samples that are independent of each other."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular

from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError
from transecta.geostat.covariance import Covariance
from transecta.geostat.factorisation import EXACT_SAMPLES, Method, factorise
from transecta.geostat.system import KrigingSystem
from transecta.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Blocks:
    """A block-diagonal covariance matrix: one system for each group, and the rows that belong to it."""

    systems: Sequence[KrigingSystem]
    rows: Sequence[Ints]

    @classmethod
    def of(
        cls,
        xy: Floats,
        covariance: Covariance,
        groups: Ints | None = None,
        method: Method = "auto",
        progress: Progress = silent,
    ) -> Self:
        """Factorise each group. Together they may take the memory of one exact system."""
        rows = group_rows(np.zeros(len(xy), int) if groups is None else groups)
        if method == "auto":
            method = "exact" if sum(len(some) ** 2 for some in rows) <= EXACT_SAMPLES**2 else "vecchia"
        return cls([factorise(xy[some], covariance, method=method, progress=progress) for some in rows], rows)

    def with_covariance(self, covariance: Covariance) -> Self:
        """The same samples under another covariance."""
        return type(self)([system.with_covariance(covariance) for system in self.systems], self.rows)


class GeneralisedFit:
    """β = (X'C⁻¹X)⁻¹X'C⁻¹z, and the restricted likelihood with its derivatives.

    The deviance is −2·log L = (n − p)·log 2π + log|C| + log|X'C⁻¹X| + r'C⁻¹r, with r = z − Xβ.
    """

    def __init__(self, blocks: Blocks, values: Floats, design: Floats) -> None:
        self.blocks = blocks
        columns = np.column_stack([values, design])
        whitened = np.vstack([s.whiten(columns[rows]) for s, rows in zip(blocks.systems, blocks.rows, strict=True)])
        self._basis, triangle = np.linalg.qr(whitened[:, 1:])
        pivots = np.abs(triangle.diagonal())
        if len(pivots) < design.shape[1] or (pivots <= 1e-11 * np.linalg.norm(whitened[:, 1:], axis=0)).any():
            raise AnalysisError(
                "Some terms of the trend cannot be told apart in these data. Leave one of them out.",
                code="not-estimable",
            )
        inverse, projected = solve_triangular(triangle, np.eye(len(pivots))), self._basis.T @ whitened[:, 0]
        self._residuals = whitened[:, 0] - self._basis @ projected
        self._inverse = inverse
        self.coefficients: Floats = inverse @ projected
        self.coefficient_covariance: Floats = inverse @ inverse.T
        self.df = len(values) - len(pivots)
        self.sum_of_squares = float(self._residuals @ self._residuals)
        determinants = sum(system.log_determinant for system in blocks.systems) + 2 * np.log(pivots).sum()
        self.deviance = float(self.df * math.log(2 * math.pi) + determinants + self.sum_of_squares)

    def derivatives(self, moves: Sequence[tuple[str, Covariance, float]]) -> tuple[Floats, Floats]:
        """The deviance's gradient, and the average information (Gilmour et al. 1995) that stands for its Hessian.

        With whitened residuals e and an orthonormal basis Q of the whitened design, the gradient is
        tr M − tr Q'MQ − e'Me, and the information (M_k·e)'(I − QQ')(M_l·e).
        """
        traces, projected, information = self._sensitivities(moves)
        return traces - np.trace(projected, axis1=1, axis2=2), information

    def satterthwaite(self, moves: Sequence[tuple[str, Covariance, float]]) -> Callable[[Floats], float]:
        """A function that gives the degrees of freedom for the test of some contrasts, one in each row.

        For one contrast with the variance v they are 2v²/Var(v), where Var(v) comes from the uncertainty of the
        covariance's parameters by the delta method (Giesbrecht and Burns 1985). Several contrasts are made
        independent, and their degrees of freedom are joined as by Fai and Cornelius (1996).
        """
        _, projected, information = self._sensitivities(moves)
        # A parameter that changes next to nothing, such as the scale of a pure nugget, counts as held.
        half_covariance = np.linalg.pinv(information, 1e-10, hermitian=True)

        def df(contrasts: Floats) -> float:
            whitened = np.linalg.qr(contrasts.T)[0].T @ self._inverse
            directions = np.linalg.svd(whitened, full_matrices=False)[2]
            slopes = np.einsum("ci,kij,cj->ck", directions, projected[:, 1:, 1:], directions, optimize=True)
            each = 1 / np.clip(np.sum(slopes @ half_covariance * slopes, axis=1), 1 / self.df, 1)
            return float(each.min() if each.min() <= 2 else 2 + 1 / np.mean(1 / (each - 2)))

        return df

    def _sensitivities(self, moves: Sequence[tuple[str, Covariance, float]]) -> tuple[Floats, Floats, Floats]:
        """For each move, tr M and [e, Q]'·M·[e, Q]; and the average information."""
        columns = np.column_stack([self._residuals, self._basis])
        pieces = np.split(columns, np.cumsum([len(rows) for rows in self.blocks.rows])[:-1])
        traces, images = np.empty(len(moves)), np.empty((len(columns), len(moves)))
        projected = np.empty((len(moves), columns.shape[1], columns.shape[1]))
        for at, move in enumerate(moves):
            each, operators = zip(*(system.sensitivity(*move) for system in self.blocks.systems), strict=True)
            image = np.vstack([multiply(piece) for multiply, piece in zip(operators, pieces, strict=True)])
            traces[at], projected[at], images[:, at] = sum(each), columns.T @ image, image[:, 0]
        images -= self._basis @ (self._basis.T @ images)
        return traces, projected, images.T @ images


def group_rows(groups: Ints) -> list[Ints]:
    """The positions of each group's members, in the order of the groups' numbers."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
