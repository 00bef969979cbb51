"""Vecchia's (1988) approximation: each sample is conditioned on its nearest predecessors, not on all of them."""

from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError
from transecta.geostat.covariance import Covariance
from transecta.geostat.nearest import nearest_samples
from transecta.geostat.neighbourhoods import SMALLEST_PIVOT, SingularError, conditional_weights
from transecta.geostat.summation import CovarianceProduct
from transecta.geostat.system import KrigingSystem, Sensitivity
from transecta.progress import Progress, silent, within

PREDECESSORS = 40
_TIER_NEIGHBOURS = (12, 20, 40)
"""For a variance: from the first sixty-fourth of the order, from the rest of its first eighth, and from the others."""
_CHUNK = 10_000
_SOLVE_TOLERANCE = 1e-5
_SOLVE_STEPS = 100


class VecchiaSystem(KrigingSystem):
    """W is sparse, so time and memory grow in step with the number of samples.

    The likelihood is approximate. Solves, and with them predictions and sums, are refined by conjugate gradients
    against the full covariance. A single target's variance comes from some samples near it, so it errs upwards.
    """

    method = "vecchia"

    def __init__(
        self, xy: Floats, covariance: Covariance, progress: Progress = silent, *, plan: tuple[Ints, Ints] | None = None
    ) -> None:
        super().__init__(xy, covariance)
        self._progress = progress
        if plan is None:
            points = covariance.isotropic(xy - xy.min(axis=0))
            order = coarse_to_fine(xy)
            plan = order, nearest_predecessors(points[order], PREDECESSORS, progress)
        self._order, self._predecessors = plan
        self._whitening = self._factorise(covariance)
        self.log_determinant = float(-2 * np.log(self._whitening.diagonal()).sum())

    def with_covariance(self, covariance: Covariance) -> Self:
        return type(self)(self.xy, covariance, self._progress, plan=(self._order, self._predecessors))

    def whiten(self, columns: Floats) -> Floats:
        return self._whitening @ columns[self._order]

    def solve(self, columns: Floats, progress: Progress = silent) -> Floats:
        """By conjugate gradients, with the approximate inverse W'W as the preconditioner."""
        residual = np.array(columns, float).reshape(len(columns), -1)
        solution, direction = np.zeros(residual.shape), self._precondition(residual)
        size = np.einsum("ij,ij->j", residual, direction)
        goal = size * _SOLVE_TOLERANCE**2
        for _ in range(_SOLVE_STEPS):
            progress(0.0, "Solving the kriging system")
            active = np.flatnonzero(size > goal)
            if not len(active):
                return solution.reshape(columns.shape)
            heading = direction[:, active]
            image = self._multiply(heading) + self.covariance.nugget * heading
            length = size[active] / np.einsum("ij,ij->j", heading, image)
            if not (length > 0).all():
                break
            solution[:, active] += length * heading
            residual[:, active] -= length * image
            turned = self._precondition(residual[:, active])
            new_size = np.einsum("ij,ij->j", residual[:, active], turned)
            direction[:, active] = turned + new_size / size[active] * heading
            size[active] = new_size
        raise AnalysisError(
            "The kriging system is too near singular to be solved for so many samples at once. Allow a nugget, "
            "choose a less smooth model such as the exponential, or krige from the nearest `neighbours`.",
            code="not-estimable",
        )

    def precision(self, columns: Floats) -> tuple[Floats, Floats]:
        diagonal = np.empty(len(self.xy))
        diagonal[self._order] = self._whitening.power(2).sum(axis=0)
        return self._precondition(columns), diagonal

    def predict(self, targets: Floats, columns: Floats, *, progress: Progress = silent) -> tuple[Floats, Floats]:
        samples, quiet = len(self.xy), within(progress, 0, 0)
        solved = self.solve(columns, quiet).reshape(samples, -1)
        multiply = CovarianceProduct(self.covariance, np.vstack([self.xy, targets]), quiet)
        kriged = multiply(np.vstack([solved, np.zeros((len(targets), solved.shape[1]))]))[samples:]
        del multiply
        return kriged.reshape(len(targets), *columns.shape[1:]), self._variances(targets, progress)

    def _variances(self, targets: Floats, progress: Progress) -> Floats:
        """From the nearest samples of each tier of the order. The very nearest alone might all lie on one transect."""
        covariance, count = self.covariance, len(self.xy)
        tiers = np.split(
            self._order, [max(count // 64, _TIER_NEIGHBOURS[0]), max(count // 8, sum(_TIER_NEIGHBOURS[:2]))]
        )
        searches = [
            (tier, nearest_samples(covariance.isotropic(self.xy[tier])), wanted)
            for tier, wanted in zip(tiers, _TIER_NEIGHBOURS, strict=True)
            if len(tier)
        ]
        variance = np.empty(len(targets))
        for start in range(0, len(targets), _CHUNK):
            progress(start / len(targets), "Kriging")
            some = targets[start : start + _CHUNK]
            scaled = covariance.isotropic(some)
            near = np.hstack([tier[nearest(scaled, wanted, np.inf)] for tier, nearest, wanted in searches])
            variance[start : start + _CHUNK] = conditional_weights(covariance, self.xy, some, near)[1]
        return np.maximum(variance, 0)

    @cached_property
    def _multiply(self) -> CovarianceProduct:
        return CovarianceProduct(self.covariance, self.xy, self._progress)

    def _precondition(self, columns: Floats) -> Floats:
        result = np.empty(columns.shape)
        result[self._order] = self._whitening.T @ self.whiten(columns)
        return result

    def _factorise(self, covariance: Covariance) -> sparse.csr_array:
        """Row i of W is (eᵢ − the kriging weights on its predecessors)/√(the kriging variance)."""
        xy, count = self.xy[self._order], len(self.xy)
        values = np.ones((count, self._predecessors.shape[1] + 1))
        for start in range(0, count, _CHUNK):
            self._progress(0.0, "Factorising the covariance matrix")
            some = slice(start, start + _CHUNK)
            weights, variance = conditional_weights(covariance, xy, xy[some], self._predecessors[some])
            variance += covariance.nugget
            if not variance.min() > SMALLEST_PIVOT * (covariance.nugget + covariance.partial_sill):
                raise SingularError
            values[some, :-1] = -weights
            values[some] /= np.sqrt(variance)[:, None]
        columns = np.column_stack([self._predecessors, np.arange(count, dtype=np.int32)])
        present = columns >= 0
        starts = np.concatenate([[0], np.cumsum(present.sum(axis=1))]).astype(np.int32)
        return sparse.csr_array((values[present], columns[present], starts), shape=(count, count))

    def _differentiate(self, moved: Covariance, step: float) -> Sensitivity:
        """From C⁻¹ = W'W follows M = −(A + A'), with A = dW·W⁻¹."""
        whitening = self._whitening
        change = (self._factorise(moved) - whitening) / step

        def multiply(columns: Floats) -> Floats:
            forward = change @ spsolve_triangular(whitening, columns, lower=True)
            return -forward - spsolve_triangular(whitening.T, change.T @ columns, lower=False)

        return float(-2 * (change.diagonal() / whitening.diagonal()).sum()), multiply


def coarse_to_fine(xy: Floats) -> Ints:
    """An order in which early points are far apart, like the max-min order of Guinness (2018).

    Squares, or cubes on the sphere, are divided again and again. Each that holds no chosen point gives the one nearest
    its centre.
    """
    canonical = np.lexsort(xy.T)
    unit = (xy[canonical] - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() * (1 + 1e-9) or 1.0)
    level, repeats = np.full(len(xy), 30), int((np.diff(unit, axis=0) == 0).all(axis=1).sum())
    for depth in range(60 // xy.shape[1]):
        corner, offset = np.divmod(unit * 2**depth, 1)
        square = np.ravel_multi_index(tuple(corner.astype(np.int64).T), (2**depth,) * xy.shape[1])
        vacant = np.flatnonzero(~np.isin(square, square[level < depth]))
        vacant = vacant[np.argsort(np.square(offset[vacant] - 0.5).sum(axis=1), kind="stable")]
        level[vacant[np.unique(square[vacant], return_index=True)[1]]] = depth
        if (level > depth).sum() <= repeats:
            break
    return canonical[np.lexsort([np.random.default_rng(0).random(len(xy)), level])]


def nearest_predecessors(points: Floats, count: int, progress: Progress = silent) -> Ints:
    """For each point, the positions of the `count` nearest among those before it, rising, and −1 where it has fewer."""
    found = np.full((len(points), count), -1, np.int32)
    start = 1
    while start < len(points):
        stop = min(len(points), start + min(max(count, start // 3), 5 * _CHUNK))
        tree, waiting, asked = KDTree(points[:stop]), np.arange(start, stop), 3 * count // 2
        while len(waiting):
            progress(0.0, "Finding neighbours")
            near = tree.query(points[waiting], np.arange(min(asked, stop)) + 1)[1]
            earlier = near < waiting[:, None]
            rank = np.cumsum(earlier, axis=1)
            row, column = np.nonzero(earlier & (rank <= count))
            found[waiting[row], rank[row, column] - 1] = near[row, column]
            waiting, asked = waiting[rank[:, -1] < np.minimum(count, waiting)], 2 * asked
        start = stop
    return np.sort(found, axis=1)
