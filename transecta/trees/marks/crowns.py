"""The crown index: how far a tree has the space around its stem to itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from transecta import tables
from transecta.arrays import Floats, Geometries
from transecta.errors import InputError
from transecta.layers import Layer
from transecta.progress import Progress, silent

POINTS = 8
_BEARINGS = np.radians(np.arange(POINTS) * 360 / POINTS)
_COMPASS = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])
_TIE = 1e-6
_CHUNK = 1000


def crown_index(
    trees: Layer,
    *,
    radii: Sequence[str] | None = None,
    crowns: Layer | None = None,
    label: str = "tree",
    progress: Progress = silent,
) -> Floats:
    """Measure how far each tree has the space around its stem to itself.

    Each crown is outlined by eight points. A tree's index is the share of the eight outline points nearest its stem
    that belong to its own crown. Points that are tied for the eighth place share it.

    Parameters
    ----------
    trees : Layer
        A layer with a point for each stem.
    radii : Sequence[str] | None, optional
        The headers of eight columns that hold the radii of the crown in metres, clockwise from north.
    crowns : Layer | None, optional
        A layer with a polygon for each crown, to use in place of `radii`.
    label : str, optional
        The header of the column, in both layers, that matches the polygons to the trees.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    Floats
        The index of each tree, from 0 to 1. It is NaN for a tree without a crown.
    """
    stems = trees.points()
    outlines = _outlines(stems, read_crowns(trees, radii=radii, crowns=crowns, label=label), progress)
    known = np.flatnonzero(~np.isnan(outlines).any(axis=(1, 2)))
    index = np.full(len(stems), np.nan)
    stems, outlines = stems[known], outlines[known]
    points = KDTree(outlines.reshape(-1, 2))
    eighth = points.query(stems, k=[POINTS])[0][:, 0]
    own = np.linalg.norm(outlines - stems[:, None], axis=2)
    closer = np.where(eighth > _TIE, points.query_ball_point(stems, np.abs(eighth - _TIE), return_length=True), 0)
    tied = points.query_ball_point(stems, eighth + _TIE, return_length=True) - closer
    own_closer = (own <= eighth[:, None] - _TIE).sum(axis=1)
    own_tied = (own <= eighth[:, None] + _TIE).sum(axis=1) - own_closer
    index[known] = (own_closer + own_tied * (POINTS - closer) / tied) / POINTS
    return index


def read_crowns(trees: Layer, *, radii: Sequence[str] | None, crowns: Layer | None, label: str) -> Floats | Geometries:
    """Each tree's row of radii or its polygon, checked."""
    found: Floats | Geometries
    if radii is not None and crowns is None:
        found = _radii(trees, radii)
    elif crowns is not None and radii is None:
        found = _matched(trees, crowns, label)
    else:
        raise InputError(
            "Crowns come from eight columns of radii or from a layer of polygons.",
            field="crowns",
            code="setting-missing",
        )
    if pd.isna(found).reshape(len(found), -1).any(axis=1).all():
        raise InputError("No tree has a whole crown outline.", file=trees.file, field="crowns", code="value-missing")
    return found


def _outlines(stems: Floats, crowns: Any, progress: Progress) -> Floats:
    """The eight points of each crown, as (tree, point, x and y); NaN where it is not known."""
    if crowns.ndim == 2:
        return stems[:, None] + crowns[:, :, None] * _COMPASS
    parts = []
    for start in range(0, len(stems), _CHUNK):
        progress(start / len(stems), "Tracing the crowns")
        parts.append(_on_polygons(stems[start : start + _CHUNK], crowns[start : start + _CHUNK]))
    return np.concatenate(parts)


def _radii(trees: Layer, columns: Sequence[str]) -> Floats:
    if len(columns) != POINTS:
        raise InputError(
            "Name eight columns of radii, clockwise from north.", field="crowns.radii", code="setting-invalid"
        )
    radii = np.column_stack([trees.numbers(name, field="crowns.radii") for name in columns])
    if (radii < 0).any():
        row, column = np.argwhere(radii < 0)[0]
        raise InputError(
            f"A crown radius cannot be negative ({radii[row, column]:g}).",
            "Correct the cell or leave it empty.",
            file=trees.file,
            row=trees.table().data.index[row],
            column=columns[column],
            code="value-impossible",
        )
    return radii


def _matched(trees: Layer, crowns: Layer, label: str) -> Geometries:
    """Each tree's polygon, or None."""
    polygons = crowns.geometries(trees.frame, "polygons")
    stems, owners = _unique_labels(trees, label), _unique_labels(crowns, label)
    orphans = owners[owners.isna() | ~owners.isin(stems)]
    if len(orphans):
        raise InputError(
            f"This crown belongs to no tree of the layer '{trees.name}' ({len(orphans):,} such crowns in all).",
            "Give each crown its tree's label.",
            file=crowns.file,
            row=orphans.index[0],
            column=label,
            code="label-unknown",
        )
    return np.append(polygons, [None])[pd.Index(owners).get_indexer(stems)]


def _unique_labels(layer: Layer, column: str) -> pd.Series:
    labels = tables.labels(layer.column(column, field="crowns.label"))
    repeated = labels[labels.duplicated() & labels.notna()]
    if len(repeated):
        raise InputError(
            f"The label '{repeated.iloc[0]}' is used more than once.",
            "Give each tree one label and one crown.",
            file=layer.file,
            row=repeated.index[0],
            column=column,
            code="label-repeated",
        )
    return labels


def _on_polygons(stems: Floats, polygons: Geometries) -> Floats:
    """An octagon's own corners; otherwise where eight compass rays from the stem last leave the polygon.

    For a tree that leans out from under its crown, the rays start inside the crown.
    """
    outlines = np.full((len(stems), POINTS, 2), np.nan)
    octagon = shapely.get_num_coordinates(polygons) == POINTS + 1
    octagon &= (shapely.get_num_geometries(polygons) == 1) & (shapely.get_num_interior_rings(polygons) == 0)
    outlines[octagon] = shapely.get_coordinates(polygons[octagon]).reshape(-1, POINTS + 1, 2)[:, :POINTS]
    rest = np.flatnonzero(~octagon & (shapely.area(polygons) > 0))
    shapes, centres = shapely.make_valid(polygons[rest]), stems[rest]
    leaning = ~shapely.contains_xy(shapes, *centres.T)
    centres[leaning] = shapely.get_coordinates(shapely.point_on_surface(shapes[leaning]))
    beyond = shapely.length(shapely.envelope(shapes))[:, None]
    for point, direction in enumerate(_COMPASS):
        rays = shapely.linestrings(np.stack([centres, centres + beyond * direction], axis=1))
        xy, owner = shapely.get_coordinates(shapely.intersection(rays, shapes), return_index=True)
        radius = np.zeros(len(rest))
        np.maximum.at(radius, owner, (xy - centres[owner]) @ direction)
        outlines[rest, point] = centres + radius[:, None] * direction
    return outlines
