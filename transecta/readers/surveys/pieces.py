"""The features or rows of a file of transects, and their shapes: lines, their corners, or their centres."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.effort import MEASURES
from transecta.readers.surveys.groups import group, one_each
from transecta.wording import quoted

_OF_LINES = ("transect", "transectlabel", "transectid", "line", "lineid")


@dataclass(frozen=True, eq=False)
class Pieces:
    """Features, or their parts in each stratum."""

    row: Ints
    label: Labels
    stratum: Labels
    visit: Labels
    geometry: Geometries | None
    share: Floats
    """Of the feature's length."""

    def take(self, chosen: Ints) -> "Pieces":
        geometry = None if self.geometry is None else self.geometry[chosen]
        labels = (self.label[chosen], self.stratum[chosen], self.visit[chosen])
        return Pieces(self.row[chosen], *labels, geometry, self.share[chosen])

    def entries(self) -> tuple[Ints, Ints]:
        """The transect, or the visit to one, that each belongs to, and the first piece of each of those."""
        return group(self.stratum, self.label, self.visit)


def checked_shapes(sheet: Sheet, pieces: Pieces, options: SurveyOptions) -> Pieces:
    """The pieces, once each is known to have the right kind of shape. Lines of no length are left out."""
    if pieces.geometry is None:
        return pieces
    dimensions = shapely.get_dimensions(pieces.geometry)
    if options.transect_type == "line" and dimensions.max() == 0:
        return _centres(sheet, pieces) if _holds_centres(sheet, pieces) else _lines_through_points(sheet, pieces)
    message = "The transect has no shape."
    sheet.refuse(dimensions < 0, None, message, "Give it one, or remove it.", code="geometry-missing")
    kind = options.transect_type
    wrong = dimensions != 1 if kind == "line" else shapely.get_type_id(pieces.geometry) != 0
    remedy = "Check `transect_type`, and remove features that are not transects."
    sheet.refuse(wrong & (dimensions >= 0), None, f"The feature is not a {kind}.", remedy, code="geometry-unsuited")
    still = (dimensions == 1) & (shapely.length(pieces.geometry) == 0)
    if still.all():
        sheet.refuse(still, None, "The line has no length.", "Check its coordinates.", code="geometry-unsuited")
    elif still.any():
        sheet.warn("shapes-left-out", f"Lines of no length were left out ({sheet.where(still)}).")
    return pieces.take(np.flatnonzero(~still))


def _holds_centres(sheet: Sheet, pieces: Pieces) -> bool:
    """Whether points are the centres of lines rather than their corners: most labels have one place, and an effort."""
    owner = pieces.entries()[0]
    places = np.bincount(owner[group(owner, shapely.to_wkb(pieces.geometry))[1]])
    return "effort" in sheet and bool((places == 1).mean() > 0.5)


def _centres(sheet: Sheet, pieces: Pieces) -> Pieces:
    """Rows that are segments, each known by its centre and its effort."""
    for name, column in sheet.columns.items():
        lines = len(set(column.labels())) if plain(name) in _OF_LINES else 0
        if 1 < lines < len(set(pieces.label)):
            sheet.warn(
                "transects-from-pieces",
                f"Each segment counts as a transect, though {quoted(name)} groups them into {lines:,} lines. That "
                "suits a map. Design-based intervals are too narrow if the segments of one line are alike.",
            )
    if (missing := shapely.is_missing(pieces.geometry)).any():
        sheet.warn(
            "shapes-left-out",
            f"Some segments have no position ({sheet.where(missing)}), so the survey cannot be mapped.",
        )
        return replace(pieces, geometry=None)
    message = "The centre is not a single point."
    sheet.refuse(shapely.get_type_id(pieces.geometry) != 0, None, message, "Give it one.", code="geometry-unsuited")
    return pieces


def _lines_through_points(sheet: Sheet, pieces: Pieces) -> Pieces:
    """Rows that are a line's corners, in order."""
    assert pieces.geometry is not None
    owner, first = pieces.entries()
    message = "The corner has no position."
    remedy = "Give it one, or remove it."
    sheet.refuse(shapely.is_missing(pieces.geometry), None, message, remedy, code="geometry-missing")
    order = np.argsort(owner, kind="stable")
    xy, corner = shapely.get_coordinates(pieces.geometry[order], return_index=True)
    runs = np.split(xy, np.searchsorted(owner[order][corner], np.arange(1, len(first))))
    lines = np.array([shapely.LineString(run) if len(run) > 1 else None for run in runs], dtype=object)
    remedy = (
        "Send lines, or two or more points in order under each label; or, if the points are the centres of segments, "
        "name their lengths in `transect_columns.effort`; or set `transect_type` to 'point'."
    )
    message = "The line has only one point."
    sheet.refuse(first[~(shapely.length(lines) > 0)], "transect", message, remedy, code="geometry-unsuited")
    sheet.warn(
        "positions-read", f"The points of {sheet.file} were joined into lines, label by label in the order of the rows."
    )
    sheet.roles.pop("heading", None)
    for role in ("effort", "visits", *MEASURES):
        one_each(
            sheet, role, sheet.numbers(role), owner, len(first), lambda i: f"Line {quoted(pieces.label[first[i]])}"
        )
    return replace(pieces.take(first), geometry=lines)
