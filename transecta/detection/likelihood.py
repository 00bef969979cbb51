"""The detection curve, its integrals and the likelihood, compiled, with analytic gradients.

Distances are fractions u of the truncation distance. The parameters are, in order: the coefficients of log σ, the log
of the shape b where the key has one, and cⱼ in g = key·(1 + Σ cⱼ·(pⱼ(u) − pⱼ(0))). That is the usual family of adjusted
curves with cⱼ = aⱼ/(1 + Σ aₖpₖ(0)), written so that it is linear in c and has no pole. With z = u/σ, the gamma key is
(z·exp(1 − z))^b, which is 1 at its peak σ.
"""

import math
from typing import NamedTuple

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel

UNIFORM, HALF_NORMAL, EXPONENTIAL, HAZARD_RATE, GAMMA = range(5)
"""The keys. Those from `HAZARD_RATE` on have a shape."""
COSINE, POLYNOMIAL, HERMITE = range(3)
LINE, POINT, GIVEN = range(3)

LOGGED, PLAIN = np.True_, np.False_
"""The last argument of `key_terms`. Numba would compile it once more for each of Python's own `True` and `False`."""

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_MAX_PANELS = 96
RULE_SIZE = _MAX_PANELS * len(_ROOTS)
_LEAST_ADJUSTMENT = 1e-7
"""Below this, g at a sighting is 0 but for rounding, as when a step ends on g(w) = 0 with a sighting at w."""


class Form(NamedTuple):
    """Which curve."""

    key: int
    series: int
    orders: Ints
    design: Floats
    """A row of covariates for each profile (distinct combination of them); no columns for the uniform key."""


class Measure(NamedTuple):
    """How animals are spread over distance before any is missed: du, u·du, or given weights at given nodes."""

    kind: int
    edges: Floats
    """The two truncation distances, with any cutpoints between them."""
    nodes: Floats
    """One row for all data sets or one for each, and likewise the weights."""
    weights: Floats


class Sample(NamedTuple):
    """The sightings of all data sets, sorted by profile within each."""

    distance: Floats
    weight: Floats
    profile: Ints
    offsets: Ints


@kernel(error_model="numpy")
def key_terms(key: int, u: float, scale: float, shape: float, logged: np.bool_) -> tuple[float, float, float]:
    """The key or its log, and the derivatives of its log by log σ and log b."""
    if key == HALF_NORMAL:
        z = (u / scale) ** 2
        return -0.5 * z if logged else math.exp(-0.5 * z), z, 0.0
    if key == EXPONENTIAL:
        return -u / scale if logged else math.exp(-u / scale), u / scale, 0.0
    if key == GAMMA:
        if not u > 0:
            return -math.inf if logged else 0.0, 0.0, 0.0
        z = u / scale
        t = shape * (math.log(z) + 1 - z)
        return t if logged else math.exp(t), shape * (z - 1), t
    t = shape * math.log(scale / u) if key == HAZARD_RATE and u > 0 else 4.0
    if t >= 4:
        return 0.0 if logged else 1.0, 0.0, 0.0
    if t < -36:
        return t if logged else math.exp(t), shape, t
    hazard = math.exp(t)
    value = -math.expm1(-hazard)
    slope = hazard * (1 - value) / value
    return math.log(value) if logged else value, slope * shape, slope * t


@kernel(error_model="numpy")
def series_term(series: int, order: int, u: float) -> float:
    """pⱼ(u) − pⱼ(0)."""
    if series == COSINE:
        return math.cos(order * math.pi * u) - 1
    before, value, origin = 1.0, u, 1.0
    for degree in range(1, order):
        before, value = value, u * value - (degree * before if series == HERMITE else 0.0)
        if degree % 2:
            origin *= -degree
    return value - origin if series == HERMITE else value


@kernel(error_model="numpy")
def key_parameters(form: Form, theta: Floats, profile: int) -> tuple[float, float]:
    """σ for one profile, and b."""
    columns = form.design.shape[1]
    log_scale = 0.0
    for j in range(columns):
        log_scale += form.design[profile, j] * theta[j]
    return math.exp(min(max(log_scale, -40.0), 40.0)), math.exp(theta[columns]) if form.key >= HAZARD_RATE else 1.0


@kernel(error_model="numpy")
def _lay_rule(form: Form, kind: int, scale: float, shape: float, lower: float, upper: float, rule: Floats) -> int:
    """Fill `rule` with Gauss–Legendre nodes and weights, and return their number.

    The panels are fixed on the key's own scale, x/σ or b·log(x/σ), so a narrow or sharp curve is integrated as
    exactly as a broad one, to about nine digits.
    """
    widest = 2.0 / form.orders[-1] if len(form.orders) else 1.0
    shoulder = max(scale * math.exp(-3.6 / shape), 1e-4 * min(scale, 1.0))
    start, size = lower, 0
    while start < upper and size < RULE_SIZE:
        stop = min(upper, start + widest)
        if form.key == HALF_NORMAL:
            if start * start - lower * lower > 70 * scale * scale:
                break
            stop = min(stop, start + 1.6 * scale / max(1.0, start / (3 * scale)))
        elif form.key == EXPONENTIAL:
            if start - lower > 35 * scale:
                break
            stop = min(stop, start + 4 * scale)
        elif form.key == GAMMA:
            # Below `foot` the curve holds under a billionth of its area. Past it, log g changes by about 4 in a panel.
            foot, beyond = min(scale, upper) * math.exp(-1 - 21 / (shape + 1)), max(lower, scale)
            if start > beyond and shape * ((start - beyond) / scale - math.log(start / beyond)) > 35:
                break
            slope = shape * abs(start / scale - 1)
            stop = min(stop, max(foot, start * math.exp(min(0.9, 1.2 / math.sqrt(shape), 4 / max(slope, 1.0)))))
        elif form.key == HAZARD_RATE and start < shoulder:
            stop = min(stop, shoulder)
        elif form.key == HAZARD_RATE:
            stop = min(stop, start * math.exp(min(0.9, 1.5 / shape + 0.4 * max(0.0, math.log(start / scale)))))
        for k in range(len(_ROOTS)):
            u = start + 0.5 * (stop - start) * (_ROOTS[k] + 1)
            rule[0, size] = u
            rule[1, size] = 0.5 * (stop - start) * _WEIGHTS[k] * (u if kind == POINT else 1.0)
            size += 1
        start = stop
    return size


@kernel(error_model="numpy")
def integrate(
    form: Form, measure: Measure, index: int, theta: Floats, profile: int, lower: float, upper: float,
    rule: Floats, gradient: Floats,
) -> float:  # fmt: skip
    """Σ weightₖ·g(uₖ) over (lower, upper] for data set `index`, filling in its gradient. `rule` is scratch space."""
    scale, shape = key_parameters(form, theta, profile)
    if measure.kind == GIVEN:
        nodes = measure.nodes[min(index, len(measure.nodes) - 1)]
        weights = measure.weights[min(index, len(measure.weights) - 1)]
        size = len(nodes)
    else:
        nodes, weights = rule[0], rule[1]
        size = _lay_rule(form, measure.kind, scale, shape, lower, upper, rule)
    key, series, orders = form.key, form.series, form.orders
    first = len(theta) - len(orders)
    closed = lower <= measure.edges[0]
    total = by_scale = by_shape = 0.0
    for j in range(first, len(theta)):
        gradient[j] = 0.0
    for k in range(size):
        u = nodes[k]
        if u > upper or u < lower or (u == lower and not closed):
            continue
        value, scale_slope, shape_slope = key_terms(key, u, scale, shape, PLAIN)
        value *= weights[k]
        adjustment = 1.0
        for j in range(len(orders)):
            term = series_term(series, orders[j], u)
            adjustment += theta[first + j] * term
            gradient[first + j] += value * term
        value *= adjustment
        total += value
        by_scale += value * scale_slope
        by_shape += value * shape_slope
    for j in range(form.design.shape[1]):
        gradient[j] = by_scale * form.design[profile, j]
    if key >= HAZARD_RATE:
        gradient[first - 1] = by_shape
    return total


@kernel(error_model="numpy")
def log_likelihood(
    form: Form, measure: Measure, sample: Sample, index: int, theta: Floats, gradient: Floats, information: Floats
) -> float:
    """Σ log(g(uᵢ)/∫g), or Σ log of the bins' probabilities; −∞ where the curve is impossible.

    It fills in the gradient, and the summed outer products of the scores unless `information` is empty.
    """
    size, bins, columns = len(theta), len(measure.edges) - 1, form.design.shape[1]
    key, series, orders, design, edges = form.key, form.series, form.orders, form.design, measure.edges
    first = size - len(orders)
    rule, parts, work = np.empty((2, RULE_SIZE)), np.empty((bins, size + 1)), np.empty((2, size + 1))
    whole, score = work[0], work[1]
    gradient.fill(0.0)
    information.fill(0.0)
    total, profile, scale, shape, log_whole = 0.0, -1, 1.0, 1.0, 0.0
    for i in range(sample.offsets[index], sample.offsets[index + 1]):
        if sample.profile[i] != profile:
            profile = sample.profile[i]
            scale, shape = key_parameters(form, theta, profile)
            whole.fill(0.0)
            for b in range(bins):
                parts[b, size] = integrate(form, measure, index, theta, profile, edges[b], edges[b + 1], rule, parts[b])
                for j in range(size + 1):
                    whole[j] += parts[b, j]
            if not whole[size] > 0:
                return -math.inf
            log_whole = math.log(whole[size])
        u, count = sample.distance[i], sample.weight[i]
        if bins > 1:
            b = 0
            while b < bins - 1 and u > edges[b + 1]:
                b += 1
            if not parts[b, size] > 0:
                return -math.inf
            value = math.log(parts[b, size])
            for j in range(size):
                score[j] = parts[b, j] / parts[b, size]
        else:
            value, scale_slope, shape_slope = key_terms(key, u, scale, shape, LOGGED)
            for j in range(first):
                score[j] = scale_slope * design[profile, j] if j < columns else shape_slope
            if first < size:
                adjustment = 1.0
                for j in range(first, size):
                    score[j] = series_term(series, orders[j - first], u)
                    adjustment += theta[j] * score[j]
                if not adjustment > _LEAST_ADJUSTMENT:
                    return -math.inf
                value += math.log(adjustment)
                for j in range(first, size):
                    score[j] /= adjustment
        total += count * (value - log_whole)
        for j in range(size):
            score[j] -= whole[j] / whole[size]
            gradient[j] += count * score[j]
        for j in range(len(information)):
            for k in range(size):
                information[j, k] += count * score[j] * score[k]
    return total


@kernel(error_model="numpy")
def integrals(
    form: Form, measure: Measure, thetas: Floats, index: Ints, profile: Ints, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """`integrate` for each row of data set, profile and limits: the values and their gradients."""
    values, gradients = np.empty(len(index)), np.empty((len(index), thetas.shape[1]))
    rule = np.empty((2, RULE_SIZE))
    for i in range(len(index)):
        theta = thetas[index[i]]
        values[i] = integrate(form, measure, index[i], theta, profile[i], lower[i], upper[i], rule, gradients[i])
    return values, gradients


@kernel(error_model="numpy")
def curves(form: Form, thetas: Floats, index: Ints, profile: Ints, distance: Floats) -> tuple[Floats, Floats]:
    """g for each row of data set, profile and distance: the values and their gradients."""
    size, columns = thetas.shape[1], form.design.shape[1]
    first = size - len(form.orders)
    values, gradients = np.empty(len(index)), np.empty((len(index), size))
    scale = shape = 1.0
    for i in range(len(index)):
        if i == 0 or index[i] != index[i - 1] or profile[i] != profile[i - 1]:
            scale, shape = key_parameters(form, thetas[index[i]], profile[i])
        value, scale_slope, shape_slope = key_terms(form.key, distance[i], scale, shape, PLAIN)
        adjustment = 1.0
        for j in range(first, size):
            term = series_term(form.series, form.orders[j - first], distance[i])
            adjustment += thetas[index[i], j] * term
            gradients[i, j] = value * term
        values[i] = value * adjustment
        for j in range(first):
            gradients[i, j] = values[i] * (scale_slope * form.design[profile[i], j] if j < columns else shape_slope)
    return values, gradients
