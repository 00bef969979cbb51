"""Distances recorded as bands: a label with its limits, or a column for each limit."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats
from transecta.readers.cells import as_label
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.band_labels import closed_gaps, spelt_limits
from transecta.readers.surveys.groups import respell
from transecta.wording import listed, quoted

_MOST_BANDS = 30


def find_band_column(sheet: Sheet, options: SurveyOptions) -> None:
    """A column of distances that holds the labels of bands, rather than numbers, is the column of bands."""
    if "distance" not in sheet or "band" in sheet or "band" in sheet.stated:
        return
    column = sheet.column("distance")
    filled = ~column.is_empty()
    if not filled.any() or (not options.bands and column.holds_numbers):
        return
    labels, given = column.labels()[filled], _given(options)
    is_word = np.isnan(column.numbers()[filled]) & ~column.is_ambiguous()[filled]
    is_listed = pd.Series(respell(labels, given)).isin(given).to_numpy()
    words = set(labels[is_word])
    are_bands = len(words) <= _MOST_BANDS and (
        np.isfinite(spelt_limits(list(words), options.units.complete().distance)[:, 0]).sum() > max(1, len(words) / 2)
        or (len(words) > 1 and all(word.isalpha() for word in words))
    )
    if is_listed.mean() > 0.5 or (is_word.mean() > 0.8 and is_word.sum() > 2 and are_bands):
        sheet.roles["band"] = sheet.roles.pop("distance")


def _given(options: SurveyOptions) -> dict[str, tuple[float, float] | None]:
    return {as_label(label.strip()): limits for label, limits in options.bands.items()}


def read_bands(sheet: Sheet, options: SurveyOptions) -> tuple[Floats | None, Bools]:
    """Each row's limits in the file's unit (NaN where it has none), and whether `bands` leaves the row out."""
    left_out = np.zeros(len(sheet), dtype=bool)
    if "band" in sheet:
        return _from_labels(sheet, options)
    if options.bands:
        sheet.lacks("band", "`bands` is given, but no column holds the bands' labels.")
    if "band_lower" not in sheet and "band_upper" not in sheet:
        return None, left_out
    for role, other in (("band_lower", "band_upper"), ("band_upper", "band_lower")):
        if role not in sheet:
            sheet.lacks(role, "Only one limit of the distance bands has a column.")
        else:
            remedy = "Give both limits. Leave out sightings in a last band that has no end."
            message = "The band lacks this limit."
            sheet.refuse(sheet.filled(other) & ~sheet.filled(role), role, message, remedy, code="value-missing")
    lower, upper = sheet.numbers("band_lower"), sheet.numbers("band_upper")
    sheet.refuse(
        (lower < 0) | (upper <= lower),
        "band_upper",
        lambda row: f"A band cannot run from {lower[row]:g} to {upper[row]:g}.",
        "Begin it at 0 or more, and end it further out.",
        code="value-impossible",
    )
    limits = np.column_stack([lower, upper])
    return _without_gaps(sheet, "band_lower", limits, {}) if (upper > lower).any() else limits, left_out


def _from_labels(sheet: Sheet, options: SurveyOptions) -> tuple[Floats, Bools]:
    given = _given(options)
    codes, labels = pd.factorize(respell(sheet.labels("band"), given))
    spelt = spelt_limits(list(labels), options.units.complete().distance)
    limits = np.array(
        [given.get(label, own) or (np.nan, np.nan) for label, own in zip(labels, map(tuple, spelt), strict=True)]
    )
    limits = limits.reshape(-1, 2).astype(float)[codes]
    left_out = np.array([given.get(label, ()) is None for label in labels], dtype=bool)[codes]
    unknown = sheet.filled("band") & np.isnan(limits[:, 0]) & ~left_out
    remedy = (
        'Give each label its limits in `bands`, as in {"A": [0, 50], "B": [50, 100]}, or null to leave it out. '
        "If the column is not a distance band, set `columns.band` to null."
    )
    if unknown.any() and not given:
        message = f"The limits of the distance bands {listed(sorted(set(labels[codes[unknown]])))} are not known."
        sheet.refuse_whole("band", message, remedy, field="bands", code="setting-missing")
    else:
        sheet.refuse(unknown, "band", "The limits of the distance band {} are not known.", remedy, code="label-unknown")
    if left_out.any():
        sheet.warn(
            "bands-read",
            f"{left_out.sum():,} sighting(s) in band {listed(pd.unique(labels[codes[left_out]]))} were left out, "
            "as `bands` asks.",
        )
    is_open = np.isinf(limits[:, 1])
    limits = _without_gaps(sheet, "band", limits, given)
    if is_open.any():
        _leave_out_open_band(sheet, limits, is_open)
    return np.where(is_open[:, None], np.nan, limits), left_out | is_open


def _leave_out_open_band(sheet: Sheet, limits: Floats, is_open: Bools) -> None:
    """A band without an end has no area. Leaving it out is a truncation, provided that it lies beyond all others."""
    end = np.nanmax(limits[~is_open, 1], initial=0)
    message = f"The band {{}} has no end, and overlaps bands that reach {end:g}."
    remedy = "Correct the label; or, in `bands`, give it limits, or set it and all the bands that it overlaps to null."
    sheet.refuse(is_open & (limits[:, 0] < end * (1 - 1e-9)), "band", message, remedy, code="values-conflict")
    sheet.warn(
        "bands-read",
        f"{is_open.sum():,} sighting(s) in band {listed(pd.unique(sheet.labels('band')[is_open]))} were left out "
        f"({sheet.where(is_open)}), since a band without an end covers no known area. That is a truncation at "
        f"{limits[is_open, 0].min():g}, and does not bias the estimates.",
    )


def _without_gaps(sheet: Sheet, role: str, limits: Floats, given: Mapping[str, tuple[float, float] | None]) -> Floats:
    """Each row's limits, with the gaps of counting in whole units closed. A wider gap is pointed out."""
    name, known = sheet.roles[role], limits[:, 1] > limits[:, 0]
    if sheet.is_confirmed(name):
        return limits
    listed_bands = np.array([band for band in given.values() if band], dtype=float).reshape(-1, 2)
    bands, index = np.unique(np.vstack([limits[known], listed_bands]), axis=0, return_inverse=True)
    closed = closed_gaps(bands)
    if (moved := np.flatnonzero((closed != bands).any(axis=1) & np.isfinite(bands[:, 1]))).size:
        changes = ", ".join("{:g}-{:g} as {:g} to {:g}".format(*bands[at], *closed[at]) for at in moved[:10])
        sheet.warn(
            "bands-read",
            f"The bands under {quoted(name)} leave gaps of one unit between them, so they were read as meeting: "
            f"{changes}. For other limits, give each label its own in `bands`.",
        )
    reach = np.maximum.accumulate(closed[:, 1])
    for near, far in pairwise(range(len(closed))):
        start = float(closed[far, 0])
        if start > reach[near] * (1 + 1e-9) and not sheet.is_confirmed(name, start):
            beyond = limits[:, 0] == bands[far, 0]
            where = f" (the next begins in {sheet.where(np.flatnonzero(beyond)[:1])})" if beyond.any() else ""
            sheet.warn(
                "band-missing",
                f"No band under {quoted(name)} covers {reach[near]:g} to {start:g}{where}. That ground counts as "
                "searched and empty; if animals there were not recorded, the estimates are wrong. Check the limits. "
                f"If they are right, add {start:g} to `confirmed_values`.",
            )
    limits = limits.copy()
    limits[known] = closed[index.ravel()[: known.sum()]]
    return limits
