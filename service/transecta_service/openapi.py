"""The API definition. It is OpenAPI 3.0, the version that the OGC standards name and GDAL and OWSLib look for."""

from functools import cache
from typing import Any

import yaml
from fastapi import FastAPI, Response
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from transecta.examples import example_request
from transecta.readers.previews import Preview
from transecta.version import __version__
from transecta_service import problems, schemas
from transecta_service.dialect import as_version_3_0
from transecta_service.ingest import PreviewForm, UploadLabel
from transecta_service.managing import KeyRequest, WorkspaceRules
from transecta_service.programmes.plan import ProgrammeRequest
from transecta_service.programmes.review import PublicationRequest, ReviewRequest
from transecta_service.programmes.running import EditionRequest, RerunRequest
from transecta_service.publishing.requests import PublicationDetails
from transecta_service.submission import Execute, JobLabel
from transecta_service.versions.making import Corrections, VersionOptions
from transecta_workers.descriptions import Describing, describe
from transecta_workers.documents import OutputLink
from transecta_workers.processes import all_processes
from transecta_workers.reading import LayerForm, SurveyForm

MEDIA_TYPE = "application/vnd.oai.openapi+json;version=3.0"
DESCRIPTION = "Abundance, density maps and simulation studies from transect surveys."
_EXECUTION = "/processes/{processID}/execution"
_OPEN = ("/health/", "/base-map", "/conformance", "/openapi.json", "/examples/", "/collections/catalogue")
_LENIENT = (
    "/",
    "/conformance",
    "/openapi.json",
    "/collections",
    "/collections/{collectionId}",
    "/collections/{collectionId}/schema",
    "/collections/{collectionId}/items/{featureId}",
    "/collections/catalogue",
    "/collections/catalogue/items/{recordId}",
)
"""The routes of OGC API - Features that ignore unknown parameters. That standard allows it if they declare so."""
_FREE_FORM = {
    "name": "vendorSpecificParameters",
    "in": "query",
    "description": "Any other query parameter is ignored.",
    "schema": {"type": "object", "additionalProperties": True},
    "style": "form",
    "example": {},
}
_OPTION_EXAMPLES = {
    "observations": {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}},
    "version": {"change": "append", "reason": "The season of 2031"},
}
_BYTES = {"schema": {"type": "string", "format": "binary"}}


def _ref(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _results(summary: dict[str, Any]) -> dict[str, Any]:
    value = {"type": "object", "required": ["value"], "properties": {"value": {}}}
    link = {"type": "object", "required": ["href", "type"]}
    return {
        "type": "object",
        "properties": {"summary": {"type": "object", "properties": {"value": summary}}},
        "additionalProperties": {"anyOf": [_ref("OutputLink"), link, value]},
    }


RESULTS: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The results document; or with `response: raw`, the outputs themselves.",
        "content": {"application/json": {"schema": _results({"type": "object"})}, "*/*": {}},
    },
    204: {"description": "With `response: raw` and every output by reference: the links are in the Link header."},
}


def json_body(model: str, *, required: bool = True) -> dict[str, Any]:
    """The request body of a route that reads its own JSON."""
    return {"requestBody": {"required": required, "content": {"application/json": {"schema": _ref(model)}}}}


def any_content(ranges: bool = False) -> dict[str, Any]:
    """A route's arguments, for a reply whose media type varies. Generators need one type that they know."""
    content = {"application/octet-stream": _BYTES, "*/*": {}}
    responses: dict[int, Any] = {200: {"content": content}}
    if ranges:
        responses[206] = {"description": "The part that the Range header asks for.", "content": content}
        responses[304] = {"description": "The file still has the ETag that If-None-Match names."}
    return {"response_class": Response, "responses": responses}


def json_content(media_type: str) -> dict[str, Any]:
    """A route's arguments, for a reply in a JSON format that is defined elsewhere."""
    return {"response_class": Response, "responses": {200: {"content": {media_type: {"schema": {"type": "object"}}}}}}


def form_body(required: str | None, optional: tuple[str, ...], options: type) -> dict[str, Any]:
    """The request body of an upload."""
    files = {name: {"type": "string", "format": "binary"} for name in filter(None, (required, *optional))}
    # Without an example, Swagger UI fills every option with a made-up value.
    fields = {**files, "options": _ref(options.__name__) | {"example": _OPTION_EXAMPLES.get(required or "version", {})}}
    schema = {"type": "object", "required": [required or "options"], "properties": fields}
    form = {"schema": schema, "encoding": {"options": {"contentType": "application/json"}}}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": form}}}


@cache
def definition(app: FastAPI) -> dict[str, Any]:
    """The whole definition: the routes' own, and one typed execution for each process."""
    document = get_openapi(title="Transecta", version=__version__, description=DESCRIPTION, routes=app.routes)
    processes = list(all_processes().values())
    summaries = [schemas.summary_model(process) for process in processes]
    sent = [
        Execute,
        JobLabel,
        UploadLabel,
        SurveyForm,
        LayerForm,
        PreviewForm,
        *(process.inputs for process in processes),
    ]
    sent += [VersionOptions, Corrections, ProgrammeRequest, EditionRequest, RerunRequest]
    sent += [ReviewRequest, PublicationDetails, PublicationRequest, WorkspaceRules, KeyRequest]
    received = [problems.ProblemDocument, OutputLink, *summaries]
    models: list[tuple[Any, JsonSchemaMode]] = [(model, "validation") for model in sent]
    models += [(model, "serialization") for model in received]
    refs, shared = models_json_schema(models, ref_template="#/components/schemas/{model}", schema_generator=Describing)
    components = document["components"]["schemas"]
    _add_schemas(components, shared["$defs"])
    describe(components["Preview"], Preview)
    for unused in ("HTTPValidationError", "ValidationError", "SurveyForm", "LayerForm", "PreviewForm"):
        components.pop(unused, None)

    generic = document["paths"][_EXECUTION]["post"]
    for process, summary in zip(processes, summaries, strict=True):
        request = components["Execute"] | {"required": ["inputs"]}
        request["properties"] = request["properties"] | {"inputs": refs[process.inputs, "validation"]}
        example = {"inputs": example_request(process.id)["inputs"], "response": "document"}
        content = {"application/json": {"schema": _results(refs[summary, "serialization"])}, "*/*": {}}
        operation = generic | {
            "operationId": f"execute_{process.id.replace('-', '_')}",
            "summary": process.title,
            "description": process.description,
            "parameters": [one for one in generic["parameters"] if one["in"] != "path"],
            "requestBody": {"required": True, "content": {"application/json": {"schema": request, "example": example}}},
            "responses": generic["responses"] | {"200": RESULTS[200] | {"content": content}},
        }
        document["paths"][_EXECUTION.replace("{processID}", process.id)] = {"post": operation}

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _complete(path, method, operation)
    problem = {
        "description": "An RFC 9457 problem.",
        "content": {problems.MEDIA_TYPE: {"schema": _ref("ProblemDocument")}},
    }
    document["components"]["responses"] = {"Problem": problem}
    document["components"]["securitySchemes"] = {
        "bearer": {
            "type": "http",
            "scheme": "bearer",
            "description": "An API key, or an access token of the sign-in provider. "
            "With a token for several workspaces, name one in the header Transecta-Workspace. "
            "Nothing is needed until a key is made or sign-in is set up.",
        },
        "basic": {"type": "http", "scheme": "basic", "description": "Any user name, and an API key as the password."},
    }
    document |= {part: as_version_3_0(document[part]) for part in ("paths", "components")}
    return document | {"openapi": "3.0.3", "security": [{"bearer": []}, {"basic": []}, {}]}


def as_yaml(app: FastAPI) -> str:
    """The definition as `openapi.yaml` holds it."""
    return yaml.safe_dump(definition(app), sort_keys=False, allow_unicode=True, width=120)


def _add_schemas(components: dict[str, Any], more: dict[str, Any]) -> None:
    """The routes' schemas and the processes' are made apart, so two classes of one name would replace each other."""
    for name, schema in more.items():
        if components.get(name, schema).get("properties", {}).keys() != schema.get("properties", {}).keys():
            raise TypeError(f"Two classes in the API are named {name}. Rename one.")
    components.update(more)


def _complete(path: str, method: str, operation: dict[str, Any]) -> None:
    """Add what the routes' signatures cannot say."""
    operation["responses"].pop("422", None)
    operation["responses"] |= {status: {"$ref": "#/components/responses/Problem"} for status in ("4XX", "5XX")}
    if path == "/" or path.startswith(_OPEN) or (path.startswith("/processes") and method == "get"):
        operation["security"] = []
    for parameter in operation.get("parameters", ()):
        parameter["schema"].pop("description", None)
        if parameter["name"] in ("bbox", "datetime", "limit"):
            parameter |= {"style": "form", "explode": False}
    if path in _LENIENT:
        operation["parameters"] = [*operation.get("parameters", ()), _FREE_FORM]
