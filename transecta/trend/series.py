"""From the densities of one population at several times to its change, rate and index."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import numpy as np
from scipy.special import stdtrit

from transecta.abundance.contrasts import Totals
from transecta.abundance.covariance import JointDensities
from transecta.arrays import Bools, Floats
from transecta.estimates import Estimate
from transecta.trend.regression import Line, SlopeError, own_variances, smooth
from transecta.trend.results import AtTime, Change, Series, ThresholdTest, Variation
from transecta.trend.settings import Decline
from transecta.trend.variation import FindVariation, count_variation
from transecta.trend.wording import conclusion

_SMOOTH_FROM = 6
_YEAR_VARIANCE_FROM = 4
Direction = Literal["declining", "increasing", "uncertain"]


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesFit:
    """One population: some subsets of a survey, one for each time, over the same strata."""

    joint: JointDensities
    subsets: Sequence[int]
    strata: Bools
    labels: Sequence[str]
    time: Floats
    least_span: float
    level: float
    in_words: Callable[[str], str] = str
    """How a sentence names a label."""
    variation: FindVariation = count_variation

    @cached_property
    def totals(self) -> Totals:
        """The density at each time."""
        return Totals.of(self.joint, [(self.subsets, self.strata)], self.level)

    @cached_property
    def line(self) -> Line | None:
        """The regression, unless nothing was ever seen.

        A weight that came from a time's own count would favour high counts. So the variance between transects is
        shared among the times in inverse proportion to the sightings that the line expects.
        """
        totals = self.totals
        if not totals.density.any():
            return None
        between = self.joint.covariance(self._relative, "encounter_rate")
        parameters = own_variances(self.time, self.joint.covariance(self._relative) - between)
        scatter = own_variances(self.time, between + self._of_empty).sum()
        expected = 1 / totals.per_sighting
        for _ in range(2):
            line = Line(self.time, np.log(self._positive), scatter / expected / np.sum(1 / expected) + parameters)
            expected = np.exp(line.fitted) / totals.per_sighting
        return line

    @cached_property
    def error(self) -> SlopeError:
        """The error of the line's slope."""
        assert self.line
        weights = self.line.operator[1]
        found = self.joint.combined(weights[None] @ self._relative)
        return self.line.error(float(found.variance[0] + weights @ self._of_empty @ weights), float(found.df[0]))

    @property
    def change(self) -> Estimate | None:
        """The last density over the first."""
        return self.totals.ratio(0, len(self.time) - 1)[0]

    def over(self, period: float) -> Estimate | None:
        """The factor by which the line changes in this time."""
        if self.line is None:
            return None
        slope, reach = self.line.slope, float(self.error.reach(self.level))
        value, lower, upper = np.exp(np.clip(period * np.array([slope, slope - reach, slope + reach]), -300, 300))
        if not self._has_error:
            return Estimate(float(value))
        return Estimate.between(value, value * period * self.error.se, lower, upper)

    def confidence_below(self, slope: float) -> float | None:
        """The one-sided confidence that the line is steeper downwards than this."""
        return self.error.confidence(slope - self.line.slope) if self.line and self._has_error else None

    @property
    def shows_trend(self) -> bool:
        """Two times cannot tell a trend from a bad year, and a series within a year cannot tell it from the seasons."""
        return len(self.time) > 2 and float(np.ptp(self.time)) >= self.least_span

    @property
    def direction(self) -> Direction:
        """What the interval of the rate shows."""
        side = self._side(self.confidence_below(0.0)) * self.shows_trend
        return "declining" if side > 0 else "increasing" if side < 0 else "uncertain"

    def series(self, threshold: Decline, unit: str, visits: float, every_pair: bool = True) -> Series:
        """Everything that is reported. `visits` are those to one transect at one time."""
        totals, line, enough = self.totals, self.line, self.shows_trend and len(self.time) >= _YEAR_VARIANCE_FROM
        pairs = [(s, t) for s, t in combinations(range(len(self.time)), 2) if every_pair or s in (0, t - 1)]
        changes = [
            Change(first=self.labels[s], second=self.labels[t], ratio=ratio, p_value=p_value)
            for (s, t), (ratio, p_value) in zip(pairs, totals.ratios(pairs), strict=True)
        ]
        variation: Variation | None = None
        if line:
            variation = self.variation(totals, self.time, visits, line.typical_year_variance if enough else None)
        found: dict[str, Any] = {
            "strata": tuple(self.joint.plan.survey.strata.label[self.strata]),
            "times": self.at_times(),
            "covariance": tuple(map(tuple, self.joint.covariance(totals.coefficients).tolist())),
            "change": self.change,
            "changes": tuple(changes),
            "rate": self.over(1.0),
            "direction": self.direction,
            "confidence_of_decline": self.confidence_below(0.0),
            "threshold": self._threshold(threshold),
            "year_sd": self._year_sd(),
            "variation": variation,
        }
        words = conclusion(Series(conclusion="", **found), threshold, unit, self.level, self.shows_trend, self.in_words)
        return Series(conclusion=words, **found)

    @cached_property
    def _positive(self) -> Floats:
        """A time without sightings counts as half of one, or as half the mean density if that is less."""
        totals = self.totals
        return np.where(totals.density > 0, totals.density, np.minimum(totals.per_sighting, totals.density.mean()) / 2)

    @cached_property
    def _relative(self) -> Floats:
        """The gradient of the log densities by the cells."""
        return self.totals.coefficients / self._positive[:, None]

    @property
    def _of_empty(self) -> Floats:
        """The variance of the logarithm of half a sighting is that of a Poisson count, 1/½."""
        return np.diag(2.0 * (self.totals.density == 0))

    @property
    def _has_error(self) -> bool:
        return bool(self.error.se * np.ptp(self.time) > 1e-9)

    def _side(self, confidence: float | None) -> int:
        return 0 if confidence is None or abs(confidence - 0.5) <= self.level / 2 else 1 if confidence > 0.5 else -1

    def _threshold(self, threshold: Decline) -> ThresholdTest | None:
        change, confidence = self.over(threshold.years), self.confidence_below(threshold.slope)
        if change is None or confidence is None or not self.shows_trend:
            return None
        side = self._side(confidence)
        return ThresholdTest(
            change=change,
            confidence=confidence,
            verdict="passed" if side > 0 else "not passed" if side < 0 else "uncertain",
        )

    def _year_sd(self) -> Estimate | None:
        if self.line is None or not self.line.df:
            return None
        lower, upper = np.sqrt(self.line.year_variance_limits(self.level))
        sd = math.sqrt(self.line.year_variance)
        return Estimate.between(sd, None, min(lower, sd), max(upper, sd))

    def at_times(self) -> tuple[AtTime, ...]:
        """The estimates for each time, with the line and the smooth curve."""
        totals, line, area = self.totals, self.line, self.joint.area(self.strata)
        curve, index = None, None
        if line and len(self.time) >= _SMOOTH_FROM:
            curve, variance = smooth(line, self.joint.covariance(self._relative) + self._of_empty)
            value, sd = np.exp(curve - curve[0]), np.sqrt(variance)
            factor = np.exp(
                stdtrit(min(float(self.joint.combined(self._relative).df.min()), 1e10), 0.5 + self.level / 2) * sd
            )
            index = list(map(Estimate.between, value, value * sd, value / factor, value * factor))
        transects = totals.summed(self.joint.transects)
        return tuple(
            AtTime(
                time=self.labels[at],
                value=float(self.time[at]),
                n=int(totals.sightings[at]),
                n_transects=int(transects[at]),
                density=density,
                abundance=density.scaled(area) if area > 0 else None,
                fitted=math.exp(line.fitted[at]) if line else None,
                smooth=None if curve is None else math.exp(curve[at]),
                index=index[at] if index else None,
            )
            for at, density in enumerate(totals.estimates())
        )
