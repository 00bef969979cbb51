"""Large groups are seen from farther away. That must be allowed for once: not twice, and not never."""

import numpy as np
from scipy.special import stdtr

from transecta.abundance.settings import Estimation
from transecta.detection.covariates import candidate_columns
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import Reported, about, functions
from transecta.detection.settings import Candidate, Detection
from transecta.errors import InputError
from transecta.survey import Survey
from transecta.tables import match_column


def check_size_treatment(survey: Survey, detection: Detection, estimation: Estimation) -> None:
    """Refuse the mean or the regression of size beside a detection function that depends on size."""
    for candidate in detection.all_models if estimation.group_size != "observed" else ():
        if _uses_size(survey, candidate):
            raise InputError(
                f"'{candidate.name()}' already allows for group size, and the {estimation.group_size} of the sizes "
                "would then overestimate individuals.",
                "Set `group_size` to 'observed', or leave size out of the covariates.",
                field="group_size",
            )


def size_bias_warnings(reported: Reported, estimation: Estimation, *, can_regress: bool = True) -> list[str]:
    """For each detection function that does not allow for a clear effect of size."""
    fits = functions(reported).items()
    return [about(name, text) for name, fit in fits for text in _size_bias(fit, estimation, can_regress)]


def _size_bias(fit: DetectionFit, estimation: Estimation, can_regress: bool) -> list[str]:
    """A warning where nothing allows for size, and log size falls with g at the 1% level (a one-sided t test)."""
    sightings = fit.survey.sightings
    known = sightings.size > 0
    if estimation.group_size == "regression" or known.sum() < 10 or np.ptp(sightings.size[known]) == 0:
        return []
    g = np.asarray(fit.correction.g)[known]
    if _uses_size(fit.survey, fit.model.candidate) or np.ptp(g) < 1e-6:
        return []
    r, df = np.corrcoef(g, np.log(sightings.size[known]))[0, 1], known.sum() - 2
    if stdtr(df, r * np.sqrt(df / max(1 - r * r, 1e-12))) > 0.01:
        return []
    otherwise = ", or set `group_size` to 'regression'" if can_regress else ""
    return [
        "Groups seen far away are larger than those seen nearby, so small groups were missed more often and "
        f"individuals are overestimated. Make size a covariate of detection{otherwise}."
    ]


def _uses_size(survey: Survey, candidate: Candidate) -> bool:
    variables = candidate_columns(candidate, survey)
    return any(match_column(variables, name) for name in ("size", survey.columns.get("size", "size")))
