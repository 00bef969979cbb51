"""HTTP for the client: the key, retries that cannot do anything twice, and problems as exceptions."""

import time
import uuid
from typing import Any

import httpx

from transecta.errors import TransectaError


class ReportedError(TransectaError):
    """An error that a server has explained."""

    problem: dict[str, Any]
    """The RFC 9457 document. Its `errors` say where each cause is, and its `notices` give each one's code and fix."""

    @property
    def codes(self) -> list[str]:
        """The code of each cause, such as "column-missing". It stays the same when the message is reworded."""
        return [notice["code"] for notice in self.problem.get("notices", ())]


class ServiceError(ReportedError):
    """The service refused a request, or could not be reached (`status` is then 0)."""

    def __init__(self, status: int, problem: dict[str, Any]) -> None:
        super().__init__(problem.get("detail") or f"The service answered with status {status}.")
        self.status, self.problem = status, problem


class Session:
    """Requests to one server."""

    def __init__(self, url: str, key: str | None, retry_seconds: float, workspace: str | None = None) -> None:
        self.url = url.rstrip("/")
        self._retry_seconds = retry_seconds
        headers = {"Accept": "application/json"} | ({"Authorization": f"Bearer {key}"} if key else {})
        headers |= {"Transecta-Workspace": workspace} if workspace else {}
        local = httpx.URL(self.url).host in ("127.0.0.1", "localhost", "::1")  # A proxy cannot reach this machine.
        self._http = httpx.Client(headers=headers, timeout=httpx.Timeout(600, connect=10), trust_env=not local)

    def request(self, method: str, path: str, headers: dict[str, str] | None = None, **options: Any) -> httpx.Response:
        """A successful reply. While the service is unreachable or unavailable, the request is sent again."""
        headers = (headers or {}) | ({"Idempotency-Key": uuid.uuid4().hex} if method == "POST" else {})
        deadline, pause = time.monotonic() + self._retry_seconds, 0.1
        while True:
            try:
                reply = self._http.request(method, self.url + path, headers=headers, **options)
                if reply.is_success:
                    return reply
                error = ServiceError(reply.status_code, _problem(reply))
            except httpx.TransportError as cause:
                error = ServiceError(0, {"detail": f"{self.url} cannot be reached: {cause}"})
            if error.status not in (0, 502, 503, 504) or time.monotonic() >= deadline:
                raise error
            time.sleep(pause)
            pause = min(2 * pause, 2)

    def json(self, method: str, path: str, **options: Any) -> dict[str, Any]:
        """The body of a successful reply."""
        return dict(self.request(method, path, **options).json())

    def close(self) -> None:
        """Close the connections."""
        self._http.close()


def _problem(reply: httpx.Response) -> dict[str, Any]:
    try:
        return dict(reply.json())
    except (ValueError, TypeError):
        return {}
