"""Tokens and sessions, against a real OpenID Connect provider."""

import base64
import json
import time

import httpx
import pytest
from fastapi import Response
from joserfc import jwt
from joserfc.jwk import OctKey
from pydantic import ValidationError
from sqlalchemy import select, update

from tests.support.provider import AUDIENCE, new_signing_key, service_with_provider
from tests.support.samples import study
from tests.support.servers import until
from transecta.client import Client
from transecta_models.schema import now, sessions
from transecta_service.problems import Unauthorised
from transecta_service.signin import groups, provider
from transecta_service.signin.cookies import Cookie
from transecta_workers.settings import Settings

PAGE = {"Transecta-Page": "1"}
PORTAL = "https://portal.example"


@pytest.fixture(scope="module")
def agency(request):
    with service_with_provider(request, "embedded", workers=0, cors_origins=PORTAL) as service:
        yield service


@pytest.fixture
def visitor(agency):
    """It keeps cookies, as a browser does."""
    with httpx.Client(base_url=agency.url, trust_env=False, timeout=120) as client:
        yield client


def status(service, token):
    return service.http.get("/surveys", headers={"Authorization": f"Bearer {token}"}).status_code


def answer_of_provider(visitor, person, view=""):
    """The address to which the provider sends the browser back."""
    form = visitor.get("/sign-in", params={"view": view}, follow_redirects=True)
    return visitor.send(visitor.post(form.url, data={"user": person}).next_request).headers["Location"]


def signed_in_as(visitor):
    return visitor.get("/session", headers=PAGE).json()["name"]


def encoded(value):
    return base64.urlsafe_b64encode(json.dumps(value).encode()).decode().rstrip("=")


def test_only_the_providers_current_tokens_for_this_service_are_taken(agency):
    key, real = agency.provider.keys[0], agency.provider.token("viewer")
    (head, _, signature), claims = real.split("."), jwt.decode(real, key).claims

    def signed(key=key, alg="RS256", kid=key.kid, **changes):
        kept = {name: value for name, value in (claims | changes).items() if value is not None}
        return jwt.encode({"alg": alg, "kid": kid}, kept, key)

    assert status(agency, real) == status(agency, signed()) == status(agency, signed(aud=["other", AUDIENCE])) == 200
    other = new_signing_key()
    refused = {
        "expired": signed(exp=int(time.time()) - 60),
        "never expiring": signed(exp=None),
        "not yet valid": signed(nbf=int(time.time()) + 600),
        "for another audience": agency.provider.token("viewer", "urn:another:service"),
        "for no audience": signed(aud=None),
        "of another issuer": signed(iss="https://other.example"),
        "of nobody": signed(sub=None),
        "with changed groups": f"{head}.{encoded(claims | {'groups': ['transecta:forest:admin']})}.{signature}",
        "signed with another key": signed(other),
        "signed with an unknown key": signed(other, kid=other.kid),
        "signed with a shared secret": signed(OctKey.import_key(key.as_dict()["n"]), "HS256"),
        "unsigned": f"{encoded({'alg': 'none', 'kid': key.kid})}.{encoded(claims)}.",
        **{f"broken: {text}": text for text in ("..", "a.b.c", f"{encoded([])}.e30.", f"{encoded({'alg': []})}.e30.")},
        "of a key id that is no text": f"{encoded({'alg': 'RS256', 'kid': {}})}.e30.{signature}",
    }
    assert {name: status(agency, token) for name, token in refused.items()} == dict.fromkeys(refused, 401)
    assert agency.http.get("/surveys").status_code == 401  # Although no key has been made.
    assert real not in (agency.folder / "log").read_text()


def test_the_code_flow_uses_pkce_and_holds_for_one_browser_once(agency, visitor):
    asked = httpx.URL(visitor.get("/sign-in").headers["Location"]).params
    assert (asked["response_type"], asked["code_challenge_method"]) == ("code", "S256") and asked["nonce"]
    answer = answer_of_provider(visitor, "analyst", "/jobs?survey=a%20b")
    before = httpx.Cookies(visitor.cookies)
    assert agency.http.get(answer).headers["Location"].endswith("failed=lapsed")
    assert visitor.get(answer.replace("state=", "state=x")).headers["Location"].endswith("failed=lapsed")
    done = visitor.get(answer)
    assert done.headers["Location"] == f"{agency.url}/#/jobs?survey=a%20b"
    assert "HttpOnly" in done.headers["Set-Cookie"] and signed_in_as(visitor) == "The analyst"
    visitor.cookies = before
    assert visitor.get(answer).headers["Location"].endswith("failed=refused")
    visitor.cookies.clear()
    assert visitor.get(answer_of_provider(visitor, "unknown")).headers["Location"].endswith("failed=refused")
    assert signed_in_as(visitor) is None


@pytest.mark.parametrize("part", [1, 2], ids=["nonce", "verifier"])
def test_a_code_from_another_sign_in_is_refused(agency, visitor, part):
    answer, name = answer_of_provider(visitor, "analyst"), Cookie("sign-in", agency.url).name
    parts = visitor.cookies[name].split("|")
    parts[part] = parts[part][::-1]
    sent = {"Cookie": f"{name}={'|'.join(parts)}"}
    assert visitor.get(answer, headers=sent).headers["Location"].endswith("failed=refused")


def test_a_session_counts_only_from_our_page_and_until_it_ends(agency, visitor):
    visitor.get(answer_of_provider(visitor, "admin"))
    rule = {"independent_review": True}
    assert visitor.patch("/workspace", json=rule, headers=PAGE).status_code == 200
    for foreign in ({}, {"Origin": PORTAL}, PAGE | {"Sec-Fetch-Site": "same-site"}):
        assert visitor.patch("/workspace", json=rule, headers=foreign).status_code == 403
        assert visitor.delete("/session", headers=foreign).status_code == 403
        assert visitor.get("/surveys", headers=foreign).status_code == 401
    asking = {"Origin": PORTAL, "Access-Control-Request-Method": "POST"}
    for header, allowed in (("transecta-page", False), ("transecta-workspace", True)):
        reply = visitor.options("/surveys", headers=asking | {"Access-Control-Request-Headers": header})
        assert reply.is_success == allowed

    copied = httpx.Cookies(visitor.cookies)
    with agency.backend.database.reading() as connection:
        assert copied[Cookie("session", agency.url).name] not in str(connection.execute(select(sessions)).all())
    onward = httpx.URL(visitor.delete("/session", headers=PAGE).json()["provider"])
    assert status(agency, onward.params["id_token_hint"]) == 401
    alike = provider.Provider(agency.backend.settings.model_copy(update={"oidc_audience": "transecta"}))
    with pytest.raises(Unauthorised, match="ID token"):
        alike.access_claims(onward.params["id_token_hint"])
    visitor.cookies = copied
    ended = visitor.get("/surveys", headers=PAGE)
    assert ended.status_code == 401 and "Basic" not in ended.headers["WWW-Authenticate"]

    visitor.cookies.clear()
    visitor.get(answer_of_provider(visitor, "admin"))
    assert signed_in_as(visitor) == "The admin"
    with agency.backend.database.writing() as connection:
        connection.execute(update(sessions).values(expires=now()))
    assert signed_in_as(visitor) is None


def test_a_provider_that_is_down_and_comes_back_with_new_keys(agency, visitor, monkeypatch):
    source, key = agency.provider, agency.make_key("forest")
    old, checker = source.token("viewer"), provider.Provider(agency.backend.settings)
    claims = checker.access_claims(old)
    visitor.get(answer_of_provider(visitor, "viewer"))
    source.stop()
    source.keys = [new_signing_key()]
    early = jwt.encode({"alg": "RS256", "kid": source.keys[0].kid}, claims, source.keys[0])
    until(lambda: status(agency, early) == 503)
    assert status(agency, old) == status(agency, key) == visitor.get("/surveys", headers=PAGE).status_code == 200
    assert agency.http.get("/sign-in").headers["Location"].endswith("failed=unavailable")
    assert visitor.delete("/session", headers=PAGE).json() == {"provider": None} and signed_in_as(visitor) is None
    monkeypatch.setattr(provider, "_FRESH", 0)
    monkeypatch.setattr(provider, "_PAUSE", 0)
    assert checker.access_claims(old) == claims

    source.start(agency.url)
    new = source.token("viewer")
    until(lambda: status(agency, new) == 200)
    assert status(agency, old) == 401
    with pytest.raises(Unauthorised):  # A withdrawn key lapses even if no token with the new one comes.
        checker.access_claims(old)


def test_the_operator_makes_an_admins_key_and_ends_sessions(agency, visitor):
    key = agency.command("keys", "create", "--workspace", "moor", "--role", "admin", "--name", "Ada").stdout.strip()
    job = Client(agency.url, key=key).submit("simulation", study(2))
    agency.http.post(f"/jobs/{job.id}/cancellation", auth=("", key)).raise_for_status()
    assert [one["roles"] for one in agency.http.get("/keys", auth=("", key)).json()["keys"]] == [["admin"]]
    log = [(one["person"], one["action"]) for one in agency.http.get("/audit", auth=("", key)).json()["entries"]]
    assert log == [("Ada", "cancel"), ("Ada", "run"), ("The operator", "create")]
    visitor.get(answer_of_provider(visitor, "viewer"))
    assert signed_in_as(visitor) == "The viewer"
    assert agency.command("end-sessions").returncode == 0 and signed_in_as(visitor) is None


def test_over_https_no_sibling_host_can_set_the_cookie():
    response = Response()
    Cookie("session", "https://portal.example/transecta").write(response, "secret")
    name, *attributes = response.headers["Set-Cookie"].split("; ")
    assert name.startswith("__Host-") and set(attributes) == {"HttpOnly", "Path=/", "SameSite=lax", "Secure"}


def test_groups_give_roles_by_their_names_or_by_the_operators_list():
    settings = Settings(oidc_groups={"4f1c": ["sea:viewer", "moor:admin"]})
    claims = {"realm": {"roles": ["4f1c", "transecta:sea:reviewer", "/transecta/forest/analyst", 7]}}
    ignored = ["transecta:sea:owner", "other:sea:admin", "transecta:Sea:admin", "x/transecta/sea/admin", "sea:admin"]
    found = groups.memberships([*groups.groups_in(claims, "realm.roles"), *ignored], settings)
    assert found == {"forest": ("analyst",), "moor": ("admin",), "sea": ("viewer", "reviewer")}
    assert groups.groups_in({"https://a.example/groups": "one"}, "https://a.example/groups") == ["one"]


@pytest.mark.parametrize(
    "given",
    [
        {"oidc_issuer": "https://id.example"},
        {"oidc_audience": "transecta"},
        {"oidc_issuer": "http://id.example", "oidc_client_id": "transecta"},
        {"oidc_groups": {"staff": ["forest:owner"]}},
        {"oidc_scopes": "profile"},
    ],
)
def test_unsound_settings_stop_the_service(given):
    with pytest.raises(ValidationError):
        Settings(**given)
