"""The strata of counted plots: their areas and outlines, how many plots each holds, and how many were counted."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from transecta import limits
from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.counts.files import in_metres
from transecta.readers.surveys.counts.listing import Listing, containing
from transecta.readers.surveys.effort import ONLY_STRATUM
from transecta.readers.surveys.groups import group, one_each, required_labels, respell, shared_values, side_by_side
from transecta.readers.surveys.region import RegionFile, read_region, stratum_name
from transecta.survey import Strata
from transecta.wording import quoted


def read_outline(sheet: Sheet, shapes: Geometries | None, options: SurveyOptions) -> RegionFile | None:
    """The strata of the region's file, which may give numbers of plots in place of areas."""
    if shapes is not None and options.units.area is None:
        sheet.roles.pop("area", None)
    area = in_metres(sheet, "area", options)
    if shapes is not None or np.isfinite(area).any():
        return read_region(sheet, shapes, options)
    if "plots" not in sheet and "plots_counted" not in sheet:
        sheet.lacks("plots", "The region has neither polygons, areas nor numbers of plots.", ", or name its `area`")
    owner, first = group(labels := required_labels(sheet, "stratum"))
    attributes = shared_values(sheet.attributes(), owner, len(first), keep_all=True)
    return RegionFile(sheet=sheet, label=labels[first], area=area[first], geometry=None, attributes=attributes)


def build_strata(
    listing: Listing, region: RegionFile | None, sheets: list[tuple[Sheet, Ints]], options: SurveyOptions
) -> tuple[Strata, Ints]:
    """The strata, and that of each plot. `sheets` may give their areas, each with the plot of its rows."""
    if region is not None:
        region = _matched(listing, region)
    listing.sheet.findings.stop_if_refused()
    labels = pd.unique(np.append(listing.stratum, [] if region is None else region.label))
    stratum = pd.Index(labels).get_indexer(listing.stratum)
    area, geometry = np.full(len(labels), np.nan), None
    attributes = pd.DataFrame(index=np.zeros(len(labels), dtype=int))
    if region is not None:
        index = pd.Index(region.label).get_indexer(labels)
        area, attributes = region.area[index], side_by_side(region.attributes.iloc[index])
        geometry = None if region.geometry is None else region.geometry[index]
    for sheet, plot in sheets:
        values = in_metres(sheet, "area", options)
        own = one_each(sheet, "area", values, stratum[plot], len(labels), lambda at: stratum_name(labels[at]))
        area = np.where(own > 0, own, area)
    named = np.where(labels == "", ONLY_STRATUM, labels)
    return Strata(label=named, area=area, geometry=geometry, attributes=attributes), stratum


def _matched(listing: Listing, region: RegionFile) -> RegionFile:
    """Give the plots the region's spelling of their strata, or the strata that they lie in."""
    sheet, shapes, file = listing.sheet, listing.geometry, region.sheet.file
    has_strata, is_drawn = bool((listing.stratum != "").any()), shapes is not None and region.geometry is not None
    if has_strata and not region.label[0]:
        if len(set(listing.stratum)) > 1:
            region.sheet.lacks("stratum", "The plots have strata, but the region does not say which is which.")
            return region
        region = replace(region, label=listing.stratum[:1])
    elif has_strata:
        listing.stratum = respell(listing.stratum, region.label)
        unknown = listing.first[~pd.Series(listing.stratum).isin(region.label).to_numpy()]
        remedy = "Use the same labels in both files."
        sheet.refuse(unknown, "stratum", f"The stratum {{}} is not in {file}.", remedy, code="plot-outside-frame")
    elif len(region.label) == 1:
        listing.stratum = np.full(len(listing), region.label[0], dtype=object)
    elif is_drawn:
        assert shapes is not None and region.geometry is not None
        placed = ~shapely.is_missing(shapes)
        message, remedy = "The plot has no position, so its stratum is not known.", "Give its position or its stratum."
        sheet.refuse(listing.first[~placed], "transect", message, remedy, code="geometry-missing")
        nearest = shapely.STRtree(region.geometry).nearest(shapes[placed])
        within = containing(shapes[placed], region.geometry)
        listing.stratum[placed] = region.label[np.where(within < 0, nearest, within)]
    else:
        sheet.lacks("stratum", f"{file} has {len(region.label)} strata, but no column says which each plot is in.")
    if is_drawn:
        assert shapes is not None and region.geometry is not None
        whole = shapely.union_all(region.geometry)
        shapely.prepare(whole)
        outside = ~shapely.is_missing(shapes) & ~shapely.intersects(whole, shapes)
        remedy = "Correct its position, or the outline. Leave out plots that are not part of the region."
        message = f"The plot lies outside the region of {file}."
        sheet.refuse(listing.first[outside], "transect", message, remedy, code="plot-outside-frame")
    return region


@dataclass(frozen=True, eq=False)
class Tally:
    """What the region says of each stratum, or of each stratum on each visit."""

    sheet: Sheet
    stratum: Ints
    """For each of its rows, the position in the strata."""
    holds: Floats
    counted: Floats

    @classmethod
    def of(cls, sheet: Sheet, strata: Strata) -> "Tally":
        """The numbers in the region's file."""
        holds, counted = sheet.numbers("plots"), sheet.numbers("plots_counted")
        sheet.refuse(holds < 1, "plots", "A stratum cannot hold {} plots.", "Give 1 or more.", code="value-impossible")
        wrong = (counted < 0) | (counted % 1 > 0)
        remedy = "Give a whole number."
        sheet.refuse(wrong, "plots_counted", "{} plots cannot have been counted.", remedy, code="value-impossible")
        stratum = np.maximum(pd.Index(strata.label).get_indexer(sheet.labels("stratum")), 0)
        key, first = group(stratum, sheet.labels("visit"))
        for role, values in (("plots", holds), ("plots_counted", counted)):
            one_each(sheet, role, values, key, len(first), lambda at: stratum_name(strata.label[stratum[first[at]]]))
        return cls(sheet, stratum, holds, counted)

    def row(self, stratum: Ints, visit: Labels) -> Ints:
        """The row that speaks of each stratum and visit; -1 if none does."""
        own = self.sheet.labels("visit")
        key, first = group(
            np.append(self.stratum, stratum), np.append(own, visit if "visit" in self.sheet else visit * 0)
        )
        rows = first[key[len(own) :]]
        return np.where(rows < len(own), rows, -1)

    def unnamed_empty(self, stratum: Ints, visit: Labels, strata: Strata) -> tuple[Ints, Labels]:
        """The stratum and visit of each empty plot that has no row, given those of the plots that have."""
        visits = pd.unique(np.append(visit, self.sheet.labels("visit") if "visit" in self.sheet else []))
        visits = visits if len(visits) else np.array([""], dtype=object)
        of_cell, visit_of_cell = np.tile(np.arange(len(strata)), len(visits)), np.repeat(visits, len(strata))
        made = np.bincount(pd.Index(visits).get_indexer(visit) * len(strata) + stratum, minlength=len(of_cell))
        row = self.row(of_cell, visit_of_cell)
        holds, counted = (np.append(values, np.nan)[row] for values in (self.holds, self.counted))
        for role, stated, found, code in (
            ("plots_counted", counted, made, "values-conflict"),
            ("plots", holds, np.fmax(made, counted), "too-many-plots"),
        ):
            for cell in np.flatnonzero(found > stated)[:10]:
                when = f" on the visit {quoted(visit_of_cell[cell])}" if visit_of_cell[cell] else ""
                message = (
                    f"{stratum_name(strata.label[of_cell[cell]])} has {found[cell]:g} counted plots{when}, but this "
                    f"row says that {'it holds only {}' if role == 'plots' else 'only {} were counted'}."
                )
                remedy = "Correct the number. If the plots are of several years, name that column in `columns.visit`."
                self.sheet.refuse(row[cell, None], role, message, remedy, code=code)
        self.sheet.findings.stop_if_refused()
        lacking = np.nan_to_num(counted - made).astype(int)
        limits.require("rows", lacking.sum(), "Empty plots", "Check `plots_counted`.", file=self.sheet.file)
        return np.repeat(of_cell, lacking), np.repeat(visit_of_cell, lacking)
