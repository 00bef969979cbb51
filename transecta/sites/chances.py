"""The factors of an animal's chance of being detected: presence on the visit, a cue in time, and its distance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, log_expit

from transecta.arrays import Floats, Ints
from transecta.formula import Design, Formula
from transecta.removal import first_cue
from transecta.sites.data import Detections

LARGEST_EFFECT = 30.0


class Scored(NamedTuple):
    """One factor at some parameters. Derivatives have a row for each visit."""

    log_chance: Floats
    """For each visit, the log of the factor summed over all cells."""
    slope: Floats
    log_likelihood: float
    """The sum over the detections of the log of the factor in their own cell."""
    scores: Floats


Scorer = Callable[[Floats], Scored]


class Factor(Protocol):
    """One factor of the chance of detection."""

    @property
    def label(self) -> str:
        """Its model in a few words."""

    @property
    def start(self) -> Floats:
        """Where the search begins."""

    @property
    def bounds(self) -> Floats:
        """A row for each parameter."""

    def chance(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each visit, the log of the factor, and its gradient."""

    def scorer(self, detections: Detections) -> Scorer:
        """The factor's part of the likelihood of these detections."""


@dataclass(frozen=True, eq=False)
class Linear:
    """A formula with the rows that it was fitted to."""

    design: Design
    table: pd.DataFrame
    matrix: Floats

    @classmethod
    def of(cls, formula: Formula, table: pd.DataFrame) -> Self:
        """The table must have no missing values."""
        table = table[list(formula.variables)]
        design = Design.fit(formula, table)
        return cls(design, table, design.matrix(table) if formula.terms else np.ones((len(table), 1)))

    @property
    def label(self) -> str:
        """The formula."""
        return self.design.formula.text

    @property
    def bounds(self) -> Floats:
        """Wide enough for any effect, and narrow enough to keep every number finite."""
        return np.tile([-LARGEST_EFFECT, LARGEST_EFFECT], (self.matrix.shape[1], 1))

    @property
    def start(self) -> Floats:
        """No effects."""
        return np.zeros(self.matrix.shape[1])


def by_visit(visit: Ints, number: Floats, visits: int, cell: Ints | None = None) -> sparse.csr_array:
    """The matrix that sums over each visit's detections a value of each detection, or of its `cell`."""
    cell = np.arange(len(visit)) if cell is None else cell
    return sparse.csr_array((number, (visit, cell)), shape=(visits, cell.max(initial=-1) + 1))


class Presence(Linear):
    """The chance of being present, or of being counted, on a visit. Its logit is linear."""

    def chance(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each visit, the log of the chance, and its gradient."""
        logit = self.matrix @ theta
        return log_expit(logit), expit(-logit)[:, None] * self.matrix

    def scorer(self, detections: Detections) -> Scorer:
        """Every detection of a visit has the same factor."""
        counts = np.bincount(detections.visit, detections.number, len(self.matrix))

        def score(theta: Floats) -> Scored:
            log_chance, slope = self.chance(theta)
            return Scored(log_chance, slope, float(counts @ log_chance), counts[:, None] * slope)

        return score


@dataclass(frozen=True, eq=False)
class Cues(Linear):
    """The chance of a cue within the count. The logit of that chance in one minute is linear."""

    duration: Floats

    @classmethod
    def lasting(cls, linear: Linear, duration: Floats) -> Self:
        """For counts of these minutes."""
        return cls(linear.design, linear.table, linear.matrix, duration)

    @cached_property
    def start(self) -> Floats:
        """About three animals in four give a cue."""
        return np.r_[math.log(math.expm1(min(1.5 / self.duration.mean(), 30))), super().start[1:]]

    def rate(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each visit, the rate of cues in a minute, and its derivative by the logit."""
        logit = np.maximum(self.matrix @ theta, -200)
        return np.logaddexp(0, logit), expit(logit)

    def chance(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each visit, the log of the chance of any cue, and its gradient."""
        rate, by_logit = self.rate(theta)
        log_chance, by_rate = first_cue(rate, 0.0, self.duration)
        return log_chance, (by_rate * by_logit)[:, None] * self.matrix

    def scorer(self, detections: Detections) -> Scorer:
        """Each detection has the chance of a first cue in its own period."""
        assert detections.minutes is not None
        visit, number, (start, end) = detections.visit, detections.number, detections.minutes

        def score(theta: Floats) -> Scored:
            rate, by_logit = self.rate(theta)
            logs, by_rate = first_cue(rate[visit], start, end)
            summed = np.bincount(visit, number * by_rate, len(rate)) * by_logit
            return Scored(*self.chance(theta), float(number @ logs), summed[:, None] * self.matrix)

        return score
