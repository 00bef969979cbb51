"""The map at each time. All times are predicted at once, which gives the covariance between their sums."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from transecta.arrays import Bools, Floats
from transecta.covariates.attachment import Places
from transecta.errors import AnalysisError, InputError
from transecta.progress import Progress, within
from transecta.surface.cell_parts import Parts
from transecta.surface.interface import Prediction, SumError
from transecta.surface.mapping import Mapped
from transecta.surface.times import MapTimes


@dataclass(frozen=True, eq=False)
class TimedMaps:
    """The best surface at each time, over the cells that can be predicted at all times."""

    each: list[Mapped]
    errors: tuple[SumError, ...]
    """Between the sums of all the times, those of the first time first."""

    @classmethod
    def of(cls, last: Mapped, times: MapTimes, progress: Progress) -> Self:
        """From the map at the last time."""
        design, count = last.model.count_model.design, len(times.labels)
        tables = [
            _variables(last, times, at, within(progress, 0.2 * at / count, 0.2 * (at + 1) / count))
            for at in range(count)
        ]
        known = np.logical_and.reduce([_can_predict(last, table) for table in tables])
        if not known.any():
            raise AnalysisError(
                "No cell has its covariates at every time. Check that their layers cover one area.", code="places-apart"
            )
        by_stratum = last.inputs.variables.by_stratum(design.formula)
        parts = [
            Parts.of(design, table, last.strata, by_stratum, last.inputs.variables.combinations) for table in tables
        ]
        sums = [one.sums(last.zones, last.cell_area * known) for one in parts]
        cells = last.grid.select(np.concatenate([one.cell for one in parts]))
        variables = pd.concat([one.variables for one in parts], ignore_index=True)
        areas = sparse.block_diag(sums, format="csr")
        areas = sparse.vstack([sparse.hstack([one[[0]] for one in sums]), areas], format="csr")
        trend, kriged = last.model.predict(variables, cells.centres, areas, within(progress, 0.2, 1), cells)
        best = kriged or trend
        errors = tuple(replace(error, covariance=error.covariance[1:, 1:]) for error in best.sum_errors)
        ends, width, each = np.cumsum([0, *(len(one.cell) for one in parts)]), sums[0].shape[0], []
        for at, (table, own, summed) in enumerate(zip(tables, parts, sums, strict=True)):
            rows = slice(at * width, (at + 1) * width)
            own_errors = tuple(replace(error, covariance=error.covariance[rows, rows]) for error in errors)
            found = _part(best, slice(ends[at], ends[at + 1]), known[own.cell], summed, own_errors)
            found = own.joined(found) if best.rescaling else own.mapped(found, last.model, last.inputs.confidence_level)
            each.append(
                replace(
                    last, variables=table, trend=found, kriged=None, predicted_area=own.covered(summed, known[own.cell])
                )
            )
        return cls(each, errors)

    def covariances(self, row: int) -> list[tuple[Floats, float]]:
        """Between the times, for one of a map's sums: each source's covariance and degrees of freedom."""
        rows = slice(row, None, len(self.each[0].predicted_area))
        return [(error.covariance[rows, rows], error.df) for error in self.errors]


def _variables(last: Mapped, times: MapTimes, at: int, progress: Progress) -> pd.DataFrame:
    variables, label = last.inputs.variables, times.labels[at]
    table = last.variables.assign(**variables.at_time(at))
    places = Places(last.grid.centres, last.inputs.frame, last.grid.polygons)
    for one in variables.changing_covariates:
        table[one.name] = one.at(label).values(places, progress)
    try:
        variables.complete(table, variables.of_map(last.model.count_model.design.formula), "cells")
    except InputError as error:
        raise error.about(f"At the time {label}, ", subject=label) from None
    return table


def _can_predict(last: Mapped, table: pd.DataFrame) -> Bools:
    matrix = last.model.count_model.design.matrix
    return np.concatenate([~np.isnan(matrix(table[at : at + 20_000])[:, 0]) for at in range(0, len(table), 20_000)])


def _part(
    surface: Prediction, cells: slice, known: Bools, areas: sparse.csr_array, errors: tuple[SumError, ...]
) -> Prediction:
    """One time's cells. A kriged surface is cut at zero and rescaled to its own total, as the map of one time is."""
    density, se, lower, upper = (
        None if values is None else np.where(known, values[cells], np.nan)
        for values in (surface.density, surface.se, surface.lower, surface.upper)
    )
    assert density is not None
    assert se is not None
    if surface.rescaling is not None and (cut := (areas @ np.nan_to_num(density))[0]) > 0:
        density *= max((areas @ np.nan_to_num(surface.uncut[cells]))[0], 0) / cut
    sums = areas @ np.nan_to_num(density)
    return Prediction(density=density, se=se, sums=sums, sum_errors=errors, lower=lower, upper=upper)
