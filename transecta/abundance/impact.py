"""Before and after an intervention, against a control area."""

from dataclasses import dataclass

import numpy as np

from transecta.abundance.contrasts import Totals
from transecta.abundance.covariance import JointDensities
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.arrays import Bools
from transecta.columns import divides_transects
from transecta.detection.correction import Correction
from transecta.errors import InputError
from transecta.estimates import Estimate
from transecta.filters import Filter, matching
from transecta.notices import Notice
from transecta.survey import Survey


@dataclass(frozen=True, kw_only=True)
class BeforeAfter:
    """Which effort came before and after an intervention, and which lay in its area and in a control area."""

    before: Filter
    """The visits before it: for each column of the effort a value, a list of values, or `min` and `max`."""
    after: Filter
    """The visits after it."""
    impact: Filter
    """The strata or transects that it affected."""
    control: Filter
    """The strata or transects that it left alone."""


@dataclass(frozen=True, kw_only=True)
class Impact:
    """The change in an affected area against that in a control area. A ratio is null where a density is 0."""

    densities: dict[str, Estimate]
    """The density of individuals in each area, before and after."""
    impact_change: Estimate | None
    """The density after over that before, in the affected area."""
    control_change: Estimate | None
    """The same in the control area."""
    ratio: Estimate | None
    """The first change over the second: 0.6 means 40 % fewer than if the area had followed the control."""
    difference: Estimate
    """The gain in density in the affected area minus that in the control area."""
    p_value: float | None
    """The two-sided p-value of a ratio of 1."""


def _effort(survey: Survey, conditions: Filter, field: str) -> Bools:
    chosen = np.ones(len(survey.transects), bool)
    for name, condition in conditions.items():
        if not divides_transects(survey, name):
            survey.sighting_column(name)
            raise InputError(
                f"The effort is not divided by '{name}'.",
                "Name a column of the strata, transects or visits. For repeated visits, upload with `columns.visit`.",
                field=f"{field}.{name}",
                code="column-unsuited",
            )
        chosen &= matching(survey.transect_column(name), condition, f"{field}.{name}", None, noun="visit")
    return chosen


def period_subsets(survey: Survey, design: BeforeAfter) -> list[Subset]:
    """The affected area before and after, and then the control area."""
    rows = {name: _effort(survey, conditions, f"before_after.{name}") for name, conditions in vars(design).items()}
    for first, second in (("before", "after"), ("impact", "control")):
        if (rows[first] & rows[second]).any():
            message = f"Some of the effort is both `{first}` and `{second}`."
            raise InputError(
                message,
                "Make their conditions exclude each other.",
                field=f"before_after.{second}",
                code="settings-conflict",
            )
    subsets, every, stratum = [], np.ones(len(survey.sightings), bool), survey.transects.stratum
    for area in ("impact", "control"):
        periods = {period: rows[area] & rows[period] for period in ("before", "after")}
        if not len(np.intersect1d(stratum[periods["before"]], stratum[periods["after"]])):
            message = f"No stratum of the {area} area has effort both before and after."
            remedy = (
                "Survey both areas in both periods. If the strata are the times, upload the survey with their column "
                "in `columns.visit`."
            )
            raise InputError(message, remedy, field=f"before_after.{area}", code="setting-unsuited")
        subsets += [Subset({"part": f"{area} {period}"}, chosen, every) for period, chosen in periods.items()]
    return subsets


def estimate_impact(
    plan: EstimationPlan, correction: Correction, design: BeforeAfter, level: float, notes: list[Notice]
) -> Impact:
    """The two changes and their ratio. Warnings are added to `notes`."""
    subsets = period_subsets(plan.survey, design)
    joint = JointDensities.of(plan, correction, subsets)
    surveyed, signs = joint.covered > 0, np.array([-1.0, 1.0, 1.0, -1.0])
    totals = Totals.of(joint, [(pair, surveyed[pair[0]] & surveyed[pair[1]]) for pair in ([0, 1], [2, 3])], level)
    if (surveyed[::2] != surveyed[1::2]).any():
        notes.append(
            Notice(
                "before-after-limited",
                "Strata that were surveyed only before or only after are left out of `before_after`.",
            )
        )
    notes.append(
        Notice(
            "before-after-limited",
            "The interval of `before_after` holds the error of the survey alone. Two areas can also drift apart with "
            "no intervention, so check that they followed each other in the years before it.",
        )
    )
    ratio, p_value = totals.product(signs)
    return Impact(
        densities={subset.label: one for subset, one in zip(subsets, totals.estimates(), strict=True)},
        impact_change=totals.ratio(0, 1)[0],
        control_change=totals.ratio(2, 3)[0],
        ratio=ratio,
        difference=totals.difference(signs),
        p_value=p_value,
    )
