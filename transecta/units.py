"""Units of length and area."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from annotated_types import Interval

from transecta.errors import InputError

Length = Annotated[float, Interval(ge=1e-9, le=1e12)]
LengthUnit = Literal["cm", "m", "km", "ft", "mi", "nmi"]
AreaUnit = Literal["m2", "ha", "km2", "acre", "mi2", "nmi2"]

METRES: dict[str, float] = {"cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
SQUARE_METRES: dict[str, float] = {
    "m2": 1.0,
    "ha": 1e4,
    "km2": 1e6,
    "acre": 4046.8564224,
    "mi2": METRES["mi"] ** 2,
    "nmi2": METRES["nmi"] ** 2,
}


@dataclass(frozen=True, kw_only=True)
class GivenUnits:
    """The units of what a survey's files hold. Distances need `distance` and `area`; counts may need none."""

    distance: LengthUnit | None = None
    """Of distances to sightings, and so of truncation distances and cutpoints. Also of the widths of strips."""
    area: AreaUnit | None = None
    """Of the strata's areas, and so of densities."""
    effort: LengthUnit | None = None
    """Of line lengths. Needed where a column gives them; otherwise lengths are reported in the distance unit."""

    def __post_init__(self) -> None:
        for name, kind in (("distance", LengthUnit), ("area", AreaUnit), ("effort", LengthUnit)):
            unit = getattr(self, name)
            if unit not in get_args(kind) and not self._may_lack(name, unit):
                message, remedy = f"'{unit}' is not a known unit.", f"Use one of {', '.join(get_args(kind))}."
                raise InputError(message, remedy, field=f"units.{name}", code="setting-invalid")

    def _may_lack(self, name: str, unit: str | None) -> bool:
        return unit is None

    def complete(self) -> "Units":
        """The units of the results. Where the files need none, those are metres and square kilometres."""
        return Units(distance=self.distance or "m", area=self.area or "km2", effort=self.effort)

    @property
    def distance_metres(self) -> float:
        """Metres in one unit of distance."""
        return METRES[self.distance or "m"]

    @property
    def effort_metres(self) -> float:
        """Metres in one unit of line length."""
        return METRES[self.effort or self.distance or "m"]

    @property
    def area_square_metres(self) -> float:
        """Square metres in one unit of area."""
        return SQUARE_METRES[self.area or "km2"]


@dataclass(frozen=True, kw_only=True)
class Units(GivenUnits):
    """The units that a survey was recorded in, and that its results are given in."""

    distance: LengthUnit = field()
    """Of distances to sightings, and so of truncation distances and cutpoints."""
    area: AreaUnit = field()
    """Of the strata's areas, and so of densities."""

    def _may_lack(self, name: str, unit: str | None) -> bool:
        return (name, unit) == ("effort", None)
