"""Density per unit of the ground's own surface, which is larger than its image on the map."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Amount, DesignEstimates
from transecta.estimates import Estimate
from transecta.terrain.fit import TerrainFit

MeasuredOver = Literal["region", "strips"]


@dataclass(frozen=True, kw_only=True)
class SurfaceDensity:
    """The surface of a stratum or of the whole, and the animals on it."""

    surface_ratio: float
    """Surface area over map area, by the triangles of Jenness (2004)."""
    measured_over: MeasuredOver
    """`region` where the survey has polygons that the elevation model covers; otherwise `strips`, a sample of it."""
    surface_area: float | None
    """In the area unit; null where the map area is unknown."""
    individuals: Estimate
    """Individuals per unit of surface area."""
    groups: Estimate
    """Groups per unit of surface area."""


@dataclass(frozen=True, kw_only=True)
class SurfaceDensities:
    """Density per surface area, overall and by stratum. Abundance is the same on the map and on the surface."""

    total: SurfaceDensity
    """Over all strata that have effort."""
    strata: dict[str, SurfaceDensity]
    """The densities of each stratum that has effort."""


def surface_densities(fit: TerrainFit, plan: EstimationPlan, estimates: DesignEstimates) -> SurfaceDensities:
    """Each density divided by the ratio of surface area to map area."""
    labels, seen = plan.survey.strata.label, estimates.encounters
    ratios = {h: _ratio(fit, h) for h, label in enumerate(labels) if label in seen.strata}
    covered = np.array([[seen.strata[label].covered_area if h in ratios else 0.0 for h, label in enumerate(labels)]])
    overall = np.average([ratio for ratio, _ in ratios.values()], weights=plan.weights(covered)[0, list(ratios)])
    over: MeasuredOver = "region" if all(where == "region" for _, where in ratios.values()) else "strips"
    strata = {}
    for h, (ratio, where) in ratios.items():
        amounts = estimates.individuals.strata[labels[h]], estimates.groups.strata[labels[h]]
        strata[labels[h]] = _density(ratio, where, seen.strata[labels[h]].area, *amounts)
    total = _density(float(overall), over, seen.total.area, estimates.individuals.total, estimates.groups.total)
    return SurfaceDensities(total=total, strata=strata)


def _density(ratio: float, over: MeasuredOver, area: float | None, animals: Amount, groups: Amount) -> SurfaceDensity:
    return SurfaceDensity(
        surface_ratio=ratio,
        measured_over=over,
        surface_area=None if area is None else area * ratio,
        individuals=animals.density.scaled(1 / ratio),
        groups=groups.density.scaled(1 / ratio),
    )


def _ratio(fit: TerrainFit, stratum: int) -> tuple[float, MeasuredOver]:
    survey, reach = fit.survey, fit.reported.window.truncation
    region = None if survey.strata.geometry is None else survey.strata.geometry[stratum]
    if region is not None and np.isfinite(ratio := fit.ground.surface_ratio(region)):
        return ratio, "region"
    assert survey.transects.geometry is not None
    own = survey.transects.geometry[survey.transects.stratum == stratum]
    stations = shapely.get_coordinates(shapely.segmentize(shapely.simplify(own, reach / 4), reach / 2))
    stations = stations[:: len(stations) // 1000 + 1]
    # A sunflower of places that fill a circle evenly, around each station.
    turn, out = np.arange(32) * np.pi * (3 - np.sqrt(5)), reach * np.sqrt((np.arange(32) + 0.5) / 32)
    around = stations[:, None] + out[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    return float(np.nanmean(fit.ground.surface_ratios(np.vstack([stations[:1], *around])))), "strips"
