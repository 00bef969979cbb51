"""The expected size of a group, from the mean of those seen or corrected for large groups' being seen from farther."""

import numpy as np

from transecta.abundance.variance import Separate, Shared
from transecta.arrays import Floats, Ints


def expected_size(
    size: Floats, g: Floats | None, cell: Ints, shape: tuple[int, int], pooled: bool
) -> tuple[Floats, Separate | Shared]:
    """By replicate and stratum: the mean of the known sizes or, given g, their regression on it; and its error.

    A stratum with too few sizes for a regression takes their mean. With one, it borrows the spread of all strata's
    sizes; with none, their estimate. A replicate with sightings but no size at all has NaN.
    """
    known, (replicates, strata) = np.isfinite(size), shape
    seen = np.bincount(cell // strata, minlength=replicates) > 0
    size, cell, g = size[known], cell[known], None if g is None else g[known]
    with np.errstate(divide="ignore", invalid="ignore"):
        n, value, relative, df = _estimate(size, g, cell // strata, replicates)
        value = np.where(seen & (n == 0), np.nan, value)
        if pooled:
            gradient = np.repeat(value, strata).reshape(*shape, 1)
            return gradient[..., 0], Shared("group_size", gradient, relative.reshape(-1, 1, 1), df)
        overall = [np.repeat(part, strata) for part in (n, value, relative, df)]
        n, value, relative, df = _estimate(size, g, cell, replicates * strata)
    value = np.where(n > 0, value, overall[1])
    relative = np.where(n > 1, relative, overall[2] * np.where(n > 0, overall[0], 1))
    df = np.where(n > 1, df, overall[3])
    return value.reshape(shape), Separate("group_size", (relative * value**2).reshape(shape), df.reshape(shape))


def lognormal_excess(logs: Floats) -> float:
    """The mean that a log-normal with the mean and variance of these logarithms has, over the mean that they have."""
    return float(np.exp(logs.var() / 2) / np.exp(logs - logs.mean()).mean())


def _estimate(size: Floats, g: Floats | None, cell: Ints, cells: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For each cell: the sizes known, the estimate, its squared CV and the degrees of freedom.

    With log size = a + b·g + error of variance σ², and h = 1/n + (1 − ḡ)²/Σ(g − ḡ)², the size where g = 1 is
    exp(a + b + (1 + h)σ²/2), with cv² = hσ² + σ⁴/(2(n − 2)).
    """

    def total(values: Floats) -> Floats:
        return np.bincount(cell, values, cells).astype(float)

    n = total(np.ones(len(size)))
    mean = np.where(n > 0, total(size) / n, 1.0)
    relative = np.where(n > 1, total((size - mean[cell]) ** 2) / (n * (n - 1) * mean**2), 0.0)
    df = np.where(n > 1, n - 1, np.inf)
    if g is None:
        return n, mean, relative, df
    mean_log, mean_g = total(np.log(size)) / n, total(g) / n
    x, y = g - mean_g[cell], np.log(size) - mean_log[cell]
    spread = total(x * x)
    slope = total(x * y) / spread
    residual = total((y - slope[cell] * x) ** 2) / (n - 2)
    leverage = 1 / n + (1 - mean_g) ** 2 / spread
    # A prediction less sure than a single sighting on the line would be is no use.
    usable = (n > 2) & (spread > 1e-12) & (leverage <= 1)
    predicted = np.exp(np.where(usable, mean_log + slope * (1 - mean_g) + (1 + leverage) * residual / 2, 0.0))
    squared_cv = leverage * residual + residual**2 / (2 * (n - 2))
    return n, np.where(usable, predicted, mean), np.where(usable, squared_cv, relative), np.where(usable, n - 2, df)
