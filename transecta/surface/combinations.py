"""A map that sums over classes, or averages over a column such as the season, predicts each cell several times."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from transecta.arrays import Floats
from transecta.surface.classes import Classes


@dataclass(frozen=True, eq=False)
class Combination:
    """Values that all cells take in one of these predictions."""

    values: Mapping[str, object]
    weight: float
    """What its density counts for in the map."""
    kind: int
    """The position of its class, or 0 without classes."""


def combine(classes: Classes | None, averaged: Mapping[str, pd.Series]) -> list[Combination]:
    """Each class with each combination of the values that are `averaged` over."""
    each = [dict(zip(averaged, values, strict=True)) for values in itertools.product(*averaged.values())]
    kinds = [{classes.column: value} for value in classes.values] if classes else [{}]
    return [Combination(own | values, 1 / len(each), kind) for kind, own in enumerate(kinds) for values in each]


def linearised(rows: Sequence[Floats], combinations: Sequence[Combination], beta: Floats) -> tuple[Floats, Floats]:
    """From the design's rows in each combination: x and c for which the map's log density is near to x'β + c."""
    if len(rows) == 1:
        return rows[0], np.zeros(len(rows[0]))
    logs = np.array([own @ beta + np.log(one.weight) for own, one in zip(rows, combinations, strict=True)])
    mean = np.einsum("ki,kij->ij", softmax(logs, axis=0), rows)
    return mean, logsumexp(logs, axis=0) - mean @ beta
