"""What a column of a survey describes: the animals, their distances, or the visits, transects and strata."""

import numpy as np
import pandas as pd

from transecta.dates import names_a_visit
from transecta.errors import InputError
from transecta.species import names_the_animals
from transecta.survey import Survey
from transecta.tables import match_column, source_header

_SELDOM = 0.1
"""A column is taken to describe the effort if chance would leave the sightings this unmixed less often."""


def holds_distances(survey: Survey, name: str) -> bool:
    """Whether the column is one that says how far away the sightings were."""
    header = match_column(survey.sightings.attributes.columns, name)
    roles = ("distance", "radial_distance", "slant_distance", "band", "band_lower", "band_upper")
    return header is not None and header in map(survey.columns.get, roles)


def divides_visits(survey: Survey, name: str) -> bool:
    """Whether the column belongs to visits: it differs among those to one transect, or is such as their date."""
    transects = survey.transects
    if transects.visit is None or not divides_transects(survey, name):
        return False
    codes = pd.factorize(survey.transect_column(name))[0]
    is_visit = (codes == pd.factorize(transects.visit)[0]).all() and name != "transect"
    return bool(is_visit or names_a_visit(name) or varies_by_visit(survey, name))


def varies_by_visit(survey: Survey, name: str) -> bool:
    """Whether it is a column of the effort that differs among the visits to one transect."""
    transects = survey.transects
    try:
        codes = pd.factorize(survey.transect_column(name))[0]
    except InputError:
        return False
    return bool((codes != codes[transects.first_rows][transects.unit]).any())


def divides_transects(survey: Survey, name: str) -> bool:
    """Whether the column belongs to visits, transects or strata, and differs among them.

    A column of a flat file that is blank just where nothing was seen describes the sightings.
    """
    try:
        values = survey.transect_column(name)
    except InputError:
        return False
    of_sightings = source_header(survey.sightings.attributes.columns, name) is not None and values.isna().any()
    return bool(values.nunique() > 1 and not of_sightings)


def describes_effort(survey: Survey, name: str) -> bool:
    """Whether a filter on the column chooses effort. `survey` must still have all of its sightings.

    A flat file may leave this open. The column then describes the effort if it never varies within a transect,
    though chance would have mixed it, unless its header names the animals.
    """
    if surely_of_effort(survey, name) or divides_visits(survey, name):
        return True
    return divides_transects(survey, name) and not names_the_animals(name) and chance_unmixed(survey, name) < _SELDOM


def surely_of_effort(survey: Survey, name: str) -> bool:
    """Whether the column is the effort's by its file or its role, or because transects without sightings have it."""
    try:
        values = survey.transect_column(name)
    except InputError:
        return False
    header = source_header(survey.sightings.attributes.columns, name)
    if header is None or header in map(survey.columns.get, ("stratum", "transect", "effort", "visit")):
        return True
    if names_a_visit(name) and divides_transects(survey, name):
        return True
    saw = np.bincount(survey.sightings.transect, minlength=len(values)) > 0
    return values.nunique() > 1 and bool(values[~saw].dropna().isin(values[saw]).any())


def chance_unmixed(survey: Survey, name: str) -> float:
    """The chance that the sightings of each transect or visit would share one value at random; 1 if they do not."""
    codes, rows = pd.factorize(survey.sighting_column(name))[0], survey.sightings.transect
    codes, rows = codes[codes >= 0], rows[codes >= 0]
    if not len(codes) or pd.Series(codes).groupby(rows).nunique().max() > 1:
        return 1.0
    sizes, times = np.unique(np.unique(rows, return_counts=True)[1], return_counts=True)
    return float(np.prod(((np.bincount(codes) / len(codes)) ** sizes[:, None]).sum(axis=1) ** times))


def describes_strata(survey: Survey, name: str) -> bool:
    """Whether a column of the effort has one value in each stratum."""
    codes = pd.Series(pd.factorize(survey.transect_column(name))[0])
    return bool(codes.groupby(survey.transects.stratum).nunique().max() == 1)
