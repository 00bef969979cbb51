"""The Matérn correlation from a table, since the Bessel function costs fifty times more than the interpolation."""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln, kv

from transecta.arrays import Floats
from transecta.compiled import kernel

_FIRST, _LAST, _STEPS = -21.0, 4.75, 4096
"""The table's span in log u. Below it points count as coincident, and above it as uncorrelated."""
_STEP = (_LAST - _FIRST) / _STEPS
_FEW = 500
"""So few values, as of a variogram's bins, are not worth a table."""


def matern(u: Floats, smoothness: float) -> Floats:
    """Overwrite a contiguous array of u with 2^(1−ν)·u^ν·K_ν(u)/Γ(ν), to about 1e-10, and return it."""
    np.log(np.maximum(u, 1e-300, out=u), out=u)
    if u.size > _FEW:
        _interpolate(u.reshape(-1), _cubics(smoothness))
    else:
        u[...] = np.where(u < _FIRST, 1.0, (u < _LAST) * _bessel(np.clip(u, _FIRST, _LAST), smoothness, smoothness))
    return u


def _bessel(log_u: Floats, smoothness: float, order: float) -> Floats:
    return np.exp((1 - smoothness) * np.log(2) - gammaln(smoothness) + smoothness * log_u) * kv(order, np.exp(log_u))


@lru_cache(maxsize=16)
def _cubics(smoothness: float) -> Floats:
    """The coefficients of Hermite's cubic on each step of log u, from d(u^ν·K_ν)/du = −u^ν·K_(ν−1)."""
    log_u = np.linspace(_FIRST, _LAST, _STEPS + 1)
    value = _bessel(log_u, smoothness, smoothness)
    slope = -_STEP * np.exp(log_u) * _bessel(log_u, smoothness, smoothness - 1)
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return np.column_stack([value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


@kernel()
def _interpolate(log_u: Floats, cubics: Floats) -> None:
    for i in range(len(log_u)):
        position = (log_u[i] - _FIRST) * (1 / _STEP)
        if position < 0:
            log_u[i] = 1.0
        elif position < _STEPS:
            step = int(position)
            t = position - step
            log_u[i] = cubics[step, 0] + t * (cubics[step, 1] + t * (cubics[step, 2] + t * cubics[step, 3]))
        else:
            log_u[i] = 0.0
