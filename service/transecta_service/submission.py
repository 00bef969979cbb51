"""From an execute request to an accepted job. Everything that can be checked is, before anything is stored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

import orjson
from pydantic import ConfigDict, Field, StringConstraints, field_validator
from sqlalchemy import Connection

from transecta import limits
from transecta.errors import InputError, LimitError
from transecta.exports.formats import MEDIA_TYPES
from transecta.readers import Source
from transecta_models import audit, jobs, keys, schema, uploads
from transecta_models.errors import NotFound
from transecta_models.idempotency import Attempt
from transecta_models.people import Person
from transecta_models.uploads import NewUpload
from transecta_service import bodies
from transecta_service.concurrency import WorkKind, has_many_rows
from transecta_service.ingest import UPLOADABLE
from transecta_service.problems import QueueFull
from transecta_service.schemas import input_schemas
from transecta_workers import outbound
from transecta_workers.backend import Backend
from transecta_workers.context import StoredContext
from transecta_workers.contract import Model, Process, references
from transecta_workers.kept import Kept
from transecta_workers.outcome import DOCUMENTS, FIGURE_FORMATS
from transecta_workers.validation import unwrapped, with_sound_fixes

MAX_LINKS = 20


class Format(Model):
    """The form that an output is wanted in."""

    model_config = ConfigDict(extra="ignore")
    mediaType: str | None = None


class OutputRequest(Model):
    """How one output is wanted."""

    format: Format = Format()
    transmissionMode: Literal["value", "reference"] | None = None
    """By default `value`, except that a results document links to all but the summary."""


class Subscriber(Model):
    """Where to send signed callbacks. The operator must have listed the hosts."""

    successUri: str | None = None
    inProgressUri: str | None = None
    failedUri: str | None = None


class JobLabel(Model):
    """What the analyst writes on a job."""

    name: Annotated[str, StringConstraints(max_length=200)] | None = None
    """A short name that tells the job from others."""
    notes: Annotated[str, StringConstraints(max_length=10_000)] | None = None
    """Anything worth keeping with it, such as why these settings were chosen."""

    @field_validator("name", "notes")
    @classmethod
    def _blank_is_none(cls, text: str | None) -> str | None:
        return (text or "").strip() or None


class Execute(JobLabel):
    """A request to run a process."""

    inputs: dict[str, Any] = Field(default_factory=dict)
    outputs: dict[str, OutputRequest] = Field(default_factory=dict)
    """The outputs wanted in the reply; by default all. The others are stored all the same."""
    response: Literal["raw", "document"] | None = None
    """By default `raw` if `outputs` names any, and otherwise `document`."""
    subscriber: Subscriber | None = None


def kind_of_work(backend: Backend, body: Any, workspace: str, base: str) -> WorkKind:
    """How costly a submission is to check, from the files that it links to and the uploads whose ids it holds."""
    inputs, links = body.get("inputs") if isinstance(body, dict) else None, list[dict[str, Any]]()
    _with_links_replaced(inputs, links.append)
    if any(not link["href"].startswith(f"{base}/") for link in links):
        return "links"
    ids = list(dict.fromkeys(re.findall('[/"]([0-9a-f]{24})"', orjson.dumps(inputs).decode())))[:1000]
    return "large checks" if ids and has_many_rows(backend, workspace, ids) else "checks"


def submit(
    backend: Backend,
    process: Process[Any],
    body: Any,
    workspace: str,
    by: Person,
    key: str | None,
    base: str,
    kept: Kept,
) -> str:
    """Accept a job, or find the one that this idempotency key made, and return its id."""
    request = bodies.validated(Execute, body)
    attempt = Attempt(workspace, key, bodies.fingerprint(process.id, body))
    with backend.database.reading() as connection:
        if earlier := attempt.earlier(connection, schema.jobs):
            return earlier
        refuse_if_full(backend, connection, workspace)
    backend.room.require()
    _check_delivery(backend, process, request)

    linked = _LinkedInputs(backend, process, base)
    inputs = linked.resolve(request.inputs)
    context = StoredContext(
        backend.database, workspace, loaded={(one.kind, one.id): one.content for one in linked.uploads}, kept=kept
    )
    with backend.database.reading() as connection:
        check_references(connection, workspace, inputs, linked.uploads)
    with with_sound_fixes(inputs):
        pieces = process.checked_pieces(inputs, context)
    job = jobs.NewJob(
        process=process.id,
        inputs=inputs.model_dump(mode="json"),
        delivery=request.model_dump(mode="json", exclude={"inputs", "name", "notes"}) | {"base_url": base},
        pieces=pieces,
        name=request.name,
        notes=request.notes,
    )

    with backend.database.writing() as connection:
        keys.lock_workspace(connection, workspace)
        if earlier := attempt.earlier(connection, schema.jobs):
            return earlier
        refuse_if_full(backend, connection, workspace)
        check_references(connection, workspace, inputs, linked.uploads)  # Again, now that nothing can be deleted.
        for upload in linked.uploads:
            uploads.add(connection, replace(upload, author=by.name), Attempt(workspace, None, attempt.fingerprint))
            audit.record(connection, workspace, by, "upload", upload.kind, upload.id)
        needs = sorted({str(id) for _, id in references(inputs)})
        id = jobs.add(connection, job, needs, attempt)
        audit.record(connection, workspace, by, "run", "job", id, process=process.id, reads=needs or None)
    backend.queue.send(id)
    return id


def refuse_if_full(backend: Backend, connection: Connection, workspace: str, more: int = 1) -> None:
    """Refuse `more` jobs if the workspace may not have so many waiting."""
    count, allowed = jobs.count_unfinished(connection, workspace) + more, backend.settings.max_queued_jobs
    try:
        limits.refuse_past("queued_jobs", allowed, count, "Unfinished jobs in the workspace", "Wait for some to end.")
    except LimitError as error:
        raise QueueFull.of(error.problems) from None


def _check_delivery(backend: Backend, process: Process[Any], request: Execute) -> None:
    tabular = list(MEDIA_TYPES.values())
    by_kind = {"figure": list(FIGURE_FORMATS.values()), "table": ["text/csv", "application/json"], "features": tabular}
    offered = {name: by_kind.get(output.kind) for name, output in process.outputs.items()}
    offered = {"summary": ["application/json"], **offered}
    offered |= {name: list(one.formats.values()) for name, one in DOCUMENTS.items()}
    for name, wanted in request.outputs.items():
        if name not in offered:
            raise InputError(
                "There is no such output.",
                f"Use any of {', '.join(offered)}.",
                field=f"outputs.{name}",
                code="setting-unknown",
            )
        if (types := offered[name]) and wanted.format.mediaType not in (None, *types):
            raise InputError(
                "The output has no such format.",
                f"Use one of {', '.join(types)}.",
                field=f"outputs.{name}",
                code="setting-invalid",
            )
    for name, address in (request.subscriber.model_dump(exclude_none=True) if request.subscriber else {}).items():
        outbound.allowed_url(backend.settings, address, f"subscriber.{name}")
        if not backend.settings.callback_secret:
            remedy = "Ask the operator to set TRANSECTA_CALLBACK_SECRET."
            raise InputError(
                "Callbacks are signed, and this service has no secret.",
                remedy,
                field="subscriber",
                code="setting-unsuited",
            )


def check_references(connection: Connection, workspace: str, inputs: Model, linked: Sequence[NewUpload] = ()) -> None:
    """Refuse inputs that name an upload or a result which the workspace does not have."""
    for path, id in references(inputs):
        try:
            if id.kind == "job":
                if jobs.get(connection, workspace, id).status != "successful":
                    raise InputError(
                        f"The job {id} has no result.",
                        "Choose a job that was successful.",
                        field=path,
                        code="reference-unsuited",
                    )
            elif all(upload.id != id for upload in linked):
                uploads.get(connection, workspace, id.kind, id)
        except NotFound as error:
            again = "run it again" if id.kind == "job" else "upload it again"
            remedy = f"It may have been deleted. Choose another {id.kind} of this workspace, or {again}."
            raise InputError(str(error), remedy, field=path, code="reference-unknown") from None


@dataclass
class _LinkedInputs:
    """Takes the standard's wrappers off inputs: `{"value": ...}`, and `{"href": ...}`.

    A link in place of a survey or a layer is a file to read, with its `options` beside `href`. It becomes an upload.
    A link in place of any other whole input is that input as JSON.
    """

    backend: Backend
    process: Process[Any]
    base: str
    uploads: list[NewUpload] = field(default_factory=list)

    def resolve(self, sent: dict[str, Any]) -> Model:
        """The validated inputs."""
        plain = {name: self._whole_input(name, value) for name, value in sent.items()}
        links: dict[str, dict[str, Any]] = {}

        def stand_in(link: dict[str, Any]) -> str:
            links[name := f"link:{len(links)}"] = link
            return name

        inputs = bodies.validated(self.process.inputs, _with_links_replaced(plain, stand_in))
        if not links:
            return inputs
        places = {str(id): (path, id.kind) for path, id in references(inputs)}
        if len(links) > MAX_LINKS or not links.keys() <= places.keys():
            raise InputError(
                f"A link may stand for a whole input, a survey or a layer, at most {MAX_LINKS} times.",
                code="request-malformed",
            )
        ids = iter([self._upload(link, *places[name]) for name, link in links.items()])
        return bodies.validated(self.process.inputs, _with_links_replaced(plain, lambda link: next(ids)))

    def _whole_input(self, name: str, value: Any) -> Any:
        described = input_schemas(self.process).get(name) if _is_link(value) else None
        if described and not any("x-reference" in choice for choice in (described, *described.get("anyOf", ()))):
            content = outbound.download(self.backend.settings, value["href"], name, "json_bytes")
            return bodies.parse_json(content, self.backend.settings, name)
        return unwrapped(value)

    def _upload(self, link: dict[str, Any], path: str, kind: str) -> str:
        address: str = link["href"]
        if address.startswith(own := f"{self.base}/{kind}s/"):
            return address.removeprefix(own)
        if kind not in UPLOADABLE:
            raise InputError("This must be a job of this service.", field=path, code="reference-unsuited")
        what = UPLOADABLE[kind]
        content = outbound.download(self.backend.settings, address, path, "upload_bytes")
        name = outbound.allowed_url(self.backend.settings, address, path).path.rpartition("/")[2] or kind
        self.uploads.append(what.read({what.required: Source(name, content)}, link.get("options", {})))
        return self.uploads[-1].id


def _is_link(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("href"), str) and "://" in value["href"]


def _with_links_replaced(value: Any, replace: Any) -> Any:
    if _is_link(value):
        return replace(value)
    if isinstance(value, dict):
        return {name: _with_links_replaced(item, replace) for name, item in value.items()}
    return [_with_links_replaced(item, replace) for item in value] if isinstance(value, list) else value
