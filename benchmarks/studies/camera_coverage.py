"""Bias and interval coverage of the default analysis of a camera survey, with and without a blind zone.

Run it from the top of the repository as `python -m benchmarks.studies.camera_coverage [SURVEYS]`.
"""

import sys

import numpy as np

from tests.support.cameras import ACTIVITY, DENSITY, read_cameras, simulated_tables
from transecta.abundance import Bootstrap, estimate_abundance

FIGURES = ("bias", "bias of activity", "analytic coverage", "bootstrap coverage", "coverage of activity", "cut near")


def outcome(seed: int, blind: float) -> list[float]:
    """The `FIGURES` of one survey, whose cameras miss everything nearer than `blind` metres."""
    survey = read_cameras(*simulated_tables(1000 + seed, blind=blind))
    found = estimate_abundance(survey, bootstrap=Bootstrap(replicates=199, seed=seed))
    assert found.bootstrap
    analytic, resampled = (one.individuals.total.density for one in (found, found.bootstrap))
    intervals = ((analytic, DENSITY), (resampled, DENSITY), (found.activity[0].level, ACTIVITY))
    return [
        analytic.estimate / DENSITY - 1,
        found.activity[0].level.estimate / ACTIVITY - 1,
        *((one.lower or 0) < truth < (one.upper or 0) for one, truth in intervals),
        found.detection.summary.left_truncation > 0,
    ]


if __name__ == "__main__":
    outcomes: dict[float, list[list[float]]] = {0.0: [], 1.5: []}
    for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 100):
        for zone, rows in outcomes.items():
            rows.append(outcome(seed, zone))
            if len(rows) % 10 == 0:
                means = ", ".join(f"{name} {one:.1%}" for name, one in zip(FIGURES, np.mean(rows, 0), strict=True))
                print(f"blind {zone:g} m, {len(rows)} surveys: {means}; spread {np.std(rows, 0)[0]:.1%}", flush=True)
