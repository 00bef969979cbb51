"""Drawing the plots to count, and what to expect of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.citations import Methods, paragraph
from transecta.counts import Counts
from transecta.design.assessment import FEW_TRANSECTS
from transecta.design.precision import percent
from transecta.design.sampling.allocation import PlotDesign, allocate
from transecta.design.sampling.frame import PlotFrame
from transecta.design.sampling.pilot import PlotPilot
from transecta.design.sampling.pivotal import balanced_sample, imbalance
from transecta.design.streams import Purpose, stream
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent
from transecta.tables import Table
from transecta.wording import counted, listed

_RANDOM_PLOTS = 50_000
"""Random samples are drawn for comparison until their frames have held about this many plots."""


@dataclass(frozen=True, kw_only=True)
class SampleFigures:
    """A sample of plots in one stratum, or in all."""

    frame_plots: int
    """How many plots there are."""
    plots: int
    """How many were drawn, without the reserves."""
    share: float
    """Those as a fraction of all. In a stratum, it is each plot's chance of being drawn."""
    imbalance: float
    """How unevenly the sample is spread, by the index of Stevens and Olsen; 0 for a perfect spread."""
    random_imbalance: float
    """The same for a simple random sample of this size, on average."""
    expected_count: float | None
    """The animals to expect on the plots that were drawn; null without a pilot."""
    expected_abundance: float | None
    """The animals on all the plots, as the pilot has it."""
    expected_cv: float | None
    """The CV to expect of that total; null without a pilot, or where it saw nothing."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlotSample:
    """The plots to count."""

    frame: Table
    """Every plot, with its `inclusion_probability` and its `status`: `sample`, `reserve` or `not drawn`."""
    plots: Table
    """Those of the sample, then each stratum's reserves in the order of use, which `reserve` numbers."""
    centres: Floats
    """The x and y of each of those."""
    total: SampleFigures
    strata: dict[str, SampleFigures]
    required_plots: int | None
    """The fewest plots that reach the target CV; null without one."""
    conclusion: str
    warnings: tuple[Notice, ...]
    methods: Methods


def sample_plots(
    frame: PlotFrame,
    design: PlotDesign,
    *,
    seed: int,
    pilot: Counts | None = None,
    target_cv: float | None = None,
    progress: Progress = silent,
) -> PlotSample:
    """Draw a stratified, spatially balanced sample of plots, and foresee the precision of its total.

    Parameters
    ----------
    frame : PlotFrame
        All the plots of the region.
    design : PlotDesign
        How many to count, and how the strata share them.
    seed : int
        The seed of the random numbers. The same seed gives the same sample, whatever the number of reserves.
    pilot : Counts | None, optional
        An earlier survey of plots in the same strata, which shows how much the counts vary in each.
    target_cv : float | None, optional
        The CV that is wanted for the total. With a pilot, it sets the number of plots if the design gives none.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    PlotSample
        The plots that were drawn, and figures for each stratum.

    References
    ----------
    Grafström, A., Lundström, N. L. P. and Schelin, L. (2012). Spatially balanced sampling through the pivotal method.
    Biometrics 68, 514-520.

    Examples
    --------
    >>> from transecta.readers import LayerOptions, Source, read_layer
    >>> rows = "x,y\\n" + "".join(f"{x}000,{y}000\\n" for x in range(1, 21) for y in range(1, 21))
    >>> layer = read_layer(Source("plots.csv", rows.encode()), LayerOptions(crs="local"))
    >>> drawn = sample_plots(PlotFrame.from_layer(layer), PlotDesign(count=40), seed=1)
    >>> len(drawn.plots), drawn.total.imbalance < drawn.total.random_imbalance / 2
    (40, True)
    """
    known = PlotPilot.of(pilot, frame) if pilot else None
    counts, sizes = allocate(frame, design, known, target_cv), frame.sizes
    chance, reserve, spread, rows = np.zeros(sizes.sum()), np.full(sizes.sum(), -1), [], []
    for at, members in enumerate(frame.members):
        progress(at / len(sizes), "Drawing the plots")
        xy, rng = frame.centres[members], stream(seed, Purpose.FIXED_LAYOUT, at)
        chosen = _draw(xy, counts[at], design, rng)
        others = np.delete(np.arange(len(xy)), chosen)
        spare = rng.permutation(others[_draw(xy[others], min(design.reserves, len(others)), design, rng)])
        chance[members], reserve[members[chosen]] = counts[at] / len(xy), 0
        reserve[members[spare]] = np.arange(1, len(spare) + 1)
        rows.append((members[chosen], members[spare]))
        spread.append(_imbalances(xy, chosen, stream(seed, Purpose.LAYOUTS, at)))

    def figures(strata: list[int]) -> SampleFigures:
        own, random = np.average(np.array(spread)[strata], axis=0, weights=counts[strata])
        total = float(sizes[strata] @ known.mean[strata]) if known else None
        return SampleFigures(
            frame_plots=int(sizes[strata].sum()),
            plots=int(counts[strata].sum()),
            share=float(counts[strata].sum() / sizes[strata].sum()),
            imbalance=float(own),
            random_imbalance=float(random),
            expected_count=float(counts[strata] @ known.mean[strata]) if known else None,
            expected_abundance=total,
            expected_cv=math.sqrt(known.variances(sizes, counts)[strata].sum()) / total if known and total else None,
        )

    status = np.select([reserve == 0, reserve > 0], ["sample", "reserve"], "not drawn")
    data = frame.plots.data.reset_index(drop=True).dropna(axis="columns", how="all")
    data = data.assign(status=status, inclusion_probability=chance).astype(dict.fromkeys(("plot", "stratum"), "str"))
    drawn = np.concatenate([pair[part] for part in (0, 1) for pair in rows])
    listing = data.assign(reserve=reserve).iloc[drawn].reset_index(drop=True)
    shapes, units = frame.plots.geometries(), {"plot_area": "m2"} if "plot_area" in data else {}
    free = PlotDesign(allocation=design.allocation, minimum=design.minimum)
    required = int(allocate(frame, free, known, target_cv).sum()) if known and target_cv else None
    total, strata = figures(list(range(len(sizes)))), {label: figures([at]) for at, label in enumerate(frame.labels)}
    return PlotSample(
        frame=Table(data, shapes, frame.plots.frame, units),
        plots=Table(
            listing if design.reserves else listing.drop(columns="reserve"), shapes[drawn], frame.plots.frame, units
        ),
        centres=frame.centres[drawn],
        total=total,
        strata=strata,
        required_plots=required,
        conclusion=_conclusion(total, strata),
        warnings=(*(known.warnings if known else ()), *_warnings(frame, total, strata, target_cv, required)),
        methods=_methods(design, total, len(strata), known),
    )


def _draw(xy: Floats, count: int, design: PlotDesign, rng: np.random.Generator) -> Ints:
    if count and design.placement == "balanced":
        return balanced_sample(xy, count, rng)
    return np.sort(rng.permutation(len(xy))[:count])


def _imbalances(xy: Floats, chosen: Ints, rng: np.random.Generator) -> tuple[float, float]:
    """That of the sample, and the mean of random samples of its size."""
    repeats = min(50, 1 + _RANDOM_PLOTS // len(xy))
    random = [imbalance(xy, rng.permutation(len(xy))[: len(chosen)], rng) for _ in range(repeats)]
    return imbalance(xy, chosen, rng), float(np.mean(random))


def _conclusion(total: SampleFigures, strata: dict[str, SampleFigures]) -> str:
    text = f"Count {total.plots:,} of the {total.frame_plots:,} plots"
    if 1 < len(strata) <= 6:
        text += ": " + ", ".join(f"{one.plots:,} in '{label}'" for label, one in strata.items())
    if total.expected_cv is None:
        return f"{text}. Give a pilot survey to learn the CV to expect."
    cv = percent(total.expected_cv)
    return f"{text}. Expect a CV of about {cv}, and about {total.expected_count:,.0f} animals on them."


def _warnings(
    frame: PlotFrame,
    total: SampleFigures,
    strata: dict[str, SampleFigures],
    target_cv: float | None,
    required: int | None,
) -> Iterator[Notice]:
    if few := [label for label, one in strata.items() if one.plots < min(FEW_TRANSECTS, one.frame_plots)]:
        yield Notice(
            "few-plots-drawn",
            f"The sample has fewer than {FEW_TRANSECTS} plots in {listed(few)}, so the variance there will be rough.",
            subject=few,
        )
    if target_cv and total.expected_cv and total.expected_cv > 1.05 * target_cv:
        yield Notice(
            "effort-short",
            f"These plots give a CV of about {percent(total.expected_cv)}. The target needs {required:,} plots.",
            fix=Fix("Draw the plots that the target needs", {"design": {"count": None, "strata": None}}),
        )
    if frame.plots.frame is None or frame.plots.frame.is_local:
        yield Notice(
            "gps-unavailable",
            "The plots have local coordinates, so there is no file for a GPS. Upload them with their coordinate system "
            "to get one.",
        )


def _methods(design: PlotDesign, total: SampleFigures, strata: int, pilot: PlotPilot | None) -> Methods:
    balanced = design.placement == "balanced"
    parts = [
        f"{total.plots:,} of {total.frame_plots:,} plots in {counted(strata, 'stratum', 'strata')} were drawn, with "
        f"equal chances within a stratum, {'by the local pivotal method' if balanced else 'at random'}."
    ]
    if strata > len(design.strata) + 1:
        rule = "for the least variance of the total" if pilot and design.allocation == "optimal" else "by their size"
        parts.append(f"The strata shared the plots {rule}, with at least {design.minimum} in each.")
    if pilot:
        parts.append(
            f"Precision was foreseen from {pilot.counted:,} counts of a pilot survey, with the variance of the ratio "
            "estimator for a stratified random sample, N(N − n)s²/n in each stratum."
        )
    return paragraph(*parts, cites=["grafstrom-2012"] if balanced else [])
