"""A sheet called transects or region may hold only notes. It must not stop a survey that is whole without it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.readers.findings import Findings
from transecta.readers.options import SurveyOptions
from transecta.survey import Survey


def with_usable_sheets(
    attempt: Callable[[SurveyOptions, Findings], Survey], options: SurveyOptions, file: str
) -> Survey:
    """The survey with the workbook's further sheets; or else without one or both, and with a warning that says why."""
    findings = Findings()
    try:
        return attempt(options, findings)
    except InputError as error:
        both = findings.without_sheets
        patches: list[dict[str, Any]] = [{option: both[option]} for option in reversed(both)]
        for patch in (*patches, both) if len(both) > 1 else patches:
            with suppress(InputError):
                survey = attempt(replace(options, **patch), Findings())
                return replace(survey, warnings=(_notice(patch, error, file), *survey.warnings))
        raise


def _notice(patch: dict[str, Any], error: InputError, file: str) -> Notice:
    what = " and ".join("the region" if option == "region_sheet" else "the transects" for option in patch)
    effect = " Transects that only that sheet lists are missing from the effort." if "transect_sheet" in patch else ""
    return Notice(
        "sheet-left-out",
        f"{file} was read without its sheet of {what}.{effect} With it, the upload has these problems. {error}",
        subject=file,
        fix=Fix(f"Do without the sheet of {what}", patch),
    )
