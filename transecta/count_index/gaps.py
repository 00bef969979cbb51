"""What can be estimated from a table with gaps, and what is done about the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from transecta.arrays import Bools, Ints, Labels
from transecta.count_index.model import SiteTable
from transecta.errors import AnalysisError
from transecta.notices import Notice
from transecta.wording import listed, quoted

HALF_ANIMAL = 0.5
"""What a year without animals counts as, since its logarithm is needed."""
_PROPORTIONAL_STEPS = 50


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimable:
    """The part of a table that the model can be fitted to."""

    table: SiteTable
    """The sites that had animals, in the years that are linked. Half an animal is spread over each empty year."""
    rows: Bools
    years: Bools
    """Which of the survey's rows and years those are."""
    classes: dict[str, Bools]
    """The rows of `table` that share their yearly changes."""
    warnings: tuple[Notice, ...]


def estimable(whole: SiteTable, classes: Labels, times: Sequence[str], sites: Labels) -> Estimable:
    """Raises an `AnalysisError` unless two or more years can be compared."""
    names, years, warnings = np.array(times, object), np.asarray(whole.made.any(axis=0)), []
    if not (whole.counts > 0).any():
        raise AnalysisError("No animals were counted.", "Check the `filter`.", code="too-few-data")
    while True:
        rows = np.asarray((whole.counts[:, years] > 0).any(axis=1))
        years &= whole.made[rows].any(axis=0)
        table = _with_half_animals(whole.select(rows, years))
        part, empty = _linked_parts(table), table.empty
        if not part.any():
            break
        # The years with animals decide which part is kept, and among equals the latest is.
        sizes = np.bincount(part, ~empty) + np.bincount(part) / (2 * len(part))
        apart = part != part[::-1][sizes[part[::-1]].argmax()]
        own = sites[np.unique(table.site[(table.counts[:, apart] > 0).any(axis=1)])]
        text = (
            f"The counts of {listed(names[years][apart], 30)} cannot be compared with those of "
            f"{listed(names[years][~apart])}, because too few sites with animals were counted in both. The sites with "
            f"animals in the first group of years are {listed(own)}."
        )
        if (~apart).sum() < 2:
            remedy = "An index needs sites that were counted in several years."
            raise AnalysisError(text, remedy, subject=", ".join(names[years][apart]), code="not-estimable")
        warnings.append(Notice("years-unlinked", f"{text} Those years were left out.", subject=names[years][apart]))
        years[np.flatnonzero(years)[apart]] = False
    if years.sum() < 2:
        message = f"The sites with animals were counted only in {names[years][0]}."
        raise AnalysisError(message, "An index needs sites that were counted in several years.", code="not-estimable")
    if len(unseen := names[~whole.made[(whole.counts > 0).any(axis=1)].any(axis=0)]):
        text = f"No site that ever had animals was counted in {listed(unseen, 30)}, so there is no index for then."
        warnings.append(Notice("year-without-counts", text, subject=unseen))
    if empty.any():
        text = (
            f"Every count in {listed(names[years][empty], 30)} is 0. The index is 0 there, with an upper limit. In the "
            "rate, such a year counts as half an animal, so a steep decline is understated."
        )
        warnings.append(Notice("time-without-sightings", text, subject=names[years][empty]))
    groups = {name: classes[rows] == name for name in sorted(set(classes[rows]))}
    warnings += _join_classes(groups, table, names[years])
    return Estimable(table=table, rows=rows, years=years, classes=groups, warnings=tuple(warnings))


def _with_half_animals(table: SiteTable) -> SiteTable:
    """They are shared in proportion to the sites' levels in the other years, so that those years keep their fit."""
    if not (empty := ~np.asarray((table.counts > 0).any(axis=0))).any():
        return table
    effort, effects = table.effort * table.made, 1.0 * ~empty
    of_sites, of_years = np.nansum(table.counts, axis=1), np.nansum(table.counts, axis=0)
    for _ in range(_PROPORTIONAL_STEPS):
        level = of_sites / (effort @ effects)
        effects = of_years / (level @ effort)
    expected = level[:, None] * effort
    return replace(table, counts=table.counts + empty * HALF_ANIMAL * expected / expected.sum(axis=0), empty=empty)


def _linked_parts(table: SiteTable) -> Ints:
    """Numbers the groups of years whose effects have finite differences.

    A site with animals in one year that was also counted in another keeps the second effect from rising without end
    against the first. Two years can be compared if chains of such links lead both ways between them.
    """
    links = (table.counts > 0).T.astype(float) @ table.made
    return np.asarray(connected_components(links > 0, connection="strong")[1])


def _join_classes(groups: dict[str, Bools], table: SiteTable, times: Labels) -> Iterator[Notice]:
    """Join each class that cannot have yearly changes of its own to the largest other one."""
    while len(groups) > 1:
        by_size = sorted(groups, key=lambda name: np.nansum(table.counts[groups[name]]))
        lacks = ((name, _lack(table.select(groups[name]), times)) for name in by_size)
        if (found := next((one for one in lacks if one[1]), None)) is None:
            return
        name, other = found[0], by_size[-1] if found[0] != by_size[-1] else by_size[-2]
        yield Notice(
            "classes-joined",
            f"The class {quoted(name)} {found[1]}. It cannot have yearly changes of its own, so it shares those of "
            f"{quoted(other)}.",
            subject=name,
        )
        groups[" + ".join(sorted([name, other]))] = groups.pop(name) | groups.pop(other)


def _lack(table: SiteTable, times: Labels) -> str:
    if len(uncounted := times[~table.made.any(axis=0)]):
        return f"has no counts in {listed(uncounted)}"
    if len(empty := times[~(table.counts > 0).any(axis=0)]):
        return f"has no animals in {listed(empty)}"
    part = _linked_parts(table)
    apart = times[part != np.bincount(part).argmax()]
    return f"has no sites that link {listed(apart)} to the other years" if len(apart) else ""
