"""What the uploader says about the files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import isfinite
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from annotated_types import Ge, Gt, Le, MaxLen, MinLen

from transecta.dates import ORDERS, DateOrder
from transecta.errors import InputError
from transecta.filters import Filter
from transecta.readers.roles import (
    COUNT_ROLES,
    LAYER_ROLES,
    PLOT_REGION_ROLES,
    PLOT_ROLES,
    SIGHTING_ROLES,
    SIGN_ROLES,
    TRANSECT_ROLES,
    TRIAL_ROLES,
    TRIGGER_ROLES,
    Role,
)
from transecta.survey import SurveyType
from transecta.units import GivenUnits
from transecta.wording import quoted

Name = Annotated[str, MinLen(1), MaxLen(200)]
Crs = Annotated[str, MinLen(1), MaxLen(20_000)]
Columns = Annotated[dict[str, Name | None], MaxLen(100)]
Values = Annotated[tuple[float | Name, ...], MaxLen(200)]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """How to read a file, where the file itself leaves it open."""

    sheet: Name | None = None
    """The part to read of a file that has several: a workbook's sheet, a GeoPackage's layer, an archive's file."""
    encoding: Name | None = None
    """The character encoding of text, such as `cp1250`. UTF-8, UTF-16 and Windows-1252 need not be named."""
    decimal_mark: DecimalMark | None = None
    """The decimal mark of numbers written as text. Needed only where nothing shows what 1,234 or 1.234 means."""
    time_zone: Name | None = None
    """The zone of the times that an R file stores without one, such as `Asia/Bangkok`. By default it is UTC."""

    def __post_init__(self) -> None:
        _check_choice(self.decimal_mark, (None, "point", "comma"), "decimal_mark")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                message = f"{quoted(self.encoding)} is not a known encoding."
                remedy = "Use a name such as utf-8, cp1252, cp1251 or shift_jis."
                raise InputError(message, remedy, field="encoding", code="setting-invalid") from None
        if self.time_zone is not None:
            try:
                ZoneInfo(self.time_zone)
            except (LookupError, ValueError, OSError):
                message = f"{quoted(self.time_zone)} is not a known time zone."
                remedy = "Use a name such as Europe/London, America/Sao_Paulo or UTC."
                raise InputError(message, remedy, field="time_zone", code="setting-invalid") from None


@dataclass(frozen=True, kw_only=True)
class ValueOptions(FileOptions):
    """What the uploader knows of the values in the files."""

    missing_values: Values | Annotated[dict[Name, Values], MaxLen(200)] = ()
    """Codes that stand for a missing value, such as -999: one list for all the columns, or a list for each header."""
    confirmed_values: Values = ()
    """Values that are right, though a check doubts them. A header confirms its whole column, as it was read."""

    def __post_init__(self) -> None:
        super().__post_init__()
        codes = self.missing_values
        lists = [("missing_values", own) for own in (codes.values() if isinstance(codes, Mapping) else [codes])]
        for name, values in (*lists, ("confirmed_values", self.confirmed_values)):
            if not isinstance(values, list | tuple):
                message = f"{quoted(values)} is not a list."
                raise InputError(message, "Write it as in [-999, 999].", field=name, code="setting-invalid")


@dataclass(frozen=True, kw_only=True)
class LayerOptions(ValueOptions):
    """How to read a raster, a vector file or a table of points."""

    name: Name | None = None
    """What to call the layer; by default, its file's name."""
    crs: Crs | None = None
    """The coordinate system of a file that carries none: a code such as `EPSG:32633`, WKT, or `local` (metres)."""
    columns: Columns = field(default_factory=dict)
    """The header of each role (`x`, `y`, `longitude`, `latitude`, `geometry`) where it is not a usual one."""
    band: Annotated[int, Ge(1), Le(65_535)] | None = None
    """The band to read, counted from 1. Needed where a raster has several."""
    unit: Name | None = None
    """The unit of a raster's values, such as `m` or `ft` for heights; by default, the one its file states."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_roles(self.columns, LAYER_ROLES, "columns")


@dataclass(frozen=True, kw_only=True)
class CameraOptions:
    """How camera traps ran, where the points are cameras and the distances were taken at snapshot moments."""

    snapshot_interval: Annotated[float, Gt(0), Le(86_400)] | None = None
    """The seconds between the moments at which distances were measured. Needed unless a column gives the effort."""
    field_of_view: Annotated[float, Ge(7), Le(360)] | None = None
    """The horizontal angle of view in degrees, for cameras that have none in a column."""
    daily_period: Name | None = None
    """The part of each day that distances were measured in, such as `06:30-18:00`. By default it is the whole day."""
    hours_per_day: Annotated[float, Gt(0), Le(24)] | None = None
    """Instead of `daily_period`: only its length in hours. All of the animals' activity is taken to fall within it."""

    def __post_init__(self) -> None:
        for name, low, high in (
            ("snapshot_interval", 0, 86_400),
            ("field_of_view", 6.99, 360),
            ("hours_per_day", 0, 24),
        ):
            if (value := getattr(self, name)) is not None and not low < value <= high:
                remedy = "The interval is in seconds, the field of view in degrees, and a day has up to 24 hours."
                raise InputError(f"`{name}` cannot be {value:g}.", remedy, field=name, code="setting-invalid")
        if self.hours_per_day is not None and abs((self.period[1] or 0) - self.hours_per_day) > 0.01:
            message = "`hours_per_day` is not the length of `daily_period`."
            raise InputError(message, "Give one.", field="hours_per_day", code="settings-conflict")
        _ = self.period

    @property
    def period(self) -> tuple[float | None, float | None]:
        """The hour at which the surveyed part of the day begins, and its length in hours, as far as they are given."""
        if self.daily_period is None:
            return None, self.hours_per_day
        clock = r"([01]?\d|2[0-4])(?:[:.h]([0-5]\d))?"
        if not (found := re.fullmatch(rf"\s*{clock}\s*(?:-|–|to)\s*{clock}\s*", self.daily_period)):
            remedy = "Write it as 06:30-18:00, or for a night as 19:00-05:00."
            message = f"{quoted(self.daily_period)} is not a part of the day."
            raise InputError(message, remedy, field="daily_period", code="setting-invalid")
        first, last = (int(found[at]) + int(found[at + 1] or 0) / 60 for at in (1, 3))
        return first % 24, (last - first) % 24 or 24.0


@dataclass(frozen=True, kw_only=True)
class SurveyOptions(ValueOptions):
    """How to read a survey. `sheet` is that of the sightings."""

    transect_type: SurveyType
    """Whether the transects are lines or points, or plots and strips that were searched whole."""
    units: GivenUnits = field(default_factory=GivenUnits)
    """The units that the files use, and that results are given in. They are never guessed."""
    name: Name | None = None
    """What to call the survey; by default, the name of the file of sightings or counts."""
    crs: Crs | None = None
    """The coordinate system of files that carry none: a code such as `EPSG:32633`, WKT, or `local` (metres)."""
    columns: Columns = field(default_factory=dict)
    """The header of each role in the file of sightings, where it is not a usual one; null leaves a role unused."""
    transect_columns: Columns = field(default_factory=dict)
    """The header of the column that has each role in the file of transects."""
    region_columns: Columns = field(default_factory=dict)
    """The header of the column that has each role in the file of the region."""
    transect_sheet: Name | None = None
    """The sheet or layer to read from the file of transects."""
    region_sheet: Name | None = None
    """The sheet or layer to read from the file of the region."""
    bands: Annotated[dict[Name, tuple[float, float] | None], MaxLen(200)] = field(default_factory=dict)
    """The lower and upper limit of each band's label, in the distance unit; null leaves its sightings out."""
    missing_distances: Literal["refuse", "drop"] = "refuse"
    """What to do with sightings that have no distance. Dropping them lowers the estimates by their share."""
    angle_unit: Literal["degrees", "clock", "radians"] | None = None
    """The unit of the sightings' angles, or else of their bearings. On the clock, 12 is ahead and 3 is to the right.
    If it is not set they are degrees, unless they look like something else."""
    signed_distances: bool = False
    """Whether negative distances mean left of the line, rather than a mistake or a code for "missing"."""
    repeat_visits: bool = False
    """Whether rows that repeat a transect in the file of transects are further visits, whose efforts add up."""
    first_observer: Name | None = None
    """Of two observers, the label of the first: the one who is tested in a trial, or whom the second adds to in a
    removal survey. By default it is the one that sorts first."""
    strata_share_region: bool = False
    """Whether every stratum covers the whole region, as when the strata are years or repeat surveys."""
    effort_per: Literal["visit", "transect"] | None = None
    """Where transects were surveyed more than once: whether the effort given is that of one visit, or their total."""
    visit_coverage: Literal["complete", "listed"] | None = None
    """Whether every transect was surveyed on every visit (`complete`), or only on those with a row (`listed`)."""
    date_order: DateOrder | None = None
    """Whether 04/03/2031 has the day or the month first. Needed only where no date shows it."""
    line_length: Annotated[float, Gt(0)] | None = None
    """The length of every line, in the unit of effort, where no column gives it."""
    sampled_fraction: Annotated[float, Ge(1e-9), Le(1)] | Name | None = None
    """The share of each strip or circle that was searched, or its column: 0.5 for one side of the line. Every analysis
    applies it, unless it is given a fraction of its own."""
    multiplier_columns: Annotated[tuple[Name, ...], MaxLen(10)] = ()
    """The columns that every analysis divides density by, such as a cue rate or the days that dung lasts."""
    multiplier_errors: Annotated[dict[Name, Name], MaxLen(10)] = field(default_factory=dict)
    """For each of `multiplier_columns` that has one, the column of its standard error."""
    skip_sightings: Filter = field(default_factory=dict)
    """Sightings to leave out: for each column a value (`NA` for empty), a list, or `min` and `max`. Effort is kept."""
    skip_effort: Filter = field(default_factory=dict)
    """Transects or visits to leave out, with their sightings: for each column a value, a list, or `min` and `max`."""
    cameras: CameraOptions | None = None
    """Says that the points are camera traps, and how they ran. The file of transects then lists their deployments."""
    trigger_columns: Columns = field(default_factory=dict)
    """The header of the column that has each role in the file of times of triggering."""
    sign_columns: Columns = field(default_factory=dict)
    """The header of the column that has each role in the file of marked signs."""
    trigger_sheet: Name | None = None
    """The sheet to read from the file of times of triggering."""
    sign_sheet: Name | None = None
    """The sheet to read from the file of marked signs."""
    empty_counts: Literal["not-counted", "zero"] | None = None
    """What an empty count means, and a listed plot that has no row. Needed only where the files leave it in doubt."""
    counts_by_visit: Annotated[tuple[Name, ...], MaxLen(1000)] = ()
    """The columns that each hold the counts of one year or visit. Headers such as 2019 or count1 need not be named."""
    counts_by_species: Annotated[tuple[Name, ...], MaxLen(1000)] = ()
    """The columns that each hold the counts of one species. Analyses then know them by the column `species`."""
    strip_width: Annotated[float, Gt(0)] | None = None
    """The whole width of every strip, in the unit of distance, where no column gives it."""
    trial_columns: Columns = field(default_factory=dict)
    """The header of the column that has each role in the file of sightability trials."""
    trial_sheet: Name | None = None
    """The sheet to read from the file of sightability trials."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_choice(self.transect_type, ("line", "point", "plot"), "transect_type")
        _check_choice(self.empty_counts, (None, "not-counted", "zero"), "empty_counts")
        _check_roles(self.trial_columns, TRIAL_ROLES, "trial_columns")
        if self.counts_by_visit and self.counts_by_species:
            message, remedy = "The columns of counts are either visits or species.", "List them in one of the two."
            raise InputError(message, remedy, field="counts_by_species", code="settings-conflict")
        if self.strip_width is not None and not (self.strip_width > 0 and isfinite(self.strip_width)):
            message = f"A strip's width cannot be {self.strip_width:g}."
            raise InputError(message, "Give a number above 0.", field="strip_width", code="setting-invalid")
        if self.cameras and self.transect_type == "line":
            remedy = "Set `transect_type` to point."
            raise InputError("Cameras are points.", remedy, field="transect_type", code="settings-conflict")
        _check_roles(self.trigger_columns, TRIGGER_ROLES, "trigger_columns")
        _check_roles(self.sign_columns, SIGN_ROLES, "sign_columns")
        _check_choice(self.missing_distances, ("refuse", "drop"), "missing_distances")
        _check_choice(self.angle_unit, (None, "degrees", "clock", "radians"), "angle_unit")
        _check_roles(self.columns, (*SIGHTING_ROLES, *COUNT_ROLES), "columns")
        _check_roles(self.transect_columns, (*TRANSECT_ROLES, *PLOT_ROLES), "transect_columns")
        _check_roles(self.region_columns, PLOT_REGION_ROLES, "region_columns")
        _check_bands(self.bands)
        _check_choice(self.effort_per, (None, "visit", "transect"), "effort_per")
        _check_choice(self.visit_coverage, (None, "complete", "listed"), "visit_coverage")
        _check_choice(self.date_order, (None, *ORDERS), "date_order")
        self._check_line_length()
        if isinstance(share := self.sampled_fraction, int | float) and not 0 < share <= 1:
            remedy = "Give a share above 0 and up to 1."
            raise InputError(f"{share:g} is not a fraction.", remedy, field="sampled_fraction", code="setting-invalid")
        if unknown := self.multiplier_errors.keys() - set(self.multiplier_columns):
            message, remedy = f"{quoted(min(unknown))} is not one of `multiplier_columns`.", "Add it there."
            raise InputError(message, remedy, field="multiplier_errors", code="settings-conflict")

    def _check_line_length(self) -> None:
        if self.line_length is None:
            return
        if self.transect_type == "point":
            remedy = "Leave out `line_length`."
            raise InputError("Points have no length.", remedy, field="line_length", code="settings-conflict")
        if not (self.line_length > 0 and isfinite(self.line_length)):
            remedy = "Give a number above 0."
            message = f"A line's length cannot be {self.line_length:g}."
            raise InputError(message, remedy, field="line_length", code="setting-invalid")


def also_skipping(conditions: Filter, column: str, values: Sequence[float | str]) -> dict[str, list[Any]]:
    """The patch of `skip_sightings` or `skip_effort` that adds these values to those that it names in a column."""
    named = conditions.get(column, [])
    return {column: [*(named if isinstance(named, list | tuple) else [named]), *values]}


def _check_choice(value: str | None, choices: tuple[str | None, ...], name: str) -> None:
    if value not in choices:
        remedy = f"Use {' or '.join(filter(None, choices))}."
        raise InputError(f"{quoted(value)} is not known.", remedy, field=name, code="setting-invalid")


def _check_roles(columns: Mapping[str, str | None], roles: tuple[Role, ...], name: str) -> None:
    known = list(dict.fromkeys(role.name for role in roles))
    for role in columns:
        if role not in known:
            remedy = f'Write {{"role": "header"}}, where the role is one of {", ".join(known)}.'
            raise InputError(f"{quoted(role)} is not a role.", remedy, field=name, code="setting-unknown")


def _check_bands(bands: Mapping[str, tuple[float, float] | None]) -> None:
    limits = sorted({(band[0], band[1]) for band in bands.values() if band is not None})
    for lower, upper in limits:
        if not (0 <= lower < upper and isfinite(upper)):
            message = f"A band cannot run from {lower:g} to {upper:g}."
            remedy = "Give [lower, upper] with 0 ≤ lower < upper, or null to leave an open-ended band out."
            raise InputError(message, remedy, field="bands", code="setting-invalid")
    for near, far in pairwise(limits):
        if far[0] < near[1]:
            message = f"The bands {near[0]:g} to {near[1]:g} and {far[0]:g} to {far[1]:g} overlap."
            remedy = "Begin each band where the one before it ends."
            raise InputError(message, remedy, field="bands", code="setting-invalid")
