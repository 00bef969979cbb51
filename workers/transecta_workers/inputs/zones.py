"""The `zones` input."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from transecta.zones import MAX_RINGS, Zones
from transecta_workers.contract import Context, FeaturesId, Model


class ZonesInput(Model):
    """Polygons to give totals for, such as management units, or rings round a footprint. They may overlap."""

    layer: FeaturesId
    """A layer of polygons. With `rings`, it is the footprint, which may also be points or lines."""
    label: Annotated[str, Field(max_length=200)] | None = None
    """The column that names them; polygons of one name are one zone. By default they are numbered from 1. With
    `rings`, all the features are by default one footprint."""
    rings: Annotated[list[PositiveFloat], Field(max_length=MAX_RINGS)] = Field(default=[])
    """Distances from the footprint in metres, such as 2000 and 4000. The zones are then the footprint, each ring
    between two distances, and all the ground within each distance."""

    def build(self, context: Context) -> Zones:
        """The zones with their layer."""
        return Zones(context.layer(self.layer), self.label, self.rings)
