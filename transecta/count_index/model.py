"""TRIM's model: a level for each site and an effect of each year, fitted by estimating equations.

A site's counts have the correlation ρ^lag, whose inverse links each count only to the one before it and the one after.
Every sum in the equations is therefore a sum over pairs of years. Two sparse matrices of sites by pairs hold all that
the data contribute, and one product with each serves any number of resamples at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from transecta.arrays import Bools, Floats, Ints
from transecta.errors import AnalysisError

_ITERATIONS, _SETTLED, _RESAMPLE_SETTLED = 200, 1e-8, 1e-3
_MOST_CORRELATION = 0.99
_VALUES_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteTable:
    """Counts of sites by years, for sites that share their yearly changes."""

    counts: Floats
    """NaN where a site was not counted."""
    effort: Floats
    """Each count's effort, as a multiple of its site's usual effort on one visit."""
    weights: Floats
    """The weight of each site and year in the totals."""
    site: Ints
    """The sampling unit of each row. With seasons, a site has several rows."""
    steps: Ints
    """The years as whole numbers, whose differences are the lags."""
    empty: Bools
    """The years without animals. What stands in for their counts says nothing about how counts vary."""

    @cached_property
    def made(self) -> Bools:
        """Where there is a count."""
        return ~np.isnan(self.counts)

    def select(self, rows: Bools, years: Bools | None = None) -> Self:
        """Some of its rows and years."""
        years = np.ones(len(self.steps), bool) if years is None else years
        cut = {name: getattr(self, name)[rows][:, years] for name in ("counts", "effort", "weights")}
        return type(self)(**cut, site=self.site[rows], steps=self.steps[years], empty=self.empty[years])


class Equations:
    """The estimating equations of one table. Year effects and site weights have a column for each resample."""

    def __init__(self, table: SiteTable) -> None:
        self.table, self.years = table, len(table.steps)
        self.row, self.year = np.nonzero(table.made)
        self.count, self.effort = table.counts[table.made], table.effort[table.made]
        self.lag = np.where(np.diff(self.row) == 0, np.diff(table.steps[self.year]), 0)
        """From each count to the next of the same site; 0 where there is none."""
        cell, linked = np.arange(len(self.row)), self.lag > 0
        other = np.column_stack([cell - np.append(False, linked), cell, cell + np.append(linked, False)])
        pairs, position = np.unique((self.year[:, None] * self.years + self.year[other]).ravel(), return_inverse=True)
        self.first, self.second = np.divmod(pairs, self.years)
        self._by_year = csr_array((np.ones(len(pairs)), (self.first, np.arange(len(pairs)))))
        self._places = position, 3 * np.searchsorted(self.row, np.arange(len(table.counts) + 1))
        root = np.sqrt(self.effort)
        self._terms = root[:, None] * (self.count / root)[other], root[:, None] * root[other]
        self.correlate(0.0)

    def correlate(self, correlation: float) -> None:
        """Take this serial correlation from now on."""
        link = np.where(self.lag > 0, correlation**self.lag, 0.0)
        before, after = np.append(0.0, link), np.append(link, 0.0)
        left, right = 1 / (1 - before**2), 1 / (1 - after**2)
        inverse = np.column_stack([-before * left, left + right - 1, -after * right])
        self._observed, self._expected = (csr_array(((inverse * one).ravel(), *self._places)) for one in self._terms)

    def levels(self, effects: Floats) -> Floats:
        """The site levels exp(α) that solve their own equations."""
        ratio, product = self._pairs(effects)
        return np.asarray((self._observed @ ratio) / (self._expected @ product))

    def score(self, effects: Floats, levels: Floats, weights: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """The equations of the year effects, and the size of their expected parts."""
        ratio, product = self._pairs(effects)
        observed = (self._observed.T @ np.broadcast_to(weights, levels.shape)) * ratio
        expected = (self._expected.T @ (weights * levels)) * product
        return self._by_year @ (observed - expected), expected[self.first == self.second]

    def margins(self, effects: Floats, levels: Floats) -> Floats:
        """The row sums of each site's information Gᵢ, without the overdispersion. This takes one set of effects."""
        sums = self._by_year.toarray().T * self._pairs(effects)[1][:, None]
        return np.asarray(levels[:, None] * (self._expected @ sums))

    def information(self, effects: Floats, levels: Floats, weights: Floats) -> Floats:
        """The matrix E of the year effects after the first, at one set of effects, for each column of weights."""
        margins, found = self.margins(effects, levels), np.zeros((weights.shape[1], self.years, self.years))
        own = (self._expected.T @ (weights * levels[:, None])).T * self._pairs(effects)[1]
        found[:, self.first, self.second] = own
        shares = margins / margins.sum(axis=1, keepdims=True)
        if weights.shape[1] == 1:
            return np.asarray(found - (weights * margins).T @ shares)[:, 1:, 1:]
        size = max(_VALUES_AT_ONCE // self.years**2, 1)
        for some in (slice(at, at + size) for at in range(0, len(margins), size)):
            outer = margins[some, :, None] * shares[some, None, :]
            found -= (weights[some].T @ outer.reshape(len(outer), -1)).reshape(found.shape)
        return found[:, 1:, 1:]

    def residuals(self, effects: Floats, levels: Floats) -> Floats:
        """Pearson's residual of each count."""
        mean = levels[self.row] * np.exp(effects)[self.year] * self.effort
        return np.asarray((self.count - mean) / np.sqrt(mean))

    def _pairs(self, effects: Floats) -> tuple[Floats, Floats]:
        root = np.exp(effects / 2)
        return root[self.first] / root[self.second], root[self.first] * root[self.second]


@dataclass(frozen=True, eq=False, kw_only=True)
class TableFit:
    """The model of one table."""

    equations: Equations
    effects: Floats
    dispersion: float
    correlation: float

    @cached_property
    def levels(self) -> Floats:
        """Each row's expected count in the first year."""
        return self.equations.levels(self.effects)

    @cached_property
    def expected(self) -> Floats:
        """The expected count of every row and year, at the site's usual effort."""
        return np.outer(self.levels, np.exp(self.effects))

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        """The weighted counts at the usual effort, and the weights of the missing ones."""
        table = self.equations.table
        return np.where(table.made, table.weights * table.counts / table.effort, 0), table.weights * ~table.made

    @cached_property
    def imputed(self) -> Floats:
        """The part of each year's total that stands for the missing counts."""
        return np.asarray((self._parts[1] * self.expected).sum(axis=0))

    @cached_property
    def totals(self) -> Floats:
        """Each year's total."""
        return np.asarray(self._parts[0].sum(axis=0) + self.imputed)

    def covariance(self) -> Floats:
        """That of the totals, for these very sites."""
        equations, table = self.equations, self.equations.table
        margins = equations.margins(self.effects, self.levels)
        whole = margins.sum(axis=1, keepdims=True)
        information = equations.information(self.effects, self.levels, np.ones((len(margins), 1)))[0]

        def of_fitted(means: Floats) -> Floats:
            gradient = (np.diag(means.sum(axis=0)) - means.T @ (margins / whole))[:, 1:]
            return np.asarray(means.T @ (means / whole) + gradient @ np.linalg.solve(information, gradient.T))

        means = table.weights * self.expected
        spread = np.where(table.made, table.weights * np.sqrt(self.expected / table.effort), 0)
        of_counts = spread.T @ spread * self.correlation ** np.abs(np.subtract.outer(table.steps, table.steps))
        return np.asarray(self.dispersion * (of_fitted(means) - of_fitted(means * table.made) + of_counts))

    def resampled(self, site_weights: Floats) -> tuple[Floats, Bools]:
        """The totals of a refit for each column of weights, and whether it settled. The correlation stays as it is."""
        equations, weights = self.equations, site_weights[self.equations.table.site].astype(float)
        inverse = np.linalg.inv(equations.information(self.effects, self.levels, weights))
        effects, going = np.repeat(self.effects[:, None], weights.shape[1], axis=1), np.arange(weights.shape[1])
        start = None
        for _ in range(_ITERATIONS // 4):
            own = effects[:, going]
            score, size = equations.score(own, self._positive_levels(own), weights[:, going])
            start = size if start is None else start
            # The information stays that of the start, so each year's misfit is taken as a ratio and put on that scale.
            misfit, scale = np.log1p(np.maximum(score / size, -0.9)), start[:, going]
            misfit -= np.average(misfit, axis=0, weights=scale)
            step = np.einsum("rjk,kr->jr", inverse[going], (scale * misfit)[1:])
            effects[1:, going] += step / np.maximum(np.abs(step).max(axis=0) / 2, 1)
            if not len(going := going[np.abs(step).max(axis=0) > _RESAMPLE_SETTLED]):
                break
        counted, missing = self._parts
        totals = counted.T @ weights + np.exp(effects) * (missing.T @ (weights * self._positive_levels(effects)))
        return totals.T, ~np.isin(np.arange(weights.shape[1]), going)

    def _positive_levels(self, effects: Floats) -> Floats:
        return np.maximum(self.equations.levels(effects), 1e-12)


@dataclass(frozen=True, eq=False, kw_only=True)
class IndexFit:
    """The model of all classes of site, which share the overdispersion and the serial correlation."""

    classes: tuple[TableFit, ...]
    overdispersion: float | None
    serial_correlation: float | None


def fit_index(tables: Sequence[SiteTable], *, overdispersion: bool, serial_correlation: bool) -> IndexFit:
    """Fit tables in which every site and year has animals, and all years are linked.

    An overdispersion or a correlation that the counts cannot give is None in the result.
    """
    every = [Equations(table) for table in tables]
    effects = _solve(every, [np.zeros(one.years) for one in every], correlated=False)
    if effects is None:
        message = "The yearly effects did not settle."
        raise AnalysisError(message, "Leave out the years with fewest counts.", code="not-converged")
    dispersion, correlation = _moments(every, effects)
    if serial_correlation and correlation is not None and (found := _solve(every, effects, correlated=True)):
        effects, (dispersion, correlation) = found, _moments(every, found)
    else:
        correlation = None
    dispersion = dispersion if overdispersion else None
    for one in every:
        one.correlate(correlation or 0.0)
    fits = (
        TableFit(equations=one, effects=own, dispersion=dispersion or 1.0, correlation=correlation or 0.0)
        for one, own in zip(every, effects, strict=True)
    )
    return IndexFit(classes=tuple(fits), overdispersion=dispersion, serial_correlation=correlation)


def _solve(every: Sequence[Equations], start: Sequence[Floats], *, correlated: bool) -> list[Floats] | None:
    """Fisher scoring; None if it does not settle, or if the correlation leaves a site without a positive level."""
    effects, last = [one.copy() for one in start], 0.0
    for _ in range(_ITERATIONS):
        correlation = _moments(every, effects)[1] if correlated else 0.0
        if correlation is None or not abs(correlation) < _MOST_CORRELATION:
            return None
        moved, last = abs(correlation - last), correlation
        for equations, own in zip(every, effects, strict=True):
            if correlated:
                equations.correlate(correlation)
            if not (levels := equations.levels(own)).min() > 0:
                return None
            score = equations.score(own[:, None], levels[:, None])[0][1:, 0]
            step = np.linalg.solve(equations.information(own, levels, np.ones((len(levels), 1)))[0], score)
            largest = float(np.abs(step).max())
            own[1:] += step / max(largest, 1.0)
            moved = max(moved, largest)
            if not equations.levels(own).min() > 0:
                return None
        if moved < _SETTLED:
            return effects
    return None


def _moments(every: Sequence[Equations], effects: Sequence[Floats]) -> tuple[float | None, float | None]:
    """The overdispersion and the serial correlation of the residuals."""
    df, squares, products = 0, 0.0, []
    for one, own in zip(every, effects, strict=True):
        residuals, real = one.residuals(own, one.levels(own)), ~one.table.empty[one.year]
        df += int(real.sum() - len(one.table.counts) - (~one.table.empty).sum() + 1)
        squares += float(residuals[real] @ residuals[real])
        products.append((residuals[:-1] * residuals[1:])[(one.lag == 1) & real[:-1] & real[1:]])
    if df < 1 or squares < 1e-9:
        return None, None
    adjacent = np.concatenate(products)
    return squares / df, float(adjacent.mean()) * df / squares if len(adjacent) else None
