"""Repeated surveys of a population whose density is known in every cell at every time."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from benchmarks.landscapes import Landscape
from transecta.arrays import Bools, Floats
from transecta.covariates import CovariateOverTime
from transecta.geometry.frames import LOCAL
from transecta.layers import Layer, Raster
from transecta.survey import Survey

Kind = Literal["steady", "east", "border", "displaced", "patches", "front"]
LAND = Landscape()
PIXELS = 80
FIRST_YEAR = 2030
FARM = shapely.box(5000, 8000, 10_000, 13_000)
_STEP = LAND.side / PIXELS
_NORTH, _EAST = (np.indices((PIXELS, PIXELS)) + 0.5) / PIXELS


@dataclass(frozen=True, eq=False)
class Population:
    """Animals per km² in each pixel (a row from the south, a column from the west) of each year."""

    density: Floats
    warmth: Floats
    """A covariate whose warm band moves north over the years."""

    @classmethod
    def of(cls, rng: np.random.Generator, kind: Kind, years: int, mean: float = 8.0, patchiness: float = 0.7) -> Self:
        """Lasting patches, and a change of one `kind`.

        That is no change, a fall that grows towards the east, a fall to a third in the eastern half alone, a fall to
        0.4 within 1 km of `FARM` alone, drifting patches, or a move with the warmth.
        """
        elapsed = np.linspace(0, 1, years)[:, None, None]
        warmth = np.cos(4 * (_NORTH - 0.2 - 0.5 * elapsed)) + 0.5 * np.sin(7 * _EAST + 3 * elapsed)
        steps = [0 * _EAST, *(_field(rng, 2000) for _ in range(years - 1))]
        change = {
            "steady": 0 * elapsed,
            "east": -1.5 * elapsed / (1 + np.exp(-12 * (_EAST - 0.55))),
            "border": -np.log(3) * elapsed * (_EAST > 0.5),
            "displaced": np.log(0.4) * elapsed * _inside(FARM.buffer(1000)),
            "patches": 0.6 * np.cumsum(steps, axis=0) / np.sqrt(years - 1) - 0.3 * elapsed,
            "front": 0.8 * warmth - 0.3 * elapsed,
        }[kind]
        density = np.exp(patchiness * _field(rng, 1200) + change)
        return cls(mean * density / density[0].mean(), warmth)

    @property
    def totals(self) -> Floats:
        """The expected number of animals in each year."""
        return np.asarray(self.density.mean(axis=(1, 2)) * LAND.side**2 / 1e6)

    def cells(self, across: int) -> Floats:
        """For each year, the densities of square cells in the order of a grid's."""
        size = PIXELS // across
        return self.density.reshape(-1, across, size, across, size).mean(axis=(2, 4)).reshape(len(self.density), -1)

    def change_in(self, area: shapely.Geometry) -> float:
        """The last year's animals in a polygon over the first year's."""
        first, *_, last = self.density[:, _inside(area)].sum(axis=1)
        return float(last / first)

    def covariate(self) -> CovariateOverTime:
        """`warmth` with a raster for each year."""
        layers = {
            str(FIRST_YEAR + at): Layer("warmth", Raster(values, (_STEP, 0, 0, 0, _STEP, 0), LOCAL))
            for at, values in enumerate(self.warmth)
        }
        return CovariateOverTime(name="warmth", layers=layers)

    def surveys(self, rng: np.random.Generator, lines: int = 10, *, revisited: bool = True) -> list[Survey]:
        """One for each year, whose transects have the column `year`."""
        shapes, found = LAND.lines(rng, lines), []
        for at, density in enumerate(self.density):
            pixel = np.repeat(np.arange(PIXELS**2), rng.poisson(density.ravel() * _STEP**2 / 1e6))
            animals = (np.column_stack([pixel % PIXELS, pixel // PIXELS]) + rng.random((len(pixel), 2))) * _STEP
            one = LAND.survey(rng, animals, shapes if revisited else LAND.lines(rng, lines))
            years = pd.DataFrame({"year": np.full(lines, FIRST_YEAR + at)})
            found.append(replace(one, transects=replace(one.transects, attributes=years)))
        return found


def _inside(area: shapely.Geometry) -> Bools:
    return np.asarray(shapely.contains_xy(area, _EAST * LAND.side, _NORTH * LAND.side))


def _field(rng: np.random.Generator, reach: float) -> Floats:
    """Smoothed noise of variance 1. It is not the Matérn field that the model assumes."""
    values = ndimage.gaussian_filter(rng.standard_normal((2 * PIXELS, 2 * PIXELS)), reach / _STEP, mode="wrap")
    return np.asarray(values[:PIXELS, :PIXELS] / values.std())
