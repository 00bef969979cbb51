"""Observed against expected counts, summed over the segments that share a value of some column."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import betainc, nbdtrik

from transecta import tables
from transecta.arrays import Floats, Ints
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.surface.check_results import ObservedExpected
from transecta.surface.checks.residuals import dispersion_of
from transecta.surface.checks.sighted import Sighted
from transecta.surface.inputs import VISIT_ROW, SurfaceInputs
from transecta.surface.interface import SurfaceModel
from transecta.surface.segment_data import SegmentData
from transecta.survey import Survey
from transecta.visits import names_in

_MOST_NUMBERS = 12
"""A column with more distinct numbers than this is cut into ranges."""
_RANGES = 6
_MOST_UNASKED, _MOST_LEVELS = 20, 500
_MISSING = "(missing)"


def check_columns(inputs: SurfaceInputs, names: Sequence[str]) -> None:
    """Refuse a column that neither the segments nor the transects have."""
    mapped = [*(one.name for one in inputs.covariates), "x", "y"]
    for name in (name for name in names if tables.match_column(mapped, name) is None):
        try:
            column = inputs.survey.transect_column(name)
        except InputError:
            headers = [*inputs.survey.transects.attributes.columns, *inputs.survey.strata.attributes.columns]
            known = ", ".join(dict.fromkeys([*mapped, "transect", "stratum", *headers]))
            message = f"'{name}' is no covariate, and no column of the transects or strata."
            raise InputError(message, f"Use one of: {known}.", field="observed_by", code="column-missing") from None
        if (count := len(_classes(column)[1])) > _MOST_LEVELS:
            message = f"'{name}' has {count:,} values, and counts can be summed by at most {_MOST_LEVELS}."
            raise InputError(
                message,
                "The output `segments` has each segment's own counts.",
                field="observed_by",
                code="column-unsuited",
            )


def observed_expected(
    data: SegmentData, model: SurfaceModel, asked: Sequence[str]
) -> dict[str, tuple[ObservedExpected, ...]]:
    """By the columns that were asked for, the strata, the covariates, and those of detection that transects have."""
    sums, found = _Sums(data, model), {}
    usual = ["stratum", *(name for name in data.variables if name not in ("x", "y")), *names_in(data.inputs.detection)]
    for name in dict.fromkeys([*asked, *usual]):
        with suppress(InputError):  # Most words in the settings of detection are no columns.
            header, rows = sums.by(name, None if name in asked else _MOST_UNASKED)
            if header not in found and (name in asked or len(rows) > 1):
                found[header] = rows
    return found


def observed_warnings(found: dict[str, tuple[ObservedExpected, ...]], mapped: Sequence[str]) -> Iterator[Notice]:
    """For the worst sum, if it is both far from the expected one and beyond chance among so many.

    Warnings are published with a result, and any column of the transects may name a place. So only the values of the
    `mapped` covariates are quoted.
    """
    rows = [(name, row) for name, rows in found.items() for row in rows]
    off = [(name, row) for name, row in rows if row.p_value * len(rows) < 0.005 and not 2 / 3 < (row.ratio or 0) < 1.5]
    if off:
        name, row = min(off, key=lambda pair: pair[1].p_value)
        where = f"Where '{name}' is {row.value}" if name in mapped else f"For one value of '{name}'"
        yield Notice(
            "map-predicts-poorly",
            f"{where}, the count is {row.observed:,.0f} and the model expects {row.expected:,.1f}. Let the formula "
            "follow that column more closely or, if it describes how easily animals are seen, make it a "
            "covariate of detection. The table `observed_expected` has all the sums.",
        )


@dataclass(frozen=True, eq=False)
class _Sums:
    data: SegmentData
    model: SurfaceModel

    def by(self, name: str, most: int | None) -> tuple[str, tuple[ObservedExpected, ...]]:
        """The column's own header and its sums, or none if it has more than `most` values."""
        data = self.data
        header = tables.match_column([*(one.name for one in data.inputs.covariates), "x", "y"], name)
        column = data.variables[header] if header else self._survey.transect_column(name)
        code, labels = _classes(tables.labels(column) if name in ("stratum", "transect") else column)
        if most is not None and len(labels) > most:
            return str(column.name), ()
        shares = sparse.csr_array((np.ones(len(code)), (code, np.arange(len(code)))))
        shares = shares if header else shares @ self._visits
        observed = shares @ data.counts.y
        if not header and data.inputs.unmerged:
            sighted, visit = self._sighted, data.detection.survey.sightings.measures[VISIT_ROW].astype(int)
            counted = sighted.weight * (1.0 if data.counts.group_size else sighted.size) * (sighted.segment >= 0)
            observed = np.bincount(code[visit], counted, len(labels))
        expected, variance, held = shares @ self.model.fitted.mean, self._variance(shares), np.diff(shares.indptr)
        level = data.inputs.confidence_level
        rows = zip(labels, held, observed, expected, variance, strict=True)
        return str(column.name), tuple(_compared(*row, level) for row in rows if row[1])

    @property
    def _survey(self) -> Survey:
        """With a row of effort for each visit."""
        inputs = self.data.inputs
        return inputs.unmerged[0] if inputs.unmerged else inputs.survey

    @cached_property
    def _sighted(self) -> Sighted:
        return Sighted.of(self.data)

    @cached_property
    def _visits(self) -> sparse.csr_array:
        """The share of each segment's effort (column) that each visit (row) made."""
        inputs, effort = self.data.inputs, self._survey.transects.effort
        merged, transect = inputs.unmerged[1] if inputs.unmerged else np.arange(len(effort)), inputs.segments.transect
        share = effort / np.maximum(np.bincount(merged, effort)[merged], 1e-300)
        count, shape = len(self.data.rows), (len(inputs.survey.transects), len(self.data.rows))
        of_rows = sparse.csr_array((np.ones(count), (transect[self.data.rows], np.arange(count))), shape)
        return sparse.csr_array(sparse.csr_array((share, (np.arange(len(effort)), merged))) @ of_rows)

    def _variance(self, shares: sparse.csr_array) -> Floats:
        fit, spatial = self.model.fitted, self.model.count_model.spatial
        variances = fit.family.variance(fit.mean)
        alone = dispersion_of(self.model) * (shares @ variances)
        if not spatial:
            return np.asarray(alone)
        columns = shares.toarray().T * np.sqrt(variances)[:, None]
        return np.asarray(np.maximum(alone, np.sum(columns * spatial.correlate(columns), axis=0)))


def _classes(column: pd.Series) -> tuple[Ints, list[str]]:
    """Each row's class, and the classes' names in their order. Ranges hold about equal numbers of rows."""
    known = column.notna().to_numpy()
    values = pd.to_numeric(column[known], errors="coerce") if column.dtype.kind in "fiu" else None
    if values is not None and values.nunique() > _MOST_NUMBERS:
        numbers = values.to_numpy(float)
        inner = np.quantile(numbers, np.arange(1, _RANGES) / _RANGES, method="lower")
        own = np.unique(np.digitize(numbers, inner, right=True), return_inverse=True)[1]
        ends = [(numbers[own == at].min(), numbers[own == at].max()) for at in range(own.max() + 1)]
        digits = 3 + max(0, int(np.log10(np.abs(numbers).max() / np.ptp(numbers))))
        labels = [" to ".join(dict.fromkeys(_number(end, digits) for end in pair)) for pair in ends]
    else:
        own, distinct = pd.factorize(tables.labels(column[known]) if values is None else values, sort=True)
        labels = list(tables.labels(pd.Series(distinct)))
    code = np.full(len(column), len(labels))
    code[known] = own
    return code, labels if known.all() else [*labels, _MISSING]


def _number(value: float, digits: int) -> str:
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def _compared(
    value: str, segments: int, observed: float, expected: float, variance: float, level: float
) -> ObservedExpected:
    """The sum is taken as negative binomial with the model's mean and variance."""
    mean = max(expected, 1e-9)
    chance = min(mean / max(variance, 1e-300), 1 - 1e-4)
    size, number = mean * chance / (1 - chance), round(observed)
    lower, upper = np.ceil(np.nan_to_num(nbdtrik([0.5 - level / 2, 0.5 + level / 2], size, chance)) - 1e-9)
    at_most, at_least = betainc(size, number + 1, chance), betainc(number, size, 1 - chance) if number else 1.0
    return ObservedExpected(
        value=value,
        n_segments=int(segments),
        observed=float(observed),
        expected=float(expected),
        ratio=float(observed / expected) if expected > 1e-6 else None,
        lower=abs(float(lower)),
        upper=abs(float(upper)),
        p_value=float(min(1, 2 * at_most, 2 * at_least)),
    )
