"""The last stage of a density surface: its summaries, tables and warnings."""

import math

import numpy as np
import pandas as pd

from transecta.abundance.results import Counted
from transecta.abundance.size_bias import size_bias_warnings
from transecta.abundance.tables import by_stratum_table
from transecta.arrays import Floats
from transecta.citations import paragraph
from transecta.formula.inference import named_coefficients
from transecta.geostat.covariance import CovarianceSummary
from transecta.notices import Notice
from transecta.progress import Progress, within
from transecta.species import pooled_species_warnings
from transecta.surface import notes, tables
from transecta.surface.classes import stacked_layout_warnings
from transecta.surface.correlation import residual_variogram
from transecta.surface.effects import effects
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.interface import SurfaceModel
from transecta.surface.latent.summary import FieldSummary
from transecta.surface.map_notes import map_warnings
from transecta.surface.mapping import Mapped
from transecta.surface.partial_effects import partial_effects
from transecta.surface.propagation import detection_ratios, summarise_propagation
from transecta.surface.results import CorrelationSummary, DensitySurface, MappedClass, ModelSummary
from transecta.surface.segment_data import SegmentData
from transecta.surface.selection import Choice, deviance_explained, term_tests
from transecta.surface.smooth_summaries import summarise_smooths
from transecta.visits import unmerged_visit_warnings


def report(data: SegmentData, choice: Choice, mapped: Mapped, progress: Progress) -> DensitySurface:
    """The result, with the design-based estimate beside it."""
    inputs, counts, model, (detection, sighted) = data.inputs, data.counts, mapped.model, data.conventional
    summary, level = _summarise(data, model, choice, progress), inputs.confidence_level
    trend, kriged = mapped.amounts(mapped.trend), mapped.amounts(mapped.kriged) if mapped.kriged else None
    conventional, each = inputs.design_estimates(sighted, detection.correction), detection.each_model()
    by_model = {} if inputs.plots else {name: inputs.design_estimates(sighted, one) for name, one in each.items()}
    by_size = inputs.settings.response == "individuals"
    lost = int(np.isin(inputs.segments.locate(data.detection.survey), data.rows, invert=True).sum())
    found = [
        *inputs.warnings,
        *(() if inputs.times and inputs.settings.correlation else _visit_warnings(inputs)),
        *detection.warnings,
        *(
            inputs.classes.detection_warnings(detection, inputs.detection.by)
            if inputs.classes and not inputs.plots
            else ()
        ),
        *(size_bias_warnings(detection.reported, inputs.estimation, can_regress=False) if by_size else ()),
        *(
            ()
            if inputs.classes and inputs.classes.column == sighted.columns.get("species")
            else pooled_species_warnings(detection.survey)
        ),
        *notes.model_warnings(inputs, model, summary, counts, lost),
        *map_warnings(mapped, kriged or trend, conventional.individuals, _as_surveyed(data, model)),
    ]
    found += [one.about("For the design-based estimate: ") for one in conventional.warnings if one not in found]
    counted = model.count_model
    names = inputs.variables.names(counted.design.formula)
    ratios = detection_ratios(counted.independent, counted.design.width) if counted.is_propagated else None
    return DensitySurface(
        detection=detection.reported,
        survey=detection.survey,
        model=summary,
        design_based=conventional.individuals,
        by_stratum=by_stratum_table(sighted, conventional, pooled=not inputs.times),
        design_based_by_model={
            name: Counted(individuals=one.individuals, groups=one.groups) for name, one in by_model.items()
        },
        trend=trend,
        kriged=kriged,
        classes=_classes(data, mapped),
        class_columns={label: f"density_{ending}" for label, ending in tables.class_endings(mapped).items()},
        cells=mapped.summary,
        grid=tables.grid_table(mapped),
        segments=tables.segments_table(inputs, data.rows, counts, model.fitted, data.variables, ratios),
        zones=tables.zones_table(mapped, kriged or trend) if inputs.zones else None,
        footprint=tables.footprint_table(inputs),
        zone_covariances=tables.zone_covariances_table(mapped) if inputs.zones else None,
        effects=effects(counted, data.variables, names, tables.variable_units(inputs), level),
        partial_effects=partial_effects(counted, data.variables, level),
        warnings=tuple(found),
        methods=paragraph(
            detection.methods,
            notes.surface_methods(inputs, summary, mapped),
            "For the design-based estimate beside it:",
            conventional.methods,
        ),
    )


def _visit_warnings(inputs: SurfaceInputs) -> list[Notice]:
    """About rows of effort that repeat. Those that stand for the classes of one visit are no visits."""
    survey, variables = inputs.survey, inputs.variables
    if inputs.classes:
        is_once = len(survey.transects) == survey.transects.count * len(inputs.classes.values)
        return [] if is_once else unmerged_visit_warnings(survey)
    used = [*variables.chosen, *variables.combined, *variables.at_time(-1)]
    whole = inputs.unmerged[0] if inputs.unmerged else survey
    return [*stacked_layout_warnings(whole, used, inputs.detection.by), *unmerged_visit_warnings(survey)]


def _classes(data: SegmentData, mapped: Mapped) -> dict[str, MappedClass]:
    inputs, rows, by_class = data.inputs, mapped.class_rows, {}
    if inputs.classes and not inputs.times:
        detection, sighted = data.conventional
        found = inputs.design_estimates(sighted, detection.correction, (inputs.classes.column,))
        by_class = {label: one.individuals for label, one in found.by.items()}
    covariance = np.sum([error.covariance for error in mapped.best.sum_errors], axis=0)
    return {
        label: MappedClass(
            **vars(mapped.amounts(mapped.best, row)),
            n_sightings=int(data.counts.groups[data.classes == at].sum()),
            covariance={other: float(covariance[row, column]) for other, column in rows.items()},
            design_based=by_class.get(label),
        )
        for at, (label, row) in enumerate(rows.items())
    }


def _as_surveyed(data: SegmentData, model: SurfaceModel) -> float:
    """The density under the conditions of the survey, over that at the values that the map is predicted at."""
    inputs, variables = data.inputs, data.inputs.variables
    if not (variables.chosen or inputs.settings.average_over):
        return 1.0
    last = inputs.times.positions(data.variables) == len(inputs.times.labels) - 1 if inputs.times else slice(None)
    table, mean, kind = data.variables[last].assign(**variables.chosen), model.fitted.mean[last], data.classes[last]

    def density(rows: pd.DataFrame) -> Floats:
        return model.count_model.density(model.design_rows(rows))

    held = sum(one.weight * (kind == one.kind) * density(table.assign(**one.values)) for one in variables.combinations)
    expected = float(np.nansum(mean * held / density(data.variables[last])))
    return float(mean.sum() / expected) if expected > 0 else 1.0


def _summarise(data: SegmentData, surface: SurfaceModel, choice: Choice, progress: Progress) -> ModelSummary:
    inputs, counts, xy, model = data.inputs, data.counts, data.centres, surface.count_model
    fit, settings, correlation = model.trend, inputs.settings, None
    if model.spatial:
        correlation = CorrelationSummary(
            **vars(CovarianceSummary.of(model.spatial.reml.covariance)),
            method=model.spatial.method,
            algebra=model.spatial.reml.system.method,
            iterations=model.spatial.rounds,
            mean_segment_area=model.mean_area,
        )
    field = None
    if surface.field:
        field = FieldSummary.of(surface.field, counts.group_size, inputs.confidence_level)
        correlation = CorrelationSummary(
            **vars(CovarianceSummary.of(field.covariance())),
            method="latent",
            algebra="lattice",
            iterations=surface.field.rounds,
            mean_segment_area=model.mean_area,
        )
    return ModelSummary(
        formula=model.design.formula.text,
        response=settings.response,
        family=settings.family,
        offset="covered-area" if counts.corrected else "effective-area",
        n_segments=len(xy),
        n_dropped=len(inputs.segments) - len(xy),
        n_sightings=int(counts.groups.sum()),
        coefficients=named_coefficients(
            model.design, fit.coefficients, model.test_covariance, inputs.confidence_level, model.df
        ),
        terms=term_tests(model, within(progress, 0, 0.5)),
        smooths=summarise_smooths(model, data.variables),
        edf=float(fit.edf.sum()),
        dispersion=correlation.sill if correlation and not field else fit.dispersion,
        pearson_scale=fit.pearson_scale,
        theta=fit.family.theta if math.isfinite(fit.family.theta) else None,
        tweedie_power=fit.family.power if settings.family == "tweedie" else None,
        deviance=fit.deviance,
        deviance_explained=deviance_explained(model.independent),
        residual_df=fit.df,
        correlation=correlation,
        latent_field=field,
        propagation=summarise_propagation(model.independent, model.design.width),
        formulas=choice.rows,
        residual_variogram=residual_variogram(surface.fitted, xy, within(progress, 0.5, 1)),
    )
