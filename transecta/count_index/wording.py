"""What an index shows, in the words that a manager asks in."""

from transecta.count_index.results import IndexSeries
from transecta.trend.settings import Decline
from transecta.trend.wording import described

_OPENINGS = {
    "strong increase": "{} show a strong increase.",
    "moderate increase": "{} show a moderate increase.",
    "stable": "{} are stable: a change of 5% or more per {} can be ruled out.",
    "moderate decline": "{} show a moderate decline.",
    "strong decline": "{} show a strong decline.",
    "uncertain": "{} do not show a clear trend.",
}
_VERDICTS = {
    "passed": "The decline passes the threshold of {}.",
    "not passed": "A decline as steep as the threshold of {} can be ruled out.",
    "uncertain": "It is uncertain whether the threshold of a decline by {} is passed.",
}


def conclusion(series: IndexSeries, what: str, threshold: Decline, unit: str, level: float) -> str:
    """A few sentences on the class, the rate, the last index and the threshold, and on what TRIM would say."""
    interval, last, parts = f"{100 * level:g}% interval", series.times[-1], []
    if series.threshold:
        parts.append(_OPENINGS[series.wide_class].format(what, unit))
        parts.append(f"They change by {described(series.wide_rate, interval, f' per {unit}')}.")
    if last.time != series.base_time:
        change = described(last.wide_index, interval)
        parts.append(f"From {series.base_time} to {last.time} the index changed by {change}.")
    if series.threshold is None:
        return " ".join([*parts, "The series is too short to tell a lasting trend from a good or a bad year."])
    period = f"{threshold.years:g} {unit.replace('unit', 'units').replace('year', 'years')}"
    period = f"one {unit}" if threshold.years == 1 else period
    parts.append(_VERDICTS[series.threshold.verdict].format(f"{threshold.percent:g}% in {period}"))
    if series.trim_class != series.wide_class:
        parts.append(
            f"TRIM's own class is '{series.trim_class}', at {described(series.rate, interval, f' per {unit}')}, but "
            "that allows neither for the choice of sites nor for good and bad years."
        )
    return " ".join(parts)
