"""Several detection functions, fitted apart, as one fitted detection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import block_diag

from transecta.arrays import Bools, Floats, Ints
from transecta.citations import Methods, paragraph
from transecta.detection.correction import Correction, dense
from transecta.detection.diagnostics import unused_observers
from transecta.detection.division import Part
from transecta.detection.fitted_by_value import DetectionFits, about_function, functions
from transecta.detection.interface import MappableDetection
from transecta.detection.settings import Detection
from transecta.estimates import satterthwaite
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.resampling import Resamples
from transecta.segments import Segments
from transecta.survey import Survey

_MOST_DENSE = 20_000_000
"""A gradient with more numbers than this is held as a sparse array."""
_MOST_WITH_RIVALS = 50
"""With more functions, the total is not estimated again by each rival of each function."""


@dataclass(frozen=True, eq=False)
class FittedPart:
    """One function, and the places of its sightings among those of all the functions."""

    part: Part
    fitted: MappableDetection
    sightings: Ints


@dataclass(frozen=True, eq=False)
class _Placed:
    """One function's correction, and which of all the areas and weights are its own."""

    correction: Correction
    areas: Bools
    weights: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class SeveralDetections:
    """Functions with their own truncation and covered area, whose errors are independent."""

    survey: Survey
    detection: Detection
    parts: Sequence[FittedPart]
    confidence_level: float

    @cached_property
    def reported(self) -> DetectionFits:
        """The function of each value."""
        each = {one.part.value: functions(one.fitted.reported)[""] for one in self.parts}
        level = self.confidence_level
        return DetectionFits(survey=self.survey, detection=self.detection, each=each, confidence_level=level)

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """Each function's own, and one where the strata mix the functions' transects."""
        found = [about_function(self.detection, one.part.value, own) for one in self.parts for own in self._own(one)]
        strata = [np.unique(self.survey.transects.stratum[one.part.transects]) for one in self.parts]
        if not self._share_transects and np.bincount(np.concatenate(strata)).max() > 1:
            found.append(
                Notice(
                    "platforms-share-stratum",
                    f"Transects with different values of '{self.detection.by}' lie in one stratum, and the "
                    "design-based estimate weights them by the area that they covered. That is sound only if each "
                    "value's transects represent the whole stratum. If they cover different parts of it, make those "
                    "parts strata, or rely on a density surface.",
                )
            )
        return tuple(found)

    @property
    def methods(self) -> Methods:
        """What was fitted to each value."""
        effort = "all of the effort" if self._share_transects else "its own transects"
        return paragraph(
            f"Each value of '{self.detection.by}' had its own detection function and {effort}; the functions' errors "
            "were taken as independent.",
            *(paragraph(f"For {one.part.name}:", one.fitted.methods) for one in self.parts),
        )

    @property
    def varies_by_sighting(self) -> bool:
        """Whether sightings on one transect can differ in their probability of detection."""
        return self._share_transects or any(one.fitted.varies_by_sighting for one in self.parts)

    @cached_property
    def correction(self) -> Correction:
        """The functions' corrections, joined."""
        return self._whole([one.fitted.correction for one in self.parts])

    def each_model(self) -> dict[str, Correction]:
        """By the chosen model of every function, and then by each rival with the other functions as chosen."""
        alone = [
            {f"{one.part.value}: {name}": found for name, found in one.fitted.each_model().items()}
            for one in self.parts
        ]
        chosen = [next(iter(own.values())) for own in alone]
        found = {"; ".join(next(iter(own)) for own in alone): self._whole(chosen)}
        for at, own in enumerate(alone if len(alone) <= _MOST_WITH_RIVALS else ()):
            for name, rival in list(own.items())[1:]:
                found[name] = self._whole([*chosen[:at], rival, *chosen[at + 1 :]])
        return found

    def sole_part(self, sightings: Ints) -> FittedPart | None:
        """The function of all these sightings, if they have only one and it has all the transects."""
        whole = (one for one in self.parts if one.part.transects.all() and len(sightings))
        return next((one for one in whole if np.isin(sightings, one.sightings).all()), None)

    @property
    def probabilities(self) -> Floats:
        """Each sighting's probability of detection between its own function's truncation distances."""
        found = np.empty(len(self.survey.sightings))
        for one in self.parts:
            found[one.sightings] = 1 / one.fitted.correction.weight
        return found

    def on_segments(self, segments: Segments, progress: Progress = silent) -> Correction:
        """Each function's offsets on its own segments, or 1/p on covered areas where they share the segments."""
        if self._share_transects:
            whole = self.correction
            area = whole.area[segments.transect] * segments.share
            return replace(whole, area=area, weight_gradient=dense(whole.weight_gradient))
        placed = []
        for one in self.parts:
            own = one.part.transects[segments.transect]
            mine = segments.select(np.flatnonzero(own))
            with one.part.naming_errors():
                found = one.fitted.on_segments(replace(mine, transect=one.part.position[mine.transect]), progress)
            placed.append(_Placed(_as_counts(found) if len(self.parts) > 1 else found, own, one.sightings))
        joined = _joined(placed, len(self.survey.sightings))
        return replace(joined, weight_gradient=dense(joined.weight_gradient))

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """Fit every function again in each resample. One whose sightings were not drawn is not needed."""
        placed, names, failed = [], [], np.zeros(len(resamples), bool)
        for one in self.parts:
            own = resamples.within(one.fitted.survey, one.part.position)
            found, models = one.fitted.refit(own, choose_model)
            rows = resamples.rows_of(own.slot, one.sightings[own.sightings])
            plain = Correction(area=found.area, weight=found.weight, g=found.g)
            areas = one.part.transects[resamples.transects.ravel()]
            placed.append(_Placed(replace(plain, area=found.area[areas]), areas, rows))
            failed[own.replicate[np.isnan(found.weight)]] = True
            names.append([f"{one.part.value}: {model}" if model else "" for model in models])
        listed = np.array(["; ".join(filter(None, row)) for row in zip(*names, strict=True)], str)
        return _joined(placed, len(resamples.sightings), resamples.slot), np.where(failed, "", listed)

    def _own(self, one: FittedPart) -> Sequence[Notice]:
        """A value with an entry in `each` does not take the outer `observers`, so its warning names that entry."""
        if one.part.value not in (self.detection.each or {}):
            return one.fitted.warnings
        own = unused_observers("`observers` in its entry of `detection.each`")
        return [own if warning.code == own.code else warning for warning in one.fitted.warnings]

    @property
    def _share_transects(self) -> bool:
        return len(self.parts) > 1 and bool(self.parts[0].part.transects.all())

    def _whole(self, corrections: Sequence[Correction]) -> Correction:
        pairs = zip(corrections, self.parts, strict=True)
        placed = [_Placed(found, one.part.transects, one.sightings) for found, one in pairs]
        return _joined(placed, len(self.survey.sightings), self.survey.sightings.transect)


def _as_counts(correction: Correction) -> Correction:
    """Weights and areas times the mean p, so that a count model gives all platforms' sightings a like variance."""
    mean = 1 / correction.weight.mean() if len(correction.weight) else 1.0
    names = ("area", "weight", "area_gradient", "weight_gradient")
    scaled = {name: values * mean for name in names if (values := getattr(correction, name)) is not None}
    return replace(correction, **scaled)


def _joined(placed: Sequence[_Placed], sightings: int, transect: Ints | None = None) -> Correction:
    """Where functions share a `transect`, its area is the largest of theirs, and the weights make up the rest."""
    area, (weight, g) = np.zeros(len(placed[0].areas)), np.ones((2, sightings))
    for one in placed:
        area[one.areas] = np.maximum(area[one.areas], one.correction.area)
    covariances = [
        np.zeros((0, 0)) if one.correction.covariance is None else one.correction.covariance for one in placed
    ]
    ends = np.cumsum([0, *map(len, covariances)])
    on_areas = any(one.correction.area_gradient is not None and one.correction.area_gradient.any() for one in placed)
    by_area, slopes = np.zeros((len(area) if on_areas else 0, ends[-1])), []
    for one, columns in zip(placed, map(slice, ends[:-1], ends[1:]), strict=True):
        found, rows, own = one.correction, one.weights, np.zeros(len(area))
        own[one.areas] = found.area
        widening = np.ones(len(rows)) if transect is None else area[transect[rows]] / own[transect[rows]]
        weight[rows], g[rows] = found.weight * widening, np.nan if found.g is None else found.g
        slope = np.zeros((len(rows), columns.stop - columns.start))
        slopes.append(slope if found.weight_gradient is None else found.weight_gradient * widening[:, None])
        if on_areas and found.area_gradient is not None:
            by_area[one.areas, columns] = found.area_gradient
    by_weight = _side_by_side(slopes, [one.weights for one in placed], sightings)
    blocks = tuple(block for one in placed for block in one.correction.independent_blocks)
    covariance = block_diag(*covariances)
    overall = by_weight.sum(axis=0) - weight.sum() / area.sum() * by_area.sum(axis=0)
    terms = np.split(overall * (covariance @ overall), np.cumsum([block.size for block in blocks]))[:-1]
    return Correction(
        area=area,
        weight=weight,
        g=g,
        weight_gradient=by_weight,
        area_gradient=by_area if by_area.any() else None,
        covariance=covariance,
        df=float(satterthwaite([term.sum() for term in terms], [float(block.df) for block in blocks])),
        blocks=blocks,
    )


def _side_by_side(slopes: Sequence[Floats], rows: Sequence[Ints], sightings: int) -> Any:
    """Each function's gradient in columns of its own, and in the rows of its sightings."""
    ends = np.cumsum([0, *(one.shape[1] for one in slopes)])
    if sightings * ends[-1] > _MOST_DENSE:
        stacked, places = sparse.block_diag(slopes, "coo"), np.concatenate(rows)
        return sparse.csr_array((stacked.data, (places[stacked.row], stacked.col)), shape=(sightings, ends[-1]))
    found = np.zeros((sightings, ends[-1]))
    for slope, own, start in zip(slopes, rows, ends[:-1], strict=True):
        found[own, start : start + slope.shape[1]] = slope
    return found
