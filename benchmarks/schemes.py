"""Simulated schemes of counts with gaps, whose true indices are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import nbinom, poisson

from transecta.arrays import Floats
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.survey import Survey


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """Sites of unequal richness. By default the counts follow TRIM's model, with a steady decline."""

    sites: int = 60
    years: int = 10
    count: float = 6.0
    """The median site's expected count in the first year."""
    site_sd: float = 1.0
    rate: float = 0.97
    missing: float = 0.35
    overdispersion: float = 2.0
    correlation: float = 0.3
    trend_sd: float = 0.0
    """Between the slopes of the sites."""
    flock_sd: float = 0.0
    """Of a factor for each site and year, which makes the variance grow with the square of the mean."""
    year_sd: float = 0.0
    year_memory: float = 0.0
    """The correlation between successive good and bad years."""
    dropped_when_low: float = 0.0
    """The further chance of missing a count that would have been below its site's mean."""

    def draw(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """A table of sites by years with NaN for the gaps, and the true index of the region."""
        time, shape = np.arange(self.years), (self.sites, self.years)
        shared = np.log(self.rate) * time + self.year_sd * _series(random, (1, self.years), self.year_memory)[0]
        centred = time - time.mean()
        own = random.normal(0, self.trend_sd, (self.sites, 1)) * centred - (self.trend_sd * centred) ** 2 / 2
        own += random.normal(0, self.site_sd, (self.sites, 1)) + random.normal(0, self.flock_sd, shape)
        mean, rank = self.count * np.exp(shared + own), ndtr(_series(random, shape, self.correlation))
        extra = self.overdispersion - 1
        counts = nbinom.ppf(rank, mean / extra, 1 / (1 + extra)) if extra else poisson.ppf(rank, mean)
        is_low = counts < counts.mean(axis=1, keepdims=True)
        gaps = (random.random(shape) < self.missing) | (is_low & (random.random(shape) < self.dropped_when_low))
        return np.where(gaps, np.nan, counts), np.exp(shared - shared[0])


def _series(random: np.random.Generator, shape: tuple[int, int], correlation: float) -> Floats:
    time = np.arange(shape[1])
    return random.normal(size=shape) @ np.linalg.cholesky(correlation ** np.abs(time[:, None] - time)).T


def as_rows(counts: Floats) -> pd.DataFrame:
    """A row for each site and year."""
    site, year = np.indices(counts.shape).reshape(2, -1)
    return pd.DataFrame({"site": site + 1, "year": year + 2001, "count": pd.array(counts.ravel(), "Int64")})


def as_survey(rows: pd.DataFrame) -> Survey:
    """Those rows, read as an upload is."""
    options = SurveyOptions(transect_type="plot", columns={"visit": "year"}, empty_counts="not-counted")
    return read_survey(Source("counts.csv", rows.to_csv(index=False).encode()), options)
