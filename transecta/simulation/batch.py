"""The joint between drawing replicates and surveying them.

The engine draws populations and layouts as a `Batch`. An `Observer` surveys them and returns an `Observation`, from
which all summaries, tables and figures follow. Another kind of survey is another observer.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.design.encounters import Encounters, find_encounters
from transecta.design.layouts import Layouts
from transecta.design.plan import DesignPlan
from transecta.simulation.animals import Animals
from transecta.tables import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class Batch:
    """The populations and layouts of some replicates of one scenario."""

    plan: DesignPlan
    animals: Animals
    layouts: Layouts

    def __len__(self) -> int:
        return self.layouts.replicates

    def encounters(self, reach: float, *, overhang: float = 0.0) -> Encounters:
        """Every animal within `reach` of a leg on the map, before any is missed, with the edge rule applied.

        A strip ends `overhang` beyond each end of its leg. An animal near two transects has a row for each.
        """
        animals = self.animals
        return find_encounters(
            self.plan.region, self.layouts, animals.x, animals.y, animals.first, reach, overhang=overhang
        )

    def offsets(self, encounters: Encounters) -> Ints:
        """Replicate r has the encounters from `offsets[r]` up to `offsets[r + 1]`."""
        return np.searchsorted(encounters.transect, self.layouts.first)


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimates:
    """One estimator's abundance in the whole region, for each replicate. An estimate of NaN is a failure."""

    estimate: Floats
    se: Floats | None = None
    lower: Floats | None = None
    upper: Floats | None = None
    of: Literal["individuals", "groups"] = "individuals"
    """What it counts, and so which truth it is held against."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Observation:
    """What was seen in a batch, and what was made of it."""

    detections: Encounters
    """The encounters that became sightings, in order of transect."""
    estimates: Mapping[str, Estimates]
    """By estimator: exactly the observer's `estimators`."""
    chosen: Ints | None = None
    """For each replicate: the position of the candidate that was chosen; −1 where none could be fitted."""
    sighting_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """A value for each detection, by header, for a replicate's survey file. One named `distance` replaces the map's."""
    transect_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """The same for each transect."""
    features: Mapping[str, Table] = field(default_factory=dict)
    """More to draw on a replicate's map, by legend entry. Each has a column `replicate`, counted from 0."""


class Observer(Protocol):
    """A way to survey and estimate. Making one must be quick, and must refuse what it cannot simulate."""

    @property
    def estimators(self) -> tuple[str, ...]:
        """The estimators' names, the main one first."""

    @property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate, from the settings alone. It sets the size of a batch."""

    @property
    def methods(self) -> str:
        """A sentence or two on how animals were detected and abundance estimated."""

    def observe(self, batch: Batch, rng: np.random.Generator) -> Observation:
        """Survey every replicate, taking all chance from `rng`. A replicate that fails must not raise."""

    def request(self) -> dict[str, Any] | None:
        """The `process` and `inputs`, less `survey`, that give the main estimate from a replicate's survey file."""
