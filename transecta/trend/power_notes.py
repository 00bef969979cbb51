"""A study of power in words."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from transecta.citations import Methods
from transecta.dates import names_a_visit
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.trend.programme import MOST_TRANSECTS, USUAL_YEAR_CV, Effort, Programme
from transecta.trend.results import Variation


def power_conclusions(
    programme: Programme,
    pilot: Variation,
    transects: int,
    visits: int,
    shortest: Effort | None,
    least: Sequence[Effort],
) -> Iterator[str]:
    """How long the pilot's effort would take, and what each length of programme needs."""
    units, most = f"{pilot.sampling_unit}s", round(pilot.plots or MOST_TRANSECTS)
    decline, present = programme.decline, f"the pilot's {transects:,} {units} and {_visits(visits)} to each"
    aim = (
        f"a chance of {programme.wanted_power:.0%} of detecting a decline of {decline.percent:g}% in "
        f"{decline.years:g} years"
    )
    if shortest:
        yield f"With {present}, it takes {shortest.years} years to have {aim}."
    else:
        yield f"With {present}, even 100 surveys do not give {aim}."
    for years in programme.lengths:
        options = [f"{one.transects:,} {units} with {_visits(one.visits)}" for one in least if one.years == years]
        if options:
            yield f"To have that chance in {years} years, each survey needs {', or '.join(options)}."
        else:
            yield (
                f"In {years} years, even {most:,} {units} do not give that chance. More {units} cannot "
                "make up for good and bad years, but more years can."
            )


def pilot_warnings(survey: Survey) -> Iterator[Notice]:
    """Where the transects or visits of a pilot survey may not be what the planner takes them for."""
    if survey.cameras:
        yield Notice(
            "pilot-limited",
            "A transect here is a camera, and one visit is as long as the pilot's cameras ran on average. The gain "
            "from running them longer is understated, because the snapshots of one animal are not independent.",
        )
    labels, area = pd.Series(survey.transects.label[survey.transects.first_rows]), survey.strata.area
    alike = np.isnan(area).all() or np.allclose(area, area[0]) or names_a_visit(survey.columns.get("stratum", ""))
    if alike and labels.duplicated(keep=False).mean() > 0.5:
        yield Notice(
            "pilot-strata-may-be-repeats",
            f"The pilot's strata list the same {labels.nunique():,} transects, which were counted as "
            f"{len(labels):,} different ones in one year. If the strata are repeat surveys, these figures are "
            "wrong: run `trend` with `time` set to 'stratum', and start from that result.",
        )


def power_warnings(pilot: Variation, programme: Programme, least: Sequence[Effort]) -> Iterator[Notice]:
    """Where the pilot leaves the power in doubt."""
    units = f"{pilot.sampling_unit}s"
    if programme.year_cv is None and pilot.year_cv is None:
        yield Notice(
            "year-variation-uncertain",
            "The pilot has too few years to show how much good and bad years differ, so a CV of "
            f"{USUAL_YEAR_CV:g} was assumed. Power depends strongly on it: set `year_cv` from longer studies of "
            "similar populations.",
        )
    elif programme.year_cv is None and pilot.times and pilot.times < 15:
        yield Notice(
            "year-variation-uncertain",
            f"The CV between good and bad years, {pilot.year_cv:.2g}, comes from only {pilot.times} times and may "
            "well be too low. Power depends strongly on it, so try a larger `year_cv` too.",
        )
    if pilot.times == 1 and programme.same_transects:
        yield Notice(
            "pilot-limited",
            f"One survey cannot show whether the same {units} are rich every year, so they were taken to differ "
            "anew each year. If they keep their differences, the power is higher.",
        )
    if pilot.times and pilot.transects < 10:
        yield Notice(
            "few-transects", f"The pilot has fewer than 10 {units}, so the variation between them is poorly known."
        )
    if any(one.transects < 10 for one in least):
        yield Notice(
            "few-transects",
            f"Fewer than 10 {units} seldom represent an area, whatever their power. Use 10 to 20 or more.",
        )


def power_methods(variation: Variation, programme: Programme, level: float) -> Methods:
    """What was assumed and computed."""
    unit, more = variation.sampling_unit, ""
    if variation.plots:
        more = f"A finite-population correction was made for a region of {variation.plots:,.0f} plots. "
    if variation.sightability_cv:
        more += f"Sightability adds a CV of {variation.sightability_cv:.3g} on one visit to one plot. "
    return Methods(
        f"Power is the chance that the whole {100 * level:g}% interval of the rate in `trend` lies below 1, when "
        f"density falls steadily from the pilot's mean, on {'the same' if programme.same_transects else 'new'} "
        f"{unit}s like the pilot's. Counts were taken to vary with a CV of {variation.visit_cv:.3g} by chance on one "
        f"visit, {variation.transect_cv:.3g} between {unit}s in a lasting way, {variation.transect_year_cv:.3g} "
        f"between {unit}s anew each year, and {variation.year_cv:.3g} between good and bad years, which are "
        f"independent of each other. {more}The chance was found by numerical integration over the estimated errors.",
        "gerrodette-1987",
    )


def _visits(count: int) -> str:
    return "one visit" if count == 1 else f"{count:,} visits"
