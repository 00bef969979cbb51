"""Lay a design once for the field, and many times to learn its effort and how evenly it covers the region."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta import limits
from transecta.arrays import Floats
from transecta.design.encounters import find_encounters
from transecta.design.layouts import Layouts
from transecta.design.plan import DesignPlan
from transecta.design.region import Region
from transecta.design.route import cells_of, off_effort, routed
from transecta.design.settings import Design, UploadedDesign
from transecta.design.streams import Purpose, stream
from transecta.errors import AnalysisError, InputError
from transecta.geometry.grid import Grid
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent
from transecta.tables import Table
from transecta.wording import listed

_BATCHES = 10
FEW_TRANSECTS = 10
_MOST_OVERLAP = 0.1
_ROOMY = 0.4
"""Up to this share of the ground, random transects can always be kept apart."""
UNEVEN = 0.1
"""The coefficient of variation of coverage past which a design is called uneven."""


@dataclass(frozen=True, kw_only=True)
class Laid:
    """A quantity in the layout that was drawn, and over the replicates."""

    value: float
    """In the layout that was drawn."""
    mean: float
    """Its mean over the replicates."""
    minimum: float
    """The least that a replicate had."""
    maximum: float
    """The most that a replicate had."""


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The chance that a cell's centre lies in a strip or circle."""

    mean: float
    """Its mean over the cells, weighted by area."""
    minimum: float
    """The lowest of any cell, Monte Carlo error included."""
    maximum: float
    """The highest of any cell, Monte Carlo error included."""
    cv: float | None
    """How much the mean number of times covered varies between cells, less Monte Carlo error: 0 for even coverage."""
    monte_carlo_cv: float | None
    """The variation that the replicates alone would cause. A `cv` below this cannot be told from 0."""
    overlap: float = 0.0
    """The share of the searched ground that another transect, or an earlier visit, has searched already."""


@dataclass(frozen=True, kw_only=True)
class DesignFigures:
    """A design in one stratum, or in all. Lengths are in the region's unit."""

    area: float
    """The area, in that unit squared."""
    spacing: float | None
    """The distance between lines, points or turns, or its mean; null for several strata or uploaded transects."""
    transects: Laid
    """The number of transects."""
    effort: Laid
    """The length on effort, or the number of points."""
    off_effort: Laid
    """The straight travel between transects and across gaps in them. Travel between strata is not counted."""
    return_length: Laid
    """The straight way back from the end of each stratum's route to its start."""
    covered_area: Laid
    """The area of the strips or circles, with overlaps and what lies outside the region."""
    coverage: Coverage | None
    """Null where no cell has its centre there."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SurveyDesign:
    """One layout to take into the field, and what is known of the design it was drawn from."""

    region: Region
    transects: Table
    """In the order and direction of travel."""
    coverage: Table
    """The grid, with `coverage_probability`, its Monte Carlo `se`, and `times_covered` on average."""
    total: DesignFigures
    strata: dict[str, DesignFigures]
    warnings: tuple[Notice, ...]


def check_design(cells: int, transects: int, replicates: int) -> None:
    """Refuse an assessment that is too large."""
    if replicates < 2:
        raise InputError("Coverage needs at least two replicates.", field="replicates", code="setting-invalid")
    limits.require("replicates", replicates, "Replicates", "Ask for fewer.")
    remedy = "Use fewer replicates or a larger `grid.cell_size`."
    limits.require("draws", replicates * (cells + 20 * transects), "Cells and transects to test", remedy)


def design_survey(
    region: Region,
    design: Design,
    *,
    truncation: float,
    seed: int,
    replicates: int = 1000,
    grid: Grid | None = None,
    progress: Progress = silent,
) -> SurveyDesign:
    """Lay transects in a region, and assess the effort and the coverage of the design.

    One layout is drawn to take into the field. The design is then drawn many more times, to learn how its effort varies
    and how evenly it covers the region. All lengths are in the unit of the region.

    Parameters
    ----------
    region : Region
        The study area and its strata.
    design : Design
        The rule by which lines, zigzags or points are laid, and how much is to be surveyed.
    truncation : float
        The half-width of a strip, or the radius of a circle, within which the ground counts as covered.
    seed : int
        The seed of the random numbers. The same seed gives the same layout, whatever the number of replicates.
    replicates : int, optional
        How many layouts are drawn for the assessment.
    grid : Grid | None, optional
        The cells at whose centres coverage is measured. By default a grid is laid over the region.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    SurveyDesign
        The transects in the order of travel, the coverage probability of each cell, and figures for each stratum.

    References
    ----------
    Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. and Thomas, L. (2001). Introduction
    to Distance Sampling: Estimating Abundance of Biological Populations. Oxford University Press, Oxford.

    Strindberg, S. and Buckland, S. T. (2004). Zigzag survey designs in line transect sampling. Journal of Agricultural,
    Biological, and Environmental Statistics 9, 443-461.

    Examples
    --------
    >>> from transecta.design import LineDesign
    >>> region = Region.rectangle((0, 0, 10_000, 4_000))
    >>> laid = design_survey(region, LineDesign(spacing=1000), truncation=100, seed=1, replicates=10)
    >>> len(laid.transects), round(laid.total.effort.value)
    (10, 40000)
    """
    plan = DesignPlan.of(design, region, truncation)
    grid = Grid.over(region.outline) if grid is None else grid
    check_design(len(grid), plan.candidates, replicates)
    layout = lay_once(plan, seed)
    if not len(layout):
        raise AnalysisError(
            "This draw put no transect in the region. Use more effort, or another seed.", code="too-few-data"
        )
    over, (probability, times), (probability_noise, noise) = _replicate(
        plan, grid, truncation, replicates, seed, progress
    )
    drawn, home = _measures(layout, plan, truncation), region.stratum_of(*grid.centres.T)

    def figures(strata: list[int]) -> DesignFigures:
        own = np.isin(home, strata)
        column = strata[0] if len(strata) == 1 else len(region.labels)
        transects, effort, between, back, covered = (
            Laid(value=float(value), mean=float(mean), minimum=float(least), maximum=float(most))
            for value, mean, least, most in zip(drawn[:, 0, column], *over[:, :, column], strict=True)
        )
        return DesignFigures(
            area=float(region.areas[strata].sum()),
            spacing=plan.patterns[column].spacing if column < len(plan.patterns) else None,
            transects=transects,
            effort=effort,
            off_effort=between,
            return_length=back,
            covered_area=covered,
            coverage=_coverage(probability[own], times[own], noise[own], grid.area[own]) if own.any() else None,
        )

    strata = {label: figures([at]) for at, label in enumerate(region.labels)}
    se = np.sqrt(probability_noise)
    cells = pd.DataFrame({"coverage_probability": probability, "se": se, "times_covered": times})
    return SurveyDesign(
        region=region,
        transects=transect_table(layout, region),
        coverage=Table(cells, grid, region.frame),
        total=figures(list(range(len(strata)))),
        strata=strata,
        warnings=(*plan.warnings, *_warnings(plan, strata), *_overlaps(design, plan, strata, truncation)),
    )


def lay_once(plan: DesignPlan, seed: int) -> Layouts:
    """The layout that a seed gives, in the order of travel. A simulation that holds its design fixed uses the same."""
    return routed(plan.draw(1, stream(seed, Purpose.FIXED_LAYOUT)), plan)


def transect_table(layout: Layouts, region: Region) -> Table:
    """One replicate's transects as features, numbered from 1."""
    data = pd.DataFrame(
        {
            "transect": pd.array(np.arange(1, len(layout) + 1).astype(str), "str"),
            "stratum": pd.array(np.array(region.labels, object)[layout.stratum], "str"),
            "effort": layout.effort,
        }
    )
    unit = region.unit if layout.transect_type == "line" else "visits"
    return Table(data, layout.geometries(), region.frame, {"effort": unit})


def _replicate(
    plan: DesignPlan, grid: Grid, truncation: float, replicates: int, seed: int, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """The mean, least and most of `_measures`; each cell's chance of being covered and its mean times covered; and the
    Monte Carlo variances of those two, from the spread between balanced batches.
    """
    overlap = max(1.0, plan.covered(truncation).sum() / plan.region.area)
    step = max(1, min(int(0.1 / (plan.seconds + 3e-8 * len(grid) * overlap)), replicates // _BATCHES, 4096))
    x, y = np.ascontiguousarray(grid.centres.T)
    rng, (sums, squares) = stream(seed, Purpose.LAYOUTS), np.zeros((2, 2, len(grid)))
    over = np.array([0, np.inf, -np.inf])[:, None, None] + np.zeros((5, len(plan.polygons) + 1))
    for done in range(0, replicates, step):
        progress(done / replicates, "Laying the design")
        layouts = routed(plan.draw(min(step, replicates - done), rng, balanced=True), plan)
        measures = _measures(layouts, plan, truncation)
        over[0] += measures.sum(axis=1) / replicates
        over[1], over[2] = np.minimum(over[1], measures.min(axis=1)), np.maximum(over[2], measures.max(axis=1))
        found = find_encounters(plan.region, layouts, x, y, None, truncation)
        hit = np.zeros((layouts.replicates, len(grid)), bool)
        hit[layouts.replicate[found.transect], found.animal] = True
        counts = np.array([hit.sum(axis=0), np.bincount(found.animal, minlength=len(grid))], float)
        sums += counts
        squares += counts**2 / layouts.replicates
    between = np.maximum(squares - sums**2 / replicates, 0) / (math.ceil(replicates / step) - 1)
    return over, sums / replicates, between / replicates


def _measures(layouts: Layouts, plan: DesignPlan, truncation: float) -> Floats:
    """Transects, effort, off effort, return and covered area: by replicate, for each stratum and then for all."""
    strata = len(plan.polygons)
    cell, size = cells_of(layouts, strata), layouts.replicates * strata
    count, effort = (np.bincount(cell, weights, size).reshape(-1, strata) for weights in (None, layouts.effort))
    swept = 2 * truncation if plan.transect_type == "line" else math.pi * truncation**2
    measures = np.array([count, effort, *off_effort(layouts, strata), effort * swept])
    return np.concatenate([measures, measures.sum(axis=2, keepdims=True)], axis=2)


def _coverage(probability: Floats, times: Floats, noise: Floats, area: Floats) -> Coverage:
    """Evenness is judged by the times covered: where strips overlap an animal is counted from each, without bias."""
    mean, error = (float(np.average(values, weights=area)) for values in (times, noise))
    variance = max(0.0, float(np.average((times - mean) ** 2, weights=area)) - error)
    return Coverage(
        mean=float(np.average(probability, weights=area)),
        minimum=float(probability.min()),
        maximum=float(probability.max()),
        cv=math.sqrt(variance) / mean if mean else None,
        monte_carlo_cv=math.sqrt(error) / mean if mean else None,
        overlap=max(0.0, 1 - float(np.average(probability, weights=area)) / mean) if mean else 0.0,
    )


def _warnings(plan: DesignPlan, strata: dict[str, DesignFigures]) -> Iterator[Notice]:
    for label, figures in strata.items():
        where, subject = (f"'{label}'", label) if len(strata) > 1 else ("the region", None)
        if figures.transects.value < FEW_TRANSECTS:
            yield Notice(
                "few-transects",
                f"There are only {figures.transects.value:.0f} transects in {where}. A reliable variance needs at "
                f"least {FEW_TRANSECTS}: use more and shorter ones.",
                subject=subject,
            )
        coverage = figures.coverage
        if plan.patterns and coverage and (coverage.cv or 0) > max(UNEVEN, coverage.monte_carlo_cv or 0):
            is_plus = plan.region.edges == "plus"
            remedy = "a zigzag in a rectangle" if is_plus else "plus sampling, or a zigzag in a rectangle,"
            yield Notice(
                "coverage-uneven",
                f"Coverage is uneven in {where} (CV {coverage.cv:.0%}), which biases an estimate if animals "
                f"are unevenly spread too. See the map; {remedy} evens it out.",
                subject=subject,
            )
    if plan.region.edges == "plus":
        areas = ", ".join(f"{area:.6g} for '{label}'" for label, area in zip(strata, plan.areas, strict=True))
        yield Notice(
            "plus-sampling",
            "With plus sampling, record only the animals inside a transect's own stratum, and analyse the survey "
            f"with the widened areas, or abundance will be too low. In {plan.region.unit}² they are {areas}.",
        )
    if plan.fixed is not None:
        yield Notice(
            "transects-uploaded",
            "Uploaded transects have no random element, so the map shows only what they cover.",
        )


def _overlaps(
    design: Design, plan: DesignPlan, strata: dict[str, DesignFigures], truncation: float
) -> Iterator[Notice]:
    """Some overlap comes with every zigzag and random design, but none with an even spacing unless it is too close."""
    placement = None if isinstance(design, UploadedDesign) else design.placement
    if isinstance(design, UploadedDesign) and design.visits is not None and design.visits.max() > 1:
        return
    shares = {
        label: one.coverage.overlap
        for label, one in strata.items()
        if one.coverage
        and one.coverage.overlap > (0.01 if (one.spacing or math.inf) < 2 * truncation else _MOST_OVERLAP)
    }
    if not shares:
        return
    can_part = placement == "random" and (plan.covered(truncation) < _ROOMY * plan.areas).all()
    where = f"In {listed(shares)}, up to " if len(strata) > 1 else "About "
    yield Notice(
        "strips-overlap",
        f"{where}{max(shares.values()):.0%} of the effort searches ground that another transect searches too. That "
        "causes no bias if an animal is recorded from each transect that sees it. But the same animals are met again, "
        "so the precision can be less than the effort suggests. Space the transects more widely, or repeat the "
        "survey at another time.",
        subject=list(shares) if len(strata) > 1 else None,
        fix=Fix("Keep the transects apart", {"design": {"placement": "non-overlapping"}}) if can_part else None,
    )
