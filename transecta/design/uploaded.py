"""Transects that a user drew, cut to the strata that they cross."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta import limits
from transecta.arrays import Floats, Geometries, Ints
from transecta.design.aligned import AlignedPolygon
from transecta.design.layouts import Layouts
from transecta.design.region import Region, contains
from transecta.design.settings import UploadedDesign, transect_type
from transecta.errors import InputError
from transecta.notices import Notice

_NOTABLE_LOSS = 0.01


def uploaded_layout(design: UploadedDesign, region: Region, polygons: Geometries) -> tuple[Layouts, tuple[Notice, ...]]:
    """The layout, and warnings. A line without a stratum of its own is a transect in each that it crosses."""
    kind, (legs, transect) = transect_type(design), _legs(design, region)
    named = design.strata if design.strata is not None and set(design.strata) <= set(region.labels) else None
    # A point on the border between two strata belongs to the first.
    home = region.stratum_of(legs[:, 0], legs[:, 1]) if kind == "point" and region.edges != "plus" else None
    strata = []
    for at, (label, polygon) in enumerate(zip(region.labels, polygons, strict=True)):
        own = np.arange(len(legs))
        if named is not None:
            own = own[named[transect] == label]
        elif home is not None:
            own = own[home == at]
        inside, source = _points_in(legs[own], polygon) if kind == "point" else _lines_in(legs[own], polygon)
        if not len(source):
            raise InputError(
                f"None of the uploaded transects is in '{label}'.",
                "Check both coordinate systems, or leave that stratum out.",
                field="design",
                code="places-apart",
                subject=label,
            )
        strata.append(Layouts.of_legs(kind, 1, np.zeros(len(design.geometry), int), inside, transect[own[source]], at))
    layout = Layouts.joined(strata)
    given = len(legs) if kind == "point" else np.hypot(*(legs[:, 2:] - legs[:, :2]).T).sum()
    lost = 1 - layout.effort.sum() / given
    place = "their strata" if named is not None and len(strata) > 1 else "the region"
    warning = Notice(
        "transects-uploaded", f"{lost:.0%} of the uploaded transects' effort lies outside {place} and was left out."
    )
    return layout, (warning,) if lost >= _NOTABLE_LOSS else ()


def _legs(design: UploadedDesign, region: Region) -> tuple[Floats, Ints]:
    """The straight pieces in the region's frame, and the transect of each. Each visit repeats them."""
    parts, owner = shapely.get_parts(design.frame.move(design.geometry, region.frame), return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    if transect_type(design) == "point":
        legs, transect = np.column_stack([xy, xy]), owner[part]
    else:
        real = (part[:-1] == part[1:]) & (xy[:-1] != xy[1:]).any(axis=1)
        legs, transect = np.column_stack([xy[:-1], xy[1:]])[real], owner[part[:-1][real]]
    visits = np.where(np.isfinite(legs).all(axis=1), 1.0 if design.visits is None else design.visits[transect], 0.0)
    limits.require("segments", visits.sum(), "Straight pieces of the transects", "Simplify the lines.")
    return np.repeat(legs, visits.astype(int), axis=0), np.repeat(transect, visits.astype(int))


def _points_in(legs: Floats, polygon: BaseGeometry) -> tuple[Floats, Ints]:
    source = np.flatnonzero(contains(polygon, legs[:, 0], legs[:, 1]))
    return legs[source], source


def _lines_in(legs: Floats, polygon: BaseGeometry) -> tuple[Floats, Ints]:
    """Only the pieces that cross the boundary are cut: a track from a GPS has a great many that do not."""
    lines, sheet = shapely.linestrings(legs.reshape(-1, 2, 2)), AlignedPolygon(polygon, 0.0)
    shapely.prepare(polygon)
    whole = shapely.covers(polygon, lines)
    crossing = np.flatnonzero(shapely.intersects(polygon, lines) & ~whole)
    sheet.require_clippable(len(crossing))
    pieces, cut = sheet.clip(sheet.from_map(legs[crossing].reshape(-1, 2)).reshape(-1, 4))
    source = np.concatenate([np.flatnonzero(whole), crossing[cut]])
    order = np.argsort(source, kind="stable")
    return np.concatenate([legs[whole], pieces])[order], source[order]
