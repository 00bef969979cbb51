"""The chance that a group is seen, and the factor that corrects each group for those that were missed."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from transecta.arrays import Bools, Floats
from transecta.counts import Counts, Trials
from transecta.errors import InputError
from transecta.estimates import Estimate
from transecta.formula import Design, parse_formula
from transecta.formula.inference import Coefficient
from transecta.formula.terms import evaluate
from transecta.notices import Fix
from transecta.plot_abundance.results import SightabilitySummary
from transecta.plot_abundance.settings import Sightability
from transecta.tables import column, filled, labels, numbers
from transecta.wording import listed, quoted

_FIELD = "sightability.formula"
_STEPS, _MOST_CANDIDATES, _LANDMARKS = 30, 5, 150
_REACH = 0.2
"""The share of the trials' range by which a covariate may lie beyond it, with only a warning."""
_LEVEL = re.compile(r"(.+)\[(.+)\]")


@dataclass(frozen=True, eq=False)
class Corrections:
    """For each sighting of a survey. Their factors' covariance is `loadings`·diag(`signs`)·`loadings`'."""

    factor: Floats
    own_variance: Floats
    """What seeing or missing the group adds to the variance, for each squared animal."""
    loadings: Floats
    signs: Floats
    terms: Floats
    """Its row of the model's design."""

    @classmethod
    def none(cls, count: int) -> Self:
        """Every group is seen."""
        return cls(np.ones(count), np.zeros(count), np.empty((count, 0)), np.empty(0), np.empty((count, 0)))

    @classmethod
    def of(cls, matrix: Floats, coefficients: Floats, covariance: Floats, rows: Bools) -> Self:
        """From the design's rows for these sightings. The others have no correction."""
        distinct, which = np.unique(matrix, axis=0, return_inverse=True)
        leverage = np.sum(distinct @ covariance * distinct, axis=1)
        missed = np.exp(np.minimum(-distinct @ coefficients - leverage / 2, 50))

        def between(some: slice, others: slice) -> Floats:
            return np.outer(missed[some], missed[others]) * -np.expm1(-distinct[some] @ covariance @ distinct[others].T)

        # The matrix is so smooth that a few of its columns span it to rounding error.
        step, pieces = -(-len(distinct) // _LANDMARKS), range(0, len(distinct), 1000)
        basis = np.linalg.qr(between(slice(None), slice(None, None, max(step, 1))))[0]
        core = sum(basis[at : at + 1000].T @ between(slice(at, at + 1000), slice(None)) @ basis for at in pieces)
        sizes, vectors = np.linalg.eigh(core + np.zeros((basis.shape[1],) * 2))
        kept = np.abs(sizes) > 1e-10 * np.abs(sizes).max(initial=0)
        found = replace(cls.none(len(rows)), loadings=np.zeros((len(rows), kept.sum())), signs=np.sign(sizes[kept]))
        found = replace(found, terms=np.zeros((len(rows), matrix.shape[1])))
        found.terms[rows] = matrix
        found.factor[rows] = 1 + missed[which]
        found.own_variance[rows] = (missed + missed**2 * np.exp(-leverage))[which]
        found.loadings[rows] = (basis @ vectors[:, kept] * np.sqrt(np.abs(sizes[kept])))[which]
        return found


@dataclass(frozen=True, eq=False, kw_only=True)
class SightabilityModel:
    """A logistic regression, fitted or published."""

    summary: SightabilitySummary
    corrections: Corrections
    coefficients: Floats
    covariance: Floats
    design: Design | None = None
    """Of a model that was fitted to trials."""
    beyond: tuple[tuple[str, int], ...] = ()
    """Each covariate in which some groups lie beyond the trials, with the number of those groups."""


def fit_sightability(
    counts: Counts, settings: Sightability | None, rows: Bools, level: float
) -> SightabilityModel | None:
    """The model, with the corrections of the sightings in `rows`; None if there is to be none."""
    if settings is None and counts.trials is not None:
        settings = Sightability()
    if settings is None or not settings.correct or (counts.trials is None and settings == Sightability()):
        return None
    if settings.coefficients:
        return _published(counts, settings, rows, level)
    if (trials := counts.trials) is None:
        remedy = "Upload it with a file of `trials`, or give the `coefficients` of a published model."
        raise InputError("The survey has no sightability trials.", remedy, field="sightability", code="file-missing")
    fits = (
        {settings.formula: _regression(trials, settings.formula)} if settings.formula else _candidates(counts, trials)
    )
    formula = min(fits, key=lambda text: fits[text][-1])
    design, coefficients, covariance, _ = fits[formula]
    data = _variables(design.formula.variables, lambda name: counts.sighting_column(name)[rows], counts.file)
    matrix, beyond = _group_rows(design, data, counts, rows, extrapolate=settings.extrapolate)
    summary = SightabilitySummary(
        formula=formula,
        coefficients=named(design.names, *design.named(coefficients, covariance), level),
        n_trials=len(trials.seen),
        n_seen=int(trials.seen.sum()),
        candidates={text: fit[-1] for text, fit in sorted(fits.items(), key=lambda pair: pair[1][-1])},
    )
    corrections = Corrections.of(matrix, coefficients, covariance, rows)
    return SightabilityModel(
        summary=summary,
        corrections=corrections,
        coefficients=coefficients,
        covariance=covariance,
        design=design,
        beyond=beyond,
    )


def named(names: Iterable[str], values: Floats, covariance: Floats, level: float) -> dict[str, Coefficient]:
    """Coefficients with their errors and tests."""
    found = {}
    for name, value, variance in zip(names, values, np.diag(covariance), strict=True):
        z = float(value / np.sqrt(variance)) if variance > 0 else None
        estimate = Estimate.normal(value, variance if variance > 0 else np.nan, level)
        found[name] = Coefficient(
            **vars(estimate), statistic=z, p_value=None if z is None else float(2 * ndtr(-abs(z)))
        )
    return found


def _variables(names: Sequence[str], values: Callable[[str], pd.Series], file: str | None) -> pd.DataFrame:
    return pd.DataFrame(
        {name: filled(values(name), f"The value of {quoted(name)}", _FIELD, file).array for name in names}
    )


def _regression(trials: Trials, text: str) -> tuple[Design, Floats, Floats, float]:
    """The design, the coefficients of its working columns, their covariance, and AIC."""
    formula, table, seen = parse_formula(text, field=_FIELD), trials.attributes, trials.seen
    data = _variables(formula.variables, lambda name: column(table, name, file=trials.file, field=_FIELD), trials.file)
    data = data.reindex(range(len(seen)))
    design = Design.fit(formula, data)
    matrix, coefficients = design.matrix(data), np.zeros(design.width)
    for _ in range(_STEPS):
        logit = matrix @ coefficients
        information = matrix.T * (expit(logit) * expit(-logit)) @ matrix + 1e-14 * np.eye(design.width)
        step = np.linalg.solve(information, matrix.T @ np.where(seen, expit(-logit), -expit(logit)))
        if np.abs(step).max() < 1e-8:
            deviance = 2 * np.logaddexp(0, np.where(seen, -logit, logit)).sum()
            return design, coefficients, np.linalg.inv(information), float(deviance + 2 * design.width)
        coefficients = coefficients + step
    row = int(np.where(np.abs(logit) > 15, np.abs(logit), np.inf).argmin())
    raise InputError(
        f"The trials separate perfectly by {quoted(text)}: every group like the one in this row was "
        f"{'seen' if seen[row] else 'missed'}, so the chance of seeing them cannot be estimated.",
        "Use fewer terms, merge rare levels, or add trials.",
        file=trials.file,
        row=table.index[row],
        field=_FIELD,
        code="trials-separate",
    )


def _candidates(counts: Counts, trials: Trials) -> dict[str, tuple[Design, Floats, Floats, float]]:
    """The fits of every set of the columns that the trials share with the groups, but for labels and places."""
    roles = {header for role, header in counts.columns.items() if role not in ("size", "count")}
    shared = []
    for name, values in trials.attributes.items():
        is_usable = values.notna().all() and "`" not in str(name) and (values.dtype != "str" or values.nunique() < 9)
        with suppress(InputError):
            if is_usable and name not in roles and counts.sighting_column(str(name)).notna().any():
                shared.append(name if str(name).isidentifier() else f"`{name}`")
    if len(shared) > _MOST_CANDIDATES:
        message = f"The trials and the groups share too many columns to choose among: {listed(shared, 20)}."
        raise InputError(message, "Name those that matter.", field=_FIELD, code="setting-missing")
    fits = {"1": _regression(trials, "1")}
    for terms in (one for count in range(len(shared)) for one in combinations(map(str, shared), count + 1)):
        try:
            fits[" + ".join(terms)] = _regression(trials, " + ".join(terms))
        except InputError as error:
            if len(terms) == 1 and error.code == "trials-separate":  # The column matters, and must not be dropped.
                raise
    return fits


def _group_rows(
    design: Design, data: pd.DataFrame, counts: Counts, rows: Bools, *, extrapolate: bool
) -> tuple[Floats, tuple[tuple[str, int], ...]]:
    """The design's rows for the groups, and by covariate how many of these lie beyond the trials."""
    data, numbered = data.reindex(range(rows.sum())), counts.sightings.attributes.index[rows]
    outside = design.outside(data)
    for name, (low, high) in design.ranges.items() if not extrapolate else ():
        beyond = np.abs(numbers(data[name]) - (low + high) / 2) > (0.5 + _REACH) * (high - low)
        if beyond.any():
            raise InputError(
                f"{quoted(name)} is {quoted(data[name].iloc[beyond.argmax()])} here, but the trials had only "
                f"{low:g} to {high:g}. In all, {beyond.sum():,} group(s) lie far beyond them.",
                "Check the value and its unit. To trust the curve there, set `sightability.extrapolate`.",
                file=counts.file,
                row=numbered[beyond.argmax()],
                column=name,
                code="beyond-trials",
                fix=Fix("Extend the curve beyond the trials", {"sightability": {"extrapolate": True}}),
            )
    matrix = design.matrix(data)
    if (unknown := np.isnan(matrix[:, 0])).any():
        message = "The group has a level that no trial had, or a value that the formula cannot take."
        remedy = "Spell the levels as in the trials, or merge them."
        raise InputError(message, remedy, file=counts.file, row=numbered[unknown.argmax()], code="beyond-trials")
    return matrix, tuple((name, int(found.sum())) for name, found in outside.items() if found.any())


def _published(counts: Counts, settings: Sightability, rows: Bools, level: float) -> SightabilityModel:
    terms, field = [one.term.strip() for one in settings.coefficients], "sightability.coefficients"
    matrix, levels = np.ones((rows.sum(), len(terms))), dict[str, set[str]]()

    def values(name: str) -> pd.Series:
        return filled(counts.sighting_column(name)[rows], f"The value of {quoted(name)}", field, counts.file)

    slopes = {at: term for at, term in enumerate(terms) if term.strip("()").casefold() not in ("intercept", "1")}
    if len(slopes) != len(terms) - 1:
        raise InputError("The model needs one term `intercept`.", "Add it.", field=field, code="setting-invalid")
    for at, term in slopes.items():
        if found := _LEVEL.fullmatch(term):
            matrix[:, at] = labels(values(found[1])) == found[2]
            levels.setdefault(found[1], set()).add(found[2])
            continue
        formula = parse_formula(term, field=field)
        if len(formula.terms) != 1 or any(part.kind != "plain" for part in formula.parts):
            remedy = "Write a column, a transform such as log(size), or a level such as activity[moving]."
            raise InputError(f"{quoted(term)} is not a single term.", remedy, field=field, code="formula-invalid")
        known = {name: numbers(values(name), file=counts.file) for name in formula.variables}
        matrix[:, at] = np.prod([evaluate(part.arguments[0], known) for part in formula.parts], axis=0)
    for name, given in levels.items():
        if len(others := sorted(set(labels(values(name))) - given)) > 1:
            message = (
                f"The levels {listed(others)} of {quoted(name)} have no coefficient, and only one can be the base."
            )
            raise InputError(message, "Spell them alike, or give them 0.", field=field, code="label-unknown")
    if not (is_defined := np.isfinite(matrix).all(axis=1)).all():
        row = counts.sightings.attributes.index[rows][is_defined.argmin()]
        message = "A term of the model is undefined for this group."
        raise InputError(message, "Check its values.", file=counts.file, row=row, code="value-impossible")
    coefficients = np.array([one.estimate for one in settings.coefficients])
    covariance = np.array(settings.covariance or np.zeros((len(terms), len(terms))))
    covariance = (covariance + covariance.T) / 2
    formula_text = " + ".join(slopes.values()) or "1"
    return SightabilityModel(
        summary=SightabilitySummary(
            formula=formula_text, coefficients=named(terms, coefficients, covariance, level), candidates={}
        ),
        corrections=Corrections.of(matrix, coefficients, covariance, rows),
        coefficients=coefficients,
        covariance=covariance,
    )
