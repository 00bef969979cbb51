"""The process `simulation`."""

from typing import Annotated, Any, Self

from pydantic import Field, ModelWrapValidatorHandler, ValidationError, model_validator

from transecta.errors import InputError
from transecta.estimates import ConfidenceLevel, Estimate, estimates_table
from transecta.notices import Notice
from transecta.plots.simulation import replicate_map, simulation_chart
from transecta.simulation import tables
from transecta.simulation.replicate import Replicate
from transecta.simulation.results import ScenarioResult, design_comparisons
from transecta.simulation.study import Study
from transecta_workers.contract import (
    Arrays,
    Context,
    Download,
    Model,
    Output,
    OutputValue,
    Process,
    Result,
    Seed,
    Split,
    Summary,
)
from transecta_workers.inputs.scenario import ScenarioInput, VaryInput, crossed, resolve_scenarios
from transecta_workers.validation import problems_of


class ReplicateChoice(Model):
    """One replicate of one scenario."""

    scenario: Annotated[int, Field(ge=0, lt=10**6)] = 0
    """The scenario's position once `vary` is multiplied out, counted from 0."""
    replicate: Annotated[int, Field(ge=0, lt=10**9)] = 0
    """The replicate's number, counted from 0. It may be past `replicates`, so one can be drawn without the others."""


class SimulationInputs(Model):
    """What to simulate."""

    scenarios: Annotated[list[ScenarioInput], Field(min_length=1, max_length=100_000)]
    """The settings to compare."""
    vary: VaryInput = Field(default_factory=dict)
    """Values to cross with every scenario: for each field, such as `design.count`, a list or values by name."""
    replicates: Annotated[int, Field(ge=1, le=10**12)] = 1000
    """How many surveys to simulate in each scenario."""
    seed: Seed
    """The same seed gives the same replicates, on any number of workers."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of the intervals whose coverage is measured."""
    inspect: ReplicateChoice = ReplicateChoice()
    """The replicate to give as a map, as features and as survey files."""

    @model_validator(mode="wrap")
    @classmethod
    def _cross(cls, sent: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Crossing comes first, so that each value is validated, and each id checked, in the field it goes to."""
        if not isinstance(sent, dict) or not isinstance(sent.get("scenarios"), list):
            return validate(sent)
        whole = sent | {"scenarios": crossed(sent["scenarios"], sent.get("vary", {})), "vary": {}}
        try:
            return validate(whole)
        except ValidationError as error:
            raise InputError.of(problems_of(error.errors(), whole)) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.inspect.scenario >= len(self.scenarios):
            raise InputError(
                f"There is no scenario {self.inspect.scenario}.",
                f"They are counted from 0 to {len(self.scenarios) - 1}.",
                field="inspect.scenario",
                code="setting-invalid",
            )
        return self


class InspectedReplicate(ReplicateChoice):
    """The replicate that the outputs named `replicate_…` hold."""

    population: int
    """Its number of animals."""
    detections: int
    """Its number of sightings."""
    estimates: dict[str, Estimate | None]
    """Its abundance by each estimator; null where that failed."""
    files: dict[str, str]
    """For each file of a survey's upload, the output that holds it."""
    options: dict[str, Any]
    """The options to upload them with."""
    request: dict[str, Any] | None
    """The process and inputs, less `survey`, that give its main estimate again; null where detection was known."""


class SimulationSummary(Summary):
    """How each estimator did in each scenario."""

    scenarios: list[ScenarioResult]
    """In the order given, with the last field of `vary` changing fastest."""
    inspected: InspectedReplicate
    """One replicate in full."""
    conclusions: list[str] = Field(default_factory=list)
    """The CV that a survey design foresaw beside the simulated one, for the first ten scenarios that have one."""


def _study(inputs: SimulationInputs, context: Context) -> Study:
    def prepared() -> Study:
        scenarios, level = resolve_scenarios(inputs.scenarios, context), inputs.confidence_level
        return Study(scenarios, replicates=inputs.replicates, seed=inputs.seed, confidence_level=level)

    return context.once(inputs.model_dump_json(), prepared)


def check(inputs: SimulationInputs, context: Context) -> None:
    """Refuse what cannot be drawn."""
    _study(inputs, context)


def count(inputs: SimulationInputs, context: Context) -> int:
    """A study of one piece is run at once."""
    pieces = _study(inputs, context).pieces
    return pieces if pieces > 1 else 0


def run_piece(inputs: SimulationInputs, context: Context, piece: int) -> Arrays:
    """About a second of replicates."""
    return _study(inputs, context).run_piece(piece, progress=context.progress)


def run(inputs: SimulationInputs, context: Context) -> Result:
    """Gather the pieces, and draw the inspected replicate again."""
    study, progress = _study(inputs, context), context.progress
    result = study.gather(context.parts(), progress=progress) if study.pieces > 1 else study.run(progress=progress)
    replicate = study.replicate(inputs.inspect.scenario, inputs.inspect.replicate)
    sampled = f"Only one in {replicate.animals_step} of the inspected replicate's animals is on its map."
    summary = SimulationSummary(
        warnings=[*result.warnings, *([Notice("animals-thinned", sampled)] if replicate.animals_step > 1 else [])],
        units=_units(study),
        methods=study.methods,
        scenarios=list(result.scenarios),
        inspected=_inspected(inputs.inspect, replicate),
        conclusions=list(design_comparisons(result.scenarios))[:10],
    )
    outputs: dict[str, OutputValue] = {
        "estimates": estimates_table(tables.sampling_distributions(result)),
        "performance": tables.performance_table(result),
        "variance_estimators": tables.variance_table(result),
        "replicates": tables.replicate_table(result),
        "estimates_plot": simulation_chart(result),
        "replicate_map": replicate_map(replicate),
        "replicate_animals": replicate.animals,
        "replicate_transects": replicate.transects,
        "replicate_sightings": replicate.sightings,
    }
    outputs |= {_file(name): Download(content, "text/csv", "csv") for name, content in replicate.files.items()}
    return Result(summary, outputs)


def _file(name: str) -> str:
    return f"replicate_{name}_file"


def _inspected(choice: ReplicateChoice, replicate: Replicate) -> InspectedReplicate:
    return InspectedReplicate(
        scenario=choice.scenario,
        replicate=choice.replicate,
        population=replicate.population,
        detections=len(replicate.sightings),
        estimates=replicate.estimates,
        files={name: _file(name) for name in replicate.files},
        options=replicate.options,
        request=replicate.request,
    )


def _units(study: Study) -> dict[str, str]:
    plans = [experiment.plan for experiment in study.experiments]
    lengths = dict.fromkeys(plan.region.unit for plan in plans)
    efforts = dict.fromkeys(plan.region.unit if plan.transect_type == "line" else "visits" for plan in plans)
    return {"distance": " or ".join(lengths), "effort": " or ".join(efforts), "abundance": "individuals"}


PROCESS = Process(
    id="simulation",
    question="plan",
    title="Simulation study",
    description=(
        "Survey simulated populations many times, to learn the bias and precision that a design and an analysis give."
    ),
    inputs=SimulationInputs,
    common=("scenarios", "vary", "replicates", "seed"),
    summary=SimulationSummary,
    outputs={
        "estimates": Output(
            "table",
            "Estimates over the replicates",
            "The mean estimate of abundance, with the standard deviation and central range of the replicates.",
            in_report=True,
        ),
        "performance": Output(
            "table",
            "Performance",
            "Bias, precision and interval coverage of each estimator, and their Monte Carlo errors.",
            in_report=True,
        ),
        "variance_estimators": Output(
            "table",
            "Variance estimators",
            "The true variance of the number of sightings, and each estimator's mean as a multiple of it.",
            in_report=True,
        ),
        "replicates": Output("table", "Replicates", "A row for each scenario, estimator and replicate."),
        "estimates_plot": Output("figure", "Estimates against the truth", "Box plots of the replicates' estimates."),
        "replicate_map": Output("figure", "One replicate", "The inspected replicate's animals and transects."),
        "replicate_animals": Output("features", "Animals", "The inspected replicate's population."),
        "replicate_transects": Output("features", "Transects", "The inspected replicate's lines or points."),
        "replicate_sightings": Output("features", "Sightings", "What was seen in the inspected replicate."),
        **{
            _file(name): Output("file", f"Survey file: {name}", f"The inspected replicate's `{name}`, to upload again.")
            for name in ("observations", "transects", "region")
        },
    },
    run=run,
    check=check,
    split=Split(count, run_piece),
)
