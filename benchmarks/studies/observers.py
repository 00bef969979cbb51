"""What each assumption about two observers costs: `python -m benchmarks.studies.observers [replicates]`.

In the first cases the fitted model is exactly right. In the others no candidate is, and each survey is analysed with
the defaults, as a real one is.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit, ndtr

from transecta.arrays import Floats
from transecta.design import LineDesign, PointDesign, Region
from transecta.detection import Candidate
from transecta.simulation import Analysis, Scenario, TrueDetection, TrueObservers, Uniform, simulate

CONFIGURATIONS = ("independent", "trial", "removal")


@dataclass(frozen=True, kw_only=True)
class ExactObservers(TrueObservers):
    """Observers for whom the true key, with the recapture term distance², is exactly the right model.

    A group is hidden from both, or else each sees it with a logistic chance. The share that is hidden is 0 on the
    transect, and grows so that the counted groups follow the key.
    """

    def chances(self, truth: TrueDetection, distance: Floats, size: Floats | None, visibility: Floats) -> Floats:
        """Each observer's chance."""
        each = expit(logit(self.g0) - (distance / truth.truncation) ** 2)
        counted, on_line = (p if self.configuration == "trial" else p * (2 - p) for p in (each, self.g0))
        in_view = ndtr(visibility) < truth.probability(distance) * on_line / counted
        return np.repeat((each * in_view)[:, None], 2, axis=1)


LINES = Scenario(
    region=Region.rectangle((0, 0, 1000, 1000), edges="wrap"),
    population=Uniform(size=1200, fixed_size=False),
    design=LineDesign(count=20),
    detection=TrueDetection(scale=5, truncation=10),
    analysis=Analysis(candidates=(Candidate(recapture=("I(distance**2)",)),)),
)
POINTS = replace(
    LINES,
    population=Uniform(size=4000, fixed_size=False),
    design=PointDesign(count=64),
    detection=TrueDetection(scale=20, truncation=40),
)
DEFAULTS = replace(
    LINES,
    detection=TrueDetection(key="hazard-rate", scale=5, shape=3, truncation=10),
    analysis=Analysis(candidates=None),
)


def cases() -> list[tuple[str, Scenario]]:
    """Each with a few words on its truth."""
    found = [
        (title, replace(scenario, observers=ExactObservers(configuration=configuration, g0=0.7)))
        for title, scenario in (("The model is right, lines", LINES), ("The model is right, points", POINTS))
        for configuration in CONFIGURATIONS
    ]
    for title, truth in (("Hazard-rate", DEFAULTS.detection), ("Half-normal", LINES.detection)):
        for configuration in CONFIGURATIONS:
            pair = TrueObservers(configuration=configuration, g0=0.7, scale_spread=0.35)
            found.append((f"{title}, σ varies", replace(DEFAULTS, detection=truth, observers=pair)))
    pair = TrueObservers(g0=0.5, scale_spread=0.35, g0_spread=1.0)
    return [*found, ("Hazard-rate, σ and g(0) vary", replace(DEFAULTS, observers=pair))]


def main(replicates: int) -> None:
    """Print each estimator's bias with its Monte Carlo error, and the coverage of its intervals, in percent."""
    names = ("Point independence", "Full independence", "g(0) taken as 1")
    print(f"| Truth | Observers | Groups seen | {' | '.join(names)} | Failed |\n" + "|---" * 7 + "|")
    for seed, (title, scenario) in enumerate(cases()):
        assert scenario.observers
        found = simulate([scenario], replicates=replicates, seed=seed).scenarios[0]
        cells = [title, scenario.observers.configuration, f"{found.mean_detections:.0f}"]
        for one in found.estimators.values():
            error = one.monte_carlo_errors.bias_percent
            cells.append(f"{one.bias_percent:+.1f} ± {error:.1f}; {one.coverage_percent:.1f}")
        print("|", " | ".join(cells), f"| {found.estimators['point-independence'].failed} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
