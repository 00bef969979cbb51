"""What an upload was taken to be, in a few sentences that its owner can check against what was done in the field."""

from collections.abc import Iterator

import numpy as np

from transecta.arrays import Floats
from transecta.auxiliary import FIELD_OF_VIEW, SAMPLED_FRACTION
from transecta.readers.checks.levels import unused_columns
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import RECORDED
from transecta.survey import Survey
from transecta.wording import counted, listed, quoted


def say_back(
    survey: Survey, sightings: Sheet, lines: Sheet | None, region: Sheet | None, options: SurveyOptions
) -> tuple[str, ...]:
    """The files, the transects, their visits, the ground searched, what counts the animals, and the unused columns."""
    sheets = {"sightings": sightings, "transects": lines, "region": region}
    files = [f"the {what} from {sheet.file}" for what, sheet in sheets.items() if sheet is not None]
    listing = sightings if lines is None else lines
    return (
        f"Transecta read {' and '.join(files)}.",
        *(
            (_transects(survey, listing), _visits(survey, sightings, listing), _ground(survey))
            if survey.has_effort
            else ("No column gives transects or effort, so there are distances alone.",)
        ),
        *_animals(survey, sightings),
        *_unused([sheet for sheet in (sightings, lines) if sheet is not None], options),
        *_confirmed(options),
    )


def _confirmed(options: SurveyOptions) -> Iterator[str]:
    """A confirmation silences a check, so a later reader must be able to see that it was given."""
    if options.confirmed_values:
        values = listed(options.confirmed_values, 30)
        yield f"These were confirmed as right at the upload, so no check doubts them: {values}."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _span(values: Floats) -> str:
    low, high = _figure(values.min()), _figure(values.max())
    return low if low == high else f"{low} to {high}"


def _transects(survey: Survey, listing: Sheet) -> str:
    transects, kind = survey.transects, "camera place" if survey.cameras else survey.transect_type
    header = listing.roles.get("transect")
    each = f"Each value of {quoted(header)}" if header else f"Each row or feature of {listing.file}"
    stratum = listing.roles.get("stratum") or survey.columns.get("stratum")
    within, strata = "", ""
    if len(survey.strata) > 1:
        within = " within a stratum"
        strata = f" in {len(survey.strata):,} strata" + (f", which {quoted(stratum)} names" if stratum else "")
    return f"{each}{within} is one {kind}. That makes {counted(transects.count, kind)}{strata}."


def _visits(survey: Survey, sightings: Sheet, listing: Sheet) -> str:
    transects = survey.transects
    headers = sightings.roles | listing.roles
    made = np.bincount(transects.unit, transects.visits).astype(float)
    sources = " and ".join(quoted(headers[role]) for role in ("visit", "visits") if role in headers)
    by = f", by {sources}" if headers.keys() & {"visit", "visits"} else ""
    if survey.cameras:
        return f"Each place was watched for {_span(made)} snapshot moments, {_figure(made.sum())} in all."
    if survey.transect_type == "point" and "effort" in headers:
        told_apart = f" {quoted(headers['visit'])} tells the visits apart." if "visit" in headers else ""
        return (
            f"Each point has an effort of {_span(made)}, by {quoted(headers['effort'])}: its visits, or its time in a "
            f"count of cues. That is {_figure(made.sum())} in all.{told_apart}"
        )
    often = "once" if np.allclose(made, 1) else f"{_span(made)} times"
    if survey.transect_type == "point":
        return f"Each point was visited {often}{by}, which makes {_figure(made.sum())} visits in all."
    total = f"{_figure(transects.effort.sum() / survey.units.effort_metres)} {survey.unit_names()['effort']}"
    source = f"from {quoted(headers['effort'])}" if "effort" in headers else "from the map"
    if transects.visit is not None:  # A total that was shared among the visits leaves each a part of a pass.
        rows = np.bincount(transects.unit).astype(float)
        often = often if (made >= rows).all() else f"{_span(rows)} times"
    return f"Each line counts as surveyed {often}{by}. With the lengths {source}, the whole effort is {total}."


def _ground(survey: Survey) -> str:
    measures, of_lines = survey.transects.measures, survey.transect_type == "line"
    if FIELD_OF_VIEW in measures:
        return f"Each camera watched an angle of {_span(measures[FIELD_OF_VIEW])} degrees."
    if SAMPLED_FRACTION not in measures:
        whole = "Both sides of each line count" if of_lines else "The whole circle round each point counts"
        return f"{whole} as searched, unless an analysis is given a sampled fraction."
    if of_lines and (measures[SAMPLED_FRACTION] == 0.5).all():
        return "One side of each line counts as searched."
    share = _span(measures[SAMPLED_FRACTION])
    return f"A share of {share} of each {'strip' if of_lines else 'circle'} counts as searched."


def _animals(survey: Survey, sheet: Sheet) -> Iterator[str]:
    seen = survey.sightings
    number = counted(len(seen), "sighting")
    if "size" in sheet and sheet.filled("size").any():
        animals = _figure(float(np.nansum(seen.size)))
        yield f"{quoted(sheet.roles['size'])} counts the animals of each sighting: {animals} in {number}."
    else:
        yield f"No column gives a group size, so each sighting is one animal or sign: {number} in all."
    if headers := [sheet.roles[role] for role in (*RECORDED, "angle", "bearing") if role in sheet]:
        used = headers[:1] if "distance" in sheet and seen.bands is None else headers
        yield f"The distances come from {listed(used)}, in {survey.units.distance}."
    elif len(seen):
        yield "The distances were measured on the map, from each sighting's position to its transect."
    if survey.observers:
        first, second = map(quoted, survey.observers)
        yield f"Two observers searched at once, {first} and {second}, and each group counts once."
    if survey.multiplier_columns:
        yield f"The estimates are divided by {listed(survey.multiplier_columns)}."


def _unused(sheets: list[Sheet], options: SurveyOptions) -> Iterator[str]:
    used = {*options.multiplier_columns, *options.multiplier_errors.values(), options.sampled_fraction}
    used |= {*options.skip_effort, *options.skip_sightings}
    unused = [name for sheet in sheets for name in unused_columns(sheet) if name not in used]
    if unused:
        yield f"These columns have no role, though an analysis may name them: {listed(dict.fromkeys(unused), 30)}."
    else:
        yield "Every column was used."
