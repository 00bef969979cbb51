"""How far apart the centres of a grid's cells are, where a layer of points gives them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from transecta.arrays import Floats
from transecta.errors import InputError

_FEWEST = 9


@dataclass(frozen=True)
class Spacing:
    """Of typical points, in metres."""

    nearest: float
    across: float
    """To the next row, where the nearest points lie along one."""
    are_squares: bool
    is_even: bool
    """Whether nearly all the points have their nearest neighbour equally far away."""

    @classmethod
    def of(cls, xy: Floats) -> Self:
        """From the first, third and fifth nearest neighbours of a few thousand of the points."""
        tree, some = KDTree(xy), xy[:: 1 + len(xy) // 5000]
        first, third, fifth = tree.query(some, [2, 4, 6])[0].T
        third = np.maximum(third, _to_next_row(tree, some))  # With long cells, the third nearest is in the same row.
        nearest, across = float(np.median(first)), float(np.quantile(third, 0.25, method="lower"))
        squares = across <= 1.05 * nearest and np.median(fifth) >= 1.2 * nearest
        even = np.mean(np.isclose(first, nearest, rtol=0.02, atol=0)) > 0.95 and first.min() > 0.9 * nearest
        return cls(nearest, across, bool(squares), bool(even))


def _to_next_row(tree: KDTree, xy: Floats) -> Floats:
    """How far the next row lies from the line through each point and its nearest; 0 where none is in reach."""
    steps = tree.data[tree.query(xy, range(2, min(tree.n, 50) + 1))[1]] - xy[:, None]
    along = steps[:, :1] / np.maximum(np.linalg.norm(steps[:, :1], axis=2, keepdims=True), 1e-300)
    aside = np.abs(steps[:, :, 0] * along[:, :, 1] - steps[:, :, 1] * along[:, :, 0])
    aside = np.where(aside > 0.5 * np.linalg.norm(steps, axis=2), aside, np.inf).min(axis=1)
    return np.where(np.isfinite(aside), aside, 0)


def cell_size_of(xy: Floats, *, has_areas: bool = False) -> float:
    """The side of the cells that these points are the centres of.

    The points must form squares, for totals rest on that side, unless the cells have areas of their own.
    """
    found = Spacing.of(xy) if len(xy) >= _FEWEST else None
    if found is None or not found.nearest > 0:
        message = "The grid's layer has too few different points to show the size of its cells."
        raise InputError(message, "Give `grid.cell_size` in metres.", field="grid.cell_size", code="setting-unsuited")
    if not (has_areas or (found.are_squares and found.is_even)):
        raise InputError(
            f"The grid's points do not form even squares; most are about {found.nearest:,.0f} m from the nearest.",
            "Give `grid.cell_size` in metres. For a density surface, a column of the cells' areas in "
            "`grid.area_column` will do.",
            field="grid.cell_size",
            code="setting-unsuited",
        )
    return float(f"{math.sqrt(found.nearest * found.across):.6g}")
