"""How the estimate moves with the truncation distance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from annotated_types import Gt, Len

from transecta.abundance.design import design_estimates
from transecta.abundance.settings import Estimation
from transecta.detection.dispatch import fit_survey
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.errors import InputError, TransectaError
from transecta.estimates import Estimate, interval_columns
from transecta.progress import Progress, silent
from transecta.survey import Survey
from transecta.tables import Table

_LEFT_OUT = (0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05, 0.025, 0.0)
"""The shares of the sightings that the default truncation distances leave out."""


@dataclass(frozen=True, kw_only=True)
class TruncationScan:
    """The same analysis at several truncation distances, to see whether the estimate depends on that choice."""

    truncations: Annotated[tuple[Annotated[float, Gt(0)], ...], Len(1, 30)] | None = None
    """The distances to try, in the survey's distance unit. By default they leave out from none to half of the
    sightings, or are the limits of the bins."""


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


def check_scan(detection: Detection) -> None:
    """Refuse a scan that no single distance describes."""
    if any(own.truncation or own.truncation_percent or own.cutpoints for own in (detection.each or {}).values()):
        raise InputError(
            "The detection functions have truncation distances of their own, so there is no one distance to scan.",
            "Scan each by itself, with a `filter`.",
            field="truncation_scan",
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
    check_scan(detection)
    truncations, rows = sorted(set(scan.truncations or _usual(survey, detection))), []
    for done, truncation in enumerate(truncations):
        progress(done / len(truncations), f"Trying the truncation {truncation:g}")
        try:
            settings = replace(detection, truncation=truncation, truncation_percent=None)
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


def _usual(survey: Survey, detection: Detection) -> list[float]:
    metres, bands = survey.units.distance_metres, survey.sightings.bands
    if detection.cutpoints or (bands is not None and np.isfinite(bands).any()):
        limits = np.unique(detection.cutpoints or np.asarray(bands) / metres)
        limits = limits[np.isfinite(limits) & (limits >= detection.left_truncation)]
        return [float(f"{limit:.12g}") for limit in limits[min(3, len(limits) - 1) :][-30:]]
    distance = survey.sightings.distance / metres
    reach = np.quantile(distance[distance > detection.left_truncation], 1 - np.array(_LEFT_OUT))
    # Rounded up to three digits, so that the last still holds the farthest sighting.
    step = 10 ** (np.floor(np.log10(reach)) - 2)
    rounded = [float(f"{value:.3g}") for value in np.ceil(reach / step - 1e-9) * step]
    return rounded + ([detection.truncation] if detection.truncation else [])
