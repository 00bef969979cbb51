"""Ground that counts as searched but may not have been: a class of effort without sightings, and one side of a line."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import gammaln

from transecta.arrays import Bools, Floats, Ints
from transecta.dates import names_a_visit
from transecta.notices import Fix
from transecta.readers.checks.levels import UNLIKELY, Levels, hints, is_answered, open_columns, unaccented
from transecta.readers.options import SurveyOptions, also_skipping
from transecta.readers.sheet import Sheet
from transecta.species import names_a_species
from transecta.survey import Survey
from transecta.tables import labels
from transecta.wording import counted, listed, quoted

_MOST_CLASSES = 50
_LEAST_SHARE = 0.1
_NOTHING = re.compile(r"0|-+|n|f|no|false|absent|none|nil|nothing.*|no .*|empty", re.IGNORECASE)
_YEAR = re.compile(r"(\d{4})-\d\d-\d\d.*")
_LEFT = re.compile(r"l|left|port|ps|links|backbord|bb|gauche|babord|izq(?:uierd[ao])?|babor|esquerd[ao]|sinistra")
_RIGHT = re.compile(
    r"r|right|starboard|stbd?|sb|rechts|steuerbord|droite?|tribord|derech[ao]|estribor|direit[ao]|destra"
)
_SIDE = re.compile(r"sides?|seite|cote|lado|lato|window|kant|zijde")
_BOTH = re.compile(r"2|b|both.*|two|l ?[/+&]? ?r|beide.*|ambos|deux|entrambi")


def question_empty_classes(survey: Survey, listing: Sheet, sightings: Sheet, options: SurveyOptions) -> None:
    """Effort of another platform, year or protocol, whose sightings are not in the file. `listing` gives the effort."""
    transects = survey.transects
    is_seen = np.bincount(survey.sightings.transect, minlength=len(transects)) > 0
    if is_seen.all() or not is_seen.any():
        return
    effort = transects.effort
    found = [
        (effort[empty].sum(), header, name, values, empty)
        for header, name, values in _classes(survey, listing)
        if (empty := _empty_classes(values, is_seen, effort)) is not None
    ]
    if not found:
        return
    lost, header, name, values, empty = max(found, key=lambda one: (one[0], -one[3].nunique()))
    classes = values[empty].unique().tolist()
    patch = {"skip_effort": also_skipping(options.skip_effort, name, classes)}
    can_skip = listing is sightings or ("transect" in listing and sightings.filled("transect").all())
    if is_answered(listing, header):  # Other columns often tell the same effort apart.
        return
    listing.warn(
        "effort-without-sightings",
        f"Nothing was seen where {quoted(name)} is {listed(classes)}, on {counted(int(empty.sum()), 'row')} of effort "
        f"in {listing.file} that make up {lost / effort.sum():.0%} of it. They count as searched and empty. If these "
        f"animals were not looked for there, or those sightings are in another file, the density is about "
        f"{effort.sum() / (effort.sum() - lost):.3g} times too low: leave that effort out with `skip_effort`. If it "
        f"was searched, add {quoted(header)} to `confirmed_values`.",
        subject=header,
        fix=Fix(f"Leave out the effort of {listed(classes, 3)}", patch) if can_skip else None,
    )


def _classes(survey: Survey, listing: Sheet) -> Iterator[tuple[str, str, pd.Series]]:
    """The header, the name and the labels of each column that sorts the effort into a few classes."""
    others = {header for role, header in listing.roles.items() if role != "visit"}
    for header, values in survey.transects.attributes.items():
        name = header = str(header)
        if header in others or header not in listing.columns or names_a_species(header):
            continue
        codes, distinct = pd.factorize(values)
        if len(distinct) > _MOST_CLASSES and values.dtype != "str":
            continue
        known = labels(pd.Series(distinct))
        if known.str.fullmatch(_YEAR).all() and known.str[:4].nunique() > 1:
            name, known = f"year({header})", known.str[:4]
        most = _MOST_CLASSES if names_a_visit(name) else 12
        if 2 <= known.nunique() <= min(most, len(values) / 2):
            yield header, name, pd.Series(known.reindex(codes).array)


def _empty_classes(values: pd.Series, is_seen: Bools, effort: Floats) -> Bools | None:
    """The rows of the classes that have no sighting, if chance would hardly have left so much effort without one."""
    codes, classes = pd.factorize(values)
    is_empty = np.bincount(codes + 1, is_seen, len(classes) + 1)[1:] == 0
    empty = np.append(is_empty, False)[codes]
    if is_empty.all() or effort[empty].sum() < _LEAST_SHARE * effort.sum() or empty.sum() < 3:
        return None
    if is_seen[~empty].mean() >= 0.9 and all(map(_NOTHING.fullmatch, classes[is_empty])):
        return None  # The column only says whether anything was seen, though a few of those sightings may be left out.
    alike = min(empty.sum(), effort[empty].sum() / effort[~empty].mean())
    k, j = len(classes), is_empty.sum()
    choices = gammaln(k + 1) - gammaln(j + 1) - gammaln(k - j + 1)
    return empty if -alike * np.log1p(-is_seen.sum() / ((~empty).sum() + 1)) - choices > UNLIKELY else None


def question_sides(sheet: Sheet, owner: Ints, is_sighting: Bools, side: Floats, options: SurveyOptions) -> None:
    """Sightings that are all on one side of their line. `side` is -1 or 1 where it was read, and otherwise NaN."""
    rows = is_sighting & (owner >= 0)
    if options.transect_type != "line" or options.sampled_fraction is not None or rows.sum() < 10:
        return
    for name, sides in _sides(sheet, side):
        known = rows & ~np.isnan(sides)
        if is_answered(sheet, name) or known.sum() < 0.8 * rows.sum():
            continue
        left, right = (np.bincount(owner[known], sides[known] == one) for one in (-1, 1))
        is_one = min(left.sum(), right.sum()) <= 0.02 * known.sum()
        # An observer may change sides from line to line, to keep the sun behind.
        further = np.maximum(left + right - 1, 0).sum()
        if is_one or (further >= 10 and np.minimum(left, right).sum() <= 0.02 * further):
            sheet.warn(
                "one-side-only",
                f"By {quoted(name)} in {sheet.file}, the sightings {'' if is_one else 'of each line '}are on one side "
                "of the line, but both sides count as searched. If only one side was, the estimates are 2 times too "
                f"low: set `sampled_fraction` to 0.5. If both were, add {quoted(name)} to `confirmed_values`.",
                subject=name,
                fix=Fix("Count one side of each line as searched", {"sampled_fraction": 0.5}),
            )
        return


def _sides(sheet: Sheet, side: Floats) -> Iterator[tuple[str, Floats]]:
    """Each column that tells the sides, with -1 for one of them and 1 for the other."""
    if not np.isnan(side).all():
        yield sheet.roles.get("side") or sheet.roles["distance"], side
    for name, column in open_columns(sheet):
        if len(column.distinct) > 8:
            continue
        levels = Levels.of(column)
        words = [unaccented(label).casefold() for label in levels.labels]
        found = [-1.0 if _LEFT.fullmatch(word) else 1.0 if _RIGHT.fullmatch(word) else np.nan for word in words]
        if hints(name, _SIDE) and len(words) == 1 and not _BOTH.fullmatch(words[0]):
            found = [1.0]
        elif hints(name, _SIDE) and len(words) == 2 and np.isnan(found).all() and not any(map(_BOTH.fullmatch, words)):
            found = [-1.0, 1.0]
        if not np.isnan(found).all():
            yield name, np.append(found, np.nan)[levels.codes]
    if "angle" in sheet:  # Angles up to 180° may have been written without their side, but not those beyond.
        sine = np.round(np.sin(np.radians(sheet.column("angle").numbers())), 9)
        if (sine < 0).any():
            yield sheet.roles["angle"], np.where(sine == 0, np.nan, np.sign(sine))
