"""The chances and the balance of a sample of plots, and how its precision compares with the CV that is foreseen.

Run with `python -m benchmarks.studies.plot_sample FRAME.csv [REPLICATES]`. The file has `x` and `y` in metres.
"""

import sys

import numpy as np
import pandas as pd

from transecta.design.sampling.pivotal import balanced_sample, imbalance
from transecta.geostat import Covariance

PLOTS = 100


def main(path: str, replicates: int = 2000) -> None:
    xy, rng = pd.read_csv(path)[["x", "y"]].to_numpy(float), np.random.default_rng(1)
    share = PLOTS / len(xy)
    field = np.linalg.cholesky(Covariance(model="exponential", nugget=0, partial_sill=1, scale=20_000).matrix(xy))
    animals = rng.poisson(np.exp(0.5 + field @ rng.normal(size=len(xy))))
    foreseen = np.sqrt((1 - share) / PLOTS) * animals.std(ddof=1) / animals.mean()
    print(f"The CV that is foreseen from a census of {len(xy)} plots is {foreseen:.1%}.")
    draws = {"balanced": lambda: balanced_sample(xy, PLOTS, rng), "random": lambda: rng.permutation(len(xy))[:PLOTS]}
    for name, draw in draws.items():
        samples = np.array([draw() for _ in range(replicates)])
        times = np.bincount(samples.ravel(), minlength=len(xy))
        z = (times - replicates * share) / np.sqrt(replicates * share * (1 - share))
        index = np.array([imbalance(xy, one, rng) for one in samples])
        relative = animals[samples].mean(axis=1) / animals.mean()
        print(
            f"{name}: imbalance {index.mean():.4f} ± {index.std() / replicates**0.5:.4f}; z has the SD {z.std():.3f} "
            f"and reaches {np.abs(z).max():.1f}; bias {relative.mean() - 1:+.1%}; CV {relative.std():.1%}"
        )


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
