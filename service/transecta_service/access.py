"""Who is calling, in which workspace, and whether the route's rule lets them."""

import base64
from dataclasses import dataclass, field
from typing import Annotated, Literal

from fastapi import Depends, Request
from starlette.concurrency import run_in_threadpool

from transecta.wording import quoted
from transecta_models import keys, sessions
from transecta_models.people import Person, Role
from transecta_models.schema import DEFAULT_WORKSPACE
from transecta_service.addresses import backend_of, base_url
from transecta_service.problems import BadRequest, Forbidden, Unauthorised
from transecta_service.rules import RIGHTS, RULES, Right, rights_of
from transecta_service.signin import groups
from transecta_service.signin.cookies import Cookie

KEY_NEEDED = (
    "Send an API key or an access token as `Authorization: Bearer KEY`, or as the password of Basic authentication."
)
WORKSPACE_HEADER = "Transecta-Workspace"
PAGE_HEADER = "Transecta-Page"
"""Our own page sends this. A browser lets no other site's page send it, because CORS never allows it."""


@dataclass(frozen=True)
class Account:
    """Whom the request's key, token or session stands for."""

    person: Person = field(default_factory=Person)
    known_by: Literal["key", "token", "session"] | None = None
    memberships: groups.Memberships = field(default_factory=dict)


@dataclass(frozen=True)
class Caller:
    """Someone at work in one workspace; or in none, if they may read published results only."""

    workspace: str | None
    roles: tuple[Role, ...] = ()
    person: Person = field(default_factory=Person)

    def require(self, right: Right) -> None:
        """Refuse unless one of the caller's roles gives this right."""
        if self.workspace is None and self.person.identity is None:
            raise Unauthorised(KEY_NEEDED)
        if self.workspace is None:
            raise Forbidden("None of your groups gives you a role in a workspace. Ask whoever manages the sign-in.")
        if right not in rights_of(self.roles):
            needed = " or ".join(role for role, rights in RIGHTS.items() if right in rights)
            raise Forbidden(
                f"This needs the role {needed}. In the workspace '{self.workspace}' you are {' and '.join(self.roles)}."
            )


def refuse_foreign(request: Request) -> None:
    """Turn away a request that is not local, unless the service has keys or sign-in."""
    if request.app.state.provider is not None:
        return
    with backend_of(request).database.reading() as connection:
        if not keys.any_made(connection):
            raise Forbidden(
                "This service has no API keys, so it answers only requests from its own machine, addressed to "
                "localhost and not sent by another site's page. Make a key with `transecta keys create`."
            )


def session_secret(request: Request) -> str | None:
    """The session's cookie. A browser adds cookies to other pages' requests too, so it counts only from our page."""
    secret = Cookie("session", base_url(request)).read(request) if request.app.state.provider else None
    if PAGE_HEADER in request.headers and request.headers.get("sec-fetch-site", "same-origin") == "same-origin":
        return secret
    if secret and request.method != "GET":
        raise Forbidden("Only Transecta's own page may use your session. A program sends a key or an access token.")
    return None


def account_of(request: Request) -> Account:
    """Check the request's key, access token or session."""
    backend, provider, sent = backend_of(request), request.app.state.provider, _credential(request)
    settings = backend.settings
    if provider and sent and sent.count(".") == 2:  # A key has no dots.
        claims = provider.access_claims(sent)
        person = Person.of_provider(groups.name_in(claims), claims["iss"], claims["sub"])
        found = groups.groups_in(claims, settings.oidc_groups_claim) or ()
        return Account(person, "token", groups.memberships(found, settings))
    with backend.database.reading() as connection:
        if sent and (row := keys.find(connection, sent)):
            return Account(keys.holder(row), "key", {row.workspace: keys.roles_of(row)})
        if provider is None and not keys.any_made(connection):
            return Account(memberships={DEFAULT_WORKSPACE: keys.READ_WRITE})
        if sent is not None:
            raise Unauthorised("The API key is not known, or has been revoked.")
        if (secret := session_secret(request)) and (row := sessions.find(connection, secret)):
            return Account(Person(row.name, row.identity), "session", groups.memberships(row.groups, settings))
    return Account()


def _credential(request: Request) -> str | None:
    header = request.headers.get("authorization")
    if header is None:
        return None
    scheme, _, value = header.strip().partition(" ")
    if scheme.lower() != "basic":
        return value.strip() if scheme.lower() == "bearer" else ""
    if PAGE_HEADER in request.headers:  # The page never sends a password, so the browser has added an old one.
        return None
    try:
        return base64.b64decode(value).decode().partition(":")[2]
    except ValueError:
        return ""


def _identify(request: Request) -> Caller:
    account, named = account_of(request), request.headers.get(WORKSPACE_HEADER)
    if not account.memberships:
        return Caller(None, person=account.person)
    choices = ", ".join(account.memberships)
    if named and named not in account.memberships:
        raise Forbidden(f"You have no role in the workspace {quoted(named[:80])}. You have one in: {choices}.")
    if not named and len(account.memberships) > 1:
        remedy = f"Name one of them in the header {WORKSPACE_HEADER}: {choices}."
        raise BadRequest("You are in several workspaces.", remedy, field=WORKSPACE_HEADER)
    workspace = named or next(iter(account.memberships))
    if account.known_by in ("token", "session") and request.method != "GET":  # A group may name a new workspace.
        database = backend_of(request).database
        with database.reading() as connection:
            is_new = not keys.has_workspace(connection, workspace)
        if is_new:
            with database.writing() as connection:
                keys.add_workspace(connection, workspace)
    return Caller(workspace, account.memberships[workspace], account.person)


async def _caller(request: Request) -> Caller:
    if not hasattr(request.state, "caller"):
        request.state.caller = await run_in_threadpool(_identify, request)
    caller: Caller = request.state.caller
    return caller


async def _enforce(request: Request) -> None:
    route = f"{request.method} {request.scope['route'].path}"
    rule = RULES.get(route)
    if rule is None:
        raise Forbidden(f"Nobody may use {route}, because it has no rule in transecta_service/rules.py.")
    if rule == "open" or rule == "published":
        return
    (await _caller(request)).require(rule)
    if request.method != "GET" and _is_borrowed(request):
        raise Forbidden("Another site's page may not use a key that the browser remembers. Send it as a Bearer token.")


def _is_borrowed(request: Request) -> bool:
    """A browser that was once given a Basic password adds it to any site's form, without asking."""
    headers = request.headers
    trusted = (None, *backend_of(request).settings.cors_origins)
    foreign = headers.get("origin") not in trusted and headers.get("sec-fetch-site") != "same-origin"
    return foreign and headers.get("authorization", "").strip().lower().startswith("basic")


ENFORCED = Depends(_enforce)
"""Holds every route of the app to its rule."""
Anyone = Annotated[Caller, Depends(_caller)]


async def _workspace(caller: Anyone) -> str:
    caller.require("read")
    assert caller.workspace is not None
    return caller.workspace


Reader = Annotated[str, Depends(_workspace)]
"""The caller's workspace."""
Writer = Reader
"""The same, in a route that changes something. Who may do that is for the route's rule to say."""
