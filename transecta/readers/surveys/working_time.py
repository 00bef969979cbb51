"""Columns without a role that say that cameras stopped early: their working days, or the dates of their failure."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.dates import DateOrder
from transecta.notices import Fix
from transecta.readers.checks.levels import UNLIKELY, hints, open_columns
from transecta.readers.findings import Findings
from transecta.readers.options import SurveyOptions, also_skipping
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.clock import DAY, read_moments
from transecta.readers.surveys.dates import holds_dates
from transecta.readers.surveys.deployments import Deployments
from transecta.readers.surveys.skipping import skipped_effort
from transecta.wording import quoted

_DAYS = re.compile(r"\w*(?:days|nights|tage|nachte)|dias|noches|noites|jours|nuits|giorni|effort|activ\w+|working")
_LOST = re.compile(r"lost|inactiv\w+|down|downtime|missing|off|fail\w*|ausfall\w*|perdid\w+|panne")
_FAILURE = re.compile(r"fail\w*|broke\w*|dead|died|stolen|stopped|malfunction\w*|last|ausfall\w*|fall[ao]|falha|panne")
_SERIALS = (30_000, 70_000)
"""Between these, a number may be a spreadsheet's date."""
_LEAST_LOSS = 0.02
_OF_CAMTRAPR = re.compile(r"problem\d+_(?:from|to)", re.IGNORECASE)


def question_working_time(
    lines: Sheet, running: Deployments, rows: Ints, day: Floats, order: DateOrder | None, options: SurveyOptions
) -> None:
    """`rows` and `day` give the deployment and the date, in seconds, of each sighting that has both."""
    if "active_days" in lines or "failure_date" in lines:
        return
    span = (running.end - running.start) / DAY
    if not (known := (span > 0) & ~skipped_effort(lines, options)).any():
        return
    seen = pd.DataFrame({"row": rows, "day": day}).drop_duplicates()
    days_seen = np.bincount(seen.row, minlength=len(lines))
    last_seen = seen.groupby("row").day.max().reindex(range(len(lines))).to_numpy()
    # The days from the start to the midnight that begins the date of the last sighting.
    reached = np.nan_to_num((last_seen - running.start) / DAY)
    for name, column in list(open_columns(lines)):
        if _OF_CAMTRAPR.fullmatch(name):
            continue
        worked: Floats
        numbers = column.numbers()[~column.is_empty()]
        are_serials = len(numbers) > 0 and bool(((numbers > _SERIALS[0]) & (numbers < _SERIALS[1])).all())
        if is_date := are_serials or holds_dates(column):
            trial = replace(lines, findings=Findings(), roles={"failure_date": name})
            worked = (read_moments(trial, "failure_date", order).seconds(DAY / 2) - running.start) / DAY
        elif (column.holds_numbers or len(column.strays())) and not column.unit and not hints(name, _LOST):
            worked = column.numbers()
        else:
            continue
        given = np.isfinite(worked) & known
        short = given & (worked < span - 1.5)
        share = np.where(short, np.maximum(worked, 0), span)[known].sum() / span[known].sum()
        is_within = ((worked >= -1) & (worked <= span + 1.5))[given].all() or (is_date and (worked[given] >= -1).all())
        if not (is_within and 0 < share < 1 - _LEAST_LOSS) or (days_seen > worked + 2)[short].any():
            continue
        fell_silent = bool((reached <= worked + 1)[short].all())
        evidence = -np.sum(days_seen[short] * np.log((np.maximum(worked, 0)[short] + 1) / span[short]))
        is_shown = fell_silent and evidence > UNLIKELY
        if is_date and (is_shown or (fell_silent and hints(name, _FAILURE))):
            _warn(lines, name, "failure_date", short, share, short & (worked <= 0), options)
        elif not is_date and (is_shown or hints(name, _DAYS) or _mostly_whole(worked, span, given)):
            _warn(lines, name, "active_days", short, share, short & (worked <= 0), options)


def _mostly_whole(worked: Floats, span: Floats, given: Bools) -> bool:
    """Whether it is the length of the deployment for many cameras, as it is for those that never failed."""
    whole = given & (np.abs(worked - span) <= 1) & (span > 6)
    return bool(whole.sum() >= max(3, given.sum() / 4))


def _warn(lines: Sheet, name: str, role: str, short: Bools, share: float, idle: Bools, options: SurveyOptions) -> None:
    patch: dict[str, object] = {lines.option: {role: name}}
    if idle.any() and (header := lines.roles.get("deployment") or lines.roles.get("transect")):
        labels = lines.columns[header].labels()
        if set(labels[idle]).isdisjoint(labels[~idle]):  # A camera that never worked is no point of the survey.
            patch["skip_effort"] = also_skipping(options.skip_effort, header, sorted(set(labels[idle])))
    meaning = "the days on which each camera worked" if role == "active_days" else "the date on which a camera failed"
    lines.warn(
        "working-time-unused",
        f"{quoted(name)} may give {meaning}, and was not used. By it, {short.sum():,} camera(s) ran for less than "
        f"their deployment ({lines.where(short)}), and the true effort is {share:.0%} of what was counted. The "
        f"estimates would then be {1 / share:.2f} times as high: name it in `{lines.option}.{role}`. If not, add "
        f"{quoted(name)} to `confirmed_values`.",
        subject=name,
        fix=Fix(f"Take {quoted(name)} as {meaning}", patch),
    )
