"""The `region` and `design` inputs of survey designs and simulations."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from transecta.design.region import Bounds, Edges, Region
from transecta.design.settings import UploadedDesign
from transecta.errors import InputError
from transecta_workers.contract import (
    Context,
    DesignJobId,
    MappedSurveyId,
    Model,
    PolygonsId,
    RegionSurveyId,
    TransectsId,
)


class RegionInput(Model):
    """The study area: one of `layer`, `survey` and `bounds`."""

    layer: PolygonsId | None = None
    """A layer of polygons, which may have holes. Lengths are then in metres."""
    stratum: Annotated[str, Field(max_length=200)] | None = None
    """The column of that layer that names each polygon's stratum. Without it, the polygons are one region."""
    survey: RegionSurveyId | None = None
    """A survey that was uploaded with a region, whose strata are used. Lengths are then in metres."""
    bounds: Bounds | None = None
    """West, south, east and north of a rectangle, in any unit. Every other length is then in that unit, not metres."""
    edges: Edges = "minus"
    """What happens at the boundary. With `minus`, transects stay inside; with `plus`, they are laid up to the
    truncation distance beyond it; `wrap` joins the opposite sides of a rectangle, and `mirror` reflects it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_one(self, "layer", "survey", "bounds")
        if self.stratum is not None and self.layer is None:
            raise InputError(
                "`stratum` names a column of `layer`.", "Give a layer, or leave it out.", code="settings-conflict"
            )
        return self

    def resolve(self, context: Context) -> Region:
        """The region itself."""
        if self.layer is not None:
            return Region.from_layer(context.layer(self.layer), stratum=self.stratum, edges=self.edges)
        if self.survey is not None:
            return Region.from_survey(context.survey(self.survey), edges=self.edges)
        assert self.bounds is not None
        return Region.rectangle(self.bounds, edges=self.edges)


class UploadedDesignInput(Model):
    """Transects that are already on the map, from one of `layer`, `survey` and `job`. They are cut to the region."""

    type: Literal["uploaded"] = "uploaded"
    """The kind of design."""
    layer: TransectsId | None = None
    """A layer of lines or points."""
    survey: MappedSurveyId | None = None
    """A survey whose transects have geometry."""
    job: DesignJobId | None = None
    """A `survey-design` job."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_one(self, "layer", "survey", "job")
        return self

    def resolve(self, context: Context) -> UploadedDesign:
        """The transects themselves."""
        if self.layer is not None:
            return UploadedDesign.from_layer(context.layer(self.layer))
        if self.survey is not None:
            return UploadedDesign.from_survey(context.survey(self.survey))
        assert self.job is not None
        return UploadedDesign.from_table(context.table(self.job, "transects"))


def require_one(inputs: object, *names: str) -> None:
    """Refuse unless exactly one of these fields is given."""
    if sum(getattr(inputs, name) is not None for name in names) != 1:
        raise InputError(
            f"Give exactly one of {', '.join(f'`{name}`' for name in names[:-1])} and `{names[-1]}`.",
            code="setting-missing",
        )
