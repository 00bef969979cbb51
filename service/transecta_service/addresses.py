"""The service's own address as the caller sees it, and where a request comes from."""

import ipaddress
import re
from contextlib import suppress
from urllib.parse import urlsplit

from fastapi import Request

from transecta_workers.backend import Backend
from transecta_workers.settings import is_loopback


def backend_of(request: Request) -> Backend:
    """The running service's backend."""
    backend: Backend = request.app.state.backend
    return backend


def base_url(request: Request) -> str:
    """The address of the landing page, without a final slash. Only a trusted proxy's X-Forwarded headers count."""
    settings = backend_of(request).settings
    if settings.public_url:
        return settings.public_url.rstrip("/")
    trusted = False
    with suppress(ValueError):
        peer = ipaddress.ip_address(request.client.host if request.client else "")
        trusted = any(peer in ipaddress.ip_network(proxy, strict=False) for proxy in settings.trusted_proxies)

    def header(name: str, pattern: str, otherwise: str) -> str:
        value = request.headers.get(name, "").split(",")[0].strip() if trusted or name == "host" else ""
        return value if re.fullmatch(pattern, value, re.ASCII) else otherwise

    host = r"[\w.\-:\[\]]+"
    scheme = header("x-forwarded-proto", "https?", request.scope["scheme"])
    prefix = header("x-forwarded-prefix", r"(/[\w.~\-]+)+/?", settings.root_path).rstrip("/")
    return f"{scheme}://{header('x-forwarded-host', host, header('host', host, 'localhost'))}{prefix}"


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
