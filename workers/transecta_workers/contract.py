"""What a process is: a description of its inputs and outputs, and a function. It knows nothing of jobs or HTTP."""

import secrets
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Annotated, Any, Generic, Literal, Protocol, TypeVar

from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SkipValidation

from transecta.counts import require_counts
from transecta.errors import InputError
from transecta.layers import Layer
from transecta.plots.figures import Chart, Map
from transecta.progress import Progress
from transecta.survey import Survey
from transecta.tables import Table

T = TypeVar("T")


class Model(BaseModel):
    """The base of all inputs and summaries.

    Fields may be the library's frozen dataclasses: their types, bounds, attribute docstrings and `__post_init__`
    checks then serve the API too, and nothing is declared twice.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Reference(str):
    """The id of a stored thing inside a job's inputs. The service checks each one against the caller's workspace."""

    __slots__ = ("kind",)
    kind: str


def references(value: Any, path: str = "") -> Iterator[tuple[str, Reference]]:
    """Every id inside validated inputs, with the field that holds it."""
    if isinstance(value, Reference):
        yield path, value
        return
    children: Any = ()
    if isinstance(value, BaseModel):
        children = iter(value)
    elif is_dataclass(value):
        children = ((part.name, getattr(value, part.name)) for part in fields(value))
    elif isinstance(value, Mapping):
        children = value.items()
    elif isinstance(value, list | tuple):
        children = enumerate(value)
    for name, child in children:
        yield from references(child, f"{path}.{name}".lstrip("."))


def _reference(kind: str) -> Any:
    def mark(value: str) -> Reference:
        reference = Reference(value)
        reference.kind = kind
        return reference

    return AfterValidator(mark)


SurveyId = Annotated[str, Field(max_length=2000, json_schema_extra={"x-reference": "survey"}), _reference("survey")]
LayerId = Annotated[str, Field(max_length=2000, json_schema_extra={"x-reference": "layer"}), _reference("layer")]
JobId = Annotated[str, Field(max_length=2000, json_schema_extra={"x-reference": "job"}), _reference("job")]


def _fitting(kind: str, /, **wanted: list[Any]) -> Any:
    """For a reference that only some uploads or jobs suit: the values that fields of their descriptions must have."""
    return Field(max_length=2000, json_schema_extra={"x-reference": kind, "x-suits": dict(wanted)})


MappedSurveyId = Annotated[str, _fitting("survey", collections=["transects"]), _reference("survey")]
RegionSurveyId = Annotated[str, _fitting("survey", collections=["region"]), _reference("survey")]
RegionOrPlotsId = Annotated[str, _fitting("survey", collections=["region", "plots"]), _reference("survey")]
CountsId = Annotated[str, _fitting("survey", holds=["counts"]), _reference("survey")]
PointsId = Annotated[str, _fitting("layer", kind=["points"]), _reference("layer")]
PolygonsId = Annotated[str, _fitting("layer", kind=["polygons"]), _reference("layer")]
RasterId = Annotated[str, _fitting("layer", kind=["raster"]), _reference("layer")]
BarrierId = Annotated[str, _fitting("layer", kind=["lines", "polygons"]), _reference("layer")]
FeaturesId = Annotated[str, _fitting("layer", kind=["points", "lines", "polygons"]), _reference("layer")]
TransectsId = Annotated[str, _fitting("layer", kind=["lines", "points"]), _reference("layer")]
DesignJobId = Annotated[str, _fitting("job", processID=["survey-design"]), _reference("job")]
SurfaceJobId = Annotated[str, _fitting("job", processID=["density-surface"]), _reference("job")]
TrendJobId = Annotated[str, _fitting("job", processID=["trend"]), _reference("job")]
Seed = Annotated[int, Field(ge=0, lt=2**53, default_factory=lambda: secrets.randbelow(2**31))]
"""For a field named `seed`. Left out, it is drawn once at submission and given in the provenance."""


class Summary(Model):
    """What every summary has. The job adds `provenance`, `notices`, `references` and the warnings that it inherits."""

    warnings: Annotated[list[str], SkipValidation]  # Validation would copy each `Notice` to a plain string.
    """What should be known before relying on the numbers, in plain words."""
    units: dict[str, str]
    """The unit of each kind of number."""
    methods: Annotated[str, SkipValidation]
    """A paragraph on what was run, with the choices that were made on the way."""


@dataclass(frozen=True)
class Download:
    """An output that is a file as it stands."""

    content: bytes
    media_type: str
    extension: str


OutputValue = Table | Chart | Map | Download
Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Output:
    """The description of one output besides the summary."""

    kind: Literal["table", "features", "figure", "file"]
    """`features` is a table that has geometry where the inputs do: it is then a collection, and otherwise CSV."""
    title: str
    description: str
    in_report: bool = False
    """For a short table that the report and the web page show whole. Figures always are."""
    sensitive: bool = False
    """Whether it shows where animals or trees were recorded. It is then left out of a published result."""


@dataclass(frozen=True)
class Result:
    """What a process returns."""

    summary: Summary
    outputs: Mapping[str, OutputValue] = field(default_factory=dict)
    """Those of the declared outputs that these inputs give. Every process gives the table `estimates`."""


class Context(Protocol):
    """A process's only way to stored things and to its caller."""

    @property
    def progress(self) -> Progress:
        """Report progress. It raises once the job is cancelled, so never catch `BaseException` around it."""

    def survey(self, id: str) -> Survey:
        """An uploaded survey."""

    def layer(self, id: str) -> Layer:
        """An uploaded layer."""

    def summary(self, job: str) -> dict[str, Any]:
        """The summary of an earlier job."""

    def table(self, job: str, output: str) -> Table:
        """A table or features among the outputs of an earlier job."""

    def once(self, name: str, make: Callable[[], T]) -> T:
        """What `make` gives. The pieces of a job that run in one process may share it, so it must not be changed."""

    def parts(self) -> Iterator[Arrays]:
        """What each `Split.run` returned, in order."""


def no_such_table(process: str, job: str, output: str) -> InputError:
    """What `Context.table` raises."""
    return InputError(f"The {process} job {job} has no table named '{output}'.", code="reference-unsuited")


Holds = Literal["distances", "counts"]
Question = Literal["how-many", "where", "change", "plan", "other"]
InputsT = TypeVar("InputsT", bound=Model)


@dataclass(frozen=True)
class Split(Generic[InputsT]):
    """Work done in pieces on any workers before `Process.run` gathers them.

    A piece should take about a second, so that other jobs get their turn. It depends only on the inputs and its
    number: it may be run twice, and the numbers must not depend on how many pieces there are.
    """

    count: Callable[[InputsT, Context], int]
    """How many pieces; with 0, `Process.run` starts at once."""
    run: Callable[[InputsT, Context, int], Arrays]
    """One piece, as arrays of numbers."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Process(Generic[InputsT]):
    """An analysis. Routes, OpenAPI, validation, storage, the report and the web form all follow from this."""

    id: str
    title: str
    description: str
    inputs: type[InputsT]
    """Must survive a round trip through JSON with its defaults filled in: that is how a job keeps them."""
    common: tuple[str, ...]
    """The inputs that most users set. The web form folds the others away."""
    summary: type[Summary]
    outputs: Mapping[str, Output]
    run: Callable[[InputsT, Context], Result]
    check: Callable[[InputsT, Context], None] | None = None
    """Quick checks against the stored inputs, made at submission: an `InputError` refuses the job. No fitting here."""
    split: Split[InputsT] | None = None
    suggested: Mapping[str, Any] = field(default_factory=dict)
    """Inputs that the web form starts with, where the best choice is not the default that programs rely on."""
    surveys: tuple[Holds, ...] = ("distances",)
    """What its surveys may hold. Any other is refused before `check` sees it."""
    question: Question = "how-many"
    """What it answers, which is the heading that the web page lists it under."""
    needs: Mapping[Holds, tuple[str, ...]] = field(default_factory=dict)
    """Parts of a survey's description, such as `n_visits`. The page proposes it only for a survey with one of them."""
    suggested_for: Mapping[Holds, Mapping[str, Any]] = field(default_factory=dict)
    """More inputs that the web form starts with, for someone who comes from a survey of this kind."""

    def check_inputs(self, inputs: InputsT, context: Context) -> None:
        """Refuse surveys of the wrong kind, and make the `check`."""
        for path, id in references(inputs):
            if id.kind == "survey" and "counts" not in self.surveys:
                context.survey(id).require_distances(path)
            if id.kind == "survey" and "distances" not in self.surveys:
                require_counts(context.survey(id), path)
        if self.check:
            self.check(inputs, context)

    def checked_pieces(self, inputs: InputsT, context: Context) -> int:
        """Check the inputs, and count the pieces of the work."""
        self.check_inputs(inputs, context)
        return self.split.count(inputs, context) if self.split else 0
