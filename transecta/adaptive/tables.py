"""The results of an adaptive survey as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from transecta.abundance import tables
from transecta.adaptive.analysis import AdaptiveAbundance
from transecta.adaptive.layouts import circles
from transecta.estimates import estimates_table
from transecta.tables import Table


def adaptive_table(result: AdaptiveAbundance) -> Table:
    """Every density and abundance of the chosen estimator, and g(0)."""
    rows = list(tables.estimate_rows(result.fit.records.survey, result, result.bootstrap))
    if result.overlap is not None:
        rows.append((dict.fromkeys(rows[0][0], "") | {"quantity": "g(0)", "unit": "probability"}, result.overlap.g0))
    return estimates_table(rows)


def lines_table(result: AdaptiveAbundance) -> Table:
    """Each transect's effort, point counts, sightings and density."""
    fit, survey = result.fit, result.fit.records.survey
    table = tables.transects_table(fit, result.estimation, result)
    data = table.data.assign(
        point_counts=fit.records.points.astype(int),
        length_walked=fit.counts.walked / survey.units.effort_metres,
        sightings_from_points=np.bincount(survey.sightings.transect[fit.records.from_point], minlength=len(table)),
    )
    return replace(table, data=data, units={**table.units, "length_walked": table.units["effort"]})


def adaptive_sightings_table(result: AdaptiveAbundance) -> Table:
    """The sightings that were kept, each with how it was made."""
    records = result.fit.records
    table = tables.sightings_table(records.survey, result.fit.probability)
    made = pd.array(np.where(records.from_point, "point count", "line"), "str")
    return replace(table, data=table.data.assign(seen_from=made))


def circles_table(result: AdaptiveAbundance) -> Table | None:
    """The ground of the point counts that had sightings; None unless `along` places them on drawn lines."""
    records = result.fit.records
    survey, fitted = records.survey, result.point_detection
    reach = records.radius or (fitted.window.truncation if fitted else 0.0)
    sightings, lines = survey.sightings, survey.transects.geometry
    along = sightings.measures.get("along", np.full(len(sightings), np.nan))
    rows = np.flatnonzero(records.from_point & np.isfinite(along))
    if lines is None or survey.has_centres_only or not len(rows) or not reach:
        return None
    _, first, count = np.unique(sightings.measures["point_count"][rows], return_index=True, return_counts=True)
    transect, along = sightings.transect[rows[first]], along[rows[first]]
    behind, centre, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[transect], np.maximum(along + step, 0)))
        for step in (-reach, 0, reach)
    )
    data = {"transect": pd.array(survey.transects.label[transect], "str"), "sightings": count}
    return Table(pd.DataFrame(data), circles(centre, ahead - behind, reach, records.layout), survey.frame)
