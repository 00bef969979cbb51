"""Several estimators or detection functions of one survey, side by side."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from transecta.abundance.design import design_estimates
from transecta.abundance.results import Counted
from transecta.abundance.settings import Estimation
from transecta.detection.correction import Correction
from transecta.estimates import estimates_table, interval_columns
from transecta.survey import Survey
from transecta.tables import Table


def compare(
    survey: Survey, corrections: Mapping[str, Correction], first: str, estimation: Estimation, level: float
) -> dict[str, Counted]:
    """The estimates from each estimator's correction of the sightings, those of `first` first."""
    estimators = {}
    for name in dict.fromkeys([first, *corrections]):
        found = design_estimates(survey, corrections[name], replace(estimation, by=()), confidence_level=level)
        estimators[name] = Counted(individuals=found.individuals, groups=found.groups)
    return estimators


def estimators_table(survey: Survey, estimators: Mapping[str, Counted]) -> Table:
    """The overall abundance of individuals by each estimator, or their density where the area is unknown."""
    rows = []
    for name, found in estimators.items():
        total = found.individuals.total
        quantity, unit = ("abundance", "") if total.abundance else ("density", f" {survey.unit_names()['density']}")
        labels = {"estimator": name, "quantity": quantity, "unit": f"individuals{unit}"}
        rows.append((labels, total.abundance or total.density))
    return estimates_table(rows)


def with_estimates(models: Table, survey: Survey, each_model: Mapping[str, Counted]) -> Table:
    """The table of candidate detection functions, with the density and abundance of individuals by each alone."""
    rows = []
    names = models.data["model"]
    if "function" in models.data:
        names = (models.data["function"] + ": " + names).mask(models.data["chosen"], next(iter(each_model), ""))
    for name in names:
        total = each_model[name].individuals.total if name in each_model else None
        density, abundance = (total.density, total.abundance) if total else (None, None)
        rows.append(interval_columns("density", density) | interval_columns("abundance", abundance))
    found = pd.DataFrame(rows, index=models.data.index, dtype=float).dropna(axis="columns", how="all")
    units = {name: survey.unit_names()["density"] for name in found if name.startswith("density")}
    return replace(models, data=models.data.join(found), units={**models.units, **units})
