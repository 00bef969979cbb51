"""The check of fit: surveys are simulated from the fitted model, and the model is fitted to each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from transecta.arrays import Floats, Ints
from transecta.detection.settings import Detection
from transecta.detection.truncation import gof_cutpoints
from transecta.likelihood import maximise
from transecta.resampling import Piece
from transecta.sites.chances import Cues
from transecta.sites.data import Detections, SiteData
from transecta.sites.fit import SiteFit
from transecta.sites.model import Likelihood
from transecta.sites.results import FitTest

_FINE_BINS = 100
"""Exact distances are drawn from so many bins, and evenly within each."""
_MOST_ANIMALS = 1e12
COUNTS, TOTALS, WITHIN, DISTANCES, PERIODS = "counts", "site totals", "visits to a site", "distances", "periods"


@dataclass(frozen=True, eq=False)
class Checker:
    """Simulates surveys, and measures how far a survey lies from its fitted model."""

    fit: SiteFit
    detection: Detection

    @cached_property
    def cutpoints(self) -> Floats:
        """The bins of the distances, in metres."""
        data = self.fit.data
        assert data.window is not None
        return gof_cutpoints(data.window, self.detection, data.survey.units.distance_metres, int(data.counts.sum()))

    @cached_property
    def periods(self) -> Floats:
        """The limits that every count's periods respect."""
        data = self.fit.data
        assert data.survey.periods is not None and data.duration is not None and data.detections.minutes is not None
        (start, end), edges = data.detections.minutes, np.union1d(data.survey.periods, data.duration)
        return np.array([at for at in edges[edges <= data.duration.max()] if not ((start < at) & (at < end)).any()])

    def distance_counts(self, data: SiteData, theta: Floats) -> tuple[Floats, Floats]:
        """The detections in each bin, and those that are expected of each visit's count."""
        model, found = self.fit.model, data.detections
        sight = model.sight
        assert sight is not None and found.distance is not None
        shares = sight.shares(theta[model.places["distances"]], self.cutpoints)
        observed = np.bincount(sight.window.bin_of(found.distance, self.cutpoints), found.number, shares.shape[1])
        return observed.astype(float), np.bincount(sight.profile, data.counts, len(shares)) @ shares

    def period_counts(self, data: SiteData, theta: Floats) -> tuple[Floats, Floats]:
        """The same for the periods."""
        found = data.detections
        assert found.minutes is not None
        period = np.searchsorted(self.periods, found.minutes[1]) - 1
        observed = np.bincount(period, found.number, len(self.periods) - 1)
        return observed.astype(float), data.counts @ self._period_shares(theta)

    def statistics(self, data: SiteData, theta: Floats) -> dict[str, float]:
        """Pearson's χ² of each thing that the survey shows."""
        expected, parts = self.fit.expected_counts(theta), data.parts
        pairs = {COUNTS: (data.counts, expected)}
        if data.is_repeated:
            totals, expected_totals = np.add.reduceat(data.counts, data.first), np.add.reduceat(expected, data.first)
            pairs[TOTALS] = totals, expected_totals
            pairs[WITHIN] = data.counts, expected * (totals / np.maximum(expected_totals, 1e-300))[data.population]
        if "distances" in parts and len(self.cutpoints) > 2:
            pairs[DISTANCES] = self.distance_counts(data, theta)
        if "removal" in parts and len(self.periods) > 3:
            pairs[PERIODS] = self.period_counts(data, theta)
        return {name: float(np.sum((y - e) ** 2 / np.maximum(e, 1e-9))) for name, (y, e) in pairs.items()}

    @cached_property
    def observed(self) -> dict[str, float]:
        """The statistics of the real survey."""
        return self.statistics(self.fit.data, self.fit.theta)

    def replicate(self, streams: Sequence[np.random.Generator]) -> Piece:
        """The statistics of one simulated survey from each stream; NaN where its fit failed."""
        fit, rows = self.fit, np.full((len(streams), len(self.observed)), np.nan)
        for at, random in enumerate(streams):
            data = fit.data.with_detections(self.simulate(random))
            if 0 < data.counts.sum() < 20 * fit.data.counts.sum() + 1000:
                found = maximise(Likelihood(fit.model, data).constrained, fit.theta, fit.model.bounds, tolerance=1e-3)
                if np.isfinite(found.log_likelihood):
                    rows[at] = list(self.statistics(data, found.parameters).values())
        return {"statistics": rows}

    def tests(self, simulated: Floats) -> tuple[FitTest, ...]:
        """From the statistics of the simulated surveys, a row for each."""
        return tuple(
            FitTest(
                of=name,
                chi_square=value,
                simulated_mean=float(values.mean()),
                ratio=value / max(float(values.mean()), 1e-9),
                p_value=float(1 + np.sum(values >= value - 1e-3)) / (1 + len(values)),
            )
            for (name, value), values in zip(self.observed.items(), simulated.T, strict=True)
        )

    def simulate(self, random: np.random.Generator) -> Detections:
        """One survey of the same visits."""
        model, data, theta = self.fit.model, self.fit.data, self.fit.theta
        mean = np.exp(model.abundance.matrix @ theta[model.places["abundance"]]) * data.area * data.passes
        if model.group is not None:
            mean = mean * np.exp(random.normal(0, model.spread(theta), model.group.max() + 1))[model.group]
        if model.family == "negative-binomial":
            k = np.exp(model.family_parameter(theta))
            mean = mean * random.gamma(k, 1 / k, len(mean))
        elif model.family == "zero-inflated-poisson":
            mean = mean * (random.random(len(mean)) >= expit(model.family_parameter(theta)))
        counts = random.binomial(random.poisson(np.minimum(mean, _MOST_ANIMALS))[data.population], self._chance)
        visit, distance, minutes = np.repeat(np.arange(len(counts)), counts), None, None
        if sight := model.sight:
            edges, shares = self._distance_shares
            bin = _drawn(shares, sight.profile[visit], random)
            within = 0.5 if sight.window.bins else random.random(len(visit))
            distance = edges[bin] + within * np.diff(edges)[bin]
        if data.duration is not None:
            period = _drawn(self._period_shares(theta), visit, random)
            minutes = self.periods[period], np.minimum(self.periods[period + 1], data.duration[visit])
        return Detections(visit=visit, number=np.ones(len(visit)), distance=distance, minutes=minutes)

    @cached_property
    def _chance(self) -> Floats:
        return self.fit.model.chance(self.fit.data, self.fit.theta)

    @cached_property
    def _distance_shares(self) -> tuple[Floats, Floats]:
        model = self.fit.model
        assert model.sight is not None
        window = model.sight.window
        edges = (
            self.cutpoints if window.bins else np.linspace(window.left_truncation, window.truncation, _FINE_BINS + 1)
        )
        return edges, model.sight.shares(self.fit.theta[model.places["distances"]], edges)

    def _period_shares(self, theta: Floats) -> Floats:
        cues = self.fit.model.factors["removal"]
        assert isinstance(cues, Cues)
        rate = cues.rate(theta[self.fit.model.places["removal"]])[0]
        reached = -np.expm1(-rate[:, None] * np.minimum(self.periods, cues.duration[:, None]))
        return np.diff(reached) / reached[:, -1:]


def _drawn(shares: Floats, row: Ints, random: np.random.Generator) -> Ints:
    """For each `row`, a column drawn by that row's shares."""
    reached = np.minimum(shares.cumsum(axis=1), 1) + np.arange(len(shares))[:, None]
    found = np.searchsorted(reached.ravel(), row + random.random(len(row)), side="right") - row * shares.shape[1]
    return np.clip(found, 0, shares.shape[1] - 1)
