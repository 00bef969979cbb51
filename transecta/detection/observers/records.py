"""From a survey of two observers to the groups that the models are fitted to."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Ints
from transecta.columns import holds_distances
from transecta.detection.covariates import refuse_who_saw
from transecta.detection.observers import histories
from transecta.detection.observers.candidates import NO_KEY, curve_of, observer_candidates
from transecta.detection.observers.recapture import RecaptureData, Sighted
from transecta.detection.settings import Candidate, Detection
from transecta.detection.truncation import survey_window, within_bands
from transecta.errors import AnalysisError, InputError
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import labels, match_column

_FIELD = "detection.observers"


@dataclass(frozen=True, eq=False, kw_only=True)
class ObserverRecords:
    """A survey's groups and candidates, checked against each other."""

    counted: Bools
    """Which of the given survey's sightings count, at whatever distance."""
    groups: Survey
    """The survey with every group within the truncation distances, counted or not."""
    sighted: Sighted
    candidates: tuple[Candidate, ...]
    recaptures: dict[tuple[str, ...], RecaptureData]
    curves: Detection
    """The settings that fit each distinct detection function to the counted sightings."""

    @classmethod
    def of(cls, survey: Survey, detection: Detection) -> Self:
        """Raises an `InputError` where the survey or the terms do not suit `detection.observers`."""
        if detection.observers is None:
            raise InputError(
                "`observers` is not set.",
                "Use 'independent', 'trial' or 'removal'.",
                field=_FIELD,
                code="setting-missing",
            )
        if survey.sightings.seen is None or survey.observers is None:
            raise InputError(
                f"The survey '{survey.name}' does not say which of two observers saw each group.",
                "Upload it with `columns.observer` and `columns.detected`, or `columns.detected_1` and `detected_2`.",
                field=_FIELD,
                code="setting-unsuited",
            )
        candidates = observer_candidates(detection)
        # Both assumptions are always fitted, to say how much they differ.
        curves = [*map(curve_of, candidates), NO_KEY]
        if all(one.independence == "full" for one in candidates):
            curves += [Candidate(), Candidate(key="hazard-rate")]
        plain = replace(detection, observers=None, candidates=tuple(dict.fromkeys(curves)), model_uncertainty="ignore")
        counted = histories.counted(detection.observers, survey.sightings.seen == 1)
        window = survey_window(survey.with_sightings(counted), plain)
        groups = within_bands(survey, window)
        groups = groups.with_sightings(window.contains(groups.sightings.distance))
        _refuse_lone_observer(groups, detection)
        roles = ("distance", "observer")
        sighted = Sighted(
            observers=detection.observers,
            distance=window.binned(groups.sightings.distance),
            seen=np.asarray(groups.sightings.seen) == 1,
            columns=lambda name: _paired(groups, name),
            metres=survey.units.distance_metres,
            labels=survey.observers,
            aliases={survey.columns[role].strip().casefold(): role for role in roles if role in survey.columns},
            file=survey.file,
        )
        terms = dict.fromkeys(one.recapture or () for one in candidates)
        recaptures = {one: RecaptureData.of(sighted, one) for one in terms}
        return cls(
            counted=counted, groups=groups, sighted=sighted, candidates=candidates, recaptures=recaptures, curves=plain
        )

    @property
    def rows(self) -> Ints:
        """The counted sightings' positions among `groups`."""
        return np.flatnonzero(histories.counted(self.sighted.observers, self.sighted.seen))

    @property
    def warnings(self) -> list[Notice]:
        """A trial or removal needs no second row for the first's sightings, but to have only some is doubtful."""
        seen = np.asarray(self.groups.sightings.seen)
        lone = np.isnan(seen[seen[:, 0] == 1, 1])
        if not (lone.any() and (seen[:, 1] == 0).any()):
            return []
        return [
            Notice(
                "observer-maybe-absent",
                f"For {lone.sum():,} groups nothing says whether observer '{self.sighted.labels[1]}' was searching, "
                "and they were corrected like the rest. If one observer worked alone there, as on another platform, "
                "fit those transects apart with `detection.by` and `detection.each`.",
            )
        ]

    def require_information(self) -> None:
        """Fail where who saw what cannot say how much was missed."""
        (first, second), observers = self.sighted.seen.T, self.sighted.observers
        both, added, name = int(np.sum(first & second)), int(np.sum(second & ~first)), self.sighted.labels
        otherwise = "To take detection on the transect as certain, leave `observers` out."
        if not len(first):
            return
        if observers == "removal" and added >= first.sum():
            raise AnalysisError(
                f"Observer '{name[1]}' found {added} groups that observer '{name[0]}' had missed, and '{name[0]}' saw "
                f"only {first.sum()}. A removal survey can tell how many both missed only if the first finds more than "
                "the second adds. Check which observer is the first (`first_observer` of the upload).",
                code="setting-unsuited",
            )
        if observers != "removal" and not both:
            raise AnalysisError(
                f"There are no duplicates: none of the {len(first)} groups was seen by both observers, so the share "
                f"that both missed cannot be estimated. Check that a group has one object label in both its rows. "
                f"{otherwise}",
                code="not-estimable",
            )
        if not added and (observers != "independent" or both == len(first)):
            raise AnalysisError(
                f"There are only duplicates: observer '{name[1]}' saw no group that observer '{name[0]}' missed, so "
                f"nothing shows how many are missed. Check that the misses were recorded. {otherwise}",
                code="not-estimable",
            )


def _paired(groups: Survey, name: str) -> tuple[pd.Series, pd.Series]:
    """A column as it stands in each observer's row."""
    first, second = groups.sightings.first_attributes, groups.sightings.second_attributes
    if first is not None and second is not None and (header := match_column(first.columns, name)):
        return first[header], second[header]
    values = groups.sighting_column(name)
    if holds_distances(groups, name):
        raise InputError(
            f"'{name}' says how far away a group was, so it cannot be a recapture term beside the distance itself.",
            "Use the term `distance`.",
            field="detection.candidates",
            code="column-unsuited",
        )
    refuse_who_saw(groups, name)
    files = (groups.columns, groups.transect_columns)
    is_label = any(values.name == roles.get(role) for roles in files for role in ("stratum", "transect"))
    values = labels(values) if is_label else values
    return values, values


def _refuse_lone_observer(groups: Survey, detection: Detection) -> None:
    """A file that records misses, but has one row for some groups, had one observer there: on an aircraft, say."""
    unknown = np.isnan(np.asarray(groups.sightings.seen))
    lone = {"independent": unknown.any(axis=1), "trial": unknown[:, 0], "removal": unknown[:, 0]}[
        str(detection.observers)
    ]
    if lone.any():
        raise InputError(
            f"For {lone.sum():,} groups, first here, nothing says whether the other observer missed them or was not "
            "searching.",
            "If they were missed, record that. If one observer worked alone, set `detection.by` to the column that "
            "tells those transects apart, and set `observers` only in the others' entries of `detection.each`.",
            file=groups.file,
            row=groups.sightings.attributes.index[lone.argmax()],
            field=_FIELD,
            code="value-missing",
        )
