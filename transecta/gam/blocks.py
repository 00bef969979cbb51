"""A log-linear model of counts, some of whose coefficients come in blocks with a Gaussian prior of mean zero."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from transecta.arrays import Bools, Floats, Ints
from transecta.formula import Design

VAGUE_PRECISION = 1e-6
"""Of a coefficient that no block restrains. It keeps the coefficient of a level in which nothing was seen finite."""


@dataclass(frozen=True, eq=False)
class Block:
    """Columns of the model whose coefficients have the precision `known` + Σⱼ exp(ρⱼ)·`penalties`[j].

    The columns are chosen so that the precision is diagonal. A smooth has one penalty for each smoothing parameter ρⱼ,
    and zeros in it for the functions that it leaves free. An error that was measured elsewhere has only `known`.
    """

    label: str
    columns: slice
    penalties: Floats
    """A row for each smoothing parameter and a column for each coefficient."""
    known: float = 0.0


@dataclass(frozen=True, eq=False)
class Regression:
    """The data of a model log E[y] = offset + matrix·β. The first column is the intercept."""

    y: Floats
    matrix: Floats
    offset: Floats
    blocks: tuple[Block, ...] = ()

    @classmethod
    def of(cls, design: Design, matrix: Floats, y: Floats, offset: Floats) -> Self:
        """With a block for each of the design's smooths. `matrix` is the design's, for these counts."""
        return cls(y, matrix, offset, tuple(Block(one.label, one.columns, one.penalties) for one in design.smooths))

    def mean(self, coefficients: Floats) -> Floats:
        """The expected counts."""
        return np.exp(self.log_mean(coefficients))

    def log_mean(self, coefficients: Floats) -> Floats:
        """Their logarithms, kept within what can be computed with."""
        return np.clip(self.offset + self.matrix @ coefficients, -340, 100)

    def select(self, rows: Ints | Bools) -> Self:
        """The same model for some of the rows."""
        return replace(self, y=self.y[rows], matrix=self.matrix[rows], offset=self.offset[rows])

    def with_error(self, label: str, gradient: Floats) -> Self:
        """With one more block: independent standard normal errors, by which the offset has this gradient."""
        width, more = self.matrix.shape[1], gradient.shape[1]
        block = Block(label, slice(width, width + more), np.empty((0, more)), known=1.0)
        return replace(self, matrix=np.hstack([self.matrix, gradient]), blocks=(*self.blocks, block))

    @cached_property
    def penalties(self) -> Floats:
        """The penalties of all blocks, each as a row over all columns."""
        rows = [np.zeros((len(block.penalties), self.matrix.shape[1])) for block in self.blocks]
        for row, block in zip(rows, self.blocks, strict=True):
            row[:, block.columns] = block.penalties
        return np.vstack([np.empty((0, self.matrix.shape[1])), *rows])

    @cached_property
    def known(self) -> Floats:
        """For each column, the part of the prior precision that is not estimated."""
        known = np.zeros(self.matrix.shape[1])
        for block in self.blocks:
            known[block.columns] = block.known
        return np.where((known > 0) | self.penalties.any(axis=0), known, VAGUE_PRECISION)

    @cached_property
    def random_intercepts(self) -> tuple[slice, ...]:
        """The columns of each penalised block that gives every row one of its coefficients."""
        penalised = [(one.columns, self.matrix[:, one.columns]) for one in self.blocks if len(one.penalties)]
        indicators = [(columns, own) for columns, own in penalised if np.isin(own[0], (0, 1)).all()]
        return tuple(columns for columns, own in indicators if ((own == 1).sum(axis=1) == 1).all())

    @property
    def free(self) -> Bools:
        """The columns that no block restrains."""
        return self.known == VAGUE_PRECISION

    def precision(self, log_smoothing: Floats) -> Floats:
        """The diagonal of the prior precision of all coefficients. It is positive."""
        return self.known + np.exp(log_smoothing) @ self.penalties
