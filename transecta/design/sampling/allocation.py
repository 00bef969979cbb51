"""How many plots to count in each stratum."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval, MaxLen

from transecta.arrays import Ints
from transecta.design.region import MAX_STRATA
from transecta.design.sampling.frame import PlotFrame
from transecta.design.sampling.pilot import PlotPilot
from transecta.design.settings import Count
from transecta.errors import InputError, require_one_of
from transecta.notices import Fix
from transecta.wording import listed


@dataclass(frozen=True, kw_only=True)
class StratumPlots:
    """What is fixed in one stratum."""

    count: Count
    """The number of plots to count there."""


@dataclass(frozen=True, kw_only=True)
class PlotDesign:
    """A sample of the plots that the region lists. Within a stratum, every plot has the same chance."""

    type: Literal["plot"] = "plot"
    """The kind of design."""
    count: Count | None = None
    """The number of plots to count, apart from those of strata that have their own."""
    placement: Literal["balanced", "random"] = "balanced"
    """Spread evenly over each stratum, or drawn without regard to where they lie."""
    allocation: Literal["optimal", "proportional"] = "optimal"
    """How the strata share the plots: for the most precise total, as a pilot survey shows; or by how many plots they
    hold. Without a pilot it is always the latter."""
    minimum: Annotated[int, Interval(ge=2, le=10**9)] = 5
    """The fewest plots that a stratum's share may have."""
    reserves: Annotated[int, Interval(ge=0, le=10**9)] = 0
    """How many further plots to draw in each stratum, to replace those that cannot be reached."""
    strata: Annotated[dict[str, StratumPlots], MaxLen(MAX_STRATA)] = field(default_factory=dict)
    """The numbers of plots in single strata, by label."""
    plot: Annotated[str, MaxLen(200)] | None = None
    """The column of the region's layer that names the plots. By default `plot`, or else they are numbered."""

    def __post_init__(self) -> None:
        require_one_of(self.placement, ("balanced", "random"), "placement")
        require_one_of(self.allocation, ("optimal", "proportional"), "allocation")


def allocate(frame: PlotFrame, design: PlotDesign, pilot: PlotPilot | None, target_cv: float | None) -> Ints:
    """The plots in each stratum: `design.count` shared out, or else the fewest that reach `target_cv`.

    The variance of a stratum's total falls by (N·s)²/(n(n + 1)) when n plots become n + 1. Each plot goes where that
    gain is greatest. This is Neyman's allocation in whole numbers, within the minimum and the size of each stratum.
    """
    sizes, fixed = frame.sizes, _fixed(frame, design)
    counts, sharing = np.where(fixed > 0, fixed, np.minimum(design.minimum, sizes)), np.flatnonzero(fixed == 0)
    if not len(sharing):
        return counts
    sd = pilot.sd if pilot and design.allocation == "optimal" else np.ones(len(sizes))
    stratum = np.repeat(sharing, (sizes - counts)[sharing])
    had = np.concatenate([np.arange(counts[at], sizes[at]) for at in sharing])
    step = sizes[stratum] ** 2.0 / (had * (had + 1.0))
    order = np.argsort(-step * sd[stratum] ** 2, kind="stable")
    if design.count is not None:
        _require_count(design.count, int(counts[sharing].sum()), int(sizes[sharing].sum()), len(sharing))
        added = design.count - int(counts[sharing].sum())
    elif pilot and target_cv:
        gains = np.append(0, np.cumsum((step * pilot.sd[stratum] ** 2)[order]))
        added = int((pilot.variances(sizes, counts).sum() - gains > (target_cv * sizes @ pilot.mean) ** 2).sum())
    else:
        raise InputError(
            "The design does not say how many plots to count.",
            "Give `design.count`, or a `pilot` and a `target_cv`.",
            field="design.count",
            code="setting-missing",
        )
    return counts + np.bincount(stratum[order[:added]], minlength=len(sizes))


def _fixed(frame: PlotFrame, design: PlotDesign) -> Ints:
    """The counts that strata have of their own, and 0 for the others."""
    fixed = np.zeros(len(frame.labels), int)
    for label, own in design.strata.items():
        if label not in frame.labels:
            remedy = f"Its strata are {listed(frame.labels, 20)}."
            raise InputError(
                f"The frame has no stratum '{label}'.", remedy, field="design.strata", code="label-unknown"
            )
        size = frame.sizes[at := frame.labels.index(label)]
        if not min(2, size) <= own.count <= size:
            raise InputError(
                f"The stratum '{label}' cannot have a sample of {own.count:,}: it holds {size:,} plots, and a variance "
                "needs at least two.",
                field="design.strata",
                subject=label,
                code="setting-unsuited",
            )
        fixed[at] = own.count
    return fixed


def _require_count(count: int, least: int, most: int, strata: int) -> None:
    if count > most:
        message = f"{count:,} plots cannot be drawn from the {most:,} that there are."
        raise InputError(message, "Ask for fewer.", field="design.count", code="setting-unsuited")
    if count < least:
        each = count // strata
        raise InputError(
            f"{count:,} plots are too few to give each stratum its minimum, which takes {least:,}.",
            "Count more plots, or lower `design.minimum`. A stratum needs at least two.",
            field="design.count",
            code="sample-too-small",
            fix=Fix(f"Allow {each} plots in a stratum", {"design": {"minimum": each}}) if each >= 2 else None,
        )
