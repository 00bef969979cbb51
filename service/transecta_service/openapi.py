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
from transecta_service.ingest import PreviewForm
from transecta_service.submission import Execute, JobLabel
from transecta_workers.descriptions import Describing, describe
from transecta_workers.documents import OutputLink
from transecta_workers.processes import all_processes
from transecta_workers.reading import LayerForm, SurveyForm

MEDIA_TYPE = "application/vnd.oai.openapi+json;version=3.0"
DESCRIPTION = "Abundance, density maps and simulation studies from transect surveys."
_EXECUTION = "/processes/{processID}/execution"
_OPEN = ("/health/", "/base-map", "/conformance", "/openapi.json", "/examples/")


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


def json_body(model: str) -> dict[str, Any]:
    """The request body of a route that reads its own JSON."""
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": _ref(model)}}}}


def any_content() -> dict[str, Any]:
    """A route's arguments, for a reply whose media type varies."""
    return {"response_class": Response, "responses": {200: {"content": {"*/*": {}}}}}


def json_content(media_type: str) -> dict[str, Any]:
    """A route's arguments, for a reply in a JSON format that is defined elsewhere."""
    return {"response_class": Response, "responses": {200: {"content": {media_type: {"schema": {"type": "object"}}}}}}


def form_body(required: str, optional: tuple[str, ...], options: type) -> dict[str, Any]:
    """The request body of an upload."""
    files = {name: {"type": "string", "format": "binary"} for name in (required, *optional)}
    schema = {"type": "object", "required": [required], "properties": {**files, "options": _ref(options.__name__)}}
    form = {"schema": schema, "encoding": {"options": {"contentType": "application/json"}}}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": form}}}


@cache
def definition(app: FastAPI) -> dict[str, Any]:
    """The whole definition: the routes' own, and one typed execution for each process."""
    document = get_openapi(title="Transecta", version=__version__, description=DESCRIPTION, routes=app.routes)
    processes = list(all_processes().values())
    summaries = [schemas.summary_model(process) for process in processes]
    sent = [Execute, JobLabel, SurveyForm, LayerForm, PreviewForm, *(process.inputs for process in processes)]
    received = [problems.ProblemDocument, OutputLink, *summaries]
    models: list[tuple[Any, JsonSchemaMode]] = [(model, "validation") for model in sent]
    models += [(model, "serialization") for model in received]
    refs, shared = models_json_schema(models, ref_template="#/components/schemas/{model}", schema_generator=Describing)
    components = document["components"]["schemas"]
    components.update(shared["$defs"])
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
            operation["responses"].pop("422", None)
            operation["responses"] |= {status: {"$ref": "#/components/responses/Problem"} for status in ("4XX", "5XX")}
            if path == "/" or path.startswith(_OPEN) or (path.startswith("/processes") and method == "get"):
                operation["security"] = []
    problem = {
        "description": "An RFC 9457 problem.",
        "content": {problems.MEDIA_TYPE: {"schema": _ref("ProblemDocument")}},
    }
    document["components"]["responses"] = {"Problem": problem}
    document["components"]["securitySchemes"] = {
        "bearer": {"type": "http", "scheme": "bearer", "description": "An API key. None is needed until one is made."},
        "basic": {"type": "http", "scheme": "basic", "description": "Any user name, and an API key as the password."},
    }
    return _as_version_3_0(document) | {"openapi": "3.0.3", "security": [{"bearer": []}, {"basic": []}, {}]}


def as_yaml(app: FastAPI) -> str:
    """The definition as `openapi.yaml` holds it."""
    return yaml.safe_dump(definition(app), sort_keys=False, allow_unicode=True, width=120)


def _as_version_3_0(node: Any, names: bool = False) -> Any:
    """Rewrite what pydantic emits from JSON Schema 2020-12 into 3.0's dialect. Under `names`, keys are not keywords."""
    if isinstance(node, list | tuple):
        return [_as_version_3_0(item) for item in node]
    if not isinstance(node, dict):
        return node
    new = {key: _as_version_3_0(value, not names and key == "properties") for key, value in node.items()}
    if names:
        return new
    if "const" in new:
        new["enum"] = [new.pop("const")]
    for side in ("Minimum", "Maximum"):
        if not isinstance(new.get(f"exclusive{side}", False), bool):
            new[side.lower()], new[f"exclusive{side}"] = new[f"exclusive{side}"], True
    if "prefixItems" in new:
        first, *rest = items = new.pop("prefixItems")
        new["items"] = first if all(item == first for item in rest) else {"anyOf": items}
    if "examples" in new:
        new["example"] = new.pop("examples")[0]
    new.pop("propertyNames", None)
    if {"type": "null"} in new.get("anyOf", ()):
        choices = [choice for choice in new.pop("anyOf") if choice != {"type": "null"}]
        new = (choices[0] if len(choices) == 1 else {"anyOf": choices}) | new | {"nullable": True}
        if "enum" in new:
            new["enum"] = [*new["enum"], None]
    if "default" in new and new["default"] is None:
        del new["default"]
    if "$ref" in new and len(new) > 1:
        new["allOf"] = [{"$ref": new.pop("$ref")}]
    return new
