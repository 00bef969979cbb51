"""Results on uneven ground as tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.abundance import tables
from transecta.estimates import Estimate, estimates_table
from transecta.progress import Progress, silent
from transecta.tables import Table
from transecta.terrain.analysis import TerrainAbundance
from transecta.terrain.coverage import outlines
from transecta.terrain.fit import TerrainFit

Row = tuple[dict[str, str], Estimate | None]


def terrain_table(result: TerrainAbundance) -> Table:
    """Every density and abundance of the chosen estimator, those per surface area last."""
    rows = list(tables.estimate_rows(result.detection.survey, result, result.bootstrap))
    return estimates_table([*rows, *_surface_rows(result, rows)])


def strips_table(fit: TerrainFit, *, progress: Progress = silent) -> Table:
    """For each transect, the ground within the slant truncation distance and in view, and its areas in one visit."""
    survey, coverage = fit.survey, fit.coverage
    transects, units, names = survey.transects, survey.units, survey.unit_names()
    assert transects.geometry is not None
    data = pd.DataFrame(
        {
            "stratum": pd.array(survey.strata.label[transects.stratum], "str"),
            "transect": pd.array(transects.label, "str"),
            "covered_area": coverage.area.sum(axis=1) / units.area_square_metres,
            "effective_area": fit.available.weights @ fit.mean_curve[0] / fit.passes / units.area_square_metres,
            "share_of_flat": coverage.area.sum(axis=1) / coverage.flat,
            "share_hidden": np.maximum(1 - coverage.area.sum(axis=1) / coverage.sides.sum(axis=1), 0).round(12),
        }
    )
    if transects.visit is not None:
        data.insert(2, "visit", pd.array(transects.visit, "str"))
    if survey.transect_type == "line":
        data[["left_width", "right_width"]] = fit.widths / units.distance_metres
    shapes = outlines(fit.ground, transects.geometry, fit.reported.window.truncation, progress=progress)
    unit_of = {
        name: names["area" if name.endswith("area") else "distance"]
        for name in data
        if name.endswith(("area", "width"))
    }
    return Table(data, shapes, survey.frame, unit_of)


def terrain_sightings_table(result: TerrainAbundance) -> Table:
    """The sightings that were kept, with their distances on the map and, given an elevation model, along the slope."""
    fits, slant = result.fits, result.fits.slant
    table = tables.sightings_table(fits.survey, 1 / fits.correction.weight)
    if slant is None:
        return table
    metres = fits.survey.units.distance_metres
    data = table.data.assign(distance=slant.map_distance / metres)
    data.insert(data.columns.get_loc("size"), "slant_distance", slant.survey.sightings.distance / metres)
    return replace(table, data=data, units={**table.units, "slant_distance": table.units["distance"]})


def _surface_rows(result: TerrainAbundance, rows: list[Row]) -> Iterator[Row]:
    for labels, estimate in rows:
        if result.surface and estimate and labels["quantity"] == "density" and not labels.get("by"):
            where = (
                result.surface.strata[labels["stratum"]] if labels.get("scope") == "stratum" else result.surface.total
            )
            changed = {"quantity": "density per surface area", "unit": f"{labels['unit']} of surface"}
            yield labels | changed, estimate.scaled(1 / where.surface_ratio)
