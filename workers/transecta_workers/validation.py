"""pydantic's findings as `Problem`s, each naming the field as the caller wrote it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from transecta.errors import InputError, Problem, Refusal
from transecta_workers.notices import with_sound_fix

M = TypeVar("M", bound=BaseModel)
_QUALIFIED = {"value", "mediaType", "encoding", "schema"}


class Cause(BaseModel):
    """One thing wrong with an input, and where it is."""

    message: str
    """What is wrong, as a sentence."""
    remedy: str | None = None
    """What to do about it, as a sentence."""
    file: str | None = None
    """The file's name."""
    row: int | None = None
    """The row as a spreadsheet numbers it, or the feature's position counted from 1."""
    column: str | None = None
    """The column's header."""
    field: str | None = None
    """The request's field, such as `detection.truncation`."""


def causes(error: Refusal) -> dict[str, Any]:
    """The `errors` and the `notices` of a problem document."""
    places = ({name: getattr(one, name) for name in Cause.model_fields} for one in error.problems)
    return {
        "errors": [{name: value for name, value in place.items() if value is not None} for place in places],
        "notices": [one.document() for one in error.problems],
    }


@contextmanager
def with_sound_fixes(settings: BaseModel, under: str | None = None) -> Iterator[None]:
    """Take from a refusal each fix that these settings would refuse, or that they have already."""
    try:
        yield
    except Refusal as error:
        error.problems = tuple(
            one if not one.fix or with_sound_fix(one.document(), settings, under)["fix"] else replace(one, fix=None)
            for one in error.problems
        )
        raise


def validated(model: type[M], value: Any) -> M:
    """`value` as a model, or an error that lists every field at fault."""
    try:
        return model.model_validate(value)
    except ValidationError as error:
        raise InputError.of(problems_of(error.errors(), value)) from None


def unwrapped(value: Any) -> Any:
    """An input, or each item of one, without the standard's wrapper `{"value": ...}`."""

    def bare(one: Any) -> Any:
        return one["value"] if isinstance(one, dict) and "value" in one and one.keys() <= _QUALIFIED else one

    return [bare(item) for item in value] if isinstance(value, list) else bare(value)


def problems_of(errors: Iterable[Mapping[str, Any]], sent: Any = None) -> list[Problem]:
    """pydantic's findings in our form. With `sent`, paths keep only the steps that are in it, not unions' labels."""
    found: dict[Problem, None] = {}
    for error in errors:
        path = ".".join(map(str, error["loc"] if sent is None else _path_in(sent, error["loc"], error["type"])))
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            for one in cause.problems:
                found[replace(one, field=_joined(path, one.field))] = None
        elif error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            remedy = "Check its spelling and its place."
            found[Problem("There is no such field.", remedy, field=path, code="setting-unknown")] = None
        elif error["type"].startswith("missing"):
            found[Problem("This field is required.", field=path, code="setting-missing")] = None
        else:
            message = error["msg"].removeprefix("Value error, ").rstrip(".")
            message = "Input should be an object" if error["type"] in ("dataclass_type", "model_type") else message
            found[Problem(f"{message}.", field=path or None, code="setting-invalid")] = None
    return list(found)[:100]


def _path_in(value: Any, location: tuple[Any, ...], kind: str) -> list[Any]:
    path = []
    for at, step in enumerate(location, 1):
        if (isinstance(value, dict) and step in value) or (isinstance(value, list) and step in range(len(value))):
            path.append(step)
            value = value[step]
        elif at == len(location) and kind.startswith("missing"):
            path.append(step)
    return path


def _joined(path: str, field: str | None) -> str | None:
    """A check inside an object may name its field from that object, or from further out."""
    outer, inner = path.split(".") if path else [], field.split(".") if field else []
    start = outer.index(inner[0]) if inner and inner[0] in outer else len(outer)
    shared = 0
    while shared < min(len(outer) - start, len(inner)) and outer[start + shared] == inner[shared]:
        shared += 1
    return ".".join(outer + inner[shared:]) or None
