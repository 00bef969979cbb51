"""Whether a file holds counts, and the roles of the columns in the files of such a survey."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from transecta.errors import InputError
from transecta.notices import Fix
from transecta.readers.checks import codes
from transecta.readers.checks.counts import add_up_size
from transecta.readers.findings import Findings
from transecta.readers.formats.opener import Opener
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import (
    COUNT_ROLES,
    PLOT_ROLES,
    REGION_ROLES,
    SIGHTING_ROLES,
    TRANSECT_ROLES,
    Role,
    candidates,
    plain,
)
from transecta.readers.sheet import Sheet
from transecta.readers.source import File, load
from transecta.readers.surveys.distances import RECORDED
from transecta.readers.surveys.layouts import band_columns
from transecta.readers.surveys.visit_columns import assign_roles
from transecta.units import METRES, SQUARE_METRES
from transecta.wording import quoted

_OF_COUNTS = ("empty_counts", "counts_by_visit", "counts_by_species", "strip_width")
_PLACES = ("x", "y", "longitude", "latitude")


def found_roles(sheet: Sheet, roles: Iterable[Role], stated: Mapping[str, str | None]) -> dict[str, str]:
    """The column that each role would be given. The sheet stays as it is."""
    headers = {name: column.header for name, column in sheet.columns.items() if name not in stated.values()}
    usual = {role.name: found[0][1] for role in roles if (found := candidates(headers, role))}
    return {role: name for role, name in (usual | dict(stated)).items() if name}


def lacks_distances(sheet: Sheet, options: SurveyOptions) -> bool:
    """Whether no column says how far away the animals were."""
    recorded = found_roles(sheet, SIGHTING_ROLES, options.columns).keys() & set(RECORDED)
    return not (recorded or options.cameras or options.bands or len(band_columns(sheet)) > 1)


def holds_counts(sheet: Sheet, options: SurveyOptions, *, has_transects: bool) -> bool:
    """Whether the file is to be read as counts. For lines and points, something must show that it is meant so."""
    if options.transect_type == "plot":
        return True
    if not lacks_distances(sheet, options):
        return False
    if options.columns.get("count") or options.counts_by_visit or options.counts_by_species or options.strip_width:
        return True
    found = found_roles(sheet, COUNT_ROLES, options.columns)
    if has_transects and (sheet.geometry is not None or found.keys() & set(_PLACES)):
        return False  # The distances may follow from the sightings' positions.
    if "minute_from" in found:
        return True
    if "count" not in found or "transect" not in found_roles(sheet, SIGHTING_ROLES, options.columns):
        return False
    has_zeros = bool((sheet.columns[found["count"]].numbers() == 0).any())
    return "width" in found if options.transect_type == "line" else has_zeros


def check_for_distances(options: SurveyOptions, *, has_trials: bool) -> None:
    """Refuse a survey of distances that lacks its units, or has what belongs to counts alone."""
    findings = Findings()
    for kind in ("distance", "area"):
        if getattr(options.units, kind) is None:
            message = f"A survey of distances needs the unit of {kind}."
            findings.refuse(message, f"Set `units.{kind}`.", field=f"units.{kind}", code="unit-missing")
    unused = [name for name in _OF_COUNTS if getattr(options, name)] + ["trials"] * has_trials
    for option, roles in (
        ("columns", SIGHTING_ROLES),
        ("transect_columns", TRANSECT_ROLES),
        ("region_columns", REGION_ROLES),
    ):
        known = {role.name for role in roles}
        unused += [
            f"{option}.{role}" for role, header in getattr(options, option).items() if header and role not in known
        ]
    for name in unused:
        remedy = "Leave it out, or set `transect_type` to plot."
        findings.refuse(f"`{name}` is for counts without distances.", remedy, field=name, code="setting-unsuited")
    findings.stop_if_refused()


def suggest_plots(sheet: Sheet, options: SurveyOptions, error: InputError) -> InputError:
    """The refusal of a line or point survey, led by the offer to read it as counts where it seems to hold them."""
    found = found_roles(sheet, COUNT_ROLES, {})
    years = sum(plain(name).lstrip("xy").isdecimal() for name in sheet.columns)
    is_lacking = any(one.code in ("column-missing", "unit-missing") for one in error.problems)
    is_counted = "count" in found or years > 1 or ("size" in found and plain(found.get("plot", "")) == "plot")
    if not (is_lacking and is_counted and lacks_distances(sheet, options)):
        return error
    offer = InputError(
        "The file seems to hold counts without distances.",
        "If each plot, strip or site was searched whole, set `transect_type` to plot.",
        file=sheet.file,
        field="transect_type",
        code="counts-without-distances",
        fix=Fix("Read the file as counts on plots", {"transect_type": "plot"}),
    )
    return InputError.of([*offer.problems, *error.problems])


def open_table(file: File | None, options: SurveyOptions, findings: Findings, option: str, use: str) -> Sheet | None:
    """One of the further files, if it was sent."""
    if file is None:
        return None
    return Opener(options, findings, getattr(options, option), option, use).table(load(file), may_be_empty=False)


def give_roles(sheet: Sheet, options: SurveyOptions, option: str) -> None:
    """Give roles to the file of counts or of plots. The plot has the role `transect` here, as shared code expects."""
    stated = dict(getattr(options, option))
    if "plot" in stated:
        stated["transect"] = stated.pop("plot")
    roles = COUNT_ROLES if option == "columns" else PLOT_ROLES
    known = {role.name for role in roles} | {"transect"}
    for role in [role for role, header in stated.items() if header and role not in known]:
        message, remedy = f"Counts without distances have no role {quoted(role)}.", "Leave it out."
        sheet.findings.refuse(message, remedy, file=sheet.file, field=f"{option}.{role}", code="setting-unsuited")
    for named, other in (("count", "size"), ("size", "count")):
        if stated.get(named) and stated.get(other):
            message, remedy = "A row is either a plot's `count` or one group's `size`.", "Name one of the two."
            raise InputError(message, remedy, field=f"{option}.size", code="settings-conflict")
        if stated.get(named):
            stated[other] = None
    parts = stated.get("count")
    if parts and "+" in parts and parts not in sheet.columns:
        stated |= {"size": parts, "count": None}
    roles = tuple(replace(role, name="transect") if role.name == "plot" else role for role in roles)
    assign_roles(sheet, roles, {role: header for role, header in stated.items() if role in known}, option)
    declare(sheet, options)
    if parts and sheet.parts_of_size:
        sheet.roles["count"] = sheet.roles.pop("size")
    if "count" in sheet:
        sheet.roles.pop("size", None)
    _settle_bare_area(sheet)


def declare(sheet: Sheet, options: SurveyOptions) -> None:
    """Do to a file's cells what the uploader declares."""
    sheet.confirmed = options.confirmed_values
    add_up_size(sheet, codes.clear_declared(sheet, options))


def _settle_bare_area(sheet: Sheet) -> None:
    """`Area` is the plot's, except in a flat file of Distance, where it is the stratum's."""
    name = sheet.roles.get("plot_area", "")
    if plain(name) != "area" or "plot_area" in sheet.stated or "area" in sheet or "area" in sheet.stated:
        return
    if plain(sheet.roles.get("stratum", "")) == "regionlabel" or "width" in sheet:
        sheet.roles["area"] = sheet.roles.pop("plot_area")
    elif "stratum" in sheet and not sheet.is_confirmed(name):
        pairs = set(zip(sheet.labels("stratum"), sheet.labels("plot_area"), strict=True))
        if len(pairs) == len(set(sheet.labels("stratum"))) and len(set(sheet.labels("plot_area"))) > 1:
            sheet.warn(
                "plot-area-doubtful",
                f"{quoted(name)} was read as the area of each plot, but it has one value in each stratum. If it is the "
                f"stratum's area, set `{sheet.option}.area`; if it is the plot's, set `{sheet.option}.plot_area`.",
                fix=Fix("Read it as the stratum's area", {sheet.option: {"area": name}}),
            )


def in_metres(sheet: Sheet, role: str, options: SurveyOptions) -> np.ndarray:
    """A role's lengths in metres, or its areas in square metres; NaN where absent. Its unit must be given."""
    values = sheet.numbers(role)
    if role not in sheet or np.isnan(values).all():
        return values
    kind, name = sheet.kind(role), sheet.roles[role]
    factors = SQUARE_METRES if kind == "area" else METRES
    unit, written = getattr(options.units, kind), sheet.column(role).unit
    fix = Fix(f"Read the {kind} in {written}", {"units": {kind: written}}) if written in factors else None
    if unit is None:
        message, remedy = f"The unit of {quoted(name)} is not known.", f"Set `units.{kind}`."
        sheet.refuse_whole(role, message, remedy, field=f"units.{kind}", code="unit-missing", fix=fix)
    elif written not in (None, unit):
        message = f"The file gives {quoted(name)} in {written}, but `units.{kind}` is {unit}."
        remedy = "Correct the one that is wrong."
        sheet.refuse_whole(role, message, remedy, field=f"units.{kind}", code="unit-contradicted", fix=fix)
    is_impossible = values < 0 if role in ("area", "left_width", "right_width") else values <= 0
    message = f"The {role.replace('_', ' ')} cannot be {{}}."
    sheet.refuse(is_impossible, role, message, "Give a number above 0.", code="value-impossible")
    return values * factors.get(unit or "", 1.0)
