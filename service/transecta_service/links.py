"""Links to the request itself, and the paging of lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Depends, Query, Request

from transecta_service.addresses import base_url
from transecta_workers.documents import Link

T = TypeVar("T")
MAX_LIMIT = 10_000


def same_request(request: Request, **changes: object) -> str:
    """The request's address, with some parameters replaced."""
    kept = [(name, value) for name, value in request.query_params.multi_items() if name not in changes]
    query = urlencode([*kept, *changes.items()], safe=",")
    return f"{base_url(request)}{quote(request.scope['path'])}{'?' if query else ''}{query}"


@dataclass(frozen=True)
class Page:
    """A stretch of a list."""

    request: Request
    offset: int
    limit: int

    @classmethod
    def clamped(cls, request: Request, offset: int, limit: int) -> "Page":
        """The nearest page that is allowed."""
        return cls(request, min(max(offset, 0), 2**31 - 1), min(max(limit, 1), MAX_LIMIT))

    def links(self, more: bool, media_type: str = "application/json") -> list[Link]:
        """`self`, and `next` if there is more."""
        links = [Link(href=same_request(self.request), rel="self", type=media_type)]
        if more:
            following = same_request(self.request, offset=self.offset + self.limit, limit=self.limit)
            links.append(Link(href=following, rel="next", type=media_type))
        return links

    def cut(self, rows: Sequence[T]) -> tuple[Sequence[T], list[Link]]:
        """The page and its links, from rows fetched with one more than `limit`."""
        return rows[: self.limit], self.links(len(rows) > self.limit)


Limit = Annotated[
    int,
    Query(
        description="The most entries in one reply. A value out of range is clamped, not refused.",
        json_schema_extra={"minimum": 1, "maximum": MAX_LIMIT},
    ),
]
Offset = Annotated[int, Query(description="How many entries to skip.")]


async def _page(request: Request, limit: Limit = 100, offset: Offset = 0) -> Page:
    return Page.clamped(request, offset, limit)


Paged = Annotated[Page, Depends(_page)]
