"""The file of sightability trials: groups that were known to be there, and whether each was seen."""

from transecta.counts import Trials
from transecta.readers.checks.codes import question_codes
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import TRIAL_ROLES
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.counts.files import declare
from transecta.readers.surveys.counts.gaps import yes_or_no


def read_trials(sheet: Sheet, options: SurveyOptions) -> Trials:
    """The trials with their covariates."""
    sheet.assign(TRIAL_ROLES, options.trial_columns, "trial_columns")
    declare(sheet, options)
    question_codes(sheet, options)
    if "seen" not in sheet:
        sheet.lacks("seen", "No column says whether each group was seen.")
    sheet.findings.stop_if_refused()
    seen, _ = yes_or_no(sheet, "seen", ("seen", "observed", "detected"), ("missed", "not seen", "unseen"))
    message, remedy = "The trial does not say whether the group was seen.", "Write 1 or 0, or remove the row."
    sheet.refuse(~sheet.filled("seen"), "seen", message, remedy, code="value-missing")
    return Trials(seen=seen, attributes=sheet.attributes().drop(columns=sheet.roles["seen"]), file=sheet.file)
