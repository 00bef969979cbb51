"""The `terrain` inputs, of a real survey and of a simulated one."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from transecta.errors import InputError
from transecta.terrain.elevation import Terrain
from transecta.terrain.ground import HeightUnit, Viewing
from transecta.terrain.relief import ProfileRelief, RasterRelief
from transecta_workers.contract import Context, Model, RasterId
from transecta_workers.inputs.design import require_one

_Coordinate = Annotated[float, Field(ge=-1e12, le=1e12)]


class ViewedGround(Model):
    """What every kind of `terrain` input has."""

    height_unit: HeightUnit | None = None
    """The unit of the raster's heights. By default the one that it declares, or else metres, with a warning."""
    eye_height: Annotated[float, Field(ge=0, le=10_000)] = 0.0
    """Metres from the ground to the observer's eye."""
    animal_height: Annotated[float, Field(ge=0, le=1_000)] = 0.0
    """Metres from the ground to the part of an animal that is seen."""
    line_of_sight: bool = False
    """Whether ground hidden from the nearest point of the transect counts as not surveyed. Needs `eye_height`."""

    @property
    def viewing(self) -> Viewing:
        """How the observer looks over the ground."""
        return Viewing(eye_height=self.eye_height, animal_height=self.animal_height, line_of_sight=self.line_of_sight)

    @model_validator(mode="after")
    def _check_viewing(self) -> Self:
        _ = self.viewing
        return self


class TerrainInput(ViewedGround):
    """An elevation model, and how the observer looks over it. With it, truncation is by slant distance."""

    layer: RasterId
    """A raster of heights that covers every strip."""

    def build(self, context: Context) -> Terrain:
        """The terrain."""
        return Terrain(context.layer(self.layer), self.viewing, self.height_unit)


class ReliefInput(ViewedGround):
    """The ground of a scenario: `profile` or `layer`. With a profile, heights are in the unit of the region."""

    profile: Annotated[list[tuple[_Coordinate, _Coordinate]], Field(min_length=2, max_length=10_000)] | None = None
    """Pairs of x and height across the region from west to east. The height does not change from south to north."""
    layer: RasterId | None = None
    """A raster of heights that covers the region, and the strips beyond it unless its edges wrap or mirror."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        require_one(self, "profile", "layer")
        if self.profile and self.height_unit:
            raise InputError(
                "A profile's heights are in the unit of the region.",
                "Leave `height_unit` out.",
                code="settings-conflict",
            )
        return self

    def resolve(self, context: Context) -> ProfileRelief | RasterRelief:
        """The ground."""
        if self.layer is None:
            return ProfileRelief(tuple(self.profile or ()), self.viewing)
        return RasterRelief(Terrain(context.layer(self.layer), self.viewing, self.height_unit))
