"""What one reader may see of a result. Every read by an outsider goes through here.

Outsiders never get what locates sightings. Where the publication has a finest cell, the rule is turned round: they get
only what this module names, so an output or a field that a process gains later is withheld until it is named here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sqlalchemy import Connection

from transecta.abundance.tables import TOTAL
from transecta.exports.coarsening import LEAST_SHARE
from transecta.geometry.grid import Grid
from transecta.notices import Notice
from transecta.plots.figures import Map, MapLayer
from transecta.species import names_the_animals
from transecta.tables import Table
from transecta.wording import quantity, unit_text
from transecta_models import jobs, outputs
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_workers.outcome import Listed

_LABELS = ("quantity", "unit", "method", "interval", "time", "scope")
"""The labels of an estimate that cannot name a place. A row with any other label is withheld."""
_TIMES = ("year", "season", "month", "year(date)", "month(date)")
_MAPS = {
    "density_map": ("grid", "density"),
    "seed_rain_map": ("grid", "density"),
    "prediction_map": ("grid", "prediction"),
    "change_map": ("change_grid", "ratio"),
}
"""The figures that are drawn anew from a coarse grid, with that grid and its column."""
_DETECTION = ("detection_plot", "qq_plot")
_TREND = ("direction", "rate", "change", "confidence_of_decline", "conclusion")
_AT_TIME = ("time", "value", "density", "abundance", "fitted", "smooth", "index")
_INDEX = ("conclusion", "base_time", "direction", "wide_rate", "wide_class", "rate", "trim_class", "threshold")
_SERIES = {"trend": (_TREND, _AT_TIME), "count-index": (_INDEX, ("time", "value", "index", "wide_index"))}
_WITHHELD = "The details are withheld, since they could name a place."


@dataclass(frozen=True)
class View:
    """A successful job, for its own workspace or for an outsider."""

    connection: Connection
    job: Record
    owner: bool

    @property
    def finest_cell(self) -> float | None:
        """The side of the smallest cell that this reader may see, if there is such a limit."""
        return None if self.owner else self.job.finest_cell

    def summary(self) -> dict[str, Any]:
        """The summary."""
        whole = jobs.summary(self.connection, self.job.id)
        return whole if self.finest_cell is None else _coarse_summary(whole, self.finest_cell)

    @cached_property
    def listed(self) -> Sequence[Any]:
        """The outputs, each with the fields of `Listed`."""
        rows = outputs.listed(self.connection, self.job.id, with_sensitive=self.owner)
        if self.finest_cell is None:
            return rows
        grids = outputs.coarse_names(self.connection, self.job.id, self.finest_cell)
        about = f"In whole squares of at least {_length(self.finest_cell)}, since the places are sensitive."
        described = {"estimates": "The totals."} | dict.fromkeys(grids, about)
        described |= {name: about for name, (grid, _) in _MAPS.items() if grid in grids}
        described |= {row.name: row.description for row in rows if self._is_chart_of_all(row.name)}
        return [
            Listed(row.name, row.kind, row.title, described[row.name], row.formats, row.in_report)
            for row in rows
            if row.name in described
        ]

    def entry(self, name: str) -> Any:
        """One of `listed`."""
        if (found := next((row for row in self.listed if row.name == name), None)) is None:
            raise NotFound("output", name)
        return found

    def load(self, name: str) -> Any:
        """An output's table or figure, or the bytes of a file."""
        entry = self.entry(name)
        if self.finest_cell is not None and entry.kind == "features":
            return outputs.load_coarse(self.connection, self.job.id, name, self.finest_cell)
        if self.finest_cell is not None and name in _MAPS:
            return _coarse_map(entry.title, self.load(_MAPS[name][0]), _MAPS[name][1])
        value = outputs.load(self.connection, self.job.id, name)
        if self.finest_cell is not None and name == "estimates":
            by = self._inputs.get("by")
            columns = [by] if isinstance(by, str) else by or ()
            return _totals(value, keep_by=all(names_the_animals(one) or one.casefold() in _TIMES for one in columns))
        if self.finest_cell is not None and name in ("trend_plot", "index_plot"):  # Later panels may be places.
            return replace(value, panels=value.panels[:1], caption="")
        if isinstance(value, Map) and not self.owner:
            return replace(value, layers=[layer for layer in value.layers if not layer.sensitive])
        return value

    @cached_property
    def _inputs(self) -> dict[str, Any]:
        return jobs.document(self.connection, self.job.id, "inputs")

    def _is_chart_of_all(self, name: str) -> bool:
        """Detection that is fitted by a column has a curve for each of its values, which may be places."""
        if name in _DETECTION:
            detection = self._inputs.get("detection") or {}
            varying = any(one.get("covariates") for one in detection.get("candidates") or ())
            return not (varying or self._inputs.get("time") or any(map(detection.get, ("by", "observers"))))
        return name in ("trend_plot", "index_plot")


def unplaced(notices: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each kind of warning once, by its title alone: its text and its subject may name a stratum or a transect."""
    blank = {"subject": None, "fix": None, "origin": None, "context": "", "question": None, "field": None}
    return [
        {name: one[name] for name in ("code", "severity", "title")} | {"text": f"{one['title']}. {_WITHHELD}"} | blank
        for one in {one["code"]: one for one in notices}.values()
    ]


def _coarse_summary(whole: Mapping[str, Any], size: float) -> dict[str, Any]:
    told = Notice(
        "places-withheld",
        f"The places are sensitive. This result has only its totals, and maps in squares of at least {_length(size)}. "
        "Ask its publisher for the rest.",
    )
    notices = [told.document(()), *unplaced(whole["notices"])]
    made = whole["provenance"]
    inputs = {name: made["inputs"][name] for name in ("confidence_level",) if name in made["inputs"]}
    provenance = {name: made[name] for name in ("version", "process")}
    found = {
        "finest_cell": size,
        "warnings": [one["text"] for one in notices],
        "notices": notices,
        "units": whole["units"],
        "methods": "The methods and the inputs are withheld, since they could name a place.",
        "references": whole["references"],
        "reading": {},
        "provenance": provenance | {"inputs": inputs, "checksums": {}, "uploads": {}, "seed": None, "jobs": {}},
    }
    if made["process"] in _SERIES:
        of_series, at_time = _SERIES[made["process"]]
        found |= {name: whole.get(name) for name in of_series} | {"conclusions": [whole["conclusion"]]}
        found["times"] = [{name: one.get(name) for name in at_time} for one in whole["times"]]
    return found


def _totals(estimates: Table, *, keep_by: bool) -> Table:
    """The rows that are of no stratum, zone or other part of the study area."""
    data = estimates.data
    shown: tuple[str, ...] = (*_LABELS, "by") if keep_by else _LABELS
    shown += ("scenario", "name", "estimator") if "scenario" in data else ()  # A simulation has no real places.
    if "stratum" in data and "scope" not in data:  # Counts on plots give their totals this label.
        data = data.assign(stratum=data["stratum"].replace(TOTAL, ""))
    others = [name for name in data.select_dtypes(exclude=["number", "bool"]) if name not in shown]
    is_total = (data[others].fillna("") == "").all(axis=1)
    data = data[is_total].drop(columns=others).reset_index(drop=True)
    return Table(data, units={name: unit for name, unit in estimates.units.items() if name in data})


def _coarse_map(title: str, table: Table, stem: str) -> Map:
    assert isinstance(table.geometry, Grid)
    column = next(name for name in table.data if name.startswith(stem))
    unit = unit_text(table.units.get(column, ""))
    label = stem.capitalize() + (f" ({unit})" if unit else "")
    caption = f"The places are sensitive, so each square of {_length(table.geometry.cell_size)} shows a mean."
    if table.data["pooled"].any():
        caption += f" A square of which less than {LEAST_SHARE:.0%} was mapped shares its mean with another."
    return Map(title, [MapLayer(table, label, column, palette="ratio" if stem == "ratio" else "sequential")], caption)


def _length(metres: float) -> str:
    return quantity(metres / 1000, "km") if metres >= 1000 else quantity(metres, "m")
