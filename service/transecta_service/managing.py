"""What an admin asks of a workspace."""

from typing import Annotated, Literal

from pydantic import Field

from transecta_service.texts import Name
from transecta_workers.contract import Model


class WorkspaceRules(Model):
    """What a workspace asks of its editions."""

    independent_review: bool
    """Whether an edition must be approved by someone who did not run any part of it."""


class KeyRequest(Model):
    """A request for an API key."""

    name: Name
    """The program that will use it."""
    roles: Annotated[list[Literal["viewer", "analyst", "reviewer"]], Field(min_length=1)]
    """Only the operator can make a key for an admin. Otherwise an admin could keep that role after losing it."""
