"""The candidates as fitted to a survey: what they give an estimator, and what is reported of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Bools, Floats, Ints
from transecta.citations import Methods
from transecta.detection import summary as reported
from transecta.detection.averaging import across_models
from transecta.detection.correction import Correction
from transecta.detection.diagnostics import choice_warnings, curve_warnings, lost_warnings, unused_observers
from transecta.detection.distances import Window
from transecta.detection.goodness import GoodnessOfFit, goodness_of_fit
from transecta.detection.methods import detection_methods
from transecta.detection.model import FittedModel
from transecta.detection.optimiser import CONSTRAINED
from transecta.detection.replicates import ReplicateFits, fit_replicates
from transecta.detection.rivals import Rival, probability_across, rivals_of
from transecta.detection.settings import Candidate, Criterion, Detection
from transecta.detection.summary import DetectionSummary, ModelRow
from transecta.detection.truncation import gof_cutpoints
from transecta.errors import InputError
from transecta.estimates import Estimate
from transecta.formula.design import INTERCEPT
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.ranking import akaike_weights
from transecta.resampling import Resamples
from transecta.segments import Segments
from transecta.survey import Survey
from transecta.tables import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class DetectionFit:
    """The detection function chosen for a survey. Arrays are in metres, and `summary` in the survey's units."""

    survey: Survey
    """The survey with only the sightings that were kept, and all of its effort."""
    kept: Bools
    """Which of the given survey's sightings those are."""
    n_without_distance: int
    """How many were left out for having no distance."""
    detection: Detection
    """The settings."""
    models: tuple[FittedModel, ...]
    """Every candidate, best first."""
    overdispersion: float
    """The ĉ of QAIC; otherwise 1."""
    confidence_level: float
    """The level of the intervals in `summary`."""
    notes: tuple[Notice, ...] = ()
    """What was chosen for the analyst, beyond the model."""

    @property
    def model(self) -> FittedModel:
        """The chosen model, which gives probabilities, effective widths, their gradients and the covariance."""
        return self.models[0]

    @property
    def window(self) -> Window:
        """The truncation distances and bins."""
        return self.model.window

    @property
    def covered_area(self) -> Floats:
        """For each transect, in m²: 2(w − left)·length·visits, or π(w² − left²)·visits."""
        return self.window.covered[0] * self._sides * self.survey.transects.effort

    @property
    def reported(self) -> Self:
        """The detection function that results describe: this one."""
        return self

    @property
    def most_resamples(self) -> int:
        """How many resamples to refit at once. On uneven ground each holds the ground of every stratum and profile."""
        ground = 1 + len(self.survey.strata) // 20 + len(self.model.data.design) // 5
        return 2000 if self.window.availability is None else max(250 // ground, 1)

    @cached_property
    def varies_by_sighting(self) -> bool:
        """Whether the chosen model has a covariate that is not a column of the transects or strata."""
        survey = self.survey
        for name in self.model.covariates:
            try:
                inherited = survey.transect_column(name).to_numpy()[survey.sightings.transect]
            except InputError:
                return True
            if not np.array_equal(inherited, survey.sighting_column(name).to_numpy()):
                return True
        return False

    @cached_property
    def alone(self) -> tuple[Self, ...]:
        """For each distinct candidate that could be fitted, best first, the fit as if it had been the only one."""
        if len(self.models) == 1:
            return (self,)
        distinct = {model.name: model for model in self.models[::-1] if not model.failure}
        return tuple(replace(self, models=(distinct[name],)) for name in self._support)

    def across_models(self, correct: Callable[[Self], Correction]) -> Correction:
        """What `correct` makes of the chosen model, with the doubt or the average that the settings ask for."""
        uncertainty = self.detection.uncertainty
        if uncertainty == "ignore" or len(self.alone) == 1:
            return correct(self.alone[0])
        support = [weight for _, weight in self._support.values()]
        return across_models([correct(one) for one in self.alone], support, uncertainty == "average")

    @cached_property
    def correction(self) -> Correction:
        """Weights of 1/p on the covered areas."""
        return self.across_models(lambda one: one.corrected(one.covered_area, *one.model.probability()))

    def each_model(self) -> dict[str, Correction]:
        """The correction by each candidate alone, the chosen one first."""
        return {one.model.name: one.correction for one in self.alone}

    def corrected(self, area: Floats, p: Floats, gradient: Floats) -> Correction:
        """Weights of 1/p on other areas, where p comes from the chosen curve on other ground."""
        model, distance = self.model, self.survey.sightings.distance
        g = model.curve(distance, model.data.profile)[0]
        seen = Correction(area=area, weight=np.ones(len(p)), g=g, covariance=model.covariance, df=model.df)
        return seen.over(p, gradient)

    def effective_area(self) -> tuple[Floats, Floats]:
        """For each transect by the chosen model, in m², and its gradient.

        Where detection varies by sighting, every transect has the mean probability of detection, n/Σ(1/p).
        """
        if self.varies_by_sighting:
            own = self.alone[0].correction
            area = self.covered_area / own.weight.mean()
            return area, -np.outer(area, np.sum(np.asarray(own.weight_gradient), axis=0) / own.weight.sum())
        design = self.model.data.coding.design(self.survey.transect_column, len(self.survey.transects))
        values, gradients = self.model.effective(design)
        effort = self._sides * self.survey.transects.effort
        return values * effort, gradients * effort[:, None]

    def on_segments(self, segments: Segments, progress: Progress = silent) -> Correction:
        """Effective areas with weights of 1, or covered areas with 1/p where detection varies by sighting."""
        share = segments.share
        if self.varies_by_sighting:
            return replace(self.correction, area=self.correction.area[segments.transect] * share)

        def effective(one: Self) -> Correction:
            area, gradient = (part[segments.transect] for part in one.effective_area())
            return one.correction.on_effective_areas(area * share, gradient * share[:, None])

        return self.across_models(effective)

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The correction of each resample from a fit of its own, and each model's name."""
        refits = self.fit_resamples(resamples.sightings, resamples.replicate, len(resamples), choose_model)
        return refits.correction(self.covered_area[resamples.transects.ravel()]), refits.names

    def fit_resamples(
        self, sightings: Ints, replicate: Ints, replicates: int, choose_model: bool, window: Window | None = None
    ) -> ReplicateFits:
        """Fit the chosen model, or choose again, in resamples that hold these of the kept `sightings`.

        An average over models is taken afresh in each resample. Without `choose_model` they keep their terms.
        """
        average = self.detection.uncertainty == "average"
        models = [one.model for one in self.alone[: None if average else 1]]
        if choose_model:
            models = [model for model in self.models if not model.data.fault]
        return fit_replicates(
            window or self.window,
            self.survey.sightings.distance[sightings],
            replicate,
            replicates,
            [model.data.candidate if choose_model else model.candidate for model in models],
            coded=[(model.data.coding, (model.data.design, model.data.profile[sightings])) for model in models],
            criterion=self.detection.criterion,
            overdispersion=self.overdispersion,
            uncertainty="average" if average else "ignore",
        )

    @property
    def parameters_and_aic(self) -> tuple[int, float]:
        """Those of the summary, without the work of its tests."""
        if self.detection.observers:
            return self.summary.n_parameters, self.summary.aic
        return self.model.n_parameters, self._score(self.model, "aic")

    @cached_property
    def summary(self) -> DetectionSummary:
        """The `detection` block of a summary."""
        model, metres, level = self.model, self.survey.units.distance_metres, self.confidence_level
        candidate, window, gof = model.candidate, self.window, self._chosen_gof
        p, coefficients = reported.mean_probability(model, level), reported.coefficients(model, metres, level)
        return DetectionSummary(
            model=model.name,
            key=candidate.key,
            adjustment=candidate.adjustment,
            orders=candidate.series_orders,
            covariates=candidate.covariates,
            n=len(self.survey.sightings),
            n_left_out=int(np.sum(~self.kept)),
            truncation=float(f"{window.truncation / metres:.12g}"),
            left_truncation=float(f"{window.left_truncation / metres:.12g}"),
            cutpoints=gof.chi_square.cutpoints if window.bins else None,
            n_parameters=model.n_parameters,
            log_likelihood=self._log_likelihood(model),
            aic=self._score(model, "aic"),
            criterion=self.detection.criterion,
            model_uncertainty=self.detection.uncertainty if len(self.alone) > 1 else "ignore",
            overdispersion=self.overdispersion if self.detection.criterion == "qaic" else None,
            p=p,
            effective_distance=reported.effective_distance(model, p, metres),
            scale=None if candidate.covariates else reported.exponential(coefficients.get(INTERCEPT)),
            shape=reported.exponential(coefficients.get("log(shape)")),
            coefficients=coefficients,
            constrained=bool(model.fits.status[0] == CONSTRAINED),
            gof=gof,
            models=self._rows,
            effective_distance_across_models=self._effective_across_models,
        )

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """What should be known before relying on it."""
        distance = self.survey.sightings.distance / self.survey.units.distance_metres
        found = [*self.notes, *choice_warnings(self.detection, self.summary, self._rivals)]
        found += curve_warnings(self.model, self.detection, self.summary, distance)
        if (seen := self.survey.sightings.seen) is not None and (seen == 1).any(axis=0).all():
            found.append(unused_observers())
        return (*found, *lost_warnings(self.n_without_distance))

    @property
    def methods(self) -> Methods:
        """A few sentences on what was fitted and chosen."""
        return detection_methods(self.survey, self.summary, self._candidates if self.detection.chooses else ())

    def models_table(self) -> Table:
        """The ranking of the candidates."""
        return reported.models_table(self.summary, self.survey.units.distance)

    @property
    def _candidates(self) -> tuple[Candidate, ...]:
        return self.detection.models

    @property
    def _sides(self) -> int:
        return 2 if self.survey.transect_type == "line" else 1

    def _gof(self, model: FittedModel) -> GoodnessOfFit:
        metres, n = self.survey.units.distance_metres, len(self.survey.sightings)
        return goodness_of_fit(model, gof_cutpoints(self.window, self.detection, metres, n), metres)

    def _log_likelihood(self, model: FittedModel) -> float:
        exact = self.window.cutpoints is None and self.window.availability is None
        shift = exact * len(self.survey.sightings) * math.log(self.survey.units.distance_metres)
        return float(model.fits.log_likelihood[0]) + shift

    def _score(self, model: FittedModel, criterion: Criterion) -> float:
        shift = 2 * (self._log_likelihood(model) - model.fits.log_likelihood[0])
        divisor = self.overdispersion if criterion == "qaic" else 1.0
        return float(model.fits.score(criterion, self.overdispersion)[0] - shift / divisor)

    @cached_property
    def _support(self) -> dict[str, tuple[float, float]]:
        """Δ and the Akaike weight of each distinct model."""
        scores = {one.name: self._score(one, self.detection.criterion) for one in self.models if not one.failure}
        delta, weight = akaike_weights(list(scores.values()))
        return dict(
            zip(scores, zip(np.maximum(delta - delta[0], 0).tolist(), weight.tolist(), strict=True), strict=True)
        )

    @cached_property
    def _chosen_gof(self) -> GoodnessOfFit:
        return self._gof(self.model)

    @cached_property
    def _rows(self) -> tuple[ModelRow, ...]:
        return tuple(map(self._row, self.models))

    @property
    def _rivals(self) -> list[Rival]:
        return rivals_of(self.models, self._rows)

    @property
    def _effective_across_models(self) -> Estimate | None:
        if self.detection.uncertainty == "ignore" or len(self.alone) == 1:
            return None
        p = probability_across(self._rivals, self.detection.uncertainty == "average", self.confidence_level)
        return reported.effective_distance(self.model, p, self.survey.units.distance_metres)

    def _row(self, model: FittedModel) -> ModelRow:
        if model.failure:
            return ModelRow(model=model.name, failure=model.failure)
        gof = self._chosen_gof if model is self.model else self._gof(model)
        p = reported.mean_probability(model, self.confidence_level)
        delta, weight = self._support[model.name]
        return ModelRow(
            model=model.name,
            chosen=model is self.model,
            n_parameters=model.n_parameters,
            log_likelihood=self._log_likelihood(model),
            aic=self._score(model, "aic"),
            aicc=self._score(model, "aicc") if model.df > 1 else None,
            qaic=self._score(model, "qaic") if self.detection.criterion == "qaic" else None,
            delta=delta,
            weight=weight,
            p=p.estimate,
            p_cv=p.cv,
            effective_distance=reported.effective_distance(model, p, self.survey.units.distance_metres),
            gof_p_value=(gof.cramer_von_mises or gof.chi_square).p_value,
        )
