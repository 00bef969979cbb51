"""The share of animals that give a cue during a count, from the minutes of first detection (Farnsworth et al. 2002)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import chdtrc

from transecta import removal
from transecta.arrays import Bools, Floats, Ints
from transecta.citations import Methods
from transecta.counts import Counts
from transecta.estimates import Estimate
from transecta.notices import Notice
from transecta.resampling import redrawn_weights
from transecta.species import names_a_species
from transecta.survey import Survey
from transecta.tables import labels
from transecta.wording import listed

_CUES = (0.02, 200.0)
"""The least and the most cues that an animal may give in a whole count."""
_FEWEST, _FEWEST_OF_A_SPECIES = 10, 40
_LARGEST_CV, _ROUGH_CV = 0.5, 0.2


@dataclass(frozen=True, kw_only=True)
class CueAvailability:
    """The share of animals that give a cue during a count."""

    species: tuple[str, ...]
    """The species that it serves, where the survey has several."""
    n: int
    """The detections that it rests on."""
    minutes: float
    """The length of a count."""
    availability: Estimate
    """The share. Density is divided by this."""


@dataclass(frozen=True, eq=False, kw_only=True)
class RemovalCurve:
    """A constant rate of cues, fitted to the periods of the animals that were detected."""

    periods: Floats
    """The distinct periods, as rows of first and last minute."""
    period: Ints
    site: Ints
    """For each detection, the number of its transect."""
    minutes: float
    column: str | None = None
    species: tuple[str, ...] = ()
    is_borrowed: bool = False
    """Whether it comes from all species together, because these have too few detections."""

    @classmethod
    def of(cls, survey: Survey, rows: Bools, column: str | None = None, species: tuple[str, ...] = ()) -> Self:
        """From some of the sightings."""
        assert survey.periods is not None
        start, end = removal.minutes(survey)
        distinct, period = np.unique((start + 1j * end)[rows], return_inverse=True)
        return cls(
            periods=np.column_stack([distinct.real, distinct.imag]),
            period=period,
            site=np.unique(survey.transects.unit[survey.sightings.transect[rows]], return_inverse=True)[1],
            minutes=float(survey.periods[-1]),
            column=column,
            species=species,
            is_borrowed=bool(species) and bool(rows.all()),
        )

    @cached_property
    def rate(self) -> float:
        """Cues in a minute; NaN if first detections do not become rarer as the count goes on."""
        return self._rate(self._counts)

    @property
    def estimate(self) -> float:
        """The chance of at least one cue."""
        return -math.expm1(-self.rate * self.minutes)

    @cached_property
    def se(self) -> float:
        """By the delta method. It is the larger of the model's own and that from the variation between transects."""
        rate, step = self.rate, 1e-4 * self.rate
        information = self._counts @ (self._scores(rate - step) - self._scores(rate + step)) / (2 * step)
        if not information > 0:
            return 0.0 if rate > 0 else math.nan
        by_site = np.bincount(self.site, self._scores(rate)[self.period])
        variance = max(1 / information, by_site @ by_site / information**2)
        return self.minutes * math.exp(-rate * self.minutes) * math.sqrt(variance)

    @property
    def is_usable(self) -> bool:
        """Whether the periods settle the availability."""
        return len(self.period) >= _FEWEST and self.se < _LARGEST_CV * self.estimate

    def redrawn(self, random: np.random.Generator) -> float:
        """The availability in one resample of the transects; NaN, which fails that resample, if it has none."""
        counts = np.bincount(self.period, redrawn_weights(self.site, random), len(self.periods))
        return -math.expm1(-self._rate(counts.astype(float)) * self.minutes)

    def summary(self, level: float) -> CueAvailability:
        """The estimate with a log-normal interval, which ends at 1."""
        found = Estimate.lognormal(self.estimate, self.se**2, level)
        share = Estimate.between(self.estimate, self.se, found.lower, min(found.upper or 1, 1))
        return CueAvailability(species=self.species, n=len(self.period), minutes=self.minutes, availability=share)

    @property
    def methods(self) -> Methods:
        """A sentence on it."""
        return Methods(
            f"The share of animals{self._of} that gave a cue in {self.minutes:g} minutes is {self.estimate:.3g} (SE "
            f"{self.se:.2g}), from a removal model of {len(self.period):,} first detections (Farnsworth et al. 2002).",
            "farnsworth-2002",
        )

    def warnings(self) -> Iterator[Notice]:
        """Where it is borrowed or rough, or does not fit."""
        subject, counts = self.species or None, self._counts
        if self.is_borrowed:
            text = (
                f"The minutes of first detection{self._of} do not settle a rate of cues, so that of all species served."
            )
            yield Notice("multiplier-uncertain", text, subject=subject)
            return
        if self.se > _ROUGH_CV * self.estimate:
            cv = self.se / self.estimate
            text = f"The share of animals{self._of} that give a cue is poorly known: its CV is {cv:.0%}."
            yield Notice("multiplier-uncertain", text, subject=subject)
        start, end = self.periods.T
        if len(counts) > 2 and (start[1:] >= end[:-1]).all():
            expected = counts.sum() * np.exp(removal.first_cue(np.array(self.rate), start, end)[0]) / self.estimate
            if (p := chdtrc(len(counts) - 2, np.sum(counts**2 / np.maximum(expected, 1e-9)) - counts.sum())) < 0.01:
                yield removal.poor_fit(float(p), subject)

    @property
    def _of(self) -> str:
        return f" of {listed(self.species)}" if self.species else ""

    @cached_property
    def _counts(self) -> Floats:
        return np.bincount(self.period, minlength=len(self.periods)).astype(float)

    def _scores(self, rate: float) -> Floats:
        """For each period, the derivative by the rate of the log of its share of the detections."""
        own = removal.first_cue(np.array(rate), self.periods[:, 0], self.periods[:, 1])[1]
        return own - removal.first_cue(np.array(rate), 0.0, np.array(self.minutes))[1]

    def _rate(self, counts: Floats) -> float:
        low, high = (cues / self.minutes for cues in _CUES)
        if not counts @ self._scores(low) > 0:
            return math.nan
        if counts @ self._scores(high) >= 0:
            return high
        return float(brentq(lambda rate: counts @ self._scores(rate), low, high))


def has_removal(survey: Survey) -> bool:
    """Whether the survey has distances and minutes. Counts without distances have `site-abundance` for this."""
    return removal.has_periods(survey) and not isinstance(survey, Counts) and len(survey.sightings) > 0


def removal_curves(survey: Survey) -> list[RemovalCurve]:
    """One for each species, or one for all. Rare species share that of all. A curve may be unusable."""
    if not has_removal(survey):
        return []
    every, table = np.ones(len(survey.sightings), bool), survey.sightings.attributes
    column = next((name for name in table.columns if names_a_species(name)), None)
    if column is None or table[column].nunique() < 2 or table[column].isna().any():
        return [RemovalCurve.of(survey, every)]
    code, names = pd.factorize(labels(table[column]), sort=True)
    common = np.flatnonzero(np.bincount(code) >= _FEWEST_OF_A_SPECIES)
    curves = [one for at in common if (one := RemovalCurve.of(survey, code == at, column, (names[at],))).is_usable]
    rest = tuple(sorted(set(names).difference(one.species[0] for one in curves)))
    return [*curves, RemovalCurve.of(survey, every, column, rest)] if rest else curves
