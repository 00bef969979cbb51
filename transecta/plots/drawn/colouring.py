"""The colours of a map layer's rows, and the key that explains them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm, Normalize, PowerNorm, to_hex, to_rgb, to_rgba_array

from transecta.arrays import Floats
from transecta.plots.drawn.style import COLOURS
from transecta.tables import labels

MISSING = "#d5dadc"
_SHADES = {"diverging": "RdBu_r", "ratio": "RdBu", "chance": "RdBu_r"}


@dataclass(frozen=True)
class Colouring:
    """A colour for each row, explained by a colour bar or by named levels."""

    colours: Floats
    levels: dict[str, str]
    """The colour of each name in the legend."""
    scale: ScalarMappable | None = None
    extend: Literal["neither", "min", "max", "both"] = "neither"
    """The end of the bar, if any, that also stands for the values beyond it."""


def colour_rows(values: pd.Series, palette: str, classes: Sequence[float] | None, *, pale: bool = False) -> Colouring:
    """Numbers go on a scale or in classes. Text and booleans take a colour for each level: `pale` ones to draw over."""
    if not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
        return _by_level(values, pale)
    numbers = values.to_numpy(float, na_value=np.nan)
    known = np.isfinite(numbers)
    missing = {} if known.all() else {"no value": MISSING}
    if not known.any():
        return Colouring(to_rgba_array([MISSING] * len(numbers)), missing)
    if classes is not None:
        scale = _in_classes(classes, palette)
        return Colouring(scale.to_rgba(np.ma.masked_array(np.nan_to_num(numbers), ~known)), missing, scale, "both")
    norm = _norm(numbers[known], palette)
    shades = colormaps[_SHADES.get(palette, "viridis")].with_extremes(bad=MISSING)
    scale = ScalarMappable(norm, shades)
    colours = scale.to_rgba(np.ma.masked_array(np.clip(numbers, norm.vmin, norm.vmax), ~known))
    below, above = (numbers[known] < norm.vmin).any(), (numbers[known] > norm.vmax).any()
    return Colouring(colours, missing, scale, "min" if below else "max" if above else "neither")


def _in_classes(limits: Sequence[float], palette: str) -> ScalarMappable:
    """Not the colours of density, so that a map of its uncertainty is not taken for one. A middle class is grey."""
    count = len(limits) + 1
    if palette == "diverging":
        colours = colormaps["coolwarm"](np.linspace(0, 1, count))
    else:
        colours = colormaps["RdPu"](np.linspace(0.1, 0.95, count))
    return ScalarMappable(
        BoundaryNorm(limits, count, extend="both"), ListedColormap(colours).with_extremes(bad=MISSING)
    )


def _norm(numbers: Floats, palette: str) -> Normalize:
    low, high = float(numbers.min()), float(numbers.max())
    if palette == "chance":
        return Normalize(0, 1)
    if palette == "ratio":
        factor = float(np.clip(max(high, 1 / max(low, 1e-9)), 2, 100))
        return LogNorm(1 / factor, factor)
    if palette == "diverging":
        reach = max(-low, high) or 1.0
        return Normalize(-reach, reach)
    if palette == "logarithmic" and high > 0 and (least := float(numbers[numbers > 0].min())) < high:
        return LogNorm(max(least, high * 1e-4), high)
    if high - low <= 1e-9 * abs(high):
        return Normalize(min(0.0, 2 * low), max(0.0, 2 * high) if high else 1.0)
    if palette == "square-root" and low >= 0:
        return PowerNorm(0.5, 0, min(high, 2 * float(np.quantile(numbers, 0.995))) or high)
    # A few extreme cells would otherwise leave all the rest in one colour.
    usual = float(np.quantile(numbers, 0.99))
    return Normalize(low, usual if len(numbers) > 200 and 0 < 3 * (usual - low) < high - low else high)


def _by_level(values: pd.Series, pale: bool) -> Colouring:
    text = values.map({True: "yes", False: "no"}) if pd.api.types.is_bool_dtype(values) else labels(values)
    codes, names = pd.factorize(text, sort=True)
    palette = [to_hex(0.55 + 0.45 * np.array(to_rgb(colour))) for colour in COLOURS] if pale else COLOURS
    colours = [palette[at % len(palette)] for at in range(len(names))]
    levels = dict(zip(names, colours, strict=True)) | ({"no value": MISSING} if (codes < 0).any() else {})
    return Colouring(to_rgba_array([*colours, MISSING])[codes], levels)
