"""Repeat chapter 3 of Afonso (2009), and print the comparison."""

import time

from benchmarks.studies.documented import run_request
from transecta.simulation.results import ScenarioResult

EVEN = ("1 line", "5 even", "10 even", "27 grid", "135 grid")
PUBLISHED_CV = {
    ("uniform", "2"): (28.3, 12.1, 8.0, 35.8, 15.3),
    ("uniform", "3"): (28.9, 12.9, 9.1, 36.1, 16.0),
    ("territorial", "2"): (20.0, 8.8, 6.2, 30.7, 13.5),
    ("territorial", "3"): (20.4, 10.1, 7.6, 31.1, 14.4),
    ("small clusters", "2"): (49.7, 13.9, 8.1, 39.3, 15.5),
    ("small clusters", "3"): (50.5, 22.2, 19.3, 44.1, 25.0),
    ("large clusters", "2"): (69.1, 20.2, 8.1, 46.1, 16.0),
    ("large clusters", "3"): (72.1, 32.8, 28.5, 53.3, 29.8),
    ("gradient", "2"): (23.2, 8.3, 5.6),
    ("gradient", "3"): (28.4, 11.7, 10.6),
}
"""Tables 3.2 and 3.4: the CV in percent, for the designs `EVEN`."""

DRAWN = ("1 line", "10 random", "10 apart", "10 even", "135 random", "135 grid")
PUBLISHED_FIXED_POPULATION_CV = {
    "uniform": (26.1, 8.3, 7.6, 5.4, 16.0, 14.6),
    "territorial": (19.9, 6.3, 6.1, 7.0, 13.5, 14.2),
    "gradient": (26.1, 8.2, 7.5, 6.0, 18.4, 16.2),
    "four zones": (88.5, 27.5, 18.0, 10.3, 20.1, 12.9),
    "small clusters": (35.9, 11.2, 8.9, 7.4, 17.6, 17.4),
    "large clusters": (73.8, 23.0, 15.5, 6.1, 22.3, 14.9),
}
"""Tables 3.1 and 3.3, for the designs `DRAWN`."""


def cells(scenarios: tuple[ScenarioResult, ...]) -> dict[tuple[str, str, str], ScenarioResult]:
    """The results by population, approach and design."""
    return {
        (one.labels["population"], one.labels.get("population.fixed_size", "approach 1")[-1], one.labels["design"]): one
        for one in scenarios
    }


def main() -> None:
    started = time.process_time()
    found = cells(run_request("afonso").scenarios)
    print(f"{len(found)} scenarios in {time.process_time() - started:.0f} s of processor time\n")

    def row(title: str, population: str, approach: str, designs: tuple[str, ...], published: tuple[float, ...]) -> None:
        ours = (found[population, approach, design].estimators["conventional"].cv_percent for design in designs)
        texts = [f"{cv:.1f} ({theirs})" for cv, theirs in zip(ours, published, strict=False)]
        print(f"| {title} |", " | ".join(texts + [""] * (len(designs) - len(texts))), "|")

    for (population, approach), published in PUBLISHED_CV.items():
        row(f"{population} | {approach}", population, approach, EVEN, published)
    print()
    for population, published in PUBLISHED_FIXED_POPULATION_CV.items():
        row(population, population, "1", DRAWN, published)
    print()
    for population in PUBLISHED_FIXED_POPULATION_CV:
        ratios = [
            found[population, "1", design].detections_variance.estimators[name].ratio
            for design, names in (("10 random", ("poisson", "R3")), ("10 even", ("poisson", "R3", "O2")))
            for name in names
        ]
        print(f"| {population} |", " | ".join(f"{ratio:.2f}" for ratio in ratios), "|")

    unbiased = [
        one.estimators["conventional"]
        for (population, approach, _), one in found.items()
        if approach == "1" or population not in ("gradient", "four zones")
    ]
    errors = [abs(one.bias_percent) / one.monte_carlo_errors.bias_percent for one in unbiased]  # type: ignore
    largest = max(abs(one.bias_percent or 0) for one in unbiased)
    print(f"\n{len(unbiased)} cells should have no bias: the largest is {largest:.1f}%, or {max(errors):.1f} errors")


if __name__ == "__main__":
    main()
