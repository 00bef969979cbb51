"""Columns that divide the rows of a transect as visits do, or as the points of a route do, whatever their headers.

Rows are written down visit by visit, so within a transect the values of such a column come in unbroken runs, and in
the same order on every transect. The values of a covariate are mixed.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln

from transecta.arrays import Bools, Floats, Ints
from transecta.readers.cells import Column
from transecta.readers.checks.levels import UNLIKELY, Levels, hints, open_columns
from transecta.readers.sheet import Sheet
from transecta.species import names_a_species

POINTS = re.compile(r"points?|pt|punto|ponto|punkt|stations?|stn|estacion|stazione|stop|parada|plot")
_NO_VISIT = re.compile(
    r"sex[eo]?|age|stage|behaviou?r|activity|cue|call|type|side|group|flock|cluster|object|sighting|individual|animal"
    r"|hour|hr|hora|heure|time|minutes?|min|minuto|interval|band|bin|dist|distance|angle|bearing|size|height"
    r"|beaufort|bft?|sea|wind|swell|glare|cloud|rain|weather|visibility|temp|temperature|depth|habitat|vegetation|cover"
    r"|x|y|lat|lon|long|latitude|longitude|easting|northing|notes?|comments?|remarks?|entered|created|modified|hatch"
)
"""Words for what a file may be sorted by, or what changes along a line."""
_OF_THE_SURVEY = re.compile(r"surveys?|sampl\w*|census|session|round|visit")
_VAGUE = re.compile(r"time|type|group|interval|stage|activity")
"""With a word for the survey, as in `survey time`, these may name a visit after all."""
_MOST_ROUNDS = 400
_SLIPS = 0.05
_EVEN = 0.6
"""Rounds yield about as many sightings each, while a few species or classes yield most of them."""


@dataclass(frozen=True, eq=False)
class Division:
    """A column that divides transects."""

    name: str
    shown: Ints
    """For each transect, the number of its values."""
    is_nested: bool
    """Whether each value belongs to one transect."""
    is_everywhere: bool
    """Whether every transect has a value."""


def divisions(sheet: Sheet, owner: Ints, count: int, is_blank: Bools, *, of_points: bool) -> list[Division]:
    """The columns that lie as visits or points would, the finest first. `is_blank` marks the rows without an animal."""
    columns = [
        (name, column) for name, column in open_columns(sheet) if len(column.distinct) > 2 and not _names_no_visit(name)
    ]
    order = np.flatnonzero(owner >= 0)
    order = order[np.argsort(owner[order], kind="stable")] if columns else order
    found, mixed = [], []
    for name, column in columns:
        if len(column.distinct) > _MOST_ROUNDS and _is_measured(column):
            continue
        codes = Levels.of(column).codes
        rows = order[codes[order] >= 0]
        if not len(rows) or (codes[~is_blank] < 0).sum() > _SLIPS * (~is_blank).sum():
            continue
        cells = _Cells.of(owner[rows], codes[rows], count)
        if (cells.shown > 1).sum() < min(2, count) or _follows_a_role(sheet, codes):
            continue
        is_nested = bool((np.bincount(cells.value) == 1).sum() >= 0.9 * len(np.unique(cells.value)))
        if is_nested and of_points and count > 1:
            fits = hints(name, POINTS) or _extends_the_label(sheet, column, rows) or cells.hold_several()
        elif is_nested:
            fits = cells.are_runs() and cells.hold_several()
        else:
            fits = cells.are_rounds(column, codes[codes >= 0])
        is_measure = _is_measured(column) and (is_nested or len(column.distinct) > 13)
        division = Division(name, cells.shown, is_nested, bool(cells.shown.all()))
        is_named = of_points and hints(name, POINTS)
        if (fits and not is_measure) or is_named or cells.part_the_blank_rows(is_blank[rows]):
            found.append(division)
        elif not is_nested and not is_measure and len(column.distinct) <= _MOST_ROUNDS:
            mixed.append((division, codes, rows))
    for other, part in _sorted_within(sheet, owner, order, count).items() if mixed and not found else ():
        for division, codes, rows in mixed:
            by_part = rows[np.argsort(part[rows], kind="stable")]
            within = _Cells.of(part[by_part], codes[by_part], part.max() + 1)
            if other != division.name and within.are_rounds(sheet.columns[division.name], codes[codes >= 0]):
                found.append(division)
    return sorted(found, key=lambda one: (-one.shown.sum(), not hints(one.name, POINTS)))


def _names_no_visit(header: str) -> bool:
    is_vague = hints(header, _OF_THE_SURVEY) and hints(header, _VAGUE)
    return names_a_species(header) or (hints(header, _NO_VISIT) and not is_vague)


def _sorted_within(sheet: Sheet, owner: Ints, order: Ints, count: int) -> dict[str, Ints]:
    """For each column that the transects' rows are sorted by, as by species, the part that each row is in."""
    parts: dict[str, Ints] = {}
    for name, column in sheet.columns.items():
        if 2 < len(column.distinct) <= _MOST_ROUNDS and name not in sheet.roles.values():
            cells = _Cells.of(owner[order], column.codes[order] + 1, count)
            if cells.are_runs():
                parts[name] = np.zeros(len(owner), dtype=np.int64)
                parts[name][order] = cells.of_row
    return parts


@dataclass(frozen=True, eq=False)
class _Cells:
    """The pairs of a transect and a value that occur. The rows are in order of transect, and then as in the file."""

    owner: Ints
    codes: Ints
    of_row: Ints
    transect: Ints
    value: Ints
    rows: Ints
    shown: Ints

    @classmethod
    def of(cls, owner: Ints, codes: Ints, count: int) -> "_Cells":
        of_row, pairs = pd.factorize(owner.astype(np.int64) * (codes.max() + 1) + codes)
        transect, value = np.divmod(pairs, codes.max() + 1)
        return cls(owner, codes, of_row, transect, value, np.bincount(of_row), np.bincount(transect, minlength=count))

    def _changes(self) -> Ints:
        """The rows after which the value changes within a transect."""
        return np.flatnonzero((np.diff(self.owner) == 0) & (np.diff(self.codes) != 0))

    def are_runs(self) -> bool:
        """Whether a transect seldom comes back to a value, and that is unlikely to be chance."""
        return _are_runs(self.transect, self.rows, np.bincount(self.owner[self._changes()], minlength=len(self.shown)))

    def are_rounds(self, column: Column, in_file: Ints) -> bool:
        """Whether the values are about equally common, and come in runs and in one order on all transects."""
        totals = np.bincount(self.codes)
        share = (totals := totals[totals > 0]) / len(self.codes)
        if len(column.distinct) > _MOST_ROUNDS or np.exp(-share @ np.log(share)) < _EVEN * len(totals):
            return False
        # Rare animals show no runs within a transect, but a file that goes round by round does as a whole.
        blocks = _are_runs(np.zeros(len(totals), int), totals, np.array([np.count_nonzero(np.diff(in_file))]))
        return self._only_rise(column) or ((blocks or self.are_runs()) and self._keep_one_order(column))

    def _only_rise(self, column: Column) -> bool:
        """Whether the values recur and never fall within a transect, which shows rounds even where most have one row.

        Chance puts n rows in order with the probability Π nᵢ! / n!. The numbers of the sightings rise too, but begin
        alike on every transect and skip nothing.
        """
        at, rank = self._changes(), _ranks(column)
        steps = rank[self.codes[at + 1]] - rank[self.codes[at]]
        surprise = gammaln(np.bincount(self.owner) + 1).sum() - gammaln(self.rows + 1).sum()
        do_recur = len(self.value) >= 2 * len(np.unique(self.value))
        return bool(do_recur and surprise > UNLIKELY and (steps > 0).all() and (steps > 1).mean() > 2 * _SLIPS)

    def _keep_one_order(self, column: Column) -> bool:
        """Whether the values only rise or fall, or follow one another alike on many transects. Weather does not."""
        at, rank = self._changes(), _ranks(column)
        before, after = self.codes[at], self.codes[at + 1]
        rises = (rank[after] > rank[before]).sum()
        steps = np.bincount(before * len(rank) + after, minlength=len(rank) ** 2).reshape(len(rank), -1)
        reversals = np.minimum(steps, steps.T).sum() / 2 if len(at) >= 2 * np.count_nonzero(steps) else len(at)
        return bool(min(rises, len(at) - rises, (after < before).sum(), reversals) <= 2 * _SLIPS * len(at))

    def hold_several(self) -> bool:
        """Whether the values stand for more than a group each, which may have a row for each of two observers."""
        several = self.rows[self.shown[self.transect] > 1]
        return bool(len(several) >= 6 and several.mean() >= 1.5 and (several > 2).any())

    def part_the_blank_rows(self, is_blank: Bools) -> bool:
        """A row without an animal, on a transect that has other rows, stands for a visit if its value is its own."""
        further = is_blank & (np.bincount(self.owner)[self.owner] > 1)
        # A note such as "start" or "nothing seen" is never beside an animal, and a row's number is never repeated.
        is_shared = np.bincount(self.codes, ~is_blank)[self.codes[further]] > 0
        is_alone = self.rows[self.of_row[further]] == 1
        is_label = further.sum() >= 3 and (is_shared.mean() > 0.5 or self.hold_several())
        return bool(is_label and is_alone.mean() >= 1 - _SLIPS and (self.rows > 1).any() and self._are_few())

    def _are_few(self) -> bool:
        """Whether the values recur, or else hold several rows each. A time or a row's number does neither."""
        return len(np.unique(self.value)) <= len(self.codes) / 2 or self.hold_several()


def _are_runs(group: Ints, rows: Ints, changes: Ints) -> bool:
    """`rows` counts each value in each group, and `changes` how often the value changes from row to row in a group.

    In a random order, n rows with d values that have n₁, n₂, … rows are in unbroken runs with the chance d! Π nᵢ! / n!.
    """

    def by_group(values: Floats | Ints | None) -> Floats:
        return np.bincount(group, values, len(changes)).astype(float)

    n, d = by_group(rows), by_group(None)
    least = np.maximum(d - 1, 0)
    by_chance = n - by_group(rows.astype(float) ** 2) / np.maximum(n, 1)
    surprise = gammaln(n + 1) - gammaln(d + 1) - by_group(gammaln(rows + 1))
    is_unbroken = (changes - least).sum() <= _SLIPS * min((by_chance - least).sum(), 2 * least.sum())
    return bool(is_unbroken and surprise[changes == least].sum() > UNLIKELY)


def _ranks(column: Column) -> Ints:
    """The place of each level in numerical order, or else in alphabetical order."""
    levels = Levels.of(column).labels
    numbers = pd.to_numeric(levels, errors="coerce")
    return np.argsort(np.argsort(levels if np.isnan(numbers).any() else numbers))


def _is_measured(column: Column) -> bool:
    return column.holds_numbers and bool((column.numbers() % 1 > 0).any())


def _follows_a_role(sheet: Sheet, codes: Ints) -> bool:
    """Whether it is a class of the distance or the size, by which the rows may well be sorted."""
    for role in ("distance", "radial_distance", "band_lower", "size"):
        if role in sheet:
            ranges = pd.Series(sheet.column(role).numbers()).groupby(codes).agg(["min", "max"]).dropna()
            low, high = ranges.sort_values(["min", "max"]).to_numpy().T
            if len(low) > 1 and (low[1:] >= high[:-1]).all() and low[-1] > high[0]:
                return True
    return False


def _extends_the_label(sheet: Sheet, column: Column, rows: Ints) -> bool:
    """Whether the values are such as ASH-01 on the route ASH, and some have several rows."""
    if "transect" not in sheet or len(column.distinct) > len(rows):
        return False
    some = rows[:: max(1, len(rows) // 50)]
    return all(str(column.cell(row)).startswith(str(sheet.column("transect").cell(row))) for row in some.tolist())
