"""The chance that a monitoring programme detects a decline, and the least effort that makes it likely."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr

from transecta.abundance.contrasts import Totals
from transecta.abundance.covariance import JointDensities
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.settings import Estimation
from transecta.counts import Counts
from transecta.detection.dispatch import fit_survey
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.estimates import check_confidence_level
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.notices import Notice
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.plot_abundance.notes import sightability_warnings
from transecta.plot_abundance.searched import refuse_for_counts, refuse_for_distances
from transecta.plot_abundance.settings import PlotEstimation, Sightability
from transecta.progress import Progress, silent
from transecta.survey import Survey
from transecta.trend.of_plots import plan_of
from transecta.trend.plot_densities import PlotDensities, plot_variation
from transecta.trend.power_notes import pilot_warnings, power_conclusions, power_methods, power_warnings
from transecta.trend.programme import MOST_TRANSECTS, USUAL_YEAR_CV, Effort, Power, Programme
from transecta.trend.regression import SlopeError
from transecta.trend.results import Variation
from transecta.trend.times import YEAR
from transecta.trend.variation import count_variation, visits_made

_MOST_SURVEYS = 100
_SCATTER, _SAMPLING = (np.arange(48)[:, None] + 0.5) / 48, (np.arange(12) + 0.5) / 12
"""The quantiles over which the two estimates of the error are averaged."""


def estimate_power(
    pilot: Variation | Survey,
    programme: Programme | None = None,
    detection: Detection | None = None,
    *,
    filter: Mapping[str, Condition] | None = None,
    sightability: Sightability | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> Power:
    """Find the chance that `estimate_trend` will detect a decline, by the number of years, transects and visits.

    Parameters
    ----------
    pilot
        The `variation` of an earlier trend, one that is assumed, or a pilot survey of one year.
    programme
        The decline, the programmes to compare and the power that is wanted.
    detection
        For a pilot survey: the truncation and the candidates.
    filter
        For a pilot survey: which sightings to use.
    sightability
        For a pilot survey of plots: the correction for groups that were missed. One with trials has it unasked.
    confidence_level
        The level of the interval that must lie wholly below a rate of 1.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    Power
        The power of each programme, and the least effort that reaches the wanted power.

    References
    ----------
    Gerrodette, T. (1987). A power analysis for detecting trends. Ecology 68, 1364–1372.

    Examples
    --------
    >>> from transecta.trend import Decline
    >>> counts = Variation(transects=20, visit_cv=0.5, transect_cv=0.6, year_cv=0.05)
    >>> estimate_power(counts, Programme(decline=Decline(percent=30, years=10))).least_years.years
    12
    """
    check_confidence_level(confidence_level)
    programme, level = programme or Programme(), confidence_level
    notes: list[Notice] = []
    if isinstance(pilot, Counts):
        pilot, notes = plot_pilot_variation(pilot, detection, filter, sightability)
    elif isinstance(pilot, Survey):
        refuse_for_distances(sightability)
        of_filter = filter_warnings(pilot, filter)
        pilot, notes = pilot_variation(filter_sightings(pilot, filter), detection)
        notes += of_filter
    known = pilot.year_cv if programme.year_cv is None else programme.year_cv
    variation = replace(pilot, year_cv=USUAL_YEAR_CV if known is None else known)
    now, visits = max(round(pilot.transects), 2), max(round(pilot.visits), 1)
    fewest_units, most = sampling_limits(pilot, programme)
    usual = sorted({min(max(count, fewest_units), most) for count in (now // 2, now, 2 * now)})
    repeats = (visits,) if pilot.sampling_unit == "plot" and not pilot.sightability_cv else (visits, 2 * visits)
    tried = programme.transects or usual, programme.visits or repeats

    def effort(years: int, transects: int, visits: int) -> Effort:
        surveys = (years - 1) // programme.every + 1
        power = chance_of_detection(variation, programme, surveys, transects, visits, level)
        return Effort(
            years=years, transects=transects, visits=visits, total_visits=surveys * transects * visits, power=power
        )

    def fewest(years: int, visits: int) -> Iterator[Effort]:
        numbers = range(fewest_units, most + 1)
        at = bisect_left(numbers, programme.wanted_power, key=lambda count: effort(years, count, visits).power)
        yield from (effort(years, count, visits) for count in numbers[at : at + 1])

    least: list[Effort] = []
    for done, years in enumerate(programme.lengths):
        progress(done / len(programme.lengths), "Finding the least effort")
        least += [found for each in tried[1] for found in fewest(years, each)]
    longer = (effort(1 + programme.every * steps, now, visits) for steps in range(2, _MOST_SURVEYS))
    shortest = next((one for one in longer if one.power >= programme.wanted_power), None)
    cheapest = min(least, key=lambda one: (one.total_visits, one.years), default=None)
    return Power(
        conclusions=tuple(power_conclusions(programme, pilot, now, visits, shortest, least)),
        programmes=tuple(effort(*one) for one in product(programme.lengths, *tried)),
        least_transects=tuple(least),
        least_effort=cheapest,
        least_years=shortest,
        variation=variation,
        wanted_power=programme.wanted_power,
        warnings=(*power_warnings(pilot, programme, least), *notes),
        methods=power_methods(variation, programme, level),
    )


def plot_pilot_variation(
    counts: Counts,
    detection: Detection | None,
    conditions: Mapping[str, Condition] | None,
    sightability: Sightability | None,
) -> tuple[Variation, list[Notice]]:
    """How the counts on plots of one survey vary, and the warnings about their sightability."""
    refuse_for_counts(detection=detection not in (None, Detection()))
    plots = PlotAnalysis(counts, PlotEstimation(filter=dict(conditions or {}), sightability=sightability))
    chosen, plan = plots.selection, plan_of(counts)
    check_pilot(
        plan.survey.with_sightings(chosen.animals & (counts.sightings.size > 0)).with_effort(
            chosen.visits & chosen.inside
        )
    )
    estimator = plots.estimator(chosen)
    joint = PlotDensities.of_plots(plan, [estimator])
    totals, model = Totals.of(joint, [([0], joint.covered[0] > 0)], 0.95), plots.sightability
    notes = [one.about("In the pilot survey: ") for one in sightability_warnings(counts, model)] if model else []
    return plot_variation(totals, np.zeros(1), float(estimator.sample.visits.mean()), None), notes


def sampling_limits(pilot: Variation, programme: Programme) -> tuple[int, int]:
    """The fewest and the most transects or plots that the pilot can speak for. Any others are refused."""
    most = max(round(pilot.plots or MOST_TRANSECTS), 2)
    fewest = most if pilot.plots and pilot.transects >= pilot.plots else 2
    if programme.transects and not fewest <= min(programme.transects) <= max(programme.transects) <= most:
        message = f"The region holds only {most:,} plots."
        if max(programme.transects) <= most:
            message = "The pilot counted every plot, so it has no error of sampling from which to judge fewer."
        raise InputError(message, "Leave out `transects`, or change them.", field="transects", code="setting-unsuited")
    return fewest, most


def pilot_variation(survey: Survey, detection: Detection | None) -> tuple[Variation, list[Notice]]:
    """How the counts of one survey vary, and the warnings about its detection function."""
    check_pilot(survey)
    fitted = fit_survey(survey, detection)
    if not len(fitted.survey.sightings):
        raise InputError(
            "The pilot survey has no sightings within the truncation distance.", field="survey", code="too-few-data"
        )
    sized = not np.isnan(fitted.survey.sightings.size).any()
    plan = EstimationPlan.of(fitted.survey, Estimation(group_size="observed" if sized else "mean"))
    joint = JointDensities.of(plan, fitted.correction, plan.subsets)
    totals = Totals.of(joint, [([0], joint.covered[0] > 0)], 0.95)
    visits = visits_made(survey, survey.transects.visits.sum(), survey.transects.count)
    notes = [*pilot_warnings(survey), *(warning.about("In the pilot survey: ") for warning in fitted.warnings)]
    return count_variation(totals, np.zeros(1), visits, None), notes


def check_pilot(survey: Survey) -> None:
    """Refuse a survey that says nothing about how counts vary."""
    survey.require_effort()
    if survey.transects.count < 2 or not len(survey.sightings):
        raise InputError(
            "A pilot survey needs two or more transects, and some sightings.", field="survey", code="too-few-data"
        )
    labels = pd.Series([] if survey.transects.visit is None else survey.transects.visit, dtype="str").drop_duplicates()
    years = labels.str.extract(f"({YEAR.pattern})")[0].astype(float)
    # Dates in two successive years may belong to one winter.
    if years.max() - years.min() > (0 if labels.str.fullmatch(YEAR.pattern).all() else 1):
        raise InputError(
            f"The pilot survey holds the years {years.min():g} to {years.max():g}, which would count as visits in one.",
            "Run `trend` on it and start from that result, or choose one year with a `filter`.",
            field="survey",
            code="reference-unsuited",
        )


def chance_of_detection(
    variation: Variation, programme: Programme, surveys: int, transects: int, visits: int, level: float
) -> float:
    """The chance that the whole interval of the rate lies below 1, averaged over the estimates of its error."""
    time, slope = np.arange(surveys) * float(programme.every), programme.decline.slope
    # What varies beyond chance may belong to years or to visits. Each is assumed where it gives less power.
    between = variation.transect_year_cv**2 * max(variation.visits / visits, 1)
    between += variation.transect_cv**2 * (not programme.same_transects)
    rarer, left = np.exp(np.minimum(-slope * time, 50)), max(1 - transects / (variation.plots or math.inf), 0)
    chance = variation.visit_cv**2 * (
        max(variation.visits / visits, 1) if variation.sampling_unit == "plot" else 1 / visits
    )
    own = (
        np.log1p((left * (between + chance * rarer) + variation.sightability_cv**2 / visits * rarer) / transects)
        + 1e-12
    )
    weight = 1 / (own + math.log1p((variation.year_cv or 0.0) ** 2))
    centred = time - weight @ time / weight.sum()
    variance = 1 / (weight @ centred**2)
    sampling, df = (weight * centred * variance) ** 2 @ own, surveys - 2
    sampling_df = (transects - 1) * (1 if programme.same_transects else surveys / 2)
    estimated = sampling * chdtri(sampling_df, _SAMPLING) / sampling_df
    error = SlopeError.of(variance * chdtri(df, _SCATTER) / df, df, estimated, sampling, sampling_df)
    return float(np.mean(ndtr((-slope - error.reach(level)) / math.sqrt(variance))))
