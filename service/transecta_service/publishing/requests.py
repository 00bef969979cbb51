"""What a publisher says of a job or an edition."""

import calendar
import re
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from transecta.errors import InputError
from transecta_service.texts import Name, Text
from transecta_workers.contract import Model


def days_of(period: str) -> tuple[str, str]:
    """The first and the last day of a period.

    >>> days_of("2019/2024-02")
    ('2019-01-01', '2024-02-29')
    """
    ends = [re.fullmatch(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?", one.strip(), re.ASCII) for one in period.split("/")]
    try:
        if len(ends) <= 2 and ends[0] and ends[-1]:
            first = date(*(int(part or 1) for part in ends[0].groups()))
            year, month, day = int(ends[-1][1]), int(ends[-1][2] or 12), ends[-1][3]
            last = date(year, month, int(day or calendar.monthrange(year, month)[1]))
            if first <= last:
                return first.isoformat(), last.isoformat()
    except ValueError:
        pass
    remedy = "Write a year, a month or a day, or the first and the last with a slash: 2024 or 2019-04/2024-06-30."
    raise InputError(f"'{period}' is not a period.", remedy, field="period", code="setting-invalid")


def _period(text: str) -> str:
    days_of(text)
    return "".join(text.split())


def _extent(box: list[float]) -> list[float]:
    west, south, east, north = box
    if not (max(abs(west), abs(east)) <= 180 and -90 <= south <= north <= 90):
        remedy = "Give west, south, east and north in degrees."
        raise InputError("The extent is not a box on the Earth.", remedy, field="extent", code="setting-invalid")
    return box


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Metres = Annotated[float, Field(ge=0.01, le=1e6)]


class PublicationDetails(Model):
    """What readers are told of a publication. A title, species, period or extent that is left out is worked out."""

    title: Name | None = None
    description: Annotated[Text, BeforeValidator(lambda text: text or "")] = ""
    species: Annotated[list[Name], Field(max_length=1000), BeforeValidator(_listed)] | None = None
    """The names by which people would search for it."""
    period: Annotated[Name, AfterValidator(_period)] | None = None
    """When the surveys were made: `2024`, `2019/2024` or `2024-04-01/2024-06-30`."""
    extent: Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_extent)] | None = None
    """West, south, east and north, in degrees."""
    licence: Name | None = None
    """The terms on which the results may be used, such as CC-BY-4.0."""
    contact: Name | None = None
    """Whom to ask about them."""
    creator: Name | None = None
    """The people or the organisation that the suggested citation names."""
    citation: Text | None = None
    """How to cite it, in place of the citation that the service suggests."""
    finest_cell: Metres | None = None
    """For a sensitive species: the side in metres of the smallest cell that outsiders see. They then get only the
    totals and the coarse maps. Left out, it stays as it was last set. Null lifts it."""
