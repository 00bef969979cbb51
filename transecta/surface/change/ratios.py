"""The change between two times, in cells and in sums. Errors that the times share cancel in it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr, stdtrit

from transecta.arrays import Bools, Floats
from transecta.estimates import Estimate, satterthwaite
from transecta.surface.change.maps import TimedMaps
from transecta.surface.change.own_counts import OwnCounts, compare_with_counts
from transecta.surface.change_results import MappedChange
from transecta.surface.combinations import linearised
from transecta.surface.interface import SurfaceModel
from transecta.surface.mapping import Mapped
from transecta.surface.segment_data import SegmentData
from transecta.surface.times import MapTimes

_CELLS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class CellChange:
    """The later density over the earlier in each cell; NaN where that is unknown."""

    ratio: Floats
    lower: Floats
    upper: Floats
    chance_of_decline: Floats


@dataclass(frozen=True, eq=False)
class Changes:
    """The maps of all the times, and the data behind them."""

    maps: TimedMaps
    data: SegmentData
    last: Mapped
    """The usual map, which is that of the last time."""
    times: MapTimes

    @property
    def model(self) -> SurfaceModel:
        """The fit to all times."""
        return self.last.model

    @cached_property
    def vanished(self) -> Bools:
        """The times at which nothing was seen and the fit has followed that to zero, where its errors say nothing."""
        time, count = self.times.positions(self.data.variables), len(self.times.labels)
        y, mean = self.data.counts.y, self.model.fitted.mean
        one_sighting = y.sum() / self.data.counts.groups.sum()
        unseen = (np.bincount(time, y, count) == 0) & (np.bincount(time, minlength=count) > 0)
        return np.asarray(unseen & (np.bincount(time, mean, count) < one_sighting))

    @cached_property
    def own_counts(self) -> dict[int, OwnCounts]:
        """By the map's sum, how the counts in strata and zones compare with the change from first to last."""
        found = {} if self.vanished[[0, -1]].any() else compare_with_counts(self.data, self.last, self.times)
        return {row: one for row, one in found.items() if min(self.maps.each[at].best.sums[row] for at in (0, -1)) > 0}

    def of_sum(self, row: int, first: int, second: int) -> MappedChange:
        """For one of the maps' sums. The ratio is log-normal, on Satterthwaite's degrees of freedom.

        Where the area's own counts correct it, animals are moved from one time to the other.
        """
        pair, level = [first, second], self.data.inputs.confidence_level
        sums = np.array([self.maps.each[at].best.sums[row] for at in pair])
        parts = [(covariance[np.ix_(pair, pair)], df) for covariance, df in self.maps.covariances(row)]
        map_ratio = None
        if row in self.own_counts and pair == [0, len(self.times.labels) - 1]:
            own, map_ratio = self.own_counts[row], float(sums[1] / sums[0])
            factors = np.exp([0, own.gap]) * sums.sum() / (np.exp([0, own.gap]) @ sums)
            sums, parts = sums * factors, [(covariance * np.outer(factors, factors), df) for covariance, df in parts]
            moved = np.array([-1.0, 1.0]) * sums.prod() / sums.sum()  # For each unit of the log ratio.
            parts.append((math.expm1(own.variance) * np.outer(moved, moved), self.model.count_model.interval_df))
        ratio, chance, gap = None, None, float(sums[1] - sums[0])
        variance, df = _combined(parts, np.array([-1.0, 1.0]))
        difference = Estimate.normal(gap, variance, level, df)
        if self.vanished[pair].any():
            _, _, upper, chance = self._to_or_from_nothing(first, second)
            ratio = None if self.vanished[first] else Estimate.between(0, None, 0, upper)
            difference, chance = Estimate(gap), None if math.isnan(chance) else chance
        elif sums.min() > 0:
            variance, df = _combined(parts, np.array([-1.0, 1.0]) / sums)
            ratio = Estimate.lognormal(sums[1] / sums[0], variance * (sums[1] / sums[0]) ** 2, level, df)
            chance = float(_chance(np.log(sums[1:] / sums[0]), np.log1p([variance]), df)[0])
        names = self.times.labels
        return MappedChange(
            first=names[first],
            second=names[second],
            ratio=ratio,
            difference=difference,
            chance_of_decline=chance,
            map_ratio=map_ratio,
        )

    def of_cells(self) -> CellChange:
        """From the first time to the last, at each cell's centre."""
        first, last, model = self.maps.each[0], self.maps.each[-1], self.model
        known = np.flatnonzero(np.isfinite(first.best.density))
        found = np.full((4, len(first.grid)), np.nan)
        if self.vanished[[0, -1]].any():
            found[:, known] = np.array(self._to_or_from_nothing(0, len(self.times.labels) - 1))[:, None]
            return CellChange(*found)
        df = min(model.count_model.interval_df, 1e10)
        quantile = stdtrit(df, 0.5 + self.data.inputs.confidence_level / 2)
        for cells in np.array_split(
            known, min(len(known), 1 + len(known) * len(self.data.inputs.variables.combinations) // _CELLS_AT_ONCE)
        ):
            before, after = first.variables.iloc[cells], last.variables.iloc[cells]
            (old, old_rest), (new, new_rest) = self._linearised(before), self._linearised(after)
            mean, variance = model.log_change(new - old, before, after, first.grid.centres[cells])
            mean = mean + new_rest - old_rest
            reach = quantile * np.sqrt(np.maximum(variance, 0))
            found[:3, cells] = np.exp(np.clip([mean, mean - reach, mean + reach], -100, 100))
            found[3, cells] = _chance(mean, variance, df)
        return CellChange(*found)

    def most_unseen(self, empty: int) -> tuple[int, float]:
        """For a time without sightings: the nearest time with some, and the upper limit of the ratio to that one."""
        others = np.flatnonzero(~self.vanished)
        other = int(others[np.abs(self.times.elapsed[others] - self.times.elapsed[empty]).argmin()])
        return other, self._unseen(empty, other)[0]

    def _linearised(self, cells: pd.DataFrame) -> tuple[Floats, Floats]:
        combinations, model = self.data.inputs.variables.combinations, self.model.count_model
        rows = [self.model.design_rows(cells.assign(**one.values)) for one in combinations]
        return linearised(rows, combinations, model.trend.coefficients[: model.design.width])

    def _to_or_from_nothing(self, first: int, second: int) -> tuple[float, float, float, float]:
        """The ratio, its limits and the chance of decline, where nothing was seen at one of the times or at both."""
        if self.vanished[first] and self.vanished[second]:
            return math.nan, math.nan, math.nan, math.nan
        if self.vanished[second]:
            return 0.0, 0.0, *self._unseen(second, first)
        upper, chance = self._unseen(first, second)
        return math.nan, 1 / upper, math.nan, 1 - chance

    def _unseen(self, empty: int, other: int) -> tuple[float, float]:
        """The upper limit of the empty time's density over the other's, and the confidence that it is below 1.

        Given their sum, the counts at two times are binomial. The limit is Clopper and Pearson's, with the counts
        divided by their dispersion.
        """
        if (empty, other) not in self._known:
            data, fit, time = self.data, self.model.fitted, self.times.positions(self.data.variables)
            then, mean = data.select(np.flatnonzero(time == empty)), fit.mean[time == other]
            variables = then.variables.assign(**data.inputs.variables.at_time(other))
            trend, posterior = self.model.predict(variables, then.centres, sparse.csr_array(then.counts.area[None]))
            expected = (posterior if posterior and self.model.field else trend).sums[0]
            dispersion = max(fit.dispersion * fit.family.variance(mean).sum() / mean.sum(), 1)
            seen = max(data.counts.y[time == other].sum() / dispersion, 0.01)
            share, tail = expected / mean.sum(), (1 - data.inputs.confidence_level) / 2
            self._known[empty, other] = math.expm1(-math.log(tail) / seen) / share, 1 - (1 + share) ** -seen
        return self._known[empty, other]

    @cached_property
    def _known(self) -> dict[tuple[int, int], tuple[float, float]]:
        return {}


def _combined(parts: list[tuple[Floats, float]], weights: Floats) -> tuple[float, float]:
    """The variance of a weighted sum, and its degrees of freedom."""
    variances = np.array([max(weights @ covariance @ weights, 0) for covariance, _ in parts])
    return float(variances.sum()), min(float(satterthwaite(variances, [df for _, df in parts])), 1e10)


def _chance(mean: Floats, variance: Floats, df: float) -> Floats:
    """That a log ratio is below zero. Where the model lets nothing change, there is no telling."""
    fixed = variance < 1e-16
    return np.where(fixed, np.nan, stdtr(df, -mean / np.sqrt(np.where(fixed, 1, variance))))
