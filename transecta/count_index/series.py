"""From yearly totals and their errors to indices, rates and classes: TRIM's, and the wider ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import stdtrit

from transecta.arrays import Bools, Floats
from transecta.count_index.gaps import HALF_ANIMAL
from transecta.count_index.model import TableFit
from transecta.count_index.results import IndexAtTime, IndexSeries, TrendClass
from transecta.count_index.wording import conclusion
from transecta.estimates import Estimate
from transecta.trend.regression import Line, own_variances
from transecta.trend.results import ThresholdTest
from transecta.trend.settings import Decline
from transecta.trend.times import TimedSurvey

_STRONG = 0.05
_LEAST_SITES = 3.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Logs:
    """The logarithms of a population's yearly totals, or of an indicator."""

    years: Bools
    """Which of the survey's years it has."""
    values: Floats
    covariance: Floats
    """TRIM's."""
    draws: Floats
    """A row for each resample of the sites."""
    shares: Floats
    """Each of the survey's sites' share of the animals."""
    empty: Bools
    """The years in which every count is 0."""
    dispersion: float = 1.0
    fits: Sequence[TableFit] = ()
    n_species: Sequence[int] = ()

    @classmethod
    def of(cls, fits: Sequence[TableFit], draws: Sequence[Floats], years: Bools, empty: Bools, sites: int) -> Self:
        """The sum of some classes of site, given the resampled totals of each."""
        totals = np.sum([fit.totals for fit in fits], axis=0)
        sizes = np.zeros(sites)
        for fit in fits:
            table = fit.equations.table
            sizes += np.bincount(table.site, (table.weights * fit.expected * table.made).sum(axis=1), sites)
        return cls(
            years=years,
            values=np.log(totals),
            covariance=np.sum([fit.covariance() for fit in fits], axis=0) / np.outer(totals, totals),
            draws=np.log(np.sum(draws, axis=0)),
            shares=sizes / sizes.sum(),
            empty=empty,
            dispersion=fits[0].dispersion,
            fits=fits,
        )

    @property
    def effective_sites(self) -> float:
        """How many equal sites would say as much as these unequal ones."""
        return float(1 / (self.shares @ self.shares))

    @property
    def df(self) -> float:
        """The degrees of freedom of the variance between sites."""
        return max(self.effective_sites, _LEAST_SITES) - 1

    @cached_property
    def between_sites(self) -> Floats:
        """The covariance from the bootstrap, corrected for few sites as a sample variance is."""
        return np.cov(self.draws.T) * (self.df + 1) / self.df

    def variances(self, contrast: Floats) -> tuple[float, float]:
        """TRIM's variance of a weighted sum of the values, and the wider one, which is never less than it."""
        own = max(float(contrast @ self.covariance @ contrast), 0.0)
        return own, max(own, float(contrast @ self.between_sites @ contrast))


def trend_class(rate: Estimate) -> TrendClass:
    """TRIM's class of a yearly rate.

    >>> trend_class(Estimate(0.97, lower=0.94, upper=0.99)), trend_class(Estimate(1, lower=0.96, upper=1.04))
    ('moderate decline', 'stable')
    """
    if rate.lower is None or rate.upper is None:
        return "uncertain"
    if rate.lower > 1:
        return "strong increase" if rate.lower > 1 + _STRONG else "moderate increase"
    if rate.upper < 1:
        return "strong decline" if rate.upper < 1 - _STRONG else "moderate decline"
    return "stable" if rate.lower > 1 - _STRONG and rate.upper < 1 + _STRONG else "uncertain"


@dataclass(frozen=True, eq=False, kw_only=True)
class Reporting:
    """How the series of one analysis are reported."""

    timed: TimedSurvey
    base_time: float | None
    threshold: Decline
    level: float

    def base(self, logs: Logs) -> int:
        """The position of the base year: the one that was asked for, or else the nearest that has animals."""
        time = self.timed.values[logs.years]
        wanted = self.timed.values[0] if self.base_time is None else self.base_time
        return int(np.where(logs.empty, np.inf, np.abs(time - wanted)).argmin())

    def series(self, logs: Logs) -> IndexSeries:
        """Everything that is reported about one population."""
        time, labels = self.timed.values[logs.years], np.array(self.timed.labels, object)[logs.years]
        slope = (time - time.mean()) / np.sum((time - time.mean()) ** 2)
        se = math.sqrt(logs.variances(slope)[0])
        rate = _factor(slope @ logs.values, se, self._t(len(time) - 2) * se)
        line = _line(logs, time)
        error = line.error(logs.variances(line.operator[1])[1], logs.df)
        reach = max(float(error.reach(self.level)), self._t(logs.df) * math.sqrt(error.sampling))
        wide = _factor(line.slope, error.se, reach)
        shows_trend = len(time) > 2 and float(np.ptp(time)) >= self.timed.least_span
        stretch = float(error.reach(self.level)) / reach
        threshold, base = None, self.base(logs)
        if shows_trend:
            margin, years = self.threshold.slope - line.slope, self.threshold.years
            threshold = ThresholdTest(
                change=_factor(years * line.slope, years * error.se, years * reach),
                confidence=error.confidence(margin * stretch),
                verdict="passed" if margin > reach else "not passed" if margin < -reach else "uncertain",
            )
        is_clear, fitted = shows_trend and abs(line.slope) > reach, np.exp(line.fitted - logs.values[base])
        found = IndexSeries(
            conclusion="",
            base_time=labels[base],
            times=tuple(
                IndexAtTime(time=labels[at], value=float(time[at]), fitted=float(fitted[at]), **one)
                for at, one in enumerate(self._at_times(logs, base))
            ),
            wide_rate=wide,
            wide_class=trend_class(wide) if shows_trend else "uncertain",
            direction="uncertain" if not is_clear else "increasing" if line.slope > 0 else "declining",
            confidence_of_decline=error.confidence(-line.slope * stretch),
            threshold=threshold,
            year_sd=self._year_sd(line),
            rate=rate,
            trim_class=trend_class(rate),
        )
        what = "The counts" if logs.fits else "The species of the indicator"
        return replace(found, conclusion=conclusion(found, what, self.threshold, self.timed.unit, self.level))

    def _t(self, df: float) -> float:
        return float(stdtrit(min(df, 1e10), 0.5 + self.level / 2)) if df else math.nan

    def _year_sd(self, line: Line) -> Estimate | None:
        if not line.df:
            return None
        (lower, upper), sd = np.sqrt(line.year_variance_limits(self.level)), math.sqrt(line.year_variance)
        return Estimate.between(sd, None, min(lower, sd), max(upper, sd))

    def _at_times(self, logs: Logs, base: int) -> list[dict[str, Any]]:
        tables, each, found = [fit.equations.table for fit in logs.fits], np.eye(len(logs.values)), []
        for at, own in enumerate(each):
            index, wide_index = self._both(logs, own - each[base], logs.empty[at])
            row = dict.fromkeys(("n_sites", "n_species", "counted", "imputed_share", "total", "wide_total"))
            row |= {"index": index, "wide_index": wide_index}
            if tables:
                row["total"], row["wide_total"] = self._both(logs, own, logs.empty[at])
                row["n_sites"] = sum(len(np.unique(one.site[one.made[:, at]])) for one in tables)
                row["counted"] = 0.0 if logs.empty[at] else sum(float(np.nansum(one.counts[:, at])) for one in tables)
                row["imputed_share"] = sum(float(fit.imputed[at]) for fit in logs.fits) / math.exp(logs.values[at])
            else:
                row["n_species"] = logs.n_species[at]
            found.append(row)
        return found

    def _both(self, logs: Logs, contrast: Floats, is_empty: bool) -> tuple[Estimate, Estimate]:
        """A total or an index, with TRIM's error and with the wider one."""
        value = float(contrast @ logs.values)
        if is_empty:
            most = -math.log(0.5 - self.level / 2) * max(logs.dispersion, 1)
            none = Estimate.between(0.0, None, 0.0, math.exp(value) * most / HALF_ANIMAL)
            return none, none
        own, wide = map(math.sqrt, logs.variances(contrast))
        return _factor(value, own, self._t(math.inf) * own), _factor(value, wide, self._t(logs.df) * wide)


def _factor(logarithm: float, se: float, reach: float) -> Estimate:
    value, lower, upper = np.exp(np.clip([logarithm, logarithm - reach, logarithm + reach], -300, 300))
    return Estimate.between(value, value * se, lower, upper)


def _line(logs: Logs, time: Floats) -> Line:
    """A weight from a year's own count would favour high counts, so the variances are those that the line expects."""
    own = own_variances(time, logs.covariance) + 1e-12
    whole = max(own.sum(), own_variances(time, logs.between_sites).sum())
    line = Line(time, logs.values, own * whole / own.sum())
    for _ in range(2 if logs.fits else 0):
        expected = own * np.exp(logs.values - line.fitted)
        line = Line(time, logs.values, expected * whole / expected.sum())
    return line
