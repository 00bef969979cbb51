"""The square lattice that carries a field, and how the field at any place follows from its nodes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from scipy import ndimage, sparse

from transecta.arrays import Bools, Floats, Ints
from transecta.gam.field.banded import Band

_MARGIN = 3
"""Rows of nodes beyond the outermost places."""
_MOST_CANDIDATES = 4_000_000
_AROUND = np.array([(row, column) for row in (-1, 0, 1) for column in (-1, 0, 1)])


@dataclass(frozen=True, eq=False)
class Shore:
    """Lines that a field does not cross."""

    pieces: shapely.STRtree

    @classmethod
    def of(cls, barrier: shapely.Geometry) -> Self:
        """The outlines of polygons, and lines as they are."""
        parts = shapely.get_parts(shapely.get_parts(barrier))
        areas = shapely.get_dimensions(parts) == 2
        lines = np.concatenate([shapely.get_rings(parts[areas]), parts[~areas]])
        points, line = shapely.get_coordinates(lines, return_index=True)
        at = np.flatnonzero(line[1:] == line[:-1])
        return cls(shapely.STRtree(shapely.linestrings(np.stack([points[at], points[at + 1]], axis=1))))

    def near(self, xy: Floats, reach: float) -> Bools:
        """The places that may have a shore within this distance."""
        found = np.zeros(len(xy), bool)
        found[self.pieces.query(shapely.box(*(xy - reach).T, *(xy + reach).T))[0]] = True
        return found

    def parts(self, tails: Floats, heads: Floats) -> Bools:
        """The pairs of places that have a shore on the straight line between them."""
        found = np.zeros(len(tails), bool)
        found[self.pieces.query(shapely.linestrings(np.stack([tails, heads], axis=1)), "intersects")[0]] = True
        return found


@dataclass(frozen=True, eq=False)
class Lattice:
    """Nodes at even spacing, numbered row by row along the longer side."""

    origin: Floats
    axes: Floats
    """The step in metres from one row to the next, and from one column to the next, as rows."""
    number: Ints
    """The number of the node in each row and column, or −1 where there is none."""
    shore: Shore | None = None

    @classmethod
    def over(cls, sampled: Floats, others: Floats, spacing: float, most: int, shore: Shore | None = None) -> Self:
        """Around the sampled places and the others. The spacing grows until there are at most `most` nodes.

        The sampled places alone decide where the nodes lie, so that a change of the others moves none.
        """
        centre, turn = _narrowest_frame(sampled, spacing)
        places = (np.vstack([sampled, others]) - centre) @ turn.T
        spacing *= 1.1 ** max(
            0, math.ceil(math.log(np.ptp(places, axis=0).prod() / _MOST_CANDIDATES / spacing**2 + 1e-9, 1.21))
        )
        while True:
            nearest = np.rint(places / spacing).astype(int)
            corner = nearest.min(axis=0) - _MARGIN
            kept = _surroundings(nearest - corner, len(sampled))
            if kept.sum() <= most:
                break
            spacing *= 1.1 ** max(1, math.floor(math.log(kept.sum() / most, 1.21)))
        axes = spacing * turn
        origin = centre + corner @ axes
        if kept.shape[0] < kept.shape[1]:
            kept, axes = kept.T, axes[::-1]
        return cls(origin, axes, np.where(kept, np.cumsum(kept).reshape(kept.shape) - 1, -1), shore)

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def spacing(self) -> float:
        """Metres between neighbouring nodes."""
        return float(np.hypot(*self.axes[0]))

    @cached_property
    def nodes(self) -> Floats:
        """Their coordinates."""
        return self.origin + np.argwhere(self.number >= 0) @ self.axes

    @cached_property
    def band(self) -> Band:
        """Two rows make a block, since no node acts on one that is more than two rows away."""
        sizes = np.bincount(np.nonzero(self.number >= 0)[0] // 2)
        return Band(sizes[sizes > 0])

    @cached_property
    def laplacian(self) -> sparse.csr_array:
        """G, for which u'Gu is the sum of the squared differences between neighbours that no shore parts."""
        number = self.number
        tails = np.concatenate([number[:-1].ravel(), number[:, :-1].ravel()])
        heads = np.concatenate([number[1:].ravel(), number[:, 1:].ravel()])
        joined = (tails >= 0) & (heads >= 0)
        if self.shore:
            joined[joined] = ~self.shore.parts(self.nodes[tails[joined]], self.nodes[heads[joined]])
        pairs = np.column_stack([tails[joined], heads[joined]])
        steps = np.tile([1.0, -1.0], len(pairs)), pairs.ravel(), 2 * np.arange(len(pairs) + 1)
        differences = sparse.csr_array(steps, shape=(len(pairs), len(self)))
        return sparse.csr_array(differences.T @ differences)

    def weights(self, xy: Floats) -> tuple[Ints, Floats]:
        """For each place, the nine nodes around it and their weights, which are those of quadratic B-splines.

        With linear weights the field's variance would dip between the nodes, and the map would show the lattice.
        A place off the lattice takes the weights of the nearest place on it.
        """
        xy = xy[:, :2]  # A place may also have a time.
        at = (xy - self.origin) @ self.axes.T / self.spacing**2
        nearest = np.rint(at).astype(int)
        shift = at - nearest
        nearest = self._inner[:, *np.clip(nearest, 0, np.array(self.number.shape) - 1).T].T
        along, across = np.stack([(0.5 - shift) ** 2 / 2, 0.75 - shift**2, (0.5 + shift) ** 2 / 2]).transpose(2, 1, 0)
        weights = (along[:, :, None] * across[:, None, :]).reshape(-1, 9)
        nodes = self.number[nearest[:, :1] + _AROUND[:, 0], nearest[:, 1:] + _AROUND[:, 1]]
        if self.shore:
            coastal = np.flatnonzero(self._coastal[nodes[:, 4]])
            hidden = self.shore.parts(np.repeat(xy[coastal], 9, axis=0), self.nodes[nodes[coastal].ravel()])
            hidden = hidden.reshape(-1, 9)
            weights[coastal] = (weights[coastal] + 1e-9) * (~hidden | hidden.all(axis=1, keepdims=True))
            weights /= weights.sum(axis=1, keepdims=True)
        return nodes, weights

    @cached_property
    def _inner(self) -> Ints:
        """For each row and column, those of the nearest node that has all eight neighbours."""
        inner = ndimage.binary_erosion(self.number >= 0, np.ones((3, 3)))
        return np.asarray(ndimage.distance_transform_edt(~inner, return_distances=False, return_indices=True))

    @cached_property
    def _coastal(self) -> Bools:
        assert self.shore is not None
        return self.shore.near(self.nodes, 1.5 * self.spacing)


def _narrowest_frame(xy: Floats, spacing: float) -> tuple[Floats, Floats]:
    """The centre and the axes of the narrowest rectangle around the places; the work grows with its width squared."""
    corners = shapely.get_coordinates(shapely.convex_hull(shapely.multipoints(xy)))
    angles = np.radians(np.arange(0, 180, 15))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    widths = np.ptp(corners @ directions.T, axis=0)
    east, north = directions[np.argmax(widths <= widths.min() + spacing / 100)]
    turn = np.array([[-north, east], [east, north]])
    turned = corners @ turn.T
    return (turned.min(axis=0) + turned.max(axis=0)) / 2 @ turn, turn


def _surroundings(nearest: Ints, sampled: int) -> Bools:
    """The nodes near these rows and columns, with the gaps between them filled unless they are very wide."""
    empty = np.ones(nearest.max(axis=0) + _MARGIN + 1, bool)
    empty[*nearest.T] = False
    reach = _MARGIN + math.ceil(0.15 * math.sqrt(np.prod(np.ptp(nearest[:sampled], axis=0) + 1)))
    wide = ndimage.distance_transform_edt(np.pad(empty, reach, constant_values=True)) < reach + 0.5
    filled = ndimage.distance_transform_edt(wide)[reach:-reach, reach:-reach] > reach - _MARGIN
    return filled | ndimage.binary_dilation(~empty, np.ones((3, 3)))
