"""The file of the region, and the strata's areas and outlines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.readers.cells import near_twins
from transecta.readers.checks.magnitudes import question_areas
from transecta.readers.coordinates import repair_polygons
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.grids import question_region
from transecta.readers.surveys.groups import (
    group,
    one_each,
    required_labels,
    respell,
    shared_values,
    summed_or_repeated,
)
from transecta.readers.surveys.layouts import add_column
from transecta.wording import listed, quoted

_CLOSE = 0.05
_ABSURD = 50


@dataclass(frozen=True, eq=False, kw_only=True)
class RegionFile:
    """One entry for each stratum that the file names; one with an empty label if it names none."""

    sheet: Sheet
    label: Labels
    area: Floats
    """Square metres; NaN where unknown."""
    geometry: Geometries | None
    attributes: pd.DataFrame

    def whole(self) -> "RegionFile":
        """All of it as one stratum."""
        if len(self.label) == 1:
            return self
        geometry, area = None, self.area.sum()
        if self.geometry is not None:
            geometry = np.array([shapely.union_all(self.geometry)])
            area *= shapely.area(geometry[0]) / shapely.area(self.geometry).sum()
        attributes = shared_values(self.attributes, np.zeros(len(self.label), dtype=int), 1)
        label = np.array([""], dtype=object)
        return RegionFile(
            sheet=self.sheet, label=label, area=np.array([area]), geometry=geometry, attributes=attributes
        )


def area_numbers(sheet: Sheet) -> Floats:
    """Each row's area in the file's unit."""
    areas = sheet.numbers("area")
    remedy = "Give the area, or 0 for density only."
    sheet.refuse(areas < 0, "area", "An area cannot be {}.", remedy, code="value-impossible")
    return areas


def read_region(sheet: Sheet, geometry: Geometries | None, options: SurveyOptions) -> RegionFile | None:
    """The strata in a file of polygons, or in a table of labels and areas. None if the file is refused."""
    problems = len(sheet.findings.problems)
    labels = required_labels(sheet, "stratum")
    if "cell_area" in sheet:
        labels = _usual_spellings(labels)
    owner, first = group(labels)
    if "cell_area" in sheet:
        _add_up_cells(sheet, owner)
    areas = area_numbers(sheet)
    if geometry is None and "area" in sheet and "cell_area" not in sheet:
        question_region(sheet, owner, areas, options)
    if geometry is None and "area" not in sheet:
        sheet.lacks("area", "The region has neither polygons nor areas.", ", or send polygons")
    elif geometry is not None:
        remedy = "Send the region as polygons; close an outline that is a line, and remove other features."
        message = "The feature is not a polygon."
        sheet.refuse(shapely.get_dimensions(geometry) != 2, None, message, remedy, code="geometry-unsuited")
        geometry = repair_polygons(sheet, geometry)
    if len(sheet.findings.problems) > problems:
        return None
    unit = options.units.area_square_metres
    if geometry is None:
        outlines = None
        question_areas(sheet, owner, options.units)
        area = one_each(sheet, "area", areas, owner, len(first), lambda i: stratum_name(labels[first[i]])) * unit
    else:
        members = pd.Series(owner).groupby(owner).indices
        outlines = np.array([shapely.union_all(geometry[members[index]]) for index in range(len(first))])
        area = _polygon_areas(sheet, areas * unit, owner, shapely.area(outlines))
    if "stratum" not in sheet and "stratum" not in sheet.stated and len(sheet) > 1 and geometry is not None:
        sheet.warn(
            "region-strata-unmatched",
            f"The {len(sheet):,} polygons of {sheet.file} were taken as one study area. If they are strata, name the "
            "column of their labels in `region_columns.stratum`.",
        )
    attributes = shared_values(sheet.attributes(), owner, len(first), keep_all=True)
    area = np.where(area > 0, area, np.nan)
    return RegionFile(sheet=sheet, label=labels[first], area=area, geometry=outlines, attributes=attributes)


def _usual_spellings(labels: Labels) -> Labels:
    """A slip of case or spacing in one cell of a grid must not take that cell out of its stratum."""
    by_frequency = pd.Series(labels).value_counts().index
    usual = {label: spellings[0] for spellings in near_twins(by_frequency) for label in spellings}
    return np.array([usual.get(label, label) for label in labels], dtype=object)


def _add_up_cells(sheet: Sheet, owner: Ints) -> None:
    areas, remedy = sheet.numbers("cell_area"), "Give each cell its area, or 0."
    sheet.refuse(areas < 0, "cell_area", "An area cannot be {}.", remedy, code="value-impossible")
    sheet.refuse(~sheet.filled("cell_area"), "cell_area", "The cell has no area.", remedy, code="value-missing")
    add_column(sheet, "area", "stratum area", np.bincount(owner, np.fmax(areas, 0))[owner])


def stratum_name(label: str) -> str:
    """How a message that begins with a stratum calls it."""
    return f"Stratum {quoted(label)}" if label else "The study area"


def _polygon_areas(sheet: Sheet, areas: Floats, owner: Ints, drawn: Floats) -> Floats:
    """A GIS writes an `area` column in a unit of its own, so one that was not asked for is used only if it is near."""
    stated = summed_or_repeated(areas, owner, drawn)
    if "area" not in sheet.stated and (np.abs(np.log(stated[stated > 0] / drawn[stated > 0])) > np.log(2)).any():
        sheet.warn(
            "area-differs-from-map",
            f"The column {quoted(sheet.roles.pop('area'))} of {sheet.file} is far from the polygons' area in the "
            "survey's unit, so the polygons' area was used. To use the column, name it in `region_columns.area`.",
        )
        return drawn
    compare_areas(sheet, stated, drawn)
    return np.where(stated > 0, stated, drawn)


def compare_areas(sheet: Sheet, stated: Floats, mapped: Floats) -> None:
    """Refuse areas that are in another unit than the region's, and warn of lesser differences."""
    both = (stated > 0) & (mapped > 0)
    if not both.any():
        return
    ratios = stated[both] / mapped[both]
    worst = ratios[np.abs(np.log(ratios)).argmax()]
    remedy = f"Check `units.area`; to use the region's area, set `{sheet.option}.area` to null."
    if not 1 / _ABSURD < worst < _ABSURD:
        message = f"An area is {worst:.4g} times the region's."
        sheet.refuse_whole("area", message, remedy, field="units.area", code="units-doubtful")
    elif abs(worst - 1) > _CLOSE:
        sheet.warn(
            "area-differs-from-map",
            f"The area in {quoted(sheet.roles['area'])} was used, but it is {worst:.3g} times the region's, so totals "
            f"from a map of the region will differ from totals by stratum. {remedy}",
        )


def match_region(
    region: RegionFile, labels: Labels, areas: Floats, options: SurveyOptions
) -> tuple[RegionFile, Ints] | None:
    """The region's entry for each stratum; None if it has none for some. `areas` are those that the survey states."""
    sheet = region.sheet
    index = pd.Index(region.label).get_indexer(respell(labels, region.label))
    if options.strata_share_region and region.geometry is None and (index >= 0).all():
        return region, index  # Each row of the table is already the whole region.
    if options.strata_share_region or not labels[0] or len(labels) == len(region.label) == 1:
        if len(region.label) > 1 and not options.strata_share_region:
            sheet.warn(
                "region-strata-unmatched",
                f"The transects have no strata, so those of {sheet.file} were merged into one. That is right only if "
                "the effort is spread evenly over them; otherwise give the transects a stratum column.",
            )
        return region.whole(), np.zeros(len(labels), dtype=int)
    if not region.label[0]:
        return _unlabelled(region, labels, areas)
    if (index < 0).any():
        message = f"The region has no stratum {listed(labels[index < 0])}; its strata are {listed(region.label, 20)}."
        remedy = "Use the same labels in both files; or, if the strata are years or repeats, set `strata_share_region`."
        sheet.refuse_whole("stratum", message, remedy, code="label-unknown")
        return None
    if unsampled := np.delete(region.label, index).tolist():
        sheet.warn(
            "stratum-incomplete",
            f"Stratum {listed(unsampled)} of {sheet.file} has no transects: the estimates leave it out.",
            subject=unsampled,
        )
    if region.geometry is not None and len(index) > 1:
        outlines = region.geometry[index]
        if (twice := shapely.area(outlines).sum() / shapely.area(shapely.union_all(outlines)) - 1) > 0.01:
            sheet.warn(
                "strata-overlap",
                f"The strata of {sheet.file} overlap: their areas add up to {twice:.0%} more than they cover. "
                "If they are places, the total counts that part twice.",
            )
    return region, index


def _unlabelled(region: RegionFile, labels: Labels, areas: Floats) -> tuple[RegionFile, Ints] | None:
    sheet = region.sheet
    if (np.abs(areas / region.area[0] - 1) < _CLOSE).all():
        return region, np.zeros(len(labels), dtype=int)
    if np.isnan(areas).any():
        sheet.lacks(
            "stratum",
            f"The survey has {len(labels)} strata, but the region does not say which is where.",
            "; or, if the strata are years or repeats that each cover all of it, set `strata_share_region`"
            "; or, for no strata, set the role `stratum` to null",
        )
    else:
        sheet.warn(
            "region-strata-unmatched",
            f"{sheet.file} was not used, since it does not say which stratum is where. To map the strata, give it "
            "a polygon for each and name their labels in `region_columns.stratum`.",
        )
    return None
