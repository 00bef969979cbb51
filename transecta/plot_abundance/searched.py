"""Plots that were searched whole, in the place of a detection function, so that a count model can be fitted to them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Floats, Ints
from transecta.citations import Methods
from transecta.counts import PLOT_AREA
from transecta.detection.correction import Correction
from transecta.detection.fitted_by_value import DetectionFits
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.plot_abundance import notes
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.plot_abundance.settings import Sightability
from transecta.progress import Progress, silent
from transecta.resampling import Resamples
from transecta.segments import Segments
from transecta.survey import Survey

COUNT_ROW = "count_row"
"""The measure of a sighting that holds its position in the survey from before any filter."""


def refuse_for_counts(**is_given: object) -> None:
    """Refuse the first of these inputs that was given, since it has no meaning for counts without distances."""
    for name in (name for name, given in is_given.items() if given):
        raise InputError(
            f"The survey holds counts without distances, and `{name}` cannot be used with them.",
            "Choose the animals with `filter` instead." if name == "target" else "Leave it out.",
            field=name,
            code="settings-conflict",
            fix=None if name == "target" else Fix(f"Leave out `{name}`", {name: None}),
        )


def refuse_for_distances(sightability: Sightability | None) -> None:
    """Refuse a model of sightability for a survey with distances."""
    if sightability is not None:
        message = "`sightability` corrects counts on plots, but this survey has distances."
        raise InputError(message, "Leave it out, and use `detection`.", field="sightability", code="settings-conflict")


def no_functions(survey: Survey, level: float) -> DetectionFits:
    """What a result on counts has in the place of its detection functions."""
    return DetectionFits(survey=survey, detection=Detection(), each={}, confidence_level=level)


@dataclass(frozen=True, eq=False)
class SearchedPlots:
    """A `MappableDetection`. Each plot's area is known, and each group counts once or is corrected."""

    analysis: PlotAnalysis
    survey: Survey
    """Some of the analysis's counts above 0, each with its `COUNT_ROW`, on plots that have areas."""

    @property
    def reported(self) -> DetectionFits:
        """No detection function."""
        return no_functions(self.survey, self.analysis.settings.confidence_level)

    @property
    def varies_by_sighting(self) -> bool:
        """Whether groups are corrected for sightability."""
        return self.analysis.sightability is not None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Those of the model of sightability."""
        model = self.analysis.sightability
        return tuple(notes.sightability_warnings(self.analysis.counts, model)) if model else ()

    @property
    def methods(self) -> Methods:
        """How the counts were corrected."""
        return notes.correction_methods(self.analysis.sightability)

    @cached_property
    def correction(self) -> Correction:
        """The small negative part of the corrections' covariance is left out, which errs on the side of caution."""
        transects, model = self.survey.transects, self.analysis.sightability
        area = transects.measures[PLOT_AREA] * transects.visits
        if model is None:
            return Correction(area=area, weight=np.ones(len(self._rows)), covariance=np.zeros((0, 0)))
        loadings = model.corrections.loadings[self._rows][:, model.corrections.signs > 0]
        weight = model.corrections.factor[self._rows]
        return Correction(area=area, weight=weight, weight_gradient=loadings, covariance=np.eye(loadings.shape[1]))

    def each_model(self) -> dict[str, Correction]:
        """There is no choice of detection functions."""
        return {"": self.correction}

    def on_segments(self, segments: Segments, progress: Progress = silent) -> Correction:
        """A piece of a strip has its share of the strip's area."""
        return replace(self.correction, area=self.correction.area[segments.transect] * segments.share)

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The coefficients of sightability are drawn from a normal distribution, and each factor keeps its mean.

        The plots that a resample drew are the seed of that draw.
        """
        whole, model = self.correction, self.analysis.sightability
        weight = whole.weight[resamples.sightings]
        if model is not None:
            sizes, directions = np.linalg.eigh(model.covariance)
            slopes = self._matrix[resamples.sightings] @ directions * np.sqrt(sizes.clip(0))
            normal = np.array([np.random.default_rng(row).standard_normal(len(sizes)) for row in resamples.transects])
            weight = 1 + (weight - 1) * np.exp(np.sum(slopes * (normal[resamples.replicate] - slopes / 2), axis=1))
        return Correction(area=whole.area[resamples.transects.ravel()], weight=weight), np.full(len(resamples), "")

    @cached_property
    def _rows(self) -> Ints:
        return self.survey.sightings.measures[COUNT_ROW].astype(int)

    @property
    def _matrix(self) -> Floats:
        assert self.analysis.sightability
        return self.analysis.sightability.corrections.terms[self._rows]
