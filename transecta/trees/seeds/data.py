"""Trees and traps, checked and in one frame."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from transecta import limits
from transecta.arrays import Bools, Floats
from transecta.errors import InputError
from transecta.filters import Condition, matching
from transecta.layers import Layer
from transecta.notices import Notice
from transecta.trees.seeds.settings import SeedDispersalSettings

_CHUNK = 16_000
"""Paths worked on at once, so that the temporary arrays stay in cache."""
FURTHEST_TRAP = 10_000
"""Metres from every tree, past which the two layers cannot be of one study."""


@dataclass(frozen=True, eq=False)
class Paths:
    """From every tree (column) to some places (rows)."""

    log_distance: Floats
    east: Floats
    north: Floats
    """The direction, as a unit vector."""


def paths_to(places: Floats, area: Floats | float, trees: Floats) -> Iterator[Paths]:
    """The paths to traps of this area at `places`, a few rows at a time.

    A stem is never nearer than ⅔ of the trap's radius, the mean distance of a round trap's points from its centre.
    """
    nearest = np.broadcast_to(2 / 3 * np.sqrt(area / np.pi), len(places))
    step = max(1, _CHUNK // len(trees))
    for start in range(0, len(places), step):
        rows = slice(start, start + step)
        east, north = places[rows, :1] - trees[:, 0], places[rows, 1:] - trees[:, 1]
        distance = np.maximum(np.sqrt(east * east + north * north), nearest[rows, None])
        yield Paths(np.log(distance), east / distance, north / distance)


@dataclass(frozen=True, eq=False, kw_only=True)
class SeedData:
    """What the likelihood needs. Traps without a count are not here."""

    trees: Floats
    log_size: Floats
    """ln(dbh / mean dbh)."""
    mean_dbh: float | None
    traps: Floats
    area: Floats
    count: Floats
    counted: Bools
    """Which rows of the traps' layer these are."""
    warnings: list[Notice]

    @cached_property
    def paths(self) -> list[Paths]:
        """From the trees to the traps."""
        return list(paths_to(self.traps, self.area, self.trees))

    @cached_property
    def reach(self) -> float:
        """The longest distance from a tree to a trap: nothing is known of seed that goes further."""
        return float(np.exp(max(paths.log_distance.max() for paths in self.paths)))


def select_trees(trees: Layer, conditions: Mapping[str, Condition] | None) -> Layer:
    """The layer of the trees that meet every condition."""
    if not conditions:
        return trees
    tests = [
        matching(trees.column(name, field=f"filter.{name}"), one, f"filter.{name}", trees.file, noun="tree")
        for name, one in conditions.items()
    ]
    keep, table = np.all(tests, axis=0), trees.table()
    if not keep.any():
        raise InputError("No tree meets every condition.", file=trees.file, field="filter", code="setting-unsuited")
    return replace(trees, content=replace(table, data=table.data[keep], geometry=table.geometries()[keep]))


def read_study(trees: Layer, traps: Layer, settings: SeedDispersalSettings) -> SeedData:
    """Gather the two layers in the trees' frame, and refuse what cannot be used."""
    stems, places = trees.points(), traps.points(trees.frame)
    limits.require("trap_pairs", len(stems) * len(places), "Trees times traps", "Analyse the plots one at a time.")
    _require_one_place(stems, places)
    columns, warnings = settings.columns, []
    count = traps.numbers(columns.count, field="columns.count")
    area = traps.numbers(columns.area, field="columns.area")
    counted = ~np.isnan(count)
    whole = (count >= 0) & (count <= 1e9) & (count == np.round(count))
    _refuse(traps, columns.count, counted & ~whole, "A count must be a whole number of seeds", "or leave it empty")
    _refuse(traps, columns.area, counted & ~(area > 0), "A trap needs a positive area", "in m²")
    if not count[counted].sum():
        raise InputError(
            "No trap holds a seed, so there is nothing to fit.",
            file=traps.file,
            column=columns.count,
            code="too-few-data",
        )
    if not counted.all():
        warnings.append(
            Notice(
                "traps-limited",
                f"{(~counted).sum():,} traps have no count and were left out. An empty trap is written 0.",
            )
        )
    if np.median(area[counted]) > 50:
        warnings.append(
            Notice(
                "trap-area-doubtful",
                f"The traps' area is read as m², and is {np.median(area[counted]):g} for a typical trap. "
                "If it is in cm², convert it: fecundity and distances near the stems are wrong otherwise.",
            )
        )
    dbh = _sizes(trees, settings)
    return SeedData(
        trees=stems,
        log_size=np.zeros(len(stems)) if dbh is None else np.log(dbh / dbh.mean()),
        mean_dbh=None if dbh is None else float(dbh.mean()),
        traps=places[counted],
        area=area[counted],
        count=count[counted],
        counted=counted,
        warnings=warnings,
    )


def _sizes(trees: Layer, settings: SeedDispersalSettings) -> Floats | None:
    """The trees' sizes, where they matter."""
    if len(trees.table()) == 1 or settings.fixed.size_exponent == 0:
        return None
    dbh = trees.numbers(settings.columns.dbh, field="columns.dbh")
    remedy = "or hold `fixed.size_exponent` at 0; leaving a tree out would credit its seed to the others"
    _refuse(trees, settings.columns.dbh, ~(dbh > 0), "Every tree needs a positive size", remedy)
    return dbh


def _refuse(layer: Layer, column: str, bad: Bools, rule: str, remedy: str) -> None:
    if bad.any():
        value = layer.numbers(column)[bad][0]
        found = "the cell is empty" if np.isnan(value) else f"this is {value:g}"
        others = f" ({bad.sum():,} such rows in all)" if bad.sum() > 1 else ""
        row = layer.table().data.index[bad][0]
        raise InputError(
            f"{rule}, but {found}{others}.",
            f"Correct it, {remedy}.",
            file=layer.file,
            row=row,
            column=column,
            code="value-impossible",
        )


def _require_one_place(stems: Floats, places: Floats) -> None:
    gap = np.maximum(places.min(axis=0) - stems.max(axis=0), stems.min(axis=0) - places.max(axis=0)).max()
    if not (np.isfinite(places).all() and gap < FURTHEST_TRAP):
        raise InputError(
            f"Every trap is more than {FURTHEST_TRAP // 1000} km from every tree.",
            "Check each layer's `crs`, and that x and y are not swapped in one of them.",
            field="traps",
            code="places-apart",
        )
