"""What the fields of a Distance for Windows project mean: their units, and the definition of the survey."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from transecta.readers.cells import Column, readings
from transecta.readers.findings import Findings
from transecta.readers.roles import plain
from transecta.survey import TransectType
from transecta.wording import quoted

_UNITS = {
    "centimetre": "cm", "metre": "m", "kilometre": "km", "foot": "ft", "mile": "mi", "nautical mile": "nmi",
    "square metre": "m2", "hectare": "ha", "square kilometre": "km2", "acre": "acre", "square mile": "mi2",
    "square nautical mile": "nmi2", "degree": "degrees",
}  # fmt: skip
_CONVERTED = {
    "millimetre": (0.001, "m"), "inch": (0.0254, "m"), "yard": (0.9144, "m"), "fathom": (1.8288, "m"),
    "rod": (5.0292, "m"), "link": (0.201168, "m"), "chain": (20.1168, "m"), "furlong": (201.168, "m"),
    "square millimetre": (1e-6, "m2"), "square centimetre": (1e-4, "m2"), "square inch": (0.0254**2, "m2"),
    "square foot": (0.3048**2, "m2"), "square yard": (0.9144**2, "m2"), "section": (1.0, "mi2"),
    "radian": (180 / math.pi, "degrees"), "grad": (0.9, "degrees"), "gon": (0.9, "degrees"),
    "mil 6400": (360 / 6400, "degrees"),
}  # fmt: skip
_HEADERS = {
    "Area": "Area", "PDist": "Perp distance", "RDist": "Radial distance", "Angle": "Angle", "CSize": "Cluster size",
    "ObjID": "object", "Obs": "observer", "Detected": "detected",
}  # fmt: skip
"""The usual name of the field that each entry of a survey's definition points to."""
_EFFORTS = {"Line": "Line length", "Point": "Survey effort", "Cue": "Survey effort"}
_OF_UPPER_LAYERS = ("Area", "Effort")
"""The other entries are fields of the observations. Distance's import often names the transects' layer for them."""


def in_known_unit(column: Column, unit: str, file: str, findings: Findings) -> Column:
    """The column with the unit that the project gives it, converted where that is not one of ours.

    Old national forms, such as `Foot (Clarke)`, are within 0.004 % of the international unit, and are read as that.
    """
    name = re.sub(r"\s*\(.*", "", unit.casefold()).replace("meter", "metre")
    if name in _CONVERTED and column.holds_numbers:
        factor, known = _CONVERTED[name]
        findings.warn(
            "project-read",
            f"In {file}, {quoted(column.header)} was converted from the unit {quoted(unit)} to {known}.",
            subject=file,
        )
        return replace(Column.of(column.header, column.numbers() * factor), unit=known)
    return replace(column, unit=_UNITS.get(name, column.unit))


@dataclass(frozen=True)
class SurveyDefinition:
    """A survey's properties in the .dst file, such as `Type=Line; Effort /Lyr=Transect /Fld=Length;`."""

    settings: dict[str, str] = field(default_factory=dict)
    fields: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)
    """For each entry, its layer (None for that of the observations) and its field (None where it is unused)."""
    name: str = field(default="", compare=False)

    @classmethod
    def parse(cls, text: str, name: str) -> Self:
        """The definition that this text gives."""
        entries = [entry.strip() for entry in text[:20_000].split(";")]
        settings = {found[1]: found[2] for entry in entries if (found := re.fullmatch(r"(\w+)=(.*)", entry))}
        pointers = (re.fullmatch(r"(\w+) (?:/Lyr=(.*?) )?/Fld=(.*)", entry) for entry in entries)
        return cls(settings, {one[1]: (one[2], None if one[3] == "None" else one[3]) for one in pointers if one}, name)

    @classmethod
    def for_layer(cls, definitions: Sequence[Self], layer: str, file: str, findings: Findings) -> Self:
        """The first definition that uses this layer of observations; an empty one if none does."""
        own = [one for one in definitions if one.settings.get("ObsLyr") == layer] or [cls()]
        if any(one != own[0] for one in own):
            findings.warn(
                "project-read",
                f"{file} defines several surveys of these data. The first, {quoted(own[0].name)}, was used.",
                subject=file,
            )
        if 1 not in readings(fraction := own[0].settings.get("SF") or "1"):
            findings.warn(
                "project-settings-unused",
                f"The survey in {file} has the sampling fraction {quoted(fraction)}, which was not applied. Give it to "
                "the analysis as `sampled_fraction`.",
                subject=file,
            )
        if (kind := own[0].settings.get("Type")) and own[0].transect_type is None:
            findings.warn(
                "project-settings-unused",
                f"The survey in {file} is of the type {quoted(kind)}. Its cue rate or trapping time was not applied. "
                "Give that to the analysis as `multipliers`.",
                subject=file,
            )
        return own[0]

    @property
    def transect_type(self) -> TransectType | None:
        """Cue counts and trapping webs are neither."""
        kinds: dict[str, TransectType] = {"Line": "line", "Point": "point"}
        return kinds.get(self.settings.get("Type", ""))

    def header(self, of_observations: bool, layer: str, name: str, file: str, findings: Findings) -> str:
        """A field's name, changed to the usual one if the definition uses it, or from the usual one if it does not."""
        effort = _EFFORTS.get(self.settings.get("Type", ""))
        usual = _HEADERS | ({"Effort": effort} if effort else {})
        entries = {usual[key]: (key, *pointer) for key, pointer in self.fields.items() if key in usual}
        for header, (key, its_layer, its_field) in entries.items():
            is_there = its_layer == layer or (of_observations and (its_layer is None or key not in _OF_UPPER_LAYERS))
            if (its_field or "").casefold() == name.casefold() and is_there:
                if plain(name) != plain(header):
                    findings.warn(
                        "project-read",
                        f"As the survey in {file} defines it, {quoted(name)} was read as {quoted(header)}.",
                        subject=file,
                    )
                return header
        return f"Unused {name}" if plain(name) in map(plain, entries) else name
