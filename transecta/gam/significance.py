"""Tests of whether a block's coefficients are all zero (Wood 2013, Biometrika 100: 221–228 and 1005–1010)."""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from transecta.arrays import Floats
from transecta.gam.blocks import Block
from transecta.gam.penalised import GamFit


def block_test(fit: GamFit, block: Block, residual_df: float) -> tuple[float, float, float]:
    """The statistic on the scale of χ², its degrees of freedom, and the p-value.

    `residual_df` is infinite where the dispersion is known.
    """
    if fit.data.free[block.columns].any():
        return _wald_test(fit, block.columns, residual_df)
    return _variance_test(fit, block.columns, residual_df)


def _wald_test(fit: GamFit, columns: slice, residual_df: float) -> tuple[float, float, float]:
    """f'·V⁻·f for the smooth's values f, with a pseudo-inverse of their covariance whose rank need not be whole."""
    root = _root(fit.information[columns, columns])
    sizes, directions = np.linalg.eigh(root @ fit.covariance[columns, columns] @ root.T)
    usable = sizes > 1e-14 * sizes[-1]
    z = ((root @ fit.coefficients[columns] @ directions)[usable] / np.sqrt(sizes[usable]))[::-1]
    rank = float(np.clip(fit.reference_df[columns].sum(), 1, len(z)))
    whole, part = int(rank), rank % 1
    if part < 1e-6:
        statistic = float(z[:whole] @ z[:whole])
        return statistic, rank, chi_square_sum_tail(statistic, np.ones(whole), residual_df)
    statistic = float(z[:whole] @ z[:whole] + part * z[whole] ** 2)
    cross = math.sqrt(2 * part * (1 - part)) * z[whole - 1] * z[whole]  # Its sign is arbitrary, so both are used.
    larger = (1 + part + math.sqrt(1 - part**2)) / 2
    weights = np.array([*[1.0] * (whole - 1), larger, 1 + part - larger])
    tails = [chi_square_sum_tail(statistic + sign * cross, weights, residual_df) for sign in (-1, 1)]
    return statistic, rank, sum(tails) / 2


def _variance_test(fit: GamFit, columns: slice, residual_df: float) -> tuple[float, float, float]:
    """For a block that its penalty can remove altogether: the gain in penalised likelihood, b'·cov(b)⁻¹·b."""
    roots = np.sqrt(fit.precision[columns])
    left, directions = np.linalg.eigh(fit.covariance[columns, columns] * np.outer(roots, roots))
    left = np.clip(left, 1e-14, 1)  # The share of the prior's variance that the data leave, in each direction.
    statistic = float(np.sum((roots * fit.coefficients[columns] @ directions) ** 2 / left))
    return statistic, float(len(left)), chi_square_sum_tail(statistic, 1 - left, residual_df)


def _root(square: Floats) -> Floats:
    """R with R'R = `square`."""
    scale = np.sqrt(np.abs(np.diag(square))) + 1e-150
    sizes, directions = np.linalg.eigh(square / np.outer(scale, scale))
    return np.asarray((directions * np.sqrt(np.maximum(sizes, 0))).T * scale)


def chi_square_sum_tail(value: float, weights: Floats, residual_df: float = math.inf) -> float:
    """P(Σ weight·χ²₁ > value·χ²ᵣ/r) for r residual degrees of freedom, by the saddlepoint method (Kuonen 1999)."""
    if not (len(weights) and weights.max() > 0 and value > 1e-12 * weights.max()):
        return 1.0
    value, weights, df = value / weights.max(), weights / weights.max(), min(residual_df, 1e8)
    counts, weights = np.append(np.ones(len(weights)), df), np.append(weights, -value / df)
    if abs(counts @ weights) < 1e-3:  # At the mean the formula is 0/0, and this is its limit.
        return float(0.5 - (counts @ weights**3) / (3 * math.sqrt(math.pi) * (counts @ weights**2) ** 1.5))
    point = brentq(
        lambda t: counts @ (weights / (1 - 2 * t * weights)), -df / value / 2 * (1 - 1e-12), 0.5 - 1e-14, maxiter=500
    )
    w = math.copysign(math.sqrt(max(counts @ np.log1p(-2 * point * weights), 1e-300)), point)
    v = point * math.sqrt(2 * counts @ (weights / (1 - 2 * point * weights)) ** 2)
    return float(ndtr(-w - math.log(v / w) / w))
