"""Figures of an analysis of counts on plots."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from scipy.special import expit, ndtri

from transecta.counts import Trials
from transecta.plot_abundance.results import PlotAbundance
from transecta.plot_abundance.sightability import SightabilityModel
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.tables import Table, column, labels

_CLASSES = 6


def counts_map(result: PlotAbundance) -> Map | None:
    """The counted plots among all that are listed; None if they have no positions."""
    if result.plots.geometry is None:
        return None
    plots = result.plots
    counted = plots.data["count"].notna().to_numpy()
    layers = [MapLayer(_rows(plots, ~counted), "Not counted")] if not counted.all() else []
    layers.append(MapLayer(_rows(plots, counted), "Animals counted", "count", palette="square-root", sensitive=True))
    return Map("Counted plots", layers, "The animals that were seen on each plot.")


def prediction_map(result: PlotAbundance) -> Map | None:
    """The animals in every plot; None without a model."""
    if result.model is None:
        return None
    name = "density" if "density" in result.plots.data else "abundance"
    label = f"Animals {result.units['density']}" if name == "density" else "Animals in the plot"
    layer = MapLayer(
        _as_cells(result.plots), label, name, palette="sequential" if result.model.negative_plots else "square-root"
    )
    return Map(
        "Animals in each plot", [layer], "Counted plots show their own counts, and the others their predictions."
    )


def _as_cells(plots: Table) -> Table:
    """Plots that are known by their centres are drawn as the ground that is nearest to each."""
    centres = plots.geometries()
    xy = shapely.get_coordinates(centres)
    if shapely.get_type_id(centres).any() or len(np.unique(xy, axis=0)) < len(xy):
        return plots
    reach = 0.6 * float(np.median(KDTree(xy).query(xy, [2])[0]))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy)))
    centre, cell = shapely.STRtree(cells).query(centres, "within")
    if not np.array_equal(centre, np.arange(len(xy))):
        return plots
    return replace(plots, geometry=shapely.intersection(cells[cell], shapely.box(*(xy - reach).T, *(xy + reach).T)))


def _rows(table: Table, rows: np.ndarray) -> Table:
    return Table(table.data[rows], table.geometries()[rows], table.frame, table.units)


def strata_chart(result: PlotAbundance, method: str) -> Chart | None:
    """The abundance overall and in each stratum, with the design-based one beside that of a model."""
    names, marks = list(result.individuals.strata) if len(result.individuals.strata) > 1 else [], []
    found = (
        {method: result.individuals, "design-based": result.design_based} if result.model else {"": result.individuals}
    )
    for at, (label, amounts) in enumerate(found.items()):
        assert amounts is not None
        each = [
            amounts.total.abundance,
            *(one.abundance if (one := amounts.strata.get(name)) else None for name in names),
        ]
        y, lower, upper = np.array(
            [(one.estimate, one.lower, one.upper) if one else [None] * 3 for one in each], float
        ).T
        x = np.arange(len(each)) + 0.16 * (at - (len(found) - 1) / 2)
        marks.append(Mark("points", x, y, label or None, lower, upper))
    if result.individuals.total.abundance is None or len(names) > 30 or not (names or result.model):
        return None
    panel = Panel("Stratum", "Animals", marks, categories=["Total", *names], y_from_zero=True)
    return Chart("Abundance by stratum", [panel], "The bars are the confidence intervals.")


def sightability_chart(model: SightabilityModel | None, trials: Trials | None, level: float) -> Chart | None:
    """The chance of being seen against each covariate, with the shares of the trials that were seen."""
    if model is None or model.design is None or trials is None or not model.design.formula.variables:
        return None
    design, panels = model.design, []
    data = pd.DataFrame({name: column(trials.attributes, name).array for name in design.formula.variables})
    usual = {name: data[name].mode()[0] if name in design.factors else data[name].median() for name in data}
    for name in design.formula.variables:
        is_factor = name in design.factors
        values = np.sort(data[name].unique()) if is_factor else np.linspace(*design.ranges[name], 60)
        matrix = design.matrix(pd.DataFrame(usual | {name: values}))
        logit, se = matrix @ model.coefficients, np.sqrt(np.sum(matrix @ model.covariance * matrix, axis=1))
        ends = [expit(logit + sign * ndtri(0.5 + level / 2) * se) for sign in (-1, 1)]
        x = pd.Index(values).get_indexer(data[name]) if is_factor else data[name].to_numpy(float)
        classes = x if is_factor else np.searchsorted(np.quantile(x, np.arange(1, _CLASSES) / _CLASSES), x)
        shares = pd.DataFrame({"x": x, "seen": trials.seen}).groupby(classes).mean()
        marks = [
            Mark(
                "points" if is_factor else "line",
                np.arange(len(values)) + 0.1 if is_factor else values,
                expit(logit),
                "Model",
                *ends,
            ),
            Mark("points", shares["x"].to_numpy(), shares["seen"].to_numpy(), "Trials"),
        ]
        categories = list(labels(pd.Series(values))) if is_factor else None
        panels.append(Panel(name, "Chance of being seen", marks, categories=categories, y_limits=(0, 1.03)))
    caption = "The points are the shares of the trials' groups that were seen, in classes of the covariate."
    return Chart("Sightability", panels, caption + " Other covariates have their usual values." * (len(panels) > 1))
