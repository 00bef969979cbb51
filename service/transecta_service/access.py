"""Who is calling, and what they may do."""

import base64
import ipaddress
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request

from transecta_models import keys
from transecta_models.keys import Person
from transecta_models.schema import DEFAULT_WORKSPACE
from transecta_service.problems import Forbidden, Unauthorised
from transecta_workers.backend import Backend

KEY_NEEDED = "Send an API key as `Authorization: Bearer KEY`, or as the password of Basic authentication."


@dataclass(frozen=True)
class Caller:
    """A key's workspace; or no workspace, for someone who may read published results only."""

    workspace: str | None
    read_only: bool = True
    person: Person = Person()  # noqa: RUF009 (frozen)


def backend_of(request: Request) -> Backend:
    """The running service's backend."""
    backend: Backend = request.app.state.backend
    return backend


def is_loopback(host: str) -> bool:
    """Whether a host name or address can only mean this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def is_local(request: Request) -> bool:
    """Whether a request comes from this machine, by this machine's name, and from no other site's page.

    The last two keep a page that the user happens to visit from reaching an open service through their browser.
    """
    headers = request.headers
    host, origin = headers.get("host", ""), headers.get("origin")
    try:
        names = [urlsplit(f"//{value}").hostname or "" for value in (host, *headers.getlist("x-forwarded-host"))]
    except ValueError:
        return False
    hops = [hop.strip() for value in headers.getlist("x-forwarded-for") for hop in value.split(",")]
    own_origins = (None, f"http://{host}", f"https://{host}", *backend_of(request).settings.cors_origins)
    peer = request.client.host if request.client else ""
    return all(map(is_loopback, [peer, *names, *hops])) and origin in own_origins and "forwarded" not in headers


def refuse_foreign(request: Request) -> None:
    """Turn away a request that is not local, unless the service has keys."""
    with backend_of(request).database.reading() as connection:
        if not keys.any_made(connection):
            raise Forbidden(
                "This service has no API keys, so it answers only requests from its own machine, addressed to "
                "localhost and not sent by another site's page. Make a key with `transecta keys create`."
            )


def _caller(request: Request) -> Caller:
    key = _key_in(request.headers.get("authorization"))
    with backend_of(request).database.reading() as connection:
        row = keys.find(connection, key) if key else None
        if row is not None:
            return Caller(row.workspace, row.read_only, Person(row.name or f"key {row.id}", row.id))
        if not keys.any_made(connection):
            return Caller(DEFAULT_WORKSPACE, read_only=False)
    if key is not None:
        raise Unauthorised("The API key is not known, or has been revoked.")
    return Caller(None)


def _key_in(header: str | None) -> str | None:
    if header is None:
        return None
    scheme, _, value = header.strip().partition(" ")
    if scheme.lower() != "basic":
        return value.strip() if scheme.lower() == "bearer" else ""
    try:
        return base64.b64decode(value).decode().partition(":")[2]
    except ValueError:
        return ""


Anyone = Annotated[Caller, Depends(_caller)]


async def _reader(caller: Anyone) -> str:
    if caller.workspace is None:
        raise Unauthorised(KEY_NEEDED)
    return caller.workspace


async def _writer(request: Request, caller: Anyone) -> str:
    workspace = await _reader(caller)
    if caller.read_only:
        raise Forbidden("This API key is read-only.")
    if _is_borrowed(request):
        raise Forbidden("Another site's page may not use a key that the browser remembers. Send it as a Bearer token.")
    return workspace


def _is_borrowed(request: Request) -> bool:
    """A browser that was once given a Basic password adds it to any site's form, without asking."""
    headers = request.headers
    trusted = (None, *backend_of(request).settings.cors_origins)
    foreign = headers.get("origin") not in trusted and headers.get("sec-fetch-site") != "same-origin"
    return foreign and headers.get("authorization", "").strip().lower().startswith("basic")


Reader = Annotated[str, Depends(_reader)]
"""The workspace of a caller with any key."""
Writer = Annotated[str, Depends(_writer)]
"""The workspace of a caller with a read-write key."""
