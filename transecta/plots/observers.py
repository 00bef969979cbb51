"""Figures of two observers: who saw what, and the recapture model's conditional curves."""

import numpy as np
from scipy.special import betaincinv

from transecta.arrays import Floats
from transecta.detection.observers import histories
from transecta.detection.observers.fit import ObserverFit
from transecta.plots.figures import Chart, Mark, Panel

__all__ = ["conditional_chart", "seen_chart"]

_POINTS = 61
_MAX_GROUPS = 300


def seen_chart(fit: ObserverFit) -> Chart:
    """Plot each observer's sightings by distance, with the duplicates among them.

    Parameters
    ----------
    fit : ObserverFit
        The result of `fit_observers`, or the `detection` of an abundance estimate with `observers`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    edges, counts = _counts(fit)
    (first, second), label = fit.records.sighted.labels, _distance_label(fit)
    shown: list[tuple[str | None, str, Floats, str, Floats]]
    if fit.detection.observers == "removal":
        shown = [(None, "Seen by either", counts.sum(axis=1), f"Seen by observer {first}", counts[:, 0])]
    else:
        shown = [
            (f"Observer {name}", "All their sightings", counts[:, at] + counts[:, 2], "Seen by both", counts[:, 2])
            for at, name in enumerate((first, second))
        ]
    panels = [
        Panel(
            label,
            "Groups",
            [Mark("bars", edges, whole, of_whole, series=0), Mark("bars", edges, part, of_part, series=1)],
            title,
            y_from_zero=True,
        )
        for title, of_whole, whole, of_part, part in shown
    ]
    return Chart(
        "Who saw what", panels, "The more alike the two bars are near zero, the fewer groups were missed there."
    )


def conditional_chart(fit: ObserverFit) -> Chart:
    """Plot the chance that one observer saw what the other saw: the recapture model's curve, and the shares observed.

    Parameters
    ----------
    fit : ObserverFit
        The result of `fit_observers`, or the `detection` of an abundance estimate with `observers`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    (edges, counts), sighted, recapture = _counts(fit), fit.records.sighted, fit.model.joint.recapture
    first, second = sighted.labels
    # The title, the history that is a success, and the one that is a failure.
    views = {
        "independent": [(f"{first}, of those seen by {second}", 2, 1), (f"{second}, of those seen by {first}", 2, 0)],
        "trial": [(f"{first}, of those seen by {second}", 2, 1)],
        "removal": [(f"{first}, of those seen by either", 0, 1)],
    }[sighted.observers]
    x, panels = np.linspace(0, fit.window.truncation, _POINTS), []
    for title, success, failure in views:
        given = np.flatnonzero(np.isin(histories.history(sighted.observers, sighted.seen), (success, failure)))
        rows = given[np.unique(np.linspace(0, len(given) - 1, _MAX_GROUPS).astype(int))]
        design = recapture.data.at(np.repeat(recapture.data.profiles[1][rows], len(x)), np.tile(x, len(rows)))
        chances = histories.history_chances(sighted.observers, design @ recapture.coefficients[0])
        shares = chances[:, success] / np.maximum(chances[:, success] + chances[:, failure], 1e-300)
        filled = counts[:, success] + counts[:, failure] > 0
        hits, misses, tail = counts[filled, success], counts[filled, failure], (1 - fit.confidence_level) / 2
        lower, upper = (betaincinv(hits + 0.5, misses + 0.5, level) for level in (tail, 1 - tail))
        observed = hits / (hits + misses)
        marks = [
            Mark(
                "points",
                ((edges[:-1] + edges[1:]) / 2)[filled],
                observed,
                "Share in each bin",
                np.minimum(lower, observed),
                np.maximum(upper, observed),
                series=0,
            ),
            Mark("line", x / sighted.metres, shares.reshape(len(rows), -1).mean(axis=0), "Fitted curve", series=1),
        ]
        panels.append(Panel(_distance_label(fit), "Share of groups", marks, f"Seen by {title}", y_from_zero=True))
    return Chart(
        "Conditional detection",
        panels,
        "The curve, a mean over the groups, should pass through the error bars, above all near zero, where it sets "
        "g(0). If it falls more slowly than the detection function, the observers are not independent far out.",
    )


def _counts(fit: ObserverFit) -> tuple[Floats, Floats]:
    """The bins' limits in the survey's unit, and the groups by bin and history (10, 01, 11)."""
    assert fit.summary.observers
    bins = fit.summary.observers.by_distance
    counts = [[row.first_only, row.second_only, row.both or 0] for row in bins]
    return np.array([bins[0].lower, *(row.upper for row in bins)]), np.array(counts, float)


def _distance_label(fit: ObserverFit) -> str:
    return (
        f"{'Perpendicular' if fit.window.transect_type == 'line' else 'Radial'} distance ({fit.survey.units.distance})"
    )
