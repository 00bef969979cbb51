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

from transecta_workers.controls import add_keywords

_parsing = threading.Lock()  # ast.parse is not safe in two threads at once on Python 3.11.


def describe(schema: dict[str, Any], cls: type) -> None:
    """Give each field in a class's schema its docstring, unless it has a description already."""
    texts: dict[str, str] = {}
    for base in reversed(_declaring(cls)):
        if base.__module__.startswith("transecta"):
            texts |= _docstrings(base.__module__).get(base.__name__, {})
    aliases = {field.serialization_alias: name for name, field in getattr(cls, "model_fields", {}).items()}
    for name, field in schema.get("properties", {}).items():
        if text := texts.get(aliases.get(name, name)):
            field.setdefault("description", text)


def _declaring(cls: type) -> list[type]:
    """The classes from which a class has its fields, the nearest first."""
    sources = [vars(base).get("__described_by__", base) for base in cls.__mro__]  # See inputs.flat.
    return [base for source in sources for base in source.__mro__]


class Describing(GenerateJsonSchema):
    """Generates schemas in which the fields of models and of the library's dataclasses are described."""

    def model_schema(self, schema: Any) -> dict[str, Any]:
        return self._described(super().model_schema(schema), schema["cls"])

    def dataclass_schema(self, schema: Any) -> dict[str, Any]:
        return self._described(super().dataclass_schema(schema), schema["cls"])

    def _described(self, schema: dict[str, Any], cls: type) -> dict[str, Any]:
        describe(schema, cls)
        if self.mode == "validation":
            add_keywords(schema, _declaring(cls))
        return schema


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
