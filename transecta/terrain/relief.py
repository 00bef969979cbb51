"""The `terrain` of a simulated scenario: a profile or an elevation model."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import shapely

from transecta.arrays import Floats
from transecta.design.plan import DesignPlan
from transecta.design.region import Region
from transecta.errors import InputError
from transecta.layers import Raster
from transecta.terrain.elevation import Terrain
from transecta.terrain.ground import Ground, Viewing

MOST_CELLS = 1_000_000
"""The most cells in a raster that is made here."""


@dataclass(frozen=True, eq=False)
class ProfileRelief:
    """Ground whose height changes from west to east alone, so that lines running north follow its contours."""

    profile: tuple[tuple[float, float], ...]
    """Pairs of x and height, joined by straight lines, in the unit of the region."""
    viewing: Viewing = field(default_factory=Viewing)

    def __post_init__(self) -> None:
        if len(self.profile) < 2 or any(later[0] <= first[0] for first, later in pairwise(self.profile)):
            raise InputError(
                "A profile needs two or more pairs of x and height, x increasing.",
                field="terrain.profile",
                code="setting-invalid",
            )

    def ground(self, plan: DesignPlan, reach: float) -> Ground:
        """The heights in the plan's region, and within `reach` metres of it."""
        region = plan.region
        (x, height), (west, south, east, north) = np.array(self.profile, float).T, region.bounds
        if max(x[0] - west, east - x[-1]) > 1e-6 * (east - west):
            raise InputError(
                f"The profile runs from x = {x[0]:g} to {x[-1]:g}, but the region from {west:g} to {east:g}.",
                "Give heights across the whole region, in its own coordinates.",
                field="terrain.profile",
                code="setting-unsuited",
            )
        margin = 3 * reach
        cell = max(reach / 100, (east - west + 2 * margin) / MOST_CELLS)
        centres = np.arange(west - margin, east + margin, cell) + cell / 2
        values = np.interp(_folded(centres, west, east, region), x, height)[None]
        transform = (cell, 0.0, west - margin, 0.0, south - north - 2 * margin, north + margin)
        raster = Raster(values, transform, region.frame)
        return Ground(raster=raster, frame=region.frame, near=(west, south), viewing=self.viewing)


@dataclass(frozen=True, eq=False)
class RasterRelief:
    """Ground given by an elevation model."""

    terrain: Terrain

    def ground(self, plan: DesignPlan, reach: float) -> Ground:
        """The heights in the plan's region. Unless its edges are joined, strips reach `reach` metres beyond it."""
        region, terrain = plan.region, self.terrain
        joined = region.edges in ("wrap", "mirror")
        needed = region.outline if joined else shapely.union_all(plan.polygons).buffer(reach * 0.999)
        west, south, east, north = needed.bounds
        x, y = np.meshgrid(np.linspace(west, east, 50), np.linspace(south, north, 50))
        inside = shapely.contains_xy(needed, x, y)
        places = np.vstack([np.column_stack([x[inside], y[inside]]), shapely.get_coordinates(needed)])
        ground = Ground(
            raster=terrain.layer.raster(),
            frame=region.frame,
            near=((west + east) / 2, (south + north) / 2),
            metres=terrain.metres(),
            viewing=terrain.viewing,
        )
        terrain.check(ground, places, reach, "the region" if joined else "the region with its margin")
        return _joined(ground, region, reach) if joined else ground


def _joined(ground: Ground, region: Region, reach: float) -> Ground:
    """The ground of a rectangle, carried past its edges as the animals are."""
    west, south, east, north = region.bounds
    cell = max(ground.cell_size, math.sqrt((east - west + 2 * reach) * (north - south + 2 * reach) / MOST_CELLS))
    margin = (math.ceil(reach / cell) + 1) * cell
    x = _folded(np.arange(west - margin, east + margin, cell) + cell / 2, west, east, region)
    y = _folded(np.arange(north + margin, south - margin, -cell) - cell / 2, south, north, region)
    values = ground.heights(np.column_stack([np.tile(x, len(y)), np.repeat(y, len(x))])).reshape(len(y), len(x))
    raster = Raster(values, (cell, 0.0, west - margin, 0.0, -cell, north + margin), region.frame)
    return replace(ground, raster=raster, metres=1.0)


def _folded(x: Floats, low: float, high: float, region: Region) -> Floats:
    """The coordinate within the region of which each is the image."""
    span = high - low
    if region.edges == "mirror":
        return high - np.abs((x - low) % (2 * span) - span)
    return low + (x - low) % span if region.edges == "wrap" else x
