"""The whole analysis: detection, counts on segments, the count model, the map and its totals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from transecta.abundance.design import Corrected, design_estimates
from transecta.abundance.settings import Estimation
from transecta.abundance.size_bias import size_bias_warnings
from transecta.arrays import Floats
from transecta.covariates import Covariate
from transecta.detection.fit import DetectionFit, fit_detection
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.formula.inference import named_coefficients
from transecta.geometry.grid import Grid
from transecta.geostat.covariance import CovarianceSummary
from transecta.layers import Layer
from transecta.progress import Progress, silent, within
from transecta.surface import notes, tables
from transecta.surface.areas import Zones
from transecta.surface.counts import SegmentCounts, count_segments, effective_half_width
from transecta.surface.effects import effects
from transecta.surface.inputs import SurfaceInputs, require_map, survey_region
from transecta.surface.mapping import Mapped
from transecta.surface.model import CountModel
from transecta.surface.results import CorrelationSummary, DensitySurface, ModelSummary
from transecta.surface.selection import Choice, choose_formula, deviance_explained, term_tests
from transecta.surface.settings import SurfaceSettings
from transecta.surface.spatial import fit_spatial, residual_variogram
from transecta.survey import Survey
from transecta.terrain.elevation import Terrain
from transecta.terrain.fit import TerrainFit, fit_on_terrain


def fit_density_surface(
    survey: Survey,
    detection: Detection | None = None,
    settings: SurfaceSettings | None = None,
    *,
    covariates: Sequence[Covariate] = (),
    cell_size: float | None = None,
    cell_layer: Layer | None = None,
    zones: Zones | None = None,
    terrain: Terrain | None = None,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> DensitySurface:
    """Fit E[nᵢ] = areaᵢ·exp(xᵢ'β) to the counts on segments, and map it.

    The cells are `cell_size` metres wide. They are clipped to the survey's region, or centred on the points of
    `cell_layer`. With `terrain`, the segments' effective areas are those on that ground. `estimation` gives
    multipliers, sampled fractions, and the variance of the design-based estimate.
    """
    frame, region = require_map(survey), survey_region(survey)
    if cell_layer is not None and cell_size is not None:
        x, y = cell_layer.points(frame).T
        grid = Grid.on_points(x, y, cell_size)
    elif cell_layer is None and region is not None:
        grid = Grid.over(region, cell_size)
    else:
        raise InputError("The grid needs a survey with a region, or both `cell_layer` and `cell_size`.")
    study = SurfaceInputs(
        survey=filter_sightings(survey, filter),
        detection=detection or Detection(),
        settings=settings or SurfaceSettings(),
        grid=grid,
        cell_layer=cell_layer,
        covariates=covariates,
        zones=zones,
        terrain=terrain,
        estimation=estimation or Estimation(),
        confidence_level=confidence_level,
    )
    return analyse(study, progress, filter_warnings(survey, filter))


def analyse(study: SurfaceInputs, progress: Progress = silent, warnings: Sequence[str] = ()) -> DensitySurface:
    """Run a study."""
    study.check()
    settings, variables, level = study.settings, study.variables, study.confidence_level
    detection, terrain = _fit_detection(study, within(progress, 0, 0.1))
    plan = study.plan(detection.survey)
    everywhere = count_segments(
        study.segments, detection, terrain, plan, settings.response, within(progress, 0.1, 0.15)
    )
    table = variables.of_segments(study.segments, effective_half_width(detection), within(progress, 0.15, 0.2))
    rows = study.usable_segments(table, variables.names(*variables.formulas))
    rows = rows[everywhere.area[rows] > 0]
    counts, table, xy = everywhere.select(rows), table.iloc[rows].reset_index(drop=True), study.segments.centres[rows]
    if not counts.y.any():
        raise AnalysisError(
            "Nothing was seen on the segments, so there is no density to model. Check the truncation, any filter, and "
            "that the covariates cover the places of the sightings."
        )
    choice = choose_formula(
        variables.formulas, table, counts.y, np.log(counts.area), settings, within(progress, 0.2, 0.25)
    )
    spatial = None
    if settings.correlation:
        spatial = fit_spatial(choice.fit, xy, settings.correlation, within(progress, 0.25, 0.65))
    model = CountModel(choice.design, choice.fit, spatial, counts.errors)
    summary = _summarise(study, model, choice, counts, xy, within(progress, 0.65, 0.7))
    mapped = Mapped.of(study, model, within(progress, 0.7, 1))
    trend, kriged = mapped.amounts(mapped.trend), mapped.amounts(mapped.kriged) if mapped.kriged else None
    corrected = replace(terrain.corrected() if terrain else Corrected.of(detection), survey=plan.survey)
    conventional = design_estimates(corrected, study.estimation, confidence_level=level)
    by_size = settings.response == "individuals"
    found = [
        *warnings,
        *(terrain or detection).warnings,
        *(size_bias_warnings(detection, study.estimation, can_regress=False) if by_size else ()),
        *notes.model_warnings(study, model, summary, counts, xy, int(everywhere.groups.sum() - counts.groups.sum())),
        *notes.map_warnings(mapped, kriged or trend, conventional.individuals),
        *(f"For the design-based estimate: {text}" for text in conventional.warnings),
    ]
    return DensitySurface(
        detection=detection,
        model=summary,
        design_based=conventional.individuals,
        trend=trend,
        kriged=kriged,
        cells=mapped.summary,
        grid=tables.grid_table(mapped),
        segments=tables.segments_table(study, rows, counts, model.trend, table),
        zones=tables.zones_table(mapped, kriged or trend) if study.zones else None,
        zone_covariances=tables.zone_covariances_table(mapped) if study.zones else None,
        effects=effects(model, table, variables.names(model.design.formula), tables.variable_units(study), level),
        warnings=tuple(found),
        methods=f"{(terrain or detection).methods} {notes.surface_methods(study, summary, mapped)} "
        f"For the design-based estimate beside it: {conventional.methods}",
    )


def _fit_detection(study: SurfaceInputs, progress: Progress) -> tuple[DetectionFit, TerrainFit | None]:
    level = study.confidence_level
    if study.terrain is None:
        return fit_detection(study.survey, study.detection, confidence_level=level, progress=progress), None
    fit = fit_on_terrain(study.survey, study.terrain, study.detection, confidence_level=level, progress=progress)
    return fit.detection, fit


def _summarise(
    study: SurfaceInputs, model: CountModel, choice: Choice, counts: SegmentCounts, xy: Floats, progress: Progress
) -> ModelSummary:
    fit, settings, correlation = model.trend, study.settings, None
    if model.spatial:
        correlation = CorrelationSummary(
            **vars(CovarianceSummary.of(model.spatial.reml.covariance)),
            method=model.spatial.method,
            algebra=model.spatial.reml.system.method,
            iterations=model.spatial.rounds,
            mean_segment_area=model.mean_area,
        )
    return ModelSummary(
        formula=model.design.formula.text,
        response=settings.response,
        family=settings.family,
        offset="covered-area" if counts.corrected else "effective-area",
        n_segments=len(xy),
        n_dropped=len(study.segments) - len(xy),
        n_sightings=int(counts.groups.sum()),
        coefficients=named_coefficients(
            model.design, fit.coefficients, model.covariance, study.confidence_level, model.df
        ),
        terms=term_tests(model, within(progress, 0, 0.5)),
        dispersion=correlation.sill if correlation else fit.dispersion,
        pearson_scale=fit.pearson_scale,
        theta=fit.family.theta if math.isfinite(fit.family.theta) else None,
        tweedie_power=fit.family.power if settings.family == "tweedie" else None,
        deviance=fit.deviance,
        deviance_explained=deviance_explained(model.independent),
        residual_df=fit.df,
        correlation=correlation,
        formulas=choice.rows,
        residual_variogram=residual_variogram(fit, xy, within(progress, 0.5, 1)),
    )
