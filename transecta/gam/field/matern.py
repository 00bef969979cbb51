"""A Matérn field of smoothness 1 as a Gaussian block with a sparse precision (Lindgren, Rue and Lindström 2011).

In units of the lattice's spacing the precision is Q = K²/(4πκ²σ²) with K = κ²I + G, where G is the lattice's Laplacian.
Its parameters are the logarithms of the range √8/κ and of the standard deviation σ. A shore takes its pairs out of G.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded

from transecta.arrays import Bools, Floats, Ints
from transecta.gam.field.banded import BandFactor
from transecta.gam.field.lattice import Lattice

_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class FieldRows:
    """The rows A of the field's block for some places: the field there is A·u, where u is its value at the nodes."""

    lattice: Lattice
    nodes: Ints
    weights: Floats

    @classmethod
    def at(cls, lattice: Lattice, xy: Floats) -> Self:
        """For these places."""
        return cls(lattice, *lattice.weights(xy))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """A."""
        parts = self.weights.ravel(), self.nodes.ravel(), self.nodes.shape[1] * np.arange(len(self.nodes) + 1)
        return sparse.csr_array(parts, shape=(len(self.nodes), len(self.lattice)))

    @cached_property
    def _pairs(self) -> tuple[Ints, Floats]:
        one, other = np.tril_indices(self.nodes.shape[1])
        position = self.lattice.band.position(self.nodes[:, one], self.nodes[:, other])
        return position, self.weights[:, one] * self.weights[:, other]

    def square(self, weights: Floats) -> Floats:
        """A'WA, in the layout of the lattice's band."""
        position, products = self._pairs
        size = self.lattice.band.offsets[-1]
        return np.asarray(np.bincount(position.ravel(), (products * weights[:, None]).ravel(), size), float)

    def variances(self, covariance: Floats) -> Floats:
        """The diagonal of A·C·A', from the entries of C in that layout."""
        position, products = self._pairs
        repeats = 2.0 - np.equal(*np.tril_indices(self.nodes.shape[1]))
        return (covariance[position] * products) @ repeats

    def levelled(self, covariance: Floats) -> Self:
        """Scaled to a variance of 1 under C, which is otherwise larger by a shore and at the lattice's edge."""
        return type(self)(self.lattice, self.nodes, self.weights / np.sqrt(self.variances(covariance))[:, None])


@dataclass(frozen=True, eq=False)
class FieldBlock:
    """The field's place in a model. Its parameters have the penalised-complexity priors of Fuglstad et al. (2019)."""

    lattice: Lattice
    xy: Floats
    """Where the observations were made."""
    usual_range: float
    """In metres: 1/range is exponential with the mean 1/usual_range, so much shorter ranges are unlikely."""
    usual_sd: float
    """σ is exponential with this mean."""
    bounds: Floats
    """The least and the greatest value of the range in metres, and of σ, as rows."""

    def select(self, rows: Ints | Bools) -> Self:
        """The same field for some of the observations, or for repeats of them."""
        return replace(self, xy=self.xy[rows])

    def prior(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The gradient and the curvature of the negative log prior of the parameters."""
        ratios = np.array([self.usual_range * math.exp(-parameters[0]), math.exp(parameters[1]) / self.usual_sd])
        return (ratios - 1) * [-1, 1], ratios

    def precision(self, parameters: Floats) -> "FieldPrecision":
        """At these logarithms of the range and of σ."""
        kappa2 = 8 * (self.lattice.spacing * math.exp(-parameters[0])) ** 2
        return FieldPrecision(self, kappa2, 1 / (4 * math.pi * kappa2 * math.exp(2 * parameters[1])))

    def correlation(self, log_range: float) -> Floats:
        """The prior covariance of the nodes where σ is 1, in the band."""
        entries = np.zeros(self.lattice.band.offsets[-1])
        return self.precision(np.array([log_range, 0.0])).factor(entries).inverse

    @cached_property
    def powers(self) -> tuple[Ints, Floats, Floats]:
        """The positions in the band of the entries of Q, how often each occurs in Q, and I, G and G² there."""
        laplacian = self.lattice.laplacian
        identity = sparse.eye_array(len(self.lattice), format="csr")
        pattern = abs(laplacian) + identity
        rows, columns = sparse.tril(pattern @ pattern).nonzero()
        values = np.array([power[rows, columns] for power in (identity, laplacian, laplacian @ laplacian)])
        return self.lattice.band.position(rows, columns), np.where(rows == columns, 1.0, 2.0), values

    @cached_property
    def diagonals(self) -> Floats:
        """G in LAPACK's storage for the lower half of a band."""
        lower = sparse.tril(self.lattice.laplacian).tocoo()
        stored = np.zeros((np.max(lower.row - lower.col, initial=0) + 1, len(self.lattice)), order="F")
        stored[lower.row - lower.col, lower.col] = lower.data
        return stored


@dataclass(frozen=True, eq=False)
class FieldPrecision:
    """Q = scale·(κ²I + G)²."""

    block: FieldBlock
    kappa2: float
    scale: float

    def factor(self, information: Floats) -> BandFactor:
        """Of Q plus a matrix in the band, which is overwritten."""
        position, _, values = self.block.powers
        information[position] += self.scale * np.array([self.kappa2**2, 2 * self.kappa2, 1]) @ values
        return BandFactor(self.block.lattice.band, information)

    def derivatives(self, mean: Floats, covariance: Floats, spread: Floats) -> tuple[Floats, Floats, Floats]:
        """What the search needs, for a posterior of covariance C + spread·spread' with C in the band.

        These are the gradient of E[u'Qu − log|Q|]/2, and as columns ∂Q·mean and Q⁻¹·∂Q·mean.
        """
        laplacian, kappa2, (position, repeats, values) = self.block.lattice.laplacian, self.kappa2, self.block.powers
        columns = np.column_stack([mean, spread])
        once = laplacian @ columns
        plain = np.array([np.vdot(columns, columns), np.vdot(columns, once), np.vdot(once, once)])
        moments = self.scale * (values @ (repeats * covariance[position]) + plain)
        root, beside = self._root(kappa2), self._root(kappa2 + _STEP * kappa2)
        trace = 2 * np.log(beside[0] / root[0]).sum() / _STEP  # κ²·tr(K⁻¹)
        by_scale = (moments @ [kappa2**2, 2 * kappa2, 1] - len(mean)) / 2
        by_kappa2 = moments @ [kappa2**2, kappa2, 0] - trace
        first = kappa2 * mean + once[:, 0]
        pull = self.scale * np.column_stack([kappa2 * first + laplacian @ first, 2 * kappa2 * first])
        solved = np.column_stack([mean, 2 * kappa2 * cho_solve_banded((root, True), mean, check_finite=False)])
        chain = np.array([[2.0, -2.0], [-2.0, 0.0]])  # Of log scale and log κ² (rows) by log range and log σ.
        return np.array([by_scale, by_kappa2]) @ chain, pull @ chain, solved @ chain

    def _root(self, kappa2: float) -> Floats:
        stored = self.block.diagonals.copy(order="F")
        stored[0] += kappa2
        return np.asarray(cholesky_banded(stored, lower=True, overwrite_ab=True, check_finite=False))
