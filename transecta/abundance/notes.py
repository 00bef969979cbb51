"""The warnings and the methods text that go with design-based estimates."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from transecta.abundance.multipliers import scope_warnings
from transecta.abundance.own_multipliers import own_methods, own_warnings
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Level
from transecta.citations import Methods, paragraph
from transecta.columns import divides_transects, divides_visits
from transecta.dates import names_a_visit
from transecta.filters import unknown_visit_warnings
from transecta.notices import Fix, Notice
from transecta.species import pooled_species_warnings
from transecta.survey import Survey
from transecta.tables import source_header
from transecta.wording import counted, listed

_ENOUGH_TRANSECTS = 10
_COMBINED = {
    "places": "Strata were weighted by their areas.",
    "repeats": "Strata were repeat surveys of one area, averaged by their effort.",
    "replicates": "Strata were replicate surveys, averaged by their effort, with the variance between them.",
    "classes": "Strata were classes within one area, and were added up.",
}
_SIZES = {
    "observed": "Each group counted with its observed size.",
    "mean": "Groups were multiplied by the mean observed size",
    "regression": "Groups were multiplied by the size that a regression of log size on g predicts at g = 1",
}


def design_warnings(plan: EstimationPlan, whole: Level, levels: Sequence[Level]) -> Iterator[Notice]:
    """The warnings about the whole survey, and about the results by other columns."""
    yield from pooled_species_warnings(plan.survey, plan.estimation.by)
    yield from own_warnings(plan.survey, plan.estimation.multipliers)
    yield from _strata(plan, whole)
    yield from _same_ground(plan)
    yield from _transects(plan, whole)
    yield from _sizes(plan, whole)
    yield from scope_warnings(plan.scopes)
    yield from _levels(plan, whole, levels)


def design_methods(plan: EstimationPlan, level: float) -> Methods:
    """What was done, in a few sentences."""
    estimation, survey = plan.estimation, plan.survey
    variance: str = Methods(f"estimator {plan.estimator} of Fewster et al. (2009);", "fewster-2009")
    if plan.estimator == "poisson":
        variance = f"a Poisson variance times {estimation.poisson_factor:g};"
    parts = [
        "Density was the sightings, corrected for detection, over the area searched on "
        f"{counted(survey.transects.count, f'{survey.transect_type} transect')}."
    ]
    if survey.transects.visit is not None:
        parts.append(f"Their {len(survey.transects):,} visits were added up, so that each transect is one replicate.")
    if (plan.fraction < 1).any():
        parts.append(f"On average {plan.fraction.mean():.3g} of each strip or circle was searched.")
    if (survey.sightings.size != 1).any():
        scope = " over all strata." if estimation.pool_group_size else " in each stratum."
        parts.append(_SIZES[estimation.group_size] + ("" if estimation.group_size == "observed" else scope))
    for name, operation in dict.fromkeys((one.name, one.operation) for one in estimation.multipliers):
        columns = dict.fromkeys(key for one in estimation.multipliers if one.name == name for key in one.where or ())
        limit = f", for some values of {' and '.join(columns)}" if columns else ""
        parts.append(
            f"Density was {'divided' if operation == 'divide' else 'multiplied'} by the factor '{name}'{limit}."
        )
    parts += own_methods(survey, estimation.multipliers)
    if len(survey.strata) > 1:
        by_effort = estimation.stratification == "places" and np.isnan(survey.strata.area).any()
        parts.append("Strata were weighted by their effort." if by_effort else _COMBINED[estimation.stratification])
    for name in estimation.by:
        effort = "its own transects" if divides_transects(survey, name) else "all of the effort"
        effort = "its own visits" if divides_visits(survey, name) else effort
        parts.append(f"Results by {name} come from the same fit of detection, and each value has {effort}.")
    return paragraph(
        *parts,
        "The variance joins that of the detection function, by the delta method, with that between transects, by",
        variance,
        f"the {100 * level:g}% intervals are log-normal with Satterthwaite's degrees of freedom.",
        cites=["buckland-2001", "satterthwaite-1946"],
    )


def _strata(plan: EstimationPlan, whole: Level) -> Iterator[Notice]:
    strata, places = whole.encounters.strata, plan.estimation.stratification == "places"
    if unsurveyed := [label for label in plan.survey.strata.label if label not in strata]:
        yield Notice(
            "stratum-unsurveyed",
            f"No transect lies in {listed(unsurveyed)}, so the totals leave that area out.",
            subject=unsurveyed,
        )
    if empty := [label for label, stratum in strata.items() if not stratum.n]:
        yield Notice(
            "stratum-few-sightings",
            f"No sighting was kept in {listed(empty)}. The estimate there is 0 and adds no variance, although "
            "animals may have been present and missed.",
            subject=empty,
        )
    if single := [label for label, stratum in strata.items() if stratum.n == 1]:
        yield Notice(
            "stratum-few-sightings",
            f"Only one sighting was kept in {listed(single)}, so the estimate there is very rough.",
            subject=single,
        )
    unknown = [label for label, stratum in strata.items() if stratum.area is None]
    if unknown and places and len(strata) > 1:
        yield Notice(
            "area-unknown",
            f"The area of {listed(unknown)} is unknown, so there is no total abundance, and the overall density "
            "weights the strata by their effort. That suits repeat surveys, or places sampled equally densely.",
            subject=unknown,
        )
    if plan.estimation.stratification == "classes" and plan.twins is None:
        yield Notice(
            "strata-may-be-repeats",
            "The classes do not all list the same transects with the same effort. Their errors are taken as "
            "independent, and a class that omits the transects where it was not seen is overestimated. To give "
            "every class all of the effort, make it a column of the sightings and use `by`.",
        )


def _same_ground(plan: EstimationPlan) -> Iterator[Notice]:
    """Strata that seem to be one place, and repeat surveys that seem to be of the same transects."""
    kind, strata, transects = plan.estimation.stratification, plan.survey.strata, plan.survey.transects
    if kind == "places" and len(strata) > 1:
        one_area = np.allclose(strata.area, strata.area[0], rtol=1e-6, atol=0)
        if strata.geometry is None:
            alike, what = one_area, "All strata have the same area"
        else:
            alike, what = len(set(shapely.to_wkb(strata.geometry))) < len(strata), "Some strata have the same outline"
        if alike:
            yield Notice(
                "strata-may-be-repeats",
                f"{what}, and were added up as different places. If they are years, repeat surveys or species in "
                "one place, the totals are wrong: set `stratification`.",
                fix=Fix("Take the strata as repeat surveys of one area", {"stratification": "repeats"})
                if one_area
                else None,
            )
    are_times = len(strata) > 1 and names_a_visit(plan.survey.columns.get("stratum", ""))
    if kind in ("repeats", "replicates") or (kind == "places" and are_times):
        place = transects.label if transects.geometry is None else shapely.to_wkb(transects.geometry)
        length = 0.0 if are_times else transects.length
        places = pd.DataFrame({"place": place, "length": length}).iloc[transects.first_rows]
        if places.duplicated(keep=False).mean() > 0.5:
            yield Notice(
                "repeats-taken-as-independent",
                "The surveys seem to be of the same transects, but their errors were taken as independent. If "
                "the same transects are rich each time, the overall interval is too narrow; to allow for that, "
                "upload the surveys as one stratum, with their column in `columns.visit`, and ask for results "
                "`by` it.",
            )


def _transects(plan: EstimationPlan, whole: Level) -> Iterator[Notice]:
    strata, total = whole.encounters.strata, whole.encounters.total
    if plan.estimator == "poisson":
        if plan.estimation.poisson_factor == 1:
            yield Notice(
                "poisson-variance",
                "A Poisson variance holds only for animals scattered at random; for most, the interval is too narrow.",
            )
        return
    if lone := [label for label, stratum in strata.items() if stratum.n_transects == 1]:
        yield Notice(
            "poisson-variance",
            f"There is only one transect in {listed(lone)}, so the count there is taken as Poisson. The interval "
            "is too narrow if animals are clumped; `poisson_factor` widens it.",
            subject=lone,
        )
    advice = f"the variance between transects is poorly estimated; {_ENOUGH_TRANSECTS} to 20 or more are advised."
    few = [label for label, stratum in strata.items() if 1 < stratum.n_transects < _ENOUGH_TRANSECTS]
    if 1 < total.n_transects < _ENOUGH_TRANSECTS:
        yield Notice("few-transects", f"With only {total.n_transects} transects, {advice}")
    elif few:
        yield Notice(
            "few-transects", f"With fewer than {_ENOUGH_TRANSECTS} transects in {listed(few)}, {advice}", subject=few
        )
    if plan.estimator[0] in "SO" and plan.estimation.transect_order is None:
        yield Notice(
            "transect-order-assumed",
            f"The estimator {plan.estimator} compares neighbouring transects, which were taken in the file's "
            "order. If that is not their order on the ground, name a column in `transect_order`.",
        )


def _sizes(plan: EstimationPlan, whole: Level) -> Iterator[Notice]:
    estimation, size = plan.estimation, plan.survey.sightings.size
    if missing := int(np.isnan(size).sum()):
        yield Notice(
            "group-size-uncertain",
            f"{missing} groups have no size. They count as groups, and the expected size comes from the others.",
        )
    few = [label for label, stratum in whole.encounters.strata.items() if 0 < stratum.n < 10]
    if few and estimation.group_size == "regression" and not estimation.pool_group_size:
        yield Notice(
            "group-size-uncertain",
            f"There are too few groups in {listed(few)} for a sound regression of their size; where there can be "
            "none, their mean is used. Consider `pool_group_size`.",
            subject=few,
        )


def _levels(plan: EstimationPlan, whole: Level, levels: Sequence[Level]) -> Iterator[Notice]:
    survey, labels = plan.survey, [subset.label for subset in plan.subsets[1:]]
    counts = [(label, level.encounters) for label, level in zip(labels, levels, strict=True)]
    if sparse := [label for label, seen in counts if seen.total.n < 10]:
        yield Notice(
            "level-few-sightings",
            f"The results for {listed(sparse)} rest on fewer than 10 sightings each.",
            subject=sparse,
        )
    partial = [label for label, seen in counts if len(seen.strata) < len(whole.encounters.strata)]
    if partial and plan.estimation.stratification == "places":
        yield Notice(
            "stratum-unsurveyed",
            f"The totals for {listed(partial)} cover only the strata that they have transects in.",
            subject=partial,
        )
    lone = [label for label, seen in counts if any(stratum.n_transects == 1 for stratum in seen.strata.values())]
    if lone and plan.estimator != "poisson" and not all(subset.transects.all() for subset in plan.subsets):
        yield Notice(
            "poisson-variance",
            f"In the results for {listed(lone)} a stratum has one transect, so its count is taken as Poisson.",
            subject=lone,
        )
    for name in plan.estimation.by:
        yield from unknown_visit_warnings(survey, name, "Giving results by") or _whose_effort(survey, name)


def _whose_effort(survey: Survey, name: str) -> Iterator[Notice]:
    """Where a flat file leaves it open whether a column describes sightings or transects, say which was taken."""
    if source_header(survey.sightings.attributes.columns, name) is None:
        return
    if divides_visits(survey, name) and (names_a_visit(name) or name == survey.columns.get("visit")):
        return
    unit = "transect" if survey.transects.visit is None else "visit"
    pairs = pd.DataFrame({"transect": survey.sightings.transect, "value": survey.sighting_column(name).array})
    seen = pairs["transect"].nunique()
    if pairs["value"].nunique() < 2 or len(pairs.drop_duplicates()) > seen:
        return
    if not divides_transects(survey, name):
        yield Notice(
            "effort-of-levels-assumed",
            f"'{name}' never varies within a {unit}, but each of its values was given all of the effort, as suits "
            f"a species. If it is a year or a habitat, give it for every {unit}, those without sightings too.",
        )
    elif seen == len(survey.transects):
        yield Notice(
            "effort-of-levels-assumed",
            f"'{name}' never varies within a {unit}, so each of its values was given only its own {unit}s' "
            "effort, as suits a year or a habitat. If it is a species that was sought everywhere, use `filter`.",
        )
