"""The warnings about an index, and the account of its methods."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.citations import Methods, paragraph
from transecta.columns import holds_distances
from transecta.count_index.model import IndexFit
from transecta.count_index.results import IndexSeries
from transecta.count_index.series import Logs
from transecta.count_index.settings import IndexSettings
from transecta.count_index.sites import Population, Sites
from transecta.counts import Counts
from transecta.filters import filter_warnings
from transecta.notices import Fix, Notice
from transecta.species import pooled_species_warnings
from transecta.tables import match_column
from transecta.wording import counted, listed, quoted

_FEW_SITES, _FEW_ANIMALS, _MOSTLY_IMPUTED = 5, 10, 0.9
_OF_DENSITY = ("filter-keeps-area", "filter-biases")


def survey_warnings(sites: Sites) -> Iterator[Notice]:
    """What concerns all of the series."""
    survey, settings = sites.survey, sites.settings
    for one in sites.timed.warnings:
        if one.code == "time-partly-surveyed" and one.subject:
            text = f"There are no counts in {one.subject}, so there is no index for then. If sites were counted and "
            yield Notice("year-without-counts", f"{text}were empty, add their rows.", subject=one.subject)
        elif one.code not in _OF_DENSITY and not (one.code == "time-partly-surveyed" and isinstance(survey, Counts)):
            yield one
    # An index may well be of the animals within some distance.
    whole = sites.timed.unfiltered
    others = {name: one for name, one in sites.conditions.items() if not holds_distances(whole, name)}
    yield from (one for one in filter_warnings(whole, others) if one.code == "filter-biases")
    animals = survey.with_sightings(survey.sightings.size != 0)
    yield from pooled_species_warnings(animals, settings.by)
    if not isinstance(survey, Counts):
        yield Notice(
            "detection-assumed-constant",
            "The index uses the numbers that were seen, and not their distances. If animals became easier or harder "
            "to detect, that is taken for a change in the population. `trend` tests this.",
        )
        if unknown := int(np.isnan(survey.sightings.size).sum()):
            text = f"The size is missing for {counted(unknown, 'group')}. Each was given the mean size of the others."
            yield Notice("group-size-uncertain", text)
    if (changed := np.abs(sites.extent - 1) > 1e-6).any():
        yield Notice(
            "effort-adjusted",
            f"The effort of a visit is not always the same at {listed(pd.unique(survey.transects.label[changed]))}. "
            "Counts were taken to be proportional to it, and the totals are for each site's mean effort. If every "
            "count is of the whole site, set `adjust_for_effort` to false.",
            fix=Fix("Take each count as that of the whole site", {"adjust_for_effort": False}),
        )
    yield from _visit_warnings(sites)
    if settings.weights is None:
        yield from _weight_warnings(sites)
    for name in settings.by:
        if blank := int(animals.sighting_column(name).isna().sum()):
            text = f"{counted(blank, 'row')} with animals had no value of {quoted(name)}, and so no series."
            yield Notice("filter-missing-values", text, field="by")


def _visit_warnings(sites: Sites) -> Iterator[Notice]:
    visits = np.bincount(sites.cell, sites.passes, sites.shape[0] * sites.shape[1]).reshape(sites.shape)
    unequal = visits.max(axis=1) > np.where(visits > 0, visits, np.inf).min(axis=1)
    if not unequal.any():
        return
    where = f"The number of visits in a year varies at {counted(len(np.unique(sites.site[unequal])), 'site')}."
    if sites.settings.combine_visits == "maximum":
        yield Notice(
            "maximum-of-unequal-visits",
            f"{where} The highest of more counts is higher, so a change in the visits is taken for a change in the "
            "population.",
            fix=Fix("Use the mean of the visits", {"combine_visits": "mean"}),
        )
    elif sites.settings.season is None:
        yield Notice(
            "visits-unequal",
            f"{where} Their mean was used. If counts differ through the year, a missed visit biases it: name the "
            "month or the round in `season`.",
        )


def _weight_warnings(sites: Sites) -> Iterator[Notice]:
    survey = sites.survey
    own = survey.transects.attributes
    name = match_column(own.columns, "weight") or match_column(own.columns, "weights")
    if name and own[name].nunique() > 1:
        yield Notice(
            "sites-unweighted",
            f"The sites have a column {quoted(name)}, which was not used. If some kinds of site were counted more "
            "than their share, they decide the index: name the column in `weights`.",
            fix=Fix(f"Weight the sites by {quoted(name)}", {"weights": name}),
        )
        return
    transects = survey.transects
    size = np.where(np.isfinite(survey.areas), survey.areas, transects.length) if isinstance(survey, Counts) else None
    first = transects.first_rows
    searched = np.bincount(transects.stratum[first], (transects.length if size is None else size)[first])
    stands_for = survey.strata.area[: len(searched)][searched > 0] / searched[searched > 0]
    if stands_for.max() > 2 * stands_for.min() > 0:
        yield Notice(
            "sites-unweighted",
            f"For their areas, some strata were searched {stands_for.max() / stands_for.min():.2g} times as closely "
            "as others, and these decide the index. For an index of the whole area, give each site the area that it "
            "stands for in `weights`.",
        )


def absent_row_warnings(sites: Sites, population: Population, animals: Floats) -> Iterator[Notice]:
    """A species that has rows for its zeros may not have been counted where it has no row."""
    sightings = sites.survey.sightings
    if sites.settings.absent_rows or not (sightings.size[population.sightings] == 0).any():
        return
    has_row = np.bincount(sightings.transect[population.sightings], minlength=len(animals)) > 0
    occupied = (np.bincount(sites.row, animals > 0) > 0)[sites.row]
    if absent := int((occupied & ~has_row & ~np.isnan(animals)).sum()):
        yield Notice(
            "absent-rows-unclear",
            f"Some counts of 0 have a row, but there is no row for {counted(absent, 'visit')} on which other animals "
            "were counted. Those were taken as 0 too. Say in `absent_rows` whether they are zero or not-counted.",
            fix=Fix("Take them as not counted", {"absent_rows": "not-counted"}),
        )


def fit_warnings(fit: IndexFit, settings: IndexSettings, unsettled: int) -> Iterator[Notice]:
    """Where the model is not the one that was asked for."""
    if settings.overdispersion and fit.overdispersion is None:
        text = "The counts are too few to show how much they vary, so they were taken as Poisson counts."
        yield Notice("index-model-simplified", text, field="overdispersion")
    elif settings.serial_correlation and fit.serial_correlation is None:
        yield Notice(
            "index-model-simplified",
            "The serial correlation could not be estimated, so the model was fitted without it. The wider intervals "
            "allow for it all the same.",
        )
    if unsettled > settings.resamples / 20:
        text = f"The fit did not settle in {unsettled} of the {settings.resamples} resamples."
        yield Notice("resamples-failed", f"{text} The wider intervals are rough.", field="resamples")


def series_warnings(series: IndexSeries, logs: Logs, wanted_base: str) -> Iterator[Notice]:
    """Where a series is too short or too sparse to say much."""
    if (count := len(series.times)) < 5:
        yield Notice("few-times", f"With only {count} years, good and bad years are poorly known, and so is the rate.")
    if series.base_time != wanted_base:
        text = f"There is no index above 0 for {wanted_base}, so the base year is {series.base_time}."
        yield Notice("base-year-moved", text, subject=wanted_base)
    if not logs.fits:
        return
    if logs.effective_sites < _FEW_SITES:
        yield Notice(
            "few-sites",
            f"Few sites hold the animals, and the largest has {logs.shares.max():.0%} of them. The index describes "
            "those sites, and even the wider intervals may be too narrow for a region.",
        )
    if sparse := [one.time for one in series.times if 0 < (one.counted or 0) < _FEW_ANIMALS]:
        text = f"Fewer than {_FEW_ANIMALS} animals were counted in {listed(sparse)}, so the intervals are rough."
        yield Notice("level-few-sightings", text, field="survey")
    if guessed := [one.time for one in series.times if (one.imputed_share or 0) > _MOSTLY_IMPUTED]:
        yield Notice(
            "mostly-imputed",
            f"More than {_MOSTLY_IMPUTED:.0%} of the total is imputed in {listed(guessed)}. The index is right only "
            "if the few sites that were counted then changed as the others did.",
            subject=guessed,
        )


def methods(sites: Sites, n_species: int) -> Methods:
    """What was done. `n_species` are those in the indicator, if there is one."""
    settings = sites.settings
    asked = {"overdispersion": settings.overdispersion, "serial correlation": settings.serial_correlation}
    allowed = " and ".join(name for name, used in asked.items() if used)
    how = f"with {allowed}" if allowed else "as a Poisson model"
    return paragraph(
        Methods(
            "Missing counts were imputed from a log-linear model with an effect of each site and each year, which is "
            f"model 3 of TRIM (Pannekoek and van Strien 2005). It was fitted {how}"
            f" to the {len(sites.timed.labels)} years, leaving out the sites that never had animals.",
            "pannekoek-2005",
        ),
        f"Each class of {quoted(settings.classes)} had its own year effects." if settings.classes else "",
        f"Each site had its own level for each {quoted(settings.season)}." if settings.season else "",
        f"The {settings.combine_visits} of a year's visits was used." if np.bincount(sites.cell).max() > 1 else "",
        f"The totals were weighted by {quoted(settings.weights)}." if settings.weights else "",
        Methods(
            f"The wider intervals come from {settings.resamples:,} refits with random weights for the sites (Rubin "
            f"1981; seed {settings.seed}), and are never narrower than the model's own.",
            "rubin-1981",
        ),
        Methods(
            "The wider rate comes from generalised least squares of the log index on time, with a variance between "
            "good and bad years. Its interval follows the scatter about the line (Knapp and Hartung 2003).",
            "knapp-2003",
        ),
        Methods(
            f"The indicator is the geometric mean of the indices of {counted(n_species, 'species', 'species')} "
            "(Soldaat et al. 2017), and was computed anew in each refit.",
            "soldaat-2017",
        )
        if n_species
        else "",
    )
