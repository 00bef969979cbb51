"""The partial effects of a density surface's smooths."""

import numpy as np

from transecta.plots.figures import Chart, Mark, Panel
from transecta.surface.partial_effects import PartialEffect
from transecta.surface.results import DensitySurface

__all__ = ["smooths_chart"]

_EFFECT = "Effect on log density"
_CONTOURS = (-2.0, -1.0, 0.0, 1.0, 2.0)


def smooths_chart(surface: DensitySurface) -> Chart | None:
    """Plot each penalised smooth and random effect by itself, on the scale of log density.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, with one panel for each smooth, or None if the formula has none.
    """
    effects = surface.partial_effects
    if not effects:
        return None
    fit = f"Effect, with its {100 * surface.detection.confidence_level:g}% interval"
    largest = max((np.nanquantile(np.abs(one.effect), 0.9) for one in effects if len(one.axes) == 2), default=1.0)
    step = next((step for step in (5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02) if 2 * step <= largest), 0.01)
    panels = []
    for one in effects:
        title = f"{one.label}, edf {surface.model.smooths[one.label].edf:.1f}"
        panels.append(_contours(one, title, step) if len(one.axes) == 2 else _curve(one, title, fit))
    caption = (
        "Each smooth by itself. An effect of 0.7 doubles the density, and one of −0.7 halves it. A smooth of two "
        "variables is drawn as contours, near the segments only; any further variable is held at its median."
    )
    return Chart("Partial effects of the smooths", panels, caption)


def _curve(one: PartialEffect, title: str, fit: str) -> Panel:
    if one.levels is not None:
        marks = [
            Mark("points", one.axes[0], one.effect, None, one.lower, one.upper, series=0),
            Mark("reference", y=[0]),
        ]
        if len(one.levels) > 12:
            return Panel("Levels in sorted order, counted from 0", _EFFECT, marks, title)
        return Panel("Level", _EFFECT, marks, title, categories=one.levels)
    room = max(float(np.ptp(one.effect)), 2.0)  # A flaring band must not flatten the curve.
    lower, upper = np.maximum(one.lower, one.effect.min() - room), np.minimum(one.upper, one.effect.max() + room)
    low, high = min(float(lower.min()), -1.0), max(float(upper.max()), 1.0)  # Nor may no effect look like a large one.
    margin = 0.05 * (high - low)
    marks = [
        Mark("line", one.axes[0], one.effect, fit, one.lower, one.upper, series=0),
        Mark("points", one.sampled, np.full(len(one.sampled), low - margin), "Every 2% of the segments", series=7),
        Mark("reference", y=[0.0]),
    ]
    return Panel(one.variables[0], _EFFECT, marks, title, y_limits=(low - 2 * margin, high + margin))


def _contours(one: PartialEffect, title: str, step: float) -> Panel:
    from contourpy import contour_generator  # Slow to import.

    lines, marks = contour_generator(one.axes[0], one.axes[1], one.effect, line_type="ChunkCombinedNan"), []
    for series, multiple in enumerate(_CONTOURS, 1):
        if (points := lines.lines(multiple * step)[0][0]) is not None:
            x, y = np.asarray(points, float).T
            marks.append(Mark("line", x, y, f"Effect {multiple * step:g}".replace("-", "−"), series=series))
    return Panel(one.variables[0], one.variables[1], marks, title, equal_scales=one.variables == ("x", "y"))
