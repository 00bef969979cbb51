"""The process `seed-dispersal`."""

from dataclasses import fields

import numpy as np
from pydantic import Field

from transecta.filters import Filter
from transecta.geometry.grid import Grid
from transecta.layers import Layer
from transecta.plots.trees import dispersal_kernel_chart, seed_rain_map, trap_counts_chart
from transecta.progress import within
from transecta.trees import SeedDispersalSettings, fit_seed_dispersal
from transecta.trees.seeds import reporting
from transecta.trees.seeds.data import read_study, select_trees
from transecta.trees.seeds.model import candidate_models
from transecta.trees.seeds.results import Dispersal, require_rain_size
from transecta_workers.contract import (
    Context,
    Model,
    Output,
    OutputValue,
    PointsId,
    Process,
    Result,
    Seed,
    Summary,
)
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.inputs.grid import GridInput


class _Layers(Model):
    trees: PointsId
    """The trees that shed the seed: a layer of points with their `dbh`."""
    traps: PointsId
    """The seed traps: a layer of points with their `area` in m² and the `count` of seeds."""
    filter: Filter | None = None
    """Which trees shed the seed: for each column a value, a list of values, or `min` and `max`."""
    grid: GridInput = Field(default_factory=GridInput)
    """Where to map the seed rain. By default around the trees and traps."""
    seed: Seed
    """Makes importance sampling repeatable."""


class SeedDispersalInputs(flattened(SeedDispersalSettings), _Layers):  # type: ignore[misc]
    """Trees, traps, and the models to fit."""


class SeedDispersalSummary(flattened(Dispersal), Summary):  # type: ignore[misc]
    """The model of lowest AIC at the maximum of its likelihood, with profile intervals."""


def _prepare(inputs: SeedDispersalInputs, context: Context) -> tuple[Layer, Layer, SeedDispersalSettings, Grid]:
    trees, traps = select_trees(context.layer(inputs.trees), inputs.filter), context.layer(inputs.traps)
    settings = gathered(SeedDispersalSettings, inputs)
    study = read_study(trees, traps, settings)
    candidate_models(study, settings)
    places = np.vstack([study.trees, traps.points(trees.frame)])
    margin = max(np.ptp(places, axis=0).max() / 20, 1)
    (west, south), (east, north) = places.min(axis=0) - margin, places.max(axis=0) + margin
    grid, _ = inputs.grid.build(context, trees.frame, (west, south, east, north))
    require_rain_size(len(grid), len(study.trees), posterior=settings.method == "importance-sampling")
    return trees, traps, settings, grid


def _check(inputs: SeedDispersalInputs, context: Context) -> None:
    _prepare(inputs, context)


def _run(inputs: SeedDispersalInputs, context: Context) -> Result:
    trees, traps, settings, grid = _prepare(inputs, context)
    result = fit_seed_dispersal(trees, traps, settings, seed=inputs.seed, progress=within(context.progress, 0, 0.85))
    rain = result.seed_rain(grid, progress=within(context.progress, 0.85, 1))
    summary = SeedDispersalSummary(
        **{field.name: getattr(result, field.name) for field in fields(Dispersal)},
        warnings=result.warnings,
        units={"distance": "m", "area": "m2", "density": "seeds/m2", **reporting.UNITS},
        methods=reporting.describe(result),
    )
    outputs: dict[str, OutputValue] = {
        "estimates": reporting.dispersal_estimates(result),
        "models": reporting.models_table(result),
        "traps": result.traps,
        "trees": result.trees,
        "grid": rain,
        "kernel_plot": dispersal_kernel_chart(result),
        "fit_plot": trap_counts_chart(result),
        "seed_rain_map": seed_rain_map(result, rain),
    }
    return Result(summary, outputs)


PROCESS = Process(
    id="seed-dispersal",
    question="other",
    title="Seed dispersal",
    description="How many seeds trees shed and how far they travel, from mapped trees and the counts in seed traps.",
    inputs=SeedDispersalInputs,
    common=("trees", "traps", "kernel", "family", "direction", "method"),
    summary=SeedDispersalSummary,
    outputs={
        "estimates": Output("table", "Estimates", "Dispersal distances and the model's parameters.", in_report=True),
        "models": Output("table", "Dispersal models", "The models that were compared, best first.", in_report=True),
        "traps": Output("features", "Traps", "Each trap with its fitted count and residual."),
        "trees": Output("features", "Trees", "Each tree with the seeds that the model has it shed.", sensitive=True),
        "grid": Output("features", "Seed rain", "Seeds per m² at the centre of each cell, with the CV."),
        "kernel_plot": Output("figure", "Dispersal kernel", "Where a tree's seed lands, by each model."),
        "fit_plot": Output("figure", "Observed and fitted counts", "How well the model fits the traps."),
        "seed_rain_map": Output("figure", "Seed rain", "The fitted seed rain with the trees and traps."),
    },
    run=_run,
    check=_check,
)
