"""A real OpenID Connect provider (the npm package `oidc-provider`), and a service whose people sign in at it."""

import json
import secrets
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
from joserfc.jwk import RSAKey
from playwright.sync_api import expect

from tests.support.servers import free_port
from tests.support.service import ROOT, start_service
from transecta.client import Client
from transecta_models.people import ROLES

AUDIENCE = "urn:transecta:tests"
PEOPLE = {role: {"name": f"The {role}", "groups": ["staff", f"transecta:forest:{role}"]} for role in ROLES} | {
    "outsider": {"name": "The admin of another workspace", "groups": ["transecta:sea:admin"]},
    "both": {"name": "<b>In two</b>", "groups": ["/transecta/forest/viewer", "transecta:sea:analyst"]},
    "namesake": {"name": "The admin", "groups": ["transecta:forest:reviewer"]},
    "nobody": {"name": "In no workspace", "groups": ["staff"]},
}
"""By user name. `viewer`, `analyst`, `reviewer` and `admin` have that role in the workspace `forest`."""


def new_signing_key():
    return RSAKey.generate_key(2048, {"use": "sig"}, auto_kid=True)


class Provider:
    def __init__(self):
        if not shutil.which("node") or not (ROOT / "node_modules/oidc-provider").exists():
            pytest.skip("the sign-in tests need Node and `npm ci`")
        self.port, self.secret, self.keys = free_port(), secrets.token_hex(16), [new_signing_key()]
        self.url, self.process = f"http://127.0.0.1:{self.port}", None
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=120)

    def start(self, service):
        """It signs with the first of `keys`, and publishes all of them."""
        given = {"issuer": self.url, "port": self.port, "service": service, "secret": self.secret, "people": PEOPLE}
        given["keys"] = [key.as_dict(private=True) for key in self.keys]
        command = ["node", Path(__file__).with_suffix(".mjs"), json.dumps(given)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        assert "listening\n" in self.process.stdout, "the provider did not start"

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def token(self, person, audience=AUDIENCE):
        """An access token, as a program gets one."""
        asked = {"grant_type": "client_credentials", "resource": audience}
        return self.http.post("/token", data=asked, auth=(person, self.secret)).json()["access_token"]

    def bearer(self, person):
        return {"Authorization": f"Bearer {self.token(person)}"}


@contextmanager
def service_with_provider(request, mode, **settings):
    """A running service with its `provider`. `service.client_of(person)` calls it with that person's access token."""
    provider = Provider()
    own = {"oidc_issuer": provider.url, "oidc_client_id": "transecta", "oidc_client_secret": provider.secret}
    with start_service(request, mode, oidc_audience=AUDIENCE, **own, **settings) as service:
        service.provider = provider
        service.client_of = lambda person, **more: Client(service.url, key=provider.token(person), **more)
        try:
            provider.start(service.url)
            yield service
        finally:
            provider.stop()
            provider.http.close()


def sign_in(page, service, person, view="/"):
    """Sign in on the web page, as one of `PEOPLE`, and arrive at a view. Whoever was signed in is forgotten."""
    page.other_origins.add(f"127.0.0.1:{service.provider.port}")
    page.goto("about:blank")
    page.context.clear_cookies()
    page.goto(f"{service.url}/#{view}")
    page.get_by_role("banner").get_by_role("link", name="Sign in").click()
    page.get_by_label("User").fill(person)
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("#account")).to_contain_text(PEOPLE[person]["name"])
