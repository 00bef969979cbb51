"""Survey designs: the rules by which transects are laid. Lengths are in the region's unit, metres for a real one."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from annotated_types import Interval, MaxLen

from transecta.arrays import Floats, Geometries, Labels
from transecta.citations import Methods
from transecta.design.region import MAX_STRATA
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.layers import Layer
from transecta.survey import Survey, TransectType
from transecta.tables import Table, labels, match_column
from transecta.units import Length
from transecta.visits import merge_visits

Count = Annotated[int, Interval(ge=1, le=10**9)]
Angle = Annotated[float, Interval(ge=-360, le=360)]


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """How much to survey, as one of `count`, `spacing` and `effort`."""

    count: Count | None = None
    """The number of lines, zigzag legs or points. A square grid of points holds this many on average."""
    spacing: Length | None = None
    """The distance between neighbouring lines, points, or turns of a zigzag, in metres."""
    effort: Length | None = None
    """The mean total length of line inside the region, in metres; or the number of points."""

    def __post_init__(self) -> None:
        if sum(value is not None for value in (self.count, self.spacing, self.effort)) > 1:
            raise InputError("Give only one of `count`, `spacing` and `effort`.", code="settings-conflict")

    @property
    def is_sized(self) -> bool:
        """Whether it says how much to survey."""
        return (self.count, self.spacing, self.effort) != (None, None, None)


@dataclass(frozen=True, kw_only=True)
class StratumDesign(Allocation):
    """What differs in one stratum."""

    angle: Angle | None = None
    """Degrees clockwise from north."""


@dataclass(frozen=True, kw_only=True)
class DrawnDesign(Allocation):
    """What all designs with a random element have."""

    angle: Angle = 0.0
    """The direction of the lines, of a zigzag's crossings or of a grid's columns: degrees clockwise from north."""
    strata: Annotated[dict[str, StratumDesign], MaxLen(MAX_STRATA)] = field(default_factory=dict)
    """Settings for single strata, by label. The strata with no amount of their own share the design's evenly."""


@dataclass(frozen=True, kw_only=True)
class LineDesign(DrawnDesign):
    """Parallel lines across the region. The pieces of a line that a hole or a bay cuts are one transect."""

    type: Literal["line"] = "line"
    """The kind of design."""
    placement: Literal["systematic", "random", "non-overlapping"] = "systematic"
    """Evenly from a random start, independently, or at random with at least two truncation distances between lines."""


@dataclass(frozen=True, kw_only=True)
class ZigzagDesign(DrawnDesign):
    """An equal-spaced zigzag. Each leg is a transect."""

    type: Literal["zigzag"] = "zigzag"
    """The kind of design."""
    placement: Literal["systematic"] = "systematic"
    """Evenly from a random start."""
    outline: Literal["rectangle", "convex-hull"] = "rectangle"
    """Where it turns. The enclosing rectangle gives even coverage; the convex hull gives less travel off effort, but
    covers narrow parts more than wide ones."""


@dataclass(frozen=True, kw_only=True)
class PointDesign(DrawnDesign):
    """Points, on a grid or at random."""

    type: Literal["point"] = "point"
    """The kind of design."""
    placement: Literal["systematic", "random", "non-overlapping", "systematic-rows", "systematic-columns"] = (
        "systematic"
    )
    """A grid from a random start; independently; at random with at least two truncation distances between points; or
    a grid in which only the rows, or only the columns, are evenly spaced and the others lie at random."""
    rows: Count | None = None
    """With `columns`, in place of `count`: a grid of this many rows over the rectangle that encloses each stratum."""
    columns: Count | None = None
    """The columns of that grid."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.rows is None) != (self.columns is None):
            raise InputError("Give `rows` and `columns` together.", code="setting-missing")
        if self.rows and super().is_sized:
            raise InputError(
                "Give `rows` and `columns`, or one of `count`, `spacing` and `effort`, not both.",
                code="settings-conflict",
            )

    @property
    def is_sized(self) -> bool:
        """Whether it says how much to survey."""
        return self.rows is not None or super().is_sized


@dataclass(frozen=True, eq=False, kw_only=True)
class UploadedDesign:
    """Transects that are already on the map."""

    geometry: Geometries
    """A line or a point for each transect."""
    frame: Frame
    """Their coordinate system."""
    visits: Floats | None = None
    """How often each is surveyed; once by default."""
    strata: Labels | None = None
    """The stratum of each. Where these are all strata of the region, a transect is surveyed in its own alone."""

    @classmethod
    def from_layer(cls, layer: Layer) -> Self:
        """Each line or point of a layer, surveyed once."""
        if layer.kind not in ("lines", "points"):
            raise InputError(
                f"The layer '{layer.name}' holds no lines or points.", field="design.layer", code="geometry-unsuited"
            )
        return cls.from_table(layer.table())

    @classmethod
    def from_table(cls, table: Table) -> Self:
        """Features, such as the transects of a survey design, with their column `stratum` if they have one."""
        if table.geometry is None or table.frame is None:
            raise InputError("The transects have no geometry.", field="design", code="geometry-missing")
        header = match_column(table.data.columns, "stratum")
        strata = None if header is None else labels(table.data[header]).to_numpy(object)
        return cls(geometry=table.geometries(), frame=table.frame, strata=strata)

    @classmethod
    def from_survey(cls, survey: Survey) -> Self:
        """The transects of a survey, with its visits."""
        survey = merge_visits(survey)
        survey.require_course("A design", "design.survey")
        geometry = survey.transects.geometry
        if geometry is None or survey.frame is None or shapely.is_missing(geometry).any():
            raise InputError(
                f"The survey '{survey.name}' does not say where its transects are.",
                "Upload it with a `transects` file that has their geometry.",
                field="design.survey",
                code="geometry-missing",
            )
        strata = survey.strata.label[survey.transects.stratum]
        return cls(geometry=geometry, frame=survey.frame, visits=survey.transects.visits, strata=strata)

    def __post_init__(self) -> None:
        if self.visits is not None and not np.all((self.visits >= 1) & (self.visits % 1 == 0)):
            raise InputError("Only whole numbers of visits can be simulated.", field="design", code="setting-unsuited")


Design = LineDesign | ZigzagDesign | PointDesign | UploadedDesign


def transect_type(design: Design) -> TransectType:
    """Whether a design lays lines or points."""
    if isinstance(design, UploadedDesign):
        return "line" if shapely.get_dimensions(design.geometry[0]) else "point"
    return "point" if isinstance(design, PointDesign) else "line"


def describe(design: Design) -> Methods:
    """A few words, such as "systematic line transects"."""
    if isinstance(design, UploadedDesign):
        return Methods(f"uploaded {transect_type(design)} transects")
    return Methods(
        f"{design.placement} {design.type} transects", *(["strindberg-2004"] if design.type == "zigzag" else [])
    )
