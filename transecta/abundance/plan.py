"""The analyst's settings checked against a survey and turned into arrays. Nothing here needs a fit."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta.abundance.multipliers import Scope, multiplied, scopes
from transecta.abundance.own_multipliers import with_own_multipliers
from transecta.abundance.settings import EncounterVariance, Estimation
from transecta.arrays import Bools, Floats, Ints
from transecta.auxiliary import FIELD_OF_VIEW, SAMPLED_FRACTION
from transecta.columns import divides_transects
from transecta.detection.correction import Correction
from transecta.errors import InputError
from transecta.notices import Fix
from transecta.survey import Survey
from transecta.tables import filled, labels, numbers

MAX_SUBSETS = 500
_MAX_RESULTS = 20_000


@dataclass(frozen=True, eq=False)
class Subset:
    """The whole survey, or one combination of the values of the `by` columns."""

    levels: dict[str, str]
    transects: Bools
    sightings: Bools

    @property
    def label(self) -> str:
        """Its values, joined."""
        return " / ".join(self.levels.values())


@dataclass(frozen=True, eq=False, kw_only=True)
class EstimationPlan:
    """What is to be estimated from a survey whose sightings are all kept."""

    survey: Survey
    estimation: Estimation
    order: Ints
    """The transects as they lie on the ground."""
    fraction: Floats
    """The share of each transect's strip or circle that was searched."""
    scopes: tuple[Scope, ...]
    """Where each multiplier applies."""
    subsets: tuple[Subset, ...]
    """The whole survey comes first."""

    @classmethod
    def of(cls, survey: Survey, estimation: Estimation) -> Self:
        """Raises an `InputError` where the settings do not suit the survey."""
        survey.require_effort()
        estimation = with_own_multipliers(survey, estimation)
        _check_sizes(survey, estimation)
        _check_strata(survey, estimation)
        whole = Subset({}, np.ones(len(survey.transects), bool), np.ones(len(survey.sightings), bool))
        return cls(
            survey=survey,
            estimation=estimation,
            order=_order(survey, estimation.transect_order),
            fraction=searched_fraction(survey, estimation.sampled_fraction),
            scopes=scopes(survey, estimation.multipliers),
            subsets=(whole, *(_subsets(survey, estimation.by, whole) if estimation.by else ())),
        )

    @property
    def estimator(self) -> EncounterVariance:
        """The estimator of the variance between transects."""
        return self.estimation.encounter_variance or ("P2" if self.survey.transect_type == "point" else "R2")

    @property
    def effort(self) -> Floats:
        """The effort of each transect, in the survey's unit."""
        per_unit = 1.0 if self.survey.transect_type != "line" else self.survey.units.effort_metres
        return self.survey.transects.effort / per_unit

    @cached_property
    def applies(self) -> Bools:
        """Whether each multiplier (a row) scales the whole density of each stratum (a column)."""
        return np.array([one.strata for one in self.scopes], bool).reshape(-1, len(self.survey.strata))

    def multiplied(self, correction: Correction) -> Correction:
        """The correction with the multipliers that have a `where`. The others are in `factors`."""
        return multiplied(correction, [one for one in self.scopes if one.multiplier.where])

    @cached_property
    def factors(self) -> Floats:
        """For each stratum, the product of the multipliers that scale its whole density."""
        values = np.array([one.estimate**one.power for one in self.estimation.multipliers])
        return np.where(self.applies, values[:, None], 1.0).prod(axis=0)

    @cached_property
    def twins(self) -> Ints | None:
        """Where the strata are classes counted on the same transects: for each transect, which of those it is."""
        transects = self.survey.transects
        if self.estimation.stratification != "classes":
            return None
        first = transects.first_rows
        same = np.unique(transects.label[first].astype(str), return_inverse=True)[1]
        effort = np.bincount(transects.unit, transects.effort * self.fraction)
        complete = (np.bincount(same) == len(np.unique(transects.stratum))).all()
        alike = np.allclose(effort, (np.bincount(same, effort) / np.bincount(same))[same])
        return same[transects.unit] if complete and alike else None

    def weights(self, effort: Floats) -> Floats:
        """Each stratum's weight in the overall density, from the effort by replicate and stratum."""
        kind, area, surveyed = self.estimation.stratification, self.survey.strata.area, effort > 0
        if kind == "classes":
            return surveyed.astype(float)
        by_area = kind == "places" and np.isfinite(area[surveyed.any(axis=0)]).all()
        weights = np.where(surveyed, area, 0.0) if by_area else effort
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    def total_area(self, surveyed: Bools) -> float:
        """The square metres that the overall density applies to; NaN where unknown."""
        area = self.survey.strata.area[surveyed]
        return float(area.sum() if self.estimation.stratification == "places" else area.mean())


def _order(survey: Survey, name: str | None) -> Ints:
    if name is None:
        return np.arange(len(survey.transects))
    values = filled(survey.transect_column(name), "A transect's place in the order", "transect_order")
    numeric = pd.to_numeric(values, errors="coerce")
    if numeric.notna().all():
        return np.argsort(numeric.to_numpy(float), kind="stable")
    # Padding the numbers within text puts "Line 2" before "Line 10".
    text = labels(values).str.replace(r"\d+", lambda digits: digits[0].zfill(20), regex=True)
    return np.argsort(text.to_numpy(str), kind="stable")


def searched_fraction(survey: Survey, given: float | str) -> Floats:
    """The share of each transect's strip or circle that was searched."""
    remedy, field = "Give a share above 0 and up to 1; for a camera, its angle over 360.", "sampled_fraction"
    if (angle := survey.transects.measures.get(FIELD_OF_VIEW)) is not None:
        if given != 1:
            raise InputError(
                "The cameras' field of view is allowed for already.",
                "Leave this out.",
                field=field,
                code="setting-unsuited",
            )
        return angle / 360
    if given == 1 and (stated := survey.transects.measures.get(SAMPLED_FRACTION)) is not None:
        return np.nan_to_num(stated, nan=1.0)  # Of several uploads, some may state none.
    if not isinstance(given, str):
        if not 0 < given <= 1:
            raise InputError(f"{given:g} is not a fraction.", remedy, field=field, code="setting-invalid")
        return np.full(len(survey.transects), float(given))
    values = filled(survey.transect_column(given), "A transect's sampled fraction", field)
    fraction = numbers(values)
    if (bad := (fraction <= 0) | (fraction > 1)).any():
        row = values.index[bad.argmax()]
        raise InputError(
            f"{fraction[bad][0]:g} is not a fraction.",
            remedy,
            row=row,
            column=given,
            field=field,
            code="value-impossible",
        )
    return fraction


def _subsets(survey: Survey, names: tuple[str, ...], whole: Subset) -> list[Subset]:
    subsets = [whole]
    for name in names:
        divides = divides_transects(survey, name)
        values = survey.transect_column(name) if divides else survey.sighting_column(name)
        filled(values, "The value to give results by", "by", None if divides else survey.file)
        codes, levels = pd.factorize(values, sort=True)
        if (count := len(subsets) * len(levels)) > MAX_SUBSETS or count * len(survey.strata) > _MAX_RESULTS:
            raise InputError(
                f"That makes {count:,} sets of results, each for {len(survey.strata):,} strata; the limits are "
                f"{MAX_SUBSETS} sets and {_MAX_RESULTS:,} results.",
                "Use columns with fewer values.",
                field="by",
                code="past-limit",
            )
        of_sighting = codes[survey.sightings.transect] if divides else codes
        subsets = [
            Subset(
                subset.levels | {name: level},
                subset.transects & (codes == code) if divides else subset.transects,
                subset.sightings & (of_sighting == code),
            )
            for subset in subsets
            for code, level in enumerate(labels(pd.Series(levels)))
        ]
    subsets = [subset for subset in subsets if subset.transects.any()]
    check_subset_sizes(survey.sightings.size, subsets, survey.file)
    if len({subset.label for subset in subsets}) < len(subsets):
        raise InputError(
            "Two sets of results would have one name.",
            "Remove ' / ' from the values.",
            field="by",
            code="label-repeated",
        )
    return subsets


def check_subset_sizes(size: Floats, subsets: Iterable[Subset], file: str | None) -> None:
    """Refuse a subset that has groups, none of which has a size."""
    for subset in subsets if (missing := np.isnan(size)).any() else ():
        if subset.sightings.any() and missing[subset.sightings].all():
            message = f"No group of '{subset.label}' has a size."
            remedy = "Fill some in, or leave those sightings out with a `filter`."
            raise InputError(message, remedy, file=file, field="by", code="value-missing")


def _surveyed(survey: Survey) -> Bools:
    return np.bincount(survey.transects.stratum, minlength=len(survey.strata)) > 0


def _check_sizes(survey: Survey, estimation: Estimation) -> None:
    size, rows = survey.sightings.size, survey.sightings.attributes.index
    missing, method = np.isnan(size), estimation.group_size
    if missing.any() and (method == "observed" or missing.all()):
        bad, message = missing, f"The group size is missing in {missing.sum()} of the sightings, first here."
        remedy = "Fill it in, or set `group_size` to 'mean' or 'regression' to use the sizes that are known."
        fix = None if missing.all() else Fix("Use the mean of the known sizes", {"group_size": "mean"})
    elif method == "regression" and (size <= 0).any():
        bad, message, remedy = size <= 0, "A group of size 0 has no logarithm.", "Correct it, or use the mean size."
        fix = Fix("Use the mean size", {"group_size": "mean"})
    else:
        return
    row, column = rows[bad.argmax()] if len(rows) else None, survey.columns.get("size")
    raise InputError(message, remedy, file=survey.file, row=row, column=column, code="group-size-unusable", fix=fix)


def _check_strata(survey: Survey, estimation: Estimation) -> None:
    kind, surveyed = estimation.stratification, _surveyed(survey)
    area, label = survey.strata.area[surveyed] / survey.units.area_square_metres, survey.strata.label[surveyed]
    if kind != "places" and (differs := ~np.isclose(area, area[0], rtol=1e-3, atol=0, equal_nan=True)).any():
        raise InputError(
            f"Strata that are {kind} share one area, but '{label[0]}' has {area[0]:g} and "
            f"'{label[differs][0]}' has {area[differs][0]:g}.",
            "Give them the same area, or use `by` for years or species within strata that are places.",
            field="stratification",
            code="setting-unsuited",
        )
    if kind == "replicates" and len(area) < 2:
        raise InputError(
            "A variance between replicates needs two or more.",
            "Use 'repeats'.",
            field="stratification",
            code="too-few-data",
        )
