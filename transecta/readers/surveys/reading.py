"""Reading a survey: a flat file, or sightings with their transects and region."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Bools, Floats, Geometries, Ints
from transecta.errors import InputError
from transecta.readers.checks.constants import question_constants
from transecta.readers.checks.searched import question_empty_classes, question_sides
from transecta.readers.checks.signs import question_signs
from transecta.readers.coordinates import stated_frame
from transecta.readers.findings import Findings, last_resort
from transecta.readers.formats.opener import Opener
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.source import File, Source, load
from transecta.readers.surveys import sightings as rules
from transecta.readers.surveys.auxiliary import with_auxiliary
from transecta.readers.surveys.cameras import question_survey
from transecta.readers.surveys.counts.files import check_for_distances, holds_counts, suggest_plots
from transecta.readers.surveys.counts.reading import read_counts
from transecta.readers.surveys.distances import (
    RecordedDistances,
    Surroundings,
    derive_distances,
    has_distances,
    read_records,
)
from transecta.readers.surveys.divisions import question_divisions
from transecta.readers.surveys.effort import (
    MEASURES,
    Effort,
    add_from_sightings,
    are_centres,
    flat_effort,
    lengths_and_visits,
    locate_points,
    transect_numbers,
)
from transecta.readers.surveys.factors import with_factors
from transecta.readers.surveys.files import Opened, open_files
from transecta.readers.surveys.grids import question_grids
from transecta.readers.surveys.groups import shared_values, side_by_side
from transecta.readers.surveys.layouts import has_distances_only, unknown_effort
from transecta.readers.surveys.linking import link
from transecta.readers.surveys.observers import observer_labels, one_for_each_group
from transecta.readers.surveys.other_sheets import with_usable_sheets
from transecta.readers.surveys.placing import Placed, place
from transecta.readers.surveys.region import RegionFile, area_numbers, read_region
from transecta.readers.surveys.saying import say_back
from transecta.readers.surveys.segment_table import take_centres
from transecta.readers.surveys.strata import build_strata
from transecta.readers.surveys.tallies import read_periods
from transecta.readers.surveys.transects import read_transects
from transecta.readers.surveys.visit_dates import with_visit_dates
from transecta.readers.surveys.visits import settle_effort, split_visits, visit_attributes
from transecta.survey import Sightings, Survey, Transects

_OF_TRANSECTS = ("stratum", "area", "transect", "effort", "visits", "visit", *MEASURES)


def read_survey(
    observations: File,
    options: SurveyOptions,
    *,
    transects: File | None = None,
    region: File | None = None,
    triggers: File | None = None,
    signs: File | None = None,
    trials: File | None = None,
) -> Survey:
    """Read a survey of lines, points or plots from its files.

    Files that cannot be read raise one `InputError` that lists every problem found.

    Parameters
    ----------
    observations : File
        A flat file with both sightings and effort, or only the sightings if `transects` gives the effort. Each file is
        a path or a `Source`. This one may be a Camtrap DP package, as a folder or a zip file.
    options : SurveyOptions
        The type of transect, the units, and anything else that the files do not say themselves.
    transects : File | None, optional
        A file with the effort or the geometry of each transect, or with the deployments of cameras.
    region : File | None, optional
        A file with the outlines or the areas of the strata.
    triggers : File | None, optional
        For cameras, a file with the time of day of each triggering, from which the animals' activity is estimated.
    signs : File | None, optional
        For dung or nests, a file of marked signs with their ages and states, from which their decay is estimated.
    trials : File | None, optional
        For counts without distances, a file of groups that were known to be there, and whether each was seen.

    Returns
    -------
    Survey
        The survey in metres, with its strata, transects and sightings in separate tables. Where the files hold
        counts without distances, it is of the kind `Counts`.

    Examples
    --------
    >>> from transecta.readers import Source
    >>> from transecta.units import Units
    >>> flat = Source("flat.csv", b"transect,effort,distance\\nA,2,10\\nA,2,35\\nB,1.5,")
    >>> units = Units(distance="m", effort="km", area="ha")
    >>> survey = read_survey(flat, SurveyOptions(transect_type="line", units=units))
    >>> survey.transects.length.tolist(), survey.sightings.distance.tolist()
    ([2000.0, 1500.0], [10.0, 35.0])
    """
    source = load(observations)
    if triggers is not None and not options.cameras:
        remedy = "Set `cameras`, with the hours of each day that distances were measured in."
        message = "Times of triggering belong to a camera survey."
        raise InputError(message, remedy, field="cameras", code="setting-missing")

    def attempt(options: SurveyOptions, findings: Findings) -> Survey:
        with last_resort(source.name):
            opener, sheet = Opener(options, findings, options.sheet, "sheet", "observations"), None
            with findings.collecting():
                sheet = opener.table(source, may_be_empty=transects is not None)
            if sheet is None and not (options.units.distance and options.transect_type != "plot"):
                raise findings.error()
            if sheet is not None and holds_counts(sheet, options, has_transects=bool(transects or opener.companion)):
                files = {"transects": transects, "region": region, "signs": signs, "trials": trials}
                return read_counts(sheet, source.stem, files, options)
            try:
                check_for_distances(options, has_trials=trials is not None)
                opened = open_files(source, opener, sheet, transects, region, options)
                survey = with_auxiliary(_read(source, transects, opened, findings), opened, triggers, signs)
                findings.stop_if_refused()
            except InputError as error:
                raise error if sheet is None else suggest_plots(sheet, options, error) from None
            assert opened.sightings is not None
            said = say_back(survey, opened.sightings, opened.lines, opened.outline, options)
            survey = replace(survey, reading=said, parts=dict(findings.parts.values()))
            return replace(survey, warnings=(*question_survey(survey), *findings.warnings))

    return with_usable_sheets(attempt, options, source.name)


def _read(source: Source, transects: File | None, opened: Opened, findings: Findings) -> Survey:
    sheet, lines, outline = opened.sightings, opened.lines, opened.outline
    skipped, options = opened.skipped, opened.options
    transects = transects or (None if lines is None else source)  # A database may hold them too.
    placed = place(sheet, lines, outline, stated_frame(options.crs), findings)
    strata = listed = None
    if outline is not None and "region" not in placed.refused:
        strata = read_region(outline, placed.region, options)
    if lines is not None and "transects" not in placed.refused:
        listed = read_transects(lines, placed.transects, sheet, strata, options)
    if sheet is None and lines is not None and "visit" not in lines:
        # Only the sightings could have shown that the repeated rows are visits.
        findings.problems[:] = [
            one for one in findings.problems if one.code != "transect-repeated" or one.file != lines.file
        ]
    if sheet is None or skipped is None:
        raise findings.error()
    centres = take_centres(sheet, placed.animals, options) if transects is None else None
    placed = placed if centres is None else replace(placed, animals=None)
    rows = _read_rows(sheet, placed, transects is not None, skipped.sightings, options)
    if transects is None and has_distances_only(sheet, options):
        effort, owner = unknown_effort(sheet)
    elif transects is None and "transect" in sheet:
        effort, owner = flat_effort(sheet)
        effort.geometry = None if centres is None else centres[effort.row]
        if options.transect_type == "point" and locate_points(effort, rows.animals, owner):
            rows = replace(rows, animals=np.full(len(sheet), None))
    elif listed is not None and ("animals" not in placed.refused or "transect" in sheet):
        places = np.where(shapely.is_missing(rows.observers), rows.animals, rows.observers)
        effort, owner = listed[0], link(sheet, listed[0], places, rows.is_sighting, skipped.sightings)
    else:
        raise findings.error()
    if not len(effort):
        raise findings.error()
    is_seen = rows.is_sighting | rows.records.left_out | (sheet.numbers("size") > 0)
    effort, owner, first = split_visits(effort, sheet, owner, rows.is_sighting, is_seen, skipped, options)
    sheets = [(sheet, owner)] if listed is None else [(effort.sheet, np.append(first, -1)[listed[1]]), (sheet, owner)]
    survey = _assemble(rows, effort, sheets, strata, placed, options, options.name or source.stem)
    if effort.is_known:
        question_empty_classes(survey, effort.sheet, sheet, options)
        question_grids(survey, sheet, opened.other_tables, options)
        for one, _ in sheets:
            question_constants(one, options)
    return with_factors(survey, options)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Rows:
    """What each row of the file of sightings says, before it is known which transect it belongs to."""

    sheet: Sheet
    records: RecordedDistances
    transect_numbers: dict[str, Floats]
    is_sighting: Bools
    size: Floats
    animals: Geometries
    observers: Geometries


def _read_rows(sheet: Sheet, placed: Placed, has_transects: bool, skipped: Bools, options: SurveyOptions) -> _Rows:
    animals, observers = (np.full(len(sheet), None) if g is None else g for g in (placed.animals, placed.observers))
    has_position = ~shapely.is_missing(animals) | sheet.filled("x", "y", "longitude", "latitude")
    records = read_records(sheet, options)
    records.left_out = records.left_out | skipped
    area_numbers(sheet)
    if not has_transects and "transect" not in sheet and not has_distances_only(sheet, options):
        sheet.lacks("transect", "No column holds the transects' labels.", ", or send a file of `transects`")
    could_be_drawn = has_transects and (placed.transects is not None or "transects" in placed.refused)
    could_be_placed = has_position.any() or "animals" in placed.refused
    if len(sheet) and not has_distances(sheet) and not (could_be_drawn and could_be_placed):
        otherwise = ", or give the sightings' positions and send the transects' shapes as `transects`"
        sheet.lacks("distance", "No column holds the distances.", otherwise)
        is_sighting = np.zeros(len(sheet), dtype=bool)
    elif options.cameras and len(sheet) and "deployment" in sheet and not records.filled.any():
        sheet.warn("no-distances", "No sighting has a distance. The survey gives effort and activity, but no density.")
        is_sighting = ~records.left_out
    else:
        is_sighting = rules.sighting_rows(sheet, records, has_position, not has_transects or "effort" in sheet, options)
    return _Rows(
        sheet=sheet,
        records=records,
        transect_numbers=transect_numbers(sheet, options),
        is_sighting=is_sighting,
        size=rules.read_sizes(sheet, is_sighting, options),
        animals=animals,
        observers=observers,
    )


def _assemble(
    rows: _Rows,
    effort: Effort,
    sheets: list[tuple[Sheet, Ints]],
    region: RegionFile | None,
    placed: Placed,
    options: SurveyOptions,
    name: str,
) -> Survey:
    """The survey, once the checks that need every file have passed. `sheets` ends with that of the sightings."""
    sheet, owner = sheets[-1]
    add_from_sightings(effort, sheet, rows.transect_numbers, owner, options)
    settle_effort(effort, options)
    length, visits = lengths_and_visits(effort, sheet, owner, options)
    table = sheet.attributes()
    attributes = visit_attributes(_transect_attributes(sheet, table, effort, owner), effort, sheet, table)
    attributes = with_visit_dates(attributes, effort, sheet, owner)
    is_blank = ~(rows.is_sighting | rows.records.left_out | sheet.filled("size"))
    question_divisions(sheet, owner, is_blank, effort, length, visits, options)
    question_signs(sheet, rows.is_sighting, options)
    question_sides(sheet, owner, rows.is_sighting, rows.records.get("side"), options)
    strata, stratum = build_strata(effort, attributes, sheets, region, options)
    is_radial = (sheet.labels("point_count") != "") | (options.transect_type == "point")
    around = Surroundings(
        effort=replace(effort, geometry=None) if are_centres(effort.geometry, options) else effort,
        owner=owner,
        animal=rows.animals,
        observer=rows.observers,
        frame=placed.frame,
        is_radial=is_radial,
    )
    pair = observer_labels(sheet, options)
    minutes, periods = read_periods(sheet, rows.is_sighting)
    sightings = _sightings(rows, around, table, length, pair, minutes)
    measures = {role: values for role, values in effort.values.items() if role in MEASURES}
    if "point_count" in sheet:
        measures["point_counts"] = rules.point_counts(sheet, owner, len(effort))[1]
    rules.warn_of_unused_columns(sheet, effort.sheet, rows.is_sighting, options)
    if effort.sheet is not sheet:
        rules.warn_of_unused_columns(effort.sheet, sheet, np.zeros(len(effort.sheet), dtype=bool), options)
    if not len(sightings):
        sheet.warn("no-sightings", f"{sheet.file} holds no sightings.")
    sheet.findings.stop_if_refused()
    transects = Transects(
        label=effort.label,
        stratum=stratum,
        length=length,
        visits=visits,
        visit=effort.visit,
        geometry=effort.geometry,
        attributes=attributes,
        measures=measures,
    )
    return Survey(
        transect_type=options.transect_type,
        units=options.units.complete(),
        strata=strata,
        transects=transects,
        sightings=sightings,
        frame=placed.frame,
        name=name,
        file=sheet.file,
        columns=sheet.roles,
        transect_columns={} if effort.sheet is sheet else effort.sheet.roles,
        observers=pair,
        periods=periods,
    )


def _transect_attributes(sheet: Sheet, table: pd.DataFrame, effort: Effort, owner: Ints) -> pd.DataFrame:
    """The transects' own columns, and those of a flat file that do not vary within any transect."""
    if effort.attributes is not None and len(np.unique(owner[owner >= 0])) < len(effort):
        return effort.attributes
    of_sightings = {header for role, header in sheet.roles.items() if role not in _OF_TRANSECTS}
    shared = shared_values(table.drop(columns=list(of_sightings)), owner, len(effort))
    return shared if effort.attributes is None else side_by_side(effort.attributes, shared)


def _sightings(
    rows: _Rows,
    around: Surroundings,
    table: pd.DataFrame,
    length: Floats,
    pair: tuple[str, str] | None,
    minutes: dict[str, Floats],
) -> Sightings:
    sheet, records, chosen = rows.sheet, rows.records, rows.is_sighting
    distance, positions = derive_distances(sheet, records, around)
    is_unmeasured = "deployment" in sheet and not records.filled.any()
    if not sheet.findings.problems and not is_unmeasured:  # Otherwise the cause has been named already.
        unknown = chosen & np.isnan(distance) & np.isnan(records.get("slant_distance"))
        message = "The sighting's distance cannot be worked out."
        sheet.refuse(unknown, "distance", message, "Give the distance.", code="value-missing")
    if "observer" not in sheet:
        rules.refuse_repeated_objects(sheet, chosen, around.owner)
    rules.check_positions(sheet, around, chosen, distance if has_distances(sheet) else None)
    measures = {role: values for role, values in records.values.items() if role != "distance"} | minutes
    if "along" in measures:
        rules.check_along(sheet, measures["along"], around, length)
    if (observers := rules.coordinates(around.observer)) is not None:
        measures |= {"observer_x": observers[:, 0], "observer_y": observers[:, 1]}
    if "point_count" in sheet:
        measures["point_count"] = rules.point_counts(sheet, around.owner, len(length))[0]
    every_row = Sightings(
        transect=around.owner,
        distance=distance,
        size=rows.size,
        bands=records.bands,
        position=rules.coordinates(positions),
        attributes=table,
        measures=measures,
    )
    return one_for_each_group(sheet, every_row, chosen, pair) if pair else every_row.select(chosen)
