"""The multipliers that a survey has the data for: activity, removal and the decay of signs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from transecta.abundance.activity import MINUTES, Activity, ActivityPattern
from transecta.abundance.availability import RemovalCurve, has_removal, removal_curves
from transecta.abundance.decay import Decay, DecayCurve
from transecta.abundance.settings import Estimation, Multiplier
from transecta.abundance.stated_multipliers import stated_multipliers
from transecta.auxiliary import Cameras
from transecta.citations import Methods
from transecta.errors import InputError
from transecta.estimates import check_confidence_level
from transecta.filters import Filter
from transecta.notices import Notice
from transecta.removal import duration_warnings
from transecta.survey import Survey
from transecta.tables import labels
from transecta.wording import listed

ACTIVITY, DECAY, REMOVAL = "activity", "decay", "removal"
_FEWEST_TRIGGERS, _ENOUGH_TRIGGERS = 10, 100
_PRODUCTION = re.compile("produc|defa?ecat|deposit|build|construct", re.IGNORECASE)
"""In the name of a multiplier that is needed beside the decay, and so does not count it twice."""

Fitted = ActivityPattern | DecayCurve | RemovalCurve


def estimate_activity(survey: Survey, *, confidence_level: float = 0.95) -> tuple[Activity, ...]:
    """Estimate the share of time that animals are active, from the times at which they set off the cameras.

    `estimate_abundance` does this by itself, and divides density by the availability.

    Parameters
    ----------
    survey
        A camera survey that was read with `triggers`, or whose sightings have times. It needs no distances.
    confidence_level
        The level of the intervals.

    Returns
    -------
    tuple[Activity, ...]
        One estimate for each species among the sightings that has at least ten times, or one for all.

    References
    ----------
    Rowcliffe, J. M., Kays, R., Kranstauber, B., Carbone, C. and Jansen, P. A. (2014). Quantifying levels of animal
    activity using camera trap data. Methods in Ecology and Evolution 5, 1170–1179.
    """
    check_confidence_level(confidence_level)
    if survey.cameras is None or survey.cameras.triggers is None:
        raise InputError(
            "The survey has no times of triggering.", "Read it with `triggers`.", field="survey", code="file-missing"
        )
    return tuple(one.summary(confidence_level) for one in _patterns(survey) if len(one.hour) >= _FEWEST_TRIGGERS)


def estimate_decay(survey: Survey, *, confidence_level: float = 0.95) -> Decay:
    """Estimate how long dung or nests last, from signs that were marked when fresh and looked for again.

    `estimate_abundance` does this by itself, and divides density by the mean life.

    Parameters
    ----------
    survey
        A survey that was read with `signs`.
    confidence_level
        The level of the interval.

    Returns
    -------
    Decay
        The mean life in days.

    References
    ----------
    Laing, S. E., Buckland, S. T., Burn, R. W., Lambie, D. and Amphlett, A. (2003). Dung and nest surveys: estimating
    decay rates. Journal of Applied Ecology 40, 1102–1111.
    """
    check_confidence_level(confidence_level)
    return _curve(survey).summary(confidence_level)


def own_multipliers(survey: Survey, given: Sequence[Multiplier]) -> dict[Multiplier, Fitted]:
    """Each with what it was estimated by. A different multiplier of the same name among `given` takes its place."""
    found: dict[Multiplier, Fitted] = {}
    replaced = {one.name.strip().casefold() for one in given if not isinstance(one, _Estimated)}
    if ACTIVITY not in replaced and (patterns := _patterns(survey)):
        column = survey.cameras.triggers.species_column if survey.cameras and survey.cameras.triggers else None
        for one in patterns:
            _check_pattern(one, several=len(patterns) > 1)
            where = {column: one.species} if column and one.species and len(patterns) > 1 else None
            found[_Estimated(name=ACTIVITY, estimate=one.estimate, se=one.se, where=where)] = one  # type: ignore[arg-type]
    if DECAY not in replaced and survey.signs is not None:
        curve = _curve(survey)
        found[_Estimated(name=DECAY, estimate=curve.estimate, se=curve.se)] = curve
    curves = [] if REMOVAL in replaced else removal_curves(survey)
    if all(cues.is_usable for cues in curves):
        for cues in curves:
            whose: Filter | None = {cues.column: list(cues.species)} if cues.column else None
            found[_Estimated(name=REMOVAL, estimate=cues.estimate, se=cues.se, where=whose)] = cues
    return found


def with_own_multipliers(survey: Survey, estimation: Estimation) -> Estimation:
    """The settings with those multipliers after the analyst's. Doing this twice changes nothing."""
    given = tuple(one for one in estimation.multipliers if not isinstance(one, _Estimated))
    own = (*stated_multipliers(survey, given), *own_multipliers(survey, given))
    return replace(estimation, multipliers=(*given, *own)) if own else estimation


def own_warnings(survey: Survey, multipliers: Sequence[Multiplier]) -> Iterator[Notice]:
    """What is missing, doubtful or counted twice."""
    own = own_multipliers(survey, multipliers)
    others = list(dict.fromkeys(one.name for one in multipliers if not isinstance(one, _Estimated)))
    if survey.cameras and not multipliers:
        yield Notice(
            "multiplier-missing",
            "Nothing says how much of the time the animals are active, so they were taken as always in reach of a "
            "camera. If they rest, climb or burrow, the estimates are too low, often by half or more. Upload the "
            "survey with its `triggers`, or give a multiplier named 'activity'.",
        )
    for name in dict.fromkeys(one.name for one in own):
        if others and (name != DECAY or len(others) > 1 or not _PRODUCTION.search(others[0])):
            yield Notice(
                "multiplier-doubled",
                f"The {name} was estimated from the survey's own data, and applied as well as {listed(others)}. If "
                f"one of those stands for the same thing, name it '{name}' and it is used instead.",
            )
        elif not others and name == DECAY:
            yield Notice(
                "multiplier-missing",
                "No multiplier gives the rate of production, so the estimates are of signs made each day and not "
                "of animals. Add a multiplier with the number of signs that one animal makes in a day.",
            )
    for one in own.values():
        if isinstance(one, RemovalCurve):
            yield from one.warnings()
        else:
            yield from _pattern_warnings(one) if isinstance(one, ActivityPattern) else _curve_warnings(one)
    if has_removal(survey) and REMOVAL not in (name.strip().casefold() for name in others):
        assert survey.periods is not None
        remedy = "Use `filter` to keep only the minutes that every count had."
        yield from duration_warnings(survey, survey.periods[-1], remedy)
        if not any(one.name == REMOVAL for one in own):
            yield Notice(
                "multiplier-missing",
                "The first detections are too few, or fall off too little over the minutes, to tell how many animals "
                "never gave a cue. All were taken to give one, so the estimates are too low. Give a multiplier named "
                "'removal' from other data, or report the estimates as an index.",
            )


def own_methods(survey: Survey, multipliers: Sequence[Multiplier]) -> Iterator[Methods]:
    """A sentence on each."""
    for one in own_multipliers(survey, multipliers).values():
        if isinstance(one, RemovalCurve):
            yield one.methods
        elif isinstance(one, DecayCurve):
            yield Methods(
                f"The decay is the mean life of {one.estimate:.4g} days (SE {one.se:.3g}), from a logistic regression "
                "of marked signs on their age (Laing et al. 2003).",
                "laing-2003",
            )
        else:
            yield Methods(
                f"The activity{_of(one)} is {one.estimate:.3g} (SE {one.se:.2g}) of the {one.cameras.hours_per_day:g} "
                f"surveyed hours a day, from a kernel density of {len(one.hour):,} times of triggering (Rowcliffe et "
                "al. 2014).",
                "rowcliffe-2014",
            )


class _Estimated(Multiplier):
    """A multiplier that came from the survey, and so is estimated again in each resample."""


def _patterns(survey: Survey) -> list[ActivityPattern]:
    cameras = survey.cameras
    if cameras is None or cameras.triggers is None:
        return []
    if (column := cameras.triggers.species_column) is None:
        return [_pattern(cameras, None)]
    return [_pattern(cameras, name) for name in sorted(set(labels(survey.sighting_column(column)).dropna()))]


@lru_cache(maxsize=8)
def _pattern(cameras: Cameras, species: str | None) -> ActivityPattern:
    assert cameras.triggers
    triggers = cameras.triggers
    rows = np.ones(len(triggers.hour), bool) if species is None else np.asarray(triggers.species == species)
    return ActivityPattern(
        cameras, species, triggers.hour[rows], None if triggers.camera is None else triggers.camera[rows]
    )


def _curve(survey: Survey) -> DecayCurve:
    if survey.signs is None:
        raise InputError(
            "The survey has no marked signs.", "Read it with `signs`.", field="survey", code="file-missing"
        )
    if not (curve := DecayCurve(survey.signs)).estimate > 0:
        raise InputError(
            "Among the marked signs, the older ones are not more often gone, so they have no mean life.",
            "Check that 1 means still there and 0 gone; or give a multiplier named 'decay'.",
            field="survey",
            code="not-estimable",
        )
    return curve


def _of(pattern: ActivityPattern) -> str:
    return f" of '{pattern.species}'" if pattern.species else ""


def _check_pattern(pattern: ActivityPattern, several: bool) -> None:
    if len(pattern.hour) < _FEWEST_TRIGGERS:
        raise InputError(
            f"The activity{_of(pattern)} cannot be estimated from {len(pattern.hour)} time(s) of triggering.",
            f"{'Choose a species with `filter`, or g' if several else 'G'}ive a multiplier named 'activity'.",
            field="multipliers",
            code="too-few-data",
        )
    if pattern.cameras.first_hour is None and _outside(pattern) > 0.2:
        raise InputError(
            f"At least {_outside(pattern):.0%} of the triggers{_of(pattern)} lie outside the "
            f"{pattern.cameras.hours_per_day:g} surveyed hours, so the activity depends on which hours those were.",
            "Upload the survey with `cameras.daily_period`; or give a multiplier named 'activity'.",
            field="multipliers",
            code="setting-missing",
        )


def _outside(pattern: ActivityPattern) -> float:
    """The least share of the triggers that any one daily period of the surveyed length would miss."""
    totals, length = np.cumsum(np.tile(pattern.counts, 2)), round(60 * pattern.cameras.hours_per_day)
    return float(1 - (totals[length:] - totals[:-length])[:MINUTES].max() / len(pattern.hour))


def _pattern_warnings(pattern: ActivityPattern) -> Iterator[Notice]:
    if len(pattern.hour) < _ENOUGH_TRIGGERS:
        yield Notice(
            "multiplier-uncertain",
            f"The activity{_of(pattern)} rests on only {len(pattern.hour)} times of triggering. With fewer than "
            f"{_ENOUGH_TRIGGERS} it can be far out.",
            subject=pattern.species,
        )
    if pattern.cameras.first_hour is None and (outside := _outside(pattern)) > 0.02:
        yield Notice(
            "activity-outside-hours",
            f"All of the activity{_of(pattern)} was taken to fall in the {pattern.cameras.hours_per_day:g} "
            f"surveyed hours, but at least {outside:.0%} of the triggers lie outside them, so the estimates are "
            "too low by that much. Upload the survey with `cameras.daily_period` to allow for it.",
            subject=pattern.species,
        )


def _curve_warnings(curve: DecayCurve) -> Iterator[Notice]:
    intercept, slope = curve.coefficients
    oldest = curve.signs.age.max()
    if (left := 1 / (1 + np.exp(-intercept - slope * oldest))) > 0.25:
        yield Notice(
            "multiplier-uncertain",
            f"About {left:.0%} of the oldest marked signs, of {oldest:g} days, were still there, so the mean life "
            "rests on extending the curve beyond the data. Mark signs longer before the survey.",
        )
