"""The number of animals in a group: as the sum of several columns, and in columns that were given no role."""

import re
from collections.abc import Mapping
from unicodedata import normalize

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats
from transecta.notices import Fix
from transecta.readers.cells import Column
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.wording import listed, quoted

_WHOLE = re.compile(
    r"counts?|cnt|numbers?|num|no|nb|nr|n|total|tot|ind|inds|indivs?|individuals?|individualcount|animals?|birds?"
    r"|abundance|quantity|qty|howmany|best|size|cluster|grpsize|gs|anzahl|nombre|effectifs?|numero|cantidad"
    r"|individuos|individus|individui|conteo|conteggio|contagem|quantidade|tamano|taille|antal|antall|aantal"
    # Usual headers as GDAL cuts them, or R's sf shortens them, for a shapefile.
    r"|clustersiz?|schoolsiz|clstrsz?|gropsz|groupsz|schlsz|flcksz|herdsz"
    r"|(?:n|no|num|nb|total)(?:ind|indiv|individuals|animals|birds|seen|count)|(?:group|pod|flock|herd|covey)size"
    r"|flock|pod|covey"
)
_PART = re.compile(
    r"(?:ad|adult|sub|juv)?(?:fe)?males?|adults?|ad|subadults?|juveniles?|juvs?|young|immatures?|yearlings?|calf|calves"
    r"|cubs?|pups?|chicks?|fawns?|lambs?|kids|infants?|bulls?|cows?|bucks?|does|stags?|hinds?|rams?|ewes?|hens?|cocks?"
    r"|unknown|unk|unsexed|unclassified|unid|machos?|hembras?|femeas?|femelles?|crias?|jeunes?"
    r"|maschi|femmine|giov(?:ani)?|indet|adultos?|adultes?|seedlings?|saplings?|vegetative|reproductive|flowering"
)
_FILLERS = re.compile(
    r"of|de|in|per|the|seen|observed|obs|detected|counted|estimated?|est|group|grp|pod|flock|herd|school|covey|sex|sub"
    r"|del|du|grupo|groupe|gruppo"
)
_ONLY_WITH_OTHERS = re.compile(r"[mfju]|a[mfd]|unknown|unk|unid|indet|flowering|vegetative|reproductive")
_MOSTLY = 0.9


def add_up_size(sheet: Sheet, missing: Mapping[str, Bools]) -> None:
    """Make the column that `males + females` asks for. An empty part is 0, and one that is `missing` is unknown."""
    if not sheet.parts_of_size:
        return
    parts = []
    for name in sheet.parts_of_size:
        sheet.roles["size"] = name
        parts.append(values := sheet.numbers("size"))
        remedy = "Correct it; or, if it is a code for a missing value, add it to `missing_values`."
        sheet.refuse(values < 0, "size", "A number of animals cannot be {}.", remedy, code="value-impossible")
    unknown = np.isnan(parts).all(axis=0) | (np.array(parts) < 0).any(axis=0)
    for name in missing.keys() & set(sheet.parts_of_size):
        unknown |= missing[name]
    sheet.roles["size"] = header = " + ".join(sheet.parts_of_size)
    sheet.columns[header] = Column.of(header, np.where(unknown, np.nan, np.nansum(parts, axis=0)))


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header[:200].replace("#", " number "))
    words = re.findall(r"[a-z]+|\d+", normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower())
    return [word for word in words if not _FILLERS.fullmatch(word)]


def _tallies_the_transect(sheet: Sheet, rows: Bools, values: Floats) -> bool:
    """Whether each sighting's value is the number of sightings on its transect, or on its visit."""
    keys = [sheet.labels(role)[rows] for role in ("stratum", "transect", "visit")]
    return any((pd.Series(values).groupby(by).transform("size") == values).all() for by in (keys[:2], keys))


def _with_neighbours(sheet: Sheet, rows: Bools, parts: dict[str, Floats], totals: set[str]) -> dict[str, Floats]:
    """The classes of a group stand side by side. One with an unknown header counts where the others are 0."""
    names, parts = list(sheet.columns), dict(parts)
    for at in (*range(len(names)), *reversed(range(len(names)))):
        name, column = names[at], sheet.columns[names[at]]
        is_free = name not in parts and name not in totals and name not in sheet.roles.values()
        if not is_free or parts.keys().isdisjoint(names[max(at - 1, 0) : at + 2]) or not column.holds_numbers:
            continue
        values, others = np.nan_to_num(column.numbers()[rows]), np.sum(list(parts.values()), axis=0)
        is_count = (values >= 0).all() and not (values % 1).any() and np.mean(values == 0) >= 0.3
        is_between = not (parts.keys().isdisjoint(names[:at]) or parts.keys().isdisjoint(names[at:]))
        fills_gaps = (others == 0).any() and np.mean(values[others == 0] > 0) > 1.25 * np.mean(values > 0)
        if is_count and (is_between or fills_gaps):
            parts[name] = values
    return {name: parts[name] for name in names if name in parts}


def question_counts(sheet: Sheet, rows: Bools) -> None:
    """Point out columns that seem to count the animals of each sighting (`rows`) while every sighting counts as one."""
    if "size" in sheet.stated or (rows & sheet.filled("size")).any() or not rows.any():
        return
    totals: dict[str, Floats] = {}
    parts: dict[str, Floats] = {}
    doubtful = set()
    for name, column in sheet.columns.items():
        words = _words(name)
        is_whole, is_part = ([bool(form.fullmatch(word)) for word in words] for form in (_WHOLE, _PART))
        is_letter = len(words) == 1 and bool(_ONLY_WITH_OTHERS.fullmatch(words[0]))
        # "Number of deer" and "deer count" count animals; "transect number" and "number of observers" do not.
        of_a_species = re.match(r"(?i)(number|no\.?|num)[ _.]of[ _.]|.*[ _.]count$", name) and not re.search(
            r"(?i)observer|visit|point|people|repeat|transect|minute|day|station|survey", name
        )
        is_named = is_letter or of_a_species or (words and all(np.logical_or(is_whole, is_part)))
        is_named = is_named or bool(_WHOLE.fullmatch(plain(name)))
        if not is_named or name in sheet.roles.values() or sheet.is_confirmed(name):
            continue
        values = column.numbers()[rows]
        known = values[~np.isnan(values)]
        if not known.any() or len(known) < _MOSTLY * (~column.is_empty()[rows]).sum() or (known % 1 > 0).mean() > 0.5:
            continue
        if len(known) > 4 and (np.diff(known) == 1).mean() > 0.6:
            continue  # It numbers the rows.
        if _tallies_the_transect(sheet, rows, values):
            continue
        (parts if is_letter or any(is_part) else totals)[name] = np.where(values > 0, values, 0)
        doubtful |= {name} if is_letter else set()
    choices = {name: values for name, values in totals.items() if (values > 1).any()}
    if len(parts) > 1 or parts.keys() - doubtful:
        parts = _with_neighbours(sheet, rows, parts, set(totals))
    if (len(parts) > 1 or parts.keys() - doubtful) and (np.sum(list(parts.values()), axis=0) > 1).any():
        choices[" + ".join(parts)] = np.sum(list(parts.values()), axis=0)
    if not choices:
        return
    best, sizes = next(iter(choices.items()))
    largest = np.flatnonzero(rows)[sizes.argmax(), None]
    others = f" The size might also be {listed(list(choices)[1:])}." if len(choices) > 1 else ""
    sheet.warn(
        "group-size-unread",
        f"{quoted(best)} seems to count animals, up to {sizes.max():g} ({sheet.where(largest)}), but was given no "
        "role, so each sighting counts as one animal. With it, the estimates would be about "
        f"{np.maximum(sizes, 1).mean():.3g} times as high. If it is the size of the group, set `columns.size` to "
        f"'{best}'; if not, set that to null.{others}",
        fix=Fix(f"Take the group size from {quoted(best)}", {"columns": {"size": best}}),
    )
