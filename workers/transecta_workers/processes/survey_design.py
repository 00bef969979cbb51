"""The process `survey-design`."""

from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, TypeAdapter, model_validator

from transecta.citations import Methods, paragraph
from transecta.design.assessment import DesignFigures, SurveyDesign, check_design, design_survey
from transecta.design.plan import DesignPlan
from transecta.design.precision import Precision, percent, precision_warnings
from transecta.design.region import Region
from transecta.design.sampling.allocation import PlotDesign, allocate
from transecta.design.sampling.pilot import PlotPilot
from transecta.design.sampling.sample import SampleFigures, sample_plots
from transecta.design.sampling.tables import allocation_table, gps_tables, sample_table
from transecta.design.settings import (
    Design,
    LineDesign,
    PointDesign,
    ZigzagDesign,
    describe,
    transect_type,
)
from transecta.design.tables import effort_table, strata_table
from transecta.errors import InputError
from transecta.geometry.grid import Grid
from transecta.notices import Notice
from transecta.plots.simulation import coverage_map, design_map, sample_map
from transecta.simulation.pilot import LikePilot
from transecta.units import Length
from transecta_workers.contract import Context, Model, Output, Process, Result, Seed, Summary
from transecta_workers.inputs.design import DesignRegionInput, UploadedDesignInput
from transecta_workers.inputs.grid import GridInput
from transecta_workers.inputs.pilot import PilotInput


class DesignInputs(Model):
    """Where and how to lay transects or draw plots. Lengths are metres, or all in the unit of `region.bounds`."""

    region: DesignRegionInput
    """The study area. For a sample of plots, the layer or survey that lists all of them."""
    design: Annotated[LineDesign | ZigzagDesign | PointDesign | PlotDesign | UploadedDesignInput, Discriminator("type")]
    """The kind of transects or plots, and how many. With a `target_cv`, the amount may be left out."""
    truncation: Length | None = None
    """The half-width of a line's strip, or the radius of a point's circle, in metres. Only plots do without it."""
    pilot: PilotInput | None = None
    """An earlier survey of the same animals, from which the precision is foreseen."""
    target_cv: Annotated[float, Field(ge=0.001, lt=1)] | None = None
    """The coefficient of variation wanted for the total, as a fraction such as 0.15. Needs a `pilot`."""
    replicates: Annotated[int, Field(ge=2, le=10**12)] = 1000
    """How many random layouts the coverage and the range of effort are found from."""
    grid: GridInput = GridInput()
    """The cells of the map of coverage."""
    seed: Seed
    """The same seed gives the same transects."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.target_cv is not None and self.pilot is None:
            raise InputError(
                "A `target_cv` needs a `pilot` survey to judge the effort by.", field="pilot", code="setting-missing"
            )
        if not isinstance(self.design, PlotDesign):
            if self.truncation is None:
                remedy = "Give the half-width of a strip, or the radius of a circle, in metres."
                raise InputError("Transects need a `truncation`.", remedy, field="truncation", code="setting-missing")
            return self
        unused = {
            "truncation": self.truncation,
            "region.bounds": self.region.bounds,
            "pilot.detection": self.pilot and self.pilot.detection,
            "pilot.dispersion": self.pilot and self.pilot.dispersion,
        }
        for name, value in unused.items():
            if value is not None:
                message = f"`{name}` has no use in a sample of plots."
                raise InputError(message, "Leave it out.", field=name, code="settings-conflict")
        return self


class DesignSummary(Summary):
    """The layout that was drawn, and the design it came from."""

    total: DesignFigures | SampleFigures
    """Over all strata."""
    strata: dict[str, DesignFigures | SampleFigures]
    """For each stratum."""
    precision: Precision | None
    """Null without a pilot survey, and for a sample of plots, whose `total` has the `expected_cv`."""
    conclusions: list[str] = Field(default_factory=list)
    """The precision and the sightings to expect, in words."""
    simulation: dict[str, Any] | None = None
    """Inputs for the process `simulation` that try this design on animals like the pilot's. Without a pilot, the
    population's size and the scale of detection are left to be filled in. Null for a sample of plots."""


def _setting(inputs: DesignInputs, context: Context) -> tuple[Region, Design, Grid, float]:
    region, design = inputs.region.resolve(context), inputs.design
    assert inputs.truncation and not isinstance(design, PlotDesign)
    laid = design.resolve(context) if isinstance(design, UploadedDesignInput) else design
    return region, laid, inputs.grid.build(context, region.frame, region.outline)[0], inputs.truncation


def _takes_target(inputs: DesignInputs, design: Design) -> bool:
    """Whether the amount is left to follow from the target."""
    unsized = isinstance(design, LineDesign | ZigzagDesign | PointDesign) and not design.is_sized
    return inputs.target_cv is not None and unsized and not any(one.is_sized for one in design.strata.values())  # type: ignore[union-attr]


def check(inputs: DesignInputs, context: Context) -> None:
    """Refuse what cannot be laid, as far as that is known without fitting the pilot."""
    if isinstance(inputs.design, PlotDesign):
        frame = inputs.region.frame(context, inputs.design.plot)
        pilot = PlotPilot.of(inputs.pilot.counts(context)[0], frame) if inputs.pilot else None
        allocate(frame, inputs.design, pilot, inputs.target_cv)
        return
    region, design, grid, truncation = _setting(inputs, context)
    if inputs.pilot is not None:
        inputs.pilot.check(context, transect_type(design))
    plan = None if _takes_target(inputs, design) else DesignPlan.of(design, region, truncation)
    check_design(len(grid), plan.candidates if plan else 0, inputs.replicates)


def run(inputs: DesignInputs, context: Context) -> Result:
    """Size the design by the pilot if need be, then lay and assess it."""
    if isinstance(inputs.design, PlotDesign):
        return _run_plots(inputs, inputs.design, context)
    region, design, grid, truncation = _setting(inputs, context)
    pilot, own, warnings = inputs.pilot.resolve(context) if inputs.pilot else (None, None, [])
    required = pilot.effort_for(inputs.target_cv) if pilot and inputs.target_cv else None
    if _takes_target(inputs, design):
        design = replace(design, effort=required)  # type: ignore[arg-type]
    laid = design_survey(
        region,
        design,
        truncation=truncation,
        seed=inputs.seed,
        replicates=inputs.replicates,
        grid=grid,
        progress=context.progress,
    )
    precision, like, effort = None, None, laid.total.effort.value
    if inputs.pilot and pilot:
        precision = Precision.of(pilot, own, effort, inputs.target_cv)
        like, notes = inputs.pilot.scenario(context, pilot, region.area, effort, truncation)
        warnings += [
            *precision_warnings(inputs.design, precision, effort, assumed=inputs.pilot.assumes(pilot.detections)),
            *notes,
        ]
        if inputs.region.bounds is not None and transect_type(design) == "line":
            warnings.append(
                Notice(
                    "region-unit-assumed",
                    "The pilot's effort is in metres, so the precision holds only if `region.bounds` are too.",
                )
            )
    summary = DesignSummary(
        warnings=[*laid.warnings, *warnings],
        units={"distance": region.unit, "effort": laid.transects.units["effort"], "area": f"{region.unit}2"},
        methods=_methods(inputs, design, laid, precision),
        total=laid.total,
        strata=dict(laid.strata),
        precision=precision,
        conclusions=[_conclusion(laid, precision)],
        simulation=_simulation(inputs, design, precision, like),
    )
    outputs = {
        "estimates": effort_table(laid, required),
        "strata": strata_table(laid),
        "transects": laid.transects,
        "coverage": laid.coverage,
        "design_map": design_map(laid),
        "coverage_map": coverage_map(laid),
    }
    return Result(summary, outputs)  # type: ignore[arg-type]


def _run_plots(inputs: DesignInputs, design: PlotDesign, context: Context) -> Result:
    pilot, warnings = inputs.pilot.counts(context) if inputs.pilot else (None, [])
    frame, target = inputs.region.frame(context, design.plot), inputs.target_cv
    sample = sample_plots(frame, design, seed=inputs.seed, pilot=pilot, target_cv=target, progress=context.progress)
    summary = DesignSummary(
        warnings=[*sample.warnings, *warnings],
        units={"effort": "plots", "area": "m2"},
        methods=sample.methods,
        total=sample.total,
        strata=dict(sample.strata),
        precision=None,
        conclusions=[sample.conclusion],
    )
    tables = {"estimates": sample_table(sample), "strata": allocation_table(sample), "frame": sample.frame}
    return Result(summary, {**tables, **gps_tables(sample), "design_map": sample_map(sample)})


def _conclusion(laid: SurveyDesign, precision: Precision | None) -> str:
    count, effort, unit = len(laid.transects), laid.total.effort.value, laid.transects.units["effort"]
    if unit == "m" and effort >= 10_000:
        effort, unit = effort / 1000, "km"
    length = f"{effort:,.0f}" if effort >= 100 else f"{effort:.3g}"
    layout = f"{count:,} points" if unit == "visits" else f"{count:,} transects, {length} {unit} in all"
    if precision is None:
        return f"The layout has {layout}. Give a pilot survey to learn the CV and the sightings to expect."
    cv = percent(precision.expected_cv)
    text = f"Expect a CV of about {cv} and about {precision.expected_detections:,.0f} sightings from these {layout}."
    if precision.own_cv and precision.is_optimistic:
        text += f" If the animals vary as much as they did in the pilot, expect a CV of {percent(precision.own_cv)}."
    return text


def _simulation(
    inputs: DesignInputs, design: Design, precision: Precision | None, like: LikePilot | None
) -> dict[str, Any]:
    def plain(part: Any) -> Any:
        return TypeAdapter(type(part)).dump_python(part, mode="json", exclude_none=True)

    scenario: dict[str, Any] = {
        "name": "This design",
        "region": plain(inputs.region),
        "population": {"process": "uniform"},
        "design": plain(inputs.design if isinstance(inputs.design, UploadedDesignInput) else design),
        "detection": {"truncation": inputs.truncation},
        "analysis": {"candidates": [{"key": "half-normal"}]},
    }
    if _takes_target(inputs, inputs.design):  # type: ignore[arg-type]
        scenario["design"]["effort"] = float(f"{scenario['design']['effort']:.6g}")
    if like:
        scenario |= {name: plain(getattr(like, name)) for name in ("population", "detection", "analysis")}
    if precision:
        scenario["expected_cv"] = float(f"{precision.expected_cv:.3g}")
    return {"scenarios": [scenario], "seed": inputs.seed}


def _methods(inputs: DesignInputs, design: Design, laid: SurveyDesign, precision: Precision | None) -> Methods:
    edges = {"wrap": "wrapped edges", "mirror": "mirrored edges"}.get(
        laid.region.edges, f"{laid.region.edges} sampling"
    )
    text = (
        f"{len(laid.transects):,} {describe(design)} were laid with {edges}. Coverage probability is the share of "
        f"{inputs.replicates:,} layouts in which a cell's centre lay within {inputs.truncation:g} {laid.region.unit} "
        "of a transect. Travel off effort is in straight lines, within each stratum."
    )
    if precision is not None:
        text += (
            f" Precision was foreseen from a pilot survey with n = {precision.pilot.detections:,} sightings, as "
            f"CV² = b/n with b = {precision.pilot.dispersion:.3g} and n in proportion to effort."
        )
    return paragraph(text, cites=["buckland-2001", *describe(design).cites])


PROCESS = Process(
    id="survey-design",
    question="plan",
    suggested_for={"counts": {"design": {"type": "plot"}}},
    title="Survey design",
    description="Lay lines, zigzags or points in a region, or draw a sample of plots, with the precision to expect.",
    inputs=DesignInputs,
    common=("region", "design", "truncation", "pilot", "target_cv"),
    summary=DesignSummary,
    outputs={
        "estimates": Output(
            "table",
            "Effort",
            "For transects, each figure is the mean over the random layouts, with the least and the most as its range.",
            in_report=True,
        ),
        "strata": Output("table", "This layout", "The transects or plots that were drawn, by stratum.", in_report=True),
        "transects": Output("features", "Transects", "In the order and direction of travel; also as GPX."),
        "coverage": Output("features", "Coverage", "The chance that each cell's centre is covered."),
        "frame": Output("features", "All plots", "Whether each was drawn, and the chance that it had."),
        "waypoints": Output("features", "Waypoints", "The centres of those plots; also as GPX."),
        "boundaries": Output("features", "Boundaries", "The outlines of those plots as lines; also as GPX."),
        "plots": Output("features", "Plots to count", "The sample, and then any reserves in the order of use."),
        "design_map": Output("figure", "Survey design", "The transects or plots in their strata."),
        "coverage_map": Output("figure", "Coverage probability", "How evenly the design covers the region."),
    },
    run=run,
    check=check,
    surveys=("distances", "counts"),
)
