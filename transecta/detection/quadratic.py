"""Small dense quadratic programs, by the dual active-set method of Goldfarb and Idnani (1983)."""

import math

import numpy as np

from transecta.arrays import Floats
from transecta.compiled import kernel


@kernel(error_model="numpy")
def dot(left: Floats, right: Floats, size: int) -> float:
    """The inner product of the first `size` elements."""
    total = 0.0
    for j in range(size):
        total += left[j] * right[j]
    return total


@kernel(error_model="numpy")
def best_step(
    curvature: Floats, gradient: Floats, rows: Floats, slack: Floats, step: Floats, multipliers: Floats
) -> None:
    """Fill in the d that maximises g'd − ½d'Hd subject to rows·d + slack ≥ 0, and each row's Lagrange multiplier."""
    size = len(gradient)
    root = np.empty((size, size))
    for j in range(size):
        for k in range(j + 1):
            rest = curvature[j, k] - dot(root[j], root[k], k)
            root[j, k] = rest / root[k, k] if k < j else math.sqrt(max(rest, 0.0) + 1e-12 * curvature[j, j] + 1e-9)
    # With H = LL' and y = L'd, the answer is the feasible point nearest to L⁻¹g.
    normals = np.empty((len(slack), size))
    for j in range(size):
        step[j] = (gradient[j] - dot(root[j], step, j)) / root[j, j]
        for i in range(len(slack)):
            total = rows[i, j]
            for k in range(j):
                total -= root[j, k] * normals[i, k]
            normals[i, j] = total / root[j, j]
    _project(normals, slack, step, multipliers)
    for j in range(size - 1, -1, -1):
        for k in range(j + 1, size):
            step[j] -= root[k, j] * step[k]
        step[j] /= root[j, j]


@kernel(error_model="numpy")
def _project(normals: Floats, slack: Floats, point: Floats, multipliers: Floats) -> None:
    """Move `point` to the nearest place where normals·point + slack ≥ 0."""
    size = len(point)
    multipliers.fill(0.0)
    active, held, entering = np.empty(size + 1, np.int64), 0, -1
    basis, triangle = np.empty((size + 1, size)), np.empty((size + 1, size + 1))
    for _ in range(20 * size + 20):
        if entering < 0:
            worst = -1e-12
            for i in range(len(slack)):
                margin = slack[i]
                for j in range(size):
                    margin += normals[i, j] * point[j]
                if margin < worst and multipliers[i] == 0:
                    worst, entering = margin, i
            if entering < 0:
                return
        # Gram–Schmidt on the active normals and then the entering one, whose remainder is the way to move.
        active[held] = entering
        for a in range(held + 1):
            for j in range(size):
                basis[a, j] = normals[active[a], j]
            for b in range(a):
                triangle[a, b] = dot(basis[a], basis[b], size) / triangle[b, b]
                for j in range(size):
                    basis[a, j] -= triangle[a, b] * basis[b, j]
            triangle[a, a] = dot(basis[a], basis[a], size)
        shares, normal = triangle[held], normals[entering]
        length, leaving = math.inf, -1
        if held < size and shares[held] > 1e-20 * dot(normal, normal, size):
            length = -(slack[entering] + dot(normal, point, size)) / shares[held]
        for a in range(held - 1, -1, -1):
            for b in range(a + 1, held):
                shares[a] -= triangle[b, a] * shares[b]
            if shares[a] > 0 and multipliers[active[a]] < length * shares[a]:
                length, leaving = multipliers[active[a]] / shares[a], a
        if not length < math.inf:
            return
        for j in range(size):
            point[j] += length * basis[held, j]
        for a in range(held):
            multipliers[active[a]] -= length * shares[a]
        multipliers[entering] += length
        if leaving < 0:
            held, entering = held + 1, -1
        else:
            held -= 1
            multipliers[active[leaving]] = 0.0
            active[leaving] = active[held]
