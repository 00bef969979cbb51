"""Maximum likelihood under the shape constraints, compiled: sequential quadratic programming with BFGS updates."""

import math

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel
from transecta.detection.likelihood import (
    HAZARD_RATE,
    LOGGED,
    PLAIN,
    UNIFORM,
    Form,
    Measure,
    Sample,
    key_parameters,
    key_terms,
    log_likelihood,
    series_term,
)
from transecta.detection.quadratic import best_step, dot

# How a fit ended, from best to worst. The first two can be used.
CONVERGED, CONSTRAINED, SPIKE, NOT_CONVERGED, TOO_FEW = range(5)

SCALE_BOUNDS = (math.log(1e-7), math.log(1e4))
SHAPE_BOUNDS = (math.log(0.1), math.log(50.0))
_EFFECT_BOUND = 30.0
_MAX_STEPS = 400

# The shape is first constrained where Distance constrains it, which gives its answers. That leaves room to rise
# between the points, so a curve that does is fitted again on a grid too fine for it.
_COARSE_GRID = np.linspace(0, 1, 11) ** 1.5
_FINE_GRID = np.linspace(0, 1, 101)
SHAPE_TOLERANCE = 0.003


@kernel(error_model="numpy")
def _shape_constraints(form: Form, theta: Floats, grid: Floats, rows: Floats, slack: Floats) -> float:
    """Fill in constraints that are ≥ 0 where the curve never rises and ends ≥ 0. Returns their summed violation.

    Each is (g(uₖ) − g(uₖ₊₁))/key(uₖ). The keys are log-concave in log u, so the profile with the largest σ is the
    first whose curve would rise, and it alone is checked.
    """
    size, columns = len(theta), form.design.shape[1]
    first = size - len(form.orders)
    widest, scale, shape = 0, 0.0, 1.0
    for profile in range(len(form.design) if len(grid) else 0):
        own, shape = key_parameters(form, theta, profile)
        if own > scale:
            widest, scale = profile, own
    violation = near = near_scale = near_shape = 0.0
    for k in range(len(grid)):
        far, far_scale, far_shape = -math.inf, 0.0, 0.0
        u = grid[min(k + 1, len(grid) - 1)]
        if k + 1 < len(grid):
            far, far_scale, far_shape = key_terms(form.key, u, scale, shape, LOGGED)
        ratio, here, there = math.exp(far - near), 1.0, 1.0
        for j in range(first, size):
            term_here = series_term(form.series, form.orders[j - first], grid[k])
            term_there = series_term(form.series, form.orders[j - first], u)
            here += theta[j] * term_here
            there += theta[j] * term_there
            rows[k, j] = term_here - ratio * term_there
        for j in range(first):
            slope = (far_scale - near_scale) * form.design[widest, j] if j < columns else far_shape - near_shape
            rows[k, j] = -ratio * there * slope
        slack[k] = here - ratio * there
        violation += max(0.0, -slack[k])
        near, near_scale, near_shape = far, far_scale, far_shape
    return violation


@kernel(error_model="numpy")
def _update(curvature: Floats, moved: Floats, change: Floats, image: Floats) -> None:
    """Powell's damped BFGS update, which keeps the curvature positive definite."""
    size = len(moved)
    for j in range(size):
        image[j] = dot(curvature[j], moved, size)
    expected, found = dot(image, moved, size), dot(change, moved, size)
    if not expected > 0:
        return
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        for j in range(size):
            change[j] = share * change[j] + (1 - share) * image[j]
        found = 0.2 * expected
    for j in range(size):
        for k in range(size):
            curvature[j, k] += change[j] * change[k] / found - image[j] * image[k] / expected


@kernel(error_model="numpy")
def _maximise_from(
    form: Form, measure: Measure, sample: Sample, index: int, grid: Floats, theta: Floats, curvature: Floats
) -> tuple[float, int]:
    """Move `theta` to a maximum and return the log-likelihood and status, leaving the information in `curvature`.

    The curvature starts as the scores' outer products, and is set back to them to confirm any apparent end. A step
    that ends where the likelihood is −∞ is shortened.
    """
    size, shapes = len(theta), len(grid)
    first = size - len(form.orders)
    work, unwanted = np.empty((6, size)), np.empty((0, size))
    gradient, step, trial, trial_gradient, change, image = work[0], work[1], work[2], work[3], work[4], work[5]
    rows, slack, multipliers = (
        np.empty((shapes + 2 * first, size)),
        np.empty(shapes + 2 * first),
        np.empty(shapes + 2 * first),
    )
    rows.fill(0.0)
    fresh, restart, value, violation, penalty, stalled_at = True, True, 0.0, 0.0, 0.0, -math.inf
    for _ in range(_MAX_STEPS):
        if restart:
            value = log_likelihood(form, measure, sample, index, theta, gradient, curvature)
            violation = _shape_constraints(form, theta, grid, rows, slack)
            fresh, restart = True, False
            if not value > -math.inf:
                break
        # The key's parameters stay within their bounds, and move by at most 1 in a step.
        for j in range(first):
            lower, upper = SCALE_BOUNDS if j == 0 else (-_EFFECT_BOUND, _EFFECT_BOUND)
            if form.key >= HAZARD_RATE and j == first - 1:
                lower, upper = SHAPE_BOUNDS
            rows[shapes + 2 * j, j], slack[shapes + 2 * j] = 1.0, min(1.0, theta[j] - lower)
            rows[shapes + 2 * j + 1, j], slack[shapes + 2 * j + 1] = -1.0, min(1.0, upper - theta[j])
        best_step(curvature, gradient, rows, slack, step, multipliers)
        largest = 0.0
        for k in range(shapes):
            largest = max(largest, multipliers[k])
        penalty = max(1.5 * largest, 0.5 * (penalty + 1.5 * largest))
        gain = dot(gradient, step, size) + penalty * violation
        for j in range(size):
            change[j] = gradient[j]
            for k in range(shapes):
                change[j] += multipliers[k] * rows[k, j]
        length, accepted, reached, excess = 1.0, False, value, violation
        while length > 1e-9 and not accepted and (gain > 1e-11 + 1e-15 * abs(value) or violation > 1e-9):
            for j in range(size):
                trial[j] = theta[j] + length * step[j]
            reached = log_likelihood(form, measure, sample, index, trial, trial_gradient, unwanted)
            excess = _shape_constraints(form, trial, grid, rows, slack)
            accepted = reached - penalty * excess > value - penalty * violation + 1e-4 * length * gain
            length *= 0.4
        if not accepted:
            if fresh or abs(value - stalled_at) < 1e-8:
                log_likelihood(form, measure, sample, index, theta, gradient, curvature)
                if not (gain < 1e-4 and violation < 1e-6):
                    break
                return value, CONSTRAINED if largest > 1e-6 else CONVERGED
            restart, stalled_at = True, value
            continue
        for j in range(size):
            step[j], theta[j], gradient[j] = trial[j] - theta[j], trial[j], trial_gradient[j]
            change[j] -= gradient[j]
            for k in range(shapes):
                change[j] -= multipliers[k] * rows[k, j]
        _update(curvature, step, change, image)
        value, violation, fresh = reached, excess, False
    return value, NOT_CONVERGED


@kernel(error_model="numpy")
def _strays(form: Form, theta: Floats) -> bool:
    """Whether the widest curve rises, or falls below 0, by more than `SHAPE_TOLERANCE` anywhere on the fine grid."""
    scale, shape = 0.0, 1.0
    for profile in range(len(form.design)):
        own, shape = key_parameters(form, theta, profile)
        scale = max(scale, own)
    lowest, first = 1.0, len(theta) - len(form.orders)
    for u in _FINE_GRID:
        value = 1.0
        for j in range(len(form.orders)):
            value += theta[first + j] * series_term(form.series, form.orders[j], u)
        value *= key_terms(form.key, u, scale, shape, PLAIN)[0]
        lowest = min(lowest, value)
        if value > lowest + SHAPE_TOLERANCE or value < -SHAPE_TOLERANCE:
            return True
    return False


@kernel(error_model="numpy")
def _collapsed(form: Form, edges: Floats, sample: Sample, index: int, theta: Floats) -> bool:
    """Whether σ is under a hundredth of the mean distance, or for any one sighting under a ten-thousandth.

    Binned distances that are all in the first bin favour a spike too, however early the search towards it levels off.
    With a left truncation, a curve has also collapsed once it is all but 0 where the distances begin.
    """
    n = distance = log_scale = farthest = 0.0
    narrowest, scale, profile = math.inf, 1.0, -1
    for i in range(sample.offsets[index], sample.offsets[index + 1]):
        if sample.profile[i] != profile:
            profile = sample.profile[i]
            scale = math.log(key_parameters(form, theta, profile)[0])
            narrowest = min(narrowest, scale)
        n += sample.weight[i]
        farthest = max(farthest, sample.distance[i])
        distance += sample.weight[i] * sample.distance[i]
        log_scale += sample.weight[i] * scale
    limit = math.log(max(0.01 * distance / n, 1e-6))
    one_bin = len(edges) > 2 and farthest < edges[1]
    shape, least = key_parameters(form, theta, 0)[1], math.exp(narrowest)
    vanished = least < edges[0] and key_terms(form.key, edges[0], least, shape, PLAIN)[0] < 1e-4
    return form.key != UNIFORM and (one_bin or vanished or log_scale / n < limit or narrowest < limit + math.log(0.01))


@kernel(error_model="numpy")
def maximise(
    form: Form, measure: Measure, sample: Sample, sets: Ints, thetas: Floats, strict: bool
) -> tuple[Floats, Floats, Ints]:
    """Search from each row of `thetas`, in place, for the data set named in the same row of `sets`.

    Returns the log-likelihoods, the summed outer products of the scores, and how each search ended.
    """
    count, size = thetas.shape
    values, information, status = np.empty(count), np.empty((count, size, size)), np.empty(count, np.int64)
    adjusted = len(form.orders) > 0
    for i in range(count):
        grid = _COARSE_GRID if adjusted else _COARSE_GRID[:0]
        for _ in range(2):
            values[i], status[i] = _maximise_from(form, measure, sample, sets[i], grid, thetas[i], information[i])
            if not (strict and adjusted and _strays(form, thetas[i])):
                break
            grid = _FINE_GRID
        if _collapsed(form, measure.edges, sample, sets[i], thetas[i]):
            status[i] = SPIKE
    return values, information, status
