"""Counting some of the sightings that informed detection, with their share of those that were not identified."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Floats, Ints
from transecta.citations import Methods, paragraph
from transecta.columns import divides_transects, holds_distances
from transecta.detection.correction import Correction, dense
from transecta.detection.fitted_by_value import Reported
from transecta.detection.interface import FittedDetection, MappableDetection
from transecta.detection.several import FittedPart, SeveralDetections
from transecta.detection.unidentified import Sharing, Unidentified
from transecta.errors import InputError
from transecta.filters import Condition, matching
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.resampling import Resamples
from transecta.segments import Segments
from transecta.survey import SHARE, Survey


@dataclass(frozen=True, kw_only=True)
class Target:
    """What is counted. By default it is every sighting, as it was recorded."""

    conditions: Mapping[str, Condition] | None = None
    unidentified: Unidentified | None = None

    def check(self, survey: Survey) -> None:
        """Refuse columns and values that the survey, before truncation, does not have."""
        for name, condition in (self.conditions or {}).items():
            if divides_transects(survey, name) or holds_distances(survey, name):
                raise InputError(
                    f"`target` chooses sightings and keeps all of the effort, but '{name}' describes the transects or "
                    "the distances, so the density would be too low.",
                    "Choose effort with `filter`, and distances with `detection.truncation`.",
                    field=f"target.{name}",
                    code="column-unsuited",
                )
            matching(survey.sighting_column(name), condition, f"target.{name}", survey.file)
        if self.unidentified:
            species = self.unidentified.species(survey)
            for name in self.unidentified.classes:
                matching(species, name, "unidentified.classes", survey.file)

    def counted(self, kept: Survey) -> tuple[Survey, Ints, Sharing | None]:
        """The survey with the sightings to count, and their places among the kept ones or the rows of the sharing."""
        sharing = Sharing.plan(kept, self.unidentified) if self.unidentified else None
        survey = sharing.survey if sharing else kept
        chosen = np.ones(len(survey.sightings), bool)
        for name, condition in (self.conditions or {}).items():
            chosen &= matching(survey.sighting_column(name), condition, f"target.{name}", survey.file, strict=False)
        return survey.with_sightings(chosen), np.flatnonzero(chosen), sharing

    def of(self, fitted: MappableDetection) -> MappableDetection:
        """The fitted detection for the sightings that are counted."""
        return TargetDetection.of(fitted, self) if self.conditions or self.unidentified else fitted


@dataclass(frozen=True, eq=False, kw_only=True)
class TargetDetection:
    """A detection that was fitted to more sightings than are counted."""

    fitted: MappableDetection
    target: Target
    counted: Survey
    source: Ints
    """For each sighting that is counted, its position among those of `fitted`."""
    sharing: Sharing | None
    proportion: Ints
    """For each, the proportion of `sharing` that it counts with, or −1."""

    @classmethod
    def of(cls, fitted: MappableDetection, target: Target) -> Self:
        """Choose the sightings."""
        counted, rows, sharing = target.counted(fitted.survey)
        source, proportion = (sharing.source[rows], sharing.proportion[rows]) if sharing else (rows, rows * 0 - 1)
        return cls(fitted=fitted, target=target, counted=counted, source=source, sharing=sharing, proportion=proportion)

    @cached_property
    def survey(self) -> Survey:
        """The sightings that are counted. An unidentified one has a row for each species, with its share."""
        if self.sharing is None:
            return self.counted
        measures = {**self.counted.sightings.measures, SHARE: self._shares(self.fitted.correction.weight)}
        return replace(self.counted, sightings=replace(self.counted.sightings, measures=measures))

    @property
    def reported(self) -> Reported:
        """The detection function, of all the sightings that informed it."""
        return self.fitted.reported

    @property
    def varies_by_sighting(self) -> bool:
        """Whether sightings on one transect can differ in their probability of detection."""
        return (self._sole_part or self).fitted.varies_by_sighting

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """Those of the detection function, the target and the sharing."""
        return (*self.fitted.warnings, *self._own_warnings())

    @property
    def methods(self) -> Methods:
        """What was fitted, shared and counted."""
        parts, unidentified = list[str](), self.target.unidentified
        if unidentified:
            classes = "; ".join(f"'{name}' among {', '.join(some)}" for name, some in unidentified.classes.items())
            where = f"in each {unidentified.within}" if unidentified.within else "over the whole survey"
            parts.append(
                f"Unidentified sightings were shared ({classes}) in proportion to the identified animals, corrected "
                f"for detection, {where}; the errors include that of the proportions."
            )
        if self.target.conditions:
            parts.append(
                f"Of the {len(self.fitted.survey.sightings)} sightings that informed detection, "
                f"{len(np.unique(self.source))} were counted, chosen by {' and '.join(self.target.conditions)}."
            )
        return paragraph(self.fitted.methods, *parts)

    @cached_property
    def correction(self) -> Correction:
        """The weights of the sightings that are counted."""
        return self._counted(self.fitted.correction, self.fitted.correction)

    def each_model(self) -> dict[str, Correction]:
        """The same by each candidate alone."""
        return {name: self._counted(found, found) for name, found in self.fitted.each_model().items()}

    def on_segments(self, segments: Segments, progress: Progress = silent) -> Correction:
        """The offsets are those of all the sightings, or of the one function that the counted ones have."""
        if part := self._sole_part:
            with part.part.naming_errors():
                found = part.fitted.on_segments(segments, progress)
            return found.of_sightings(np.searchsorted(part.sightings, self.source))
        return self._counted(self.fitted.on_segments(segments, progress), self.fitted.correction)

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """Detection and the proportions are estimated again from all the sightings on the transects drawn."""
        every = resamples.within(self.fitted.survey)
        found, names = self.fitted.refit(every, choose_model)
        rows = every.rows_of(resamples.slot, self.source[resamples.sightings])
        weight = found.weight[rows]
        if self.sharing:
            animals = np.zeros((len(every), len(self.sharing.size)))
            np.add.at(animals, (every.replicate, every.sightings), self.sharing.size[every.sightings] * found.weight)
            drawn = self.sharing.proportions(animals)
            # A resample without an identified sighting in some stratum keeps the survey's proportions there.
            drawn = np.where(np.isnan(drawn), self._proportions(self.fitted.correction.weight), drawn)
            weight *= np.c_[drawn, np.ones(len(every))][resamples.replicate, self.proportion[resamples.sightings]]
        return Correction(area=found.area, weight=weight, g=None if found.g is None else found.g[rows]), names

    @cached_property
    def _sole_part(self) -> FittedPart | None:
        fitted = self.fitted
        return fitted.sole_part(self.source) if isinstance(fitted, SeveralDetections) and not self.sharing else None

    def _proportions(self, weight: Floats) -> Floats:
        return self.sharing.proportions(self.sharing.size * weight) if self.sharing else np.zeros(0)

    def _shares(self, weight: Floats) -> Floats:
        return np.asarray(np.append(self._proportions(weight), 1.0)[self.proportion])

    def _counted(self, found: Correction, whole: Correction) -> Correction:
        """`found` for the sightings that are counted, with the proportions that follow from `whole`."""
        chosen = found.of_sightings(self.source)
        if self.sharing is None or not self.sharing.of.size:
            return chosen
        by_proportion = chosen.weight[:, None] * (self.proportion[:, None] == np.arange(self.sharing.of.shape[1]))
        shared = chosen.times(self._shares(whole.weight))
        if whole.weight_gradient is not None:
            indirect = by_proportion @ (self.sharing.influence(whole.weight).T @ whole.weight_gradient)
            direct = 0.0 if shared.weight_gradient is None else dense(shared.weight_gradient)
            shared = replace(shared, weight_gradient=direct + indirect)
        return shared.with_block(by_proportion, *self.sharing.covariance(whole.weight), "identification")

    def _own_warnings(self) -> Iterator[Notice]:
        survey, weight = self.fitted.survey, self.fitted.correction.weight
        for name in self.target.conditions or ():
            if blank := int(survey.sighting_column(name).isna().sum()):
                yield Notice(
                    "target-incomplete",
                    f"{blank} sightings have no value of '{name}', so `target` does not count them. If some of "
                    "them belong with those that it counts, the density is too low.",
                )
        if self.sharing is None:
            return
        yield from self.sharing.warnings
        differ = np.abs(self.sharing.proportions(weight) - self._proportions(weight)) > 0.1
        if differ.any() and (survey.sightings.size != 1).any():
            yield Notice(
                "unidentified-shared",
                "The species differ in the size of their groups. Unidentified sightings were shared by the "
                "species' individuals, so rely on the estimates of individuals rather than those of groups.",
            )


def detection_probabilities(fitted: FittedDetection) -> Floats:
    """The probability of detection of each sighting that is counted, between its own truncation distances."""
    if isinstance(fitted, TargetDetection):
        return detection_probabilities(fitted.fitted)[fitted.source]
    return fitted.probabilities if isinstance(fitted, SeveralDetections) else 1 / fitted.correction.weight
