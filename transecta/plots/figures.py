"""What a figure shows, as plain data. Making one costs nothing; matplotlib is loaded only to draw it.

A job stores these and the service draws them on request, so the fields are part of the stored format.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from transecta.arrays import Floats
from transecta.tables import Table

Numbers = Floats | Sequence[float]


@dataclass(frozen=True, eq=False)
class Mark:
    """One series in a panel. NaN leaves a gap.

    | kind | x | y | lower, upper |
    |---|---|---|---|
    | `line` | positions | values | an optional band around the line |
    | `points` | positions | values | optional error bars |
    | `band` | positions | unused | the band |
    | `bars` | the edges, one more than y | heights | unused |
    | `boxes` | positions | for each box: low whisker, quartile, median, quartile, high whisker, in turn | unused |
    | `reference` | positions of a dashed line, or none for a level line | its values | unused |
    """

    kind: Literal["line", "points", "band", "bars", "boxes", "reference"]
    x: Numbers = ()
    y: Numbers = ()
    label: str | None = None
    """Its entry in the legend."""
    lower: Numbers | None = None
    upper: Numbers | None = None
    weights: Numbers | None = None
    """For points: what their areas are proportional to."""
    series: int | None = None
    """Marks with the same number share a colour; without one, each takes the next."""


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. Labels carry their units, as in "Distance (m)"."""

    x_label: str
    y_label: str
    marks: Sequence[Mark]
    title: str | None = None
    categories: Sequence[str] | None = None
    """Names for the x positions 0, 1, 2 and so on."""
    x_log: bool = False
    y_log: bool = False
    y_from_zero: bool = False
    equal_scales: bool = False
    """Whether a unit is as long on both axes, so that a circle is round."""
    x_years: bool = False
    """Whether x holds calendar years, which are written without a gap after the thousands."""
    y_limits: tuple[float, float] | None = None
    """The ends of the y axis, where the marks should not decide them. What lies beyond runs off the panel."""


@dataclass(frozen=True, eq=False)
class Chart:
    """A plot of one or more panels."""

    title: str
    panels: Sequence[Panel]
    caption: str = ""
    """How to read it."""


@dataclass(frozen=True, eq=False)
class MapLayer:
    """A table with geometry, drawn plain or coloured by one column."""

    table: Table
    label: str
    """Its entry in the legend, or the title of its colour bar with the unit."""
    colour_by: str | None = None
    size_by: str | None = None
    """For points: the column that their areas are proportional to."""
    palette: Literal["sequential", "diverging", "logarithmic", "square-root", "ratio", "chance"] = "sequential"
    """`ratio` diverges from 1 on a logarithmic scale, and `chance` from 0.5."""
    sensitive: bool = False
    """Whether it shows where animals were seen. Such a layer is left out of a published result's map."""
    classes: Sequence[float] | None = None
    """Rising limits between fixed classes of colour, in place of a continuous scale. Both end classes are open."""
    hatch: str | None = None
    """For plain polygons: the pattern that fills them, such as `///` or `..`."""


@dataclass(frozen=True, eq=False)
class Map:
    """Layers drawn from first to last, with a scale bar and a legend."""

    title: str
    layers: Sequence[MapLayer]
    caption: str = ""
    """How to read it."""
    panels: Mapping[str, str] | None = None
    """For small maps on one colour scale: each one's title, and the column that colours its first layer."""
