"""A population and a detection function like a pilot survey's, so that a design can be tried on them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter

from transecta.design.effort import Pilot
from transecta.detection.distances import Window
from transecta.detection.fitted import DetectionFit
from transecta.detection.known import TrueDetection
from transecta.detection.selection import fit_detection
from transecta.detection.settings import Candidate, Detection
from transecta.simulation.analysis import Analysis
from transecta.simulation.group_sizes import shaped_like
from transecta.simulation.populations import Clusters, GroupSize, Uniform
from transecta.survey import Survey

_FEW_SIGHTINGS = 60
_LEAST_PATCHINESS = 0.05
"""Of the dispersion. Less is not worth clusters."""


@dataclass(frozen=True, kw_only=True)
class LikePilot:
    """The parts of a scenario that a pilot survey gives. Lengths are metres."""

    population: Uniform | Clusters
    detection: TrueDetection
    analysis: Analysis
    share_seen: float
    """The sightings within the design's truncation, as a share of those within the pilot's."""
    truncation: float
    """The pilot's."""


def like_pilot(
    pilot: Pilot, survey: Survey, detection: Detection | None, *, area: float, effort: float, truncation: float
) -> LikePilot:
    """The scenario in which a design with this area, effort and truncation has the pilot's sightings and precision.

    The dispersion b = n·CV² is the sum of 1 for a Poisson count, the squared CV of group size, n times the squared CV
    of detection, and the patchiness of the animals. The clusters are given whatever the first three leave.
    """
    fit = _plain_fit(survey, detection or Detection())
    found, metres, window = fit.summary, survey.units.distance_metres, fit.window
    reach, points = min(truncation, window.truncation), survey.transect_type == "point"
    curve = TrueDetection(
        key=fit.model.candidate.key,
        scale=None if found.scale is None else _rounded(found.scale.estimate * metres),
        shape=None if found.shape is None else _rounded(min(max(found.shape.estimate, 0.5), 50)),
        truncation=reach,
    )
    left = window.left_truncation if window.left_truncation < reach else 0.0
    whole = replace(curve, truncation=window.truncation)
    groups = max(1.0, _rounded(pilot.detections / pilot.effort / _swept(whole, window) * area))
    sizes = _group_size(fit.survey)
    unevenness = ((sizes.sd or math.sqrt(sizes.mean - 1)) / sizes.mean) ** 2 if sizes else 0.0
    patchiness = pilot.dispersion - 1 - unevenness - found.n * (found.p.cv or 0.0) ** 2
    population: Uniform | Clusters = Uniform(size=groups, fixed_size=False, group_size=sizes)
    if patchiness > _LEAST_PATCHINESS * pilot.dispersion:
        # Narrower clusters would also make the distances alike, and wider ones would reach the next transect.
        spacing = math.sqrt(area / effort) if points else area / effort
        spread = _rounded(min(2 * reach, max(spacing / 5, reach / 4)))
        parents = max(1.0, _rounded(groups * _seen_together(curve, left, reach, spread, points) / patchiness))
        population = Clusters(size=groups, fixed_size=False, group_size=sizes, parents=parents, spread=spread)
    binned = found.cutpoints and reach == window.truncation
    analysis = Analysis(
        candidates=(Candidate(key=curve.key),),
        left_truncation=left,
        cutpoints=(left, *(cut * metres for cut in (found.cutpoints or ())[1:-1]), reach) if binned else None,
    )
    distance = np.linspace(window.left_truncation, window.truncation, 1001)
    seen = whole.probability(distance) * (distance if points else 1.0)
    share = float(seen[distance <= truncation].sum() / seen.sum())
    return LikePilot(
        population=population, detection=curve, analysis=analysis, share_seen=share, truncation=window.truncation
    )


def _plain_fit(survey: Survey, detection: Detection) -> DetectionFit:
    """A simulation's truth is a key alone, so the pilot's keys are fitted without adjustments or covariates."""
    given = [one for one in detection.candidates or () if one.key != "uniform" or one.adjustment == "none"]
    usual = [Candidate(), Candidate(key="hazard-rate")] if len(survey.sightings) >= _FEW_SIGHTINGS else [Candidate()]
    plain = Detection(
        truncation=detection.truncation,
        truncation_percent=detection.truncation_percent,
        left_truncation=detection.left_truncation,
        cutpoints=detection.cutpoints,
        candidates=tuple(Candidate(key=key) for key in dict.fromkeys(one.key for one in given or usual)),
    )
    return fit_detection(survey, plain)


def _swept(curve: TrueDetection, window: Window) -> float:
    """The effective area of a metre of line, seen on both sides, or of one visit to a point."""
    return float(curve.effective(window)[0]) * (1 if window.transect_type == "point" else 2)


def _group_size(survey: Survey) -> GroupSize | None:
    sizes = survey.sightings.size[np.isfinite(survey.sightings.size)]
    if not len(sizes) or (mean := _rounded(sizes.mean())) <= 1:
        return None
    sd = _rounded(sizes.std())
    return shaped_like(GroupSize(mean=mean, sd=sd), sizes) if sd > math.sqrt(mean - 1) else GroupSize(mean=mean)


def _seen_together(curve: TrueDetection, left: float, reach: float, spread: float, points: bool) -> float:
    """What each expected member of a cluster adds to Var(n)/E(n): ∫(g∗k)² / ∫g, where k is the cluster's scatter."""
    across, step = np.linspace(-reach - 4 * spread, reach + 4 * spread, 401, retstep=True)
    distance = np.hypot(*np.meshgrid(across, across)) if points else np.abs(across)
    g = curve.probability(distance) * ((left <= distance) & (distance <= reach))
    return float(np.square(gaussian_filter(g, spread / step, mode="constant")).sum() / g.sum())


def _rounded(value: float) -> float:
    """To four digits, since these numbers are shown in a form."""
    return float(f"{value:.4g}")
