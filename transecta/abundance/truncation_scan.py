"""How the estimate moves with the truncation distance."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated

import numpy as np
import pandas as pd
from annotated_types import Gt, Len

from transecta.abundance.design import design_estimates
from transecta.abundance.settings import Estimation
from transecta.detection.dispatch import fit_survey
from transecta.detection.division import divide
from transecta.detection.settings import Detection, OwnDetection
from transecta.detection.target import Target
from transecta.errors import InputError, TransectaError
from transecta.estimates import Estimate, interval_columns
from transecta.progress import Progress, silent
from transecta.survey import Survey
from transecta.tables import Table, unknown_value

_LEFT_OUT = (0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05, 0.025, 0.0)
"""The shares of the sightings that the default truncation distances leave out."""


@dataclass(frozen=True, kw_only=True)
class TruncationScan:
    """The same analysis at several truncation distances, to see whether the estimate depends on that choice."""

    truncations: Annotated[tuple[Annotated[float, Gt(0)], ...], Len(1, 30)] | None = None
    """The distances to try, in the survey's distance unit. By default they leave out from none to half of the
    sightings, or are the limits of the bins."""
    function: str | None = None
    """With `detection.by`: the value whose truncation is varied, while the others keep theirs. It is needed unless
    all the functions share one `truncation` or `cutpoints`."""


@dataclass(frozen=True, kw_only=True)
class AtTruncation:
    """The analysis at one truncation distance. Where it failed, `failure` says why and the rest is null."""

    truncation: float
    """The distance, in the survey's distance unit."""
    n: int | None = None
    """The sightings that were counted."""
    model: str | None = None
    """The detection function that was chosen."""
    density: Estimate | None = None
    """The overall density of individuals."""
    abundance: Estimate | None = None
    """Their abundance; null where the area is unknown."""
    failure: str | None = None
    """Why there is no estimate."""


def check_scan(detection: Detection, scan: TruncationScan) -> None:
    """Refuse a scan that no single distance describes."""
    field = "truncation_scan.function"
    if detection.by is None and scan.function is not None:
        raise InputError(
            "There is only one detection function.",
            "Leave it out, or set `detection.by`.",
            field=field,
            code="settings-conflict",
        )
    own = any(one.truncation or one.truncation_percent or one.cutpoints for one in (detection.each or {}).values())
    if detection.by and scan.function is None and (own or not (detection.truncation or detection.cutpoints)):
        raise InputError(
            "The detection functions have truncation distances of their own, so there is no one distance to scan.",
            f"Set it to the value of '{detection.by}' whose truncation is to vary, or give them all one `truncation`.",
            field=field,
            code="setting-missing",
        )


def scan_truncation(
    survey: Survey,
    detection: Detection,
    target: Target,
    estimation: Estimation,
    scan: TruncationScan,
    level: float,
    progress: Progress = silent,
) -> tuple[AtTruncation, ...]:
    """Estimate afresh at each distance, choosing among the candidates again. `survey` is filtered but not truncated."""
    check_scan(detection, scan)
    varied = _varied(survey, detection, scan.function)
    truncations, rows = sorted(set(scan.truncations or _usual(*varied))), []
    for done, truncation in enumerate(truncations):
        progress(done / len(truncations), f"Trying the truncation {truncation:g}")
        try:
            settings = _truncated(detection, scan.function, truncation)
            fitted = target.of(fit_survey(survey, settings, confidence_level=level))
            found = design_estimates(
                fitted.survey, fitted.correction, replace(estimation, by=()), confidence_level=level
            )
        except TransectaError as error:
            rows.append(AtTruncation(truncation=truncation, failure=str(error)))
            continue
        total, n, model = found.individuals.total, found.encounters.total.n, next(iter(fitted.each_model()))
        rows.append(
            AtTruncation(truncation=truncation, n=n, model=model, density=total.density, abundance=total.abundance)
        )
    return tuple(rows)


def scan_table(survey: Survey, rows: Sequence[AtTruncation]) -> Table:
    """One row for each truncation distance."""
    data = pd.DataFrame(
        {"truncation": row.truncation, "sightings": row.n, "model": row.model}
        | interval_columns("density", row.density)
        | interval_columns("abundance", row.abundance)
        | {"cv": row.density and row.density.cv, "failure": row.failure}
        for row in rows
    )
    types = dict.fromkeys(data.columns, float) | {"sightings": "Int64", "model": "str", "failure": "str"}
    data, names = data.astype(types).dropna(axis="columns", how="all"), survey.unit_names()
    units = {name: names["density"] for name in data if name.startswith("density")}
    return Table(data, units=units | {"truncation": names["distance"]})


def _varied(survey: Survey, detection: Detection, function: str | None) -> tuple[Survey, Detection]:
    """The sightings and settings whose truncation is varied."""
    if function is None:
        return survey, detection
    parts = {part.value: part for part in divide(survey, detection)}
    if function not in parts:
        raise unknown_value(detection.by, function, parts, "truncation_scan.function")
    return parts[function].survey, parts[function].detection


def _truncated(detection: Detection, function: str | None, truncation: float) -> Detection:
    if function is None:
        return replace(detection, truncation=truncation, truncation_percent=None)
    # An entry of `each` does not inherit every outer setting, so all of them are written into it.
    settings = replace(detection.of(function), truncation=truncation, truncation_percent=None)
    own = OwnDetection(**{one.name: getattr(settings, one.name) for one in fields(OwnDetection)})
    return replace(detection, each={**(detection.each or {}), function: own})


def _usual(survey: Survey, detection: Detection) -> list[float]:
    metres, bands = survey.units.distance_metres, survey.sightings.bands
    if detection.cutpoints or (bands is not None and np.isfinite(bands).any()):
        limits = np.unique(detection.cutpoints or np.asarray(bands) / metres)
        limits = limits[np.isfinite(limits) & (limits >= detection.left_truncation)]
        return [float(f"{limit:.12g}") for limit in limits[min(3, len(limits) - 1) :][-30:]]
    distance = survey.sightings.distance / metres
    distance = distance[distance > detection.left_truncation]
    given = [detection.truncation] if detection.truncation else []
    if not len(distance):
        return given
    reach = np.quantile(distance, 1 - np.array(_LEFT_OUT))
    # Rounded up to three digits, so that the last still holds the farthest sighting.
    step = 10 ** (np.floor(np.log10(reach)) - 2)
    rounded = [float(f"{value:.3g}") for value in np.ceil(reach / step - 1e-9) * step]
    return rounded + given
