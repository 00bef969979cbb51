"""What the latent field chooses where the analyst did not: segments, a formula, and values at the edge of a raster."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
import shapely

from transecta.covariates.attachment import Covariate, Places
from transecta.covariates.over_time import CovariateOverTime
from transecta.geometry.grid import default_cell_size
from transecta.progress import Progress, silent
from transecta.segments import SegmentSettings, line_lengths
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.settings import formula_name

_SEGMENTS_ACROSS = 50
"""About this many default segments would span the survey."""
_SAMPLED_SEGMENTS = 2000
_BASIS = 10
_EDGE = np.array([(row, column) for row in range(-2, 3) for column in range(-2, 3)])


def with_latent_defaults(inputs: SurfaceInputs) -> SurfaceInputs:
    """The inputs of any other model are returned as they are."""
    settings = inputs.settings
    if not settings.is_latent:
        return inputs
    if settings.missing_covariates == "refuse":
        inputs = replace(inputs, covariates=[EdgeFilled.of(one) for one in inputs.covariates])
    if settings.segments is None and (cut := _default_segments(inputs)):
        inputs = replace(inputs, settings=replace(settings, segments=cut))
    if settings.formula is None and not settings.candidates and inputs.covariates:
        centres = inputs.segments.centres
        places = Places(centres[:: 1 + len(centres) // _SAMPLED_SEGMENTS], inputs.frame)
        formula = " + ".join(_term(one, one.values(places)) for one in inputs.covariates)
        inputs = replace(inputs, settings=replace(inputs.settings, formula=formula), formula_was_filled_in=True)
    return inputs


def _term(covariate: Covariate, values: pd.Series) -> str:
    """A smooth has shrinkage, so that a covariate without effect drops out of the model."""
    name, distinct = formula_name(covariate.name), values.nunique()
    if not pd.api.types.is_numeric_dtype(values):
        return name
    if covariate.method == "area-majority":
        return f"factor({name})"
    if distinct < 4:
        return name
    size = "" if distinct >= 2 * _BASIS else f"k={max(3, distinct // 2)}, "
    return f"s({name}, {size}bs='ts')"


def _default_segments(inputs: SurfaceInputs) -> SegmentSettings | None:
    """Long lines are cut, if the sightings have the positions that this needs."""
    shapes, position = inputs.segments.geometry, inputs.survey.sightings.position
    if position is None or not np.isfinite(position).all():
        return None
    diameter = 2 * float(shapely.minimum_bounding_radius(shapely.geometrycollections(shapes).convex_hull))
    lengths = line_lengths(shapes)
    if not lengths.any() or lengths @ lengths / lengths.sum() < 4 * diameter / _SEGMENTS_ACROSS:
        return None
    return SegmentSettings(length=default_cell_size(diameter**2), equal=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeFilled(Covariate):
    """A raster covariate that reaches two of its cells beyond its data, as one that was clipped to the region must."""

    @classmethod
    def of(cls, covariate: Covariate) -> Covariate:
        """Covariates that are not read from a raster stay as they are."""
        if isinstance(covariate, CovariateOverTime):
            return covariate.read_by(cls.of)
        if covariate.layer.kind != "raster":
            return covariate
        return cls(**{field.name: getattr(covariate, field.name) for field in fields(Covariate)})

    def values(self, places: Places, progress: Progress = silent) -> pd.Series:
        """A place without a value takes that of the nearest cell that has one."""
        found, raster = super().values(places, progress).to_numpy(float, copy=True), self.layer.raster()
        lacking = np.flatnonzero(np.isnan(found))
        at = np.column_stack(raster.locate(places.centres[lacking, 0], places.centres[lacking, 1], places.frame))
        lacking, at = lacking[(near := (np.abs(at) < 1e9).all(axis=1))], at[near]
        cells = np.floor(at).astype(int)[:, None] + _EDGE
        inside = ((cells >= 0) & (cells < raster.values.shape)).all(axis=2)
        values = np.where(inside, raster.values[*(cells * inside[:, :, None]).transpose(2, 0, 1)], np.nan)
        distances = np.where(np.isnan(values), np.inf, np.square(cells + 0.5 - at[:, None]).sum(axis=2))
        found[lacking] = values[np.arange(len(at)), distances.argmin(axis=1)]
        return pd.Series(found)

    def count_filled(self, places: Places) -> int:
        """How many of the places have no value under their centre."""
        x, y = places.centres.T
        return int(np.isnan(self.layer.raster().sample(x, y, places.frame)).sum())
