"""The conclusion, the warnings and the methods text of maps over time."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely

from transecta.citations import Methods, paragraph
from transecta.covariates.attachment import Places
from transecta.notices import Fix, Notice
from transecta.surface.change.own_counts import clear_score
from transecta.surface.change.ratios import Changes
from transecta.surface.change_results import ChangeSummary
from transecta.surface.correlation import USE_LATENT
from transecta.surface.latent.defaults import EdgeFilled
from transecta.surface.settings import DROP_MISSING, formula_name
from transecta.trend.detectability import decisive_rival
from transecta.trend.results import Trend
from transecta.trend.wording import described, percentage
from transecta.wording import listed, quantity, quoted

_LEAST_COVER = 0.6
"""Of the area that the transects of all times span."""


def conclusion(summary: ChangeSummary, level: float, is_local: bool, in_words: Callable[[str], str]) -> str:
    """A few sentences. `is_local` says whether the model lets the change differ between places."""
    change, parts = summary.change, []
    first, last = in_words(change.first), in_words(change.second)
    if change.ratio:
        size = described(change.ratio, f"{100 * level:g}% interval")
        parts.append(f"From {first} to {last} the map's total changed by {size}.")
    else:
        parts.append(f"Nothing was seen in {first}, so the change since then cannot be given as a percentage.")
    if (chance := change.chance_of_decline) is not None:
        text = "above 99%" if chance > 0.99 else "below 1%" if chance < 0.01 else f"{chance:.0%}"
        parts.append(f"The chance that it fell is {text}.")
    parts += _zone_conclusions(summary)
    if is_local and summary.share_declining + summary.share_increasing == 0:
        parts.append("No single cell shows a clear change.")
    elif is_local:
        falling, rising = (
            "none" if not share else "less than 1%" if share < 0.01 else f"{share:.0%}"
            for share in (summary.share_declining, summary.share_increasing)
        )
        parts.append(f"Density clearly fell in {falling} of the area, and clearly rose in {rising}.")
    return " ".join([*parts, f"Results that name no time are for {last}."])


def _zone_conclusions(summary: ChangeSummary) -> Iterator[str]:
    ratios = {label: one.ratio for label, one in summary.zones.items() if one.ratio}
    fell = [label for label, ratio in ratios.items() if ratio.upper is not None and ratio.upper < 1]
    rose = [label for label, ratio in ratios.items() if (ratio.lower or 0) > 1]
    for verb, labels in (("fell", fell), ("rose", rose)):
        if labels:
            sizes = ", ".join(f"{quoted(label)} ({percentage(ratios[label].estimate)})" for label in labels[:8])
            more = f" and {len(labels) - 8} more" if labels[8:] else ""
            yield f"It clearly {verb} in the {'zones' if labels[1:] else 'zone'} {sizes}{more}."
    if ratios and not fell and not rose:
        yield "No zone shows a clear change."
    if any(one.map_ratio for one in summary.zones.values()):
        yield "A zone's change is corrected by its own counts, so it can differ from that of its mapped totals."


def change_warnings(changes: Changes, summary: ChangeSummary, is_local: bool) -> Iterator[Notice]:
    """What should be known before relying on the change."""
    times, maps, inputs = changes.times, changes.maps.each, changes.data.inputs
    if not times.is_free:
        yield Notice(
            "change-restricted",
            "Density was allowed to change only as the formula's variables do. Any other rise or fall is missing "
            "from the maps and from their intervals, so do not read them as a trend.",
        )
    elif summary.changing_field is None and not changes.vanished[[0, -1]].any():
        shown = "only the differences between places that the formula has" if is_local else "one change for all places"
        yield Notice(
            "change-restricted",
            f"The map of change shows {shown}, and is too sure of single cells. To see where density changed, set "
            "`correlation.method` to 'latent'.",
            fix=USE_LATENT,
        )
    yield from _across_border(changes)
    yield from _uncorrected(changes, summary)
    if empty := [label for label, vanished in zip(times.labels, changes.vanished, strict=True) if vanished]:
        yield Notice(
            "time-without-sightings",
            f"Nothing was seen in {listed(empty)}. The change to or from such "
            "a time is given for the whole area alone, with a limit from the effort that was made.",
            subject=empty,
        )
    if times.is_free and len(partial := _partly_covered(changes)):
        yield Notice(
            "time-partly-surveyed",
            f"The transects of {listed(partial)} span only part of the surveyed area. Elsewhere the map of such a "
            "time borrows its pattern from the other times, and its total rests on that.",
            subject=partial,
        )
    if lost := int(np.isnan(maps[-1].best.density).sum() - np.isnan(changes.last.best.density).sum()):
        yield Notice(
            "cells-unpredicted",
            f"{lost:,} cells cannot be predicted at some of the times. They are left out of the maps and totals of "
            "every time, so that those can be compared, but not out of the usual results.",
        )
    if beyond := [one.time for one in summary.times[:-1] if one.n_extrapolated > summary.times[-1].n_extrapolated]:
        yield Notice(
            "extrapolated",
            f"In {listed(beyond)}, more cells lie outside the sampled range of a variable than at the last time "
            f"(up to {max(one.n_extrapolated for one in summary.times):,}). No data support the model there.",
            subject=beyond,
        )
    cells = Places(maps[-1].grid.centres, inputs.frame)
    for one in inputs.variables.changing_covariates:
        each = {label: one.at(label) for label in times.labels if one.method == "point"}
        if filled := [label for label, own in each.items() if isinstance(own, EdgeFilled) and own.count_filled(cells)]:
            yield Notice(
                "covariate-filled",
                f"In {listed(filled)}, some cells lie just beyond the data of '{one.name}', and took the value "
                "of its nearest cell. To leave them out instead, set `missing_covariates` to 'drop'.",
                subject=filled,
                fix=DROP_MISSING,
            )


def detection_warnings(trend: Trend | None) -> Iterator[Notice]:
    """Where the design-based change depends on how detection changed, so does the map's."""
    choices = trend.detection_over_time if trend else ()
    if trend is None or sum(one.delta_aic is not None for one in choices) == 1:
        yield Notice(
            "detection-over-time-unsure",
            "It could not be tested whether detection changed over time. If it did, that may be taken for a change.",
        )
    elif (rival := decisive_rival(choices)) and rival.change and trend.change:
        yield Notice(
            "detection-changed",
            "The change depends on how detection changed over time. With `detection_over_time` set to "
            f"'{rival.detection_over_time}', which fits the distances better, the design-based change would be "
            f"{percentage(rival.change.estimate)} instead of {percentage(trend.change.estimate)}. Map it that way "
            "too.",
            fix=Fix(
                "Let detection change over time in the way that fits best",
                {"detection_over_time": rival.detection_over_time},
            ),
        )


def change_methods(changes: Changes, summary: ChangeSummary) -> Methods:
    """A few sentences on how time entered the model."""
    labels, field, counts = changes.times.labels, summary.changing_field, changes.data.counts
    first, last = map(changes.times.timed.in_words, (labels[0], labels[-1]))
    changing = [one.name for one in changes.data.inputs.variables.changing_covariates]
    parts = [
        f"One model was fitted to {len(labels)} times, from {first} to {last}, and mapped at each.",
        f"The values of {listed(changing)} were read from each time's own layer." if changing else "",
        "The expected size of groups was estimated for each time."
        if counts.group_size and changes.times.is_free
        else "",
    ]
    if field:
        memory = f", and correlated over {field.duration.estimate:.2g} units of time" if field.duration else ""
        parts.append(
            "Each time departed from the lasting field by a second Matérn field, with a range of "
            f"{quantity(field.range.estimate, 'm')}{memory}."
        )
    parts.append(
        "The intervals of changes are log-normal and allow for the errors that the times share. A cell's change is "
        "that at its centre."
    )
    if changes.own_counts:
        parts.append(
            "The mapped change in each stratum or zone with enough sightings was multiplied by the change in the ratio "
            "of its observed to its expected counts, and the variance of that correction was added."
        )
    return paragraph(*parts)


def _across_border(changes: Changes) -> Iterator[Notice]:
    areas, limit = changes.own_counts, clear_score(changes.own_counts.values())
    rows = sorted(
        (row for row in areas if areas[row].score > limit and areas[row].kind != "class"),
        key=lambda row: -areas[row].score,
    )
    if not rows:
        return
    worst, change = areas[rows[0]], changes.of_sum(rows[0], 0, len(changes.times.labels) - 1)
    assert change.ratio is not None
    others = f" The two also disagree in {listed(areas[row].label for row in rows[1:])}." if rows[1:] else ""
    yield Notice(
        "change-across-border",
        f"The map spreads a change across the border of the {worst.kind} {quoted(worst.label)}: its ratio there is "
        f"{change.map_ratio:.2f}, but the counts give {change.ratio.estimate:.2f}.{others} Quote the table of change, "
        "which is corrected by each area's own counts. The totals at each time and the cells near the border are not. "
        f"To correct them too, put `stratum * {formula_name(changes.times.column)}` in the `formula`, instead of any "
        "term of time alone. For zones, replace `stratum` by a covariate that names each place's zone.",
        subject=[areas[row].label for row in rows],
    )


def _uncorrected(changes: Changes, summary: ChangeSummary) -> Iterator[Notice]:
    borrowed = [label for label, one in summary.zones.items() if one.map_ratio is None]
    if borrowed and changes.times.is_free and not changes.vanished[[0, -1]].any():
        reason = "have too few sightings to check it"
        if changes.model.count_model.spatial:
            reason = "are checked against their own counts only if `correlation.method` is 'latent'"
        yield Notice(
            "zone-change-borrowed",
            f"The change in {listed(borrowed)} is the model's alone, and may be that of the surroundings. These zones "
            f"{reason}. A change that stops at their border would be missed.",
            subject=borrowed,
        )


def _partly_covered(changes: Changes) -> list[str]:
    data, time = changes.data, changes.times.positions(changes.data.variables)
    shapes = data.inputs.segments.geometry[data.rows]
    hulls = [shapely.geometrycollections(shapes[time == at]).convex_hull for at in range(len(changes.times.labels))]
    least = _LEAST_COVER * shapely.geometrycollections(hulls).convex_hull.area
    return [label for label, hull in zip(changes.times.labels, hulls, strict=True) if hull.area < least]
