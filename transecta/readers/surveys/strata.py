"""The strata, from the labels that the transects have and the areas and outlines that any of the files give."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.checking import check_effort
from transecta.readers.surveys.effort import ONLY_STRATUM, Effort
from transecta.readers.surveys.groups import group, one_each, shared_values, side_by_side
from transecta.readers.surveys.lines import outside_share
from transecta.readers.surveys.region import RegionFile, area_numbers, compare_areas, match_region, stratum_name
from transecta.survey import Strata
from transecta.wording import listed

_OUTSIDE = 0.05


def build_strata(
    effort: Effort,
    attributes: pd.DataFrame,
    sheets: Sequence[tuple[Sheet, Ints]],
    region: RegionFile | None,
    options: SurveyOptions,
) -> tuple[Strata, Ints]:
    """The strata and each transect's. `sheets` may give areas, each with the transect of its rows."""
    stratum, first = group(effort.stratum)
    labels = effort.stratum[first]
    check_effort(sheets, stratum, effort.geometry, options)
    area, source = _stated_areas(labels, stratum, sheets, options)
    attributes = shared_values(attributes, stratum, len(labels))
    geometry = None
    if region is not None and (matched := match_region(region, labels, area, options)) is not None:
        region, index = matched
        if source is not None:
            compare_areas(source, area, region.area[index])
        area = np.where(np.isnan(area), region.area[index], area)
        attributes = side_by_side(region.attributes.iloc[index], attributes)
        labels = np.where(labels == "", region.label[index], labels)
        if region.geometry is not None:
            geometry = region.geometry[index]
            _check_inside(effort, geometry[stratum], region.sheet)
    if np.isnan(area).any() and not np.isnan(area).all():
        effort.sheet.warn(
            "stratum-incomplete",
            f"Stratum {listed(labels[np.isnan(area)])} has no area, though others have: it gets a density only, and "
            "there can be no total abundance.",
            subject=labels[np.isnan(area)],
        )
    labels = np.where(labels == "", ONLY_STRATUM, labels)
    return Strata(label=labels, area=area, geometry=geometry, attributes=attributes), stratum


def _stated_areas(
    labels: Labels, stratum: Ints, sheets: Sequence[tuple[Sheet, Ints]], options: SurveyOptions
) -> tuple[Floats, Sheet | None]:
    """Square metres, NaN where 0 or absent, and the first file that gives any."""
    area, source = np.full(len(labels), np.nan), None
    for sheet, owner in sheets:
        if "area" not in sheet:
            continue
        of_row = np.append(stratum, -1)[owner]
        own = one_each(sheet, "area", area_numbers(sheet), of_row, len(labels), lambda i: stratum_name(labels[i]))
        own = np.where(own > 0, own, np.nan)
        for index in np.flatnonzero(np.abs(own - area) > 1e-3 * area)[:10]:
            assert source is not None
            message = f"{stratum_name(labels[index])} has the area {{}} here, but {area[index]:.15g} in {source.file}."
            rows = np.flatnonzero((of_row == index) & sheet.filled("area"))[:1]
            remedy = f"Make them agree, or set `{sheet.option}.area` to null."
            sheet.refuse(rows, "area", message, remedy, code="values-conflict")
        area, source = np.where(np.isnan(area), own, area), sheet if source is None else source
    return area * options.units.area_square_metres, source


def _check_inside(effort: Effort, outlines: Geometries, sheet: Sheet) -> None:
    if effort.geometry is None:
        return
    outside = outside_share(effort.geometry, outlines)
    lengths = shapely.length(effort.geometry)
    share = np.average(outside, weights=lengths if lengths.any() else None)
    if not shapely.intersects(outlines, effort.geometry).any():
        remedy = "Check that the files belong together, their coordinate systems, and the strata's labels."
        sheet.refuse_whole(None, "No transect lies in its stratum of the region.", remedy, code="places-apart")
    elif share > _OUTSIDE:
        sheet.warn(
            "effort-outside-stratum",
            f"About {share:.0%} of the effort lies outside its stratum of {sheet.file} (transect "
            f"{listed(effort.label[outside > 0])}). It was kept, so the density there counts as the stratum's.",
        )
