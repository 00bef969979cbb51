"""Fitting the candidates of two observers to a survey and choosing among them."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Floats
from transecta.citations import Methods, paragraph
from transecta.detection import summary as reported
from transecta.detection.correction import Correction
from transecta.detection.diagnostics import choice_warnings, curve_warnings, lost_warnings
from transecta.detection.fitted import DetectionFit
from transecta.detection.goodness import GoodnessOfFit, goodness_of_fit
from transecta.detection.model import FittedModel
from transecta.detection.observers.candidates import NO_KEY, curve_of
from transecta.detection.observers.model import ObserverModel
from transecta.detection.observers.notes import observer_methods, observer_warnings
from transecta.detection.observers.records import ObserverRecords
from transecta.detection.observers.replicates import JointChoice, fit_jointly
from transecta.detection.observers.report import mean_on_line, observer_summary
from transecta.detection.replicates import ReplicateFits, fit_replicates
from transecta.detection.selection import fit_detection, prepare_detection
from transecta.detection.settings import Candidate, Criterion, Detection, Independence
from transecta.detection.summary import DetectionSummary
from transecta.detection.truncation import gof_cutpoints
from transecta.errors import AnalysisError
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.ranking import rank
from transecta.resampling import Resamples
from transecta.survey import Survey

_MAX_BINS = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class ObserverFit(DetectionFit):
    """The model chosen for two observers. Its `survey` holds the sightings that are counted."""

    models: tuple[ObserverModel, ...]
    """Every candidate, best first."""
    records: ObserverRecords
    """The groups that either observer saw."""
    curves: tuple[FittedModel, ...]
    """Each distinct ordinary detection function, best first."""

    @property
    def model(self) -> ObserverModel:
        """The chosen model."""
        return self.models[0]

    @property
    def most_resamples(self) -> int:
        """How many resamples to refit at once."""
        cells = sum(model.joint.recapture.data.design.size * model.joint.p_gradient.shape[1] for model in self.models)
        return min(max(4_000_000 // cells, 1), 2000)

    @cached_property
    def varies_by_sighting(self) -> bool:
        """Whether either part of the chosen model has a covariate that is not a column of the transects or strata."""
        differing = self.survey.sightings.second_attributes
        read = (values.name for values in self.model.joint.recapture.data.values.values())
        return (differing is not None and any(name in differing for name in read)) or super().varies_by_sighting

    def corrected(self, area: Floats, p: Floats, gradient: Floats) -> Correction:
        """Weights of 1/p on these areas."""
        model = self.model
        seen = Correction(area=area, weight=np.ones(len(p)), g=model.joint.g, covariance=model.covariance, df=model.df)
        return seen.over(p, gradient)

    def effective_area(self) -> tuple[Floats, Floats]:
        """For each transect by the chosen model, in m², and its gradient."""
        if self.varies_by_sighting:
            return super().effective_area()
        p, gradient = self.model.probability_for(self.survey.transect_column, len(self.survey.transects))
        return p * self.covered_area, gradient * self.covered_area[:, None]

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The correction of each resample from a fit of its own, and each model's name."""
        average, records, sets = self.detection.uncertainty == "average", self.records, len(resamples)
        candidates = [one.model.candidate for one in self.alone[: None if average else 1]]
        models = [one.model for one in self.alone[: None if average else 1]]
        if choose_model:
            models = [one for one in self.models if not (one.data.fault or one.joint.recapture.data.coding.fault)]
            candidates = [model.joint.candidate for model in models]
        data = {curve_of(candidate): model.data for candidate, model in zip(candidates, models, strict=True)}
        groups, counted = (
            Resamples.on_slots(records.groups, resamples.transects, resamples.present),
            resamples.sightings,
        )

        def fit_curve(candidate: Candidate) -> ReplicateFits:
            own = data[candidate]
            return fit_replicates(
                self.window,
                self.survey.sightings.distance[counted],
                resamples.replicate,
                sets,
                [candidate],
                coded=[(own.coding, (own.design, own.profile[counted]))],
                criterion=self.detection.criterion,
                overdispersion=self.overdispersion,
            )

        fits = fit_jointly(
            candidates,
            lambda terms: records.recaptures[terms].fit(groups.sightings, groups.replicate, sets),
            fit_curve,
            records.rows[counted],
            resamples.replicate,
        )
        choice = JointChoice(fits, np.array([one.score(self.detection.criterion, self.overdispersion) for one in fits]))
        area = self.covered_area[resamples.transects.ravel()]
        return choice.correction(area, "average" if average else "ignore"), choice.names

    @cached_property
    def summary(self) -> DetectionSummary:
        """The `detection` block of a summary. The key, its coefficients and `gof` describe the distances."""
        model, level, plain = self.model, self.confidence_level, self._plain.summary
        p, gof = reported.mean_probability(model, level), self._chosen_gof
        return replace(
            plain,
            model=model.name,
            key=None if model.is_full else plain.key,
            n_parameters=model.n_parameters,
            log_likelihood=self._log_likelihood(model),
            aic=self._score(model, "aic"),
            model_uncertainty=self.detection.uncertainty if len(self.alone) > 1 else "ignore",
            p=p,
            effective_distance=reported.effective_distance(model, p, self.survey.units.distance_metres),
            gof=gof,
            models=self._rows,
            effective_distance_across_models=self._effective_across_models,
            g0=mean_on_line(model, level),
            observers=observer_summary(model, self._bins, gof.chi_square, self._covered_groups(), level),
        )

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """What should be known before relying on it."""
        model, distance = self.model, self.survey.sightings.distance / self.survey.units.distance_metres
        found = list(choice_warnings(self.detection, self.summary, self._rivals))
        if not model.is_full:
            found += curve_warnings(model.plain, self.detection, self._plain.summary, distance)
        found += observer_warnings(model, self.summary, any(one.is_full for one in self.models))
        return (*found, *self.records.warnings, *lost_warnings(self.n_without_distance))

    @property
    def methods(self) -> Methods:
        """A few sentences on what was fitted and chosen."""
        return paragraph(super().methods, observer_methods(self.summary), cites=["laake-2004"])

    @cached_property
    def _plain(self) -> DetectionFit:
        """The chosen model's ordinary detection function, as a fit of its own."""
        plain = self.model.plain
        own: dict[str, Any] = {
            "models": (plain,),
            "detection": replace(self.records.curves, candidates=(plain.data.candidate,)),
        }
        return DetectionFit(**{part.name: getattr(self, part.name) for part in fields(DetectionFit)} | own)

    @property
    def _candidates(self) -> tuple[Candidate, ...]:
        return self.records.candidates

    @property
    def _bins(self) -> Floats:
        """The limits of the table of who saw what, in metres. By default they are a few round numbers."""
        metres, n, settings = self.survey.units.distance_metres, len(self.records.groups.sightings), self.detection
        if settings.gof_cutpoints is None:
            reach, bins = self.window.truncation / metres, min(max(math.sqrt(n / 2), 2), _MAX_BINS)
            steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** math.floor(math.log10(reach / bins))
            limits = steps[np.searchsorted(steps, reach / bins * (1 - 1e-9))] * np.arange(_MAX_BINS + 1)
            settings = replace(settings, gof_cutpoints=tuple(limits))
        return gof_cutpoints(self.window, settings, metres, n)

    def _covered_groups(self) -> dict[Independence, float]:
        """By the chosen model, and by its recapture terms under the other assumption."""
        model, found = self.model, {}
        plain = next((one for one in self.curves if not one.failure and one.data.candidate != NO_KEY), None)
        if not model.is_full:
            plain = next(one for one in self.curves if one.data.candidate == NO_KEY)
        others = []
        if plain is not None:
            other = Candidate(
                recapture=model.joint.candidate.recapture, independence="point" if model.is_full else "full"
            )
            others.append(ObserverModel.of(other, model.joint.recapture, plain, model.rows))
        for one in (model, *others):
            if not one.failure:
                found[one.joint.candidate.independence] = float(np.sum(1 / one.joint.p))
        return found

    @cached_property
    def _tests(self) -> dict[object, GoodnessOfFit]:
        return {}

    def _gof(self, model: FittedModel) -> GoodnessOfFit:
        """Candidates that differ only in their recapture terms share the tests of their curve."""
        assert isinstance(model, ObserverModel)
        if not model.is_full and model.fits is self.model.fits:
            return self._plain.summary.gof
        if (key := model if model.is_full else model.fits) not in self._tests:
            metres = self.survey.units.distance_metres
            cutpoints = gof_cutpoints(self.window, self.detection, metres, len(self.survey.sightings))
            test = (
                model.goodness(cutpoints, metres) if model.is_full else goodness_of_fit(model.plain, cutpoints, metres)
            )
            self._tests[key] = test
        return self._tests[key]

    def _log_likelihood(self, model: FittedModel) -> float:
        assert isinstance(model, ObserverModel)
        return super()._log_likelihood(model) + float(model.joint.log_likelihood[0] - model.fits.log_likelihood[0])

    def _score(self, model: FittedModel, criterion: Criterion) -> float:
        assert isinstance(model, ObserverModel)
        shift = 2 * (self._log_likelihood(model) - model.joint.log_likelihood[0])
        divisor = self.overdispersion if criterion == "qaic" else 1.0
        return float(model.joint.score(criterion, self.overdispersion)[0] - shift / divisor)


def fit_observers(
    survey: Survey, detection: Detection, *, confidence_level: float = 0.95, progress: Progress = silent
) -> ObserverFit:
    """Fit both parts of every candidate, and rank the candidates by the criterion of the two together.

    Parameters
    ----------
    survey
        A survey that was read with the roles `observer` and `detected`, or `detected_1` and `detected_2`.
    detection
        The settings. `observers` must say how the two worked.
    confidence_level
        The level of the intervals in the summary.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    ObserverFit
        The chosen model. Its `summary` has g(0) as `g0`, and who saw what under `observers`.

    References
    ----------
    Laake, J. L. and Borchers, D. L. (2004). Methods for incomplete detection at distance zero. In Advanced Distance
    Sampling, 108–189. Oxford University Press.

    Burt, M. L., Borchers, D. L., Jenkins, K. J. and Marques, T. A. (2014). Using mark-recapture distance sampling
    methods on line transect surveys. Methods in Ecology and Evolution 5, 1180–1191.
    """
    records = ObserverRecords.of(survey, detection)
    records.require_information()
    curves = fit_detection(
        survey.with_sightings(records.counted), records.curves, confidence_level=confidence_level, progress=progress
    )
    plain, n = {model.data.candidate: model for model in curves.models}, len(records.sighted.distance)
    recaptures = {terms: data.fit(np.arange(n), np.zeros(n, np.int64), 1) for terms, data in records.recaptures.items()}
    models = [
        ObserverModel.of(one, recaptures[one.recapture or ()], plain[curve_of(one)], records.rows)
        for one in records.candidates
    ]
    if all(model.failure for model in models):
        reasons = " ".join(f"{model.name}: {model.failure}" for model in models[:5])
        raise AnalysisError(
            f"No model could be fitted to the two observers' {n} groups. {reasons} Try a simpler one.",
            code="not-estimable",
        )
    criterion, overdispersion = detection.criterion, curves.overdispersion
    order = rank([math.inf if one.failure else one.joint.score(criterion, overdispersion)[0] for one in models])
    kept = records.counted.copy()
    kept[records.counted] = curves.kept
    return ObserverFit(
        survey=curves.survey,
        kept=kept,
        n_without_distance=curves.n_without_distance,
        detection=detection,
        models=tuple(models[at] for at in order),
        overdispersion=overdispersion,
        confidence_level=confidence_level,
        records=records,
        curves=curves.models,
    )


def check_observers(survey: Survey, detection: Detection) -> Survey:
    """Refuse what can be refused without fitting. Returns the survey with the sightings that would be counted."""
    records = ObserverRecords.of(survey, detection)
    return prepare_detection(survey.with_sightings(records.counted), records.curves)[0]
