"""The files that multipliers are estimated from: times of triggering, and marked signs."""

from dataclasses import replace

import numpy as np

from transecta.arrays import Floats
from transecta.auxiliary import Cameras, MarkedSigns, Triggers
from transecta.readers.findings import Findings
from transecta.readers.formats.opener import Opener
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import SIGN_ROLES, TRIGGER_ROLES
from transecta.readers.sheet import Sheet
from transecta.readers.source import File, load
from transecta.readers.surveys.camera_columns import TIMES
from transecta.readers.surveys.cameras import species_header
from transecta.readers.surveys.clock import DAY, read_moments, shown_order
from transecta.readers.surveys.files import Opened
from transecta.readers.surveys.groups import respell
from transecta.survey import Survey
from transecta.wording import listed, quoted

_PRESENT = (1, "true", "yes", "y", "present")
_GONE = (0, "false", "no", "n", "absent", "gone", "decayed")


def with_auxiliary(survey: Survey, opened: Opened, triggers: File | None, signs: File | None) -> Survey:
    """The survey with its cameras, their times of triggering, and its marked signs."""
    sheet, options = opened.sightings, opened.options
    assert sheet is not None
    cameras = opened.cameras and _with_triggers(opened.cameras, triggers, sheet, options)
    return replace(survey, cameras=cameras, signs=None if signs is None else read_signs(signs, options, sheet.findings))


def _with_triggers(cameras: Cameras, file: File | None, sightings: Sheet, options: SurveyOptions) -> Cameras:
    """The cameras with the times of this file, if there is one, in place of any that the sightings gave."""
    if (file or cameras.triggers) and options.cameras and options.cameras.period[1] is None:
        sightings.findings.refuse(
            "Activity depends on the hours of each day that the effort covers, and these are not given.",
            "Set `cameras.daily_period`, or `cameras.hours_per_day`, which is 24 if distances are from day and night.",
            field="cameras.hours_per_day",
            code="setting-missing",
        )
    if file is None:
        return cameras
    sheet = _open(file, options, sightings.findings, "trigger_sheet")
    sheet.assign(TRIGGER_ROLES, options.trigger_columns, "trigger_columns")
    hour = _hours(sheet)
    sheet.findings.stop_if_refused()
    if not (known := np.isfinite(hour)).any():
        sheet.lacks("timestamp", "No column holds times of day.", ", or name `hour` and `minute`")
    elif not known.all():
        sheet.warn("triggers-incomplete", f"Triggers without a time of day were left out ({sheet.where(~known)}).")
    camera = sheet.labels("camera")[known]
    triggers = Triggers(hour=hour[known] % 24, camera=None if "" in camera else camera)
    column = species_header(sightings)
    if "species" in sheet and column:
        species = respell(sheet.labels("species"), sightings.columns[column].labels())
        triggers = replace(triggers, species=species[known], species_column=column)
    elif len(named := sorted(set(sheet.labels("species")) - {""})) > 1:
        sheet.findings.refuse(
            f"The triggers are of several species, {listed(named)}, but the sightings name none.",
            "Keep only those of the species that was surveyed, or give the sightings a column of species.",
            file=sheet.file,
            column=sheet.roles["species"],
            code="values-conflict",
        )
    elif column and len(set(sightings.columns[column].labels()) - {""}) > 1:
        sheet.warn(
            "triggers-incomplete",
            f"{sheet.file} names no species, so all the values of {quoted(column)} have one activity.",
        )
    return replace(cameras, triggers=triggers)


def read_signs(file: File, options: SurveyOptions, findings: Findings) -> MarkedSigns:
    """Each sign's age at a revisit, or the dates of marking and revisit, and whether it was still there."""
    sheet = _open(file, options, findings, "sign_sheet")
    sheet.assign(SIGN_ROLES, options.sign_columns, "sign_columns")
    if "age" not in sheet and not ("marked" in sheet and "revisited" in sheet):
        sheet.lacks("age", "No column holds the signs' ages in days.", ", or name the dates `marked` and `revisited`")
    if "present" not in sheet:
        sheet.lacks("present", "No column says whether each sign was still there.")
    findings.stop_if_refused()
    age, role = sheet.numbers("age"), "age"
    if "age" not in sheet:
        order, role = options.date_order or shown_order(map(sheet.column, ("marked", "revisited"))), "revisited"
        age = (read_moments(sheet, "revisited", order).day - read_moments(sheet, "marked", order).day) / DAY
    present, gone = (sheet.column("present").holds(words) for words in (_PRESENT, _GONE))
    remedy = "Write 1 if the sign was still there and 0 if it was gone; leave it empty if the place was not found."
    sheet.refuse(
        ~present & ~gone & sheet.filled("present"), "present", "{} is neither 1 nor 0.", remedy, code="value-unreadable"
    )
    sheet.refuse(
        age < 0,
        role,
        "The sign's age is below 0.",
        "Give the days from marking to the revisit.",
        code="value-impossible",
    )
    findings.stop_if_refused()
    if not (known := np.isfinite(age) & (present | gone)).all():
        sheet.warn("signs-incomplete", f"Marked signs without an age or a state were left out ({sheet.where(~known)}).")
    _check_signs(sheet, age[known & present], age[known & gone])
    label = sheet.labels("sign")[known]
    is_repeated = "" not in label and len(set(label)) < len(label)
    return MarkedSigns(age=age[known], present=present[known], sign=label if is_repeated else None)


def _open(file: File, options: SurveyOptions, findings: Findings, option: str) -> Sheet:
    return Opener(options, findings, getattr(options, option), option).table(load(file))


def _hours(sheet: Sheet) -> Floats:
    if "hour" not in sheet or ("timestamp" in sheet and "minute" not in sheet and "hour" not in sheet.stated):
        # Only the time of day is used, so either order of day and month will do.
        return read_moments(sheet, "timestamp", "day-first", TIMES).time / 3600 if "timestamp" in sheet else np.empty(0)
    if not sheet.column("hour").holds_numbers and "minute" not in sheet:
        return read_moments(sheet, "hour", "day-first").time / 3600
    hour, minute = sheet.numbers("hour"), sheet.numbers("minute")
    sheet.refuse(
        (hour < 0) | (hour > 24), "hour", "{} is not an hour of the day.", "Give 0 to 24.", code="value-impossible"
    )
    sheet.refuse(
        (minute < 0) | (minute >= 60),
        "minute",
        "{} is not a minute of the hour.",
        "Give 0 to 59.",
        code="value-impossible",
    )
    if "minute" in sheet:
        return hour + minute / 60
    return hour if np.nansum(hour % 1) else hour + 0.5  # A whole hour stands for its middle.


def _check_signs(sheet: Sheet, present: Floats, gone: Floats) -> None:
    """Refuse ages that no logistic curve can be fitted to."""
    if not len(present) or not len(gone):
        fault = "The marked signs must include some that were still there and some that were gone."
        remedy = "Mark signs over a longer time before the survey; or give the mean life as a multiplier."
    elif present.mean() >= gone.mean():
        fault = "The signs that were still there are no younger than those that were gone."
        remedy = "Check that 1 means still there, and 0 gone."
    elif present.max() <= gone.min():
        fault = "No sign outlasted the age at which another was gone, so the error of the mean life is unknown."
        remedy = "Mark more signs, at ages in between; or give the mean life as a multiplier."
    else:
        return
    sheet.findings.refuse(fault, remedy, file=sheet.file, column=sheet.roles["present"], code="not-estimable")
