"""How often 95% intervals cover the true density: `python -m benchmarks.studies.abundance_coverage`.

Each survey is drawn from a known density and analysed by `estimate_abundance`, as a real one is. With the argument
`choice`, the cases are those of the standard candidates.
"""

import sys
from dataclasses import dataclass, field

import numpy as np

from transecta.abundance import Bootstrap, Estimation, estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.detection.known import known_curve
from transecta.errors import AnalysisError
from transecta.survey import Sightings, Strata, Survey, Transects, TransectType
from transecta.units import Units

WIDTH = 100.0
HAZARD = (Candidate(key="hazard-rate"),)


@dataclass(frozen=True)
class Case:
    """A truth and an analysis of it. Two strata have densities in the ratio 3 to 1, and areas 1 to 2."""

    title: str
    kind: TransectType
    candidates: tuple[Candidate, ...] | None = (Candidate(),)
    shape: float | None = None
    """Of a true hazard rate; otherwise the truth is half-normal."""
    size_effect: float = 0.0
    """The power of group size that the true scale goes as. With 0, animals are single."""
    spread: float = 0.0
    """The standard deviation of log σ between animals, which nothing records."""
    clumped: bool = True
    """Whether density varies between transects. If not, most of the error is that of the detection function."""
    estimation: Estimation = field(default_factory=Estimation)
    bootstrap: bool = False
    surveys: int = 1000


CASES = [
    case
    for kind in ("line", "point")
    for case in (
        Case("Half-normal", kind),
        Case("Hazard-rate", kind, HAZARD, shape=3),
        Case("Groups, size as a covariate", kind, (Candidate(covariates=("log(size)",)),), size_effect=0.25),
        Case("Groups, size by regression", kind, size_effect=0.25, estimation=Estimation(group_size="regression")),
        Case("Half-normal, bootstrap", kind, bootstrap=True, surveys=500),
        Case("Half-normal truth, standard set, bootstrap", kind, None, bootstrap=True, surveys=150),
    )
]
CHOICE = [
    Case(title, kind, None, shape=shape, spread=spread, clumped=False)
    for kind in ("line", "point")
    for title, shape, spread in (
        ("Half-normal", None, 0.0),
        ("Hazard-rate, b = 3", 3.0, 0.0),
        ("Half-normal, log σ varying by 0.35", None, 0.35),
    )
]


def draw(case: Case, random: np.random.Generator) -> tuple[Survey, float]:
    """A survey of about 150 sightings, and the true density of individuals per km²."""
    line = case.kind == "line"
    k = 40 if line else 80
    stratum, length = np.arange(k) % 2, random.uniform(1000, 3000, k) if line else np.ones(k)
    density = np.array([3.0, 1.0]) * (9 if line else 90)
    covered = (2 * WIDTH * length if line else np.pi * WIDTH**2) / 1e6
    clumping = random.gamma(5, 1 / 5, k) if case.clumped else 1.0
    transect = np.repeat(np.arange(k), random.poisson(density[stratum] * covered * clumping))
    n = len(transect)
    distance = WIDTH * random.random(n) ** (1 if line else 0.5)
    size = 1.0 + (random.negative_binomial(2, 0.4, n) if case.size_effect else np.zeros(n))
    key = "hazard-rate" if case.shape else "half-normal"
    scale = 42 * (size / 4) ** case.size_effect * (random.lognormal(0, case.spread, n) if case.spread else 1)
    seen = random.random(n) < known_curve(key, distance, scale, case.shape or 1)
    survey = Survey(
        transect_type=case.kind,
        units=Units(distance="m", effort="km", area="km2"),
        strata=Strata(label=np.array(["A", "B"], object), area=np.array([1e9, 2e9])),
        transects=Transects(
            label=np.arange(k).astype(str).astype(object), stratum=stratum, length=length, visits=np.ones(k)
        ),
        sightings=Sightings(transect=transect[seen], distance=distance[seen], size=size[seen]),
    )
    return survey, float(density @ [1, 2] / 3) * (4 if case.size_effect else 1)


def study(case: Case, seed: int = 1) -> dict[str, float]:
    """The percentage of intervals that cover the truth, the bias, the mean number of sightings and the failures."""
    rows = []
    for number in range(case.surveys):
        survey, truth = draw(case, np.random.default_rng([seed, number]))
        bootstrap = Bootstrap(replicates=199, seed=number) if case.bootstrap else None
        detection = Detection(truncation=WIDTH, candidates=case.candidates)
        try:
            found = estimate_abundance(survey, detection, estimation=case.estimation, bootstrap=bootstrap)
        except AnalysisError:
            continue
        density, own = (one.individuals.total.density for one in (found.bootstrap or found, found.chosen_model))
        holds = (one.lower <= truth <= one.upper for one in (density, own))
        rows.append((*holds, density.estimate / truth - 1, len(survey.sightings)))
    covered, alone, bias, n = np.mean(rows, axis=0)
    found_in = {"coverage": 100 * covered, "alone": 100 * alone, "bias": 100 * bias}
    return found_in | {"n": n, "failed": case.surveys - len(rows)}


if __name__ == "__main__":
    choice = sys.argv[1:] == ["choice"]
    print("| Transects | Case | Surveys | Failed | Sightings | Bias | Coverage |" + " Chosen model alone |" * choice)
    print("|---" * (7 + choice) + "|")
    for case in CHOICE if choice else CASES:
        found = study(case)
        error = np.sqrt(found["coverage"] * (100 - found["coverage"]) / case.surveys)
        print(
            f"| {case.kind}s | {case.title} | {case.surveys:,} | {found['failed']} | {found['n']:.0f} | "
            f"{found['bias']:+.1f}% | {found['coverage']:.1f} ± {error:.1f}% |" + f" {found['alone']:.1f}% |" * choice,
            flush=True,
        )
