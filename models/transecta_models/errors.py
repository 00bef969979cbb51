"""Why a query on the store is refused."""

from transecta.errors import TransectaError


class NotFound(TransectaError):
    """No such thing in the caller's workspace. Whether another workspace has it is never told."""

    def __init__(self, kind: str, id: str) -> None:
        super().__init__(f"There is no {kind} '{id[:80]}'.")
        self.kind = kind


class Conflict(TransectaError):
    """The request is well formed, but clashes with what is stored now."""
