"""Strata that are years or other occasions, on which the same transects were surveyed."""

import numpy as np
import pandas as pd

from transecta.arrays import Ints, Labels
from transecta.dates import names_a_visit
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.groups import group

_LEAST_SHARE = 0.6
"""Of the pairs that chance would fill. Animals that gather in groups lower the share too, but seldom this far."""


def are_occasions(sightings: Sheet, options: SurveyOptions) -> bool:
    """Whether the strata that the sightings name are times, not places."""
    return "stratum" in sightings and (options.strata_share_region or names_a_visit(sightings.roles["stratum"]))


def seem_complete(transect: Ints | Labels, occasion: Labels, share: float = 1.0) -> bool:
    """Whether sightings are spread over transects and occasions as if each transect was surveyed on each.

    If so, a transect with n of the N sightings has none of an occasion's m with a chance of about exp(−nm/N). `share`
    is the part of all the pairs that can occur.
    """
    if not len(transect):
        return False
    n, m = (np.bincount(pd.factorize(values)[0]) for values in (transect, occasion))
    expected = -np.expm1(-np.outer(n, m) / (len(transect) * share)).sum() * share
    pairs = len(group(transect, occasion)[1])
    return bool(pairs > len(n) and pairs >= _LEAST_SHARE * expected)
