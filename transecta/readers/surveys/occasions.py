"""Strata that are years or other occasions, on which the same transects were surveyed."""

import numpy as np
import pandas as pd

from transecta.arrays import Ints, Labels
from transecta.dates import names_a_visit
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.groups import group

_LEAST_SHARE = 0.5
"""Of the further occasions that chance would give the transects.

Animals that gather in groups lower the share too, but seldom this far.
"""


def are_occasions(sightings: Sheet, options: SurveyOptions) -> bool:
    """Whether the strata that the sightings name are times, not places."""
    return "stratum" in sightings and (options.strata_share_region or names_a_visit(sightings.roles["stratum"]))


def seem_complete(transect: Ints | Labels, occasion: Labels, share: float = 1.0) -> bool:
    """Whether sightings are spread over transects and occasions as if each transect was surveyed on each.

    If so, a transect's n sightings miss an occasion that has the part p of all sightings with a chance of (1 − p)ⁿ.
    Only its occasions beyond the first are evidence. `share` is the part of all the pairs that can occur.
    """
    if not len(transect):
        return False
    n, m = (np.bincount(pd.factorize(values)[0]) for values in (transect, occasion))
    sizes, times = np.unique(n, return_counts=True)
    missed = np.maximum(1 - m / (len(transect) * share), 0) ** sizes[:, None]
    expected = times @ (1 - missed).sum(axis=1) * share - len(n)
    further = len(group(transect, occasion)[1]) - len(n)
    return bool(further > 0 and further >= _LEAST_SHARE * expected)
