"""Covariates that have a layer for each time, such as the temperature of the sea in each season."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Geometries, Ints
from transecta.covariates.attachment import Covariate, Places
from transecta.errors import InputError
from transecta.layers import Layer
from transecta.progress import Progress, silent, within


@dataclass(frozen=True, eq=False, kw_only=True)
class CovariateOverTime(Covariate):
    """A variable that is read from another layer at each time. It needs a density surface with a `time`."""

    layers: Mapping[str, Layer]
    """The layer for each value of the time, such as "2031" or "spring"."""
    layer: Layer = field(init=False)
    """The last of them."""
    _each: dict[str, Covariate] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        about = f"The covariate '{self.name}'"
        if not self.layers:
            raise InputError(
                f"{about} has no layers.", "Give one for each time.", field="covariates", code="setting-missing"
            )
        each = {
            str(time): Covariate(name=self.name, layer=layer, method=self.method, column=self.column)
            for time, layer in self.layers.items()
        }
        if self.method != "distance" and len({layer.kind for layer in self.layers.values()}) > 1:
            raise InputError(
                f"{about} has both rasters and polygons.", "Use one kind.", field="covariates", code="geometry-unsuited"
            )
        if len(units := sorted({one.unit for one in each.values() if one.unit})) > 1:
            message = f"{about} has layers in different units: {', '.join(units)}."
            raise InputError(message, "Convert them to one.", field="covariates", code="values-conflict")
        object.__setattr__(self, "layer", list(self.layers.values())[-1])
        object.__setattr__(self, "_each", each)

    def at(self, time: str) -> Covariate:
        """The covariate at one time."""
        return self._each[time]

    def read_by(self, reader: Callable[[Covariate], Covariate]) -> Self:
        """With each time's covariate passed through this function."""
        found = self.renamed({time: time for time in self._each})
        found._each.update({time: reader(one) for time, one in found._each.items()})
        return found

    def renamed(self, times: Mapping[str, str]) -> Self:
        """With these times in this order, each with the layer that is now listed under its value."""
        layers = {time: self._each[key].layer for time, key in times.items()}
        return type(self)(name=self.name, layers=layers, method=self.method, column=self.column)

    def values(self, places: Places, progress: Progress = silent) -> pd.Series:
        """Each place is read at its own time, and places without one at the last."""
        if places.times is None:
            return list(self._each.values())[-1].values(places, progress)
        parts = []
        for done, (time, one) in enumerate(self._each.items()):
            if len(rows := np.flatnonzero(places.times == time)):
                report = within(progress, done / len(self._each), (done + 1) / len(self._each))
                parts.append(one.values(_some(places, rows), report).set_axis(rows))
        return pd.concat(parts).sort_index()


def _some(places: Places, rows: Ints) -> Places:
    if (outlines := places.outlines) is None:
        return Places(places.centres[rows], places.frame)

    def own(part: slice) -> Geometries:
        runs = np.split(rows[part], np.flatnonzero(np.diff(rows[part]) > 1) + 1)
        return np.concatenate([outlines(slice(run[0], run[-1] + 1)) for run in runs])

    return Places(places.centres[rows], places.frame, own)
