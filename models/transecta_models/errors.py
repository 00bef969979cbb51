"""Why a query on the store is refused."""

from transecta.errors import TransectaError


class NotFound(TransectaError):
    """No such thing in the caller's workspace. Whether another workspace has it is never told."""

    def __init__(self, kind: str, id: str) -> None:
        super().__init__(f"There is no {kind} '{id[:80]}'.")
        self.kind, self.id = kind, id

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.kind, self.id)


class Conflict(TransectaError):
    """The request is well formed, but clashes with what is stored now."""
