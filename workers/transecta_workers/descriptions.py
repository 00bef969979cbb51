"""Attribute docstrings as the descriptions in JSON Schemas.

pydantic's `use_attribute_docstrings` reads the source whenever a model is defined, which takes seconds at every start
of a worker, and it misses inherited fields. Here each module is read once, and only when a schema is asked for.
"""

import ast
import inspect
import sys
import threading
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

_parsing = threading.Lock()  # ast.parse is not safe in two threads at once on Python 3.11.


def describe(schema: dict[str, Any], cls: type) -> None:
    """Give each field in a class's schema its docstring, unless it has a description already."""
    texts: dict[str, str] = {}
    sources = [vars(base).get("__described_by__", base) for base in cls.__mro__]  # See inputs.flat.
    for base in reversed([base for source in sources for base in source.__mro__]):
        if base.__module__.startswith("transecta"):
            texts |= _docstrings(base.__module__).get(base.__name__, {})
    aliases = {field.serialization_alias: name for name, field in getattr(cls, "model_fields", {}).items()}
    for name, field in schema.get("properties", {}).items():
        if text := texts.get(aliases.get(name, name)):
            field.setdefault("description", text)


class Describing(GenerateJsonSchema):
    """Generates schemas in which the fields of models and of the library's dataclasses are described."""

    def model_schema(self, schema: Any) -> dict[str, Any]:
        described = super().model_schema(schema)
        describe(described, schema["cls"])
        return described

    def dataclass_schema(self, schema: Any) -> dict[str, Any]:
        described = super().dataclass_schema(schema)
        describe(described, schema["cls"])
        return described


@cache
def _docstrings(module: str) -> dict[str, dict[str, str]]:
    """By class and field."""
    with _parsing:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    found: dict[str, dict[str, str]] = {}
    for definition in (node for node in tree.body if isinstance(node, ast.ClassDef)):
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found.setdefault(definition.name, {})[name] = inspect.cleandoc(text)
    return found
