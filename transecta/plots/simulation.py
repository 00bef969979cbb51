"""Figures of simulation studies and survey designs."""

import math
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from transecta.arrays import Floats
from transecta.design.assessment import SurveyDesign
from transecta.design.sampling.sample import PlotSample
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.simulation.replicate import Replicate
from transecta.simulation.results import Simulation

__all__ = ["coverage_map", "design_map", "replicate_map", "sample_map", "simulation_chart"]

_MOST_CIRCLES = 5000
_MOST_NAMED = 10
_PER_PANEL = 36
_MOST_BOXES = 8 * _PER_PANEL


def simulation_chart(result: Simulation) -> Chart:
    """Draw box plots of the estimates against the truth, for each scenario and estimator.

    Parameters
    ----------
    result : Simulation
        The result of `simulate`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    every = [(at, name) for at, scenario in enumerate(result.scenarios) for name in scenario.estimators]
    boxes = every[:_MOST_BOXES]
    size = math.ceil(len(boxes) / math.ceil(len(boxes) / _PER_PANEL))
    panels = [_box_panel(result, boxes[start : start + size]) for start in range(0, len(boxes), size)]
    caption = (
        f"Each box holds the middle half of the replicates' estimates, and its whiskers "
        f"{100 * result.confidence_level:g}% of them. An estimator is unbiased where its mean lies on the truth."
    )
    if len(boxes) > _MOST_NAMED:
        caption += " The performance table names the scenarios."
    if len(every) > len(boxes):
        caption += f" Only the first {len(boxes)} of {len(every):,} boxes are drawn."
    return Chart("Estimates against the truth", panels, caption)


def replicate_map(replicate: Replicate) -> Map:
    """Map one simulated population, with the transects and the animals that were seen.

    Parameters
    ----------
    replicate : Replicate
        One replicate of a simulation, as `Study.replicate` gives it.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    animals, unit = replicate.animals, replicate.region.unit
    herds = "size" if (animals.data["size"] > 1).any() else None
    layers = [
        MapLayer(replicate.region.table(), "Region"),
        _transect_layer(replicate),
        *(MapLayer(table, label) for label, table in replicate.features.items()),
        MapLayer(animals, "Seen", colour_by="detected", size_by=herds),
    ]
    caption = f"{replicate.population:,} animals and {len(replicate.sightings):,} sightings."
    if replicate.region.edges == "wrap":
        caption += " An animal near one edge can be seen from a transect near the opposite edge."
    if unit != "m":
        caption += " The scale bar's metre stands for the region's own unit."
    return Map("One replicate", [layer for layer in layers if len(layer.table)], caption)


def design_map(design: SurveyDesign) -> Map:
    """Map the transects that were drawn from a design, coloured by stratum.

    Parameters
    ----------
    design : SurveyDesign
        The result of `design_survey`.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    colour = "stratum" if len(design.strata) > 1 else None
    layers = [MapLayer(design.region.table(), "Region"), MapLayer(design.transects, "Transects", colour_by=colour)]
    return Map("Survey design", layers, f"{len(design.transects):,} transects: one random draw from the design.")


def sample_map(sample: PlotSample) -> Map:
    """Map the plots that were drawn, coloured by stratum, among all the plots of the frame.

    Parameters
    ----------
    sample : PlotSample
        The result of `sample_plots`.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    frame, drawn = sample.frame, sample.plots.data
    if len(frame) > 1 and not shapely.get_dimensions(centres := frame.geometries()).any():
        # Squares cannot be taken for the plots that were drawn, as more points could.
        xy = shapely.get_coordinates(shapely.centroid(centres))
        half = 0.4 * float(np.median(KDTree(xy).query(xy, k=[2])[0])) or 1.0
        frame = replace(frame, geometry=shapely.box(*(xy - half).T, *(xy + half).T))
    kinds = drawn["stratum"].where(drawn["status"] == "sample", "reserve")
    plots = replace(sample.plots, data=drawn.assign(kind=kinds))
    layers = [MapLayer(frame, "All plots"), MapLayer(plots, "Drawn", colour_by="kind")]
    caption = f"{sample.total.plots:,} of the {len(frame):,} plots: one random draw from the design."
    return Map("Survey design", layers, caption)


def coverage_map(design: SurveyDesign) -> Map:
    """Map the probability that a design covers each place in the region.

    Parameters
    ----------
    design : SurveyDesign
        The result of `design_survey`.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    layers = [
        MapLayer(design.coverage, "Coverage probability", colour_by="coverage_probability"),
        MapLayer(design.region.table(), "Region"),
    ]
    caption = (
        "The share of random layouts in which a cell's centre was within the truncation distance of a transect. "
        f"Differences of about {2 * design.coverage.data['se'].mean():.2g} or less are Monte Carlo error."
    )
    return Map("Coverage probability", layers, caption)


def _transect_layer(replicate: Replicate) -> MapLayer:
    """Points are drawn as their circles, which cannot be taken for animals."""
    transects = replicate.transects
    if transects.units["effort"] != "visits" or len(transects) > _MOST_CIRCLES:
        return MapLayer(transects, "Transects")
    circles = shapely.boundary(shapely.buffer(transects.geometries(), replicate.truncation, quad_segs=6))
    return MapLayer(replace(transects, geometry=circles), "Circles around the points")


def _box_panel(result: Simulation, boxes: list[tuple[int, str]]) -> Panel:
    figures = [result.scenarios[at].estimators[name] for at, name in boxes]
    x, truth = np.arange(len(boxes), dtype=float), np.array([one.truth for one in figures])
    names = list(dict.fromkeys(name for scenario in result.scenarios for name in scenario.estimators))
    marks = []
    for series, estimator in enumerate(names):
        own = [at for at, (_, name) in enumerate(boxes) if name == estimator and figures[at].mean is not None]
        fives = [_five(result.estimates[boxes[at][0]][estimator].estimate, result.confidence_level) for at in own]
        if own:
            label = estimator if len(names) > 1 and len(result.scenarios) > 1 else None
            marks.append(Mark("boxes", x[own], np.concatenate(fives), label, series=series if label else 0))
    means = np.array([np.nan if one.mean is None else one.mean for one in figures])
    marks.append(Mark("points", x, means, "Mean", series=len(names) if len(result.scenarios) > 1 else 1))
    marks.append(Mark("reference", np.add.outer(x, [-0.5, 0.5, np.nan]).ravel(), np.repeat(truth, 3), "Truth"))
    if len(set(truth)) == 1:
        marks[-1] = Mark("reference", y=truth[:1], label="Truth")
    if len(result.scenarios) == 1:
        return Panel("Estimator", "Abundance", marks, categories=[name for _, name in boxes])
    named = sum(len(scenario.estimators) for scenario in result.scenarios) <= _MOST_NAMED
    first = dict(reversed(boxes))
    categories = ["" if first[at] != name else result.scenarios[at].name if named else str(at) for at, name in boxes]
    return Panel("Scenario", "Abundance", marks, categories=categories)


def _five(estimates: Floats, level: float) -> Floats:
    tail = min((1 - level) / 2, 0.25)
    return np.quantile(estimates[np.isfinite(estimates)], [tail, 0.25, 0.5, 0.75, 1 - tail])
