"""Fitting the candidates to a survey and choosing among them."""

import math

import numpy as np

from transecta.arrays import Bools
from transecta.detection.cameras import camera_defaults
from transecta.detection.distances import Availability
from transecta.detection.fitted import DetectionFit
from transecta.detection.goodness import chi_square, dispersion
from transecta.detection.model import CandidateData, FittedModel
from transecta.detection.settings import Criterion, Detection
from transecta.detection.truncation import gof_cutpoints, survey_window, within_bands
from transecta.errors import AnalysisError, InputError
from transecta.progress import Progress, silent, within
from transecta.ranking import rank
from transecta.survey import Survey

_MISFIT = 10
"""A model whose χ²/df is this many times the lowest shows its own lack of fit, and not overdispersion."""


def fit_detection(
    survey: Survey,
    detection: Detection | None = None,
    *,
    confidence_level: float = 0.95,
    availability: Availability | None = None,
    progress: Progress = silent,
) -> DetectionFit:
    """Truncate the distances, fit every candidate by maximum likelihood, and rank them.

    A candidate that cannot be fitted is ranked last with its reason. Only if all fail is it an `AnalysisError`.

    Parameters
    ----------
    survey
        The survey, as `read_survey` or `filter_sightings` gives it.
    detection
        The truncation, bins and candidates. By default all distances are used, with the three standard candidates.
    confidence_level
        The level of the intervals in the summary.
    availability
        How much ground lies at each distance, in metres, where that is not as on a plain.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    DetectionFit
        The chosen detection function. Its `summary` has the parameters, the tests of fit and the ranking.

    References
    ----------
    Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. and Thomas, L. (2001).
    Introduction to Distance Sampling. Oxford University Press.

    Marques, F. F. C. and Buckland, S. T. (2003). Incorporating covariates into standard line transect analyses.
    Biometrics 59, 924–935.
    """
    detection, notes = camera_defaults(survey, detection or Detection())
    truncated, kept, prepared = prepare_detection(survey, detection, availability)
    criterion, overdispersion = detection.criterion, detection.overdispersion or 1.0
    if not kept.any() and any(one.key != "uniform" or one.adjustment != "none" for one in detection.models):
        raise AnalysisError(
            "No sighting lies within the truncation distances, so no detection function can be fitted. "
            "Check the truncation, the distance unit and any filter.",
            code="too-few-data",
        )
    if criterion == "qaic" and detection.overdispersion is None:
        overdispersion = _overdispersion(truncated, detection, _fit_all(prepared, "aic", 1.0, progress))
    models = _fit_all(prepared, criterion, overdispersion, progress)
    order = rank([math.inf if one.failure else one.fits.score(criterion, overdispersion)[0] for one in models])
    return DetectionFit(
        survey=truncated,
        kept=kept,
        n_without_distance=int(np.isnan(survey.sightings.distance).sum()),
        detection=detection,
        models=tuple(models[at] for at in order),
        overdispersion=overdispersion,
        confidence_level=confidence_level,
        notes=notes,
    )


def prepare_detection(
    survey: Survey, detection: Detection, availability: Availability | None = None
) -> tuple[Survey, Bools, list[CandidateData]]:
    """The truncated survey, which sightings it keeps, and each candidate's data. This makes every check of input."""
    if detection.by is not None:
        raise InputError(
            "This analysis fits one detection function to all of its sightings.",
            "Make the column a covariate instead. `by` serves abundance and density surfaces on a plain.",
            field="detection.by",
            code="setting-unsuited",
        )
    _check_kind(survey)
    _check_one_observer(detection)
    window = survey_window(survey, camera_defaults(survey, detection)[0], availability)
    survey = within_bands(survey, window)
    kept = window.contains(survey.sightings.distance)
    truncated = survey.with_sightings(kept)
    return truncated, kept, [CandidateData.of(truncated, window, candidate) for candidate in detection.models]


def _check_kind(survey: Survey) -> None:
    sightings = survey.sightings
    if np.isfinite(sightings.measures.get("point_count", np.empty(0))).any():
        raise InputError(
            "The survey mixes sightings from lines with sightings from point counts.",
            "Use the process `adaptive-abundance`.",
            field="survey",
            code="reference-unsuited",
        )
    if len(sightings) and np.isnan(sightings.distance).all():
        if survey.cameras:
            remedy = "Measure the distance from the camera to each animal at each snapshot moment, and upload it again."
            raise InputError(
                "No sighting has a distance, so density cannot be estimated.",
                remedy,
                field="survey",
                code="value-missing",
            )
        slant = "slant_distance" in sightings.measures
        raise InputError(
            "No sighting has a distance on the map.",
            "For slant distances use the process `terrain-abundance`." if slant else "Check the column of distances.",
            field="survey",
            code="value-missing",
        )


def _check_one_observer(detection: Detection) -> None:
    if detection.observers:
        raise InputError(
            "This analysis takes one observer.",
            "Leave `observers` out, or use `abundance` or `density-surface`; in the library, `fit_observers`.",
            field="detection.observers",
            code="setting-unsuited",
        )
    if any(one.recapture is not None or one.independence == "full" for one in detection.models):
        raise InputError(
            "`recapture` and `independence` describe two observers, but `observers` is not set.",
            "Set it to 'independent', 'trial' or 'removal'.",
            field="detection.observers",
            code="setting-missing",
        )


def _fit_all(
    prepared: list[CandidateData], criterion: Criterion, overdispersion: float, progress: Progress
) -> list[FittedModel]:
    models = [
        data.fit(criterion, overdispersion, within(progress, done / len(prepared), (done + 1) / len(prepared)))
        for done, data in enumerate(prepared)
    ]
    if all(model.failure for model in models):
        reasons = " ".join(f"{model.name}: {model.failure}" for model in models[:5])
        raise AnalysisError(
            f"No detection function could be fitted to the {len(prepared[0].row)} sightings. {reasons} "
            "Try a simpler model, another truncation, or bins.",
            code="not-estimable",
        )
    return models


def _overdispersion(survey: Survey, detection: Detection, models: list[FittedModel]) -> float:
    """χ²/df of the model with the most parameters that leaves any degrees of freedom and does not plainly misfit."""
    metres = survey.units.distance_metres
    cutpoints = gof_cutpoints(models[0].window, detection, metres, len(survey.sightings))
    tests = [chi_square(model, cutpoints, metres) for model in models if not model.failure]
    ratios = [(test.df, max(dispersion(test), 1.0)) for test in tests if test.df]
    if not ratios:
        raise AnalysisError(
            "The bins leave no degrees of freedom to estimate overdispersion from. Give `overdispersion` or more bins.",
            code="not-estimable",
        )
    lowest = min(ratio for _, ratio in ratios)
    return min(one for one in ratios if one[1] <= _MISFIT * lowest)[1]
