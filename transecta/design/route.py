"""The order in which transects are surveyed, and the travel between them."""

from dataclasses import replace

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.design.layouts import Layouts
from transecta.design.patterns import Lines, RandomPoints
from transecta.design.plan import DesignPlan

_BAND = 1.7
"""The width, in mean spacings, of the bands that make a short tour of random points: about √3."""


def routed(layouts: Layouts, plan: DesignPlan) -> Layouts:
    """Up one line and down the next, and random points band by band. Other designs are drawn in order already."""
    if plan.patterns and isinstance(plan.patterns[0], Lines):
        return _back_and_forth(layouts)
    if plan.patterns and isinstance(plan.patterns[0], RandomPoints):
        return _band_by_band(layouts, plan)
    return layouts


def cells_of(layouts: Layouts, strata: int) -> Ints:
    """For each transect, its place in a table of replicates by strata."""
    return layouts.replicate * strata + layouts.stratum


def off_effort(layouts: Layouts, strata: int) -> tuple[Floats, Floats]:
    """By replicate and stratum: the straight travel from each leg to the next, and from the last back to the first."""
    cell, legs, size = cells_of(layouts, strata)[layouts.leg_transect], layouts.legs, layouts.replicates * strata
    same = cell[1:] == cell[:-1]
    hops = np.bincount(cell[1:][same], np.hypot(*(legs[1:, :2] - legs[:-1, 2:])[same].T), size)
    first, last = np.diff(cell, prepend=-1) > 0, np.diff(cell, append=size) > 0
    home = np.bincount(cell[first], np.hypot(*(legs[first, :2] - legs[last, 2:]).T), size)
    return hops.reshape(-1, strata).astype(float), home.reshape(-1, strata).astype(float)


def _back_and_forth(layouts: Layouts) -> Layouts:
    backward = ((np.arange(len(layouts)) - layouts.first[layouts.replicate]) % 2 == 1)[layouts.leg_transect]
    position = np.arange(len(backward))
    order = np.lexsort((np.where(backward, -position, position), layouts.leg_transect))
    return replace(layouts, legs=np.where(backward[:, None], layouts.legs[:, [2, 3, 0, 1]], layouts.legs)[order])


def _band_by_band(layouts: Layouts, plan: DesignPlan) -> Layouts:
    spacing = np.array([pattern.spacing for pattern in plan.patterns])[layouts.stratum]
    band = (layouts.legs[:, 0] - plan.region.bounds[0]) // (_BAND * spacing)
    along = np.where(band % 2, -layouts.legs[:, 1], layouts.legs[:, 1])
    return replace(layouts, legs=layouts.legs[np.lexsort((along, band, layouts.stratum, layouts.replicate))])
