"""Design-based results as tables, with geometry where the survey has it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd
import shapely

from transecta.abundance.activity import Activity
from transecta.abundance.availability import CueAvailability
from transecta.abundance.decay import Decay
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import (
    Amount,
    BootstrapSummary,
    Counted,
    DesignEstimates,
    EncounterSummary,
    VarianceShares,
)
from transecta.abundance.settings import Estimation
from transecta.arrays import Floats
from transecta.counts import Counts
from transecta.detection.interface import FittedDetection
from transecta.estimates import Estimate, estimates_table, interval_columns
from transecta.survey import SHARE, Survey
from transecta.tables import Table, unused_name

TOTAL = "Total"
Labelled = tuple[dict[str, str], Amount]


def estimate_rows(
    survey: Survey, estimates: DesignEstimates, bootstrap: BootstrapSummary | None = None
) -> Iterator[tuple[dict[str, str], Estimate | None]]:
    """Rows for `estimates_table`, the totals first. A bootstrap's come first, as the ones to report."""
    units = survey.unit_names()
    for method, found in (("bootstrap", bootstrap), ("analytic", estimates)):
        for labels, amount in _amounts(survey, found, found.by) if found else ():
            labels = labels | ({"method": method} if bootstrap else {})
            counted = labels.pop("counting")
            yield {"quantity": "abundance", **labels, "unit": counted}, amount.abundance
            yield {"quantity": "density", **labels, "unit": f"{counted} {units['density']}"}, amount.density


def abundance_table(survey: Survey, estimates: DesignEstimates, bootstrap: BootstrapSummary | None = None) -> Table:
    """Every density and abundance, one to a row."""
    return estimates_table(estimate_rows(survey, estimates, bootstrap))


def multipliers_table(
    activity: Sequence[Activity], decay: Decay | None, removal: Sequence[CueAvailability] = ()
) -> Table | None:
    """The multipliers that were estimated from the survey's own data; None without any."""
    rows = [
        ({"quantity": quantity, **({"species": one.species} if one.species else {}), "unit": unit}, estimate)
        for one in activity
        for quantity, unit, estimate in (
            ("level of activity", "share of the day", one.level),
            ("availability", "share of the surveyed hours", one.availability),
        )
    ]
    for cues in removal:
        whose = {"species": ", ".join(cues.species)} if cues.species else {}
        unit = f"share that gives a cue in {cues.minutes:g} minutes"
        rows.append(({"quantity": "availability", **whose, "unit": unit}, cues.availability))
    rows += [({"quantity": "mean life of signs", "unit": "days"}, decay.mean_life)] if decay else []
    return estimates_table(rows) if rows else None


def variance_table(survey: Survey, estimates: DesignEstimates) -> Table:
    """The percentage of each estimate's variance that comes from each source."""
    sources = [field.name for field in fields(VarianceShares)]
    rows = [
        labels
        | {"cv": amount.density.cv, "degrees_of_freedom": amount.df}
        | {name: amount.variance_shares and 100 * getattr(amount.variance_shares, name) for name in sources}
        for labels, amount in _amounts(survey, estimates, estimates.by)
    ]
    data = pd.DataFrame(rows).astype(dict.fromkeys(["cv", "degrees_of_freedom", *sources], float))
    unused = [name for name in sources[2:] if not data[name].any()]
    return Table(data.drop(columns=unused), units={name: "%" for name in sources if name not in unused})


def strata_table(survey: Survey, estimates: DesignEstimates, bootstrap: BootstrapSummary | None = None) -> Table:
    """Effort, sightings and the estimates of individuals in each surveyed stratum, with any bootstrap's errors."""
    rows = []
    for label, seen in estimates.encounters.strata.items():
        amount = (bootstrap or estimates).individuals.strata[label]
        row = {"stratum": label, "area": seen.area, "covered_area": seen.covered_area, "effort": seen.effort}
        row |= {"transects": seen.n_transects, "sightings": seen.n, "encounter_rate": seen.encounter_rate.estimate}
        for name, estimate in (("density", amount.density), ("abundance", amount.abundance)):
            parts = asdict(estimate) if estimate else dict.fromkeys(asdict(amount.density))
            row |= {name: parts.pop("estimate")} | {f"{name}_{part}": value for part, value in parts.items()}
        rows.append(row)
    data = pd.DataFrame(rows)
    data = data.astype(dict.fromkeys(data.columns.difference(["stratum", "transects", "sightings"]), float))
    geometry = survey.strata.geometry
    if geometry is not None:
        geometry = geometry[np.isin(survey.strata.label, list(estimates.encounters.strata))]
    return Table(data, geometry, None if geometry is None else survey.frame, _units(survey, data))


def by_stratum_table(
    survey: Survey, estimates: DesignEstimates, bootstrap: BootstrapSummary | None = None, *, pooled: bool = True
) -> Table:
    """The usual table of a report: each stratum and the total, with the estimates of individuals.

    The errors are the bootstrap's, if there is one. Without `pooled` there are rows only for the values of `by`.
    """
    reported = bootstrap or estimates
    levels: list[tuple[str, EncounterSummary, Counted]] = [("", estimates.encounters, reported)]
    levels += [(name, level.encounters, reported.by[name]) for name, level in estimates.by.items()]
    rows = []
    for at, (level, encounters, counted) in list(enumerate(levels))[0 if pooled else 1 :]:
        amounts = counted.individuals
        places = [(label, seen, amounts.strata[label]) for label, seen in encounters.strata.items()]
        if len(places) > 1:
            places.append((unused_name(TOTAL, survey.strata.label), encounters.total, amounts.total))
        for label, seen, amount in places:
            row: dict[str, Any] = {"by": level if at else unused_name("All", estimates.by)} if estimates.by else {}
            row |= {"stratum": label, "area": seen.area, "effort": seen.effort, "transects": seen.n_transects}
            row |= {"n": seen.n, "encounter_rate": seen.encounter_rate.estimate}
            row |= interval_columns("density", amount.density) | interval_columns("abundance", amount.abundance)
            rows.append(row | {"cv": amount.density.cv})
    data = pd.DataFrame(rows)
    data = data.astype(dict.fromkeys(data.columns.difference(["by", "stratum", "transects", "n"]), float))
    if isinstance(survey, Counts):  # A plot's whole count may be one record, so `n` would pass for the animals.
        data = data.drop(columns=["n", "encounter_rate"]).rename(columns={"transects": "plots_counted"})
    return Table(data, units=_units(survey, data))


def transects_table(fitted: FittedDetection, estimation: Estimation, estimates: DesignEstimates) -> Table:
    """Each transect's effort, sightings and density of individuals. Weighted by area, these give their stratum's."""
    survey, plan = fitted.survey, EstimationPlan.of(fitted.survey, estimation)
    correction = plan.multiplied(fitted.correction)
    transects, sightings = survey.transects, survey.sightings
    unit, first, seen_on = transects.unit, transects.first_rows, transects.unit[sightings.transect]
    stratum, effort = transects.stratum[first], np.bincount(unit, plan.effort)
    area = np.bincount(unit, correction.area * plan.fraction) / survey.units.area_square_metres
    size = sightings.size if estimation.group_size == "observed" else 1.0
    counted = np.bincount(seen_on, size * correction.weight, len(first))
    # The stratum's density brings in the expected group size and the multipliers.
    found = estimates.individuals.strata
    density = np.array([found[label].density.estimate if label in found else 0.0 for label in survey.strata.label])
    stratum_area, stratum_count = (np.bincount(stratum, part, len(density)) for part in (area, counted))
    factor = density * stratum_area / np.where(stratum_count > 0, stratum_count, 1)
    n = np.bincount(seen_on, minlength=len(first))
    data = pd.DataFrame(
        {
            "stratum": pd.array(survey.strata.label[stratum], "str"),
            "transect": pd.array(transects.label[first], "str"),
            "effort": effort,
            "covered_area": area,
            "sightings": n,
            "individuals": np.bincount(seen_on, sightings.size, len(first)).astype(float),
            "encounter_rate": n / effort,
            "density": counted * factor[stratum] / area,
        }
    )
    geometry = None if transects.geometry is None else transects.geometry[first]
    return Table(data, geometry, None if geometry is None else survey.frame, _units(survey, data))


def sightings_table(survey: Survey, p: Floats) -> Table:
    """The sightings that were kept, each with its probability of detection."""
    sightings, transects = survey.sightings, survey.transects
    data = pd.DataFrame(
        {
            "stratum": pd.array(survey.strata.label[transects.stratum[sightings.transect]], "str"),
            "transect": pd.array(transects.label[sightings.transect], "str"),
            "distance": sightings.distance / survey.units.distance_metres,
            "size": sightings.size.astype(float),
            "detection_probability": p,
        }
    )
    if transects.visit is not None:
        data.insert(2, "visit", pd.array(transects.visit[sightings.transect], "str"))
    if SHARE in sightings.measures:
        data["share"] = sightings.share
    if len(sightings.attributes.index) == len(data):
        data.insert(0, "row", sightings.attributes.index.to_numpy(np.int64))
    if sightings.position is None or not (placed := np.isfinite(sightings.position).all(axis=1)).any():
        return Table(data, units=_units(survey, data))
    geometry = np.full(len(data), None, object)
    geometry[placed] = shapely.points(sightings.position[placed])
    return Table(data, geometry, survey.frame, _units(survey, data))


def _amounts(survey: Survey, whole: Counted, by: Mapping[str, Counted]) -> Iterator[Labelled]:
    """A total has no stratum, so that a stratum may have any name."""
    kinds = ("individuals", "groups") if (survey.sightings.size != 1).any() else ("individuals",)
    for level, counted in [("", whole), *by.items()]:
        for kind in kinds:
            amounts = getattr(counted, kind)
            labels = {"counting": kind} | ({"by": level} if by else {})
            if len(survey.strata) == 1:
                yield labels, amounts.total
                continue
            yield labels | {"scope": "total", "stratum": ""}, amounts.total
            yield from ((labels | {"scope": "stratum", "stratum": h}, one) for h, one in amounts.strata.items())


def _units(survey: Survey, data: pd.DataFrame) -> dict[str, str]:
    names = survey.unit_names()
    per_effort = "per " + {"visits": "visit", "snapshots": "snapshot"}.get(names["effort"], names["effort"])
    names |= {"covered_area": names["area"], "encounter_rate": per_effort}
    names |= {f"density_{part}": names["density"] for part in ("se", "lower", "upper")}
    return {column: names[column] for column in data.columns if column in names}
