"""The roles that a flat file cannot do without, under headers that are less sure than the usual ones.

These are tried only where the role is still open, and a warning says what was taken.
"""

import re
from collections.abc import Callable
from itertools import compress
from unicodedata import normalize

import numpy as np
import pandas as pd

from transecta.dates import header_words
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import SIGHTING_ROLES, candidates, split_unit
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import has_distances
from transecta.readers.surveys.groups import group
from transecta.wording import quoted

_LINE = r"transect[aeo]?|transetto|transekt|line|linea|ligne|trail|trilha|sendero"
_POINT = r"point|punto|ponto|punkt|station|estacion"
_DISTANCE = r"distancia|distanza|distanz|entfernung|abstand"
_LENGTH = r"length|longitud|largo|longueur|lunghezza|lange|laenge|comprimento|esfuerzo|esforco|sforzo"
_LINKS = frozenset({"de", "del", "do", "du", "di", "numero", "nombre", "nome", "nom", "n"})
_DIRECTION = re.compile(r"angle|angulo|angolo|winkel|bearing|azimut|rumbo|direc|direz|clock")
_FORMS = {
    # The words of a header, in alphabetical order.
    "line": re.compile(_LINE),
    "point": re.compile(_POINT),
    "perpendicular": re.compile(rf"p?pd|(?:{_DISTANCE}|distance|dist|d) perp[a-z]*"),
    "distance": re.compile(_DISTANCE),
    "effort": re.compile(rf"(?:{_LENGTH})(?: (?:{_LINE}))?|(?:{_LINE}) (?:{_LENGTH})|distance (?:transect|walked)"),
}


def _words(header: str) -> str:
    spelt = normalize("NFKD", split_unit(header)[0]).encode("ascii", "ignore").decode()
    return " ".join(sorted(header_words(spelt) - _LINKS))


def guess_roles(sheet: Sheet, options: SurveyOptions) -> None:
    """Find the transect, the distance and the length of the lines, each where just one column suggests it."""
    of_lines = options.transect_type == "line"
    taken = [_take(sheet, "transect", options.transect_type, lambda name: True)]
    if not has_distances(sheet) and not options.bands:
        # Beside a direction, a bare "distance" may be the distance from the observer.
        may_be_radial = of_lines and any(_DIRECTION.search(_words(name)) for name in sheet.columns)
        for form in compress(("perpendicular", "distance"), (of_lines, not may_be_radial)):
            taken.append(_take(sheet, "distance", form, lambda name: True))
    if of_lines and options.line_length is None and "transect" in sheet:
        taken.append(_take(sheet, "effort", "effort", lambda name: _is_of_lines(sheet, name)))
        if taken[0] and taken[-1] and len(strays := sheet.column("effort").strays()) and not _states_effort(sheet):
            sheet.warn(
                "column-unused",
                f"{quoted(sheet.roles['effort'])} seems to hold the lines' lengths, but was not used, because "
                f"{quoted(sheet.column('effort').cell(strays[0]))} is not a number ({sheet.where(strays)}). Correct "
                "that cell.",
            )
            del sheet.roles["effort"]
        if taken[0] and "effort" not in sheet and not _states_effort(sheet):
            del sheet.roles["transect"]  # The distances alone still give a detection function.
    if found := [f"the {role} from {quoted(sheet.roles[role])}" for role in taken if role and role in sheet]:
        sheet.warn(
            "columns-guessed",
            f"In {sheet.file}, these were read from headers that are not usual ones: {', '.join(found)}. If that is "
            "wrong, name the right columns in `columns`.",
        )


def _states_effort(sheet: Sheet) -> bool:
    return any(map(sheet.stated.get, ("effort", "visit", "visits")))


def points_of_routes(sheet: Sheet, options: SurveyOptions) -> dict[str, str]:
    """The role `transect` in a flat file of points that names both their routes and the points on each.

    A file that gives an effort is left alone, since that may be the number of a route's points.
    """
    if options.transect_type != "point" or options.cameras or {"transect", "effort", "visits"} & options.columns.keys():
        return {}
    headers = {name: name for name in sheet.columns if name not in options.columns.values()}
    usual = {role.name: [name for _, name in candidates(headers, role)] for role in SIGHTING_ROLES}
    points = [name for name in usual["transect"] if re.fullmatch(_POINT, _words(name))]
    if usual["effort"] or usual["visits"] or not points or not re.fullmatch(_LINE, _words(usual["transect"][0])):
        return {}
    route, point = (sheet.columns[name].labels() for name in (usual["transect"][0], points[0]))
    count = len(group(route, point)[1])
    if (point == "").any() or (route == "").any() or count == len(set(route)):
        return {}
    name = points[0] if count == len(set(point)) else f"{usual['transect'][0]} + {points[0]}"
    sheet.warn(
        "columns-guessed",
        f"In {sheet.file}, {quoted(usual['transect'][0])} was taken for routes of several points, and the points were "
        f"read from {quoted(name)}. If that is wrong, set `columns.transect`.",
    )
    return {"transect": name}


def _take(sheet: Sheet, role: str, form: str, fits: Callable[[str], bool]) -> str | None:
    """Give an open role to the only column that suggests it, and return the role if there is one."""
    if role in sheet or role in sheet.stated:
        return None
    free = [name for name in sheet.columns if name not in sheet.roles.values()]
    names = [name for name in free if _FORMS[form].fullmatch(_words(name)) and fits(name)]
    if len(names) != 1:
        return None
    sheet.roles[role] = names[0]
    return role


def _is_of_lines(sheet: Sheet, name: str) -> bool:
    """Whether a length is that of the lines. It might be each animal's, and `longitud` is Spanish for longitude too."""
    if not (sheet.columns[name].holds_numbers or len(sheet.columns[name].strays())):
        return False
    words, lengths = _words(name), sheet.columns[name].numbers()
    if " " in words:
        return True
    if np.isnan(lengths).all() or (lengths <= 0).any() or any(_words(one).startswith("lat") for one in sheet.columns):
        return False
    by_transect = pd.Series(lengths).groupby([sheet.labels("stratum"), sheet.labels("transect")])
    return bool(by_transect.nunique().max() == 1 and by_transect.count().max() > 2)
