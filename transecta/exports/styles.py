"""A style in QGIS's format, QML, which colours a grid by one column, as features and as a raster alike."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Self
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from transecta.arrays import Floats, Ints
from transecta.tables import Table
from transecta.wording import unit_text

NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CLASSES = 7
_CHANCES = np.array([0.025, 0.1, 0.33, 0.67, 0.9, 0.975])
_FAR = 1e300
_LEVEL_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"]


@dataclass(frozen=True, eq=False)
class Legend:
    """The classes in which a column is drawn."""

    labels: list[str]
    colours: list[str]
    breaks: Floats
    """The greatest value of each class but the last. Classes of text have none."""

    @classmethod
    def of_numbers(cls, column: str, values: Floats) -> Self:
        """At most seven classes. The column's name says whether they are of a change."""
        breaks, palette = _breaks(column, values[np.isfinite(values)])
        colours = [to_hex(colour) for colour in colormaps[palette](np.linspace(0, 1, len(breaks) + 1))]
        return cls(_labels(breaks), colours, breaks)

    @classmethod
    def of_levels(cls, values: pd.Series) -> tuple[Self, Ints]:
        """A class for each of the first values and one for all others, with each row's class, or -1 if it is empty."""
        classes, levels = pd.factorize(values, sort=True)
        labels = [("yes" if one else "no") if isinstance(one, bool | np.bool_) else str(one) for one in levels]
        if len(labels) > len(_LEVEL_COLOURS):
            labels[len(_LEVEL_COLOURS) - 1 :] = ["others"]
        return cls(labels, _LEVEL_COLOURS[: len(labels)], np.empty(0)), classes.clip(max=len(_LEVEL_COLOURS) - 1)

    def classes(self, values: Floats) -> Ints:
        """The class of each number, or -1 where there is none."""
        return np.where(np.isfinite(values), np.searchsorted(self.breaks, values), -1)


def write_style(table: Table, column: str, *, field: str | None = None) -> bytes:
    """The style of a raster whose first band is `column`, and of features that have it, perhaps named `field`.

    QGIS applies `grid.qml` to both `grid.tif` and `grid.geojson`, and each takes the part that is of its kind.
    """
    legend = Legend.of_numbers(column, table.data[column].to_numpy(float, na_value=np.nan))
    unit = unit_text(table.units.get(column, ""))
    labels = [f"{label} {unit}".strip() for label in legend.labels]
    ends = [repr(float(end)) for end in (-_FAR, *legend.breaks, _FAR)]

    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    features = SubElement(root, "renderer-v2", type="graduatedSymbol", attr=field or column)
    ranges, symbols = SubElement(features, "ranges"), SubElement(features, "symbols")
    raster = SubElement(SubElement(root, "pipe"), "rasterrenderer", type="singlebandpseudocolor", band="1", opacity="1")
    shader = SubElement(SubElement(raster, "rastershader"), "colorrampshader", colorRampType="DISCRETE", clip="0")
    for at, (label, colour, (lower, upper)) in enumerate(zip(labels, legend.colours, pairwise(ends), strict=True)):
        SubElement(ranges, "range", lower=lower, upper=upper, label=label, symbol=str(at), render="true")
        symbol = SubElement(symbols, "symbol", type="fill", name=str(at), alpha="1")
        fill = SubElement(SubElement(symbol, "layer", {"class": "SimpleFill"}), "Option", type="Map")
        # A hairline of the same colour hides the seams between cells.
        for name, value in (("color", colour), ("outline_color", colour), ("outline_width", "0")):
            SubElement(fill, "Option", type="QString", name=name, value=value)
        SubElement(shader, "item", value=upper, label=label, color=colour, alpha="255")
    return NOT_XML.sub("\ufffd", tostring(root, encoding="unicode")).encode()


def _breaks(column: str, values: Floats) -> tuple[Floats, str]:
    """The limits between classes, and the palette. Classes hold about as many cells, or lie evenly about no change."""
    if column == "chance_of_decline":
        return _CHANCES, "coolwarm"
    if len(values) and column in ("ratio", "difference"):
        away = np.log(values[values > 0]) if column == "ratio" else values
        steps = np.array([-0.75, -0.4, -0.1, 0.1, 0.4, 0.75]) * np.quantile(np.abs(np.r_[0, away]), 0.98)
        return _rounded(np.exp(steps) if column == "ratio" else steps), "coolwarm_r"
    levels = np.unique(values)
    if len(levels) <= _CLASSES:
        return _rounded((levels[:-1] + levels[1:]) / 2), "viridis"
    return _rounded(np.quantile(values, np.arange(1, _CLASSES) / _CLASSES)), "viridis"


def _rounded(breaks: Floats) -> Floats:
    """To the fewest significant digits, at least two, that keep them apart."""
    distinct = np.unique(breaks)
    tried = (np.unique([float(f"{one:.{digits}g}") for one in distinct]) for digits in range(2, 10))
    return next((rounded for rounded in tried if len(rounded) == len(distinct)), distinct)


def _labels(breaks: Floats) -> list[str]:
    ends = [f"{one:,.10g}" for one in breaks]
    return [f"up to {ends[0]}", *map(" to ".join, pairwise(ends)), f"over {ends[-1]}"] if ends else ["all"]
