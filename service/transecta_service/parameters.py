"""Query parameters and headers that need parsing: `bbox`, `datetime` and `Prefer`; and those that are unknown."""

import math
import re
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Depends, Query, Request
from fastapi.dependencies.utils import get_flat_params
from fastapi.params import Query as QueryParameter
from pydantic import WithJsonSchema

from transecta_models.collections import Box
from transecta_service.problems import BadRequest

BOX_SCHEMA = WithJsonSchema(
    {
        "type": "array",
        "minItems": 4,
        "maxItems": 6,
        "not": {"minItems": 5, "maxItems": 5},
        "items": {"type": "number"},
    }
)
BoxText = Annotated[
    list[str] | None,
    BOX_SCHEMA,
    Query(description="west,south,east,north in degrees, or in plot coordinates where the collection is in those."),
]
PeriodText = Annotated[
    str | None, Query(alias="datetime", description="An RFC 3339 time, or start/end with `..` for an open end.")
]
Names = Annotated[list[str] | None, Query(description="Only these; repeat the parameter, or use commas.")]
_QUOTED = r'"(?:[^"\\]|\\.)*"'


def parse_box(values: list[str] | None) -> Box | None:
    """A box of four numbers, or of six with heights, which are ignored.

    Some generated clients repeat the parameter for each number. Of several whole boxes, the last one counts.
    """
    if values is None:
        return None
    text = values[-1] if "," in values[-1] else ",".join(values)
    try:
        numbers = [float(part) for part in text.split(",")]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
        if south <= north and all(map(math.isfinite, numbers)):
            return west, south, east, north
    except ValueError:
        pass
    raise BadRequest(f"'{text[:80]}' is not a box.", "Give west,south,east,north.", field="bbox")


def parse_period(text: str | None) -> tuple[datetime | None, datetime | None]:
    """The first and last moment; None where the period is open."""
    ends = (text or "").split("/")
    try:
        start, end = (_moment(part) for part in (ends * 2 if len(ends) == 1 else ends))
    except (ValueError, OverflowError):
        remedy = "Give a time such as 2026-05-01T00:00:00Z, or start/end."
        raise BadRequest(f"'{str(text)[:80]}' is not a time or a period.", remedy, field="datetime") from None
    return start, end


def _moment(text: str) -> datetime | None:
    if text in ("", ".."):
        return None
    moment = datetime.fromisoformat(re.sub(r"(T\d\d:\d\d):60", r"\1:59", text.upper()))  # RFC 3339 has leap seconds.
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def preferences(request: Request) -> dict[str, str]:
    """The preferences on all `Prefer` lines (RFC 7240). Of one that is given twice, the first counts."""
    found: dict[str, str] = {}
    for line in request.headers.getlist("prefer"):
        for preference in re.findall(rf'(?:{_QUOTED}|[^,"])+', line):
            name, _, value = preference.partition(";")[0].lower().partition("=")
            found.setdefault(name.strip(), value.strip().strip('"'))
    return found


def split_names(values: list[str] | None) -> list[str]:
    """The names of a parameter that is repeated, or that has commas."""
    return [name for value in values or () for name in value.split(",")]


def declared(request: Request) -> list[str]:
    """The query parameters of the request's route."""
    fields = get_flat_params(request.scope["route"].dependant)
    return [field.alias for field in fields if isinstance(field.field_info, QueryParameter)]


async def _refuse_unknown(request: Request) -> None:
    known = declared(request)
    if unknown := [name for name in request.query_params if name not in known]:
        remedy = f"Use {', '.join(known)}." if known else "This address takes none."
        raise BadRequest("There is no such parameter.", remedy, field=unknown[0][:80])


async def _refuse_unknown_if_asked(request: Request) -> None:
    takes_properties = request.scope["route"].name == "collection_items"  # That route checks its own.
    if preferences(request).get("handling") == "strict" and not takes_properties:
        await _refuse_unknown(request)


STRICT = Depends(_refuse_unknown)
"""For a route that refuses unknown query parameters. A route that was released without this must go on taking them."""
STRICT_IF_ASKED = Depends(_refuse_unknown_if_asked)
"""Lets a caller have that check on any route, with `Prefer: handling=strict`."""
