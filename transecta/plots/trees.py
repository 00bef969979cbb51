"""Figures of seed dispersal and mark correlation."""

import numpy as np
import pandas as pd

from transecta import tables
from transecta.errors import InputError
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.tables import Table
from transecta.trees import MarkCorrelation, SeedDispersal
from transecta.trees.marks.curves import Curve
from transecta.trees.marks.reporting import edges
from transecta.trees.seeds.reporting import model_name

__all__ = ["dispersal_kernel_chart", "mark_correlation_chart", "seed_rain_map", "stand_map", "trap_counts_chart"]

MOST_PANELS = 12


def dispersal_kernel_chart(result: SeedDispersal) -> Chart:
    """Plot each model's dispersal kernel, and the share of seed that lands within each distance.

    Parameters
    ----------
    result : SeedDispersal
        The result of `fit_seed_dispersal`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    distance = np.geomspace(result.reach / 500, result.reach, 200)
    densities, shares = [], []
    for model, row in enumerate(result.models):
        label = model_name(result, model) + (f" (ΔAIC {row.delta:,.1f})" if model else " (chosen)")
        density = result.kernel_density(distance, model=model)
        visible = np.where(density > 1e-6 * density.max(), density, np.nan)
        densities.append(Mark("line", distance, visible, label, series=model))
        shares.append(Mark("line", distance, 100 * result.share_within(distance, model=model), series=model))
    axis = "Distance from the tree (m)"
    panels = [
        Panel(axis, "Share of a tree's seed per m²", densities, "How thickly seed lands", x_log=True, y_log=True),
        Panel(axis, "Seed landing nearer (%)", shares, "How much lands within a distance", y_from_zero=True),
    ]
    caption = (
        "The curves end at the longest distance from a tree to a trap. What the right-hand curve then lacks of 100% "
        "is seed that the model sends further than any trap could see."
    )
    caption += " Directions are averaged." if result.settings.direction else ""
    return Chart("Dispersal kernel", panels, caption)


def trap_counts_chart(result: SeedDispersal) -> Chart:
    """Plot the counts in the traps, and their residuals, against the fitted counts.

    Parameters
    ----------
    result : SeedDispersal
        The result of `fit_seed_dispersal`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    data = result.traps.data
    fitted, residual = data["fitted"].to_numpy(), data["residual"].to_numpy()
    count = tables.numbers(tables.column(data, result.settings.columns.count))
    top = float(np.nanmax([fitted, count]))
    agreement = [Mark("points", fitted, count, "Traps", series=0), Mark("reference", [0, top], [0, top], "Perfect fit")]
    scatter = [Mark("points", fitted, residual, series=0), Mark("reference", y=[0])]
    panels = [
        Panel("Fitted count (seeds)", "Observed count (seeds)", agreement),
        Panel("Fitted count (seeds)", "Pearson residual (standard deviations)", scatter),
    ]
    caption = "Most residuals should lie between −2 and 2."
    if result.explained_variance is not None and result.correlation is not None:
        explained = max(result.explained_variance, 0)
        caption = (
            f"The model explains {explained:.0%} of the variance (correlation {result.correlation:.2f}). {caption}"
        )
    return Chart("Observed and fitted counts", panels, caption)


def seed_rain_map(result: SeedDispersal, rain: Table) -> Map:
    """Map the predicted seed rain, with the trees and the traps.

    Parameters
    ----------
    result : SeedDispersal
        The result of `fit_seed_dispersal`.
    rain : Table
        The grid that `result.seed_rain` gave.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    density = rain.data["density"]
    shown, caption = rain, "The fitted seed from the mapped trees alone, at the centre of each cell."
    if density.min() < 1e-4 * density.max():  # Or the empty corners would take most of the colours.
        shown = Table(density.clip(lower=1e-4 * density.max()).to_frame(), rain.geometry, rain.frame)
        caption += " The lowest colour stands for anything under a ten-thousandth of the peak."
    count = str(tables.column(result.traps.data, result.settings.columns.count).name)
    layers = [
        MapLayer(shown, "Seed rain (seeds per m²)", "density", palette="logarithmic"),
        MapLayer(result.trees, "Trees", size_by="fitted_seeds", sensitive=True),
        MapLayer(result.traps, "Traps", size_by=count),
    ]
    return Map("Seed rain", layers, caption)


def mark_correlation_chart(result: MarkCorrelation, *, mark: str | None = None) -> Chart:
    """Plot the mark correlation and its envelopes, with one panel for each kind of pair.

    If there would be more than twelve panels, those between two species are left out first, and then those within one
    species.

    Parameters
    ----------
    result : MarkCorrelation
        The result of `mark_correlation`.
    mark : str | None, optional
        The name of the mark to plot. By default every mark is plotted.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    names = list(result.marks) if mark is None else [_known(result, mark)]
    curves = [(name, *labelled) for name in names for labelled in result.marks[name].curves.labelled()]
    if len(result.curves.between) == 1:  # With just two species, the mixed pairs are those between them.
        twins = [
            name
            for name in names
            if (own := result.marks[name].curves).mixed and own.mixed.values == own.between[0].values
        ]
        curves = [row for row in curves if row[1] != "mixed" or row[0] not in twins]
    whole = len(curves)
    for kind in ("between", "within", "mixed"):
        if len(curves) > MOST_PANELS:
            curves = [row for row in curves if row[1] != kind]
    panels = [_curve_panel(result, name, label, curve) for name, _, label, curve in curves]
    caption = "Below 1, trees at that distance from each other have smaller marks than two taken at random."
    if result.settings.permutations:
        caption += " A curve that leaves the global envelope anywhere differs from a shuffled stand's."
    if len(curves) < whole:
        caption += f" {whole - len(curves)} more curves are in the tables."
    return Chart("Mark correlation", panels, caption)


def stand_map(result: MarkCorrelation, *, mark: str | None = None) -> Map:
    """Map the trees in their window, sized by a mark and coloured by species.

    Parameters
    ----------
    result : MarkCorrelation
        The result of `mark_correlation`.
    mark : str | None, optional
        The name of the mark that sets the size of the symbols. By default it is the first.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    name, data = _known(result, mark), result.trees.data
    shown, colour, label = tables.numbers(tables.column(data, name)), name, name
    columns = {name: shown}
    if result.settings.species:
        species = tables.labels(tables.column(data, result.settings.species))
        named, colour, label = list(result.marks[name].species_means), f"species, for {name}", "Species"
        columns[colour] = species.where(species.isin(named) | species.isna(), "(other species)")
    trees = Table(pd.DataFrame(columns, index=data.index), result.trees.geometry, result.trees.frame)
    size = name if np.nanmin(shown) >= 0 else None
    layers = [MapLayer(result.window, "Window"), MapLayer(trees, label, colour, size_by=size, sensitive=True)]
    return Map("Stand", layers, "The mapped trees, and the window that the edge correction uses.")


def _known(result: MarkCorrelation, mark: str | None) -> str:
    if mark is not None and mark not in result.marks:
        raise InputError(
            f"There is no mark '{mark}'.", f"The marks are: {', '.join(result.marks)}.", code="label-unknown"
        )
    return mark or next(iter(result.marks))


def _curve_panel(result: MarkCorrelation, mark: str, pairs: str, curve: Curve) -> Panel:
    distances, level = result.distances, f"{result.settings.confidence_level * 100:g}%"
    outer, inner = (edges(envelope, len(distances)) for envelope in (curve.global_envelope, curve.pointwise_envelope))
    marks, label = [], f"Global {level} envelope"
    if curve.pointwise_envelope:  # The global band is drawn on either side, so that the colours do not mix.
        marks += [
            Mark("band", distances, (), f"Pointwise {level} envelope", inner[0], inner[1], series=0),
            Mark("band", distances, (), label, outer[0], inner[0], series=1),
            Mark("band", distances, (), None, inner[1], outer[1], series=1),
        ]
    elif curve.global_envelope:
        marks.append(Mark("band", distances, (), label, outer[0], outer[1], series=1))
    values = np.array(curve.values, float)
    marks += [Mark("reference", y=[1]), Mark("line", distances, values, "Observed", series=0)]
    if len(distances) <= 20:
        marks.append(Mark("points", distances, values, series=0))
    test = "" if curve.p_value is None else f" (p = {curve.p_value:.2g})"
    return Panel("Distance between trees (m)", f"k(r) of {mark}", marks, pairs + test)
