"""From the JSON Schema 2020-12 that pydantic writes to the dialect of OpenAPI 3.0, in a form that generators take."""

from typing import Any

_VALUES = ("default", "example", "examples", "enum", "const")
"""Keywords that hold data, which must not be read as schemas."""


def as_version_3_0(node: Any, names: bool = False) -> Any:
    """Rewrite every schema in a part of the definition. Under `names`, keys are names and not keywords."""
    if isinstance(node, list | tuple):
        return [as_version_3_0(item) for item in node]
    if not isinstance(node, dict):
        return node
    if names:
        return {key: as_version_3_0(value) for key, value in node.items()}
    new = {key: value if key in _VALUES else as_version_3_0(value, key == "properties") for key, value in node.items()}
    # Generators name a class by its title, and titles are not unique. Without one they use the schema's own name.
    new.pop("title", None)
    new.pop("propertyNames", None)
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
    if {"type": "null"} in new.get("anyOf", ()):
        choices = [choice for choice in new.pop("anyOf") if choice != {"type": "null"}]
        new = (choices[0] if len(choices) == 1 else {"anyOf": choices}) | new | {"nullable": True}
        if "enum" in new:
            new["enum"] = [*new["enum"], None]
    if "default" in new and new["default"] is None:
        del new["default"]
    if _holds_object(new.get("default")):  # Generators leave out every operation that has such a default.
        new["x-default"] = new.pop("default")
    if "$ref" in new and len(new) > 1:
        new["allOf"] = [{"$ref": new.pop("$ref")}]
    return new


def _holds_object(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(map(_holds_object, value)))
