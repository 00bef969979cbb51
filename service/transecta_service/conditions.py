"""Conditions on the properties of features: `name=value` in a query, and comparisons in the words of CQL2."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import Request

from transecta.wording import listed
from transecta_service.parameters import declared
from transecta_service.problems import BadRequest

_COMPARE = {
    "=": operator.eq,
    "<>": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(
    r"""\s*(?:"(?P<quoted>[^"]+)"|(?P<name>[\w.:]+))\s*(?P<sign><>|<=|>=|=|<|>)\s*"""
    r"""(?:'(?P<text>(?:[^']|'')*)'|(?P<word>[\w.+-]+))(?:\s+AND\s+(?=\S)|\s*$)""",
    re.IGNORECASE,
)
_MOST = 20


@dataclass(frozen=True)
class Condition:
    """A comparison of one property with a value. An empty property meets none."""

    name: str
    compare: Callable[[Any, Any], bool]
    value: Any

    def holds(self, properties: Mapping[str, Any]) -> bool:
        """Whether a feature meets it."""
        own = properties.get(self.name)
        return own is not None and self.compare(str(own) if isinstance(self.value, str) else own, self.value)


def conditions(request: Request, fields: Mapping[str, str], text: str | None) -> list[Condition]:
    """Those of the `filter`, and one for each parameter that the route does not declare. `fields` gives the types."""
    known = declared(request)
    asked = [(name, "=", value, name) for name, value in request.query_params.multi_items() if name not in known]
    asked += _parsed(text or "")
    if len(asked) > _MOST:
        raise BadRequest("There are too many conditions.", f"Give at most {_MOST}.", field="filter")
    for name, _, _, field in asked:
        if name not in fields:
            remedy = f"Use {', '.join(known)}, or one of the properties {listed(fields, 30)}."
            raise BadRequest(f"There is no parameter or property '{name[:80]}'.", remedy, field=field[:80])
    return [Condition(name, _COMPARE[sign], _value(value, fields[name], field)) for name, sign, value, field in asked]


def _parsed(text: str) -> Iterator[tuple[str, str, str, str]]:
    at = 0
    while text[at:].strip():
        if not (found := _CONDITION.match(text, at)):
            remedy = "Join comparisons with AND, as in: density > 2.5 AND stratum = 'North'."
            raise BadRequest(f"The filter cannot be read from '{text[at : at + 40]}' on.", remedy, field="filter")
        yield (
            found["quoted"] or found["name"],
            found["sign"],
            found["word"] or found["text"].replace("''", "'"),
            "filter",
        )
        at = found.end()


def _value(text: str, kind: str, field: str) -> Any:
    if kind == "string":
        return text
    with suppress(ValueError, KeyError):
        if kind == "boolean":
            return {"true": True, "false": False}[text.lower()]
        return int(text) if re.fullmatch(r"[+-]?\d+", text) else float(text)
    raise BadRequest(f"'{text[:80]}' is not {'true or false' if kind == 'boolean' else 'a number'}.", field=field[:80])
