"""Counts without distances: on plots and strips that were searched whole, or at points and along lines.

They are a kind of `Survey`, so filters, `by`, versions and programmes treat them like any other. Its `transects` are
the visits on which a plot was counted, and its `sightings` are the counts or groups, with the animals in `size`.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Geometries, Ints, Labels
from transecta.errors import InputError
from transecta.survey import Survey

PLOT_ROW = "plot_row"
"""The measure of a visit that holds its position in `Plots`."""
PLOT_AREA = "plot_area"
"""The measure of a visit that holds the square metres that were searched."""
STRATUM_PLOTS = "stratum_plots"
"""The measure of a visit that holds how many plots its stratum has room for, where the region says so."""
MINUTE_FROM, MINUTE_TO = "minute_from", "minute_to"
"""The measures of a sighting that hold the period of the count in which it was first detected."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Plots:
    """Every plot that the files list, whether it was counted or not."""

    label: Labels
    stratum: Labels
    """The labels of their strata."""
    area: Floats
    """Square metres; NaN where unknown."""
    visit: Labels | None = None
    """Where plots change their stratum between visits, each is listed once for each visit, which this names."""
    geometry: Geometries | None = None
    """Outlines, centres, or the centre lines of strips."""
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The columns that describe the plots, indexed by their rows in `file`."""
    file: str | None = None

    def __len__(self) -> int:
        return len(self.label)


@dataclass(frozen=True, eq=False, kw_only=True)
class Trials:
    """Groups that were known to be there, as by their collars, and whether the crew saw each."""

    seen: Bools
    attributes: pd.DataFrame
    """Their columns, indexed by their rows in `file`."""
    file: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Counts(Survey):
    """A survey of counts without distances.

    A visit that was not counted has no row in `transects`. A count of 0 may have a row in `sightings`, and a count
    that is missing for one species of a visit has the size NaN. No sighting has a distance.
    """

    plots: Plots
    of_groups: bool = False
    """Whether each row is one group of animals, and not a plot's whole count."""
    trials: Trials | None = None

    @property
    def plot_rows(self) -> Ints:
        """For each row of `transects`, its position in `plots`; -1 for an empty plot that the files only count."""
        return self.transects.measures[PLOT_ROW].astype(int)

    @property
    def areas(self) -> Floats:
        """For each row of `transects`, the square metres that were searched; NaN where unknown."""
        return self.transects.measures.get(PLOT_AREA, np.full(len(self.transects), np.nan))

    def require_distances(self, field: str = "survey") -> None:
        """Refuse these counts for an analysis that needs distances."""
        raise InputError(
            f"The survey '{self.name}' holds counts without distances, and this analysis needs distances.",
            "Use `plot-abundance` for totals and densities from counts.",
            field=field,
            code="distances-needed",
        )

    def unit_names(self) -> dict[str, str]:
        """The unit of each kind of number in a result."""
        return super().unit_names() | ({"effort": "visits"} if self.transect_type == "plot" else {})


def require_counts(survey: Survey, field: str = "survey") -> Counts:
    """The survey, if it is one of counts."""
    if not isinstance(survey, Counts):
        raise InputError(
            f"The survey '{survey.name}' has distances, and this analysis is for counts without them.",
            "Use `abundance`; or, to leave the distances unused, upload it with `transect_type` plot.",
            field=field,
            code="counts-needed",
        )
    return survey


def counts_animals(survey: Survey) -> bool:
    """Whether each sighting is a plot's whole count, so that the groups are unknown."""
    return isinstance(survey, Counts) and not survey.of_groups


def visit_totals(survey: Survey) -> Floats:
    """The animals of each row of `transects`, in any survey. It is NaN where one of the row's counts is missing."""
    return np.bincount(survey.sightings.transect, survey.sightings.size, len(survey.transects)).astype(float)


def count_table(survey: Survey) -> pd.DataFrame:
    """The animals by site and visit, in any survey; NaN where a site was not counted. Rows follow `transects.unit`.

    The index has each site's stratum and label. The columns are the visits, in order of first appearance.
    """
    transects = survey.transects
    column, visits = pd.factorize(np.full(len(transects), "") if transects.visit is None else transects.visit)
    table = np.full((transects.count, len(visits)), np.nan)
    table[transects.unit, column] = visit_totals(survey)
    first = transects.first_rows
    sites = survey.strata.label[transects.stratum[first]], transects.label[first]
    return pd.DataFrame(table, pd.MultiIndex.from_arrays(sites, names=("stratum", "site")), visits)
