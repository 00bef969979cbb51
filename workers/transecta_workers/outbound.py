"""The only requests that the service makes itself. They go to listed hosts, and follow no redirect."""

import time

import httpx

from transecta import limits
from transecta.errors import InputError
from transecta_workers.settings import Settings

TIMEOUT_SECONDS = 10
DOWNLOAD_SECONDS = 120


def allowed_url(settings: Settings, address: str, field: str) -> httpx.URL:
    """The address as the HTTP client will read it, or an error unless `allowed_hosts` lists its host.

    An entry without a port allows the scheme's usual port only.
    """
    try:
        url = httpx.URL(address)
        listed = url.scheme in ("http", "https") and not url.userinfo and url.raw_host != b""
    except (httpx.InvalidURL, ValueError):
        listed = False
    if listed:
        host = url.netloc.decode()
        usual = "" if url.port else {"http": ":80", "https": ":443"}[url.scheme]
        if host in settings.allowed_hosts or host + usual in settings.allowed_hosts:
            return url
    raise InputError(
        f"The service may not contact '{address[:200]}'.",
        "Use an http or https address, without a password, on a host listed in TRANSECTA_ALLOWED_HOSTS.",
        field=field,
        code="setting-invalid",
    )


def download(settings: Settings, address: str, field: str, limit: str) -> bytes:
    """What an address holds, within the size limit `limit` (`upload_bytes` or `json_bytes`)."""
    url, content, deadline = allowed_url(settings, address, field), bytearray(), time.monotonic() + DOWNLOAD_SECONDS
    try:
        with _client() as client, client.stream("GET", url) as reply:
            if reply.status_code != 200:
                remedy = "Give the file's final address; redirects are not followed."
                raise InputError(
                    f"{url} answered with status {reply.status_code}.", remedy, field=field, code="file-unreadable"
                )
            for chunk in reply.iter_raw():
                content += chunk
                allowed = getattr(settings, f"max_{limit}")
                limits.refuse_past(limit, allowed, len(content), "Bytes at the address", "Use a smaller file.")
                if time.monotonic() > deadline:
                    raise InputError(
                        f"{url} took over {DOWNLOAD_SECONDS} seconds to send.", field=field, code="file-unreadable"
                    )
    except httpx.HTTPError as error:
        raise InputError(
            f"{url} could not be fetched ({type(error).__name__}).", field=field, code="file-unreadable"
        ) from None
    return bytes(content)


def post(settings: Settings, address: str, body: bytes, headers: dict[str, str]) -> bool:
    """Send JSON, and say whether it was accepted. The reply's body is not read."""
    try:
        url = allowed_url(settings, address, "subscriber")
        with _client() as client, client.stream("POST", url, content=body, headers=headers) as reply:
            return reply.is_success
    except (httpx.HTTPError, InputError):
        return False


def _client() -> httpx.Client:
    headers = {"Accept-Encoding": "identity", "User-Agent": "Transecta"}
    return httpx.Client(follow_redirects=False, trust_env=False, timeout=TIMEOUT_SECONDS, headers=headers)
