"""The ground that is surveyed: its strata, and what happens at its edge."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from transecta import tables
from transecta.arrays import Bools, Floats, Geometries, Ints
from transecta.errors import InputError
from transecta.geometry.frames import LOCAL, Frame
from transecta.geometry.grid import polygonal
from transecta.layers import Layer
from transecta.survey import Survey
from transecta.tables import Table

Edges = Literal["wrap", "mirror", "minus", "plus"]
Bounds = tuple[float, float, float, float]

MAX_STRATA = 500
_WHOLE = "Region"
_OVERLAP = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """Polygons to lay transects in. Make one with `rectangle`, `from_layer` or `from_survey`."""

    labels: tuple[str, ...]
    """The name of each stratum."""
    polygons: Geometries
    """The outline of each stratum, which may have holes and several parts."""
    frame: Frame = LOCAL
    """The coordinate system of the polygons."""
    edges: Edges = "minus"
    """`wrap` joins opposite sides of a rectangle and `mirror` reflects it. With `minus`, transects stay inside the
    region; with `plus`, they are laid up to the truncation distance beyond it."""
    unit: str = "m"
    """The name of the unit of length."""

    def __post_init__(self) -> None:
        _require_few(len(self.labels))
        for label, area in zip(self.labels, self.areas, strict=True):
            if not 0 < area < np.inf:
                raise InputError(
                    f"'{label}' has no area.", "Check its polygons.", field="region", code="geometry-unsuited"
                )
        if self.areas.sum() > self.area * (1 + _OVERLAP):
            raise InputError(
                "The strata overlap, so some ground would be counted twice.",
                "Cut them so that they only touch, or use the region without strata.",
                field="region",
                code="geometry-unsuited",
            )
        if self.edges in ("wrap", "mirror") and not self.is_rectangle:
            raise InputError(
                f"Edges can {self.edges} only in a rectangle whose sides run north and east.",
                "Use 'minus' or 'plus'.",
                field="region.edges",
                code="setting-unsuited",
            )

    @classmethod
    def rectangle(cls, bounds: Bounds, *, edges: Edges = "minus") -> Self:
        """Make a rectangular region that has no place on the Earth.

        Parameters
        ----------
        bounds : Bounds
            The west, south, east and north edges. Every other length of the design or scenario must be in the same
            unit.
        edges : Edges, optional
            How the edge of the region is treated. With "minus", transects stay inside it. With "plus", they also cover
            a margin around it. For "wrap" and "mirror", see docs/methods/survey-design.md.

        Returns
        -------
        Region
            A region of one stratum.
        """
        west, south, east, north = bounds
        if not (1e-9 < east - west < 1e12 and 1e-9 < north - south < 1e12):
            raise InputError(
                "The bounds do not make a rectangle.",
                "Give west, south, east and north.",
                field="region.bounds",
                code="setting-invalid",
            )
        return cls(labels=(_WHOLE,), polygons=np.array([shapely.box(*bounds)]), edges=edges, unit="units")

    @classmethod
    def from_layer(cls, layer: Layer, *, stratum: str | None = None, edges: Edges = "minus") -> Self:
        """Make a region from the polygons of a layer.

        Parameters
        ----------
        layer : Layer
            A layer of polygons.
        stratum : str | None, optional
            The header of a column whose values name the strata. By default all polygons form one stratum.
        edges : Edges, optional
            How the edge of the region is treated. With "minus", transects stay inside it. With "plus", they also cover
            a margin around it. For "wrap" and "mirror", see docs/methods/survey-design.md.

        Returns
        -------
        Region
            The region, in metres.
        """
        shapes = layer.geometries(kind="polygons")
        names = pd.Series([_WHOLE] * len(shapes)) if stratum is None else tables.labels(layer.column(stratum))
        if names.isna().any():
            row = names.index[names.isna()][0]
            raise InputError(
                "A polygon has no stratum.",
                "Fill the cell in.",
                file=layer.file,
                row=row,
                column=stratum,
                code="value-missing",
            )
        codes, labels = pd.factorize(names)
        _require_few(len(labels))
        polygons = np.array([_merged(shapes[codes == code]) for code in range(len(labels))])
        return cls(labels=tuple(labels), polygons=polygons, frame=layer.frame, edges=edges)

    @classmethod
    def from_survey(cls, survey: Survey, *, edges: Edges = "minus") -> Self:
        """Make a region from the strata of a survey.

        Parameters
        ----------
        survey : Survey
            A survey that was read with the outlines of its strata.
        edges : Edges, optional
            How the edge of the region is treated. With "minus", transects stay inside it. With "plus", they also cover
            a margin around it. For "wrap" and "mirror", see docs/methods/survey-design.md.

        Returns
        -------
        Region
            The region, in metres.
        """
        shapes = survey.strata.geometry
        if shapes is None or survey.frame is None or shapely.is_missing(shapes).any():
            raise InputError(
                f"The survey '{survey.name}' has no polygons for its strata.",
                "Upload it with a `region` file, or use a layer of polygons.",
                field="region.survey",
                code="geometry-missing",
            )
        polygons = np.array([_merged(np.array([shape])) for shape in shapes])
        return cls(labels=tuple(survey.strata.label), polygons=polygons, frame=survey.frame, edges=edges)

    @cached_property
    def outline(self) -> BaseGeometry:
        """All the strata as one shape."""
        outline = shapely.union_all(self.polygons)
        shapely.prepare(outline)
        return outline

    @cached_property
    def areas(self) -> Floats:
        """The area of each stratum."""
        return np.asarray(shapely.area(self.polygons))

    @cached_property
    def area(self) -> float:
        """The area of the whole."""
        return float(self.outline.area)

    @cached_property
    def bounds(self) -> Bounds:
        """West, south, east and north."""
        west, south, east, north = self.outline.bounds
        return west, south, east, north

    @cached_property
    def is_rectangle(self) -> bool:
        """Whether the region fills its bounds."""
        return fills_bounds(self.outline)

    def contains(self, x: Floats, y: Floats) -> Bools:
        """Whether each point is in the region."""
        return contains(self.outline, x, y)

    def stratum_of(self, x: Floats, y: Floats) -> Ints:
        """The position of the stratum that each point is in; -1 outside."""
        found = np.full(len(x), -1)
        for at, polygon in enumerate(self.polygons):
            west, south, east, north = polygon.bounds
            near = np.flatnonzero((found < 0) & (x >= west) & (x <= east) & (y >= south) & (y <= north))
            found[near[contains(polygon, x[near], y[near])]] = at
        return found

    def require_strata(self, labels: Iterable[str], field: str) -> None:
        """Refuse a setting that names a stratum which is not here."""
        for label in labels:
            if label not in self.labels:
                raise InputError(
                    f"The region has no stratum '{label}'.",
                    f"Its strata are: {', '.join(self.labels)}.",
                    field=field,
                    code="label-unknown",
                )

    def table(self) -> Table:
        """The strata as features."""
        data = pd.DataFrame({"stratum": self.labels, "area": self.areas})
        return Table(data, self.polygons, self.frame, {"area": f"{self.unit}2"})


def fills_bounds(polygon: BaseGeometry) -> bool:
    """Whether a shape is a rectangle with sides that run north and east."""
    west, south, east, north = polygon.bounds
    return bool(polygon.area >= (east - west) * (north - south) * (1 - 1e-12))


def contains(polygon: BaseGeometry, x: Floats, y: Floats) -> Bools:
    """Whether each point is in a polygon or on its edge."""
    if fills_bounds(polygon):
        west, south, east, north = polygon.bounds
        return (x >= west) & (x <= east) & (y >= south) & (y <= north)
    shapely.prepare(polygon)
    return np.asarray(shapely.intersects_xy(polygon, x, y))


def _require_few(strata: int) -> None:
    if strata > MAX_STRATA:
        raise InputError(
            f"The region has {strata:,} strata; the most is {MAX_STRATA}.", field="region", code="past-limit"
        )


def _merged(shapes: Geometries) -> BaseGeometry:
    return polygonal(shapely.union_all(shapely.make_valid(shapes)))
