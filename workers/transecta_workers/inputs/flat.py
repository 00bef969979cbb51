"""The fields of a library's settings as inputs of their own, rather than nested in one."""

from collections.abc import Collection
from dataclasses import MISSING, Field, fields
from typing import Any, TypeVar

import pydantic

from transecta_workers.contract import Model

SettingsT = TypeVar("SettingsT")


def flattened(settings: Any, *, without: Collection[str] = ()) -> Any:
    """A model with the fields of a dataclass, their bounds and descriptions included."""
    declared: dict[str, Any] = {
        field.name: (field.type, _default(field)) for field in fields(settings) if field.name not in without
    }
    model = pydantic.create_model(f"{settings.__name__}Fields", __base__=Model, **declared)
    model.__described_by__ = settings  # type: ignore[attr-defined]
    return model


def gathered(settings: type[SettingsT], inputs: Model) -> SettingsT:
    """The dataclass again, from inputs that have its fields. This runs its checks."""
    declared: Any = settings
    names = [field.name for field in fields(declared) if field.name in type(inputs).model_fields]
    return settings(**{name: getattr(inputs, name) for name in names})


def _default(field: Field[Any]) -> Any:
    if field.default_factory is not MISSING:
        return field.default_factory()
    return ... if field.default is MISSING else field.default
