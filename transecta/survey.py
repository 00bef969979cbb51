"""A survey as the estimators see it: strata, effort and sightings in separate tables, in metres.

What Transecta interprets is in named fields. Every column of the user's files is in `attributes` under its own
header, where no name has a hidden meaning; the index of `attributes` holds the file's row numbers.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Bools, Floats, Geometries, Ints, Labels
from transecta.auxiliary import Cameras, MarkedSigns
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.notices import Notice
from transecta.tables import find_column
from transecta.units import Units

TransectType = Literal["line", "point"]
SurveyType = Literal["line", "point", "plot"]
SHARE = "share"
"""The measure that holds the part of an unidentified sighting that is counted as one species."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Strata:
    """The strata, in order of first appearance. A survey without strata has one."""

    label: Labels
    area: Floats
    """Square metres; NaN where unknown, and then there is density only."""
    geometry: Geometries | None = None
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    left_out: tuple[str, ...] = ()
    """The labels of the strata that a filter took away."""

    def __len__(self) -> int:
        return len(self.label)


@dataclass(frozen=True, eq=False, kw_only=True)
class Transects:
    """The effort, in file order. A transect is its stratum and its label; none is ever dropped for being empty.

    There is one row for each transect or, where the survey tells its visits apart, for each visit to a transect.
    """

    label: Labels
    stratum: Ints
    """Positions in `Strata`."""
    length: Floats
    """Metres of one pass along a line; 1 for a point."""
    visits: Floats
    """How many passes the row stands for. For a point this is all of its effort."""
    visit: Labels | None = None
    """The date, round or year of each row; None where each transect is one row."""
    geometry: Geometries | None = None
    """Lines or points. A line survey that was given as the centres of its segments has points."""
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    measures: Mapping[str, Floats] = field(default_factory=dict)
    """Further roles that only some surveys have, in metres and degrees, such as `left_width`."""

    def __len__(self) -> int:
        return len(self.label)

    @property
    def effort(self) -> Floats:
        """Metres travelled along each line, or visits to each point."""
        return self.length * self.visits

    @cached_property
    def unit(self) -> Ints:
        """For each row, its sampling unit: the number of its transect, from 0 in order of first appearance."""
        if self.visit is None:
            return np.arange(len(self))
        return np.asarray(pd.factorize(self.stratum * len(self) + pd.factorize(self.label)[0])[0])

    @cached_property
    def first_rows(self) -> Ints:
        """For each transect, the position of its first row."""
        return np.unique(self.unit, return_index=True)[1]

    @property
    def count(self) -> int:
        """The number of transects, however often each was visited."""
        return len(self.first_rows)

    def select(self, rows: Bools | Ints) -> Self:
        """The chosen rows."""
        return replace(self, **_chosen(self, rows))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sightings:
    """One row for each animal or group detected."""

    transect: Ints
    """Positions in `Transects`."""
    distance: Floats
    """Metres on the map from the line or point; the middle of the band where only a band was recorded."""
    size: Floats
    """Animals in the group; 1 where sizes were not recorded, NaN where this one's is missing."""
    bands: Floats | None = None
    """Rows of lower and upper limit in metres, where distances were recorded as bands."""
    position: Floats | None = None
    """Rows of x and y in the survey's frame, NaN where missing."""
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    measures: Mapping[str, Floats] = field(default_factory=dict)
    """Further roles that only some surveys have, in metres and degrees, such as `slant_distance`."""
    seen: Floats | None = None
    """With two observers, a column for each: 1 if they saw the group, 0 if they missed it, NaN if nothing says."""
    first_attributes: pd.DataFrame | None = None
    """The columns that differ between the two observers' rows, as they stand in the first observer's."""
    second_attributes: pd.DataFrame | None = None
    """The same columns in the second observer's rows."""

    def __len__(self) -> int:
        return len(self.transect)

    @property
    def share(self) -> Floats:
        """How much of each sighting is counted: 1, unless it is shared among species."""
        return self.measures.get(SHARE, np.ones(len(self)))

    def select(self, rows: Bools | Ints) -> Self:
        """The chosen sightings."""
        if np.asarray(rows).dtype == bool and len(rows) == len(self) and np.all(rows):
            return self
        return replace(self, **_chosen(self, rows))


def _chosen(table: Transects | Sightings, rows: Bools | Ints) -> dict[str, Any]:
    def of(value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            return value.iloc[rows] if len(value) else value
        if isinstance(value, Mapping):
            return {name: values[rows] for name, values in value.items()}
        return None if value is None else value[rows]

    return {part.name: of(getattr(table, part.name)) for part in fields(table)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """A line or point transect survey."""

    transect_type: SurveyType
    units: Units
    """What the survey was recorded in, and results are given in. The tables themselves are in metres."""
    strata: Strata
    transects: Transects
    sightings: Sightings
    frame: Frame | None = None
    """The working frame (metres) of all geometry and positions; None where there are none."""
    name: str = "survey"
    file: str | None = None
    """The name of the file of sightings, for messages."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header that each role was read from in the file of sightings."""
    transect_columns: Mapping[str, str] = field(default_factory=dict)
    """The same for the file of transects."""
    warnings: tuple[Notice, ...] = ()
    observers: tuple[str, str] | None = None
    """Where two observers searched at once, the labels of the first and the second."""
    cameras: Cameras | None = None
    """Where the points are camera traps, their hours and their times of triggering."""
    signs: MarkedSigns | None = None
    """In a survey of dung or nests, the marked signs that show how long they last."""
    multiplier_columns: Mapping[str, str | None] = field(default_factory=dict)
    """The columns that density is divided by, each with the column of its standard error if it has one."""
    reading: tuple[str, ...] = ()
    """What the files were taken to say, in a few sentences: the transects, their visits and the animals."""
    parts: Mapping[str, tuple[tuple[str, int], ...]] = field(default_factory=dict)
    """For each table that was joined from several files: each file, and the number that was added to its rows'."""
    periods: Floats | None = None
    """Where the minute of first detection was recorded: the minutes at which the periods begin and end, from 0."""

    def require_distances(self, field: str = "survey") -> None:
        """Refuse a survey of counts, which has none."""

    @property
    def has_effort(self) -> bool:
        """False for a file of distances alone, whose `transects` only stand for its strata and have no length."""
        return not np.isnan(self.transects.length).any()

    def require_effort(self, field: str = "survey") -> None:
        """Refuse a survey of distances alone."""
        if not self.has_effort:
            raise InputError(
                f"The survey '{self.name}' has distances alone, which give a detection function but no density.",
                "Upload it with its transects and their effort.",
                field=field,
                code="reference-unsuited",
            )

    @property
    def has_centres_only(self) -> bool:
        """Whether its lines are known by their centres and lengths, and not by their course."""
        shapes = self.transects.geometry
        return self.transect_type == "line" and shapes is not None and bool((shapely.get_dimensions(shapes) == 0).all())

    def require_course(self, purpose: str, field: str) -> None:
        """Refuse a survey of segment centres for a purpose that needs the lines themselves."""
        if self.has_centres_only:
            raise InputError(
                f"{purpose} needs the course of each line, but the survey '{self.name}' has only their centres.",
                "Upload it with the lines, or with their starts and ends, as `transects`.",
                field=field,
                code="geometry-missing",
            )

    def sighting_column(self, name: str) -> pd.Series:
        """A value for each sighting: a column of its own, its transect or its stratum, in that order of search.

        Where no file has such a header, `size`, `transect`, `visit` and `stratum` give those roles. `year(date)` and
        `month(date)` give those parts of a column of dates.
        """
        own = self.sightings.attributes
        if (found := find_column(own, name, file=self.file)) is not None:
            return found
        rows = own.index if len(own) else None
        inherited = self._transect_column(name)
        if inherited is not None:
            return pd.Series(inherited.array[self.sightings.transect], index=rows, name=inherited.name)
        if name == "size":
            return pd.Series(self.sightings.size, index=rows, name=name)
        raise self._no_column(name, own)

    def transect_column(self, name: str) -> pd.Series:
        """A value for each row of `transects`: a column of its own or of its stratum, or the label of a role."""
        found = self._transect_column(name)
        if found is None:
            raise self._no_column(name)
        return found

    def with_sightings(self, rows: Bools | Ints) -> Self:
        """The survey with only these sightings, and all of its effort."""
        return replace(self, sightings=self.sightings.select(rows))

    def with_effort(self, rows: Bools) -> Self:
        """The survey with only these rows of `transects`, and the sightings that were made on them."""
        kept = self.sightings.select(rows[self.sightings.transect])
        sightings = replace(kept, transect=(rows.cumsum() - 1)[kept.transect])
        return replace(self, transects=self.transects.select(rows), sightings=sightings)

    def unit_names(self) -> dict[str, str]:
        """The unit of each kind of number in a result."""
        counted = "snapshots" if self.cameras else "visits"
        effort = counted if self.transect_type == "point" else self.units.effort or self.units.distance
        area = self.units.area
        return {"distance": self.units.distance, "effort": effort, "area": area, "density": f"per {area}"}

    def _transect_column(self, name: str) -> pd.Series | None:
        transects, strata = self.transects, self.strata
        if (found := find_column(transects.attributes, name)) is not None:
            return found
        if (found := find_column(strata.attributes, name)) is not None:
            return found.iloc[transects.stratum]
        if name == "visit" and transects.visit is not None:
            return pd.Series(transects.visit, name=name, dtype="str")
        if name in ("transect", "stratum"):
            values = transects.label if name == "transect" else strata.label[transects.stratum]
            return pd.Series(np.asarray(values), name=name, dtype="str")
        return None

    def _no_column(self, name: str, *more: pd.DataFrame) -> InputError:
        searched = (*more, self.transects.attributes, self.strata.attributes)
        headers = dict.fromkeys(header for table in searched for header in table.columns)
        whose = "The survey has" if more else "The transects have"
        return InputError(
            f"{whose} no column '{name}'.",
            f"The columns are: {', '.join(headers)}.",
            file=self.file,
            code="column-missing",
        )
