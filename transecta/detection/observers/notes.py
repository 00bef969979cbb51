"""What an analyst should be told about the recapture model before relying on it."""

from collections.abc import Iterator

import numpy as np

from transecta.detection.observers.model import ObserverModel
from transecta.detection.summary import DetectionSummary
from transecta.notices import Fix, Notice

_FEW = 10


def observer_warnings(model: ObserverModel, summary: DetectionSummary, compares: bool) -> Iterator[Notice]:
    """`compares` says whether any candidate takes the observers as fully independent."""
    own, g0 = summary.observers, summary.g0
    assert own and g0
    if own.seen.both is not None and own.seen.both < _FEW:
        yield Notice(
            "recapture-unstable",
            f"There are only {own.seen.both} duplicates, so g(0) and its error are uncertain, and may be far out.",
        )
    elif (g0.cv or 0) > 0.3:
        yield Notice(
            "recapture-unstable",
            f"g(0) is poorly determined (cv {g0.cv:.0%}), so the estimates could be far out. Try fewer terms.",
        )
    if own.configuration == "independent" and not (own.seen.first_only and own.seen.second_only):
        yield Notice(
            "observers-dependent",
            f"Observer '{own.labels[bool(own.seen.first_only)]}' saw no group that the other missed. If the other "
            "was told of those sightings, they were not independent and the estimates are too low: set "
            "`detection.observers` to 'removal'.",
            fix=Fix(
                "Take the second observer as told of the first's sightings", {"detection": {"observers": "removal"}}
            )
            if own.seen.second_only
            else None,
        )
    if (p_value := own.recapture_gof.p_value) is not None and p_value < 0.05:
        yield Notice(
            "recapture-doubtful",
            f"The recapture model fits who saw what poorly (chi-square test, p "
            f"{'< 0.001' if p_value < 1e-3 else f'= {p_value:.2g}'}). Look at the conditional curves, above all "
            "near zero, and try other `recapture` terms.",
        )
    if model.joint.p.min() < model.joint.p.mean() / 5 and model.joint.on_line.min() < 0.1:
        yield Notice(
            "recapture-unstable",
            f"Some groups have a very small chance of being seen even on the transect (down to "
            f"{model.joint.on_line.min():.2g}), so each stands for many and the estimate is unstable. Use fewer "
            "`recapture` terms.",
        )
    recapture = model.joint.recapture
    if np.abs(recapture.data.design @ recapture.coefficients[0]).max() > 15 and recapture.covariance.max() > 1e4:
        yield Notice(
            "recapture-unstable",
            "For some groups an observer's chance is estimated as exactly 0 or 1, as when a class has only "
            "duplicates. The errors take that as certain, so they are too small. Merge classes, or use fewer "
            "`recapture` terms.",
        )
    point, full = own.covered_groups.get("point"), own.covered_groups.get("full")
    if compares and point and full and abs(full / point - 1) > 0.1:
        cause = (
            "Full independence runs low wherever something unrecorded makes a group plain to both observers, so prefer "
            "point independence unless the animals move towards the observers before they are seen."
            if full < point
            else "That can happen when animals move away before they are seen, or when the curve fits poorly near zero."
        )
        yield Notice(
            "recapture-doubtful",
            f"The covered area holds {full:,.0f} groups under full independence, and {point:,.0f} under point "
            f"independence. {cause}",
        )


def observer_methods(summary: DetectionSummary) -> str:
    """A few sentences on how the observers worked, and what was assumed."""
    own, g0 = summary.observers, summary.g0
    assert own and g0
    first, second = (f"'{label}'" for label in own.labels)
    worked = {
        "independent": f"Observers {first} and {second} searched independently, and groups seen by either were counted",
        "trial": f"Observer {second} set up trials for observer {first}, whose sightings were counted",
        "removal": f"Observer {second} added the groups that observer {first} had missed, and all were counted",
    }[own.configuration]
    where = "at every distance (full" if own.independence == "full" else "where detection is best (point"
    return (
        f"{worked}. Their detections were taken as independent {where} independence). The chance of counting a group "
        f"on the transect, g(0), was {g0.estimate:.3g} (se {g0.se or 0:.2g})."
    )
