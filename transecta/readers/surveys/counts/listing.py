"""The list of plots: their labels, strata, areas and shapes, and the plot that each row of counts belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.readers.coordinates import repair_polygons
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.counts.files import in_metres
from transecta.readers.surveys.groups import group, one_each, required_labels, respell
from transecta.wording import quoted


@dataclass(eq=False, kw_only=True)
class Listing:
    """The plots, from the file of plots if there is one, and otherwise from the counts."""

    sheet: Sheet
    plot: Ints
    """For each row of `sheet`, its plot."""
    first: Ints
    """For each plot, its first row."""
    label: Labels
    stratum: Labels
    visit: Labels | None
    """For each plot, its visit, where the strata were drawn anew for each."""
    geometry: Geometries | None

    def __len__(self) -> int:
        return len(self.first)

    def name(self, plot: int) -> str:
        """How a message that begins with a plot calls it."""
        return f"Plot {quoted(self.label[plot])}"


def list_plots(sheet: Sheet, shapes: Geometries | None) -> Listing:
    """The plots of a file. Without a column of labels, each row is a plot, and is called by its number."""
    label = required_labels(sheet, "transect") if "transect" in sheet else sheet.rows.astype(str).astype(object)
    stratum, visit = required_labels(sheet, "stratum"), sheet.labels("visit")
    strata_of_labels = len(group(label, stratum)[1]) > len(group(label)[1])
    redrawn = (
        strata_of_labels and "visit" in sheet and len(group(label, stratum, visit)[1]) == len(group(label, visit)[1])
    )
    plot, first = group(stratum, label, visit) if redrawn else group(stratum, label)
    return Listing(
        sheet=sheet,
        plot=plot,
        first=first,
        label=label[first],
        stratum=stratum[first],
        visit=visit[first] if redrawn else None,
        geometry=None if shapes is None else _one_shape_each(sheet, shapes, plot, len(first)),
    )


def _one_shape_each(sheet: Sheet, shapes: Geometries, plot: Ints, count: int) -> Geometries | None:
    """Pieces of lines or polygons are joined. Points that differ within a plot are its groups, and give their mean."""
    present = np.flatnonzero(~shapely.is_missing(shapes))
    if not len(present):
        return None
    dimension = shapely.get_dimensions(shapes)
    usual = np.bincount(dimension[present]).argmax()
    message, remedy = "The shape is of another kind than those of most plots.", "Use one kind of shape in a file."
    sheet.refuse((dimension >= 0) & (dimension != usual), None, message, remedy, code="geometry-unsuited")
    shapes = repair_polygons(sheet, shapes)
    present = present[group(plot[present], shapely.to_wkb(shapes[present]))[1]]
    geometry = np.full(count, None)
    geometry[plot[present]] = shapes[present]
    several = present[np.bincount(plot[present], minlength=count)[plot[present]] > 1]
    for at, rows in pd.Series(several).groupby(plot[several]):
        joined = shapely.union_all(shapes[rows.to_numpy()])
        geometry[int(str(at))] = joined if usual else shapely.centroid(joined)
    return geometry


def link_counts(sheet: Sheet, listing: Listing, places: Geometries | None) -> Ints:
    """The plot of each row of counts, by its label or else by the outline that it lies in; -1 where refused."""
    if "transect" not in sheet:
        return _by_place(sheet, listing, places)
    theirs: list[Labels] = [listing.label]
    ours = [respell(required_labels(sheet, "transect"), listing.label)]
    if listing.visit is not None:
        theirs, ours = [*theirs, listing.visit], [*ours, sheet.labels("visit")]
    strata = respell(sheet.labels("stratum"), listing.stratum)
    if len(group(*theirs)[1]) < len(listing):
        if "stratum" not in sheet:
            sheet.lacks("stratum", f"Plots of different strata share a label in {listing.sheet.file}.")
            return np.full(len(sheet), -1)
        theirs, ours = [*theirs, listing.stratum], [*ours, strata]
    plot = pd.MultiIndex.from_arrays(theirs).get_indexer(pd.MultiIndex.from_arrays(ours))
    message = f"The plot {{}} is not among the plots of {listing.sheet.file}."
    remedy = "Correct its label, or add it there. Every counted plot must be in that list."
    sheet.refuse((plot < 0) & (ours[0] != ""), "transect", message, remedy, code="plot-outside-frame")
    if "stratum" in sheet and "stratum" not in listing.sheet:
        listing.stratum[plot[plot >= 0]] = strata[plot >= 0]
        message, remedy = "No file gives this plot's stratum.", "Give the strata in the file of plots."
        listing.sheet.refuse(listing.first[listing.stratum == ""], "transect", message, remedy, code="value-missing")
    sheet.refuse(
        (plot >= 0) & (strata != "") & (strata != listing.stratum[plot]),
        "stratum",
        lambda row: f"{listing.name(plot[row])} is also in the stratum {quoted(listing.stratum[plot[row]])}.",
        "Give it one stratum in all files.",
        code="values-conflict",
    )
    return np.asarray(plot)


def _by_place(sheet: Sheet, listing: Listing, places: Geometries | None) -> Ints:
    if places is None or listing.geometry is None or shapely.get_dimensions(listing.geometry).max() < 2:
        sheet.lacks("plot", "No column holds the plots' labels.", ", or give positions and the plots' outlines")
        return np.full(len(sheet), -1)
    plot = containing(places, listing.geometry)
    message, remedy = f"The position is in none of the plots of {listing.sheet.file}.", "Correct it, or name its plot."
    sheet.refuse(plot < 0, None, message, remedy, code="plot-outside-frame")
    return plot


def containing(shapes: Geometries, outlines: Geometries) -> Ints:
    """For each shape, the first outline that holds its middle; -1 if none does."""
    inside, outline = shapely.STRtree(outlines).query(shapely.point_on_surface(shapes), "intersects")
    found = np.full(len(shapes), len(outlines))
    np.minimum.at(found, inside, outline)
    return np.where(found < len(outlines), found, -1)


def row_sizes(sheet: Sheet, shapes: Geometries | None, options: SurveyOptions) -> tuple[Floats, Floats]:
    """Each row's area in square metres and length in metres, from its columns and its shape; NaN where unknown."""
    drawn = np.full(len(sheet), None) if shapes is None else shapes
    dimension = shapely.get_dimensions(drawn)
    mapped = np.where(dimension == 2, shapely.area(drawn), np.nan)
    if np.isfinite(mapped).any() and "plot_area" in sheet and "plot_area" not in sheet.stated:
        _question_gis_area(sheet, mapped, options)
    width = in_metres(sheet, "width", options)
    sides = np.array([in_metres(sheet, role, options) for role in ("left_width", "right_width")])
    width = np.where(np.isnan(width) & ~np.isnan(sides).all(axis=0), np.nansum(sides, axis=0), width)
    if options.strip_width:
        width = np.where(np.isnan(width), options.strip_width * options.units.distance_metres, width)
    is_line = options.transect_type == "line" or (dimension == 1).any() or np.isfinite(width).any()
    if not (is_line or options.units.effort) and "effort" not in sheet.stated:
        sheet.roles.pop("effort", None)
    length = in_metres(sheet, "effort", options) if options.transect_type != "point" else np.full(len(sheet), np.nan)
    usual = options.line_length * options.units.effort_metres if options.line_length else np.nan
    length = np.where(np.isnan(length), np.where(dimension == 1, shapely.length(drawn), usual), length)
    area = in_metres(sheet, "plot_area", options)
    return np.where(np.isnan(area), np.where(np.isnan(mapped), length * width, mapped), area), length


def _question_gis_area(sheet: Sheet, mapped: Floats, options: SurveyOptions) -> None:
    """A GIS writes an `area` in a unit of its own, so one that was not asked for is used only if it is near."""
    ratio = np.nanmedian(sheet.column("plot_area").numbers() * options.units.area_square_metres / mapped)
    if options.units.area is None and plain(sheet.roles["plot_area"]) == "area":
        del sheet.roles["plot_area"]
    elif options.units.area and not 0.5 < ratio < 2:
        sheet.warn(
            "area-differs-from-map",
            f"The column {quoted(sheet.roles.pop('plot_area'))} of {sheet.file} is far from the polygons' area in the "
            f"survey's unit, so the polygons' area was used. To use the column, name it in `{sheet.option}.plot_area`.",
        )


def agreed(sheet: Sheet, values: Floats, groups: Ints, labels: Labels, role: str) -> Floats:
    """The one area or length that the rows of each plot or visit give."""
    return one_each(sheet, role, values, groups, len(labels), lambda at: f"Plot {quoted(labels[at])}")
