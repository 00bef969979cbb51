"""A workspace's rule for reviews, its keys, and its audit log."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from transecta.exports.formats import MEDIA_TYPES
from transecta_models import audit, keys
from transecta_models.database import Record
from transecta_models.people import Role
from transecta_service import auditing, bodies, openapi
from transecta_service.access import Anyone, Reader, Writer, backend_of
from transecta_service.auditing import AuditEntry
from transecta_service.downloads import attachment
from transecta_service.links import MAX_LIMIT, Limit, same_request
from transecta_service.managing import KeyRequest, WorkspaceRules
from transecta_service.parameters import STRICT, PeriodText, parse_period
from transecta_workers.documents import Document, Link

router = APIRouter(tags=["Access"], dependencies=[STRICT])


class Workspace(Document):
    """The caller's workspace."""

    id: str
    caller: str | None
    """The name under which the caller's changes are recorded; null in a service without keys or sign-in."""
    independent_review: bool
    """Whether an edition must be approved by someone who did not run it."""


class KeyDescription(Document):
    """An API key, without its secret."""

    id: str
    name: str
    roles: list[Role]
    created: datetime
    revoked: datetime | None
    maker: str | None
    """The admin who made it; null if the operator did."""


class NewKey(KeyDescription):
    """A key that was just made."""

    key: str
    """The secret. It cannot be shown again."""


class KeyList(Document):
    """Every key that the workspace ever had, oldest first."""

    keys: list[KeyDescription]


class AuditLog(Document):
    """A page of the audit log, newest first."""

    entries: list[AuditEntry]
    links: list[Link]


def _described(row: Record) -> KeyDescription:
    given = {name: getattr(row, name) for name in ("id", "name", "created", "revoked", "maker")}
    return KeyDescription(roles=list(keys.roles_of(row)), **given)


@router.get("/workspace")
def describe_workspace(request: Request, workspace: Reader, caller: Anyone) -> Workspace:
    """Who and where the caller is, and the workspace's rule for reviews."""
    with backend_of(request).database.reading() as connection:
        required = keys.needs_independent_review(connection, workspace)
    return Workspace(id=workspace, caller=caller.person.name, independent_review=required)


@router.patch("/workspace", openapi_extra=openapi.json_body("WorkspaceRules"))
async def change_workspace(request: Request, workspace: Writer, caller: Anyone) -> Workspace:
    """Require independent review, or stop requiring it. The audit log records either."""
    asked = await bodies.read_json(request, WorkspaceRules)

    def store() -> Workspace:
        with backend_of(request).database.writing() as connection:
            keys.set_independent_review(connection, workspace, asked.independent_review, caller.person)
        return describe_workspace(request, workspace, caller)

    return await run_in_threadpool(store)


@router.get("/keys")
def list_keys(request: Request, workspace: Reader) -> KeyList:
    """The workspace's API keys, without their secrets."""
    with backend_of(request).database.reading() as connection:
        return KeyList(keys=[_described(row) for row in keys.listed(connection, workspace)])


@router.post("/keys", status_code=201, openapi_extra=openapi.json_body("KeyRequest"))
async def create_key(request: Request, response: Response, workspace: Writer, caller: Anyone) -> NewKey:
    """Make a key for a program. For the rule of independent review, it counts as the admin who made it."""
    asked = await bodies.read_json(request, KeyRequest)

    def store() -> NewKey:
        with backend_of(request).database.writing() as connection:
            _, key = keys.create(connection, workspace, name=asked.name, roles=asked.roles, by=caller.person)
            row = keys.find(connection, key)
        assert row is not None
        return NewKey(key=key, **dict(_described(row)))

    response.headers["Cache-Control"] = "no-store"
    return await run_in_threadpool(store)


@router.delete("/keys/{keyID}", status_code=204)
def revoke_key(request: Request, workspace: Writer, caller: Anyone, keyID: str) -> None:
    """End a key, at once. It stays in the list."""
    with backend_of(request).database.writing() as connection:
        keys.revoke(connection, keyID, workspace, caller.person)


@router.get("/audit", response_model=AuditLog, responses={200: {"content": {"text/csv": {}}}})
def audit_log(
    request: Request,
    workspace: Reader,
    person: Annotated[str | None, Query(description="A name, an identity or the id of a key.")] = None,
    action: audit.Action | None = None,
    kind: Annotated[str | None, Query(description="The kind of thing, such as `survey` or `edition`.")] = None,
    subject: Annotated[str | None, Query(description="The id of the thing.")] = None,
    period: PeriodText = None,
    before: Annotated[int | None, Query(description="Only entries with a lower number.", ge=0, le=2**31 - 1)] = None,
    limit: Limit = 100,
    f: Annotated[Literal["json", "csv"], Query(description="`csv` gives all entries, whatever the limit.")] = "json",
) -> AuditLog | Response:
    """Who uploaded, ran, changed, reviewed, published and deleted what. No entry can be changed or removed."""
    database, limit = backend_of(request).database, min(max(limit, 1), MAX_LIMIT)
    selection = audit.Selection(person, action, kind, subject, parse_period(period), before)
    if f == "csv":
        blocks = auditing.as_csv(database, workspace, selection)
        return StreamingResponse(blocks, media_type=MEDIA_TYPES[f], headers=attachment(f"audit-{workspace}.csv"))
    with database.reading() as connection:
        rows = audit.page(connection, workspace, selection, limit + 1)
    links = [Link(href=same_request(request), rel="self")]
    if len(rows) > limit:
        links.append(Link(href=same_request(request, before=rows[limit - 1].number), rel="next"))
    return AuditLog(entries=[auditing.entry(row) for row in rows[:limit]], links=links)
