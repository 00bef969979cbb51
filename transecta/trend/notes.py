"""The warnings about a trend, and the account of its methods."""

from collections.abc import Iterator

import numpy as np

from transecta.abundance.own_multipliers import own_multipliers
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.citations import Methods, paragraph
from transecta.notices import Notice
from transecta.resampling import BootstrapReplicates
from transecta.survey import Survey
from transecta.trend.results import Series, StratifiedSeries
from transecta.trend.times import TimedSurvey
from transecta.wording import listed

_FEW_SIGHTINGS = 10
_SHARED = "The times covary through detection, any multipliers, and the transects that were revisited."
SIGHTABILITY_SHARED = Notice(
    "sightability-shared",
    "One model of sightability serves all times. If groups became easier or harder to see in a way that its terms do "
    "not hold, that is taken for a change in the population.",
)

POOLED = Notice("trend-pooled", "The overall trend adds up all values of `by`, so the commonest of them decide it.")


def series_warnings(whole: StratifiedSeries) -> Iterator[Notice]:
    """Where a series is too short or too sparse to say much."""
    if len(whole.times) == 2:
        yield Notice(
            "few-times",
            "With two times, the interval of the rate holds the error of the surveys alone. It shows whether "
            "density differed between them, and not whether that will last.",
        )
    elif len(whole.times) < 5:
        yield Notice(
            "few-times",
            f"With only {len(whole.times)} times, good and bad years are poorly known, so the rate is uncertain.",
        )
    if empty := [one.time for one in whole.times if not one.n]:
        yield Notice(
            "time-without-sightings",
            f"Nothing was seen in {', '.join(empty)}. The density is 0 there, with an upper limit for animals "
            "that are scattered at random. In the rate, such a time counts as half a sighting.",
            subject=empty,
        )
    sparse = [name for name, series in whole.by_stratum.items() if _is_sparse(series)]
    if sparse or _is_sparse(whole):
        where = "" if _is_sparse(whole) else f" in {listed(sparse)}"
        yield Notice(
            "level-few-sightings",
            f"Some times have fewer than {_FEW_SIGHTINGS} sightings{where}. Such intervals are rough, and a steep "
            "decline is understated.",
        )


def _is_sparse(series: Series) -> bool:
    return min(one.n for one in series.times) < _FEW_SIGHTINGS


def multiplier_warnings(survey: Survey, estimation: Estimation) -> Iterator[Notice]:
    """Where one estimate of activity, removal or decay serves all times."""
    if own_multipliers(survey, estimation.multipliers):
        yield Notice(
            "multiplier-uncertain",
            "One estimate of activity, removal or decay serves all times. If it changed, that is taken for a change in "
            "density; give each time's value as a multiplier of that name with a `where`.",
        )


def bootstrap_warnings(resampled: BootstrapReplicates) -> Iterator[Notice]:
    """Where resamples were lost."""
    if resampled.failed > 0.01 * len(resampled.values):
        yield Notice(
            "resamples-failed",
            f"No detection function could be fitted in {resampled.failed} resamples. They were left out, so the "
            "intervals may be too narrow.",
        )


def methods(design: str, whole: Series, bootstrap: Bootstrap | None, shared: str = _SHARED) -> Methods:
    """What was done after detection was fitted. `design` describes the estimate at one time."""
    parts = [design, f"Density was estimated in this way at each of {len(whole.times)} times."]
    if bootstrap:
        parts.append(
            Methods(
                f"The variances and covariances were then replaced by those of {bootstrap.replicates:,} resamples of "
                f"the transects, each with all its visits (seed {bootstrap.seed}).",
                "efron-1993",
            )
        )
    else:
        parts.append(shared)
    if len(whole.times) > 2:
        parts.append(
            Methods(
                "The rate comes from generalised least squares of log density on time, with a variance between good "
                "and bad years by restricted maximum likelihood. Its interval follows the scatter about the line "
                "(Knapp and Hartung 2003), and is never narrower than the normal interval from the sampling error "
                "alone.",
                "knapp-2003",
            )
        )
    if whole.times[0].index:
        parts.append("The index is a cubic smoothing spline through the log densities.")
    return paragraph(*parts)


def other_transects(timed: TimedSurvey) -> Iterator[Notice]:
    """Where the transects were not the same at all times."""
    walked = np.zeros((len(timed.labels), timed.survey.transects.count), bool)
    walked[timed.time, timed.survey.transects.unit] = True
    if not walked.all() and np.any(walked.sum(axis=0) > 1):
        yield Notice(
            "time-partly-surveyed",
            f"Of the {walked.shape[1]} transects, {walked.all(axis=0).sum()} were surveyed at every time. The "
            "trend is sound if each time's transects represent the area, but not if poor ones were dropped or "
            "rich ones added.",
        )
