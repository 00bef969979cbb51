"""A process's inputs and summary as self-contained JSON Schemas."""

from functools import cache
from typing import Any

from pydantic import BaseModel, create_model

from transecta.notices import NoticeDocument
from transecta_workers.contract import Process
from transecta_workers.descriptions import Describing
from transecta_workers.outcome import Provenance


@cache
def input_schemas(process: Process[Any]) -> dict[str, Any]:
    """The schema of each input."""
    return _inlined(process.inputs.model_json_schema(schema_generator=Describing))["properties"]


@cache
def summary_model(process: Process[Any]) -> type[BaseModel]:
    """The summary as a job gives it: with its notices, its references and its provenance."""
    summary = process.summary
    return create_model(
        summary.__name__,
        __base__=summary,
        __doc__=summary.__doc__,
        notices=list[NoticeDocument],
        references=list[str],
        reading=(dict[str, list[str]], {}),
        provenance=Provenance,
    )


@cache
def summary_schema(process: Process[Any]) -> dict[str, Any]:
    """The schema of the summary."""
    return _inlined(summary_model(process).model_json_schema(mode="serialization", schema_generator=Describing))


def _inlined(schema: dict[str, Any]) -> dict[str, Any]:
    definitions = schema.pop("$defs", {})

    def expand(node: Any) -> Any:
        if isinstance(node, list):
            return [expand(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            beside = {key: value for key, value in node.items() if key != "$ref"}
            return expand(definitions[node["$ref"].rpartition("/")[2]] | beside)
        if "propertyName" in node:  # A discriminator, whose mapping points into the definitions.
            return {"propertyName": node["propertyName"]}
        return {key: expand(value) for key, value in node.items()}

    return expand(schema)
