"""Symmetric matrices whose entries lie in square blocks on the diagonal and in the blocks beside those.

A precision matrix on a lattice has this form when its nodes are numbered row by row. Dense products of the blocks then
give its factor, and the entries of its inverse inside the same blocks (Takahashi's recursion), at the speed of BLAS.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from transecta.arrays import Floats, Ints
from transecta.gam.glm import no_convergence


@dataclass(frozen=True, eq=False)
class Band:
    """The layout of such a matrix in one flat array: each diagonal block, with the block below it, in turn."""

    sizes: Ints
    """The rows in each block."""

    @cached_property
    def starts(self) -> Ints:
        """The first row of each block, and then the number of rows."""
        return np.concatenate([[0], np.cumsum(self.sizes)])

    @cached_property
    def rows(self) -> list[slice]:
        """Those of each block."""
        return [slice(a, b) for a, b in zip(self.starts[:-1].tolist(), self.starts[1:].tolist(), strict=True)]

    @cached_property
    def offsets(self) -> Ints:
        """Where each diagonal block begins in the flat array, and then the array's length."""
        return np.concatenate([[0], np.cumsum(self.sizes * (self.sizes + np.append(self.sizes[1:], 0)))])

    @cached_property
    def _columns(self) -> tuple[Ints, Ints]:
        block = np.repeat(np.arange(len(self.sizes)), self.sizes)
        first, stride = self.starts[block], self.sizes[block]
        return self.offsets[block] - first * stride + np.arange(len(block)) - first, stride

    def position(self, one: Ints, other: Ints) -> Ints:
        """Where the entries in these rows and columns are kept. Of two mirrored entries, only the lower counts."""
        base, stride = self._columns
        column = np.minimum(one, other)
        return np.asarray(base[column] + np.maximum(one, other) * stride[column], int)

    def blocks(self, entries: Floats) -> list[tuple[Floats, Floats]]:
        """Views of each diagonal block and of the block below it."""
        found = []
        for size, start, stop in zip(self.sizes.tolist(), self.offsets[:-1], self.offsets[1:], strict=True):
            panel = entries[start:stop].reshape(-1, size)
            found.append((panel[:size], panel[size:]))
        return found


class BandFactor:
    """The factor of a positive definite matrix M = L·D·L', where L has identities on its diagonal and D⁻¹ = R'R."""

    def __init__(self, band: Band, entries: Floats) -> None:
        """`entries` is overwritten, with R on the diagonal and L below it."""
        self.band, self._blocks = band, band.blocks(entries)
        explained: Floats | float = 0.0
        for diagonal, below in self._blocks:
            upper, failed = lapack.dpotrf((diagonal - explained).T, lower=False, overwrite_a=True)
            if failed:
                raise no_convergence()
            diagonal[:] = lapack.dtrtri(upper, lower=False, overwrite_c=True)[0].T
            half = below @ diagonal.T
            explained = half @ half.T
            np.matmul(half, diagonal, out=below)

    def solve(self, columns: Floats) -> Floats:
        """M⁻¹ times a vector or columns."""
        found, rows = np.array(columns, float, order="C"), self.band.rows
        for at, (root, below) in enumerate(self._blocks):
            own = found[rows[at]]
            if len(below):
                found[rows[at + 1]] -= below @ own
            own[:] = root @ own
        return self.correlate(found)

    def correlate(self, columns: Floats) -> Floats:
        """Overwrite independent standard normal columns with columns whose covariance is M⁻¹, and return them."""
        rows = self.band.rows
        for at in reversed(range(len(rows))):
            root, below = self._blocks[at]
            own = root.T @ columns[rows[at]]
            columns[rows[at]] = own - below.T @ columns[rows[at + 1]] if len(below) else own
        return columns

    @cached_property
    def inverse(self) -> Floats:
        """The entries of M⁻¹ that lie in the band, in its layout."""
        entries = np.empty(self.band.offsets[-1])
        later: Floats = np.empty((0, 0))
        for (root, below), (diagonal, beside) in zip(self._blocks[::-1], self.band.blocks(entries)[::-1], strict=True):
            np.matmul(later, -below, out=beside)
            np.subtract(root.T @ root, below.T @ beside, out=diagonal)
            later = diagonal
        return entries
