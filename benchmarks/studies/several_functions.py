"""Bias and coverage with several detection functions: `python -m benchmarks.studies.several_functions`.

A ship and an aircraft survey two strata for two clumped species. From the air, a quarter of the animals are visible.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.detection import Candidate, Detection, OwnDetection, Unidentified
from transecta.survey import Sightings, Strata, Survey, Transects
from transecta.units import Units

LINES, LENGTH, AREA = 80, 10_000.0, 1e9
DENSITY = np.array([[0.3, 0.1], [0.1, 0.2]])
"""Animals per km², by stratum and species."""
AVAILABLE, AVAILABLE_CV = 0.25, 0.15
BY_PLATFORM = Detection(
    truncation=2000, candidates=(Candidate(),), by="platform", each={"plane": OwnDetection(truncation=1500)}
)


@dataclass(frozen=True)
class Case:
    """An analysis of the first species."""

    title: str
    detection: Detection = BY_PLATFORM
    unidentified: float = 0.0
    """The chance that a sighting is not identified."""
    bootstrap: bool = False


class Outcome(NamedTuple):
    """The relative bias of abundance, and how often its 95% interval held the truth."""

    bias: float
    coverage: float


CASES = [Case("By platform, with a target"), Case("The same, with half unidentified", unidentified=0.5)]


def draw(case: Case, random: np.random.Generator) -> Survey:
    """The platforms alternate along each stratum, and detect by half-normal curves with σ of 900 and 700 m."""
    stratum, plane = np.arange(LINES) % 2, np.arange(LINES) // 2 % 2 == 1
    expected = DENSITY[stratum] * random.gamma(5, 1 / 5, (LINES, 2)) * 2 * 2000 * LENGTH / 1e6
    transect, species = np.divmod(np.repeat(np.arange(2 * LINES), random.poisson(expected).ravel()), 2)
    distance, flown = random.uniform(0, 2000, len(transect)), plane[transect]
    chance = np.exp(-0.5 * (distance / np.where(flown, 700, 900)) ** 2) * np.where(flown, AVAILABLE, 1)
    names = np.where(random.random(len(transect)) < case.unidentified, "whale", np.array(["fin", "sei"])[species])
    sightings = Sightings(
        transect=transect, distance=distance, size=np.ones(len(transect)), attributes=pd.DataFrame({"species": names})
    )
    return Survey(
        transect_type="line",
        units=Units(distance="m", effort="km", area="km2"),
        strata=Strata(label=np.array(["Shelf", "Slope"], object), area=np.full(2, AREA)),
        transects=Transects(
            label=np.arange(LINES).astype(str).astype(object),
            stratum=stratum,
            length=np.full(LINES, LENGTH),
            visits=np.ones(LINES),
            attributes=pd.DataFrame({"platform": np.where(plane, "plane", "ship")}),
        ),
        sightings=sightings.select(random.random(len(transect)) < chance),
    )


def run(case: Case, surveys: int) -> Outcome:
    """Each survey comes with its own estimate of the share that is visible from the air."""
    random, truth, found = np.random.default_rng(1), DENSITY[:, 0].sum() * AREA / 1e6, []
    for seed in range(surveys):
        visible = AVAILABLE * random.lognormal(-(AVAILABLE_CV**2) / 2, AVAILABLE_CV)
        factor = Multiplier(
            name="availability", estimate=visible, se=AVAILABLE_CV * visible, where={"platform": "plane"}
        )
        result = estimate_abundance(
            draw(case, random),
            case.detection,
            estimation=Estimation(multipliers=(factor,)),
            target={"species": "fin"},
            unidentified=Unidentified(classes={"whale": ("fin", "sei")}) if case.unidentified else None,
            bootstrap=Bootstrap(replicates=199, seed=seed) if case.bootstrap else None,
        )
        total = (result.bootstrap or result).individuals.total.abundance
        assert total and total.lower and total.upper
        found.append((total.estimate / truth - 1, total.lower <= truth <= total.upper))
    return Outcome(*np.mean(found, axis=0))


def main() -> None:
    """Print a table."""
    standard = replace(
        CASES[0], title="By platform, standard candidates", detection=replace(BY_PLATFORM, candidates=None)
    )
    resampled = replace(CASES[1], title="Half unidentified, bootstrap", bootstrap=True)
    print("| Analysis | Surveys | Bias | Coverage |\n|---|---|---|---|")
    for case, surveys in ((CASES[0], 1000), (CASES[1], 1000), (resampled, 500), (standard, 500)):
        bias, coverage = run(case, surveys)
        error = np.sqrt(coverage * (1 - coverage) / surveys)
        print(f"| {case.title} | {surveys:,} | {bias:+.1%} | {100 * coverage:.1f} ± {error:.1%} |", flush=True)


if __name__ == "__main__":
    main()
