"""Whether a table is a grid of cells, such as the grid that a density map is predicted on. Its values show that."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats
from transecta.readers.roles import LAYER_ROLES, REGION_ROLES, Role, candidates
from transecta.readers.sheet import Sheet
from transecta.units import GivenUnits

FEWEST_CELLS = 20
_MOST_PAIRS, _SAMPLE = 12, 500
_METRES_IN_A_DEGREE = 111_195.0


@dataclass(frozen=True)
class Cells:
    """A grid."""

    area: str | None
    """The column of the cells' areas in the survey's unit, if there is one."""


def cells_of(sheet: Sheet, units: GivenUnits) -> Cells | None:
    """Its rows lie evenly over a plane; or, lacking such places, each stratum has many rows with areas that differ."""
    if len(sheet) < FEWEST_CELLS or (sheet.geometry is not None and shapely.get_dimensions(sheet.geometry).max() > 0):
        return None
    numbers = {name: column.numbers() for name, column in sheet.columns.items() if column.holds_numbers}
    usual = _usual(sheet, REGION_ROLES)
    if sheet.geometry is not None:
        places = [shapely.get_coordinates(sheet.geometry)]
    else:
        named = _usual(sheet, LAYER_ROLES)
        pairs = [(named.get(x, ""), named.get(y, "")) for x, y in (("x", "y"), ("longitude", "latitude"))]
        pairs += [*pairwise(numbers)][:_MOST_PAIRS]
        places = [np.column_stack([numbers[x], numbers[y]]) for x, y in pairs if x in numbers and y in numbers]
    sizes = [size / units.area_square_metres for points in places for size in _cell_sizes(points)]
    if sizes:
        for name in sorted(numbers, key=lambda name: name != usual.get("area")):
            if _is_area(numbers[name], sizes):
                return Cells(name)
    if (area := usual.get("area", "")) in numbers:
        strata = sheet.columns[usual["stratum"]].labels() if "stratum" in usual else np.zeros(len(sheet))
        areas = pd.Series(numbers[area]).groupby(strata)
        if areas.nunique().max() > 1 and len(sheet) >= 5 * areas.ngroups:
            return Cells(None if sizes else area)
        if "stratum" in usual:
            return None  # Evenly spaced stations, each with the area of its stratum.
    return Cells(None) if sizes else None


def _usual(sheet: Sheet, roles: tuple[Role, ...]) -> dict[str, str]:
    headers = {name: column.header for name, column in sheet.columns.items()}
    return {role.name: found[0][1] for role in roles if (found := candidates(headers, role))} | sheet.roles


def _cell_sizes(points: Floats) -> list[float]:
    """The square metres that a cell has if the places are in m, km or degrees; none unless they make a grid."""
    from scipy.spatial import KDTree

    if len(points) < FEWEST_CELLS or not np.isfinite(points).all():
        return []
    if len(np.unique(points, axis=0)) < len(points):
        return []
    near = KDTree(points).query(points[:: len(points) // _SAMPLE + 1], k=5)[0]
    step, across = np.median(near[:, 1]), np.median(near[:, 3])
    # Along a line, the third nearest point is twice as far as the first.
    if np.mean(np.abs(near[:, 1] / step - 1) < 0.15) < 0.9 or across > 1.6 * step:
        return []
    sizes = [step * across, step * across * 1e6]
    if np.abs(points).max() <= 360:
        latitudes = [one for one in points.T if np.abs(one).max() <= 90]
        sizes += [step * across * _METRES_IN_A_DEGREE**2 * np.cos(np.radians(one.mean())) for one in latitudes]
    return sizes


def _is_area(values: Floats, sizes: list[float]) -> bool:
    """Most cells are whole, and those at the edge are smaller."""
    if not (values >= 0).all():
        return False
    whole = np.quantile(values, 0.9)
    is_even = values.max() <= 1.3 * whole and np.mean(values > 0.9 * whole) > 0.4
    return bool(is_even and any(0.8 < whole / size < 1.25 for size in sizes))
