"""The models that are tried for two observers, each a recapture model with or without a detection function."""

from dataclasses import replace

from transecta.detection.settings import Candidate, Detection, Observers

NO_KEY = Candidate(key="uniform")
"""Under full independence the recapture model alone gives the fall with distance."""
_FALLING: tuple[tuple[str, ...], ...] = (("distance",), ("I(distance**2)",))
_PEAKED: tuple[tuple[str, ...], ...] = (
    ("distance", "sqrt(distance)"),
    ("distance", "sqrt(distance)", "I(distance**2)"),
)


def observer_candidates(detection: Detection) -> tuple[Candidate, ...]:
    """The candidates, each with its recapture terms. One that names none is tried with each of the usual sets."""
    assert detection.observers
    return tuple(
        dict.fromkeys(
            replace(candidate, recapture=terms)
            for candidate in detection.models
            for terms in _recapture_terms(candidate, detection.observers)
        )
    )


def curve_of(candidate: Candidate) -> Candidate:
    """Its ordinary detection function."""
    return NO_KEY if candidate.independence == "full" else replace(candidate, recapture=None)


def _recapture_terms(candidate: Candidate, observers: Observers) -> list[tuple[str, ...]]:
    """A logit that is linear in distance overshoots g(0) where detection has a shoulder, so the square is tried too.

    Taking unequal observers as alike would overestimate, so a difference is tried wherever it can be seen. With a
    gamma key, detection rises and then falls, and a logit that cannot do so is too low at the peak.
    """
    if candidate.recapture is not None:
        return [candidate.recapture]
    peaks = candidate.key == "gamma"
    alike = _PEAKED if peaks else _FALLING
    if observers != "independent":
        return list(alike)
    unequal = [(*terms, "observer") for terms in alike]
    return [*alike, *unequal] if peaks else [*alike, *unequal, ("distance * observer",)]
