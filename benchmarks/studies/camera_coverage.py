"""Bias and interval coverage of the default analysis of a camera survey.

Run it from the top of the repository as `python -m benchmarks.studies.camera_coverage [SURVEYS]`.
"""

import sys

import numpy as np

from tests.support.cameras import ACTIVITY, DENSITY, read_cameras, simulated_tables
from transecta.abundance import Bootstrap, estimate_abundance


def study(surveys: int, blind: float) -> None:
    """Print one line for surveys whose cameras miss everything nearer than `blind` metres."""
    rows = []
    for seed in range(surveys):
        survey = read_cameras(*simulated_tables(1000 + seed, blind=blind))
        found = estimate_abundance(survey, bootstrap=Bootstrap(replicates=199, seed=seed))
        assert found.bootstrap
        analytic, resampled = (one.individuals.total.density for one in (found, found.bootstrap))
        intervals = ((analytic, DENSITY), (resampled, DENSITY), (found.activity[0].level, ACTIVITY))
        covered = [(one.lower or 0) < truth < (one.upper or 0) for one, truth in intervals]
        rows.append([analytic.estimate / DENSITY - 1, found.activity[0].level.estimate / ACTIVITY - 1, *covered])
    names = ("bias", "bias of activity", "analytic coverage", "bootstrap coverage", "coverage of activity")
    figures = ", ".join(f"{name} {value:.1%}" for name, value in zip(names, np.mean(rows, axis=0), strict=True))
    print(f"blind zone {blind:g} m, {surveys} surveys: {figures}; spread {np.std(rows, axis=0)[0]:.1%}", flush=True)


if __name__ == "__main__":
    for zone in (0.0, 1.5):
        study(int(sys.argv[1]) if len(sys.argv) > 1 else 100, zone)
