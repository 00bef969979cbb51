"""Randomised quantile residuals (Dunn and Smyth 1996): each count's place in its own distribution, as a normal score.

A count is a step of its distribution function, so a place on that step is drawn at random. The residuals of a correct
model are then standard normal, however small the counts are.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import betainc, gammainc, gammaln, kolmogorov, ndtr, ndtri, pdtr, xlogy

from transecta.arrays import Floats
from transecta.families import Family
from transecta.gam.field.expected import averaged
from transecta.notices import Notice
from transecta.surface.check_results import ResidualCheck
from transecta.surface.interface import SurfaceModel
from transecta.surface.segment_data import SegmentData

_NAMES = {"poisson": "Poisson", "negative-binomial": "negative binomial", "tweedie": "Tweedie"}
_TERMS = 40
"""Of the Tweedie's series."""


def dispersion_of(model: SurfaceModel) -> float:
    """What the family's variance is multiplied by; with correlated residuals, their sill."""
    spatial = model.count_model.spatial
    if spatial:
        return float(spatial.reml.covariance.nugget + spatial.reml.covariance.partial_sill)
    return model.fitted.dispersion


def quantile_residuals(data: SegmentData, model: SurfaceModel) -> tuple[Floats, ResidualCheck]:
    """A residual for each segment, and their summary. The random numbers are always the same."""
    counts, family, dispersion = data.counts, model.fitted.family, dispersion_of(model)
    y, unit, whole = counts.y, 1.0, bool(np.allclose(counts.y, np.round(counts.y), rtol=0, atol=1e-9))
    if not whole:  # Sums of weights are taken in units of the mean weight, in which they are nearly counts.
        by_size = data.inputs.settings.response == "individuals" and counts.group_size is None
        unit = float(y.sum() / (counts.individuals if by_size else counts.groups).sum())
    number = np.where(y > 0, np.maximum(np.round(y / unit), 1), 0.0)
    steps = np.zeros((3, len(y)))
    for mean, weight in _means(data, model):
        for step, at in zip(steps, (number - 1, number, 0 * number), strict=True):
            step += weight * count_distribution(at, np.maximum(mean, 1e-100), family, dispersion, unit)
    places = steps[0] + np.random.default_rng(0).random(len(y)) * (steps[1] - steps[0])
    residuals = ndtri(np.clip(places, 1e-15, 1 - 1e-15))
    ordered, ranks = ndtr(np.sort(residuals)), np.arange(len(y))
    distance = float(max(np.max(ordered - ranks / len(y)), np.max((ranks + 1) / len(y) - ordered)))
    name = _NAMES.get(family.name, "") if family.name == "tweedie" or dispersion == 1 else ""
    return residuals, ResidualCheck(
        distribution=name or "negative binomial with the model's variance",
        sd=float(residuals.std()),
        ks_distance=distance,
        p_value=float(kolmogorov(distance * (len(y) ** 0.5 + 0.12 + 0.11 / len(y) ** 0.5))),
        zeros_observed=int(np.sum(y == 0)),
        zeros_expected=float(steps[2].sum()),
    )


def residual_warnings(found: ResidualCheck, family: Family, of_groups: bool = False) -> Iterator[Notice]:
    """The quasi-Poisson family claims no distribution, and the Poisson family has a warning of its own."""
    if family.name in ("negative-binomial", "tweedie") and found.p_value < 0.001 and found.ks_distance > 0.05:
        otherwise = "" if of_groups else ", or map the groups"
        yield Notice(
            "family-unsuited",
            f"The counts do not vary as the {_NAMES[family.name]} family says: {found.zeros_observed:,} segments "
            f"had no sighting where it expects {found.zeros_expected:,.0f}, and the quantile residuals are not "
            f"normal. The errors may mislead. Compare another `family`{otherwise}.",
        )


def count_distribution(number: Floats, mean: Floats, family: Family, dispersion: float, unit: float = 1.0) -> Floats:
    """The chance of at most this number of units.

    A Tweedie variable is rounded to a number, but never down to zero. Any other count is negative binomial with the
    family's variance, or Poisson where that is no greater than the mean.
    """
    if family.name == "tweedie":
        found = _tweedie(np.where(number > 0, (number + 0.5) * unit, 0.0), mean, family.power, dispersion)
    else:
        excess, mean, at = dispersion * family.variance(mean) / mean / unit - 1, mean / unit, np.maximum(number, 0)
        held = np.maximum(excess, 1e-6)
        found = np.where(excess > 1e-6, betainc(mean / held, at + 1, 1 / (1 + held)), pdtr(at, mean))
    return np.where(number < 0, 0.0, found)


def _tweedie(y: Floats, mean: Floats, power: float, dispersion: float) -> Floats:
    """A Poisson number of gamma variables. A wide Poisson distribution is summed in strides."""
    rate, shape = mean ** (2 - power) / (dispersion * (2 - power)), (2 - power) / (power - 1)
    found, rows = np.exp(-rate), np.flatnonzero(y > 0)
    rate, scaled = rate[rows, None], (y / (dispersion * (power - 1) * mean ** (power - 1)))[rows, None]
    stride = np.ceil(np.sqrt(rate + 1e-9) * 10 / _TERMS)
    j = np.maximum(1, np.round(rate) - _TERMS // 2 * stride) + np.arange(_TERMS) * stride
    chances = np.exp(xlogy(j, rate) - rate - gammaln(j + 1))
    below = (chances * gammainc(j * shape, scaled)).sum(axis=1) / np.maximum(chances.sum(axis=1), 1e-300)
    found[rows] += (1 - found[rows]) * below
    return found


def _means(data: SegmentData, model: SurfaceModel) -> Iterator[tuple[Floats, float]]:
    """The means that the counts may have, each with its chance.

    A latent field follows the counts closely, and would flatter itself. So each segment's own count is divided out of
    the normal posterior of its log mean, which leaves what the other segments predict.
    """
    if (fit := model.field) is None:
        yield model.fitted.mean, 1.0
        return
    centre = np.log(fit.mean) - fit.variances / 2
    own = fit.parameters[len(fit.data.penalties) + len(fit.block.bounds) :]
    likelihood = averaged(fit.data.y, fit.family.name, data.inputs.settings.tweedie_power, data.counts.groups)
    variance = fit.variances / np.maximum(1 - fit.weights * fit.variances, 0.05)
    centre += variance * likelihood.expected(own, centre, fit.variances).slope
    nodes, weights = hermegauss(21)
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        yield np.exp(np.clip(centre + node * np.sqrt(variance), -200, 30)), float(weight)
