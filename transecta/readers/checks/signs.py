"""Dung or tracks that stand among the sightings of animals."""

import re

import numpy as np

from transecta.arrays import Bools
from transecta.notices import Fix
from transecta.readers.checks.levels import Levels, open_columns, unaccented
from transecta.readers.options import SurveyOptions, also_skipping
from transecta.readers.sheet import Sheet
from transecta.wording import listed, quoted

_MOST_KINDS = 12
_SIGN = re.compile(
    r"dung(?: piles?)?|pellets?(?: groups?)?|scats?|droppings?|fa?eces|crottes?|heces|fezes|feci|losung|kot"
    r"|footprints?|spoor|tracks|huellas?|pegadas?|empreintes?"
)
_ANIMAL = re.compile(
    r"seen|sight(?:ed|ing)?|visual|direct[ao]?|live|alive|animal|heard|vu|entendu|vist[ao]|avistamiento|sichtung"
)


def question_signs(sheet: Sheet, rows: Bools, options: SurveyOptions) -> None:
    """A column whose values call some sightings (`rows`) dung or tracks, and others animals that were seen or heard."""
    for name, column in list(open_columns(sheet)):
        if len(column.distinct) > _MOST_KINDS + 1:
            continue
        levels = Levels.of(column)
        present = levels.labels[np.setdiff1d(levels.codes[rows], [-1])]
        signs, animals = (
            [label for label in present if words.fullmatch(unaccented(label).casefold())] for words in (_SIGN, _ANIMAL)
        )
        if signs and animals:
            share = np.isin(column.labels()[rows], signs).mean()
            sheet.warn(
                "signs-among-animals",
                f"By {quoted(name)} in {sheet.file}, {share:.0%} of the sightings are signs ({listed(signs)}), and "
                f"others are animals ({listed(animals)}). Counted together, they give a density of neither, from "
                f"{1 / (1 - share):.2g} times as many sightings as the animals alone. Leave one kind out with "
                f"`skip_sightings`. To keep both for an analysis's `filter`, add {quoted(name)} to `confirmed_values`.",
                subject=name,
                fix=Fix("Leave out the signs", {"skip_sightings": also_skipping(options.skip_sightings, name, signs)}),
            )
