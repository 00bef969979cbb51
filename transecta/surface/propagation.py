"""The error of the detection function as one more block of the count model (Bravington, Miller and Hedley 2021).

The detection parameters are θ̂ + R·δ, where R·R' is their covariance and δ is standard normal. Each segment's log
offset then gains (∂log area/∂θ)·R·δ, so the counts inform δ, and cov(β) includes what is left of its error.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from transecta.arrays import Floats
from transecta.gam import GlmFit, Regression
from transecta.notices import Notice
from transecta.surface.counts import SegmentCounts, SharedError

_LARGE_SHIFT = 2.0


@dataclass(frozen=True, kw_only=True)
class PropagationSummary:
    """How far the counts moved the detection probabilities. A ratio is the new probability over the old."""

    mean_ratio: float
    """Over all the segments, weighted by their effective areas."""
    least_ratio: float
    """The smallest on any segment."""
    greatest_ratio: float
    """The largest on any segment."""
    largest_shift: float
    """The greatest change on any segment, in standard errors of the detection function. Beyond 2, the counts and the
    distances disagree."""


def obstacle(counts: SegmentCounts) -> Literal["corrected", "known"] | None:
    """Why the error of detection cannot be propagated, if it cannot."""
    error = _detection_error(counts)
    return "corrected" if counts.corrected else None if _root(error).size and error.offset_gradient.any() else "known"


def with_detection_error(data: Regression, counts: SegmentCounts) -> Regression:
    """The model with the block δ as its last columns, or as it is where the error cannot be propagated."""
    error = _detection_error(counts)
    return data if obstacle(counts) else data.with_error("detection", error.offset_gradient @ _root(error))


def propagated_slope(covariance: Floats, width: int, error: SharedError) -> Floats:
    """A matrix A for which A·cov(θ̂)·A' is the part of cov(β) that knowing δ would remove.

    `covariance` is that of β, which has `width` elements, and δ together.
    """
    whitened = np.linalg.solve(np.linalg.cholesky(covariance[width:, width:]), covariance[width:, :width]).T
    return np.asarray(whitened @ np.linalg.pinv(_root(error), rcond=0))


def detection_ratios(fit: GlmFit, width: int) -> Floats:
    """For each segment, what the fit multiplies its detection probability by. It is 1 without propagation."""
    return np.exp(fit.data.matrix[:, width:] @ fit.coefficients[width:])


def summarise_propagation(fit: GlmFit, width: int) -> PropagationSummary | None:
    """None where the model has no columns beyond the formula's `width`."""
    if len(fit.coefficients) == width:
        return None
    ratios, errors = detection_ratios(fit, width), np.linalg.norm(fit.data.matrix[:, width:], axis=1)
    return PropagationSummary(
        mean_ratio=float(np.average(ratios, weights=np.exp(fit.data.offset))),
        least_ratio=float(ratios.min()),
        greatest_ratio=float(ratios.max()),
        largest_shift=float(np.max(np.abs(np.log(ratios)) / np.maximum(errors, 1e-12))),
    )


def propagation_warnings(counts: SegmentCounts, found: PropagationSummary | None) -> Iterator[Notice]:
    """For a request that asked for propagation."""
    if obstacle(counts) == "corrected":
        yield Notice(
            "detection-not-propagated",
            "The error of detection could not be propagated, because detection depends on something that is "
            "known only for the sightings. It was added by the delta method instead. To propagate it, use only "
            "covariates that are columns of the transects.",
        )
    if found and found.largest_shift > _LARGE_SHIFT:
        yield Notice(
            "counts-contradict-distances",
            f"The counts moved the detection probability by up to {found.largest_shift:.1f} of its standard "
            f"errors, to between {found.least_ratio:.2f} and {found.greatest_ratio:.2f} times its value. The "
            "counts and the distances disagree: a covariate of detection may also affect density, or detection "
            "on the transect may not be certain. Compare the result with that of `detection_variance` 'delta'.",
        )


def _detection_error(counts: SegmentCounts) -> SharedError:
    return next(error for error in counts.errors if error.source == "detection")


def _root(error: SharedError) -> Floats:
    """R with R·R' = cov(θ̂), without the directions in which θ̂ has no error."""
    scale = np.sqrt(np.maximum(np.diag(error.covariance), 1e-300))
    sizes, directions = np.linalg.eigh(error.covariance / np.outer(scale, scale))
    return np.asarray(scale[:, None] * directions[:, sizes > 1e-12] * np.sqrt(sizes[sizes > 1e-12]))
