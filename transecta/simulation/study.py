"""A simulation study: scenarios to replicate, in pieces that can be run anywhere and in any order."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import is_dataclass, replace
from functools import cached_property

import numpy as np

from transecta import limits
from transecta.arrays import Ints
from transecta.citations import Methods, paragraph
from transecta.design.plan import DesignPlan
from transecta.design.settings import describe
from transecta.errors import InputError
from transecta.progress import Progress, silent, within
from transecta.simulation.animals import PopulationSampler
from transecta.simulation.experiment import Experiment, Records
from transecta.simulation.replicate import Replicate, draw_replicate
from transecta.simulation.results import Simulation, gather
from transecta.simulation.scenario import Scenario

PIECE_SECONDS = 1.0


class Study:
    """Scenarios checked and made ready. Making one refuses what is impossible or too large, and draws nothing."""

    def __init__(
        self, scenarios: Sequence[Scenario], *, replicates: int, seed: int, confidence_level: float = 0.95
    ) -> None:
        if not scenarios or replicates < 1 or not 0 < confidence_level < 1:
            raise InputError(
                "A study needs a scenario, a replicate, and a confidence level between 0 and 1.", code="setting-invalid"
            )
        require_size(len(scenarios), replicates)
        self.replicates, self.confidence_level = replicates, confidence_level
        self._plans: dict[object, DesignPlan] = {}
        self._samplers: dict[object, PopulationSampler] = {}
        self.experiments = [self._prepare(at, scenario, seed) for at, scenario in enumerate(scenarios)]
        remedy = "Ask for fewer replicates, or split the study into several jobs."
        rows = replicates * sum(len(one.observer.estimators) for one in self.experiments)
        limits.require("replicates", rows, "Replicates times estimators", remedy)
        draws = replicates * sum(one.draws for one in self.experiments)
        limits.require("draws", draws, "Animals and transects to draw", remedy)

    @property
    def pieces(self) -> int:
        """How many pieces of about a second there are."""
        return len(self._cuts) - 1

    @property
    def methods(self) -> Methods:
        """A paragraph on what is run."""
        scenarios = [one.scenario for one in self.experiments]
        populations = ", ".join(dict.fromkeys(one.population.process for one in scenarios))
        designs = ", ".join(dict.fromkeys(describe(one.design) for one in scenarios))
        edges = ", ".join(dict.fromkeys(one.region.edges for one in scenarios))
        redrawn = ", or ".join(dict.fromkeys(" and ".join(sorted(set(one.redraw))) or "nothing" for one in scenarios))
        surveys = list(dict.fromkeys(one.observer.methods for one in self.experiments))
        others = [f"{len(surveys) - 4} further combinations are given in the request."] if len(surveys) > 4 else []
        studied = f"Each of {len(scenarios):,} scenarios" if len(scenarios) > 1 else "One scenario"
        cites = {"buckland-2001", *(key for one in scenarios for key in describe(one.design).cites)}
        return paragraph(
            f"{studied} was simulated {self.replicates:,} times. Populations: {populations}. Designs: {designs}. "
            f"Edges: {edges}. Redrawn in each replicate, besides the detections: {redrawn}.",
            *surveys[:4],
            *others,
            f"Bias, error and the coverage of {100 * self.confidence_level:g}% "
            "intervals refer to the population's size, or to its expectation where it varies.",
            cites=cites,
        )

    def run_piece(self, piece: int, *, progress: Progress = silent) -> Records:
        """The records of one piece, under names that start with their scenario's position."""
        start, stop = self._cuts[piece : piece + 2]
        found = defaultdict(list)
        for at in range(start, stop):
            scenario = int(np.searchsorted(self._first_block, at, side="right")) - 1
            progress((at - start) / (stop - start), f"Simulating scenario {scenario}")
            block = int(at - self._first_block[scenario])
            for name, values in self.experiments[scenario].record_block(block, self.replicates).items():
                found[f"{scenario}/{name}"].append(values)
        return {name: np.concatenate(values) for name, values in found.items()}

    def gather(self, pieces: Iterable[Records], *, progress: Progress = silent) -> Simulation:
        """The result, from every piece in order."""
        parts: list[dict[str, list[np.ndarray]]] = [defaultdict(list) for _ in self.experiments]
        for piece in pieces:
            for key, values in piece.items():
                scenario, name = key.split("/", 1)
                parts[int(scenario)][name].append(values)
        records = [{name: np.concatenate(own.pop(name)) for name in list(own)} for own in parts]
        return gather(self.experiments, records, progress)

    def run(self, *, progress: Progress = silent) -> Simulation:
        """Run every piece here."""
        share = 0.95 / self.pieces
        pieces = (
            self.run_piece(at, progress=within(progress, at * share, (at + 1) * share)) for at in range(self.pieces)
        )
        return self.gather(pieces, progress=within(progress, 0.95, 1.0))

    def replicate(self, scenario: int, replicate: int) -> Replicate:
        """One replicate, drawn again by itself. Both are counted from 0, and it need not be among those run."""
        if not (0 <= scenario < len(self.experiments) and replicate >= 0):
            raise InputError(
                f"There is no replicate {replicate} of scenario {scenario}.",
                "Both are counted from 0.",
                code="setting-invalid",
            )
        return draw_replicate(self.experiments[scenario], replicate)

    @cached_property
    def _first_block(self) -> Ints:
        return np.cumsum([0, *(math.ceil(self.replicates / one.block_size) for one in self.experiments)])

    @cached_property
    def _cuts(self) -> Ints:
        """Where each piece starts among the blocks of all the scenarios, and where the last ends."""
        seconds = np.repeat([one.seconds * one.block_size for one in self.experiments], np.diff(self._first_block))
        piece = (np.cumsum(seconds) - seconds) // PIECE_SECONDS
        return np.append(np.flatnonzero(np.diff(piece, prepend=-1)), len(piece))

    def _prepare(self, at: int, scenario: Scenario, seed: int) -> Experiment:
        """Crossed scenarios repeat their designs and populations, so each of those is fitted to its region once."""
        region, truncation = scenario.region, scenario.detection.truncation
        design, population = (region, _identity(scenario.design), truncation), (region, _identity(scenario.population))
        try:
            if design not in self._plans:
                self._plans[design] = DesignPlan.of(scenario.design, region, truncation)
            if population not in self._samplers:
                self._samplers[population] = PopulationSampler.of(scenario.population, region)
            if scenario.population.size is None:
                sized = replace(scenario.population, size=self._samplers[population].size)
                scenario = replace(scenario, population=sized)
            return Experiment(
                scenario=scenario,
                plan=self._plans[design],
                sampler=self._samplers[population],
                seed=seed if scenario.seed is None else scenario.seed,
                confidence_level=self.confidence_level,
            )
        except InputError as error:
            raise in_scenario(error, at) from None


def simulate(
    scenarios: Sequence[Scenario],
    *,
    replicates: int,
    seed: int,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> Simulation:
    """Survey each scenario many times, and compare the estimates with the truth.

    Parameters
    ----------
    scenarios
        The populations, designs and analyses to try.
    replicates
        How many surveys to simulate for each scenario.
    seed
        The same seed gives the same numbers.
    confidence_level
        The level of the intervals whose coverage is counted.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    Simulation
        For each scenario and estimator: the bias, the precision, and how often the intervals held the truth.

    References
    ----------
    Buckland, S. T., Rexstad, E. A., Marques, T. A. and Oedekoven, C. S. (2015). Distance Sampling: Methods and
    Applications. Springer.
    """
    return Study(scenarios, replicates=replicates, seed=seed, confidence_level=confidence_level).run(progress=progress)


def require_size(scenarios: float, replicates: int) -> None:
    """Refuse too many scenarios or replicates."""
    limits.require("scenarios", scenarios, "Scenarios", "Split the study into several jobs.")
    limits.require("replicates", scenarios * replicates, "Replicates of all the scenarios", "Ask for fewer.")


def in_scenario(error: InputError, at: int) -> InputError:
    """The same error, with its fields placed in the scenario at this position. No patch can reach into a list."""
    return type(error).of(
        replace(problem, field=".".join(filter(None, (f"scenarios.{at}", problem.field))), fix=None)
        for problem in error.problems
    )


def _identity(settings: object) -> object:
    """Equal for equal settings; those that hold map data are equal only to themselves."""
    compared = is_dataclass(settings) and settings.__dataclass_params__.eq  # type: ignore[union-attr]
    return repr(settings) if compared else id(settings)
