"""What a study found, scenario by scenario."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from transecta.arrays import Ints
from transecta.design.assessment import FEW_TRANSECTS
from transecta.detection.observers.candidates import observer_candidates
from transecta.notices import Fix, Notice
from transecta.progress import Progress
from transecta.simulation.analysis import Analysis
from transecta.simulation.batch import Estimates
from transecta.simulation.coverage import coverage_warnings
from transecta.simulation.experiment import Experiment, Records
from transecta.simulation.group_sizes import regression_excess
from transecta.simulation.performance import DetectionsVariance, Performance, detections_variance, performance
from transecta.simulation.populations import Gradient, Hotspots, Surface, Uniform
from transecta.simulation.scenario import Scenario
from transecta.wording import listed

FEW_SIGHTINGS = 60
FEW_REPLICATES = 100
_NOTABLE_EDGE_LOSS = 0.01
_NOTABLE_EXCESS = 1.05
_LIKE_CV = 1.25
"""Two CVs within this factor of each other are about the same."""
_UNEVEN = (Gradient, Hotspots, Surface)


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    """The summary of one scenario."""

    name: str
    """Its own name, or else its labels or position."""
    labels: dict[str, str]
    """Its own labels, and the values that `vary` gave it."""
    replicates: int
    """How many were run."""
    true_abundance: float
    """The animals in a fixed population, or else their expected number."""
    mean_population: float
    """The mean number of animals that the replicates had."""
    mean_transects: float
    """The mean number of transects."""
    mean_effort: float
    """The mean length of line, or number of visits to points."""
    mean_detections: float
    """The mean number of sightings."""
    empty: int
    """The replicates in which nothing was seen."""
    estimators: dict[str, Performance]
    """How each estimator of abundance did, by name."""
    detections_variance: DetectionsVariance
    """The true variance of the number of sightings, against each estimator of it."""
    models: dict[str, int]
    """How often each candidate was chosen; empty where the detection function is known, or fitted by stratum."""
    expected_cv: float | None = None
    """The CV that a survey design foresaw, as a fraction, to compare with the first estimator's `cv_percent`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """The summaries of a study, and the replicates behind them."""

    scenarios: tuple[ScenarioResult, ...]
    """In the order given."""
    estimates: tuple[dict[str, Estimates], ...]
    """For each scenario and estimator: every replicate's estimate, standard error and interval."""
    records: tuple[Records, ...]
    """For each scenario: every replicate's `individuals`, `groups`, `transects`, `effort` and `detections`."""
    confidence_level: float
    """Of the intervals."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on the numbers."""


def gather(experiments: Sequence[Experiment], records: Sequence[Records], progress: Progress) -> Simulation:
    """Summarise each scenario's records."""
    estimates = tuple(experiment.estimates(own) for experiment, own in zip(experiments, records, strict=True))
    scenarios, warned = [], defaultdict(list)
    for at, experiment in enumerate(experiments):
        progress(at / len(experiments), "Summarising")
        scenarios.append(_summarise(at, experiment, records[at], estimates[at]))
        for warning in _warnings(experiment, scenarios[-1]):
            warned[warning].append(at)
    return Simulation(
        scenarios=tuple(scenarios),
        estimates=estimates,
        records=tuple(records),
        confidence_level=experiments[0].confidence_level,
        warnings=tuple(_placed(warning, places, scenarios) for warning, places in warned.items()),
    )


def _summarise(at: int, experiment: Experiment, records: Records, estimates: dict[str, Estimates]) -> ScenarioResult:
    scenario, truth = experiment.scenario, experiment.truth
    moments = {key.split(":")[1]: rows.sum(axis=0) for key, rows in records.items() if key.startswith("variance:")}
    return ScenarioResult(
        name=scenario.name or ", ".join(scenario.labels.values()) or f"Scenario {at}",
        labels=dict(scenario.labels),
        replicates=len(records["detections"]),
        true_abundance=truth["individuals"],
        mean_population=float(records["individuals"].mean()),
        mean_transects=float(records["transects"].mean()),
        mean_effort=float(records["effort"].mean()),
        mean_detections=float(records["detections"].mean()),
        empty=int((records["detections"] == 0).sum()),
        estimators={name: performance(one, truth[one.of], records[one.of]) for name, one in estimates.items()},
        detections_variance=detections_variance(records["scaled_detections"], moments),
        models=_models(scenario, records.get("chosen")),
        expected_cv=scenario.expected_cv,
    )


def design_comparisons(scenarios: Sequence[ScenarioResult]) -> Iterator[str]:
    """For each scenario that came from a survey design, a sentence with the design's CV beside the simulated one."""
    for one in scenarios:
        main = next(iter(one.estimators.values()))
        if one.expected_cv is not None and main.cv_percent is not None:
            error = main.monte_carlo_errors.cv_percent
            yield (
                f"{one.name}: the design foresaw a CV of {one.expected_cv:.1%}, and the simulation gives "
                f"{main.cv_percent:.1f}%{'' if error is None else f' (Monte Carlo error {error:.1f})'}."
            )


def _models(scenario: Scenario, chosen: Ints | None) -> dict[str, int]:
    if chosen is None or not isinstance(scenario.analysis, Analysis):
        return {}
    settings = scenario.analysis.settings(scenario.detection, scenario.observers)
    counts: dict[str, int] = defaultdict(int)
    for at, candidate in enumerate(observer_candidates(settings) if settings.observers else settings.models):
        counts[candidate.name()] += int(np.sum(chosen == at))
    return dict(counts)


def _warnings(experiment: Experiment, result: ScenarioResult) -> Iterator[Notice]:
    scenario, plan = experiment.scenario, experiment.plan
    yield from (*plan.warnings, *experiment.sampler.warnings)
    if result.replicates < FEW_REPLICATES:
        yield Notice(
            "few-replicates",
            "With so few replicates the figures are rough: see their Monte Carlo errors, and use 1,000 or more.",
            fix=Fix("Run 1,000 replicates", {"replicates": 1000}),
        )
    if any(one.failed for one in result.estimators.values()):
        yield Notice(
            "replicates-failed",
            "Some replicates gave no estimate, because no model could be fitted or a stratum had no transect. "
            "They are counted in `failed` and left out, which can bias the figures: those with few sightings "
            "fail first.",
        )
    yield from _unlike_design(scenario, result)
    sizes = scenario.population.group_size
    if sizes and "size-regression" in result.estimators and (excess := regression_excess(sizes)) > _NOTABLE_EXCESS:
        yield Notice(
            "sizes-not-lognormal",
            f"The estimator `size-regression` takes group sizes to be log-normal. The simulated ones have more small "
            f"groups than that, which alone makes it about {excess - 1:.0%} too high. The other estimators are not "
            "affected. The shape of the sizes is set by `population.group_size.distribution`.",
        )
    main = next(iter(result.estimators.values()))
    yield from coverage_warnings(experiment, main, result.replicates, result.mean_transects)
    if result.empty:
        yield Notice("replicates-failed", "Nothing was seen in some replicates; they are counted in `empty`.")
    if isinstance(scenario.analysis, Analysis) and result.mean_detections < FEW_SIGHTINGS:
        yield Notice(
            "few-sightings",
            f"A replicate has fewer than {FEW_SIGHTINGS} sightings on average, too few to fit detection well.",
        )
    if "population" not in scenario.redraw:
        yield Notice(
            "drawn-once",
            "The population was drawn once, so the figures hold for that one. Try other seeds before generalising.",
        )
    elif "design" not in scenario.redraw and plan.fixed is None and isinstance(scenario.population, _UNEVEN):
        yield Notice(
            "drawn-once",
            "The transects were laid once over uneven density, so the bias is that layout's, not the design's.",
        )
    if plan.region.edges == "minus" and _edge_loss(experiment) > _NOTABLE_EDGE_LOSS:
        yield Notice(
            "edge-bias",
            "More than 1% of the surveyed ground is expected to lie beyond the region's edge, where there are no "
            "animals, so minus sampling biases the estimates low. Plus sampling removes that.",
        )


def _unlike_design(scenario: Scenario, result: ScenarioResult) -> Iterator[Notice]:
    """The first estimator's CV against the one that the design foresaw."""
    percent = next(iter(result.estimators.values())).cv_percent
    if scenario.expected_cv is None or percent is None:
        return
    ratio = percent / 100 / scenario.expected_cv
    if 1 / _LIKE_CV <= ratio <= _LIKE_CV:
        return
    population = scenario.population
    if ratio < 1:
        causes = {
            "detection is taken as known, not estimated": scenario.analysis == "known",
            "the animals are spread evenly, not in patches": isinstance(population, Uniform),
            "the number of animals is fixed": population.fixed_size,
            "the population or the transects are drawn only once": len(set(scenario.redraw)) < 2,
        }
        otherwise = "the effort, the density or the patchiness is not that of the design and its pilot"
    else:
        causes = {
            "there are too few sightings to fit detection steadily": result.mean_detections < FEW_SIGHTINGS,
            "there are few transects": result.mean_transects < FEW_TRANSECTS,
        }
        otherwise = (
            "the pilot varied less than chance alone would make it, or the effort, its spread over the strata, the "
            "truncation or the population is not that of the pilot"
        )
    why = "; ".join(cause for cause, holds in causes.items() if holds) or otherwise
    yield Notice(
        "simulation-unlike-design",
        f"The design foresaw a CV of {scenario.expected_cv:.0%}, but the simulation gives {percent:.0f}%. The "
        f"likely cause is that {why}. Plan for the larger of the two.",
    )


def _edge_loss(experiment: Experiment) -> float:
    """A sighting at distance d is outside with the chance d·perimeter/(π·area), if the edge runs in every direction."""
    detection, region = experiment.scenario.detection, experiment.plan.region
    distance = (np.arange(50) + 0.5) / 50 * detection.truncation
    weights = detection.probability(distance) * (distance if experiment.plan.transect_type == "point" else 1.0)
    return float(np.average(distance, weights=weights + 1e-300) * region.outline.length / np.pi / region.area)


def _placed(warning: Notice, places: list[int], scenarios: Sequence[ScenarioResult]) -> Notice:
    if len(places) == len(scenarios):
        return warning
    context = f"{'Scenarios' if len(places) > 1 else 'Scenario'} {listed(places)}: "
    return warning.about(context, scenarios[places[0]].name if len(places) == 1 else None)
