"""The OpenID Connect provider: its description and keys, the code flow, and the checking of its tokens.

Authlib speaks the protocol, and joserfc checks signatures and claims. The provider is first asked when it is needed, so
the service starts while it is down.
"""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.common.urls import add_params_to_uri
from authlib.integrations.requests_client import OAuth2Session
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import ExpiredTokenError, InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from transecta_service.problems import ProviderDown, Unauthorised
from transecta_service.signin.cookies import Secrets
from transecta_service.signin.groups import groups_in
from transecta_workers.settings import Settings, is_loopback

log = logging.getLogger(__name__)
# Public-key signatures only. With a shared secret, or with `none`, others than the provider could make a token.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)] + ["EdDSA", "Ed25519"]
_CLOCK_SKEW = 30
_TIMEOUT = 5
_FRESH = 300
"""Seconds after which the keys are fetched again, so that one which the provider has withdrawn stops working."""
_USABLE = 24 * 3600
"""Seconds for which the keys are still used while the provider cannot be reached."""
_PAUSE = 1
"""Seconds between two fetches, so that tokens with made-up key ids cannot flood the provider."""
_DOWN = "The sign-in provider cannot be reached. Try again shortly. API keys work without it."


@dataclass(frozen=True)
class _Known:
    metadata: dict[str, Any]
    keys: KeySet
    fetched: float


class Provider:
    """The provider that the settings name. Threads may share it."""

    def __init__(self, settings: Settings) -> None:
        assert settings.oidc_issuer is not None
        self.settings, self.issuer = settings, settings.oidc_issuer
        self._known: _Known | None = None
        self._lock, self._asked, self._is_down = threading.Lock(), -math.inf, False

    def sign_in_address(self, callback: str, sent: Secrets) -> str:
        """Where to send the browser. The provider is asked first, so that nobody is sent to one that is down."""
        endpoint = self._fetched().metadata["authorization_endpoint"]
        with self._client(callback) as client:
            return str(client.create_authorization_url(endpoint, sent.state, sent.verifier, nonce=sent.nonce)[0])

    def finish_sign_in(self, callback: str, code: str, sent: Secrets) -> tuple[dict[str, Any], str]:
        """Exchange a code for the person's claims and their ID token."""
        metadata = self._current().metadata
        with self._client(callback) as client, _refusals():
            tokens = client.fetch_token(
                metadata["token_endpoint"], grant_type="authorization_code", code=code, code_verifier=sent.verifier
            )
            token = self._verified(tokens.get("id_token", ""), client.client_id)
            expected = {"nonce": sent.nonce, "client_id": client.client_id, "access_token": tokens.get("access_token")}
            CodeIDToken(token.claims, token.header, params=expected).validate(leeway=_CLOCK_SKEW)
            claims = token.claims
            if groups_in(claims, self.settings.oidc_groups_claim) is None and "userinfo_endpoint" in metadata:
                more = _json(client.get(metadata["userinfo_endpoint"]))
                if more.get("sub") != claims["sub"]:
                    raise Unauthorised("The provider's user information is about someone else.")
                claims = more | claims
        return claims, tokens["id_token"]

    def sign_out_address(self, id_token: str, back: str) -> str | None:
        """Where the browser ends its session at the provider too, if the provider offers that and is up."""
        try:
            endpoint = self._fetched().metadata.get("end_session_endpoint")
        except ProviderDown:
            return None
        asked = {"id_token_hint": id_token, "client_id": self.settings.oidc_client_id, "post_logout_redirect_uri": back}
        return add_params_to_uri(endpoint, [(name, str(value)) for name, value in asked.items()]) if endpoint else None

    def access_claims(self, text: str) -> dict[str, Any]:
        """The claims of an access token that the provider made for this service."""
        audience = self.settings.oidc_audience
        if audience is None:
            raise Unauthorised("This service takes no access tokens, because TRANSECTA_OIDC_AUDIENCE is not set.")
        with _refusals():
            token = self._verified(text, audience)
        is_marked = str(token.header.get("typ")).lower().endswith("at+jwt")
        if audience == self.settings.oidc_client_id and not is_marked and token.claims.keys() & {"nonce", "at_hash"}:
            raise Unauthorised("This is an ID token. Send an access token.")
        return token.claims

    def _verified(self, text: str, audience: Any) -> jwt.Token:
        registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        registry.max_header_length = 16_384  # Some providers put their certificates there.
        try:
            token = jwt.decode(text, self._current().keys, registry=registry)
        except InvalidKeyIdError:  # The provider may have begun to sign with a new key.
            token = jwt.decode(text, self._fetched().keys, registry=registry)
        jwt.JWTClaimsRegistry(
            leeway=_CLOCK_SKEW,
            iss={"essential": True, "value": self.issuer},
            aud={"essential": True, "value": audience},
            sub={"essential": True},
            exp={"essential": True},
        ).validate(token.claims)
        return token

    def _current(self) -> _Known:
        """What is known of the provider. While it is slow or down, the keys that it gave last are used."""
        known = self._known
        if known is None or (age := time.monotonic() - known.fetched) > _USABLE:
            return self._fetched()
        if age < _FRESH or self._lock.locked():
            return known
        try:
            return self._fetched()
        except ProviderDown:
            return known

    def _fetched(self) -> _Known:
        if self._is_down and self._lock.locked():  # Only one thread waits for a provider that has stopped answering.
            raise ProviderDown(_DOWN)
        with self._lock:
            if time.monotonic() - self._asked >= _PAUSE:
                try:
                    self._known, self._is_down = self._fetch(), False
                except (requests.RequestException, JoseError, ValueError, KeyError, TypeError) as error:
                    log.warning("the sign-in provider cannot be used: %r", error)
                    self._is_down = True
                self._asked = time.monotonic()
            if self._known is None or self._is_down:
                raise ProviderDown(_DOWN)
            return self._known

    def _fetch(self) -> _Known:
        with self._client(None) as client:
            address = f"{self.issuer.rstrip('/')}/.well-known/openid-configuration"
            metadata = _json(client.get(address, withhold_token=True))
            if metadata["issuer"] != self.issuer:
                raise ValueError(f"it calls itself {metadata['issuer']}, so TRANSECTA_OIDC_ISSUER must be exactly that")
            keys = KeySet.import_key_set(_json(client.get(metadata["jwks_uri"], withhold_token=True)))
        return _Known(metadata, keys, time.monotonic())

    def _client(self, callback: str | None) -> Any:
        settings = self.settings
        client = OAuth2Session(
            settings.oidc_client_id,
            settings.oidc_client_secret,
            scope=settings.oidc_scopes,
            redirect_uri=callback,
            code_challenge_method="S256",
            default_timeout=_TIMEOUT,
            leeway=0,
        )
        client.trust_env = not is_loopback(urlsplit(self.issuer).hostname or "")  # No proxy leads to this machine.
        return client


def _json(response: requests.Response) -> Any:
    response.raise_for_status()
    return response.json()


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except requests.RequestException as error:
        log.warning("the sign-in provider cannot be used: %r", error)
        raise ProviderDown(_DOWN) from None
    except ExpiredTokenError:
        raise Unauthorised("The token has expired. Get a new one from the provider.") from None
    except (JoseError, AuthlibBaseError, ValueError, TypeError, RecursionError) as error:
        raise Unauthorised(f"The token is not one that the provider made for this service ({error!s:.200}).") from None
