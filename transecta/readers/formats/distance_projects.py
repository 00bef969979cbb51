"""The database of a Distance for Windows project, `DistData.mdb`.

Its layers lie within each other: study area, stratum, transect, observation. `DataLayers` gives each layer's type and
parent, `DataTables` the table that holds it, and `DataFields` the type and unit of each field. A layer is read with all
the layers above it, which for the observations makes a flat file.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from transecta.arrays import Geometries, Ints
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.readers.cells import Column
from transecta.readers.findings import parsing
from transecta.readers.formats.distance_fields import SurveyDefinition, in_known_unit
from transecta.readers.formats.distance_shapes import layer_shapes
from transecta.readers.formats.layout import require_cells
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.stored_tables import StoredTable
from transecta.readers.formats.table_choice import choose_likely, choose_table
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.survey import TransectType
from transecta.tables import match_column
from transecta.wording import listed, quoted

_CATALOGUE = ("DataLayers", "DataTables", "DataFields")
_STUDY, _STRATUM, _TRANSECT, _OBSERVATION = range(4)
"""The tens of a layer's type. Layers below a stratum or a transect have the types 11, 21 and so on."""
_LEVELS = {"observations": _OBSERVATION, "region": _STRATUM, **dict.fromkeys(("line", "point", "transects"), _TRANSECT)}
_KEYS = {"10": "id", "11": "parent", "12": "label"}
"""The types of the fields that are not data."""
_APPLIED = ("area", "visits", "visitsse", "nvisits")
"""Fields of the upper layers that are read by their usual headers."""
_EFFORTS: dict[str, TransectType] = {"linelength": "line", "surveyeffort": "point"}


def records(table: StoredTable) -> list[dict[str, str]]:
    """The rows of a small table, as text."""
    labels = {name: column.labels() for name, column in table.read().columns.items()}
    return [dict(zip(labels, row, strict=True)) for row in zip(*labels.values(), strict=True)]


@dataclass
class _DataLayer:
    name: str
    level: int
    size: int
    keys: dict[str, Column] = field(default_factory=dict)
    fields: dict[str, Column] = field(default_factory=dict)


@dataclass
class DistanceProject:
    """The layers of a project, as tables."""

    stored: Mapping[str, StoredTable]
    settings: Mapping[str, StoredTable]
    """The tables of the project's .dst file, where that was sent too."""
    file: str
    opener: Opener

    @staticmethod
    def holds(tables: Mapping[str, StoredTable], file: str) -> bool:
        """Whether a database has a project's data."""
        if {"Surveys", "DataFilters", "ModelDefinitions"} <= set(tables):
            message = "A Distance project's .dst file holds its analyses, but not its data."
            remedy = "Zip it together with its folder that ends in .dat, or send that folder's DistData.mdb."
            raise InputError(message, remedy, file=file, code="file-unsuited")
        return all(name in tables for name in _CATALOGUE)

    def __post_init__(self) -> None:
        layers, self._tables, self._fields = (records(self.stored[name]) for name in _CATALOGUE)
        self._definition: SurveyDefinition | None = None
        self._layers = {row["LayerName"]: row for row in sorted(layers, key=lambda row: -int(row["LayerType"]))}
        self._flat = {name: self.stored[table] for name in self._layers if (table := self._table(name))}

    def read(self) -> Sheet:
        """The layer that is named, or that the use calls for."""
        self.opener.companion = self._companion
        likely = [name for name in self._likely(self.opener.use) if name in self._flat]
        is_design = all(int(row["LayerType"]) // 10 != _OBSERVATION for row in self._layers.values())
        if is_design and self.opener.use == "observations" and not (self.opener.wanted or self.opener.take_first):
            raise InputError(
                "The Distance project has no layer of observations. It holds only a study area or a design.",
                "Send the project with the survey's data; or upload this one as the transects, the region or a layer.",
                file=self.file,
                code="file-unsuited",
            )
        return self._flatten(choose_likely(self._flat, likely, self.file, self.opener))

    def _companion(self, use: str, wanted: str | None, option: str) -> Sheet | None:
        """The flat table lacks nothing but the shapes."""
        with parsing(self.file, "a Distance project"):
            drawn = (name for name in self._likely(use) if self._shapes(name))
            name = choose_table(self._flat, wanted, self.file, option) if wanted else next(drawn, None)
            return None if name is None else self._flatten(name)

    def _shapes(self, name: str) -> tuple[Geometries, Frame | None] | None:
        """The shape of each record of a layer, if it has shapes that can be used."""
        rows = [row for row in self._tables if (row["LayerName"], row["SourceDatabaseType"]) == (name, "Geog")]
        if not rows:
            return None
        ids = self._load(name, SurveyDefinition()).keys["id"].labels()
        return layer_shapes(rows[0], ids, self.file, self.opener)

    def warn(self, code: str, text: str) -> None:
        """Note a warning about the project."""
        self.opener.findings.warn(code, text, subject=self.file)

    def _settings(self, table: str) -> list[dict[str, str]]:
        return records(self.settings[table]) if table in self.settings else []

    def _likely(self, use: str) -> list[str]:
        """The layers of the type that a use calls for."""
        return [name for name, row in self._layers.items() if int(row["LayerType"]) == 10 * _LEVELS.get(use, -1)]

    def _table(self, layer: str) -> str | None:
        for row in self._tables:
            if (row["LayerName"], row["PrimaryTable"], row["SourceDatabaseType"]) == (layer, "TRUE", "Int"):
                return next((name for name in (row["SourceTableName"], row["TableName"]) if name in self.stored), None)
        return None

    def _load(self, name: str, definition: SurveyDefinition) -> _DataLayer:
        if (table := self._table(name)) is None:
            message = f"The layer {quoted(name)} is kept in another file, and such links are not followed."
            raise InputError(message, "Export the data from Distance as text.", file=self.file, code="file-missing")
        sheet = self.stored[table].read()
        layer = _DataLayer(name, int(self._layers[name]["LayerType"]) // 10, len(sheet))
        own = [row for row in self._fields if row["LayerName"] == name]
        for row in sorted(own, key=lambda row: int(row["OrdinalPosition"] or 0)):
            header, column = row["FieldName"], sheet.columns.get(row["FieldName"])
            if column is not None and row["FieldType"] in _KEYS:
                layer.keys[_KEYS[row["FieldType"]]] = column
            elif column is not None:
                # A column that the uploader names keeps that name, whatever the definition makes of it.
                named = (match_column(self.opener.named_columns, one) and one for one in (f"Unused {header}", header))
                header = next(filter(None, named), None) or definition.header(
                    layer.level == _OBSERVATION, name, header, self.file, self.opener.findings
                )
                layer.fields[header] = in_known_unit(column, row["Units"], self.file, self.opener.findings)
            elif int(row["FieldType"]) < 10:
                self.warn(
                    "content-left-out", f"The field {quoted(header)} of {quoted(name)} is not in {self.file} itself."
                )
        return layer

    def _flatten(self, name: str) -> Sheet:
        names = [name]
        while (parent := self._layers[names[0]]["ParentLayerName"]) and parent not in names:
            names.insert(0, parent)
        surveys = [SurveyDefinition.parse(row["Definition"], row["Name"]) for row in self._settings("Surveys")]
        if int(self._layers[name]["LayerType"]) // 10 == _OBSERVATION:
            self._definition = SurveyDefinition.for_layer(surveys, name, self.file, self.opener.findings)
        definition = self._definition or next(iter(surveys), SurveyDefinition())
        layers = [self._load(one, definition) for one in names]
        strata, transects = ([one for one in layers if one.level == level] for level in (_STRATUM, _TRANSECT))
        stratum = next((one for one in strata[::-1] if "area" in map(plain, one.fields)), next(iter(strata), None))
        efforts = [(one, _EFFORTS[plain(f)]) for one in transects for f in one.fields if plain(f) in _EFFORTS]
        transect = efforts[0][0] if efforts else next(iter(transects), None)
        kinds = {kind for _, kind in efforts}
        self.opener.transect_type = definition.transect_type or (kinds.pop() if len(kinds) == 1 else None)
        for chosen, among, what in ((stratum, strata, "strata"), (transect, transects, "transects")):
            if chosen and len(among) > 1:
                self.warn("project-read", f"The {what} of {self.file} were taken from its layer {quoted(chosen.name)}.")
        rows = self._join(layers, transect)
        require_cells(len(rows), sum(len(layer.fields) + 1 for layer in layers), self.file)
        columns: dict[str, Column] = {}
        repeats = Counter(plain(header) for layer in layers for header in layer.fields)
        for layer in layers:
            own = {}
            if layer is stratum or layer is transect:
                kind = "Point" if self.opener.transect_type == "point" else "Line"
                within = rows[stratum.name] if stratum and layer is transect else np.zeros(len(rows), int)
                header = "Region*Label" if layer is stratum else f"{kind} transect*Label"
                own[header] = self._labels(layer, rows[layer.name].to_numpy(), np.asarray(within))
            elif "label" in layer.keys:
                own[f"{layer.name} label" if layer.level == _STUDY else f"Label of {layer.name}"] = layer.keys["label"]
            for header, column in layer.fields.items():
                owner = stratum if plain(header) == "area" else transect if plain(header) in _EFFORTS else layers[-1]
                own[header if repeats[plain(header)] == 1 or layer is owner else f"{header} of {layer.name}"] = column
            for header, column in own.items():  # Position -1 is an empty cell, as a column's last distinct one is.
                codes = np.append(column.codes, len(column.distinct) - 1)[rows[layer.name]]
                columns[header] = replace(column, header=header, codes=codes)
        if layers[-1].level == _OBSERVATION:
            self._warn_of_settings(layers, columns)
        sheet = Sheet(file=self.file, findings=self.opener.findings, columns=columns, rows=np.arange(1, len(rows) + 1))
        if shapes := self._shapes(name):
            sheet.geometry, sheet.frame = np.append(shapes[0], np.array([None]))[rows[name]], shapes[1]
        return sheet

    def _join(self, layers: list[_DataLayer], transect: _DataLayer | None) -> pd.DataFrame:
        """For each row of the flat table, its record in each layer. A transect without sightings has a row too."""
        rows = pd.DataFrame({layers[0].name: np.arange(layers[0].size)})
        for depth, (outer, layer) in enumerate(pairwise(layers)):
            ids = pd.Index(outer.keys["id"].labels())
            parent = ids.get_indexer(layer.keys["parent"].labels()) if ids.is_unique else np.full(layer.size, -1)
            if (parent < 0).any():
                raise InputError(
                    f"The records {listed(layer.keys['id'].labels()[parent < 0])} of {quoted(layer.name)} belong to "
                    f"no single record of {quoted(outer.name)}.",
                    "Repair the project in Distance, or export its data as text.",
                    file=self.file,
                    code="values-conflict",
                )
            keeps_empty = any(one is transect for one in layers[: depth + 1])
            if not keeps_empty and outer.level == _STRATUM and len(empty := np.setdiff1d(range(outer.size), parent)):
                self.warn(
                    "stratum-incomplete",
                    f"In {self.file}, {listed(outer.keys.get('label', outer.keys['id']).labels()[empty])} of the layer "
                    f"{quoted(outer.name)} has no transects, and was left out with its area.",
                )
            inner = pd.DataFrame({outer.name: parent, layer.name: np.arange(layer.size)})
            rows = rows.merge(inner, on=outer.name, how="left" if keeps_empty else "inner").fillna(-1).astype(int)
        return rows

    def _labels(self, layer: _DataLayer, record: Ints, within: Ints) -> Column:
        """Distance tells records apart by their ID, so labels may be empty or repeated. Ours may not."""
        ids = layer.keys["id"].labels()
        labels = layer.keys["label"].labels() if "label" in layer.keys else ids.copy()
        used = pd.DataFrame({"record": record, "within": within, "label": labels[record]}).drop_duplicates()
        unclear = used.record[used.duplicated(["within", "label"], keep=False) | (used.label == "")].to_numpy()
        if len(unclear):
            labels[unclear] = [f"{labels[at]} (ID {ids[at]})".strip() for at in unclear]
            self.warn(
                "project-read",
                f"In {self.file}, records of {quoted(layer.name)} have no label or share one. They were kept apart, as "
                f"in Distance, and called {listed(labels[unclear], 3)}.",
            )
        return Column.of("Label", labels)

    def _warn_of_settings(self, layers: list[_DataLayer], columns: Mapping[str, Column]) -> None:
        """What the project's analyses may do to the data, and ours do only on request."""
        fields = [
            f"{quoted(name)} of {quoted(layer.name)} ({listed(dict.fromkeys(column.labels()), 3)})"
            for layer in layers
            for name, column in layer.fields.items()
            if layer.level <= _STRATUM and column.holds_numbers and plain(name) not in _APPLIED
            if np.nan_to_num(column.numbers()).any()
        ]
        if fields:
            self.warn(
                "project-settings-unused",
                f"{self.file} has the fields {', '.join(fields[:12])}. If they are multipliers, give them to the "
                "analysis as `multipliers`: the project's own are not applied.",
            )
        models = self._settings("ModelDefinitions")
        if using := [row["Name"] for row in models if re.search(r"^\s*Multiplier", row["Definition"], re.I | re.M)]:
            self.warn(
                "project-settings-unused",
                f"The model definitions {listed(using)} of {self.file} use multipliers, which are not applied. Give "
                "them to the analysis as `multipliers`.",
            )
        for name, column in columns.items():
            if re.match("spec|spp?$", plain(name)) and len(kinds := sorted(set(column.labels()) - {""})) > 1:
                self.warn(
                    "project-settings-unused",
                    f"{self.file} holds {listed(kinds)} under {quoted(name)}. The project's data filters are not "
                    "applied, so choose among them with the analysis's `filter` or `by`.",
                )
