"""The OGC query parameters that need parsing: `bbox` and `datetime`."""

import math
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Query

from transecta_models.collections import Box
from transecta_service.problems import BadRequest

BoxText = Annotated[
    str | None,
    Query(description="west,south,east,north in degrees, or in plot coordinates where the collection is in those."),
]
PeriodText = Annotated[
    str | None, Query(alias="datetime", description="An RFC 3339 time, or start/end with `..` for an open end.")
]


def parse_box(text: str | None) -> Box | None:
    """A box of four numbers, or of six with heights, which are ignored."""
    if text is None:
        return None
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
    moment = datetime.fromisoformat(text.upper())
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
