"""Adds the checks, the important areas and any bootstrap to the results of a density surface."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from transecta.abundance.settings import Bootstrap
from transecta.citations import paragraph
from transecta.progress import Progress, within
from transecta.resampling import Piece
from transecta.surface.check_results import MapChecks
from transecta.surface.checks import important_areas
from transecta.surface.checks.bootstrap import bootstrap_map
from transecta.surface.checks.chosen_model import by_chosen_model
from transecta.surface.checks.cross_validation import (
    check_validation,
    cross_validate,
    validation_methods,
    validation_warnings,
)
from transecta.surface.checks.extrapolation import extrapolation, extrapolation_warnings
from transecta.surface.checks.observed import check_columns, observed_expected, observed_warnings
from transecta.surface.checks.residuals import quantile_residuals, residual_warnings
from transecta.surface.checks.settings import CheckSettings
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.mapping import Mapped
from transecta.surface.results import DensitySurface
from transecta.surface.segment_data import SegmentData
from transecta.surface.tables import zones_table
from transecta.tables import Table


def check_request(inputs: SurfaceInputs, asked: CheckSettings) -> None:
    """Refuse what can be found wrong without a fit."""
    check_columns(inputs, asked.observed_by)
    if asked.cross_validation:
        check_validation(inputs.with_visits_merged(), asked.cross_validation)


def with_checks(
    surface: DensitySurface, data: SegmentData, mapped: Mapped, asked: CheckSettings, progress: Progress
) -> DensitySurface:
    """The estimates stay as they are."""
    model, best, area, methods = mapped.model, mapped.best, mapped.cell_area, surface.methods
    residuals, residual_check = quantile_residuals(data, model)
    observed = observed_expected(data, model, asked.observed_by)
    novelty, extrapolated = extrapolation(data, mapped)
    denser, core_areas = important_areas.core_areas(best.density, area, asked.core_shares)
    of_cells: dict[str, object] = {**novelty, "core_share": denser}
    of_segments: dict[str, object] = {"quantile_residual": residuals}
    warnings = [
        *residual_warnings(residual_check, model.fitted.family, data.inputs.settings.response == "groups"),
        *observed_warnings(observed, [one.name for one in data.inputs.covariates]),
        *extrapolation_warnings(extrapolated),
    ]
    exceedance = validation = None
    if asked.threshold is not None:
        of_cells["chance_above"] = chance = best.chance_above(asked.threshold)
        exceedance = important_areas.exceedance(chance, area, asked.threshold, data.inputs.confidence_level)
        warnings += important_areas.exceedance_warnings(chance, best.density, mapped.kriged is None)
    if asked.cross_validation:
        left_out, validation = cross_validate(data, model, asked.cross_validation, within(progress, 0, 1))
        of_segments |= left_out
        warnings += validation_warnings(validation)
        methods = paragraph(methods, validation_methods(validation))
    return replace(
        surface,
        checks=MapChecks(residuals=residual_check, extrapolation=extrapolated, cross_validation=validation),
        observed_expected=observed,
        exceedance=exceedance,
        core_areas=core_areas,
        chosen_model=by_chosen_model(data, mapped),
        grid=_with_columns(surface.grid, of_cells),
        segments=_with_columns(surface.segments, of_segments),
        warnings=(*surface.warnings, *warnings),
        methods=methods,
    )


def with_bootstrap(
    surface: DensitySurface,
    data: SegmentData,
    mapped: Mapped,
    bootstrap: Bootstrap,
    pieces: Iterable[Piece],
    progress: Progress,
) -> DensitySurface:
    """`pieces` are the first replicates, which were run elsewhere."""
    found = bootstrap_map(data, mapped, bootstrap, pieces, progress)
    return replace(
        surface,
        bootstrap=found.summary,
        resampled_totals=found.totals,
        zones=None if surface.zones is None else zones_table(mapped, found.summary),
        grid=_with_columns(surface.grid, found.columns, surface.grid.units["density"]),
        warnings=(*surface.warnings, *found.warnings),
        methods=paragraph(surface.methods, found.methods),
    )


def _with_columns(table: Table, columns: Mapping[str, object], unit: str | None = None) -> Table:
    """A variable that has the name of a new column gets the ending `_covariate`."""
    taken = {name: f"{name}_covariate" for name in table.data if name.casefold() in columns}
    units = {taken.get(name, name): own for name, own in table.units.items()}
    units |= dict.fromkeys(columns, unit) if unit else {}
    return replace(table, data=table.data.rename(columns=taken).assign(**columns), units=units)
