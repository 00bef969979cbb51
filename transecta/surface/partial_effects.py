"""Each smooth by itself, on the scale of log density."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import ndtri

from transecta.arrays import Floats, Ints
from transecta.formula.smooths import SmoothCoding, SmoothColumns
from transecta.surface.count_model import CountModel

_MOST_SMOOTHS = 24
_CURVE_POINTS, _SURFACE_POINTS = 100, 40
_TOO_FAR = 0.1
"""A surface is left blank further than this from any segment, as a share of its variables' ranges."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PartialEffect:
    """What one smooth adds to log density, with a pointwise interval."""

    label: str
    variables: tuple[str, ...]
    """The one or two that it is given along. Any others are held at their medians."""
    axes: tuple[Floats, ...]
    """Their values. For a random effect they count its levels from 0."""
    levels: tuple[str, ...] | None
    """Of a random effect."""
    effect: Floats
    """For two variables, it has a row for each value of the second, and is NaN far from the segments."""
    lower: Floats
    upper: Floats
    sampled: Floats
    """Evenly spaced quantiles of the first variable over the segments."""


def partial_effects(model: CountModel, variables: pd.DataFrame, level: float) -> tuple[PartialEffect, ...]:
    """For each smooth of the formula. `variables` are those of the segments."""
    reach = float(ndtri(0.5 + level / 2))
    curves = [(own, model.design.coding_of(one)) for one in model.design.smooths for own in _each_level(model, one)]
    return tuple(_partial_effect(model, *pair, variables, reach) for pair in curves[:_MOST_SMOOTHS])


def _each_level(model: CountModel, smooth: SmoothColumns) -> list[SmoothColumns]:
    """A factor smooth is shown as one smooth for each of its levels."""
    if (factor := model.design.coding_of(smooth).factor) is None:
        return [smooth]
    width = len(smooth.kept) // len(factor.levels)
    starts = range(smooth.columns.start, smooth.columns.stop, width)
    return [
        replace(smooth, label=f"{smooth.label}[{level}]", columns=slice(start, start + width), kept=np.arange(width))
        for level, start in zip(factor.levels, starts, strict=True)
    ]


def _partial_effect(
    model: CountModel, smooth: SmoothColumns, coding: SmoothCoding, variables: pd.DataFrame, reach: float
) -> PartialEffect:
    fit, own = model.independent, smooth.columns
    assert smooth.part.smooth is not None
    names = [
        name for name in smooth.part.smooth.argument_labels if not (coding.factor and name == coding.factor.part.label)
    ]
    axes: tuple[Floats, ...]
    if coding.basis is None:
        levels, columns, sampled = coding.level_names, np.eye(len(smooth.kept)), np.empty(0)
        axes = (np.arange(float(len(columns))),)
    else:
        values = coding.values(variables, model.design.formula.field)
        if (rows := fit.data.matrix[:, own].any(axis=1)).any():
            values = values[rows]
        axes, places, near = _places(values)
        levels, sampled = None, np.quantile(values[:, 0], np.linspace(0, 1, 51))
        columns = np.full((len(places), len(smooth.kept)), np.nan)
        columns[near] = coding.basis(places[near])[:, smooth.kept]
    shape = [len(axis) for axis in axes[::-1]]
    effect = (columns @ fit.coefficients[own]).reshape(shape)
    spread = np.sqrt(np.maximum(np.einsum("ij,ij->i", columns @ fit.covariance[own, own], columns), 0)).reshape(shape)
    return PartialEffect(
        label=smooth.label,
        variables=tuple(names[: len(axes)]),
        axes=axes,
        levels=levels,
        effect=effect,
        lower=effect - reach * spread,
        upper=effect + reach * spread,
        sampled=sampled,
    )


def _places(values: Floats) -> tuple[tuple[Floats, ...], Floats, Ints]:
    """A lattice over the first one or two columns, its points as rows, and the positions of those near the sample."""
    shown = values[:, :2]
    count = _CURVE_POINTS if shown.shape[1] == 1 else _SURFACE_POINTS
    axes = tuple(np.linspace(column.min(), column.max(), count) for column in shown.T)
    places = np.tile(np.median(values, axis=0), (count ** len(axes), 1))
    places[:, : len(axes)] = np.column_stack([grid.ravel() for grid in np.meshgrid(*axes)])
    if len(axes) == 1:
        return axes, places, np.arange(count)
    scale = np.maximum(np.ptp(shown, axis=0), 1e-300)
    gaps = KDTree(shown[:: 1 + len(shown) // 5000] / scale).query(places[:, :2] / scale)[0]
    return axes, places, np.flatnonzero(gaps <= _TOO_FAR)
