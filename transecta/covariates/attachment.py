"""Values of map layers at places. Segments and grid cells get theirs by this same code."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
import shapely

from transecta import tables
from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.layers import Layer
from transecta.progress import Progress, silent, within
from transecta.segments import edges

CovariateMethod = Literal["point", "distance", "area-mean", "area-majority"]
MissingCovariates = Literal["refuse", "drop"]
_CHUNK = 5000


@dataclass(frozen=True, eq=False)
class Places:
    """Segments, samples or cells, as far as covariates care."""

    centres: Floats
    frame: Frame
    outlines: Callable[[slice], Geometries] | None = None
    """The strips or cells of some of them. Places without any, such as samples, take the value under them."""
    times: Labels | None = None
    """When each was surveyed, for covariates that change."""

    def __len__(self) -> int:
        return len(self.centres)


@dataclass(frozen=True, eq=False, kw_only=True)
class Covariate:
    """A variable that is read from a map layer."""

    name: str
    """What formulas call it."""
    layer: Layer
    method: CovariateMethod = "point"
    """`point`: the raster cell or polygon under the centre. `distance`: metres from the centre to the nearest feature.
    `area-mean`, `area-majority`: the mean, or the commonest value, by area over the strip or cell."""
    column: str | None = None
    """For polygons, the column that holds the values; by default the one called `name`."""

    def __post_init__(self) -> None:
        kind, about = self.layer.kind, f"The covariate '{self.name}'"
        if self.method not in get_args(CovariateMethod):
            raise InputError(f"{about} has no method '{self.method}'.", field="covariates", code="setting-invalid")
        if self.method == "distance" and kind == "raster":
            raise InputError(
                f"{about} is a distance, which needs features, not a raster.",
                field="covariates",
                code="geometry-unsuited",
            )
        if self.method != "distance" and kind in ("points", "lines"):
            message = f"{about} needs a raster or polygons, but the layer '{self.layer.name}' holds {kind}."
            raise InputError(
                message, "Use the method `distance`, or another layer.", field="covariates", code="geometry-unsuited"
            )
        if self.method != "distance" and kind == "polygons":
            self._attribute()
        elif self.column is not None:
            raise InputError(
                f"{about} reads no column.", "Leave out `column`.", field="covariates", code="settings-conflict"
            )

    @property
    def unit(self) -> str | None:
        """The unit of its values, where that is known."""
        if self.method == "distance":
            return "m"
        return self.layer.raster().unit if self.layer.kind == "raster" else None

    def values(self, places: Places, progress: Progress = silent) -> pd.Series:
        """A value for each place, missing where the layer has none. Area methods use the part that has data."""
        if self.method == "distance":
            read = _distances(self.layer, places)
        elif self.layer.kind == "raster":
            read = self._from_raster(places)
        else:
            read = self._from_polygons(places)
        chunks = []
        for start in range(0, len(places), _CHUNK):
            progress(start / len(places), f"Reading {self.name}")
            chunks.append(read(slice(start, start + _CHUNK)))
        found = np.concatenate(chunks)
        if self.method in ("distance", "area-mean") or self.layer.kind == "raster":
            return pd.Series(found)
        levels = pd.factorize(self._attribute(), sort=True)[1]
        return pd.Series(levels).reindex(np.nan_to_num(found, nan=-1).astype(int)).reset_index(drop=True)

    def _attribute(self) -> pd.Series:
        name = self.column or self.name
        if self.method == "area-mean":
            return pd.Series(self.layer.numbers(name, field="covariates"))
        values = self.layer.column(name, field="covariates")
        return values.astype(float) if pd.api.types.is_numeric_dtype(values) else tables.labels(values)

    def _from_raster(self, places: Places) -> Callable[[slice], Floats]:
        raster = self.layer.raster()
        outlines = places.outlines
        if self.method == "point" or outlines is None:
            return lambda rows: raster.sample(places.centres[rows, 0], places.centres[rows, 1], places.frame)
        from transecta.covariates.coverage import covered_cells  # Loads numba.

        def read(rows: slice) -> Floats:
            shapes = outlines(rows)
            return self._by_area(covered_cells(raster, shapes, places.frame), len(shapes))

        return read

    def _from_polygons(self, places: Places) -> Callable[[slice], Floats]:
        """Values for `area-mean`; otherwise positions among the sorted values, so that text passes too."""
        attribute = self._attribute()
        known = attribute.notna().to_numpy()
        values = (attribute.to_numpy() if self.method == "area-mean" else pd.factorize(attribute, sort=True)[0])[known]
        polygons = shapely.make_valid(self.layer.geometries(places.frame)[known])
        shapely.prepare(polygons)
        outlines = None if self.method == "point" else places.outlines

        def read(rows: slice) -> Floats:
            shapes = outlines(rows) if outlines else shapely.points(places.centres[rows])
            polygon, place = shapely.STRtree(shapes).query(polygons, predicate="intersects")
            weight = np.ones(len(place))
            if outlines:
                weight = shapely.area(shapes[place])
                cut = ~shapely.contains(polygons[polygon], shapes[place])
                weight[cut] = shapely.area(shapely.intersection(polygons[polygon[cut]], shapes[place[cut]]))
            return self._by_area(iter([(place, values[polygon].astype(float), weight)]), len(shapes))

        return read

    def _by_area(self, batches: Iterator[tuple[Ints, Floats, Floats]], count: int) -> Floats:
        found = np.full(count, np.nan)
        for batch in batches:
            usable = np.isfinite(batch[1]) & (batch[2] > 0)
            place, value, weight = batch[0][usable], batch[1][usable], batch[2][usable]
            if self.method == "area-mean":
                total = np.bincount(place, weight, count)
                np.divide(np.bincount(place, weight * value, count), total, out=found, where=total > 0)
            elif len(place):
                at, commonest = _majority(place, value, weight)
                found[at] = commonest
        return found


def attach(covariates: Sequence[Covariate], places: Places, progress: Progress = silent) -> pd.DataFrame:
    """A row for each place, with its `x` and `y` and a column for each covariate."""
    check_names(covariates)
    table = pd.DataFrame(places.centres, columns=["x", "y"])
    for done, covariate in enumerate(covariates):
        report = within(progress, done / len(covariates), (done + 1) / len(covariates))
        table[covariate.name] = covariate.values(places, report)
    return table


def check_names(covariates: Sequence[Covariate]) -> None:
    """Refuse two covariates of one name, and the names of the coordinates."""
    taken = {"x", "y"}
    for covariate in covariates:
        if covariate.name.strip().casefold() in taken:
            message = f"The name '{covariate.name}' is taken, by another covariate or by a map coordinate."
            raise InputError(message, "Give the covariate another name.", field="covariates", code="label-repeated")
        taken.add(covariate.name.strip().casefold())


def _majority(place: Ints, value: Floats, weight: Floats) -> tuple[Ints, Floats]:
    """Each place and its value of greatest weight; the least such value in a tie."""
    order = np.lexsort((value, place))
    place, value = place[order], value[order]
    opens = np.flatnonzero(np.concatenate([[True], (np.diff(place) != 0) | (np.diff(value) != 0)]))
    order = opens[np.lexsort((-np.add.reduceat(weight[order], opens).astype(np.float32), place[opens]))]
    at, first = np.unique(place[order], return_index=True)
    return at, value[order[first]]


def _distances(layer: Layer, places: Places) -> Callable[[slice], Floats]:
    """Lines and outlines are indexed edge by edge, so that a long coast costs little more than a short one."""
    shapes = layer.geometries(places.frame)
    pieces = shapely.get_parts(shapes)
    if layer.kind != "points":
        tails, heads, _, _ = edges(shapely.boundary(shapes) if layer.kind == "polygons" else shapes)
        pieces = shapely.linestrings(np.stack([tails, heads], axis=1))
    tree = shapely.STRtree(pieces[np.isfinite(shapely.bounds(pieces)).all(axis=1)])
    shapely.prepare(shapes)

    def read(rows: slice) -> Floats:
        points = shapely.points(places.centres[rows])
        (at, _), distance = tree.query_nearest(points, return_distance=True, all_matches=False)
        found = np.full(len(points), np.nan)
        found[at] = distance
        if layer.kind == "polygons":
            found[shapely.STRtree(points).query(shapes, predicate="intersects")[1]] = 0
        return found

    return read
