"""Who does something, and the roles that they can have in a workspace."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

Role = Literal["viewer", "analyst", "reviewer", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
WORKSPACE_NAME = "[a-z0-9][a-z0-9_-]{0,62}"


@dataclass(frozen=True)
class Person:
    """Who does something. A service without keys or sign-in knows nothing of them."""

    name: str | None = None
    identity: str | None = None
    """What stays when the name changes: the provider's issuer and subject, or the id of a key that the operator made.

    A key that an admin made has the admin's identity, because the admin has seen it.
    """
    key: str | None = None
    """The id of the key that they use."""

    @classmethod
    def of_provider(cls, name: str, issuer: str, subject: str) -> Self:
        """Someone whom an OpenID Connect provider vouches for. An issuer never holds a `#`, and nor does a key's id."""
        return cls(name, f"{issuer}#{subject}")

    def may_be(self, other: "Person") -> bool:
        """Whether the two may be one person. The operator's keys are tied to a person only by their names."""
        both_vouched_for = all("#" in (one.identity or "") for one in (self, other))
        return self.identity == other.identity or (not both_vouched_for and self.name == other.name)


OPERATOR = Person("The operator")
"""Whoever runs commands on the store itself."""
SERVICE = Person("The service")
