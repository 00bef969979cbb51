"""Rows that are not what they are taken for: a sighting of nothing, or one transect that is really several."""

import re

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Labels
from transecta.dates import header_words
from transecta.notices import Fix
from transecta.readers.cells import loosely
from transecta.readers.options import SurveyOptions, also_skipping
from transecta.readers.sheet import Sheet
from transecta.species import names_a_species
from transecta.wording import listed, quoted

_NOTHING = re.compile(
    r"(?:nothing|none|nil|no (?:animals?|birds?|species|sightings?|detections?|observations?)|nada|rien|nichts)"
    r"(?: (?:seen|observed|detected|recorded|heard))?"
)
_SITES = frozenset({"site", "route", "block", "grid", "locality", "sitio", "localidad", "sito", "standort"})
_SITES_OF_POINTS = _SITES | {"plot", "transect", "line"}


def question_empty_sightings(sheet: Sheet, is_sighting: Bools, options: SurveyOptions) -> None:
    """Some forms demand a distance even where the species is given as "Nothing observed"."""
    for name in filter(names_a_species, sheet.columns):
        labels = sheet.columns[name].labels()
        said = [label for label in pd.unique(labels[is_sighting]) if _NOTHING.fullmatch(loosely(label))]
        if said := [label for label in said if not sheet.is_confirmed(name, label)]:
            rows = is_sighting & np.isin(labels, said)
            sheet.warn(
                "empty-sightings-counted",
                f"{rows.sum():,} row(s) say {listed(said)} under {quoted(name)} but have a distance, so they count "
                f"as sightings ({sheet.where(rows)}). If they are not, leave them out with `skip_sightings`; if they "
                "are, add those words to `confirmed_values`.",
                fix=Fix("Leave these rows out", {"skip_sightings": also_skipping(options.skip_sightings, name, said)}),
            )


def question_sites(sheet: Sheet, visits: Labels, *, of_points: bool) -> None:
    """In a flat file whose transects are numbered afresh at each site, those with one number would become one."""
    if "transect" not in sheet:
        return
    words = _SITES_OF_POINTS if of_points else _SITES
    for name, column in sheet.columns.items():
        own = header_words(name)
        if not own or not own <= words or name in sheet.roles.values() or sheet.is_confirmed(name):
            continue
        table = pd.DataFrame({role: sheet.labels(role) for role in ("stratum", "transect")})
        table = table.assign(visit=visits, site=column.labels())
        table = table[(table.site != "") & (table.transect != "")].drop_duplicates()
        table["site"] = table.site.map(loosely)
        sites = table.groupby(["stratum", "transect"]).site.nunique()
        # A transect that crosses from one site into the next is the exception; a label used afresh is the rule.
        if len(sites) and (sites > 1).mean() >= 0.5:
            both = f"{name} + {sheet.roles['transect']}"
            first = table[table.transect == sites.index[sites.argmax()][1]].drop_duplicates("site").index
            factor = table.groupby(["stratum", "transect", "visit"]).site.nunique().mean()
            effect = f"the estimates may be {factor:.3g} times too high" if factor > 1 else "the interval is wrong"
            sheet.warn(
                "transect-labels-doubtful",
                f"Transect {quoted(table.transect[first[0]])} lies in {sites.max()} places under {quoted(name)} "
                f"({sheet.where(first.to_numpy())}), but counts as one transect. If each place has its own transects, "
                f"there are {sites.sum():,} and not {len(sites):,}, and {effect}: set `columns.transect` to "
                f"{quoted(both)}. If not, add {quoted(name)} to `confirmed_values`.",
                fix=Fix(f"Give each {quoted(name)} its own transects", {"columns": {"transect": both}}),
            )
