"""One scenario made ready to run, and what is kept of its replicates.

Replicates come in blocks. A block's size follows from the scenario alone and its random numbers from the seed and its
own number, so a replicate is the same whatever else is run, in whatever order, on however many workers.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transecta import limits
from transecta.adaptive.design import AdaptiveDesign
from transecta.arrays import Floats
from transecta.design.assessment import lay_once
from transecta.design.layouts import Layouts
from transecta.design.plan import DesignPlan
from transecta.design.streams import Purpose, stream
from transecta.errors import InputError
from transecta.simulation.adaptive import AdaptiveObserver
from transecta.simulation.animals import Animals, PopulationSampler
from transecta.simulation.batch import Batch, Estimates, Observation, Observer
from transecta.simulation.conventional import ConventionalObserver
from transecta.simulation.counts import count_variances
from transecta.simulation.observers import DoubleObserver
from transecta.simulation.scenario import Scenario
from transecta.simulation.strata import StratifiedObserver, differs_by_stratum
from transecta.simulation.terrain import TerrainObserver

Records = Mapping[str, np.ndarray]
"""Arrays by name, with a row for each replicate, or for each block."""

MAX_BLOCK = 512
_BLOCK_SECONDS = 0.08
_PARTS = ("estimate", "se", "lower", "upper")


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """A scenario with its design and population fitted to its region."""

    scenario: Scenario
    plan: DesignPlan
    sampler: PopulationSampler
    seed: int
    confidence_level: float

    def __post_init__(self) -> None:
        remedy = "Use a smaller population, fewer transects or a shorter truncation distance."
        limits.require("population", self._encounters / 2, "Animals in the strips or circles (halved)", remedy)
        self.observer  # noqa: B018 (making it checks the settings)

    @cached_property
    def observer(self) -> Observer:
        """What surveys the replicates."""
        scenario, plan, level = self.scenario, self.plan, self.confidence_level
        if differs_by_stratum(scenario):
            return StratifiedObserver(scenario, plan, level)
        if scenario.observers and (scenario.terrain or isinstance(scenario.design, AdaptiveDesign)):
            message = "Two observers cannot be simulated on terrain or with an adaptive design."
            raise InputError(message, "Leave one out.", field="observers", code="settings-conflict")
        if scenario.observers:
            return DoubleObserver(scenario, plan, level, scenario.observers)
        if not isinstance(scenario.design, AdaptiveDesign):
            return (TerrainObserver if scenario.terrain else ConventionalObserver)(scenario, plan, level)
        if scenario.terrain:
            raise InputError(
                "An adaptive design cannot be simulated on terrain.",
                "Leave one out.",
                field="terrain",
                code="settings-conflict",
            )
        return AdaptiveObserver(scenario, plan, level, scenario.design)

    @cached_property
    def draws(self) -> float:
        """Roughly the work of drawing one replicate and finding its encounters, counted in uniform points."""
        work = self.sampler.work if "population" in self.scenario.redraw else 0.0
        return self.sampler.size * (work + 1) + 4 * self._encounters + 10 * self.plan.candidates

    @cached_property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate."""
        return 1.5e-8 * self.draws + self.plan.seconds + self.observer.seconds

    @cached_property
    def block_size(self) -> int:
        """The replicates in a block: a power of two."""
        return min(MAX_BLOCK, 2 ** max(0, math.floor(math.log2(_BLOCK_SECONDS / self.seconds))))

    @property
    def truth(self) -> dict[str, float]:
        """The individuals and the groups: those of a fixed population, or else their expectations."""
        if "population" in self.scenario.redraw:
            return {"individuals": self.sampler.individuals, "groups": float(self.sampler.size)}
        return {"individuals": float(self._animals.individuals[0]), "groups": float(self._animals.groups[0])}

    def run_block(self, block: int) -> tuple[Batch, Observation]:
        """Draw and survey the replicates from `block` times the block size on."""
        redraw, size = self.scenario.redraw, self.block_size
        if "population" in redraw:
            animals = self.sampler.draw(size, stream(self.seed, Purpose.POPULATIONS, block))
        else:
            animals = self._animals.repeated(size)
        if "design" in redraw:
            layouts = self.plan.draw(size, stream(self.seed, Purpose.LAYOUTS, block))
        else:
            layouts = self._layout.repeated(size)
        batch = Batch(plan=self.plan, animals=animals, layouts=layouts)
        return batch, self.observer.observe(batch, stream(self.seed, Purpose.DETECTIONS, block))

    def record_block(self, block: int, replicates: int) -> Records:
        """What is kept of the block's replicates, as far as they are among the scenario's first `replicates`."""
        batch, seen = self.run_block(block)
        layouts, size = batch.layouts, len(batch)
        counts = np.bincount(seen.detections.transect, minlength=len(layouts)).astype(float)
        rows: dict[str, np.ndarray] = {
            "individuals": batch.animals.individuals,
            "groups": batch.animals.groups.astype(np.int32),
            "transects": np.diff(layouts.first).astype(np.int32),
            "effort": np.bincount(layouts.replicate, layouts.effort, size).astype(float),
            "detections": np.diff(batch.offsets(seen.detections)).astype(np.int32),
        }
        if seen.chosen is not None:
            rows["chosen"] = seen.chosen.astype(np.int8)
        for name, estimates in seen.estimates.items():
            parts = {part: getattr(estimates, part) for part in _PARTS}
            rows |= {f"{estimates.of}:{name}:{part}": values for part, values in parts.items() if values is not None}
        rows["scaled_detections"], variances = count_variances(
            layouts, counts, self._effort, self.scenario.poisson_factor
        )
        kept = slice(replicates - block * size)
        moments = {f"variance:{name}": _moments(values[kept]) for name, values in variances.items()}
        return {name: values[kept] for name, values in rows.items()} | moments

    def estimates(self, records: Records) -> dict[str, Estimates]:
        """Each estimator's results, from the records of any blocks joined end to end."""
        found = {}
        for name in self.observer.estimators:
            of = "groups" if f"groups:{name}:estimate" in records else "individuals"
            se, lower, upper = (records.get(f"{of}:{name}:{part}") for part in _PARTS[1:])
            estimate = records[f"{of}:{name}:estimate"]
            found[name] = Estimates(estimate=estimate, se=se, lower=lower, upper=upper, of=of)  # type: ignore[arg-type]
        return found

    @property
    def _encounters(self) -> float:
        return self.sampler.size * float(
            self.plan.covered(self.scenario.detection.truncation).sum() / self.plan.areas.sum()
        )

    @cached_property
    def _effort(self) -> Floats:
        """In each stratum: that of a fixed layout, or else the design's mean."""
        if "design" in self.scenario.redraw:
            return self.plan.effort
        return np.bincount(self._layout.stratum, self._layout.effort, len(self.plan.polygons)).astype(float)

    @cached_property
    def _animals(self) -> Animals:
        return self.sampler.draw(1, stream(self.seed, Purpose.FIXED_POPULATION))

    @cached_property
    def _layout(self) -> Layouts:
        return lay_once(self.plan, self.seed)


def _moments(values: Floats) -> Floats:
    values = values[np.isfinite(values)]
    return np.array([[len(values), values.sum(), (values**2).sum()]])
