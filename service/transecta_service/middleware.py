"""What surrounds every request: its id, its log line and metrics, the guards, and errors as problems."""

import logging
import re
import secrets
import time

from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from transecta import limits
from transecta.errors import LimitError
from transecta_service import access, addresses, problems
from transecta_service.metrics import Metrics
from transecta_workers import logs
from transecta_workers.settings import Settings

log = logging.getLogger("transecta_service.requests")
_POLICY = (
    "default-src 'self'; img-src {images}; style-src 'self' 'unsafe-inline'; frame-src blob: 'self'; "
    "object-src 'none'; base-uri 'self'"
)
_HEAD = "transecta.head"
_PUBLIC = "transecta.public"


def is_head(request: Request) -> bool:
    """Whether the caller wants only the headers, so that a costly body need not be made."""
    return _HEAD in request.scope


def mark_public(request: Request) -> None:
    """Say that the reply is one that anyone may have, so that caches may keep it and listed portals may read it."""
    request.scope[_PUBLIC] = True


def page_policy(settings: Settings) -> str:
    """The Content-Security-Policy of the service's pages."""
    return _POLICY.format(images=f"'self' data: blob: {settings.tile_origin or ''}".strip())


class RequestMiddleware:
    """The ASGI middleware."""

    def __init__(self, app: ASGIApp, settings: Settings, metrics: Metrics) -> None:
        self.app, self.settings, self.metrics = app, settings, metrics
        self.limits = settings.limits
        self.policy = page_policy(settings)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        # A proxy may pass its path prefix on, or strip it.
        if (prefix := self.settings.root_path) and f"{scope['path']}/".startswith(f"{prefix}/"):
            scope["path"] = scope["path"].removeprefix(prefix) or "/"
        if scope["method"] == "HEAD":  # The routes answer it as GET, and the server sends no body.
            scope = {**scope, "method": "GET", _HEAD: True}
        request, started, status = Request(scope), time.perf_counter(), 0
        given = request.headers.get("x-request-id", "")
        request_id = given if re.fullmatch(r"[\w.\-]{1,64}", given, re.ASCII) else secrets.token_hex(8)

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers.update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
                headers.setdefault("Content-Security-Policy", self.policy)
                if status == 401 and access.PAGE_HEADER in request.headers:  # Basic would open a password box.
                    headers["WWW-Authenticate"] = 'Bearer realm="Transecta"'
                if _PUBLIC in scope:
                    self._open_to_portals(headers, request.headers.get("origin"), status)
                headers.setdefault("Cache-Control", "private, no-cache")
            await send(message)

        with logs.tagged(request_id=request_id), self.limits.applied():
            try:
                if not scope["path"].startswith("/health/") and not addresses.is_local(request):
                    await run_in_threadpool(access.refuse_foreign, request)
                await self.app(scope, self._limited(request, receive), send_marked)
            except ClientDisconnect:
                status = 499
            except Exception as error:
                if status:  # Too late for a problem document: breaking the connection shows that the body is cut short.
                    raise
                await problems.explain(error)(scope, receive, send_marked)
            finally:
                self._record(scope, status, time.perf_counter() - started)

    def _open_to_portals(self, headers: MutableHeaders, origin: str | None, status: int) -> None:
        """Cookies and keys are not allowed with this header, so a portal can read only what anyone can."""
        headers.add_vary_header("Authorization, Origin, Transecta-Page, Transecta-Workspace")
        if origin and not {origin, "*"}.isdisjoint(self.settings.embed_origins):
            headers["Access-Control-Allow-Origin"] = origin
        if status < 400 and (seconds := self.settings.public_cache_seconds):
            headers["Cache-Control"] = f"public, max-age={seconds}, must-revalidate"

    def _limited(self, request: Request, receive: Receive) -> Receive:
        """Refuse a body past its limit: at once if it declares its length, and otherwise as it arrives."""
        is_form = request.headers.get("content-type", "").lower().startswith("multipart/")
        name = "upload_bytes" if is_form and not request.scope["path"].startswith("/processes") else "json_bytes"
        received = 0

        def check(size: int) -> None:
            try:
                remedy = "Send less: zip or crop the file, or ask the operator to raise the limit."
                limits.refuse_past(name, getattr(self.settings, f"max_{name}"), size, "Bytes in the request", remedy)
            except LimitError as error:
                raise problems.TooLarge.of(error.problems) from None

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            check(received)
            return message

        check(int(request.headers.get("content-length") or 0))
        return counting

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "none")
        method = "HEAD" if _HEAD in scope else scope["method"]
        self.metrics.observe(method, route, status, seconds)
        fields = {"method": method, "path": scope["path"], "status": status, "seconds": round(seconds, 4)}
        if job_id := scope.get("path_params", {}).get("jobID"):
            fields["job_id"] = job_id
        log.log(logging.DEBUG if route.startswith("/health/") else logging.INFO, "request", extra={"fields": fields})
