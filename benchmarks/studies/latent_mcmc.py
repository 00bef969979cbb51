"""The latent field's posterior against MCMC on small, sparse surveys: `python -m benchmarks.studies.latent_mcmc`.

The sampler shares no code with the fit. It has the same priors, and the exact Matérn covariance for the lattice.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import k1
from threadpoolctl import threadpool_limits

from transecta.arrays import Floats
from transecta.estimates import Estimate
from transecta.formula import Design, parse_formula
from transecta.gam import Regression
from transecta.gam.field.posterior import fit_field
from transecta.gam.field.resolution import FieldLayout
from transecta.progress import silent
from transecta.surface.count_model import CountModel
from transecta.surface.latent.cells import CellPoints
from transecta.surface.latent.prediction import LatentPredictor

RANGE, SD = 6000.0, 1.2
_SEGMENTS = np.array([(x, y) for x in range(2000, 20_000, 4000) for y in range(500, 20_000, 1000)], float)
_CELLS = np.array([(x, y) for x in range(1000, 20_000, 2000) for y in range(1000, 20_000, 2000)], float)
_LAYOUT = {"xy": _SEGMENTS, "lengths": np.full(len(_SEGMENTS), 1000.0), "targets": _CELLS}


@dataclass(frozen=True, eq=False)
class Posterior:
    """Of the density in each cell, and of the sum over the cells."""

    mean: Floats
    lower: Floats
    upper: Floats
    total: Estimate

    @classmethod
    def of(cls, draws: Floats) -> Self:
        """From rows of densities."""
        totals, ends = draws.sum(axis=1), [0.025, 0.975]
        total = Estimate.between(totals.mean(), totals.std(), *np.quantile(totals, ends))
        return cls(draws.mean(axis=0), *np.quantile(draws, ends, axis=0), total)


def _root(field_range: float) -> Floats:
    """The Cholesky factor of the correlation of the segments and then the cells."""
    places = np.vstack([_SEGMENTS, _CELLS])
    scaled = np.maximum(cdist(places, places) * np.sqrt(8) / field_range, 1e-9)
    return np.linalg.cholesky(scaled * k1(scaled) + 1e-8 * np.eye(len(places)))


def sparse_counts(seed: int) -> Floats:
    """About 35 sightings on 100 segments."""
    random = np.random.default_rng(seed)
    density = np.exp(SD * _root(RANGE) @ random.standard_normal(len(_SEGMENTS) + len(_CELLS)))[: len(_SEGMENTS)]
    return random.poisson(35 * density / density.sum()).astype(float)


def approximated(y: Floats, known: bool) -> Posterior:
    """Transecta's posterior, for the true range and standard deviation or for unknown ones, before calibration."""
    held = {"range_limits": (RANGE, RANGE), "sd_limits": (SD, SD)} if known else {}
    block = FieldLayout(**_LAYOUT, **held).block(1500)
    fit = fit_field(Regression(y, np.ones((len(y), 1)), np.zeros(len(y))), block, "poisson")
    model = CountModel(Design.fit(parse_formula("1"), {"y": y}), fit, None, ())
    predictor = LatentPredictor(
        fit=fit, model=model, sizes=None, patchiness=np.zeros_like, calibration=lambda xy: np.zeros(len(xy)), level=0.95
    )
    points, areas = CellPoints.of(_CELLS, None, 1.0, None), sparse.csr_array(np.ones((1, len(_CELLS))))
    found = predictor.predict(lambda rows: np.ones((len(rows), 1)), points, areas, silent)[1]
    assert found.lower is not None and found.upper is not None
    total = Estimate.lognormal(found.sums[0], sum(error.covariance[0, 0] for error in found.sum_errors))
    return Posterior(found.density, found.lower, found.upper, total)


def sampled(y: Floats, known: bool, rounds: int) -> Posterior:
    """Hamiltonian steps for the whitened field and Metropolis steps for its parameters.

    The flat intercept is integrated out, which leaves a multinomial likelihood and a gamma variable for the sum.
    """
    random, count, block = np.random.default_rng(1), len(y), FieldLayout(**_LAYOUT).block(1500)
    ranges = np.array([RANGE]) if known else np.geomspace(*block.bounds[0], 40)
    roots = [_root(one) for one in ranges]

    def energy(white: Floats, at: int, sd: float) -> tuple[float, Floats]:
        root = roots[at][:count, :count]
        field = sd * (root @ white)
        density, ratios = np.exp(field), np.array([block.usual_range / ranges[at], sd / block.usual_sd])
        value = y.sum() * np.log(density.sum()) - y @ field + white @ white / 2 + np.sum(ratios - np.log(ratios))
        return value, white + sd * ((y.sum() * density / density.sum() - y) @ root)

    white, at, sd, draws = np.zeros(count), len(ranges) // 2, SD, []
    for _ in range(rounds):
        (before, slope), speed, step = energy(white, at, sd), random.standard_normal(count), random.uniform(0.08, 0.2)
        trial, start = white, before + speed @ speed / 2
        for _ in range(10):
            speed = speed - step / 2 * slope
            trial = trial + step * speed
            after, slope = energy(trial, at, sd)
            speed = speed - step / 2 * slope
        if np.log(random.random()) < start - after - speed @ speed / 2:
            white, before = trial, after
        for _ in range(0 if known else 5):
            other = at + int(random.integers(-3, 4)), sd * np.exp(0.2 * random.standard_normal())
            if 0 <= other[0] < len(ranges) and np.log(random.random()) < before - (after := energy(white, *other)[0]):
                (at, sd), before = other, after
        density = np.exp(sd * (roots[at] @ np.append(white, random.standard_normal(len(_CELLS)))))
        draws.append(density[count:] * random.gamma(y.sum()) / density[:count].sum())
    return Posterior.of(np.array(draws[rounds // 10 :]))


def ratios(ours: Posterior, exact: Posterior) -> dict[str, float]:
    """Ours over the sampler's. For the cells it is the geometric mean of the ratios."""
    cells = {name: np.log(getattr(ours, name) / getattr(exact, name)) for name in ("mean", "lower", "upper")}
    totals = {name: getattr(ours.total, name) / getattr(exact.total, name) for name in ("estimate", "lower", "upper")}
    found = {f"Cell {name}": float(np.exp(logs.mean())) for name, logs in cells.items()}
    return found | {"Scatter of cell means": float(cells["mean"].std())} | {f"Total {k}": v for k, v in totals.items()}


def main(surveys: int = 6, rounds: int = 10_000) -> None:
    """Print a Markdown table of the mean ratios, with the least and the greatest."""
    for known in (True, False):
        counts = map(sparse_counts, range(surveys))
        rows = [ratios(approximated(y, known), sampled(y, known, rounds)) for y in counts]
        if known:
            print("| Parameters |", " | ".join(rows[0]), "|\n" + "|---" * (len(rows[0]) + 1) + "|")
        columns = np.array([list(row.values()) for row in rows]).T
        texts = (f"{one.mean():.2f} ({one.min():.2f} to {one.max():.2f})" for one in columns)
        print("|", "Known" if known else "Estimated", "|", " | ".join(texts), "|", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
