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
from transecta.readers.roles import split_unit
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import has_distances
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
        if taken[0] and "effort" not in sheet and not any(map(sheet.stated.get, ("effort", "visit", "visits"))):
            del sheet.roles["transect"]  # The distances alone still give a detection function.
    if found := [f"the {role} from {quoted(sheet.roles[role])}" for role in taken if role and role in sheet]:
        sheet.warn(
            "columns-guessed",
            f"In {sheet.file}, these were read from headers that are not usual ones: {', '.join(found)}. If that is "
            "wrong, name the right columns in `columns`.",
        )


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
    if not sheet.columns[name].holds_numbers:
        return False
    words, lengths = _words(name), sheet.columns[name].numbers()
    if " " in words:
        return True
    if np.isnan(lengths).all() or (lengths <= 0).any() or any(_words(one).startswith("lat") for one in sheet.columns):
        return False
    by_transect = pd.Series(lengths).groupby([sheet.labels("stratum"), sheet.labels("transect")])
    return bool(by_transect.nunique().max() == 1 and by_transect.count().max() > 2)
