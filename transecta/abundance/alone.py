"""Each value of `by` as if it were analysed alone, so that it gets every check that it would get then."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.abundance.design import design_estimates
from transecta.abundance.plan import Subset
from transecta.abundance.settings import Estimation
from transecta.abundance.size_bias import size_bias_warnings
from transecta.arrays import Bools
from transecta.columns import divides_transects
from transecta.detection.dispatch import fit_survey
from transecta.detection.interface import FittedDetection, MappableDetection
from transecta.detection.settings import Candidate, Detection
from transecta.detection.several import SeveralDetections
from transecta.detection.target import Target, TargetDetection
from transecta.errors import TransectaError
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import labels

_OF_THE_MODEL = frozenset({
    "few-sightings", "candidate-failed", "rival-model", "poor-fit", "fit-untested", "analytic-error-rough",
    "detection-unstable", "left-truncated", "camera-defaults", "overdispersed-distances", "strip-width-assumed",
    "truncation-far",
})  # fmt: skip
"""These speak of a fitted curve and not of the data, so they do not concern a value that shares another curve."""
_ENOUGH = 30
"""The sightings that a value needs before a curve of its own can say anything against a shared one."""
_NOTABLE, _CLEAR = math.log(1.2), 2.58


@dataclass(frozen=True, eq=False, kw_only=True)
class Alone:
    """One value of `by`, with the survey and the fit that a filter on that value would give."""

    subset: Subset
    survey: Survey
    value: str | None
    """Its value of `detection.by`, if that is one of the columns."""
    fitted: MappableDetection | None
    """None if it has too few sightings for a detection function."""
    shares: bool
    """Whether its results rest on a detection function that other values have too."""

    def warnings(self, whole: FittedDetection, estimation: Estimation) -> Iterator[Notice]:
        """Those of its detection function and of its estimate."""
        if (fitted := self.fitted) is None:
            return
        estimation = replace(estimation, by=())
        try:
            yield from design_estimates(fitted.survey, fitted.correction, estimation).warnings
        except TransectaError:
            return
        if self.shares and len(fitted.reported.survey.sightings) >= _ENOUGH:
            yield from (one for one in fitted.warnings if one.code not in _OF_THE_MODEL)
            yield from size_bias_warnings(fitted.reported, estimation)
            yield from self._differs(fitted, whole)

    def about(self, warnings: Iterable[Notice], said: Iterable[Notice]) -> list[Notice]:
        """Its warnings as those of the whole, without what was `said` of the whole. Their fixes suit a run alone."""
        name = " and ".join(f"{column} '{value}'" for column, value in self.subset.levels.items())
        context, known = f"For {name}{', analysed alone' if self.shares else ''}: ", set(said)
        return [one.about(context, self.subset.label, fix=None) for one in dict.fromkeys(warnings) if one not in known]

    def _differs(self, own: FittedDetection, whole: FittedDetection) -> Iterator[Notice]:
        """Compare the ground that one sighting stands for under the two functions."""
        subset, mine, shared = self.subset, own.correction, whole.correction
        rows = subset.sightings & subset.transects[whole.survey.sightings.transect]
        if mine.weight_gradient is None or mine.covariance is None or not rows.any() or not len(mine.weight):
            return
        ratio = mine.weight.sum() / mine.area.sum() / (shared.weight[rows].sum() / shared.area[subset.transects].sum())
        slope = np.asarray(mine.weight_gradient.sum(axis=0)) / mine.weight.sum()
        if abs(math.log(ratio)) > max(_NOTABLE, _CLEAR * math.sqrt(max(slope @ mine.covariance @ slope, 0.0))):
            yield Notice(
                "detection-differs",
                f"A detection function of its own gives {ratio:.2g} times the density that the shared one gives, so "
                "the shared one does not suit it. Make the column a covariate of detection, or name it in "
                "`detection.by`.",
            )


def each_alone(
    survey: Survey, whole: FittedDetection, detection: Detection, subsets: Sequence[Subset]
) -> Iterator[Alone]:
    """`survey` is as it was before truncation, and `whole` was fitted to it with the settings `detection`."""
    target, several = (whole.target, whole.fitted) if isinstance(whole, TargetDetection) else (Target(), whole)
    parts = {one.part.value: one for one in several.parts} if isinstance(several, SeveralDetections) else {}
    columns = {name: _Column(survey, name) for name in (subsets[0].levels if subsets else ())}
    for subset in subsets:
        value = next((value for name, value in subset.levels.items() if _same(name, detection.by)), None)
        if len(columns) == 1 and (part := parts.get(value or "")):
            fitted = replace(target, unidentified=None).of(part.fitted)
            yield Alone(subset=subset, survey=part.part.survey, value=value, fitted=fitted, shares=False)
            continue
        own, settings = _narrowed(survey, columns, subset), detection if value is None else detection.of(value)
        settings = without_covariates(settings, list(columns))
        try:
            found = replace(target, unidentified=None).of(fit_survey(own, settings))
        except TransectaError:
            found = None
        yield Alone(subset=subset, survey=own, value=value, fitted=found, shares=True)


class _Column:
    """A column of `by`, coded once for all of its values."""

    def __init__(self, survey: Survey, name: str) -> None:
        self.of_effort = divides_transects(survey, name)
        self.codes, values = pd.factorize(
            survey.transect_column(name) if self.of_effort else survey.sighting_column(name)
        )
        self.values = labels(pd.Series(values)).tolist()

    def rows(self, value: str) -> Bools:
        return np.asarray(self.codes == (self.values.index(value) if value in self.values else -2))


def _narrowed(survey: Survey, columns: Mapping[str, _Column], subset: Subset) -> Survey:
    seen = np.ones(len(survey.sightings), bool)
    for name, value in subset.levels.items():
        if not columns[name].of_effort:
            seen &= columns[name].rows(value)
    survey = survey.with_sightings(seen)
    return survey if subset.transects.all() else survey.with_effort(subset.transects)


def without_covariates(detection: Detection, columns: Sequence[str]) -> Detection:
    """The settings without the covariates that read these columns, since a value of `by` has no variation in them."""

    def plain(model: Candidate) -> Candidate:
        varying = (one for one in model.covariates if not any(_mentions(one, name) for name in columns))
        return replace(model, covariates=tuple(varying))

    return replace(detection, candidates=tuple(dict.fromkeys(map(plain, detection.candidates or ()))) or None)


def _mentions(covariate: str, column: str) -> bool:
    return Detection(candidates=(Candidate(covariates=(covariate,)),)).reads(column)


def _same(column: str, other: str | None) -> bool:
    return column.casefold() == (other or "").casefold()
