"""The service's settings, each read from `TRANSECTA_<NAME>`."""

import ipaddress
import re
import sys
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt, StringConstraints, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from transecta.limits import Limits
from transecta_models.people import ROLES, WORKSPACE_NAME
from transecta_workers import redis_tls

Names = Annotated[tuple[str, ...], NoDecode]
WorkspaceRole = Annotated[str, StringConstraints(pattern=f"^{WORKSPACE_NAME}:({'|'.join(ROLES)})$")]


def is_loopback(host: str) -> bool:
    """Whether a host name or address can only mean this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Settings(BaseSettings):
    """Shared by the API and the workers. docs/operations.md describes each."""

    model_config = SettingsConfigDict(
        env_prefix="TRANSECTA_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    data_dir: Path = Path("transecta-data")
    database_url: str | None = None
    broker_url: str | None = None

    public_url: str | None = None
    root_path: str = ""
    trusted_proxies: Names = ("127.0.0.1", "::1")
    cors_origins: Names = ()
    embed_origins: Names = ()
    public_cache_seconds: NonNegativeInt = 60
    allowed_hosts: Names = ()
    tile_url: str | None = None
    tile_attribution: str = ""
    callback_secret: str | None = None
    callback_attempts: PositiveInt = 10
    callback_wait_seconds: PositiveFloat = 5

    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: str | None = None
    oidc_audience: str | None = None
    oidc_scopes: str = "openid profile email"
    oidc_groups_claim: str = "groups"
    oidc_group_prefix: str = "transecta"
    oidc_groups: dict[str, tuple[WorkspaceRole, ...]] = {}
    session_hours: PositiveFloat = 8

    sync_seconds: PositiveFloat = 60
    lease_seconds: PositiveFloat = 60
    resend_seconds: PositiveFloat = 5
    shutdown_seconds: PositiveFloat = 20
    keep_results_days: PositiveFloat | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    worker_start: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"
    compile_at_start: bool = True

    max_upload_bytes: PositiveInt = 256 << 20
    max_store_bytes: PositiveInt | None = None
    max_json_bytes: PositiveInt = 8 << 20
    max_json_depth: PositiveInt = 32
    max_queued_jobs: PositiveInt = 1000
    max_job_seconds: PositiveFloat = 6 * 3600
    max_job_megabytes: PositiveInt = 4096
    max_attempts: PositiveInt = 3
    max_unpacked_bytes: PositiveInt = Limits.unpacked_bytes
    max_rows: PositiveInt = Limits.rows
    max_formula_depth: PositiveInt = Limits.formula_depth
    max_formula_columns: PositiveInt = Limits.formula_columns
    max_grid_cells: PositiveInt = Limits.grid_cells
    max_segments: PositiveInt = Limits.segments
    max_replicates: PositiveInt = Limits.replicates
    max_scenarios: PositiveInt = Limits.scenarios
    max_population: PositiveInt = Limits.population
    max_draws: PositiveInt = Limits.draws
    max_tree_pairs: PositiveInt = Limits.tree_pairs
    max_trap_pairs: PositiveInt = Limits.trap_pairs

    @field_validator("trusted_proxies", "cors_origins", "embed_origins", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        return value.lower().replace(",", " ").split() if isinstance(value, str) else value

    @field_validator("embed_origins")
    @classmethod
    def _origins_only(cls, values: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"\*|https?://[a-z0-9.-]+(:[0-9]+)?/?", value) for value in values):
            raise ValueError("each must be like https://portal.example.org, with no path, or else be *")
        return tuple(value.rstrip("/") for value in values)

    @field_validator("root_path")
    @classmethod
    def _one_leading_slash(cls, value: str) -> str:
        return f"/{value.strip('/')}".rstrip("/")

    @field_validator("broker_url")
    @classmethod
    def _verify_certificates(cls, value: str | None) -> str | None:
        return value and redis_tls.verifying(value)

    @field_validator("worker_start")
    @classmethod
    def _fork_on_linux_only(cls, value: str) -> str:
        if value == "fork" and sys.platform != "linux":
            raise ValueError("only Linux can fork workers safely; use spawn")
        return value

    @model_validator(mode="after")
    def _check_addresses(self) -> Self:
        if self.database_url and not self.database_url.startswith(("postgres", "sqlite")):
            raise ValueError("TRANSECTA_DATABASE_URL must start with postgresql://")
        if self.broker_url and not self.broker_url.startswith(("redis://", "rediss://", "redis+socket://")):
            raise ValueError("TRANSECTA_BROKER_URL must start with redis:// or rediss://")
        if self.public_url and not self.public_url.startswith(("http://", "https://")):
            raise ValueError("TRANSECTA_PUBLIC_URL must start with https:// or http://")
        if self.tile_url and not (self.tile_origin and all(f"{{{part}}}" in self.tile_url for part in "zxy")):
            raise ValueError("TRANSECTA_TILE_URL must be like https://tiles.example.org/{z}/{x}/{y}.png, with one host")
        if self.tile_url and re.search(r"\{(?![zxyr]\})", self.tile_url):
            raise ValueError("TRANSECTA_TILE_URL may hold only {z}, {x}, {y} and {r} in braces")
        return self

    @model_validator(mode="after")
    def _check_sign_in(self) -> Self:
        if bool(self.oidc_issuer) != bool(self.oidc_client_id) or (self.oidc_audience and not self.oidc_issuer):
            raise ValueError("Sign-in needs both TRANSECTA_OIDC_ISSUER and TRANSECTA_OIDC_CLIENT_ID")
        issuer = urlsplit(self.oidc_issuer or "https://")
        if issuer.scheme != "https" and not (issuer.scheme == "http" and is_loopback(issuer.hostname or "")):
            raise ValueError("TRANSECTA_OIDC_ISSUER must start with https://, unless the provider is on this machine")
        if "openid" not in self.oidc_scopes.split():
            raise ValueError("TRANSECTA_OIDC_SCOPES must include openid, with spaces between the scopes")
        return self

    @property
    def tile_origin(self) -> str | None:
        """The scheme, host and port of the tile server."""
        found = re.match(r"(https?://[A-Za-z0-9.-]+(:[0-9]+)?)/", self.tile_url or "")
        return found[1] if found else None

    @property
    def limits(self) -> Limits:
        """The limits that the library enforces."""
        return Limits(**{limit.name: getattr(self, f"max_{limit.name}") for limit in fields(Limits)})
