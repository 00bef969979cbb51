"""How the modelled density changes with one variable while the others stay at typical values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from transecta import tables
from transecta.arrays import Floats
from transecta.surface.count_model import CountModel

_MOST_EFFECTS = 12
_MOST_LEVELS = 40
_BINS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Effect:
    """The trend along one variable, with a pointwise interval."""

    variable: str
    unit: str | None
    levels: tuple[str, ...] | None
    """For a factor; `values` then counts them from 0."""
    values: Floats
    density: Floats
    lower: Floats
    upper: Floats
    observed: Floats
    """For a number, rows of a bin's mean value and the density there times its observed over its expected count."""


def effects(
    model: CountModel, table: pd.DataFrame, names: Sequence[str], units: Mapping[str, str], level: float
) -> tuple[Effect, ...]:
    """Other numbers are held at their median, and other factors at their commonest level."""
    numeric = {tables.match_column(table, name) for name in model.design.ranges}
    numeric -= {tables.match_column(table, name) for name in model.design.factors}
    table = table.assign(**{name: pd.to_numeric(table[name]).astype(float) for name in names if name in numeric})
    typical = {name: table[name].median() if name in numeric else table[name].mode().iloc[0] for name in names}
    typical |= {name: np.nan for name in names if name not in numeric and name in model.design.formula.groupings}
    covariance, reach = model.covariance + model.shared_covariance, ndtri(0.5 + level / 2)

    def curve(name: str, values: Floats) -> tuple[Floats, Floats]:
        matrix = model.design.matrix(pd.DataFrame(typical | {name: values}))
        spread = np.sqrt(np.maximum(np.einsum("ij,ij->i", matrix @ covariance, matrix), 0))
        return model.density(matrix), np.exp(np.where(spread < 3, reach * spread, np.nan))

    found = []
    for name in names[:_MOST_EFFECTS]:
        column, levels, observed = table[name], None, np.empty((0, 2))
        if name in numeric:
            values = np.linspace(column.min(), column.max(), 100)
            middles, ratios = _binned(model, column.to_numpy(float))
            density, factor = curve(name, np.concatenate([values, middles]))
            observed = np.column_stack([middles, ratios * density[len(values) :]])
            density, factor = density[: len(values)], factor[: len(values)]
        else:
            given = column.drop_duplicates().sort_values().to_numpy()[:_MOST_LEVELS]
            levels, values = tuple(tables.labels(pd.Series(given))), np.arange(float(len(given)))
            density, factor = curve(name, given)
        found.append(
            Effect(
                variable=name,
                unit=units.get(name),
                levels=levels,
                values=values,
                density=density,
                lower=density / factor,
                upper=density * factor,
                observed=observed,
            )
        )
    return tuple(found)


def _binned(model: CountModel, values: Floats) -> tuple[Floats, Floats]:
    edges = np.quantile(values, np.linspace(0, 1, _BINS + 1)[1:-1])
    member = np.unique(np.searchsorted(edges, values), return_inverse=True)[1]
    ratios = np.bincount(member, model.trend.data.y) / np.bincount(member, model.trend.mean)
    return np.bincount(member, values) / np.bincount(member), ratios
