"""The `scenarios` and `vary` inputs of a simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

from pydantic import Discriminator, Field, JsonValue, TypeAdapter, ValidationError

from transecta import limits
from transecta.adaptive.design import AdaptiveDesign
from transecta.design.settings import LineDesign, PointDesign, ZigzagDesign
from transecta.errors import InputError
from transecta.simulation.crossing import combinations, cross
from transecta.simulation.populations import Clusters, Gradient, Hotspots, Inhibition, Surface, SurfaceProcess, Uniform
from transecta.simulation.scenario import Scenario, ScenarioSettings
from transecta.simulation.study import in_scenario
from transecta_workers.contract import Context, RasterId, SurfaceJobId
from transecta_workers.inputs.design import RegionInput, UploadedDesignInput, require_one
from transecta_workers.inputs.terrain import ReliefInput

_Values = Annotated[list[JsonValue], Field(min_length=1)] | Annotated[dict[str, JsonValue], Field(min_length=1)]
VaryInput = Annotated[dict[Annotated[str, Field(max_length=200)], _Values], Field(max_length=12)]
_VARY: TypeAdapter[dict[str, Any]] = TypeAdapter(VaryInput)


@dataclass(frozen=True, kw_only=True)
class SurfaceInput(SurfaceProcess):
    """Animals placed independently, in proportion to a map of density: `layer` or `job`."""

    layer: RasterId | None = None
    """A raster of relative density."""
    job: SurfaceJobId | None = None
    """A `density-surface` job."""

    def __post_init__(self) -> None:
        require_one(self, "layer", "job")

    def resolve(self, context: Context) -> Surface:
        """The population with its map."""
        density = context.layer(self.layer).raster() if self.job is None else context.table(self.job, "grid")  # type: ignore[arg-type]
        return Surface(density=density, size=self.size, fixed_size=self.fixed_size, group_size=self.group_size)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Setting:
    """The fields that come first in the schema, and so in the form."""

    region: RegionInput
    """The study area."""
    population: Annotated[
        Uniform | Inhibition | Gradient | Hotspots | Clusters | SurfaceInput, Discriminator("process")
    ]
    """Where the animals are."""
    design: Annotated[
        LineDesign | ZigzagDesign | PointDesign | AdaptiveDesign | UploadedDesignInput, Discriminator("type")
    ]
    """Where the transects are."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioInput(ScenarioSettings, _Setting):
    """One setting to replicate. Its lengths are all metres, or all in the unit of `region.bounds`."""

    terrain: ReliefInput | None = None
    """Uneven ground, over which animals are detected by slant distance."""
    vary: VaryInput = field(default_factory=dict)
    """Values to cross for this scenario alone, as in the study's `vary`."""


def crossed(scenarios: list[Any], shared: Any) -> list[Any]:
    """Scenarios as they were sent, with every `vary` multiplied out. Validation names what is malformed."""
    plans = [
        (one, _vary(shared) | _vary(one.get("vary", {}))) if isinstance(one, dict) else (one, {}) for one in scenarios
    ]
    limits.require("scenarios", sum(combinations(vary) for _, vary in plans), "Scenarios", "Vary fewer values.")
    return [each for one, vary in plans for each in (cross(one | {"vary": {}}, vary) if vary else [one])]


def resolve_scenarios(scenarios: Sequence[ScenarioInput], context: Context) -> list[Scenario]:
    """The scenarios with their map data. Scenarios that name the same data share them."""
    known: dict[str, Any] = {}

    def resolved(part: Any, *within: Any) -> Any:
        if not hasattr(part, "resolve"):
            return part
        if (key := f"{part!r} {[id(other) for other in within]}") not in known:
            known[key] = part.resolve(context, *within)
        return known[key]

    found = []
    for at, one in enumerate(scenarios):
        settings = {part.name: getattr(one, part.name) for part in fields(ScenarioSettings)}
        try:
            region, population, design = map(resolved, (one.region, one.population, one.design))
            terrain = resolved(one.terrain)
        except InputError as error:
            raise in_scenario(error, at) from None
        found.append(Scenario(**settings, region=region, population=population, design=design, terrain=terrain))
    return found


def _vary(value: Any) -> dict[str, Any]:
    try:
        vary = _VARY.validate_python(value)
    except ValidationError:
        raise InputError(
            "`vary` must give up to 12 fields, each with a list of values or with values by name.",
            'Write it as {"design.count": [5, 10, 20]}.',
            field="vary",
            code="setting-invalid",
        ) from None
    if any(path.partition(".")[0] == "vary" for path in vary):
        raise InputError("`vary` cannot itself be varied.", field="vary", code="settings-conflict")
    return vary
