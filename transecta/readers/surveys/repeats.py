"""What to offer when the file of transects lists a transect more than once."""

from itertools import combinations

import numpy as np

from transecta.arrays import Ints
from transecta.notices import Fix
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.groups import group
from transecta.readers.surveys.visit_columns import with_visit
from transecta.tables import match_column
from transecta.wording import quoted

_MOST_TRIED, _MOST_JOINED = 8, 3


def fix_for_repeats(lines: Sheet, rows: Ints, place: Ints, sightings: Sheet | None) -> Fix:
    """Name the visits by the columns of both files that tell the rows of each `place` apart, if there are any.

    Merely adding the repeats up would lose which visit each sighting belongs to.
    """
    if sightings is None or not (names := _telling_apart(lines, rows, place, sightings)):
        return Fix("Count each repeated row as a further visit", {"repeat_visits": True})
    own, theirs = (" + ".join(side) for side in zip(*names, strict=True))
    own, theirs = with_visit(lines, own), with_visit(sightings, theirs)
    patch = {"columns": {"visit": theirs}, "transect_columns": {"visit": own}}
    return Fix(f"Count each {quoted(own)} as a visit", patch)


def _telling_apart(lines: Sheet, rows: Ints, place: Ints, sightings: Sheet) -> list[tuple[str, str]]:
    """Their headers in the two files. Of several sets that would do, it is the one that makes the fewest visits."""
    shared, codes = {}, {}
    for name, column in lines.columns.items():
        theirs = match_column(sightings.columns, name)
        if theirs is None or name in lines.roles.values() or theirs in sightings.roles.values():
            continue
        listed = column.labels()[rows]
        is_shared = (listed != "").all() and set(sightings.columns[theirs].labels()) - {""} <= set(listed)
        if is_shared and len(group(place, listed)[1]) > place.max() + 1:
            shared[name], codes[name] = theirs, group(listed)[0]
    tried = sorted(codes, key=lambda name: np.max(codes[name]))[:_MOST_TRIED]
    visits = {
        names: len(group(*(codes[name] for name in names))[1])
        for size in range(1, _MOST_JOINED + 1)
        for names in combinations(tried, size)
        if len(group(place, *(codes[name] for name in names))[1]) == len(place)
    }
    best = min(visits, key=visits.__getitem__, default=())
    return [pair for pair in shared.items() if pair[0] in best]
