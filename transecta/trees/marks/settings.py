"""What a mark correlation can be asked for."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, get_args

from annotated_types import Interval, Len

from transecta.errors import InputError, require_one_of
from transecta.estimates import ConfidenceLevel, check_confidence_level

Correction = Literal["translation", "isotropic", "none"]
Length = Annotated[float, Interval(ge=1e-6, le=1e6)]
Column = Annotated[str, Len(1, 200)]
MAX_SPECIES_CURVES = 12


@dataclass(frozen=True, kw_only=True)
class MarkCorrelationSettings:
    """The marks, distances and test of a mark correlation."""

    mark: Column | Annotated[list[Column], Len(1, 10)] = "dbh"
    """The column of numbers to correlate, or several."""
    species: Column | None = None
    """The column of species. It adds curves within and between species, and marks are permuted within species."""
    species_curves: Annotated[list[str], Len(1, MAX_SPECIES_CURVES)] | None = None
    """The species that get curves of their own. By default the six commonest."""
    window: Annotated[list[float], Len(4, 4)] | None = None
    """The mapped rectangle as west, south, east and north, in the coordinates that the trees were uploaded in."""
    distances: Annotated[list[Annotated[float, Interval(ge=0, le=1e6)]], Len(1, 1024)] | None = None
    """Rising distances in metres at which to give the curves. By default 100 equal steps to `max_distance`."""
    max_distance: Length | None = None
    """The largest default distance in metres. By default a quarter of the window's width, and less in a large stand."""
    half_width: Length | None = None
    """Half the width of the Epanechnikov kernel in metres. By default 0.15/√(trees per m²), for each curve alike."""
    correction: Correction = "translation"
    """How pairs are weighted for the neighbours that lie unseen outside the window."""
    permutations: Annotated[int, Interval(ge=0, le=99_999)] = 999
    """How many times the marks are shuffled for the envelopes and the test; 0 for none."""
    confidence_level: ConfidenceLevel = 0.95
    """The share of shuffled stands that an envelope holds."""

    def __post_init__(self) -> None:
        if not self.marks or len(set(self.marks)) < len(self.marks):
            raise InputError("Name at least one mark, and each only once.", field="mark", code="setting-invalid")
        if self.species_curves and self.species is None:
            raise InputError(
                "`species_curves` needs `species`, the column that holds them.",
                field="species_curves",
                code="setting-missing",
            )
        require_one_of(self.correction, get_args(Correction), "correction")
        if self.distances is not None and self.max_distance is not None:
            raise InputError(
                "Give `distances` or `max_distance`, not both.", field="distances", code="settings-conflict"
            )
        if self.distances is not None and not _rise(self.distances):
            raise InputError("The distances must rise, from zero or above.", field="distances", code="setting-invalid")
        for name in ("half_width", "max_distance"):
            if (length := getattr(self, name)) is not None and not 0 < length < math.inf:
                raise InputError("It must be a positive number of metres.", field=name, code="setting-invalid")
        if self.permutations < 0:
            raise InputError(
                "The number of permutations cannot be negative.", field="permutations", code="setting-invalid"
            )
        check_confidence_level(self.confidence_level)

    @property
    def marks(self) -> list[str]:
        """The marks as a list."""
        return [self.mark] if isinstance(self.mark, str) else list(self.mark)


def _rise(distances: list[float]) -> bool:
    return len(distances) > 0 and distances[0] >= 0 and all(a < b for a, b in pairwise([*distances, math.inf]))
