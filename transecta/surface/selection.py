"""Comparing formulas, and testing the terms of one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.errors import AnalysisError, InputError
from transecta.formula import Design, Formula
from transecta.formula.inference import TermTest, wald_tests
from transecta.gam import GamFit, GlmFit, Regression, fit_counts
from transecta.gam.glm import fit_family
from transecta.progress import Progress, within
from transecta.ranking import akaike_weights, rank
from transecta.surface.count_model import CountModel
from transecta.surface.counts import SegmentCounts
from transecta.surface.propagation import with_detection_error
from transecta.surface.settings import SurfaceSettings


@dataclass(frozen=True, kw_only=True)
class FormulaRow:
    """One formula, fitted to independent counts. All are fitted to the same segments."""

    formula: str
    """Its text."""
    chosen: bool = False
    """Whether the results rest on it."""
    n_parameters: int | float | None = None
    """Its coefficients or, with smooths, its effective degrees of freedom; and the family's own parameters."""
    deviance_explained: float | None = None
    """The share of the deviance of a constant density that it removes."""
    aic: float | None = None
    """−2ℓ + 2k; for the quasi-Poisson family −2ℓ/ĉ + 2k, with the dispersion ĉ of the largest model."""
    delta: float | None = None
    """Its `aic` less the smallest."""
    weight: float | None = None
    """Its Akaike weight."""
    failure: str | None = None
    """Why it could not be fitted."""


@dataclass(frozen=True, eq=False)
class Choice:
    """The formula to go on with, and how all of them compared."""

    design: Design
    fit: GlmFit
    rows: tuple[FormulaRow, ...]


def choose_formula(
    formulas: Sequence[Formula],
    variables: pd.DataFrame,
    counts: SegmentCounts,
    settings: SurfaceSettings,
    progress: Progress,
) -> Choice:
    """The first formula if `settings.formula` names it, and otherwise the one of least AIC."""
    rows, fitted = [], {}
    for at, formula in enumerate(formulas):
        report = within(progress, at / len(formulas), (at + 1) / len(formulas))
        try:
            design = fit_design(formula, variables)
            fit = fit_formula(design, variables, counts, settings, report)
        except (AnalysisError, InputError) as error:
            if len(formulas) == 1 or (at == 0 and settings.formula is not None):
                raise
            rows.append(FormulaRow(formula=formula.text, failure=str(error)))
            continue
        own = {"poisson": 0, "tweedie": 1 + (settings.tweedie_power is None)}.get(settings.family, 1)
        count = fit.n_parameters + own
        rows.append(FormulaRow(formula=formula.text, n_parameters=count, deviance_explained=deviance_explained(fit)))
        fitted[at] = fit.n_parameters, fit.family.log_likelihood(counts.y, fit.mean), fit.dispersion
    if not fitted:
        raise AnalysisError(f"None of the formulas could be fitted. The first: {rows[0].failure}", code="not-estimable")
    divisor = max(max(fitted.values())[2], 1.0) if settings.family == "quasipoisson" else 1.0
    scores = {at: -2 * one[1] / divisor + 2 * (rows[at].n_parameters or 0) for at, one in fitted.items()}
    chosen = list(scores)[rank(list(scores.values()))[0]] if settings.formula is None else 0
    for (at, score), delta, weight in zip(scores.items(), *akaike_weights(list(scores.values())), strict=True):
        rows[at] = replace(rows[at], chosen=at == chosen, aic=score, delta=float(delta), weight=float(weight))
    if chosen != max(fitted):  # Only the last fit was kept, for fifty design matrices might not fit in memory.
        design = fit_design(formulas[chosen], variables)
        fit = fit_formula(design, variables, counts, settings, within(progress, 1, 1))
    return Choice(design, fit, tuple(rows[at] for at in rank([scores.get(at, math.inf) for at in range(len(rows))])))


def deviance_explained(fit: GlmFit) -> float:
    """Against the model with an intercept alone, in the same family."""
    null = fit_family(replace(fit.data, matrix=fit.data.matrix[:, :1], blocks=()), fit.family).deviance
    return 1 - fit.deviance / null if null > 1e-9 and (fit.data.matrix.shape[1] > 1 or isinstance(fit, GamFit)) else 0.0


def term_tests(model: CountModel, progress: Progress) -> dict[str, TermTest]:
    """For each term that no interaction contains: the rise in deviance without it.

    With a spatial correlation, a field or penalties it is Wald's test.
    """
    design, fit = model.design, model.trend
    parts = dict(zip(design.terms, map(set, design.formula.parametric.terms), strict=True))
    terms = [term for term, own in parts.items() if not any(own < other for other in parts.values())]
    if model.spatial or isinstance(fit, GamFit):
        found = wald_tests(design, fit.coefficients, model.test_covariance, model.df)
        return {term: found[term] for term in terms}
    tests = {}
    for done, term in enumerate(terms):
        kept = design.without(term)
        rise = fit_family(
            replace(fit.data, matrix=fit.data.matrix @ kept), fit.family, None, within(progress, done / len(terms), 1)
        ).deviance
        rise -= fit.deviance
        tests[term] = TermTest.of(rise / fit.dispersion, kept.shape[0] - kept.shape[1], model.df)
    return tests


def fit_formula(
    design: Design,
    variables: pd.DataFrame,
    counts: SegmentCounts,
    settings: SurfaceSettings,
    progress: Progress,
    start: GlmFit | None = None,
) -> GlmFit:
    """Fit one design to independent counts. `start` is its fit to similar segments."""
    progress(0, "Fitting the count model")
    data = regression_of(design, variables, counts, settings)
    fit = fit_counts(data, settings.family, power=settings.tweedie_power, start=start, progress=progress)
    if fit.df < 1:
        raise AnalysisError(
            "The formula fits the few segments with sightings exactly, so its error is unknown. Use fewer terms.",
            code="not-estimable",
        )
    return fit


def regression_of(
    design: Design, variables: pd.DataFrame, counts: SegmentCounts, settings: SurfaceSettings
) -> Regression:
    """The design's blocks, and that of the detection function's error if it is to be propagated."""
    data = Regression.of(design, design.matrix(variables), counts.y, np.log(counts.area))
    return with_detection_error(data, counts) if settings.detection_variance == "propagate" else data


def fit_design(formula: Formula, variables: pd.DataFrame) -> Design:
    """The design over the segments, if it leaves some of them over to measure its error by."""
    design = Design.fit(formula, variables)
    if len(variables) <= len(design.names):
        raise InputError(
            f"The formula has {len(design.names)} coefficients, and there are only {len(variables)} segments.",
            "Use fewer terms, or cut the transects into `segments`.",
            field=formula.field,
            code="too-few-data",
        )
    return design
