"""How often the intervals of surfaces with smooths hold the true total: `python -m benchmarks.studies.smooth_coverage`.

Each replicate draws a new population and a new start for the lines. An optional argument is the number of replicates.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.landscapes import DETECTION, Landscape
from transecta.surface import SegmentSettings, SurfaceSettings, fit_density_surface
from transecta.survey import Survey


@dataclass(frozen=True)
class Scenario:
    """Animals on 20 km × 20 km, and 10 lines that are cut into 1 km segments."""

    title: str
    settings: SurfaceSettings
    animals: int = 3000
    clusters: int = 0
    windy: bool = False
    """Whether detection falls with a wind that differs between lines."""


_BOTH = "s(cover) + s(x, y)"
SCENARIOS = (
    Scenario("No clusters", SurfaceSettings(formula="s(cover)")),
    Scenario("No clusters, 500 animals", SurfaceSettings(formula=_BOTH), animals=500),
    Scenario("100 clusters", SurfaceSettings(formula=_BOTH), clusters=100),
    Scenario("100 clusters", SurfaceSettings(formula=_BOTH, family="tweedie"), clusters=100),
    Scenario("100 clusters", SurfaceSettings(formula=_BOTH, family="negative-binomial"), clusters=100),
    Scenario("100 clusters", SurfaceSettings(formula="s(cover) + s(line, bs='re')"), clusters=100),
    Scenario("Wind, `delta`", SurfaceSettings(formula="s(cover)", family="poisson"), windy=True),
    Scenario(
        "Wind, `propagate`",
        SurfaceSettings(formula="s(cover)", family="poisson", detection_variance="propagate"),
        windy=True,
    ),
)
BY_WIND = replace(DETECTION, candidates=(replace(DETECTION.candidates[0], covariates=("wind",)),))


def simulate(scenario: Scenario, number: int) -> tuple[Survey, int]:
    """A survey whose transects have the columns `line` and `wind`, and the number of animals."""
    rng, land = np.random.default_rng([scenario.clusters, number]), Landscape()
    animals, lines = land.animals(rng, scenario.animals, scenario.clusters, 600), land.lines(rng, 10)
    wind = rng.uniform(-1, 1, len(lines)) * scenario.windy
    survey = land.survey(rng, animals, lines, 110 * np.exp(-0.5 * wind[(animals[:, 0] // 2000).astype(int)]))
    columns = pd.DataFrame({"line": survey.transects.label, "wind": wind})
    return replace(survey, transects=replace(survey.transects, attributes=columns)), len(animals)


def replicate(scenario: Scenario, number: int) -> list[float]:
    """The estimate and its interval, over the true total."""
    survey, truth = simulate(scenario, number)
    settings = replace(scenario.settings, segments=SegmentSettings(length=1000))
    detection, covariates = BY_WIND if scenario.windy else DETECTION, [Landscape().covariate()]
    total = fit_density_surface(
        survey, detection, settings, covariates=covariates, cell_size=1000
    ).trend.total.abundance
    assert total is not None
    return (np.array([total.estimate, total.lower, total.upper]) / truth).tolist()


def main(replicates: int) -> None:
    """Print a Markdown table."""
    print("| Population | Formula | Family | Coverage | Bias | RMSE | Median width |\n" + "|---" * 7 + "|")
    for scenario in SCENARIOS:
        estimate, lower, upper = np.array([replicate(scenario, number) for number in range(replicates)]).T
        cells = [
            scenario.title,
            f"`{scenario.settings.formula}`",
            scenario.settings.family,
            f"{np.mean((lower <= 1) & (upper >= 1)):.1%}",
            f"{np.mean(estimate) - 1:+.1%}",
            f"{np.sqrt(np.mean((estimate - 1) ** 2)):.1%}",
            f"{np.median(upper - lower):.0%}",
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
