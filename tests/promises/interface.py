"""Every promised name, one to a line. `python -m tests.promises.interface` adds the new ones to interface.txt."""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path

from typer.main import get_command

import transecta
from transecta_service import cli, openapi
from transecta_service.app import create_app
from transecta_workers.backend import Backend
from transecta_workers.processes import all_processes
from transecta_workers.settings import Settings

RECORD = Path(__file__).with_name("interface.txt")


def public_modules():
    names = [f"transecta.{one.name}" for one in pkgutil.iter_modules(transecta.__path__) if one.ispkg]
    return [module for module in map(importlib.import_module, ["transecta", *names]) if hasattr(module, "__all__")]


def _arguments(name, function):
    yield name
    for at, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name not in ("self", "cls"):
            yield f"{name}({one.name})" + (f" at {at}" if one.kind is one.POSITIONAL_OR_KEYWORD else "")


def _library():
    for module in public_modules():
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            if inspect.isfunction(value) or dataclasses.is_dataclass(value):
                yield from _arguments(name, value)
            else:
                yield name


def _commands(command, name):
    yield from (f"{name} {parameter.opts[0]}" for parameter in command.params)
    for word, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{name} {word}")


def _fields(schema, path, schemas):
    """Paths rather than the names of schemas, which are free to change. An estimate's five fields are left out."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        if name != "Estimate":
            yield from _fields(schemas[name], path, schemas)
    yield from (f"{path} = {value}" for value in schema.get("enum", ()) if value is not None)
    for name, field in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from _fields(field, f"{path}.{name}", schemas)
    nested = [one for key in ("allOf", "anyOf", "oneOf") for one in schema.get(key, ())]
    for one in [*nested, schema.get("items"), schema.get("additionalProperties")]:
        if isinstance(one, dict):
            yield from _fields(one, path, schemas)


def _api():
    definition = openapi.definition(create_app(Backend.of(Settings())))
    schemas = definition["components"]["schemas"]
    for path, operations in definition["paths"].items():
        for method, operation in operations.items():
            yield f"{method.upper()} {path}"
            yield from (f"{method.upper()} {path} {one['name']}" for one in operation.get("parameters", ()))
    for name in ("SurveyOptions", "LayerOptions", "SurveyDescription", "LayerDescription", "JobStatus", "OutputLink"):
        yield from _fields(schemas[name], name, schemas)
    for id, process in all_processes().items():
        request = definition["paths"][f"/processes/{id}/execution"]["post"]["requestBody"]["content"]
        yield from _fields(request["application/json"]["schema"]["properties"]["inputs"], f"{id} inputs", schemas)
        yield from (f"{id} summary.{name}" for name in process.summary.model_fields)
        yield from (f"{id} output {name}" for name in process.outputs)


def current():
    settings = (f"TRANSECTA_{name.upper()}" for name in Settings.model_fields)
    return {*_library(), *_commands(get_command(cli.app), "$ transecta"), *_api(), *settings}


def recorded():
    return set(RECORD.read_text().splitlines())


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | current())))
