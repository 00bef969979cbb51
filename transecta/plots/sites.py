"""Figures of a model of abundance at sites."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from transecta.arrays import Floats
from transecta.formula import Design
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.sites import SiteAbundance
from transecta.sites.chances import Linear
from transecta.sites.check import Checker
from transecta.tables import Table, labels

__all__ = ["site_density_map", "site_detection_chart", "site_effects_chart", "sites_map"]

_MOST_PANELS, _MOST_LEVELS = 12, 30
_Response = Callable[[Floats], tuple[Floats, Floats, Callable[[Floats], Floats]]]
"""From rows of a design to a linear predictor, its variance, and the function that turns it into what is drawn."""


def site_effects_chart(result: SiteAbundance) -> Chart | None:
    """Plot how abundance and each factor of detection change with each variable.

    Parameters
    ----------
    result : SiteAbundance
        The result of `estimate_site_abundance`.

    Returns
    -------
    Chart | None
        The chart, or None if no formula has a variable or there is no estimate.
    """
    quantities = result.quantities
    selection, fit = quantities.selection, quantities.selection.chosen
    if not fit.has_estimate:
        return None
    model, data = fit.model, fit.data
    panels: list[Panel] = []

    def density(matrix: Floats) -> tuple[Floats, Floats, Callable[[Floats], Floats]]:
        values, slopes = fit.density(matrix)
        size = quantities.group_size.estimate if quantities.group_size else 1.0
        return np.log(np.maximum(values * size, 1e-300)), fit.variance(slopes), np.exp

    def linear(part: str, inverse: Callable[[Floats], Floats]) -> _Response:
        def response(matrix: Floats) -> tuple[Floats, Floats, Callable[[Floats], Floats]]:
            slopes, first = np.zeros((len(matrix), len(fit.theta))), model.places[part].start
            slopes[:, first : first + matrix.shape[1]] = matrix
            return slopes @ fit.theta, fit.variance(slopes), inverse

        return response

    label = "Animals at a site" if data.ground is None else f"Density ({data.survey.unit_names()['density']})"
    parts: list[tuple[Design, pd.DataFrame, str, _Response]] = [
        (model.abundance.design, model.abundance.table, label, density)
    ]
    on_visit = "Chance of being counted" if len(model.factors) == 1 else "Chance of being present"
    for part, title in (("visits", on_visit), ("removal", "Chance of a cue in a minute")):
        if isinstance(factor := model.factors.get(part), Linear):
            parts.append((factor.design, factor.table, title, linear(part, expit)))
    if (sight := model.sight) and sight.coding.fitted:
        scale = linear("distances", lambda logs: np.exp(logs) * sight.window.truncation / sight.metres)
        table, title = selection.candidates.table, f"Scale of detection ({data.survey.units.distance})"
        parts.append((sight.coding.fitted, table[list(sight.coding.covariates)], title, scale))
    for design, table, title, response in parts:
        panels += _effects(design, table, title, response, quantities.level)
    caption = (
        f"Each curve has its {100 * quantities.level:g}% interval. The other variables are at their median, or in "
        "their commonest class."
    )
    return Chart("Effects on abundance and detection", panels[:_MOST_PANELS], caption) if panels else None


def site_detection_chart(result: SiteAbundance) -> Chart:
    """Plot the counts, the distances and the minutes of first detection beside what the model expects.

    Parameters
    ----------
    result : SiteAbundance
        The result of `estimate_site_abundance`.

    Returns
    -------
    Chart
        The chart, with a panel for the counts and one for each of the others that the survey has.
    """
    selection = result.quantities.selection
    fit, data = selection.chosen, selection.chosen.data
    checker, panels = Checker(fit, selection.candidates.variables.detection), []
    if data.window:
        units = data.survey.units
        counts, edges = checker.distance_counts(data, fit.theta), checker.cutpoints / units.distance_metres
        panels.append(_bars(f"Distance ({units.distance})", "Detections", edges, *counts))
    if data.duration is not None:
        counts = checker.period_counts(data, fit.theta)
        panels.append(_bars("Minute of first detection", "Detections", checker.periods, *counts))
    random, top = np.random.default_rng(0), int(data.counts.max()) + 1
    edges = np.arange(0, top + (step := top // 25 + 1), step) - 0.5
    simulated = [np.bincount(checker.simulate(random).visit, minlength=len(data.rows)) for _ in range(20)]
    expected = np.histogram(simulated, edges)[0] / len(simulated)
    panels.append(_bars("Count", "Visits", edges, np.histogram(data.counts, edges)[0].astype(float), expected))
    return Chart("Observed and expected", panels, "The points should lie near the tops of the bars.")


def site_density_map(result: SiteAbundance) -> Map | None:
    """Map the density that the model expects in each cell.

    Parameters
    ----------
    result : SiteAbundance
        The result of `estimate_site_abundance`.

    Returns
    -------
    Map | None
        The map, or None without a grid.
    """
    if result.grid is None or result.individuals is None:
        return None
    layer = MapLayer(result.grid, f"Density ({result.grid.units['density']})", "density")
    time = f" It is the map of {result.individuals.time}." if result.individuals.time else ""
    return Map("Density", [layer], f"Predicted from the formula alone.{time}")


def sites_map(result: SiteAbundance) -> Map | None:
    """Map each site's abundance, given its own counts. A site with several times is shown at its last.

    Parameters
    ----------
    result : SiteAbundance
        The result of `estimate_site_abundance`.

    Returns
    -------
    Map | None
        The map, or None if the sites have no positions or there is no estimate.
    """
    sites = result.sites
    if sites.geometry is None or "abundance" not in sites.data:
        return None
    last = np.diff(result.quantities.data.site, append=-1) != 0
    shown = Table(sites.data[last], sites.geometries()[last], sites.frame, sites.units)
    caption = "The animals at each site, with those that were missed."
    caption += " Each site is shown at the last time that it was counted." if result.by_time else ""
    return Map("Abundance at the sites", [MapLayer(shown, "Animals", "abundance", sensitive=True)], caption)


def _bars(x_label: str, y_label: str, edges: Floats, observed: Floats, expected: Floats) -> Panel:
    marks = [
        Mark("bars", edges, observed, "Observed"),
        Mark("points", (edges[:-1] + edges[1:]) / 2, expected, "Expected"),
    ]
    return Panel(x_label, y_label, marks, y_from_zero=True)


def _effects(design: Design, table: pd.DataFrame, title: str, response: _Response, level: float) -> Iterator[Panel]:
    usual = {name: table[name].mode()[0] if name in design.factors else table[name].median() for name in table.columns}
    for name in table.columns:
        is_factor = name in design.factors
        values = table[name].drop_duplicates().sort_values()[:_MOST_LEVELS]
        values = values if is_factor else pd.Series(np.linspace(table[name].min(), table[name].max(), 60))
        centre, variance, inverse = response(design.matrix(pd.DataFrame(usual | {name: values.array})))
        reach = np.minimum(ndtri(0.5 + level / 2) * np.sqrt(variance), 50)
        y, lower, upper = inverse(centre), inverse(centre - reach), inverse(centre + reach)
        x = np.arange(len(values), dtype=float) if is_factor else values.to_numpy(float)
        mark = Mark("points" if is_factor else "line", x, y, None, lower, np.minimum(upper, 5 * np.nanmax(y)), series=0)
        yield Panel(name, title, [mark], categories=labels(values).tolist() if is_factor else None, y_from_zero=True)
