"""What is reported of a detection function, in the survey's units: the same block in every process."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import hermite_e

from transecta.detection.correction import divided
from transecta.detection.goodness import GoodnessOfFit
from transecta.detection.model import FittedModel
from transecta.detection.observer_summary import ObserverSummary
from transecta.detection.settings import Adjustment, Criterion, Key, ModelUncertainty
from transecta.estimates import Estimate, interval_columns
from transecta.tables import Table


@dataclass(frozen=True, kw_only=True)
class ModelRow:
    """One candidate in the ranking. Where it failed, `failure` says why and the numbers are null."""

    model: str
    """Its key, terms and covariates."""
    chosen: bool = False
    """Whether the estimates rest on it."""
    n_parameters: int | None = None
    """How many parameters it has."""
    log_likelihood: float | None = None
    """The log-likelihood, with distances in the survey's unit."""
    aic: float | None = None
    """−2ℓ + 2k."""
    aicc: float | None = None
    """AIC + 2k(k + 1)/(n − k − 1)."""
    qaic: float | None = None
    """−2ℓ/ĉ + 2(k + 1); null unless it is the criterion."""
    delta: float | None = None
    """Its criterion less the chosen model's."""
    weight: float | None = None
    """exp(−delta/2), as a share of that of all the distinct models."""
    p: float | None = None
    """The mean probability of detection."""
    p_cv: float | None = None
    """Its coefficient of variation."""
    effective_distance: Estimate | None = None
    """A line's effective half-width, or the radius of a point's effective circle, in the distance unit."""
    gof_p_value: float | None = None
    """The p-value of the Cramér–von Mises test, or of the chi-square test for binned distances."""
    failure: str | None = None
    """Why it could not be fitted."""


@dataclass(frozen=True, kw_only=True)
class DetectionSummary:
    """The chosen detection function. Its errors are its own, without any doubt about the choice."""

    model: str
    """Its key, terms and covariates."""
    key: Key | None
    """Its key; null for two observers under full independence."""
    adjustment: Adjustment
    """Its series; `none` where no term was kept."""
    orders: tuple[int, ...]
    """The orders of its terms."""
    covariates: tuple[str, ...]
    """The covariates of its scale."""
    n: int
    """The sightings that it was fitted to."""
    n_left_out: int
    """Sightings outside the truncation distances, or without a distance."""
    truncation: float
    """The right truncation, in the distance unit."""
    left_truncation: float
    """The left truncation, in the distance unit."""
    cutpoints: tuple[float, ...] | None
    """The bins' limits, where distances were binned."""
    n_parameters: int
    """How many parameters it has."""
    log_likelihood: float
    """The log-likelihood, with distances in the survey's unit."""
    aic: float
    """−2ℓ + 2k."""
    criterion: Criterion
    """What it was chosen by."""
    overdispersion: float | None
    """The ĉ of QAIC."""
    p: Estimate
    """The mean probability of detecting a group that is between the truncation distances."""
    effective_distance: Estimate | None
    """A line's effective half-width, or the radius of a point's effective circle, in the distance unit."""
    scale: Estimate | None
    """The key's σ in the distance unit, which for the gamma is its peak; null for the uniform and with covariates."""
    shape: Estimate | None
    """The b of the hazard rate or the gamma."""
    coefficients: dict[str, Estimate]
    """The coefficients of log σ (`(Intercept)`, `name`, `name[class]`), `log(shape)`, and each term (`cosine(2)`)."""
    constrained: bool
    """Whether the rule that the curve may not rise or go below 0 changed the fit."""
    gof: GoodnessOfFit
    """Tests of its fit."""
    models: tuple[ModelRow, ...]
    """Every candidate, best first."""
    model_uncertainty: ModelUncertainty = "ignore"
    """What the estimates of density do about the other candidates; `ignore` where there are none."""
    effective_distance_across_models: Estimate | None = None
    """The effective distance with the doubt about the model in its error, or averaged over the models, as
    `model_uncertainty` says; null where that is `ignore`."""
    g0: Estimate | None = None
    """With two observers: the mean chance of counting a group on the transect, or at a gamma key's peak. `p` and
    `effective_distance` include it."""
    observers: ObserverSummary | None = None
    """With two observers: the recapture model, and who saw what."""


def models_table(summary: DetectionSummary, distance_unit: str) -> Table:
    """The ranking of the candidates, one to a row."""
    rows = [vars(row) | interval_columns("effective_distance", row.effective_distance) for row in summary.models]
    data = pd.DataFrame(rows)
    types = {"model": "str", "chosen": bool, "failure": "str", "n_parameters": "Int64"}
    names = {"p": "detection_probability", "p_cv": "detection_probability_cv", "delta": f"delta_{summary.criterion}"}
    widths = list(interval_columns("effective_distance", None))
    unused = [name for name in ("aicc", "qaic") if name != summary.criterion] + widths * (
        not summary.effective_distance
    )
    data = data.astype(dict.fromkeys(data.columns, float) | types).drop(columns=unused).rename(columns=names)
    data = data[[name for name in data if name not in widths] + [name for name in widths if name in data]]
    return Table(data, units={name: distance_unit for name in widths if name in data})


def mean_probability(model: FittedModel, level: float) -> Estimate:
    """p̄ = n/Σ(1/pᵢ). Its variance is the delta method's, plus Σ(1 − pᵢ)(1 − p̄/pᵢ)²/(Σ1/pᵢ)² with covariates."""
    if not model.n_parameters:
        return Estimate.between(1.0, 0.0, 1.0, 1.0)
    p, gradient = model.probability()
    weight, slopes = divided(np.ones(len(p)), 0.0, p, gradient)
    covered = np.sum(weight)
    mean = float(len(p) / covered)
    slope = mean / covered * slopes.sum(axis=0)
    variance = slope @ model.covariance @ slope + np.sum((1 - p) * (1 - mean / p) ** 2) / covered**2
    found = Estimate.lognormal(mean, abs(float(variance)), level, model.df)
    return Estimate.between(found.estimate, found.se, found.lower, min(found.upper or 1.0, 1.0))


def effective_distance(model: FittedModel, p: Estimate, metres: float) -> Estimate | None:
    """μ = p·(w − left) for lines and ρ = √(p·(w² − left²)) for points."""
    window = model.window
    if window.availability is not None:
        return None
    if window.transect_type == "line":
        return p.scaled(float(window.covered[0]) / metres)
    radius, lower, upper = (
        math.sqrt((value or 0) * window.covered[0] / math.pi) / metres for value in (p.estimate, p.lower, p.upper)
    )
    return Estimate.between(radius, None if p.cv is None else radius * p.cv / 2, lower, upper)


def coefficients(model: FittedModel, metres: float, level: float) -> dict[str, Estimate]:
    """The parameters as the formula has them, with σ in the survey's unit, and covariates in their own."""
    candidate, coding, theta = model.candidate, model.data.coding, model.parameters
    orders = candidate.series_orders
    names = [] if candidate.key == "uniform" else coding.names
    columns, first = len(names), len(theta) - len(orders)
    names += ["log(shape)"] * (first - columns) + [f"{candidate.adjustment}({order})" for order in orders]
    values, jacobian = theta.copy(), np.eye(len(theta))
    if columns:
        jacobian[:columns, :columns] = coding.to_named
        values[:columns] = coding.to_named @ theta[:columns]
        values[0] += math.log(model.window.truncation / metres)
    # aⱼ = cⱼ/(1 − Σ cₖpₖ(0)).
    at_zero = np.array([_term_at_zero(candidate.adjustment, order) for order in orders])
    divisor = 1 - theta[first:] @ at_zero
    if abs(divisor) < 1e-8:
        # A sound curve, such as 1 − u² from a Hermite term, that only infinite coefficients can express.
        names, divisor = names[:first], 1.0
    values[first:] /= divisor
    jacobian[first:, first:] = (np.eye(len(orders)) + np.outer(values[first:], at_zero)) / divisor
    variances = np.einsum("ij,jk,ik->i", jacobian, model.covariance, jacobian)
    return {
        name: Estimate.normal(value, variance or math.nan, level, model.df)
        for name, value, variance in zip(names, values, variances, strict=False)
    }


def exponential(logged: Estimate | None) -> Estimate | None:
    """From an estimate of a logarithm to one of the number itself."""
    if logged is None:
        return None
    value, lower, upper = (
        None if part is None or part > 700 else math.exp(part) for part in (logged.estimate, logged.lower, logged.upper)
    )
    return None if value is None else Estimate.between(value, logged.se and value * logged.se, lower, upper)


def _term_at_zero(adjustment: Adjustment, order: int) -> float:
    return float(hermite_e.hermeval(0, [0] * order + [1])) if adjustment == "hermite" else float(adjustment == "cosine")
