"""The `grid` input."""

from typing import Self

import shapely
from pydantic import PositiveFloat, model_validator
from shapely.geometry.base import BaseGeometry

from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.geometry.spacing import cell_size_of
from transecta.layers import Layer
from transecta_workers.contract import Context, Model, PointsId, PolygonsId


class GridInput(Model):
    """Where to predict. With neither `layer` nor `region`, the grid lies over the data's own region or extent."""

    cell_size: PositiveFloat | None = None
    """The side of a cell in metres. By default the spacing of `layer`, or a round size that gives a few thousand
    cells."""
    layer: PointsId | None = None
    """A layer of points: one whole cell is centred on each, and its columns are covariates."""
    region: PolygonsId | None = None
    """A layer of polygons to clip the cells to."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.layer and self.region:
            raise InputError("A grid comes from `layer` or from `region`, not from both.", code="settings-conflict")
        return self

    def build(
        self, context: Context, frame: Frame, default: BaseGeometry | tuple[float, float, float, float] | None
    ) -> tuple[Grid, Layer | None]:
        """The grid in `frame`, and the layer whose points it is on. `default` is a region, or bounds to cover."""
        if self.layer:
            layer = context.layer(self.layer)
            xy = layer.points(frame)
            size = self.cell_size or cell_size_of(xy)
            return Grid.on_points(xy[:, 0], xy[:, 1], size), layer
        if self.region:
            default = shapely.union_all(shapely.make_valid(context.layer(self.region).geometries(frame, "polygons")))
        if default is None:
            raise InputError(
                "There is no region to lay a grid over.",
                "Upload the survey with a `region`, or give `grid.region` or `grid.layer`.",
                field="grid",
                code="geometry-missing",
            )
        if isinstance(default, tuple):
            return Grid.covering(default, self.cell_size), None
        return Grid.over(default, self.cell_size), None
