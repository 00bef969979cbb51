"""The precision to expect of transects, and the doubts about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from transecta.design.effort import Pilot
from transecta.design.settings import DrawnDesign
from transecta.notices import Fix, Notice

FEW_SIGHTINGS = 60
_LIKE_DISPERSION = 1.2
"""A pilot's own dispersion may be this many times the one that is used, which makes the CV a tenth larger."""


@dataclass(frozen=True, kw_only=True)
class Precision:
    """What the pilot survey foretells. Effort is in metres of line, or in visits to points."""

    pilot: Pilot
    """Its effort, its sightings and the dispersion that was used."""
    required_effort: float | None
    """The effort that gives `target_cv`; null without one."""
    expected_cv: float
    """The coefficient of variation of the total with the transects that were laid."""
    expected_detections: float
    """The sightings to expect on them."""
    own_dispersion: float | None = None
    """The dispersion that an analysis of the pilot gives, whether or not it was used; null if there is none."""
    own_cv: float | None = None
    """The CV to expect with that dispersion."""

    @classmethod
    def of(cls, pilot: Pilot, own_dispersion: float | None, effort: float, target_cv: float | None) -> Self:
        """For transects with this effort."""
        return cls(
            pilot=pilot,
            required_effort=pilot.effort_for(target_cv) if target_cv else None,
            expected_cv=pilot.cv_at(effort),
            expected_detections=pilot.detections_at(effort),
            own_dispersion=own_dispersion,
            own_cv=replace(pilot, dispersion=own_dispersion).cv_at(effort) if own_dispersion else None,
        )

    @property
    def is_optimistic(self) -> bool:
        """Whether the pilot's own dispersion is clearly larger than the one that was used."""
        return (self.own_dispersion or 0) > _LIKE_DISPERSION * self.pilot.dispersion


def percent(cv: float) -> str:
    """A CV to two digits."""
    return f"{cv:.1%}" if cv < 0.1 else f"{cv:.0%}"


def precision_warnings(design: object, precision: Precision, effort: float, *, assumed: bool) -> Iterator[Notice]:
    """The doubts about transects with this effort. `assumed` says that the dispersion is only the usual one."""
    yield from _dispersion_warnings(precision, assumed)
    if precision.required_effort and effort < 0.9 * precision.required_effort:
        shared = isinstance(design, DrawnDesign) and not design.strata
        unsized = {"design": dict.fromkeys(("count", "spacing", "effort", "rows", "columns"))}
        yield Notice(
            "effort-short",
            f"These transects have {effort / precision.required_effort:.0%} of the effort that the target needs, "
            f"so a CV of about {precision.expected_cv:.0%} is to be expected.",
            fix=Fix("Lay the effort that the target needs", unsized) if shared else None,
        )
    if precision.expected_detections < FEW_SIGHTINGS:
        yield Notice(
            "few-sightings",
            f"About {precision.expected_detections:.0f} sightings are to be expected. A detection function needs "
            f"at least {FEW_SIGHTINGS}, whatever the CV.",
        )


def _dispersion_warnings(precision: Precision, assumed: bool) -> Iterator[Notice]:
    used, own = precision.pilot.dispersion, precision.own_dispersion
    text = f"The CV of {percent(precision.expected_cv)} rests on a dispersion of {used:.3g}, "
    text += "which was assumed because the pilot is small." if assumed else "which was given."
    if own and precision.own_cv:
        text += f" The pilot's own dispersion is {own:.3g}, which gives a CV of {percent(precision.own_cv)}."
    if own and precision.is_optimistic:
        yield Notice(
            "dispersion-understated",
            f"{text} If the pilot is right, the same precision needs {own / used:.2g} times the effort.",
            fix=Fix(f"Use the pilot's own dispersion of {own:.3g}", {"pilot": {"dispersion": float(f"{own:.3g}")}}),
        )
    elif assumed:
        doubt = "The pilot could not be analysed to check it. Animals in patches or in uneven groups need more effort."
        yield Notice("dispersion-assumed", text if own else f"{text} {doubt}")
