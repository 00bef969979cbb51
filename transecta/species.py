"""Columns that say which species was seen, and the warning that an estimate is of several together."""

from collections.abc import Iterator, Sequence

import pandas as pd

from transecta.dates import header_words
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.tables import source_header

_SPECIES = frozenset({
    "species", "sp", "spp", "taxon", "taxa", "subject", "especie", "especies", "espécie", "espèce", "espece", "specie",
    "art", "soort",
})  # fmt: skip
_NAMES = frozenset({"scientific", "vernacular", "common", "latin", "alpha"})
_TRAITS = frozenset({"sex", "age", "class", "behaviour", "behavior", "cue", "call"})
_SHOWN = 4


def names_a_species(header: str) -> bool:
    """Whether a header suggests the species.

    >>> [names_a_species(header) for header in ("Species Code", "obs_sp", "scientificName", "species richness")]
    [True, True, True, False]
    """
    words = header_words(header)
    return bool(words) and words <= _SPECIES | _NAMES


def names_the_animals(header: str) -> bool:
    """Whether a header suggests the species, or something else that is said of an animal.

    >>> [names_the_animals(header) for header in ("Species", "age class", "stand age", "class")]
    [True, True, False, False]
    """
    words = header_words(header)
    return names_a_species(header) or (bool(words - {"class"}) and words <= _TRAITS)


def pooled_species_warnings(survey: Survey, by: Sequence[str] = ()) -> Iterator[Notice]:
    """Warn where the sightings are of several species, and neither the strata nor `by` keep them apart."""
    table = survey.sightings.attributes
    names = [name for name in table.columns if names_a_species(name)]
    if any(source_header(names, name) for name in by):
        return
    stratum = survey.transects.stratum[survey.sightings.transect]
    for name in names:
        values = pd.Series(table[name].array)
        if (values.groupby(stratum).nunique() > 1).any():
            counts = values.value_counts()
            shown = ", ".join(f"'{value}' ({count:,})" for value, count in counts.head(_SHOWN).items())
            more = f" and {len(counts) - _SHOWN:,} more" if len(counts) > _SHOWN else ""
            yield Notice(
                "species-pooled",
                f"The sightings differ in '{name}': {shown}{more}. The estimates are of them all together. For one "
                "species, choose it with `filter`.",
                fix=Fix("Give results for each species", {"by": [*by, name]}),
            )
            return
