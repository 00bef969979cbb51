"""A matrix product for sums whose terms nearly cancel.

It uses only 64-bit floats, so it gives the same digits on every system. NumPy's extended type cannot serve, because
on Windows and Apple Silicon it is an ordinary 64-bit float.
"""

import numpy as np

from transecta.arrays import Floats

_SPLITTER = 2.0**27 + 1
_ENTRIES_AT_ONCE = 16_384


def compensated_product(left: Floats, right: Floats) -> Floats:
    """`left @ right`, as if it were computed with twice as many digits and then rounded.

    The rounding error of each product and each sum is found exactly, and these errors are added at the end (the
    algorithm Dot2 of Ogita, Rump and Oishi 2005).

    >>> compensated_product(np.array([[1e17, 3.0, -1e17]]), np.ones((3, 1)))
    array([[3.]])
    """
    result = np.empty((len(left), right.shape[1]))
    step = max(1, _ENTRIES_AT_ONCE // right.shape[1])
    for start in range(0, len(left), step):
        rows = left[start : start + step]
        total, error = np.zeros((2, right.shape[1], len(rows)))
        for a, b in zip(np.ascontiguousarray(rows.T), right[:, :, None], strict=True):
            (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
            error += a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)
            before, total = total, total + product
            taken = total - before
            error += (before - (total - taken)) + (product - taken)
        result[start : start + step] = (total + error).T
    return result


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Two parts of 26 bits each that add up to the values, so that a product of two parts is exact."""
    scaled = _SPLITTER * values
    high = scaled - (scaled - values)
    return high, values - high
