"""Differences between strata or the values of a column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from transecta.abundance.contrasts import Totals
from transecta.abundance.covariance import JointDensities
from transecta.abundance.impact import BeforeAfter, Impact, estimate_impact, period_subsets
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.arrays import Bools
from transecta.columns import divides_visits
from transecta.dates import names_a_visit
from transecta.detection.correction import Correction
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.estimates import Estimate, estimates_table
from transecta.filters import unknown_visit_warnings
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.tables import Table

_MAX_PAIRS = 5000


@dataclass(frozen=True, kw_only=True)
class Difference:
    """The density of individuals for one value of a column against that for another."""

    column: str
    """The column whose values are compared."""
    first: str
    """The value that is compared with."""
    second: str
    """The value that is compared."""
    within: dict[str, str]
    """The stratum, or the values of `by`, that the comparison is confined to; empty for the whole survey."""
    ratio: Estimate | None
    """The second density over the first; null where the first is 0."""
    density: Estimate
    """The second density minus the first."""
    abundance: Estimate | None
    """The second abundance minus the first; null where an area is unknown."""
    p_value: float | None
    """The two-sided p-value of equal densities. It does not allow for the number of comparisons."""


def check_comparisons(plan: EstimationPlan, columns: Sequence[str], design: BeforeAfter | None) -> None:
    """Refuse comparisons that the survey cannot give, without fitting."""
    for name in columns:
        _subsets(plan, name)
    if design:
        period_subsets(plan.survey, design)


def compare_densities(
    plan: EstimationPlan, fitted: FittedDetection, columns: Sequence[str], design: BeforeAfter | None
) -> tuple[tuple[Difference, ...], Impact | None, list[Notice]]:
    """Every pair of the values of each column, the effect of an intervention, and warnings."""
    correction, detection, level = fitted.correction, fitted.reported.detection, fitted.reported.confidence_level
    differences: list[Difference] = []
    notes: list[Notice] = []
    for name in dict.fromkeys(columns):
        differences += differences_in(plan, correction, name, level, notes)
        notes += unknown_visit_warnings(plan.survey, name, "Comparing") if name not in plan.estimation.by else []
    impact = estimate_impact(plan, correction, design, level, notes) if design else None
    if shared := [
        name for name in (*columns, *(design.before if design else ())) if _shares_detection(detection, name)
    ]:
        notes.append(
            Notice(
                "detection-assumed-equal",
                f"Detection was taken to be the same for all values of '{shared[0]}'. If it is not, that difference "
                "is in the comparison: try this column as a covariate of detection, or in `detection.by`.",
                fix=None if detection.by else Fix("Fit detection to each value", {"detection": {"by": shared[0]}}),
            )
        )
    return tuple(differences), impact, list(dict.fromkeys(notes))


def _shares_detection(detection: Detection, name: str) -> bool:
    return not detection.is_strip_count and not detection.reads(name)


def differences_table(survey: Survey, differences: Sequence[Difference], impact: Impact | None) -> Table | None:
    """Every ratio and difference, one to a row."""
    unit = f"individuals {survey.unit_names()['density']}"
    rows: list[tuple[str, str, str, str, Estimate | None, float | None]] = []
    if impact:
        rows += [
            ("impact against control", "", "ratio of changes", "", impact.ratio, impact.p_value),
            ("impact against control", "", "difference of changes", unit, impact.difference, None),
            ("after against before", "impact", "ratio", "", impact.impact_change, None),
            ("after against before", "control", "ratio", "", impact.control_change, None),
        ]
    for one in differences:
        names = (f"{one.column}: {one.second} against {one.first}", " / ".join(one.within.values()))
        rows += [
            (*names, "ratio", "", one.ratio, one.p_value),
            (*names, "difference in density", unit, one.density, None),
            (*names, "difference in abundance", "individuals", one.abundance, None),
        ]
    if not (rows := [row for row in rows if row[4]]):
        return None
    headers = ("comparison", "within", "quantity", "unit")
    data = estimates_table((dict(zip(headers, row[:4], strict=True)), row[4]) for row in rows).data
    return Table(data.drop(columns="cv").assign(p_value=np.array([row[5] for row in rows], float)))


def _is_stratum(survey: Survey, name: str) -> bool:
    return name.strip().casefold() in ("stratum", survey.columns.get("stratum", "stratum").casefold())


def _subsets(plan: EstimationPlan, name: str) -> list[list[Subset]]:
    """The subsets to compare: first in the whole survey, and then within each value of the other `by` columns."""
    survey, others = plan.survey, tuple(one for one in plan.estimation.by if one != name)
    own = () if _is_stratum(survey, name) else (name,)
    groups: dict[tuple[str, ...], list[Subset]] = {}
    for by in dict.fromkeys([own, others + own]):
        for subset in EstimationPlan.of(survey, replace(plan.estimation, by=by)).subsets[bool(by) :]:
            groups.setdefault(tuple(v for key, v in subset.levels.items() if key != name), []).append(subset)
    strata = len(np.unique(survey.transects.stratum))
    if (values := len(groups.get((), ())) if own else strata) < 2:
        message = f"'{name}' has only one value, so there is nothing to compare."
        raise InputError(
            message, "Name 'stratum', or a column with several values.", field="differences", code="column-unsuited"
        )
    if (pairs := values * (values - 1) // 2 * len(groups) * (strata + 1 if own and strata > 1 else 1)) > _MAX_PAIRS:
        message = f"The values of '{name}' make {pairs:,} comparisons, and the limit is {_MAX_PAIRS:,}."
        raise InputError(message, "Use a column with fewer values.", field="differences", code="past-limit")
    return list(groups.values())


def differences_in(
    plan: EstimationPlan, correction: Correction, name: str, level: float, notes: list[Notice]
) -> Iterator[Difference]:
    """Every pair of the values of one column. Any warnings are added to `notes`."""
    survey, labels = plan.survey, plan.survey.strata.label
    is_time, alone = divides_visits(survey, name) or names_a_visit(name), np.eye(len(labels), dtype=bool)
    for subsets in _subsets(plan, name):
        joint = JointDensities.of(plan, correction, subsets)
        surveyed, within = joint.covered > 0, {key: v for key, v in subsets[0].levels.items() if key != name}
        if _is_stratum(survey, name):
            for g, h in combinations(np.flatnonzero(surveyed[0]), 2):
                yield _difference(
                    joint, [([0], alone[g]), ([0], alone[h])], level, name, labels[[g, h]].tolist(), within
                )
            continue
        for s, t in combinations(range(len(subsets)), 2):
            values, both = [subsets[at].levels[name] for at in (s, t)], surveyed[s] & surveyed[t]
            groups = [([s], surveyed[s]), ([t], surveyed[t])]
            if both.any() and is_time:
                groups = [([s, t], both)]
            if (surveyed[s] != surveyed[t]).any() and both.any():
                how = "the strata that both were surveyed in" if is_time else "its own strata for each value"
                notes.append(
                    Notice(
                        "comparison-partial",
                        f"The values of '{name}' do not all have the same strata. Each comparison covers {how}.",
                    )
                )
            yield _difference(joint, groups, level, name, values, within)
            for h in np.flatnonzero(both) if len(labels) > 1 else ():
                yield _difference(joint, [([s, t], alone[h])], level, name, values, within | {"stratum": labels[h]})


def _difference(
    joint: JointDensities,
    groups: Sequence[tuple[Sequence[int], Bools]],
    level: float,
    name: str,
    values: Sequence[str],
    within: dict[str, str],
) -> Difference:
    totals, areas = Totals.of(joint, groups, level), np.array([-joint.area(groups[0][1]), joint.area(groups[-1][1])])
    ratio, p_value = totals.ratio(0, 1)
    return Difference(
        column=name,
        first=values[0],
        second=values[1],
        within=within,
        ratio=ratio,
        density=totals.difference(np.array([-1.0, 1.0])),
        abundance=totals.difference(areas) if (np.abs(areas) > 0).all() else None,
        p_value=p_value,
    )
