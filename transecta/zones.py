"""Zones to give totals for: polygons as they were drawn, or rings round a footprint."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from transecta import tables
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import polygonal
from transecta.layers import Layer
from transecta.notices import Fix, Notice

MAX_ZONES = 500
MAX_RINGS = 30
_QUARTER_SEGMENTS = 32
"""The straight pieces in a quarter of a circle. A ring then lacks 0.04% of its area."""


@dataclass(frozen=True, eq=False)
class Zones:
    """Polygons to give totals for, such as management units, or rings round a footprint. They may overlap."""

    layer: Layer
    label: str | None = None
    """The column that names them; polygons of one name are one zone. By default they are numbered from 1."""
    rings: Sequence[float] = ()
    """Distances in metres. The layer is then a footprint, and may also hold points or lines.

    With 2000 and 4000, the zones are `footprint`, `0 to 2 km`, `2 to 4 km`, `within 2 km` and `within 4 km`, and on a
    map also `beyond 4 km`. With a `label`, each name is a footprint with rings of its own.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "rings", tuple(sorted(set(self.rings))))
        if len(self.rings) > MAX_RINGS or not all(0 < distance < 1e7 for distance in self.rings):
            message = f"Rings need at most {MAX_RINGS} distances, each a positive number of metres."
            raise InputError(message, "For example, give 2000 and 4000.", field="zones.rings", code="setting-invalid")
        self.layer.geometries(kind=None if self.rings else "polygons")
        if (count := self.count) > MAX_ZONES:
            message = f"There are {count:,} zones, and totals can be given for at most {MAX_ZONES}."
            remedy = "Merge them by `zones.label`, or use several jobs."
            raise InputError(message, remedy, field="zones", code="setting-unsuited")

    @cached_property
    def names(self) -> pd.Series:
        """For each feature of the layer."""
        if self.label is None:
            numbers = pd.Series(np.arange(len(self.layer.table())) + 1).astype("str")
            return pd.Series("footprint", numbers.index, "str") if self.rings else numbers
        names = tables.labels(self.layer.column(self.label, field="zones.label"))
        if names.isna().any():
            file, row = self.layer.file, names.index[names.isna().argmax()]
            message = "The zone has no name."
            raise InputError(message, "Fill it in.", file=file, row=row, column=self.label, code="value-missing")
        return names

    @property
    def count(self) -> int:
        """The most zones that there can be."""
        return self.names.nunique() * (1 + 2 * len(self.rings)) + bool(self.rings)

    @property
    def beyond(self) -> str | None:
        """The name of the ground outside all the rings."""
        return f"beyond {self._distances(self.rings[-1])}" if self.rings else None

    def features(self, frame: Frame) -> dict[str, shapely.Geometry]:
        """The layer's own shapes, joined by name. With `rings`, these are the footprints."""
        shapes = shapely.make_valid(self.layer.geometries(frame))
        members = self.names.groupby(self.names.to_numpy(), sort=False).indices
        joined = {name: shapely.union_all(shapes[members[name]]) for name in self.names.unique()}
        return {name: polygonal(one) for name, one in joined.items()} if self.layer.kind == "polygons" else joined

    def shapes(self, frame: Frame, region: shapely.Geometry | None = None) -> dict[str, shapely.Geometry]:
        """Each zone's outline. The part of a `region` that no ring reaches is the zone `beyond`."""
        features = self.features(frame)
        if not self.rings:
            return features
        found = {}
        for name, footprint in features.items():
            prefix, distances = f"{name}: " if len(features) > 1 else "", (0.0, *self.rings)
            discs = {distance: footprint.buffer(distance, _QUARTER_SEGMENTS) for distance in distances}
            if footprint.area:
                found[name] = footprint
            for inner, outer in pairwise(distances):
                found[prefix + self._distances(inner, outer)] = polygonal(discs[outer].difference(discs[inner]))
            for distance in self.rings[0 if footprint.area else 1 :]:
                found[f"{prefix}within {self._distances(distance)}"] = discs[distance]
            region = None if region is None else polygonal(region.difference(discs[distances[-1]]))
        return found if region is None or region.is_empty else found | {str(self.beyond): region}

    def warnings(self, frame: Frame) -> Iterator[Notice]:
        """Where the distances look as if they were meant as kilometres."""
        if not self.rings or self.rings[-1] > 50:
            return
        width = min(math.dist(one.bounds[:2], one.bounds[2:]) for one in self.features(frame).values())
        if self.rings[-1] < width / 50:
            yield Notice(
                "rings-narrow",
                f"The rings reach only {self.rings[-1]:g} m from a footprint that is {width:,.0f} m across. The "
                "distances in `zones.rings` are in metres.",
                fix=Fix("Take the distances as kilometres", {"zones": {"rings": [1000 * one for one in self.rings]}}),
            )

    def _distances(self, *metres: float) -> str:
        unit, size = ("km", 1000) if self.rings[-1] >= 1000 else ("m", 1)
        return f"{' to '.join(f'{one / size:.12g}' for one in metres)} {unit}"
