"""How often 95% intervals cover the true density: `python -m benchmarks.studies.abundance_coverage`.

Each survey is drawn from a known density and analysed by `estimate_abundance`, as a real one is.
"""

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
        Case("Half-normal truth, standard set", kind, None),
        Case("The same, bootstrap choosing again", kind, None, bootstrap=True, surveys=150),
    )
]


def draw(case: Case, random: np.random.Generator) -> tuple[Survey, float]:
    """A survey of about 150 sightings from clumped animals, and the true density of individuals per km²."""
    line = case.kind == "line"
    k = 40 if line else 80
    stratum, length = np.arange(k) % 2, random.uniform(1000, 3000, k) if line else np.ones(k)
    density = np.array([3.0, 1.0]) * (9 if line else 90)
    covered = (2 * WIDTH * length if line else np.pi * WIDTH**2) / 1e6
    transect = np.repeat(np.arange(k), random.poisson(density[stratum] * covered * random.gamma(5, 1 / 5, k)))
    n = len(transect)
    distance = WIDTH * random.random(n) ** (1 if line else 0.5)
    size = 1.0 + (random.negative_binomial(2, 0.4, n) if case.size_effect else np.zeros(n))
    key = "hazard-rate" if case.shape else "half-normal"
    seen = random.random(n) < known_curve(key, distance, 42 * (size / 4) ** case.size_effect, case.shape or 1)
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
        bootstrap = Bootstrap(replicates=199, seed=number, choose_model=True) if case.bootstrap else None
        detection = Detection(truncation=WIDTH, candidates=case.candidates)
        try:
            found = estimate_abundance(survey, detection, estimation=case.estimation, bootstrap=bootstrap)
        except AnalysisError:
            continue
        density = (found.bootstrap or found).individuals.total.density
        rows.append((density.lower <= truth <= density.upper, density.estimate / truth - 1, len(survey.sightings)))
    covered, bias, n = np.mean(rows, axis=0)
    return {"coverage": 100 * covered, "bias": 100 * bias, "n": n, "failed": case.surveys - len(rows)}


if __name__ == "__main__":
    print("| Transects | Analysis | Surveys | Failed | Sightings | Bias | Coverage |\n" + "|---" * 7 + "|")
    for case in CASES:
        found = study(case)
        error = np.sqrt(found["coverage"] * (100 - found["coverage"]) / case.surveys)
        print(
            f"| {case.kind}s | {case.title} | {case.surveys:,} | {found['failed']} | {found['n']:.0f} | "
            f"{found['bias']:+.1f}% | {found['coverage']:.1f} ± {error:.1f}% |",
            flush=True,
        )
