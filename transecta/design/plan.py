"""A design fitted to a region: the amount in each stratum is settled, and what cannot be laid is refused."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from transecta import limits
from transecta.arrays import Floats, Geometries
from transecta.design import settings
from transecta.design.aligned import AlignedPolygon
from transecta.design.layouts import Layouts
from transecta.design.patterns import Lines, Pattern, PointGrid, RandomPoints, Zigzag
from transecta.design.region import Region
from transecta.design.scatter import capacity
from transecta.design.settings import (
    Allocation,
    Design,
    LineDesign,
    PointDesign,
    StratumDesign,
    UploadedDesign,
    ZigzagDesign,
)
from transecta.design.uploaded import uploaded_layout
from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.survey import TransectType


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignPlan:
    """What is needed to draw a design again and again."""

    region: Region
    transect_type: TransectType
    polygons: Geometries
    """Where each stratum's transects are laid: the stratum, widened by the truncation distance for plus sampling."""
    patterns: tuple[Pattern, ...] = ()
    fixed: Layouts | None = None
    """The transects, if they were uploaded."""
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, design: Design, region: Region, truncation: float) -> Self:
        """Fit `design` to `region`, for strips or circles that reach `truncation`."""
        west, south, east, north = region.bounds
        if region.edges in ("wrap", "mirror") and 2 * truncation > min(east - west, north - south):
            raise InputError(
                f"The truncation distance ({truncation:g}) is more than half the region's shorter side.",
                "Give every length in the same unit as the region.",
                field="truncation",
                code="setting-unsuited",
            )
        polygons = shapely.buffer(region.polygons, truncation) if region.edges == "plus" else region.polygons
        plan = cls(region=region, transect_type=settings.transect_type(design), polygons=polygons)
        if isinstance(design, UploadedDesign):
            fixed, warnings = uploaded_layout(design, region, polygons)
            return replace(plan, fixed=fixed, warnings=(*warnings, *_unused_margin(fixed, region, truncation)))
        region.require_strata(design.strata, "design.strata")
        own = [design.strata.get(label, StratumDesign()) for label in region.labels]
        angles = [design.angle if stratum.angle is None else stratum.angle for stratum in own]
        sheets = [AlignedPolygon(polygon, angle) for polygon, angle in zip(polygons, angles, strict=True)]
        patterns = tuple(
            _pattern(design, amount, sheet, region, label, 2 * truncation)
            for amount, sheet, label in zip(_share(design, own, sheets), sheets, region.labels, strict=True)
        )
        _require_transects(sum(pattern.candidates for pattern in patterns))
        return replace(plan, patterns=patterns)

    @cached_property
    def areas(self) -> Floats:
        """The area that each stratum's transects sample, and so the one that turns density into abundance."""
        return np.asarray(shapely.area(self.polygons))

    @cached_property
    def effort(self) -> Floats:
        """The mean length of line, or number of points, in each stratum."""
        if self.fixed is not None:
            return np.bincount(self.fixed.stratum, self.fixed.effort, len(self.polygons)).astype(float)
        return np.array([pattern.effort for pattern in self.patterns])

    @property
    def candidates(self) -> int:
        """About how many legs one replicate has, at most."""
        return len(self.fixed.legs) if self.fixed is not None else sum(part.candidates for part in self.patterns)

    @property
    def seconds(self) -> float:
        """Roughly the processor time to draw one replicate."""
        sides = sum(part.candidates * len(part.sheet.sides) for part in self.patterns if self.transect_type == "line")
        apart = sum(part.candidates for part in self.patterns if isinstance(part, RandomPoints) and part.gap)
        return 3e-7 * self.candidates + 3e-9 * sides + 1e-6 * apart

    def covered(self, truncation: float) -> Floats:
        """The mean area of the strips or circles in each stratum, with overlaps counted each time."""
        return self.effort * (2 * truncation if self.transect_type == "line" else math.pi * truncation**2)

    def draw(self, replicates: int, rng: np.random.Generator, *, balanced: bool = False) -> Layouts:
        """Lay the design `replicates` times. Balanced layouts are not independent, but their average is smoother."""
        if self.fixed is not None:
            return self.fixed.repeated(replicates)
        drawn = (pattern.draw(replicates, rng, balanced) for pattern in self.patterns)
        return Layouts.joined([Layouts.of_legs(self.transect_type, replicates, *d, at) for at, d in enumerate(drawn)])


def _unused_margin(layout: Layouts, region: Region, truncation: float) -> Iterator[Notice]:
    """A warning where plus sampling widens the strata, but the uploaded transects were laid inside them."""
    if region.edges != "plus":
        return
    shapely.prepare(region.polygons)
    own, ends = region.polygons[layout.stratum[layout.leg_transect]], shapely.points(layout.legs.reshape(-1, 2, 2))
    if shapely.dwithin(own[:, None], ends, truncation / 10).all():
        yield Notice(
            "edge-bias",
            "Plus sampling takes the transects to sample a margin around each stratum too, but the uploaded ones do "
            "not reach into it, so estimates of abundance are too high. Set `region.edges` to 'minus'.",
            fix=Fix("Keep the transects inside the region", {"region": {"edges": "minus"}}),
        )


def _share(design: settings.DrawnDesign, own: list[StratumDesign], sheets: list[AlignedPolygon]) -> list[Allocation]:
    """Each stratum's own amount, or the part of the design's that gives those without one the same coverage."""
    amounts: list[Allocation] = list(own)
    sharing = [at for at, stratum in enumerate(own) if not stratum.is_sized]
    if not sharing:
        return amounts
    if not design.is_sized:
        raise InputError(
            "The design does not say how much to survey.",
            "Give `design.count`, `design.spacing` or `design.effort`.",
            field="design",
            code="setting-missing",
        )
    by_width = design.count is not None and not isinstance(design, PointDesign)
    shares = np.array([sheets[at].width if by_width else sheets[at].polygon.area for at in sharing])
    shares /= shares.sum()
    if design.count is not None:
        parts = [Allocation(count=count) for count in _apportion(design.count, shares)]
    elif design.effort is not None:
        parts = [Allocation(effort=design.effort * share) for share in shares]
    else:
        parts = [Allocation(spacing=design.spacing)] * len(sharing)
    for at, part in zip(sharing, parts, strict=True):
        amounts[at] = part
    return amounts


def _apportion(count: int, shares: Floats) -> list[int]:
    """Whole numbers near `count` times `shares` that add up to it, none of them zero."""
    if count < len(shares):
        raise InputError(
            f"{len(shares)} strata need at least as many transects.", field="design.count", code="setting-unsuited"
        )
    counts = np.maximum(1, np.floor(count * shares)).astype(int)
    while counts.sum() < count:
        counts[np.argmax(count * shares - counts)] += 1
    while counts.sum() > count:
        counts[np.argmax(np.where(counts > 1, counts - count * shares, -np.inf))] -= 1
    return [int(part) for part in counts]


def _pattern(
    design: LineDesign | ZigzagDesign | PointDesign,
    amount: Allocation,
    sheet: AlignedPolygon,
    region: Region,
    label: str,
    gap: float,
) -> Pattern:
    where = f"'{label}'" if len(region.labels) > 1 else "the region"
    gap = gap if design.placement == "non-overlapping" else 0.0
    if isinstance(design, PointDesign):
        return _points(design, amount, sheet, gap, region.edges == "wrap" and len(region.labels) == 1, where)
    spacing = amount.spacing or (sheet.width / amount.count if amount.count else sheet.polygon.area / amount.effort)
    _require_transects(sheet.width / spacing)
    sheet.require_clippable(sheet.width / spacing)
    if isinstance(design, ZigzagDesign):
        zigzag = Zigzag(sheet, spacing, design.outline == "convex-hull")
        zigzag = zigzag if amount.effort is None else _zigzag_of_effort(zigzag, amount.effort, where)
        _require_one(sheet.width / zigzag.spacing, where)
        return zigzag
    _require_one(sheet.width / spacing, where)
    if design.placement == "systematic":
        return Lines(sheet, spacing, design.placement, gap)
    count = round(sheet.width / spacing)
    if count * gap > sheet.width * (1 + 1e-12):
        raise _no_room(count, "lines", math.floor(sheet.width / gap * (1 + 1e-12)), where)
    return Lines(sheet, sheet.width / count, design.placement, gap)


def _zigzag_of_effort(zigzag: Zigzag, effort: float, where: str) -> Zigzag:
    """The spacing that gives `effort`. Slanting legs are longer than parallel ones, so it is wider than theirs."""
    from scipy.optimize import brentq

    close, wide = zigzag.spacing / 2, zigzag.sheet.width
    least = replace(zigzag, spacing=wide).effort
    if effort < least * (1 - 1e-9):
        raise InputError(
            f"A single leg across {where} is {least:,.6g} long on average, more than the effort of {effort:,.6g}.",
            "Give more effort; it is in metres.",
            field="design.effort",
            code="setting-unsuited",
        )
    if effort <= least:
        return replace(zigzag, spacing=wide)
    legs = brentq(lambda legs: replace(zigzag, spacing=wide / legs).effort - effort, 1, wide / close, rtol=1e-6)
    return replace(zigzag, spacing=wide / legs)


def _points(
    design: PointDesign, amount: Allocation, sheet: AlignedPolygon, gap: float, wrap: bool, where: str
) -> Pattern:
    area = sheet.polygon.area
    if not amount.is_sized and design.rows and design.columns:
        across, up = sheet.width / design.columns, sheet.height / design.rows
    else:
        across = up = amount.spacing or math.sqrt(area / (amount.count or amount.effort))
    _require_one(area / across / up, where)
    if design.placement.startswith("systematic"):
        return PointGrid(sheet, across, up, design.placement)
    count = round(area / across / up)
    if gap and count > capacity(area, gap):
        raise _no_room(count, "points", capacity(area, gap), where)
    return RandomPoints(sheet, count, gap, wrap)


def _require_one(count: float, where: str) -> None:
    if count < 1 - 1e-9:
        raise InputError(
            f"The design puts only {count:.2g} transects in {where} on average, so it would often have none.",
            "Use a smaller spacing or more effort; both are in metres.",
            field="design",
            code="setting-unsuited",
        )


def _require_transects(count: float) -> None:
    limits.require("segments", count, "Transects", "Use fewer, or a wider spacing; it is in metres.")


def _no_room(count: int, what: str, most: int, where: str) -> InputError:
    return InputError(
        f"{count:,} {what} cannot be placed at random in {where} without overlapping: there is room for {most:,}.",
        "Use fewer, a shorter truncation distance, or another placement.",
        field="design",
        code="setting-unsuited",
    )
