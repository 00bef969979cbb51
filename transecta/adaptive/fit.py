"""The two detection functions of an adaptive survey, and each estimator's correction of its sightings."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from transecta.adaptive.estimators import AdaptiveCounts, g0_ratio
from transecta.adaptive.layouts import SHAPES
from transecta.adaptive.records import POINT_PLACES, AdaptiveRecords
from transecta.arrays import Bools, Floats, Ints
from transecta.citations import Methods, paragraph
from transecta.detection.correction import Correction, divided
from transecta.detection.fitted import DetectionFit
from transecta.detection.replicates import ReplicateFits
from transecta.detection.selection import fit_detection
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError
from transecta.estimates import Estimate
from transecta.notices import Notice
from transecta.progress import Progress, within
from transecta.resampling import Resamples
from transecta.survey import Survey

AdaptiveEstimator = Literal["length-weighted", "mark-recapture"]
BothDetections = tuple[Detection, Detection]
"""The settings of the lines' detection function, and of the points'."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AdaptiveFit:
    """Both curves. The parameters are the line's, then the points', then the error in g(0) of its own."""

    records: AdaptiveRecords
    estimator: AdaptiveEstimator
    """The one whose estimates are reported."""
    line: DetectionFit
    point: DetectionFit | None
    """None where no sighting from a point count was kept, or where their curve is not needed and could not be had."""

    @classmethod
    def of(
        cls,
        records: AdaptiveRecords,
        settings: BothDetections,
        estimator: AdaptiveEstimator,
        level: float,
        progress: Progress,
    ) -> Self:
        """Fit each kind of sighting by itself."""
        line = fit_detection(
            records.line_survey, settings[0], confidence_level=level, progress=within(progress, 0, 0.5)
        )
        point, rest = None, within(progress, 0.5, 1)
        try:
            if records.from_point.any():
                point = fit_detection(records.point_survey, settings[1], confidence_level=level, progress=rest)
        except AnalysisError as error:
            if SHAPES[records.layout].replaces:
                raise error.moved("For the point counts (`point_detection`): ", POINT_PLACES) from None
        fit = cls(records=records, estimator=estimator, line=line, point=point)
        try:
            g0 = fit.g0
        except InputError as error:  # Trials that the line's curve cannot be applied to matter only to mark-recapture.
            if estimator == "mark-recapture":
                raise
            note = "g(0) is not given, since the lines' covariates are needed for the sightings from point counts: "
            return replace(fit, records=records.without_trials(Notice("point-counts-few", f"{note}{error}")))
        if estimator == "mark-recapture" and g0 is None:
            raise AnalysisError(
                "No animal seen ahead of a point count was also seen from the line, so g(0) would be 0.",
                code="not-estimable",
            )
        return fit

    @property
    def survey(self) -> Survey:
        """The survey with the sightings of both kinds that were kept."""
        return self.records.survey

    @property
    def reported(self) -> DetectionFit:
        """The detection function of the lines."""
        return self.line

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What should be known about the detection function of the lines."""
        return self.line.warnings

    @property
    def methods(self) -> Methods:
        """A few sentences on what was fitted to the lines."""
        return paragraph("For the lines:", self.line.methods)

    @property
    def correction(self) -> Correction:
        """The correction by the chosen estimator."""
        return self.corrections[self.estimator]

    @cached_property
    def counts(self) -> AdaptiveCounts:
        """The survey as arrays."""
        n = len(self.records.from_point)
        effective, gradient = np.full(n, np.nan), np.zeros((n, len(self._covariance)))
        for fit, rows, columns in self._parts:
            effective[rows], gradient[rows, columns] = fit.model.effective()
        return self._counts(slice(None), slice(None), effective, gradient)

    @cached_property
    def corrections(self) -> dict[str, Correction]:
        """The correction by each estimator that the data allow, with the doubt about both choices of model."""
        each = cache(lambda line, point: replace(self, line=line, point=point)._own_corrections())

        def with_line(name: str, line: DetectionFit) -> Correction:
            if self.point is None:
                return each(line, None)[name]
            return self.point.across_models(lambda point: each(line, point)[name])

        names = each(self.line.alone[0], self.point and self.point.alone[0])
        return {name: self.line.across_models(partial(with_line, name)) for name in names}

    def each_model(self) -> dict[str, Correction]:
        """The chosen estimator's correction by each of the lines' candidates alone, with the points' chosen one."""
        point = self.point and self.point.alone[0]
        return {one.model.name: replace(self, line=one, point=point).correction for one in self.line.alone}

    def _own_corrections(self) -> dict[str, Correction]:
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
            name: self._with_errors(weights, self._g0_df if name == "mark-recapture" else math.inf)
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
        """Each sighting's probability of detection within its own strip or circle; NaN where there is no curve."""
        p = np.full(len(self.records.from_point), np.nan)
        for fit, rows, _ in self._parts:
            p[rows] = fit.model.probability()[0]
        return p

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The chosen estimator's correction of each resample. A line is drawn whole, with its point counts."""
        sightings, replicate = resamples.sightings, resamples.replicate
        effective, g, refits = np.full(len(sightings), np.nan), np.ones(len(sightings)), []
        for fit, rows, _ in self._parts:
            own = rows[sightings]
            refits.append(
                fit.fit_resamples((rows.cumsum() - 1)[sightings[own]], replicate[own], len(resamples), choose_model)
            )
            effective[own] = fit.window.covered[0] / refits[-1].correction(np.empty(0)).weight
            g[own] = np.nan_to_num(refits[-1].g, nan=1)
        found = self._counts(resamples.transects.ravel(), sightings, effective, np.zeros((len(g), 0))).length_weighted()
        g0 = self._resampled_g0(resamples, refits[0])[replicate] if self.estimator == "mark-recapture" else 1.0
        return Correction(area=found.area, weight=found.weight / g0, g=g), refits[0].names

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
        g, slopes = self.line.model.curves(self._trials.sighting_column, len(records.trials)).at(records.trial_distance)
        transect, one = self._trial_transects, np.zeros(records.survey.transects.count, int)
        g0, by_curve, variance = g0_ratio(records.trial_seen, g, slopes[:, :k], transect, one, 1)
        gradient[:k] = by_curve[0]
        return float(g0[0]), gradient, float(np.nan_to_num(variance[0]))

    @property
    def _g0_df(self) -> float:
        """The degrees of freedom between the lines that have trials. With one such line the variance is Poisson's."""
        return len(np.unique(self._trial_transects)) - 1 or math.inf

    @property
    def _trial_transects(self) -> Ints:
        survey = self.records.survey
        return survey.transects.unit[survey.sightings.transect[self.records.trials]]

    @cached_property
    def _covariance(self) -> Floats:
        blocks = [fit.model.covariance for fit, _, _ in self._parts if fit.model.n_parameters]
        return np.asarray(block_diag(*blocks, self._g0[2]))

    @property
    def _trials(self) -> Survey:
        return self.survey.with_sightings(self.records.trials)

    def _resampled_g0(self, resamples: Resamples, refits: ReplicateFits) -> Floats:
        records = self.records
        rows = np.flatnonzero(np.isin(resamples.sightings, records.trials))
        trial = np.searchsorted(records.trials, resamples.sightings[rows])
        curves = refits.curves_for(self._trials.sighting_column, trial, resamples.replicate[rows])
        replicate = np.repeat(np.arange(len(resamples)), resamples.transects.shape[1])
        g, slopes = curves.at(records.trial_distance[trial])
        return g0_ratio(records.trial_seen[trial], g, slopes, resamples.slot[rows], replicate, len(resamples))[0]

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
            inverse, gradient = divided(np.ones(rows.sum()), 0.0, counts.effective[rows], counts.gradient[rows])
            mean[kind] = 1 / inverse.mean() if rows.any() else fit.window.covered[0]
            slopes[kind] = -(mean[kind] ** 2) * gradient.sum(axis=0) / max(rows.sum(), 1)
        return np.tile(mean, (len(counts.length), 1)), np.tile(slopes, (len(counts.length), 1, 1))

    def _with_errors(self, weights: Correction, most_df: float) -> Correction:
        g = np.ones(len(weights.weight))
        for fit, rows, _ in self._parts:
            g[rows] = fit.correction.g
        used = [fit for fit, rows, _ in self._parts if weights.weight[rows].any() or fit is self.line]
        df = min(most_df, *(fit.model.df for fit in used))
        return replace(weights, covariance=self._covariance, df=df, g=g)
