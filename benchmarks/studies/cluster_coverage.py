"""How often 95% intervals hold the number of clustered animals: `python -m benchmarks.studies.cluster_coverage`.

The first table is from the simulation itself. For the second, its replicates are analysed one by one as real surveys,
with a bootstrap, to see how often the warning about clustered distances is given and whether its advice helps.
"""

import itertools
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from transecta.abundance import Bootstrap, estimate_abundance
from transecta.design import LineDesign, PointDesign, Region
from transecta.detection import Candidate, Detection
from transecta.errors import AnalysisError
from transecta.simulation import Analysis, Clusters, Scenario, Study, TrueDetection, simulate
from transecta.survey import Sightings, Strata, Survey, Transects
from transecta.units import Units

DESIGNS = {
    "16 lines": (LineDesign(count=16, placement="random"), 900),
    "200 points": (PointDesign(count=200, placement="random"), 2000),
}
CLUSTERS = ((40, 800), (40, 100), (40, 30), (150, 30))
"""The parents, and the spread in metres."""


def scenario(design: str, parents: int, spread: float, fixed_size: bool = True) -> Scenario:
    """Clusters on a plain of 20 by 15 km, with a half-normal fitted to each survey."""
    transects, size = DESIGNS[design]
    return Scenario(
        region=Region.rectangle((0, 0, 20_000, 15_000), edges="wrap"),
        population=Clusters(size=size, parents=parents, spread=spread, fixed_size=fixed_size),
        design=transects,
        detection=TrueDetection(scale=120, truncation=250),
        analysis=Analysis(),
    )


def surveys(setting: Scenario) -> Iterator[Survey]:
    """The scenario's replicates, without end."""
    (experiment,) = Study([setting], replicates=1, seed=1).experiments
    for block in itertools.count():
        batch, seen = experiment.run_block(block)
        layouts, found = batch.layouts, seen.detections
        for first, end in itertools.pairwise(layouts.first):
            own, k = (first <= found.transect) & (found.transect < end), end - first
            yield Survey(
                transect_type=layouts.transect_type,
                units=Units(distance="m", effort="km", area="km2"),
                strata=Strata(label=np.array(["A"], object), area=setting.region.areas),
                transects=Transects(
                    label=np.arange(k).astype(str).astype(object),
                    stratum=np.zeros(k, int),
                    length=layouts.effort[first:end],
                    visits=np.ones(k),
                ),
                sightings=Sightings(
                    transect=found.transect[own] - first, distance=found.distance[own], size=np.ones(own.sum())
                ),
            )


def as_real_surveys(setting: Scenario, count: int) -> list[float]:
    """The percentages of analytic and of bootstrap intervals that hold the truth, and of surveys that are warned."""
    rows, detection = [], Detection(truncation=250, candidates=(Candidate(),))
    for number, survey in enumerate(itertools.islice(surveys(setting), count)):
        try:
            found = estimate_abundance(survey, detection, bootstrap=Bootstrap(replicates=199, seed=number))
        except AnalysisError:
            continue
        totals = (one.individuals.total.abundance for one in (found, found.bootstrap))
        holds = [one.lower <= setting.population.size <= one.upper for one in totals]
        rows.append([*holds, any(text.code == "distances-clustered" for text in found.warnings)])
    return [*100 * np.mean(rows, axis=0), len(rows)]


def main(count: int = 300) -> None:
    """Print both tables."""
    print("| Transects | Clusters | Expected number | Actual number |\n|---|---|---|---|")
    for design, parents in itertools.product(DESIGNS, (40, 15)):
        varying = replace(scenario(design, parents, 800, fixed_size=False), analysis="known")
        found = simulate([varying], replicates=2000, seed=1).scenarios[0].estimators["conventional"]
        print(f"| {design} | {parents} | {found.coverage_percent:.1f} % | {found.realised_coverage_percent:.1f} % |")
    print("\n| Transects | Clusters | Spread | Known curve | Fitted curve | Bootstrap | Warned | Surveys |")
    print("|---" * 8 + "|")
    for design, (parents, spread) in itertools.product(DESIGNS, CLUSTERS):
        setting = scenario(design, parents, spread)
        known = simulate([replace(setting, analysis="known")], replicates=count, seed=1).scenarios[0]
        *figures, done = known.estimators["conventional"].coverage_percent, *as_real_surveys(setting, count)
        cells = " | ".join(f"{one:.0f} %" for one in figures)
        print(f"| {design} | {parents} | {spread} m | {cells} | {done} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
