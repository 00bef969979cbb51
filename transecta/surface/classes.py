"""Kinds of sighting that were counted on the same effort, such as flying and swimming birds.

The count model needs a count for each class on each segment. So each row of effort is repeated for each class, as if
the classes had been visits. Detection, multipliers and the formula then find the class among the transects' columns.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import shapely
from scipy.special import fdtrc

from transecta import tables
from transecta.arrays import Ints
from transecta.dates import names_a_visit
from transecta.detection.interface import MappableDetection
from transecta.detection.target import Target
from transecta.errors import InputError
from transecta.filters import divides_transects, holds_distances
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.wording import listed, quoted

MAX_CLASSES = 20


@dataclass(frozen=True, eq=False)
class Classes:
    """The values of one column of the sightings."""

    values: pd.Series
    """In order, and named by the column's header."""
    survey: Survey
    """With its effort listed once, as the design-based estimate needs it."""

    @classmethod
    def of(cls, survey: Survey, name: str, target: Target) -> Self:
        """Refuse a column that cannot part the sightings."""
        try:
            column = survey.sighting_column(name)
        except InputError as error:
            raise error.about(field="classes") from None
        values = tables.filled(column, "The class", "classes", survey.file).drop_duplicates().sort_values()
        if holds_distances(survey, name) or not 2 <= len(values) <= MAX_CLASSES:
            raise InputError(
                f"Classes need a column with 2 to {MAX_CLASSES} kinds of sighting, and {quoted(name)} is not one.",
                "Name a column such as the behaviour, or leave out `classes`.",
                field="classes",
                code="column-unsuited",
            )
        shared = [str(target.unidentified.species(survey).name)] if target.unidentified else []
        if tables.match_column([*(target.conditions or ()), *shared], name):
            raise InputError(
                f"{quoted(name)} gives the classes, so `target` and `unidentified` cannot use it too.",
                "Choose the classes with a `filter`, or leave out `classes`.",
                field="classes",
                code="settings-conflict",
            )
        return cls(values.reset_index(drop=True), survey)

    @property
    def column(self) -> str:
        """The header."""
        return str(self.values.name)

    @property
    def labels(self) -> tuple[str, ...]:
        """The values as text."""
        return tuple(tables.labels(self.values))

    def positions(self, column: pd.Series) -> Ints:
        """The position of each value among the classes."""
        return np.asarray(pd.Index(self.values).get_indexer(column))

    def stacked(self) -> Survey:
        """The survey with a row of effort for each class, and each sighting on that of its own class."""
        survey, count = self.survey, len(self.values)
        row, kind = np.divmod(np.arange(count * len(survey.transects)), count)
        rows, visit = survey.transects.select(row), np.array(self.labels, object)[kind]
        own = rows.attributes if len(rows.attributes) else pd.DataFrame(index=range(len(row)))
        own = own.drop(columns=tables.match_column(own, self.column) or [])
        transects = replace(
            rows,
            visit=visit if rows.visit is None else rows.visit + ", " + visit,
            attributes=own.assign(**{self.column: self.values.array[kind]}),
        )
        owner = count * survey.sightings.transect + self.positions(survey.sighting_column(self.column))
        return replace(survey, transects=transects, sightings=replace(survey.sightings, transect=owner))

    def detection_warnings(self, fitted: MappableDetection, by: str | None) -> Iterator[Notice]:
        """Where the classes share their chance of detection, but their distances clearly differ, by Fisher's F."""
        distance = fitted.survey.sightings.distance
        seen, kind = np.unique(self.positions(fitted.survey.sighting_column(self.column)), return_inverse=True)
        if fitted.varies_by_sighting or not 1 < len(seen) < len(distance):
            return
        means, df = np.bincount(kind, distance) / np.bincount(kind), (len(seen) - 1, len(distance) - len(seen))
        between, within = np.square(means[kind] - distance.mean()).sum(), np.square(distance - means[kind]).sum()
        if fdtrc(*df, between / df[0] / max(within / df[1], 1e-300)) < 0.001 and means.max() > 1.15 * means.min():
            far, near = (self.labels[seen[at]] for at in (means.argmax(), means.argmin()))
            yield Notice(
                "detection-differs",
                f"The class {quoted(far)} was seen farther away than {quoted(near)}, but they share one detection "
                "function. The first is then overestimated, and the second underestimated. Name "
                f"{quoted(self.column)} in `detection.by`, or make it a covariate of detection.",
                subject=[far, near],
                fix=None if by else Fix("Give each class its own function", {"detection": {"by": self.column}}),
            )


def unstacked(survey: Survey, name: str) -> Survey:
    """With its effort listed once, where the files list it for each class as the R package dsm asks."""
    if not divides_transects(survey, name):
        return survey
    column, transects = survey.transect_column(name), survey.transects
    if (twins := _twins(survey, column)) is None:
        raise InputError(
            f"{quoted(name)} describes the effort, but its values were not all counted on the same transects.",
            "Classes are kinds of animal that add up. For platforms or regions, use `detection.by` instead.",
            field="classes",
            code="column-unsuited",
        )
    first, differing = twins
    kept, owner = np.unique(first, return_inverse=True)
    sightings = survey.sightings
    own = sightings.attributes if len(sightings.attributes) else pd.DataFrame(index=range(len(sightings)))
    moved = {header: survey.sighting_column(header).array for header in {str(column.name), *differing}}
    rows = transects.select(kept)
    rows = replace(rows, attributes=rows.attributes.drop(columns=differing))
    rows = replace(rows, visit=None) if rows.count == len(rows) else rows
    sightings = replace(sightings, transect=owner[sightings.transect], attributes=own.assign(**moved))
    return replace(survey, transects=rows, sightings=sightings)


def stacked_layout_warnings(survey: Survey, used: Iterable[str], detection_by: str | None) -> Iterator[Notice]:
    """Where all the effort is listed once for each value of a column that is not among those `used` by the map."""
    transects, used = survey.transects, list(used)
    if transects.geometry is None or not pd.Series(shapely.to_wkb(transects.geometry)).duplicated(keep=False).all():
        return
    for name, column in transects.attributes.items():
        is_by = tables.match_column([name], detection_by or "") is not None
        is_word = transects.visit is None and not pd.api.types.is_numeric_dtype(column)
        if names_a_visit(name) or tables.match_column(used, name) or not (is_by or is_word):
            continue
        if 2 <= (count := column.nunique()) <= MAX_CLASSES and _twins(survey, column) is not None:
            yield Notice(
                "classes-taken-as-visits",
                f"Every segment is listed {count} times, once for each value of {quoted(name)} "
                f"({listed(tables.labels(column).unique())}). These were taken as separate visits, so the results are "
                f"their mean. If they are kinds of animal that were counted on one visit, the totals are {count} "
                f"times too small: set `classes` to {quoted(name)} to add them up.",
                subject=name,
                fix=Fix("Add up the classes", {"classes": name}),
            )
            return


def _twins(survey: Survey, column: pd.Series) -> tuple[Ints, list[str]] | None:
    """For each row of effort, the first that stands for the same pass; and the columns that differ by class.

    None unless every pass has one row for each class.
    """
    transects, (kind, values) = survey.transects, pd.factorize(column)
    if transects.geometry is None or (kind < 0).any() or len(set(np.bincount(kind))) > 1:
        return None
    keys = [transects.stratum, transects.length, transects.visits, shapely.to_wkb(transects.geometry)]
    keys += list(transects.measures.values())
    differing = []
    for name, own in transects.attributes.items():
        codes = pd.factorize(own)[0]
        by_class = codes[np.lexsort([codes, kind])].reshape(len(values), -1)
        if (by_class == by_class[0]).all():
            keys.append(codes)
        else:
            differing.append(name)
    place = pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(keys))), sort=False, dropna=False).ngroup()
    passes = place.groupby([place, place.groupby([place, kind]).cumcount()], sort=False).ngroup().to_numpy()
    if (np.bincount(passes) != len(values)).any():
        return None
    return np.unique(passes, return_index=True)[1][passes], differing
