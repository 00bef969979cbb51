"""Opening a survey's files and giving their columns roles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from transecta.arrays import Labels
from transecta.auxiliary import Cameras
from transecta.notices import Fix
from transecta.readers.formats import camtrap
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.stored_tables import StoredTable
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import REGION_ROLES, SIGHTING_ROLES, TRANSECT_ROLES, plain
from transecta.readers.sheet import Sheet
from transecta.readers.source import File, Source, load
from transecta.readers.surveys.camera_columns import find_camera_roles
from transecta.readers.surveys.cameras import arrange_cameras
from transecta.readers.surveys.checking import apply_declarations, check_files
from transecta.readers.surveys.dates import read_dates
from transecta.readers.surveys.distances import withdraw_doubtful_roles
from transecta.readers.surveys.groups import respell
from transecta.readers.surveys.headers import guess_roles, points_of_routes
from transecta.readers.surveys.layouts import give_line_length, spread_band_counts
from transecta.readers.surveys.observers import find_observers
from transecta.readers.surveys.segment_table import roles_of_segments
from transecta.readers.surveys.skipping import Skipped, skip_rows
from transecta.readers.surveys.tallies import spread_tallies
from transecta.readers.surveys.visit_columns import assign_roles, find_visits, share_transect_parts
from transecta.tables import match_column
from transecta.units import METRES, SQUARE_METRES
from transecta.wording import quoted

_LABELS = ("label", "name", "id")
_OF_SEGMENTS = ("segment", "segmentid", "segmentlabel")
"""Headers that link sightings to transects where both files have them, and neither has a usual one."""


@dataclass(frozen=True, eq=False)
class Opened:
    """A survey's sheets; None for an absent or refused file."""

    sightings: Sheet | None
    lines: Sheet | None
    outline: Sheet | None
    skipped: Skipped | None
    cameras: Cameras | None
    options: SurveyOptions
    """The uploader's, with what follows from a table of deployments."""
    other_tables: Mapping[str, StoredTable]
    """Those that lie unread in the file of sightings."""


def open_files(
    observations: Source,
    opener: Opener,
    sightings: Sheet | None,
    transects: File | None,
    region: File | None,
    options: SurveyOptions,
) -> Opened:
    """The sheets of sightings, which `opener` gave, of transects and of the region, in the usual layout."""
    lines = outline = cameras = skipped = None
    findings = opener.findings
    with findings.collecting():
        if sightings is not None:
            _give_roles(sightings, "columns", options, may_guess=transects is None, is_alone=not opener.companion)
    if sightings is not None and not options.cameras:
        camtrap.require_cameras(sightings)
    with findings.collecting():
        _check_transect_type(opener, options, observations.name)
        lines = _open_other(opener, observations, transects, options.transect_type, "transect_sheet")
        if lines is not None:
            _give_roles(lines, "transect_columns", options)
            if not (options.cameras and sightings and "deployment" in sightings and "deployment" in lines):
                _find_transect_labels(lines, sightings)
    with findings.collecting():
        outline = _open_other(opener, observations, region, "region", "region_sheet")
        if outline is not None:
            outline.assign(REGION_ROLES, options.region_columns, "region_columns")
            if "cell_area" in outline and outline.geometry is not None and not shapely.area(outline.geometry).any():
                outline.geometry = None  # The cells' centres.
            apply_declarations(outline, options)
            _find_stratum_labels(outline, [sheet for sheet in (lines, sightings) if sheet and "stratum" in sheet])
    if options.cameras and sightings is not None:
        cameras, options = arrange_cameras(sightings, lines, options)
    if sightings is not None and (lines is not None or transects is None):
        with findings.collecting():
            skipped = _arrange(sightings, lines, options)
    if options.cameras and lines is not None:
        camtrap.question_deployments(lines, options.cameras.snapshot_interval or np.inf)
    for sheet in (sightings, lines, outline):
        if sheet is not None:
            _check_units(sheet, options)
    check_files(sightings, lines, outline, options)
    if sightings is not None and skipped is None:
        skipped = Skipped(np.zeros(len(sightings), dtype=bool), frozenset())
    return Opened(sightings, lines, outline, skipped, cameras, options, opener.other_tables)


def _arrange(sightings: Sheet, lines: Sheet | None, options: SurveyOptions) -> Skipped:
    """Bring the files into the usual layout, with their visits named and without the rows that are not wanted."""
    read_dates([sightings] if lines is None else [sightings, lines], options)
    spread_tallies(sightings)
    spread_band_counts(sightings, options, is_flat=lines is None)
    give_line_length(sightings if lines is None else lines, options)
    find_visits(sightings, lines, options)
    find_observers(sightings, options)
    return skip_rows(sightings, lines, options)


def _give_roles(
    sheet: Sheet, option: str, options: SurveyOptions, *, may_guess: bool = False, is_alone: bool = False
) -> None:
    stated = getattr(options, option) | (
        points_of_routes(sheet, options) | roles_of_segments(sheet, options) if may_guess and is_alone else {}
    )
    assign_roles(sheet, SIGHTING_ROLES if option == "columns" else TRANSECT_ROLES, stated, option)
    if options.cameras:
        find_camera_roles(sheet, of_sightings=option == "columns")
    elif may_guess and not camtrap.is_camtrap(sheet):
        guess_roles(sheet, options)
    apply_declarations(sheet, options)
    withdraw_doubtful_roles(sheet, options)


def _open_other(first: Opener, observations: Source, file: File | None, use: str, option: str) -> Sheet | None:
    """The transects or the region: from their own file, or else from the one that has the sightings."""
    wanted = getattr(first.options, option)
    if file is None and first.companion:
        is_read = wanted and match_column(first.parts, wanted) == first.part
        return None if is_read else first.companion(use, wanted, option)
    if file is None and use == "point" and getattr(first.options, "cameras", None):
        named = (part for part in first.parts if plain(part.rsplit("/")[-1].split(".")[0]) == "deployments")
        file = observations if (wanted := wanted or next(named, None)) else None
    if file is None:
        return None
    return Opener(first.options, first.findings, wanted, option, use).table(load(file), may_be_empty=False)


def _check_transect_type(opener: Opener, options: SurveyOptions, file: str) -> None:
    if (stated := opener.transect_type) not in (None, options.transect_type):
        message = f"The project has {stated} transects, but `transect_type` is {options.transect_type}."
        opener.findings.refuse(
            message,
            f"Set it to {stated}.",
            file=file,
            field="transect_type",
            code="transect-type-contradicted",
            fix=Fix(f"Read them as {stated} transects", {"transect_type": stated}),
        )


def _holds_most(wanted: Labels, labels: Labels) -> bool:
    """Whether a column has more than half of the labels that another file uses."""
    wanted = np.array(sorted(set(wanted) - {""}), dtype=object)
    known = set(labels)
    return sum(label in known for label in respell(wanted, known)) > len(wanted) / 2


def _find_transect_labels(lines: Sheet, sightings: Sheet | None) -> None:
    """Failing a usual header: the sightings' own header, or a name, if its labels are theirs or else all different."""
    if sightings is not None and "transect" not in lines:
        for name in (name for name in lines.columns if plain(name) in _OF_SEGMENTS):
            known = lines.columns[name].labels()
            sightings.fall_back("transect", (name,), lambda found: _holds_most(found, known))  # noqa: B023
    if sightings is not None and "transect" in sightings:
        wanted = sightings.labels("transect")
        share_transect_parts(sightings, lines)
        lines.fall_back("transect", (sightings.roles["transect"], *_LABELS), lambda found: _holds_most(wanted, found))
        _find_key(lines, wanted)
    else:
        lines.fall_back("transect", _LABELS, lambda found: len(set(found) - {""}) == len(found))
    if sightings is not None and "stratum" in sightings:
        strata = sightings.labels("stratum")
        lines.fall_back("stratum", (sightings.roles["stratum"],), lambda found: _holds_most(strata, found))


def _find_key(lines: Sheet, wanted: Labels) -> None:
    """Apps for forms join their tables by a key, whatever the transects are called. A number could match by chance."""
    keys = set(wanted) - {""}
    if "transect" in lines.stated or all(key.isdecimal() for key in keys) or keys & set(lines.labels("transect")):
        return
    if _holds_most(wanted, lines.labels("transect")):
        return
    free = [name for name in lines.columns if name not in lines.roles.values()]
    if len(found := [name for name in free if keys <= set(lines.columns[name].labels())]) == 1:
        lines.roles["transect"] = found[0]
        lines.warn(
            "transect-column-guessed",
            f"In {lines.file}, the transects' labels were read from {quoted(found[0])}, which holds those that the "
            "sightings use. If that is wrong, set `transect_columns.transect`.",
        )


def _find_stratum_labels(outline: Sheet, stratified: list[Sheet]) -> None:
    """Failing a usual header: a name, if its labels are those of the survey's strata."""
    for sheet in stratified:
        wanted = sheet.labels("stratum")
        outline.fall_back("stratum", (sheet.roles["stratum"], *_LABELS), lambda found: _holds_most(wanted, found))  # noqa: B023


def _check_units(sheet: Sheet, options: SurveyOptions) -> None:
    """A unit in a header is never used, but it may not contradict `units` either."""
    for role, header in sheet.roles.items():
        kind, written = sheet.kind(role), sheet.column(role).unit
        if role == "size" and written and role not in sheet.stated:
            sheet.findings.refuse(
                f"{quoted(header)} has a unit, so it seems not to be the number of animals in a group.",
                "Set `columns.size` to null, or to the column that is.",
                file=sheet.file,
                column=header,
                field="columns.size",
                code="column-unsuited",
            )
        if kind not in ("distance", "effort", "area") or (role, options.transect_type) == ("effort", "point"):
            continue
        stated = getattr(options.units, kind)
        of_a_gis = sheet.geometry is not None and plain(header) in ("length", "area") and role not in sheet.stated
        if written and stated and written != stated and not of_a_gis:
            suits = written in (SQUARE_METRES if kind == "area" else METRES)
            sheet.findings.refuse(
                f"The file gives {quoted(header)} in {written}, but `units.{kind}` is {stated}.",
                "Correct the one that is wrong.",
                file=sheet.file,
                column=header,
                field=f"units.{kind}",
                code="unit-contradicted",
                fix=Fix(f"Read the {kind} in {written}", {"units": {kind: written}}) if suits else None,
            )
