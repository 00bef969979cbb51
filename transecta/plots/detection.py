"""Figures of a detection function."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import DetectionFits, Reported
from transecta.detection.goodness import fitted_shares
from transecta.detection.observers.model import ObserverModel
from transecta.plots.figures import Chart, Mark, Panel
from transecta.tables import labels

__all__ = ["detection_chart", "models_chart", "qq_chart"]

FitT = TypeVar("FitT", bound=DetectionFit)

_POINTS = 121
_MAX_BARS = 16
_MAX_PROFILES = 200
_MAX_CURVES = 8
_MAX_PANELS = 12


def detection_chart(fit: Reported) -> Chart:
    """Plot the detection function over the histogram of distances, and the effect of each covariate.

    Parameters
    ----------
    fit : DetectionFit or DetectionFits
        The result of `fit_detection`, or the `detection` of an abundance estimate.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    if isinstance(fit, DetectionFits):
        return chart_of_each(fit.each, detection_chart, fit.detection.by)
    model, summary, window = fit.model, fit.summary, fit.window
    metres, x_label, x = (
        fit.survey.units.distance_metres,
        _distance_label(fit),
        np.linspace(0, window.truncation, _POINTS),
    )
    edges, observed, heights = _histogram(fit)
    curve = _mean_curve(fit, x, np.arange(summary.n))
    marks = [
        Mark("bars", edges, heights, "Sightings, scaled", series=0),
        Mark("line", x / metres, curve, "Fitted curve", series=1),
    ]
    panels = [Panel(x_label, "Detection probability", marks, y_from_zero=True)]
    if window.transect_type == "point" and window.availability is None and summary.n:
        seen = np.where(x >= window.left_truncation, 2 * np.pi * x * curve, np.nan)
        density = seen * metres / (summary.p.estimate * window.covered[0])
        bars = observed / summary.n / np.diff(edges)
        marks = [Mark("bars", edges, bars, series=0), Mark("line", x / metres, density, series=1)]
        panels.append(Panel(x_label, f"Share of sightings per {fit.survey.units.distance}", marks, y_from_zero=True))
    for name in model.covariates[:4]:
        groups = _groups(fit.survey.sighting_column(name))
        marks = [
            Mark("line", x / metres, _mean_curve(fit, x, rows), f"{name} {label}") for label, rows in groups.items()
        ]
        panels.append(Panel(x_label, "Detection probability", marks, f"By {name}", y_from_zero=True))
    return Chart(
        f"Detection function: {summary.model}",
        panels,
        "The curve should follow the bars, above all near zero, where a poor fit biases the estimates most.",
    )


def models_chart(fit: Reported) -> Chart:
    """Plot the curves of all the candidates together, over the histogram of distances.

    Parameters
    ----------
    fit : DetectionFit or DetectionFits
        The result of `fit_detection`, or the `detection` of an abundance estimate.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture. It has the eight best candidates.
    """
    if isinstance(fit, DetectionFits):
        return chart_of_each(fit.each, models_chart, fit.detection.by)
    x, metres = np.linspace(0, fit.window.truncation, _POINTS), fit.survey.units.distance_metres
    edges, _, heights = _histogram(fit)
    weights = {row.model: row.weight for row in fit.summary.models}
    marks = [Mark("bars", edges, heights, "Sightings, scaled", series=0)]
    curves = _distinct_curves(fit, x)
    for at, (name, curve) in enumerate(curves.items()):
        marks.append(Mark("line", x / metres, curve, f"{name} (weight {weights[name]:.2f})", series=at + 1))
    omitted = " Candidates that would hide a better one's curve, and the least likely, are only in the table."
    return Chart(
        "The candidate detection functions",
        [Panel(_distance_label(fit), "Detection probability", marks, y_from_zero=True)],
        "The bars are scaled to the first curve, which was chosen. A lower curve gives a higher density, so where "
        "curves of similar weight lie apart, the choice of model matters."
        + (omitted if len(curves) < len(fit.alone) else ""),
    )


def _distinct_curves(fit: DetectionFit, x: Floats) -> dict[str, Floats]:
    """Two observers' candidates often share a curve, and differ only a little in g(0)."""
    curves: dict[str, Floats] = {}
    for one in fit.alone:
        curve = _mean_curve(one, x, np.arange(fit.summary.n))
        if not (fit.detection.observers and any(np.abs(curve - drawn).max() < 0.02 for drawn in curves.values())):
            curves[one.model.name] = curve
        if len(curves) == _MAX_CURVES:
            break
    return curves


def qq_chart(fit: Reported) -> Chart:
    """Plot the fitted distribution of distances against the observed one, as a Q–Q plot.

    Parameters
    ----------
    fit : DetectionFit or DetectionFits
        The result of `fit_detection`, or the `detection` of an abundance estimate.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    if isinstance(fit, DetectionFits):
        return chart_of_each(fit.each, qq_chart, fit.detection.by)
    n, test = fit.summary.n, fit.summary.gof.chi_square
    if fit.window.bins:
        observed, fitted = (np.cumsum(counts) / max(n, 1) for counts in (test.observed, test.expected))
    else:
        model = fit.model
        shares = model.fitted_shares if isinstance(model, ObserverModel) and model.is_full else fitted_shares(model)
        shown = np.unique(np.linspace(0, n - 1, min(n, 1000)).astype(int))
        observed, fitted = (shown + 0.5) / max(n, 1), shares[shown]
    marks = [Mark("reference", [0, 1], [0, 1]), Mark("points", observed, fitted)]
    return Chart(
        "Q–Q plot of the detection function",
        [Panel("Observed share of sightings", "Fitted share of sightings", marks)],
        "The points should lie along the dashed line. Level runs are sightings rounded to one distance.",
    )


def chart_of_each(fits: Mapping[str, FitT], chart: Callable[[FitT], Chart], by: str | None) -> Chart:
    """The panels of every function's chart, or only the first of each where they would be too many."""
    charts = {value: chart(fit) for value, fit in fits.items()}
    shown = None if sum(len(one.panels) for one in charts.values()) <= _MAX_PANELS else 1
    labelled = ({mark.label for panel in one.panels for mark in panel.marks} for one in charts.values())
    common, panels = set.intersection(*labelled) | {None}, []
    for value, one in charts.items():
        for panel in one.panels[:shown]:
            marks = [own if own.label in common else replace(own, label=f"{value}: {own.label}") for own in panel.marks]
            panels.append(replace(panel, title=f"{value}: {panel.title or fits[value].summary.model}", marks=marks))
    first = next(iter(charts.values()))
    return Chart(f"{first.title.partition(':')[0]}, by {by}", panels, first.caption)


def _distance_label(fit: DetectionFit) -> str:
    kind = "Perpendicular" if fit.window.transect_type == "line" else "Radial"
    return f"{'Slant' if fit.window.availability else kind} distance ({fit.survey.units.distance})"


def _histogram(fit: DetectionFit) -> tuple[Floats, Ints, Floats]:
    """The bins' limits in the survey's unit, their sightings, and those over the animals estimated to be there."""
    summary, window, metres = fit.summary, fit.window, fit.survey.units.distance_metres
    edges = np.array(summary.gof.chi_square.cutpoints)
    if not window.bins and not fit.detection.gof_cutpoints:
        edges = np.linspace(edges[0], edges[-1], min(len(edges), _MAX_BARS + 1))
    observed = np.bincount(window.bin_of(fit.survey.sightings.distance, edges * metres), minlength=len(edges) - 1)
    ground = np.maximum(window.ground_between(edges * metres), 1e-12)
    return edges, observed, observed / (max(summary.n, 1) / summary.p.estimate * ground)


def _mean_curve(fit: DetectionFit, x: Floats, sightings: Ints) -> Floats:
    """g averaged over the animals that these sightings stand for."""
    model = fit.model
    if not model.covariates:
        return model.chance(sightings[:1], x)[0] if isinstance(model, ObserverModel) else model.curve(x)[0]
    p = model.probability()[0][sightings]
    order = np.argsort(p, kind="stable")
    animals = np.cumsum(1 / p[order])
    picked = order[np.searchsorted(animals, (np.arange(_MAX_PROFILES) + 0.5) / _MAX_PROFILES * animals[-1])]
    if isinstance(model, ObserverModel):
        return np.asarray(model.chance(sightings[picked], x).mean(axis=0))
    return np.asarray(model.curves().curve(sightings[picked], x)[0].mean(axis=0))


def _groups(values: pd.Series) -> dict[str, Ints]:
    """The sightings in each of the commonest classes, or in each third of a number's range."""
    if not pd.api.types.is_numeric_dtype(values) or values.nunique() <= 4:
        codes, classes = pd.factorize(values, sort=True)
        names = labels(pd.Series(classes))
        commonest = np.sort(np.argsort(-np.bincount(codes), kind="stable")[:_MAX_CURVES])
        return {names[code]: np.flatnonzero(codes == code) for code in commonest}
    found = values.to_numpy(float)
    thirds = np.searchsorted(np.quantile(found, [1 / 3, 2 / 3]), found)
    groups = [np.flatnonzero(thirds == third) for third in np.unique(thirds)]
    ends = [dict.fromkeys(f"{end:.4g}" for end in (found[rows].min(), found[rows].max())) for rows in groups]
    return {" to ".join(both): rows for both, rows in zip(ends, groups, strict=True)}
