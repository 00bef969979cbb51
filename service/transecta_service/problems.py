"""Every error as an RFC 9457 problem, from one table of causes and statuses."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.routing import iter_route_contexts
from starlette.exceptions import HTTPException
from starlette.routing import Mount

from transecta.errors import AnalysisError, InputError, LimitError, Refusal, TransectaError
from transecta.notices import NoticeDocument
from transecta_models.database import UNAVAILABLE
from transecta_models.errors import Conflict, NotFound
from transecta_models.room import StoreFull, is_full
from transecta_workers.documents import Document
from transecta_workers.validation import Cause, causes, problems_of

MEDIA_TYPE = "application/problem+json"
OGC_EXCEPTION = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/"
OURS = "urn:transecta:problem:"
log = logging.getLogger(__name__)


class ProblemDocument(Document):
    """Why a request was refused, or a job failed."""

    type: str
    title: str
    status: int
    detail: str
    """The cause and the remedy, in words for the person who sent the request."""
    instance: str | None = None
    errors: list[Cause] = []  # noqa: RUF012 (pydantic copies it)
    """Each thing wrong with the input, and where it is."""
    notices: list[NoticeDocument] = []  # noqa: RUF012 (pydantic copies it)
    """The same causes in the same order, each with its code, its subject and its fix."""


class Unauthorised(TransectaError):
    """There is no key, token or session, or it is not in force."""


class Forbidden(TransectaError):
    """The caller is known and may not do this."""


class BadRequest(InputError):
    """The request is not well formed."""

    usual_code = "request-malformed"


class TooLarge(LimitError):
    """The request's body is past its limit."""


class QueueFull(LimitError):
    """The workspace has as many unfinished jobs as it may."""


class NotReady(TransectaError):
    """The job has no result yet."""


class Gone(TransectaError):
    """The job was dismissed, or its result expired."""


class Stopping(TransectaError):
    """The service is shutting down, and cannot wait for a job."""


class ProviderDown(TransectaError):
    """The sign-in provider cannot be reached."""


_CAUSES: dict[type, tuple[int, str, str]] = {
    BadRequest: (400, OURS + "bad-request", "The request is not well formed"),
    Unauthorised: (401, OURS + "unauthorised", "A key or a sign-in is needed"),
    Forbidden: (403, OURS + "forbidden", "Not allowed"),
    NotFound: (404, OURS + "not-found", "Not found"),
    NotReady: (404, OGC_EXCEPTION + "result-not-ready", "The result is not ready"),
    Gone: (404, OURS + "dismissed", "The job was dismissed"),
    Conflict: (409, OURS + "conflict", "In conflict with what is stored"),
    TooLarge: (413, OURS + "limit", "Past a limit"),
    LimitError: (422, OURS + "limit", "Past a limit"),
    InputError: (422, OURS + "invalid-input", "The input cannot be used"),
    AnalysisError: (422, OURS + "invalid-input", "The input cannot be analysed"),
    QueueFull: (429, OURS + "limit", "Past a limit"),
    ProviderDown: (503, OURS + "unavailable", "The sign-in provider is unavailable"),
    Stopping: (503, OURS + "unavailable", "The service is unavailable"),
    StoreFull: (507, OURS + "store-full", "The disk is full"),
}
_HEADERS = {
    # Qt, and so QGIS, reads only the first challenge of a line. Basic leads in case a proxy joins the lines.
    401: [("WWW-Authenticate", 'Basic realm="Transecta"'), ("WWW-Authenticate", 'Bearer realm="Transecta"')],
    429: [("Retry-After", "10")],
    503: [("Retry-After", "2")],
}


def reply(problem: Mapping[str, Any], headers: Mapping[str, str] | None = None) -> JSONResponse:
    """A problem document as a response."""
    response = JSONResponse(problem, problem["status"], headers, MEDIA_TYPE)
    for name, value in _HEADERS.get(problem["status"], ()):
        response.headers.append(name, value)
    return response


def explain(error: Exception, status: int | None = None) -> JSONResponse:
    """The response to any exception. Only a `TransectaError`'s own words reach the caller."""
    if isinstance(error, HTTPException):
        title = HTTPStatus(error.status_code).phrase
        return reply(_problem(error.status_code, "about:blank", title, str(error.detail)), error.headers)
    if isinstance(error, RequestValidationError):
        error = BadRequest.of(problems_of(error.errors()))
    if is_full(error):
        log.error("the disk is full: %s", error)
        error = StoreFull()
    if isinstance(error, UNAVAILABLE):
        log.warning("the database is unavailable: %s", error)
        detail = "The database cannot be reached. Try again shortly; an Idempotency-Key makes that safe."
        return reply(_problem(503, OURS + "unavailable", "The service is unavailable", detail))
    cause = next((_CAUSES[kind] for kind in type(error).__mro__ if kind in _CAUSES), None)
    if cause is None:
        log.error("request failed", exc_info=error)
        detail = "The request met a fault in Transecta itself. Give the service's operator the X-Request-ID header."
        return reply(_problem(500, OURS + "internal", "Internal error", detail))
    problem = _problem(status or cause[0], *cause[1:], str(error))
    if isinstance(error, NotFound) and error.kind in ("job", "process"):
        problem["type"] = f"{OGC_EXCEPTION}no-such-{error.kind}"
    if isinstance(error, Refusal):
        problem |= causes(error)
    return reply(problem)


def install(app: FastAPI) -> None:
    """Replace the framework's own error replies. All other exceptions reach `explain` through the middleware."""

    async def handle(request: Request, error: Exception) -> JSONResponse:
        response = explain(error)
        if response.status_code == 405:
            response.headers["Allow"] = ", ".join(_allowed_methods(request))
        return response

    for kind in (HTTPException, RequestValidationError):
        app.add_exception_handler(kind, handle)


def _allowed_methods(request: Request) -> list[str]:
    """The methods of all routes at this path. The framework names only those of the first."""
    allowed = ["GET"]  # A folder of static files, which has no route.
    if "route" in request.scope and not isinstance(request.scope["route"], Mount):
        routes = (one for one in iter_route_contexts(request.app.routes) if one.path_regex.match(request.scope["path"]))
        allowed = [method for one in routes for method in one.methods or ()]
    return sorted({*allowed, "HEAD"} if "GET" in allowed else set(allowed))


def _problem(status: int, type: str, title: str, detail: str) -> dict[str, Any]:
    return {"type": type, "title": title, "status": status, "detail": detail.encode(errors="replace").decode()}
