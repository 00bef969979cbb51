"""Signing in and out on the web page, and saying who is calling."""

import logging
import re
from dataclasses import astuple
from datetime import timedelta
from typing import TYPE_CHECKING, Literal
from urllib.parse import quote, unquote

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from transecta_models import sessions
from transecta_models.people import Person, Role
from transecta_service import access
from transecta_service.addresses import backend_of, base_url
from transecta_service.parameters import STRICT
from transecta_service.problems import ProviderDown, Unauthorised
from transecta_service.rules import Right, rights_of
from transecta_service.signin import groups
from transecta_service.signin.cookies import Cookie, Secrets
from transecta_workers.documents import Document

if TYPE_CHECKING:
    from transecta_service.signin.provider import Provider

log = logging.getLogger(__name__)
router = APIRouter(tags=["Access"])
_UNSTORED = {"Cache-Control": "no-store"}
_SECONDS_TO_SIGN_IN = 900


class Membership(Document):
    """A workspace that the caller belongs to."""

    id: str
    roles: list[Role]
    rights: list[Right]


class Session(Document):
    """Who is calling, and where they belong."""

    name: str | None
    known_by: Literal["key", "token", "session"] | None
    workspaces: list[Membership]
    sign_in: bool
    """Whether the service has a provider at which people can sign in."""


class SignedOut(Document):
    """The session has ended."""

    provider: str | None
    """Where the browser can end its session at the provider too."""


@router.get("/session", dependencies=[STRICT])
def describe_session(request: Request) -> Session:
    """Who is calling, with their workspaces and roles. Someone who sends no key or token has none."""
    account = access.account_of(request)
    found = [Membership(id=id, roles=list(roles), rights=rights_of(roles)) for id, roles in account.memberships.items()]
    has_provider = request.app.state.provider is not None
    return Session(name=account.person.name, known_by=account.known_by, workspaces=found, sign_in=has_provider)


@router.delete("/session", include_in_schema=False)
def sign_out(request: Request, response: Response) -> SignedOut:
    """End the page's session, whether or not the provider can be reached."""
    base, provider, id_token = base_url(request), request.app.state.provider, None
    if secret := access.session_secret(request):
        with backend_of(request).database.writing() as connection:
            id_token = sessions.end(connection, secret)
        Cookie("session", base).clear(response)
    return SignedOut(provider=provider.sign_out_address(id_token, f"{base}/") if id_token else None)


@router.get("/sign-in", include_in_schema=False)
def sign_in(request: Request, view: str = "") -> Response:
    """Send the browser to the provider. `view` is the part of the page's address after `#`, to come back to."""
    base, sent = base_url(request), Secrets()
    try:
        address = _provider(request).sign_in_address(f"{base}/sign-in/callback", sent)
    except ProviderDown:
        return _failed(base, "unavailable")
    response = RedirectResponse(address, 303, _UNSTORED)
    view = quote(view, safe="") if re.fullmatch(r"/[!-~]{0,800}", view) else ""
    Cookie("sign-in", base).write(response, "|".join([*astuple(sent), view]), _SECONDS_TO_SIGN_IN)
    return response


@router.get("/sign-in/callback", include_in_schema=False)
def finish_sign_in(request: Request, state: str = "", code: str = "", error: str = "") -> Response:
    """Take the provider's answer, begin a session, and go back to the page."""
    base, backend, provider = base_url(request), backend_of(request), _provider(request)
    *sent, view = (Cookie("sign-in", base).read(request) or "").split("|")
    if len(sent) != 3 or Secrets(*sent).state != state:
        return _failed(base, "lapsed")
    try:
        if error or not code:
            raise Unauthorised(f"The provider answered: {error[:200]}")
        claims, id_token = provider.finish_sign_in(f"{base}/sign-in/callback", code, Secrets(*sent))
    except ProviderDown:
        return _failed(base, "unavailable")
    except Unauthorised as refusal:
        log.warning("a sign-in was refused: %s", refusal)
        return _failed(base, "refused")
    settings, cookie = backend.settings, Cookie("session", base)
    person = Person.of_provider(groups.name_in(claims), claims["iss"], claims["sub"])
    found = groups.groups_in(claims, settings.oidc_groups_claim) or []
    with backend.database.writing() as connection:
        sessions.end(connection, cookie.read(request) or "")
        secret = sessions.start(connection, person, found, id_token, timedelta(hours=settings.session_hours))
    response = RedirectResponse(f"{base}/#{unquote(view) or '/'}", 303, _UNSTORED)
    cookie.write(response, secret)
    Cookie("sign-in", base).clear(response)
    return response


def _provider(request: Request) -> "Provider":
    provider: Provider | None = request.app.state.provider
    if provider is None:
        raise HTTPException(404, "This service has no sign-in. Its operator can set TRANSECTA_OIDC_ISSUER.")
    return provider


def _failed(base: str, cause: Literal["unavailable", "lapsed", "refused"]) -> Response:
    """The page has the words for each cause, so that no link can put its own words there."""
    return RedirectResponse(f"{base}/#/sign-in?failed={cause}", 303, _UNSTORED)
