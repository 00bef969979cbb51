"""The counted plots of one selection as a sample of their strata: the size of these, and what each plot stands for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.counts import STRATUM_PLOTS, Counts
from transecta.errors import InputError
from transecta.notices import Fix
from transecta.plot_abundance.selection import Selection
from transecta.wording import quoted

_WHOLE = 0.9
"""A list of plots that covers this share of its stratum is taken to be all of it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """Each counted plot is one unit. One that was counted on several visits enters with its mean."""

    selection: Selection
    unit_of_row: Ints
    """For each row of `transects`; -1 where it is not used."""
    first: Ints
    """For each unit, its first row."""
    visits: Floats
    area: Floats
    """Square metres; 1 where the plots have no areas."""
    stratum: Ints
    frame: Ints
    """The listed plots that belong to these strata and visits."""
    room: Floats
    """For each stratum, the plots that it holds; NaN where unknown."""
    extent: Floats
    """For each stratum, its square metres; NaN where unknown."""
    is_listed: Bools
    """For each stratum, whether the list has all of its plots."""
    is_derived: Bools
    """For each stratum, whether its `room` is its area over that of the mean plot."""

    @classmethod
    def of(cls, selection: Selection) -> Self:
        """The sample, without the visits on which some of the chosen animals were not counted."""
        counts, transects = selection.counts, selection.counts.transects
        used = selection.visits.copy()
        used[counts.sightings.transect[selection.animals & np.isnan(counts.sightings.size)]] = False
        rows = np.flatnonzero(used)
        if not len(rows):
            raise InputError("No plot has a count of these animals.", field="filter", code="too-few-data")
        unit = np.full(len(used), -1)
        _, first, unit[rows], visits = np.unique(transects.unit[rows], True, True, True)
        first, has_areas = rows[first], bool(np.isfinite(counts.areas).any())
        area = np.bincount(unit[rows], counts.areas[rows]) / visits if has_areas else np.ones(len(first))
        stratum, strata = transects.stratum[first], len(counts.strata)
        number = np.bincount(stratum, minlength=strata)

        frame, of_plot = _frame(selection, rows)
        listed = np.bincount(of_plot[frame], minlength=strata)
        covered = np.bincount(of_plot[frame], counts.plots.area[frame], strata)
        stated, extent = _stated_room(counts, rows), counts.strata.area
        # A list with plots that were not counted is a frame, unless the region shows that there are more.
        seems_whole = np.where(np.isfinite(covered / extent), covered > _WHOLE * extent, (listed > number).any())
        is_listed = np.where(np.isnan(stated), seems_whole, stated == listed) & (listed >= number)
        extent = np.where(np.isnan(extent) & is_listed, covered, extent)
        with np.errstate(invalid="ignore", divide="ignore"):
            derived = extent * number / np.bincount(stratum, area, strata) if has_areas else np.full(strata, np.nan)
        room = np.where(is_listed, listed, np.where(np.isnan(stated), np.maximum(derived, number), stated))
        return cls(
            selection=selection,
            unit_of_row=unit,
            first=first,
            visits=visits.astype(float),
            area=area,
            stratum=stratum,
            frame=frame,
            room=room,
            extent=extent,
            is_listed=is_listed,
            is_derived=~is_listed & np.isnan(stated) & np.isfinite(derived),
        )

    @property
    def counts(self) -> Counts:
        """The survey."""
        return self.selection.counts

    @cached_property
    def has_areas(self) -> bool:
        """Whether the plots' areas are known."""
        return bool(np.isfinite(self.counts.areas[0]))

    def by_stratum(self, values: Floats) -> Floats:
        """The sum of the units' values in each stratum."""
        return np.bincount(self.stratum, values, len(self.room)).astype(float)

    @cached_property
    def number(self) -> Floats:
        """The plots that were counted in each stratum."""
        return self.by_stratum(np.ones(len(self.stratum)))

    @cached_property
    def size(self) -> Floats:
        """What the units' counts are set against: their areas where the stratum's is known too, and otherwise 1."""
        return np.where(np.isfinite(self.extent)[self.stratum], self.area, 1.0)

    @cached_property
    def weight(self) -> Floats:
        """For each stratum, what its counts are multiplied by. Where its size is unknown, that gives a plot's mean."""
        whole = np.where(np.isfinite(self.extent) & self.has_areas, self.extent, np.nan_to_num(self.room, nan=1.0))
        return np.divide(whole, self.by_stratum(self.size), np.zeros(len(whole)), where=self.number > 0)

    @cached_property
    def fraction(self) -> Floats:
        """The share of each stratum's plots that were counted; 0 where unknown."""
        return np.nan_to_num(self.number / np.maximum(self.room, 1))

    @cached_property
    def spread(self) -> Floats:
        """What a stratum's sum of squared residuals is multiplied by to give its variance: N(N − n)/(n(n − 1))."""
        number, room = self.number, np.nan_to_num(self.room, nan=1.0)
        return room**2 * (1 - self.fraction) / np.maximum(number * (number - 1), 1)

    def require_two_plots(self) -> None:
        """Refuse a stratum with one counted plot, unless that is all of it."""
        counts = self.counts
        for at in np.flatnonzero((self.number == 1) & (self.fraction < 1))[:1]:
            row, label = self.first[self.stratum == at][0], counts.strata.label[at]
            raise InputError(
                f"Only one plot was counted in the stratum {quoted(label)}, so the error of its total is unknown.",
                "Merge it with a similar stratum in the files, or leave it out with a `filter`.",
                file=counts.file,
                row=counts.transects.attributes.index[row] or None,
                subject=label,
                code="one-plot-in-stratum",
            )


def visit_columns(counts: Counts) -> list[str]:
    """The column that `by` names to give an estimate for each visit."""
    return [counts.columns.get("visit", "visit")]


def _several_designs(counts: Counts) -> InputError:
    return InputError(
        "The strata were drawn anew between the visits, so these cannot be taken together.",
        "Choose one visit with `filter`, or name the visits in `by`.",
        field="by",
        code="visits-unlike",
        fix=Fix("Give an estimate for each visit", {"by": visit_columns(counts)}),
    )


def _frame(selection: Selection, rows: Ints) -> tuple[Ints, Ints]:
    """The listed plots of the chosen strata and visits, and the stratum of every listed plot."""
    counts = selection.counts
    stratum = pd.Index(counts.strata.label, dtype=object).get_indexer(pd.Index(counts.plots.stratum, dtype=object))
    belongs = selection.strata[stratum]
    if counts.plots.visit is not None and counts.transects.visit is not None:
        if len(visits := set(counts.transects.visit[rows])) > 1:
            raise _several_designs(counts)
        belongs &= counts.plots.visit == visits.pop()
    return np.flatnonzero(belongs), stratum


def _stated_room(counts: Counts, rows: Ints) -> Floats:
    stated = np.full(len(counts.strata), np.nan)
    if STRATUM_PLOTS in counts.transects.measures:
        values, stratum = counts.transects.measures[STRATUM_PLOTS][rows], counts.transects.stratum[rows]
        stated[stratum] = values
        if not np.array_equal(stated[stratum], values, equal_nan=True):
            raise _several_designs(counts)
    return stated
