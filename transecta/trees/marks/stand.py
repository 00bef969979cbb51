"""A mapped stand, checked and made ready for mark correlation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from transecta import limits, tables
from transecta.arrays import Bools, Floats, Ints
from transecta.errors import InputError, LimitError
from transecta.layers import Layer
from transecta.notices import Notice
from transecta.trees.marks import windows
from transecta.trees.marks.neighbours import Neighbours
from transecta.trees.marks.settings import MarkCorrelationSettings

DEFAULT_SPECIES_CURVES = 6
MAX_CURVE_VALUES = 30_000_000
"""Curves times distances times permutations, all of which the global test holds at once."""
MAX_REPORTED_VALUES = 100_000
"""Marks times curves times distances."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Stand:
    """The trees of a layer, with every default of the settings worked out."""

    xy: Floats
    marks: Mapping[str, Floats]
    """NaN where a tree has no value, or is left out."""
    species: Ints
    """Codes from 0; those with curves of their own come first."""
    named_species: list[str]
    """The species with curves of their own."""
    inside: Bools
    window: BaseGeometry
    distances: Floats
    half_width: float
    warnings: list[Notice]

    @property
    def reach(self) -> float:
        """The distance from which a pair counts for nothing."""
        return float(self.distances[-1] + self.half_width)


def read_stand(layer: Layer, settings: MarkCorrelationSettings, region: Layer | None = None) -> Stand:
    """Gather what the analysis needs, and refuse what it cannot use or what would be too large."""
    xy = layer.points()
    if len(xy) < 2:
        raise InputError("Mark correlation needs at least two trees.", file=layer.file, code="too-few-data")
    window = windows.window_of(layer, settings.window, region)
    inside = windows.holds(window, xy)
    warnings = _window_warnings(layer, inside, window, given=settings.window is not None or region is not None)
    species, named = _species(layer, settings, inside, warnings)
    marks = {name: _mark(layer, name, inside & (species >= 0), warnings) for name in settings.marks}
    density = inside.sum() / window.area
    stand = Stand(
        xy=xy,
        marks=marks,
        species=species,
        named_species=named,
        inside=inside,
        window=window,
        distances=_distances(settings, window, density),
        half_width=settings.half_width or float(f"{0.15 / math.sqrt(density):.3g}"),
        warnings=warnings,
    )
    _require_size(stand, settings.permutations)
    return stand


def _window_warnings(layer: Layer, inside: Bools, window: BaseGeometry, given: bool) -> list[Notice]:
    if not given:
        return [
            Notice(
                "window-doubtful",
                "No `window` or `region` was given, so the outline of the trees stands for the mapped area. "
                "Give the plot's real boundary for exact edge corrections.",
            )
        ]
    if inside.sum() < 2:
        frame = layer.source_frame or layer.frame
        xy = layer.points(frame)
        extent = ", ".join(f"{value:.10g}" for value in (*xy.min(axis=0), *xy.max(axis=0)))
        raise InputError(
            "Fewer than two trees lie in the window.",
            f"The trees' west, south, east and north are {extent} ({frame.name} coordinates).",
            field="window",
            code="too-few-data",
        )
    warnings = []
    if not inside.all():
        warnings.append(
            Notice(
                "window-doubtful",
                f"{(~inside).sum():,} of {len(inside):,} trees lie outside the window and were left out.",
            )
        )
    if inside.sum() >= 30 and np.ptp(layer.points()[inside], axis=0).prod() < window.area / 4:
        warnings.append(
            Notice(
                "window-doubtful",
                "The trees cover less than a quarter of the window, which the edge correction and the default "
                "distances take to be mapped throughout. Check its bounds, and that they are in the trees' "
                "coordinates.",
            )
        )
    return warnings


def _species(
    layer: Layer, settings: MarkCorrelationSettings, inside: Bools, warnings: list[Notice]
) -> tuple[Ints, list[str]]:
    """Each tree's code (−1 where it has no species), and the species that get curves."""
    if settings.species is None:
        return np.zeros(len(inside), int), []
    labels = tables.labels(layer.column(settings.species, field="species"))
    counts = labels[inside].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    found = list(counts.index)
    if not found:
        raise InputError(
            "No tree in the window has a species.", file=layer.file, column=settings.species, code="value-missing"
        )
    named = list(dict.fromkeys(settings.species_curves or found[:DEFAULT_SPECIES_CURVES]))
    if unknown := [name for name in named if name not in found]:
        raise InputError(
            f"No tree in the window is of the species '{unknown[0]}'.",
            f"The commonest are: {', '.join(found[:20])}.",
            field="species_curves",
            code="label-unknown",
        )
    if missing := labels[inside].isna().sum():
        warnings.append(
            Notice(
                "trees-doubtful",
                f"{missing:,} trees have no species and were left out. Give them one, such as 'unknown'.",
            )
        )
    if len(found) > len(named) and not settings.species_curves:
        warnings.append(
            Notice(
                "species-curves-limited",
                f"Only the {len(named)} commonest of {len(found):,} species have curves of their own; the rest count "
                "in `all` and `mixed`. Choose others with `species_curves`.",
            )
        )
    return pd.Index(named + [name for name in found if name not in named]).get_indexer(labels), named


def _mark(layer: Layer, name: str, used: Bools, warnings: list[Notice]) -> Floats:
    values = np.where(used, layer.numbers(name, field="mark"), np.nan)
    known = values[~np.isnan(values)]
    if len(known) < 2:
        raise InputError(
            "Fewer than two trees in the window have this mark.", file=layer.file, column=name, code="too-few-data"
        )
    if not abs(known.mean()) > 1e-9 * np.abs(known).max():
        raise InputError(
            "The mark's mean is zero, and mark correlation divides by it.",
            "Use a mark that is not centred, such as a size.",
            file=layer.file,
            column=name,
            code="column-unsuited",
        )
    if missing := used.sum() - len(known):
        warnings.append(
            Notice("trees-doubtful", f"{missing:,} trees have no '{name}' and were left out of its curves.")
        )
    if known.min() < 0:
        warnings.append(
            Notice(
                "trees-doubtful",
                f"'{name}' is negative for {(known < 0).sum():,} trees, so its curves cannot be read as relative "
                "sizes. If a negative number stands for a missing value, empty those cells.",
            )
        )
    return values


def _distances(settings: MarkCorrelationSettings, window: BaseGeometry, density: float) -> Floats:
    if settings.distances is not None:
        return np.array(settings.distances, float)
    usual = min(windows.width(window) / 4, math.sqrt(1000 / (math.pi * density)))
    return np.arange(1, 101) * (settings.max_distance or float(f"{usual:.2g}")) / 100


def _require_size(stand: Stand, permutations: int) -> None:
    limits.require("replicates", permutations * len(stand.marks), "Permutations", "Ask for fewer, or fewer marks.")
    limits.require(
        "tree_pairs",
        Neighbours(stand.xy[stand.inside], stand.reach).candidates * len(stand.marks) * max(1, permutations / 1000),
        "Pairs of neighbouring trees, for each mark and each 1,000 permutations",
        "Use shorter distances, fewer marks or fewer permutations.",
    )
    named = len(stand.named_species)
    values = (named * (named + 1) // 2 + 2) * len(stand.distances)
    if values * permutations > MAX_CURVE_VALUES or values * len(stand.marks) > MAX_REPORTED_VALUES:
        raise LimitError(
            "There would be too many curves to hold at these distances.",
            "Use fewer `distances`, `species_curves`, marks or `permutations`.",
        )
