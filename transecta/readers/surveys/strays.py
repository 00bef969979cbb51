"""Sightings that are dated outside their camera's deployments, as after its clock was reset."""

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Ints
from transecta.notices import Fix
from transecta.readers.options import SurveyOptions, also_skipping
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.groups import respell
from transecta.readers.surveys.skipping import skipped_effort
from transecta.wording import counted, listed, quoted

_MOST_STRAYS = 0.1
_OF_A_WRONG_CLOCK = 0.25
"""The share of one camera's sightings that is more than a few images from setting it up."""


def question_strays(sheet: Sheet, lines: Sheet, inside: Bools, options: SurveyOptions) -> None:
    """They are left out, but their cameras' effort is not."""
    if inside.all():
        return
    role = "deployment" if "deployment" in sheet and "deployment" in lines else "transect"
    known = lines.labels(role)
    cameras = respell(sheet.labels(role), known)
    counts = np.isin(cameras, known[~skipped_effort(lines, options)])
    if not (strays := ~inside & counts).any():
        return
    share = pd.Series(strays).groupby(cameras).mean()
    wrong, header = share.index[share >= _OF_A_WRONG_CLOCK].tolist(), lines.roles[role]
    fix = None
    if 0 < len(wrong) < len(set(cameras[counts])):
        patch = {"skip_effort": also_skipping(options.skip_effort, header, wrong)}
        fix = Fix(f"Leave out {counted(len(wrong), 'camera')} with the effort", patch)
    if np.mean(strays) > _MOST_STRAYS:
        _refuse(sheet, np.flatnonzero(strays), fix)
    said = (
        f"{strays.sum():,} sighting(s) lie outside their camera's deployments, and were left out "
        f"({sheet.where(strays)}). The cameras' effort was kept, so if these sightings are real, the estimates are "
        f"about {100 * strays.sum() / counts.sum():.2g} % too low."
    )
    if not wrong:
        sheet.warn("dates-doubtful", f"{said} If a camera's clock was wrong, correct them.")
        return
    sheet.warn(
        "camera-clock-wrong",
        f"{said} The clock of {listed(wrong)} may have been reset. Correct the dates, or leave that effort out with "
        f"`skip_effort` on {quoted(header)}.",
        subject=wrong,
        fix=fix,
    )


def _refuse(sheet: Sheet, rows: Ints, fix: Fix | None) -> None:
    message = "At {} this camera was not running, by its deployments."
    remedy = "Correct the dates, and check `date_order` and the cameras' clocks."
    sheet.refuse(rows, "timestamp", message, remedy, code="values-conflict", fix=fix)
    sheet.findings.stop_if_refused()
