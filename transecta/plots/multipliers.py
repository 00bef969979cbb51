"""Figures of the multipliers that are estimated from a survey's own data."""

import numpy as np
from scipy.special import expit, ndtri

from transecta.abundance.activity import MINUTES, ActivityPattern, relative_density
from transecta.abundance.assembly import Abundance
from transecta.abundance.decay import DecayCurve
from transecta.plots.figures import Chart, Mark, Panel

__all__ = ["activity_chart", "decay_chart"]

_MOST_PANELS, _MOST_POINTS = 12, 15


def activity_chart(result: Abundance) -> Chart | None:
    """Plot the times of triggering through the day, with the kernel density that activity is estimated from.

    Parameters
    ----------
    result : Abundance
        The result of `estimate_abundance`.

    Returns
    -------
    Chart | None
        The chart, with a panel for each species; or None if activity was not estimated.
    """
    patterns = [one for one in result.own_multipliers if isinstance(one, ActivityPattern)][:_MOST_PANELS]
    if not patterns:
        return None
    return Chart(
        "Activity through the day",
        [_activity_panel(one, result.detection.confidence_level) for one in patterns],
        "All animals are taken to be active at the highest point of the curve. The level of activity is the area under "
        "the curve as a share of the whole day at that height.",
    )


def decay_chart(result: Abundance) -> Chart | None:
    """Plot the share of marked signs that were still there against their age, with the fitted curve.

    Parameters
    ----------
    result : Abundance
        The result of `estimate_abundance`.

    Returns
    -------
    Chart | None
        The chart, or None if decay was not estimated.
    """
    curve = next((one for one in result.own_multipliers if isinstance(one, DecayCurve)), None)
    if curve is None:
        return None
    signs, age = curve.signs, np.linspace(0, 1.2 * curve.signs.age.max(), 100)
    design = np.column_stack([np.ones(len(age)), age])
    logit, se = design @ curve.coefficients, np.sqrt(np.sum(design @ curve.covariance * design, axis=1))
    reach = ndtri(0.5 + result.detection.confidence_level / 2) * se
    is_few = len(np.unique(signs.age)) <= _MOST_POINTS
    group = np.unique(signs.age if is_few else signs.age // (signs.age.max() / 9.99), return_inverse=True)[1]
    n = np.bincount(group).astype(float)
    marks = [
        Mark("line", age, expit(logit), "Fitted curve", expit(logit - reach), expit(logit + reach)),
        Mark("points", np.bincount(group, signs.age) / n, np.bincount(group, signs.present) / n, "Signs", weights=n),
        Mark("reference", [curve.estimate], label="Mean life"),
    ]
    return Chart(
        "Decay of marked signs",
        [Panel("Age (days)", "Share still there", marks, y_from_zero=True)],
        "The curve should come close to zero within the ages that were observed.",
    )


def _activity_panel(pattern: ActivityPattern, level: float) -> Panel:
    shown, per_hour = np.arange(0, MINUTES + 1, 10), len(pattern.hour) / 24
    curve = relative_density(pattern.counts[None])[0, shown % MINUTES] * per_hour
    resampled = relative_density(pattern.resampled)[:, shown % MINUTES] * per_hour
    lower, upper = np.quantile(resampled, [0.5 - level / 2, 0.5 + level / 2], axis=0)
    marks = [
        Mark("bars", np.arange(25.0), pattern.counts.reshape(24, 60).sum(axis=1), "Triggers"),
        Mark("line", shown / 60, curve, "Kernel density", lower, upper),
    ]
    if (first := pattern.cameras.first_hour) is not None:
        marks.append(Mark("reference", [first, (first + pattern.cameras.hours_per_day) % 24], label="Surveyed hours"))
    return Panel("Time of day (hours)", "Triggers in an hour", marks, pattern.species, y_from_zero=True)
