"""What an upload of counts was taken to be, in a few sentences that its owner can check."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from transecta.counts import STRATUM_PLOTS, Counts
from transecta.readers.sheet import Sheet
from transecta.wording import counted, listed, quoted, unit_text


def say_back(counts: Counts, sheet: Sheet, listing: Sheet, spread: tuple[str, tuple[str, ...]] | None) -> Iterator[str]:
    """The files, the plots, their visits, the ground searched, the animals and the trials."""
    kind, plots, visits = counts.transect_type, counts.plots, counts.transects
    beside = "" if listing is sheet else f", and the {kind}s from {listing.file}"
    yield f"Transecta read counts without distances from {sheet.file}{beside}."
    header = listing.roles.get("transect")
    each = f"Each value of {quoted(header)}" if header else f"Each row or feature of {listing.file}"
    strata = f" in {len(counts.strata):,} strata" if len(counts.strata) > 1 else ""
    named = len(np.unique(plots.label if plots.visit is not None else np.arange(len(plots))))
    yield f"{each} is one {kind}. The files name {counted(named, kind)}{strata}."
    if spread:
        yield f"The columns {listed(spread[1])} each hold the counts of one {spread[0]}."
    if visits.visit is not None:
        yield (
            f"{quoted(sheet.roles['visit'])} tells {counted(len(set(visits.visit)), 'visit')} apart. Over all of them, "
            f"a {kind} was counted {counted(len(visits), 'time')}."
        )
    else:
        yield f"In all, {counted(len(visits), f'{kind} was', f'{kind}s were')} counted, including any that were empty."
    if unnamed := int((counts.plot_rows < 0).sum()):
        yield f"That is {unnamed:,} more than have a row. The region's file says so, and those were taken to be empty."
    if never := len(plots) - len(set(counts.plot_rows) - {-1}):
        yield f"{counted(never, 'listed ' + kind).capitalize()} had no count. They are taken as not counted, not as 0."
    yield _ground(counts)
    animals = f"{np.nansum(counts.sightings.size):,.0f}"
    if "count" in sheet:
        yield f"{quoted(sheet.roles['count'])} gives the animals that were counted, {animals} in all."
    elif "size" in sheet:
        yield f"Each row is one group, and {quoted(sheet.roles['size'])} gives its animals, {animals} in all."
    else:
        yield f"Each row is one animal, {animals} in all."
    if counts.periods is not None:
        ends = ", ".join(f"{end:g}" for end in counts.periods[1:13])
        yield f"The periods of first detection end at minute {ends}."
    if trials := counts.trials:
        yield f"{trials.file} has {counted(len(trials.seen), 'trial')}, of which {trials.seen.sum():,} were seen."


def _ground(counts: Counts) -> str:
    unit, areas = unit_text(counts.units.area), counts.areas / counts.units.area_square_metres
    said = f"No areas are given, so the {counts.transect_type}s are taken to be of one size."
    if np.isfinite(areas).any():
        ends = dict.fromkeys(f"{end:.4g}" for end in (areas.min(), areas.max()))
        said = f"Each count covers {' to '.join(ends)} {unit}."
    if np.isfinite(whole := counts.strata.area.sum() / counts.units.area_square_metres):
        said += f" The region has {whole:,.6g} {unit}."
    if STRATUM_PLOTS in counts.transects.measures:
        held = pd.Series(counts.transects.measures[STRATUM_PLOTS]).groupby(counts.transects.stratum)
        is_fixed = held.ngroups == len(counts.strata) and (held.nunique() == 1).all()
        total = f": {held.first().sum():,.0f} in all" if is_fixed else ""
        said += f" The region's file says how many plots each stratum holds{total}."
    return said
