"""The `region` and `design` inputs of survey designs and simulations."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from transecta.counts import Counts
from transecta.design.region import Bounds, Edges, Region
from transecta.design.sampling.frame import PlotFrame
from transecta.design.settings import UploadedDesign
from transecta.errors import InputError
from transecta.survey import Survey
from transecta_workers.contract import (
    Context,
    DesignJobId,
    FeaturesId,
    MappedSurveyId,
    Model,
    PolygonsId,
    RegionOrPlotsId,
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


class DesignRegionInput(RegionInput):
    """The study area, or the plots to draw from: one of `layer`, `survey` and `bounds`."""

    layer: FeaturesId | None = None
    """A layer of polygons, which may have holes. For a sample of plots: their outlines, centres or centre lines."""
    stratum: Annotated[str, Field(max_length=200)] | None = None
    """The column of that layer that names the strata. Without it, polygons are one region, and plots take the column
    `stratum` if there is one."""
    survey: RegionOrPlotsId | None = None
    """A survey that was uploaded with a region, whose strata are used. For plots: one that lists them all."""

    def frame(self, context: Context, plot: str | None) -> PlotFrame:
        """The plots to draw from. `plot` is the column of a layer that names them."""
        if self.layer is not None:
            return PlotFrame.from_layer(context.layer(self.layer), stratum=self.stratum, plot=plot)
        assert self.survey is not None
        return PlotFrame.from_survey(plot_counts(context.survey(self.survey), "region.survey"))


def plot_counts(survey: Survey, field: str) -> Counts:
    """The survey, if it is one of plots."""
    if not isinstance(survey, Counts) or survey.transect_type != "plot":
        raise InputError(
            f"The survey '{survey.name}' has {survey.transect_type} transects, and the design is a sample of plots.",
            "Use a survey of plots.",
            field=field,
            code="reference-unsuited",
        )
    return survey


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
