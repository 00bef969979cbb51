"""The two detection functions of an adaptive survey, and each estimator's correction of its sightings."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from transecta.abundance.bootstrap import Piece, Resamples, refit
from transecta.abundance.design import Corrected
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.settings import Bootstrap
from transecta.adaptive.estimators import AdaptiveCounts, Weights, g0_ratio
from transecta.adaptive.layouts import SHAPES
from transecta.adaptive.records import AdaptiveRecords
from transecta.arrays import Bools, Floats, Ints
from transecta.detection.batch import CandidateFits
from transecta.detection.fit import DetectionFit, fit_detection
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError
from transecta.estimates import Estimate
from transecta.progress import Progress, within


@dataclass(frozen=True, eq=False, kw_only=True)
class AdaptiveFit:
    """Both curves. The parameters are the line's, then the points', then the error in g(0) of its own."""

    records: AdaptiveRecords
    line: DetectionFit
    point: DetectionFit | None
    """None where no sighting from a point count was kept, or where their curve is not needed and could not be had."""

    @classmethod
    def of(
        cls,
        records: AdaptiveRecords,
        detection: Detection,
        point_detection: Detection,
        level: float,
        progress: Progress,
    ) -> Self:
        """Fit each kind of sighting by itself."""
        line = fit_detection(records.line_survey, detection, confidence_level=level, progress=within(progress, 0, 0.5))
        point, rest = None, within(progress, 0.5, 1)
        try:
            if records.from_point.any():
                point = fit_detection(records.point_survey, point_detection, confidence_level=level, progress=rest)
        except AnalysisError as error:
            if SHAPES[records.layout].replaces:
                raise AnalysisError(f"For the point counts (`point_detection`): {error}") from None
        return cls(records=records, line=line, point=point)

    @cached_property
    def counts(self) -> AdaptiveCounts:
        """The survey as arrays."""
        n = len(self.records.from_point)
        effective, gradient = np.full(n, np.nan), np.zeros((n, len(self._covariance)))
        for fit, rows, columns in self._parts:
            effective[rows], gradient[rows, columns] = fit.model.effective()
        return self._counts(slice(None), slice(None), effective, gradient)

    @cached_property
    def corrected(self) -> dict[str, Corrected]:
        """By estimator, as far as the data allow."""
        counts = self.counts
        found = {"length-weighted": counts.length_weighted()}
        if self.g0 is not None:
            g0, gradient, _ = self._g0
            found["mark-recapture"] = found["length-weighted"].over(np.full(len(counts.effective), g0), gradient)
        if self.point is not None or not counts.points.any():
            found["pooled"] = counts.pooled(*self._mean_effective())
        if SHAPES[counts.layout].replaces:
            found["lines"] = counts.lines()
        return {
            name: self._corrected(weights, self._g0_df if name == "mark-recapture" else math.inf)
            for name, weights in found.items()
        }

    @cached_property
    def g0(self) -> Estimate | None:
        """The chance that an animal on the line is seen from it; None unless some were seen twice."""
        g0, gradient, _ = self._g0
        if not math.isfinite(g0):
            return None
        variance = float(gradient @ self._covariance @ gradient)
        return Estimate.lognormal(g0, variance, self.line.confidence_level, self._g0_df)

    @property
    def probability(self) -> Floats:
        """For each sighting, within its own strip or circle; NaN where there is no curve."""
        p = np.full(len(self.records.from_point), np.nan)
        for fit, rows, _ in self._parts:
            p[rows] = fit.model.probability()[0]
        return p

    def piece(self, estimator: str, plan: EstimationPlan, bootstrap: Bootstrap, replicates: range) -> Piece:
        """These replicates of the bootstrap. A line is drawn whole, with its point counts."""
        drawn = Resamples.draw(plan, bootstrap.seed or 0, replicates)
        owner = drawn.slot // drawn.transects.shape[1]
        effective, g, refitted = np.full(len(owner), np.nan), np.ones(len(owner)), []
        for fit, rows, _ in self._parts:
            own = rows[drawn.sightings]
            offsets = np.searchsorted(owner[own], np.arange(len(replicates) + 1))
            refitted.append(refit(fit, bootstrap, (rows.cumsum() - 1)[drawn.sightings[own]], offsets))
            effective[own], g[own] = refitted[-1][0].p * fit.window.covered[0], np.nan_to_num(refitted[-1][0].g, nan=1)
        counts = self._counts(drawn.transects.ravel(), drawn.sightings, effective, np.zeros((len(owner), 0)))
        weights, (line, names) = counts.length_weighted(), refitted[0]
        weight = weights.weight
        if estimator == "mark-recapture":
            weight = weight / self._resampled_g0(drawn, owner, line.fits, line.chosen)[owner]
        densities = drawn.densities(weights.area.reshape(drawn.transects.shape), weight, g)
        return {"densities": densities, "empty": np.diff(drawn.offsets) == 0, "model": names}

    @cached_property
    def _parts(self) -> list[tuple[DetectionFit, Bools, slice]]:
        """Each fit with its sightings and its parameters."""
        from_point, k = self.records.from_point, self.line.model.n_parameters
        line = [(self.line, ~from_point, slice(k))]
        return line if self.point is None else [*line, (self.point, from_point, slice(k, -1))]

    @cached_property
    def _g0(self) -> tuple[float, Floats, float]:
        """The estimate, its gradient by all the parameters, and its own variance."""
        records, k = self.records, self.line.model.n_parameters
        gradient = np.append(np.zeros(sum(fit.model.n_parameters for fit, _, _ in self._parts)), 1.0)
        if not len(records.trials):
            return math.nan, gradient, 0.0
        g, slopes = self._at_trials(self.line.model.fits, 0, np.arange(len(records.trials)))
        transect, one = records.survey.sightings.transect[records.trials], np.zeros(len(records.points), int)
        g0, by_curve, variance = g0_ratio(records.trial_seen, g, slopes[:, :k], transect, one, 1)
        gradient[:k] = by_curve[0]
        return float(g0[0]), gradient, float(np.nan_to_num(variance[0]))

    @property
    def _g0_df(self) -> float:
        """Of the variance between the lines that have trials. With one such line the variance is Poisson's."""
        return len(np.unique(self.records.survey.sightings.transect[self.records.trials])) - 1 or math.inf

    @cached_property
    def _covariance(self) -> Floats:
        blocks = [fit.model.covariance for fit, _, _ in self._parts if fit.model.n_parameters]
        return np.asarray(block_diag(*blocks, self._g0[2]))

    def _at_trials(self, fits: CandidateFits, index: Ints | int, trial: Ints) -> tuple[Floats, Floats]:
        """The line's curve at these trials, each with its own covariates."""
        covariates, trials = fits.candidate.covariates, self.records.survey.with_sightings(self.records.trials)
        coding = next(model.data.coding for model in self.line.models if model.data.candidate.covariates == covariates)
        design = coding.design(trials.sighting_column, len(trials.sightings))
        at_trials = replace(fits, distances=replace(fits.distances, design=design))
        return at_trials.curve(index, self.records.trial_distance[trial], trial)

    def _resampled_g0(self, drawn: Resamples, owner: Ints, fits: tuple[CandidateFits, ...], chosen: Ints) -> Floats:
        records = self.records
        rows = np.flatnonzero(np.isin(drawn.sightings, records.trials))
        trial, g = np.searchsorted(records.trials, drawn.sightings[rows]), np.full(len(rows), np.nan)
        for position, fit in enumerate(fits):
            own = chosen[owner[rows]] == position
            g[own] = self._at_trials(fit, owner[rows[own]], trial[own])[0]
        replicate = np.repeat(np.arange(len(chosen)), drawn.transects.shape[1])
        seen, slopes = records.trial_seen[trial], np.zeros((len(g), 0))
        return g0_ratio(seen, g, slopes, drawn.slot[rows], replicate, len(chosen))[0]

    def _counts(
        self, transects: Ints | slice, sightings: Ints | slice, effective: Floats, gradient: Floats
    ) -> AdaptiveCounts:
        records = self.records
        return AdaptiveCounts(
            layout=records.layout,
            radius=records.radius,
            width=2 * float(self.line.window.covered[0]),
            length=records.survey.transects.effort[transects],
            points=records.points[transects],
            from_point=records.from_point[sightings],
            effective=effective,
            gradient=gradient,
        )

    def _mean_effective(self) -> tuple[Floats, Floats]:
        """μ and ν averaged over the animals that the sightings stand for, the same for every transect."""
        counts = self.counts
        mean, slopes = np.zeros(2), np.zeros((2, counts.gradient.shape[1]))
        for kind, (fit, rows, _) in enumerate(self._parts):
            inverse = 1 / counts.effective[rows]
            mean[kind] = 1 / inverse.mean() if rows.any() else fit.window.covered[0]
            slopes[kind] = mean[kind] ** 2 * inverse**2 @ counts.gradient[rows] / max(rows.sum(), 1)
        return np.tile(mean, (len(counts.length), 1)), np.tile(slopes, (len(counts.length), 1, 1))

    def _corrected(self, weights: Weights, most_df: float) -> Corrected:
        g = np.ones(len(weights.weight))
        for fit, rows, _ in self._parts:
            g[rows] = fit.model.curve(fit.survey.sightings.distance, fit.model.data.profile)[0]
        used = [fit for fit, rows, _ in self._parts if weights.weight[rows].any() or fit is self.line]
        df = min(most_df, *(fit.model.df for fit in used))
        return Corrected(survey=self.records.survey, covariance=self._covariance, df=df, g=g, **vars(weights))
