"""Which strata, transects or sightings each multiplier applies to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from transecta.abundance.settings import Multiplier
from transecta.arrays import Bools, Floats
from transecta.columns import divides_transects
from transecta.detection.correction import Correction
from transecta.errors import InputError
from transecta.filters import matching
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import filled, unknown_value


@dataclass(frozen=True, eq=False, kw_only=True)
class Scope:
    """Where one multiplier applies."""

    multiplier: Multiplier
    strata: Bools
    """The strata whose whole density it scales; none if it has a `where`."""
    transects: Bools
    """The transects on which it applies to some or all sightings."""
    sightings: Bools
    """The sightings that it applies to."""
    whole_transects: bool
    """Whether it applies to everything on those transects, so that it can scale a count model's offsets."""

    @property
    def factor(self) -> float:
        """What density is multiplied by."""
        return float(self.multiplier.estimate**self.multiplier.power)

    @property
    def variance(self) -> Floats:
        """The variance of the factor's logarithm, as a matrix."""
        return np.full((1, 1), (self.multiplier.se / self.multiplier.estimate) ** 2)

    @property
    def df(self) -> float:
        """The degrees of freedom of that variance."""
        return self.multiplier.df or math.inf


def scopes(survey: Survey, multipliers: Sequence[Multiplier]) -> tuple[Scope, ...]:
    """Entries with one name may not overlap. Unless one of them has a `where`, they must cover every stratum."""
    found = tuple(_scope(survey, one, position) for position, one in enumerate(multipliers))
    for name in dict.fromkeys(one.name for one in multipliers):
        named = [one for one in found if one.multiplier.name == name]
        if any(one.multiplier.where for one in named):
            _check_overlap(name, named)
        else:
            _check_strata(survey, name, np.sum([one.strata for one in named], axis=0))
    return found


def check_where(survey: Survey, multipliers: Sequence[Multiplier]) -> None:
    """Refuse a `where` with a value that the whole survey, before any filter or truncation, does not have."""
    for position, one in enumerate(multipliers):
        for name, condition in (one.where or {}).items():
            field = f"multipliers.{position}.where.{name}"
            if divides_transects(survey, name):
                matching(survey.transect_column(name), condition, field, None, noun="transect")
            else:
                matching(survey.sighting_column(name), condition, field, survey.file)


def multiplied(correction: Correction, applied: Sequence[Scope]) -> Correction:
    """The correction with these multipliers in the weights of their sightings, and their errors beside its own."""
    for one in applied:
        correction = correction.times(np.where(one.sightings, one.factor, 1.0))
        gradient = (correction.weight * one.sightings)[:, None]
        correction = correction.with_block(gradient, one.variance, one.df, "multipliers")
    return correction


def scope_warnings(applied: Sequence[Scope]) -> Iterator[Notice]:
    """Where a multiplier changes nothing."""
    for name in dict.fromkeys(one.multiplier.name for one in applied if one.multiplier.where):
        if not any(one.sightings.any() for one in applied if one.multiplier.name == name):
            yield Notice(
                "multiplier-unused",
                f"No sighting that was counted meets the `where` of the multiplier '{name}'.",
                subject=name,
            )


def _scope(survey: Survey, multiplier: Multiplier, position: int) -> Scope:
    known, on = survey.strata.label.tolist(), survey.sightings.transect
    if unknown := set(multiplier.strata or ()).difference(known, survey.strata.left_out):
        raise unknown_value("stratum", min(unknown), known, f"multipliers.{position}.strata")
    strata = np.isin(known, multiplier.strata or known)
    transects, sightings = strata[survey.transects.stratum], np.ones(len(on), bool)
    for name, condition in (multiplier.where or {}).items():
        divides, field = divides_transects(survey, name), f"multipliers.{position}.where.{name}"
        values, file = (survey.transect_column(name), None) if divides else (survey.sighting_column(name), survey.file)
        filled(values, f"The value that decides whether '{multiplier.name}' applies", field, file)
        chosen = transects if divides else sightings
        chosen &= matching(values, condition, field, file, strict=False)
    return Scope(
        multiplier=multiplier,
        strata=strata & (not multiplier.where),
        transects=transects,
        sightings=sightings & transects[on],
        whole_transects=bool(sightings.all()),
    )


def _check_overlap(name: str, named: Sequence[Scope]) -> None:
    for first, second in combinations(named, 2):
        whole = first.whole_transects and second.whole_transects and (first.transects & second.transects).any()
        if (first.sightings & second.sightings).any() or (whole and len(first.sightings)):
            raise InputError(
                f"The multiplier '{name}' has two values for some transects or sightings.",
                "Make its entries' `where` exclude each other, or give them different names if both apply.",
                field="multipliers",
                code="settings-conflict",
            )


def _check_strata(survey: Survey, name: str, times: Floats) -> None:
    surveyed = np.bincount(survey.transects.stratum, minlength=len(survey.strata)) > 0
    if (wrong := np.flatnonzero((times > 1) | ((times == 0) & surveyed))).size:
        raise InputError(
            f"The multiplier '{name}' has {times[wrong[0]]} values for the stratum '{survey.strata.label[wrong[0]]}'.",
            "Give it exactly one for each stratum; an estimate of 1 changes nothing.",
            field="multipliers",
            code="setting-unsuited",
        )
