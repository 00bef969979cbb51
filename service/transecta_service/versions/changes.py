"""What differs between two versions of a survey, row by row."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import shapely

from transecta.counts import Counts
from transecta.geometry.frames import LONLAT, Frame
from transecta.survey import Survey
from transecta.tables import labels
from transecta_workers.documents import Document

SHOWN = 200
_TABLES = {"sightings": "observations", "transects": "transects", "strata": "region"}
_OF_COUNTS = {"plots": "transects", "trials": "trials"}


class Place(Document):
    """A row of a file, numbered as a spreadsheet shows it."""

    file: str
    row: int


class ChangedCell(Place):
    """A cell that has another value."""

    column: str
    before: str | None
    after: str | None
    visit: str | None = None
    """In a survey of counts, the visit that a count belongs to, since one row may hold several."""


class TableChanges(Document):
    """How the sightings, the transects with their visits, or the strata differ from the previous version's."""

    added: int
    removed: int
    changed: int
    """The rows that are still there with other values."""
    cells: list[ChangedCell]
    """The first 200 cells that changed."""
    removed_rows: list[Place]
    """The first 200 rows that were removed, as they stood in the previous version."""
    columns_added: list[str]
    columns_removed: list[str]


class ChangedOption(Document):
    """An option with which the files are now read."""

    before: Any
    after: Any


class Changes(Document):
    """How a version differs from the previous one."""

    added: int
    """The sightings that were added. `removed` and `changed` count sightings too."""
    removed: int
    changed: int
    sightings: TableChanges
    transects: TableChanges
    strata: TableChanges
    plots: TableChanges | None = None
    """In a survey of counts, the list of all plots, counted or not."""
    trials: TableChanges | None = None
    """In a survey of counts, the sightability trials, if both versions have some."""
    options: dict[str, ChangedOption]

    def is_empty(self) -> bool:
        """Whether the two versions were read alike from the same values."""
        tables = (self.sightings, self.transects, self.strata, self.plots, self.trials)
        return not self.options and not any(any(dict(table).values()) for table in tables if table)


def changes_between(old: Survey, new: Survey, described: list[dict[str, Any]]) -> Changes:
    """`described` holds the descriptions of the two."""
    tables = {
        name: _compared(*(_Rows(one, name, about) for one, about in zip((old, new), described, strict=True)))
        for name in (*_TABLES, *_OF_COUNTS)
        if name in _TABLES or all(getattr(one, name, None) is not None for one in (old, new))
    }
    before, after = (about["options"] for about in described)
    options = {
        name: ChangedOption(before=before.get(name), after=after.get(name))
        for name in sorted({*before, *after} - {"name"})
        if before.get(name) != after.get(name)
    }
    return Changes(**tables, **tables["sightings"].model_dump(include={"added", "removed", "changed"}), options=options)


class _Rows:
    """One table of a survey as text, and where each of its rows came from."""

    def __init__(self, survey: Survey, name: str, description: dict[str, Any]) -> None:
        table = getattr(survey, name)
        count = len(table.seen if name == "trials" else table)
        columns = {header: labels(values).fillna("").to_numpy(object) for header, values in table.attributes.items()}
        self.numbers = table.attributes.index.to_numpy() if len(table.attributes) == count else np.zeros(count, int)
        if name == "sightings" and not isinstance(survey, Counts):
            self.identity = [survey.columns[role] for role in ("object",) if survey.columns.get(role) in columns]
            shapes = None if table.position is None else shapely.points(table.position)
        else:
            own = _identity(survey, name)
            columns, self.identity, shapes = (
                columns | {f"({role})": one for role, one in own.items()},
                [f"({role})" for role in own],
                getattr(table, "geometry", None),
            )
            if name == "sightings" and table.position is not None:
                shapes = shapely.points(table.position)
        if (
            shapes is not None
            and survey.frame is not None
            and not {"x", "longitude"} & {*survey.columns, *survey.transect_columns}
        ):
            columns["(shape)"] = np.array([_outline(shape) for shape in _placed(shapes, survey.frame)], dtype=object)
        self.text = pd.DataFrame(columns, index=range(count), dtype=object)
        self.are_counts = name == "sightings" and isinstance(survey, Counts)
        names = {file["field"]: file["name"] for file in description["files"]}
        field = next(
            one
            for one in ((_TABLES | _OF_COUNTS)[name], "transects", "observations")
            if one in names or one in survey.parts
        )
        self.parts = survey.parts.get(field) or ((names[field], 0),)

    def visit(self, at: int) -> str | None:
        return self.text["(visit)"].iloc[at] or None if self.are_counts else None

    def place(self, at: int) -> dict[str, Any]:
        row = int(self.numbers[at])
        file, start = next((part for part in reversed(self.parts) if row > part[1]), self.parts[0])
        return {"file": file, "row": row - start}


def _identity(survey: Survey, name: str) -> dict[str, Any]:
    """The labels that a row is known by. A count is known by its plot and visit."""
    if name in ("strata", "trials"):
        return {"stratum": survey.strata.label} if name == "strata" else {}
    transects = survey.transects
    if name == "plots" and isinstance(survey, Counts):
        plots = survey.plots
        return {"plot": plots.label, "visit": np.full(len(plots), "", object) if plots.visit is None else plots.visit}
    visit = np.full(len(transects), "", dtype=object) if transects.visit is None else transects.visit
    own = {"stratum": survey.strata.label[transects.stratum], "transect": transects.label, "visit": visit}
    return {role: one[survey.sightings.transect] for role, one in own.items()} if name == "sightings" else own


def _placed(shapes: Any, frame: Frame) -> Any:
    """The system that work is done in can move with the data, so shapes are compared in degrees."""
    return shapes if frame.is_local else frame.move(shapes, LONLAT)


def _outline(shape: Any) -> str:
    """Enough of a shape to show that it moved, whatever system the work is done in."""
    if shape is None or shape.is_empty:
        return ""
    return f"{shapely.get_num_coordinates(shape)} points about {shape.centroid.x:.6f}, {shape.centroid.y:.6f}"


def _compared(old: _Rows, new: _Rows) -> TableChanges:
    """Equal rows cancel, wherever they stand. Of the others, two are one row if they have one label or one place."""
    common = [name for name in new.text.columns if name in old.text.columns]
    digests = [
        pd.util.hash_pandas_object(rows.text[common], index=False) if common else pd.Series(0, rows.text.index)
        for rows in (old, new)
    ]
    keys = [pd.MultiIndex.from_arrays([one, one.groupby(one).cumcount()]) for one in digests]
    gone, come = np.flatnonzero(~keys[0].isin(keys[1])).tolist(), np.flatnonzero(~keys[1].isin(keys[0])).tolist()
    identity = [name for name in new.identity if name in common]
    cells = [rows.text[common].to_numpy() for rows in (old, new)]
    labelled = [common.index(name) for name in identity]
    pairs: list[tuple[int, int]] = []
    for by_label in (True, False) if identity else (False,):
        if not gone:
            break

        def key(side: int, at: int, by_label: bool = by_label) -> tuple[Any, ...]:
            return tuple(cells[side][at, labelled]) if by_label else ((old, new)[side].numbers[at],)

        waiting = defaultdict(list)
        for at in gone:
            waiting[key(0, at)].append(at)
        for at in come:
            if (others := waiting.get(key(1, at))) and (cells[0][others[0]] == cells[1][at]).mean() >= 0.5:
                pairs.append((others.pop(0), at))
        gone, come = sorted(set(gone) - {one for one, _ in pairs}), sorted(set(come) - {one for _, one in pairs})
    differing = [
        ChangedCell(
            **new.place(second), column=name, before=before or None, after=after or None, visit=new.visit(second)
        )
        for first, second in sorted(pairs, key=lambda pair: pair[1])[:SHOWN]
        for name, before, after in zip(common, cells[0][first], cells[1][second], strict=True)
        if before != after
    ]
    return TableChanges(
        added=len(come),
        removed=len(gone),
        changed=len(pairs),
        cells=differing[:SHOWN],
        removed_rows=[Place(**old.place(at)) for at in gone[:SHOWN]],
        columns_added=[name for name in new.text.columns if name not in common],
        columns_removed=[name for name in old.text.columns if name not in common],
    )
