"""The sampling variance of a pilot, split into the parts that more transects, visits or years reduce."""

import math
from collections.abc import Callable

import numpy as np

from transecta.abundance.contrasts import Totals
from transecta.arrays import Floats
from transecta.survey import Survey
from transecta.trend.regression import own_variances
from transecta.trend.results import Variation

FindVariation = Callable[[Totals, Floats, float, float | None], Variation]
"""`count_variation`, or its like for plots."""


def visits_made(survey: Survey, visits: float, transects: float) -> float:
    """The mean number of visits to one transect. A camera's whole run is one visit."""
    return 1.0 if survey.cameras else float(visits / transects)


def count_variation(totals: Totals, time: Floats, visits: float, year_variance: float | None) -> Variation:
    """The variation at the mean density of these times. With one time, transects are taken to differ anew each year."""
    joint, seen = totals.joint, totals.density > 0
    relative, time = totals.coefficients[seen] / totals.density[seen, None], time[seen]
    transects = totals.summed(joint.transects)
    between = joint.covariance(relative, "encounter_rate")
    chance = relative**2 @ joint.poisson.ravel()
    own: Floats = np.diag(between)
    parameters: Floats = np.zeros(len(time))
    if len(time) > 1:
        own, parameters = own_variances(time, between), own_variances(time, joint.covariance(relative) - between)
    per_transect = transects[seen] / len(time)
    # The variance from chance is inversely proportional to density, so it is averaged on that scale.
    at_mean = totals.density[seen] / totals.density.mean()
    return Variation(
        transects=float(transects.mean()),
        visits=visits,
        visit_cv=math.sqrt(visits * per_transect @ ((chance + parameters) * at_mean)),
        transect_cv=math.sqrt(max(float(per_transect @ (np.diag(between) - own)), 0.0)),
        transect_year_cv=math.sqrt(max(float(per_transect @ (own - chance)), 0.0)),
        year_cv=None if year_variance is None else math.sqrt(math.expm1(min(year_variance, 9.0))),
        times=len(totals.density),
    )
