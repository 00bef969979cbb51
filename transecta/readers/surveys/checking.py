"""The order in which a survey's files are checked."""

from collections.abc import Sequence

import numpy as np
import shapely

from transecta.arrays import Geometries, Ints
from transecta.readers.checks import angles, codes, counts, magnitudes, rows
from transecta.readers.checks.spellings import merge_strata, question_transects
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.bands import find_band_column
from transecta.readers.surveys.dates import visit_labels
from transecta.readers.surveys.distances import RECORDED, has_distances


def apply_declarations(sheet: Sheet, options: SurveyOptions) -> None:
    """Do to a file's cells what the uploader declares. This comes straight after its columns have been given roles."""
    sheet.confirmed = options.confirmed_values
    counts.add_up_size(sheet, codes.clear_declared(sheet, options))
    find_band_column(sheet, options)


def check_files(sightings: Sheet | None, transects: Sheet | None, region: Sheet | None, options: SurveyOptions) -> None:
    """The checks that need only the cells. They come before any number or label is used, since they may change some."""
    sheets = [sheet for sheet in (sightings, transects, region) if sheet is not None]
    if sightings is None:
        return
    codes.refuse_unknown_columns(sheets, options)
    for sheet in sheets:
        codes.question_codes(sheet, options)
        angles.convert_angles(sheet, options, has_angle="angle" in sightings)
    angles.question_angles(sightings, options)
    magnitudes.question_distances(sightings)
    magnitudes.question_numbered_bands(sightings, options.units)
    rows.question_empty_sightings(sightings, sightings.filled(*RECORDED), options)
    counts.question_counts(sightings, sightings.filled(*RECORDED) | (not has_distances(sightings)))
    merge_strata([sheet for sheet in (transects, sightings) if sheet is not None], region)
    question_transects(sightings if transects is None else transects)
    if transects is None:
        rows.question_sites(sightings, visit_labels(sightings), of_points=options.transect_type == "point")


def check_effort(
    sheets: Sequence[tuple[Sheet, Ints]], stratum: Ints, shapes: Geometries | None, options: SurveyOptions
) -> None:
    """Efforts and areas, once each row's transect and each transect's `stratum` are known. The sightings come last."""
    sightings, owner = sheets[-1]
    seen = (owner >= 0) & (sightings.filled(*RECORDED) | (not has_distances(sightings)))
    number = np.bincount(owner[seen], minlength=len(stratum)).astype(float)
    of_lines = options.transect_type == "line"
    drawn = np.nan_to_num(shapely.length(shapes)) if of_lines and shapes is not None else None
    drawn = drawn if drawn is not None and drawn.all() else None
    for sheet, transect in sheets:
        if "effort" in sheet:
            magnitudes.question_efforts(sheet, transect, number, drawn, of_lines=of_lines)
            if of_lines and drawn is None and options.units.effort and "distance" in sightings:
                distances = sightings.column("distance").numbers() * options.units.distance_metres
                magnitudes.question_unit_of_effort(sheet, distances, options.units)
        if "area" in sheet:
            transects = np.bincount(stratum).astype(float)
            magnitudes.question_areas(sheet, np.append(stratum, -1)[transect], options.units, transects)
