"""Kriging onto a grid, for all the samples or for each group of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely

from transecta import limits, tables
from transecta.citations import Methods, paragraph
from transecta.errors import AnalysisError, InputError
from transecta.estimates import Estimate
from transecta.geometry.grid import Grid
from transecta.geostat.cells import Cells
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.empirical import Bin
from transecta.geostat.factorisation import MOST_SAMPLES
from transecta.geostat.grids import default_grid, outline_grid
from transecta.geostat.likelihood import group_rows
from transecta.geostat.maps import KrigedMap, Spread, krige_map
from transecta.geostat.outline import cells_outside, outline_warnings
from transecta.geostat.predictors import MOST_NEIGHBOURS, Prediction
from transecta.geostat.samples import Samples
from transecta.geostat.selection import VariogramCandidate
from transecta.geostat.settings import MOST_MAPS, KrigingSettings, VariogramSettings
from transecta.geostat.validation import CrossValidation, validation_table
from transecta.geostat.variogram import check_variogram, choose_model, describe_fit, with_directions
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.tables import Table
from transecta.wording import listed, quantity


@dataclass(frozen=True, kw_only=True)
class KrigingGridSummary:
    """The cells."""

    n_cells: int
    """How many there are."""
    cell_size: float
    """Their side in metres."""
    n_dropped: int
    """How many more were left out for a missing covariate."""
    n_extrapolated: int
    """How many have a variable of the trend beyond its sampled range."""
    n_unseen_level: int
    """How many have a level of a factor that was never sampled."""
    n_unpredicted: int
    """How many have no prediction, in one map or more."""
    share_outside: float = 0.0
    """The share of their area that lies outside the outline of the samples."""


@dataclass(frozen=True, kw_only=True)
class GroupSummary:
    """The map of one group."""

    group: str
    """Its label."""
    n_samples: int
    """How many samples it has."""
    prediction: Spread | None
    """The predictions."""
    variance: Spread | None
    """Their error variances."""
    grid_mean: Estimate | None
    """The mean over the grid's area."""
    cross_validation: CrossValidation | None
    """How well its samples are predicted from each other."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Kriging:
    """A kriged grid and what is known of its quality."""

    cells: Table
    """`prediction`, `se`, `variance`, `lower` and `upper`; with groups, each name is followed by `_` and the label."""
    samples: Table
    """Each sample with its prediction from the others."""
    label: str
    """What the predictions are of, as in "zinc" or "log(zinc)"."""
    modelled: str
    """What the variogram and the validation are of."""
    kind: Literal["simple", "ordinary", "universal"]
    approximation: Literal["vecchia"] | None
    variogram: CovarianceSummary
    bins: tuple[Bin, ...]
    models: tuple[VariogramCandidate, ...]
    grid: KrigingGridSummary
    prediction: Spread
    variance: Spread
    grid_mean: Estimate | None
    """Where there is one map. Local kriging gives it no standard error."""
    cross_validation: CrossValidation | None
    groups: tuple[GroupSummary, ...]
    warnings: tuple[Notice, ...]
    methods: Methods


def krige(
    samples: Samples,
    grid: Grid | float | None = None,
    settings: KrigingSettings | None = None,
    *,
    outline: bool = False,
    covariates: pd.DataFrame | Mapping[str, Any] | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> Kriging:
    """Predict a value and its standard error at the centre of each cell of a grid, by kriging.

    Parameters
    ----------
    samples : Samples
        The measured values, with their positions and the formula of their trend.
    grid : Grid | float | None, optional
        A grid in the samples' coordinate system, or the size in metres of cells to lay around the samples.
    settings : KrigingSettings | None, optional
        The variogram, or how to fit it, and the neighbourhood of samples that predicts each cell.
    outline : bool, optional
        Whether the cells that are laid around the samples are clipped to their outline, rather than fill a rectangle.
    covariates : pd.DataFrame | Mapping[str, Any] | None, optional
        A row for each cell, with the trend's variables other than the position and the group.
    confidence_level : float, optional
        The level of the confidence intervals, as a fraction such as 0.95.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    Kriging
        The predictions, the variogram that they rest on, and a leave-one-out cross-validation.

    References
    ----------
    Cressie, N. A. C. (1993). Statistics for Spatial Data, revised edition. Wiley, New York.

    Vecchia, A. V. (1988). Estimation and model identification for continuous spatial processes. Journal of the Royal
    Statistical Society, Series B 50, 297-312.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> x, y = rng.uniform(0, 100, (2, 200))
    >>> samples = Samples.from_table({"x": x, "y": y, "z": np.sin(x / 9) + rng.normal(0, 0.3, 200)}, "z")
    >>> krige(samples, 5.0).cross_validation.r_squared > 0.7
    True
    """
    settings, level = settings or KrigingSettings(), confidence_level
    grid = grid if isinstance(grid, Grid) else (outline_grid if outline else default_grid)(samples, grid)
    chosen = check_kriging(samples, len(grid), settings)
    samples = with_directions(samples, settings.variogram)
    cells = Cells.of(samples, grid, covariates)
    grid = cells.grid
    bins, models, warnings = choose_model(samples, settings.variogram, level, False, within(progress, 0, 0.3))
    covariance, members, maps = models[0].variogram, group_rows(samples.groups), []
    assert covariance is not None
    for done, group in enumerate(chosen):
        report = within(progress, 0.3 + 0.7 * done / len(chosen), 0.3 + 0.7 * (done + 1) / len(chosen))
        label = samples.group_labels[group] if samples.group_labels else None
        maps.append(krige_map(cells, members[group], label, covariance, settings, level, report))
    predictions, variances = (np.array([one.columns[name] for one in maps]) for name in ("prediction", "variance"))
    prediction, variance = (
        Spread.of(every.ravel(), np.tile(grid.area, len(maps))) for every in (predictions, variances)
    )
    if prediction is None or variance is None:
        raise AnalysisError(f"No cell can be predicted. {_why_empty(samples, settings)}", code="not-estimable")
    rows, left_out = np.concatenate([one.rows for one in maps]), Prediction(*np.hstack([one.left_out for one in maps]))
    validation = CrossValidation.of(samples, rows, left_out, level)
    warnings += [*cells.warnings, *cells.distance_warnings(covariance)]
    warnings += validation.warnings(settings.variogram.method == "reml") if validation else []
    warnings += _map_warnings(cells, maps, predictions, settings)
    outside = cells_outside(samples.xy, grid)
    warnings += outline_warnings(samples.xy, grid, outside, predictions)
    kind: Any = "simple" if settings.mean is not None else "universal" if samples.has_trend else "ordinary"
    return Kriging(
        cells=_cell_table(cells, maps),
        samples=Table(validation_table(samples, rows, left_out), shapely.points(samples.xy[rows]), samples.frame),
        label=samples.name if settings.back_transform else samples.label,
        modelled=samples.label,
        kind=kind,
        approximation="vecchia" if any(one.approximate for one in maps) else None,
        variogram=covariance,
        bins=bins,
        models=models,
        grid=KrigingGridSummary(
            n_cells=len(grid),
            cell_size=grid.cell_size,
            n_dropped=cells.n_dropped,
            n_extrapolated=int(cells.extrapolated.sum()),
            n_unseen_level=int(cells.unseen_level.sum()),
            n_unpredicted=int(np.isnan(predictions).any(axis=0).sum()),
            share_outside=float(np.average(outside, weights=grid.area)),
        ),
        prediction=prediction,
        variance=variance,
        grid_mean=maps[0].grid_mean if len(maps) == 1 else None,
        cross_validation=validation,
        groups=tuple(_group_summary(one, cells, level) for one in maps if one.group is not None),
        warnings=tuple(warnings),
        methods=paragraph(
            describe_fit(samples, settings.variogram, bins, models), _describe(kind, cells, maps, settings)
        ),
    )


def check_kriging(samples: Samples, n_cells: int, settings: KrigingSettings) -> list[int]:
    """Refuse what can be seen to be impossible or too large, and give the numbers of the groups to map."""
    check_variogram(samples, settings.variogram)
    chosen = _chosen_groups(samples, settings)
    what = "Grid cells" if len(chosen) == 1 else f"Grid cells in {len(chosen)} maps"
    limits.require("grid_cells", n_cells * len(chosen), what, "Use a larger `grid.cell_size`, or name fewer `groups`.")
    if settings.mean is not None and samples.has_trend:
        raise InputError(
            "Simple kriging has a known `mean`, and so no `trend`.",
            "Leave one out.",
            field="mean",
            code="settings-conflict",
        )
    largest, width = int(np.bincount(samples.groups)[chosen].max()), len(samples.design.names)
    if largest > MOST_SAMPLES and not settings.is_local(largest):
        message = f"Kriging from all the samples takes up to {MOST_SAMPLES:,}, and there are {largest:,}."
        raise InputError(
            message, "Set `neighbours`; 32 is usually enough.", field="neighbours", code="setting-unsuited"
        )
    if settings.neighbours and settings.neighbours < width and samples.group_variable is None:
        message = f"{settings.neighbours} neighbours cannot determine a trend of {width} coefficients."
        raise InputError(message, "Use several times as many.", field="neighbours", code="setting-unsuited")
    return chosen


def _chosen_groups(samples: Samples, settings: KrigingSettings) -> list[int]:
    labels = samples.group_labels
    if not settings.groups:
        if len(labels) > MOST_MAPS:
            message = f"There are {len(labels)} groups, and a job makes up to {MOST_MAPS} maps."
            raise InputError(message, "Name those you need in `groups`.", field="groups", code="setting-unsuited")
        return list(range(len(labels) or 1))
    if not labels:
        raise InputError(
            "`groups` needs the column that holds them.", "Name it in `group`.", field="groups", code="setting-missing"
        )
    chosen = []
    for wanted in settings.groups:
        label = tables.match_column(labels, wanted if isinstance(wanted, str) else f"{wanted:.15g}")
        if label is None:
            known = listed(labels, 20)
            raise InputError(
                f"No sample is in the group '{wanted}'.",
                f"The groups are: {known}.",
                field="groups",
                code="label-unknown",
            )
        chosen.append(labels.index(label))
    return list(dict.fromkeys(chosen))


def _cell_table(cells: Cells, maps: list[KrigedMap]) -> Table:
    columns = {
        name if one.group is None else f"{name}_{one.group}": values
        for one in maps
        for name, values in one.columns.items()
    }
    flags = {"extrapolated": cells.extrapolated, "unseen_level": cells.unseen_level}
    data = pd.DataFrame(columns | (flags if cells.samples.has_trend else {}), copy=False)
    return Table(data, cells.grid, cells.samples.frame)


def _group_summary(one: KrigedMap, cells: Cells, level: float) -> GroupSummary:
    return GroupSummary(
        group=str(one.group),
        n_samples=len(one.rows),
        prediction=Spread.of(one.columns["prediction"], cells.grid.area),
        variance=Spread.of(one.columns["variance"], cells.grid.area),
        grid_mean=one.grid_mean,
        cross_validation=CrossValidation.of(cells.samples, one.rows, one.left_out, level),
    )


def _why_empty(samples: Samples, settings: KrigingSettings) -> str:
    causes = [] if settings.radius is None else ["no sample lies within the `radius`, which is in metres"]
    if samples.has_trend:
        causes.append("a term is undefined, or the samples used cannot determine the trend")
    return f"A cell stays empty where {'; or where '.join(causes or ['its back-transformed value overflows'])}."


def _map_warnings(
    cells: Cells, maps: list[KrigedMap], predictions: np.ndarray, settings: KrigingSettings
) -> Iterator[Notice]:
    samples = cells.samples
    if empty := int((np.isnan(predictions).any(axis=0) & ~cells.unseen_level).sum()):
        yield Notice(
            "cells-unpredicted",
            f"{empty:,} of the {len(cells.grid):,} cells have no prediction, and are left out of the means. "
            + _why_empty(samples, settings),
        )
    if any(one.capped for one in maps):
        yield Notice(
            "neighbours-limited",
            f"Where the radius held more than {MOST_NEIGHBOURS} samples, only that many nearest were used.",
        )
    original = samples.transform == "none" or settings.back_transform
    if original and samples.values.min() >= 0 and (negative := int((predictions < -1e-9).any(axis=0).sum())):
        rescalable = settings.variogram == VariogramSettings() and settings.mean is None
        yield Notice(
            "negative-predictions",
            f"{negative:,} cells have a negative prediction although no sample is negative. Kriging does not keep "
            "to bounds; the transforms 'log' and 'sqrt' do.",
            fix=Fix("Model the square roots", {"transform": "sqrt"}) if rescalable else None,
        )


def _describe(kind: str, cells: Cells, maps: list[KrigedMap], settings: KrigingSettings) -> Methods:
    samples, side = cells.samples, quantity(cells.grid.cell_size, "m")
    text = f"{len(cells.grid):,} cells of {side} were predicted at their centres by {kind} kriging"
    if kind != "ordinary":
        text += (
            f" with the mean {settings.mean:g}"
            if kind == "simple"
            else f" with the trend '{samples.design.formula.text}'"
        )
    text += f", from the {settings.neighbours} nearest samples" if settings.neighbours else ", from all the samples"
    text += f" within {quantity(settings.radius, 'm')}" if settings.radius else ""
    text += f" of each group of '{samples.group_column}' in turn." if samples.group_labels else "."
    if approximate := any(one.approximate for one in maps):
        text += " For so many samples, variances and validation use Vecchia's (1988) approximation."
    if samples.transform != "none" and settings.back_transform:
        text += " Predictions were brought back to the original scale with the correction for bias."
    text += " Each sample was predicted from the others as validation. Errors take the variogram as known."
    return paragraph(text, cites=["vecchia-1988"] if approximate else [])
