"""Whether a smooth had room enough, and whether the other terms could stand in for it."""

import math

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import ndtr

from transecta.arrays import Floats
from transecta.gam.penalised import GamFit

_NEIGHBOURS = 3
_MOST_ROWS = 5000


def k_index(residuals: Floats, places: Floats) -> tuple[float, float] | None:
    """Half the mean squared difference between neighbours' residuals over their mean square (Wood 2017, section 5.9).

    With it comes the chance of so low a value if the residuals were shuffled. The index is Geary's ratio but for a
    factor, so its moments under shuffling are known (Cliff and Ord 1981).
    """
    rows = np.random.default_rng(0).permutation(len(places))[:_MOST_ROWS]  # Ties are not left in the survey's order.
    residuals, places, n = residuals[rows], places[rows], len(rows)
    if n < 10 or np.ptp(residuals) < 1e-9:
        return None
    if places.shape[1] == 1:
        order = np.argsort(places[:, 0], kind="stable")
        first, second = order[1:], order[:-1]
    else:
        nearest = np.asarray(KDTree(places).query(places, _NEIGHBOURS + 1)[1])
        first, rank = np.nonzero(nearest != np.arange(n)[:, None])
        second = nearest[first, rank]
    semivariance = np.mean((residuals[first] - residuals[second]) ** 2) / 2
    links = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(n, n))
    links = links + links.T
    s0, s1, s2 = len(first), np.sum(links.data**2) / 2, np.sum(links.sum(axis=0) ** 2)
    kurtosis = np.mean((residuals - residuals.mean()) ** 4) / residuals.var() ** 2
    variance = (
        (n - 1) * s1 * (n * n - 3 * n + 3 - (n - 1) * kurtosis)
        - (n - 1) * s2 * (n * n + 3 * n - 6 - (n * n - n + 2) * kurtosis) / 4
        + s0**2 * (n * n - 3 - (n - 1) ** 2 * kurtosis)
    ) / (n * (n - 2) * (n - 3) * s0**2)
    z = (semivariance / residuals.var(ddof=1) - 1) / math.sqrt(max(variance, 1e-12))
    return float(semivariance / np.mean(residuals**2)), float(ndtr(z))


def concurvity(fit: GamFit, smooths: list[slice], width: int) -> list[tuple[float, float]]:
    """For each smooth, the share of its variance that the rest of the first `width` columns can reproduce.

    The first of each pair is for the worst function that the smooth could be, and the second for the fitted one.
    """
    matrix = fit.data.matrix[:, :width]
    centre, square = matrix.mean(axis=0), matrix.T @ matrix / len(matrix)
    scale = np.sqrt(np.diag(square)) + 1e-150
    square, found = (square - np.outer(centre, centre)) / np.outer(scale, scale), []
    for columns in smooths:
        others = np.setdiff1d(np.arange(1, width), np.arange(width)[columns])
        shared = _whitening(square[np.ix_(others, others)]).T @ square[others, columns]
        own, effect = square[columns, columns], (fit.coefficients[:width] * scale)[columns]
        worst = np.linalg.svd(shared @ _whitening(own), compute_uv=False).max(initial=0) ** 2
        fitted = np.sum((shared @ effect) ** 2) / max(effect @ own @ effect, 1e-300)
        found.append((min(float(worst), 1.0), min(float(fitted), 1.0)))
    return found


def _whitening(square: Floats) -> Floats:
    """Combinations of the columns that are orthonormal, and span as much as rounding allows."""
    sizes, directions = np.linalg.eigh(square)
    return np.asarray(directions[:, sizes > 1e-11] / np.sqrt(sizes[sizes > 1e-11]))
