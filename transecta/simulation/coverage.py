"""Saying when a scenario's intervals held the truth too seldom, and why."""

import math
from collections.abc import Iterator

from transecta.design.assessment import FEW_TRANSECTS
from transecta.notices import Notice
from transecta.simulation.experiment import Experiment
from transecta.simulation.performance import Performance
from transecta.simulation.populations import Clusters

_NOTABLE_MISSES = 1.6
"""How many times as often as it should an interval may miss: for a level of 95 %, down to a coverage of 92 %."""
_MONTE_CARLO_ERRORS = 3.0
_NOTABLE_BIAS = 0.4
"""In standard deviations of the estimate. This alone lowers a coverage of 95 % to about 93 %."""


def coverage_warnings(
    experiment: Experiment, figures: Performance, replicates: int, transects: float
) -> Iterator[Notice]:
    """The warnings for one estimator. They hold no figure of the scenario, so that scenarios can share them."""
    level, count = experiment.confidence_level, replicates - figures.failed

    def too_low(percent: float | None) -> bool:
        if percent is None:
            return False
        chance = _MONTE_CARLO_ERRORS * math.sqrt(level * (1 - level) / count)
        return 1 - percent / 100 > max(_NOTABLE_MISSES * (1 - level), 1 - level + chance)

    if too_low(figures.realised_coverage_percent):
        yield Notice(
            "coverage-low",
            f"The {100 * level:g}% intervals held the true number of animals too seldom, so a real survey like "
            "this would seem more precise than it is. The likely cause is that "
            f"{_cause(experiment, figures, transects)}.",
        )
    elif too_low(figures.coverage_percent):
        yield Notice(
            "coverage-of-expected-size",
            "`coverage_percent` is low because the number of animals varies between replicates, and it counts how "
            "often an interval held their expected number. A survey estimates the animals that are there, so judge "
            "its intervals by `realised_coverage_percent`.",
        )


def _cause(experiment: Experiment, figures: Performance, transects: float) -> str:
    scenario = experiment.scenario
    tight = isinstance(scenario.population, Clusters) and scenario.population.spread < scenario.detection.truncation
    poisson = scenario.encounter_variance == "poisson" or transects < 2 * len(experiment.plan.polygons)
    causes = {
        "the clusters are so tight that their distances are alike, whereas the error of the fitted detection function "
        "takes them as independent (a bootstrap allows for this)": tight and scenario.analysis != "known",
        "the variance is taken as Poisson, as it must be with one transect in a stratum": poisson,
        "the estimate is biased": abs(figures.bias or 0) > _NOTABLE_BIAS * (figures.sd or math.inf),
        "there are few transects": transects < FEW_TRANSECTS and not poisson,
    }
    otherwise = (
        "too few transects meet animals to show how much the counts vary, or that the doubt about the detection "
        "function is understated"
    )
    return ", and that ".join(cause for cause, holds in causes.items() if holds) or otherwise
