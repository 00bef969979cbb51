"""The lattice and the priors that a field gets from the survey alone, so that the map's cells do not decide them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.families import FamilyName
from transecta.gam.blocks import Regression
from transecta.gam.field.lattice import Lattice, Shore
from transecta.gam.field.matern import FieldBlock
from transecta.gam.field.posterior import FieldFit, fit_field
from transecta.progress import Progress, silent, within

SD_BOUNDS = (0.02, 4.0)
_USUAL_SD = 1.0
_USUAL_RANGE = 0.06
"""As a share of the survey's diameter. A range below a third of it has a prior chance of 5 %."""
_NODES_PER_SIGHTING = 8
_FEWEST_NODES = 1500
_MOST_NODES = 16_000
"""Over the survey. The lattice may have half as many again, to cover the cells."""
_NODES_PER_RANGE = 3
"""A lattice that is coarser than this is made finer, if the places lie close enough."""

Limits = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class FieldLayout:
    """Where a field is observed and wanted. Lengths are in metres."""

    xy: Floats
    """The places of the observations."""
    lengths: Floats
    """Of the segments that they stand for; zero for points."""
    targets: Floats
    """Further places that the lattice must cover."""
    shore: Shore | None = None
    range_limits: Limits = (None, None)
    sd_limits: Limits = (None, None)
    """The least and the greatest value, where the analyst gave one. Equal limits hold the parameter."""

    @cached_property
    def diameter(self) -> float:
        """Of the smallest circle around the observations."""
        return max(2 * float(shapely.minimum_bounding_radius(shapely.multipoints(self.xy).convex_hull)), 1.0)

    @cached_property
    def finest(self) -> float:
        """The spacing below which the observations have no more to tell. Very short segments do not count."""
        if self.lengths.any():
            spacing = 0.8 * float(np.quantile(self.lengths, 0.5, weights=self.lengths, method="inverted_cdf"))
        else:
            places = np.unique(self.xy, axis=0)
            spacing = 0.5 * float(np.median(KDTree(places).query(places, [2])[0]))
        return float(np.clip(spacing, self.diameter / 2000, self.diameter / 20))

    def block(self, nodes: int) -> FieldBlock:
        """With at most this many nodes over the survey."""
        spacing = Lattice.over(self.xy, self.xy[:0], self.finest, min(nodes, _MOST_NODES)).spacing
        lattice = Lattice.over(self.xy, self.targets, spacing, 3 * _MOST_NODES // 2, self.shore)
        ranges = (lattice.spacing, max(2 * self.diameter, 4 * lattice.spacing))
        bounds = np.array([_bounds(self.range_limits, ranges), _bounds(self.sd_limits, SD_BOUNDS)])
        return FieldBlock(lattice, self.xy, _USUAL_RANGE * self.diameter, _USUAL_SD, bounds)


def usual_nodes(sightings: float) -> int:
    """How many nodes a survey's field starts with. More sightings can show finer patterns."""
    return int(np.clip(_NODES_PER_SIGHTING * sightings, _FEWEST_NODES, _MOST_NODES))


def fit_resolved_field(
    data: Regression,
    layout: FieldLayout,
    name: FamilyName,
    *,
    power: float | None = None,
    sightings: Ints | None = None,
    progress: Progress = silent,
) -> FieldFit:
    """`fit_field` on the usual lattice, and once more on a finer one if the range turns out too short for that."""

    def fit_on(block: FieldBlock, start: FieldFit | None, report: Progress) -> FieldFit:
        return fit_field(data, block, name, power=power, sightings=sightings, start=start, progress=report)

    nodes = usual_nodes(float((data.y if sightings is None else sightings).sum()))
    fit = fit_on(layout.block(nodes), None, within(progress, 0, 0.6))
    spacing = fit.block.lattice.spacing
    if fit.range < _NODES_PER_RANGE * spacing and spacing > 1.25 * layout.finest:
        finer = layout.block(4 * nodes)
        if finer.lattice.spacing < 0.8 * spacing:
            return fit_on(finer, fit, within(progress, 0.6, 1))
    return fit


def _bounds(given: Limits, usual: tuple[float, float]) -> tuple[float, float]:
    lower, upper = given
    return lower or min(usual[0], (upper or np.inf) / 2), upper or max(usual[1], 2 * (lower or 0))
