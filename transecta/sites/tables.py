"""The results as tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from transecta.estimates import Estimate, estimates_table
from transecta.ranking import akaike_weights
from transecta.sites.notes import mean_abundance
from transecta.sites.quantities import Quantities
from transecta.sites.results import Coefficient, FitTest, ModelRow, SiteMeans, Totals
from transecta.sites.selection import Selection
from transecta.tables import Table

_Row = tuple[dict[str, str], Estimate | None]


def model_rows(selection: Selection) -> tuple[ModelRow, ...]:
    """The candidates, best first."""
    fits, rows = selection.ranked(selection.fits), []
    scores = [selection.criterion(one) for one in fits]
    for fit, score, delta, weight in zip(fits, scores, *akaike_weights(scores), strict=True):
        labels, fitted = {name: one.label for name, one in fit.model.factors.items()}, math.isfinite(score)
        failure = fit.failure or (None if fit.has_estimate else "The likelihood keeps rising with abundance.")
        rows.append(
            ModelRow(
                formula=fit.model.abundance.label,
                family=fit.model.family,
                detection=labels.get("distances"),
                removal=labels.get("removal"),
                visits=labels.get("visits"),
                n_parameters=len(fit.theta),
                log_likelihood=fit.log_likelihood if fitted else None,
                aic=score if fitted else None,
                delta_aic=float(delta) if fitted else None,
                weight=float(weight) if fitted else None,
                mean_abundance=None if failure else mean_abundance(fit),
                chosen=fit is selection.chosen,
                failure=failure,
            )
        )
    return tuple(rows)


def models_table(rows: Sequence[ModelRow]) -> Table:
    """Without the columns that no model has."""
    return Table(pd.DataFrame([asdict(row) for row in rows]).dropna(axis=1, how="all"))


def site_estimates_table(
    quantities: Quantities, totals: Totals | None, means: SiteMeans, by_time: Mapping[str, SiteMeans]
) -> Table:
    """Any totals, then the means over the sites. With several times, the last comes first.

    Where abundance has no upper bound, what the data do settle goes before it.
    """
    density = f"individuals {quantities.data.survey.unit_names()['density']}"
    rows = list(_total_rows(totals, density)) if totals else []
    of_sites = " at the sites" if totals else ""
    for time, one in (*list(by_time.items())[::-1], ("all" if by_time else "", means)):
        for quantity, unit, estimate in (
            (f"density{of_sites}", density, one.mean_density),
            (f"abundance{of_sites}", "individuals at a site", one.mean_abundance),
            ("density present on a visit", density, one.density_present),
            ("mean count (an index)", "individuals on a visit", one.mean_count),
        ):
            rows.append(({"quantity": quantity, "scope": "mean of the sites", "time": time, "unit": unit}, estimate))
    if not quantities.selection.chosen.is_bounded(quantities.level):
        rows.sort(key=lambda row: row[0]["quantity"].removesuffix(of_sites) in ("abundance", "density"))
    names = [
        name
        for name in ("quantity", "scope", "stratum", "zone", "time", "unit")
        if any(one.get(name) for one, _ in rows)
    ]
    return estimates_table(({name: labels.get(name, "") for name in names}, estimate) for labels, estimate in rows)


def _total_rows(totals: Totals, density: str) -> Iterator[_Row]:
    areas = [({"scope": "total"}, totals.total)]
    areas += [({"scope": "stratum", "stratum": name}, one) for name, one in totals.strata.items()]
    areas += [({"scope": "zone", "zone": name}, one) for name, one in totals.zones.items()]
    for quantity, unit in (("abundance", "individuals"), ("density", density)):
        for labels, one in areas:
            yield {"quantity": quantity, **labels, "time": totals.time or "", "unit": unit}, getattr(one, quantity)


def chances_table(chances: Mapping[str, Estimate]) -> Table:
    """The factors of detection, in words. A single factor is not repeated as the whole."""
    words = {
        "distances": "detected at its distance",
        "removal": "gives a cue during the count",
        "visits": "present on a visit",
        "overall": "counted on a visit",
    }
    names = list(chances) if len(chances) > 2 else ["overall"]
    return estimates_table(({"chance": words[name]}, chances[name]) for name in names)


def coefficients_table(coefficients: Sequence[Coefficient]) -> Table:
    """A CV means nothing on these scales, so there is none."""
    table = estimates_table(
        ({"part": one.part, "term": one.name, "scale": one.scale}, one.value) for one in coefficients
    )
    return Table(table.data.drop(columns="cv"))


def fit_table(tests: Sequence[FitTest]) -> Table:
    """A row for each test."""
    return Table(pd.DataFrame([asdict(one) for one in tests]).rename(columns={"of": "test"}))


def sites_table(quantities: Quantities) -> Table:
    """A row for each site and time."""
    data, has_estimate = quantities.data, quantities.selection.chosen.has_estimate
    survey, rows = data.survey, data.rows[data.first]
    columns = {
        "stratum": pd.array(survey.strata.label[data.stratum], "str"),
        "site": pd.array(survey.transects.label[rows], "str"),
        **({"time": pd.array(np.array(data.times)[data.time[data.first]], "str")} if data.times else {}),
        **(quantities.at_sites() if has_estimate else {}),
        "visits": np.bincount(data.population) * data.passes,
        "detections": np.add.reduceat(data.counts, data.first),
        "largest_count": np.maximum.reduceat(data.counts, data.first),
        **({} if data.ground is None else {"area": data.area}),
    }
    geometry, units = survey.transects.geometry, {} if data.ground is None else {"area": survey.unit_names()["area"]}
    if geometry is None:
        return Table(pd.DataFrame(columns), units=units)
    return Table(pd.DataFrame(columns), geometry[rows], survey.frame, units)
