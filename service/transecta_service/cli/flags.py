"""The flags that the one-line commands share, and the settings that they stand for."""

import inspect
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from transecta.errors import InputError
from transecta.units import AreaUnit, LengthUnit

_READING, _DETECTION, _OTHER = "Reading the files", "Detection", "Anything else"
_LENGTHS, _AREAS = ", ".join(get_args(LengthUnit)), ", ".join(get_args(AreaUnit))


class TransectType(StrEnum):
    """Lines, points, or plots that were searched whole."""

    line = "line"
    point = "point"
    plot = "plot"


def flag(metavar: str, text: str, *names: str, panel: str | None = None) -> Any:
    """An option with its help."""
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


@dataclass(frozen=True, kw_only=True)
class Common:
    """What every analysis takes."""

    output: Annotated[Path, flag("FOLDER", "Where to write; by default `results`.", "--output", "-o")] = Path("results")
    crs: Annotated[
        str | None,
        flag("CODE", "For files that carry none: such as EPSG:32633, `local` or a .prj file.", panel=_READING),
    ] = None
    column: Annotated[
        list[str] | None, flag("ROLE=HEADER", "A column whose header is not a usual one.", panel=_READING)
    ] = None
    read: Annotated[
        list[str] | None, flag("NAME=VALUE", "Any option of reading, such as missing_distances=drop.", panel=_OTHER)
    ] = None
    set: Annotated[
        list[str] | None, flag("NAME=VALUE", "Any input of the analysis, such as confidence_level=0.9.", panel=_OTHER)
    ] = None

    def coordinate_system(self) -> str | None:
        """What `--crs` says, or the content of the .prj file that it names."""
        if not (self.crs or "").lower().endswith(".prj"):
            return self.crs
        try:
            return Path(str(self.crs)).read_text(encoding="utf-8-sig", errors="replace").strip()
        except OSError as error:
            raise InputError(
                f"The file cannot be opened: {error.strerror}.", file=self.crs, field="--crs", code="file-unreadable"
            ) from None

    def options(self, own: dict[str, Any]) -> dict[str, Any]:
        """The options of the main file: a command's own, and then these."""
        options = given(own | {"crs": self.coordinate_system(), "columns": dict(pairs(self.column, "--column"))})
        return _with_settings(options, self.read, "--read")

    def inputs(self, own: dict[str, Any]) -> dict[str, Any]:
        """The inputs of the analysis: a command's own, and then those of `--set`."""
        return _with_settings(given(own), self.set, "--set")


@dataclass(frozen=True, kw_only=True)
class SurveyFlags:
    """How a survey is read, and its detection function fitted."""

    transect_type: Annotated[TransectType, flag("line|point|plot", "The kind of transect.", panel=_READING)]
    distance_unit: Annotated[str | None, flag("UNIT", f"Of the distances: {_LENGTHS}.", panel=_READING)] = None
    area_unit: Annotated[str | None, flag("UNIT", f"Of areas and densities: {_AREAS}.", panel=_READING)] = None
    effort_unit: Annotated[str | None, flag("UNIT", "Of the lengths of lines.", panel=_READING)] = None
    transects: Annotated[
        Path | None,
        flag("FILE", "The transects or the list of all plots, if apart.", "--transects", "--frame", panel=_READING),
    ] = None
    region: Annotated[Path | None, flag("FILE", "The region or its strata.", panel=_READING)] = None
    trials: Annotated[Path | None, flag("FILE", "For plots: sightability trials.", panel=_READING)] = None
    sightability: Annotated[
        str | None, flag("TERMS", "For plots: what the chance of seeing a group depends on.", panel=_DETECTION)
    ] = None
    truncation: Annotated[float | None, flag("DISTANCE", "Leave out what was seen farther.", panel=_DETECTION)] = None
    model: Annotated[
        list[str] | None,
        flag(
            "KEY+SERIES",
            "A candidate, such as hazard-rate or half-normal+cosine. Repeat it for more.",
            panel=_DETECTION,
        ),
    ] = None
    detection_covariate: Annotated[
        list[str] | None, flag("COLUMN", "A column that detection depends on.", panel=_DETECTION)
    ] = None
    filter: Annotated[
        list[str] | None, flag("COLUMN=VALUE", "Use only these sightings, such as species=deer.", panel=_DETECTION)
    ] = None

    def upload(self, sightings: Path, common: Common) -> dict[str, Any]:
        """The survey, as a request file has it."""
        units = {"distance": self.distance_unit, "effort": self.effort_unit, "area": self.area_unit}
        return {
            "route": "surveys",
            "files": given(
                {"observations": sightings, "transects": self.transects, "region": self.region, "trials": self.trials}
            ),
            "options": common.options({"transect_type": self.transect_type.value, "units": units}),
        }

    def inputs(self) -> dict[str, Any]:
        """The inputs that name the survey, the sightings to use and the detection functions to try."""
        models = self.model or (["half-normal", "hazard-rate"] if self.detection_covariate else [])
        candidates = [
            given({"key": key.strip(), "adjustment": series.strip() or None, "covariates": self.detection_covariate})
            for key, _, series in (model.partition("+") for model in models)
        ]
        detection: dict[str, Any] = {"truncation": self.truncation, "candidates": candidates}
        if len(candidates) > 1:
            detection["model_uncertainty"] = "include"
        return {
            "survey": "$survey",
            "detection": detection,
            "filter": wanted_values(self.filter),
            "sightability": {"formula": self.sightability},
        }


def with_shared_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of flags as one parameter. Typer sees each of its fields instead."""
    parameters, groups = [], {}
    for one in inspect.signature(command).parameters.values():
        if is_dataclass(one.annotation) and isinstance(one.annotation, type):
            groups[one.name] = one.annotation
        members = inspect.signature(one.annotation).parameters.values() if one.name in groups else [one]
        parameters += [member.replace(kind=member.KEYWORD_ONLY) for member in members]

    @wraps(command)
    def flat(**values: Any) -> None:
        gathered = {
            name: kind(**{one.name: values.pop(one.name) for one in fields(kind)}) for name, kind in groups.items()
        }
        command(**values, **gathered)

    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {one.name: one.annotation for one in parameters}
    return flat


def given(settings: dict[str, Any]) -> dict[str, Any]:
    """Nested settings without those that were left out."""
    inner = {name: given(value) if isinstance(value, dict) else value for name, value in settings.items()}
    return {name: value for name, value in inner.items() if value not in (None, {}, [])}


def pairs(texts: Iterable[str] | None, flag_name: str) -> list[tuple[str, str]]:
    """Each NAME=VALUE of a repeated flag."""
    for text in texts or ():
        if not text.partition("=")[0] or "=" not in text:
            raise InputError(
                f"'{text}' is not a name and a value.",
                "Write it as NAME=VALUE.",
                field=flag_name,
                code="setting-invalid",
            )
    return [(name, value) for name, _, value in (text.partition("=") for text in texts or ())]


def wanted_values(texts: Iterable[str] | None) -> dict[str, list[str]]:
    """The input `filter` that the flags `--filter` stand for."""
    wanted: dict[str, list[str]] = {}
    for column, value in pairs(texts, "--filter"):
        wanted.setdefault(column, []).append(value)
    return wanted


def _with_settings(settings: dict[str, Any], texts: Iterable[str] | None, flag_name: str) -> dict[str, Any]:
    """The settings changed by each `dotted.name=value`. A value is JSON if it reads as JSON, and otherwise text.

    A dot that belongs to a name has a backslash before it.
    """
    for path, text in pairs(texts, flag_name):
        *outer, name = (step.replace(r"\.", ".") for step in re.split(r"(?<!\\)\.", path))
        holder = settings
        for step in outer:
            if not isinstance(holder := holder.setdefault(step, {}), dict):
                raise InputError(
                    f"`{step}` has no named parts.",
                    "Give all of it, as JSON.",
                    field=f"{flag_name} {path}",
                    code="setting-invalid",
                )
        try:
            holder[name] = json.loads(text)
        except ValueError:
            holder[name] = text
    return settings
