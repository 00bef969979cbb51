"""Reading a survey of counts: its counts, its list of plots, its region and its trials."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from transecta.arrays import Ints
from transecta.counts import Counts
from transecta.errors import InputError
from transecta.readers.checks import codes
from transecta.readers.checks.spellings import merge_strata
from transecta.readers.coordinates import stated_frame
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import PLOT_REGION_ROLES
from transecta.readers.sheet import Sheet
from transecta.readers.source import File
from transecta.readers.surveys.auxiliary import read_signs
from transecta.readers.surveys.counts import assembly, layouts
from transecta.readers.surveys.counts.files import declare, give_roles, open_table
from transecta.readers.surveys.counts.gaps import read_numbers, skipped_by_list
from transecta.readers.surveys.counts.listing import link_counts, list_plots, row_sizes
from transecta.readers.surveys.counts.saying import say_back
from transecta.readers.surveys.counts.strata import Tally, build_strata, read_outline
from transecta.readers.surveys.counts.trials import read_trials
from transecta.readers.surveys.dates import read_dates
from transecta.readers.surveys.groups import group, required_labels
from transecta.readers.surveys.placing import place
from transecta.readers.surveys.tallies import read_periods
from transecta.readers.surveys.visit_columns import give_role
from transecta.survey import Sightings
from transecta.tables import match_column

_FOR_DISTANCES = ("cameras", "bands", "sampled_fraction", "multiplier_columns", "repeat_visits", "strata_share_region")
_NAMES = ("label", "name", "id")


def read_counts(sheet: Sheet, name: str, files: Mapping[str, File | None], options: SurveyOptions) -> Counts:
    """The survey whose file of counts is `sheet`. `files` has the others, by their fields."""
    findings = sheet.findings
    _check_options(options)
    listed = open_table(files["transects"], options, findings, "transect_sheet", "transects")
    outline = open_table(files["region"], options, findings, "region_sheet", "region")
    spread = _arrange(sheet if listed else sheet.with_rows(), listed, outline, options)
    placed = place(
        sheet if listed and "transect" not in sheet else None,
        listed or sheet,
        outline,
        stated_frame(options.crs),
        findings,
    )
    findings.stop_if_refused()
    are_strips = placed.transects is not None and (shapely.get_dimensions(placed.transects) == 1).any()
    if listed and are_strips and "transect" in sheet and "count" not in sheet:  # A map can cut them by the positions.
        placed = place(sheet, listed, outline, stated_frame(options.crs), findings, of_counts=True)
        findings.stop_if_refused()
    listing = list_plots(listed or sheet, placed.transects)
    plot = listing.plot if listed is None else link_counts(sheet, listing, placed.animals)
    region = None if outline is None else read_outline(outline, placed.region, options)
    shapes = None if listing.geometry is None else listing.geometry[listing.plot]
    sizes = [(listing.sheet, listing.plot, *row_sizes(listing.sheet, shapes, options))]
    if listed is not None and ({"plot_area", "effort", "width"} & {*sheet.roles}):
        sizes.append(
            (sheet, plot, *row_sizes(sheet, None if listing.geometry is None else listing.geometry[plot], options))
        )
    findings.stop_if_refused()
    visit = group(plot, required_labels(sheet, "visit"))[0]
    of_list = (listed, skipped_by_list(listing, plot, sheet.labels("visit"), options)) if listed else None
    rows = assembly.Rows(
        sheet=sheet, table=sheet.attributes(), plot=plot, animals=read_numbers(sheet, visit, of_list, options)
    )
    _question_repeats(rows, visit)
    measures, periods = read_periods(sheet, rows.animals > 0)
    strata, stratum = build_strata(listing, region, [size[:2] for size in sizes], options)
    tally = Tally.of(outline, strata) if outline else None
    findings.stop_if_refused()
    visits = assembly.find_counted(rows, listing, stratum, strata, tally, options)
    if not len(visits.plot):
        raise InputError("No plot has a count.", "Check `columns.count`.", file=sheet.file, code="file-empty")
    plots = assembly.build_plots(rows, listing, strata.label[stratum], sizes)
    transects = assembly.build_visits(rows, listing, visits, plots, sizes, tally, options)
    assembly.check_coverage(transects, strata, outline or listing.sheet)
    # In a table of counts, a column with one value on each visit describes the visit, so a filter on it chooses effort.
    own = rows.table.drop(
        columns=rows.table.columns.intersection(transects.attributes.columns) if "count" in sheet else []
    )
    position = (
        None
        if placed.animals is None
        else np.column_stack([shapely.get_x(placed.animals), shapely.get_y(placed.animals)])
    )
    every = Sightings(
        transect=visits.of_row,
        distance=np.full(len(sheet), np.nan),
        size=rows.animals,
        position=position,
        attributes=own,
        measures=measures,
    )
    trials = open_table(files["trials"], options, findings, "trial_sheet", "layer")
    counts = Counts(
        transect_type=options.transect_type,
        units=options.units.complete(),
        strata=strata,
        transects=transects,
        sightings=every.select(visits.of_row >= 0),
        frame=placed.frame,
        name=options.name or name,
        file=sheet.file,
        columns=_roles(sheet, options),
        transect_columns=_roles(listed, options) if listed else {},
        signs=None if files["signs"] is None else read_signs(files["signs"], options, findings),
        periods=periods,
        parts=dict(findings.parts.values()),
        plots=plots,
        of_groups="count" not in sheet,
        trials=None if trials is None else read_trials(trials, options),
    )
    findings.stop_if_refused()
    return replace(
        counts, warnings=tuple(findings.warnings), reading=tuple(say_back(counts, sheet, listing.sheet, spread))
    )


def _check_options(options: SurveyOptions) -> None:
    for name in _FOR_DISTANCES:
        if getattr(options, name):
            message = f"`{name}` does not apply to counts without distances."
            raise InputError(message, "Leave it out.", field=name, code="setting-unsuited")
    for name, kind in (("strip_width", "distance"), ("line_length", "effort")):
        if getattr(options, name) and not getattr(options.units, kind):
            message = f"The unit of `{name}` is not known."
            raise InputError(message, f"Set `units.{kind}`.", field=f"units.{kind}", code="unit-missing")


def _arrange(
    sheet: Sheet, listed: Sheet | None, outline: Sheet | None, options: SurveyOptions
) -> tuple[str, tuple[str, ...]] | None:
    """Give the columns their roles, and make one row of each count."""
    give_roles(sheet, options, "columns")
    if listed is not None:
        give_roles(listed, options, "transect_columns")
        for role in {"transect", "stratum"} & {*sheet.roles}:
            wanted = set(sheet.labels(role))
            listed.fall_back(role, (sheet.roles[role], *_NAMES), lambda found: bool(wanted & set(found)))  # noqa: B023
    elif "size" in sheet and "transect" not in sheet:
        sheet.lacks("plot", "No column holds the plots' labels.", ", or send the plots' outlines as `transects`")
    if outline is not None:
        outline.assign(PLOT_REGION_ROLES, options.region_columns, "region_columns")
        declare(outline, options)
        for one in (one for one in (listed, sheet) if one and "stratum" in one):
            known = set(one.labels("stratum"))
            outline.fall_back("stratum", (one.roles["stratum"], *_NAMES), lambda found: bool(known & set(found)))  # noqa: B023
    sheets = [one for one in (sheet, listed, outline) if one is not None]
    codes.refuse_unknown_columns(sheets, options)
    for one in sheets:
        codes.question_codes(one, options)
    sheet.findings.stop_if_refused()
    spread = layouts.spread_counts(sheet, options)
    if not {"count", "size", "minute_from"} & {*sheet.roles} and sheet.stated.get("count", "") is not None:
        layouts.refuse_without_counts(sheet)
    read_dates(sheets, options)
    layouts.find_visits(sheet, listed)
    merge_strata([one for one in (listed, sheet) if one is not None], outline)
    is_open = outline is not None and "visit" in sheet and "visit" not in outline.stated
    if outline is not None and is_open and match_column(outline.columns, sheet.roles["visit"]):
        give_role(outline, "visit", sheet.roles["visit"])
    for one in (one for one in sheets if "visit" in one and "visit" not in sheet):
        del one.roles["visit"]
    sheet.findings.stop_if_refused()
    return spread


def _question_repeats(rows: assembly.Rows, visit: Ints) -> None:
    """Counts of one plot and visit that no column tells apart are added up, though they may be repeated counts."""
    sheet = rows.sheet
    if "count" not in sheet or len(set(visit)) == len(visit) or sheet.is_confirmed(sheet.roles["count"]):
        return
    same, first = group(visit, *(one.codes for name, one in sheet.columns.items() if name != sheet.roles["count"]))
    if (again := first[same] != np.arange(len(sheet))).any():
        sheet.warn(
            "counts-added",
            f"Some plots have several counts that no column tells apart ({sheet.where(again)}), and these were added "
            "up. If they are repeated counts, the estimates are too high: number them in a column `visit`. If each is "
            "a group, name the column in `columns.size`.",
        )


def _roles(sheet: Sheet, options: SurveyOptions) -> dict[str, str]:
    label = "plot" if options.transect_type == "plot" else "transect"
    return {label if role == "transect" else role: name for role, name in sheet.roles.items()}
