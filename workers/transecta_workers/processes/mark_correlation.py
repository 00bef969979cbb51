"""The process `mark-correlation`."""

from dataclasses import replace
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from transecta import tables
from transecta.arrays import Floats
from transecta.citations import paragraph
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.plots.trees import mark_correlation_chart, stand_map
from transecta.progress import within
from transecta.trees import MarkCorrelationSettings, crown_index, mark_correlation
from transecta.trees.marks import reporting
from transecta.trees.marks.correlation import MarkResult
from transecta.trees.marks.crowns import read_crowns
from transecta.trees.marks.curves import MarkCurves
from transecta.trees.marks.settings import Column
from transecta.trees.marks.stand import read_stand
from transecta_workers.contract import (
    Context,
    Model,
    Output,
    OutputValue,
    PointsId,
    PolygonsId,
    Process,
    Result,
    Seed,
    Summary,
)
from transecta_workers.inputs.flat import flattened, gathered


class CrownsInput(Model):
    """Crown outlines, as `radii` or as a `layer`."""

    radii: Annotated[list[Column], Field(min_length=8, max_length=8)] | None = None
    """Eight columns of the trees: the crown's radius in metres to the north, north-east, east and so on."""
    layer: PolygonsId | None = None
    """A layer with one polygon for each crown."""
    label: Column = "tree"
    """The column, in both layers, that matches a polygon to its tree."""
    name: Column = "crown_index"
    """What to call the index, as a mark and as a column of the trees."""

    def sources(self, context: Context) -> dict[str, Any]:
        """The same as the library takes it."""
        return {"radii": self.radii, "crowns": context.layer(self.layer) if self.layer else None, "label": self.label}


class _Layers(Model):
    layer: PointsId
    """The mapped trees: a layer of points."""
    region: PolygonsId | None = None
    """The mapped area as a layer of polygons, in place of `window`."""
    crowns: CrownsInput | None = None
    """Crown outlines, from which each tree's crown index is worked out and added to the marks."""
    seed: Seed
    """Makes the permutations repeatable."""


class MarkCorrelationInputs(flattened(MarkCorrelationSettings), _Layers):  # type: ignore[misc]
    """A mapped stand, and the marks to correlate."""


class MarkCorrelationSummary(Summary):
    """The mark correlations of a stand."""

    distances: list[float]
    """The distances of every curve, in metres."""
    half_width: float
    """Half the kernel's width, in metres."""
    area: float
    """The window's area in m²."""
    n_trees: int
    """The trees in the window."""
    n_outside: int
    """The trees that were left out for lying outside it."""
    curves: MarkCurves
    """The curves of the first mark."""
    marks: dict[str, MarkResult]
    """Every mark with its means and curves, by name."""


def _arguments(inputs: MarkCorrelationInputs, context: Context, crown_marks: Floats | float) -> dict[str, Any]:
    """What the library is called with. With `crowns`, the trees gain a column of `crown_marks`."""
    layer, settings = context.layer(inputs.layer), gathered(MarkCorrelationSettings, inputs)
    if inputs.crowns:
        table, name = layer.table(), inputs.crowns.name
        if tables.match_column(table.data.columns, name):
            raise InputError(
                f"The trees already have a column '{name}'.",
                "Choose another.",
                field="crowns.name",
                code="label-repeated",
            )
        layer = replace(
            layer, content=replace(table, data=table.data.join(pd.Series(crown_marks, table.data.index, name=name)))
        )
        settings = replace(settings, mark=list(dict.fromkeys([*settings.marks, name])))
    return {"layer": layer, "settings": settings, "region": context.layer(inputs.region) if inputs.region else None}


def _check(inputs: MarkCorrelationInputs, context: Context) -> None:
    if inputs.crowns:
        read_crowns(context.layer(inputs.layer), **inputs.crowns.sources(context))
    read_stand(**_arguments(inputs, context, 1.0))  # The index itself can wait for the worker.


def _run(inputs: MarkCorrelationInputs, context: Context) -> Result:
    index: Floats | float = 1.0
    if inputs.crowns:
        tracing = within(context.progress, 0, 0.1)
        index = crown_index(context.layer(inputs.layer), **inputs.crowns.sources(context), progress=tracing)
    summing = within(context.progress, 0.1 if inputs.crowns else 0, 1)
    result = mark_correlation(**_arguments(inputs, context, index), seed=inputs.seed, progress=summing)
    if inputs.crowns and inputs.permutations:
        result.warnings.append(
            Notice(
                "crown-index",
                "The crown index falls wherever stems stand close, by its definition, so its curves differ from a "
                "shuffled stand's even if crowns ignore each other. Compare them between species rather than reading "
                "the p-values.",
            )
        )
    methods = reporting.describe(result)
    if inputs.crowns:
        methods = paragraph(
            methods,
            "A tree's crown index is the share of the eight crown-outline points nearest its stem that are its own.",
        )
    summary = MarkCorrelationSummary(
        **{name: getattr(result, name) for name in ("distances", "half_width", "curves", "marks", "warnings")},
        **result.window.data.to_dict("records")[0],
        units={"distance": "m", "area": "m2"},
        methods=methods,
    )
    outputs: dict[str, OutputValue] = {
        "estimates": reporting.mean_marks(result),
        "curves": reporting.curves_table(result),
        "trees": result.trees,
        "window": result.window,
        "correlation_plot": mark_correlation_chart(result),
        "stand_map": stand_map(result),
    }
    if inputs.permutations:
        outputs["tests"] = reporting.envelope_tests(result)
    return Result(summary, outputs)


PROCESS = Process(
    id="mark-correlation",
    question="other",
    title="Mark correlation",
    description="Whether neighbouring trees are smaller or larger than by chance, by distance and species.",
    inputs=MarkCorrelationInputs,
    common=("layer", "mark", "species", "window", "permutations"),
    summary=MarkCorrelationSummary,
    outputs={
        "estimates": Output("table", "Mean marks", "The means that the curves are relative to.", in_report=True),
        "tests": Output(
            "table",
            "Global envelope tests",
            "Each curve's p-value, and the distances at which neighbours are smaller or larger than chance allows.",
            in_report=True,
        ),
        "curves": Output("table", "Curves", "Every curve with its envelopes, a row for each distance."),
        "trees": Output("features", "Trees", "Whether each is in the window, and any crown index.", sensitive=True),
        "window": Output("features", "Window", "The area that was taken as mapped.", sensitive=True),
        "correlation_plot": Output("figure", "Mark correlation", "The curves with their envelopes."),
        "stand_map": Output("figure", "Stand", "The trees in their window.", sensitive=True),
    },
    run=_run,
    check=_check,
)
