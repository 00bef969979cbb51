"""What each assumption about two observers costs: `python -m benchmarks.studies.observers [replicates]`.

Every survey is analysed with the defaults, as a real one is: the standard candidates, with the doubt about the choice.
"""

import sys

from transecta.design import LineDesign, PointDesign, Region
from transecta.simulation import Analysis, Scenario, TrueDetection, TrueObservers, Uniform, simulate

SQUARE = Region.rectangle((0, 0, 1000, 1000), edges="wrap")
SURVEYS = {
    "Lines, half-normal": (LineDesign(count=20), TrueDetection(scale=5, truncation=10), 1200),
    "Lines, hazard-rate": (LineDesign(count=20), TrueDetection(key="hazard-rate", scale=5, shape=3, truncation=10), 1200),
    "Points, hazard-rate": (PointDesign(count=64), TrueDetection(key="hazard-rate", scale=20, shape=3, truncation=40), 3000),
}
CASES = [
    *(
        (survey, TrueObservers(configuration=configuration, g0=0.7, scale_spread=0.35))
        for survey in SURVEYS
        for configuration in ("independent", "trial", "removal")
    ),
    ("Lines, hazard-rate", TrueObservers(g0=0.7)),
    ("Lines, hazard-rate", TrueObservers(g0=0.5, scale_spread=0.35, g0_spread=1.0)),
]


def main(replicates: int) -> None:
    """Print a row for each case: the mean bias, its Monte Carlo error, the median's bias and the coverage, in %."""
    print("| Survey | Observers | g(0) | Spreads | Groups seen | Point | Full | g(0) = 1 | Failed |\n" + "|---" * 9 + "|")
    for at, (survey, pair) in enumerate(CASES):
        design, truth, size = SURVEYS[survey]
        scenario = Scenario(
            region=SQUARE,
            population=Uniform(size=size, fixed_size=False),
            design=design,
            detection=truth,
            observers=pair,
            analysis=Analysis(candidates=None),
        )
        found = simulate([scenario], replicates=replicates, seed=at).scenarios[0]
        cells = [survey, pair.configuration, pair.g0, f"{pair.scale_spread:g}, {pair.g0_spread:g}"]
        cells.append(f"{found.mean_detections:.0f}")
        for one in found.estimators.values():
            bias = f"{one.bias_percent:+.1f} ± {one.monte_carlo_errors.bias_percent:.1f}"
            cells.append(f"{bias}; {100 * (one.median or 0) / one.truth - 100:+.1f}; {one.coverage_percent:.1f}")
        print("|", " | ".join(map(str, cells)), f"| {found.estimators['point-independence'].failed} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
