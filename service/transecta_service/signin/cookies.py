"""The two cookies of the web page: one while someone signs in, and one for their session."""

import hashlib
import secrets
from dataclasses import dataclass, field
from typing import Literal

from fastapi import Request, Response


@dataclass(frozen=True)
class Secrets:
    """What ties the provider's answer to the browser that asked."""

    state: str = field(default_factory=secrets.token_urlsafe)
    nonce: str = field(default_factory=secrets.token_urlsafe)
    verifier: str = field(default_factory=lambda: secrets.token_urlsafe(48))


@dataclass(frozen=True)
class Cookie:
    """A cookie of the service whose address is `base`. No script can read it."""

    purpose: Literal["sign-in", "session"]
    base: str

    @property
    def name(self) -> str:
        """Services on one host get different names. Over HTTPS, the prefix keeps sibling hosts from setting it."""
        own = hashlib.sha256(self.base.encode()).hexdigest()[:8]
        return f"{'__Host-' if self._is_secure else ''}transecta-{self.purpose}-{own}"

    @property
    def _is_secure(self) -> bool:
        return self.base.startswith("https:")

    def read(self, request: Request) -> str | None:
        """Its value, if the browser sent it."""
        return request.cookies.get(self.name) or None

    def write(self, response: Response, value: str, seconds: int | None = None) -> None:
        """Set it, by default until the browser is closed."""
        response.set_cookie(self.name, value, seconds, secure=self._is_secure, httponly=True, samesite="lax")

    def clear(self, response: Response) -> None:
        """Remove it."""
        self.write(response, "", 0)
