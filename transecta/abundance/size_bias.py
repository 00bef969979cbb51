"""Large groups are seen from farther away. That must be allowed for once: not twice, and not never."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.special import stdtr

from transecta.abundance.group_size import lognormal_excess
from transecta.abundance.settings import Estimation
from transecta.arrays import Floats
from transecta.detection.covariates import candidate_columns
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import Reported, warnings_of_each
from transecta.detection.settings import Candidate, Detection, with_covariate
from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.tables import match_column

_OBSERVED = {"group_size": "observed", "pool_group_size": None}
_MOST_EXCESS = 1.15


def check_size_treatment(survey: Survey, detection: Detection, estimation: Estimation) -> None:
    """Refuse the mean or the regression of size beside a detection function that depends on size."""
    for candidate in detection.all_models if estimation.group_size != "observed" else ():
        if _uses_size(survey, candidate):
            raise InputError(
                f"'{candidate.name()}' already allows for group size, and the {estimation.group_size} of the sizes "
                "would then overestimate individuals.",
                "Set `group_size` to 'observed', or leave size out of the covariates.",
                field="group_size",
                code="group-size-doubled",
                fix=Fix("Count each group with its observed size", _OBSERVED),
            )


def size_bias_warnings(reported: Reported, estimation: Estimation, *, can_regress: bool = True) -> list[Notice]:
    """For each detection function that does not allow for a clear effect of size."""
    return warnings_of_each(reported, lambda fit: _size_bias(fit, estimation, can_regress))


def _size_bias(fit: DetectionFit, estimation: Estimation, can_regress: bool) -> Iterator[Notice]:
    """A warning where nothing allows for size, and log size falls with g at the 1% level (a one-sided t test)."""
    sightings = fit.survey.sightings
    known = sightings.size > 0
    if known.sum() < 10 or np.ptp(sightings.size[known]) == 0:
        return
    g = np.asarray(fit.correction.g)[known]
    if _uses_size(fit.survey, fit.model.candidate) or np.ptp(g) < 1e-6:
        return
    if estimation.group_size == "regression":
        yield from _not_lognormal(np.log(sightings.size[known]), g)
        return
    r, df = np.corrcoef(g, np.log(sightings.size[known]))[0, 1], known.sum() - 2
    if stdtr(df, r * np.sqrt(df / max(1 - r * r, 1e-12))) > 0.01:
        return
    otherwise = ", or set `group_size` to 'regression'" if can_regress else ""
    sizeless = [one for one in fit.detection.models if one.independence == "point" and not _uses_size(fit.survey, one)]
    models = with_covariate(sizeless, fit.survey.columns.get("size", "size"))
    patch: dict[str, Any] = {
        "detection": {"candidates": list(map(asdict, models)), "model_uncertainty": fit.detection.uncertainty}
    }
    patch |= {} if estimation.group_size == "observed" else _OBSERVED
    yield Notice(
        "size-bias",
        "Groups seen far away are larger than those seen nearby, so small groups were missed more often and "
        f"individuals are overestimated. Make size a covariate of detection{otherwise}.",
        fix=Fix("Make group size a covariate of detection", patch) if known.all() else None,
    )


def _not_lognormal(logs: Floats, g: Floats) -> Iterator[Notice]:
    """The regression comes back from logarithms as if its residuals were normal. Their own mean shows the error."""
    excess = lognormal_excess(logs - np.polyfit(g - g.mean(), logs, 1)[0] * g)
    if not 1 / _MOST_EXCESS < excess < _MOST_EXCESS:
        yield Notice(
            "sizes-not-lognormal",
            "The regression of group size takes the sizes to be log-normal. These are not, which makes the number of "
            f"individuals about {abs(excess - 1):.0%} too {'high' if excess > 1 else 'low'}. Count each group with its "
            "observed size instead, with size as a covariate of detection if large groups are seen from farther.",
        )


def _uses_size(survey: Survey, candidate: Candidate) -> bool:
    variables = candidate_columns(candidate, survey)
    return any(match_column(variables, name) for name in ("size", survey.columns.get("size", "size")))
