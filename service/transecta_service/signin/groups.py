"""From a provider's claims to a name, and from its groups to roles in workspaces."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from transecta_models.people import ROLES, WORKSPACE_NAME, Role
from transecta_workers.settings import Settings

Memberships = Mapping[str, tuple[Role, ...]]
"""The roles that someone has in each of their workspaces."""


def name_in(claims: Mapping[str, Any]) -> str:
    """The most readable name that the provider gives. A program's token may have only a subject."""
    names = (claims.get(one) for one in ("name", "preferred_username", "email"))
    return next((name.strip() for name in names if isinstance(name, str) and name.strip()), str(claims["sub"]))[:200]


def groups_in(claims: Mapping[str, Any], claim: str) -> list[str] | None:
    """The groups, or None if the claim is absent. Dots lead into nested claims, unless a claim has that very name."""
    value: Any = claims
    for part in [claim] if claim in claims else claim.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    if isinstance(value, list):
        return [one for one in value if isinstance(one, str)]
    return [value] if isinstance(value, str) else None


def memberships(groups: Iterable[str], settings: Settings) -> Memberships:
    """What the groups give: those that the operator has listed, and those named PREFIX:WORKSPACE:ROLE."""
    named = re.compile(rf"/?{re.escape(settings.oidc_group_prefix)}[:/]({WORKSPACE_NAME})[:/]({'|'.join(ROLES)})")
    given: set[tuple[str, ...]] = set()
    for group in groups:
        given.update(tuple(one.split(":")) for one in settings.oidc_groups.get(group, ()))
        if found := named.fullmatch(group):
            given.add(found.groups())
    workspaces = sorted({pair[0] for pair in given})
    return {workspace: tuple(role for role in ROLES if (workspace, role) in given) for workspace in workspaces}
