"""The whole analysis of counts with gaps: each population's totals and indices, and the indicator of them all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.citations import Methods
from transecta.count_index import notes
from transecta.count_index.gaps import Estimable, estimable
from transecta.count_index.indicator import indicator
from transecta.count_index.model import IndexFit, fit_index
from transecta.count_index.results import ClassedSeries
from transecta.count_index.series import Logs, Reporting
from transecta.count_index.settings import IndexSettings
from transecta.count_index.sites import Population, Sites
from transecta.errors import AnalysisError
from transecta.estimates import check_confidence_level
from transecta.filters import Condition
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.survey import Survey
from transecta.tables import Table, labels
from transecta.wording import listed

_RESAMPLES_AT_ONCE = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class CountIndex(ClassedSeries):
    """The index of the whole survey or, with `by` species, the indicator of them all."""

    by: dict[str, ClassedSeries]
    """The index of each value of the `by` columns that has one; several values are joined by " / "."""
    indicator_species: tuple[str, ...]
    """The species that the main result is the indicator of; empty where it is an index of counts."""
    time_unit: str
    """`year`, or `unit of time` where the times are not years."""
    site_counts: Table | None
    """The counted and expected animals of each site and year; None for an indicator."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on it."""
    warnings_by: dict[str, tuple[Notice, ...]]
    """For each value of `by`, with or without an index, those of the `warnings` that concern it alone."""
    methods: Methods
    """A few sentences on how it was found."""


def estimate_count_index(
    survey: Survey,
    settings: IndexSettings | None = None,
    *,
    filter: Mapping[str, Condition] | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> CountIndex:
    """Estimate yearly totals, indices and a trend from sites that were not all counted in every year.

    Parameters
    ----------
    survey
        A survey of counts or of distances, as `read_survey` gives it. Distances are not used.
    settings
        The years, the classes and weights of the sites, and the columns to give a series for.
    filter
        Which animals or visits to use. For each column it gives a value, a list of values, or a `Between`.
    confidence_level
        The level of every interval.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    CountIndex
        TRIM's `total`, `index` and `rate`, and beside them `wide_index` and `wide_rate`, which are the ones to report.

    References
    ----------
    Pannekoek, J. and van Strien, A. (2005). TRIM 3 Manual. Statistics Netherlands, Voorburg.

    Soldaat, L. L., Pannekoek, J., Verweij, R. J. T., van Turnhout, C. A. M. and van Strien, A. J. (2017). A Monte Carlo
    method to account for sampling error in multi-species indicators. Ecological Indicators 81, 340–347.

    Examples
    --------
    The counts halved at two sites, so the third is expected to have had 20.

    >>> from transecta.readers import Source, SurveyOptions, read_survey
    >>> rows = b"site,2030,2031\\nA,10,5\\nB,6,3\\nC,40,\\n"
    >>> survey = read_survey(Source("larks.csv", rows), SurveyOptions(transect_type="plot"))
    >>> [round(year.total.estimate, 6) for year in estimate_count_index(survey).times]
    [56.0, 28.0]
    """
    check_confidence_level(confidence_level)
    sites = Sites.of(survey, settings or IndexSettings(), filter)
    chosen, timed = sites.settings, sites.timed
    reporting = Reporting(timed=timed, base_time=chosen.base_time, threshold=chosen.threshold, level=confidence_level)
    found: dict[str, _Found] = {}
    warnings_by: dict[str, tuple[Notice, ...]] = {}
    for done, population in enumerate(sites.populations):
        name = population.label
        progress(done / len(sites.populations), f"Fitting {name}")
        try:
            found[name] = _analyse(sites, population, reporting, silent)
            own = found[name].warnings
        except AnalysisError as error:
            own = (Notice("index-not-estimated", f"There is no index. {error.problems[0].message}"),)
        warnings_by[name] = tuple(one.about(f"For {name}: ", name) for one in own)
    species = _common(found, chosen.indicator_min_count) if sites.are_species else ()
    if sites.are_species:
        whole = _indicator(found, species, reporting, list(warnings_by))
    else:
        whole = _analyse(sites, sites.whole, reporting, silent if found else progress)
    of_each = (one for own in warnings_by.values() for one in own)
    return CountIndex(
        **vars(whole.series),
        by={name: one.series for name, one in found.items()},
        indicator_species=species,
        time_unit=timed.unit,
        site_counts=whole.site_counts,
        warnings=tuple(dict.fromkeys([*notes.survey_warnings(sites), *whole.warnings, *of_each])),
        warnings_by=warnings_by,
        methods=notes.methods(sites, len(species)),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class _Found:
    series: ClassedSeries
    logs: Logs
    warnings: tuple[Notice, ...]
    site_counts: Table | None = None


def _analyse(sites: Sites, population: Population, reporting: Reporting, progress: Progress) -> _Found:
    settings, animals = sites.settings, sites.animals(population)
    part = estimable(sites.table(animals), sites.classes, sites.timed.labels, sites.names)
    tables = [part.table.select(rows) for rows in part.classes.values()]
    fit = fit_index(tables, overdispersion=settings.overdispersion, serial_correlation=settings.serial_correlation)
    draws, settled = np.empty((len(tables), settings.resamples, part.years.sum())), np.ones(settings.resamples, bool)
    for start in range(0, settings.resamples, _RESAMPLES_AT_ONCE):
        progress(start / settings.resamples, "Resampling sites")
        some = slice(start, start + _RESAMPLES_AT_ONCE)
        for at, one in enumerate(fit.classes):
            draws[at, some], own = one.resampled(sites.resamples[:, some])
            settled[some] &= own
    shared = part.years, part.table.empty, len(sites.names)
    logs = Logs.of(fit.classes, list(draws), *shared)
    each = zip(part.classes, fit.classes, draws, strict=True) if len(tables) > 1 else ()
    series = ClassedSeries(
        **vars(reporting.series(logs)),
        n_sites=len(np.unique(part.table.site)),
        overdispersion=fit.overdispersion,
        serial_correlation=fit.serial_correlation,
        by_class={name: reporting.series(Logs.of([one], [own], *shared)) for name, one, own in each},
    )
    warnings = (
        *notes.absent_row_warnings(sites, population, animals),
        *part.warnings,
        *notes.fit_warnings(fit, settings, int((~settled).sum())),
        *notes.series_warnings(series, logs, _wanted_base(reporting)),
    )
    site_counts = _site_counts(sites, part, fit) if population is sites.whole else None
    return _Found(series=series, logs=replace(logs, fits=()), warnings=warnings, site_counts=site_counts)


def _wanted_base(reporting: Reporting) -> str:
    timed, wanted = reporting.timed, reporting.base_time
    return timed.labels[0 if wanted is None else int(np.abs(timed.values - wanted).argmin())]


def _common(found: Mapping[str, _Found], least: float) -> tuple[str, ...]:
    """The species that were counted often enough for the indicator; or all of them, if none was."""
    means = {name: np.mean([year.counted or 0 for year in one.series.times]) for name, one in found.items()}
    return tuple(name for name, mean in means.items() if mean >= least) or tuple(found)


def _indicator(found: Mapping[str, _Found], species: tuple[str, ...], reporting: Reporting, every: list[str]) -> _Found:
    if not species:
        message, remedy = "No value of `by` has enough counts for an index.", "Run one alone to see what it lacks."
        raise AnalysisError(message, remedy, field="by", code="too-few-data")
    logs = indicator([found[name].logs for name in species], reporting.timed.values)
    series = reporting.series(logs)

    def warnings() -> Iterator[Notice]:
        if rare := [name for name in every if name not in species]:
            text = f"The indicator has {len(species)} of the {len(every)} species. Too few were counted of"
            yield Notice("indicator-partial", f"{text} {listed(rare, 12)}.")
        if lost := [name for name, kept in zip(reporting.timed.labels, logs.years, strict=True) if not kept]:
            text = f"No species of the indicator links {listed(lost, 30)} to the other years, which it is limited to."
            yield Notice("years-unlinked", text, subject=lost)
        yield from notes.series_warnings(series, logs, _wanted_base(reporting))

    whole = ClassedSeries(**vars(series), n_sites=None, overdispersion=None, serial_correlation=None, by_class={})
    return _Found(series=whole, logs=logs, warnings=tuple(warnings()))


def _site_counts(sites: Sites, part: Estimable, fit: IndexFit) -> Table:
    table, expected = part.table, np.empty(part.table.counts.shape)
    for rows, one in zip(part.classes.values(), fit.classes, strict=True):
        expected[rows] = one.expected * ~part.table.empty
    counts, first = table.counts / table.effort * ~part.table.empty, sites.first_visits[part.rows]
    survey, settings = sites.survey, sites.settings
    about = {"site": sites.names[table.site]}
    if len(survey.strata) > 1:
        about["stratum"] = survey.strata.label[survey.transects.stratum[first]]
    for name, column in (("class", settings.classes), ("season", settings.season)):
        about |= {name: labels(survey.transect_column(column)).to_numpy(object)[first]} if column else {}
    data = {name: values.repeat(counts.shape[1]) for name, values in about.items()}
    data["time"] = np.tile(np.array(sites.timed.labels, object)[part.years], len(counts))
    numbers = {"count": counts, "expected": expected, "imputed": np.where(table.made, counts, expected)}
    numbers |= {"weight": table.weights} if settings.weights else {}
    return Table(pd.DataFrame(data | {name: values.ravel() for name, values in numbers.items()}))
