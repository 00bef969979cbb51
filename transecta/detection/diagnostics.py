"""What an analyst should be told about a detection function before relying on it."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import bdtrc

from transecta.arrays import Floats
from transecta.detection.model import FittedModel
from transecta.detection.optimiser import SHAPE_BOUNDS
from transecta.detection.rivals import Rival, rival_warnings
from transecta.detection.settings import Detection
from transecta.detection.summary import DetectionSummary
from transecta.notices import Fix, Notice

_ENOUGH_SIGHTINGS = 60


def unused_observers(setting: str = "`detection.observers`") -> Notice:
    """The warning for two observers' sightings that are analysed as one observer's."""
    return Notice(
        "observers-unused",
        f"The survey has two observers, but {setting} is not set. Each group was counted once, and none was taken as "
        "missed on the transect, so the estimates are too low if both missed some there. Set it to 'independent', "
        "'trial' or 'removal' to measure that.",
        fix=Fix("Take the two observers as independent", {"detection": {"observers": "independent"}}),
    )


def lost_warnings(n_without_distance: int) -> Iterator[Notice]:
    """About sightings that could not be used."""
    if n_without_distance:
        yield Notice(
            "distances-missing",
            f"{n_without_distance} sightings have no distance and were left out, so the estimates are too low by "
            "the share of them that lay within the truncation distance.",
        )


def choice_warnings(detection: Detection, summary: DetectionSummary, rivals: Sequence[Rival]) -> Iterator[Notice]:
    """About the number of sightings, the candidates and the fit."""
    from_data = bool(summary.n_parameters) or detection.chooses
    if summary.n < _ENOUGH_SIGHTINGS and from_data:
        yield Notice(
            "few-sightings",
            f"The detection function rests on {summary.n} sightings, fewer than the {_ENOUGH_SIGHTINGS} to 80 "
            "usually advised, so its shape and its error are uncertain. Pool with similar surveys or species if "
            "you can.",
        )
    for row in summary.models:
        if row.failure:
            yield Notice("candidate-failed", f"The candidate '{row.model}' was left out. {row.failure}")
    yield from rival_warnings(rivals, summary)
    yield from _overdispersion(summary)
    if from_data:
        yield from _fit(summary)


def curve_warnings(
    model: FittedModel, detection: Detection, summary: DetectionSummary, distance: Floats
) -> Iterator[Notice]:
    """About the chosen curve. `distance` holds those of the sightings that were kept, in the survey's unit."""
    from_data = bool(summary.n_parameters) or detection.chooses
    yield from _shape(model, summary, from_data, bool(detection.observers))
    yield from _limits(detection, summary)
    yield from _far(detection, summary, distance)
    if not from_data:
        yield from _thinning(model, summary, distance)
    if summary.cutpoints is None and summary.n_parameters:
        yield from _heaping(model, summary, distance)


def _overdispersion(summary: DetectionSummary) -> Iterator[Notice]:
    if (summary.overdispersion or 1) > 1.5:
        yield Notice(
            "overdispersed-distances",
            f"The distances are overdispersed (ĉ = {summary.overdispersion:.3g}), so the analytic error of the "
            "detection function is too small. Use the bootstrap's interval.",
        )


def _fit(summary: DetectionSummary) -> Iterator[Notice]:
    exact, binned = summary.gof.cramer_von_mises, summary.gof.chi_square
    name, p_value = ("Cramér–von Mises", exact.p_value) if exact else ("chi-square", binned.p_value)
    if p_value is not None and p_value < 0.05:
        advice = "Look at its plot, above all near zero, and try other candidates, truncation or bins."
        if (summary.overdispersion or 1) > 1.5:
            advice = "Overdispersed distances fail this test with any model, so judge the curve by its plot, near zero."
        shown = "< 0.001" if p_value < 1e-3 else f"= {p_value:.2g}"
        yield Notice("poor-fit", f"The detection function fits poorly ({name} test, p {shown}). {advice}")
    if summary.cutpoints and summary.n_parameters and not binned.df and not summary.covariates:
        yield Notice("fit-untested", "The model has as many parameters as the bins allow, so its fit cannot be tested.")


def _shape(model: FittedModel, summary: DetectionSummary, from_data: bool, has_observers: bool) -> Iterator[Notice]:
    """`from_data` is false only where a strip count was asked for."""
    if summary.constrained:
        yield Notice(
            "analytic-error-rough",
            "The curve was held from rising or from going below zero. The analytic error treats it as free, and so "
            "is only approximate, usually too large; the bootstrap gives a better one.",
        )
    if summary.key == "negative-exponential":
        yield Notice(
            "no-shoulder",
            "The negative exponential has no shoulder: it falls steeply from zero, which can inflate the estimates "
            "greatly. Use it only to compare with older results.",
        )
    elif summary.key == "gamma" and not has_observers:
        yield Notice(
            "peak-assumed-certain",
            "The gamma curve is taken to be 1 at its peak. If animals are missed even at that distance, the "
            "estimates are too low: measure that with double observers, or give it as a multiplier.",
        )
    elif summary.key == "hazard-rate" and summary.shape and summary.shape.estimate < 1:
        yield Notice(
            "no-shoulder",
            f"The hazard rate has no shoulder (b = {summary.shape.estimate:.2g}): it falls steeply from zero, "
            "which can inflate the estimates greatly. Check for distances rounded to zero, and try bins or "
            "another key.",
        )
    elif summary.shape and summary.p.estimate < 0.99 and np.log(summary.shape.estimate) > SHAPE_BOUNDS[1] - 1e-6:
        yield Notice(
            "analytic-error-rough",
            "The hazard rate has become a step, with its shape at the upper bound, so its analytic error cannot be "
            "trusted. Compare another key, or use the bootstrap.",
        )
    if from_data and summary.p.estimate > 0.99:
        yield Notice(
            "flat-detection",
            "Detection does not fall with distance in these data, so this is in effect a strip count. Check that "
            "animals on the transect are not missed or driven off, and that the truncation is not too short.",
        )
    if (summary.p.cv or 0) > 0.5:
        yield Notice(
            "detection-unstable",
            f"The detection probability is very poorly determined (cv {summary.p.cv:.0%}), so the estimates could "
            "be far out. Try a simpler model.",
        )
    if summary.covariates:
        p = model.probability()[0]
        if p.min() < 0.01 or (p.min() < p.mean() / 5 and np.mean(p < 0.1) > 0.05):
            yield Notice(
                "detection-unstable",
                f"Some sightings have a very small detection probability (down to {p.min():.2g}), so each stands "
                "for many animals and the estimate is unstable. Truncate more, or simplify the covariates.",
            )
    if summary.left_truncation and from_data and summary.key != "gamma":
        yield Notice(
            "left-truncated",
            "With left truncation the curve is extrapolated to certain detection at distance 0, where there are no "
            "data, so the estimates depend more than usual on the model.",
        )


def _limits(detection: Detection, summary: DetectionSummary) -> Iterator[Notice]:
    """Limits that follow from the sightings leave out any ground beyond them that was searched and empty."""
    if detection.cutpoints:
        return
    if summary.left_truncation and not detection.left_truncation:
        yield Notice(
            "nearest-band-empty",
            f"No sighting is in a band nearer than {summary.left_truncation:g}, so that was taken as a left "
            "truncation. If the nearer ground was searched, the estimates are too high: give `detection.cutpoints` "
            "from 0.",
            fix=_bins("Count the nearer ground as searched", [0.0, *(summary.cutpoints or ())]),
        )
    if not summary.n_parameters and detection.truncation is None and detection.truncation_percent is None:
        yield Notice(
            "strip-width-assumed",
            f"The strip or circle was taken to end at {summary.truncation:g}, with the farthest sighting, so the "
            "estimates are too high if it reached further. Give the `detection.truncation` that was searched.",
        )


def _far(detection: Detection, summary: DetectionSummary, distance: Floats) -> Iterator[Notice]:
    """Distances that are all the same only stand in for a strip count's."""
    given = detection.truncation or detection.cutpoints
    if not given or len(distance) < 10 or not np.ptp(distance) or summary.truncation <= 2 * distance.max():
        return
    if summary.cutpoints and distance.max() > summary.cutpoints[-2]:
        return
    yield Notice(
        "truncation-far",
        f"The truncation is {summary.truncation:g}, but the farthest sighting is at {distance.max():g}. Check its "
        "unit. The detection probability counts ground where nothing was seen, and a strip count or a curve with "
        "adjustments may be far out.",
        fix=None
        if detection.cutpoints
        else Fix("Truncate at the farthest sighting", {"detection": {"truncation": None}}),
    )


def _thinning(model: FittedModel, summary: DetectionSummary, distance: Floats) -> Iterator[Notice]:
    """A strip count has no curve to judge. What matters is whether the inner half has more than its share."""
    if len(np.unique(distance)) < 2:
        return
    limits = summary.cutpoints or (
        summary.left_truncation,
        (summary.left_truncation + summary.truncation) / 2,
        summary.truncation,
    )
    middle, power = limits[len(limits) // 2], 2 if model.window.transect_type == "point" else 1
    expected = (middle**power - limits[0] ** power) / (limits[-1] ** power - limits[0] ** power)
    near = int(np.sum(distance <= middle))
    if near and model.window.availability is None and bdtrc(near - 1, len(distance), expected) < 0.01:
        yield Notice(
            "strip-count-falls",
            f"A strip count takes every animal as seen, but {near / len(distance):.0%} of the sightings are within "
            f"{middle:g}, on {expected:.0%} of the ground. If the distances were measured, the estimates are too low: "
            "narrow the strip, or fit a detection function.",
            fix=Fix("Fit a detection function", {"detection": {"candidates": None}}),
        )


def _heaping(model: FittedModel, summary: DetectionSummary, distance: Floats) -> Iterator[Notice]:
    """Look for multiples of a round step, coarse enough to matter, that are commoner than the recording explains."""
    remedy = "Analyse them in bins whose `detection.cutpoints` lie midway between the favoured values."
    span, n = summary.truncation, len(distance)
    rounds = np.outer(10.0 ** np.arange(-4, 1), [1, 2, 2.5, 5]).ravel() * 10 ** np.floor(np.log10(span))
    counts = np.array([np.sum(np.abs(distance / step - np.round(distance / step)) < 1e-4) for step in rounds])
    resolution = rounds[counts >= 0.98 * n].max(initial=rounds[0])
    zeros = int(np.sum(distance == 0))
    nearest = model.window.truncation * max(resolution / 2 / span, 0.002)
    if zeros >= 5 and bdtrc(zeros - 1, n, model.share_within(nearest, model.data.profile).mean().clip(0, 1)) < 1e-3:
        yield Notice(
            "distances-heaped",
            f"{zeros} distances are exactly 0, more than the curve explains, which inflates the estimates. {remedy}",
        )
    if resolution >= span / 12 and n >= 10:
        yield Notice(
            "distances-heaped",
            f"Nearly all distances are multiples of {resolution:g}, too coarse to be taken as exact. {remedy}",
            fix=_between_heaps(summary, resolution),
        )
        return
    chance, others = resolution / rounds, max(n - zeros, 1)
    tested = (span / 50 <= rounds) & (rounds <= span / 3) & (chance < 0.51)
    excess = np.where(tested, (counts - zeros) / others - chance, 0.0)
    most = excess.argmax()
    if excess[most] > 0.15 and bdtrc(counts[most] - zeros - 1, others, chance[most]) < 1e-4:
        yield Notice(
            "distances-heaped",
            f"Distances are heaped: {counts[most] / n:.0%} are multiples of {rounds[most]:g}. {remedy}",
            fix=_between_heaps(summary, rounds[most]),
        )


def _between_heaps(summary: DetectionSummary, step: float) -> Fix | None:
    """Bins that each hold one favoured value in their middle, if there would be enough of them to fit a curve."""
    limits = [float(f"{limit:.12g}") for limit in np.arange(step / 2, summary.truncation, step)]
    limits = [summary.left_truncation, *(limit for limit in limits if limit > summary.left_truncation)]
    return _bins(f"Use bins around the multiples of {step:g}", limits) if len(limits) > 4 else None


def _bins(title: str, cutpoints: list[float]) -> Fix:
    return Fix(title, {"detection": {"cutpoints": cutpoints, "truncation": None, "truncation_percent": None}})
