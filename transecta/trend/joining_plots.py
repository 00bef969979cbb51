"""The list of plots and the trials of counts whose uploads or strata were joined as the times of one survey."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Ints, Labels
from transecta.counts import PLOT_ROW, Counts, Plots, Trials
from transecta.errors import InputError
from transecta.survey import Survey


def with_joined_plots(joined: Counts, surveys: Sequence[Counts]) -> Counts:
    """Uploads that list the same plots share that list. Otherwise each visit has the list of its own upload."""
    first, visit = surveys[0], joined.transects.visit
    assert visit is not None
    for differs, what in (
        ({one.of_groups for one in surveys}, "a row for each group"),
        ({bool(np.isfinite(one.areas).any()) for one in surveys}, "the areas of their plots"),
    ):
        if len(differs) > 1:
            message, remedy = f"Only some of the surveys have {what}.", "Upload them all in the same way."
            raise InputError(message, remedy, field="more_surveys", code="reference-unsuited")
    joined = replace(joined, trials=_trials(surveys))
    if all(_same_plots(first.plots, one.plots) for one in surveys):
        return joined
    lists, ends = [], np.cumsum([len(one.transects) for one in surveys])
    for one, end in zip(surveys, ends, strict=True):
        plots, own = one.plots, visit[end - len(one.transects) : end]
        if len(joined.strata) == 1:
            plots = replace(plots, stratum=np.full(len(plots), joined.strata.label[0], object))
        moved = (
            None
            if plots.geometry is None or not (one.frame and first.frame)
            else one.frame.move(plots.geometry, first.frame)
        )
        lists += _of_each_visit(replace(plots, geometry=moved), one, own, end - len(own), by_stratum=False)
    return _listed(joined, lists)


def with_plots_of_strata(merged: Counts, survey: Survey) -> Counts:
    """Where the strata of `survey` became the visits of `merged`, each visit has the plots of its stratum."""
    assert merged.transects.visit is not None
    lists = _of_each_visit(merged.plots, survey, merged.transects.visit, 0, by_stratum=True)
    found = _listed(merged, lists)
    return replace(found, plots=replace(found.plots, stratum=np.full(len(found.plots), merged.strata.label[0], object)))


_List = tuple[Plots, Ints, Ints, str]
"""Some plots, those of them that one visit lists, that visit's rows of the joined effort, and its label."""


def _of_each_visit(plots: Plots, survey: Survey, visit: Labels, offset: int, *, by_stratum: bool) -> list[_List]:
    found, transects = list[_List](), survey.transects
    for label in pd.unique(visit):
        rows, belongs = np.flatnonzero(visit == label), np.ones(len(plots), bool)
        if plots.visit is not None and transects.visit is not None:
            belongs &= plots.visit == transects.visit[rows[0]]
        if by_stratum:
            belongs &= plots.stratum == survey.strata.label[transects.stratum[rows[0]]]
        found.append((plots, np.flatnonzero(belongs), rows + offset, str(label)))
    return found


def _listed(joined: Counts, lists: Sequence[_List]) -> Counts:
    before, position, count = joined.plot_rows, np.empty(len(joined.transects)), 0
    for _, listed, rows, _ in lists:
        position[rows] = np.where(before[rows] < 0, -1, count + np.searchsorted(listed, before[rows]))
        count += len(listed)
    shapes = [None if plots.geometry is None else plots.geometry[listed] for plots, listed, *_ in lists]
    tables = [one.attributes.iloc[at] if len(one.attributes) else pd.DataFrame(index=at) for one, at, *_ in lists]
    plots = Plots(
        label=np.concatenate([plots.label[listed] for plots, listed, *_ in lists]),
        stratum=np.concatenate([plots.stratum[listed] for plots, listed, *_ in lists]),
        area=np.concatenate([plots.area[listed] for plots, listed, *_ in lists]),
        visit=np.concatenate([np.full(len(listed), label, object) for _, listed, _, label in lists]),
        geometry=None
        if any(one is None for one in shapes)
        else np.concatenate([one for one in shapes if one is not None]),
        attributes=pd.concat(tables),
    )
    transects = replace(joined.transects, measures={**joined.transects.measures, PLOT_ROW: position})
    return replace(joined, plots=plots, transects=transects)


def _same_plots(one: Plots, other: Plots) -> bool:
    alike = np.array_equal(one.label, other.label) and np.array_equal(one.stratum, other.stratum)
    return alike and one.visit is None and other.visit is None and np.allclose(one.area, other.area, equal_nan=True)


def _trials(surveys: Sequence[Counts]) -> Trials | None:
    """One set serves all times, and may come with one upload or with each."""
    given = [one.trials for one in surveys if one.trials]
    if any(
        not one.attributes.reset_index(drop=True).equals(given[0].attributes.reset_index(drop=True)) for one in given
    ):
        raise InputError(
            "The surveys have different trials, but all times share one model of sightability.",
            "Put all the trials in one file, and upload it with one of the surveys or with each.",
            field="more_surveys",
            code="reference-unsuited",
        )
    return given[0] if given else None
