"""Sightings that were not identified, shared among species in the proportions of those that were."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
import pandas as pd
from annotated_types import Len

from transecta.arrays import Bools, Floats, Ints
from transecta.detection.settings import ColumnName
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import labels, match_column
from transecta.wording import listed

ENOUGH_IDENTIFIED = 10
_MAX_SHARES = 2000


@dataclass(frozen=True, kw_only=True)
class Unidentified:
    """Which sightings were not identified, and the species that they may be."""

    column: ColumnName = "species"
    """The column of the sightings that names the species."""
    classes: Annotated[dict[str, Annotated[tuple[str, ...], Len(1, 50)]], Len(1, 20)]
    """For each value that stands for an unidentified sighting, the species that it may be."""
    within: ColumnName | None = "stratum"
    """A column within whose values the proportions are taken, where 10 or more sightings were identified there. With
    null they are taken over the whole survey."""

    def __post_init__(self) -> None:
        classes = {str(name).strip(): (some,) if isinstance(some, str) else some for name, some in self.classes.items()}
        classes = {name: tuple(dict.fromkeys(str(one).strip() for one in some)) for name, some in classes.items()}
        object.__setattr__(self, "classes", classes)
        if not classes or not all(classes.values()):
            raise InputError(
                "Each unidentified class needs the species that it may be.", field="classes", code="setting-missing"
            )
        if both := [one for some in classes.values() for one in some if one in classes]:
            remedy = "List only identified species for each class."
            raise InputError(
                f"'{both[0]}' is both a species and an unidentified class.",
                remedy,
                field="classes",
                code="settings-conflict",
            )

    def species(self, survey: Survey) -> pd.Series:
        """The species or class of each sighting, as text."""
        own = survey.sightings.attributes
        if (header := match_column(own.columns, self.column)) is None:
            remedy = f"The columns are: {', '.join(own.columns)}."
            raise InputError(
                f"The sightings have no column '{self.column}'.",
                remedy,
                field="unidentified.column",
                code="column-missing",
            )
        return labels(own[header])


@dataclass(frozen=True, eq=False, kw_only=True)
class Sharing:
    """A survey's sightings, each unidentified one repeated for every species that it may be.

    A proportion is that of one species among the identified sightings of a class's species, in one part of the survey.
    """

    settings: Unidentified
    original: Survey
    source: Ints
    """For each row, its position among the original sightings."""
    species: list[str | None]
    """For each row, its species."""
    proportion: Ints
    """For each row, the proportion that it counts with; −1 for an identified sighting."""
    among: Bools
    """For each original sighting and each proportion: whether it is in the denominator."""
    of: Bools
    """Whether it is in the numerator."""
    warnings: tuple[Notice, ...]

    @classmethod
    def plan(cls, survey: Survey, settings: Unidentified) -> Self:
        """Lay out the rows and the proportions, which needs no fit."""
        species, (place, places) = settings.species(survey), _places(survey, settings.within)
        rows = [(at, name, -1) for at, name in enumerate(species.to_numpy(object, na_value=None))]
        rows = [row for row in rows if row[1] not in settings.classes]
        among, of, warnings = list[Bools](), list[Bools](), list[Notice]()
        for name, wanted in settings.classes.items():
            unknown, known = species.isin([name]).to_numpy(), species.isin(wanted).to_numpy()
            seen = [one for one in wanted if species.isin([one]).any()]
            if not unknown.any():
                continue
            _require_identified(name, seen)
            few = np.bincount(place[known], minlength=len(places)) < ENOUGH_IDENTIFIED
            pool = np.where(few[place], -1, place)
            for at in np.unique(pool[unknown]):
                for one in seen:
                    rows += [(row, one, len(of)) for row in np.flatnonzero(unknown & (pool == at)).tolist()]
                    among.append(known & ((place == at) | (at < 0)))
                    of.append(among[-1] & species.isin([one]).to_numpy())
            pooled = [places[at] for at in np.unique(place[unknown]) if few[at]] if len(places) > 1 else []
            warnings += _warnings(name, [one for one in wanted if one not in seen], pooled, int(known.sum()))
            if len(of) > _MAX_SHARES:
                message = f"More than {_MAX_SHARES:,} proportions would be estimated."
                raise InputError(
                    message, "Use a column with fewer values.", field="unidentified.within", code="past-limit"
                )
        rows.sort(key=lambda row: (row[0], row[2]))
        return cls(
            settings=settings,
            original=survey,
            source=np.array([row[0] for row in rows], np.int64),
            species=[row[1] for row in rows],
            proportion=np.array([row[2] for row in rows], np.int64),
            among=np.array(among, bool).reshape(len(of), len(species)).T,
            of=np.array(of, bool).reshape(len(of), len(species)).T,
            warnings=tuple(warnings),
        )

    @cached_property
    def survey(self) -> Survey:
        """The survey with those rows as its sightings."""
        sightings = self.original.sightings.select(self.source)
        attributes = sightings.attributes.copy()
        attributes[match_column(attributes.columns, self.settings.column)] = pd.array(self.species, "str")
        return replace(self.original, sightings=replace(sightings, attributes=attributes))

    @cached_property
    def size(self) -> Floats:
        """The size of each original sighting; the mean where it is missing."""
        size = self.original.sightings.size
        return np.where(np.isnan(size), np.nanmean(size) if np.isfinite(size).any() else 1.0, size)

    def proportions(self, animals: Floats) -> Floats:
        """From the animals that each original sighting stands for, in a row for each replicate."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray((animals @ self.of) / (animals @ self.among))

    def influence(self, weight: Floats) -> Floats:
        """How each proportion changes with each original sighting's weight."""
        animals = self.size * weight
        return np.asarray(
            self.size[:, None] * (self.of - self.proportions(animals) * self.among) / (animals @ self.among)
        )

    def covariance(self, weight: Floats) -> tuple[Floats, float]:
        """The covariance of the proportions between transects, for use beside that of the encounter rate, and its df.

        A species has π·(I + U) animals, of which I were identified and U were not. The encounter rate's variance holds
        I²·var π. So (U² + 2IU)·var π is left to add, and the covariance is raised by the factor 1 + 2I/U.
        """
        transects, animals = self.original.transects, self.size * weight
        unit = transects.unit[self.original.sightings.transect]
        by_unit, used = np.zeros((2, transects.unit.max() + 1, self.of.shape[1]))
        np.add.at(by_unit, unit, self.influence(weight) * weight[:, None])
        np.add.at(used, unit, self.among)
        count = (used > 0).sum(axis=0)
        shared = self.proportion >= 0
        unknown = np.zeros(self.of.shape, bool)
        unknown[self.source[shared], self.proportion[shared]] = True
        # U holds every unidentified sighting that is shared by some of the same identified ones.
        related = self.among.T.astype(float) @ self.among > 0
        raised = 1 + 2 * (animals @ self.among) / np.maximum(animals @ (unknown.astype(float) @ related > 0), 1e-300)
        by_unit *= np.sqrt(raised * count / np.maximum(count - 1, 1))
        return by_unit.T @ by_unit, float(max(count.min(initial=len(by_unit)) - 1, 1))


def _places(survey: Survey, within: str | None) -> tuple[Ints, list[str]]:
    if within is None:
        return np.zeros(len(survey.sightings), np.int64), [""]
    codes, values = pd.factorize(labels(survey.sighting_column(within)).fillna(""))
    return codes, list(values)


def _require_identified(name: str, seen: list[str]) -> None:
    if not seen:
        raise InputError(
            f"No sighting that was kept is of a species that '{name}' may be, so it cannot be shared.",
            "Check the species' names, and that no `filter` leaves them out; choose a species with `target` instead.",
            field=f"unidentified.classes.{name}",
            code="too-few-data",
        )


def _warnings(name: str, unseen: list[str], pooled: list[str], identified: int) -> Iterator[Notice]:
    if unseen:
        yield Notice(
            "unidentified-shared",
            f"No sighting that was kept was identified as {' or '.join(map(repr, unseen))}, so '{name}' was shared "
            "among the other species alone, and its error does not allow for that. If a `filter` left such "
            "sightings out, the estimates are too high: choose the species with `target` instead.",
            subject=name,
        )
    if identified < ENOUGH_IDENTIFIED:
        yield Notice(
            "unidentified-shared",
            f"'{name}' was shared by only {identified} identified sightings, so its error is poorly known.",
            subject=name,
        )
    elif pooled:
        yield Notice(
            "unidentified-shared",
            f"Fewer than {ENOUGH_IDENTIFIED} sightings were identified in {listed(pooled)}, so '{name}' was shared "
            "there in the proportions of the whole survey.",
            subject=name,
        )
