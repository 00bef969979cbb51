"""What a series shows, in the words that a manager asks in."""

from collections.abc import Callable

from transecta.estimates import Estimate
from transecta.trend.results import Series
from transecta.trend.settings import Decline

_VERDICTS = {
    "passed": "The decline passes the threshold of {}.",
    "not passed": "A decline as steep as the threshold of {} can be ruled out.",
    "uncertain": "It is uncertain whether the threshold of {} is passed: the confidence that it is passed is {}, and a "
    "verdict needs more than {:g}% or less than {:g}%.",
}


def conclusion(
    series: Series, threshold: Decline, unit: str, level: float, shows_trend: bool, in_words: Callable[[str], str]
) -> str:
    """A few sentences on the rate, the change and the threshold."""
    first, last, rate = series.times[0], series.times[-1], series.rate
    if rate is None:
        return "Nothing was seen at any time, so there is no trend to estimate."
    interval, start, parts = f"{100 * level:g}% interval", in_words(first.time), []
    if shows_trend:
        parts.append(_opening(series))
        parts.append(f"Its density changes by {described(rate, interval, f' per {unit}')}.")
    if series.change:
        parts.append(f"From {start} to {in_words(last.time)} density changed by {described(series.change, interval)}.")
    else:
        parts.append(f"Nothing was seen in {start}, so the change since then cannot be given as a percentage.")
    if series.confidence_of_decline is not None and (shows_trend or len(series.times) == 2):
        claim = "in a decline" if shows_trend else "that it fell"
        parts.append(f"The confidence {claim} is {_confidence(series.confidence_of_decline)}.")
    if series.threshold:
        period = f"{threshold.years:g} {unit.replace('unit', 'units').replace('year', 'years')}"
        period = f"one {unit}" if threshold.years == 1 else period
        longer = ", which is longer than the series," if threshold.years > last.value - first.value else ""
        sure = _confidence(series.threshold.confidence)
        named, needed = f"{threshold.percent:g}% in {period}", (50 + 50 * level, 50 - 50 * level)
        parts.append(_VERDICTS[series.threshold.verdict].format(named, sure, *needed))
        parts.append(
            f"At this rate the change in {period}{longer} would be {described(series.threshold.change, interval)}."
        )
    if len(series.times) == 2:
        parts.append("Two times cannot tell a lasting trend from a good or a bad year.")
    elif not shows_trend:
        parts.append("The series spans too little time to tell a lasting trend from the seasons.")
    return " ".join(parts)


def _opening(series: Series) -> str:
    """A sudden crash lies far from any line, so it leaves the steady rate uncertain. It must still be said first."""
    if series.direction != "uncertain":
        return f"The population is {series.direction}."
    change, first, last = series.change, series.times[0].time, series.times[-1].time
    if change is None or change.lower is None or change.upper is None or change.lower <= 1 <= change.upper:
        return "The data do not show whether the population is rising or falling."
    return (
        f"Density was clearly {'lower' if change.upper < 1 else 'higher'} in {last} than in {first}, but the years "
        "vary too much to show a steady trend."
    )


def described(factor: Estimate, interval: str, per: str = "") -> str:
    """A factor as a percentage, with its interval.

    >>> described(Estimate(0.93, lower=0.9, upper=1.004), "95% interval", " per year")
    '−7.0% per year (95% interval −10% to +0.4%)'
    """
    text = percentage(factor.estimate) + per
    if factor.lower is None or factor.upper is None:
        return text
    return f"{text} ({interval} {percentage(factor.lower)} to {percentage(factor.upper)})"


def percentage(factor: float) -> str:
    """The change that a factor stands for."""
    value = 100 * (factor - 1)
    if value > 1e4:
        return "more than +10,000%"
    if abs(value) < 0.005:
        return "0%"
    return f"{value:+,.{0 if abs(value) >= 9.95 else 1 if abs(value) >= 0.1 else 2}f}%".replace("-", "−")


def _confidence(value: float) -> str:
    if not 0.001 <= value <= 0.999:
        return "above 99.9%" if value > 0.5 else "below 0.1%"
    return f"{value:.{int(abs(value - 0.5) > 0.45)}%}"
