"""From the rows of counts and the list of plots to the visits that were made, with their areas and their columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints, Labels
from transecta.counts import PLOT_AREA, PLOT_ROW, STRATUM_PLOTS, Plots
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.counts.gaps import absent_zeros, question_no_zeros
from transecta.readers.surveys.counts.listing import Listing, agreed
from transecta.readers.surveys.counts.strata import Tally
from transecta.readers.surveys.groups import group, shared_values, side_by_side
from transecta.readers.surveys.region import stratum_name
from transecta.species import names_a_species
from transecta.survey import Strata, Transects

_OF_ANIMALS = ("count", "size", "minute_from", "minute_to")
_ROUNDING = 1.02


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """What each row of the file of counts says."""

    sheet: Sheet
    table: pd.DataFrame
    plot: Ints
    animals: Floats
    """NaN where it was not counted."""

    def of_effort(self) -> pd.DataFrame:
        """The columns that may describe plots or visits."""
        own = {self.sheet.roles.get(role) for role in _OF_ANIMALS}
        return self.table[[name for name in self.table if name not in own and not names_a_species(name)]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Visits:
    """Each visit on which a plot was counted."""

    plot: Ints
    """-1 for an empty plot that the region only counts."""
    stratum: Ints
    label: Labels
    of_row: Ints
    """For each row of counts, its visit; -1 if that was not counted."""


def find_counted(
    rows: Rows, listing: Listing, stratum: Ints, strata: Strata, tally: Tally | None, options: SurveyOptions
) -> Visits:
    """The visits that have a count, and those that were made and found nothing."""
    sheet, visit = rows.sheet, rows.sheet.labels("visit")
    key, first = group(rows.plot, visit)
    made = np.bincount(key, ~np.isnan(rows.animals), len(first)) > 0
    is_tallied = tally is not None and bool(np.isfinite(tally.counted).any())
    empty, when = absent_zeros(sheet, listing, rows.plot, rows.animals, options, is_tallied=is_tallied)
    plot, label = np.append(rows.plot[first[made]], empty), np.append(visit[first[made]], when)
    sheet.findings.stop_if_refused()
    within, when = tally.unnamed_empty(stratum[plot], label, strata) if tally else (plot[:0], label[:0])
    if not is_tallied and not len(empty) and listing.sheet is sheet and made.all() and rows.animals.all():
        question_no_zeros(sheet, np.bincount(key, np.nan_to_num(rows.animals)).astype(float))
    return Visits(
        plot=np.append(plot, _only_ones_left(plot, label, within, when, stratum)),
        stratum=np.append(stratum[plot], within),
        label=np.append(label, when),
        of_row=np.where(made, made.cumsum() - 1, -1)[key],
    )


def _only_ones_left(plot: Ints, label: Labels, within: Ints, when: Labels, stratum: Ints) -> Ints:
    """Empty plots without rows are known after all, where the list has just as many plots without a count."""
    found = np.full(len(within), -1)
    cell, first = group(within, when)
    for at, row in enumerate(first):
        left = np.setdiff1d(np.flatnonzero(stratum == within[row]), plot[label == when[row]])
        if len(left) == (cell == at).sum():
            found[cell == at] = left
    return found


def build_plots(
    rows: Rows, listing: Listing, stratum: Labels, sizes: list[tuple[Sheet, Ints, Floats, Floats]]
) -> Plots:
    """The list of plots. `sizes` has each file's plots, areas and lengths by row. Areas that vary give a mean."""
    attributes = shared_values(rows.of_effort(), rows.plot, len(listing))
    if listing.sheet is not rows.sheet:
        attributes = side_by_side(shared_values(listing.sheet.attributes(), listing.plot, len(listing)), attributes)
    area = np.full(len(listing), np.nan)
    for _, plot, own, _ in sizes:
        area = np.where(np.isnan(area), pd.Series(own).groupby(plot).mean().reindex(range(len(listing))), area)
    return Plots(
        label=listing.label,
        stratum=stratum,
        area=area,
        visit=listing.visit,
        geometry=listing.geometry,
        attributes=attributes,
        file=listing.sheet.file,
    )


def build_visits(
    rows: Rows,
    listing: Listing,
    visits: Visits,
    plots: Plots,
    sizes: list[tuple[Sheet, Ints, Floats, Floats]],
    tally: Tally | None,
    options: SurveyOptions,
) -> Transects:
    """The effort: a row for each visit on which a plot was counted."""
    plot, count = visits.plot, len(visits.plot)
    label = np.where(plot < 0, [f"(empty {number})" for number in np.cumsum(plot < 0)], listing.label[plot])
    area, length = np.full(count, np.nan), np.full(count, np.nan)
    tables = [shared_values(rows.of_effort(), visits.of_row, count)]
    for sheet, plot_of_row, own_area, own_length in sizes[::-1]:
        pick: Ints = np.arange(count)
        groups, names = visits.of_row, label
        if sheet is not rows.sheet:
            when = visits.label if "visit" in sheet else visits.label * 0
            key = group(np.append(plot_of_row, plot), np.append(sheet.labels("visit"), when))[0]
            groups, pick, names = key[: len(sheet)], key[len(sheet) :], np.full(key.max() + 1, "", dtype=object)
            names[groups] = listing.label[plot_of_row]
            tables.append(shared_values(sheet.attributes(), groups, len(names)).iloc[pick])
        area = np.where(np.isnan(area), agreed(sheet, own_area, groups, names, "plot_area")[pick], area)
        length = np.where(np.isnan(length), agreed(sheet, own_length, groups, names, "effort")[pick], length)
    area = _every_area(np.where(np.isnan(area) & (plot >= 0), plots.area[plot], area), visits, listing)
    if np.isnan(area).all() and np.fmax.reduce(length) > _ROUNDING * np.fmin.reduce(length):
        listing.sheet.warn(
            "strip-width-missing",
            "The strips differ in length, but have no width and so no area. Totals take them to be equal. Give their "
            "width in a column `width`, or in `strip_width`.",
        )
    measures = {PLOT_ROW: plot.astype(float)} | ({PLOT_AREA: area} if np.isfinite(area).any() else {})
    if tally is not None and np.isfinite(tally.holds).any():
        measures[STRATUM_PLOTS] = np.append(tally.holds, np.nan)[tally.row(visits.stratum, visits.label)]
    return Transects(
        label=label.astype(object),
        stratum=visits.stratum,
        length=length if options.transect_type == "line" else np.ones(count),
        visits=np.ones(count),
        visit=visits.label if "visit" in rows.sheet else None,
        geometry=None if plots.geometry is None else np.append(plots.geometry, np.full(1, None))[plot],
        attributes=_filled_in(side_by_side(*tables), rows, visits),
        measures=measures,
    )


def _every_area(area: Floats, visits: Visits, listing: Listing) -> Floats:
    """Every counted plot has an area, or none has. An empty plot without a row has that of its equal neighbours."""
    if np.isnan(area).all():
        return area
    by_stratum = pd.Series(area).groupby(visits.stratum)
    usual = by_stratum.transform("mean").fillna(np.nanmean(area)).to_numpy()
    if (visits.plot < 0).any() and (by_stratum.max() > _ROUNDING * by_stratum.min()).any():
        listing.sheet.warn(
            "effort-assumed",
            "The empty plots that have no rows were given the mean area of the others in their stratum. If they were "
            "smaller, the estimates are too low: give each a row with its area and a count of 0.",
        )
    area = np.where(visits.plot < 0, usual, area)
    message, remedy = "The plot has no area, though others have.", "Give its area, or its length and width."
    listing.sheet.refuse(
        np.unique(listing.first[visits.plot[np.isnan(area)]]), None, message, remedy, code="value-missing"
    )
    return area


def _filled_in(table: pd.DataFrame, rows: Rows, visits: Visits) -> pd.DataFrame:
    """A visit without a row of counts takes the columns that belong to its plot, its stratum or its year."""
    lacking: Bools = np.bincount(visits.of_row + 1, minlength=len(table) + 1)[1:] == 0
    if not lacking.any():
        return table
    index, table = table.index, table.reset_index(drop=True)
    of_plot = np.where(visits.plot < 0, -1 - np.arange(len(table)), visits.plot)
    for name in table.columns.intersection(rows.table.columns):
        for key in (visits.label, visits.stratum, of_plot):
            grouped = table[name].groupby(key)
            if grouped.nunique().max() <= 1:
                table[name] = table[name].mask(lacking & table[name].isna(), grouped.transform("first"))
    return table.set_axis(index)


def check_coverage(transects: Transects, strata: Strata, sheet: Sheet) -> None:
    """Refuse plots that together are larger than their stratum."""
    if PLOT_AREA not in transects.measures:
        return
    cell, first = group(transects.stratum, transects.label * 0 if transects.visit is None else transects.visit)
    stratum = transects.stratum[first]
    share = np.bincount(cell, transects.measures[PLOT_AREA]) / strata.area[stratum]
    for at in np.flatnonzero(share > _ROUNDING)[:10]:
        rows = strata.attributes.index
        sheet.findings.refuse(
            f"{stratum_name(strata.label[stratum[at]])} has counted plots of {share[at]:.3g} times its own area.",
            "Give both areas in one unit. If the plots are of several years, name that column in `columns.visit`.",
            file=sheet.file,
            row=rows[stratum[at]] or None,
            code="too-many-plots",
        )
