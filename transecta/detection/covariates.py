"""Covariates of the key's scale, as orthogonal columns, so that their units cannot upset the optimiser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.detection.settings import Candidate
from transecta.errors import InputError
from transecta.formula import Design, Formula, parse_formula
from transecta.formula.design import INTERCEPT
from transecta.formula.terms import Part
from transecta.survey import Survey
from transecta.tables import match_column, numbers

Columns = Callable[[str], pd.Series]
"""Gives the column of a name or raises an `InputError`, as `Survey.sighting_column` does."""

_FIELD = "detection.candidates"
_MAX_COEFFICIENTS = 60


@dataclass(frozen=True, eq=False)
class Coding:
    """How covariates become rows of a design matrix."""

    covariates: tuple[str, ...] = ()
    """The columns that they read."""
    fitted: Design | None = None
    fault: str | None = None
    """Why these sightings cannot support the covariates, if they cannot. The matrix then has the intercept alone."""

    @classmethod
    def of(cls, covariates: Sequence[str], columns: Columns, rows: int, file: str | None = None) -> tuple[Self, Floats]:
        """The coding that suits these sightings, and their design matrix."""
        formula = covariate_formula(covariates, columns)
        if not formula.terms:
            return cls(), np.ones((rows, 1))
        data = _table(formula.variables, columns, file)
        for part in formula.parts:
            if part.kind == "plain" and isinstance(part.arguments[0], str):
                _refuse_mistyped_number(data[part.arguments[0]], file)
        try:
            fitted = Design.fit(formula, data)
        except InputError as error:
            return cls(formula.variables, fault=error.problems[0].message), np.ones((rows, 1))
        if (count := len(fitted.names)) > _MAX_COEFFICIENTS:
            fault = f"The covariates have {count} coefficients, and at most {_MAX_COEFFICIENTS} can be fitted."
            return cls(formula.variables, fault=fault), np.ones((rows, 1))
        return cls(formula.variables, fitted), fitted.matrix(data)

    @property
    def names(self) -> list[str]:
        """One for each coefficient."""
        return list(self.fitted.names) if self.fitted else [INTERCEPT]

    @property
    def to_named(self) -> Floats:
        """The matrix that turns coefficients of the orthogonal columns into those that `names` describes."""
        identity = np.eye(len(self.names))
        return self.fitted.named(identity, identity)[0] if self.fitted else identity

    def design(self, columns: Columns | None, rows: int, file: str | None = None) -> Floats:
        """The design matrix of other rows, such as transects. A model without covariates needs no `columns`."""
        if self.fitted is None or columns is None:
            return np.ones((rows, 1))
        data = _table(self.covariates, columns, file)
        matrix = self.fitted.matrix(data)
        if (unknown := np.isnan(matrix[:, 0])).any():
            values = ", ".join(f"{name} '{value}'" for name, value in data.iloc[unknown.argmax()].items())
            raise InputError(
                f"Detection is unknown for {values}: no sighting that was kept has that class, or a transform of it "
                "is undefined.",
                "Merge the class with another, or change the covariates.",
                file=file,
                row=data.index[unknown.argmax()],
                code="not-estimable",
            )
        return matrix

    @staticmethod
    def distinct(design: Floats) -> tuple[Floats, Ints]:
        """The profiles (distinct rows) of a design matrix, and which of them each row is."""
        if design.shape[1] == 1 or not len(design):
            return np.ones((1, design.shape[1])), np.zeros(len(design), np.int64)
        order = np.lexsort(design.T)
        new = np.r_[True, (design[order[1:]] != design[order[:-1]]).any(axis=1)]
        profile = np.empty(len(design), np.int64)
        profile[order] = new.cumsum() - 1
        return design[order[new]], profile


def covariate_formula(covariates: Sequence[str], columns: Columns) -> Formula:
    """Each entry is a column's name, whatever characters that has, or else terms of a formula."""
    terms: list[tuple[Part, ...]] = []
    for text in covariates:
        try:
            columns(text)
        except InputError:
            if not set(text) & set("(*:+~`"):
                raise
            terms += parse_formula(text, field=_FIELD).terms
        else:
            terms.append((Part("plain", (text,), label=text),))
    distinct = {frozenset(term): term for term in terms}
    return Formula(" + ".join(covariates), tuple(sorted(distinct.values(), key=len)), _FIELD)


def candidate_columns(candidate: Candidate, survey: Survey) -> tuple[str, ...]:
    """The columns that a candidate's covariates and recapture terms read."""
    terms = [term for term in candidate.recapture or () if term.strip().casefold() not in ("distance", "observer")]
    return covariate_formula([*candidate.covariates, *terms], survey.sighting_column).variables


def refuse_who_saw(survey: Survey, name: str) -> None:
    """Who saw a group is an outcome of detection, so a model that reads it gives a wrong probability."""
    outcomes = {"seen_by", *(survey.columns.get(role, "") for role in ("detected_1", "detected_2"))}
    if survey.sightings.seen is not None and match_column(outcomes, name):
        raise InputError(
            f"'{name}' says who saw each group. That is an outcome of detection, so it cannot also explain it.",
            "Leave it out. To let the two observers differ, use the `recapture` term `observer`.",
            field=_FIELD,
            code="column-unsuited",
        )


def _table(names: Sequence[str], columns: Columns, file: str | None) -> pd.DataFrame:
    found = [columns(name) for name in names]
    for name, values in zip(names, found, strict=True):
        if (missing := values.isna().to_numpy()).any():
            raise InputError(
                f"The detection covariate is missing in {missing.sum()} of the rows, first here.",
                "Fill it in, or leave the covariate out.",
                file=file,
                row=values.index[missing.argmax()],
                column=name,
                code="value-missing",
            )
    return pd.DataFrame({name: values.array for name, values in zip(names, found, strict=True)}, found[0].index)


def _refuse_mistyped_number(values: pd.Series, file: str | None) -> None:
    """One slip of the keyboard makes a column of numbers text, and each number would then become a class."""
    if not pd.api.types.is_numeric_dtype(values):
        numeric = pd.to_numeric(pd.Series(values.unique()), errors="coerce").notna()
        if numeric.sum() > 10 and numeric.mean() > 0.8:
            numbers(values, file=file)
