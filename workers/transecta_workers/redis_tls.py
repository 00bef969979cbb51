"""Verifying the certificate of a Redis server. Left to itself, Celery accepts any."""

from pathlib import Path
from urllib.parse import parse_qsl, urlencode

_VERIFYING = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
_DEMANDS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")
REMEDY = (
    "If a private authority signed it, add ?ssl_ca_certs=/path/to/ca.pem to TRANSECTA_BROKER_URL. The host in that "
    "address must be a name in the certificate. To go without this check, which is unsafe, add ?ssl_cert_reqs=none."
)


def verifying(url: str) -> str:
    """The broker's address, asking for the certificate and the host name to be checked unless it says otherwise.

    Raises `ValueError` for an option that cannot work.
    """
    return ";".join(map(_verifying, url.split(";")))  # Celery takes several servers, to try in turn.


def _verifying(url: str) -> str:
    address, _, query = url.partition("?")
    given = dict(parse_qsl(query))
    if not url.startswith("rediss://") and not any(name.startswith("ssl_") for name in given):
        return url
    options = _VERIFYING | given
    if options["ssl_cert_reqs"] not in _DEMANDS:
        raise ValueError("ssl_cert_reqs must be required, optional or none")
    for name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if name in options and not Path(options[name]).is_file():
            raise ValueError(f"{name} names {options[name]}, which is not a file")
    return f"{address}?{urlencode(options)}"


def refusal(error: Exception) -> str | None:
    """If the error is that a certificate was not accepted, its cause and the remedy."""
    _, found, cause = str(error).partition("certificate verify failed: ")
    if not found:
        return None
    return f"The certificate of Redis is not trusted: {cause.partition(' (_ssl')[0].rstrip('.')}. {REMEDY}"
