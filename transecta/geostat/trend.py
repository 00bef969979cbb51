"""Where the variables of a trend come from, for samples and grid cells alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.formula import Formula
from transecta.geometry.frames import LONLAT, Frame
from transecta.geostat import sphere
from transecta.layers import Layer
from transecta.notices import Notice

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
    distortion: float = 0.0
    """The largest share by which the frame's map gets a short distance wrong, among the samples."""
    on_sphere: bool = False
    """Whether distances are chords of the globe, and not distances on that map."""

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

    def measured_at(self, xy: Floats) -> Self:
        """With the kind of distance that suits samples at these places."""
        distortion = sphere.distortion(xy, self.frame)
        return replace(self, distortion=distortion, on_sphere=distortion > sphere.FLAT_ENOUGH)

    def positions(self, xy: Floats) -> Floats:
        """Points whose plain distances are those that covariances depend on: two columns, or three on the sphere."""
        return sphere.on_sphere(xy, self.frame) if self.on_sphere else xy

    def at(self, xy: Floats) -> dict[str, Floats]:
        """Give the values of the coordinate variables at some places."""
        values = {"x": xy[:, 0], "y": xy[:, 1]}
        if set(self.roles.values()) & set(_DEGREES):
            longitude, values["latitude"] = self.frame.move_points(xy[:, 0], xy[:, 1], LONLAT)
            values["longitude"] = self.meridian + (longitude - self.meridian + 180) % 360 - 180
        return {name: values[role] for name, role in self.roles.items()}

    def warnings(self, data: pd.DataFrame, xy: Floats) -> Iterator[Notice]:
        """Say so where a position means little, or is not what the column with its name holds."""
        columns = {_plain(header): header for header in data.columns}
        differing = [
            f"'{name}'"
            for name, values in self.at(xy).items()
            if self.roles[name] in _AXES
            and _plain(name) in columns
            and not np.allclose(pd.to_numeric(data[columns[_plain(name)]], errors="coerce"), values, rtol=0, atol=0.01)
        ]
        if self.distortion > 0.25 and set(self.roles.values()) & set(_AXES):
            yield Notice(
                "trend-doubtful",
                "The trend uses x or y, which are positions on a flat map that is much distorted for samples so "
                "far apart. Latitude or a covariate would mean more.",
            )
        if differing:
            yield Notice(
                "trend-doubtful",
                f"In the trend, {' and '.join(differing)} {'is' if len(differing) == 1 else 'are'} the position in "
                f"metres in the frame '{self.frame.name}', which differs from the file's column of that name. "
                "Coefficients are per metre. To use such a column as a covariate, rename it.",
            )


def _plain(name: str) -> str:
    return name.strip().casefold()
