"""A figure of several estimators of one survey."""

from collections.abc import Mapping

import numpy as np

from transecta.abundance.results import Counted
from transecta.plots.figures import Chart, Mark, Panel
from transecta.survey import Survey

__all__ = ["estimators_chart"]


def estimators_chart(survey: Survey, estimators: Mapping[str, Counted]) -> Chart:
    """Plot the overall density and its interval from several estimators, side by side.

    Parameters
    ----------
    survey : Survey
        The survey that was analysed, which gives the units.
    estimators : Mapping[str, Counted]
        The estimates, by the name of each estimator. The first is the one that the others are compared with.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    found = [one.individuals.total.density for one in estimators.values()]
    values, lower, upper = np.array([[one.estimate, one.lower, one.upper] for one in found], float).T
    marks = [
        Mark("reference", y=values[:1], label="The reported estimate"),
        Mark("points", np.arange(len(found)) * 1.0, values, None, lower, upper),
    ]
    y_label = f"Density (individuals {survey.unit_names()['density']})"
    return Chart(
        "The estimators compared",
        [Panel("Estimator", y_label, marks, categories=list(estimators), y_from_zero=True)],
        "The first is the one reported. All use the same survey, so their differences are not chance: they show what "
        "the others' assumptions do to these data.",
    )
