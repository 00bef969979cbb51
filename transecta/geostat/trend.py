"""Where the variables of a trend come from, for samples and grid cells alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.formula import Formula
from transecta.geometry.frames import LONLAT, Frame
from transecta.layers import Layer

_AXES = ("x", "y")
_DEGREES = ("longitude", "latitude")


@dataclass(frozen=True, eq=False)
class Coordinates:
    """The variables of a trend that are positions. They are computed from each place and never read from a column,
    since a grid's file may be in another coordinate system than the samples'.

    `x` and `y`, and the headers that the samples' x and y were read from, are metres in the samples' working frame.
    The headers that longitude and latitude were read from are degrees.
    """

    roles: Mapping[str, str]
    """The role of each such variable."""
    frame: Frame
    meridian: float = 0.0
    """Longitudes are taken within 180° of this one, so that they do not jump at the antimeridian."""

    @classmethod
    def of(cls, formula: Formula, layer: Layer, xy: Floats) -> Self:
        """Those among a formula's variables, for the samples of a layer."""
        known = {_plain(layer.columns[role]): role for role in _AXES + _DEGREES if role in layer.columns}
        known |= {axis: axis for axis in _AXES if known.get(axis) not in _AXES}
        roles = {name: known[_plain(name)] for name in formula.variables if _plain(name) in known}
        if "longitude" not in roles.values():
            return cls(roles, layer.frame)
        east, north = xy.mean(axis=0)[:, None]
        return cls(roles, layer.frame, float(layer.frame.move_points(east, north, LONLAT)[0][0]))

    def at(self, xy: Floats) -> dict[str, Floats]:
        """Give the values of the coordinate variables at some places."""
        values = {"x": xy[:, 0], "y": xy[:, 1]}
        if set(self.roles.values()) & set(_DEGREES):
            longitude, values["latitude"] = self.frame.move_points(xy[:, 0], xy[:, 1], LONLAT)
            values["longitude"] = self.meridian + (longitude - self.meridian + 180) % 360 - 180
        return {name: values[role] for name, role in self.roles.items()}

    def warnings(self, data: pd.DataFrame, xy: Floats) -> list[str]:
        """Say so where a variable's values are not those of the column with its name."""
        columns = {_plain(header): header for header in data.columns}
        differing = [
            f"'{name}'"
            for name, values in self.at(xy).items()
            if self.roles[name] in _AXES
            and _plain(name) in columns
            and not np.allclose(pd.to_numeric(data[columns[_plain(name)]], errors="coerce"), values, rtol=0, atol=0.01)
        ]
        if not differing:
            return []
        return [
            f"In the trend, {' and '.join(differing)} {'is' if len(differing) == 1 else 'are'} the position in metres "
            f"in the frame '{self.frame.name}', which differs from the file's column of that name. Coefficients are "
            "per metre. To use such a column as a covariate, rename it."
        ]


def _plain(name: str) -> str:
    return name.strip().casefold()
